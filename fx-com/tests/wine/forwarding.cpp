// Calls that go on to the system's library, what they give without one, and the exports that need none.

#include "check.h"

#include <d3dcompiler.h>

namespace {

// No system has this version.
HMODULE orphan() {
    return load_ours_as("d3dx9_99.dll");
}

std::vector<std::string> exports_of(HMODULE module) {
    const char *base = reinterpret_cast<const char *>(module);
    auto *headers = (const IMAGE_NT_HEADERS *)(base + ((const IMAGE_DOS_HEADER *)base)->e_lfanew);
    DWORD place = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_EXPORT].VirtualAddress;
    auto *directory = (const IMAGE_EXPORT_DIRECTORY *)(base + place);
    std::vector<std::string> names;
    for (DWORD index = 0; index < directory->NumberOfNames; index++)
        names.push_back(base + ((const DWORD *)(base + directory->AddressOfNames))[index]);
    return names;
}

// Calls a function with so many words of zeros, and gives the bytes that it has popped.
#ifdef __i386__
__attribute__((naked)) int popped_by(FARPROC, int /* words */) {
    asm("push %ebp; mov %esp, %ebp; push %esi; mov 12(%ebp), %ecx;"
        "1: push $0; loop 1b;"
        "mov %esp, %esi; call *8(%ebp); mov %esp, %eax; sub %esi, %eax;"
        "mov -4(%ebp), %esi; leave; ret");
}
#endif

} // namespace

TEST(every_export_of_every_version_is_there) {
    HMODULE ours = load_ours_as("d3dx9_43.dll");
    std::vector<std::string> libraries = {"d3dcompiler_43.dll", "d3dcompiler_47.dll"};
    for (int version = 24; version <= 43; version++) libraries.push_back("d3dx9_" + std::to_string(version) + ".dll");
    std::string missing;
    for (const std::string &library : libraries) {
        HMODULE theirs = LoadLibraryA(in_system_folder(library).c_str());
        REQUIRE(theirs && !GetProcAddress(theirs, "FXNINE"));
        for (const std::string &name : exports_of(theirs))
            if (!GetProcAddress(ours, name.c_str()) && !contains(missing, name + ' ')) missing += name + ' ';
        FreeLibrary(theirs);
    }
    CHECK_EQUAL(missing, "");
    for (const std::string &name : exports_of(ours)) CHECK(!contains(name, "@"));
}

// The first call of each export resolves it, and the second does not.
TEST(arguments_and_results_get_through) {
    for (int call = 0; call < 2; call++) {
        D3DXMATRIX matrix;
        CHECK_EQUAL(D3DXMatrixScaling(&matrix, 2, 3, 4), &matrix);
        CHECK(matrix._11 == 2 && matrix._22 == 3 && matrix._33 == 4);
        CHECK_EQUAL(D3DXMatrixDeterminant(&matrix), 24.f);
        CHECK(std::fabs(D3DXFresnelTerm(1, 3) - 0.25f) < 1e-6f);

        D3DXMatrixOrthoOffCenterLH(&matrix, 1, 3, 2, 6, 8, 16);
        CHECK(matrix._41 == -2 && matrix._22 == 0.5f && matrix._33 == 0.125f && matrix._43 == -1);

        D3DXVECTOR2 a(1, 0), b(3, 0), c(1, 8), mixed;
        D3DXVec2BaryCentric(&mixed, &a, &b, &c, 0.5f, 0.25f);
        CHECK(mixed.x == 2 && mixed.y == 2);
    }
}

TEST(objects_of_the_system_work) {
    Com<IDirect3DDevice9> device = make_device();
    Com<ID3DXMesh> box;
    REQUIRE_OK(D3DXCreateBox(device, 1, 1, 1, box.out(), nullptr));
    CHECK_EQUAL(box->GetNumFaces(), 12);
}

TEST(each_name_goes_on_to_its_own_library) {
    CHECK_EQUAL(EXPORT(load_ours_as("D3DX9_30.DLL"), D3DXGetFVFVertexSize)(D3DFVF_XYZ), 12);
    CHECK(GetModuleHandleA(in_system_folder("d3dx9_30.dll").c_str()));

    Com<ID3DBlob> blob;
    REQUIRE_OK(EXPORT(load_ours_as("d3dcompiler_47.dll"), D3DReadFileToBlob)(L"d3dx9_43.dll", blob.out()));
    CHECK(!std::memcmp(blob->GetBufferPointer(), "MZ", 2));
}

TEST(without_the_library_calls_fail_by_their_kind) {
    HMODULE ours = orphan();
    D3DXMATRIX matrix;
    Com<ID3DXMatrixStack> stack;
    // More calls than the x87 unit has registers, in case a failure left something there.
    for (int call = 0; call < 10; call++) {
        CHECK_EQUAL(EXPORT(ours, D3DXCreateMatrixStack)(0, stack.out()), E_NOTIMPL);
        CHECK_EQUAL(EXPORT(ours, D3DXMatrixScaling)(&matrix, 2, 3, 4), nullptr);
        CHECK_EQUAL(EXPORT(ours, D3DXGetFVFVertexSize)(D3DFVF_XYZ), 0);
        CHECK_EQUAL(EXPORT(ours, D3DXFresnelTerm)(1, 3), 0.f);
    }
    std::string log = journal(), entry = "d3dx9_99.dll: D3DXMatrixScaling failed";
    CHECK(contains(log, entry) && log.find(entry) == log.rfind(entry));
    CHECK(contains(log, in_system_folder("d3dx9_99.dll") + " cannot be loaded"));
}

#ifdef __i386__
TEST(a_failure_pops_its_arguments) {
    HMODULE ours = orphan();
    CHECK_EQUAL(popped_by(GetProcAddress(ours, "D3DXMatrixScaling"), 20), 16);
    CHECK_EQUAL(popped_by(GetProcAddress(ours, "D3DXUVAtlasCreate"), 20), 76);
    // It takes two colours by value.
    CHECK_EQUAL(popped_by(GetProcAddress(ours, "D3DXSHEvalHemisphereLight"), 20), 52);
}
#endif

TEST(an_export_that_the_system_lacks_fails) {
    Com<ID3DXFragmentLinker> linker;
    CHECK_EQUAL(EXPORT(load_ours_as("d3dx9_43.dll"), D3DXCreateFragmentLinker)(nullptr, 0, linker.out()), E_NOTIMPL);
    CHECK(contains(journal(), "the system's d3dx9_43.dll has no \"D3DXCreateFragmentLinker\""));
}

TEST(our_copy_in_the_system_folder_is_not_called) {
    std::string misplaced = in_system_folder("d3dx9_98.dll");
    HMODULE beside = load_ours_as("d3dx9_98.dll"), inside = load_ours_as(misplaced);
    CHECK(beside != inside);
    for (HMODULE ours : {beside, inside}) CHECK_EQUAL(EXPORT(ours, D3DXGetFVFVertexSize)(D3DFVF_XYZ), 0);
    CHECK(contains(journal(), misplaced + " is fxnine too"));
    FreeLibrary(inside);
    CHECK(DeleteFileA(misplaced.c_str()));
}

TEST(threads_can_share_a_first_call) {
    static HANDLE start = CreateEventA(nullptr, TRUE, FALSE, nullptr);
    static auto size_of = EXPORT(load_ours_as("d3dx9_35.dll"), D3DXGetFVFVertexSize);
    struct Caller {
        static DWORD WINAPI run(void *) {
            WaitForSingleObject(start, INFINITE);
            return CHECK_EQUAL(size_of(D3DFVF_XYZRHW), 16);
        }
    };
    HANDLE threads[8];
    for (HANDLE &thread : threads) thread = CreateThread(nullptr, 0, Caller::run, nullptr, 0, nullptr);
    SetEvent(start);
    WaitForMultipleObjects(8, threads, TRUE, INFINITE);
}

TEST(the_version_is_that_of_the_name) {
    CHECK(D3DXCheckVersion(D3D_SDK_VERSION, 43));
    CHECK(!D3DXCheckVersion(D3D_SDK_VERSION, 42));
    CHECK(!D3DXCheckVersion(D3D_SDK_VERSION - 1, 43));
    CHECK(EXPORT(orphan(), D3DXCheckVersion)(D3D_SDK_VERSION, 99));
}

TEST(muting_gives_the_setting_before) {
    auto mute = EXPORT(orphan(), D3DXDebugMute);
    CHECK_EQUAL(mute(TRUE), FALSE);
    CHECK_EQUAL(mute(FALSE), TRUE);
}

TEST(a_buffer_begins_as_zeros) {
    auto create = EXPORT(orphan(), D3DXCreateBuffer);
    Com<ID3DXBuffer> buffer;
    CHECK_EQUAL(create(3, nullptr), D3DERR_INVALIDCALL);
    for (DWORD size : {0, 3, 8}) {
        REQUIRE_OK(create(size, buffer.out()));
        CHECK_EQUAL(buffer->GetBufferSize(), size);
        CHECK(!std::memcmp(buffer->GetBufferPointer(), "\0\0\0\0\0\0\0", size));
        CHECK_EQUAL(references(buffer), 1);
    }
    if (sizeof(void *) == 4) CHECK_EQUAL(create(~0u, buffer.out()), E_OUTOFMEMORY);
}
