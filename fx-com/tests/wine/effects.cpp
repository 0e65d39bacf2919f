// ID3DXEffect, its pool, its state manager and its compiler, on a real device.

#include "check.h"

#include <algorithm>
#include <functional>

static const char TINTED[] = R"(
    float4 Tint : Diffuse < string UIName = "Caf\xE9"; > = {1, 0, 0, 1};
    shared float Gain = 1;
    float Angle, Step = 1e-7;
    struct Lamp { float3 at; texture cookie; string title; } Lamps[2];
    float4x4 Bones[3];
    texture Picture;
    sampler Reader = sampler_state { Texture = <Picture>; MagFilter = Linear; };
    float4 Paint() : COLOR { return Tint * Gain; }
    float4 Wave() : COLOR { return (sin(Angle + Step) - sin(Angle)) * 1e6; }
    float4 Read(float2 at : TEXCOORD) : COLOR { return tex2D(Reader, at); }
    technique Flat { pass Only { CullMode = None; PixelShader = compile ps_2_0 Paint(); } }
    technique Textured { pass { PixelShader = compile ps_2_0 Read(); } }
    technique Waving { pass { PixelShader = compile ps_2_0 Wave(); } }
)";

static Com<ID3DXEffect> load(IDirect3DDevice9 *device, ID3DXEffectPool *pool = nullptr, const std::string &text = TINTED) {
    Com<ID3DXEffect> effect;
    Com<ID3DXBuffer> errors;
    REQUIRE_OK(D3DXCreateEffect(device, text.data(), text.size(), nullptr, nullptr, 0, pool, effect.out(), errors.out()));
    CHECK(!errors);
    return effect;
}

// Covers the target with the current technique, and gives the colour that it has then.
static DWORD drawn(IDirect3DDevice9 *device, ID3DXEffect *effect) {
    const float corners[3][4] = {{-9, -9, 0, 1}, {200, -9, 0, 1}, {-9, 200, 0, 1}};
    device->SetFVF(D3DFVF_XYZRHW);
    device->BeginScene();
    CHECK_OK(effect->Begin(nullptr, 0));
    CHECK_OK(effect->BeginPass(0));
    CHECK_OK(device->DrawPrimitiveUP(D3DPT_TRIANGLELIST, 1, corners, sizeof *corners));
    CHECK_OK(effect->EndPass());
    CHECK_OK(effect->End());
    device->EndScene();

    Com<IDirect3DSurface9> target, copy;
    D3DLOCKED_RECT pixels;
    REQUIRE_OK(device->GetRenderTarget(0, target.out()));
    REQUIRE_OK(device->CreateOffscreenPlainSurface(64, 64, D3DFMT_A8R8G8B8, D3DPOOL_SYSTEMMEM, copy.out(), nullptr));
    REQUIRE_OK(device->GetRenderTargetData(target, copy));
    REQUIRE_OK(copy->LockRect(&pixels, nullptr, D3DLOCK_READONLY));
    DWORD colour = *static_cast<DWORD *>(pixels.pBits);
    copy->UnlockRect();
    return colour;
}

static DWORD render_state(IDirect3DDevice9 *device, D3DRENDERSTATETYPE state) {
    DWORD value = 0;
    CHECK_OK(device->GetRenderState(state, &value));
    return value;
}

static Com<IDirect3DTexture9> texture_in(IDirect3DDevice9 *device, D3DPOOL pool) {
    Com<IDirect3DTexture9> texture;
    REQUIRE_OK(device->CreateTexture(4, 4, 1, 0, D3DFMT_A8R8G8B8, pool, texture.out(), nullptr));
    return texture;
}

static void on_threads(int count, SIZE_T stack, std::function<void()> work) {
    auto entry = [](void *work) WINAPI -> DWORD {
        try {
            (*static_cast<std::function<void()> *>(work))();
        } catch (check::Abandon) {
        }
        return 0;
    };
    std::vector<HANDLE> threads;
    while (count--) threads.push_back(CreateThread(nullptr, stack, entry, &work, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr));
    WaitForMultipleObjects(threads.size(), threads.data(), TRUE, INFINITE);
    for (HANDLE thread : threads) CloseHandle(thread);
}

TEST(an_effect_from_source_draws_and_restores_what_it_set) {
    auto device = make_device();
    auto effect = load(device);
    CHECK_EQUAL(drawn(device, effect), 0xFFFF0000);
    const D3DXVECTOR4 green(0, 0.4f, 0, 0.5f);
    CHECK_OK(effect->SetVector("Tint", &green));
    CHECK_OK(effect->SetFloat(effect->GetParameterByName(nullptr, "Gain"), 2));
    CHECK_EQUAL(drawn(device, effect), 0xFF00CC00);
    CHECK_OK(effect->SetTechnique("Textured"));
    CHECK_OK(effect->Begin(nullptr, 0));
    CHECK_OK(effect->BeginPass(0));
    DWORD filter = 0;
    CHECK(SUCCEEDED(device->GetSamplerState(0, D3DSAMP_MAGFILTER, &filter)) && filter == D3DTEXF_LINEAR);
    CHECK_OK(effect->End());
    CHECK(SUCCEEDED(device->GetSamplerState(0, D3DSAMP_MAGFILTER, &filter)) && filter == D3DTEXF_POINT);

    Com<IDirect3DPixelShader9> shader;
    CHECK_OK(device->GetPixelShader(shader.out()));
    CHECK(!shader);
    CHECK_EQUAL(render_state(device, D3DRS_CULLMODE), D3DCULL_CCW);
    CHECK(contains(journal(), "loaded memory"));
}

TEST(a_reset_needs_on_lost_device) {
    auto device = make_device();
    auto effect = load(device);
    auto kept = texture_in(device, D3DPOOL_MANAGED);
    CHECK_OK(effect->SetTexture("Picture", texture_in(device, D3DPOOL_DEFAULT)));
    CHECK_OK(effect->SetTexture("Lamps[1].cookie", kept));
    drawn(device, effect);
    const ULONG before = references(device);

    D3DPRESENT_PARAMETERS parameters = presentation();
    CHECK_EQUAL(device->Reset(&parameters), D3DERR_INVALIDCALL);
    CHECK_OK(effect->OnLostDevice());
    // The texture and the state block each held the device.
    CHECK_EQUAL(references(device), before - 2);
    CHECK_EQUAL(references(kept), 2);
    CHECK_OK(device->Reset(&parameters));
    CHECK_OK(effect->OnResetDevice());
    CHECK_EQUAL(drawn(device, effect), 0xFFFF0000);
    effect.reset();
    kept.reset();
    CHECK_EQUAL(references(device), 1);
}

TEST(descriptions_keep_their_bytes_and_their_addresses) {
    auto device = make_device();
    auto effect = load(device);
    D3DXPARAMETER_DESC first, again;
    REQUIRE_OK(effect->GetParameterDesc(effect->GetParameterBySemantic(nullptr, "DIFFUSE"), &first));
    REQUIRE_OK(effect->GetParameterDesc("Tint", &again));
    CHECK(first.Name == again.Name && !std::strcmp(first.Name, "Tint"));
    const char *title = nullptr;
    CHECK_OK(effect->GetString(effect->GetAnnotationByName("Tint", "UIName"), &title));
    CHECK_EQUAL(std::string(title), "Caf\xE9");

    D3DXPASS_DESC pass;
    REQUIRE_OK(effect->GetPassDesc(effect->GetPassByName("Flat", "Only"), &pass));
    CHECK(!pass.pVertexShaderFunction && *pass.pPixelShaderFunction == D3DPS_VERSION(2, 0));
    CHECK(effect->IsParameterUsed("Picture", "Textured") && !effect->IsParameterUsed("Picture", "Flat"));

    Com<ID3DXBuffer> listing;
    REQUIRE_OK(D3DXDisassembleEffect(effect, FALSE, listing.out()));
    CHECK(contains(static_cast<char *>(listing->GetBufferPointer()), "technique Textured"));
}

TEST(a_packed_value_holds_pointers_to_its_objects) {
    auto device = make_device();
    auto effect = load(device);
    auto texture = texture_in(device, D3DPOOL_MANAGED);
#pragma pack(push, 4)
    struct {
        float at[3];
        IDirect3DTexture9 *cookie;
        const char *title;
    } given[2] = {{{1, 2, 3}, nullptr, "one"}, {{4, 5, 6}, texture, "two"}}, found[2];
#pragma pack(pop)
    CHECK_EQUAL(effect->SetValue("Lamps", given, sizeof given - 1), D3DERR_INVALIDCALL);
    CHECK_OK(effect->SetValue("Lamps", given, D3DX_DEFAULT));
    REQUIRE_OK(effect->GetValue("Lamps", found, sizeof found));
    CHECK(found[1].at[2] == 6 && !found[0].cookie && found[1].cookie == texture && !std::strcmp(found[1].title, "two"));
    CHECK_EQUAL(texture->Release(), 2);
}

TEST(null_pointers_and_stale_handles_are_errors) {
    auto device = make_device();
    auto effect = load(device), other = load(device);
    D3DXHANDLE theirs = other->GetParameterByName(nullptr, "Angle");
    float angle = 0;
    CHECK_OK(effect->SetFloat(theirs, 3));
    CHECK_OK(other->GetFloat("Angle", &angle));
    CHECK_EQUAL(angle, 3.0f);
    other.reset();
    CHECK_EQUAL(effect->SetFloat(theirs, 4), D3DERR_INVALIDCALL);
    CHECK(!effect->GetParameter(theirs, 0));

    D3DXMATRIX matrix, *pointers[1] = {&matrix};
    for (HRESULT result : {
             effect->SetFloat(nullptr, 1),
             effect->SetFloat(effect->GetTechnique(0), 1),
             effect->GetFloat("Angle", nullptr),
             effect->SetVector("Tint", nullptr),
             effect->SetMatrixArray("Bones", nullptr, 2),
             effect->GetMatrixArray("Bones", &matrix, 0xFFFFFFFF),
             effect->GetMatrixPointerArray("Bones", pointers, 4),
             effect->GetValue("Tint", nullptr, 16),
             effect->SetString("Tint@UIName", nullptr),
             effect->SetTechnique(nullptr),
             effect->ApplyParameterBlock("Tint"),
             effect->GetDesc(nullptr),
             effect->BeginPass(0),
         })
        CHECK_EQUAL(result, D3DERR_INVALIDCALL);
    CHECK_EQUAL(effect->SetFloat("Missing", 1), D3DERR_INVALIDCALL);
    CHECK(contains(journal(), "no parameter `Missing`"));
}

TEST(a_failure_says_where_in_the_buffer_and_the_journal) {
    auto device = make_device();
    const std::string text = "float4 Paint() : COLOR {\n return Nowhere; }\ntechnique T { pass {} }";
    Com<ID3DXEffect> effect;
    Com<ID3DXBuffer> errors;
    CHECK_EQUAL(D3DXCreateEffect(device, text.data(), text.size(), nullptr, nullptr, 0, nullptr, effect.out(), errors.out()), E_FAIL);
    REQUIRE(!effect && errors);
    CHECK(contains(static_cast<char *>(errors->GetBufferPointer()), "(2,9): error X"));
    CHECK(contains(journal(), "Nowhere"));
}

// Passes render states on, and reads the effect while it does.
struct Manager : ID3DXEffectStateManager {
    IDirect3DDevice9 *device;
    ID3DXEffect *effect;
    HRESULT answer = S_OK;
    ULONG count = 1;
    float red = 0;

    HRESULT WINAPI QueryInterface(REFIID, void **) override { return E_NOINTERFACE; }
    ULONG WINAPI AddRef() override { return ++count; }
    ULONG WINAPI Release() override { return --count; }
    HRESULT WINAPI SetRenderState(D3DRENDERSTATETYPE state, DWORD value) override {
        float gain;
        CHECK_OK(effect->GetFloat("Gain", &gain));
        return device->SetRenderState(state, value);
    }
    HRESULT WINAPI SetPixelShader(IDirect3DPixelShader9 *) override { return answer; }
    HRESULT WINAPI SetPixelShaderConstantF(UINT, const float *values, UINT) override { return red = *values, S_OK; }
#define UNUSED(name, ...) \
    HRESULT WINAPI name(__VA_ARGS__) override { return CHECK(!#name), E_FAIL; }
    UNUSED(SetTransform, D3DTRANSFORMSTATETYPE, const D3DMATRIX *)
    UNUSED(SetMaterial, const D3DMATERIAL9 *)
    UNUSED(SetLight, DWORD, const D3DLIGHT9 *)
    UNUSED(LightEnable, DWORD, BOOL)
    UNUSED(SetTexture, DWORD, IDirect3DBaseTexture9 *)
    UNUSED(SetTextureStageState, DWORD, D3DTEXTURESTAGESTATETYPE, DWORD)
    UNUSED(SetSamplerState, DWORD, D3DSAMPLERSTATETYPE, DWORD)
    UNUSED(SetNPatchMode, float)
    UNUSED(SetFVF, DWORD)
    UNUSED(SetVertexShader, IDirect3DVertexShader9 *)
    UNUSED(SetVertexShaderConstantF, UINT, const float *, UINT)
    UNUSED(SetVertexShaderConstantI, UINT, const int *, UINT)
    UNUSED(SetVertexShaderConstantB, UINT, const BOOL *, UINT)
    UNUSED(SetPixelShaderConstantI, UINT, const int *, UINT)
    UNUSED(SetPixelShaderConstantB, UINT, const BOOL *, UINT)
};

TEST(a_state_manager_gets_the_states_and_may_call_back) {
    auto device = make_device();
    Manager manager;
    auto effect = load(device);
    manager.device = device, manager.effect = effect;
    CHECK_OK(effect->SetStateManager(&manager));
    CHECK_OK(effect->Begin(nullptr, D3DXFX_DONOTSAVESTATE));
    CHECK_OK(effect->BeginPass(0));
    CHECK_EQUAL(render_state(device, D3DRS_CULLMODE), D3DCULL_NONE);
    CHECK_OK(effect->SetFloat("Gain", 0.25f));
    CHECK_OK(effect->CommitChanges());
    CHECK_EQUAL(manager.red, 0.25f);
    CHECK_OK(effect->EndPass());

    manager.answer = E_NOTIMPL;
    CHECK_EQUAL(effect->BeginPass(0), E_NOTIMPL);
    manager.answer = S_OK;
    CHECK_OK(effect->BeginPass(0));
    effect.reset();
    CHECK_EQUAL(manager.count, 1);
}

TEST(effects_of_one_pool_live_on_many_threads_with_small_stacks) {
    auto device = make_device(D3DCREATE_HARDWARE_VERTEXPROCESSING | D3DCREATE_MULTITHREADED);
    Com<ID3DXEffectPool> pool;
    REQUIRE_OK(D3DXCreateEffectPool(pool.out()));
    Com<ID3DXEffect> first;
    const std::string deep = TINTED + ("float Deep = " + std::string(40, '(') + "1" + std::string(40, ')') + ";");
    on_threads(1, 64 << 10, [&] { CHECK_OK(load(device, pool, deep)->CloneEffect(device, first.out())); });
    REQUIRE(first);
    on_threads(4, 64 << 10, [&] {
        for (int round = 0; round < 200; round++) {
            Com<ID3DXEffect> clone;
            float gain = 0;
            REQUIRE_OK(first->CloneEffect(device, clone.out()));
            REQUIRE(SUCCEEDED(clone->SetFloat("Gain", 0.2f)) && SUCCEEDED(first->GetFloat("Gain", &gain)) && gain == 0.2f);
        }
    });
    CHECK_EQUAL(references(pool), 2);
    CHECK_EQUAL(drawn(device, first), 0x33330000);
}

// Wine gives every thread a megabyte, so this paints the stack and sees how far `work` wears it.
__attribute__((noinline)) static size_t stack_taken_by(const std::function<void()> &work) {
    constexpr size_t ROOM = 256 << 10;
    volatile char *bottom = nullptr;
    [&]() __attribute__((noinline)) {
        volatile char room[ROOM];
        for (volatile char &byte : room) byte = 0x5A;
        bottom = room;
        asm volatile("" : "+r"(bottom));
    }();
    work();
    size_t untouched = 0;
    while (untouched < ROOM && bottom[untouched] == 0x5A) untouched++;
    return ROOM - untouched;
}

TEST(loading_and_drawing_take_little_stack) {
    auto device = make_device();
    const std::string deep = TINTED + ("float4 Deep() : COLOR { return " + std::string(40, '(') + "sin(Angle)" +
                                       std::string(40, ')') + "; } technique Long { pass { PixelShader = compile ps_2_0 Deep(); } }");
    const size_t taken = stack_taken_by([&] {
        auto effect = load(device, nullptr, deep);
        CHECK_OK(effect->SetTechnique("Long"));
        CHECK_OK(effect->Begin(nullptr, 0));
        CHECK_OK(effect->BeginPass(0));
        CHECK_OK(effect->End());
    });
    std::printf("%u bytes of stack\n", unsigned(taken));
    CHECK(taken > 1 << 10 && taken < 56 << 10);
}

TEST(a_preshader_has_double_precision_whatever_the_thread_has) {
    auto device = make_device();
    auto effect = load(device);
    // Single precision, and a trap on each inexact result.
    const unsigned short odd = 0x005F;
    unsigned short usual, after;
    CHECK_OK(effect->SetTechnique("Waving"));
    CHECK_OK(effect->SetFloat("Angle", 1));
    CHECK_OK(effect->Begin(nullptr, D3DXFX_DONOTSAVESTATE));
    asm volatile("fnstcw %0; fnclex; fldcw %1" : "=m"(usual) : "m"(odd));
    const HRESULT result = effect->BeginPass(0);
    asm volatile("fnstcw %0; fnclex; fldcw %1" : "=m"(after) : "m"(usual));
    CHECK_OK(result);
    CHECK_EQUAL(after, odd);
    float found[4];
    CHECK_OK(device->GetPixelShaderConstantF(0, found, 1));
    // In single precision it would be a multiple of 0.0596.
    CHECK(std::any_of(found, found + 4, [](float number) { return number > 0.053f && number < 0.055f; }));
}

TEST(each_version_has_its_own_interface) {
    const GUID of_24 = {0xd165ccb1, 0x62b0, 0x4a33, {0xb3, 0xfa, 0xa9, 0x23, 0x00, 0x30, 0x5a, 0x11}};
    const GUID of_26 = {0xc7b17651, 0x5420, 0x490e, {0x8a, 0x7f, 0x92, 0x36, 0x75, 0xa2, 0xd6, 0x87}};
    const GUID of_27 = {0xf6ceb4b3, 0x4e4c, 0x40dd, {0xb8, 0x83, 0x8d, 0x8d, 0xe5, 0xea, 0x0c, 0xd5}};
    const struct {
        const char *library;
        GUID own, other;
        int clone_slot;
    } versions[] = {{"d3dx9_25.dll", of_24, of_27, 76}, {"d3dx9_26.dll", of_26, of_24, 77}, {"d3dx9_27.dll", of_27, of_26, 77}};
    auto device = make_device();
    for (const auto &version : versions) {
        auto create = EXPORT(load_ours_as(version.library), D3DXCreateEffect);
        Com<ID3DXEffect> effect, same, clone;
        REQUIRE_OK(create(device, TINTED, sizeof TINTED, nullptr, nullptr, 0, nullptr, effect.out(), nullptr));
        CHECK_EQUAL(effect->QueryInterface(version.other, reinterpret_cast<void **>(same.out())), E_NOINTERFACE);
        CHECK_OK(effect->QueryInterface(version.own, reinterpret_cast<void **>(same.out())));
        using Clone = HRESULT(WINAPI *)(ID3DXEffect *, IDirect3DDevice9 *, ID3DXEffect **);
        ID3DXEffect *object = effect;
        REQUIRE_OK((*reinterpret_cast<Clone **>(object))[version.clone_slot](effect, device, clone.out()));
        CHECK_EQUAL(drawn(device, clone), 0xFFFF0000);
    }
}

TEST(an_effect_compiler_keeps_what_is_set_on_it) {
    Com<ID3DXEffectCompiler> compiler;
    REQUIRE_OK(D3DXCreateEffectCompiler(TINTED, sizeof TINTED, nullptr, nullptr, 0, compiler.out(), nullptr));
    const D3DXVECTOR4 blue(0, 0, 1, 1);
    CHECK_OK(compiler->SetVector("Tint", &blue));
    Com<ID3DXBuffer> binary, code;
    REQUIRE_OK(compiler->CompileEffect(0, binary.out(), nullptr));
    auto device = make_device();
    auto effect = load(device, nullptr, std::string(static_cast<char *>(binary->GetBufferPointer()), binary->GetBufferSize()));
    CHECK_EQUAL(drawn(device, effect), 0xFF0000FF);

    for (BOOL literal : {FALSE, TRUE}) {
        Com<ID3DXConstantTable> table;
        BOOL found = !literal;
        CHECK_OK(compiler->SetLiteral("Tint", literal));
        CHECK(SUCCEEDED(compiler->GetLiteral("Tint", &found)) && found == literal);
        REQUIRE_OK(compiler->CompileShader(compiler->GetFunctionByName("Paint"), "ps_2_0", 0, code.out(), nullptr, table.out()));
        CHECK_EQUAL(!table->GetConstantByName(nullptr, "Tint"), bool(literal));
    }
    CHECK_EQUAL(compiler->SetLiteral("Gain", TRUE), D3DERR_INVALIDCALL);
    CHECK_EQUAL(compiler->CompileShader("Missing", "ps_2_0", 0, code.out(), nullptr, nullptr), D3DERR_INVALIDCALL);
}
