//! The standard semantics, with their `Object` and `Space` annotations.

use super::clues::Clues;
use super::source::{CameraPart, Global, LightPart, MaterialPart, Source};
use super::transform::{Space, Transform};

/// What a semantic means with no more to go on. `name` is simplified.
pub(super) fn named(name: &str) -> Option<Source> {
    if let Some(transform) = Transform::named(name) {
        return Some(Source::Matrix(transform));
    }
    let spaced = name.split_once("space").and_then(|(space, rest)| Some((Space::named(space)?, rest)));
    let (space, name) = spaced.unwrap_or((Space::World, name));
    let (name, index) = split_number(name);
    let light = |part| Source::Light(index, part, space);
    Some(match name {
        "cameraposition"
        | "camerapos"
        | "worldcameraposition"
        | "eyeposition"
        | "eyepos"
        | "viewposition" => Source::Camera(CameraPart::Position, space),
        "cameradirection" | "cameradir" | "viewdirection" | "eyedirection" => {
            Source::Camera(CameraPart::Direction, space)
        }
        "lightposition" | "lightpos" => light(LightPart::Position),
        "lightdirection" | "lightdir" => light(LightPart::Direction),
        "lightvector" => light(LightPart::Vector),
        "lightcolor" | "lightdiffuse" | "lightspecular" => light(LightPart::Color),
        "lightambient" | "ambientlight" => light(LightPart::Ambient),
        "lightrange" => light(LightPart::Range),
        "worldmatrixarray" | "worldarray" | "bones" | "bonematrices" | "matrixpalette" | "joint" => {
            Source::Matrix(Space::Object.to(Space::World))
        }
        "bluroffsets" => Source::BlurOffsets,
        "blurweights" => Source::BlurWeights,
        _ => return material(name).map(Source::Material).or_else(|| global(name).map(Source::Global)),
    })
}

fn material(name: &str) -> Option<MaterialPart> {
    let name = name.strip_suffix("color").unwrap_or(name);
    Some(match (name.strip_prefix("material").unwrap_or(name), name.starts_with("material")) {
        ("diffuse", _) | ("", true) => MaterialPart::Diffuse,
        ("ambient", true) => MaterialPart::Ambient,
        ("ambient", false) | ("litambient", _) => MaterialPart::LitAmbient,
        ("specular", _) => MaterialPart::Specular,
        ("emissive" | "emission", _) => MaterialPart::Emissive,
        ("specularpower" | "shininess" | "power", _) => MaterialPart::Power,
        ("opacity", _) => MaterialPart::Opacity,
        _ => return None,
    })
}

pub(super) fn global(name: &str) -> Option<Global> {
    Some(match name {
        "time" | "timer" | "time0x" | "totaltime" | "globaltime" | "apptime" | "gametime" | "currenttime"
        | "animationtime" | "seconds" => Global::Time,
        "lasttime" => Global::LastTime,
        "elapsedtime" | "deltatime" | "timedelta" | "frametime" => Global::ElapsedTime,
        "framenumber" | "framecount" => Global::FrameNumber,
        "viewportpixelsize"
        | "viewportsize"
        | "viewportdimensions"
        | "viewport"
        | "screensize"
        | "windowsize"
        | "resolution"
        | "screenresolution"
        | "rendertargetdimensions"
        | "rendertargetsize" => Global::ViewportPixelSize,
        "viewportwidth" | "screenwidth" | "rendertargetwidth" => Global::ViewportWidth,
        "viewportheight" | "screenheight" | "rendertargetheight" => Global::ViewportHeight,
        "inverseviewportpixelsize"
        | "inverseviewportdimensions"
        | "invviewportsize"
        | "invscreensize"
        | "texelsize"
        | "pixelsize" => Global::InverseViewportPixelSize,
        "nearfarclipping" | "nearfar" => Global::NearFarClipping,
        "nearclipplane" | "nearclip" | "nearplane" | "znear" => Global::NearClipPlane,
        "farclipplane" | "farclip" | "farplane" | "zfar" => Global::FarClipPlane,
        "mouseposition" | "mousepos" | "mouse" => Global::MousePosition,
        "leftmousedown" => Global::LeftMouseDown,
        "middlemousedown" => Global::MiddleMouseDown,
        "rightmousedown" => Global::RightMouseDown,
        _ => return None,
    })
}

/// `light2` gives `light` and 2. With no number it is 0.
fn split_number(name: &str) -> (&str, usize) {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (stem, name[stem.len()..].parse().unwrap_or(0))
}

/// What a parameter's semantic asks for.
pub(super) fn source(clues: &Clues<'_>) -> Option<Source> {
    let object = clues.note("Object") + &clues.note("Frustum");
    let light_object = object.contains("light") || object.contains("lamp");
    let of_light = light_object || object.is_empty() && clues.says("light lights lamp sun");
    let of_camera = object.contains("camera") || !of_light && clues.says("camera cam eye view viewer");
    let (semantic, number) = split_number(&clues.semantic);
    let space = Space::named(&clues.note("Space"));
    let light = |part| Source::Light(number.max(split_number(&object).1), part, Space::World);
    let source = match semantic {
        "position" if of_camera => Source::Camera(CameraPart::Position, Space::World),
        "direction" if of_camera => Source::Camera(CameraPart::Direction, Space::World),
        "position" if of_light => light(LightPart::Position),
        "direction" if of_light => light(LightPart::Direction),
        "diffuse" | "specular" | "color" if of_light => light(LightPart::Color),
        "ambient" if of_light => light(LightPart::Ambient),
        "ambient" if object == "geometry" => Source::Material(MaterialPart::Ambient),
        // FX Composer's own effects mark the colour of a clear as diffuse, to get a colour picker.
        "diffuse" if clues.says("clear background bg") => return None,
        _ => named(&clues.semantic).or_else(|| named(semantic))?,
    };
    Some(match source {
        Source::Matrix(transform) if of_light => Source::Matrix(transform.of_light()),
        Source::Camera(part, own) => Source::Camera(part, space.unwrap_or(own)),
        Source::Light(index, part, own) => Source::Light(index, part, space.unwrap_or(own)),
        other => other,
    })
}

/// Whether the author's value is a choice to keep, where the scene has only a plain one to offer.
pub(super) fn keeps_default(source: Source, clues: &Clues<'_>) -> bool {
    let has_control = !clues.note("UIWidget").is_empty();
    match source {
        Source::Light(_, LightPart::Color | LightPart::Range, _) => !clues.is_unset(),
        Source::Material(MaterialPart::Diffuse | MaterialPart::Opacity) => {
            // A grey is no choice of colour, and gives way to a mesh's material.
            clues.default.iter().take(3).any(|&channel| channel != clues.default[0])
        }
        Source::Material(_) | Source::Light(_, LightPart::Ambient, _) => !clues.is_unset() || has_control,
        _ => false,
    }
}
