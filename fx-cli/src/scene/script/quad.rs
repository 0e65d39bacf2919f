//! The rectangle that covers the viewport.

use fx_runtime::{Device, ElementType, PrimitiveType, Result, Usage, VertexDeclaration, VertexElement};

pub(super) struct Quad {
    for_shader: VertexDeclaration,
    in_pixels: VertexDeclaration,
}

impl Quad {
    pub(super) fn new(device: &Device) -> Result<Self> {
        let declare = |position| {
            device.create_vertex_declaration(&VertexElement::packed([
                (ElementType::Float4, position, 0),
                (ElementType::Float4, Usage::Color, 0),
                (ElementType::Float2, Usage::TexCoord, 0),
                (ElementType::Float2, Usage::TexCoord, 1),
            ]))
        };
        Ok(Self { for_shader: declare(Usage::Position)?, in_pixels: declare(Usage::PositionT)? })
    }

    /// A vertex shader gets the corners of clip space and adds the half texel itself, as effects for
    /// FX Composer and MikuMikuEffect do. With none, texels are put on pixels, as a sprite batch does.
    pub(super) fn draw(&self, device: &Device) -> Result<()> {
        let (shaded, viewport) = (device.vertex_shader().is_some(), device.viewport());
        // Clip space starts at the centre of the first pixel, which would leave half its samples bare.
        let overhangs = shaded && device.render_target(0)?.texture().desc().samples > 1;
        let [left, top] =
            [viewport.width, viewport.height].map(|side| if overhangs { -0.5 / side as f32 } else { 0.0 });
        let vertices = [[left, top], [1.0, top], [left, 1.0], [1.0, 1.0]].map(|[u, v]: [f32; 2]| {
            let [x, y] = if shaded {
                [u * 2.0 - 1.0, 1.0 - v * 2.0]
            } else {
                [u * viewport.width as f32 - 0.5, v * viewport.height as f32 - 0.5]
            };
            [x, y, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0, u, v, u, v]
        });
        device.set_vertex_declaration(Some(if shaded { &self.for_shader } else { &self.in_pixels }))?;
        device.draw_primitive_up(PrimitiveType::TriangleStrip, 2, &vertices, size_of_val(&vertices[0]) as u32)
    }
}
