//! Which textures an effect's passes read, and as what.

use std::collections::BTreeMap;

use fx_parser::ir::{
    Effect, EffectShader, Handle, Object, ObjectValue, Parameter, Pass, SamplerDimension, Shader, Space,
    StateValue, Type,
};
use fx_parser::states::{State, VERTEX_SAMPLERS};
use fx_runtime::TextureKind;

/// Something that needs a texture: a texture parameter, or a sampler that names none.
#[derive(Default)]
pub(super) struct Need<'a> {
    pub(super) name: String,
    /// The parameter with its index. A sampler register of assembly has none.
    pub(super) parameter: Option<(u32, &'a Parameter)>,
    /// The names of the samplers that read it.
    pub(super) samplers: Vec<&'a str>,
    /// The shape that its type or a shader demands.
    pub(super) kind: Option<TextureKind>,
    pub(super) is_one_dimensional: bool,
    pub(super) is_read: bool,
    /// For a sampler: each technique that reads it, with the number of the device's sampler.
    pub(super) places: Vec<(u32, u32)>,
}

impl Need<'_> {
    pub(super) fn is_called(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name) || self.samplers.iter().any(|it| it.eq_ignore_ascii_case(name))
    }

    fn read_as(&mut self, dimension: Option<SamplerDimension>) {
        self.is_one_dimensional |= dimension == Some(SamplerDimension::D1);
        self.kind = self.kind.or(dimension.map(|dimension| match dimension {
            SamplerDimension::D1 | SamplerDimension::D2 => TextureKind::Flat,
            SamplerDimension::D3 => TextureKind::Volume,
            SamplerDimension::Cube => TextureKind::Cube,
        }));
    }
}

pub(super) struct Usage<'a> {
    pub(super) needs: Vec<Need<'a>>,
    /// The techniques with a fixed-function pass that leaves its first texture to the program.
    pub(super) textured_by_program: Vec<u32>,
}

impl<'a> Usage<'a> {
    pub(super) fn of(effect: &'a Effect) -> Self {
        let mut walk = Walk { effect, needs: BTreeMap::new(), textured_by_program: Vec::new() };
        let textures = effect.parameters.iter().filter(|(_, parameter)| is_texture(parameter));
        for (handle, _) in textures.clone() {
            walk.need(Reader::Parameter(handle));
        }
        for (index, technique) in (0..).zip(&effect.techniques) {
            walk.technique(index, &technique.passes);
        }
        for (handle, parameter) in textures {
            if let Type::Object(Object::Texture(declared)) = parameter.ty.innermost() {
                walk.need(Reader::Parameter(handle)).read_as(*declared);
            }
        }
        Self { needs: walk.needs.into_values().collect(), textured_by_program: walk.textured_by_program }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reader {
    Parameter(Handle<Parameter>),
    Register(u32),
}

struct Walk<'a> {
    effect: &'a Effect,
    needs: BTreeMap<Reader, Need<'a>>,
    textured_by_program: Vec<u32>,
}

impl<'a> Walk<'a> {
    fn need(&mut self, reader: Reader) -> &mut Need<'a> {
        self.needs.entry(reader).or_insert_with(|| match reader {
            Reader::Parameter(handle) => {
                let parameter = &self.effect.parameters[handle];
                let name = parameter.name.to_string();
                Need { name, parameter: Some((handle.index() as u32, parameter)), ..Need::default() }
            }
            Reader::Register(number) => Need { name: format!("s{number}"), ..Need::default() },
        })
    }

    fn technique(&mut self, technique: u32, passes: &'a [Pass]) {
        // What one pass puts on a sampler is still there for the next.
        let mut assigned = BTreeMap::new();
        let mut has_pixel_shader = false;
        for pass in passes {
            for state in &pass.states {
                let texture = match state.state {
                    State::Texture => source(&state.value),
                    State::SamplerObject => source(&state.value).and_then(|it| self.texture_of(it, None)),
                    _ => continue,
                };
                let texture = texture.filter(|&it| is_texture(&self.effect.parameters[it]));
                if texture.is_some() || state.state == State::Texture {
                    assigned.insert(state.index, texture);
                }
                if let Some(texture) = texture {
                    self.need(Reader::Parameter(texture)).is_read = true;
                }
            }
            for state in &pass.states {
                let first_sampler = match state.state {
                    State::VertexShader => VERTEX_SAMPLERS.start,
                    State::PixelShader => 0,
                    _ => continue,
                };
                let shaders = self.shaders(&state.value);
                if state.state == State::PixelShader {
                    has_pixel_shader = !shaders.is_empty();
                }
                for shader in shaders {
                    self.shader(&self.effect.shaders[shader].shader, technique, first_sampler, &assigned);
                }
            }
            if !has_pixel_shader && !assigned.contains_key(&0) {
                self.textured_by_program.push(technique);
            }
        }
    }

    fn shader(
        &mut self,
        shader: &'a Shader,
        technique: u32,
        first_sampler: u32,
        assigned: &BTreeMap<u32, Option<Handle<Parameter>>>,
    ) {
        for variable in shader.program.module.variables.as_slice() {
            let Space::Sampler { slot } = variable.space else { continue };
            let number = first_sampler + u32::from(slot);
            let entry = shader.samplers.iter().find(|entry| entry.slot == slot);
            let sampler = entry.and_then(|entry| self.named(&entry.name));
            let own = entry.and_then(|entry| match &entry.texture {
                Some(texture) => self.named(texture),
                None => self.texture_of(sampler?, Some(entry.element)),
            });
            let texture = own.or_else(|| *assigned.get(&number)?);
            if texture.is_none() && assigned.contains_key(&number) {
                continue;
            }
            let need = self.need(texture.or(sampler).map_or(Reader::Register(number), Reader::Parameter));
            need.is_read = true;
            need.samplers.extend(entry.map(|entry| &*entry.name));
            need.read_as(entry.and_then(|entry| entry.dimension));
            if let Type::Object(Object::Sampler(dimension)) = variable.ty {
                need.read_as(dimension);
            }
            if texture.is_none() && !need.places.contains(&(technique, number)) {
                need.places.push((technique, number));
            }
        }
    }

    fn named(&self, name: &str) -> Option<Handle<Parameter>> {
        self.effect.parameters.iter().find(|(_, parameter)| *parameter.name == *name).map(|(it, _)| it)
    }

    /// The texture that a sampler names.
    fn texture_of(&self, sampler: Handle<Parameter>, element: Option<u32>) -> Option<Handle<Parameter>> {
        let objects = &self.effect.parameters[sampler].value.objects;
        let ObjectValue::Sampler(states) = objects.get(element.unwrap_or(0) as usize)? else { return None };
        let texture = source(&states.iter().rfind(|state| state.state == State::Texture)?.value)?;
        is_texture(&self.effect.parameters[texture]).then_some(texture)
    }

    /// Every shader that a state may choose.
    fn shaders(&self, value: &StateValue) -> Vec<Handle<EffectShader>> {
        if let StateValue::Shader(shader) = value {
            return vec![*shader];
        }
        let objects = source(value).into_iter().flat_map(|it| &self.effect.parameters[it].value.objects);
        objects.filter_map(|it| if let ObjectValue::Shader(shader) = it { *shader } else { None }).collect()
    }
}

/// The parameter that a state takes its value from.
fn source(value: &StateValue) -> Option<Handle<Parameter>> {
    match value {
        StateValue::Parameter(part) => Some(part.parameter),
        StateValue::Element { array, .. } => Some(*array),
        _ => None,
    }
}

fn is_texture(parameter: &Parameter) -> bool {
    matches!(parameter.ty.innermost(), Type::Object(Object::Texture(_)))
}
