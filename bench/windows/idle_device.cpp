// The C form of the interfaces names each slot of a vtable, so only those that effects call need be filled.
#define CINTERFACE

#include "idle_device.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <type_traits>

namespace {

void unexpected() {
    std::fputs("error: an effect has called a method that the idle device lacks\n", stderr);
    std::exit(EXIT_FAILURE);
}

template <class Result, class... Arguments> Result WINAPI nothing(Arguments...) {
    return Result();
}

template <class Result, class... Arguments> void do_nothing(Result(WINAPI *&slot)(Arguments...)) {
    slot = nothing<Result, Arguments...>;
}

template <class... Slots> void idle(Slots &...slots) {
    (do_nothing(slots), ...);
}

// The one object of an interface. It is never freed, so it counts no references.
template <class Interface> struct Only {
    using Methods = std::remove_const_t<std::remove_pointer_t<decltype(Interface::lpVtbl)>>;
    static inline Methods methods;
    static inline Interface object = {&methods};

    static Methods &begin() {
        void (*trap)() = unexpected;
        for (size_t at = 0; at < sizeof methods; at += sizeof trap)
            std::memcpy(reinterpret_cast<char *>(&methods) + at, &trap, sizeof trap);
        idle(methods.AddRef, methods.Release);
        return methods;
    }

    static HRESULT WINAPI create(IDirect3DDevice9 *, Interface **out) {
        *out = &object;
        return D3D_OK;
    }

    static HRESULT WINAPI create_shader(IDirect3DDevice9 *device, const DWORD *, Interface **out) {
        return create(device, out);
    }
};

HRESULT WINAPI get_device_caps(IDirect3DDevice9 *, D3DCAPS9 *caps) {
    *caps = {};
    caps->VertexShaderVersion = D3DVS_VERSION(3, 0);
    caps->PixelShaderVersion = D3DPS_VERSION(3, 0);
    caps->MaxVertexShaderConst = 256;
    return D3D_OK;
}

float (*watched)[4];

HRESULT WINAPI copy_constants(IDirect3DDevice9 *, UINT first, const float *values, UINT count) {
    std::memcpy(watched + first, values, count * sizeof *watched);
    return D3D_OK;
}

} // namespace

IDirect3DDevice9 *idle_device() {
    Only<IDirect3DVertexShader9>::begin();
    Only<IDirect3DPixelShader9>::begin();
    auto &block = Only<IDirect3DStateBlock9>::begin();
    idle(block.Capture, block.Apply);

    auto &device = Only<IDirect3DDevice9>::begin();
    device.GetDeviceCaps = get_device_caps;
    device.CreateVertexShader = Only<IDirect3DVertexShader9>::create_shader;
    device.CreatePixelShader = Only<IDirect3DPixelShader9>::create_shader;
    device.EndStateBlock = Only<IDirect3DStateBlock9>::create;
    idle(device.TestCooperativeLevel, device.BeginStateBlock, device.SetRenderState, device.SetSamplerState,
         device.SetTextureStageState, device.SetTexture, device.SetVertexShader, device.SetPixelShader,
         device.SetVertexShaderConstantF, device.SetVertexShaderConstantI, device.SetVertexShaderConstantB,
         device.SetPixelShaderConstantF, device.SetPixelShaderConstantI, device.SetPixelShaderConstantB);
    return &Only<IDirect3DDevice9>::object;
}

void watch_registers(float (*registers)[4]) {
    auto &slot = Only<IDirect3DDevice9>::methods.SetVertexShaderConstantF;
    watched = registers;
    if (registers)
        slot = copy_constants;
    else
        idle(slot);
}
