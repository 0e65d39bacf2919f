static const float weights[3] = { 0.25, 0.5, 0.25 };
static float total;

bool advance(inout float x, out float before) { before = x; x *= 2; return x < 100; }

float4 main(float4 v : TEXCOORD0) : COLOR {
    for (int i = 0; i < 3; i++) total += weights[i] * v[i];
    for (int j = 0; j < 4; j++) total -= weights[j];
    while (v.x < 4) v.x += 1;
    do { v.y -= 0.5; } while (v.y > 0);
    float before;
    do {
        if (v.w > 3) continue;
        v.w++;
    } while (advance(v.z, before));
    if (v.x > 5) v = -(-v);
    else if (v.x > 4) v = v.x - (v.y - v.z) * (v.w + 1);
    else discard;
    return v * total + before;
}

technique { pass { PixelShader = compile ps_3_0 main(); } }
