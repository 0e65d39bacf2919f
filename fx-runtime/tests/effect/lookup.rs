use fx_runtime::{ParameterClass, ParameterFlags, ParameterType};

use crate::{assert_invalid, load};

const SOURCE: &str = r#"
    struct Lamp { float3 colour : DIFFUSE; float range; };
    shared Lamp lamps[2] <string label = "Lamps"; int limits[2] = {3, 4};> = {1, 2, 3, 4, 5, 6, 7, 8};
    row_major float3x2 skew : World;
    float grid[2][3] = {0, 1, 2, 3, 4, 5};
    textureCUBE sky;
    technique First <int cost = 7;> { pass A { } pass B <bool last = true;> { } }
    technique Second { pass { } }
    technique Empty { }
"#;

#[test]
fn a_path_leads_where_single_steps_do() {
    let (_, effect) = load(SOURCE);
    let lamp = effect.parameter_element("lamps", 1);
    let range = effect.parameter(lamp, 1).unwrap();
    assert_eq!(effect.parameter_by_name(None, "lamps[1].range"), Some(range));
    assert_eq!(effect.parameter_by_name(lamp, "range"), Some(range));
    assert_eq!(effect.float(range).unwrap(), 8.0);
    assert_eq!(effect.int("lamps@limits[1]").unwrap(), 4);
    assert_eq!(effect.float("grid[4]").unwrap(), 4.0);
}

#[test]
fn a_broken_path_leads_nowhere() {
    let (_, effect) = load(SOURCE);
    let paths = ["", "Lamps", "lamps.", "lamps@", "lamps[]", "lamps[2]", "lamps[-1]", "lamps[0", "lamps[0]é"];
    for path in paths.into_iter().chain(["lamps.range", "lamps[0].colour[0]", "lamps[0]@label", ".lamps"]) {
        assert_eq!(effect.parameter_by_name(None, path), None, "{path}");
    }
    assert_eq!(effect.float("nope").unwrap_err().to_string(), "the effect has no parameter `nope`");
}

#[test]
fn semantics_match_in_any_case() {
    let (_, effect) = load(SOURCE);
    assert_eq!(effect.parameter_by_semantic(None, "WORLD").unwrap(), effect.parameter(None, 1).unwrap());
    assert_eq!(effect.parameter_by_semantic(None, "diffuse"), None);
    let colour = effect.parameter_by_semantic(effect.parameter_element("lamps", 0), "diffuse").unwrap();
    assert_eq!(effect.vector(colour).unwrap(), [1.0, 2.0, 3.0, 0.0]);
}

#[test]
fn descriptions_give_shape_and_size() {
    let (_, effect) = load(SOURCE);
    let shape = |name: &str| {
        let it = effect.parameter_desc(name).unwrap();
        (it.class, it.ty, [it.rows, it.columns, it.elements, it.struct_members, it.annotations])
    };
    assert_eq!(shape("lamps"), (ParameterClass::Struct, ParameterType::Void, [0, 0, 2, 2, 2]));
    assert_eq!(shape("lamps[1]"), (ParameterClass::Struct, ParameterType::Void, [0, 0, 0, 2, 0]));
    assert_eq!(shape("skew"), (ParameterClass::MatrixRows, ParameterType::Float, [3, 2, 0, 0, 0]));
    assert_eq!(shape("grid"), (ParameterClass::Scalar, ParameterType::Float, [1, 1, 6, 0, 0]));
    assert_eq!(shape("sky"), (ParameterClass::Object, ParameterType::TextureCube, [0; 5]));
    assert_eq!(effect.parameter_desc("lamps").unwrap().bytes, 32);
    assert_eq!(effect.parameter_desc("lamps[0].range").unwrap().flags, ParameterFlags::SHARED);
    assert_eq!(effect.parameter_desc("lamps@label").unwrap().flags, ParameterFlags::ANNOTATION);
    assert_eq!((effect.desc().parameters, effect.desc().techniques), (4, 3));
}

#[test]
fn techniques_and_passes_carry_annotations() {
    let (_, mut effect) = load(SOURCE);
    assert_eq!(effect.int(effect.annotation_by_name("First", "cost").unwrap()).unwrap(), 7);
    let pass = effect.pass_by_name("First", "B").unwrap();
    assert_eq!(effect.pass("First", 1), Some(pass));
    assert!(effect.bool(effect.annotation(pass, 0).unwrap()).unwrap());
    assert_eq!(effect.annotation(pass, 1), None);
    assert_eq!(effect.pass_desc(pass).unwrap().name, Some("B"));
    assert_eq!(effect.technique_desc("First").unwrap().passes, 2);
}

#[test]
fn the_first_technique_starts_as_current() {
    let (_, mut effect) = load(SOURCE);
    assert_eq!(effect.current_technique(), effect.technique_by_name("First"));
    effect.set_technique("Second").unwrap();
    assert_invalid(effect.set_technique("Third"));
    assert_eq!(effect.current_technique().unwrap(), effect.technique(1).unwrap());
}

// Direct3D changes the other effect.
#[test]
fn the_handles_of_another_effect_are_refused() {
    let ((_, other), (_, mut effect)) = (load(SOURCE), load(SOURCE));
    assert_invalid(effect.set_float_array(other.parameter(None, 1).unwrap(), &[1.0]));
    assert_invalid(effect.set_technique(other.technique(0).unwrap()));
    assert_invalid(effect.pass_desc(other.pass("First", 0).unwrap()));
    assert_eq!(effect.annotations(other.technique(0).unwrap()).len(), 0);
}
