use crate::bytecode::{Bytecode, Instruction};
use crate::{CompileOptions, assemble_shader};

/// A shader of `lines`, which `|` separates. Before them r0 and r1 are set, and after them the output.
fn shader(profile: &str, lines: &str) -> Bytecode {
    let (declarations, output) = match profile {
        "vs_3_0" => ("dcl_position v0 | dcl_normal v1 | dcl_position o0 | dcl_texcoord o1.xy", "o0"),
        "vs_2_0" | "vs_2_x" => ("dcl_position v0 | dcl_normal v1", "oPos"),
        "ps_3_0" => ("dcl_texcoord v0.xy | dcl_2d s0 | dcl_cube s1", "oC0"),
        _ => ("dcl v0 | dcl t0.xy | dcl t1 | dcl_2d s0 | dcl_cube s1", "oC0"),
    };
    assemble(&format!("{profile} | {declarations} | mov r0, c0 | mov r1, c1 | {lines} | mov {output}, r0"))
}

fn assemble(lines: &str) -> Bytecode {
    assemble_shader(lines.replace('|', "\n").as_bytes(), "rule.asm", &CompileOptions::new())
        .unwrap()
        .into_bytecode()
}

#[track_caller]
fn assert_breaks(shader: &Bytecode, rule: &str) {
    let message = shader.validate().map_or_else(|error| error.to_string(), |()| "valid".to_owned());
    assert!(message.contains(rule), "expected \"{rule}\", found \"{message}\" for\n{shader}");
}

#[test]
fn each_rule_parts_a_shader_that_keeps_it_from_one_that_breaks_it() {
    #[rustfmt::skip]
    let cases = [
        ("ps_2_0", "mov r11, r0", "mov r12, r0", "only 12 temporary"),
        ("vs_2_0", "mov r11, r0", "mov r12, r0", "only 12 temporary"),
        ("vs_2_x", "mov r12, r0", "mov r13, r0", "only 13 temporary"),
        ("ps_2_x", "mov r31, r0", "mov r22, r0.yxzw", "only 22 temporary"),
        ("ps_2_x", "dsx r21, r0", "dsx r22, r0", "only 22 temporary"),
        ("ps_2_0", "mov r0, r1.zxyw", "mov r0, r1.yxzw", "no swizzles but"),
        ("vs_2_0", "rcp r0, r1.y", "rcp r0, r1", "source 1 must select one"),
        ("ps_3_0", "dp2add r0, r1, r1, r1.x", "dp2add r0, r1, r1, r1", "source 3 must select one"),
        ("vs_3_0", "add r0, c0.x, c0.y", "add r0, c0, c1", "only one register"),
        ("vs_2_0", "add r0, v0, v0", "add r0, v0, v1", "only one register"),
        ("ps_2_0", "add r0, v0, t1", "add r0.xy, t0, t1", "only one register"),
        ("vs_2_0", "mad r0, c0, r0, c0", "mad r0, c0, c0, c0", "at most twice"),
        ("ps_2_0", "pow r0, r0.x, r1.x", "pow r1, r0.x, r1.x", "its source 2"),
        ("ps_2_0", "nrm r0.xyz, r1", "nrm r0.xyz, r0", "its source 1"),
        ("ps_2_0", "lrp r0, r1, r0, c0", "lrp r0, r1, c0, r0", "its source 3"),
        ("vs_2_0", "nrm r0.xyz, r1", "nrm oT0.xyz, r1", "must write a temporary"),
        ("vs_3_0", "sincos r0.xy, r0.x", "sincos r0.xyz, r1.x", "only x and y"),
        ("vs_2_0", "sincos r2.x, r0.x, c0, c1", "sincos r2.x, r0.x, c0, c0", "two different constant"),
        ("vs_2_0", "sincos r2.x, r1.x, c0, c1", "sincos r0.x, r1.x, c0, c1", "`r0.yz` is read"),
        ("vs_2_0", "sgn r0, r1, r2, r3", "sgn r0, r1, r2, r2", "two different temporary"),
        ("vs_2_0", "crs r0.xyz, r1, c0", "crs r0, r1, c0", "cannot write w"),
        ("vs_2_0", "crs r0.xyz, -r1, c0", "crs r0.xyz, r1.yxzw, c0", "no swizzle"),
        ("vs_2_0", "m4x3 r0.xyz, r1, c0", "m4x3 r0.xy, r1, c0", "for each row"),
        ("vs_2_0", "m4x4 r0, -r1, c0", "m4x4 r0, r1, -c0", "takes its matrix"),
        ("ps_2_0", "texld r0, t0, s0", "texld r0.x, t0, s0", "takes no mask"),
        ("ps_3_0", "texld r0.x, v0, s0", "texld_sat r0, v0, s0", "cannot saturate"),
        ("ps_2_0", "texld r0, r1, s0", "texld r0, c0, s0", "an r or t register"),
        ("ps_2_0", "texld r0, r1, s0", "texld r0, r1.wzyx, s0", "of texture coordinates"),
        ("ps_2_x", "texld r0, r1.wzyx, s0", "texld r0, r1, s0.x", "of a sampler"),
        ("ps_2_0", "texkill t1", "texkill v0", "an r or t register"),
        ("ps_3_0", "texkill r0", "mov r2.x, r0 | texkill r2", "`r2.yzw` is read"),
        ("ps_2_0", "mov oC1, r0", "add oC1, r0, r1", "plain `mov`"),
        ("ps_2_0", "mov_pp oC1, r0", "mov oC1.x, r0", "plain `mov`"),
        ("ps_2_0", "mov oC1, r0", "mov oC0, r0", "only once"),
        ("ps_3_0", "add oC1.x, r0, r1", "mov oC2, r0", "`oC1.xyzw` is never written"),
        ("ps_2_0", "mov oDepth, r0.z", "mov oDepth, r0", "from one component"),
        ("vs_2_0", "mov r2.xy, r0 | mov r0.zw, r2.xxxy", "mov r2.xy, r0 | dp3 r0, r2, r1", "`r2.z` is read"),
        ("vs_2_0", "mova a0.y, r0 | mov r0, c[a0.y]", "mova a0.y, r0 | mov r0, c[a0.x]", "`a0.x` is read"),
        ("ps_2_0", "texld r0, t1, s1", "texld r0, t0, s1", "`t0.z` is read but has not been declared"),
        ("ps_2_0", "texldp r0, t1, s0", "texldp r0, t0, s0", "`t0.w` is read"),
        ("ps_2_0", "texld r0, t0, s0", "texld r0, t0, s2", "`s2.xy` is read"),
        ("vs_3_0", "mov o1.xy, r0", "mov o1, r0", "`o1.zw` is written but not declared"),
        ("ps_2_0", "nop", "dcl t2", "declarations come before"),
        ("vs_2_0", "if b0 | else | endif", "if b0 | endrep", "no `rep` to end"),
        ("vs_2_0", "rep i0 | endrep", "rep i0", "never ended"),
        ("vs_2_0", "rep i0 | if b0 | endif | endrep", "rep i0 | rep i1 | endrep | endrep", "only 1 deep"),
        ("ps_2_x", "nop", "if b0 | endif", "no static branches"),
        ("vs_3_0", "rep i0 | break | endrep", "break", "no loop to leave"),
        ("vs_3_0", "loop aL, i0 | mov r0, c[aL] | endloop", "rep i0 | mov r0, c[aL] | endrep", "outside `loop`"),
        ("vs_3_0", "loop aL, i0 | endloop", "loop aL, i0 | mov r0, aL | endloop", "only index"),
        ("ps_3_0", "if_lt r0.x, c0.x | texld r0, v0, s0 | endif", "if_lt r0.x, v0.x | else | texld r0, r1, s0 | endif", "no gradient"),
        ("ps_3_0", "rep i0 | dsx r0, r1 | endrep", "rep i0 | dsx r0, r1 | break_lt r0.x, v0.x | endrep", "no gradient"),
    ];
    for (profile, kept, broken, rule) in cases {
        assert_eq!(shader(profile, kept).validate(), Ok(()), "{kept}");
        assert_breaks(&shader(profile, broken), rule);
    }
}

#[test]
fn counts_are_held_to_their_limits_exactly() {
    for (profile, line, most, rule) in [
        ("ps_2_0", "add r0, r0, r1 |", 61, "65 arithmetic slots"),
        ("ps_2_0", "texkill t1 |", 32, "33 texture slots"),
        ("ps_2_x", "add r0, r0, r1 |", 509, "513 instruction slots"),
        ("ps_2_x", "texldb r0, t1, s0 |", 84, "513 instruction slots"),
        ("ps_2_x", "texld r0, t1, s1 |", 127, "515 instruction slots"),
        ("vs_2_0", "add r0, r0, r1 |", 253, "257 instruction slots"),
        ("ps_2_0", "texld r0, r0, s0 |", 3, "dependent texture reads"),
        ("ps_2_0", "texld r2, t0, s0 |", 4, "dependent texture reads"),
        ("vs_2_0", "if b0 | else | endif |", 8, "at most 16 static"),
    ] {
        assert_eq!(shader(profile, &line.repeat(most)).validate(), Ok(()), "{line}");
        assert_breaks(&shader(profile, &line.repeat(most + 1)), rule);
    }
}

#[test]
fn declarations_and_outputs_are_complete() {
    for (lines, rule) in [
        ("vs_2_0 | mov oPos.xyz, c0", "`oPos.w` is never written"),
        ("vs_3_0 | dcl_color o0 | mov o0, c0", "must declare a position"),
        ("vs_3_0 | dcl_position o0.xy", "takes no mask"),
        ("ps_2_0 | mov r0, c0", "`oC0.xyzw` is never written"),
        ("ps_2_0 | dcl t0.x | dcl t0.y", "declared twice"),
        ("ps_3_0 | dcl_color v0 | dcl_color v1", "one usage"),
        ("ps_3_0 | dcl_position v0", "cannot read position0"),
        ("ps_3_0 | dcl vPos.xyz", "only x and y"),
    ] {
        assert_breaks(&assemble(lines), rule);
    }
}

#[test]
fn an_error_quotes_its_instruction() {
    let mut shader = assemble("ps_2_0 | mov r0, c0 | mov oC0, r1");
    let error = shader.validate().unwrap_err();
    assert_eq!(error.to_string(), "`r1.xyzw` is read but has not been written, in `mov oC0, r1`");
    let Instruction::Operation(first) = &mut shader.instructions[0] else { panic!("not an operation") };
    first.sources.clear();
    assert_breaks(&shader, "not the operands of `mov`");
}
