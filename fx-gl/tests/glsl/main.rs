//! Snapshots of the GLSL for the effects in this folder.

use std::path::Path;

use fx_gl::glsl::{Dialect, Error, Translation, translate};
use fx_parser::CompileOptions;
use fx_parser::ir::{BinaryOp, Shader, Stage, Statement};

fn shaders(name: &str) -> [Option<Shader>; 2] {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/glsl/{name}.fx"));
    let compiled = fx_parser::compile_file(path, &CompileOptions::default());
    let effect = compiled.unwrap_or_else(|errors| panic!("{errors}")).into_effect();
    [Stage::Vertex, Stage::Pixel].map(|stage| {
        let mut shaders = effect.shaders.as_slice().iter().map(|entry| &*entry.shader);
        shaders.find(|shader| shader.profile.stage() == stage).cloned()
    })
}

fn glsl(name: &str, dialect: Dialect) -> Translation {
    let [vertex, pixel] = shaders(name);
    translate(vertex.as_ref(), pixel.as_ref(), dialect).unwrap()
}

#[test]
fn registers_are_read_in_place() {
    insta::assert_snapshot!(glsl("skinning", Dialect::Glsl330).vertex());
}

#[test]
fn the_embedded_dialect_states_precisions() {
    insta::assert_snapshot!(glsl("skinning", Dialect::Essl300).fragment());
}

#[test]
fn loops_and_branches_keep_their_shape() {
    insta::assert_snapshot!(glsl("control_flow", Dialect::Glsl330).fragment());
}

#[test]
fn what_glsl_lacks_or_reserves_is_worked_around() {
    insta::assert_snapshot!(glsl("types_and_names", Dialect::Glsl330).fragment());
}

/// Translates a shader that holds a sum of this height, whose right operands may be its left ones.
fn translate_sum(height: usize, doubling: bool) -> Result<Translation, Error> {
    let [_, Some(mut shader)] = shaders("skinning") else { panic!("no pixel shader") };
    let module = &mut shader.program.module;
    let one = module.float(1.0);
    let sum =
        (0..height).fold(one, |sum, _| module.binary(BinaryOp::Add, sum, if doubling { sum } else { one }));
    let variable = module.add_variable("sum", module.ty(sum).clone(), fx_parser::ir::Space::Local);
    module.functions[shader.program.entry].body.insert(0, Statement::Declare { variable, value: Some(sum) });
    translate(None, Some(&shader), Dialect::Glsl330)
}

#[test]
fn expressions_are_bounded_in_height_and_size() {
    assert_eq!(translate_sum(512, false).unwrap().fragment().matches(" + 1.0").count(), 512);
    assert!(matches!(translate_sum(513, false), Err(Error::TooLarge { limit: 512, .. })));
    assert!(matches!(translate_sum(100, true), Err(Error::TooLarge { what: "operations", .. })));
}

#[test]
fn a_counter_is_declared_in_its_loop_unless_it_is_read_afterwards() {
    let source = "
        float k;
        float4 Paint() : COLOR {
            float sum = 0;
            for (int inside = 0; inside < k; inside++) sum += inside;
            for (int outside = 0; outside < k; outside++) sum += 2;
            return sum + outside;
        }
        technique { pass { PixelShader = compile ps_3_0 Paint(); } }";
    let compiled = fx_parser::compile(source.as_bytes(), "loops.fx", &CompileOptions::new()).unwrap();
    let shader = &compiled.effect().shaders.as_slice()[0].shader;
    let glsl = translate(None, Some(shader), Dialect::Glsl330).unwrap();
    assert!(glsl.fragment().contains("for (int inside = 0; "), "{}", glsl.fragment());
    assert!(glsl.fragment().contains("for (; float(outside) < "), "{}", glsl.fragment());
}
