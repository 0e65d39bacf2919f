//! The fixed-function pipeline on OpenGL. Expected values are worked out from the formulas in
//! Direct3D 9's documentation.

mod clipping;
mod fog;
mod geometry;
mod lighting;
mod points;
mod stages;

use fx_gl::Api;
use fx_parser::CompileOptions;
use fx_parser::ir::Usage;
use fx_runtime::{
    BeginFlags, Clear, Device, Effect, ElementType, Format, Matrix, Pool, PresentParameters, PrimitiveType,
    TextureDesc, VertexElement,
};

type Color = [f32; 4];
/// A vertex element of floats: its usage, its index and its value.
type Element<'a> = (Usage, u8, &'a [f32]);

const SIDE: u32 = 4;
/// Makes x and y count pixels from the top left, and z a tenth of itself.
const PIXELS: &str =
    "ProjectionTransform = float4x4(0.5, 0, 0, 0,  0, -0.5, 0, 0,  0, 0, 0.1, 0,  -1, 1, 0, 1);";
const PASS_POSITION: &str = "float4 vs(float4 position : POSITION) : POSITION { return position; }";

/// A device with a float target of 4 by 4 pixels. Each draw clears it first.
struct Scene {
    device: Device,
}

impl Scene {
    /// Unlit, with the projection [`PIXELS`].
    fn new(states: &str) -> Self {
        Self::on(Api::OpenGl, states)
    }

    /// For what OpenGL ES does in another way.
    fn on_each_api(states: &str) -> [Self; 2] {
        [Api::OpenGl, Api::OpenGlEs].map(|api| Self::on(api, states))
    }

    fn on(api: Api, states: &str) -> Self {
        let parameters = PresentParameters::new(SIDE, SIDE).with_format(Format::A32B32G32R32F);
        let scene = Self { device: api.headless_device(parameters).unwrap() };
        scene.set(&format!("{PIXELS} Lighting = FALSE; CullMode = NONE;")).set(states);
        scene
    }

    fn set(&self, states: &str) -> &Self {
        self.set_with("", states)
    }

    /// Leaves on the device the states of a pass, which may compile the functions of `source`.
    fn set_with(&self, source: &str, states: &str) -> &Self {
        let text = format!("{source} technique {{ pass {{ {states} }} }}");
        let effect = Effect::from_memory(&self.device, text, &CompileOptions::default());
        let mut effect = effect.unwrap_or_else(|error| panic!("{error}"));
        effect.begin(BeginFlags::from_name("DONOTSAVESTATE").unwrap()).unwrap();
        effect.begin_pass(0).unwrap();
        effect.end_pass().unwrap();
        effect.end().unwrap();
        self
    }

    /// Binds a square texture of these texels, row by row.
    fn bind(&self, stage: u32, texels: &[Color]) -> &Self {
        let side = texels.len().isqrt() as u32;
        let desc =
            TextureDesc::flat(side, side, Format::A32B32G32R32F).with_levels(1).with_pool(Pool::Managed);
        let texture = self.device.create_texture(desc).unwrap();
        let bytes: Vec<u8> = texels.as_flattened().iter().flat_map(|it| it.to_le_bytes()).collect();
        texture.write(desc.subresources().next().unwrap(), &bytes).unwrap();
        self.device.set_texture(stage, Some(&texture)).unwrap();
        self
    }

    fn declare(&self, parts: impl IntoIterator<Item = (ElementType, Usage, u8)>) {
        let declaration = self.device.create_vertex_declaration(&VertexElement::packed(parts)).unwrap();
        self.device.set_vertex_declaration(Some(&declaration)).unwrap();
    }

    /// Draws one primitive of the declared vertices.
    fn submit(&self, primitive: PrimitiveType, vertices: &[Vec<f32>]) -> Picture {
        self.device.clear(Clear::all(0, 1.0, 0)).unwrap();
        self.device
            .draw_primitive_up(primitive, 1, &vertices.concat(), 4 * vertices[0].len() as u32)
            .unwrap();
        Picture(self.device.back_buffer().unwrap().read_rgba().unwrap())
    }

    /// Draws a point or a triangle, whose vertices all have the elements `shared`. A position of
    /// four numbers is pretransformed.
    fn draw<const N: usize>(&self, positions: &[[f32; N]], shared: &[Element<'_>]) -> Picture {
        let first = (if N == 4 { Usage::PositionT } else { Usage::Position }, 0, &positions[0][..]);
        let floats = [ElementType::Float1, ElementType::Float2, ElementType::Float3, ElementType::Float4];
        self.declare(
            [first].iter().chain(shared).map(|&(usage, index, it)| (floats[it.len() - 1], usage, index)),
        );
        let vertex =
            |position: &[f32; N]| position.iter().chain(shared.iter().flat_map(|it| it.2)).copied().collect();
        let primitive =
            if positions.len() == 1 { PrimitiveType::PointList } else { PrimitiveType::TriangleList };
        self.submit(primitive, &positions.iter().map(vertex).collect::<Vec<_>>())
    }

    /// The colour of one vertex, which must fall on pixel 0, 0.
    fn shade(&self, z: f32, elements: &[Element<'_>]) -> Color {
        self.draw(&[[0.0, 0.0, z]], elements).at(0, 0)
    }

    fn cover(&self, z: f32, shared: &[Element<'_>]) -> Picture {
        self.draw(&[[-4.0, -4.0, z], [20.0, -4.0, z], [-4.0, 20.0, z]], shared)
    }
}

struct Picture(Vec<Color>);

impl Picture {
    fn at(&self, x: u32, y: u32) -> Color {
        self.0[(y * SIDE + x) as usize]
    }

    /// The rows from the top, with `#` where something was drawn.
    fn coverage(&self) -> String {
        let row = |row: &[Color]| row.iter().map(|&it| if it == [0.0; 4] { '.' } else { '#' }).collect();
        self.0.chunks(SIDE as usize).map(row).collect::<Vec<String>>().join(" ")
    }
}

fn translation(x: f32, y: f32, z: f32) -> Matrix {
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [x, y, z, 1.0]]
}

fn gray(level: f32) -> Color {
    [level, level, level, 1.0]
}

#[track_caller]
fn assert_near(found: Color, expected: Color) {
    let near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 2e-3);
    assert!(near, "the colour is {found:?}, not {expected:?}");
}
