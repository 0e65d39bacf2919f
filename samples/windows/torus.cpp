// A plain Direct3D 9 program: a window, an effect from source, and a Reset whenever the window is resized.
// Nothing here knows of fxnine. Copy its d3dx9_43.dll beside the program, and the effect comes from there.
//
//     x86_64-w64-mingw32-g++ -static torus.cpp -ld3d9 -ld3dx9_43 -o torus.exe
//     wine torus.exe ../effects/toon.fx

#include <d3dx9.h>
#include <windows.h>

#include <cstdio>
#include <cstdlib>

static void require(HRESULT result, const char *step) {
    if (SUCCEEDED(result)) return;
    std::fprintf(stderr, "%s failed with 0x%08lX\n", step, result);
    std::exit(EXIT_FAILURE);
}

static LRESULT CALLBACK on_message(HWND window, UINT message, WPARAM word, LPARAM number) {
    if (message == WM_DESTROY) PostQuitMessage(0);
    return DefWindowProcA(window, message, word, number);
}

static HWND open_window() {
    WNDCLASSA kind = {};
    kind.lpfnWndProc = on_message;
    kind.hCursor = LoadCursor(nullptr, IDC_ARROW);
    kind.lpszClassName = "torus";
    RegisterClassA(&kind);
    return CreateWindowA("torus", "Torus", WS_OVERLAPPEDWINDOW | WS_VISIBLE, CW_USEDEFAULT, CW_USEDEFAULT, 640, 480,
                         nullptr, nullptr, nullptr, nullptr);
}

// Whether the window is still open.
static bool take_messages() {
    for (MSG message; PeekMessageA(&message, nullptr, 0, 0, PM_REMOVE); DispatchMessageA(&message))
        if (message.message == WM_QUIT) return false;
    return true;
}

static ID3DXEffect *load_effect(IDirect3DDevice9 *device, const char *path) {
    ID3DXEffect *effect;
    ID3DXBuffer *errors = nullptr;
    HRESULT result = D3DXCreateEffectFromFileA(device, path, nullptr, nullptr, 0, nullptr, &effect, &errors);
    if (errors) {
        std::fputs(static_cast<const char *>(errors->GetBufferPointer()), stderr);
        errors->Release();
    }
    require(result, "Loading the effect");
    return effect;
}

static void draw(IDirect3DDevice9 *device, ID3DXEffect *effect, ID3DXMesh *mesh, float aspect) {
    float angle = GetTickCount() % 8000 * (2 * D3DX_PI / 8000);
    D3DXMATRIX world, view, projection;
    D3DXMatrixRotationYawPitchRoll(&world, angle, 0.7f, 0);
    D3DXMatrixTranslation(&view, 0, 0, 4);
    D3DXMatrixPerspectiveFovLH(&projection, D3DX_PI / 4, aspect, 1, 10);
    D3DXMATRIX all = world * view * projection;
    const float light[] = {0.48f, -0.6f, 0.64f};
    effect->SetMatrix("WorldViewProjection", &all);
    effect->SetMatrix("NormalToWorld", &world);
    effect->SetFloatArray("LightDirection", light, 3);

    device->Clear(0, nullptr, D3DCLEAR_TARGET | D3DCLEAR_ZBUFFER, D3DCOLOR_XRGB(90, 130, 170), 1, 0);
    device->BeginScene();
    UINT passes;
    require(effect->Begin(&passes, 0), "Begin");
    for (UINT pass = 0; pass < passes; pass++) {
        require(effect->BeginPass(pass), "BeginPass");
        mesh->DrawSubset(0);
        effect->EndPass();
    }
    effect->End();
    device->EndScene();
    device->Present(nullptr, nullptr, nullptr, nullptr);
}

int main(int count, char **arguments) {
    HWND window = open_window();
    IDirect3D9 *direct3d = Direct3DCreate9(D3D_SDK_VERSION);
    require(direct3d ? S_OK : E_FAIL, "Direct3DCreate9");

    D3DPRESENT_PARAMETERS presentation = {};
    presentation.Windowed = TRUE;
    presentation.SwapEffect = D3DSWAPEFFECT_DISCARD;
    presentation.EnableAutoDepthStencil = TRUE;
    presentation.AutoDepthStencilFormat = D3DFMT_D24X8;
    IDirect3DDevice9 *device;
    require(direct3d->CreateDevice(D3DADAPTER_DEFAULT, D3DDEVTYPE_HAL, window, D3DCREATE_HARDWARE_VERTEXPROCESSING,
                                   &presentation, &device),
            "CreateDevice");

    ID3DXEffect *effect = load_effect(device, count > 1 ? arguments[1] : "toon.fx");
    ID3DXMesh *mesh;
    require(D3DXCreateTorus(device, 0.4f, 1, 32, 64, &mesh, nullptr), "D3DXCreateTorus");

    while (take_messages()) {
        RECT area;
        GetClientRect(window, &area);
        UINT width = area.right, height = area.bottom;
        HRESULT state = device->TestCooperativeLevel();
        if (state == D3DERR_DEVICELOST || !width || !height) {
            Sleep(50);
            continue;
        }
        if (state == D3DERR_DEVICENOTRESET || width != presentation.BackBufferWidth ||
            height != presentation.BackBufferHeight) {
            presentation.BackBufferWidth = width;
            presentation.BackBufferHeight = height;
            // Reset fails while the effect holds its state blocks.
            require(effect->OnLostDevice(), "OnLostDevice");
            HRESULT result = device->Reset(&presentation);
            if (result == D3DERR_DEVICELOST) continue;
            require(result, "Reset");
            require(effect->OnResetDevice(), "OnResetDevice");
            std::fprintf(stderr, "Reset to %u by %u\n", width, height);
        }
        draw(device, effect, mesh, float(width) / height);
    }

    mesh->Release();
    effect->Release();
    device->Release();
    direct3d->Release();
}
