//! The words of assembly, for the listing and the assembler alike.

use super::{Comparison, Register, RegisterKind, SourceModifier};
use crate::ir::{Profile, SamplerDimension};

pub(crate) const COMPARISONS: [(Comparison, &str); 6] = [
    (Comparison::Greater, "gt"),
    (Comparison::Equal, "eq"),
    (Comparison::GreaterEqual, "ge"),
    (Comparison::Less, "lt"),
    (Comparison::NotEqual, "ne"),
    (Comparison::LessEqual, "le"),
];

pub(crate) const SHIFTS: [(i8, &str); 6] =
    [(1, "x2"), (2, "x4"), (3, "x8"), (-1, "d2"), (-2, "d4"), (-3, "d8")];

pub(crate) const DIMENSIONS: [(SamplerDimension, &str); 4] = [
    (SamplerDimension::D2, "2d"),
    (SamplerDimension::Cube, "cube"),
    (SamplerDimension::D3, "volume"),
    // Bytecode has no 1D samplers.
    (SamplerDimension::D2, "1d"),
];

/// What stands before the register, and after it.
pub(crate) const MODIFIERS: [(SourceModifier, (&str, &str)); 16] = [
    (SourceModifier::None, ("", "")),
    (SourceModifier::Negate, ("-", "")),
    (SourceModifier::Bias, ("", "_bias")),
    (SourceModifier::BiasNegate, ("-", "_bias")),
    (SourceModifier::Sign, ("", "_bx2")),
    (SourceModifier::SignNegate, ("-", "_bx2")),
    (SourceModifier::Complement, ("1-", "")),
    (SourceModifier::Double, ("", "_x2")),
    (SourceModifier::DoubleNegate, ("-", "_x2")),
    (SourceModifier::DivideZ, ("", "_dz")),
    (SourceModifier::DivideZ, ("", "_db")),
    (SourceModifier::DivideW, ("", "_dw")),
    (SourceModifier::DivideW, ("", "_da")),
    (SourceModifier::Abs, ("", "_abs")),
    (SourceModifier::AbsNegate, ("-", "_abs")),
    (SourceModifier::Not, ("!", "")),
];

/// The registers that have a name instead of a number.
pub(crate) const NAMED_REGISTERS: [(Register, &str); 7] = [
    (Register::new(RegisterKind::RastOut, 0), "oPos"),
    (Register::new(RegisterKind::RastOut, 1), "oFog"),
    (Register::new(RegisterKind::RastOut, 2), "oPts"),
    (Register::new(RegisterKind::DepthOut, 0), "oDepth"),
    (Register::new(RegisterKind::Loop, 0), "aL"),
    (Register::new(RegisterKind::Misc, 0), "vPos"),
    (Register::new(RegisterKind::Misc, 1), "vFace"),
];

/// What comes before a register's number.
pub(crate) fn prefixes(profile: Profile) -> [(RegisterKind, &'static str); 13] {
    [
        (RegisterKind::Temp, "r"),
        (RegisterKind::Input, "v"),
        (RegisterKind::Const, "c"),
        (RegisterKind::Address, "a"),
        (RegisterKind::Texture, "t"),
        (RegisterKind::AttrOut, "oD"),
        (RegisterKind::Output, if profile == Profile::Vs3_0 { "o" } else { "oT" }),
        (RegisterKind::ConstInt, "i"),
        (RegisterKind::ColorOut, "oC"),
        (RegisterKind::Sampler, "s"),
        (RegisterKind::ConstBool, "b"),
        (RegisterKind::Label, "l"),
        (RegisterKind::Predicate, "p"),
    ]
}

/// The first spelling of `value`.
pub(crate) fn spelling<T: PartialEq, S: Copy>(table: &[(T, S)], value: T) -> Option<S> {
    table.iter().find(|entry| entry.0 == value).map(|entry| entry.1)
}

/// What `text` spells, in any letter case.
pub(crate) fn meaning<T: Copy>(table: &[(T, &str)], text: &str) -> Option<T> {
    table.iter().find(|entry| entry.1.eq_ignore_ascii_case(text)).map(|entry| entry.0)
}

pub(crate) fn register_name(register: Register, profile: Profile) -> String {
    match (spelling(&NAMED_REGISTERS, register), spelling(&prefixes(profile), register.kind)) {
        (Some(name), _) => name.to_owned(),
        (None, Some(prefix)) => format!("{prefix}{}", register.index),
        (None, None) => format!("{:?}{}", register.kind, register.index),
    }
}
