//! What goes into and out of each stage, and the `main` that applies Direct3D's rules to it.

use std::fmt;

use fx_parser::ir::{Semantic, Shader, Space, Stage, Usage};
use fx_parser::states::Compare;

use super::Error;
use super::writer::{Writer, put};

/// A `vec3` that is added to the position, times w: half a pixel, and twice the depth bias less 1.
pub(crate) const POSITION_ADJUST: &str = "fx_position_adjust";
/// A `vec3`: the size of a point whose shader gives none, and the least and greatest size.
pub(crate) const POINT_SIZE: &str = "fx_point_size";
/// A `float` from 0 to 255.
pub(crate) const ALPHA_REFERENCE: &str = "fx_alpha_reference";

/// The inputs of a vertex shader, in Direct3D 9 and at the least in OpenGL.
const MAX_ATTRIBUTES: usize = 16;
const POSITION: Semantic = Semantic::new(Usage::Position, 0);
const COLOR: Semantic = Semantic::new(Usage::Color, 0);
const SIZE: Semantic = Semantic::new(Usage::PointSize, 0);
const DEPTH: Semantic = Semantic::new(Usage::Depth, 0);

/// How two stages join.
pub(super) struct Link {
    /// The vertex shader's inputs, by location.
    pub attributes: Vec<Semantic>,
    /// The pixel shader's inputs.
    varyings: Vec<Varying>,
}

struct Varying {
    semantic: Semantic,
    centroid: bool,
    /// Whether the vertex shader gives it.
    written: bool,
}

/// What a shader reads, and whether at the centroid.
fn inputs(shader: &Shader) -> impl Iterator<Item = (Semantic, bool)> {
    shader.program.module.variables.as_slice().iter().filter_map(|variable| match variable.space {
        Space::Input { semantic, centroid } => Some((semantic, centroid)),
        _ => None,
    })
}

/// What a shader reads, in the order of its locations.
pub(crate) fn input_semantics(shader: &Shader) -> Vec<Semantic> {
    distinct(inputs(shader).map(|(semantic, _)| semantic))
}

/// A bit for each render target that a pixel shader writes.
pub(super) fn written_targets(shader: &Shader) -> u16 {
    let colors = outputs(shader).into_iter().filter(|semantic| semantic.usage == Usage::Color);
    colors.fold(1, |bits, color| bits | 1 << color.index)
}

fn outputs(shader: &Shader) -> Vec<Semantic> {
    distinct(shader.program.module.variables.as_slice().iter().filter_map(|variable| match variable.space {
        Space::Output(semantic) => Some(semantic),
        _ => None,
    }))
}

fn distinct(semantics: impl Iterator<Item = Semantic>) -> Vec<Semantic> {
    let mut semantics: Vec<_> = semantics.collect();
    semantics.sort_unstable();
    semantics.dedup();
    semantics
}

impl Link {
    pub fn new(vertex: &Shader, pixel: &Shader) -> Result<Self, Error> {
        let attributes = input_semantics(vertex);
        if attributes.len() > MAX_ATTRIBUTES {
            return Err(Error::TooLarge { what: "vertex inputs", limit: MAX_ATTRIBUTES });
        }
        let given = outputs(vertex);
        let varying = |semantic| Varying {
            semantic,
            centroid: inputs(pixel).any(|input| input == (semantic, true)),
            written: given.contains(&semantic),
        };
        Ok(Self { attributes, varyings: input_semantics(pixel).into_iter().map(varying).collect() })
    }
}

/// The name of a value at the edge of a stage.
#[derive(Clone, Copy)]
enum Port {
    Attribute(Semantic),
    Varying(Semantic),
    Output(Semantic),
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Attribute(semantic) => write!(f, "fx_in_{semantic}"),
            Self::Varying(semantic) => write!(f, "fx_{semantic}"),
            Self::Output(semantic) => write!(f, "fx_out_{semantic}"),
        }
    }
}

impl Writer<'_> {
    pub fn interface_variable(&mut self, space: &Space) {
        match (space, self.stage) {
            (&Space::Input { semantic, .. }, Stage::Vertex) => {
                let location = self.link.attributes.partition_point(|&other| other < semantic);
                match self.variant.xyz_attributes >> location & 1 {
                    0 => put!(self.out, "{}", Port::Attribute(semantic)),
                    _ => put!(self.out, "vec4({}.xyz, 1.0)", Port::Attribute(semantic)),
                }
                self.push(if self.variant.emulation.is_swapped(semantic) { ".bgra" } else { "" });
            }
            (&Space::Input { semantic, .. }, Stage::Pixel) => put!(self.out, "{}", Port::Varying(semantic)),
            (&Space::Output(semantic), _) => put!(self.out, "{}", Port::Output(semantic)),
            // D3D9 pixel centres lie on whole coordinates.
            (Space::PixelPosition, _) => self.push("vec4(floor(gl_FragCoord.xy), 0.0, 0.0)"),
            // The flip turns clockwise triangles into OpenGL's counter-clockwise front faces.
            (Space::Facing, _) => self.push("(gl_FrontFacing ? 1.0 : -1.0)"),
            (&Space::TextureStage { stage, value }, Stage::Pixel) => {
                put!(self.out, "{}", super::StageUniform { stage, value });
            }
            _ => self.fail(Error::Unsupported("a variable with no register")),
        }
    }

    pub fn declare_interface(&mut self) {
        if self.stage == Stage::Vertex {
            put!(self.out, "uniform vec3 {POSITION_ADJUST};\n");
            if self.variant.points {
                put!(self.out, "uniform vec3 {POINT_SIZE};\n");
            }
            for (location, &semantic) in self.link.attributes.iter().enumerate() {
                put!(self.out, "layout(location = {location}) in vec4 {};\n", Port::Attribute(semantic));
            }
            // Passes that draw the same geometry with other shaders must get the same depths.
            self.push("invariant gl_Position;\n");
        } else if self.variant.alpha_test.is_some() {
            put!(self.out, "uniform float {ALPHA_REFERENCE};\n");
        }
        self.link.varyings.iter().for_each(|varying| self.declare_varying(varying));
        for semantic in self.stage_outputs() {
            if self.stage == Stage::Pixel && semantic.usage == Usage::Color {
                put!(self.out, "layout(location = {}) out ", semantic.index);
            }
            put!(self.out, "vec4 {};\n", Port::Output(semantic));
        }
    }

    fn declare_varying(&mut self, varying: &Varying) {
        let name = Port::Varying(varying.semantic);
        if varying.written {
            let flat = self.variant.flat_shading && varying.semantic.usage == Usage::Color;
            self.push(if flat { "flat " } else { "" });
            self.push(if varying.centroid { "centroid " } else { "" });
            put!(self.out, "{} vec4 {name};\n", if self.stage == Stage::Vertex { "out" } else { "in" });
        } else if self.stage == Stage::Pixel {
            let white = varying.semantic == COLOR && self.shader.profile.model() < 3;
            put!(self.out, "const vec4 {name} = vec4({}.0);\n", u8::from(white));
        }
    }

    /// The shader's outputs, with the one that its stage must have.
    fn stage_outputs(&self) -> Vec<Semantic> {
        let required = if self.stage == Stage::Vertex { POSITION } else { COLOR };
        distinct(outputs(self.shader).into_iter().chain([required]))
    }

    pub fn main(&mut self) {
        let outputs = self.stage_outputs();
        self.push("\nvoid main() {");
        for &semantic in &outputs {
            put!(self.out, "\n    {} = vec4(0.0, 0.0, 0.0, 1.0);", Port::Output(semantic));
        }
        self.indent = 1;
        self.namer.restart_numbering();
        match self.inlined_entry() {
            Some(body) => self.statements(body),
            None => put!(self.out, "\n    {}();", self.functions[self.shader.program.entry.index()]),
        }
        self.push("\n");
        match self.stage {
            Stage::Vertex => self.finish_vertex(&outputs),
            Stage::Pixel => self.finish_pixel(&outputs),
        }
        self.encode_outputs(&outputs, |semantic| Port::Output(semantic).to_string());
        self.push("}\n");
    }

    fn finish_vertex(&mut self, outputs: &[Semantic]) {
        for varying in self.link.varyings.iter().filter(|varying| varying.written) {
            let (to, from) = (Port::Varying(varying.semantic), Port::Output(varying.semantic));
            if varying.semantic.usage == Usage::Color && self.shader.profile.model() < 3 {
                put!(self.out, "    {to} = clamp({from}, 0.0, 1.0);\n");
            } else {
                put!(self.out, "    {to} = {from};\n");
            }
        }
        if self.variant.points {
            let size =
                if outputs.contains(&SIZE) { Port::Output(SIZE).to_string() } else { POINT_SIZE.into() };
            put!(self.out, "    gl_PointSize = min(max({size}.x, {POINT_SIZE}.y), {POINT_SIZE}.z);\n");
        }
        // Y is flipped so that row 0 is the top, and depth goes from 0..w to -w..w.
        put!(self.out, "    gl_Position = {} * vec4(1.0, -1.0, 2.0, 1.0);\n", Port::Output(POSITION));
        put!(self.out, "    gl_Position.xyz += {POSITION_ADJUST} * gl_Position.w;\n");
    }

    fn finish_pixel(&mut self, outputs: &[Semantic]) {
        if outputs.contains(&DEPTH) {
            put!(self.out, "    gl_FragDepth = {}.x;\n", Port::Output(DEPTH));
        }
        let failure = match self.variant.alpha_test {
            None | Some(Compare::Always) => return,
            Some(Compare::Never) => return self.push("    discard;\n"),
            Some(Compare::Less) => ">=",
            Some(Compare::Equal) => "!=",
            Some(Compare::LessEqual) => ">",
            Some(Compare::Greater) => "<=",
            Some(Compare::NotEqual) => "==",
            Some(Compare::GreaterEqual) => "<",
        };
        let color = Port::Output(COLOR);
        put!(self.out, "    float fx_alpha = floor(clamp({color}.a, 0.0, 1.0) * 255.0 + 0.5);\n");
        put!(self.out, "    if (fx_alpha {failure} {ALPHA_REFERENCE}) discard;\n");
    }
}
