// Painted porcelain with no shaders: two lights and a material, a pattern in the first texture stage, and
// a reflection added by the second.
//
//     fxnine preview samples/effects/porcelain.fx

float4x4 World : World;
float4x4 View : View;
float4x4 Projection : Projection;

float4 Key < string UIWidget = "Color"; > = { 0.6, 0.56, 0.48, 1 };
float4 Fill < string UIWidget = "Color"; > = { 0.14, 0.2, 0.32, 1 };
float4 Glaze < string UIWidget = "Color"; > = { 1, 1, 1, 1 };
float Repeats < string UIWidget = "Slider"; float UIMin = 1; float UIMax = 12; float UIStep = 1; > = 5;
bool Lit = true;

// These two functions fill the textures when the effect loads. Nothing runs them while it draws.
float4 MakePattern(float2 uv : POSITION, float2 texel : PSIZE) : COLOR
{
    float2 at = uv - 0.5;
    float radius = length(at), petal = abs(cos(4 * atan2(at.y, at.x)));
    // The distance to the nearest paint, which is negative inside it.
    float flower = max(radius - 0.17 - 0.17 * petal, 0.075 - radius);
    float rings = min(abs(radius - 0.42) - 0.014, abs(length(abs(at) - 0.5) - 0.16) - 0.025);
    float away = min(min(flower, rings), min(radius - 0.045, length(abs(at) - 0.5) - 0.07));
    float3 cobalt = lerp(float3(0.03, 0.1, 0.45), float3(0.15, 0.35, 0.8), saturate(-9 * away));
    return float4(lerp(cobalt, 1, smoothstep(-texel.x, texel.x, away)), 1);
}

// What a mirror ball would show: a window at the upper left, and a sheen round the edge.
float4 MakeReflection(float2 uv : POSITION) : COLOR
{
    float3 normal = float3(2 * uv - 1, sqrt(saturate(1 - dot(2 * uv - 1, 2 * uv - 1))));
    float3 seen = reflect(float3(0, 0, -1), normal);
    float2 pane = abs(abs(seen.xy / max(seen.z + 0.4, 0.01) + float2(0.6, 0.62)) - 0.15);
    return float4(0.5 * smoothstep(0.14, 0.11, max(pane.x, pane.y)) + float3(0.2, 0.25, 0.3) * pow(1 - normal.z, 3), 1);
}

texture Pattern < string function = "MakePattern"; float2 Dimensions = { 128, 128 }; >;
texture Reflection < string function = "MakeReflection"; float2 Dimensions = { 192, 192 }; >;

technique FixedFunction
{
    pass Only
    {
        VertexShader = NULL;
        PixelShader = NULL;
        WorldTransform[0] = <World>;
        ViewTransform = <View>;
        ProjectionTransform = <Projection>;
        NormalizeNormals = true;

        Lighting = <Lit>;
        ColorVertex = false;
        Ambient = { 0.34, 0.37, 0.43, 1 };
        MaterialAmbient = <Glaze>;
        MaterialDiffuse = <Glaze>;
        LightEnable[0] = true;
        LightType[0] = Directional;
        LightDirection[0] = { 0.5, -0.6, 0.6 };
        LightDiffuse[0] = <Key>;
        LightEnable[1] = true;
        LightType[1] = Directional;
        LightDirection[1] = { -0.9, 0.3, 0.1 };
        LightDiffuse[1] = <Fill>;

        Texture[0] = <Pattern>;
        MinFilter[0] = Linear;
        MagFilter[0] = Linear;
        MipFilter[0] = Linear;
        TextureTransform[0] = (float4x4(2 * Repeats, 0, 0, 0,  0, Repeats, 0, 0,  0, 0, 1, 0,  0, 0, 0, 1));
        TextureTransformFlags[0] = Count2;
        ColorOp[0] = Modulate;
        ColorArg1[0] = Texture;
        ColorArg2[0] = Diffuse;

        // The normal, as the camera sees it, picks a place on the mirror ball.
        Texture[1] = <Reflection>;
        MinFilter[1] = Linear;
        MagFilter[1] = Linear;
        TexCoordIndex[1] = CameraSpaceNormal;
        TextureTransform[1] = (float4x4(0.49, 0, 0, 0,  0, -0.49, 0, 0,  0, 0, 1, 0,  0.5, 0.5, 0, 1));
        TextureTransformFlags[1] = Count2;
        ColorOp[1] = Add;
        ColorArg1[1] = Texture;
        ColorArg2[1] = Current;
    }
}
