//! Samplers as values, alone and in structs.

use crate::{check_with, compile, with_main};

const MAP: &str = "sampler2D first, second; struct Map { float gain; sampler2D map; float2 shift; };";

/// The samplers that the pixel shader reads.
fn samplers(declarations: &str, body: &str) -> Vec<String> {
    let effect = compile(&with_main(&format!("{MAP} {declarations}"), body))
        .unwrap_or_else(|errors| panic!("{errors}"));
    effect.shaders.as_slice()[1].shader.samplers.iter().map(|entry| entry.name.to_string()).collect()
}

#[test]
fn the_numbers_beside_a_sampler_keep_their_values() {
    let declarations = format!(
        "{MAP} static const Map fixed = {{ 2, first, one, 4 }};
        Map doubled(Map m) {{ m.shift *= 2; return m; }}
        void raise(inout Map m) {{ m.gain += 1; m.map = second; }}"
    );
    check_with(
        &declarations,
        "Map all[] = { fixed, doubled(fixed) }; raise(all[1]); return float4(all[0].gain, all[1].gain, all[1].shift);",
        [2.0, 3.0, 2.0, 8.0],
    );
}

#[test]
fn a_sampler_is_followed_through_structs() {
    let read = "float4 read(Map m) { return m.gain * tex2D(m.map, m.shift); }";
    let fixed = format!("{read} static const Map fixed = {{ one, second, 0, 0 }};");
    assert_eq!(samplers(&fixed, "return read(fixed);"), ["second"]);
    assert_eq!(samplers(&fixed, "Map m = fixed; m.map = first; return read(m);"), ["first"]);
    assert_eq!(
        samplers(read, "Map a = {1, first, 0, 0}, b = {1, second, 0, 0}; return read(one ? a : b);"),
        ["first", "second"]
    );
    let nested = format!(
        "{read} struct Two {{ Map a, b; }}; void fill(out Two t) {{ t.a.map = first; t.b.map = second; }}"
    );
    assert_eq!(samplers(&nested, "Two t; fill(t); t.b.gain = one; return read(t.b);"), ["second"]);
}

#[test]
fn a_struct_can_pair_a_texture_with_a_sampler() {
    let pair = "Texture2D picture; struct Pair { SamplerState how; Texture2D what; };
        float4 read(Pair p) { return p.what.Sample(p.how, one); }";
    assert_eq!(samplers(pair, "Pair p = { second, picture }; return read(p);"), ["second"]);
}

#[test]
fn structs_with_samplers_convert_value_by_value() {
    let others = "struct Same { float a; sampler b; float c[2]; }; struct Less { int a; sampler b; };";
    check_with(
        &format!("{MAP} {others}"),
        "Map m = { 2.5 * one, first, 3, 4 }; Same same = m; Less less = (Less)m; return float4(same.a, same.c, less.a);",
        [2.5, 3.0, 4.0, 2.0],
    );
    assert_eq!(samplers(others, "Map m = { 1, second, 0, 0 }; return tex2D(((Less)m).b, one);"), ["second"]);
}

#[test]
fn a_shader_can_give_a_global_sampler_another_value() {
    let declarations = "static sampler2D chosen; float4 read() { return tex2D(chosen, one); }";
    assert_eq!(samplers(declarations, "chosen = second; return read();"), ["second"]);
}

#[test]
fn a_static_struct_that_makes_its_own_sampler_is_a_parameter() {
    for (sampler, is_parameter) in [("NULL", true), ("0", true), ("sampler_state {}", true), ("first", false)]
    {
        let effect =
            compile(&with_main(&format!("{MAP} static Map m = {{ 1, {sampler}, 2, 3 }};"), "return 0;"))
                .unwrap();
        assert_eq!(effect.parameters.as_slice().iter().any(|it| &*it.name == "m"), is_parameter, "{sampler}");
    }
}
