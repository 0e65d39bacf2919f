//! Constant arrays in `def` registers, where a vertex shader can index them with `a0`.

use rustc_hash::FxHashMap;

use super::Values;
use crate::back::codegen::graph::{External, Origin};
use crate::ir::{Constant, Handle, Majority, RegisterSet, Type, Variable};

/// How the matrices of a table lie, outside structs.
pub(super) const MAJORITY: Majority = Majority::Row;

pub(super) struct Tables {
    pub registers: Vec<Vec<[f32; 4]>>,
    first_entry: usize,
    made: FxHashMap<Handle<Variable>, Values>,
}

impl Tables {
    pub fn after(parameters: usize) -> Self {
        Self { registers: Vec::new(), first_entry: parameters, made: FxHashMap::default() }
    }

    /// The components of a constant, as they are read from its registers.
    pub fn place(&mut self, variable: Handle<Variable>, ty: &Type, constant: &Constant) -> Values {
        let place = || {
            let entry = self.first_entry + self.registers.len();
            let table = self
                .registers
                .push_mut(vec![[0.0; 4]; ty.register_count(MAJORITY, RegisterSet::Float) as usize]);
            let lanes = ty.lanes(MAJORITY, RegisterSet::Float).into_iter().enumerate();
            let values = lanes.map(|(at, lane)| {
                table[lane.register as usize][usize::from(lane.component)] = constant.get(at) as f32;
                Origin::External(
                    External::Uniform { entry, register: lane.register, offset: None },
                    lane.component,
                )
                .into()
            });
            values.collect()
        };
        self.made.entry(variable).or_insert_with(place).clone()
    }
}
