//! Builds an effect from its directory.

use rustc_hash::FxHashMap;

use super::shader::read_shader;
use crate::binary::directory::{
    Declaration, Directory, Group, Owner, Resource, StateAddress, StateRecord, directory,
};
use crate::binary::format::{PAIR_SEPARATOR, SHARED_FLAG};
use crate::binary::read::{Budget, Fault, Result, blob, next, seek, words};
use crate::front::lift::Loader;
use crate::ir::{Effect, EffectShader, Handle, Name, Parameter, Pass, Technique};

/// What is to run an effect's shaders.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runner {
    Any,
    /// One that takes bytecode.
    Device,
}

pub(super) struct Reader<'a> {
    /// What offsets count from.
    pub data: &'a [u8],
    pub budget: Budget,
    pub objects: FxHashMap<u32, &'a [u8]>,
    /// The objects that have been read as shaders. Each is lifted once, however many name it.
    pub shader_objects: FxHashMap<u32, Option<Handle<EffectShader>>>,
    /// Those that no state has taken yet.
    pub resources: FxHashMap<StateAddress, Resource<'a>>,
    pub by_name: FxHashMap<Name, Handle<Parameter>>,
    pub effect: Effect,
    /// `None` if instructions are not lifted.
    loader: Option<Loader>,
    /// The last shader of each length that has then been read. A file repeats one for each pass that sets it.
    unlifted: FxHashMap<usize, (&'a [u8], Handle<EffectShader>)>,
}

/// Reads an effect that starts with its tag.
pub(super) fn read(file: &[u8], runner: Runner) -> Result<Effect> {
    let mut data = file;
    let [_, offset] = next(&mut data, words)?;
    let Directory { mut parameters, techniques, objects, resources } =
        next(&mut seek(data, offset, file)?, directory)?;
    let (budget, by_name) = (Budget::new(file).with_raw_text(runner == Runner::Device), FxHashMap::default());
    let mut reader = Reader {
        data,
        budget,
        objects,
        shader_objects: FxHashMap::default(),
        resources,
        by_name,
        effect: Effect::default(),
        loader: (runner == Runner::Any).then(Loader::default),
        unlifted: FxHashMap::default(),
    };

    // The samplers that the writer adds for other loaders repeat what the constant tables say.
    let listed = parameters.len() as u32;
    while let Some(last) = parameters.last()
        && reader.declare(last.declaration)?.name.contains(PAIR_SEPARATOR)
    {
        parameters.pop();
    }
    let added = parameters.len() as u32..listed;
    reader.resources.retain(
        |(owner, _), _| !matches!(owner, Owner::Sampler { parameter, .. } if added.contains(parameter)),
    );

    // A sampler may name a parameter that comes after it, so all are declared first.
    let mut handles = Vec::with_capacity(parameters.len());
    for record in &parameters {
        let shared = record.flags & SHARED_FLAG != 0;
        let parameter = Parameter { shared, ..reader.declare(record.declaration)? };
        let (name, handle) = (parameter.name.clone(), reader.effect.parameters.push(parameter));
        reader.by_name.entry(name).or_insert(handle);
        handles.push(handle);
    }
    for (record, handle) in parameters.iter().zip(handles) {
        let ty = reader.effect.parameters[handle].ty.clone();
        reader.effect.parameters[handle].value = reader.value(record.declaration, &ty, Some(handle))?;
        reader.effect.parameters[handle].annotations = reader.annotations(&record.annotations)?;
    }
    for (index, record) in (0..).zip(&techniques) {
        let technique = reader.technique(index, record)?;
        reader.effect.techniques.push(technique);
    }
    match reader.resources.values().min_by_key(|resource| resource.at.as_ptr()) {
        Some(stray) => Err(Fault::new(stray.at, "a value is given for a state that does not exist")),
        None => Ok(reader.effect),
    }
}

impl<'a> Reader<'a> {
    fn technique(
        &mut self,
        technique: u32,
        record: &Group<'a, Group<'a, StateRecord<'a>>>,
    ) -> Result<Technique> {
        let passes = (0..).zip(&record.items).map(|(pass, record)| {
            Ok(Pass {
                name: self.name(record.name, record.at)?,
                annotations: self.annotations(&record.annotations)?,
                states: self.states(Some(Owner::Pass { technique, pass }), &record.items)?,
            })
        });
        Ok(Technique {
            passes: passes.collect::<Result<_>>()?,
            name: self.name(record.name, record.at)?,
            annotations: self.annotations(&record.annotations)?,
        })
    }

    fn annotations(&mut self, records: &[Declaration<'a>]) -> Result<Vec<Parameter>> {
        let annotations = records.iter().map(|&record| {
            let annotation = self.declare(record)?;
            Ok(Parameter { value: self.value(record, &annotation.ty, None)?, ..annotation })
        });
        annotations.collect()
    }

    /// `None` if it is empty.
    pub fn name(&self, offset: u32, origin: &[u8]) -> Result<Option<Name>> {
        let name = self.budget.name(next(&mut seek(self.data, offset, origin)?, blob)?)?;
        Ok(Some(name).filter(|name| !name.is_empty()))
    }

    /// `None` if there is no code.
    pub fn shader(&mut self, code: &'a [u8]) -> Result<Option<Handle<EffectShader>>> {
        if code.is_empty() {
            return Ok(None);
        }
        let shader = match &mut self.loader {
            Some(loader) => read_shader(code, &self.budget, Some(loader))?,
            None => match self.unlifted.get(&code.len()).filter(|(known, _)| *known == code) {
                Some(&(_, known)) => {
                    self.budget.spend(code.len(), code).map(|()| self.effect.shaders[known].clone())?
                }
                None => read_shader(code, &self.budget, None)?,
            },
        };
        let handle = self.effect.shaders.push(shader);
        if self.loader.is_none() {
            self.unlifted.insert(code.len(), (code, handle));
        }
        Ok(Some(handle))
    }
}
