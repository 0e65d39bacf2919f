// A soap bubble in shader assembly. The film's colour comes from its thickness along the line of sight.
// The far side is blended first, and then the near side.
//
//     fxnine preview samples/effects/bubble.fx

float4x4 WorldView : WorldView;
float4x4 WorldViewProjection : WorldViewProjection;
float Time : Time;

float3 Tint < string UIWidget = "Color"; > = { 1, 1, 1 };
float Thickness < string UIWidget = "Slider"; float UIMin = 0; float UIMax = 4; > = 0.9;
float Swirl < string UIWidget = "Slider"; float UIMin = 0; float UIMax = 2; > = 0.6;

// The matrices arrive a column to a register.
VertexShader Place = asm
{
    vs_2_0
    dcl_position v0
    dcl_normal v1

    m4x4 oPos, v0, c0
    m3x3 oT0.xyz, v1, c4            // the normal, as the camera sees it
    mov oT1, v0
};

PixelShader Film = asm
{
    ps_2_0
    def c2, 0.5, 1, 2, -1
    def c3, 1, 1.22, 1.45, 0        // how fast red, green and blue go in and out of phase
    def c4, -0.42, 0.52, -0.744, 400 // a lamp's half vector, and the sharpness of its glint
    def c5, 3, 2, 0.09, 0.6
    dcl t0.xyz
    dcl t1.xyz

    nrm r0.xyz, t0
    abs r0.w, r0.z                  // 1 facing us, and 0 at the edge

    add r1.xyz, t1.yzxw, c0.z       // one wave bends another, and they drift with time
    frc r1.xyz, r1
    mul r1.xyz, r1, c2.z
    add r1.xyz, r1, c2.w
    abs r2.xyz, r1
    mad r2.xyz, r2, -r1, r1
    mad r1.w, r2.z, c5.w, t1.y
    add r1.w, r1.w, r2.y
    mul r1.w, r1.w, c0.y
    mad r1.w, r0.w, c0.x, r1.w
    add r1.w, r1.w, c5.y            // the length of the light's path in the film

    mul r1.xyz, r1.w, c3            // each colour rises and falls with it, as a rounded triangle wave
    frc r1.xyz, r1
    mul r1.xyz, r1, c2.z
    add r1.xyz, r1, c2.w
    mul r2.xyz, r1, r1
    abs r1.xyz, r1
    mad r1.xyz, r1, -c5.y, c5.x
    mad r1.xyz, r1, r2, c5.w

    sub r2.w, c2.y, r0.w            // more is reflected towards the edge
    mul r2.w, r2.w, r2.w
    mad r2.w, r2.w, c5.w, c5.z
    mul r1.xyz, r1, r2.w
    mul r1.xyz, r1, c1

    dp3 r3.w, r0, c4                // pow ignores the sign, so the far side glints too
    pow r0.w, r3.w, c4.w
    add r1.xyz, r1, r0.w
    mov r1.w, r2.w
    mov oC0, r1
};

technique Assembly
{
    pass Far
    {
        VertexShaderConstant4[0] = <WorldViewProjection>;
        VertexShaderConstant4[4] = <WorldView>;
        PixelShaderConstant1[0] = (float4(Thickness, Swirl, 0.1 * Time, 0));
        PixelShaderConstant1[1] = (float4(Tint, 1));
        VertexShader = <Place>;
        PixelShader = <Film>;
        AlphaBlendEnable = true;
        SrcBlend = One;
        DestBlend = InvSrcAlpha;
        ZWriteEnable = false;
        CullMode = CW;
    }
    // It keeps every other state of the pass before it.
    pass Near
    {
        CullMode = CCW;
    }
}
