//! State assignments, spelled much as an effect would.

use fx_parser::ir::{
    Effect, EffectShader, Handle, ParameterRef, Program, ScalarKind, StateAssignment, StateValue, Type,
};
use fx_parser::states::{ConstantForm, ValueType};

use super::view::{Number, list};

/// The state with its index, which a `sampler_state` block does not have.
pub(super) fn target(assignment: &StateAssignment, in_pass: bool) -> String {
    let name = assignment.state.name();
    if in_pass && assignment.state.is_indexed() {
        format!("{name}[{}]", assignment.index)
    } else {
        name.into()
    }
}

pub(super) fn value(effect: &Effect, assignment: &StateAssignment) -> String {
    match &assignment.value {
        StateValue::Constant(words) => constant(assignment, words),
        StateValue::Null => shader(effect, None),
        StateValue::Shader(handle) => shader(effect, Some(*handle)),
        StateValue::Parameter(part) => format!("<{}>", path(effect, part)),
        StateValue::Expression(program) => format!("({})", expression(program)),
        StateValue::Element { array, selector } => {
            format!("({}[{}])", effect.parameters[*array].name, expression(selector))
        }
        other => format!("{other:?}"),
    }
}

pub(super) fn shader(effect: &Effect, handle: Option<Handle<EffectShader>>) -> String {
    let Some(handle) = handle else { return "NULL".into() };
    let shader = &effect.shaders[handle].shader;
    match &shader.name {
        Some(name) => format!("compile {} {name}", shader.profile),
        None => format!("asm {}", shader.profile),
    }
}

fn constant(assignment: &StateAssignment, words: &[u32]) -> String {
    let kind = match (assignment.state.value_type(), words) {
        (ValueType::Constants(ConstantForm::Bool), _) => ScalarKind::Bool,
        (ValueType::Constants(ConstantForm::Int), _) => ScalarKind::Int,
        (ValueType::Constants(_), _) => ScalarKind::Float,
        (_, &[word]) => return assignment.state.format_value(word),
        _ => ScalarKind::Float,
    };
    list(words.iter().map(|&bits| Number::new(kind, bits)))
}

fn expression(program: &Program) -> String {
    let inputs: Vec<&str> = program.constants.iter().map(|entry| &*entry.name).collect();
    if inputs.is_empty() { "a constant".into() } else { format!("computed from {}", inputs.join(", ")) }
}

/// Spells a part of a parameter, such as `lights[1].colour`.
fn path(effect: &Effect, part: &ParameterRef) -> String {
    let parameter = &effect.parameters[part.parameter];
    // Numbers and objects are laid out apart, and either will do to find a part that has some.
    let (size, mut offset): (fn(&Type) -> usize, usize) = if part.ty.components() > 0 {
        (Type::components, part.first_number as usize)
    } else {
        (Type::objects, part.first_object as usize)
    };
    let (mut path, mut ty) = (parameter.name.to_string(), parameter.ty.clone());
    while ty != part.ty {
        if let Some((element, _)) = ty.indexed() {
            let stride = size(&element).max(1);
            path += &format!("[{}]", offset / stride);
            (ty, offset) = (element, offset % stride);
            continue;
        }
        let holder = ty
            .members()
            .iter()
            .find(|member| offset.checked_sub(size(&member.ty)).map(|rest| offset = rest).is_none());
        let Some(member) = holder else { break };
        path += &format!(".{}", member.name);
        ty = member.ty.clone();
    }
    path
}
