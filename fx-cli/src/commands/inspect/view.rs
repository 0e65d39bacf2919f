//! A parameter, or a member of one, together with its part of the default value.

use std::fmt;

use fx_parser::ir::{ObjectValue, Parameter, ScalarKind, Type};

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) name: &'a str,
    pub(super) semantic: Option<&'a str>,
    pub(super) ty: &'a Type,
    pub(super) shared: bool,
    pub(super) annotations: &'a [Parameter],
    pub(super) objects: &'a [ObjectValue],
    words: &'a [u32],
}

impl<'a> View<'a> {
    pub(super) fn of(parameter: &'a Parameter) -> Self {
        Self {
            name: &parameter.name,
            semantic: parameter.semantic.as_deref(),
            ty: &parameter.ty,
            shared: parameter.shared,
            annotations: &parameter.annotations,
            objects: &parameter.value.objects,
            words: &parameter.value.numbers,
        }
    }

    /// 0 unless it is an array. Several dimensions count as their product.
    pub(super) fn elements(self) -> usize {
        let (mut ty, mut count) = (self.ty, 0);
        while let Type::Array(array) = ty {
            (ty, count) = (&array.element, count.max(1) * array.len as usize);
        }
        count
    }

    /// The members of a struct, or of the first struct of an array.
    pub(super) fn members(self) -> impl Iterator<Item = Self> {
        let (mut words, mut objects) = (self.words, self.objects);
        self.ty.innermost().members().iter().map(move |member| Self {
            name: &member.name,
            semantic: member.semantic.as_deref(),
            ty: &member.ty,
            shared: self.shared,
            annotations: &[],
            objects: objects.split_off(..member.ty.objects()).unwrap_or_default(),
            words: words.split_off(..member.ty.components()).unwrap_or_default(),
        })
    }

    pub(super) fn is_zero(self) -> bool {
        self.words.iter().all(|&bits| bits == 0)
    }

    /// Every number, in storage order.
    pub(super) fn numbers(self) -> impl Iterator<Item = Number> {
        self.ty.component_kinds().into_iter().zip(self.words).map(|(kind, &bits)| Number::new(kind, bits))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Bool(bool),
    Int(i32),
    Float(f32),
}

impl Number {
    pub(super) fn new(kind: ScalarKind, bits: u32) -> Self {
        match kind {
            ScalarKind::Bool => Self::Bool(bits != 0),
            ScalarKind::Int => Self::Int(bits.cast_signed()),
            ScalarKind::Float => Self::Float(f32::from_bits(bits)),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            // The debug form takes an exponent where the plain one would run to forty digits.
            Self::Float(value) => f.write_str(format!("{value:?}").trim_end_matches(".0")),
        }
    }
}

/// One item alone, several in braces, and a long list cut short.
pub(super) fn list(items: impl Iterator<Item: fmt::Display>) -> String {
    const MOST_SHOWN: usize = 16;
    let mut items = items.fuse();
    let mut shown: Vec<String> = items.by_ref().take(MOST_SHOWN).map(|item| item.to_string()).collect();
    match items.count() {
        0 => {}
        rest => shown.push(format!("... {rest} more")),
    }
    if shown.len() == 1 { shown.remove(0) } else { format!("{{ {} }}", shown.join(", ")) }
}
