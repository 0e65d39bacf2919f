float4 tint = 1;
texture image;
sampler image_sampler = sampler_state { Texture = <image>; MinFilter = Point; MagFilter = Point; };

void place(inout float4 position : POSITION, out float2 uv : TEXCOORD0) {
    uv = position.xy * float2(0.5, -0.5) + 0.5;
}

float4 textured(float2 uv : TEXCOORD0) : COLOR { return tex2D(image_sampler, uv) * tint; }
float4 plain() : COLOR { return tint; }

technique Textured {
    pass {
        ZEnable = false;
        CullMode = None;
        VertexShader = compile vs_2_0 place();
        PixelShader = compile ps_2_0 textured();
    }
}

technique Plain {
    pass { VertexShader = compile vs_2_0 place(); PixelShader = compile ps_2_0 plain(); }
    pass { AlphaBlendEnable = true; AlphaTestEnable = true; AlphaFunc = Greater; }
}
