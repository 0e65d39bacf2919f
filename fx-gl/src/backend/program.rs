//! Programs: linked at first use, cached, and deleted with their shaders.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fx_parser::ir::{Semantic, Shader, Stage};
use fx_runtime::backend::{DeviceState, FIRST_VERTEX_SLOT, ShaderId};
use fx_runtime::{Error, Result};
use glow::HasContext;
use rustc_hash::FxHashMap;
use slotmap::{SecondaryMap, SlotMap};

use super::constants::Uniforms;
use super::driver::Driver;
use super::{GlBackend, unknown};
use crate::fixed::{Dependencies, is_pretransformed};
use crate::glsl::{self, Dialect, SamplerKind, ShaderFacts, Translation, Variant};

slotmap::new_key_type! {
    pub(super) struct ProgramId;
}

/// All that decides a program. A stage with no shader is generated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ProgramKey {
    pub vertex: Option<ShaderId>,
    pub pixel: Option<ShaderId>,
    pub variant: Variant,
}

/// Leaves out the bulk of the variant, which seldom tells two programs of the same shaders apart.
impl Hash for ProgramKey {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let Variant { alpha_test, fog, vertex, pixel, .. } = &self.variant;
        (self.vertex, self.pixel, alpha_test, fog, vertex, pixel).hash(hasher);
    }
}

pub(super) struct Program {
    pub object: glow::Program,
    /// What the attribute at each location takes.
    pub attributes: Vec<Semantic>,
    /// The units that it reads, and the target of each.
    pub samplers: Vec<(usize, u32)>,
    /// A bit for each render target that it writes.
    pub targets: u16,
    pub uniforms: Uniforms,
    /// What its key is made from.
    pub dependencies: Dependencies,
}

/// A shader, and the facts about it that a key is made from.
struct Source {
    ir: Arc<Shader>,
    facts: ShaderFacts,
}

#[derive(Default)]
pub(super) struct Programs {
    sources: SecondaryMap<ShaderId, Source>,
    linked: SlotMap<ProgramId, Program>,
    /// Failures are kept too, so that they are not compiled again at every draw.
    cache: FxHashMap<ProgramKey, Result<ProgramId>>,
}

impl std::ops::Index<ProgramId> for Programs {
    type Output = Program;

    #[inline]
    fn index(&self, id: ProgramId) -> &Program {
        &self.linked[id]
    }
}

impl std::ops::IndexMut<ProgramId> for Programs {
    #[inline]
    fn index_mut(&mut self, id: ProgramId) -> &mut Program {
        &mut self.linked[id]
    }
}

impl Programs {
    pub fn add_shader(&mut self, id: ShaderId, shader: &Arc<Shader>) {
        self.sources.insert(id, Source { ir: shader.clone(), facts: ShaderFacts::new(shader) });
    }

    pub fn key(&self, state: &DeviceState, points: bool, driver: &Driver) -> ProgramKey {
        let vertex =
            state.vertex_shader.as_ref().filter(|_| !is_pretransformed(state)).map(|shader| shader.id());
        let pixel = state.pixel_shader.as_ref().map(|shader| shader.id());
        let facts = [vertex, pixel].map(|id| Some(&self.sources.get(id?)?.facts));
        let variant = Variant::new(state, facts, points, driver.vertex_uniform_vectors);
        ProgramKey { vertex, pixel, variant }
    }

    fn translate(&self, key: &ProgramKey, dialect: Dialect) -> Result<Translation> {
        let ir =
            |id: ShaderId| self.sources.get(id).map(|source| &*source.ir).ok_or_else(|| unknown("shader"));
        let (vertex, pixel) = (key.vertex.map(ir).transpose()?, key.pixel.map(ir).transpose()?);
        glsl::translate_variant(vertex, pixel, &key.variant, dialect)
            .map_err(|error| Error::Link(error.to_string()))
    }
}

impl GlBackend {
    pub(super) fn find_program(&mut self, key: &ProgramKey) -> Result<ProgramId> {
        if let Some(found) = self.programs.cache.get(key) {
            return found.clone();
        }
        let built = self.build_program(key);
        self.programs.cache.insert(*key, built.clone());
        built
    }

    fn build_program(&mut self, key: &ProgramKey) -> Result<ProgramId> {
        let translation = self.programs.translate(key, self.driver.dialect())?;
        let gl = &*self.gl;
        let object = link(gl, &translation)?;
        self.shadow.last_draw = None;
        self.shadow.use_program(gl, object);
        let mut samplers = Vec::new();
        for (stage, source, first_unit) in
            [(Stage::Vertex, &translation.vertex, FIRST_VERTEX_SLOT), (Stage::Pixel, &translation.pixel, 0)]
        {
            for &(slot, kind) in &source.samplers {
                let (name, unit) =
                    (format!("{}{slot}", glsl::sampler_prefix(stage)), first_unit + usize::from(slot));
                // SAFETY: the context is current, and the program in use.
                unsafe { gl.uniform_1_i32(gl.get_uniform_location(object, &name).as_ref(), unit as i32) };
                let target = match kind {
                    SamplerKind::Flat => glow::TEXTURE_2D,
                    SamplerKind::Cube => glow::TEXTURE_CUBE_MAP,
                    SamplerKind::Volume => glow::TEXTURE_3D,
                };
                samplers.push((unit, target));
            }
        }
        let uniforms = Uniforms::new(gl, object, &translation);
        let Translation { attributes, targets, .. } = translation;
        let dependencies = key.variant.dependencies();
        Ok(self.programs.linked.insert(Program {
            object,
            attributes,
            samplers,
            targets,
            uniforms,
            dependencies,
        }))
    }

    pub(super) fn delete_shader(&mut self, id: ShaderId) {
        self.programs.sources.remove(id);
        self.delete_programs(|key| key.vertex == Some(id) || key.pixel == Some(id));
    }

    pub(super) fn delete_programs(&mut self, doomed: impl Fn(&ProgramKey) -> bool) {
        let Programs { cache, linked, .. } = &mut self.programs;
        for program in cache.extract_if(|key, _| doomed(key)).filter_map(|(_, id)| linked.remove(id.ok()?)) {
            self.shadow.last_draw = None;
            self.shadow.program = Default::default();
            // SAFETY: the context is current, and the program has left the cache.
            unsafe {
                // OpenGL keeps a program for as long as it is in use.
                self.gl.use_program(None);
                self.gl.delete_program(program.object);
            }
        }
    }
}

fn link(gl: &glow::Context, translation: &Translation) -> Result<glow::Program> {
    let stages = [
        ("vertex", glow::VERTEX_SHADER, translation.vertex()),
        ("pixel", glow::FRAGMENT_SHADER, translation.fragment()),
    ];
    // SAFETY: the context is current, and every object is made here and used only while alive.
    unsafe {
        let program = gl.create_program().map_err(Error::Driver)?;
        let mut shaders = Vec::new();
        let compiled = stages.into_iter().try_for_each(|(name, stage, text)| {
            let shader = gl.create_shader(stage).map_err(Error::Driver)?;
            shaders.push(shader);
            gl.attach_shader(program, shader);
            gl.shader_source(shader, text);
            gl.compile_shader(shader);
            if gl.get_shader_compile_status(shader) {
                return Ok(());
            }
            Err(Error::Link(format!(
                "in the {name} shader's GLSL: {}",
                gl.get_shader_info_log(shader).trim_end()
            )))
        });
        let linked = compiled.and_then(|()| {
            gl.link_program(program);
            if gl.get_program_link_status(program) {
                return Ok(program);
            }
            Err(Error::Link(gl.get_program_info_log(program).trim_end().to_owned()))
        });
        for shader in shaders {
            gl.detach_shader(program, shader);
            gl.delete_shader(shader);
        }
        linked.inspect_err(|_| gl.delete_program(program))
    }
}
