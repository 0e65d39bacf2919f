//! Reads a parameter's annotations and semantic, whose names may be in any letter case.

use fx_parser::ir::{ObjectValue, Parameter};

pub(crate) fn find<'a>(annotations: &'a [Parameter], name: &str) -> Option<&'a Parameter> {
    annotations.iter().find(|annotation| annotation.name.eq_ignore_ascii_case(name))
}

/// The value of an annotation that is one string.
pub(crate) fn as_text(annotation: &Parameter) -> Option<&str> {
    match annotation.value.objects.as_slice() {
        [ObjectValue::String(text)] => Some(text),
        _ => None,
    }
}

pub(crate) fn text<'a>(annotations: &'a [Parameter], name: &str) -> Option<&'a str> {
    as_text(find(annotations, name)?)
}

/// The first of these annotations that holds more than spaces, trimmed.
pub(crate) fn first_text<'a>(annotations: &'a [Parameter], names: &[&str]) -> Option<&'a str> {
    names.iter().find_map(|name| text(annotations, name).map(str::trim).filter(|text| !text.is_empty()))
}

/// One of the numbers of an annotation or of a parameter's default.
pub(crate) fn number_at(parameter: &Parameter, index: usize) -> Option<f32> {
    let kind = parameter.ty.innermost().numeric()?.kind();
    Some(kind.from_bits(*parameter.value.numbers.get(index)?) as f32)
}

/// The first `N` numbers of an annotation. Its last is repeated if it has fewer.
pub(crate) fn numbers<const N: usize>(annotations: &[Parameter], name: &str) -> Option<[f32; N]> {
    let annotation = find(annotations, name)?;
    let last = number_at(annotation, annotation.value.numbers.len().checked_sub(1)?)?;
    Some(std::array::from_fn(|index| number_at(annotation, index).unwrap_or(last)))
}

pub(crate) fn has_semantic(parameter: &Parameter, semantic: &str) -> bool {
    parameter.semantic.as_deref().is_some_and(|own| own.eq_ignore_ascii_case(semantic))
}
