//! The limits of bytecode, of compiled effects and of GLSL.

use super::*;

fn assembled(lines: &str) -> Folder {
    Folder::with_effect(format!("technique {{ pass {{ PixelShader = asm {{ ps_3_0\n{lines} }}; }} }}"))
}

/// A compiled effect with `count` parameters, which all have the type in `ty`. Zeros lie at offset 0.
fn compiled(ty: &[u32], count: usize) -> Folder {
    const ZEROS: u32 = 4;
    let header = [0xFEFF_0901, 4 * (ZEROS + ty.len() as u32)];
    let parameters = [4 * ZEROS, 0, 0, 0].repeat(count);
    let words =
        [&header[..], &[0; ZEROS as usize], ty, &[count as u32, 0, 0, 0], &parameters, &[0, 0]].concat();
    Folder::with_effect(Vec::from_iter(words.into_iter().flat_map(u32::to_le_bytes)))
}

/// The start of the type of a struct with no name.
fn struct_of(members: u32) -> [u32; 6] {
    [0, 5, 0, 0, 0, members]
}

#[test]
fn compiled_types_are_bounded() {
    compiled(&struct_of(1).repeat(100_000), 1).refuses(CHECK, "structs nest more than 64");
    let float = [3, 0, 0, 0, 0, 1, 1];
    compiled(&[&struct_of(1000)[..], &float.repeat(1000)].concat(), 10_000)
        .refuses(CHECK, "far more than their size");
}

#[test]
fn assembly_is_bounded_in_depth() {
    let blocks = "if b0\n".repeat(5000) + &"endif\n".repeat(5000);
    assembled(&format!("{blocks}mov oC0, c0")).refuses(CHECK, "52");
    let calls = lines(1000, |n| format!("label l{n}\ncall l{}\nret", n + 1));
    assembled(&format!("call l1\nmov oC0, c0\nret\n{calls}label l1001\nret")).refuses(CHECK, "4 deep");
}

#[test]
fn one_shader_is_bounded_once_unrolled() {
    Folder::with_effect(shader(&doubling_calls(15), "x = f15(x.x);"))
        .refuses(COMPILE, "more than 131072 operations");
    let rounds = "[unroll] for (int i = 0; i < 2000000000; i++) x.x = sin(x.x);";
    Folder::with_effect(shader("", rounds)).warns(COMPILE, "255");
}

#[test]
fn a_preshader_has_only_so_many_registers() {
    let long =
        "float f(float x) { for (int i = 0; i < 4000; i++) x = sin(sin(sin(sin(sin(x))))); return x; }";
    Folder::with_effect(format!("{long} float Size; technique {{ pass {{ PointSize = f(Size); }} }}"))
        .refuses(COMPILE, "preshader registers, and there are 4096");
}

#[test]
fn a_formula_that_is_too_long_is_left_to_the_host() {
    let states = lines(20, |n| format!("pass {{ PointSize = f30(Size + {n}); }}"));
    Folder::with_effect(format!("{} float Size; technique {{ {states} }}", doubling_calls(30)))
        .warns(TRANSLATE, "the host must compute it");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "an unoptimised build comes too near the cap on time")]
fn glsl_is_bounded_in_length() {
    let name = "v".repeat(120);
    let steps = format!("{name} = {name} * {name} + {name} * {name} + k;").repeat(300);
    let long = format!("float4 f(float4 {name}, uniform float k) {{ {steps} return {name}; }}");
    Folder::with_effect(shader(&long, &lines(250, |n| format!("x = f(x, {n});"))))
        .refuses(TRANSLATE, "more than 33554432 bytes");
    let passes = "pass { PixelShader = compile ps_3_0 ps(); }".repeat(450);
    Folder::with_effect(format!("{} technique {{ {passes} }}", shader(&long, "x = f(x, 1);")))
        .refuses(TRANSLATE, "67108864 bytes");
}

/// A compiled effect whose one pass has a pixel shader of so many moves, and then these words.
fn with_moves(moves: usize, end: &[u32]) -> Folder {
    const MOVE: [u32; 3] = [0x0200_0001, 0x800F_0800, 0xA0E4_0000];
    let folder = assembled("mov oC0, c0");
    folder.accepts(COMPILE);
    let small = std::fs::read(folder.path("a.fxb")).unwrap();
    let code = [&[0xFFFF_0300], &MOVE.repeat(moves)[..], end].concat();
    let words = std::iter::once(4 * code.len() as u32).chain(code).flat_map(u32::to_le_bytes);
    // The file ends with the shader: its length, its version, the move and the end.
    Folder::with_effect(Vec::from_iter(small[..small.len() - 24].iter().copied().chain(words)))
}

#[test]
fn compiled_code_is_bounded() {
    const END: u32 = 0xFFFF;
    with_moves(1_300_000, &[END]).refuses(CHECK, "over 6 MiB of code");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "an unoptimised build comes too near the cap on time")]
fn the_longest_code_is_read_in_time() {
    const END_IF: u32 = 0x2B;
    with_moves(520_000, &[END_IF, 0xFFFF]).refuses(CHECK, "in the shader here");
}

#[test]
fn the_numbers_that_states_read_are_bounded() {
    let states = "VertexShaderConstant[0] = <Bones>;".repeat(3000);
    Folder::with_effect(format!("float4x4 Bones[4096]; technique {{ pass {{ {states} }} }}"))
        .refuses(CHECK, "values hold more");
}
