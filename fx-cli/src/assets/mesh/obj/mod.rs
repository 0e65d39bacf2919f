//! Wavefront OBJ.
//!
//! The `tobj` crate reads only the material libraries. Its reader of geometry has no limits, and gives no line
//! for an error.

mod library;

use std::collections::HashMap;
use std::str::SplitAsciiWhitespace;

use glam::{Vec2, Vec3, Vec4};

use super::builder::{Builder, MIRROR, MaterialId, Triangle};
use super::error::{Fault, Place};
use super::limits::{Census, MAX_FILES, MAX_TEXT_BYTES, within_limit, within_size};
use super::{Vertex, polygon};

/// How far into a file its first vertex is sought.
const SNIFFED_BYTES: usize = 1 << 20;

/// The format has no signature, but every model has a line that gives a vertex.
pub(super) fn is_obj(bytes: &[u8]) -> bool {
    let text = fx_parser::decode_text(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    text.lines().any(|line| matches!(line.trim_ascii_start().as_bytes(), [b'v', b' ' | b'\t', ..]))
}

pub(super) fn read(bytes: &[u8], builder: &mut Builder) -> Result<(), Fault> {
    within_size(bytes.len(), MAX_TEXT_BYTES, "text")?;
    let text = builder.options.decode_text(bytes);
    let materials = library::load(&survey(&text)?, builder)?;
    let mut reader = Reader { materials, ..Reader::default() };
    // Some exporters write a face before its vertices.
    for_each_line(&text, |keyword, rest| reader.attribute(keyword, rest))?;
    for_each_line(&text, |keyword, rest| reader.element(keyword, rest))?;
    builder.add(&reader.vertices, &reader.triangles, MIRROR)
}

/// Gives `visit` the first word of each line and the rest of it, and gives its fault the line.
fn for_each_line<'a>(
    text: &'a str,
    mut visit: impl FnMut(&'a str, &'a str) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut rest, mut number) = (text, 1);
    while !rest.is_empty() {
        let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
        let line = line.trim_ascii();
        let mut end = 0;
        while end < line.len() && line.as_bytes()[end] > b' ' {
            end += 1;
        }
        if let Err(fault) = visit(&line[..end], &line[end..]) {
            return Err(fault.or_at(Place::Line(number)));
        }
        (rest, number) = (after, number + 1);
    }
    Ok(())
}

/// The numbers or corners before a comment.
fn words(text: &str) -> SplitAsciiWhitespace<'_> {
    text.split_once('#').map_or(text, |(code, _)| code).split_ascii_whitespace()
}

/// A name, which may have spaces and `#` in it.
fn name(text: &str) -> &str {
    text.split_once(" #").map_or(text, |(name, _)| name).trim_ascii()
}

/// Holds the model to its limits, and gives the names of its libraries.
fn survey(text: &str) -> Result<Vec<&str>, Fault> {
    let (mut census, mut libraries) = (Census::default(), HashMap::new());
    for_each_line(text, |keyword, rest| match keyword.as_bytes() {
        b"v" => census.add_vertices(1),
        b"f" => census.add_face(words(rest).count()),
        b"mtllib" => {
            let order = libraries.len();
            libraries.entry(name(rest)).or_insert(order);
            within_limit(libraries.len(), MAX_FILES, "material libraries")
        }
        _ => Ok(()),
    })?;
    let mut names = vec![""; libraries.len()];
    libraries.into_iter().for_each(|(name, order)| names[order] = name);
    Ok(names)
}

/// The first `N` numbers, which are 0 where they are left out, and how many there are.
fn numbers<const N: usize>(text: &str, least: usize) -> Result<([f32; N], usize), Fault> {
    let (mut numbers, mut count) = ([0.0; N], 0);
    for (number, word) in numbers.iter_mut().zip(words(text)) {
        *number = word.parse().map_err(|_| Fault::new(format!("`{word:.40}` is not a number")))?;
        count += 1;
    }
    if count < least {
        return Err(Fault::new(format!("the line has {count} numbers, and needs {least}")));
    }
    Ok((numbers, count))
}

/// The values of one kind of line, which faces refer to by number.
#[derive(Default)]
struct List<T> {
    values: Vec<T>,
    /// How many come before the face being read. A negative number counts back from there.
    so_far: usize,
}

impl<T> List<T> {
    fn index(&self, word: &str, what: &str) -> Result<usize, Fault> {
        let number: isize =
            word.parse().map_err(|_| Fault::new(format!("`{word:.40}` is not the number of a {what}")))?;
        let count = if number < 0 { self.so_far } else { self.values.len() };
        match number.unsigned_abs() {
            steps if !(1..=count).contains(&steps) => {
                Err(Fault::new(format!("{what} {number} is used, but there are only {count}")))
            }
            steps if number < 0 => Ok(count - steps),
            steps => Ok(steps - 1),
        }
    }

    /// Some exporters number coordinates and normals that they do not write at all.
    fn optional_index(&self, word: Option<&str>, what: &str) -> Result<Option<usize>, Fault> {
        let word = word.filter(|word| !word.is_empty() && !self.values.is_empty());
        word.map(|word| self.index(word, what)).transpose()
    }
}

/// The indices of a corner's position, coordinates and normal.
type Corner = (usize, Option<usize>, Option<usize>);

#[derive(Default)]
struct Reader {
    positions: List<(Vec3, Option<Vec4>)>,
    coordinates: List<Vec2>,
    normals: List<Vec3>,
    materials: HashMap<String, MaterialId>,
    material: Option<MaterialId>,
    /// The place in `vertices` of each corner that has been met.
    corners: HashMap<Corner, u32>,
    vertices: Vec<Vertex>,
    triangles: Vec<Triangle>,
}

impl Reader {
    fn attribute(&mut self, keyword: &str, rest: &str) -> Result<(), Fault> {
        match keyword {
            "v" => {
                let ([x, y, z, r, g, b], count) = numbers(rest, 3)?;
                let colour = (count == 6).then_some(Vec4::new(r, g, b, 1.0));
                self.positions.values.push((Vec3::new(x, y, z), colour));
            }
            "vt" => {
                let ([u, v], _) = numbers(rest, 1)?;
                self.coordinates.values.push(Vec2::new(u, 1.0 - v));
            }
            "vn" => self.normals.values.push(numbers(rest, 3)?.0.into()),
            _ => {}
        }
        Ok(())
    }

    fn element(&mut self, keyword: &str, rest: &str) -> Result<(), Fault> {
        match keyword {
            "v" => self.positions.so_far += 1,
            "vt" => self.coordinates.so_far += 1,
            "vn" => self.normals.so_far += 1,
            "usemtl" => self.material = self.materials.get(name(rest)).copied(),
            "f" => {
                let face = words(rest).map(|word| self.corner(word)).collect::<Result<Vec<_>, _>>()?;
                let triangles = polygon::triangles(&face, &self.vertices, self.material);
                self.triangles.extend(triangles.map(Triangle::reversed));
            }
            _ => {}
        }
        Ok(())
    }

    fn corner(&mut self, word: &str) -> Result<u32, Fault> {
        let mut parts = word.split('/');
        let corner @ (position, coordinates, normal) = (
            self.positions.index(parts.next().unwrap_or_default(), "vertex")?,
            self.coordinates.optional_index(parts.next(), "texture coordinate")?,
            self.normals.optional_index(parts.next(), "normal")?,
        );
        Ok(*self.corners.entry(corner).or_insert_with(|| {
            let (position, colour) = self.positions.values[position];
            self.vertices.push(Vertex {
                position,
                colour,
                coordinates: coordinates.map_or(Vec2::ZERO, |index| self.coordinates.values[index]),
                normal: normal.map_or(Vec3::ZERO, |index| self.normals.values[index]),
                ..Vertex::default()
            });
            self.vertices.len() as u32 - 1
        }))
    }
}
