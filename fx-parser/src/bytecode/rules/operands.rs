//! The rules that one instruction of shader model 2 or 3 can break by itself.

use super::limits::Limits;
use super::{Checked, require};
use crate::bytecode::Opcode::*;
use crate::bytecode::{
    Control, Destination, Mask, Opcode, Operation, RegisterKind as Kind, Source, SourceModifier, Swizzle,
    Version,
};
use crate::ir::Profile;

/// What the decoder and the assembler ensure, and the other rules rely on.
pub(super) fn check_shape(operation: &Operation, profile: Profile) -> Checked {
    let Operation { opcode, destination, sources, control, .. } = operation;
    let fits = destination.is_some() == opcode.has_destination()
        && sources.len() == opcode.source_count(profile)
        && destination.is_none_or(|destination| (1..=Mask::ALL.0).contains(&destination.mask.0))
        && sources.iter().all(|source| source.swizzle.0.iter().all(|&component| component < 4))
        && opcode.compares() == matches!(control, Control::Compare(_));
    require(fits, || format!("these are not the operands of `{}`", opcode.name()))
}

pub(super) fn check(operation: &Operation, version: Version, limits: &Limits) -> Checked {
    for (index, source) in operation.sources.iter().enumerate() {
        require(!is_scalar(operation.opcode, index) || is_replicated(source), || {
            format!("source {} must select one component", index + 1)
        })?;
        require(
            limits.any_swizzle || is_replicated(source) || Swizzle::OF_PS_2_0.contains(&source.swizzle),
            || format!("{} has no swizzles but one component, .yzxw, .zxyw and .wzyx", limits.name),
        )?;
        require(source.register.kind != Kind::Loop || operation.opcode == Loop, || {
            "aL can only index a register".to_owned()
        })?;
    }
    check_read_ports(operation, version)?;
    let Some(destination) = &operation.destination else { return Ok(()) };
    check_macro(operation, destination, version)?;
    if operation.opcode.is_texture() {
        check_texture(operation, destination, version, limits)?;
    }
    check_output(operation, destination, version)
}

/// Whether one number is read from the source `index`.
pub(super) fn is_scalar(opcode: Opcode, index: usize) -> bool {
    matches!(
        (opcode, index),
        (Rcp | Rsq | Exp | ExpP | Log | LogP | Pow | IfC | BreakC | BreakP, _) | (SinCos, 0) | (Dp2Add, 2)
    )
}

/// How many rows the matrix of `m4x4` and its like has.
pub(super) fn matrix_rows(opcode: Opcode) -> Option<u16> {
    match opcode {
        M4x4 | M3x4 => Some(4),
        M4x3 | M3x3 => Some(3),
        M3x2 => Some(2),
        _ => None,
    }
}

fn is_replicated(source: &Source) -> bool {
    source.swizzle.0 == [source.swizzle.0[0]; 4]
}

fn is_plain(source: &Source) -> bool {
    source.swizzle == Swizzle::IDENTITY && source.modifier == SourceModifier::None
}

fn check_read_ports(operation: &Operation, version: Version) -> Checked {
    // The other sources of `sincos` are its two constants.
    let sources = if operation.opcode == SinCos { &operation.sources[..1] } else { &operation.sources[..] };
    for (index, source) in sources.iter().enumerate() {
        let kind = source.register.kind;
        let mut earlier = sources[..index].iter().filter(|other| other.register.kind == kind);
        let is_same = |other: &Source| (other.register, other.relative) == (source.register, source.relative);
        require(matches!(kind, Kind::Temp | Kind::Misc) || earlier.all(is_same), || {
            format!(
                "an instruction can read only one register of the kind of `{}`",
                version.name(source.register)
            )
        })?;
    }
    let constants = sources.iter().filter(|source| source.register.kind == Kind::Const).count();
    require(version.major() == 3 || constants <= 2, || {
        format!("{version} reads a constant at most twice at once")
    })
}

/// The instructions that a device may expand into several, which use the destination as they go.
fn check_macro(operation: &Operation, destination: &Destination, version: Version) -> Checked {
    let Operation { opcode, sources, .. } = operation;
    let (name, mask) = (opcode.name(), destination.mask.0);
    let apart: &[usize] = match opcode {
        Pow => &[1],
        Nrm | M4x4 | M4x3 | M3x4 | M3x3 | M3x2 => &[0],
        SinCos if version.major() == 2 => &[0],
        Crs => &[0, 1],
        Lrp => &[0, 2],
        _ => &[],
    };
    if let Some(index) = apart.iter().find(|&&index| sources[index].register == destination.register) {
        return Err(format!("`{name}` cannot write the register of its source {}", index + 1));
    }
    // The documents ask it of ps_3_0's texture reads too, but fxc samples straight into oC0 there.
    let needs_temporary = matches!(opcode, Pow | Nrm | SinCos | Crs | Lrp)
        || (matches!(opcode, TexLd | TexLdl | TexLdd) && version.profile() != Profile::Ps3_0);
    require(!needs_temporary || destination.register.kind == Kind::Temp, || {
        format!("`{name}` must write a temporary register")
    })?;
    let two_of = |kind| {
        sources[1..].iter().all(|source| source.register.kind == kind)
            && sources[1].register != sources[2].register
    };
    let (holds, rule) = match (opcode, matrix_rows(*opcode)) {
        (SinCos, _) if mask > 0b11 => (false, "writes only x and y"),
        (SinCos, _) if sources.len() > 1 => (two_of(Kind::Const), "needs two different constant registers"),
        (Sgn, _) => (two_of(Kind::Temp), "needs two different temporary registers"),
        (Crs, _) if mask > 0b111 => (false, "cannot write w"),
        (Crs, _) => (sources.iter().all(|source| source.swizzle == Swizzle::IDENTITY), "takes no swizzle"),
        (_, Some(rows)) if mask != (1 << rows) - 1 => (false, "must write one component for each row"),
        (_, Some(_)) => (is_plain(&sources[1]), "takes its matrix with no swizzle or modifier"),
        _ => return Ok(()),
    };
    require(holds, || format!("`{name}` {rule}"))
}

fn check_texture(
    operation: &Operation,
    destination: &Destination,
    version: Version,
    limits: &Limits,
) -> Checked {
    let is_model_2 = version.major() == 2;
    require(!destination.saturate, || "a texture instruction cannot saturate".to_owned())?;
    require(destination.mask == Mask::ALL || !(is_model_2 || operation.opcode == TexKill), || {
        format!("`{}` takes no mask in {version}", operation.opcode.name())
    })?;
    let coordinates = operation.sources.first().map_or(destination.register, |source| source.register);
    require(!is_model_2 || matches!(coordinates.kind, Kind::Temp | Kind::Texture), || {
        format!("a texture instruction of {version} reads an r or t register")
    })?;
    let [coordinates, sampler, ..] = &operation.sources[..] else { return Ok(()) };
    require(sampler.modifier == SourceModifier::None && (!is_model_2 || is_plain(sampler)), || {
        format!("{version} has no such swizzle or modifier of a sampler")
    })?;
    let is_unmodified = coordinates.modifier == SourceModifier::None;
    require(!is_model_2 || is_plain(coordinates) || (limits.any_swizzle && is_unmodified), || {
        format!("{} has no such swizzle or modifier of texture coordinates", limits.name)
    })
}

fn check_output(operation: &Operation, destination: &Destination, version: Version) -> Checked {
    let kind = destination.register.kind;
    if !matches!(kind, Kind::ColorOut | Kind::DepthOut) {
        return Ok(());
    }
    let name = || version.name(destination.register);
    let is_whole = destination.mask == Mask::ALL;
    require(kind == Kind::ColorOut || is_whole, || "oDepth takes no mask".to_owned())?;
    if operation.opcode == Mov && kind == Kind::DepthOut {
        require(is_replicated(&operation.sources[0]), || "oDepth is written from one component".to_owned())?;
    }
    let is_plain_move = |source: &Source| {
        source.modifier == SourceModifier::None && (kind == Kind::DepthOut || is_plain(source))
    };
    let is_plain = operation.opcode == Mov
        && is_whole
        && !destination.saturate
        && operation.predicate.is_none()
        && operation.sources.iter().all(is_plain_move);
    require(version.major() == 3 || is_plain, || {
        format!("{version} writes {} only with a plain `mov`", name())
    })
}
