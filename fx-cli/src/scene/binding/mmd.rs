//! What MikuMikuEffect adds to the standard semantics.

use fx_parser::ir;
use glam::Vec4;

use super::clues::{Clues, simplify};
use super::source::Source;
use super::transform::Space;
use crate::annotation;

/// MikuMikuDance draws an accessory of size 1 ten times as large as its file says.
const ACCESSORY_SCALE: f32 = 10.0;

/// Whether the effect was written for MikuMikuEffect.
pub(super) fn is_dialect_of(effect: &ir::Effect) -> bool {
    let has_own_semantic = |parameter: &ir::Parameter| {
        match parameter.semantic.as_deref().map(simplify).as_deref() {
            Some("controlobject" | "offscreenrendertarget" | "materialtexture") => true,
            // FX Composer's has the time as a third number.
            Some("mouseposition") => parameter.ty.components() == 2,
            _ => false,
        }
    };
    effect.techniques.iter().any(|technique| annotation::find(&technique.annotations, "MMDPass").is_some())
        || effect.parameters.as_slice().iter().any(has_own_semantic)
}

pub(super) fn semantic(clues: &Clues<'_>) -> Option<Source> {
    Some(match clues.semantic.as_str() {
        "tooncolor" => Source::colour(0.65, 0.6, 0.7),
        "edgecolor" => Source::colour(0.0, 0.0, 0.0),
        "groundshadowcolor" => Source::Constant(Vec4::new(0.0, 0.0, 0.0, 0.5)),
        "addingtexture" | "addingspheretexture" => Source::number(0.0),
        "multiplyingtexture" | "multiplyingspheretexture" => Source::number(1.0),
        "controlobject" => return control_object(clues),
        _ => return None,
    })
}

/// The scene holds only the object itself: unscaled, opaque, and with no morph applied.
fn control_object(clues: &Clues<'_>) -> Option<Source> {
    let is_self = matches!(clues.note("name").as_str(), "(self)" | "(offscreenowner)");
    if clues.is_matrix() {
        return Some(Source::Matrix(if is_self { Space::Object } else { Space::World }.to(Space::World)));
    }
    let value = match clues.note("item").as_str() {
        _ if !clues.is_unset() => return None,
        "" if clues.is_bool() => f32::from(is_self),
        "" | "si" if clues.columns() == 1 => ACCESSORY_SCALE,
        "tr" => 1.0,
        _ if clues.columns() == 4 => return Some(Source::Constant(Vec4::W)),
        _ => 0.0,
    };
    Some(Source::number(value))
}

/// The parameters that MikuMikuEffect knows by name alone.
pub(super) fn special_name(name: &str) -> Option<Source> {
    match name {
        "use_texture" | "SubsetCount" => Some(Source::number(1.0)),
        "use_toon" | "use_spheremap" | "use_subtexture" | "spadd" | "parthf" | "transp" | "opadd" => {
            Some(Source::number(0.0))
        }
        _ => None,
    }
}
