//! A bent sheet in clip space, whose vertices have every common semantic.

use fx_runtime::{Device, ElementType, PrimitiveType, Result, Usage, VertexDeclaration, VertexElement};

/// Squares along each side.
const CELLS: u32 = 4;
const TEXTURE_COORDINATES: u8 = 8;

pub(super) struct Sheet {
    declaration: VertexDeclaration,
    numbers: Vec<f32>,
}

impl Sheet {
    pub fn new(device: &Device) -> Result<Self> {
        let layout = vertex(0.0, 0.0).into_iter().map(|(usage, index, numbers)| {
            (ElementType::floats(numbers.len() as u32).expect("one to four numbers"), usage, index)
        });
        let mut numbers = Vec::new();
        for (x, y) in (0..CELLS).flat_map(|y| (0..CELLS).map(move |x| (x, y))) {
            // The triangles of a square face opposite ways, so that any cull mode leaves one.
            for (right, down) in [(0, 0), (1, 0), (0, 1), (1, 0), (0, 1), (1, 1)] {
                let [u, v] = [x + right, y + down].map(|at| at as f32 / CELLS as f32);
                numbers.extend(vertex(u, v).into_iter().flat_map(|(_, _, numbers)| numbers));
            }
        }
        Ok(Self { declaration: device.create_vertex_declaration(&VertexElement::packed(layout))?, numbers })
    }

    pub fn draw(&self, device: &Device) -> Result<()> {
        let triangles = 2 * CELLS * CELLS;
        let stride = size_of_val(&self.numbers[..]) as u32 / (3 * triangles);
        device.set_vertex_declaration(Some(&self.declaration))?;
        device.draw_primitive_up(PrimitiveType::TriangleList, triangles, &self.numbers, stride)
    }
}

/// The numbers are not round, so that no edge of a triangle or a texel runs through the centres of pixels.
fn vertex(u: f32, v: f32) -> Vec<(Usage, u8, Vec<f32>)> {
    let (x, y) = (1.71 * u + 0.07 * v - 0.89, 0.86 - 1.73 * v + 0.05 * u);
    let unit = |vector: [f32; 3]| {
        let length = vector.iter().map(|it| it * it).sum::<f32>().sqrt();
        vector.map(|it| it / length).to_vec()
    };
    let mut parts = vec![
        (Usage::Position, 0, vec![x, y, 0.47 - 0.11 * (x * x + y * y)]),
        (Usage::Position, 1, vec![0.9 * x, 0.8 * y, 0.41]),
        (Usage::Normal, 0, unit([1.3 * x, 1.1 * y, 1.7 * (u - v) - 0.31])),
        (Usage::Normal, 1, unit([y, x, -0.7])),
        (Usage::Tangent, 0, unit([1.0, 0.13, 0.6 * x])),
        (Usage::Binormal, 0, unit([0.11, -1.0, -0.6 * y])),
        (Usage::Color, 0, vec![0.27 + 0.7 * u, 0.93 - 0.6 * v, 0.35 + 0.4 * u * v, 0.97 - 0.3 * u]),
        (Usage::Color, 1, vec![0.23 * v, 0.19 * u, 0.21, 0.31 + 0.6 * u]),
        (Usage::BlendWeight, 0, vec![0.55 - 0.2 * u, 0.25 + 0.2 * u, 0.15, 0.05]),
        // Some shaders scale an index by 255 and some do not, and what is read beyond an array is undefined.
        (Usage::BlendIndices, 0, vec![0.0; 4]),
        (Usage::TexCoord, 0, vec![0.031 + 0.93 * u, 0.043 + 0.91 * v]),
    ];
    parts.extend((1..TEXTURE_COORDINATES).map(|index| {
        let shift = 0.053 * f32::from(index);
        let numbers =
            vec![shift + 0.57 * u, 0.97 - shift - 0.53 * v, 0.83 - shift - 0.37 * u * v, 0.91 - 0.1 * v];
        (Usage::TexCoord, index, numbers)
    }));
    parts
}
