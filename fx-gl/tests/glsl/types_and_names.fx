struct sample_t { float2 input; float grid[2][2]; };
int2x2 gl_Table;
float my__scale;

float mix(float texture) { return texture % my__scale; }
float2 mix(float2 vec2) { return pow(vec2, my__scale) + pow(vec2, 2.2); }

float4 main(float4 fx_TEXCOORD0 : TEXCOORD0, float2 pixel : VPOS, float face : VFACE) : COLOR {
    sample_t filter = (sample_t)0;
    int2 index = (int2)fx_TEXCOORD0.xy / gl_Table[1] % 2;
    filter.grid[index.x][1] = mix(face);
    filter.input = mix(pixel);
    float2x2 m = (float2x2)fx_TEXCOORD0;
    bool2 both = index > 0 && filter.input < 1e-7;
    return float4(both ? index : -index, mul(m * m + 1, filter.input) / filter.grid[1][1]);
}

technique { pass { PixelShader = compile ps_3_0 main(); } }
