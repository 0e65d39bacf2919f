// Cartoon shading in two passes: a swollen black copy seen from inside makes the outline, and flat bands
// of paint go over it.
//
//     fxnine render samples/effects/toon.fx -o out.png

float4x4 NormalToWorld : WorldInverseTranspose;
float4x4 WorldViewProjection : WorldViewProjection;
float3 LightDirection : Direction < string Object = "DirectionalLight"; > = { 0, 0, 1 };

float3 Paint : Diffuse < string UIWidget = "Color"; > = { 1.0, 0.7, 0.2 };
float3 Shadow < string UIWidget = "Color"; > = { 0.6, 0.2, 0.3 };
float3 Ink < string UIWidget = "Color"; > = { 0.02, 0.02, 0.05 };
float Bands < string UIWidget = "Slider"; float UIMin = 1; float UIMax = 8; float UIStep = 1; > = 3;
float Outline < string UIWidget = "Slider"; float UIMin = 0; float UIMax = 0.1; > = 0.03;
float DotSpacing < string UIWidget = "Slider"; float UIMin = 4; float UIMax = 32; > = 12;
bool Halftone = true;

float4 Place(float3 position : POSITION, float3 normal : NORMAL, out float3 worldNormal : TEXCOORD0,
             uniform float swell) : POSITION
{
    worldNormal = mul(normal, (float3x3)NormalToWorld);
    return mul(float4(position + normal * swell, 1), WorldViewProjection);
}

float4 Inked() : COLOR
{
    return float4(Ink, 1);
}

// Rounds to a whole number, with steps about a pixel wide.
float Stairs(float value)
{
    return floor(value) + saturate((frac(value) - 0.5) / max(fwidth(value), 1e-4) + 0.5);
}

float4 Painted(float3 normal : TEXCOORD0, float2 pixel : VPOS) : COLOR
{
    float light = saturate(dot(normalize(normal), -LightDirection));
    // A screen of dots moves the borders between bands to and fro, as in a printed comic.
    float2 wave = sin(pixel * 6.283 / DotSpacing);
    float level = light * Bands + Halftone * 0.3 * wave.x * wave.y;
    float3 colour = lerp(Shadow, Paint, saturate(Stairs(level) / Bands));
    return float4(lerp(colour, 1, saturate(Stairs(light - 0.48))), 1);
}

technique Toon
{
    pass Edge
    {
        CullMode = CW;
        VertexShader = compile vs_3_0 Place(Outline);
        PixelShader = compile ps_3_0 Inked();
    }
    pass Fill
    {
        CullMode = CCW;
        VertexShader = compile vs_3_0 Place(0);
        PixelShader = compile ps_3_0 Painted();
    }
}
