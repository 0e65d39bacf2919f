// A turning planet with drifting clouds, all from one small volume of noise. A second pass adds its air.
//
//     fxnine preview samples/effects/planet.fx

float4x4 World : World;
float4x4 WorldViewProjection : WorldViewProjection;
float3 Eye : CameraPosition;
float Time : Time;

float3 Air < string UIWidget = "Color"; > = { 0.15, 0.4, 1.0 };
float3 Forest < string UIWidget = "Color"; > = { 0.03, 0.16, 0.025 };
float3 Desert < string UIWidget = "Color"; > = { 0.55, 0.36, 0.14 };
float SeaLevel < string UIWidget = "Slider"; float UIMin = -0.5; float UIMax = 0.5; > = 0.03;
float Clouds < string UIWidget = "Slider"; float UIMin = 0; float UIMax = 1; > = 0.5;
float Spin < string UIWidget = "Slider"; float UIMin = -1; float UIMax = 1; > = 0.15;
bool Cities = true;

static const float3 ToSun = normalize(float3(-0.8, 0.45, -0.4));
static const float AirHeight = 0.09;

float4 MakeNoise(float3 at : POSITION) : COLOR
{
    return frac(sin(dot(at, float3(127.1, 311.7, 74.7)) * float4(1, 1.3, 1.7, 2.3)) * 437.585);
}

texture NoiseVolume < string function = "MakeNoise"; float3 Dimensions = { 16, 16, 16 }; int MipLevels = 1; >;
sampler Noise = sampler_state { Texture = <NoiseVolume>; MinFilter = Linear; MagFilter = Linear; };

// Six octaves of noise in four channels, around zero.
float4 Fractal(float3 at)
{
    float4 sum = 0;
    for (int octave = 0; octave < 6; octave++)
    {
        sum += (tex3D(Noise, at) - 0.5) * 0.6 * pow(0.55, octave);
        at = mul(at, float3x3(0, 1.6, 1.2, -1.6, 0.72, -0.96, -1.2, -0.96, 1.28));
    }
    return sum;
}

float3 Turn(float3 at, float angle)
{
    return float3(at.x * cos(angle) + at.z * sin(angle), at.y, at.z * cos(angle) - at.x * sin(angle));
}

float4 Place(float3 position : POSITION, float3 normal : NORMAL, out float3 place : TEXCOORD0,
             out float3 worldNormal : TEXCOORD1, uniform float height) : POSITION
{
    float4 raised = float4(position + normal * height, 1);
    place = mul(raised, World).xyz;
    worldNormal = mul(normal, (float3x3)World);
    return mul(raised, WorldViewProjection);
}

float4 Ground(float3 place : TEXCOORD0, float3 normal : TEXCOORD1) : COLOR
{
    normal = normalize(normal);
    float3 toEye = normalize(Eye - place), at = Turn(place, Spin * Time);
    float4 land = Fractal(at * 0.14 + 0.3), detail = Fractal(at * 0.9);
    float height = land.x - SeaLevel, dry = smoothstep(0, 0.006, height);
    float cloud = smoothstep(0, 0.3, Fractal(Turn(at, 0.03 * Time) * float3(0.2, 0.4, 0.2) + 0.15 * land.yzw).z + Clouds - 0.5);

    float3 sea = lerp(float3(0.003, 0.025, 0.12), float3(0.01, 0.22, 0.3), exp(25 * min(height, 0)));
    float3 soil = lerp(Forest, Desert, smoothstep(-0.05, 0.25, land.y + 0.3 * detail.x)) * (1 + detail.y);
    float ice = smoothstep(0.88, 0.9, abs(at.y) + 0.3 * land.z);
    float3 paint = lerp(lerp(sea, soil, dry), 0.95, max(ice, cloud));

    float sun = dot(normal, ToSun);
    float glint = pow(saturate(dot(normal, normalize(toEye + ToSun))), 70) * (1 - dry) * (1 - cloud);
    float lamps = Cities * dry * (1 - cloud) * smoothstep(0.1, -0.1, sun) * smoothstep(0.1, 0.6, detail.z);
    float3 colour = paint * (0.008 + 1.7 * saturate(sun)) + float3(0.6, 0.5, 0.35) * glint + float3(1, 0.45, 0.1) * lamps;
    colour += Air * pow(1 - saturate(dot(normal, toEye)), 3) * smoothstep(-0.4, 0.6, sun);
    return float4(pow(1 - exp(-colour), 1 / 2.2), 1);
}

// The inside of a larger shell, which fades to nothing at its own edge.
float4 Halo(float3 place : TEXCOORD0, float3 normal : TEXCOORD1) : COLOR
{
    normal = normalize(normal);
    float depth = saturate(2.5 * dot(normal, normalize(place - Eye)));
    return float4(sqrt(Air) * pow(depth, 4) * smoothstep(-0.7, 0.4, dot(normal, ToSun)), 0);
}

technique Planet
{
    pass Surface
    {
        VertexShader = compile vs_3_0 Place(0);
        PixelShader = compile ps_3_0 Ground();
    }
    pass Atmosphere
    {
        CullMode = CW;
        ZWriteEnable = false;
        AlphaBlendEnable = true;
        SrcBlend = One;
        DestBlend = One;
        VertexShader = compile vs_3_0 Place(AirHeight);
        PixelShader = compile ps_3_0 Halo();
    }
}
