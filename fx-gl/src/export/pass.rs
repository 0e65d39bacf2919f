//! The files of one pass.

use fx_parser::ir::{
    self, Effect, EffectShader, Object, ObjectValue, Program, Shader, Stage, StateValue, Type,
};
use fx_parser::states::{LightField, LightType, PIXEL_SAMPLERS, State};
use fx_runtime::backend::DeviceState;

use super::bindings::Names;
use super::describe::Describer;
use super::folder::checksum;
use super::manifest::{self, Attribute, Source, Uniform, Value};
use super::named::{Parameters, name_shader};
use super::{MAX_TEXT, ports, text, trace};
use crate::fixed;
use crate::glsl::{self, Dialect, Error, NamedSource, SamplerKind, ShaderFacts, UNIFORM_VECTORS, Variant};

pub(super) struct Exporter<'a> {
    pub describer: Describer<'a>,
    dialect: Dialect,
    names: Names,
    pub files: Vec<(String, String)>,
    /// The length of all the files.
    pub text: usize,
}

/// A shader on its way to a file.
pub(super) struct Unit {
    pub shader: Shader,
    pub variant: Variant,
    pub is_fixed: bool,
    /// What its external variables stand for.
    external: Vec<fixed::Value>,
    uniforms: Vec<Uniform>,
}

/// The shaders that a pass may use for a stage, where `None` is the fixed-function pipeline.
struct Choices<'a> {
    assigned: bool,
    selector: Option<&'a Program>,
    shaders: Vec<Option<&'a EffectShader>>,
}

type Textures = [Option<SamplerKind>; PIXEL_SAMPLERS.end as usize];

impl<'a> Exporter<'a> {
    pub fn new(effect: &'a Effect, dialect: Dialect) -> Self {
        let mut names = Names::default();
        effect.parameters.as_slice().iter().for_each(|parameter| _ = names.parameter(&parameter.name));
        let describer = Describer {
            effect,
            parameters: Parameters::new(effect),
            warnings: Vec::new(),
            allowance: trace::allowance(),
        };
        Self { describer, dialect, names, files: Vec::new(), text: 0 }
    }

    pub fn pass(&mut self, pass: &'a ir::Pass, stem: &str) -> Result<manifest::Pass, Error> {
        let (mut device, mut states) = (DeviceState::default(), Vec::new());
        for assignment in
            pass.states.iter().filter(|it| !matches!(it.state, State::VertexShader | State::PixelShader))
        {
            let described = self.describer.state(assignment);
            if let Value::Constant { numbers, .. } | Value::Formula { numbers, .. } = &described.value {
                assume(&mut device, assignment.state, assignment.index, numbers);
            }
            states.push(described);
        }
        let (vertex, pixel) =
            (self.choices(pass, State::VertexShader), self.choices(pass, State::PixelShader));
        let variant = |textures: Textures, facts: [Option<&ShaderFacts>; 2]| {
            Variant::with_textures(&device, |slot| textures[slot], facts, false, UNIFORM_VECTORS)
        };

        let (mut pixel_units, mut varyings) = (Vec::new(), Vec::new());
        for &code in &pixel.shaders {
            let facts = code.map(|code| ShaderFacts::new(&code.shader));
            let variant = variant(self.textures(pass, code), [None, facts.as_ref()]);
            let mut unit = self.unit(Stage::Pixel, code, variant.pixel.map(|key| key.generate()), variant)?;
            settle_projections(&mut unit.shader.program.module, &device);
            varyings.extend(glsl::varyings(&unit.shader, &variant));
            pixel_units.push(unit);
        }
        varyings.sort_unstable();
        varyings.dedup();
        let readers =
            pixel_units.iter().map(|unit| ShaderFacts::new(&unit.shader)).reduce(ShaderFacts::either);
        let mut vertex_units = Vec::new();
        for &code in &vertex.shaders {
            let facts = code.map(|code| ShaderFacts::new(&code.shader));
            let variant = variant(Textures::default(), [facts.as_ref(), readers.as_ref()]);
            vertex_units.push(self.unit(
                Stage::Vertex,
                code,
                variant.vertex.map(|key| key.generate(&varyings)),
                variant,
            )?);
        }
        let centroids = ports::join(&mut vertex_units, &mut pixel_units, &mut self.names.namer.clone());

        let mut stage = |choices: Choices<'_>, units: Vec<Unit>, state, extension| {
            let mut shaders = Vec::new();
            for (index, unit) in units.into_iter().enumerate() {
                let entry = choices.selector.map_or(String::new(), |_| format!(".{index}"));
                let source =
                    glsl::write_named(&unit.shader, &unit.external, &centroids, &unit.variant, self.dialect)?;
                shaders.push(self.file(format!("{stem}{entry}.{extension}"), unit, source)?);
            }
            let selector = choices.selector.and_then(|program| self.describer.selector(program));
            if choices.selector.is_some() && selector.is_none() {
                self.describer.warn_of(state);
            }
            Ok(manifest::Stage { assigned: choices.assigned, selector, shaders })
        };
        Ok(manifest::Pass {
            name: text(&pass.name),
            states,
            vertex: stage(vertex, vertex_units, State::VertexShader, "vert")?,
            fragment: stage(pixel, pixel_units, State::PixelShader, "frag")?,
            annotations: self.describer.annotations(&pass.annotations),
        })
    }

    /// The work of writing a pass, in expressions.
    pub fn size(&self, pass: &'a ir::Pass) -> usize {
        /// What a file costs, however short its shader.
        const FILE: usize = 64;
        let size = |Program { module, .. }: &Program| {
            let vectors = module.variables.as_slice().iter().map(|variable| variable.ty.components() / 4);
            vectors.fold(module.expressions.len(), usize::saturating_add)
        };
        let shaders =
            [State::VertexShader, State::PixelShader].map(|state| self.choices(pass, state).shaders);
        let shaders = shaders.iter().flatten().map(|code| code.map_or(0, |code| size(&code.shader.program)));
        let states = pass.states.iter().filter_map(|state| match &state.value {
            StateValue::Expression(program) => Some(size(program)),
            _ => None,
        });
        // Each pass has its own copy of the parameters' names.
        let names = self.describer.effect.parameters.len() / 4;
        shaders.map(|size| size.saturating_add(FILE)).chain(states).fold(names, usize::saturating_add)
    }

    fn choices(&self, pass: &'a ir::Pass, state: State) -> Choices<'a> {
        let effect = self.describer.effect;
        let held = |object: &ObjectValue| match *object {
            ObjectValue::Shader(Some(shader)) => Some(&effect.shaders[shader]),
            _ => None,
        };
        let objects = |parameter| &effect.parameters[parameter].value.objects;
        let value = pass.states.iter().rfind(|it| it.state == state).map(|it| &it.value);
        let (selector, shaders) = match value {
            Some(&StateValue::Shader(shader)) => (None, vec![Some(&effect.shaders[shader])]),
            Some(StateValue::Parameter(part)) => {
                (None, vec![objects(part.parameter).get(part.first_object as usize).and_then(held)])
            }
            Some(StateValue::Element { array, selector }) => {
                (Some(&**selector), objects(*array).iter().map(held).collect())
            }
            _ => (None, vec![None]),
        };
        Choices { assigned: value.is_some(), selector, shaders }
    }

    /// What the pixel samplers are taken to hold, for code that reads any kind of texture. A stage has
    /// a texture if the pass sets any of its states, and does not take its texture away.
    fn textures(&self, pass: &ir::Pass, code: Option<&EffectShader>) -> Textures {
        let declared = |parameter: &ir::Parameter| match *parameter.ty.innermost() {
            Type::Object(Object::Texture(dimension) | Object::Sampler(dimension)) => {
                dimension.map(SamplerKind::from)
            }
            _ => None,
        };
        let kind = |parameter: &ir::Parameter, element| {
            declared(parameter)
                .or_else(|| declared(self.describer.texture_of(&parameter.name, element)?))
                .unwrap_or_default()
        };
        let mut textures = Textures::default();
        let is_of_stage = |state| {
            matches!(state, State::Stage(_) | State::Sampler(_) | State::Texture | State::SamplerObject)
        };
        let mut assignments: Vec<_> = pass.states.iter().filter(|it| is_of_stage(it.state)).collect();
        assignments.sort_by_key(|it| matches!(it.state, State::Texture | State::SamplerObject));
        let parameters = &self.describer.effect.parameters;
        for assignment in assignments {
            if let Some(texture) = textures.get_mut(assignment.index as usize) {
                *texture = match &assignment.value {
                    StateValue::Null => None,
                    StateValue::Parameter(part) => Some(kind(&parameters[part.parameter], part.first_object)),
                    StateValue::Element { array, .. } => Some(kind(&parameters[*array], 0)),
                    _ => Some(SamplerKind::Flat),
                };
            }
        }
        for entry in code.iter().flat_map(|code| &code.shader.samplers) {
            if let Some(texture) = textures.get_mut(usize::from(entry.slot)) {
                *texture = self.describer.parameters.find(&entry.name).map(|it| kind(it, entry.element));
            }
        }
        textures
    }

    fn unit(
        &mut self,
        stage: Stage,
        code: Option<&EffectShader>,
        generated: Option<fixed::Generated>,
        variant: Variant,
    ) -> Result<Unit, Error> {
        let (mut shader, external) = match (code, generated) {
            (Some(code), _) if code.shader.profile.stage() == stage => {
                let mut shader = Shader::clone(&code.shader);
                shader.program = name_shader(code, &self.describer.parameters)?;
                (shader, Vec::new())
            }
            (None, Some(generated)) => (generated.shader, generated.values),
            _ => return Err(Error::WrongStage),
        };
        let uniforms = self.names.apply(&mut shader);
        Ok(Unit { shader, variant, is_fixed: code.is_none(), external, uniforms })
    }

    fn file(&mut self, file: String, unit: Unit, source: NamedSource) -> Result<manifest::Shader, Error> {
        self.text += source.text.len();
        if self.text > MAX_TEXT {
            return Err(Error::TooLarge { what: "bytes of GLSL", limit: MAX_TEXT });
        }
        let Unit { shader, mut uniforms, is_fixed, .. } = unit;
        let added = source.added.into_iter();
        uniforms.extend(added.map(|(name, ty, count)| Uniform {
            name,
            ty: ty.into(),
            count,
            source: Source::Host,
        }));
        let attribute = |(location, &wanted): (u32, &ir::Semantic)| {
            let mut variables = shader.program.module.variables.as_slice().iter();
            let input = variables
                .find(|it| matches!(it.space, ir::Space::Input { semantic, .. } if semantic == wanted))?;
            Some(Attribute { name: input.name.to_string(), location, semantic: wanted.to_string() })
        };
        let described = manifest::Shader {
            file: file.clone(),
            checksum: checksum(source.text.as_bytes()),
            profile: (!is_fixed).then(|| shader.profile.to_string()),
            attributes: (0..).zip(&source.attributes).filter_map(attribute).collect(),
            uniforms,
            samplers: source
                .samplers
                .iter()
                .map(|&(slot, kind)| self.describer.sampler(&shader, slot, kind))
                .collect(),
        };
        self.files.push((file, source.text));
        Ok(described)
    }
}

/// Writes into a ps_1_x shader which of its stages are projected, so that no host need say it.
fn settle_projections(module: &mut ir::Module, device: &DeviceState) {
    for handle in module.variables.iter().map(|(handle, _)| handle).collect::<Vec<_>>() {
        let variable = &mut module.variables[handle];
        if let ir::Space::TextureStage { stage, value: value @ ir::StageValue::Projection } = variable.space {
            let (value, mut vector) = (fixed::Value::Stage(stage, value), [[0.0; 4]]);
            value.compute(device, &mut vector);
            variable.name = value.to_string().into();
            variable.space = ir::Space::Constant(ir::Constant::from_slice(&vector[0].map(f64::from)));
        }
    }
}

/// Sets a state, if it is one that can decide what code is generated.
fn assume(device: &mut DeviceState, state: State, index: u32, numbers: &[f64]) {
    let (&[number], true) = (numbers, state.accepts_index(index)) else { return };
    let (word, index) = (number as i64 as u32, index as usize);
    match state {
        State::Render(state) => device.render[state] = word,
        State::Stage(state) => device.stages[index][state] = word,
        State::LightEnable | State::Light(LightField::Type) => {
            device.lights.resize(device.lights.len().max(index + 1), Default::default());
            let slot = &mut device.lights[index];
            let light = slot.light.get_or_insert_default();
            match state {
                State::LightEnable => slot.enabled = word != 0,
                _ => light.kind = LightType::from_bits(word).unwrap_or(light.kind),
            }
        }
        _ => {}
    }
}
