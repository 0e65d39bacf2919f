//! Short effects that ask for much work.

use fx_runtime::{BeginFlags, CompileOptions, Device, Effect, RenderState, Result};

use crate::{assert_fails, load};

/// Each pass takes some 20 steps for each of `Rounds`.
fn costly_passes(count: usize) -> String {
    let passes: String = (0..count).map(|n| format!("pass {{ AlphaRef = Count(Rounds) + {n}; }}")).collect();
    format!(
        "int Rounds; int Count(int rounds) {{ int i = 0; while (i < rounds) i++; return i; }}
        technique {{ {passes} }}"
    )
}

fn frame(effect: &mut Effect, rounds: i32) -> Result<()> {
    effect.set_int("Rounds", rounds)?;
    for pass in 0..effect.begin(BeginFlags::DONOTSAVESTATE)? {
        effect.begin_pass(pass)?;
        effect.end_pass()?;
    }
    effect.end()
}

#[test]
fn the_expressions_of_all_passes_share_one_allowance() {
    let (device, mut effect) = load(&costly_passes(100));
    assert_fails(frame(&mut effect, 10_000), "too many steps, over 4194304 together");
    frame(&mut effect, 5).unwrap();
    assert_eq!(device.render_state(RenderState::AlphaRef), 5 + 99);
}

#[test]
fn the_allowance_is_not_used_up_by_frames() {
    let (device, mut effect) = load(&costly_passes(1));
    (100_000..100_005).try_for_each(|rounds| frame(&mut effect, rounds)).unwrap();
    assert_eq!(device.render_state(RenderState::AlphaRef), 100_004);
}

#[test]
fn an_endless_expression_is_not_run_again_for_each_technique() {
    let technique = "technique { pass { PointSize = Endless(Size); } }";
    let endless = "float Size = 1; float Endless(float x) { while (x > 0) x += 1; return x; }";
    let (_, mut effect) = load(&(endless.to_owned() + &technique.repeat(3)));
    let techniques: Vec<_> = effect.techniques().collect();
    assert_fails(effect.validate_technique(techniques[0]), "a loop may never end");
    assert_fails(effect.validate_technique(techniques[1]), "together");
    effect.set_float("Size", 0.0).unwrap();
    assert_eq!(effect.find_next_valid_technique(None).unwrap(), Some(techniques[0]));
}

#[test]
fn states_cannot_multiply_a_large_parameter() {
    let device = Device::null(1, 1).unwrap();
    for state in ["VertexShaderConstant[0] = <Table>;", "PointSize = Table[Row][0][0];"] {
        let source = format!("float4x4 Table[4096]; int Row; technique {{ pass {{ {state} }} }}");
        let compiled = fx_parser::compile(source.as_bytes(), "table.fx", &CompileOptions::new()).unwrap();
        // Repeated here, as a compiled file could have it, since the compiler has a limit of its own.
        let mut ir = compiled.into_effect();
        let states = &mut ir.techniques[0].passes[0].states;
        *states = vec![states[0].clone(); 40];
        assert_fails(Effect::new(&device, ir), "read too many numbers");
    }
}
