//! `.mesh` files: a layout, then a vertex to a line.

use fx_parser::ir::Semantic;

use super::words::{Words, lines};
use crate::{ElementType, VertexElement};

#[derive(Debug)]
pub(super) struct Mesh {
    pub(super) elements: Vec<VertexElement>,
    pub(super) floats: Vec<f32>,
    pub(super) stride: u32,
    pub(super) triangles: u32,
}

impl Mesh {
    /// An error is the number of a line and what is wrong with it.
    pub(super) fn parse(text: &str) -> Result<Self, (usize, String)> {
        let mut lines = lines(text);
        let (mut last_line, layout) = lines.next().ok_or((1, "the mesh is empty".to_owned()))?;
        let elements = parse_layout(layout).map_err(|why| (last_line, why))?;
        let width: usize = elements.iter().map(|element| element.ty.components() as usize).sum();

        let mut floats = Vec::new();
        for (line, vertex) in lines {
            let numbers = Words::new(vertex).floats().map_err(|why| (line, why))?;
            if numbers.len() != width {
                return Err((
                    line,
                    format!("the layout has {width} numbers, and this vertex {}", numbers.len()),
                ));
            }
            floats.extend(numbers);
            last_line = line;
        }
        let vertices = floats.len() / width;
        if vertices == 0 || !vertices.is_multiple_of(3) {
            return Err((last_line, format!("{vertices} vertices do not make a list of triangles")));
        }
        Ok(Self {
            elements,
            floats,
            stride: (width * size_of::<f32>()) as u32,
            triangles: (vertices / 3) as u32,
        })
    }
}

fn parse_layout(line: &str) -> Result<Vec<VertexElement>, String> {
    let mut words = Words::new(line);
    let mut parts = Vec::new();
    while !words.is_empty() {
        let (ty, semantic) = words.read("an element of 1 to 4 floats, such as TEXCOORD0:2", |word| {
            let (semantic, floats) = word.split_once(':')?;
            Some((ElementType::floats(floats.parse().ok()?)?, Semantic::from_name(semantic)?))
        })?;
        if parts.iter().any(|&(_, usage, index)| Semantic::new(usage, index) == semantic) {
            return Err(format!("{semantic} is in the layout twice"));
        }
        parts.push((ty, semantic.usage, semantic.index));
    }
    Ok(VertexElement::packed(parts))
}
