//! The edges of a stage that people will read and keep.
//!
//! Its uniforms are in [`Space::Parameter`]. They, its samplers, inputs and outputs come with their
//! final names and types, and are declared as they are.

use fx_parser::ir::{
    Expr, ExpressionKind, Handle, MathFunction, Semantic, Shader, Space, Stage, Statement, Usage, Variable,
};

use super::filling::is_filled_first;
use super::interface::{ALPHA_REFERENCE, DEPTH, Link, POSITION, Port, SIZE};
use super::loops::mentions;
use super::writer::{Mode, Writer, put};
use super::{Dialect, Error, SamplerKind, Variant};
use crate::fixed::{Value, ValueType};

const HALF_PIXEL: &str = "fx_half_pixel";
const FLIP_Y: &str = "fx_flip_y";
const TARGET_HEIGHT: &str = "fx_target_height";
pub(super) const PIXEL_POSITION: &str = "fx_pixel_position";

/// One stage's GLSL, and what it takes besides its own variables.
pub(crate) struct NamedSource {
    pub text: String,
    pub samplers: Vec<(u8, SamplerKind)>,
    /// What the attribute at each location takes.
    pub attributes: Vec<Semantic>,
    /// The name, type and length of each uniform that the writer added.
    pub added: Vec<(String, &'static str, u32)>,
}

/// `external` is what the shader's external variables stand for.
pub(crate) fn write_named(
    shader: &Shader,
    external: &[Value],
    centroids: &[Semantic],
    variant: &Variant,
    dialect: Dialect,
) -> Result<NamedSource, Error> {
    let link = Link::alone(shader, external, variant)?;
    let mut writer = Writer::new(shader, &link, variant, dialect);
    writer.mode = Mode::Named;
    writer.centroids = centroids;
    for (handle, variable) in shader.program.module.variables.iter() {
        if let Space::Parameter | Space::Sampler { .. } | Space::Input { .. } | Space::Output(_) =
            variable.space
        {
            writer.namer.reserve(&variable.name);
            writer.variables[handle.index()] = Some(variable.name.clone());
        }
    }
    let mut added: Vec<_> = writer.conventions().iter().map(|&(name, ty)| (name.into(), ty, 1)).collect();
    added.extend(link.values.iter().flatten().map(|value| match value.ty() {
        ValueType::Vector => (format!("fx_{value}"), "vec4", 1),
        ValueType::Matrix => (format!("fx_{value}"), "mat4", 1),
        ValueType::Array(len) => (format!("fx_{value}"), "vec4", len.into()),
    }));
    if writer.stage == Stage::Pixel && variant.alpha_test.is_some() {
        added.push((ALPHA_REFERENCE.into(), "float", 1));
    }
    let source = writer.write()?;
    Ok(NamedSource { text: source.text, samplers: source.samplers, attributes: link.attributes, added })
}

impl Writer<'_> {
    /// The name of the variable in a space, where variables keep their names.
    pub fn own_name(&self, is_wanted: impl Fn(&Space) -> bool) -> Option<String> {
        let mut variables = (self.mode == Mode::Named).then_some(self.module.variables.as_slice())?.iter();
        variables.find(|variable| is_wanted(&variable.space)).map(|variable| variable.name.to_string())
    }

    /// Whether a variable needs no zero before `code`. Only code for people is searched for that.
    pub fn needs_no_zero(&self, variable: Handle<Variable>, code: &[Statement]) -> bool {
        self.mode == Mode::Named && is_filled_first(self.module, code, variable)
    }

    fn reads_pixel_position(&self) -> bool {
        self.module.variables.as_slice().iter().any(|variable| variable.space == Space::PixelPosition)
    }

    /// The uniforms by which the host says how the target lies.
    fn conventions(&self) -> &'static [(&'static str, &'static str)] {
        let mut kinds = self.module.expressions.as_slice().iter().map(|expression| &expression.kind);
        if self.stage == Stage::Vertex {
            &[(HALF_PIXEL, "vec2"), (FLIP_Y, "bool")]
        } else if self.reads_pixel_position() {
            &[(FLIP_Y, "bool"), (TARGET_HEIGHT, "float")]
        } else if kinds.any(|kind| matches!(kind, ExpressionKind::Math { function: MathFunction::Ddy, .. })) {
            &[(FLIP_Y, "bool")]
        } else {
            &[]
        }
    }

    pub fn downward_derivative(&mut self, arguments: &[Expr]) {
        put!(self.out, "(({FLIP_Y} ? 1.0 : -1.0) * ");
        self.call("dFdy", arguments);
        self.push(")");
    }

    pub fn declare_named(&mut self, precision: &str) {
        // The uniforms may be the first to name a struct, which must stand above them.
        let head = std::mem::take(&mut self.out);
        let variables = self.module.variables.as_slice();
        for variable in variables.iter().filter(|variable| variable.space == Space::Parameter) {
            self.declare("uniform ", variable);
        }
        self.declare_samplers(precision);
        self.declare_values();
        for (name, ty) in self.conventions() {
            put!(self.out, "uniform {ty} {name};\n");
        }
        self.push(if self.out.is_empty() { "" } else { "\n" });
        let mut ports: Vec<_> = (variables.iter())
            .filter_map(|variable| match variable.space {
                Space::Input { semantic, .. } => Some((false, semantic, variable)),
                Space::Output(semantic) => Some((true, semantic, variable)),
                _ => None,
            })
            .collect();
        ports.sort_by_key(|&(is_output, semantic, _)| (is_output, semantic));
        for (position, (is_output, semantic, variable)) in ports.into_iter().enumerate() {
            let flat = if self.variant.flat_shading && semantic.usage == Usage::Color { "flat " } else { "" };
            let centroid = self.centroids.contains(&semantic);
            let centroid = if centroid { "centroid " } else { "" };
            match (self.stage, is_output, semantic) {
                (Stage::Vertex, true, POSITION) => self.push("invariant gl_Position;\n"),
                (Stage::Vertex, true, _) => self.declare(&format!("{flat}{centroid}out "), variable),
                (Stage::Vertex, false, _) => {
                    self.declare(&format!("layout(location = {position}) in "), variable)
                }
                (Stage::Pixel, false, _) => self.declare(&format!("{flat}{centroid}in "), variable),
                (Stage::Pixel, true, DEPTH) => self.declare("", variable),
                (Stage::Pixel, true, _) => {
                    self.declare(&format!("layout(location = {}) out ", semantic.index), variable);
                }
            }
        }
        self.declare_clip_distances();
        if self.reads_pixel_position() {
            put!(self.out, "vec4 {PIXEL_POSITION};\n");
        }
        let declarations = std::mem::replace(&mut self.out, head);
        if let Some(definitions) = self.definitions.strip_prefix('\n') {
            put!(self.out, "{definitions}\n");
        }
        self.push(&declarations);
    }

    fn declare(&mut self, qualifiers: &str, variable: &Variable) {
        self.push(qualifiers);
        self.declaration(&variable.ty, &variable.name);
        self.push(";\n");
    }

    pub fn named_main(&mut self) {
        self.push("\nvoid main() {");
        if self.reads_pixel_position() {
            put!(
                self.out,
                "\n    float fx_row = {FLIP_Y} ? gl_FragCoord.y : {TARGET_HEIGHT} - gl_FragCoord.y;"
            );
            put!(self.out, "\n    {PIXEL_POSITION} = floor(vec4(gl_FragCoord.x, fx_row, 0.0, 0.0));");
        }
        for (handle, variable) in self.module.variables.iter() {
            if matches!(variable.space, Space::Output(_)) && !self.is_set_before_use(handle) {
                put!(self.out, "\n    {} = ", variable.name);
                match variable.ty.components() {
                    4 => self.push("vec4(0.0, 0.0, 0.0, 1.0)"),
                    _ => self.zero(&variable.ty),
                }
                self.push(";");
            }
        }
        self.run_entry();
        let outputs = self.stage_outputs();
        match self.stage {
            Stage::Vertex => self.finish_named_vertex(&outputs),
            Stage::Pixel => self.finish_pixel(&outputs),
        }
        self.push("}\n");
    }

    /// Whether the entry's own statements fill an output before anything can read it.
    fn is_set_before_use(&self, output: Handle<Variable>) -> bool {
        let (module, entry) = (self.module, self.shader.program.entry);
        if module.functions.iter().any(|(handle, it)| handle != entry && mentions(module, &it.body, output)) {
            return false;
        }
        self.inlined_entry().is_some_and(|body| is_filled_first(module, body, output))
    }

    fn finish_named_vertex(&mut self, outputs: &[Semantic]) {
        self.push("\n    // Direct3D 9's conventions.\n");
        for &semantic in outputs {
            let name = self.port(Port::Output(semantic));
            if matches!(semantic.usage, Usage::Color | Usage::Fog) && self.shader.profile.model() < 3 {
                put!(self.out, "    {name} = clamp({name}, 0.0, 1.0);\n");
            } else if semantic == SIZE {
                put!(self.out, "    gl_PointSize = {name}.x;\n");
            }
        }
        self.write_clip_distances();
        put!(self.out, "    gl_Position.xy += {HALF_PIXEL} * gl_Position.w;\n");
        self.push("    gl_Position.z = 2.0 * gl_Position.z - gl_Position.w;\n");
        put!(self.out, "    if ({FLIP_Y}) gl_Position.y = -gl_Position.y;\n");
    }
}
