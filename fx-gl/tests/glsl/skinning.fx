float4x3 Bones[8];
float4x4 ViewProjection;
row_major float3x3 Spin;
struct Light { float3 direction; float4 colour; };
Light Lights[3];
int LightCount;
sampler Skin : register(s2);

struct Vertex { float4 position : POSITION; float2 uv : TEXCOORD0; float4 colour : COLOR0; };

Vertex Transform(float4 position : POSITION, float3 normal : NORMAL, int bone : BLENDINDICES, float2 uv : TEXCOORD0) {
    Vertex output;
    output.position = mul(float4(mul(position, Bones[bone]), 1), ViewProjection);
    output.uv = uv;
    output.colour = 0;
    normal = normalize(mul(normal, Spin));
    for (int i = 0; i < LightCount; i++)
        output.colour += Lights[i].colour * saturate(dot(normal, -Lights[i].direction));
    return output;
}

float4 Shade(Vertex input) : COLOR { return tex2D(Skin, input.uv) * input.colour / 2; }

technique { pass { VertexShader = compile vs_3_0 Transform(); PixelShader = compile ps_3_0 Shade(); } }
