//! Tables beside the unit's arenas. They outlive a link, so that the next need neither make nor clear them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::VariableSet;
use crate::ir::{Expression, Function, Handle, Module, Variable};

/// An entry counts only under the stamp that it was made with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stamp(u32);

/// The latest copy of each of the unit's items.
#[derive(Debug)]
pub(super) struct Table<T>(Vec<(Stamp, Option<Handle<T>>)>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Table<T> {
    pub fn get(&self, stamp: Stamp, original: Handle<T>) -> Option<Handle<T>> {
        let (made, copy) = self.0[original.index()];
        copy.filter(|_| made == stamp)
    }

    pub fn insert(&mut self, stamp: Stamp, original: Handle<T>, copy: Handle<T>) {
        self.0[original.index()] = (stamp, Some(copy));
    }
}

#[derive(Debug, Default)]
pub(crate) struct Copies {
    pub(super) expressions: Table<Expression>,
    pub(super) variables: Table<Variable>,
    pub(super) written_by_function: FxHashMap<Handle<Function>, Rc<VariableSet>>,
    latest: Stamp,
}

impl Copies {
    /// Makes room for all that the unit has by now.
    pub(super) fn cover(&mut self, module: &Module) {
        self.expressions.0.resize(module.expressions.len(), Default::default());
        self.variables.0.resize(module.variables.len(), Default::default());
    }

    /// One under which there are no entries yet.
    pub(super) fn new_stamp(&mut self) -> Stamp {
        self.latest.0 += 1;
        self.latest
    }
}
