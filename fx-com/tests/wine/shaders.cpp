// Constant tables, questions about a shader, listings and texture shaders.

#include "check.h"

#include <d3dcompiler.h>
#include <float.h>

namespace {

struct Shader {
    Com<ID3DXBuffer> buffer;
    Com<ID3DXConstantTable> table;

    Shader(const std::string &source, const char *profile) {
        REQUIRE_OK(D3DXCompileShader(source.data(), source.size(), nullptr, nullptr, "main", profile, 0, buffer.out(),
                                     nullptr, table.out()));
    }
    const DWORD *code() const { return static_cast<const DWORD *>(buffer->GetBufferPointer()); }
};

template <class Buffer> std::string text_of(const Com<Buffer> &buffer) {
    return static_cast<const char *>(buffer->GetBufferPointer());
}

const char LIT[] = R"(
    struct Lamp { float3 at; float gain; };
    Lamp Lamps[2] : register(c8);
    float4x3 World : register(c0);
    float4 Tint : register(c4) = {1, 0.5, 0.25, 1};
    int Rounds;
    void main(float4 at : POSITION, float2 uv : TEXCOORD3, out float4 place : POSITION, out float4 shade : COLOR1) {
        place = float4(mul(at, World) + Lamps[1].at * Lamps[1].gain, 1);
        shade = Tint * uv.x * Rounds;
        [loop] for (int i = 0; i < Rounds; i++) shade = sin(shade);
    })";

const char PAINTED[] = R"(
    sampler2D Skin : register(s3); float4 Tint = {1, 0.5, 0, 1};
    float4 main(float2 at : TEXCOORD) : COLOR { return tex2D(Skin, at) * Tint; })";

D3DXVECTOR4 vertex_register(IDirect3DDevice9 *device, UINT number) {
    D3DXVECTOR4 value(-1, -1, -1, -1);
    device->GetVertexShaderConstantF(number, value, 1);
    return value;
}

Com<ID3DXTextureShader> texture_shader(const std::string &source) {
    Com<ID3DXTextureShader> shader;
    REQUIRE_OK(D3DXCreateTextureShader(Shader(source, "tx_1_0").code(), shader.out()));
    return shader;
}

const char RAMP[] = R"(
    float Gain = 1;
    float4 main(float3 size : PSIZE, float3 at : POSITION) : COLOR { return float4(at * Gain, size.x); })";

D3DXVECTOR4 texel(const void *bits, int offset, int column) {
    return reinterpret_cast<const D3DXVECTOR4 *>(static_cast<const char *>(bits) + offset)[column];
}

} // namespace

TEST(constants_reach_the_device_by_name_and_by_handle) {
    Com<IDirect3DDevice9> device = make_device();
    Shader shader(LIT, "vs_3_0");
    ID3DXConstantTable *table = shader.table;
    ULONG before = references(device);

    CHECK_OK(table->SetDefaults(device));
    CHECK(vertex_register(device, 4) == D3DXVECTOR4(1, 0.5, 0.25, 1));
    D3DXMATRIX matrix(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
    CHECK_OK(table->SetMatrix(device, "World", &matrix));
    CHECK(vertex_register(device, 2) == D3DXVECTOR4(3, 7, 11, 15));
    CHECK_OK(table->SetMatrixTranspose(device, table->GetConstantByName(nullptr, "World"), &matrix));
    CHECK(vertex_register(device, 2) == D3DXVECTOR4(9, 10, 11, 12));

    D3DXHANDLE second = table->GetConstantElement("Lamps", 1);
    CHECK_EQUAL((const void *)table->GetConstant(second, 1), (const void *)table->GetConstantByName(nullptr, "Lamps[1].gain"));
    CHECK_OK(table->SetValue(device, second, &matrix, 16));
    CHECK(vertex_register(device, 10) == D3DXVECTOR4(1, 2, 3, 0));
    CHECK(vertex_register(device, 11) == D3DXVECTOR4(4, 0, 0, 0));
    CHECK_EQUAL(references(device), before);
}

TEST(a_constant_in_two_sets_is_described_and_set_in_both) {
    Com<IDirect3DDevice9> device = make_device();
    Shader shader(LIT, "vs_3_0");
    D3DXCONSTANT_DESC descs[4];
    UINT count = 4;
    CHECK_OK(shader.table->GetConstantDesc("Rounds", descs, &count));
    REQUIRE(count == 2 && descs[0].RegisterSet == D3DXRS_INT4 && descs[1].RegisterSet == D3DXRS_FLOAT4);
    CHECK_OK(shader.table->SetFloat(device, "Rounds", 3.75));
    int loop[4] = {};
    device->GetVertexShaderConstantI(descs[0].RegisterIndex, loop, 1);
    CHECK(loop[0] == 3 && loop[1] == 0 && loop[2] == 1);
    CHECK_EQUAL(vertex_register(device, descs[1].RegisterIndex).x, 3.0f);

    count = 1;
    descs[1].Bytes = 77;
    CHECK_OK(shader.table->GetConstantDesc("Rounds", descs, &count));
    CHECK(count == 1 && descs[1].Bytes == 77);
}

TEST(bad_handles_and_pointers_are_invalid_calls) {
    Com<IDirect3DDevice9> device = make_device();
    D3DXHANDLE stale = Shader(LIT, "vs_3_0").table->GetConstant(nullptr, 0);
    Shader shader(LIT, "vs_3_0");
    D3DXCONSTANT_DESC desc;
    for (D3DXHANDLE handle : {stale, D3DXHANDLE(nullptr), D3DXHANDLE("Nothing")}) {
        CHECK_EQUAL(shader.table->SetFloat(device, handle, 1), D3DERR_INVALIDCALL);
        CHECK_EQUAL(shader.table->GetConstantDesc(handle, &desc, nullptr), D3DERR_INVALIDCALL);
        CHECK_EQUAL(shader.table->GetSamplerIndex(handle), UINT(-1));
        CHECK(!shader.table->GetConstantElement(handle, 0));
    }
    const D3DXMATRIX *none[] = {nullptr};
    CHECK_EQUAL(shader.table->SetFloat(nullptr, "Tint", 1), D3DERR_INVALIDCALL);
    CHECK_EQUAL(shader.table->SetVector(device, "Tint", nullptr), D3DERR_INVALIDCALL);
    CHECK_EQUAL(shader.table->SetMatrixPointerArray(device, "World", none, 1), D3DERR_INVALIDCALL);

    Com<ID3DXConstantTable> large;
    REQUIRE_OK(D3DXGetShaderConstantTableEx(shader.code(), D3DXCONSTTABLE_LARGEADDRESSAWARE, large.out()));
    CHECK_EQUAL(large->SetInt(device, "Rounds", 1), D3DERR_INVALIDCALL);
    CHECK_OK(large->SetInt(device, large->GetConstantByName(nullptr, "Rounds"), 1));
}

TEST(a_shader_tells_its_size_samplers_and_semantics) {
    Shader lit(LIT, "vs_3_0"), painted(PAINTED, "ps_2_0");
    CHECK_EQUAL(D3DXGetShaderSize(lit.code()), lit.buffer->GetBufferSize());
    CHECK_EQUAL(D3DXGetShaderVersion(painted.code()), D3DPS_VERSION(2, 0));
    // The numbers of a `def` look like the end word and a comment.
    const DWORD deceptive[] = {0xFFFF0101, 81, 0xA00F0000, 0xFFFF, 0x3F7FFFFE, 0, 0, 0xFFFF};
    CHECK_EQUAL(D3DXGetShaderSize(deceptive), sizeof deceptive);

    const char *names[16];
    UINT count;
    CHECK_OK(D3DXGetShaderSamplers(painted.code(), names, &count));
    CHECK(count == 1 && std::string(names[0]) == "Skin");
    CHECK_EQUAL(painted.table->GetSamplerIndex("Skin"), 3);

    D3DXSEMANTIC list[MAXD3DDECLLENGTH];
    CHECK_OK(D3DXGetShaderInputSemantics(lit.code(), list, &count));
    CHECK(count == 2 && list[1].Usage == D3DDECLUSAGE_TEXCOORD && list[1].UsageIndex == 3);
    CHECK_OK(D3DXGetShaderOutputSemantics(painted.code(), list, &count));
    CHECK(count == 1 && list[0].Usage == D3DDECLUSAGE_COLOR);

    // Programs keep shaders in packed files.
    std::vector<char> packed(lit.buffer->GetBufferSize() + 1);
    std::memcpy(&packed[1], lit.code(), packed.size() - 1);
    const void *data;
    CHECK_OK(D3DXFindShaderComment((const DWORD *)&packed[1], MAKEFOURCC('C', 'T', 'A', 'B'), &data, &count));
    CHECK(data == &packed[13] && count == lit.table->GetBufferSize());

    CHECK_EQUAL(std::string(D3DXGetPixelShaderProfile(make_device())), "ps_3_0");
    CHECK(!D3DXGetVertexShaderProfile(nullptr));
}

TEST(a_listing_has_microsofts_header_and_assembles_again) {
    Shader shader(PAINTED, "ps_2_0");
    Com<ID3DXBuffer> listing, again;
    REQUIRE_OK(D3DXDisassembleShader(shader.code(), FALSE, "// mine\n", listing.out()));
    std::string text = text_of(listing);
    CHECK_EQUAL(listing->GetBufferSize(), text.size() + 1);
    CHECK(contains(text, "// mine\n//\n// Parameters:\n//\n//   sampler2D Skin;\n//   float4 Tint;\n"));
    CHECK(contains(text, "//   Tint         c0       1\n//   Skin         s3       1\n"));
    CHECK(contains(text, "//     c0   = { 1, 0.5, 0, 1 };\n"));
    CHECK_OK(D3DXAssembleShader(text.data(), text.size(), nullptr, nullptr, 0, again.out(), nullptr));

    REQUIRE_OK(D3DXDisassembleShader(shader.code(), TRUE, nullptr, listing.out()));
    CHECK(text_of(listing).rfind("<html>", 0) == 0 && contains(text_of(listing), ">texld</font>"));
    const DWORD nonsense[] = {0xFFFF0200, 0x7777, 0xFFFF};
    CHECK_EQUAL(D3DXDisassembleShader(nonsense, FALSE, nullptr, listing.out()), D3DXERR_INVALIDDATA);
    CHECK_EQUAL(D3DXDisassembleShader(nullptr, FALSE, nullptr, listing.out()), D3DERR_INVALIDCALL);
}

TEST(d3dcompiler_lists_shaders_and_effects) {
    std::string source = PAINTED + std::string("technique Paint { pass Only { PixelShader = compile ps_2_0 main(); } }");
    Com<ID3DBlob> code, listing;
    REQUIRE_OK(D3DCompile(source.data(), source.size(), "a.fx", nullptr, nullptr, nullptr, "fx_2_0", 0, 0, code.out(), nullptr));
    REQUIRE_OK(D3DDisassemble(code->GetBufferPointer(), code->GetBufferSize(), 0, nullptr, listing.out()));
    CHECK(contains(text_of(listing), "technique Paint\n{\n    pass Only\n    {\n        //No embedded vertex shader\n"));
    CHECK(contains(text_of(listing), "\n                ps_2_0\n") && !contains(text_of(listing), "Default values"));

    Shader shader(PAINTED, "ps_2_0");
    SIZE_T size = shader.buffer->GetBufferSize();
    REQUIRE_OK(D3DDisassemble(shader.code(), size, D3D_DISASM_ENABLE_DEFAULT_VALUE_PRINTS, nullptr, listing.out()));
    CHECK(contains(text_of(listing), "// Default values:"));
    CHECK_EQUAL(D3DDisassemble(shader.code(), size - 4, 0, nullptr, listing.out()), E_FAIL);
    CHECK_EQUAL(D3DDisassemble(shader.code(), 0, 0, nullptr, listing.out()), E_INVALIDARG);
}

TEST(later_code_is_listed_by_the_system) {
    const char container[32] = "DXBC";
    HMODULE system = LoadLibraryA(in_system_folder("d3dcompiler_47.dll").c_str());
    REQUIRE(system && !GetProcAddress(system, "FXNINE"));
    Com<ID3DBlob> listing;
    HRESULT theirs = EXPORT(system, D3DDisassemble)(container, sizeof container, 0, nullptr, listing.out());
    std::string before = journal();
    CHECK_EQUAL(D3DDisassemble(container, sizeof container, 0, nullptr, listing.out()), theirs);
    // We would have said why, had the call failed here.
    CHECK_EQUAL(journal(), before);
}

TEST(a_texture_shader_fills_every_level_with_its_constants) {
    Com<IDirect3DDevice9> device = make_device();
    Com<ID3DXTextureShader> shader = texture_shader(RAMP);
    Com<IDirect3DTexture9> texture;
    REQUIRE_OK(device->CreateTexture(4, 2, 0, 0, D3DFMT_A32B32G32R32F, D3DPOOL_MANAGED, texture.out(), nullptr));
    auto last_of = [&](UINT level, int row, int column) {
        D3DLOCKED_RECT locked;
        REQUIRE_OK(D3DXFillTextureTX(texture, shader));
        REQUIRE_OK(texture->LockRect(level, &locked, nullptr, D3DLOCK_READONLY));
        D3DXVECTOR4 value = texel(locked.pBits, row * locked.Pitch, column);
        texture->UnlockRect(level);
        return value;
    };
    CHECK(last_of(0, 1, 3) == D3DXVECTOR4(0.875, 0.75, 0, 0.25));
    CHECK_OK(shader->SetInt("Gain", 8));
    CHECK(last_of(1, 0, 1) == D3DXVECTOR4(6, 4, 0, 0.5));

    Com<ID3DXBuffer> registers;
    REQUIRE_OK(shader->GetConstantBuffer(registers.out()));
    float *gain = static_cast<float *>(registers->GetBufferPointer());
    CHECK_EQUAL(*gain, 8.0f);
    *gain = 2;
    CHECK(last_of(2, 0, 0) == D3DXVECTOR4(1, 1, 0, 1));
    CHECK_OK(shader->SetDefaults());
    CHECK_EQUAL(*gain, 1.0f);
    CHECK_EQUAL(references(texture), 1);
}

TEST(cubes_and_volumes_are_filled_in_any_pool) {
    Com<IDirect3DDevice9> device = make_device();
    Com<ID3DXTextureShader> shader = texture_shader(RAMP);
    const D3DFORMAT format = D3DFMT_A32B32G32R32F;
    Com<IDirect3DCubeTexture9> cube;
    Com<IDirect3DVolumeTexture9> volume;
    for (D3DPOOL pool : {D3DPOOL_DEFAULT, D3DPOOL_SYSTEMMEM}) {
        REQUIRE_OK(device->CreateCubeTexture(2, 0, 0, format, pool, cube.out(), nullptr));
        REQUIRE_OK(device->CreateVolumeTexture(2, 2, 4, 0, 0, format, pool, volume.out(), nullptr));
        CHECK_OK(D3DXFillCubeTextureTX(cube, shader));
        CHECK_OK(D3DXFillVolumeTextureTX(volume, shader));
    }
    D3DLOCKED_RECT rect;
    REQUIRE_OK(cube->LockRect(D3DCUBEMAP_FACE_NEGATIVE_Z, 0, &rect, nullptr, D3DLOCK_READONLY));
    CHECK(texel(rect.pBits, rect.Pitch, 0) == D3DXVECTOR4(0.5, -0.5, -1, 1));
    cube->UnlockRect(D3DCUBEMAP_FACE_NEGATIVE_Z, 0);
    D3DLOCKED_BOX box;
    REQUIRE_OK(volume->LockBox(0, &box, nullptr, D3DLOCK_READONLY));
    CHECK(texel(box.pBits, 3 * box.SlicePitch + box.RowPitch, 0) == D3DXVECTOR4(0.25, 0.75, 0.875, 0.5));
    volume->UnlockBox(0);

    CHECK_EQUAL(D3DXFillTextureTX((IDirect3DTexture9 *)(IDirect3DCubeTexture9 *)cube, shader), D3DERR_INVALIDCALL);
    CHECK_EQUAL(D3DXFillCubeTextureTX(cube, nullptr), D3DERR_INVALIDCALL);
}

TEST(a_texture_that_cannot_be_locked_is_filled_too) {
    Com<IDirect3DDevice9> device = make_device();
    Com<IDirect3DTexture9> texture;
    Com<IDirect3DSurface9> level, copy;
    const D3DFORMAT format = D3DFMT_A8R8G8B8;
    REQUIRE_OK(device->CreateTexture(2, 2, 1, D3DUSAGE_RENDERTARGET, format, D3DPOOL_DEFAULT, texture.out(), nullptr));
    ULONG before = references(device);
    CHECK_OK(D3DXFillTextureTX(texture, texture_shader("float4 main(float2 at : POSITION) : COLOR { return at.xyxy > 0.5; }")));
    CHECK_EQUAL(references(device), before);

    REQUIRE_OK(texture->GetSurfaceLevel(0, level.out()));
    REQUIRE_OK(device->CreateOffscreenPlainSurface(2, 2, format, D3DPOOL_SYSTEMMEM, copy.out(), nullptr));
    REQUIRE_OK(device->GetRenderTargetData(level, copy));
    D3DLOCKED_RECT locked;
    REQUIRE_OK(copy->LockRect(&locked, nullptr, D3DLOCK_READONLY));
    CHECK_EQUAL(static_cast<const DWORD *>(locked.pBits)[1], 0x00FF00FFu);
    copy->UnlockRect();
}

TEST(a_small_stack_with_unmasked_exceptions_is_enough) {
    static Com<IDirect3DDevice9> *device;
    Com<IDirect3DDevice9> made = make_device(D3DCREATE_HARDWARE_VERTEXPROCESSING | D3DCREATE_MULTITHREADED);
    device = &made;
    auto work = [](void *) WINAPI -> DWORD {
        std::string type = "float4 deepest;", path = ".deepest";
        for (int depth = 0; depth < 20; depth++) type = "struct { " + type + " } inner;", path = ".inner" + path;
        path.erase(0, 1);
        Com<IDirect3DTexture9> texture;
        (*device)->CreateTexture(8, 8, 1, 0, D3DFMT_R32F, D3DPOOL_SCRATCH, texture.out(), nullptr);
        _controlfp(_EM_INEXACT | _EM_UNDERFLOW | _EM_DENORMAL, _MCW_EM);
        try {
            Shader shader(type + "float4 main(float2 at : POSITION) : COLOR { return sin(1 / " + path + ") + noise(at); }", "tx_1_0");
            Com<ID3DXBuffer> listing;
            CHECK_OK(D3DXDisassembleShader(shader.code(), FALSE, nullptr, listing.out()));
            Com<ID3DXTextureShader> filler;
            REQUIRE_OK(D3DXCreateTextureShader(shader.code(), filler.out()));
            const float numbers[] = {0, NAN, 1e30f, 1};
            CHECK_OK(filler->SetFloatArray(path.c_str(), numbers, 4));
            CHECK_OK(D3DXFillTextureTX(texture, filler));
        } catch (check::Abandon) {
        }
        _controlfp(_MCW_EM, _MCW_EM);
        return 0;
    };
    HANDLE thread = CreateThread(nullptr, 64 << 10, work, nullptr, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
    CHECK_EQUAL(WaitForSingleObject(thread, INFINITE), WAIT_OBJECT_0);
    CloseHandle(thread);
}
