//! A constant table as D3DX shows it: every element and member is a constant, with its own registers.
//!
//! Nothing here recurses, since programs ask for a table on threads with small stacks.

use std::ops::Range;

use super::format::{BaseType, Class, REGISTER_SETS, SAMPLER_SET};
use super::read::{Fault, ReadError, Result, check_depth, next, numbered, seek, words};
use super::table::{ConstantRecord, Header, TypeRecord};
use crate::ir::{Majority, Numeric, RegisterSet};

/// The constants of a `CTAB` comment. Offsets count bytes from the start of its body.
#[derive(Debug)]
pub struct ConstantTree {
    data: Box<[u8]>,
    /// The offset of the compiler's name.
    pub creator: u32,
    /// The first word of the code that it was made for.
    pub version: u32,
    /// The table's entries, and then their parts.
    nodes: Vec<Constant>,
    entries: usize,
    /// The first entry of each name.
    roots: Vec<usize>,
    /// The constants that have no parts, in storage order.
    leaves: Vec<usize>,
}

/// An entry of a table, or an element or member inside one.
#[derive(Clone, Debug)]
pub struct Constant {
    /// The offset of its name. An element has its array's.
    pub name: u32,
    /// `None` for the samplers.
    pub set: Option<RegisterSet>,
    /// Its first register. What the shader leaves out starts where its entry ends.
    pub start: u32,
    /// How many registers it has. An entry in the int set may claim one for each number.
    pub count: u32,
    /// Its type, as the table has it.
    pub ty: TypeRecord,
    /// What it is, or each of its elements.
    pub kind: ConstantKind,
    /// The offset of the registers that it starts with.
    pub default: Option<u32>,
    /// Its elements if it has several, and else its members.
    pub parts: Range<usize>,
    /// The same constant in another set, or at another register.
    pub twin: Option<usize>,
    depth: usize,
    /// The registers that all of it would take.
    span: u32,
    leaves: Range<usize>,
}

/// The classes of constant that are laid out differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstantKind {
    /// A scalar, vector or matrix.
    Number(Numeric, Majority),
    /// A sampler, or the texture that is read through one.
    Object,
    /// It has members.
    Struct,
}

impl Constant {
    /// How many words each of its registers takes among the defaults.
    pub fn width(&self) -> usize {
        self.set.map_or(4, RegisterSet::width)
    }

    /// `D3DXREGISTER_SET`
    pub fn set_number(&self) -> u32 {
        REGISTER_SETS.iter().take_while(|&&each| Some(each) != self.set).count() as u32
    }

    /// Whether its parts are elements. A table does not tell an array of one from its element.
    pub fn is_array(&self) -> bool {
        self.ty.elements > 1
    }
}

impl ConstantTree {
    /// The most constants that a table may have, with all their parts.
    pub const MAX_CONSTANTS: usize = 1 << 18;

    /// Reads the body of the comment.
    pub fn new(data: &[u8]) -> std::result::Result<Self, ReadError> {
        Self::read(data).map_err(|fault| fault.within(data))
    }

    pub(crate) fn read(data: &[u8]) -> Result<Self> {
        let Header { creator, version, len, offset } = next(&mut { data }, Header::parse)?;
        seek(data, creator, data)?;
        let (nodes, roots, leaves) = Default::default();
        let mut tree =
            Self { data: data.into(), creator, version, nodes, entries: len as usize, roots, leaves };
        let mut input = seek(data, offset, data)?;
        for _ in 0..len {
            let at = input;
            let ConstantRecord { name, set, start, count, ty, default, .. } =
                next(&mut input, ConstantRecord::parse)?;
            let set = (set != SAMPLER_SET).then(|| numbered(&REGISTER_SETS, set.into(), at, "register set"));
            seek(data, default, at)?;
            tree.nodes.push(Constant {
                start: start.into(),
                count: count.into(),
                default: (default != 0).then_some(default),
                ..constant(data, [name, ty], set.transpose()?, at)?
            });
        }
        tree.add_parts(data)?;
        tree.measure();
        tree.place();
        tree.pair();
        Ok(tree)
    }

    /// Every constant. One is known by its place here.
    pub fn constants(&self) -> &[Constant] {
        &self.nodes
    }

    /// The top-level constants as the table lists them, twins too.
    pub fn entries(&self) -> &[Constant] {
        &self.nodes[..self.entries]
    }

    /// The places of the top-level constants, one for each name.
    pub fn roots(&self) -> &[usize] {
        &self.roots
    }

    /// The scalars, vectors, matrices and objects that make up a constant, in storage order.
    #[inline]
    pub fn leaves(&self, constant: &Constant) -> impl Iterator<Item = &Constant> + Clone {
        self.leaves[constant.leaves.clone()].iter().map(|&leaf| &self.nodes[leaf])
    }

    /// The text at an offset that the tree has given.
    pub fn text(&self, offset: u32) -> &[u8] {
        self.data[offset as usize..].split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// Whether a constant has this name.
    #[inline]
    pub fn is_named(&self, constant: &Constant, name: &[u8]) -> bool {
        matches!(self.data[constant.name as usize..].strip_prefix(name), Some([] | [0, ..]))
    }

    /// The words of a constant's registers before anything is set: whole registers, as far as the table goes.
    pub fn default_words(&self, constant: &Constant) -> impl ExactSizeIterator<Item = u32> {
        let bytes = constant.default.and_then(|offset| self.data.get(offset as usize..)).unwrap_or_default();
        let (words, width) = (bytes.as_chunks().0, constant.width());
        let registers = (words.len() / width).min(constant.count as usize);
        words[..registers * width].iter().map(|&word| u32::from_le_bytes(word))
    }

    /// Breadth first, so that the parts of each constant lie together, and after it.
    fn add_parts(&mut self, data: &[u8]) -> Result<()> {
        let mut index = 0;
        while let Some(whole) = self.nodes.get(index).cloned() {
            let (first, depth) = (self.nodes.len(), whole.depth + 1);
            if whole.is_array() {
                let element = Constant { ty: TypeRecord { elements: 1, ..whole.ty }, ..whole };
                self.nodes.extend(std::iter::repeat_n(element, whole.ty.elements.into()));
            } else if whole.kind == ConstantKind::Struct {
                let mut input = seek(data, whole.ty.first_member, data)?;
                check_depth(depth, input)?;
                for _ in 0..whole.ty.members {
                    let at = input;
                    self.nodes
                        .push(Constant { depth, ..constant(data, next(&mut input, words)?, whole.set, at)? });
                }
            }
            if self.nodes.len() > Self::MAX_CONSTANTS {
                return Err(Fault::new(
                    data,
                    format!("the table has over {} constants", Self::MAX_CONSTANTS),
                ));
            }
            self.nodes[index].parts = first..self.nodes.len();
            index += 1;
        }
        Ok(())
    }

    /// Finds each constant's span and how many leaves it has.
    fn measure(&mut self) {
        for index in (0..self.nodes.len()).rev() {
            let whole = &self.nodes[index];
            let parts = self.nodes[whole.parts.clone()].iter();
            let (span, leaves) = match (whole.kind, whole.set) {
                _ if whole.is_array() || whole.kind == ConstantKind::Struct => {
                    parts.fold((0, 0), |(span, leaves), part| (span + part.span, leaves + part.leaves.len()))
                }
                (ConstantKind::Number(numeric, majority), Some(set)) => {
                    (numeric.register_count(majority, set), 1)
                }
                _ => (1, 1),
            };
            (self.nodes[index].span, self.nodes[index].leaves) = (span, 0..leaves);
        }
    }

    /// Shares out each constant's registers, defaults and leaves among its parts.
    fn place(&mut self) {
        let mut total = 0;
        for entry in &mut self.nodes[..self.entries] {
            entry.leaves = total..total + entry.leaves.len();
            total = entry.leaves.end;
        }
        self.leaves = vec![0; total];
        for index in 0..self.nodes.len() {
            let whole = self.nodes[index].clone();
            if whole.parts.is_empty() {
                self.leaves[whole.leaves.clone()].fill(index);
            }
            let (mut before, mut leaf) = (0, whole.leaves.start);
            for part in &mut self.nodes[whole.parts.clone()] {
                part.start = whole.start + before.min(whole.count);
                part.count = part.span.min(whole.count.saturating_sub(before));
                part.default = whole.default.map(|offset| offset + before * 4 * whole.width() as u32);
                part.leaves = leaf..leaf + part.leaves.len();
                (before, leaf) = (before + part.span, part.leaves.end);
            }
        }
    }

    /// A table is sorted by name, so the entries of one constant follow each other.
    fn pair(&mut self) {
        for index in 0..self.entries {
            let name = self.text(self.nodes[index].name);
            match index.checked_sub(1).filter(|&before| self.is_named(&self.nodes[before], name)) {
                Some(before) => self.nodes[before].twin = Some(index),
                None => self.roots.push(index),
            }
        }
        for index in 0..self.nodes.len() {
            let Some(twin) = self.nodes[index].twin else { continue };
            for (part, other) in self.nodes[index].parts.clone().zip(self.nodes[twin].parts.clone()) {
                self.nodes[part].twin = Some(other);
            }
        }
    }
}

/// One that has no registers or parts yet.
fn constant(data: &[u8], [name, ty]: [u32; 2], set: Option<RegisterSet>, origin: &[u8]) -> Result<Constant> {
    seek(data, name, origin)?;
    let at = seek(data, ty, origin)?;
    let ty = next(&mut { at }, TypeRecord::parse)?;
    let class = numbered(&Class::ALL, ty.class.into(), at, "parameter class")?;
    let shape = class.shape(ty.rows.into(), ty.columns.into());
    let kind = match (class, BaseType::ALL.get(usize::from(ty.base)), shape) {
        (Class::Struct, ..) => ConstantKind::Struct,
        (Class::Object, ..) => ConstantKind::Object,
        (_, Some(&BaseType::Number(scalar)), Some(shape)) => {
            let majority = if class == Class::MatrixRows { Majority::Row } else { Majority::Column };
            ConstantKind::Number(Numeric { scalar, shape }, majority)
        }
        _ => return Err(Fault::new(at, "a constant's type does not suit its class")),
    };
    let (start, count, default, parts, twin, depth, span, leaves) = Default::default();
    Ok(Constant { name, set, start, count, ty, kind, default, parts, twin, depth, span, leaves })
}
