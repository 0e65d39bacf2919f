use super::*;

fn state(name: &str) -> State {
    State::from_name(name).unwrap()
}

#[test]
fn every_name_finds_its_state_in_any_case() {
    for &each in State::all() {
        assert_eq!(state(&each.name().to_uppercase()), each);
    }
    assert_eq!(State::from_name("DepthEnable"), None);
}

#[test]
fn states_are_in_the_order_of_fx_2_0() {
    let known = [(0, "ZEnable"), (103, "ColorOp"), (146, "VertexShader"), (164, "Texture"), (178, "Sampler")];
    for (number, name) in known {
        assert_eq!(State::all()[number], state(name));
    }
}

#[test]
fn values_are_named_with_or_without_their_prefix() {
    assert_eq!(state("SrcBlend").named_value("InvSrcAlpha"), Some(6));
    assert_eq!(state("SrcBlend").named_value("d3dblend_one"), Some(2));
    assert_eq!(state("SrcBlend").named_value("CLAMP"), None);
    assert_eq!(state("ColorWriteEnable").named_value("false"), Some(0));
    assert_eq!(state("Wrap3").named_value("D3DWRAPCOORD_3"), Some(8));
}

#[test]
fn values_print_as_effects_write_them() {
    assert_eq!(state("ColorArg1").format_value(0x13), "TFACTOR | COMPLEMENT");
    assert_eq!(state("ColorWriteEnable").format_value(5), "RED | BLUE");
    assert_eq!(state("CullMode").format_value(9), "9");
    assert_eq!(state("FogEnd").format_value(RenderState::FogEnd.default_value()), "1.0");
}

#[test]
fn samplers_have_two_ranges_of_indices() {
    let accepted = [0, 15, 16, 257, 260, 261].map(|index| State::Texture.accepts_index(index));
    assert_eq!(accepted, [true, true, false, true, true, false]);
}
