use std::fs;

use proptest::prelude::*;

use super::compare::Picture;
use super::mesh::Mesh;
use super::*;
use crate::Format;
use crate::backend::NullBackend;

const EFFECT: &str =
    "int2 Size = { WIDTH, 2 }; technique A { pass {} } technique B { pass { CullMode = CW; } }";
const TRIANGLE: &str = "POSITION0:2\n0 0\n0 1\n1 0";
const ONE_PIXEL: [u8; 21] = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 24, 0, 0, 0, 0];

/// Runs a script on the null backend, beside an effect, a mesh and an image.
fn run(text: &str) -> Result<(), (usize, String)> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("an #effect.fx", EFFECT), ("a.mesh", TRIANGLE), ("broken.fx", "float")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    fs::write(folder.path().join("a.tga"), ONE_PIXEL).unwrap();
    Script::parse(text, folder.path().join("a.fxtest"))
        .and_then(|script| script.run(|parameters| Device::new(NullBackend::new(), parameters)))
        .map_err(|error| (error.line, error.message))
}

#[track_caller]
fn assert_fails(text: &str, line: usize, cause: &str) {
    let (found_line, message) = run(text).unwrap_err();
    assert!(found_line == line && message.contains(cause), "{text}: line {found_line}: {message}");
}

#[test]
fn a_malformed_line_is_reported_before_anything_runs() {
    for (line, cause) in [
        ("paint", "`paint` is not a command"),
        ("target 4", "expected a height"),
        ("target 4 4 RGB", "found `RGB`"),
        ("set a 1 x", "expected a number, found `x`"),
        ("commit now", "expected the end of the line"),
        ("mesh \"a.mesh", "not closed"),
        ("reset => OOPS", "found `OOPS`"),
        ("begin SAVE", "found `SAVE`"),
        ("expect-pixel 0 0 1 1 1", "alpha"),
        ("expect-pixel 0 0 1 1 1 1 -1", "tolerance"),
        ("device CulMode = CW", "CulMode"),
    ] {
        assert_fails(&format!("draw\r\n\r# comment\n{line}"), 4, cause);
    }
    assert_fails("# nothing", 1, "no commands");
}

#[test]
fn an_effect_is_driven_by_each_command() {
    let script = r#"
        effect "an #effect.fx" WIDTH=7   # a comment
        mesh a.mesh
        expect-value Size 7 2
        set Size 3.9
        expect-value Size 3 2
        technique 2 => D3DERR_INVALIDCALL
        technique 1
        render 1 => D3DERR_INVALIDCALL
        render
        expect-state CullMode = CCW
        begin DONOTSAVESTATE
        begin-pass 0
        commit
        end-pass
        end
        expect-state CullMode = CW
        on-lost-device
        reset 8 8
        on-reset-device
        technique A
        render 0
        expect-value Size 3 2 0"#;
    assert_fails(script, 23, "Size is 3 2, expected 3 2 0");
}

#[test]
fn a_result_must_be_the_one_expected() {
    assert_eq!(run("effect broken.fx => E_FAIL"), Ok(()));
    assert_fails("present => D3DERR_DEVICELOST", 1, "but it succeeded");
    assert_fails("lose-device\npresent => E_FAIL", 2, "expected E_FAIL, got D3DERR_DEVICELOST");
    assert_fails("effect absent.fx => E_FAIL", 1, "cannot read");
    assert_fails("begin => D3DERR_INVALIDCALL", 1, "no effect");
    assert_fails("expect-state CullMode = CW => E_FAIL", 1, "CullMode is CCW, expected CW");
}

#[test]
fn every_kind_of_state_is_set_and_compared() {
    for assignment in [
        "FogEnd = 2.5",
        "AddressU[258] = CLAMP",
        "ColorOp[1] = ADD",
        "LightType[2] = POINT",
        "LightPosition[2] = float3(1, 2, 3)",
        "LightEnable[2] = TRUE",
        "MaterialPower = 8",
        "WorldTransform[1] = float4x4(1,2,3,4, 5,6,7,8, 9,10,11,12, 13,14,15,16)",
        "PixelShaderConstantF[3] = float4(1, 2, 3, 4)",
        "VertexShaderConstantI[1] = int4(1, 2, 3, 4)",
        "VertexShaderConstantB[1] = true",
    ] {
        assert_eq!(run(&format!("device {assignment}\nexpect-state {assignment}")), Ok(()), "{assignment}");
        assert_fails(&format!("device LightEnable[2] = FALSE\nexpect-state {assignment}"), 2, "expected");
    }
    let textures = "device Texture[257] = a.tga\nexpect-state Texture[0] = NULL\n";
    assert_fails(
        &format!("{textures}expect-state Texture[257] = NULL"),
        3,
        "Texture[257] is set, expected NULL",
    );
}

#[test]
fn the_null_backend_neither_meets_nor_misses_a_pixel_expectation() {
    for read in ["expect-pixel 0 0 0 0 0 0", "expect-pixel 0 0 1 1 1 1", "expect-image a.tga", "save a.png"] {
        assert_fails(&format!("target 1 1\n{read}"), 2, "the null backend draws none");
    }
    assert_eq!(run("lose-device\nexpect-pixel 0 0 0 0 0 0 => D3DERR_DEVICELOST"), Ok(()));
}

#[test]
fn a_mesh_says_which_line_is_wrong() {
    let mesh = Mesh::parse("# flat\nPOSITION0:2 color:1\n0 0 1\n\n0 1 1\n1 0 1 # last").unwrap();
    assert_eq!((mesh.stride, mesh.triangles, mesh.elements[1].offset), (12, 1, 8));
    for (text, line, cause) in [
        ("", 1, "empty"),
        ("POSITION0:5", 1, "`POSITION0:5`"),
        ("NORMAL:3 NORMAL0:3", 1, "twice"),
        ("POSITION0:2\n0 0\n0", 3, "this vertex 1"),
        ("POSITION0:2\n0 0\n0 1", 3, "2 vertices"),
    ] {
        let (found_line, why) = Mesh::parse(text).unwrap_err();
        assert!(found_line == line && why.contains(cause), "{text}: {found_line}: {why}");
    }
}

#[test]
fn an_image_must_agree_in_98_pixels_of_100_within_3() {
    let picture = |alphas: &[u8]| {
        let data = (0..100).map(|index| alphas.get(index).copied().unwrap_or(0)).collect();
        Picture { width: 10, height: 10, format: Format::A8, data }
    };
    assert_eq!(picture(&[3, 3, 3, 200, 200]).expect_image(&picture(&[])), Ok(()));
    assert_eq!(
        picture(&[4, 9, 4]).expect_image(&picture(&[])).unwrap_err(),
        "97.0% of pixels agree with the image and 98% must; the worst, (1, 0), is 0 0 0 9, expected 0 0 0 0"
    );
}

#[test]
fn a_pixel_that_is_not_a_number_or_not_there_fails() {
    let data = f32::NAN.to_le_bytes().to_vec().into();
    let picture = Picture { width: 1, height: 1, format: Format::R32F, data };
    assert!(picture.expect_pixel(0, 0, [0.0; 4], 1.0).unwrap_err().contains("NaN"));
    assert!(picture.expect_pixel(1, 0, [0.0; 4], 1.0).unwrap_err().contains("outside"));
}

#[test]
fn a_picture_is_read_in_bands_of_whole_blocks() {
    let ramp = Picture { width: 2, height: 7, format: Format::A8, data: (0..14).collect() };
    assert_eq!(ramp.expect_pixel(1, 6, [0.0, 0.0, 0.0, 13.0 / 255.0], 0.0), Ok(()));
    let black_then_white = [[0; 8], [255, 255, 0, 0, 0, 0, 0, 0]].concat().into();
    let blocks = Picture { width: 2, height: 7, format: Format::Dxt1, data: black_then_white };
    let grey = Picture { format: Format::L8, data: [&[0; 8][..], &[255; 6]].concat().into(), ..ramp };
    assert_eq!(grey.expect_image(&blocks), Ok(()));
}

#[test]
fn a_script_has_a_bounded_number_of_commands() {
    assert_fails(&"commit\n".repeat(MAX_COMMANDS + 9), MAX_COMMANDS + 1, "at most 65536 commands");
}

#[test]
fn a_failure_holds_no_control_codes() {
    assert_fails("effect \"an #effect.fx\" WIDTH=1\nset \x1b[2J 1", 2, r"no parameter `\u{1b}[2J`");
}

proptest! {
    #[test]
    fn any_line_is_read_or_refused_by_its_number(line in "(set|device|target|effect|clear) [-a-cTé0-9\"#=>\\[\\] ]{0,20}") {
        if let Err(error) = Script::parse(format!("draw\n{line}"), "a.fxtest") {
            prop_assert_eq!(error.line(), 2);
        }
    }
}
