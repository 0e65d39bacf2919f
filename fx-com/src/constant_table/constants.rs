//! Finding, describing and setting constants, for a constant table and a texture shader alike. Nothing here changes
//! once it is made, so any thread may call it.

use fx_parser::binary::tree::{Constant, ConstantKind, ConstantTree};
use fx_parser::ir::RegisterSet;

use super::handle::{Handle, Handles, Meaning};
use super::values::Values;
use crate::com::argument::{Out, OutList, Text};
use crate::com::{Failure, Outcome, Status};
use crate::text;

/// `D3DXCONSTANTTABLE_DESC`
#[repr(C)]
pub struct TableDesc {
    creator: *const u8,
    version: u32,
    constants: u32,
}

/// `D3DXCONSTANT_DESC`
#[repr(C)]
pub struct ConstantDesc {
    name: *const u8,
    register_set: u32,
    register_index: u32,
    register_count: u32,
    class: u32,
    ty: u32,
    rows: u32,
    columns: u32,
    elements: u32,
    struct_members: u32,
    bytes: u32,
    default_value: *const u8,
}

/// Takes the words of some registers, and the number of the first.
pub trait Sink {
    fn write(&self, set: RegisterSet, start: u32, words: &[u32]) -> Outcome;
}

pub struct Constants {
    tree: ConstantTree,
    /// What descriptions point into: the comment, and a zero that ends any name.
    shown: Box<[u32]>,
    handles: Handles,
}

impl Constants {
    /// From the body of a `CTAB` comment.
    pub fn new(body: &[u32], takes_names: bool) -> Outcome<Self> {
        let tree = ConstantTree::new(bytemuck::cast_slice(body))
            .map_err(|cause| Status::INVALID_DATA.because(format!("in the constant table, {cause}")))?;
        let handles = Handles::new(tree.constants().len(), takes_names);
        Ok(Self { tree, shown: body.iter().copied().chain([0]).collect(), handles })
    }

    /// The comment's body, where the program sees it.
    pub fn body(&self) -> &[u32] {
        &self.shown[..self.shown.len() - 1]
    }

    pub fn desc(&self) -> TableDesc {
        let ConstantTree { creator, version, .. } = self.tree;
        TableDesc { creator: self.address(creator), version, constants: self.tree.roots().len() as u32 }
    }

    /// One description for each place where the constant lies. `count` brings the room for them, but programs leave
    /// it 0 or unset and still get the first.
    pub fn describe(&self, handle: Handle, descs: OutList<ConstantDesc>, count: Out<u32>) -> Outcome {
        let all = self.twins(self.required(handle)?);
        if descs.is_null() {
            count.offer(all.count() as u32);
            return Ok(());
        }
        // SAFETY: this argument goes both ways.
        let room = if all.clone().count() > 1 { unsafe { count.read() }.unwrap_or(1) } else { 1 };
        let shown = all.take(room.max(1) as usize);
        count.offer(shown.clone().count() as u32);
        // SAFETY: there is room for one, or for as many as `count` has said.
        unsafe { descs.fill(shown.map(|constant| self.description(constant))) }
    }

    /// `None` if it is no sampler.
    pub fn sampler_index(&self, handle: Handle) -> Option<u32> {
        self.twins(self.resolve(handle)?).find(|constant| constant.set.is_none()).map(|sampler| sampler.start)
    }

    pub fn by_index(&self, parent: Handle, index: u32) -> *const u8 {
        let member = |parent| self.members(parent).nth(index as usize);
        self.handles.issue(match parent.is_null() {
            true => self.tree.roots().get(index as usize).copied(),
            false => self.resolve(parent).and_then(member),
        })
    }

    pub fn by_name(&self, parent: Handle, name: Text) -> *const u8 {
        let parent = if parent.is_null() { Some(None) } else { self.resolve(parent).map(Some) };
        self.handles.issue(parent.zip(name.bytes()).and_then(|(parent, path)| self.find(parent, path)))
    }

    pub fn by_element(&self, array: Handle, index: u32) -> *const u8 {
        self.handles.issue(self.resolve(array).and_then(|array| self.element(array, index as usize)))
    }

    /// Leaves alone what has no initialiser. A register too many for the device does not stop the rest.
    pub fn set_defaults(&self, sink: &impl Sink) -> Outcome {
        let (mut words, mut outcome) = (Vec::new(), Ok(()));
        for entry in self.tree.entries() {
            words.clear();
            words.extend(self.tree.default_words(entry));
            if let Some(set) = entry.set.filter(|_| !words.is_empty()) {
                outcome = outcome.and(sink.write(set, entry.start, &words));
            }
        }
        outcome
    }

    #[inline]
    pub fn set(&self, sink: &impl Sink, handle: Handle, values: &Values) -> Outcome {
        self.twins(self.required(handle)?).try_for_each(|constant| values.send(&self.tree, constant, sink))
    }

    fn address(&self, offset: u32) -> *const u8 {
        self.shown.as_ptr().cast::<u8>().wrapping_add(offset as usize)
    }

    fn description(&self, constant: &Constant) -> ConstantDesc {
        let [rows, columns, elements] =
            [constant.ty.rows, constant.ty.columns, constant.ty.elements].map(u32::from);
        ConstantDesc {
            name: self.address(constant.name),
            register_set: constant.set_number(),
            register_index: constant.start,
            register_count: constant.count,
            class: constant.ty.class.into(),
            ty: constant.ty.base.into(),
            rows,
            columns,
            elements,
            struct_members: constant.ty.members.into(),
            bytes: (rows * columns).saturating_mul(elements * size_of::<u32>() as u32),
            default_value: constant.default.map_or(std::ptr::null(), |offset| self.address(offset)),
        }
    }

    #[inline]
    fn twins(&self, place: usize) -> impl Iterator<Item = &Constant> + Clone {
        let all = self.tree.constants();
        std::iter::successors(Some(&all[place]), |constant| Some(&all[constant.twin?]))
    }

    #[inline]
    fn resolve(&self, handle: Handle) -> Option<usize> {
        match self.handles.meaning(handle) {
            Meaning::Own(place) => Some(place),
            Meaning::Name(path) => self.find(None, path),
            Meaning::Nothing => None,
        }
    }

    #[inline]
    fn required(&self, handle: Handle) -> Outcome<usize> {
        self.resolve(handle).ok_or_else(|| match self.handles.meaning(handle) {
            Meaning::Name(path) => {
                Failure::invalid_call(format!("there is no constant `{}`", text::decode(path)))
            }
            _ => Failure::invalid_call("a handle is null, or not of this table"),
        })
    }

    /// Follows a path such as `lamps[1].colour`.
    fn find(&self, mut parent: Option<usize>, path: &[u8]) -> Option<usize> {
        for step in path.split(|&byte| byte == b'.') {
            let mut parts = step.split(|&byte| byte == b'[');
            let name = parts.next()?;
            let is_named = |&place: &usize| self.tree.is_named(&self.tree.constants()[place], name);
            let named = match parent {
                None => self.tree.roots().iter().copied().find(is_named),
                Some(parent) => self.members(parent).find(is_named),
            };
            parent = Some(parts.try_fold(named?, |array, index| {
                self.element(array, str::from_utf8(index.strip_suffix(b"]")?).ok()?.parse().ok()?)
            })?);
        }
        parent
    }

    /// Those of an array are its first element's.
    fn members(&self, place: usize) -> std::ops::Range<usize> {
        let all = self.tree.constants();
        match &all[place] {
            constant if constant.kind != ConstantKind::Struct => 0..0,
            array if array.is_array() => all[array.parts.start].parts.clone(),
            single => single.parts.clone(),
        }
    }

    /// What is no array is its own first element.
    fn element(&self, place: usize, index: usize) -> Option<usize> {
        let constant = &self.tree.constants()[place];
        if constant.is_array() { constant.parts.clone().nth(index) } else { (index == 0).then_some(place) }
    }
}
