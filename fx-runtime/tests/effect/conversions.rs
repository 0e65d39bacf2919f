//! Which getters and setters suit which parameters, and the corners of each.

use fx_runtime::{Effect, Matrix, ParameterClass, Pool, Result};

use crate::{COUNTING, assert_invalid, load, texture};

const SOURCE: &str = r#"
    float f; float1 f1; float2 f2; float3 f3; float4 f4; int i; int1 i1; int4 i4; bool b; bool2 b2;
    float1x1 m11; float3x1 m31; float4x1 m41; float1x3 m13; float1x4 m14; float2x2 m22;
    float fs[2]; float3 vs[2]; int1 is[2]; float2x2 ms[2];
    struct { float a; } record; string text; texture pictures[3];
    row_major float2x3 rows; column_major float2x3 columns <float scale = 1; string label = "old";>;
    technique { pass { } }
"#;

const NAMES: &str = "f f1 f2 f3 f4 i i1 i4 b b2 m11 m31 m41 m13 m14 m22 fs vs is ms record text";
const NONE: [Matrix; 0] = [];

/// The parameters that a call accepts. It must refuse the others, and leave them as they were.
fn accepted(call: impl Fn(&mut Effect, &str) -> Result<()>) -> String {
    let (_, mut effect) = load(SOURCE);
    let accepts = |name: &&str| {
        let Err(error) = call(&mut effect, name) else { return true };
        assert_invalid(Err::<(), _>(error));
        let mut bytes = [0; 64];
        assert_eq!((effect.value(name, &mut bytes).is_ok(), bytes), (*name != "text", [0; 64]));
        false
    };
    NAMES.split(' ').filter(accepts).collect::<Vec<_>>().join(" ")
}

#[test]
fn values_are_packed_by_rows_whatever_their_majority() {
    let (_, mut effect) = load(SOURCE);
    for name in ["rows", "columns"] {
        effect.set_matrix(name, &COUNTING).unwrap();
        let mut read = [0.0_f32; 6];
        effect.value(name, bytemuck::cast_slice_mut(&mut read)).unwrap();
        let desc = effect.parameter_desc(name).unwrap();
        assert_eq!(
            (desc.class, desc.bytes, read),
            (ParameterClass::MatrixRows, 24, [1., 2., 3., 5., 6., 7.])
        );
    }
    let bytes = ["vs", "pictures"].map(|name| effect.parameter_desc(name).unwrap().bytes as usize);
    assert_eq!(bytes, [24, 3 * size_of::<usize>()]);
}

#[test]
fn single_numbers_suit_singles_and_an_int_also_suits_colours() {
    let singles = "f f1 i i1 b m11";
    assert_eq!(accepted(|effect, name| effect.set_bool(name, true)), singles);
    assert_eq!(accepted(|effect, name| effect.set_float(name, 1.0)), singles);
    assert_eq!(accepted(|effect, name| effect.bool(name).map(drop)), singles);
    assert_eq!(accepted(|effect, name| effect.float(name).map(drop)), singles);
    let with_colours = "f f1 f3 f4 i i1 b m11 m31 m41";
    assert_eq!(accepted(|effect, name| effect.set_int(name, 1)), with_colours);
    assert_eq!(accepted(|effect, name| effect.int(name).map(drop)), with_colours);
}

#[test]
fn a_colour_of_three_components_drops_alpha() {
    let (_, mut effect) = load(SOURCE);
    effect.set_int("m31", 0x7F33_66FF).unwrap();
    let mut read = [0.0; 3];
    effect.float_array("m31", &mut read).unwrap();
    assert_eq!(read.map(|it| (it * 255.0).round()), [51.0, 102.0, 255.0]);
    assert_eq!(
        (effect.int("m31").unwrap(), effect.float_array("m41", &mut read).map(|()| read).unwrap()),
        (0x33_66FF, [0.0; 3])
    );
}

#[test]
fn lists_suit_every_numeric_parameter() {
    let numeric = NAMES.strip_suffix(" record text").unwrap();
    assert_eq!(accepted(|effect, name| effect.set_bool_array(name, &[true])), numeric);
    assert_eq!(accepted(|effect, name| effect.set_int_array(name, &[1])), numeric);
    assert_eq!(accepted(|effect, name| effect.float_array(name, &mut [0.0])), numeric);
}

#[test]
fn vectors_suit_scalars_and_vectors_but_their_arrays_only_vectors() {
    let vectors = "f f1 f2 f3 f4 i i1 i4 b b2";
    assert_eq!(accepted(|effect, name| effect.set_vector(name, [1.0; 4])), vectors);
    assert_eq!(accepted(|effect, name| effect.vector(name).map(drop)), vectors);
    assert_eq!(accepted(|effect, name| effect.set_vector_array(name, &[[1.0; 4]])), "vs is");
    assert_eq!(accepted(|effect, name| effect.vector_array(name, &mut [[0.0; 4]; 2])), "vs is");
    assert_eq!(accepted(|effect, name| effect.vector_array(name, &mut [[0.0; 4]; 3])), "");
}

#[test]
fn one_int_packs_a_colour_but_not_in_an_array() {
    let (_, mut effect) = load(SOURCE);
    effect.set_vector("i1", [1.0, 0.0, 0.5, 0.0]).unwrap();
    effect.set_vector_array("is", &[[3.0, 0.0, 0.5, 0.0]]).unwrap();
    assert_eq!(["i1", "is[0]"].map(|name| effect.int(name).unwrap()), [0xFF_007F, 3]);
}

#[test]
fn matrices_suit_matrices() {
    let matrices = "m11 m31 m41 m13 m14 m22";
    assert_eq!(accepted(|effect, name| effect.set_matrix(name, &COUNTING)), matrices);
    assert_eq!(accepted(|effect, name| effect.set_matrix_transpose(name, &COUNTING)), matrices);
    assert_eq!(accepted(|effect, name| effect.matrix(name).map(drop)), matrices);
    let no_arrays = NAMES.split_once(" fs").unwrap().0;
    assert_eq!(accepted(|effect, name| effect.matrix_transpose(name).map(drop)), no_arrays);
    assert_eq!(accepted(|effect, name| effect.matrix_array(name, &mut [COUNTING])), "ms");
    assert_eq!(accepted(|effect, name| effect.set_matrix_transpose_array(name, &[&COUNTING; 2])), "ms");
    assert_eq!(accepted(|effect, name| effect.set_matrix_array(name, &[COUNTING; 3])), "");
}

#[test]
fn a_count_of_zero_suits_more() {
    assert_eq!(accepted(|effect, name| effect.vector_array(name, &mut [])), NAMES);
    assert_eq!(accepted(|effect, name| effect.matrix_array(name, &mut [])), NAMES);
    assert_eq!(accepted(|effect, name| effect.matrix_transpose_array(name, &mut [])), NAMES);
    assert_eq!(accepted(|effect, name| effect.set_matrix_array(name, &NONE)), "m11 m31 m41 m13 m14 m22 ms");
    assert_eq!(accepted(|effect, name| effect.set_vector_array(name, &[])), "vs is");
}

// No data at all crashes Direct3D.
#[test]
fn packed_bytes_may_be_too_many_but_not_too_few() {
    assert_eq!(
        accepted(|effect, name| effect.set_value(name, &[1; 8])),
        "f f1 f2 i i1 b b2 m11 fs is record"
    );
    assert_eq!(accepted(|effect, name| effect.set_value(name, &[])), "");
    assert_eq!(accepted(|effect, name| effect.value(name, &mut [])), "");
    assert_invalid(load(SOURCE).1.set_value("", &[0; 64]));
}

#[test]
fn a_parameter_holds_its_texture_until_it_is_replaced() {
    let (device, mut effect) = load(SOURCE);
    let alive = || device.live_resources().len();
    let before = alive();
    effect.set_texture("pictures[1]", Some(&texture(&device, Pool::Managed))).unwrap();
    assert_eq!(alive(), before + 1);
    let got = effect.texture("pictures[1]").unwrap();
    effect.set_texture("pictures[1]", None).unwrap();
    assert_eq!(alive(), before + 1);
    drop(got);
    assert_eq!(alive(), before);
}

// Direct3D overwrites the next parameter.
#[test]
fn raw_bytes_keep_their_bits_and_stay_inside() {
    let (_, mut effect) = load(SOURCE);
    let bytes: &[u8] = bytemuck::cast_slice(&COUNTING);
    for (name, len) in [("m22", 64), ("i4", 16), ("b2", 4), ("f", 0)] {
        effect.set_raw_value(name, &bytes[..len], 0).unwrap();
    }
    effect.set_raw_value("fs", &bytes[..4], 4).unwrap();
    assert_invalid(effect.set_raw_value("i4", &bytes[..16], 16));
    let ints = |name| {
        let mut ints = [0; 4];
        effect.int_array(name, &mut ints).unwrap();
        ints
    };
    assert_eq!(["m22", "b2", "f", "fs"].map(ints), [[1, 5, 2, 6], [1, 0, 0, 0], [0; 4], [0; 4]]);
    assert_eq!(ints("i4"), COUNTING[0].map(|it| it.to_bits().cast_signed()));
}

#[test]
fn annotations_can_be_set() {
    let (_, mut effect) = load(SOURCE);
    effect.set_float("columns@scale", 2.5).unwrap();
    effect.set_string("columns@label", "new").unwrap();
    assert_eq!(effect.float("columns@scale").unwrap(), 2.5);
    assert_eq!(effect.string("columns@label").unwrap(), "new");
}
