//! Handles, and the paths that stand for them.

use crate::{assert_invalid, load};

const SOURCE: &str = "
    float3 a : Tint; float b[2] : TINT; float c <float d = 3;>;
    struct { float e; } f;
    struct J { float j; };
    float i <J k[1] = {5};>;
    struct { J inner[2]; } outer <int note = 1;>;
    technique t <J m[1] = {6};> { pass p <J m[1] = {7};> { } pass p { } }
    technique t { pass { } }";

#[test]
fn a_handle_is_stable_and_belongs_to_one_effect() {
    let ((_, other), (_, mut effect)) = (load(SOURCE), load(SOURCE));
    let handle = effect.parameter_by_name(None, "c").unwrap();
    effect.set_float(handle, 2.0).unwrap();
    assert_eq!((effect.parameter(None, 2), effect.float("c").unwrap()), (Some(handle), 2.0));
    assert_ne!(other.parameter(None, 2), Some(handle));
    assert_ne!(other.technique(0), effect.technique(0));
    assert_eq!((effect.parameter(None, 6), effect.technique(2), effect.pass("t", 2)), (None, None, None));
}

// A name and a handle are different types, so both always work.
#[test]
fn a_path_joins_members_elements_and_annotations() {
    let (_, effect) = load(SOURCE);
    let element = effect.parameter_element(effect.annotation_by_name("i", "k").unwrap(), 0);
    let member = effect.parameter_by_name(element, "j").unwrap();
    assert_eq!(effect.parameter_by_name(None, "i@k[0].j"), Some(member));
    assert_eq!((effect.float("i@k[0].j").unwrap(), effect.float(member).unwrap()), (5.0, 5.0));
}

#[test]
fn a_path_neither_starts_nor_ends_with_a_separator() {
    let (_, effect) = load(SOURCE);
    let under = |parent, path| effect.parameter_by_name(effect.parameter_by_name(None, parent), path);
    assert_eq!([under("f", ".e"), under("b", "[0]"), under("c", "@d")], [None; 3]);
    assert_eq!(under("f", "e").unwrap(), effect.parameter_by_name(None, "f.e").unwrap());
    for path in ["z", "f.", "c@", "b[]", "b[2]", "c[0]", ""] {
        assert_eq!(effect.parameter_by_name(None, path), None, "{path}");
    }
    assert_eq!((effect.annotation_by_name("c@", "d"), effect.parameter_element("b[", 0)), (None, None));
}

// An unknown owner crashes Direct3D.
#[test]
fn an_annotation_is_found_by_a_path_from_any_owner() {
    let (_, effect) = load(SOURCE);
    let found = [
        effect.annotation_by_name("i", "k[0].j"),
        effect.annotation_by_name("t", "m[0].j"),
        effect.annotation_by_name(effect.pass("t", 0).unwrap(), "m[0].j"),
    ];
    assert_eq!(found.map(|it| effect.float(it.unwrap()).unwrap()), [5.0, 6.0, 7.0]);
    assert_eq!([effect.annotation_by_name("nobody", "m"), effect.annotation_by_name("t", "")], [None; 2]);
}

#[test]
fn members_and_elements_carry_no_annotations() {
    let (_, effect) = load(SOURCE);
    let counts =
        ["outer", "outer.inner", "outer.inner[1]", "outer@note"].map(|it| effect.annotations(it).len());
    assert_eq!(counts, [1, 0, 0, 0]);
    assert_eq!(effect.parameter_by_name(None, "outer.inner[1]@note"), None);
}

#[test]
fn a_vector_cannot_be_indexed() {
    assert_invalid(load(SOURCE).1.set_float("a[0]", 1.0));
}

#[test]
fn the_first_of_a_name_is_found_and_annotations_mind_case() {
    let (_, effect) = load(SOURCE);
    assert_eq!(effect.parameter_by_semantic(None, "TINT").unwrap(), effect.parameter(None, 0).unwrap());
    assert_eq!(effect.technique_by_name("t").unwrap(), effect.technique(0).unwrap());
    assert_eq!(effect.pass_by_name("t", "p").unwrap(), effect.pass("t", 0).unwrap());
    assert_eq!(["d", "D"].map(|name| effect.annotation_by_name("c", name).is_some()), [true, false]);
}
