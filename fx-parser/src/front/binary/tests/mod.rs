mod build;
mod preshader;
mod xnb;

use build::{
    NONE, Pool, blob, bytes, comment, instruction, pixel_shader, preshader, sample_effect, table, text,
};

use crate::binary::ConstantTable;
use crate::ir::{Effect, Majority, ObjectValue, RegisterSet, Registers, Shader, StateValue};
use crate::{CompileOptions, compile};

fn load(file: &[u8]) -> Result<Effect, String> {
    let compiled = compile(file, "test.fxb", &CompileOptions::new());
    compiled.map(crate::Compiled::into_effect).map_err(|errors| errors.to_string())
}

#[track_caller]
fn assert_refused(file: &[u8], cause: &str) {
    let error = load(file).unwrap_err();
    assert!(error.contains("test.fxb: ") && error.contains("at byte 0x") && error.contains(cause), "{error}");
}

/// Changes each byte in turn. What still loads must be fit to run.
fn damage(file: &[u8]) {
    for (position, byte) in (0..file.len()).flat_map(|position| [(position, 0xFF), (position, 2)]) {
        let mut file = file.to_vec();
        file[position] = byte;
        let Some(Ok(effect)) = super::read_effect(&file) else { continue };
        for (program, _) in effect.shaders.as_slice().iter().flat_map(|shader| &shader.preshader) {
            program.validate().unwrap();
        }
    }
    assert!((8..file.len()).all(|len| load(&file[..len]).is_err()));
}

#[test]
fn parameters_keep_their_types_values_and_annotations() {
    let effect = load(&sample_effect()).unwrap();
    let [lights, samplers, picture, shaders, _] = effect.parameters.as_slice() else { panic!() };
    assert_eq!((&*lights.name, lights.shared, samplers.shared), ("lights", true, false));
    assert_eq!(lights.ty.innermost().members()[0].ty.to_string(), "float2");
    let [one, two, three, four] = [1.0, 2.0, 3.0, 4.0].map(f32::to_bits);
    assert_eq!(lights.value.numbers, [one, two, 0, three, four, 1]);
    assert_eq!(lights.annotations[0].value.objects, [ObjectValue::String("Lamps".into())]);
    assert_eq!([&samplers.ty, &picture.ty].map(ToString::to_string), ["sampler2D[2]", "texture2D"]);
    let [ObjectValue::Sampler(first), ObjectValue::Sampler(second)] = &samplers.value.objects[..] else {
        panic!()
    };
    assert_eq!(first[..], [crate::parse_state("AddressU = Clamp").unwrap()]);
    assert!(matches!(&second[0].value, StateValue::Parameter(part) if part.parameter.index() == 2));
    let [ObjectValue::Shader(Some(shader)), ObjectValue::Shader(None)] = shaders.value.objects[..] else {
        panic!()
    };
    let outputs = &effect.shaders[shader].preshader.as_ref().unwrap().1;
    assert_eq!(outputs[..], [Registers { set: RegisterSet::Float, start: 0, count: 1 }]);
}

#[test]
fn states_take_constants_references_expressions_and_selectors() {
    let effect = load(&sample_effect()).unwrap();
    let pass = &effect.techniques[0].passes[0];
    assert_eq!((effect.techniques[0].name.as_deref(), &pass.name), (Some("Main"), &None));
    let names: Vec<_> = pass.states.iter().map(|each| each.state.name()).collect();
    assert_eq!(names, ["LightPosition", "FogStart", "FogEnd", "PixelShader", "VertexShader"]);
    assert_eq!(pass.states[0], crate::parse_state("LightPosition[2] = {4.0, 5.0, 6.0}").unwrap());
    assert!(matches!(&pass.states[1].value, StateValue::Parameter(part) if part.first_number == 5));
    assert!(
        matches!(&pass.states[2].value, StateValue::Expression(code) if &*code.constants[0].name == "pick")
    );
    assert!(matches!(&pass.states[3].value, StateValue::Element { array, .. } if array.index() == 3));
    assert_eq!(pass.states[4].value, StateValue::Null);
}

#[test]
fn a_constant_table_names_all_the_registers() {
    let code = pixel_shader(&table(&[
        ("bones", [2, 4, 3], [3, 3, 4, 4, 8]),
        ("flags", [0, 1, 2], [2, 1, 2, 3, 1]),
        ("steps", [1, 0, 1], [0, 2, 1, 1, 1]),
        ("layers+picture", [3, 2, 2], [4, 14, 1, 1, 3]),
    ]));
    let shader = Shader::from_bytecode(&code).unwrap();
    let constants = shader.program.constants.iter();
    let found: Vec<_> = constants.map(|each| (each.ty.to_string(), each.majority, each.registers)).collect();
    let entry =
        |ty: &str, majority, set, start, count| (ty.to_owned(), majority, Registers { set, start, count });
    let expected = [
        entry("float4x4[8]", Majority::Column, RegisterSet::Float, 4, 3),
        entry("bool2x3", Majority::Row, RegisterSet::Bool, 1, 2),
        entry("int", Majority::Column, RegisterSet::Int, 0, 1),
    ];
    assert_eq!(found, expected);
    let last = shader.samplers.last().unwrap();
    assert_eq!(
        (&*last.name, last.texture.as_deref(), last.element, last.slot),
        ("layers", Some("picture"), 1, 3)
    );
    let table = ConstantTable::from_bytecode(&code).unwrap();
    assert_eq!(table.defaults().nth(1), Some((expected[1].2, &[1, 2][..])));
}

#[test]
fn a_table_whose_struct_holds_itself_is_refused() {
    let body = [28, 0, 0, 1, 20, 0, 2, 1, 40, 0, 5, 0, 1 << 16, 56, 0, 40];
    let error = Shader::from_bytecode(&pixel_shader(&comment(b"CTAB", &body))).unwrap_err();
    assert_eq!(error.to_string(), "at byte 0x34: structs nest more than 64 deep, or in a loop");
}

#[test]
fn offsets_and_counts_are_bounded() {
    assert_refused(&bytes(&[0xFEFF_0901, 0x1000]), "0x1000 points past the end");
    assert_refused(&Pool::default().effect(&[&[NONE, 0, 0, 0]]), "cut short");
    for (kind, len, rest, copies) in [([0, 5], NONE, &[0][..], 1), ([3, 2], 1000, &[4, 4], 1000)] {
        let mut pool = Pool(vec![0]);
        let record = [pool.declare(kind, "big", len, rest, &[0; 16_000]), vec![0, 0]].concat();
        assert_refused(
            &pool.effect(&[&[copies, 0, 0, 0], &record.repeat(copies as usize), &[0, 0]]),
            "far more",
        );
    }
}

#[test]
fn what_takes_more_memory_than_file_counts_for_more() {
    // Textures, which all have one list for their value.
    let mut pool = Pool(vec![0]);
    let record = [pool.declare([5, 4], "big", 4096, &[], &[0; 4096]), vec![0, 0]].concat();
    assert_refused(&pool.effect(&[&[16, 0, 0, 0], &record.repeat(16), &[0, 0]]), "far more");

    // A state of many numbers, one whose last number is far off, and one of many indexed reads.
    let far = instruction(0x100, 1, &[&[0, 1, 0], &[0, 4, 16_000]]);
    let indexed = instruction(0x100, 16, &[&[1, 7, 0, 7, 0], &[0, 7, 0]]);
    for (len, code) in [(16_000, vec![]), (0, vec![far]), (0, vec![indexed; 100])] {
        let mut pool = Pool(vec![0]);
        let state = [vec![18, 0], pool.declare([3, 2], "", len, &[1, 1], &[0; 16_000])].concat();
        let code = blob(&preshader(&[], &[], &code));
        let values = Vec::from_iter((0..8).flat_map(|at| [&[0, 0, NONE, at, 0], &code[..]].concat()));
        let file = pool.effect(&[&[0, 1, 0, 0, 0, 0, 1, 0, 0, 8], &state.repeat(8), &[0, 8], &values]);
        assert_refused(&file, "far more");
    }
}

#[test]
fn seeking_a_field_counts_against_the_budget() {
    let mut pool = Pool(vec![0]);
    let field = [pool.head(3, 0, "x", 0), vec![1, 1]].concat();
    let wide = pool.declare([0, 5], "wide", 0, &[vec![2000], field.repeat(2000)].concat(), &[0; 2000]);
    let name = blob(&text("wide.x"));
    let values = Vec::from_iter((0..2000).flat_map(|at| [&[0, 0, NONE, at, 1], &name[..]].concat()));
    let (pass, states) = ([0, 0, 1, 0, 0, 2000], [18, 0, 0, 0].repeat(2000));
    let file = pool.effect(&[&[1, 1, 0, 0], &wide, &[0, 0], &pass, &states, &[0, 2000], &values]);
    assert_refused(&file, "far more");
}

#[test]
fn a_shader_that_many_name_is_read_once() {
    let mut pool = Pool(vec![0]);
    let shaders = pool.declare([15, 4], "shaders", 3, &[], &[1; 3]);
    let file = pool.effect(&[&[1, 0, 0, 2], &shaders, &[0, 0], &[1, 0, 1], &blob(&pixel_shader(&[]))]);
    assert_eq!(load(&file).unwrap().shaders.len(), 1);
}

#[test]
fn damage_never_panics() {
    damage(&sample_effect());
}

#[test]
fn other_formats_are_refused_by_name() {
    let dxbc = |chunk: &[u8]| [&b"DXBC"[..], &[7; 16], &[1, 0, 0, 0], chunk].concat();
    assert_refused(b"MGFX\x0A\x00....", "MonoGame");
    assert_refused(&dxbc(b"FX10....\x01\x10\xFF\xFE"), "fx_4_0");
    assert_refused(&dxbc(b"FX10....\x11\x10\xFF\xFE"), "fx_4_1");
    assert_refused(&dxbc(b"SHDR"), "DXBC");
    assert_refused(&bytes(&[0xFEFF_2001, 0]), "fx_5_0");
    assert_refused(&bytes(&[0x0109_FFFE, 0]), "Xbox 360");
    assert_refused(&bytes(&pixel_shader(&[])), "a single pixel shader");
}
