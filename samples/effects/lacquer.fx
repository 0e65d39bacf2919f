// Red lacquer inlaid with a lattice of gold, under a studio sky. It needs no textures.
//
//     fxnine render samples/effects/lacquer.fx -o out.png

float4x4 World : World;
float4x4 NormalToWorld : WorldInverseTranspose;
float4x4 WorldViewProjection : WorldViewProjection;
float3 Eye : CameraPosition;
float3 Light : Position < string Object = "PointLight"; string Space = "World"; > = { -3, 4, -4 };

float3 Lacquer : Diffuse < string UIWidget = "Color"; > = { 0.3, 0.004, 0.008 };
float3 Metal < string UIWidget = "Color"; > = { 1.0, 0.56, 0.12 };
float Cells < string UIWidget = "Slider"; float UIMin = 2; float UIMax = 24; float UIStep = 1; > = 7;
float InlayWidth < string UIWidget = "Slider"; float UIMin = 0; float UIMax = 0.5; > = 0.07;

struct Surface
{
    float2 uv : TEXCOORD0;
    float3 position : TEXCOORD1;
    float3 normal : TEXCOORD2;
};

float4 Place(float4 position : POSITION, float3 normal : NORMAL, float2 uv : TEXCOORD0,
             out Surface surface) : POSITION
{
    surface.uv = uv;
    surface.position = mul(position, World).xyz;
    surface.normal = mul(normal, (float3x3)NormalToWorld);
    return mul(position, WorldViewProjection);
}

// The light that arrives from a direction: a dark floor, a pale sky and a soft lamp to the right.
float3 Studio(float3 direction)
{
    float3 sky = lerp(float3(0.12, 0.09, 0.08), float3(0.65, 0.75, 0.95), smoothstep(-0.2, 0.6, direction.y));
    return sky + 2.5 * smoothstep(0.85, 0.95, dot(direction, normalize(float3(1, 0.4, -0.2))));
}

// 1 on the lines of the lattice and 0 between them, with an edge about a pixel wide.
float Inlay(float2 uv)
{
    float2 diagonal = Cells * float2(uv.x + uv.y, uv.x - uv.y);
    float2 away = abs(frac(diagonal) - 0.5);
    float2 covered = saturate((InlayWidth - away) / max(fwidth(diagonal), 1e-4) + 0.5);
    return max(covered.x, covered.y);
}

float4 Shade(Surface surface) : COLOR
{
    float3 normal = normalize(surface.normal);
    float3 toEye = normalize(Eye - surface.position);
    float3 toLight = normalize(Light - surface.position);
    float diffuse = saturate(dot(normal, toLight));
    float highlight = saturate(dot(normal, normalize(toEye + toLight)));
    float fresnel = 0.04 + 0.96 * pow(1 - saturate(dot(normal, toEye)), 5);
    float3 mirrored = Studio(reflect(-toEye, normal));

    float3 pigment = Lacquer * (diffuse + 0.25 * Studio(normal));
    float3 lacquer = lerp(pigment, mirrored, fresnel) + 2 * pow(highlight, 300);
    float3 metal = Metal * (0.6 * mirrored + 0.5 * diffuse + 2 * pow(highlight, 40));
    float3 colour = lerp(lacquer, metal, Inlay(surface.uv));
    return float4(pow(1 - exp(-1.3 * colour), 1 / 2.2), 1);
}

technique Inlaid
{
    pass Only
    {
        VertexShader = compile vs_3_0 Place();
        PixelShader = compile ps_3_0 Shade();
    }
}
