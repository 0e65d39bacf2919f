// What the test programs share. Each is one file, which `scripts/test-windows` builds and runs:
//
//     #include "check.h"
//
//     TEST(an_effect_loads) {
//         Com<IDirect3DDevice9> device = make_device();
//         Com<ID3DXEffect> effect;
//         REQUIRE_OK(D3DXCreateEffect(device, ..., effect.out(), nullptr));
//         CHECK_EQUAL(references(effect), 1);
//     }
//
// A program runs in a folder of its own, which it may write to. Our library lies there as d3dx9_43.dll,
// d3dcompiler_43.dll and d3dcompiler_47.dll. Arguments pick tests by a part of their names.

#pragma once

#include <d3dx9.h>
#include <windows.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace check {

struct Test {
    const char *name;
    void (*run)();
};

// Ends a test that cannot go on.
struct Abandon {};

inline std::vector<Test> tests;
inline LONG checks, failures;

inline bool record(bool holds, const char *file, int line, const char *claim, const std::string &found = "") {
    InterlockedIncrement(&checks);
    if (!holds) {
        InterlockedIncrement(&failures);
        std::printf("FAIL %s:%d: %s%s\n", file, line, claim, found.c_str());
    }
    return holds;
}

inline std::string quoted(const char *text) {
    return text ? '"' + std::string(text) + '"' : "null";
}

template <class T> std::string show(const T &value) {
    char text[64];
    if constexpr (std::is_null_pointer_v<T>)
        return "null";
    else if constexpr (std::is_same_v<T, std::string>)
        return quoted(value.c_str());
    else if constexpr (std::is_convertible_v<T, const char *>)
        return quoted(value);
    else if constexpr (std::is_floating_point_v<T>)
        std::snprintf(text, sizeof text, "%.9g", double(value));
    else if constexpr (std::is_convertible_v<T, const void *>)
        std::snprintf(text, sizeof text, "%p", static_cast<const void *>(value));
    else
        std::snprintf(text, sizeof text, "%lld (0x%08lX)", (long long)value, (unsigned long)value);
    return text;
}

template <class A, class B> bool equal(const A &found, const B &wanted, const char *file, int line, const char *claim) {
    bool holds;
    if constexpr (std::is_integral_v<A> && std::is_integral_v<B>)
        holds = std::common_type_t<A, B>(found) == std::common_type_t<A, B>(wanted);
    else
        holds = found == wanted;
    return record(holds, file, line, claim, holds ? "" : ": found " + show(found) + ", not " + show(wanted));
}

inline void require(bool holds) {
    if (!holds) throw Abandon();
}

} // namespace check

#define TEST(name)                                                                   \
    static void name();                                                              \
    static const bool name##_listed = (check::tests.push_back({#name, name}), true); \
    static void name()

// Each gives whether it held. To compare text, make one side a std::string.
#define CHECK(...) check::record(bool(__VA_ARGS__), __FILE__, __LINE__, #__VA_ARGS__)
#define CHECK_EQUAL(found, ...) check::equal(found, __VA_ARGS__, __FILE__, __LINE__, #found)
#define CHECK_OK(...) check::equal(HRESULT(__VA_ARGS__), S_OK, __FILE__, __LINE__, #__VA_ARGS__)
// These end the test if they do not hold.
#define REQUIRE(...) check::require(CHECK(__VA_ARGS__))
#define REQUIRE_OK(...) check::require(CHECK_OK(__VA_ARGS__))

// Holds one reference to an object.
template <class T> class Com {
    T *object = nullptr;

  public:
    Com() = default;
    explicit Com(T *taken) : object(taken) {}
    Com(Com &&other) : object(std::exchange(other.object, nullptr)) {}
    ~Com() { reset(); }

    void reset() {
        if (object) std::exchange(object, nullptr)->Release();
    }
    // Where a call can put a new reference.
    T **out() {
        reset();
        return &object;
    }
    T *operator->() const { return object; }
    operator T *() const { return object; }
};

inline ULONG references(IUnknown *object) {
    object->AddRef();
    return object->Release();
}

inline bool contains(const std::string &text, const std::string &part) {
    return text.find(part) != std::string::npos;
}

// What `make_device` uses, for Reset.
inline D3DPRESENT_PARAMETERS presentation() {
    static HWND window = CreateWindowA("static", "test", WS_POPUP, 0, 0, 64, 64, nullptr, nullptr, nullptr, nullptr);
    D3DPRESENT_PARAMETERS parameters = {};
    parameters.BackBufferWidth = parameters.BackBufferHeight = 64;
    parameters.BackBufferFormat = D3DFMT_A8R8G8B8;
    parameters.SwapEffect = D3DSWAPEFFECT_DISCARD;
    parameters.hDeviceWindow = window;
    parameters.Windowed = TRUE;
    return parameters;
}

// A real device of 64 by 64 pixels, with no depth buffer.
inline Com<IDirect3DDevice9> make_device(DWORD behaviour = D3DCREATE_HARDWARE_VERTEXPROCESSING) {
    static IDirect3D9 *direct3d = Direct3DCreate9(D3D_SDK_VERSION);
    REQUIRE(direct3d);
    D3DPRESENT_PARAMETERS parameters = presentation();
    Com<IDirect3DDevice9> device;
    HWND window = parameters.hDeviceWindow;
    REQUIRE_OK(direct3d->CreateDevice(0, D3DDEVTYPE_HAL, window, behaviour, &parameters, device.out()));
    return device;
}

// Our library under another name, such as "d3dx9_25.dll".
inline HMODULE load_ours_as(const std::string &path) {
    CopyFileA("d3dx9_43.dll", path.c_str(), TRUE);
    char full[MAX_PATH];
    GetFullPathNameA(path.c_str(), MAX_PATH, full, nullptr);
    HMODULE module = LoadLibraryA(full);
    REQUIRE(module && GetProcAddress(module, "FXNINE"));
    return module;
}

inline std::string in_system_folder(const std::string &name) {
    char folder[MAX_PATH];
    GetSystemDirectoryA(folder, MAX_PATH);
    return folder + ('\\' + name);
}

// An export of one library, with the type that the headers give it.
#define EXPORT(module, name) reinterpret_cast<decltype(&name)>(reinterpret_cast<void *>(GetProcAddress(module, #name)))

// All that our libraries have written to FXNINE_LOG.
inline std::string journal() {
    std::string text;
    const char *path = std::getenv("FXNINE_LOG");
    if (FILE *file = path ? std::fopen(path, "rb") : nullptr) {
        for (int byte; (byte = std::fgetc(file)) != EOF;) text += char(byte);
        std::fclose(file);
    }
    return text;
}

int main(int count, char **arguments) {
    // A crash must not take the output with it.
    std::setvbuf(stdout, nullptr, _IONBF, 0);
    // Otherwise the tests could pass on Wine's libraries.
    for (const char *name : {"d3dx9_43.dll", "d3dcompiler_43.dll", "d3dcompiler_47.dll"})
        if (HMODULE module = GetModuleHandleA(name)) CHECK(GetProcAddress(module, "FXNINE"));
    for (const check::Test &test : check::tests) {
        bool wanted = count == 1;
        for (int index = 1; index < count; index++) wanted |= contains(test.name, arguments[index]);
        if (!wanted) continue;
        std::printf("test %s\n", test.name);
        try {
            test.run();
        } catch (check::Abandon) {
        }
    }
    std::printf("%ld checks, %ld failed\n", check::checks, check::failures);
    return check::failures != 0;
}
