// What an export must find names, layouts and formulas for.

struct Light { float3 output; float1x2 thin; int2 counts[2]; };

Light Lights[2];
row_major float3x2 Rows = { 1, 2, 3, 4, 5, 6 };
shared float4 Tint : DIFFUSE < string UIName = "A \"tint\""; float UIMax = 0.1; > = { 1, 0.5, 0.25, 1 };
int Level = 1;
int Packed = 0x80FF4000;
float Scale = 2;
bool Soft = true;
texture Picture;
sampler Pictures[2] = { sampler_state { Texture = <Picture>; AddressU = CLAMP; }, sampler_state { MaxMipLevel = (Level + 1); } };

float4 Bare(float4 position : POSITION) : POSITION { return position * Tint; }
void Rich(inout float4 position : POSITION, out float2 uv : TEXCOORD0)
{
    uv = mul(position.xyz, Rows) + Lights[Level].thin[0] + Lights[1].counts[Level] + Lights[0].output.xy;
}
float4 Flat() : COLOR { return Tint; }
float4 Mapped(float2 uv : TEXCOORD0_centroid) : COLOR
{
    return tex2D(Pictures[0], uv) + tex2Dlod(Pictures[1], float4(uv * Scale, 0, Level));
}

int Choose()
{
    int sum = 0;
    for (int i = 0; i < 4; i++)
    {
        if (i > Level) break;
        if (i == 2) continue;
        sum += i + 1;
    }
    if (!Soft) return -sum;
    return sum;
}

VertexShader Vertices[2] = { compile vs_3_0 Bare(), compile vs_3_0 Rich() };
PixelShader Pixels[2] = { compile ps_3_0 Flat(), compile ps_3_0 Mapped() };

technique Arrays < int Order = 3; >
{
    pass Both
    {
        StencilRef = (Choose());
        FogColor = <Packed>;
        PointSize = (sqrt(Scale * 8));
        CullMode = CW;
        VertexShader = (Vertices[Level]);
        PixelShader = (Pixels[Soft ? 1 : 0]);
    }
    pass BOTH
    {
        Texture[0] = <Picture>;
        Texture[1] = NULL;
        FogEnable = TRUE;
        LightEnable[0] = TRUE;
    }
    pass
    {
        VertexShaderConstant[4] = <Rows>;
        VertexShader = asm { vs_1_1 dcl_position v0 add oPos, v0, c4 };
        PixelShader = compile ps_2_0 Flat();
    }
}
