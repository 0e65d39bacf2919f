//! What a parameter with no semantic wants, going by its name.

use fx_parser::ir::ScalarKind;
use glam::Vec4;

use super::clues::Clues;
use super::semantic;
use super::source::{CameraPart, Global, LightPart, MaterialPart, Source};
use super::transform::{Space, Transform};
use crate::scene::environment::CONE;

/// Words that give only a scope or a type, as in `g_avOffsets`.
const PREFIXES: &str = "g gm gf gv m f v a am av af n i b x u s c k in fv vec mat mtx matrix xf";
/// Words of a matrix's name that do not change which matrix it is.
const MATRIX_FILLERS: &str =
    "mat mtx matrix matrices xf xform transform array last prev previous old cur current";
const LIGHT: &str = "light lights lamp lamps sun lht";
const COLOUR: &str = "color colour col tint tone rgb";

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The words of the name after its prefixes, with no numbers.
fn stem<'a>(clues: &'a Clues<'_>) -> Vec<&'a str> {
    let words = clues.words.iter().map(String::as_str).filter(|word| word.parse::<u32>().is_err());
    words.skip_while(|word| is_among(word, PREFIXES)).collect()
}

pub(super) fn source(clues: &Clues<'_>) -> Option<Source> {
    if clues.is_matrix() {
        let columns = usize::from(clues.columns());
        let mut cells = clues.default.iter().enumerate();
        let is_identity = cells.all(|(at, &cell)| cell == f32::from(at / columns == at % columns));
        return matrix(clues).filter(|_| clues.is_unset() || is_identity).map(Source::Matrix);
    }
    // A value that has a slider or a picker is the user's to choose, even when it starts at zero.
    let has_control = clues.annotations.iter().any(|note| {
        ["uiwidget", "uimin", "uimax", "sasuicontrol"].iter().any(|name| note.name.eq_ignore_ascii_case(name))
    });
    let place = || place(clues).filter(|source| clues.is_unset() || matches!(source, Source::Camera(..)));
    match clues.numeric.kind() {
        _ if has_control && !clues.is_unset() => None,
        ScalarKind::Float if has_control => place(),
        _ if has_control => None,
        ScalarKind::Float if !clues.is_unset() => place(),
        _ if !clues.is_unset() => None,
        ScalarKind::Bool => clues
            .says("texture textured specular")
            .then(|| Source::number(1.0))
            .filter(|_| !clues.says("no disable")),
        ScalarKind::Int => global(clues).or_else(|| count(clues)),
        ScalarKind::Float => global(clues).or_else(place).or_else(|| match clues.columns() {
            _ if clues.is_array && clues.says("weights") && clues.says("sample blur") => {
                Some(Source::BlurWeights)
            }
            1 => amount(clues),
            2 => pair(clues),
            _ => colour(clues),
        }),
    }
}

fn matrix(clues: &Clues<'_>) -> Option<Transform> {
    if clues.is_array && clues.says("bone bones palette joint joints skin skinning") {
        return Some(Space::Object.to(Space::World));
    }
    let words = || clues.words.iter().map(String::as_str).filter(|word| !is_among(word, MATRIX_FILLERS));
    let spelled = |words: &[&str]| {
        // The shortest prefix that leaves a matrix's name, so that `g_mV` keeps its `v`.
        let prefixes = words.iter().take_while(|word| is_among(word, PREFIXES) || word.parse::<u8>().is_ok());
        (0..=prefixes.count()).rev().find_map(|skipped| Transform::named(&words[skipped..].concat()))
    };
    const OWNERS: &str = "light lamp shadow camera cam";
    let unowned: Vec<_> =
        words().filter(|word| !is_among(word, OWNERS) && word.parse::<u8>().is_err()).collect();
    let owned =
        |transform: Transform| if clues.says("light lamp shadow") { transform.of_light() } else { transform };
    let run_together = || {
        let name = unowned.concat();
        ["gmat", "mat", "gm", "g", "m"].iter().find_map(|prefix| Transform::named(name.strip_prefix(prefix)?))
    };
    let by_purpose = || match stem(clues).concat().as_str() {
        "transform" | "final" | "combined" | "composite" | "total" => Some(Space::Object.to(Space::Clip)),
        "revview" => Some(Space::View.to(Space::World)),
        _ if clues.says("normal") => Transform::named("worldit"),
        _ if clues.says("light shadow") && !clues.is_array => Some(Space::Object.to(Space::LightClip)),
        // A matrix of zeros would flatten all that it touches.
        _ => clues.is_unset().then(|| Space::World.to(Space::World)),
    };
    let whole = spelled(&words().collect::<Vec<_>>());
    whole.or_else(|| spelled(&unowned).or_else(run_together).map(owned)).or_else(by_purpose)
}

fn global(clues: &Clues<'_>) -> Option<Source> {
    let global = semantic::global(&stem(clues).concat()).filter(|_| !clues.is_array)?;
    // One number called `PixelSize` or `Resolution` is a setting of the effect's own.
    let is_pair = matches!(global, Global::ViewportPixelSize | Global::InverseViewportPixelSize);
    (!is_pair || clues.columns() > 1).then_some(Source::Global(global))
}

/// The number in the name of a light.
fn light_index(clues: &Clues<'_>) -> usize {
    clues.words.iter().find_map(|word| word.parse().ok()).unwrap_or(0)
}

/// A position or a direction of the camera or a light.
fn place(clues: &Clues<'_>) -> Option<Source> {
    if clues.columns() < 3 || clues.says(COLOUR) || clues.says("diffuse specular ambient") {
        return None;
    }
    let stem = stem(clues);
    let named_space = stem.iter().skip(1).chain(stem.first()).find_map(|word| match *word {
        "view" | "vs" if clues.says(LIGHT) => Some(Space::View),
        "object" | "obj" | "local" | "model" | "os" => Some(Space::Object),
        _ => None,
    });
    let space = Space::named(&clues.note("Space")).or(named_space).unwrap_or(Space::World);
    let is_position = clues.says("pos position positions pt point loc location source");
    let light = |part| Some(Source::Light(light_index(clues), part, space));
    if !clues.says(LIGHT) {
        let part = match stem[..] {
            _ if !clues.says("eye camera cam view viewer") => return None,
            _ if clues.says("dir direction forward") => CameraPart::Direction,
            ["eye" | "camera"] => CameraPart::Position,
            _ if is_position => CameraPart::Position,
            _ => return None,
        };
        Some(Source::Camera(part, space))
    } else if clues.says("pos position positions") {
        light(LightPart::Position)
    } else if clues.says("direction directions") {
        light(LightPart::Direction)
    } else if clues.says("dir dirs vec vector") {
        light(LightPart::Vector)
    } else if is_position || matches!(stem[..], [_] | [_, "view" | "world"]) && !clues.is_array {
        light(LightPart::Position)
    } else {
        None
    }
}

fn colour(clues: &Clues<'_>) -> Option<Source> {
    let light = |part| Source::Light(light_index(clues), part, Space::World);
    let of_material = clues.says("material mat mtrl surface surf");
    Some(match () {
        () if clues.says("fog clear background bg shadow empty dark") => return None,
        () if clues.says("ambient ambi") && clues.says(LIGHT) => {
            Source::Light(0, LightPart::Ambient, Space::World)
        }
        () if clues.says("ambient ambi") => Source::Material(MaterialPart::LitAmbient),
        () if clues.says(LIGHT) && (clues.says(COLOUR) || clues.says("diffuse specular intensity")) => {
            light(LightPart::Color)
        }
        () if clues.says("emissive emission") => Source::Material(MaterialPart::Emissive),
        () if clues.says("environment env") => return None,
        () if clues.says("specular spec") => Source::Material(MaterialPart::Specular),
        () if clues.says("diffuse albedo") || of_material => Source::Material(MaterialPart::Diffuse),
        () if clues.says("sepia") => Source::colour(1.2, 1.0, 0.8),
        () if clues.says(COLOUR) && stem(clues).len() == 1 => Source::Material(MaterialPart::Diffuse),
        () if clues.says(COLOUR) => Source::colour(1.0, 0.7, 0.4),
        // XNA's alpha test: keep what is over a half.
        () if stem(clues) == ["alpha", "test"] => Source::Constant(Vec4::new(0.5, 0.0, -1.0, 1.0)),
        () if clues.says("scale") => Source::number(1.0),
        () => return None,
    })
}

fn pair(clues: &Clues<'_>) -> Option<Source> {
    Some(match () {
        () if clues.is_array && clues.says("offsets kernel") => Source::BlurOffsets,
        () if clues.is_array => return None,
        () if clues.says("size dims dimensions") => Source::Global(Global::ViewportPixelSize),
        () if clues.says("center centre") => Source::number(0.5),
        () if clues.says("scale tiling repeat") => Source::number(1.0),
        () => return None,
    })
}

/// A single number at which zero would show nothing. The first entry that fits decides.
fn amount(clues: &Clues<'_>) -> Option<Source> {
    let of_highlight = clues.says("specular spec phong mat material");
    if clues.says("shininess") || of_highlight && clues.says("power exponent exp") {
        return Some(Source::Material(MaterialPart::Power));
    }
    if clues.says(LIGHT) && clues.says("range radius") {
        return Some(Source::Light(0, LightPart::Range, Space::World));
    }
    if clues.says("cos") && clues.says("theta phi cone") {
        return Some(Source::number((CONE.1 / 2.0).cos()));
    }
    const AMOUNTS: [(&str, f32); 6] = [
        ("fog bias offset min", 0.0),
        ("height parallax distortion displacement", 0.04),
        ("threshold cutoff progress amount reflectivity radius blend mix gray angle", 0.5),
        ("alpha opacity intensity strength scale factor saturation brightness contrast", 1.0),
        ("exposure gamma power coefficient repeat tiling speed", 1.0),
        ("size", 8.0),
    ];
    let (_, value) = AMOUNTS.into_iter().find(|(words, _)| clues.says(words))?;
    (value != 0.0 && !clues.is_array).then(|| Source::number(value))
}

fn count(clues: &Clues<'_>) -> Option<Source> {
    let value = match () {
        () if clues.says("num count") && clues.says(LIGHT) => 1.0,
        () if clues.says("samples steps iterations size") => 16.0,
        () => return None,
    };
    Some(Source::number(value))
}
