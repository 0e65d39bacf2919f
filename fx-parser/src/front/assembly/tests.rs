use proptest::prelude::*;

use super::*;
use crate::bytecode::{decode, encode};

fn assembled(text: &str) -> Result<Bytecode, Diagnostics> {
    assemble_shader(text.as_bytes(), "test.vsh", &CompileOptions::new()).map(AssembledShader::into_bytecode)
}

/// The words of `text`, which must also survive decoding and a listing.
fn words(text: &str) -> Vec<u32> {
    let bytecode = assembled(text).unwrap();
    let words = encode(&bytecode);
    assert_eq!(decode(&words).unwrap(), bytecode);
    assert_eq!(assembled(&bytecode.to_string()).unwrap(), bytecode);
    words
}

#[test]
fn operands_are_laid_out_as_d3d9types_says() {
    assert_eq!(
        words("ps.1.4\n mul_x2_sat r0.rgb, 1-r1, -r2_bx2.a\n +mov_d4 r0.a, c1"),
        [
            0xFFFF_0104,
            5,
            0x8117_0000,
            0x86E4_0001,
            0x85FF_0002,
            0x4000_0001,
            0x8E08_0000,
            0xA0E4_0001,
            0xFFFF
        ]
    );
    assert_eq!(words("vs.1.1 mov oPos, c[a0.x + 3]"), [0xFFFE_0101, 1, 0xC00F_0000, 0xA0E4_2003, 0xFFFF]);
    assert_eq!(
        words("vs_3_0 (!p0.y) mov o1[aL], c3[a0.z].xy")[1..7],
        [0x1500_0001, 0xE00F_2001, 0xF0E4_0800, 0xBD55_1000, 0xA054_2003, 0xB0AA_0000]
    );
    assert_eq!(words("ps_3_0 dcl_texcoord3_centroid v1.xy")[1..4], [0x0200_001F, 0x8003_0005, 0x9043_0001]);
    assert_eq!(words("vs_3_sw mov r0, c2049")[..4], [0xFFFE_03FF, 0x0200_0001, 0x800F_0000, 0xB0E4_0801]);
}

#[test]
fn spellings_agree() {
    for (one, other) in [
        ("VS.2.x MOV R0.RG, C[1 + a0.x + 3 - 1]", "vs_2_a mov r0.xy, c3[a0.x].xyzw"),
        ("ps_1_4 texld r0, t0_da.rga", "ps.1.4 texld r0, t0.xyww_dw"),
        ("vs_3_0 mov r0, -c[2]_abs.x", "vs_3_0 mov r0, -c2_abs.xxxx"),
        ("vs_1_1 def c0, 010, -.5f, +1e2, 1.#INF", "vs_1_1 def c0, 10, -0.5, 100., 1e99"),
        ("ps.1.1;it's #1, \"a\n#define TWO tex t0 tex t1\nTWO ; mov", "ps_1_1\ntex t0\ntex t1"),
        ("vs_2_0 add r0, c[2*3], c[a0.x + 4 * 3 - 2*1]", "vs_2_0 add r0, c6, c10[a0.x]"),
        ("ps.1.1 ; see shaders/*.psh\ntex t0 ; /* shut */\ntex t1 ; */", "ps_1_1 tex t0 tex t1"),
        ("ps.1.1 tex t0 ; /* over\ntwo lines */\ntex t1", "ps_1_1 tex t0 tex t1"),
        ("ps_2_0 dcl_1d s0", "ps_2_0 dcl_2d s0"),
        ("vs.1.0 add r0, v8, v3", "vs_1_0 dcl_normal0 v3 dcl_texcoord1 v8 add r0, v8, v3"),
    ] {
        assert_eq!(words(one), words(other), "{one}");
    }
}

fn words_with(text: &str, options: &CompileOptions) -> Result<Vec<u32>, Diagnostics> {
    assemble_shader(text.as_bytes(), "test.vsh", options).map(|shader| encode(shader.bytecode()))
}

#[test]
fn without_validation_an_instruction_need_only_be_spelt_right() {
    let options = CompileOptions::new().skip_validation(true);
    for text in [
        "ps_1_2 add_d8 r1, r0, v0",
        "ps_1_1 mul r0, v1_x2, c0",
        "vs_2_x label l100",
        "vs_3_0 mov o30[aL], r1",
        "ps_2_0 texld r0, t0, c0",
    ] {
        assert!(assembled(text).is_err() && words_with(text, &options).is_ok(), "{text}");
    }
    for text in ["ps_1_1 mov r2, v0", "ps_2_0 mov_x2 r0, v0", "vs_2_0 label l2048", "vs_1_1 mov r0, c[a0]"] {
        assert!(words_with(text, &options).is_err(), "{text}");
    }
}

#[test]
fn an_index_keeps_its_swizzle() {
    let index = |text| words_with(text, &CompileOptions::new()).unwrap()[4];
    assert_eq!([index("vs_2_0 mov r0, c[a0]"), index("vs_2_0 mov r0, c[a0.zy]")], [0xB0E4_0000, 0xB056_0000]);
}

#[test]
fn what_only_we_can_read_gives_a_warning() {
    for text in ["vs_3_0 mov r0, c[aL.x]", "vs_2_0 mov r0, c9[a0.x - 2]", "ps_3_0 dcl_color_sat v0"] {
        let shader = assemble_shader(text.as_bytes(), "test.vsh", &CompileOptions::new()).unwrap();
        assert_eq!(shader.warnings()[0].code(), Some(Code::AssemblySyntax), "{text}");
    }
}

#[test]
fn a_drop_in_adds_no_declaration_and_stops_at_a_nul() {
    let header = |_, _: &str, _: &Path| Ok(b"mov oPos, v0\n\0".to_vec());
    let (text, options) = ("vs.1.1\n#include \"a\"\nnop", CompileOptions::new().include_handler(header));
    assert_eq!(words_with(text, &options).unwrap(), words("vs.1.1 dcl_position v0 mov oPos, v0 nop"));
    assert_eq!(
        words_with(text, &options.drop_in()).unwrap(),
        [0xFFFE_0101, 1, 0xC00F_0000, 0x90E4_0000, 0xFFFF]
    );
}

#[test]
fn comments_do_not_move_the_end_of_a_block() {
    for block in [
        "{ ps.1.1\n; c0 is {1, 2}\n; and so on\nmov r0, c0 };",
        "{ ps.1.1\n; c0 is {{1, 2}, {3,\n; 4}};\nmov r0, c0 };",
        "{ ps.1.1 ; not } yet\nmov r0, c0; };",
        "{ ps.1.1 ; like all of old/*.psh\nmov r0, c0 }; /* HLSL's comments\ngo on */",
    ] {
        let source = format!("technique {{ pass {{ PixelShader = asm {block} }} }}");
        let compiled = crate::compile(source.as_bytes(), "a.fx", &CompileOptions::new()).unwrap();
        assert!(compiled.warnings().is_empty(), "{block}");
        let code = compiled.effect().shaders.as_slice()[0].shader.bytecode.as_deref();
        assert_eq!(code, Some(&words("ps.1.1 mov r0, c0")[..]), "{block}");
    }
}

#[test]
fn a_listing_is_in_the_style_of_fxc() {
    let listing = "    ps_3_0
    def c0, 1, -0.25, 1e-10, 0
    defi i0, 3, 0, -1, 0
    defb b1, true
    dcl_color1_pp v0
    dcl vPos.xy
    dcl_cube s2
    rep i0
      if_ge v0.x, c0.y
        texldb_pp r0, v0.yzxx, s2
      else
        breakp !p0.w
      endif
    endrep

// approximately 14 instruction slots used
";
    assert_eq!(decode(&words(listing)).unwrap().to_string(), listing);
}

#[test]
fn errors_point_at_the_cause() {
    for (version, line, column, message) in [
        ("ps_1_1", "rcp r0, r1", 1, "ps_1_1 has no `rcp`"),
        ("ps_1_1", "mov r2, v0", 5, "ps_1_1 has no `r2`: the last is `r1`"),
        ("ps_1_1", "mov_x8 r0, v0", 1, "no such scale"),
        ("ps_2_0", "add r0, r1, r2_bx2", 13, "no such modifier of `r2`"),
        ("ps_2_0", "texld r0, t0, c0", 15, "expected a sampler"),
        ("ps_2_0", "dcl_color v0", 11, "a plain `dcl`"),
        ("vs_1_1", "mov r0, c[a0.y]", 9, "cannot index"),
        ("vs_1_1", "mov r0, oPos", 9, "found `oPos`"),
        ("vs_2_0", "mov a0.x, r0", 5, "`mov` cannot write `a0`"),
        ("vs_2_0", "mov r0.yx, r1", 5, "write mask"),
        ("vs_2_0", "add r0, r1", 1, "given 2 operands, but takes 3"),
        ("vs_2_0", "mov r0, c[a0.x - 1]", 11, "no register -1"),
        ("vs_3_0", "setp p0, r0, r1", 1, "needs a comparison"),
        ("vs_3_0", "mov_foo r0, r1", 1, "`_foo`"),
    ] {
        let errors = assembled(&format!("{version}\n{line}\nnop")).unwrap_err();
        let [error] = &errors.iter().collect::<Vec<_>>()[..] else { panic!("{errors}") };
        let place = error.location().unwrap();
        assert_eq!((place.line(), place.column()), (2, column), "{errors}");
        assert!(error.message().contains(message), "{errors}");
    }
}

#[test]
fn braces_in_comments_do_not_end_a_block() {
    let source = "technique { pass {
        VertexShader = decl { stream 0; float v0[3]; } asm { vs.1.1 ; a } b
            mov oPos, v0 ; {
        };
        PixelShader = asm { ps.1.1
            mov r0, v0; }; } }";
    let compiled = crate::compile(source.as_bytes(), "test.fx", &CompileOptions::new()).unwrap();
    assert_eq!(compiled.effect().shaders.as_slice().len(), 2);
}

#[test]
fn bytecode_that_is_cut_short_names_the_missing_word() {
    let words = words("vs_2_0 def c0, 1, 2, 3, 4 mov r0, c[a0.x]");
    for length in 0..words.len() {
        assert_eq!(decode(&words[..length]).unwrap_err().offset(), length);
    }
}

proptest! {
    #[test]
    fn damaged_bytecode_is_refused_or_can_be_written(at in 0..17_usize, bit in 0..32_u32) {
        let mut words = words("vs_3_0 dcl_2d s0 setp_lt p0, c[a0.x], r0 (p0) texldl r0, v[aL], s0 ret");
        words[at] ^= 1_u32 << bit;
        if let Ok(bytecode) = decode(&words) {
            prop_assert_eq!(decode(&encode(&bytecode)).unwrap().to_string(), bytecode.to_string());
        }
    }
}

#[test]
fn a_constant_matrix_fills_registers_as_written() {
    let assignment = crate::parse_state("VertexShaderConstant[0] = float2x2(1, 2, 3, 4)").unwrap();
    let registers = [1., 2., 0., 0., 3., 4., 0., 0.].map(f32::to_bits);
    assert_eq!(assignment.value, crate::ir::StateValue::Constant(registers.into()));
}
