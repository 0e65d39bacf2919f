//! A recorded draw, and the facts by which it is printed and compared.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use fx_parser::ir::{RegisterSet, Registers, Shader, Space, Stage, StageValue};
use fx_parser::states::{RenderState, SamplerState, StageState, State, TextureOp};

use super::Image;
use super::call::Digest;
use crate::backend::{DeviceState, DrawCall, FIRST_VERTEX_SLOT, SAMPLER_SLOTS, sampler_slot};
use crate::{Light, Material, Matrix, RENDER_TARGETS, Rect, Transform, VertexElement, Viewport};

/// A draw, and all that it was made with. It keeps no resource alive.
///
/// It prints what decides its result and is not at its default, and two draws are equal when they print
/// alike. Registers and samplers that its shaders do not read are left out.
#[derive(Clone)]
pub struct Draw {
    pub(super) call: DrawCall,
    /// With nothing bound.
    pub(super) state: DeviceState,
    pub(super) vertex_shader: Option<(Arc<Shader>, Digest)>,
    pub(super) pixel_shader: Option<(Arc<Shader>, Digest)>,
    pub(super) textures: [Option<Image>; SAMPLER_SLOTS],
    pub(super) targets: [Option<Image>; RENDER_TARGETS],
    pub(super) depth_stencil: Option<Image>,
    pub(super) elements: Vec<VertexElement>,
    /// Of the vertices that it reads, wherever they lie.
    pub(super) vertices: Digest,
}

impl Draw {
    /// Its primitives.
    pub fn call(&self) -> &DrawCall {
        &self.call
    }

    /// The 32 bits of a render state.
    pub fn render_state(&self, state: RenderState) -> u32 {
        self.state.render[state]
    }

    /// The 32 bits of a sampler state, if there is such a sampler.
    pub fn sampler_state(&self, sampler: u32, state: SamplerState) -> Option<u32> {
        Some(self.state.samplers[sampler_slot(sampler)?][state])
    }

    /// The 32 bits of a texture stage state, if there is such a stage.
    pub fn texture_stage_state(&self, stage: u32, state: StageState) -> Option<u32> {
        Some(self.state.stages.get(stage as usize)?[state])
    }

    /// A fixed-function matrix, if there is such a one.
    pub fn transform(&self, transform: Transform) -> Option<Matrix> {
        match transform {
            Transform::Texture(stage) => self.state.texture_transforms.get(usize::from(stage)).copied(),
            _ => Some(*self.state.transform(transform)),
        }
    }

    /// The material.
    pub fn material(&self) -> Material {
        self.state.material
    }

    /// A light, if it is on.
    pub fn enabled_light(&self, index: u32) -> Option<Light> {
        let slot = self.state.light(index);
        slot.light.filter(|_| slot.enabled)
    }

    /// A user clip plane, if there is such a one.
    pub fn clip_plane(&self, index: u32) -> Option<[f32; 4]> {
        self.state.clip_planes.get(index as usize).copied()
    }

    /// The viewport.
    pub fn viewport(&self) -> Viewport {
        self.state.viewport
    }

    /// The scissor rectangle, whether or not it is enabled.
    pub fn scissor_rect(&self) -> Rect {
        self.state.scissor
    }

    /// The float registers of a stage, from `c0` on.
    pub fn shader_constants_f(&self, stage: Stage) -> &[[f32; 4]] {
        &self.state.constants(stage).floats
    }

    /// The integer registers of a stage, from `i0` on.
    pub fn shader_constants_i(&self, stage: Stage) -> &[[i32; 4]] {
        &self.state.constants(stage).ints
    }

    /// The Boolean registers of a stage, from `b0` on.
    pub fn shader_constants_b(&self, stage: Stage) -> &[bool] {
        &self.state.constants(stage).bools
    }

    /// The texture of a sampler.
    pub fn texture(&self, sampler: u32) -> Option<&Image> {
        self.textures[sampler_slot(sampler)?].as_ref()
    }

    /// A render target, as it was before the draw.
    pub fn render_target(&self, index: u32) -> Option<&Image> {
        self.targets.get(index as usize)?.as_ref()
    }

    /// The depth-stencil surface, as it was before the draw.
    pub fn depth_stencil(&self) -> Option<&Image> {
        self.depth_stencil.as_ref()
    }

    /// The shader of a stage.
    pub fn shader(&self, stage: Stage) -> Option<&Shader> {
        self.bound(stage).map(|(shader, _)| &**shader)
    }

    /// The entry point of the shader of a stage.
    pub fn shader_name(&self, stage: Stage) -> Option<&str> {
        self.shader(stage)?.name.as_deref()
    }

    /// The float registers from which the shader of a stage reads the parameter `name`.
    pub fn constant(&self, stage: Stage, name: &str) -> Option<&[[f32; 4]]> {
        let mut entries = self.shader(stage)?.program.constants.iter();
        let entry = entries.find(|it| &*it.name == name && it.registers.set == RegisterSet::Float)?;
        self.shader_constants_f(stage).get(span(entry.registers))
    }

    fn bound(&self, stage: Stage) -> Option<&(Arc<Shader>, Digest)> {
        match stage {
            Stage::Vertex => self.vertex_shader.as_ref(),
            Stage::Pixel => self.pixel_shader.as_ref(),
        }
    }

    /// The first thing in which it differs from `expected`.
    pub(super) fn difference(&self, expected: &Self) -> Option<String> {
        let (found, expected) = (self.facts().0, expected.facts().0);
        let name =
            found.keys().chain(expected.keys()).find(|name| found.get(*name) != expected.get(*name))?;
        let [found, expected] =
            [&found, &expected].map(|facts| facts.get(name).map_or("at its default", String::as_str));
        Some(format!("{name} is {found}, and should be {expected}"))
    }

    fn facts(&self) -> Facts {
        let (mut facts, state, default) = (Facts::default(), &self.state, DeviceState::default());
        let DrawCall { primitive, count, instances, .. } = self.call;
        facts.add("geometry", format!("{instances} x {primitive:?} of {count} vertices {}", self.vertices));
        let layout: Vec<_> = self.elements.iter().map(|it| format!("{:?} {}", it.ty, it.semantic)).collect();
        facts.add("declaration", layout.join(", "));
        facts.add("viewport", format!("{:?}", state.viewport));
        // What a target held before is the business of the calls that put it there.
        for (index, target) in self.targets.iter().enumerate() {
            target.inspect(|it| facts.add(format!("render target {index}"), it.without_contents()));
        }
        self.depth_stencil.inspect(|it| facts.add("depth-stencil", it.without_contents()));
        for which in RenderState::ALL {
            facts.add_state(State::Render(which), None, state.render[which], default.render[which]);
        }
        if state.render.enabled(RenderState::ScissorTestEnable) {
            facts.add("scissor rectangle", format!("{:?}", state.scissor));
        }
        if state.render.enabled(RenderState::ClipPlaneEnable) {
            facts.add("clip planes", format!("{:?}", state.clip_planes));
        }
        facts.add_changed("N-patch segments", &state.n_patch_segments, &default.n_patch_segments);
        for (stage, first_slot) in [(Stage::Vertex, FIRST_VERTEX_SLOT), (Stage::Pixel, 0)] {
            match (self.bound(stage), stage) {
                (Some((shader, digest)), _) => {
                    facts.add(format!("{stage:?}Shader"), format!("{} {digest}", shader_title(shader)));
                    // Not the shader's tables: assembly has none.
                    for variable in shader.program.module.variables.as_slice() {
                        match variable.space {
                            Space::Uniform { registers, .. } => {
                                self.add_constant(&mut facts, stage, &variable.name, registers)
                            }
                            Space::Sampler { slot } => {
                                self.add_sampler(&mut facts, first_slot + usize::from(slot))
                            }
                            Space::TextureStage { stage, value } => {
                                self.add_stage_value(&mut facts, stage.into(), value)
                            }
                            _ => {}
                        }
                    }
                }
                (None, Stage::Vertex) => self.add_fixed_vertex_states(&mut facts, &default),
                (None, Stage::Pixel) => self.add_texture_stages(&mut facts, &default),
            }
        }
        facts
    }

    fn add_constant(&self, facts: &mut Facts, stage: Stage, name: &str, registers: Registers) {
        let held = self.state.constants(stage);
        let (Registers { set, start, .. }, span) = (registers, span(registers));
        // Names need not be unique.
        let label = format!("{stage:?}Shader's {set:?} constant {name} (register {start})");
        let values = match set {
            RegisterSet::Float => format!("{:?}", held.floats.get(span).unwrap_or_default()),
            RegisterSet::Int => format!("{:?}", held.ints.get(span).unwrap_or_default()),
            RegisterSet::Bool => format!("{:?}", held.bools.get(span).unwrap_or_default()),
        };
        facts.add(label, values);
    }

    fn add_stage_value(&self, facts: &mut Facts, index: usize, value: StageValue) {
        use StageState::*;
        let Some(stage) = self.state.stages.get(index) else { return };
        let read: &[StageState] = match value {
            StageValue::BumpMatrix => &[BumpEnvMat00, BumpEnvMat01, BumpEnvMat10, BumpEnvMat11],
            StageValue::BumpLuminance => &[BumpEnvLScale, BumpEnvLOffset],
            StageValue::Projection => &[TextureTransformFlags],
        };
        for &which in read {
            facts.add_state(
                State::Stage(which),
                Some(&index),
                stage[which],
                which.default_value(index as u32),
            );
        }
    }

    fn add_sampler(&self, facts: &mut Facts, slot: usize) {
        let Some(Some(texture)) = self.textures.get(slot) else { return };
        let index = match slot.checked_sub(FIRST_VERTEX_SLOT) {
            Some(index) => format!("vertex {index}"),
            None => slot.to_string(),
        };
        facts.add(format!("Texture[{index}]"), texture);
        for which in SamplerState::ALL {
            let value = self.state.samplers[slot][which];
            facts.add_state(State::Sampler(which), Some(&index), value, which.default_value());
        }
    }

    fn add_fixed_vertex_states(&self, facts: &mut Facts, default: &DeviceState) {
        let state = &self.state;
        for (index, (world, default)) in state.world.iter().zip(&default.world).enumerate() {
            facts.add_changed(format_args!("WorldTransform[{index}]"), world, default);
        }
        facts.add_changed("ViewTransform", &state.view, &default.view);
        facts.add_changed("ProjectionTransform", &state.projection, &default.projection);
        facts.add_changed("TextureTransform", &state.texture_transforms, &default.texture_transforms);
        facts.add_changed("material", &state.material, &default.material);
        facts.add_changed("lights", &state.enabled_lights().collect(), &Vec::new());
    }

    fn add_texture_stages(&self, facts: &mut Facts, default: &DeviceState) {
        for (index, (stage, default)) in self.state.stages.iter().zip(&default.stages).enumerate() {
            for which in StageState::ALL {
                facts.add_state(State::Stage(which), Some(&index), stage[which], default[which]);
            }
            if stage[StageState::ColorOp] == TextureOp::Disable as u32 {
                break;
            }
            self.add_sampler(facts, index);
        }
    }
}

fn span(registers: Registers) -> std::ops::Range<usize> {
    registers.start as usize..registers.end() as usize
}

pub(super) fn shader_title(shader: &Shader) -> String {
    format!("{} {}", shader.profile, shader.name.as_deref().unwrap_or("asm"))
}

/// Values as text, by name. Text lets a NaN equal itself.
#[derive(Default, PartialEq)]
struct Facts(BTreeMap<String, String>);

impl Facts {
    fn add(&mut self, name: impl fmt::Display, value: impl fmt::Display) {
        self.0.insert(name.to_string(), value.to_string());
    }

    fn add_changed<T: PartialEq + fmt::Debug>(&mut self, name: impl fmt::Display, value: &T, default: &T) {
        if value != default {
            self.add(name, format_args!("{value:?}"));
        }
    }

    fn add_state(&mut self, state: State, index: Option<&dyn fmt::Display>, bits: u32, default: u32) {
        if bits != default {
            let index = index.map(|index| format!("[{index}]")).unwrap_or_default();
            self.add(format_args!("{}{index}", state.name()), state.format_value(bits));
        }
    }
}

impl PartialEq for Draw {
    fn eq(&self, other: &Self) -> bool {
        self.facts() == other.facts()
    }
}

impl fmt::Display for Draw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("draw")?;
        self.facts().0.iter().try_for_each(|(name, value)| write!(f, "\n  {name} = {value}"))
    }
}

impl fmt::Debug for Draw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.facts().0.fmt(f)
    }
}
