//! DXSAS 1.0 bind addresses, such as `Sas.PointLight[0].Position`.

use super::source::{CameraPart, Global, LightPart, Source};
use super::transform::Space;
use crate::scene::environment::{CONE, LAMPS};

/// The address of an element of the array that is bound to `address`.
pub(super) fn of_element(address: &str, index: u32) -> String {
    if address.contains("[*]") {
        address.replacen("[*]", &format!("[{index}]"), 1)
    } else if address.ends_with(']') {
        address.into()
    } else {
        format!("{address}[{index}]")
    }
}

/// What is at a simplified address. `length` is that of the effect's shortest array over a collection.
pub(super) fn source(address: &str, length: impl Fn(&str) -> Option<usize>) -> Option<Source> {
    let address = address.strip_prefix("sas.")?;
    let (head, member) = address.split_once('.').unwrap_or((address, ""));
    let (head, index) = match head.strip_suffix(']').and_then(|head| head.split_once('[')) {
        Some((head, "*")) => (head, 0),
        Some((head, index)) => (head, index.parse().ok()?),
        None => (head, 0),
    };
    let member = member.split('[').next()?;
    let light = |part| Source::Light(index, part, Space::World);
    Some(match (head, member) {
        ("time", "now") => Source::Global(Global::Time),
        ("time", "last") => Source::Global(Global::LastTime),
        ("time", "framenumber") => Source::Global(Global::FrameNumber),
        ("camera", "worldtoview") => Source::Matrix(Space::World.to(Space::View)),
        ("camera", "projection") => Source::Matrix(Space::View.to(Space::Clip)),
        ("camera", "worldtoprojection") => Source::Matrix(Space::World.to(Space::Clip)),
        ("camera", "nearfarclipping") => Source::Global(Global::NearFarClipping),
        ("camera", "position") => Source::Camera(CameraPart::Position, Space::World),
        ("skeleton", "meshtojointtoworld") => Source::Matrix(Space::Object.to(Space::World)),
        ("skeleton", "numjoints") | ("numambientlights" | "numshadows", "") => Source::number(1.0),
        ("shadow", "worldtoshadow") => Source::Matrix(Space::World.to(Space::LightClip)),
        ("numdirectionallights" | "numpointlights" | "numspotlights", "") => {
            let collection = &head["num".len()..head.len() - "s".len()];
            Source::number(length(collection).unwrap_or(1).min(LAMPS.len()) as f32)
        }
        ("ambientlight", "color") => light(LightPart::Ambient),
        ("directionallight" | "pointlight" | "spotlight" | "light", _) => match member {
            "color" => light(LightPart::Color),
            "direction" => light(LightPart::Direction),
            "position" => light(LightPart::Position),
            "range" => light(LightPart::Range),
            "theta" => Source::number(CONE.0),
            "phi" => Source::number(CONE.1),
            _ => return None,
        },
        _ => return None,
    })
}
