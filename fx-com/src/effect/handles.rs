//! `D3DXHANDLE`: a pointer that is either a name, or something that an effect has given out.
//!
//! Ours point into one run of zeros, where no name can lie. So any address can be told apart, in a process that uses
//! all of 32 bits too, and a handle that has outlived its effect is an error and not a crash.

use std::borrow::Cow;
use std::cell::UnsafeCell;
use std::collections::VecDeque;
use std::ffi::CString;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use fx_runtime::{ParameterBlockHandle, ParameterHandle, PassHandle, TechniqueHandle};
use rustc_hash::FxHashMap;

use super::Instance;
use crate::com::argument::Text;

/// An effect takes handles a page at a time.
const PAGE: usize = 64;
const PAGES: usize = 1 << 16;

/// The cell keeps it out of the library's file.
struct Zeros(UnsafeCell<[u8; PAGE * PAGES]>);
// SAFETY: only its address is used.
unsafe impl Sync for Zeros {}
static ZEROS: Zeros = Zeros(UnsafeCell::new([0; PAGE * PAGES]));

/// For each page, its place among those of its effect.
static PLACES: [AtomicU32; PAGES] = [const { AtomicU32::new(0) }; PAGES];

struct Pages {
    owners: Vec<Weak<Instance>>,
    /// The longest unused first. They are taken only when there are no new ones.
    returned: VecDeque<usize>,
}

fn pages() -> MutexGuard<'static, Pages> {
    static ALL: Mutex<Pages> = Mutex::new(Pages { owners: Vec::new(), returned: VecDeque::new() });
    ALL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// As a program passes it.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Handle<'a>(Text<'a>);

/// As a program gets it.
pub type Issued = *const u8;
pub const NO_HANDLE: Issued = std::ptr::null();

impl Handle<'_> {
    pub fn is_null(self) -> bool {
        self.0.address().is_null()
    }

    #[inline]
    fn number(self) -> Option<usize> {
        Some(self.0.address().addr().wrapping_sub(ZEROS.0.get().addr()))
            .filter(|&number| number < PAGE * PAGES)
    }

    /// The effect that gave it out, if that is alive.
    pub fn owner(self) -> Option<Arc<Instance>> {
        pages().owners.get(self.number()? / PAGE)?.upgrade()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Parameter(ParameterHandle),
    Technique(TechniqueHandle),
    Pass(PassHandle),
    Block(ParameterBlockHandle),
    Function(usize),
}

/// What a handle is to one effect.
pub enum Meaning<'a> {
    Null,
    Name(Cow<'a, str>),
    Own(Target),
    /// Of another effect, or of none any more.
    Foreign,
}

/// Which of the strings of a target.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Caption {
    Name,
    Semantic,
    Value,
}

/// The handles of one effect, and the strings that it has given out.
pub struct Handles {
    owner: Weak<Instance>,
    pages: Vec<usize>,
    targets: Vec<Target>,
    places: FxHashMap<Target, usize>,
    /// The places of parameter blocks that have been deleted.
    vacant: Vec<usize>,
    strings: FxHashMap<(Target, Caption), CString>,
}

impl Handles {
    pub fn new(owner: Weak<Instance>) -> Self {
        let (pages, targets, places, vacant, strings) = Default::default();
        Self { owner, pages, targets, places, vacant, strings }
    }

    #[inline]
    pub fn own(&self, handle: Handle<'_>) -> Option<&Target> {
        let number = handle.number()?;
        let place = PLACES[number / PAGE].load(Ordering::Relaxed) as usize;
        (self.pages.get(place) == Some(&(number / PAGE)))
            .then(|| self.targets.get(place * PAGE + number % PAGE))?
    }

    pub fn meaning<'a>(&self, handle: Handle<'a>) -> Meaning<'a> {
        match handle.number() {
            Some(_) => self.own(handle).copied().map_or(Meaning::Foreign, Meaning::Own),
            None => handle.0.get().map_or(Meaning::Null, Meaning::Name),
        }
    }

    /// The same every time. Null if there is no target, or if the process has run out of handles.
    pub fn issue(&mut self, target: Option<Target>) -> Issued {
        let place = target.and_then(|target| self.places.get(&target).copied().or_else(|| self.add(target)));
        place.map_or(NO_HANDLE, |place| {
            ZEROS.0.get().cast::<u8>().wrapping_add(self.pages[place / PAGE] * PAGE + place % PAGE)
        })
    }

    fn add(&mut self, target: Target) -> Option<usize> {
        let vacant = matches!(target, Target::Block(_)).then(|| self.vacant.pop()).flatten();
        let place = vacant.unwrap_or(self.targets.len());
        if place == self.pages.len() * PAGE {
            self.add_page()?;
        }
        match self.targets.get_mut(place) {
            Some(old) => *old = target,
            None => self.targets.push(target),
        }
        self.places.insert(target, place);
        Some(place)
    }

    fn add_page(&mut self) -> Option<()> {
        let mut all = pages();
        let page = if all.owners.len() < PAGES { all.owners.len() } else { all.returned.pop_front()? };
        match all.owners.get_mut(page) {
            Some(owner) => *owner = self.owner.clone(),
            None => all.owners.push(self.owner.clone()),
        }
        PLACES[page].store(self.pages.len() as u32, Ordering::Relaxed);
        self.pages.push(page);
        Some(())
    }

    /// Lets a later block have the handle of one that is deleted.
    pub fn retire(&mut self, block: ParameterBlockHandle) {
        self.vacant.extend(self.places.remove(&Target::Block(block)));
    }

    /// A C string, which stays where it is for as long as it is asked for with the same text.
    pub fn string(&mut self, target: Target, caption: Caption, text: Option<&str>) -> *const u8 {
        let Some(text) = text.map(crate::text::terminated) else { return std::ptr::null() };
        let held = self.strings.entry((target, caption)).or_default();
        if *held != text {
            *held = text;
        }
        held.as_ptr().cast()
    }
}

impl Drop for Handles {
    fn drop(&mut self) {
        if self.pages.is_empty() {
            return;
        }
        let mut all = pages();
        for &page in &self.pages {
            all.owners[page] = Weak::new();
            all.returned.push_back(page);
        }
    }
}
