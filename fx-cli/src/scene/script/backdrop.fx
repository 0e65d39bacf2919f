// The scene that a post-process is given, and the copy of a picture to the screen.

float4x4 World;
float4x4 ViewProjection;
float3 Eye;
float3 Paint;
float3 SecondPaint;
float2 Squares;
float Gloss;
float3 Glow;
texture Picture;

static const float3 ToLight = normalize(float3(-0.45, 0.8, -0.55));

struct Surface {
    float4 clip : POSITION;
    float2 uv : TEXCOORD0;
    float3 normal : TEXCOORD1;
    float3 position : TEXCOORD2;
    float4 projected : TEXCOORD3;
};

Surface Place(float4 position : POSITION, float3 normal : NORMAL, float2 uv : TEXCOORD0) {
    Surface surface;
    float4 world = mul(position, World);
    surface.clip = surface.projected = mul(world, ViewProjection);
    surface.uv = uv;
    surface.normal = mul(normal, (float3x3)World);
    surface.position = world.xyz;
    return surface;
}

// 0 or 1 by turns, averaged over the pixel.
float Chequer(float2 at) {
    float2 width = fwidth(at) + 0.001;
    float2 wave = 2 * (abs(frac((at - width / 2) / 2) - 0.5) - abs(frac((at + width / 2) / 2) - 0.5)) / width;
    return 0.5 - 0.5 * wave.x * wave.y;
}

// Highlights go well past 1, for floating-point targets.
float4 Shade(Surface surface) : COLOR {
    float3 normal = normalize(surface.normal);
    float3 toEye = normalize(Eye - surface.position);
    float3 paint = lerp(Paint, SecondPaint, Chequer(surface.uv * Squares));
    float3 sky = lerp(float3(0.42, 0.38, 0.35), float3(0.48, 0.52, 0.58), normal.y * 0.5 + 0.5);
    float3 light = sky + float3(0.65, 0.6, 0.52) * saturate(dot(normal, ToLight));
    float highlight = pow(saturate(dot(normal, normalize(toEye + ToLight))), 140);
    return float4(paint * light + 3 * Gloss * highlight + Glow, 1);
}

float4 ShowNormal(Surface surface) : COLOR {
    return float4(normalize(surface.normal), 1);
}

// As seen from the camera: z is the distance along its axis.
float4 ShowPosition(Surface surface) : COLOR {
    return float4(surface.projected.xyw, 1);
}

#define LAYER(Name, Shader) technique Name { pass { \
    VertexShader = compile vs_3_0 Place(); PixelShader = compile ps_3_0 Shader(); \
    ZEnable = true; ZWriteEnable = true; ZFunc = LessEqual; CullMode = CCW; AlphaBlendEnable = false; } }

LAYER(Color, Shade)
LAYER(Normal, ShowNormal)
LAYER(Position, ShowPosition)

sampler PictureSampler = sampler_state {
    Texture = <Picture>;
    MinFilter = Linear; MagFilter = Linear; MipFilter = Linear;
    AddressU = Clamp; AddressV = Clamp;
};

float4 Fetch(float2 uv : TEXCOORD0) : COLOR {
    return tex2D(PictureSampler, uv);
}

technique Copy {
    pass {
        VertexShader = NULL;
        PixelShader = compile ps_2_0 Fetch();
        ZEnable = false;
        CullMode = None;
        AlphaBlendEnable = false;
    }
}
