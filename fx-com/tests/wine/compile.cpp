// The compiler, the assembler and the preprocessor, of D3DX and of D3DCompiler.

#include "check.h"

#include <d3dcompiler.h>

#include <cfloat>
#include <map>

static const std::string FLAT = "float4 Tint = 1; float4 main() : COLOR { return Tint; }";
static const std::string TECHNIQUE = " technique { pass { PixelShader = compile ps_2_0 main(); } }";
static const HRESULT INVALID_DATA = D3DXERR_INVALIDDATA;

template <class Buffer> static std::string bytes(const Com<Buffer> &buffer) {
    return buffer ? std::string((const char *)buffer->GetBufferPointer(), buffer->GetBufferSize()) : "";
}

static void write_file(const char *path, const std::string &text) {
    FILE *file = std::fopen(path, "wb");
    REQUIRE(file);
    std::fwrite(text.data(), 1, text.size(), file);
    std::fclose(file);
}

struct Result {
    HRESULT status;
    std::string code, errors;
    bool has_errors;
};

struct Request {
    const char *target = "ps_2_0";
    DWORD flags = 0;
    ID3DXInclude *include = nullptr;
    const D3DXMACRO *macros = nullptr;
    decltype(&D3DXCompileShader) compiler = D3DXCompileShader;
};

static Result compile(const std::string &source, Request request = {}) {
    Com<ID3DXBuffer> code, errors;
    HRESULT status = request.compiler(source.data(), source.size(), request.macros, request.include, "main",
                                      request.target, request.flags, code.out(), errors.out(), nullptr);
    return {status, bytes(code), bytes(errors), errors != nullptr};
}

static Result d3d_compile(const std::string &source, const char *target, UINT flags = 0) {
    Com<ID3DBlob> code, errors;
    HRESULT status = D3DCompile(source.data(), source.size(), "a.hlsl", nullptr, nullptr, "main", target, flags, 0,
                                code.out(), errors.out());
    return {status, bytes(code), bytes(errors), errors != nullptr};
}

static DWORD version(const Result &result) {
    return result.code.empty() ? 0 : *(const DWORD *)result.code.data();
}

// Writes down each call, with the name of the file that its pointer belongs to.
struct Archive : ID3DXInclude {
    std::map<std::string, std::string> files;
    std::map<const void *, std::string> open = {{nullptr, "null"}};
    std::string calls;
    DWORD thread = GetCurrentThreadId();

    HRESULT WINAPI Open(D3DXINCLUDE_TYPE type, const char *name, const void *parent, const void **data,
                        UINT *len) override {
        CHECK_EQUAL(GetCurrentThreadId(), thread);
        if (!files.count(name)) return E_FAIL;
        calls += (type == D3DXINC_LOCAL ? '"' : '<') + std::string(name) + " in " + open[parent] + "; ";
        *data = strdup(files[name].c_str());
        *len = files[name].size();
        open[*data] = name;
        return S_OK;
    }

    HRESULT WINAPI Close(const void *data) override {
        CHECK_EQUAL(GetCurrentThreadId(), thread);
        calls += "close " + open[data] + "; ";
        open.erase(data);
        std::free(const_cast<void *>(data));
        return S_OK;
    }
};

TEST(a_device_takes_what_is_compiled_and_the_table_describes_it) {
    Com<ID3DXBuffer> code, errors;
    Com<ID3DXConstantTable> table;
    REQUIRE_OK(D3DXCompileShader(FLAT.data(), FLAT.size(), nullptr, nullptr, "main", "ps_2_0", 0, code.out(),
                                 errors.out(), table.out()));
    CHECK(!errors);
    Com<IDirect3DPixelShader9> shader;
    CHECK_OK(make_device()->CreatePixelShader((const DWORD *)code->GetBufferPointer(), shader.out()));
    REQUIRE(table);
    CHECK(table->GetConstantByName(nullptr, "Tint"));
}

TEST(each_kind_of_target_has_its_version) {
    CHECK_EQUAL(version(compile(FLAT, {"ps_3_0"})), D3DPS_VERSION(3, 0));
    CHECK_EQUAL(version(compile(FLAT, {"ps_2_b"})), D3DPS_VERSION(2, 1));
    CHECK_EQUAL(version(compile("float4 main(float2 at : POSITION) : COLOR { return at.x; }", {"tx_1_0"})), 0x54580100);
    CHECK_EQUAL(version(d3d_compile(FLAT + TECHNIQUE, "fx_2_0")), 0xFEFF0901);
    CHECK_EQUAL(d3d_compile(FLAT, "fx_2_0").status, E_FAIL);
    CHECK(contains(compile(FLAT, {"ps_9_0"}).errors, "error X3506"));
}

TEST(a_later_target_goes_to_the_system) {
    Result result = d3d_compile("float4 main() : SV_Target { return 1; }", "ps_4_0");
    CHECK_OK(result.status);
    CHECK_EQUAL(result.code.substr(0, 4), "DXBC");
}

TEST(an_error_has_its_place_and_reaches_the_journal) {
    Result result = d3d_compile("float4 main() : COLOR {\n    return missing;\n}", "ps_2_0");
    CHECK_EQUAL(result.status, E_FAIL);
    CHECK(result.code.empty());
    CHECK_EQUAL(result.errors.substr(0, 21), "a.hlsl(2,12): error X");
    CHECK_EQUAL(result.errors.back(), '\0');
    CHECK(contains(journal(), "unknown variable `missing`"));
    CHECK(contains(compile("float4 other() : COLOR { return 1; }").errors, "error X3501"));
}

TEST(only_warnings_that_microsoft_gives_are_told) {
    const std::string cut = "float4 main(float4 c : COLOR) : COLOR { float2 some = c; return some.x; }";
    CHECK(contains(compile(cut).errors, "warning X3206"));
    CHECK(!compile(cut, {"ps_2_0", D3DXSHADER_USE_LEGACY_D3DX9_31_DLL}).has_errors);
    Request early;
    early.compiler = EXPORT(load_ours_as("d3dx9_35.dll"), D3DXCompileShader);
    CHECK(!compile(cut, early).has_errors);
    CHECK_EQUAL(d3d_compile(cut, "ps_2_0", D3DCOMPILE_WARNINGS_ARE_ERRORS).status, E_FAIL);

    Result raised = d3d_compile("float4 main(float4 c : TEXCOORD) : COLOR { return ddx(c); }", "ps_2_0",
                                D3DCOMPILE_WARNINGS_ARE_ERRORS);
    CHECK_OK(raised.status);
    CHECK(!raised.has_errors);
    CHECK(contains(journal(), "is raised to"));
}

TEST(flags_and_macros_change_the_code) {
    const std::string turn = "float4x4 m; float4 main(float4 c : COLOR) : COLOR { return mul(c, m); }";
    CHECK(compile(turn, {"ps_2_0", D3DXSHADER_PACKMATRIX_ROWMAJOR}).code == compile("row_major " + turn).code);
    CHECK(compile(turn).code != compile("row_major " + turn).code);
    CHECK(compile(FLAT, {"ps_1_1", D3DXSHADER_USE_LEGACY_D3DX9_31_DLL}).code != compile(FLAT, {"ps_1_1"}).code);

    const std::string hoisted = "float a, b; float4 main(float4 c : COLOR) : COLOR { return c * sin(a * b); }";
    CHECK(contains(d3d_compile(hoisted + TECHNIQUE, "fx_2_0").code, "PRES"));
    CHECK(!contains(d3d_compile(hoisted + TECHNIQUE, "fx_2_0", D3DCOMPILE_NO_PRESHADER).code, "PRES"));

    const D3DXMACRO macros[] = {{"ONE", "1"}, {"NOTHING", nullptr}, {}};
    CHECK(compile("float4 Tint = ONE; NOTHING float4 main() : COLOR { return Tint; }", {"ps_2_0", 0, nullptr, macros})
              .code == compile(FLAT).code);
}

TEST(includes_are_opened_and_closed_in_order_with_their_parents) {
    Archive archive;
    archive.files = {{"top", "#include \"a\"\n#include <c>\n"}, {"a", "#include \"b\"\n"}, {"b", ""}, {"c", FLAT}};
    CHECK_OK(compile(archive.files["top"], {"ps_2_0", 0, &archive}).status);
    CHECK_EQUAL(archive.calls, "\"a in null; \"b in a; close b; close a; <c in null; close c; ");

    archive.calls.clear();
    archive.files.erase("b");
    CHECK_EQUAL(D3DXCompileShaderFromFileW(L"top", nullptr, &archive, "main", "ps_2_0", 0, nullptr, nullptr, nullptr),
                E_FAIL);
    CHECK_EQUAL(archive.calls, "\"top in null; \"a in top; close a; close top; ");
}

TEST(the_version_decides_which_folder_comes_first) {
    CreateDirectoryA("shaders", nullptr);
    CreateDirectoryA("shaders\\inner", nullptr);
    write_file("shaders\\top.fx", "#include \"inner/a.fxh\"");
    write_file("shaders\\inner\\a.fxh", "#include \"b.fxh\"");
    write_file("shaders\\inner\\b.fxh", "beside_includer");
    write_file("shaders\\b.fxh", "beside_top");
    Com<ID3DXBuffer> text;
    CHECK_OK(D3DXPreprocessShaderFromFileW(L"shaders\\top.fx", nullptr, nullptr, text.out(), nullptr));
    CHECK(contains(bytes(text), "beside_top"));
    auto early = EXPORT(load_ours_as("d3dx9_35.dll"), D3DXPreprocessShaderFromFileA);
    CHECK_OK(early("shaders\\top.fx", nullptr, nullptr, text.out(), nullptr));
    CHECK(contains(bytes(text), "beside_includer"));

    write_file("shaders\\b.fxh", FLAT);
    auto from_file = [](ID3DInclude *include) {
        return D3DCompileFromFile(L"shaders\\top.fx", nullptr, include, "main", "ps_2_0", 0, 0, nullptr, nullptr);
    };
    CHECK_OK(from_file(D3D_COMPILE_STANDARD_FILE_INCLUDE));
    CHECK_EQUAL(from_file(nullptr), E_FAIL);
}

TEST(a_program_gets_back_its_bytes) {
    Com<IDirect3DDevice9> device = make_device();
    // Shift-JIS, with a character whose second byte is a backslash's; UTF-8; and Latin-1.
    for (std::string text : {"\x83\x65\x83\x4e\x83\x58\x83\x60\x83\x83\x82\xcc\x83\x5c", "\xe8\x89\xb2", "Gr\xf6\xdf"}) {
        const std::string noted = "string s = \"" + text + "\";" + FLAT + TECHNIQUE;
        for (const std::string &file : {noted, d3d_compile(noted, "fx_2_0").code}) {
            Com<ID3DXEffect> effect;
            const char *found = "";
            REQUIRE_OK(D3DXCreateEffect(device, file.data(), file.size(), nullptr, nullptr, 0, nullptr, effect.out(), nullptr));
            CHECK_OK(effect->GetString("s", &found));
            CHECK_EQUAL(found, text);
        }
        Archive archive;
        archive.files = {{text + ".h", "NAME"}};
        const std::string source = "#include \"" + text + ".h\"", quoted = '"' + text + ".png\"";
        const D3DXMACRO macros[] = {{"NAME", quoted.c_str()}, {}};
        Com<ID3DXBuffer> output;
        CHECK_OK(D3DXPreprocessShader(source.data(), source.size(), macros, &archive, output.out(), nullptr));
        CHECK(contains(bytes(output), quoted));
    }
}

TEST(assembly_is_encoded_as_it_is_written) {
    const std::string source = "vs.1.1\nmov oPos, v0";
    const DWORD words[] = {0xFFFE0101, 1, 0xC00F0000, 0x90E40000, 0xFFFF};
    Com<ID3DXBuffer> code, errors;
    CHECK_OK(D3DXAssembleShader(source.data(), source.size(), nullptr, nullptr, 0, code.out(), errors.out()));
    CHECK(bytes(code) == std::string((const char *)words, sizeof words));
    CHECK(!errors);
    CHECK_EQUAL(D3DXAssembleShader(source.data(), source.size() - 4, nullptr, nullptr, 0, code.out(), errors.out()),
                INVALID_DATA);
    CHECK(!code && contains(bytes(errors), "error X2000"));
}

TEST(null_pointers_and_missing_files_fail) {
    CHECK_EQUAL(compile(FLAT, {nullptr}).status, D3DERR_INVALIDCALL);
    CHECK_EQUAL(D3DXCompileShader(nullptr, 9, nullptr, nullptr, "main", "ps_2_0", 0, nullptr, nullptr, nullptr),
                D3DERR_INVALIDCALL);
    CHECK_EQUAL(D3DXAssembleShaderFromFileA(nullptr, nullptr, nullptr, 0, nullptr, nullptr), D3DERR_INVALIDCALL);
    CHECK_EQUAL(D3DXAssembleShaderFromFileW(L"none", nullptr, nullptr, 0, nullptr, nullptr), INVALID_DATA);
    CHECK_EQUAL(D3DXAssembleShaderFromResourceW(nullptr, MAKEINTRESOURCEW(7), nullptr, nullptr, 0, nullptr, nullptr),
                INVALID_DATA);
    CHECK_EQUAL(D3DCompile(nullptr, 0, nullptr, nullptr, nullptr, "main", "ps_2_0", 0, 0, nullptr, nullptr), E_INVALIDARG);
    CHECK_EQUAL(d3d_compile(FLAT, nullptr).status, E_INVALIDARG);
    CHECK_EQUAL(D3DCreateBlob(4, nullptr), D3DERR_INVALIDCALL);
    Com<ID3DBlob> blob;
    CHECK_OK(D3DCreateBlob(5, blob.out()));
    CHECK_EQUAL(bytes(blob).size(), 5);
}

static std::string deep_source() {
    std::string sum = "c";
    for (int depth = 0; depth < 40; depth++) sum = "(" + sum + " * 1.0000001 + 0.1)";
    return "static const float z = 0; float4 main(float4 c : COLOR) : COLOR { return " + sum +
           " + pow(1.1, 2.2) + min(1 / z, 1); }";
}

TEST(a_small_stack_and_strict_floats_give_the_same_code) {
    static Result result;
    auto work = [](void *) WINAPI -> DWORD {
        _controlfp(_PC_24 | _RC_CHOP, _MCW_PC | _MCW_RC | _MCW_EM);
        unsigned before = _controlfp(0, 0);
        result = compile(deep_source(), {"ps_3_0"});
        CHECK_EQUAL(_controlfp(0, 0), before);
        return 0;
    };
    HANDLE thread = CreateThread(nullptr, 64 << 10, work, nullptr, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
    WaitForSingleObject(thread, INFINITE);
    CloseHandle(thread);
    CHECK_OK(result.status);
    CHECK(result.code == compile(deep_source(), {"ps_3_0"}).code);
}
