use fx_parser::ir::{self, RegisterSet, Registers, StateValue};
use fx_runtime::Stage::{Pixel, Vertex};
use fx_runtime::{BeginFlags, Device, Effect, HResult, Light, RenderState, SamplerState};

use crate::{COUNTING, UNTOUCHED, load, open, registers, scribble};

/// An effect whose vertex shader returns `result`.
fn returning(parameters: &str, result: &str) -> String {
    format!(
        "{parameters}
        float4 Main(float4 p : POSITION) : POSITION {{ return {result}; }}
        technique {{ pass {{ VertexShader = compile vs_3_0 Main(); }} }}"
    )
}

#[test]
fn each_member_and_element_starts_a_padded_register() {
    let parameters = "struct S { float3 a; int b; }; S s[2] : register(c4) = {1, 2, 3, 4, 5, 6, 7, 8};";
    let (device, _effect) = open(&returning(parameters, "float4(s[0].a + s[1].a, s[0].b + s[1].b)"));
    let expected =
        [UNTOUCHED, [1., 2., 3., 0.], [4., 0., 0., 0.], [5., 6., 7., 0.], [8., 0., 0., 0.], UNTOUCHED];
    assert_eq!(registers(&device, Vertex, 3), expected);
}

#[test]
fn a_matrix_takes_a_register_for_each_column_unless_row_major() {
    let columns = [[1., 5., 9., 13.], [2., 6., 10., 14.], [3., 7., 11., 15.], [4., 8., 12., 16.]];
    let cases = [
        ("float4x4", "mul(p, m)", columns),
        ("row_major float4x4", "mul(p, m)", COUNTING),
        ("float4x3", "mul(p, m).xyzz", [columns[0], columns[1], columns[2], UNTOUCHED]),
        ("float3x2", "mul(p.xyz, m).xyxy", [[1., 5., 9., 0.], [2., 6., 10., 0.], UNTOUCHED, UNTOUCHED]),
        (
            "row_major float2x3",
            "mul(p.xy, m).xyzz",
            [[1., 2., 3., 0.], [5., 6., 7., 0.], UNTOUCHED, UNTOUCHED],
        ),
    ];
    for (ty, result, expected) in cases {
        let (device, mut effect) = open(&returning(&format!("{ty} m : register(c0);"), result));
        effect.set_matrix("m", &COUNTING).unwrap();
        effect.commit_changes().unwrap();
        assert_eq!(registers(&device, Vertex, 0), expected, "{ty}");
    }
}

#[test]
fn ints_and_bools_reach_their_own_registers() {
    let parameters = "int4 steps : register(i2) = {3, 1, 2, 0}; bool2 on : register(b5) = {false, true};";
    let (device, _effect) = open(&returning(parameters, "on.y ? p : steps"));
    let (mut ints, mut bools) = ([[0; 4]], [true; 3]);
    device.shader_constant_i(Vertex, 2, &mut ints).unwrap();
    device.shader_constant_b(Vertex, 5, &mut bools).unwrap();
    assert_eq!((ints, bools), ([[3, 1, 2, 0]], [false, true, false]));
}

#[test]
fn a_lone_int_becomes_a_loop_from_zero_in_steps_of_one() {
    let (device, _effect) = open(&returning("int count : register(i0) = 5;", "p * count"));
    let mut ints = [[9; 4]];
    device.shader_constant_i(Vertex, 0, &mut ints).unwrap();
    assert_eq!(ints, [[5, 0, 1, 0]]);
}

#[test]
fn a_commit_sends_whole_parameters_but_only_those_that_were_set() {
    let parameters =
        "float a : register(c0) = 1; float b[2] : register(c1) = {2, 3}; float c : register(c3);";
    let (device, mut effect) = open(&returning(parameters, "a + b[0] + b[1] + c"));
    scribble(&device);
    // The value that it has already is no change.
    effect.set_float("a", 1.0).unwrap();
    effect.set_float("b[1]", 4.0).unwrap();
    assert_eq!(registers(&device, Vertex, 0), [UNTOUCHED; 4]);
    effect.commit_changes().unwrap();
    assert_eq!(registers(&device, Vertex, 0), [UNTOUCHED, [2., 0., 0., 0.], [4., 0., 0., 0.], UNTOUCHED]);

    scribble(&device);
    effect.set_float_array("a", &[1.0]).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(registers(&device, Vertex, 0), [[1., 0., 0., 0.], UNTOUCHED]);
}

#[test]
fn a_preshader_runs_when_its_inputs_change() {
    let (device, compiled) = load(
        "float4 base = {1, 2, 3, 4}; float scale = 2; float other;
        float4 Main() : COLOR { return 0; }
        technique { pass { PixelShader = compile ps_2_0 Main(); MaterialDiffuse = (base * scale); } }",
    );
    // Source gives no preshaders, so the state's expression is made into one.
    let mut ir = ir::Effect::clone(compiled.ir());
    let state = ir.techniques[0].passes[0].states.pop().unwrap();
    let StateValue::Expression(program) = state.value else { panic!("{state:?} is no expression") };
    let shader = ir.shaders.handle(0).unwrap();
    ir.shaders[shader].preshader =
        Some((program, vec![Registers { set: RegisterSet::Float, start: 0, count: 1 }]));

    let mut effect = Effect::new(&device, ir).unwrap();
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
    assert_eq!(registers(&device, Pixel, 0), [[2., 4., 6., 8.]]);
    scribble(&device);
    effect.set_float("other", 1.0).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(registers(&device, Pixel, 0), [UNTOUCHED]);
    effect.set_float("scale", 3.0).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(registers(&device, Pixel, 0), [[3., 6., 9., 12.]]);
}

#[test]
fn constant_states_write_registers_up_to_the_last() {
    let (device, mut effect) = open(
        "float4x4 m; float2 v = {1, 2};
        technique { pass { VertexShaderConstant[254] = <m>; PixelShaderConstant1[3] = (v * 2); } }",
    );
    effect.set_matrix("m", &COUNTING).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(registers(&device, Vertex, 254), [[1., 5., 9., 13.], [2., 6., 10., 14.]]);
    assert_eq!(registers(&device, Pixel, 3), [[2., 4., 0., 0.], UNTOUCHED]);
    effect.end().unwrap();
    assert_eq!(registers(&device, Pixel, 3), [UNTOUCHED]);
}

#[test]
fn ir_that_contradicts_itself_is_refused() {
    let (device, sound) = load(&returning("float4 v;", "v"));
    let faults: [fn(&mut ir::Effect); 4] = [
        |ir| ir.parameters = Default::default(),
        |ir| ir.shaders = Default::default(),
        |ir| ir.techniques[0].passes[0].states[0].index = 1,
        |ir| {
            let parameter = ir.parameters.handle(0).unwrap();
            ir.parameters[parameter].value.numbers.pop();
        },
    ];
    for fault in faults {
        let mut ir = ir::Effect::clone(sound.ir());
        fault(&mut ir);
        assert_eq!(Effect::new(&device, ir).unwrap_err().hresult(), HResult::InvalidData);
    }
}

#[test]
fn bools_are_cut_at_the_count_of_the_table() {
    let parameters = "row_major bool2x3 m : register(b0) = {1, 0, 1, 0, 1, 1};";
    let (device, compiled) = load(&returning(parameters, "m[1][1] ? p : 0"));
    let mut ir = ir::Effect::clone(compiled.ir());
    let shader = ir.shaders.handle(0).unwrap();
    std::sync::Arc::make_mut(&mut ir.shaders[shader].shader).program.constants[0].registers.count = 5;
    let mut effect = Effect::new(&device, ir).unwrap();
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
    let mut bools = [true; 6];
    device.shader_constant_b(Vertex, 0, &mut bools).unwrap();
    assert_eq!(bools, [true, false, true, false, true, false]);
}

#[test]
fn a_computed_state_takes_the_kind_of_the_state() {
    let (device, _effect) = open(
        "float one = 1; int two = 2;
        technique { pass { MinFilter[0] = (one + 2.0); FogDensity = (two + 1); } }",
    );
    assert_eq!(device.sampler_state(0, SamplerState::MinFilter).unwrap(), 3);
    assert_eq!(device.render_state(RenderState::FogDensity), 3_f32.to_bits());
}

// Direct3D leaves garbage beside a scalar.
#[test]
fn a_constant_state_fills_as_many_registers_as_it_has_values_for() {
    let (device, _effect) = open(
        "technique { pass { VertexShaderConstant[0] = 2.0; VertexShaderConstant4[2] = {1, 2, 3, 4, 5, 6, 7, 8, 9}; } }",
    );
    assert_eq!(registers(&device, Vertex, 0), [[2., 0., 0., 0.], UNTOUCHED]);
    assert_eq!(registers(&device, Vertex, 2), [COUNTING[0], COUNTING[1], [9., 0., 0., 0.], UNTOUCHED]);
}

#[test]
fn a_commit_sends_whole_lights_and_every_state_of_a_parameter() {
    let (device, mut effect) = open(
        "float range = 1; struct { int a; int b; } refs = {1, 2}; int other = 3;
        technique { pass {
            LightRange[0] = <range>; LightTheta[0] = 0.5; LightRange[1] = 9;
            AlphaRef = (refs.a); StencilRef = (refs.b); StencilMask = <other>;
        } }",
    );
    let states = [RenderState::AlphaRef, RenderState::StencilRef, RenderState::StencilMask];
    states.into_iter().for_each(|state| device.set_render_state(state, 0_u32));
    (0..2).for_each(|index| device.set_light(index, &Light::default()).unwrap());
    effect.set_float("range", 4.0).unwrap();
    effect.set_int("refs.a", 5).unwrap();
    effect.commit_changes().unwrap();
    let light = device.light(0).unwrap();
    assert_eq!((light.range, light.theta, device.light(1).unwrap()), (4.0, 0.5, Light::default()));
    assert_eq!(states.map(|state| device.render_state(state)), [5, 2, 0]);
}

#[test]
fn only_single_numbers_are_compared_before_they_count_as_a_change() {
    type Setter = fn(&mut Effect) -> fx_runtime::Result<()>;
    let cases: [(Setter, bool); 6] = [
        (|effect| effect.set_float("v[0]", 0.0), false),
        (|effect| effect.set_int("v[0]", 0), false),
        (|effect| effect.set_value("v", &[0; 4]), true),
        (|effect| effect.set_vector("v[0]", [0.0; 4]), true),
        (|effect| effect.set_vector_array("v", &[[0.0; 4]]), true),
        (|effect| effect.set_float_array("v", &[0.0]), true),
    ];
    let (device, mut effect) = open(&returning("float1 v[1] : register(c0);", "v[0].x"));
    for (index, (set, is_sent)) in cases.into_iter().enumerate() {
        scribble(&device);
        set(&mut effect).unwrap();
        effect.commit_changes().unwrap();
        assert_eq!(registers(&device, Vertex, 0) != [UNTOUCHED], is_sent, "case {index}");
    }
}

#[test]
fn a_commit_finds_each_change_among_many_parameters() -> fx_runtime::Result<()> {
    const COUNT: u32 = 130;
    let declarations: String = (0..COUNT).map(|it| format!("float4 p{it} : register(c{it});")).collect();
    let sum: String = (0..COUNT).map(|it| format!(" + p{it}")).collect();
    let source = format!(
        "{declarations} float4 Main(float4 v : POSITION) : POSITION {{ return v{sum}; }}
        technique {{ pass {{ VertexShader = compile vs_3_0 Main(); FogEnd = (p70.x); }} }}"
    );
    let device = Device::null(1, 1)?;
    let mut effect = Effect::from_memory(&device, source, &Default::default())?;
    effect.begin(BeginFlags::empty())?;
    effect.begin_pass(0)?;
    for index in 0..COUNT {
        let (value, mut register) = ([index as f32 + 1.0; 4], [[0.0; 4]]);
        effect.set_vector(&format!("p{index}"), value)?;
        effect.commit_changes()?;
        device.shader_constant_f(Vertex, index, &mut register)?;
        assert_eq!(register, [value]);
        assert_eq!(
            f32::from_bits(device.render_state(RenderState::FogEnd)),
            if index < 70 { 0.0 } else { 71.0 }
        );
    }
    Ok(())
}

#[test]
fn a_committed_value_also_serves_later_commits_and_passes() {
    let (device, mut effect) =
        open(&returning("float4x4 m : register(c0); bool b;", "b ? mul(p, m) : p.wzyx"));
    let mut matrix = COUNTING;
    // A NaN's payload and a zero's sign must survive the transposing.
    (matrix[0][1], matrix[0][2]) = (f32::from_bits(0x7FA0_0001), -0.0);
    let holds_matrix = || {
        let columns: [[f32; 4]; 4] = std::array::from_fn(|column| matrix.map(|row| row[column]));
        let bits = |registers: [[f32; 4]; 4]| registers.map(|register| register.map(f32::to_bits));
        bits(registers(&device, Vertex, 0)) == bits(columns)
    };
    effect.set_matrix("m", &matrix).unwrap();
    effect.commit_changes().unwrap();
    assert!(holds_matrix());

    effect.set_bool("b", true).unwrap();
    effect.commit_changes().unwrap();
    assert!(holds_matrix());

    effect.end_pass().unwrap();
    scribble(&device);
    effect.begin_pass(0).unwrap();
    assert!(holds_matrix());
}
