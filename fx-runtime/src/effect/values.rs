//! What the parameters hold now, and when each last changed.

use std::borrow::Cow;
use std::cell::{Ref, RefMut};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use fx_parser::ir::{self, ObjectValue, ScalarKind};

use super::block::Block;
use super::pool::{Entry, PooledShader, Sharing};
use super::seam::EffectDevice;
use super::tree::Place;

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

/// Some top-level parameters, and perhaps others too: those whose indices are 64 apart share a bit.
/// It tells in one step that nothing needs a closer look.
#[derive(Clone, Copy, Default)]
pub(super) struct RootFilter(u64);

impl RootFilter {
    #[inline]
    fn insert(&mut self, root: u32) {
        self.0 |= 1 << (root % u64::BITS);
    }
}

impl FromIterator<u32> for RootFilter {
    fn from_iter<T: IntoIterator<Item = u32>>(roots: T) -> Self {
        let mut filter = Self::default();
        roots.into_iter().for_each(|root| filter.insert(root));
        filter
    }
}

/// What a shader parameter holds.
#[derive(Clone)]
pub(super) enum ShaderValue<D: EffectDevice> {
    Null,
    /// The effect's shader of this index, whose constants and samplers the effect sets.
    Own(usize),
    /// A shader of the program's, which sets its constants itself.
    Foreign(D::Shader),
    /// A shader in a pool. Among an effect's own values, it is one whose constants the effect cannot set.
    Pooled(Rc<PooledShader<D>>),
}

#[derive(Clone)]
pub(super) enum Object<D: EffectDevice> {
    String(String),
    Texture(Option<D::Texture>),
    /// Stands for this object of a pool's entry, so that only the pool keeps a shared texture alive.
    PooledTexture(Rc<Entry<D>>, usize),
    /// Its place among the effect's samplers.
    Sampler(usize),
    Shader(ShaderValue<D>),
}

impl<D: EffectDevice> Object<D> {
    pub fn texture(&self) -> Option<&D::Texture> {
        if let Self::Texture(texture) = self { texture.as_ref() } else { None }
    }

    pub fn release_video_memory(&mut self) {
        if self.texture().is_some_and(D::is_in_default_pool) {
            *self = Self::Texture(None);
        }
    }
}

/// Numbers that lie in the effect, or in its pool.
pub(super) enum Words<L, P> {
    Local(L),
    Pooled(P),
}

impl<L: Deref<Target = [u32]>, P: Deref<Target = [u32]>> Deref for Words<L, P> {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        match self {
            Self::Local(words) => words,
            Self::Pooled(words) => words,
        }
    }
}

impl DerefMut for Words<&mut [u32], RefMut<'_, [u32]>> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u32] {
        match self {
            Self::Local(words) => words,
            Self::Pooled(words) => words,
        }
    }
}

/// Getters and setters use the methods that take a pool and a recording into account. Passes use the
/// local copies.
pub(super) struct Values<D: EffectDevice> {
    numbers: Vec<u32>,
    objects: Vec<Object<D>>,
    /// By root.
    changed: Vec<Stamp>,
    now: Stamp,
    /// The roots that have changed after `checkpoint`.
    recent: RootFilter,
    checkpoint: Stamp,
    pub sharing: Option<Box<Sharing<D>>>,
    /// Takes the setters' values while a parameter block is open.
    pub recording: Option<Box<Block<D>>>,
}

impl<D: EffectDevice> Values<D> {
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
            recent: RootFilter::default(),
            checkpoint: Stamp::LOAD,
            sharing: None,
            recording: None,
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

    /// False only if none of `roots` has changed after `since`.
    #[inline]
    pub fn may_have_changed(&self, roots: RootFilter, since: Stamp) -> bool {
        since < self.checkpoint || roots.0 & self.recent.0 != 0
    }

    /// Makes [`may_have_changed`](Self::may_have_changed) as sharp as it can be for the present stamp.
    #[inline]
    pub fn checkpoint(&mut self) -> Stamp {
        (self.checkpoint, self.recent) = (self.now, RootFilter::default());
        self.now
    }

    #[inline]
    pub fn local_numbers(&self, first: u32, count: u32) -> &[u32] {
        &self.numbers[first as usize..][..count as usize]
    }

    /// The first `count` numbers of `place`.
    #[inline]
    pub fn numbers(&self, place: Place, count: u32) -> Words<&[u32], Ref<'_, [u32]>> {
        match self.sharing.as_ref().and_then(|sharing| sharing.link(place.root)) {
            None => Words::Local(self.local_numbers(place.number, count)),
            Some(link) => Words::Pooled(Ref::map(link.entry.numbers.borrow(), |numbers| {
                &numbers[link.offsets(place).0..][..count as usize]
            })),
        }
    }

    /// Room for the first `count` numbers of `place`, which counts as changed. All must be written.
    #[inline]
    pub fn write_numbers(&mut self, place: Place, count: u32) -> Words<&mut [u32], RefMut<'_, [u32]>> {
        if !self.is_diverted(place) {
            return Words::Local(self.write_local_numbers(place, count));
        }
        self.divert_numbers(place, count)
    }

    /// Whether a write goes to a recording or to a pool.
    #[inline]
    pub fn is_diverted(&self, place: Place) -> bool {
        self.recording.is_some() || self.is_pooled(place)
    }

    #[cold]
    fn divert_numbers(&mut self, place: Place, count: u32) -> Words<&mut [u32], RefMut<'_, [u32]>> {
        if let Some(block) = &mut self.recording {
            return Words::Local(block.record_numbers(place, count));
        }
        let link = self.sharing.as_ref().and_then(|sharing| sharing.link_to_write(place.root));
        let link = link.expect("a write is diverted to a recording or to a pool");
        Words::Pooled(RefMut::map(link.entry.numbers.borrow_mut(), |numbers| {
            &mut numbers[link.offsets(place).0..][..count as usize]
        }))
    }

    #[inline]
    pub fn write_local_numbers(&mut self, place: Place, count: u32) -> &mut [u32] {
        self.touch(place);
        &mut self.numbers[place.number as usize..][..count as usize]
    }

    #[inline]
    pub fn is_pooled(&self, place: Place) -> bool {
        self.sharing.as_ref().is_some_and(|sharing| sharing.link(place.root).is_some())
    }

    /// The local copy of an object.
    #[inline]
    pub fn object(&self, index: u32) -> &Object<D> {
        &self.objects[index as usize]
    }

    /// The first object of `place`.
    #[inline]
    pub fn current_object(&self, place: Place) -> Cow<'_, Object<D>> {
        match self.sharing.as_ref().and_then(|sharing| sharing.link(place.root)) {
            None => Cow::Borrowed(self.object(place.object)),
            Some(link) => Cow::Owned(link.entry.objects.borrow()[link.offsets(place).1].clone()),
        }
    }

    /// Writes the local copy, and gives what it held.
    pub fn replace_object(&mut self, place: Place, object: Object<D>) -> Object<D> {
        self.touch(place);
        std::mem::replace(&mut self.objects[place.object as usize], object)
    }

    /// Empties the parameters that hold a default-pool texture, shared and recorded ones too.
    pub fn release_video_memory(&mut self) {
        let recorded =
            self.recording.iter_mut().flat_map(|block| &mut block.objects).map(|(_, object)| object);
        self.objects.iter_mut().chain(recorded).for_each(Object::release_video_memory);
        for entry in self.sharing.iter().flat_map(|sharing| sharing.entries()) {
            entry.objects.borrow_mut().iter_mut().for_each(Object::release_video_memory);
        }
    }

    /// Has `place` count as changed.
    #[inline]
    pub fn touch(&mut self, place: Place) {
        self.now.0 += 1;
        self.changed[place.root as usize] = self.now;
        self.recent.insert(place.root);
    }
}

/// The bits of a number of one kind as those of another. Floats truncate, and truth is 1.
#[inline]
pub(super) fn convert(bits: u32, from: ScalarKind, to: ScalarKind) -> u32 {
    if from == to && to != ScalarKind::Bool { bits } else { to.to_bits(from.from_bits(bits)) }
}
