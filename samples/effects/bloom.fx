// Molten cracks that glow. A SAS script draws the object to a float target, blurs its brightest light
// across and then down at a quarter of the size, and adds the two.
//
//     fxnine preview samples/effects/bloom.fx

float Script : StandardsGlobal <
    string UIWidget = "None";
    string ScriptClass = "object";
    string ScriptOrder = "standard";
    string ScriptOutput = "color";
    string Script = "Technique=Bloom;";
> = 0.8;

float4x4 World : World;
float4x4 WorldViewProjection : WorldViewProjection;
float3 Eye : CameraPosition;
float2 Viewport : ViewportPixelSize;
float Time : Time;

float3 Fire < string UIWidget = "Color"; > = { 1.0, 0.14, 0.015 };
float4 Night < string UIWidget = "Color"; > = { 0.004, 0.005, 0.012, 1 };
float Heat < string UIWidget = "Slider"; float UIMin = 0; float UIMax = 30; > = 22;
float Plates < string UIWidget = "Slider"; float UIMin = 1; float UIMax = 8; > = 3.3;
float Glow < string UIWidget = "Slider"; float UIMin = 0; float UIMax = 2; > = 0.3;
bool GlowOnly = false;
float Far < string UIWidget = "None"; > = 1;

#define TARGET(name, scale) \
    texture name##Target : RenderColorTarget < float2 ViewportRatio = { scale, scale }; string Format = "A16B16G16R16F"; >; \
    sampler name = sampler_state { Texture = <name##Target>; MinFilter = Linear; MagFilter = Linear; AddressU = Clamp; AddressV = Clamp; }

TARGET(Sharp, 1);
TARGET(Streaked, 0.25);
TARGET(Blurred, 0.25);
texture Depth : RenderDepthStencilTarget < float2 ViewportRatio = { 1, 1 }; string Format = "D24S8"; >;

float4 Place(float4 position : POSITION, float3 normal : NORMAL, out float3 place : TEXCOORD0,
             out float3 worldNormal : TEXCOORD1) : POSITION
{
    place = mul(position, World).xyz;
    worldNormal = mul(normal, (float3x3)World);
    return mul(position, WorldViewProjection);
}

float4 Crust(float3 place : TEXCOORD0, float3 normal : TEXCOORD1) : COLOR
{
    // Space is shared among scattered points. A crack runs where the nearest two are equally near.
    float3 at = place * Plates + 0.12 * sin(place.yzx * 11), facet = 0;
    float nearest = 9, second = 9;
    for (int i = 0; i < 27; i++)
    {
        float3 cell = floor(at) + fmod(floor((i + 0.5) / float3(1, 3, 9)), 3) - 1;
        float3 scatter = frac(sin(cell * 1.7 + cell.yzx * 4.3 + cell.zxy * 9.1) * 43);
        float away = distance(at, cell + scatter);
        second = min(second, max(nearest, away));
        facet = away < nearest ? scatter - 0.5 : facet;
        nearest = min(nearest, away);
    }
    float crack = second - nearest;
    float pulse = 0.55 + 0.45 * sin(dot(place, float3(2, -3, 1)) + 1.5 * Time);

    normal = normalize(normalize(normal) + 0.5 * facet);
    float lit = saturate(dot(normal, normalize(float3(-0.5, 0.7, -0.5))));
    float rim = pow(1 - saturate(dot(normal, normalize(Eye - place))), 3);
    float3 rock = float3(0.035, 0.045, 0.07) * (0.03 + lit * lit * lit + 0.3 * rim);
    return float4(rock + Fire * Heat * pulse * (smoothstep(0.04, 0, crack) + 0.02 * exp(-24 * crack)), 1);
}

// Direct3D 9's pixels are half a texel from the texels of a target.
float4 Cover(float4 position : POSITION, inout float2 uv : TEXCOORD0, uniform float scale) : POSITION
{
    uv += 0.5 / (Viewport * scale);
    return position;
}

float4 Blur(float2 uv : TEXCOORD0, uniform sampler source, uniform float2 direction, uniform float threshold) : COLOR
{
    float2 stride = direction * float2(Viewport.y / Viewport.x, 1) * 0.005;
    float4 sum = 0;
    for (int i = -20; i <= 20; i++)
        sum += float4(max(tex2D(source, uv + i * stride).rgb - threshold, 0), 1) * (exp(-0.2 * abs(i)) - 0.018);
    return sum / sum.a;
}

float4 Compose(float2 uv : TEXCOORD0) : COLOR
{
    float3 light = !GlowOnly * tex2D(Sharp, uv).rgb + Glow * tex2D(Blurred, uv).rgb;
    return float4(pow(1 - exp(-light), 1 / 2.2), 1);
}

technique Bloom < string Script = "Pass=Object; Pass=Across; Pass=Down; Pass=Add;"; >
{
    pass Object < string Script = "RenderColorTarget0=SharpTarget; RenderDepthStencilTarget=Depth;"
        "ClearSetColor=Night; ClearSetDepth=Far; Clear=Color; Clear=Depth; Draw=Geometry;"; >
    {
        VertexShader = compile vs_3_0 Place();
        PixelShader = compile ps_3_0 Crust();
    }
    pass Across < string Script = "RenderColorTarget0=StreakedTarget; Draw=Buffer;"; >
    {
        ZEnable = false;
        VertexShader = compile vs_3_0 Cover(0.25);
        PixelShader = compile ps_3_0 Blur(Sharp, float2(1, 0), 0.5);
    }
    pass Down < string Script = "RenderColorTarget0=BlurredTarget; Draw=Buffer;"; >
    {
        ZEnable = false;
        VertexShader = compile vs_3_0 Cover(0.25);
        PixelShader = compile ps_3_0 Blur(Streaked, float2(0, 1), 0);
    }
    pass Add < string Script = "RenderColorTarget0=; RenderDepthStencilTarget=; Draw=Buffer;"; >
    {
        ZEnable = false;
        VertexShader = compile vs_3_0 Cover(1);
        PixelShader = compile ps_3_0 Compose();
    }
}
