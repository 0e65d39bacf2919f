//! Wavefront OBJ, with its MTL libraries.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::path::Path;

use glam::{Vec2, Vec3};
use tobj::LoadError;

use super::builder::{Builder, MIRROR, Triangle};
use super::error::{Fault, Place};
use super::{Material, Picture, Vertex, polygon};

/// How far into a file its first vertex is sought.
const SNIFFED_BYTES: usize = 1 << 20;

/// The format has no signature, but every model has a line that gives a vertex.
pub(super) fn is_obj(bytes: &[u8]) -> bool {
    let text = fx_parser::decode_text(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    text.lines().any(|line| matches!(line.trim_ascii_start().as_bytes(), [b'v', b' ' | b'\t', ..]))
}

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(), Fault> {
    check_indices(text)?;
    let options = tobj::LoadOptions {
        single_index: true,
        ignore_points: true,
        ignore_lines: true,
        ..Default::default()
    };
    let shared = RefCell::new(&mut *builder);
    let libraries = RefCell::new(HashSet::new());
    let (models, materials) = parse(text, |text| {
        tobj::load_obj_buf(text, &options, |name| {
            let is_new = libraries.borrow_mut().insert(name.to_owned());
            Ok(if is_new { library(name, &mut shared.borrow_mut()) } else { Default::default() })
        })
    })?;
    let materials = materials.unwrap_or_default().into_iter().map(|it| builder.add_material(material(it)));
    let materials = materials.collect::<Result<Vec<_>, _>>()?;
    for tobj::Model { mesh, .. } in models {
        let vertices = vertices(&mesh);
        let material = mesh.material_id.and_then(|index| materials.get(index).copied());
        let (mut triangles, mut rest) = (Vec::new(), &mesh.indices[..]);
        // There are no arities where every face is a triangle.
        let mut arities = mesh.face_arities.iter();
        while let Some(face) = rest.split_off(..arities.next().map_or(3, |&arity| arity as usize)) {
            let corners: Vec<_> = face.iter().map(|&index| vertices[index as usize].position).collect();
            for corners in polygon::triangulate(&corners) {
                triangles.push(Triangle { corners: corners.map(|it| face[it]), material }.reversed());
            }
        }
        builder.add(&vertices, &triangles, MIRROR)?;
    }
    Ok(())
}

/// `tobj` notices a bad index only where its group ends, and overflows on some negative ones.
fn check_indices(text: &str) -> Result<(), Fault> {
    const LISTS: [(&str, &str); 3] = [("v", "vertex"), ("vt", "texture coordinate"), ("vn", "normal")];
    let totals = LISTS
        .map(|(keyword, _)| text.lines().filter(|it| it.split_whitespace().next() == Some(keyword)).count());
    let mut so_far = [0; 3];
    for (line, text) in (1..).zip(text.lines()) {
        let mut words = text.split(" #").next().unwrap_or_default().split_whitespace();
        let keyword = words.next().unwrap_or_default();
        if let Some(list) = LISTS.iter().position(|&(known, _)| known == keyword) {
            so_far[list] += 1;
        }
        for (list, index) in words.filter(|_| keyword == "f").flat_map(|corner| (0..3).zip(corner.split('/')))
        {
            let Ok(index) = index.parse::<isize>() else { continue };
            let count = if index < 0 { so_far[list] } else { totals[list] };
            // Some exporters number coordinates and normals that they do not write at all.
            if !(1..=count).contains(&index.unsigned_abs()) && (list == 0 || totals[list] > 0 || index < 0) {
                let what = LISTS[list].1;
                return Err(
                    Place::Line(line).fault(format!("{what} {index} is used, but there are only {count}"))
                );
            }
        }
    }
    Ok(())
}

/// Runs a parser, whose errors have no line, and finds the line from how far it has read.
fn parse<T>(text: &str, parser: impl FnOnce(&mut Cursor<&[u8]>) -> Result<T, LoadError>) -> Result<T, Fault> {
    let lines: Vec<_> =
        text.lines().map(|line| line.split_once(" #").map_or(line, |(code, _)| code)).collect();
    let text = lines.join("\n");
    let mut cursor = Cursor::new(text.as_bytes());
    parser(&mut cursor).map_err(|error| {
        let line = text.as_bytes()[..cursor.position() as usize].split_inclusive(|&it| it == b'\n').count();
        Place::Line(line).fault(error.to_string())
    })
}

/// A model is worth seeing without its materials, so a library that fails is only a warning.
fn library(name: &Path, builder: &mut Builder) -> (Vec<tobj::Material>, HashMap<String, usize>) {
    let bytes = builder.read_beside(&name.to_string_lossy());
    let bytes = bytes.map_err(|error| Fault::new(format!("cannot be read: {error}")));
    bytes
        .and_then(|bytes| parse(&builder.options.decode_text(&bytes), |text| tobj::load_mtl_buf(text)))
        .unwrap_or_else(|fault| {
            builder.warnings.push(format!("{}; its materials are left out", fault.of(name)));
            Default::default()
        })
}

fn vertices(mesh: &tobj::Mesh) -> Vec<Vertex> {
    let count = mesh.positions.len() / 3;
    // An attribute that only some faces give cannot be matched to its vertices.
    let get = |values: &[f32], size: usize, index: usize| {
        let mut vector = Vec3::ZERO;
        (values.len() == count * size).then(|| {
            vector.as_mut()[..size].copy_from_slice(&values[index * size..][..size]);
            vector
        })
    };
    let vertex = |index| Vertex {
        position: Vec3::from_slice(&mesh.positions[index * 3..]),
        normal: get(&mesh.normals, 3, index).unwrap_or_default(),
        colour: get(&mesh.vertex_color, 3, index).map(|colour| colour.extend(1.0)),
        coordinates: get(&mesh.texcoords, 2, index).map_or(Vec2::ZERO, |it| Vec2::new(it.x, 1.0 - it.y)),
        ..Vertex::default()
    };
    (0..count).map(vertex).collect()
}

fn material(material: tobj::Material) -> Material {
    // Options such as `-bm 0.5` come before the name.
    let picture = |text: String| match text.rsplit_once(' ') {
        Some((_, name)) if text.starts_with('-') => Picture::Named(name.into()),
        _ => Picture::Named(text),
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
