//! The description for programs, in the terms of `D3DXPARAMETER_DESC`.

use fx_parser::ir::{Effect, ObjectValue, Parameter, ScalarKind, Shape, StateAssignment, Type};
use serde_json::{Value, json};

use super::states;
use super::view::{Number, View};

pub(super) fn describe(effect: &Effect) -> String {
    let techniques = effect.techniques.iter().map(|technique| {
        let passes = technique.passes.iter().map(|pass| {
            json!({
                "name": pass.name.as_deref().unwrap_or_default(),
                "annotations": parameters(effect, &pass.annotations),
                "states": assignments(effect, &pass.states),
            })
        });
        json!({
            "name": technique.name.as_deref().unwrap_or_default(),
            "annotations": parameters(effect, &technique.annotations),
            "passes": Value::from_iter(passes),
        })
    });
    let description = json!({
        "parameters": parameters(effect, effect.parameters.as_slice()),
        "techniques": Value::from_iter(techniques),
    });
    // JSON leaves the control codes above 0x1F as they are. They can only be inside strings.
    fx_parser::escape_json_controls(&format!("{description:#}"))
}

fn parameters(effect: &Effect, list: &[Parameter]) -> Value {
    list.iter().map(|item| parameter(effect, View::of(item))).collect()
}

fn parameter(effect: &Effect, view: View<'_>) -> Value {
    let (class, type_name, rows, columns) = match view.ty.innermost() {
        Type::Numeric(numeric) => {
            // A parameter is always read by rows, whichever way its shaders pack it.
            let class = match numeric.shape {
                Shape::Scalar => "scalar",
                Shape::Vector(_) => "vector",
                Shape::Matrix { .. } => "matrix_rows",
            };
            let name = match numeric.kind() {
                ScalarKind::Bool => "bool",
                ScalarKind::Int => "int",
                ScalarKind::Float => "float",
            };
            (class, name.into(), numeric.shape.rows(), numeric.shape.columns())
        }
        Type::Object(object) => ("object", object.to_string().to_lowercase(), 0, 0),
        Type::Struct(_) | Type::Array(_) => ("struct", "void".into(), 0, 0),
    };
    let mut description = json!({
        "name": view.name,
        "semantic": view.semantic,
        "class": class,
        "type": type_name,
        "rows": rows,
        "columns": columns,
        "elements": view.elements(),
        "shared": view.shared,
    });
    match (view.ty.innermost(), view.elements(), view.objects) {
        (Type::Numeric(_), ..) => description["value"] = view.numbers().map(number).collect(),
        (Type::Struct(_), ..) => {
            description["members"] = view.members().map(|member| parameter(effect, member)).collect();
        }
        (_, 0, [ObjectValue::String(text)]) => description["value"] = json!(text),
        (_, 0, [ObjectValue::Sampler(block)]) => description["states"] = assignments(effect, block),
        _ => {}
    }
    description["annotations"] = parameters(effect, view.annotations);
    description
}

fn number(number: Number) -> Value {
    match number {
        Number::Bool(value) => value.into(),
        Number::Int(value) => value.into(),
        // By way of its shortest text, so that 0.1 does not come out as 0.10000000149.
        Number::Float(value) if value.is_finite() => json!(value.to_string().parse::<f64>().ok()),
        Number::Float(value) => value.to_string().into(),
    }
}

fn assignments(effect: &Effect, list: &[StateAssignment]) -> Value {
    list.iter()
        .map(|item| json!({ "state": item.state.name(), "index": item.index, "value": states::value(effect, item) }))
        .collect()
}
