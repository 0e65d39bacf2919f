// Draws through a render target, so that a reset has something to rebuild.
#include "red.fxh"

float4x4 Transform : WORLDVIEWPROJECTION;
float Green <string UIWidget = "slider"; float UIMin = 0; float UIMax = 1; float UIStep = 1;> = 1;

texture Paint <string ResourceName = "paint.png";>;
sampler PaintSampler = sampler_state { Texture = <Paint>; };
texture Layer : RENDERCOLORTARGET <float2 ViewportRatio = {1, 1};>;
sampler LayerSampler = sampler_state { Texture = <Layer>; };
float4 Backdrop <string UIWidget = "none";> = {0, 0, 0, 0};
float Far <string UIWidget = "none";> = 1;

void Place(inout float4 position : POSITION, inout float2 uv : TEXCOORD0) { position = mul(position, Transform); }
void Cover(inout float4 position : POSITION, inout float2 uv : TEXCOORD0) {}

float4 Shade(float2 uv : TEXCOORD0) : COLOR { return float4(RED, 0.6 * Green, tex2D(PaintSampler, uv).b, 0.5); }
float4 Copy(float2 uv : TEXCOORD0) : COLOR { return tex2D(LayerSampler, uv); }

technique Live <string Script = "Pass=Shape; Pass=Show;";> {
    pass Shape <string Script = "RenderColorTarget0=Layer; ClearSetColor=Backdrop; ClearSetDepth=Far;"
                                "Clear=Color; Clear=Depth; Draw=Geometry;";> {
        VertexShader = compile vs_2_0 Place();
        PixelShader = compile ps_2_0 Shade();
    }
    pass Show <string Script = "RenderColorTarget0=; Draw=Buffer;";> {
        ZEnable = false;
        VertexShader = compile vs_2_0 Cover();
        PixelShader = compile ps_2_0 Copy();
    }
}
