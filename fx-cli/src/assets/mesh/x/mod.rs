//! DirectX .x files: text or binary, compressed or not.
//!
//! Either form becomes tokens, the tokens a tree of objects, and the standard objects geometry. The file's
//! templates are skipped: the standard ones are known, and other objects are not needed.

mod binary;
mod geometry;
mod mszip;
mod object;
mod text;
mod vertex_data;

use std::collections::HashMap;

use glam::Mat4;

use super::builder::Builder;
use super::error::{Fault, Place};
use super::limits::{Census, MAX_DEPTH, MAX_TEXT_BYTES, within_limit, within_size};
use geometry::Part;
use object::Object;

pub(super) const MAGIC: &[u8] = b"xof ";
const HEADER_SIZE: usize = 16;
/// Objects, their numbers and their text, each counted as often as it is referred to.
const MAX_WORK: usize = 1 << 25;
/// What an object counts for besides its numbers.
const OBJECT_WORK: usize = 128;

pub(super) fn read(bytes: &[u8], builder: &mut Builder) -> Result<(), Fault> {
    within_size(bytes.len(), MAX_TEXT_BYTES, "data")?;
    let root = parse(bytes)?;
    let mut reader =
        Reader { named: HashMap::new(), builder, work: 0, census: Census::default(), parts: Vec::new() };
    let mut referred = Vec::new();
    reader.index(&root, &mut referred);
    referred.sort_unstable();
    for object in &root.children {
        // What a frame refers to is drawn where that frame is, and not also where it is defined.
        if referred.binary_search(&object.name.as_str()).is_err() {
            reader.place(object, Mat4::IDENTITY, 0)?;
        }
    }
    reader.parts.iter().try_for_each(|part| part.build(reader.builder))
}

fn parse(bytes: &[u8]) -> Result<Object, Fault> {
    let Some((header, body)) = bytes.split_first_chunk::<HEADER_SIZE>() else {
        return Err(Place::Byte(bytes.len()).fault("the file ends inside its header"));
    };
    let floats = match &header[12..] {
        b"0032" => binary::Floats::Single,
        b"0064" => binary::Floats::Double,
        _ => return Err(Place::Byte(12).fault("the size of a float must be 0032 or 0064")),
    };
    match &header[8..12] {
        b"txt " => object::parse(text::Tokens::new(body)),
        b"bin " => object::parse(binary::Tokens::new(body, floats)),
        b"tzip" => object::parse(text::Tokens::new(&mszip::expand(body)?)),
        b"bzip" => object::parse(binary::Tokens::new(&mszip::expand(body)?, floats)),
        _ => Err(Place::Byte(8).fault("the format must be txt, bin, tzip or bzip")),
    }
}

/// Follows frames and references to the meshes, and counts them.
struct Reader<'a> {
    named: HashMap<&'a str, &'a Object>,
    builder: &'a mut Builder,
    work: usize,
    census: Census,
    parts: Vec<Part<'a>>,
}

impl<'a> Reader<'a> {
    /// Finds the objects that have names, and the names that frames refer to.
    fn index(&mut self, parent: &'a Object, referred: &mut Vec<&'a str>) {
        for child in &parent.children {
            if child.is_reference() {
                referred
                    .extend((parent.is("Frame") && !child.name.is_empty()).then_some(child.name.as_str()));
            } else {
                // A frame often has the name of its mesh, and it is the mesh that a reference means.
                let known = self.named.entry(&child.name).or_insert(child);
                if known.is("Frame") && (child.is("Mesh") || child.is("Material")) {
                    *known = child;
                }
                self.index(child, referred);
            }
        }
    }

    /// An object's children, with references followed. One by GUID alone is left out.
    fn children(&mut self, parent: &'a Object) -> Result<Vec<&'a Object>, Fault> {
        let mut children = Vec::new();
        for mut child in &parent.children {
            if child.is_reference() && !child.name.is_empty() {
                let missing = || child.place.fault(format!("nothing is named `{}`", child.name));
                child = self.named.get(child.name.as_str()).ok_or_else(missing)?;
            }
            self.count(child)?;
            children.push(child);
        }
        Ok(children)
    }

    fn count(&mut self, object: &Object) -> Result<(), Fault> {
        self.work += OBJECT_WORK + object.size();
        within_limit(self.work, MAX_WORK, "values once its references are followed")
    }

    fn place(&mut self, object: &'a Object, parent: Mat4, depth: usize) -> Result<(), Fault> {
        if object.is("Mesh") {
            self.mesh(object, parent).map_err(|fault| fault.or_at(object.place))
        } else if object.is("Frame") {
            within_limit(depth, MAX_DEPTH, "levels of frames").map_err(|fault| fault.or_at(object.place))?;
            let children = self.children(object)?;
            let transform = match children.iter().find(|child| child.is("FrameTransformMatrix")) {
                Some(matrix) => parent * matrix.values().matrix()?,
                None => parent,
            };
            children.into_iter().try_for_each(|child| self.place(child, transform, depth + 1))
        } else {
            Ok(())
        }
    }
}
