// Runs our d3dx9_43.dll beside the system's in one process. `scripts/bench-windows` builds it.
//
// It takes our library and the effects from its working folder. Arguments choose groups of rows by name.

#include <d3dx9.h>
#include <fcntl.h>
#include <io.h>

#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>
#include <vector>

#include "idle_device.h"
#include "measure.h"

namespace {

const char *const PEER = "Wine's d3dx9";
const double TARGET = 0.5;
// Where BasicEffect's vertex shaders take `WorldViewProj`.
const int REGISTER = 15;
// Values of `ShaderIndex`: the one it starts with, and that of the shaders with the most constants.
const std::pair<int, const char *> SHADERS[] = {{0, "unlit"}, {30, "lit and textured"}};

void require(bool holds, const char *claim) {
    if (holds) return;
    std::fprintf(stderr, "error: it is not so that %s\n", claim);
    std::exit(EXIT_FAILURE);
}

std::vector<char> read_file(const char *name) {
    std::ifstream file(name, std::ios::binary);
    require(file.good(), "the effect's file can be read");
    return {std::istreambuf_iterator<char>(file), {}};
}

class Library {
    decltype(&D3DXCreateEffect) create;

  public:
    Library(const std::string &folder, bool is_ours) {
        HMODULE module = LoadLibraryA((folder + "\\d3dx9_43.dll").c_str());
        require(module && is_ours == bool(GetProcAddress(module, "FXNINE")), "each side has its own library");
        create = decltype(create)(reinterpret_cast<void *>(GetProcAddress(module, "D3DXCreateEffect")));
    }

    ID3DXEffect *load(const std::vector<char> &bytes) const {
        static IDirect3DDevice9 *device = idle_device();
        ID3DXEffect *effect;
        HRESULT result = create(device, bytes.data(), bytes.size(), nullptr, nullptr, 0, nullptr, &effect, nullptr);
        require(result == D3D_OK, "the effect loads");
        return effect;
    }
};

// What a program does with BasicEffect for each object that it draws.
class Drawer {
    static const int TURNS = 64;
    ID3DXEffect *effect;
    D3DXHANDLE parameter;
    // Taken in turn, so that each is a change. They are symmetric, so the registers hold the same.
    D3DXMATRIX matrices[TURNS];
    unsigned turn = 0;

    HRESULT set() { return effect->SetMatrix(parameter, &matrices[++turn % TURNS]); }

  public:
    Drawer(const Library &library, int shaders) : effect(library.load(read_file("BasicEffect.fxb"))) {
        parameter = effect->GetParameterByName(nullptr, "WorldViewProj");
        require(effect->SetInt("ShaderIndex", shaders) == D3D_OK, "the shaders can be chosen");
        for (int index = 0; index < TURNS; index++)
            for (int at = 0; at < 16; at++) matrices[index].m[at / 4][at % 4] = index + at / 4 + at % 4;
    }
    ~Drawer() { effect->Release(); }

    void open(DWORD flags) {
        UINT passes;
        require(effect->Begin(&passes, flags) == D3D_OK && effect->BeginPass(0) == D3D_OK, "the pass begins");
    }
    void close() { require(effect->EndPass() == D3D_OK && effect->End() == D3D_OK, "the pass ends"); }
    void apply(DWORD flags) {
        require(set() == D3D_OK, "the matrix is set");
        open(flags);
        close();
    }
    void commit() { require(set() == D3D_OK && effect->CommitChanges() == D3D_OK, "the change is committed"); }

    // A side must not win by leaving the work undone.
    template <class Work> Work checked(Work work) {
        float registers[256][4] = {};
        work();
        watch_registers(registers);
        work();
        watch_registers(nullptr);
        bool is_there = !std::memcmp(registers[REGISTER], &matrices[turn % TURNS], sizeof *matrices);
        require(is_there, "the matrix reaches the registers");
        return work;
    }
};

void create_rows(const Library &ours, const Library &theirs) {
    for (const char *name : {"BasicEffect.fxb", "SkinnedEffect.fxb"}) {
        std::vector<char> bytes = read_file(name);
        auto work = [&](const Library &library) { return [&] { library.load(bytes)->Release(); }; };
        print_row(std::string("D3DXCreateEffect and Release: ") + name, PEER, race(work(ours), work(theirs)), TARGET);
    }
}

void pass_rows(const Library &our_library, const Library &their_library) {
    for (auto [index, shaders] : SHADERS)
        for (DWORD flags : {D3DXFX_DONOTSAVESTATE, 0}) {
            Drawer ours(our_library, index), theirs(their_library, index);
            auto work = [&](Drawer &side) { return side.checked([&side, flags] { side.apply(flags); }); };
            std::string name = "Set a matrix, Begin, BeginPass, EndPass, End";
            name += flags ? ": " : ", saving and restoring state: ";
            print_row(name + shaders, PEER, race(work(ours), work(theirs)), TARGET);
        }
}

void commit_rows(const Library &our_library, const Library &their_library) {
    for (auto [index, shaders] : SHADERS) {
        Drawer ours(our_library, index), theirs(their_library, index);
        auto work = [](Drawer &side) {
            side.open(D3DXFX_DONOTSAVESTATE);
            return side.checked([&side] { side.commit(); });
        };
        print_row(std::string("Set a matrix, CommitChanges: ") + shaders, PEER, race(work(ours), work(theirs)), TARGET);
        ours.close();
        theirs.close();
    }
}

} // namespace

int main(int count, char **arguments) {
    // The table goes to a Unix terminal or file, which wants no carriage returns.
    _setmode(_fileno(stdout), _O_BINARY);
    char here[MAX_PATH], system[MAX_PATH];
    GetCurrentDirectoryA(MAX_PATH, here);
    GetSystemDirectoryA(system, MAX_PATH);
    Library ours(here, true), theirs(system, false);

    auto is_wanted = [&](const std::string &group) {
        return count == 1 || std::count(arguments + 1, arguments + count, group);
    };
    print_heading();
    if (is_wanted("create")) create_rows(ours, theirs);
    if (is_wanted("pass")) pass_rows(ours, theirs);
    if (is_wanted("commit")) commit_rows(ours, theirs);
}
