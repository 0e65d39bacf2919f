use fx_runtime::{Device, Pool};

use crate::{COUNTING, assert_invalid, load, texture};

const SOURCE: &str = r#"
    bool flag; int count; float level; float2 pair; float3 rgb; float4 rgba; int2 cell;
    float levels[2]; float2 pairs[3]; float2x3 small; int2x2 grids[2]; float4x4 bones[2];
    struct { float a; int b; } record;
    string title = "old"; texture picture;
    technique { pass { } }
"#;

#[test]
fn single_numbers_convert() {
    let (_, mut effect) = load(SOURCE);
    effect.set_float("count", -2.9).unwrap();
    effect.set_int("flag", 5).unwrap();
    effect.set_bool("level", true).unwrap();
    assert_eq!(effect.float("count").unwrap(), -2.0);
    assert_eq!(effect.int("flag").unwrap(), 1);
    assert_eq!(effect.float("level").unwrap(), 1.0);
    assert!(effect.bool("count").unwrap());
}

#[test]
fn a_setter_that_does_not_suit_is_refused() {
    let (_, mut effect) = load(SOURCE);
    assert_eq!(
        effect.set_float("levels", 1.0).unwrap_err().to_string(),
        "`float levels[2]` is not a single number"
    );
    assert_invalid(effect.set_int("pair", 1));
    assert_invalid(effect.set_vector("small", [1.0; 4]));
    assert_invalid(effect.set_matrix("bones", &COUNTING));
    assert_invalid(effect.set_matrix_array("small", &[COUNTING]));
    assert_invalid(effect.set_vector_array("levels", &[[1.0; 4]]));
    assert_invalid(effect.set_float_array("record", &[1.0]));
    assert_invalid(effect.set_string("picture", ""));
    assert_invalid(effect.set_texture("title", None));
    assert_invalid(effect.set_value("title", &[0; 8]));
}

#[test]
fn an_int_stands_for_a_colour() {
    let (_, mut effect) = load(SOURCE);
    effect.set_int("rgba", 0xFF00_FF00_u32.cast_signed()).unwrap();
    assert_eq!(effect.vector("rgba").unwrap(), [0.0, 1.0, 0.0, 1.0]);
    effect.set_vector("rgb", [2.0, 0.5, -1.0, 1.0]).unwrap();
    assert_eq!(effect.int("rgb").unwrap(), 0x00FF_7F00);
    effect.set_vector("count", [0.0, 0.0, 1.0, 0.0]).unwrap();
    assert_eq!(effect.int("count").unwrap(), 0xFF);
    assert_eq!(effect.vector("count").unwrap(), [0.0, 0.0, 1.0, 0.0]);
    effect.set_vector("cell", [1.5, 2.5, 3.5, 4.5]).unwrap();
    assert_eq!(effect.vector("cell").unwrap(), [1.0, 2.0, 0.0, 0.0]);
}

#[test]
fn a_list_reaches_the_leading_numbers_and_no_neighbour() {
    let (_, mut effect) = load(SOURCE);
    effect.set_int_array("levels", &[1, 2, 3]).unwrap();
    effect.set_float_array("levels", &[7.0]).unwrap();
    let mut read = [-1.0; 3];
    effect.float_array("levels", &mut read).unwrap();
    assert_eq!(read, [7.0, 2.0, -1.0]);
    assert_eq!(effect.vector("pairs[0]").unwrap(), [0.0; 4]);
}

#[test]
fn vector_arrays_have_a_stride_of_four() {
    let (_, mut effect) = load(SOURCE);
    effect.set_vector_array("pairs", &COUNTING[..2]).unwrap();
    assert_invalid(effect.set_vector_array("pairs", &COUNTING));
    let mut read = [[-1.0; 4]; 3];
    effect.vector_array("pairs", &mut read).unwrap();
    assert_eq!(read, [[1., 2., 0., 0.], [5., 6., 0., 0.], [0.; 4]]);
}

#[test]
fn a_small_matrix_is_the_top_left_corner() {
    let (_, mut effect) = load(SOURCE);
    effect.set_matrix("small", &COUNTING).unwrap();
    assert_eq!(effect.matrix("small").unwrap(), [[1., 2., 3., 0.], [5., 6., 7., 0.], [0.; 4], [0.; 4]]);
    effect.set_matrix_transpose("small", &COUNTING).unwrap();
    assert_eq!(effect.matrix("small").unwrap()[1], [2., 6., 10., 0.]);
    assert_eq!(effect.matrix_transpose("small").unwrap()[2], [9., 10., 0., 0.]);
    effect.set_vector("rgb", COUNTING[0]).unwrap();
    assert_eq!(effect.matrix_transpose("rgb").unwrap()[0], [1., 2., 3., 0.]);
}

#[test]
fn matrix_arrays_go_element_by_element() {
    let (_, mut effect) = load(SOURCE);
    effect.set_matrix_transpose_array("grids", &[&COUNTING, &COUNTING]).unwrap();
    let mut ints = [0; 8];
    effect.int_array("grids", &mut ints).unwrap();
    assert_eq!(ints, [1, 5, 2, 6, 1, 5, 2, 6]);
    effect.set_matrix("bones[1]", &COUNTING).unwrap();
    let mut read = [COUNTING; 2];
    effect.matrix_array("bones", &mut read).unwrap();
    assert_eq!(read, [[[0.0; 4]; 4], COUNTING]);
}

#[test]
fn packed_bytes_fill_a_struct() {
    let (_, mut effect) = load(SOURCE);
    let bytes = [1.5_f32.to_ne_bytes(), 7_i32.to_ne_bytes()].concat();
    assert_invalid(effect.set_value("record", &bytes[..7]));
    effect.set_value("record", &bytes).unwrap();
    assert_eq!((effect.float("record.a").unwrap(), effect.int("record.b").unwrap()), (1.5, 7));
    let mut read = [0; 8];
    effect.value("record", &mut read).unwrap();
    assert_eq!(read, *bytes);
}

#[test]
fn raw_bytes_lie_as_in_registers() {
    let (_, mut effect) = load(SOURCE);
    let bytes: Vec<u8> = COUNTING.as_flattened().iter().flat_map(|value| value.to_ne_bytes()).collect();
    effect.set_raw_value("small", &bytes, 0).unwrap();
    assert_eq!(effect.matrix("small").unwrap()[..2], [[1., 5., 9., 0.], [2., 6., 10., 0.]]);
    effect.set_raw_value("levels", &bytes[..16], 4).unwrap();
    assert_eq!((effect.float("levels[0]").unwrap(), effect.float("levels[1]").unwrap()), (0.0, 4.0));
    assert_invalid(effect.set_raw_value("levels", &bytes[..4], 32));
}

#[test]
fn strings_and_textures_are_kept() {
    let (device, mut effect) = load(SOURCE);
    assert_eq!(effect.string("title").unwrap(), "old");
    effect.set_string("title", "new").unwrap();
    assert_eq!(effect.string("title").unwrap(), "new");
    let picture = texture(&device, Pool::Managed);
    effect.set_texture("picture", Some(&picture)).unwrap();
    assert_invalid(
        effect.set_texture("picture", Some(&texture(&Device::null(1, 1).unwrap(), Pool::Managed))),
    );
    assert_eq!(effect.texture("picture").unwrap(), Some(picture));
}
