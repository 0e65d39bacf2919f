use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// The place of a `T` in its [`Arena`]. It means nothing in another effect.
#[derive(Serialize, Deserialize)]
#[serde(transparent, bound = "")]
pub struct Handle<T> {
    index: u32,
    #[serde(skip)]
    item: PhantomData<fn() -> T>,
}

impl<T> Handle<T> {
    #[inline]
    fn new(index: usize) -> Self {
        // The limits on input size keep every arena far below 2^32 items.
        Self { index: index as u32, item: PhantomData }
    }

    /// The item's position, for tables kept beside the arena.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<T> Eq for Handle<T> {}

impl<T> PartialOrd for Handle<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Handle<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.index.cmp(&other.index)
    }
}

impl<T> Hash for Handle<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.index)
    }
}

/// A list that only grows, so that its [`Handle`]s stay good.
///
/// `arena[handle]` gives an item. It may panic if the handle is of another arena.
///
/// ```
/// # use fx_parser::{CompileOptions, compile};
/// let effect = compile(b"float Near, Far;", "fog.fx", &CompileOptions::new())?.into_effect();
/// let (handle, _) = effect.parameters.iter().find(|(_, each)| &*each.name == "Far").unwrap();
/// assert_eq!((handle.index(), &*effect.parameters[handle].name), (1, "Far"));
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Arena<T>(Vec<T>);

impl<T> Arena<T> {
    /// As [`push`](Self::push), but builds the item in its place, which saves copying it.
    #[inline]
    pub(crate) fn push_with(&mut self, item: impl FnOnce() -> T) -> Handle<T> {
        self.0.extend(std::iter::once_with(item));
        Handle::new(self.0.len() - 1)
    }

    /// Adds an item.
    #[inline]
    #[doc(hidden)]
    pub fn push(&mut self, item: T) -> Handle<T> {
        self.0.push(item);
        Handle::new(self.0.len() - 1)
    }

    /// Makes room for so many more items.
    pub(crate) fn reserve(&mut self, more: usize) {
        self.0.reserve(more);
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The handle of the item at a position, if there is one.
    pub fn handle(&self, index: usize) -> Option<Handle<T>> {
        (index < self.0.len()).then(|| Handle::new(index))
    }

    /// The items with their handles, oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Handle<T>, &T)> + ExactSizeIterator + Clone {
        self.0.iter().enumerate().map(|(index, item)| (Handle::new(index), item))
    }

    /// Takes out the items from `first` on.
    pub(crate) fn split_off(&mut self, first: Handle<T>) -> impl Iterator<Item = (Handle<T>, T)> + use<T> {
        let items = self.0.drain(first.index()..).collect::<Vec<_>>().into_iter();
        items.enumerate().map(move |(index, item)| (Handle::new(first.index() + index), item))
    }

    /// Drops the items that fail a test, and gives the new handles of the others.
    pub(crate) fn retain(&mut self, mut keeps: impl FnMut(Handle<T>) -> bool) -> Vec<Option<Handle<T>>> {
        let (mut renamed, mut kept) = (Vec::with_capacity(self.0.len()), 0);
        self.0.retain(|_| {
            let is_kept = keeps(Handle::new(renamed.len()));
            renamed.push(is_kept.then(|| Handle::new(kept)));
            kept += usize::from(is_kept);
            is_kept
        });
        renamed
    }

    /// Drops the items from a position on.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    /// Gives back the spare room, if that is most of it.
    pub(crate) fn trim(&mut self) {
        if self.0.capacity() > 2 * self.0.len() {
            self.0.shrink_to_fit();
        }
    }

    pub(crate) fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.0
    }

    /// The items, oldest first.
    pub fn as_slice(&self) -> &[T] {
        &self.0
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Index<Handle<T>> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, handle: Handle<T>) -> &T {
        &self.0[handle.index()]
    }
}

impl<T> IndexMut<Handle<T>> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, handle: Handle<T>) -> &mut T {
        &mut self.0[handle.index()]
    }
}
