//! Reading an array at an index that is not known: through `a0` or `aL` where a vertex shader can, and else by selects.

use rustc_hash::FxHashMap;

use super::Selector;
use crate::back::codegen::Result;
use crate::back::codegen::graph::Op;
use crate::back::codegen::value::{Holder, Offset, Origin, Slot, Source, Value};
use crate::ir::symbolic;

/// A table of more registers would leave too few for parameters.
const MAX_TABLE: usize = 128;

/// Lists of literals, each in one component of a run of `def` registers.
#[derive(Default)]
pub(super) struct Tables {
    pub registers: Vec<Vec<[f32; 4]>>,
    places: FxHashMap<Vec<Value>, (u16, u8)>,
    /// For each length, where the next list goes.
    next: FxHashMap<usize, (u16, u8)>,
}

impl Tables {
    fn place(&mut self, numbers: Vec<Value>) -> (u16, u8) {
        *self.places.entry(numbers).or_insert_with_key(|numbers| {
            let (table, component) =
                self.next.remove(&numbers.len()).filter(|it| it.1 < 4).unwrap_or_else(|| {
                    self.registers.push(vec![[0.0; 4]; numbers.len()]);
                    (self.registers.len() as u16 - 1, 0)
                });
            for (register, number) in self.registers[usize::from(table)].iter_mut().zip(numbers) {
                register[usize::from(component)] = number.literal().unwrap_or_default() as f32;
            }
            self.next.insert(numbers.len(), (table, component + 1));
            (table, component)
        })
    }
}

impl Selector<'_> {
    pub(super) fn pick(&mut self, index: symbolic::Value, list: symbolic::Value) -> Result<Value> {
        let options = self.symbols().operands(list.node()).to_vec();
        let (position, mut options) = (self.value(index)?, self.list(&options)?);
        if self.target().is_vertex() {
            if options.len() <= MAX_TABLE && options.iter().all(|option| option.literal().is_some()) {
                let (table, component) = self.tables.place(options.into_vec());
                let source =
                    Source::Constant { holder: Holder::Table(table), register: 0, offset: Offset::None };
                return Ok(self.indexed(Origin::Register(source, component).into(), index, position, 1));
            }
            if let Some(stride) = stride(&options) {
                return Ok(self.indexed(options[0], index, position, stride));
            }
        }
        let bounds = self.symbols().bounds(index);
        // `x >= k` says as much as `floor(x) >= k`.
        let position = match self.symbols().made_by(index, symbolic::Op::Floor) {
            Some(&[number]) => self.value(number)?,
            _ => position,
        };
        // Outside the array, Microsoft's code gives 0.
        options.push(Value::ZERO);
        let [first, last] = [bounds.low, bounds.high].map(|end| (end as usize).min(options.len() - 1));
        let mut chosen = options[first];
        if bounds.low < 0.0 {
            let is_inside = self.graph.less(-Value::ONE, position);
            chosen = self.graph.select(is_inside, chosen, Value::ZERO);
        }
        for (at, &option) in options.iter().enumerate().take(last + 1).skip(first + 1) {
            let is_before = self.graph.less(position, (at as f64).into());
            chosen = self.graph.select(is_before, chosen, option);
        }
        Ok(chosen)
    }

    /// What lies `index * stride` registers after `first`. `position` is the index as it has been made.
    fn indexed(&mut self, first: Value, index: symbolic::Value, position: Value, stride: u16) -> Value {
        if let Origin::Register(Source::Constant { holder, register, .. }, component) = first.origin()
            && let Some(lead) = self.follow_with_counter(index, stride, -i32::from(register))
        {
            let register = (i32::from(register) + lead).try_into().unwrap_or(u16::MAX);
            let source = Source::Constant { holder, register, offset: Offset::Counter };
            return first.with_origin(Origin::Register(source, component));
        }
        let registers = self.graph.mul(position, f64::from(stride));
        let slot = registers
            .plain_slot()
            .unwrap_or_else(|| Slot::first(self.graph.shared(Op::Mov, &[registers], false)));
        first.with_offset(Offset::Slot(slot))
    }
}

/// How many registers apart some numbers of one parameter lie, if that is all that tells them apart.
fn stride(options: &[Value]) -> Option<u16> {
    let take_register = |value: Value| match value.origin() {
        Origin::Register(Source::Constant { holder, register, offset: offset @ Offset::None }, component) => {
            let first = Source::Constant { holder, register: 0, offset };
            Some((register, value.with_origin(Origin::Register(first, component))))
        }
        _ => None,
    };
    let ((start, rest), (second, _)) = (take_register(options[0])?, take_register(options[1])?);
    let stride = second.checked_sub(start).filter(|&stride| stride > 0)?;
    let is_in_step = |(at, &option): (usize, &Value)| {
        take_register(option).is_some_and(|(register, other)| {
            other == rest && usize::from(register) == usize::from(start) + at * usize::from(stride)
        })
    };
    options.iter().enumerate().all(is_in_step).then_some(stride)
}
