//! The texture stages.

use fx_parser::ir::Usage::{self, TexCoord};

use super::{Color, Element, PASS_POSITION, Scene, assert_near, gray};

const TEXEL: Color = [0.9, 0.6, 0.2, 0.3];
const DIFFUSE: Color = [0.7, 0.5, 0.4, 0.8];
const SPECULAR: Color = [0.1, 0.25, 0.5, 0.6];
const COLORS: &[Element<'_>] = &[(Usage::Color, 0, &DIFFUSE), (Usage::Color, 1, &SPECULAR)];

fn each(channel: impl Fn(usize) -> f32) -> Color {
    std::array::from_fn(|index| channel(index).clamp(0.0, 1.0))
}

/// Stage 1 works on its texture and the diffuse colour, after a stage that gives the specular colour.
#[test]
fn every_operation_follows_its_formula() {
    let scene = Scene::new(
        "ColorOp[0] = SELECTARG1; ColorArg1[0] = SPECULAR; AlphaArg1[0] = SPECULAR; TextureFactor = 0x66000000;
         ColorArg2[1] = DIFFUSE; AlphaArg2[1] = DIFFUSE;",
    );
    scene.bind(1, &[TEXEL]);
    type Formula = fn(f32, f32, f32) -> f32;
    let formulas: [(&str, Formula); 22] = [
        ("SELECTARG1", |_, a, _| a),
        ("SELECTARG2", |_, _, b| b),
        ("MODULATE", |_, a, b| a * b),
        ("MODULATE2X", |_, a, b| 2.0 * a * b),
        ("MODULATE4X", |_, a, b| 4.0 * a * b),
        ("ADD", |_, a, b| a + b),
        ("ADDSIGNED", |_, a, b| a + b - 0.5),
        ("ADDSIGNED2X", |_, a, b| 2.0 * (a + b) - 1.0),
        ("SUBTRACT", |_, a, b| a - b),
        ("ADDSMOOTH", |_, a, b| a + b - a * b),
        ("BLENDDIFFUSEALPHA", |_, a, b| 0.8 * a + 0.2 * b),
        ("BLENDTEXTUREALPHA", |_, a, b| 0.3 * a + 0.7 * b),
        ("BLENDFACTORALPHA", |_, a, b| 0.4 * a + 0.6 * b),
        ("BLENDCURRENTALPHA", |_, a, b| 0.6 * a + 0.4 * b),
        ("BLENDTEXTUREALPHAPM", |_, a, b| a + 0.7 * b),
        ("MODULATEALPHA_ADDCOLOR", |_, a, b| a + 0.3 * b),
        ("MODULATECOLOR_ADDALPHA", |_, a, b| a * b + 0.3),
        ("MODULATEINVALPHA_ADDCOLOR", |_, a, b| 0.7 * b + a),
        ("MODULATEINVCOLOR_ADDALPHA", |_, a, b| (1.0 - a) * b + 0.3),
        ("DOTPRODUCT3", |_, _, _| 0.8 * 0.4 + 0.6 * 0.2),
        ("MULTIPLYADD", |c, a, b| c + a * b),
        ("LERP", |c, a, b| c * a + (1.0 - c) * b),
    ];
    for (op, formula) in formulas {
        println!("{op}");
        let found = scene.set(&format!("ColorOp[1] = {op}; AlphaOp[1] = {op};")).shade(1.0, COLORS);
        assert_near(found, each(|it| formula(SPECULAR[it], TEXEL[it], DIFFUSE[it])));
    }
}

#[test]
fn arguments_take_modifiers_and_constants() {
    let scene = Scene::new("ColorOp[0] = SELECTARG1; AlphaArg1[0] = DIFFUSE | COMPLEMENT;");
    let read = |states| scene.set(states).shade(1.0, COLORS);
    assert_near(read("ColorArg1[0] = SPECULAR | COMPLEMENT | ALPHAREPLICATE;"), [0.4, 0.4, 0.4, 0.2]);
    assert_near(read("ColorArg1[0] = CONSTANT; Constant[0] = 0x00336699;"), [0.2, 0.4, 0.6, 0.2]);
    assert_near(read("Constant[0] = 0x00FF0000;"), [1.0, 0.0, 0.0, 0.2]);
}

#[test]
fn a_result_in_temp_leaves_current_alone() {
    let scene = Scene::new(
        "ColorOp[0] = SELECTARG1; ResultArg[0] = TEMP;
         ColorOp[1] = MODULATE; ColorArg1[1] = TEMP; AlphaOp[1] = MODULATE; AlphaArg1[1] = TEMP;",
    );
    assert_near(scene.bind(0, &[TEXEL]).shade(1.0, COLORS), each(|it| TEXEL[it] * DIFFUSE[it]));
}

#[test]
fn an_operation_on_a_missing_texture_passes_current_on() {
    let scene = Scene::new("");
    assert_near(scene.shade(1.0, COLORS), DIFFUSE);
    assert_near(scene.bind(0, &[TEXEL]).shade(1.0, COLORS), [0.63, 0.3, 0.08, 0.3]);
}

#[test]
fn premodulate_multiplies_by_the_next_texture() {
    let scene = Scene::new("ColorOp[0] = PREMODULATE; ColorArg1[0] = SPECULAR; ColorOp[1] = SELECTARG2;");
    assert_near(scene.bind(1, &[TEXEL]).shade(1.0, COLORS), [0.09, 0.15, 0.1, 0.8]);
}

#[test]
fn a_bump_map_moves_and_dims_the_next_texture() {
    let scene = Scene::new("ColorOp[0] = BUMPENVMAP; AlphaOp[0] = DISABLE; ColorOp[1] = SELECTARG1;");
    scene.bind(0, &[[0.5, 0.0, 0.5, 1.0]]).bind(1, &[0.1, 0.2, 0.3, 0.4].map(gray));
    let read = |states| scene.set(states).shade(1.0, &[(TexCoord, 1, &[0.25, 0.25])]);
    assert_near(read("BumpEnvMat10[0] = 1.0;"), gray(0.1));
    assert_near(read("BumpEnvMat01[0] = 1.0;"), gray(0.3));
    assert_near(read("BumpEnvMat00[0] = 1.0;"), gray(0.4));
    assert_near(
        read("ColorOp[0] = BUMPENVMAPLUMINANCE; BumpEnvLScale[0] = 0.5; BumpEnvLOffset[0] = 0.25;"),
        gray(0.2),
    );
}

#[test]
fn projection_divides_by_the_last_counted_component() {
    let scene = Scene::new("");
    scene.bind(0, &[0.1, 0.2, 0.3, 0.4].map(gray));
    let read = |states| scene.set(states).shade(1.0, &[(TexCoord, 0, &[0.3, 0.2, 0.5, 0.35])]);
    assert_near(read("TextureTransformFlags[0] = COUNT3;"), gray(0.1));
    assert_near(read("TextureTransformFlags[0] = COUNT3 | PROJECTED;"), gray(0.2));
    assert_near(read("TextureTransformFlags[0] = COUNT4 | PROJECTED;"), gray(0.4));
}

#[test]
fn the_stages_follow_a_vertex_shader() {
    let scene = Scene::new("");
    scene.bind(0, &[TEXEL]).set_with(PASS_POSITION, "VertexShader = compile vs_2_0 vs();");
    assert_near(scene.cover(0.5, COLORS).at(1, 1), TEXEL);
}
