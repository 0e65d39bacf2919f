//! The description for people: an outline in the style of the effect's own syntax.

use fx_parser::ir::{Effect, ObjectValue, Parameter, StateAssignment, Type};

use super::states;
use super::view::{View, list};
use crate::terminal::one_line;

pub(super) fn describe(effect: &Effect) -> String {
    let mut outline = Outline { effect, lines: Vec::new() };
    outline.line(0, if effect.parameters.is_empty() { "no parameters" } else { "parameters" });
    for parameter in effect.parameters.as_slice() {
        outline.parameter(1, View::of(parameter));
    }
    if effect.techniques.is_empty() {
        outline.line(0, "");
        outline.line(0, "no techniques");
    }
    for (index, technique) in effect.techniques.iter().enumerate() {
        outline.line(0, "");
        outline.heading(0, "technique", index, technique.name.as_deref());
        outline.annotations(1, &technique.annotations);
        for (index, pass) in technique.passes.iter().enumerate() {
            outline.heading(1, "pass", index, pass.name.as_deref());
            outline.annotations(2, &pass.annotations);
            outline.assignments(2, &pass.states, true);
        }
    }
    outline.lines.join("\n")
}

struct Outline<'a> {
    effect: &'a Effect,
    lines: Vec<String>,
}

impl Outline<'_> {
    fn line(&mut self, depth: usize, text: &str) {
        self.lines.push("    ".repeat(depth) + &one_line(text));
    }

    fn heading(&mut self, depth: usize, kind: &str, index: usize, name: Option<&str>) {
        self.line(
            depth,
            &format!("{kind} {index}{}", name.map(|name| format!(": {name}")).unwrap_or_default()),
        );
    }

    fn parameter(&mut self, depth: usize, view: View<'_>) {
        self.line(depth, &declaration(view));
        self.annotations(depth + 1, view.annotations);
        for member in view.members().filter(|_| view.elements() == 0) {
            self.parameter(depth + 1, member);
        }
        if matches!(view.ty.innermost(), Type::Object(_)) {
            for (index, object) in view.objects.iter().enumerate() {
                self.object(depth + 1, (view.elements() > 0).then_some(index), object);
            }
        }
    }

    fn object(&mut self, depth: usize, element: Option<usize>, object: &ObjectValue) {
        let label = element.map(|index| format!("[{index}] ")).unwrap_or_default();
        match object {
            ObjectValue::Shader(shader) => self.line(depth, &(label + &states::shader(self.effect, *shader))),
            ObjectValue::Sampler(block) if element.is_none() => self.assignments(depth, block, false),
            ObjectValue::Sampler(block) => {
                self.line(depth, &(label + "sampler_state"));
                self.assignments(depth + 1, block, false);
            }
            ObjectValue::String(_) | ObjectValue::Texture => {}
        }
    }

    fn annotations(&mut self, depth: usize, annotations: &[Parameter]) {
        for annotation in annotations {
            self.line(depth, &format!("<{}>", declaration(View::of(annotation))));
        }
    }

    fn assignments(&mut self, depth: usize, assignments: &[StateAssignment], in_pass: bool) {
        for assignment in assignments {
            let value = states::value(self.effect, assignment);
            self.line(depth, &format!("{} = {value}", states::target(assignment, in_pass)));
        }
    }
}

fn declaration(view: View<'_>) -> String {
    let shared = if view.shared { "shared " } else { "" };
    let mut text = format!("{shared}{} {}", view.ty.innermost(), view.name);
    if view.elements() > 0 {
        text += &format!("[{}]", view.elements());
    }
    if let Some(semantic) = view.semantic {
        text += &format!(" : {semantic}");
    }
    let strings = view.objects.iter().filter_map(|object| match object {
        ObjectValue::String(string) => Some(format!("{string:?}")),
        _ => None,
    });
    let value = match (view.ty, view.objects.first()) {
        (Type::Struct(_), _) => return text,
        // A matrix that waits for the program to set it would be a row of sixteen zeros.
        (ty, _) if ty.components() > 4 && view.is_zero() => "0".into(),
        (ty, _) if ty.components() > 0 => list(view.numbers()),
        (_, Some(ObjectValue::String(_))) => list(strings),
        _ => return text,
    };
    format!("{text} = {value}")
}
