// Dragon scales: normal mapping in tangent space. A shader function fills the map when the effect loads.
//
//     fxnine preview samples/effects/scales.fx

float4x4 World : World;
float4x4 WorldViewProjection : WorldViewProjection;
float3 Eye : CameraPosition;
float3 Light : Position < string Object = "PointLight"; string Space = "World"; > = { -3, 4, -4 };

float3 Root < string UIWidget = "Color"; > = { 0.0, 0.04, 0.1 };
float3 Tip < string UIWidget = "Color"; > = { 0.02, 0.55, 0.3 };
float3 Trim < string UIWidget = "Color"; > = { 1.0, 0.6, 0.15 };
float Rows < string UIWidget = "Slider"; float UIMin = 2; float UIMax = 24; float UIStep = 1; > = 9;
float Relief < string UIWidget = "Slider"; float UIMin = 0; float UIMax = 2; > = 1;
bool Gilded = true;

// Of the round scales that overlap at a point, the top one: the offset from its middle, in radii.
float2 TopScale(float2 uv)
{
    float2 top = 0;
    for (int row = 3; row >= -1; row--)
    {
        float2 offset = float2(frac(uv.x + 0.5 * row) - 0.5, uv.y - 0.5 * row) / 0.62;
        top = length(offset) < 1 ? offset : top;
    }
    return top;
}

// The normal in rgb, and in alpha how far out on its scale the texel is.
float4 MakeScales(float2 uv : POSITION) : COLOR
{
    float2 offset = TopScale(uv);
    float outward = length(offset);
    float2 tilt = offset * (0.55 + 1.2 * smoothstep(0.8, 1, outward)) - float2(0, 0.35);
    return float4(normalize(float3(tilt, 1)) * 0.5 + 0.5, outward);
}

texture ScaleMap < string function = "MakeScales"; float2 Dimensions = { 128, 128 }; int MipLevels = 3; >;
sampler Scales = sampler_state { Texture = <ScaleMap>; MinFilter = Linear; MagFilter = Linear; MipFilter = Linear; };

struct Surface
{
    float2 uv : TEXCOORD0;
    float3 position : TEXCOORD1;
    float3x3 tangentToWorld : TEXCOORD2;
};

float4 Place(float4 position : POSITION, float3 normal : NORMAL, float3 tangent : TANGENT,
             float3 binormal : BINORMAL, float2 uv : TEXCOORD0, out Surface surface) : POSITION
{
    surface.uv = uv * float2(2, 1) * Rows;
    surface.position = mul(position, World).xyz;
    surface.tangentToWorld = mul(float3x3(tangent, binormal, normal), (float3x3)World);
    return mul(position, WorldViewProjection);
}

float4 Shade(Surface surface) : COLOR
{
    float4 scale = tex2D(Scales, surface.uv);
    float3 normal = normalize(mul((scale.xyz * 2 - 1) * float3(Relief, Relief, 1), surface.tangentToWorld));
    float3 toEye = normalize(Eye - surface.position);
    float3 toLight = normalize(Light - surface.position);
    float highlight = saturate(dot(normal, normalize(toEye + toLight)));
    float grazing = 1 - saturate(dot(normal, toEye));

    float gilt = Gilded * smoothstep(0.87, 0.92, scale.a);
    float3 paint = lerp(lerp(Root, Tip, pow(scale.a, 3)), Trim, gilt);
    float3 colour = paint * (0.06 + 1.1 * saturate(dot(normal, toLight)) + 1.5 * pow(highlight, 16));
    colour += 1.6 * pow(highlight, 150);
    // A cool light from behind and to the right picks out the dark side.
    colour += float3(0.15, 0.4, 1) * pow(grazing, 3) * saturate(0.2 + normal.x - normal.y);
    return float4(pow(1 - exp(-1.2 * colour), 1 / 2.2), 1);
}

technique NormalMapped
{
    pass Only
    {
        VertexShader = compile vs_3_0 Place();
        PixelShader = compile ps_3_0 Shade();
    }
}
