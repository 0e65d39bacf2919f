// Textured triangles, which show winding, pixel centres and the depth range.

struct Lamp { float3 colour; float strength; };

float4x3 Place[2] = { 1, 0, 0,  0, 1, 0,  0, 0, 1,  0, 0, 0,
                      0.9, 0.2, 0,  -0.1, 0.9, 0,  0, 0, 1,  0.05, -0.02, 0 };
Lamp Lamps[2] = { 1, 0.9, 0.8, 0.75,  0.2, 0.3, 1, 0.25 };
float Placement = 1;
int Style = 0;
bool BothSides = false;

texture Picture;
sampler PictureSampler = sampler_state { Texture = <Picture>; MagFilter = LINEAR; AddressU = MIRROR; };

void Transform(inout float4 position : POSITION, inout float2 uv : TEXCOORD0)
{
    position.xyz = mul(position, Place[(int)Placement]);
}

float4 Lit(float2 uv : TEXCOORD0) : COLOR
{
    float3 light = 0;
    for (int i = 0; i < 2; i++)
        light += Lamps[i].colour * Lamps[i].strength;
    return tex2D(PictureSampler, uv) * float4(light, 1);
}

float4 Screen(float2 uv : TEXCOORD0, float2 pixel : VPOS, float side : VFACE) : COLOR
{
    return float4(pixel.y / 64, 0.5 + 8 * ddy(uv.y), side > 0 ? 1 : 0.25, 1);
}

PixelShader Styles[2] = { compile ps_3_0 Lit(), compile ps_3_0 Screen() };

technique Card
{
    pass Only
    {
        CullMode = (BothSides ? 1 : 3);
        AlphaTestEnable = TRUE;
        AlphaFunc = GREATER;
        AlphaRef = 100;
        VertexShader = compile vs_3_0 Transform();
        PixelShader = (Styles[Style]);
    }
}
