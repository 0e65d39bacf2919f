//! Preshaders that choose from an array of shaders, in forms that MojoShader runs as D3DX does.
//!
//! MojoShader fills a selector's inputs in a way of its own. It starts a parameter at the *number* that has its
//! register's index, puts each further element one number on, and leaves ints and bools as their bits.

use std::collections::BTreeSet;
use std::ops::Range;

use super::parameter::elements;
use crate::binary::preshader::{File, Instruction, MAX_REGISTERS, Opcode, Place, Preshader, Source};
use crate::ir::{
    ConstantEntry, Effect, ExpressionKind, Numeric, ObjectValue, Program, RegisterSet, Registers, ScalarKind,
    Space, Statement, Value,
};

const RESULT: Place = Place { file: File::Output(RegisterSet::Float), offset: 0 };
/// How far a layout that suits both loaders is looked for.
const MAX_INPUT_REGISTERS: u32 = 32;

/// A selector of the form `table[index]`, both int parameters, as the one instruction that fxc writes.
/// XNA's stock effects choose their shaders so, and MojoShader reads ints rightly in no shorter form.
pub(super) fn lookup(selector: &Program) -> Option<Preshader> {
    let module = &selector.module;
    let [Statement::Return(Some(value))] = module.functions[selector.entry].body[..] else { return None };
    let ExpressionKind::Index { base, index } = *module.kind(value) else { return None };
    let input = |expr| {
        let ExpressionKind::Variable(variable) = *module.kind(expr) else { return None };
        let Space::Uniform { registers, .. } = module.variables[variable].space else { return None };
        let is_int = module.ty(expr).innermost().numeric() == Some(Numeric::INT);
        is_int.then_some(Place { file: File::Input, offset: 4 * registers.start })
    };
    let instruction = Instruction {
        opcode: Opcode::Mov,
        width: 1,
        is_first_scalar: false,
        sources: vec![Source { first: input(base)?, index: Some(input(index)?) }],
        destination: RESULT,
    };
    Some(Preshader {
        inputs: selector.constants.clone(),
        literals: Vec::new(),
        instructions: vec![instruction],
    })
}

/// A selector that always gives one position.
pub(super) fn constant(position: u32) -> Preshader {
    let mut selector = Preshader { inputs: Vec::new(), literals: Vec::new(), instructions: Vec::new() };
    let position = literal(&mut selector, position.into());
    selector.instructions.push(scalar(Opcode::Mov, &[position], RESULT));
    selector
}

/// An input for a selector that reads none, since MojoShader always fills a first one. It is a parameter that
/// the effect sends anyway, if possible to one of the shaders of `array`.
pub(super) fn idle_input(effect: &Effect, array: &Value) -> Option<ConstantEntry> {
    let own = array.objects.iter().filter_map(|object| match object {
        ObjectValue::Shader(shader) => effect.shaders.as_slice().get(shader.as_ref()?.index()),
        _ => None,
    });
    let mut entries = own.chain(effect.shaders.as_slice()).flat_map(|code| &code.shader.program.constants);
    let entry = entries.find(|entry| !entry.explicit && entry.ty.numeric().is_some())?;
    let (set, count) = (RegisterSet::Float, entry.ty.register_count(entry.majority, RegisterSet::Float));
    Some(ConstantEntry { registers: Registers { set, start: 0, count }, ..entry.clone() })
}

/// A scalar, a vector or an array of them that a selector reads.
struct Input {
    entry: ConstantEntry,
    /// Where the selector looks for it.
    old_start: u32,
    kind: ScalarKind,
    columns: u32,
    /// The numbers that are read, counted from its first register.
    reads: BTreeSet<u32>,
}

impl Input {
    fn new(entry: &ConstantEntry) -> Option<Self> {
        let ty = entry.ty.innermost().numeric().filter(|ty| !ty.shape.is_matrix())?;
        let registers = Registers { count: elements(&entry.ty).unwrap_or(1), ..entry.registers };
        Some(Self {
            entry: ConstantEntry { registers, ..entry.clone() },
            old_start: registers.start,
            kind: ty.kind(),
            columns: ty.shape.columns().into(),
            reads: BTreeSet::new(),
        })
    }

    fn registers(&self) -> Range<u32> {
        self.entry.registers.start..self.entry.registers.end()
    }

    /// The numbers that MojoShader fills with it.
    fn packed(&self) -> Range<u32> {
        self.registers().start..self.registers().end + self.columns - 1
    }

    /// Where one of its numbers lies under D3DX, and where under MojoShader.
    fn offsets(&self, number: u32) -> [u32; 2] {
        let start = self.registers().start;
        [4 * start + number, start + number / 4 + number % 4]
    }

    /// Whether MojoShader keeps one of its numbers, and does not cover it with the next element.
    fn keeps(&self, number: u32) -> bool {
        let (element, column) = (number / 4, number % 4);
        column < self.columns && (column == 0 || element + 1 == self.entry.registers.count)
    }
}

/// Whether each loader has zero where the other has a number that is read, so that their sum is that number.
fn suits_both(inputs: &[Input]) -> bool {
    let is_padding = |offset: u32| {
        inputs.iter().any(|it| it.registers().contains(&(offset / 4)) && offset % 4 >= it.columns)
    };
    let is_unfilled = |offset| inputs.iter().all(|it| !it.packed().contains(&offset));
    let mut offsets = inputs.iter().flat_map(|input| input.reads.iter().map(|&number| input.offsets(number)));
    offsets.all(|[usual, packed]| usual == packed || is_padding(packed) && is_unfilled(usual))
}

/// The inputs in registers that suit both loaders.
fn place_inputs(selector: &Preshader) -> Option<Vec<Input>> {
    let mut inputs: Vec<_> = selector.inputs.iter().map(Input::new).collect::<Option<_>>()?;
    if inputs.len() > MAX_INPUT_REGISTERS as usize {
        return None;
    }
    for instruction in &selector.instructions {
        for (position, source) in instruction.sources.iter().enumerate() {
            if source.index.is_some() {
                return None;
            }
            let offsets = source.first.offset..source.first.offset + instruction.source_width(position);
            for offset in offsets.filter(|_| source.first.file == File::Input) {
                let input = inputs
                    .iter_mut()
                    .filter(|it| 4 * it.old_start <= offset)
                    .max_by_key(|it| it.old_start)?;
                let number = Some(offset - 4 * input.old_start).filter(|&number| input.keeps(number))?;
                input.reads.insert(number);
            }
        }
    }
    // The narrowest have the most padding, which the later ones need.
    inputs.sort_by_key(|input| (input.columns, input.entry.registers.count));
    let mut first_free = 0;
    for at in 0..inputs.len() {
        (first_free..=MAX_INPUT_REGISTERS.checked_sub(inputs[at].entry.registers.count)?).find(|&start| {
            inputs[at].entry.registers.start = start;
            suits_both(&inputs[..=at])
        })?;
        first_free = inputs[at].packed().end;
    }
    Some(inputs)
}

/// The same selector, which first gathers its inputs from wherever its loader has put them.
pub(super) fn for_both_loaders(selector: &Preshader) -> Option<Preshader> {
    let inputs = place_inputs(selector)?;
    let temporary = |offset| Place { file: File::Temporary, offset };
    let first_free = selector.end_of_writes(File::Temporary).next_multiple_of(4);
    let (spare, gathered) = ([0, 1].map(|at| temporary(first_free + at)), first_free + 4);
    let mut both = Preshader {
        inputs: inputs.iter().map(|input| input.entry.clone()).collect(),
        literals: selector.literals.clone(),
        instructions: Vec::new(),
    };
    for input in &inputs {
        for &number in &input.reads {
            let places = input.offsets(number).map(|offset| Place { file: File::Input, offset });
            gather(&mut both, input.kind, places, spare, temporary(gathered + 4 * input.old_start + number));
        }
    }
    let moved = |source: &Source| match source.first {
        Place { file: File::Input, offset } => Source { first: temporary(gathered + offset), index: None },
        _ => *source,
    };
    let rest = selector.instructions.iter();
    both.instructions
        .extend(rest.map(|it| Instruction { sources: it.sources.iter().map(moved).collect(), ..*it }));
    both.literals.resize(both.literals.len().next_multiple_of(4), 0.0);
    (both.end_of_writes(File::Temporary) <= 4 * MAX_REGISTERS).then_some(both)
}

fn gather(
    both: &mut Preshader,
    kind: ScalarKind,
    [usual, packed]: [Place; 2],
    [a, b]: [Place; 2],
    to: Place,
) {
    use Opcode::{Add, Cmp, Mov, Mul};
    let is_one_place = usual.offset == packed.offset;
    if kind == ScalarKind::Float {
        let sum = if is_one_place { scalar(Mov, &[usual], to) } else { scalar(Add, &[usual, packed], to) };
        return both.instructions.push(sum);
    }
    // As a float, an int's bits are so many times the least that there is. A negative one's are NaN, and give -1.
    let [scale, minus_one] = [f64::from(f32::from_bits(1)).recip(), -1.0].map(|it| literal(both, it));
    both.instructions.extend([scalar(Mul, &[packed, scale], a), scalar(Cmp, &[a, a, minus_one], a)]);
    if is_one_place {
        both.instructions.extend([
            scalar(Mul, &[usual, usual], b),
            scalar(Add, &[b, minus_one], b),
            scalar(Cmp, &[b, usual, a], to),
        ]);
    } else {
        both.instructions.push(scalar(Add, &[usual, a], to));
    }
}

fn literal(preshader: &mut Preshader, number: f64) -> Place {
    let at = preshader.literals.iter().position(|&known| known == number).unwrap_or_else(|| {
        preshader.literals.push(number);
        preshader.literals.len() - 1
    });
    Place { file: File::Literal, offset: at as u32 }
}

fn scalar(opcode: Opcode, sources: &[Place], destination: Place) -> Instruction {
    let sources = sources.iter().map(|&first| Source { first, index: None }).collect();
    Instruction { opcode, width: 1, is_first_scalar: false, sources, destination }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::back::eval::{Constants, Evaluator};
    use crate::binary::{WriteOptions, write_effect};
    use crate::ir::StateValue;
    use crate::{CompileOptions, compile};

    fn load(bytes: &[u8]) -> Effect {
        compile(bytes, "case.fx", &CompileOptions::new())
            .unwrap_or_else(|errors| panic!("{errors}"))
            .into_effect()
    }

    /// What our binary selects with the inputs filled as D3DX fills them, and as MojoShader does.
    fn selected(declarations: &str, index: &str) -> [f64; 2] {
        let source = format!(
            "float4 Tint; {declarations} float4 Paint() : COLOR {{ return Tint; }}
            PixelShader All[3] = {{compile ps_2_0 Paint(), compile ps_2_0 Paint(), compile ps_2_0 Paint()}};
            technique {{ pass {{ PixelShader = (All[{index}]); }} }}"
        );
        let effect = load(write_effect(&load(source.as_bytes()), &WriteOptions::new()).unwrap().bytes());
        let StateValue::Element { selector, .. } = &effect.techniques[0].passes[0].states[0].value else {
            panic!()
        };
        assert!(!selector.constants.is_empty());
        let (mut usual, mut packed) = ([[0.0; 4]; 32], [[0.0; 4]; 32]);
        for entry in &selector.constants {
            let parameter = effect.parameters.as_slice().iter().find(|it| it.name == entry.name).unwrap();
            for (lane, &bits) in
                entry.ty.lanes(entry.majority, RegisterSet::Float).iter().zip(&parameter.value.numbers)
            {
                let (register, column) =
                    ((entry.registers.start + lane.register) as usize, usize::from(lane.component));
                usual[register][column] = lane.kind.from_bits(bits) as f32;
                packed.as_flattened_mut()[register + column] = f32::from_bits(bits);
            }
        }
        [usual, packed].map(|floats| {
            let constants = Constants { floats: &floats, ..Constants::default() };
            Evaluator::default().run(selector, &constants, &mut ()).unwrap()[0]
        })
    }

    #[test]
    fn both_loaders_select_the_same() {
        for (declarations, index, expected) in [
            ("int Which() { return 2; }", "Which()", 2.0),
            ("", "1", 1.0),
            ("int i = 0;", "i", 0.0),
            ("int i = 1;", "i", 1.0),
            ("int i = -1;", "i + 3", 2.0),
            ("float x = 0.75; bool b = true; int Which() { return (x > 0.5) + b; }", "Which()", 2.0),
            ("int a = 1, b = 2, c = 3, d = 5, e = 8, f = 13;", "f - e - d + c - b + a", 2.0),
            ("float4 v = {9, 8, 7, 1};", "v.w", 1.0),
            ("int i = 7; float2 v = {2, 3};", "i - v.x - v.y", 2.0),
            ("int t[3] = {0, 0, 3}; int i = 2;", "t[2] - i", 1.0),
        ] {
            assert_eq!(selected(declarations, index), [expected; 2], "{index} of {declarations}");
        }
    }

    #[test]
    fn what_has_no_such_form_is_still_right_for_d3dx() {
        assert_eq!(selected("float2x2 m = {0, 1, 2, 0};", "m[1].x")[0], 2.0);
        assert_eq!(selected("int i = -5;", "i + 7")[0], 2.0);
    }
}
