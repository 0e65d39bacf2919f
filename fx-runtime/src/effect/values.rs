//! What the parameters hold now, and when each last changed.

use fx_parser::ir::{self, ObjectValue, ScalarKind};

use super::manager::DeviceShader;
use super::tree::Place;
use crate::Texture;

/// A moment in the life of an effect. Each write to a parameter takes the next one.
///
/// Whatever is derived from parameters remembers a stamp, and is out of date if one of them has a later one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stamp(u64);

impl Stamp {
    /// Earlier than anything: everything has changed since.
    pub const NEVER: Self = Self(0);
    /// When constants and first values came to be.
    pub const LOAD: Self = Self(1);
}

/// What a shader parameter holds.
#[derive(Clone)]
pub(super) enum ShaderValue {
    Null,
    /// The effect's shader of this index, whose constants and samplers the effect sets.
    Own(usize),
    /// A shader of the program's, which sets its constants itself.
    Foreign(DeviceShader),
}

#[derive(Clone)]
pub(super) enum Object {
    String(String),
    Texture(Option<Texture>),
    /// Its place among the effect's samplers.
    Sampler(usize),
    Shader(ShaderValue),
}

#[derive(Clone)]
pub(super) struct Values {
    numbers: Vec<u32>,
    objects: Vec<Object>,
    /// By root.
    changed: Vec<Stamp>,
    now: Stamp,
}

impl Values {
    /// The first values of these roots.
    pub fn new(roots: &[&ir::Parameter]) -> Self {
        let mut numbers = Vec::with_capacity(roots.iter().map(|root| root.value.numbers.len()).sum());
        roots.iter().for_each(|root| numbers.extend_from_slice(&root.value.numbers));
        let mut samplers = 0;
        let objects = roots.iter().flat_map(|root| &root.value.objects).map(|object| match object {
            ObjectValue::String(text) => Object::String(text.clone()),
            ObjectValue::Texture => Object::Texture(None),
            ObjectValue::Sampler(_) => {
                samplers += 1;
                Object::Sampler(samplers - 1)
            }
            ObjectValue::Shader(shader) => {
                Object::Shader(shader.map_or(ShaderValue::Null, |shader| ShaderValue::Own(shader.index())))
            }
        });
        Self {
            numbers,
            objects: objects.collect(),
            changed: vec![Stamp::LOAD; roots.len()],
            now: Stamp::LOAD,
        }
    }

    /// The stamp of the latest write.
    #[inline]
    pub fn now(&self) -> Stamp {
        self.now
    }

    #[inline]
    pub fn changed(&self, root: u32) -> Stamp {
        self.changed[root as usize]
    }

    #[inline]
    pub fn numbers(&self, first: u32, count: u32) -> &[u32] {
        &self.numbers[first as usize..][..count as usize]
    }

    /// The first `count` numbers of `place`, which counts as changed.
    #[inline]
    pub fn write_numbers(&mut self, place: Place, count: u32) -> &mut [u32] {
        self.touch(place);
        &mut self.numbers[place.number as usize..][..count as usize]
    }

    #[inline]
    pub fn object(&self, index: u32) -> &Object {
        &self.objects[index as usize]
    }

    pub fn write_object(&mut self, place: Place, object: Object) {
        self.touch(place);
        self.objects[place.object as usize] = object;
    }

    /// Empties the texture parameters whose texture passes the test.
    pub fn release_textures(&mut self, test: impl Fn(&Texture) -> bool) {
        for object in &mut self.objects {
            if let Object::Texture(texture) = object {
                texture.take_if(|texture| test(texture));
            }
        }
    }

    #[inline]
    fn touch(&mut self, place: Place) {
        self.now.0 += 1;
        self.changed[place.root as usize] = self.now;
    }
}

/// The bits of a number of one kind as those of another. Floats truncate, and truth is 1.
#[inline]
pub(super) fn convert(bits: u32, from: ScalarKind, to: ScalarKind) -> u32 {
    if from == to && to != ScalarKind::Bool { bits } else { to.to_bits(from.from_bits(bits)) }
}
