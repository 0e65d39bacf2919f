//! Gives each parameter only the registers that are read of it, as Microsoft's compiler does. That is worth the
//! work only for a shader that does not fit as it is written.

use rustc_hash::FxHashMap;

use crate::ir::symbolic::{Allowance, Graph, Loop, Op, Options};
use crate::ir::{ConstantEntry, FreeRegisters, Program, RegisterSet, Registers, Space};

/// A matrix loses the columns at its end that nothing needs, and the parameters move together.
pub(crate) fn trim_constants(program: &mut Program, allowance: &Allowance) {
    let keeps = |_: &Graph, _: &Loop| true;
    let Ok(trace) = allowance.run(program, Options { keeps: Some(&keeps), ..Options::default() }) else {
        return;
    };
    let uses = trace.graph.uses(trace.roots());
    let mut counts = FxHashMap::<Registers, u32>::default();
    for node in trace.graph.ids().filter(|node| uses[node.index()] > 0) {
        if let Op::Variable { variable, at } = trace.graph[node].op
            && let held = &program.module.variables[variable]
            && let Space::Uniform { registers, majority } = held.space
        {
            let count = counts.entry(registers).or_default();
            *count = (held.ty.float_lane(at as usize, majority).register + 1).max(*count);
        }
    }
    program.place_constants(|entry| {
        counts.get(&entry.registers).map_or(1, |&count| count.min(entry.registers.count))
    });
}

impl Program {
    /// Places the float parameters that the author did not, each in so many registers. Gives what is left.
    pub(super) fn place_constants(&mut self, count: impl Fn(&ConstantEntry) -> u32) -> FreeRegisters {
        let mut free = FreeRegisters::beside(&self.reserved, RegisterSet::Float);
        let mut moved = FxHashMap::default();
        for entry in
            self.constants.iter_mut().filter(|it| !it.explicit && it.registers.set == RegisterSet::Float)
        {
            let count = count(entry);
            let new = Registers { start: free.take(count), count, ..entry.registers };
            moved.insert(std::mem::replace(&mut entry.registers, new), new);
        }
        for variable in self.module.variables.as_mut_slice() {
            if let Space::Uniform { registers, .. } = &mut variable.space {
                *registers = moved.get(registers).copied().unwrap_or(*registers);
            }
        }
        free
    }
}
