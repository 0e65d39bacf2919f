//! The MTL libraries of an OBJ model.

use std::collections::HashMap;
use std::io::{self, Cursor};
use std::path::Path;

use glam::Vec3;

use super::super::builder::{Builder, MaterialId};
use super::super::error::{Fault, Place};
use super::super::limits::{MAX_MATERIALS, too_large, within_limit};
use super::super::{Material, Picture};

/// For all of a model's libraries together.
const MAX_LIBRARY_BYTES: usize = 4 << 20;

/// The materials of the libraries, by name. A model is worth seeing without its materials, so a library that
/// is missing or malformed is only a warning.
pub(super) fn load(names: &[&str], builder: &mut Builder) -> Result<HashMap<String, MaterialId>, Fault> {
    let (mut materials, mut room) = (HashMap::new(), MAX_LIBRARY_BYTES);
    for name in names {
        let parsed = match builder.read_beside(name, room) {
            Ok(bytes) => {
                room -= bytes.len();
                let text = builder.options.decode_text(&bytes);
                within_limit(text.matches("newmtl").count(), MAX_MATERIALS, "materials")?;
                parse(&text)
            }
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                return Err(too_large(MAX_LIBRARY_BYTES, "material libraries"));
            }
            Err(error) => Err(Fault::new(format!("cannot be read: {error}"))),
        };
        let found = parsed.unwrap_or_else(|fault| {
            builder.warnings.push(format!("{}; its materials are left out", fault.of(Path::new(name))));
            Vec::new()
        });
        for source in found {
            materials.insert(source.name.clone(), builder.add_material(material(source))?);
        }
    }
    Ok(materials)
}

/// `tobj` knows no comments at the ends of lines. Its errors have no line, but how far it has read gives one.
fn parse(text: &str) -> Result<Vec<tobj::Material>, Fault> {
    let lines = text.lines().map(|line| line.split_once(" #").map_or(line, |(code, _)| code));
    let text: String = lines.flat_map(|line| [line, "\n"]).collect();
    let mut cursor = Cursor::new(text.as_bytes());
    tobj::load_mtl_buf(&mut cursor).map(|(materials, _)| materials).map_err(|error| {
        Place::Line(text[..cursor.position() as usize].lines().count()).fault(error.to_string())
    })
}

fn material(material: tobj::Material) -> Material {
    // Options such as `-bm 0.5` come before the name.
    let picture = |text: String| match text.rsplit_once(' ') {
        Some((_, name)) if text.starts_with('-') => Picture::Named(name.into()),
        _ => Picture::Named(text.into()),
    };
    Material {
        diffuse: material.diffuse.map_or(Vec3::ONE, Vec3::from).extend(material.dissolve.unwrap_or(1.0)),
        specular: material.specular.unwrap_or_default().into(),
        emissive: material.emissive.unwrap_or_default().into(),
        power: material.shininess.unwrap_or_default(),
        texture: material.diffuse_texture.map(picture),
        normal_map: material.normal_texture.map(picture),
    }
}
