//! What a texture is for, judged from how it is read and from the words around it.

use std::fmt;

use fx_runtime::TextureKind;

use super::annotations;
use super::usage::Need;
use crate::assets::files;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Colour,
    /// Shown flat, as a photograph is.
    Picture,
    /// A picture from a Radiance file, whose alpha some effects read as an exponent.
    Radiance,
    Normal,
    Height,
    Gloss,
    /// Light that a surface gives off.
    Emission,
    Environment,
    Normalisation,
    Noise,
    /// Gives back its first coordinate.
    Ramp,
    Gradient,
    /// The colours of a film, by its thickness.
    Fringe,
    /// Diffuse light by N·L across, and rings of highlight by N·H down.
    Lighting,
    /// A factor that grows towards the top, which is where a surface faces the light or the eye.
    Reflectance,
    Spot,
    Shadow,
    /// Laid over the screen, and mostly transparent.
    Overlay,
    /// White, and darker towards the edges of the screen.
    Vignette,
    /// A tone curve for each channel.
    Curve,
    /// Slices of dots, from black to white.
    Halftone,
    /// A stripe across, whose dark share grows downwards.
    Stripe,
}

/// The first row with a word that one of the texture's words starts with decides.
const WORDS: [(Role, &[&str]); 22] = [
    (Role::Stripe, &["stripe"]),
    (Role::Halftone, &["halftone"]),
    (Role::Overlay, &["title", "overlay", "logo", "watermark"]),
    (Role::Vignette, &["vignette", "screenborder"]),
    (Role::Curve, &["colorcurve", "colourcurve", "tonecurve"]),
    (
        Role::Noise,
        &["noise", "random", "rand", "perlin", "grain", "dither", "jitter", "turbulence", "dissolve"],
    ),
    (Role::Lighting, &["aniso"]),
    (Role::Reflectance, &["brdf", "factor"]),
    (Role::Fringe, &["fringe", "thinfilm", "iridescen", "interference"]),
    (Role::Gradient, &["gradient", "palette", "rainbow", "spectrum"]),
    (Role::Ramp, &["ramp", "curve", "lookup", "lut", "toon", "linear"]),
    (Role::Normal, &["normal", "nrm", "nmap", "norm", "dudv"]),
    (Role::Height, &["height", "displace", "parallax", "relief", "elevation"]),
    (Role::Normal, &["bump"]),
    (Role::Shadow, &["shadow", "depth", "occlusion", "lightmap", "shroud", "fow", "terraincloud"]),
    (Role::Gloss, &["gloss", "specular", "spec", "rough", "shin", "mask"]),
    (Role::Emission, &["emissi", "night", "illum"]),
    (Role::Spot, &["spot", "cookie", "gobo", "particle", "flare", "falloff", "attenuation"]),
    (Role::Colour, &["diffuse", "albedo"]),
    (Role::Environment, &["env", "reflect", "sky", "cube", "spheremap", "matcap", "panorama"]),
    (Role::Picture, &["background", "backdrop", "bg", "image", "picture", "photo", "scene", "screen"]),
    (Role::Colour, &["colo"]),
];
/// Words this short must match whole: `spec` is not `special`.
const LONGEST_ABBREVIATION: usize = 4;
const STEMS: [&str; 6] = ["env", "sky", "cube", "shin", "spot", "colo"];

impl Role {
    /// The role, and the shape that a stand-in must have.
    pub(super) fn of(need: &Need<'_>) -> (Self, TextureKind) {
        let parameter = need.parameter.map(|(_, parameter)| parameter);
        let mut texts = vec![need.name.as_str()];
        if let Some(parameter) = parameter {
            texts.extend(parameter.semantic.as_deref());
            texts.extend(annotations::file(parameter).map(files::file_stem));
            texts.extend(annotations::text(parameter, &["UIName", "SasUiLabel"]));
            texts.extend(annotations::text(parameter, &["SasBindAddress", "function"]));
        }
        let own_words: Vec<_> = texts.into_iter().flat_map(words).collect();
        let sampler_words: Vec<_> = need.samplers.iter().copied().flat_map(words).collect();
        let role = Self::named(&own_words).or_else(|| Self::named(&sampler_words));
        let by_name = own_words.iter().any(|word| word.starts_with("cube")).then_some(TextureKind::Cube);
        let kind = need.kind.or_else(|| annotations::kind(parameter?)).or(by_name);
        let kind = kind.unwrap_or(TextureKind::Flat);
        let file = parameter.and_then(annotations::file);
        let is_radiance = file.is_some_and(|file| file.to_ascii_lowercase().ends_with(".hdr"));
        let role = match (kind, role) {
            (TextureKind::Cube, Some(Self::Normal)) => Self::Normalisation,
            (TextureKind::Cube | TextureKind::Volume, Some(role @ (Self::Shadow | Self::Ramp))) => role,
            (TextureKind::Volume, Some(Self::Halftone)) => Self::Halftone,
            (TextureKind::Cube, _) => Self::Environment,
            (TextureKind::Volume, _) => Self::Noise,
            (_, None | Some(Self::Picture)) if is_radiance => Self::Radiance,
            (_, Some(Self::Halftone)) => Self::Noise,
            (_, Some(Self::Colour)) if need.is_one_dimensional => Self::Gradient,
            (_, None) if need.is_one_dimensional => Self::Ramp,
            (_, role) => role.unwrap_or(Self::Colour),
        };
        (role, kind)
    }

    fn named(words: &[String]) -> Option<Self> {
        let is_there = |known: &&str| {
            let whole = known.len() <= LONGEST_ABBREVIATION && !STEMS.contains(known);
            let mut rests = words.iter().filter_map(|word| word.strip_prefix(known));
            rests.any(|rest| !whole || ["", "s", "map", "tex", "texture"].contains(&rest))
        };
        WORDS.iter().find(|(_, known)| known.iter().any(is_there)).map(|&(role, _)| role)
    }
}

/// Splits at all but letters and before capitals, in lower case. Each word is also joined to the next, so
/// that `LightMap` has `lightmap`.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(text.chars()).zip(text.chars()) {
        if before.is_ascii_lowercase() && letter.is_ascii_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_ascii_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
    }
    let words: Vec<_> = spaced.split_whitespace().map(String::from).collect();
    words.windows(2).map(<[_]>::concat).chain(words.iter().cloned()).collect()
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Colour => "colour map",
            Self::Picture | Self::Radiance => "picture",
            Self::Normal => "normal map",
            Self::Height => "height map",
            Self::Gloss => "gloss map",
            Self::Emission => "emission map",
            Self::Environment => "environment",
            Self::Normalisation => "normalisation cube",
            Self::Noise => "noise texture",
            Self::Ramp => "ramp",
            Self::Gradient => "colour gradient",
            Self::Fringe => "table of interference colours",
            Self::Lighting => "lighting table",
            Self::Reflectance => "reflectance table",
            Self::Overlay => "overlay",
            Self::Vignette => "vignette",
            Self::Curve => "tone curve",
            Self::Halftone => "halftone pattern",
            Self::Stripe => "stripe",
            Self::Spot => "spot of light",
            Self::Shadow => "map with no shadow",
        })
    }
}
