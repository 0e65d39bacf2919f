use fx_runtime::{Address, Device, Filter, Pool, SamplerState};

use crate::{open, texture};

fn address(device: &Device, sampler: u32) -> Address {
    Address::from_bits(device.sampler_state(sampler, SamplerState::AddressU).unwrap()).unwrap()
}

#[test]
fn a_sampler_goes_to_the_registers_that_read_it() {
    let (device, mut effect) = open(
        "texture picture; float filter = 1;
        sampler s : register(s3) = sampler_state { Texture = <picture>; AddressU = CLAMP; MinFilter = (filter); };
        float4 Lift(float4 p : POSITION) : POSITION { return tex2Dlod(s, p); }
        float4 Shade() : COLOR { return tex2D(s, 0.5); }
        technique { pass {
            VertexShader = compile vs_3_0 Lift(); PixelShader = compile ps_3_0 Shade(); Sampler[5] = <s>;
        } }",
    );
    let picture = texture(&device, Pool::Managed);
    device.set_sampler_state(5, SamplerState::AddressU, Address::Mirror).unwrap();
    effect.set_texture("picture", Some(&picture)).unwrap();
    effect.set_float("filter", 2.0).unwrap();
    effect.commit_changes().unwrap();
    for sampler in [3, 5, 260] {
        assert_eq!(device.texture(sampler).unwrap().as_ref(), Some(&picture));
        assert_eq!(device.sampler_state(sampler, SamplerState::MinFilter).unwrap(), Filter::Linear as u32);
    }
    assert_eq!([3, 5, 260].map(|it| address(&device, it)), [Address::Clamp, Address::Mirror, Address::Clamp]);
    effect.end().unwrap();
    assert_eq!((device.texture(260).unwrap(), address(&device, 260)), (None, Address::Wrap));
}

#[test]
fn a_sampler_with_no_texture_leaves_that_of_the_device() {
    let (device, mut effect) = open(
        "sampler s[2] : register(s0) = { sampler_state { AddressU = CLAMP; }, sampler_state { AddressU = MIRROR; } };
        float4 Shade() : COLOR { return tex2D(s[0], 0.5) + tex2D(s[1], 0.5); }
        technique { pass { PixelShader = compile ps_2_0 Shade(); } }",
    );
    assert_eq!([0, 1].map(|it| address(&device, it)), [Address::Clamp, Address::Mirror]);
    let picture = texture(&device, Pool::Managed);
    device.set_texture(0, Some(&picture)).unwrap();
    effect.end_pass().unwrap();
    effect.begin_pass(0).unwrap();
    effect.end().unwrap();
    assert_eq!(device.texture(0).unwrap(), Some(picture));
}

#[test]
fn the_texture_that_is_sampled_replaces_that_of_the_sampler() {
    let (device, mut effect) = open(
        "Texture2D used; Texture2D unused;
        sampler s : register(s0) = sampler_state { Texture = <unused>; AddressU = CLAMP; };
        float4 Shade() : COLOR { return used.Sample(s, float2(0, 0)); }
        technique { pass { PixelShader = compile ps_2_0 Shade(); } }",
    );
    let used = texture(&device, Pool::Managed);
    for (name, texture) in [("used", &used), ("unused", &texture(&device, Pool::Managed))] {
        effect.set_texture(name, Some(texture)).unwrap();
        effect.commit_changes().unwrap();
    }
    assert_eq!((device.texture(0).unwrap(), address(&device, 0)), (Some(used), Address::Clamp));
}
