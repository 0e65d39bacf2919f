//! The container: types and values first, then the directory that lists them.

use rustc_hash::FxHashMap;

use super::bytes::{Bytes, number_of, terminated};
use super::{Result, WriteError, pairs};
use crate::binary::directory::{Owner, StateAddress};
use crate::binary::format::{EFFECT_TAG, NO_INDEX, ResourceKind, SHARED_FLAG};
use crate::binary::read::{MAX_CODE_BYTES, too_much_code};
use crate::ir::symbolic::Allowance;
use crate::ir::{Effect, EffectShader, Handle, Name, Parameter, Technique};

/// What is written must load again.
const MAX_FILE_BYTES: usize = crate::MAX_EFFECT_BYTES;

pub(super) struct Writer<'a> {
    pub effect: &'a Effect,
    /// The code of each of the effect's shaders.
    shaders: &'a [Vec<u8>],
    /// How much of that has been written, with each use counted.
    code_bytes: usize,
    pub allowance: Allowance,
    /// Whether strings have a character for each byte.
    pub raw_text: bool,
    /// What offsets count from.
    pub data: Bytes,
    names: FxHashMap<Name, u32>,
    /// The records of the objects that parameters hold.
    objects: Vec<Bytes>,
    /// The records of the states that are not constants.
    resources: Vec<Bytes>,
    record_bytes: usize,
    /// No object has the number 0.
    next_object: u32,
    /// How many passes, samplers and shaders there are. D3DX allocates by it.
    pub blocks: u32,
}

pub(super) fn write(
    effect: &Effect,
    shaders: &[Vec<u8>],
    allowance: Allowance,
    raw_text: bool,
) -> Result<Vec<u8>> {
    let mut writer = Writer {
        effect,
        shaders,
        code_bytes: 0,
        allowance,
        raw_text,
        // Offset 0 is the empty name.
        data: Bytes(vec![0; 4]),
        names: FxHashMap::default(),
        objects: Vec::new(),
        resources: Vec::new(),
        record_bytes: 0,
        next_object: 1,
        blocks: 0,
    };
    let (pairs, mut directory) = (pairs::parameters(effect), Bytes::default());
    for (index, parameter) in (0..).zip(effect.parameters.as_slice().iter().chain(&pairs)) {
        directory.words(writer.declare(parameter, Some(index))?);
        directory.words([if parameter.shared { SHARED_FLAG } else { 0 }, parameter.annotations.len() as u32]);
        writer.annotations(&parameter.annotations, &mut directory)?;
    }
    for (index, technique) in (0..).zip(&effect.techniques) {
        writer.technique(index, technique, &mut directory)?;
    }

    let mut file = Bytes::default();
    file.words([EFFECT_TAG, writer.data.offset()]);
    file.append(&writer.data);
    let parameters = effect.parameters.len() + pairs.len();
    file.words([parameters as u32, effect.techniques.len() as u32, writer.blocks, writer.next_object]);
    file.append(&directory);
    file.words([writer.objects.len() as u32, writer.resources.len() as u32]);
    for record in writer.objects.iter().chain(writer.resources.iter().rev()) {
        file.append(record);
    }
    Ok(file.0)
}

impl<'a> Writer<'a> {
    /// The code of a shader, to be written once more.
    pub fn code(&mut self, shader: Handle<EffectShader>) -> Result<&'a [u8]> {
        let code = &self.shaders[shader.index()];
        self.code_bytes += code.len();
        if self.code_bytes > MAX_CODE_BYTES { Err(WriteError::new(too_much_code())) } else { Ok(code) }
    }

    fn technique(&mut self, technique: u32, own: &Technique, directory: &mut Bytes) -> Result<()> {
        directory.words([
            self.name(own.name.as_ref()),
            own.annotations.len() as u32,
            own.passes.len() as u32,
        ]);
        self.annotations(&own.annotations, directory)?;
        for (pass, own) in (0..).zip(&own.passes) {
            self.blocks += 1;
            let name = self.name(own.name.as_ref());
            directory.words([name, own.annotations.len() as u32, own.states.len() as u32]);
            self.annotations(&own.annotations, directory)?;
            self.states(Some(Owner::Pass { technique, pass }), &own.states, directory)?;
        }
        Ok(())
    }

    fn annotations(&mut self, annotations: &[Parameter], directory: &mut Bytes) -> Result<()> {
        for annotation in annotations {
            directory.words(self.declare(annotation, None)?);
        }
        Ok(())
    }

    /// The offset of a name.
    pub fn name(&mut self, name: Option<&Name>) -> u32 {
        let Some(name) = name else { return 0 };
        *self.names.entry(name.clone()).or_insert_with(|| self.data.blob(&terminated(name)))
    }

    /// The number of an object that has no record of its own.
    pub fn new_object(&mut self) -> u32 {
        self.next_object += 1;
        self.next_object - 1
    }

    pub fn add_object(&mut self, data: &[u8]) -> Result<u32> {
        let number = self.new_object();
        let record = self.record([number], data)?;
        self.objects.push(record);
        Ok(number)
    }

    pub fn add_resource(&mut self, address: StateAddress, kind: ResourceKind, data: &[u8]) -> Result<()> {
        let ([technique, index, element], position) = match address {
            (Owner::Pass { technique, pass }, position) => ([technique, pass, NO_INDEX], position),
            (Owner::Sampler { parameter, element }, position) => ([NO_INDEX, parameter, element], position),
        };
        let record =
            self.record([technique, index, element, position, number_of(&ResourceKind::ALL, kind)], data)?;
        self.resources.push(record);
        Ok(())
    }

    fn record<const N: usize>(&mut self, head: [u32; N], data: &[u8]) -> Result<Bytes> {
        let mut record = Bytes::default();
        record.words(head);
        record.blob(data);
        self.record_bytes += record.0.len();
        self.check_size().map(|()| record)
    }

    pub fn check_size(&self) -> Result<()> {
        if self.data.0.len() + self.record_bytes > MAX_FILE_BYTES {
            return Err(WriteError::new(format!("the file would take over {} MiB", MAX_FILE_BYTES >> 20)));
        }
        Ok(())
    }
}
