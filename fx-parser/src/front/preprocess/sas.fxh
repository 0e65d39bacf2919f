// The types of DirectX Standard Annotations and Semantics (DXSAS), for effects that bind to a host's
// camera and lights with `SasBindAddress`.

#pragma once

struct SasCamera
{
    float4x4 WorldToView;
    float4x4 Projection;
    float2 NearFarClipping;
};

struct SasAmbientLight
{
    float3 Color;
};

struct SasDirectionalLight
{
    float3 Color;
    float3 Direction;
};

struct SasPointLight
{
    float3 Color;
    float3 Position;
    float Range;
};

struct SasSpotLight
{
    float3 Color;
    float3 Position;
    float3 Direction;
    float Range;
    // The inner and outer angles of the cone, in radians.
    float Theta;
    float Phi;
};

// Depths must not be blended, nor repeat beyond the edge of the map.
#define shadow_sampler(map) sampler_state \
    { Texture = (map); MinFilter = Point; MagFilter = Point; MipFilter = None; AddressU = Clamp; AddressV = Clamp; }

// DXSAS has no bind addresses for inverses, so effects work them out. This uses cofactors, grouped
// as cross products of the rows' first three columns.
float4x4 inverse(float4x4 m)
{
    float3 top = cross(m[0].xyz, m[1].xyz);
    float3 bottom = cross(m[2].xyz, m[3].xyz);
    float3 topMixed = m[0].xyz * m[1].w - m[1].xyz * m[0].w;
    float3 bottomMixed = m[2].xyz * m[3].w - m[3].xyz * m[2].w;
    float4x4 cofactors = float4x4(
        cross(m[1].xyz, bottomMixed) + bottom * m[1].w, -dot(m[1].xyz, bottom),
        cross(bottomMixed, m[0].xyz) - bottom * m[0].w, dot(m[0].xyz, bottom),
        cross(m[3].xyz, topMixed) + top * m[3].w, -dot(m[3].xyz, top),
        cross(topMixed, m[2].xyz) - top * m[2].w, dot(m[2].xyz, top));
    return transpose(cofactors) * (1 / (dot(top, bottomMixed) + dot(bottom, topMixed)));
}
