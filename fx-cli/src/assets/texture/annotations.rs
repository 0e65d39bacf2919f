//! What the annotations of a texture say, in the dialects of the tools that wrote them.

use fx_parser::ir::Parameter;
use fx_runtime::{Format, TextureDesc, TextureKind};

use crate::annotation::{self, as_text};
use crate::assets::files;

const DEFAULT_SIDE: u32 = 64;
const DEFAULT_VOLUME_SIDE: u32 = 32;

/// The first of these annotations that holds some text.
pub(super) fn text<'a>(parameter: &'a Parameter, names: &[&str]) -> Option<&'a str> {
    annotation::first_text(&parameter.annotations, names)
}

fn whole_number(parameter: &Parameter, name: &str, index: usize) -> Option<u32> {
    Some(annotation::number_at(annotation::find(&parameter.annotations, name)?, index)? as u32)
}

/// The file that a texture names: in a usual annotation, or in any that holds the name of a picture.
pub(super) fn file(parameter: &Parameter) -> Option<&str> {
    text(parameter, &["ResourceName", "SasResourceAddress", "File", "FileName"])
        .or_else(|| parameter.annotations.iter().filter_map(as_text).find(|text| files::is_picture(text)))
}

/// The shape that the annotations claim.
pub(super) fn kind(parameter: &Parameter) -> Option<TextureKind> {
    match text(parameter, &["ResourceType", "TextureType", "Type"])?.to_ascii_lowercase().as_str() {
        "1d" | "2d" => Some(TextureKind::Flat),
        "3d" | "volume" => Some(TextureKind::Volume),
        "cube" | "cubemap" => Some(TextureKind::Cube),
        _ => None,
    }
}

/// The texture that a shader function is to fill.
pub(super) fn filled_desc(parameter: &Parameter, read_as: Option<TextureKind>) -> TextureDesc {
    let [width, height, depth] = [(0, "Width"), (1, "Height"), (2, "Depth")].map(|(axis, name)| {
        let side = whole_number(parameter, "Dimensions", axis).or_else(|| whole_number(parameter, name, 0));
        side.filter(|&side| side > 0)
    });
    let format = text(parameter, &["Format"]).and_then(Format::from_name);
    let format = format.filter(|it| !it.is_compressed() && !it.is_depth()).unwrap_or(Format::A8R8G8B8);
    let by_size = if depth > Some(1) { TextureKind::Volume } else { TextureKind::Flat };
    let desc = match read_as.or_else(|| kind(parameter)).unwrap_or(by_size) {
        TextureKind::Cube => TextureDesc::cube(width.unwrap_or(DEFAULT_SIDE), format),
        TextureKind::Volume => {
            let [width, height, depth] = [width, height, depth].map(|it| it.unwrap_or(DEFAULT_VOLUME_SIDE));
            TextureDesc::volume(width, height, depth, format)
        }
        _ => TextureDesc::flat(width.unwrap_or(DEFAULT_SIDE), height.unwrap_or(DEFAULT_SIDE), format),
    };
    let levels = ["MipLevels", "Levels"].iter().find_map(|name| whole_number(parameter, name, 0));
    let all_levels = desc.width.max(desc.height).max(desc.depth).ilog2() + 1;
    desc.with_levels(levels.unwrap_or(0).min(all_levels))
}
