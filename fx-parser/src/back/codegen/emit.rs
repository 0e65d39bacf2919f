//! Encodes instructions, and gives constants their registers.

use arrayvec::ArrayVec;

use super::constants::Constants;
use super::graph::{Count, Graph, Op};
use super::interface::Interface;
use super::ports::Wanted;
use super::select::Flat;
use super::step::{Lanes, Sink, Step};
use super::value::{self, Holder, Offset, Origin, Value};
use super::{CodegenError, Generated, Result, Target, preshader};
use crate::bytecode::{
    Bytecode, Control, Destination, Instruction, Mask, Opcode, Operation, Register, RegisterKind as Kind,
    Relative, Source, SourceModifier, Swizzle,
};
use crate::ir::symbolic::Lookup;
use crate::ir::{Program, RegisterSet};

/// `D3DSINCOSCONST1` and `D3DSINCOSCONST2`, which `sincos` takes before model 3.
const SINCOS_CONSTANTS: [[f32; 4]; 2] =
    [[-1.550_099_2e-6, -2.170_139e-5, 0.002_604_166_7, 0.000_260_416_68], [-0.020_833_334, -0.125, 1.0, 0.5]];
const ADDRESS: Register = Register::new(Kind::Address, 0);
const COUNTER: Register = Register::new(Kind::Loop, 0);

/// Which of an instruction's operands come from a pool.
type Pooled = ArrayVec<usize, 3>;

pub(super) fn emit(code: &[Step], flat: &mut Flat, program: &Program) -> Result<Generated> {
    let (graph, target) = (&flat.graph, flat.graph.target);
    let pooled =
        code.iter().map(|step| graph.pooled_operands(step).ok_or(CodegenError::Needs("more read ports")));
    let pooled = pooled.collect::<Result<Vec<_>>>()?;
    let constants = Constants::new(program, &registers_read(code, &pooled, program), &flat.tables);
    let interface = Interface::new(flat, code, target.version())?;
    let mut emitter = Emitter { flat, graph, interface, constants, loop_ends: Vec::new() };
    emitter.reserve_vectors(code, &pooled)?;
    let mut operations = Vec::with_capacity(code.len() + 32);
    for (step, pooled) in code.iter().zip(&pooled) {
        let pools = emitter.constants.pools.len();
        operations.push(Instruction::Operation(emitter.operation(step, pooled)));
        if emitter.constants.pools.len() > pools {
            emitter.constants.check(target)?;
        }
    }
    emitter.constants.check(target)?;
    let Emitter { interface, constants, .. } = emitter;
    operations.splice(..0, constants.definitions().chain(interface.declarations).collect::<Vec<_>>());
    let bytecode = Bytecode { version: target.version(), instructions: operations };
    bytecode.validate().map_err(|cause| CodegenError::Breaks(cause.to_string()))?;

    let computed = constants.pools.iter().filter(|pool| pool.is_computed);
    let lanes = computed.flat_map(|pool| (4 * pool.register..).zip(pool.held));
    let outputs: Vec<_> =
        lanes.filter_map(|(offset, value)| Some((offset, flat.graph.symbol(value?)?))).collect();
    let preshader = (!outputs.is_empty())
        .then(|| preshader::generate(&flat.graph.symbols, program, &outputs, false))
        .transpose()?;
    Ok(Generated { bytecode, constants: constants.into_table(), preshader })
}

/// How many registers are read of each parameter, in each set.
fn registers_read(code: &[Step], pooled: &[Pooled], program: &Program) -> Vec<[u32; 3]> {
    let mut counts = vec![[0; 3]; program.constants.len()];
    let mut note = |at: u16, set: RegisterSet, count: Option<u16>| {
        let entry = &program.constants[usize::from(at)];
        let count =
            count.map_or_else(|| entry.ty.register_count(entry.majority, set), |last| u32::from(last) + 1);
        let known = &mut counts[usize::from(at)][set as usize];
        *known = count.max(*known);
    };
    for (step, pooled) in code.iter().zip(pooled) {
        match step.op {
            Op::IfBool(at, register) => note(at, RegisterSet::Bool, Some(register)),
            Op::Repeat(Count::Parameter(at)) => note(at, RegisterSet::Int, Some(0)),
            _ => {}
        }
        for (_, values) in step.operands.iter().enumerate().filter(|(at, _)| !pooled.contains(at)) {
            if let Origin::Register(
                value::Source::Constant { holder: Holder::Parameter(at), register, offset },
                _,
            ) = values[0].origin()
            {
                note(at, RegisterSet::Float, (offset == Offset::None).then_some(register));
            }
        }
    }
    counts
}

struct Emitter<'a> {
    flat: &'a Flat,
    graph: &'a Graph,
    interface: Interface,
    constants: Constants,
    /// What closes each open loop.
    loop_ends: Vec<Opcode>,
}

impl Emitter<'_> {
    /// Pools fill best if what needs most of one goes first.
    fn reserve_vectors(&mut self, code: &[Step], pooled: &[Pooled]) -> Result<()> {
        let wanted = code
            .iter()
            .zip(pooled)
            .filter(|it| !it.1.is_empty())
            .map(|(step, pooled)| self.graph.wanted(step, pooled));
        let distinct =
            |wanted: &[Wanted]| (0..wanted.len()).filter(|&at| !wanted[..at].contains(&wanted[at])).count();
        let mut wanted: Vec<_> = wanted.filter(|wanted| distinct(wanted) > 1).collect();
        wanted.sort_by_cached_key(|wanted| std::cmp::Reverse(distinct(wanted)));
        wanted.iter().try_for_each(|wanted| {
            self.constants.pool(wanted);
            self.constants.check(self.graph.target)
        })
    }

    fn operation(&mut self, step: &Step, pooled: &Pooled) -> Operation {
        let target = self.graph.target;
        let (mut sources, mut destination, mut control) =
            (self.sources(step, pooled), self.destination(step), Control::None);
        let constant = |kind, index: u32| Source::from(Register::new(kind, index as u16));
        let opcode = match step.op {
            Op::Kill => {
                destination = sources.pop().map(|source| source.register.into());
                Opcode::TexKill
            }
            Op::If(comparison) | Op::Break(comparison) => {
                control = Control::Compare(comparison);
                if matches!(step.op, Op::If(_)) { Opcode::IfC } else { Opcode::BreakC }
            }
            Op::IfBool(at, register) => {
                sources.push(constant(
                    Kind::ConstBool,
                    self.constants.start(Holder::Parameter(at), RegisterSet::Bool) + u32::from(register),
                ));
                Opcode::If
            }
            Op::Repeat(count) => {
                let register = match count {
                    Count::Literal(rounds) => self.constants.counter(rounds, 0, 0),
                    Count::Stepped { rounds, start, step } => self.constants.counter(rounds, start, step),
                    Count::Parameter(at) => self.constants.start(Holder::Parameter(at), RegisterSet::Int),
                };
                let is_stepped = matches!(count, Count::Stepped { .. });
                sources.extend(is_stepped.then(|| Source::from(COUNTER)));
                sources.push(constant(Kind::ConstInt, register));
                self.loop_ends.push(if is_stepped { Opcode::EndLoop } else { Opcode::EndRep });
                if is_stepped { Opcode::Loop } else { Opcode::Rep }
            }
            Op::Sample { sampler, lookup, .. } => {
                sources.insert(1, Register::new(Kind::Sampler, sampler.into()).into());
                let opcode;
                (opcode, control) = texture_instruction(lookup);
                opcode
            }
            Op::SinCos => {
                for numbers in SINCOS_CONSTANTS.iter().filter(|_| !target.is_model_3()) {
                    let wanted: Vec<Wanted> = numbers
                        .iter()
                        .zip(0..)
                        .map(|(&it, lane)| (f64::from(it).into(), Some(lane)))
                        .collect();
                    sources.push(constant(Kind::Const, self.constants.pool(&wanted).0));
                }
                Opcode::SinCos
            }
            Op::Dot if step.operands[0].len() == 3 => Opcode::Dp3,
            Op::Dot => Opcode::Dp4,
            Op::MovA if target == Target::Vs1_1 => Opcode::Mov,
            Op::Fraction => Opcode::ExpP,
            Op::EndRepeat => self.loop_ends.pop().unwrap_or(Opcode::EndRep),
            op => opcode(op),
        };
        Operation { opcode, control, co_issue: false, predicate: None, destination, sources }
    }

    fn destination(&self, step: &Step) -> Option<Destination> {
        let lanes = step.results.iter().filter_map(|place| place.register());
        let mask = Mask(lanes.clone().fold(0, |mask, (_, lane)| mask | 1 << lane));
        let (register, mask) = match lanes.clone().next()?.0 {
            Sink::Temporary(index) => (Register::new(Kind::Temp, index), mask),
            Sink::Address => (ADDRESS, mask),
            Sink::Output(output) => (
                self.interface.outputs[&output.into()],
                if self.flat.is_scalar_output(output.into()) { Mask::ALL } else { mask },
            ),
        };
        Some(Destination { mask, saturate: step.saturate, ..register.into() })
    }

    fn sources(&mut self, step: &Step, pooled: &Pooled) -> Vec<Source> {
        let (pool, components) = if pooled.is_empty() {
            Default::default()
        } else {
            self.constants.pool(&self.graph.wanted(step, pooled))
        };
        let mut components = components.into_iter();
        let source = |operand: usize| {
            let (is_pooled, mut reads) = (pooled.contains(&operand), Lanes::new());
            for (lane, own) in self.graph.reads(step, operand) {
                reads.push((lane, if is_pooled { components.next().unwrap_or(0) } else { own }));
            }
            let value = if is_pooled { Value::ZERO } else { step.operands[operand][0] };
            let (register, relative) = match value.origin() {
                Origin::Register(source, _) => self.register(source),
                _ => (Register::new(Kind::Const, pool as u16), None),
            };
            let modifier = match (value.is_abs(), value.is_negated()) {
                (false, false) => SourceModifier::None,
                (false, true) => SourceModifier::Negate,
                (true, false) => SourceModifier::Abs,
                (true, true) => SourceModifier::AbsNegate,
            };
            // Texture coordinates take no swizzle before model 3, even one that changes nothing.
            let is_in_place = reads.iter().all(|(lane, component)| lane == component) && reads.len() > 1;
            let swizzle = (!is_in_place).then(|| self.graph.target.swizzle(reads.iter().copied()));
            let swizzle = swizzle.flatten().unwrap_or(Swizzle::IDENTITY);
            Source { register, relative, swizzle, modifier }
        };
        (0..step.operands.len()).map(source).collect()
    }

    fn register(&self, source: value::Source) -> (Register, Option<Relative>) {
        match source {
            value::Source::Temporary(index) => (Register::new(Kind::Temp, index), None),
            value::Source::Input(input) => (self.interface.inputs[&input], None),
            value::Source::Constant { holder, register, offset } => {
                let index = self.constants.start(holder, RegisterSet::Float) + u32::from(register);
                let relative = match offset {
                    Offset::Address(component) => Some(Relative::new(ADDRESS, component)),
                    Offset::Counter => Some(Relative::new(COUNTER, 0)),
                    Offset::None | Offset::Slot(_) => None,
                };
                (Register::new(Kind::Const, index as u16), relative)
            }
        }
    }
}

fn texture_instruction(lookup: Lookup) -> (Opcode, Control) {
    match lookup {
        Lookup::Plain => (Opcode::TexLd, Control::None),
        Lookup::Projected => (Opcode::TexLd, Control::Project),
        Lookup::Bias => (Opcode::TexLd, Control::Bias),
        Lookup::Level => (Opcode::TexLdl, Control::None),
        Lookup::Gradient => (Opcode::TexLdd, Control::None),
    }
}

/// The instruction of an operation that has the same name.
fn opcode(op: Op) -> Opcode {
    macro_rules! same_names {
        ($($name:ident)*) => { match op { $(Op::$name => Opcode::$name,)* _ => Opcode::Mov } };
    }
    same_names!(Add Mul Mad Min Max Frc Abs Slt Sge Cmp Dsx Dsy MovA Rcp Rsq Exp Log Pow Dp2Add Nrm Lit Else EndIf)
}
