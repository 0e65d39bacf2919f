//! The addressing instructions of ps_1_x, and the stage states that they read.

use super::{Pass, face, texel};

const RAMP_1: &str = "Texture[1] = <Ramp>;";
const BUMP_1: &str =
    "BumpEnvMat00[1] = 0.2; BumpEnvMat01[1] = 0.4; BumpEnvMat10[1] = 0.8; BumpEnvMat11[1] = -0.4;";
/// What `texcoord t0` gives the instructions after it.
const SOURCE: [f32; 4] = [0.5, 0.25, 0.75, 1.0];
const PADS: &str = "ps_1_3 | def c0, 0, 1, 0, 0 | texcoord t0 | texm3x3pad t1, t0 | texm3x3pad t2, t0";

#[test]
fn texcoord_clamps_and_sets_alpha() {
    Pass::pixel("ps_1_1 | texcoord t0 | mul r0, t0, t0", &[[-0.5, 0.5, 1.5, 1.0]])
        .gives([0.0, 0.25, 1.0, 1.0]);
}

#[test]
fn tex_divides_only_on_a_projected_stage_before_ps_1_4() {
    let pass = |code| Pass::pixel(code, &[[0.0; 4], [0.52, 0.92, 4.0, 2.0]]).with(RAMP_1);
    let projected = "TextureTransformFlags[1] = PROJECTED;";
    pass("ps_1_1 | tex t1 | mov r0, t1").gives(texel(5, 9));
    pass("ps_1_1 | tex t1 | mov r0, t1").with(projected).gives(texel(2, 4));
    pass("ps_1_4 | texld r1, t1 | mov r0, r1").with(projected).gives(texel(5, 9));
    pass("ps_1_4 | texld r1, t1_dw.xyw | mov r0, r1").gives(texel(2, 4));
    pass("ps_1_4 | texcrd r2.xyz, t1 | phase | texld r1, r2_dz | mov r0, r1").gives(texel(1, 2));
}

#[test]
fn texbem_moves_by_the_matrix_of_its_own_stage() {
    // u = 0.15 + 0.2 * 0.5 + 0.8 * 0.25, and v = 0.55 + 0.4 * 0.5 - 0.4 * 0.25.
    let pass = |code, at| Pass::pixel(code, &[SOURCE, at]).with(RAMP_1).with(BUMP_1);
    let (plain, lit) = (
        "ps_1_1 | texcoord t0 | texbem t1, t0 | mov r0, t1",
        "ps_1_1 | texcoord t0 | texbeml t1, t0 | mov r0, t1",
    );
    pass(plain, [0.15, 0.55, 0.0, 1.0]).gives(texel(4, 6));
    pass(plain, [0.3, 1.1, 0.0, 2.0]).with("TextureTransformFlags[1] = PROJECTED;").gives(texel(4, 6));
    pass(lit, [0.15, 0.55, 0.0, 1.0])
        .with("BumpEnvLScale[1] = 0.4; BumpEnvLOffset[1] = 0.2;")
        .gives(texel(4, 6).map(|channel| channel * 0.5));
}

#[test]
fn bem_adds_the_transformed_offset() {
    let code = "ps_1_4 | def c0, 0.15, 0.55, 0, 0 | def c1, 0.5, 0.25, 0, 0 | mov r2, c1 | bem r1.rg, c0, r2
        phase | mov r0, c0 | mov r0.rg, r1";
    Pass::pixel(code, &[]).with(BUMP_1).gives([0.45, 0.65, 0.0, 0.0]);
}

#[test]
fn texreg2_reads_at_a_colour() {
    for (name, expected) in [("ar", texel(8, 3)), ("gb", texel(7, 2)), ("rgb", texel(3, 7))] {
        let code = format!("ps_1_2 | tex t0 | texreg2{name} t1, t0 | mov r0, t1");
        // The first read gives (0.392, 0.784, 0.2, 0.8).
        Pass::pixel(&code, &[[0.45, 0.85, 0.0, 1.0]])
            .with("Texture[0] = <Ramp>;")
            .with(RAMP_1)
            .gives(expected);
    }
}

#[test]
fn texdp3_and_texm3x2_take_dot_products() {
    let sets = [SOURCE, [0.2, 0.4, 0.2, 9.0], [1.0, -2.0, 1.0, 9.0]];
    Pass::pixel("ps_1_2 | texcoord t0 | texdp3 t1, t0 | mov r0, t1", &sets).gives([0.35; 4]);
    Pass::pixel("ps_1_2 | texcoord t0 | texdp3tex t1, t0 | mov r0, t1", &sets)
        .with(RAMP_1)
        .gives(texel(3, 0));
    Pass::pixel("ps_1_1 | texcoord t0 | texm3x2pad t1, t0 | texm3x2tex t2, t0 | mov r0, t2", &sets)
        .with("Texture[2] = <Ramp>;")
        .gives(texel(3, 7));
}

#[test]
fn texm3x3_and_its_kin_transform_a_normal() {
    // The normal is (0.1, 0.2, 0.75), and the eye in the w's is (1, 0, 0).
    let sets = [SOURCE, [0.2, 0.0, 0.0, 1.0], [0.0, 0.8, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
    let pass =
        |last| Pass::pixel(&format!("{PADS} | {last} | mov r0, t3"), &sets).with("Texture[3] = <Cube>;");
    pass("texm3x3 t3, t0").gives([0.1, 0.2, 0.75, 1.0]);
    pass("texm3x3tex t3, t0").gives(face(4));
    pass("texm3x3spec t3, t0, c0").gives(face(3));
    pass("texm3x3vspec t3, t0").gives(face(1));
}

#[test]
fn depth_is_a_quotient_and_1_for_a_divisor_of_0() {
    let matrix =
        "ps_1_3 | def c0, 1, 1, 1, 1 | texcoord t0 | texm3x2pad t1, t0 | texm3x2depth t2, t0 | mov r0, c0";
    Pass::pixel(matrix, &[SOURCE, [0.6, 0.0, 0.0, 0.0], [0.0, 2.0, 0.0, 0.0]]).gives_depth(0.6);
    Pass::pixel(matrix, &[SOURCE, [0.6, 0.0, 0.0, 0.0], [0.0; 4]]).gives_depth(1.0);
    let register = "ps_1_4 | def c0, 1, 1, 1, 1 | texcrd r5.xyz, t0 | phase | texdepth r5 | mov r0, c0";
    Pass::pixel(register, &[[0.35, 0.5, 0.0, 0.0]]).gives_depth(0.7);
    Pass::pixel(register, &[[0.35, 0.0, 0.0, 0.0]]).gives_depth(1.0);
}
