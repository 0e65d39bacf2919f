//! What goes into and out of each stage, and the `main` that applies Direct3D's rules to it.

use std::fmt;

use fx_parser::ir::{Semantic, Shader, Space, Stage, Usage, Variable};
use fx_parser::states::Compare;

use super::named::PIXEL_POSITION;
use super::rasterizer::FOG;
use super::text::{Piece, append};
use super::variant::Fog;
use super::writer::{Mode, Writer, put};
use super::{Error, Variant};
use crate::fixed::{Value, ValueType, distinct_values};

/// A `vec3` that is added to the position, times w: half a pixel, and twice the depth bias less 1.
pub(crate) const POSITION_ADJUST: &str = "fx_position_adjust";
/// A `vec3`: the size of a point whose shader gives none, and the least and greatest size.
pub(crate) const POINT_SIZE: &str = "fx_point_size";
/// A `float` from 0 to 255.
pub(crate) const ALPHA_REFERENCE: &str = "fx_alpha_reference";

/// The inputs of a vertex shader, in Direct3D 9 and at the least in OpenGL.
const MAX_ATTRIBUTES: usize = 16;
pub(crate) const POSITION: Semantic = Semantic::new(Usage::Position, 0);
pub(crate) const COLOR: Semantic = Semantic::new(Usage::Color, 0);
pub(crate) const SIZE: Semantic = Semantic::new(Usage::PointSize, 0);
pub(crate) const DEPTH: Semantic = Semantic::new(Usage::Depth, 0);

/// How two stages join.
pub(super) struct Link {
    /// The vertex shader's inputs, by location.
    pub attributes: Vec<Semantic>,
    /// The pixel shader's inputs.
    varyings: Vec<Varying>,
    /// The device state that each stage reads.
    pub values: [Vec<Value>; 2],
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
pub(super) fn input_semantics(shader: &Shader) -> Vec<Semantic> {
    distinct(inputs(shader).map(|(semantic, _)| semantic))
}

/// What a pixel shader reads, with what fog after it reads.
pub(crate) fn varyings(pixel: &Shader, variant: &Variant) -> Vec<Semantic> {
    let fog = (variant.fog == Some(Fog::Factor)).then_some(FOG);
    distinct(inputs(pixel).map(|(semantic, _)| semantic).chain(fog))
}

/// The uniforms of a stage, given those of its external variables.
fn values(shader: &Shader, external: &[Value], variant: &Variant) -> Vec<Value> {
    let of_stages =
        shader.program.module.variables.as_slice().iter().filter_map(|variable| match variable.space {
            Space::TextureStage { stage, value } => Some(Value::Stage(stage, value)),
            _ => None,
        });
    let around = variant.rasterizer_values(shader.profile.stage());
    distinct_values(external.iter().copied().chain(of_stages).chain(around))
}

/// A bit for each render target that a pixel shader writes.
pub(super) fn written_targets(shader: &Shader) -> u16 {
    let colors = outputs(shader).filter(|semantic| semantic.usage == Usage::Color);
    colors.fold(1, |bits, color| bits | 1 << color.index)
}

fn outputs(shader: &Shader) -> impl Iterator<Item = Semantic> {
    shader.program.module.variables.as_slice().iter().filter_map(|variable| match variable.space {
        Space::Output(semantic) => Some(semantic),
        _ => None,
    })
}

fn distinct(semantics: impl Iterator<Item = Semantic>) -> Vec<Semantic> {
    let mut sorted = Vec::with_capacity(MAX_ATTRIBUTES);
    sorted.extend(semantics);
    sorted.sort_unstable();
    sorted.dedup();
    sorted
}

fn attributes(vertex: &Shader) -> Result<Vec<Semantic>, Error> {
    let fits = |inputs: &Vec<_>| inputs.len() <= MAX_ATTRIBUTES;
    Some(input_semantics(vertex))
        .filter(fits)
        .ok_or(Error::TooLarge { what: "vertex inputs", limit: MAX_ATTRIBUTES })
}

impl Link {
    /// For a stage whose own variables say how it joins the other.
    pub fn alone(shader: &Shader, external: &[Value], variant: &Variant) -> Result<Self, Error> {
        let values = values(shader, external, variant);
        let (attributes, values) = match shader.profile.stage() {
            Stage::Vertex => (attributes(shader)?, [values, Vec::new()]),
            Stage::Pixel => (Vec::new(), [Vec::new(), values]),
        };
        Ok(Self { attributes, varyings: Vec::new(), values })
    }

    pub fn new(
        vertex: &Shader,
        pixel: &Shader,
        external: [&[Value]; 2],
        variant: &Variant,
    ) -> Result<Self, Error> {
        let attributes = attributes(vertex)?;
        let given = distinct(outputs(vertex));
        let varying = |semantic| Varying {
            semantic,
            centroid: inputs(pixel).any(|input| input == (semantic, true)),
            written: given.contains(&semantic),
        };
        let interpolated = |semantic: &Semantic| !variant.sprites || semantic.usage != Usage::TexCoord;
        Ok(Self {
            attributes,
            varyings: varyings(pixel, variant).into_iter().filter(interpolated).map(varying).collect(),
            values: [values(vertex, external[0], variant), values(pixel, external[1], variant)],
        })
    }
}

/// The name of a value at the edge of a stage.
#[derive(Clone, Copy)]
pub(super) enum Port {
    Attribute(Semantic),
    Varying(Semantic),
    Output(Semantic),
}

impl Port {
    fn parts(self) -> (&'static str, Semantic) {
        match self {
            Self::Attribute(semantic) => ("fx_in_", semantic),
            Self::Varying(semantic) => ("fx_", semantic),
            Self::Output(semantic) => ("fx_out_", semantic),
        }
    }
}

impl Piece for Port {
    fn append_to(self, out: &mut String) {
        let (prefix, semantic) = self.parts();
        append!(*out, prefix, semantic);
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (prefix, semantic) = self.parts();
        write!(f, "{prefix}{semantic}")
    }
}

impl Writer<'_> {
    pub fn interface_variable(&mut self, variable: &Variable) {
        match (&variable.space, self.stage) {
            (&Space::Input { semantic, .. }, Stage::Vertex) => {
                let location = self.link.attributes.partition_point(|&other| other < semantic);
                match self.variant.xyz_attributes >> location & 1 {
                    0 => append!(self.out, Port::Attribute(semantic)),
                    _ => put!(self.out, "vec4({}.xyz, 1.0)", Port::Attribute(semantic)),
                }
                self.push(if self.variant.emulation.is_swapped(semantic) { ".bgra" } else { "" });
            }
            // The flip puts a sprite's top where OpenGL has its bottom.
            (Space::Input { semantic, .. }, _)
                if self.variant.sprites && semantic.usage == Usage::TexCoord =>
            {
                self.push("vec4(gl_PointCoord.x, 1.0 - gl_PointCoord.y, 0.0, 1.0)");
            }
            (&Space::Input { semantic, .. }, Stage::Pixel) => append!(self.out, Port::Varying(semantic)),
            (&Space::Output(semantic), _) => append!(self.out, Port::Output(semantic)),
            (Space::PixelPosition, _) if self.mode == Mode::Named => self.push(PIXEL_POSITION),
            // D3D9 pixel centres lie on whole coordinates.
            (Space::PixelPosition, _) => self.push("vec4(floor(gl_FragCoord.xy), 0.0, 0.0)"),
            // The flip turns clockwise triangles into OpenGL's counter-clockwise front faces.
            (Space::Facing, _) => self.push("(gl_FrontFacing ? 1.0 : -1.0)"),
            (&Space::TextureStage { stage, value }, Stage::Pixel) => {
                put!(self.out, "fx_{}", Value::Stage(stage, value));
            }
            (Space::External, _) => put!(self.out, "fx_{}", variable.name),
            _ => self.fail(Error::Unsupported("a variable with no register")),
        }
    }

    pub fn port(&self, port: Port) -> String {
        let own = self.own_name(|space| match (port, space) {
            (Port::Output(wanted), &Space::Output(semantic))
            | (Port::Attribute(wanted) | Port::Varying(wanted), &Space::Input { semantic, .. }) => {
                semantic == wanted
            }
            _ => false,
        });
        own.unwrap_or_else(|| port.to_string())
    }

    pub fn declare_values(&mut self) {
        for value in &self.link.values[usize::from(self.stage == Stage::Pixel)] {
            match value.ty() {
                ValueType::Vector => put!(self.out, "uniform vec4 fx_{value};\n"),
                ValueType::Matrix => put!(self.out, "uniform mat4 fx_{value};\n"),
                ValueType::Array(len) => put!(self.out, "uniform vec4 fx_{value}[{len}];\n"),
            }
        }
        if self.stage == Stage::Pixel && self.variant.alpha_test.is_some() {
            put!(self.out, "uniform float {ALPHA_REFERENCE};\n");
        }
    }

    pub fn declare_interface(&mut self) {
        self.declare_values();
        if self.stage == Stage::Vertex {
            append!(self.out, "uniform vec3 ", POSITION_ADJUST, ";\n");
            if self.variant.points {
                put!(self.out, "uniform vec3 {POINT_SIZE};\n");
            }
            for (location, &semantic) in (0_u32..).zip(&self.link.attributes) {
                append!(
                    self.out,
                    "layout(location = ",
                    location,
                    ") in vec4 ",
                    Port::Attribute(semantic),
                    ";\n"
                );
            }
            // Passes that draw the same geometry with other shaders must get the same depths.
            self.push("invariant gl_Position;\n");
        }
        self.link.varyings.iter().for_each(|varying| self.declare_varying(varying));
        self.declare_clip_distances();
        for semantic in self.stage_outputs() {
            if self.stage == Stage::Pixel && semantic.usage == Usage::Color {
                append!(self.out, "layout(location = ", u32::from(semantic.index), ") out ");
            }
            append!(self.out, "vec4 ", Port::Output(semantic), ";\n");
        }
    }

    fn declare_varying(&mut self, varying: &Varying) {
        let name = Port::Varying(varying.semantic);
        if varying.written {
            let flat = self.variant.flat_shading && varying.semantic.usage == Usage::Color;
            self.push(if flat { "flat " } else { "" });
            self.push(if varying.centroid { "centroid " } else { "" });
            append!(self.out, if self.stage == Stage::Vertex { "out" } else { "in" }, " vec4 ", name, ";\n");
        } else if self.stage == Stage::Pixel {
            let white = varying.semantic == COLOR && self.shader.profile.model() < 3;
            put!(self.out, "const vec4 {name} = vec4({}.0);\n", u8::from(white));
        }
    }

    /// The shader's outputs, with the one that its stage must have.
    pub fn stage_outputs(&self) -> Vec<Semantic> {
        let required = if self.stage == Stage::Vertex { POSITION } else { COLOR };
        distinct(outputs(self.shader).chain([required]))
    }

    pub fn main(&mut self) {
        let outputs = self.stage_outputs();
        self.push("\nvoid main() {");
        for &semantic in &outputs {
            append!(self.out, "\n    ", Port::Output(semantic), " = vec4(0.0, 0.0, 0.0, 1.0);");
        }
        self.run_entry();
        match self.stage {
            Stage::Vertex => self.finish_vertex(&outputs),
            Stage::Pixel => self.finish_pixel(&outputs),
        }
        self.encode_outputs(&outputs, |semantic| Port::Output(semantic).to_string());
        self.push("}\n");
    }

    pub fn run_entry(&mut self) {
        self.indent = 1;
        self.namer.restart_numbering();
        match self.inlined_entry() {
            Some(body) => self.statements(body),
            None => put!(self.out, "\n    {}();", self.functions[self.shader.program.entry.index()]),
        }
        self.push("\n");
    }

    fn finish_vertex(&mut self, outputs: &[Semantic]) {
        for varying in self.link.varyings.iter().filter(|varying| varying.written) {
            let (to, from) = (Port::Varying(varying.semantic), Port::Output(varying.semantic));
            if matches!(varying.semantic.usage, Usage::Color | Usage::Fog) && self.shader.profile.model() < 3
            {
                append!(self.out, "    ", to, " = clamp(", from, ", 0.0, 1.0);\n");
            } else {
                append!(self.out, "    ", to, " = ", from, ";\n");
            }
        }
        if self.variant.points {
            let size =
                if outputs.contains(&SIZE) { Port::Output(SIZE).to_string() } else { POINT_SIZE.into() };
            put!(self.out, "    gl_PointSize = min(max({size}.x, {POINT_SIZE}.y), {POINT_SIZE}.z);\n");
        }
        self.write_clip_distances();
        // Y is flipped so that row 0 is the top, and depth goes from 0..w to -w..w.
        append!(self.out, "    gl_Position = ", Port::Output(POSITION), " * vec4(1.0, -1.0, 2.0, 1.0);\n");
        append!(self.out, "    gl_Position.xyz += ", POSITION_ADJUST, " * gl_Position.w;\n");
    }

    pub fn finish_pixel(&mut self, outputs: &[Semantic]) {
        if outputs.contains(&DEPTH) {
            let depth = self.port(Port::Output(DEPTH));
            put!(self.out, "    gl_FragDepth = {depth}.x;\n");
        }
        self.discard_clipped();
        self.apply_fog();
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
        let color = self.port(Port::Output(COLOR));
        put!(self.out, "    float fx_alpha = floor(clamp({color}.a, 0.0, 1.0) * 255.0 + 0.5);\n");
        put!(self.out, "    if (fx_alpha {failure} {ALPHA_REFERENCE}) discard;\n");
    }
}
