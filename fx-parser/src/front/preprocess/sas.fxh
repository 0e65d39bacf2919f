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
