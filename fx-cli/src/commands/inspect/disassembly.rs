//! The assembly of each shader, under the places that use it.

use fx_parser::binary::preshader_listing;
use fx_parser::bytecode::decode;
use fx_parser::ir::{Effect, ObjectValue, Shader, StateValue, Type};

use crate::terminal::one_line;

pub(super) fn describe(effect: &Effect) -> String {
    describe_with(effect, listing)
}

pub(crate) fn describe_with(effect: &Effect, listing: fn(&Shader) -> String) -> String {
    let shaders = effect.shaders.as_slice().iter().zip(headings(effect));
    let listings: Vec<_> = shaders.map(|(each, heading)| heading + &listing(&each.shader)).collect();
    if listings.is_empty() { "// no shaders".into() } else { listings.join("\n").trim_end().into() }
}

/// One line of comment. In assembly and in C, a last backslash or its trigraph would take in the next line.
fn comment(text: &str) -> String {
    let text = one_line(text);
    let is_continued = text.trim_end().ends_with('\\') || text.trim_end().ends_with("??/");
    format!("// {text}{}\n", if is_continued { " //" } else { "" })
}

/// For each shader, a comment for each parameter and pass that holds it.
fn headings(effect: &Effect) -> Vec<String> {
    let mut headings = vec![String::new(); effect.shaders.as_slice().len()];
    let mut add = |shader: usize, place: &str| headings[shader] += &comment(place);
    for parameter in effect.parameters.as_slice() {
        for (index, object) in parameter.value.objects.iter().enumerate() {
            let ObjectValue::Shader(Some(shader)) = object else { continue };
            match parameter.ty {
                Type::Object(_) => add(shader.index(), &parameter.name),
                _ => add(shader.index(), &format!("{}[{index}]", parameter.name)),
            }
        }
    }
    let name = |name: Option<&str>, index: usize| name.map_or_else(|| index.to_string(), str::to_owned);
    for (index, technique) in effect.techniques.iter().enumerate() {
        let technique_name = name(technique.name.as_deref(), index);
        for (index, pass) in technique.passes.iter().enumerate() {
            let place = format!("technique {technique_name}, pass {}", name(pass.name.as_deref(), index));
            for assignment in &pass.states {
                if let StateValue::Shader(shader) = assignment.value {
                    add(shader.index(), &place);
                }
            }
        }
    }
    headings
}

pub(crate) fn listing(shader: &Shader) -> String {
    let Some(words) = &shader.bytecode else {
        return format!("// {} from HLSL, which has no bytecode\n", shader.profile);
    };
    let preshader =
        preshader_listing(words).unwrap_or_else(|error| Some(error.to_string())).unwrap_or_default();
    // As comments, so that the listing can be assembled.
    let comments: String = preshader.lines().map(|line| comment(line.trim_start_matches("// "))).collect();
    comments
        + &decode(words).map_or_else(|error| comment(&error.to_string()), |bytecode| bytecode.to_string())
}
