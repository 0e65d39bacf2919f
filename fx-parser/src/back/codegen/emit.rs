//! Writes steps whose slots have registers as instructions.

use super::constants::{Constants, Wanted};
use super::flatten::Flat;
use super::graph::{External, Lookup, Op, Origin, Slot, Value};
use super::interface::Interface;
use super::pack::{Place, Step};
use super::place::{Placement, TEMPORARY};
use super::target::Target;
use super::{CodegenError, Generated, Result};
use crate::bytecode::{
    Bytecode, Comparison, Control, Destination, Instruction, Mask, Opcode, Operation, Register,
    RegisterKind as Kind, Relative, Source, SourceModifier, Swizzle, Version,
};
use crate::ir::ConstantEntry;

/// `D3DSINCOSCONST1` and `D3DSINCOSCONST2`, which `sincos` takes before model 3.
const SINCOS_CONSTANTS: [[f32; 4]; 2] =
    [[-1.550_099_2e-6, -2.170_139e-5, 0.002_604_166_7, 0.000_260_416_68], [-0.020_833_334, -0.125, 1.0, 0.5]];
/// The most rounds that `rep` can count.
const ROUNDS: i32 = 255;
const COUNTER: Register = Register::new(Kind::ConstInt, 0);
const ADDRESS: Register = Register::new(Kind::Address, 0);

/// For each lane of an instruction, the value that an operand has there.
type Reads = Vec<(u8, Value)>;

struct Emitter<'a> {
    flat: &'a Flat,
    target: Target,
    placement: &'a Placement,
    interface: Interface,
    constants: Constants,
    code: Vec<Operation>,
    /// What each component of `a0` holds, the longest held first.
    addresses: Vec<(u8, Option<Slot>)>,
    temporaries: u16,
}

pub(super) fn emit(
    steps: &[Step],
    placement: &Placement,
    flat: &Flat,
    table: &[ConstantEntry],
) -> Result<Generated> {
    let target = flat.graph.target;
    let version = target.version().ok_or(CodegenError::Needs("a shader profile"))?;
    check_temporaries(placement.registers, target)?;
    let mut emitter = Emitter {
        flat,
        target,
        placement,
        interface: Interface::new(flat, steps, version)?,
        constants: Constants::new(
            table,
            &flat.tables,
            steps.iter().flat_map(|step| step.operands.iter().flatten().copied()),
        ),
        code: Vec::new(),
        addresses: (0..4).map(|component| (component, None)).collect(),
        temporaries: placement.registers,
    };
    for step in steps {
        emitter.step(step);
        emitter.constants.check(version.register_count(Kind::Const).into())?;
    }
    emitter.finish(version)
}

fn check_temporaries(needed: u16, target: Target) -> Result<()> {
    let (needed, limit) = (needed.into(), target.temporaries());
    if needed > limit { Err(CodegenError::Registers { what: TEMPORARY, needed, limit }) } else { Ok(()) }
}

impl Emitter<'_> {
    fn finish(self, version: Version) -> Result<Generated> {
        check_temporaries(self.temporaries, self.target)?;
        let has_loop = self.code.iter().any(|operation| operation.opcode == Opcode::Rep);
        let instructions = (self.constants.definitions())
            .chain(has_loop.then_some(Instruction::DefineInt(COUNTER.index, [ROUNDS, 0, 0, 0])))
            .chain(self.interface.declarations)
            .chain(self.code.into_iter().map(Instruction::Operation))
            .collect();
        Ok(Generated { bytecode: Bytecode { version, instructions }, constants: self.constants.into_table() })
    }

    fn push(
        &mut self,
        opcode: Opcode,
        destination: Option<Destination>,
        sources: Vec<Source>,
    ) -> &mut Operation {
        self.code.push_mut(Operation {
            opcode,
            control: Control::None,
            co_issue: false,
            predicate: None,
            destination,
            sources,
        })
    }

    fn step(&mut self, step: &Step) {
        if step.op.is_componentwise() {
            return self.componentwise(step);
        }
        if step.op == Op::EndRepeat && step.operands[0][0] == Value::ZERO {
            return self.loop_edge(Opcode::EndRep, Vec::new());
        }
        let reads: Vec<Reads> =
            step.operands.iter().map(|operand| (0..).zip(operand.iter().copied()).collect()).collect();
        let mut sources = self.sources(&reads);
        let destination = (!step.results.is_empty()).then(|| self.destination(&step.results, step.saturate));
        let mut control = Control::None;
        let opcode = match step.op {
            Op::Repeat => return self.loop_edge(Opcode::Rep, vec![COUNTER.into()]),
            Op::Kill => {
                self.push(Opcode::TexKill, Some(sources[0].register.into()), Vec::new());
                return;
            }
            Op::Break | Op::EndRepeat => {
                control = Control::Compare(Comparison::NotEqual);
                Opcode::BreakC
            }
            Op::Sample { sampler, lookup, .. } => {
                sources.insert(1, Register::new(Kind::Sampler, sampler.into()).into());
                let opcode;
                (opcode, control) = texture_instruction(lookup);
                opcode
            }
            Op::SinCos => {
                sources.extend(SINCOS_CONSTANTS.iter().filter(|_| !self.target.is_model_3()).map(
                    |numbers| {
                        let wanted: Vec<Wanted> =
                            numbers.iter().zip(0..).map(|(&number, lane)| (number, Some(lane))).collect();
                        Source::from(Register::new(Kind::Const, self.constants.literals(&wanted).0))
                    },
                ));
                Opcode::SinCos
            }
            Op::Dot => [Opcode::Dp2Add, Opcode::Dp3, Opcode::Dp4][reads[0].len() - 2],
            op => opcode(op),
        };
        self.push(opcode, destination, sources).control = control;
        if step.op == Op::EndRepeat {
            self.loop_edge(Opcode::EndRep, Vec::new());
        }
    }

    fn loop_edge(&mut self, opcode: Opcode, sources: Vec<Source>) {
        self.addresses.iter_mut().for_each(|(_, held)| *held = None);
        self.push(opcode, None, sources);
    }

    fn home(&self, place: Place) -> (Register, u8) {
        match place {
            Place::Slot(slot) => {
                let (register, lane) = self.placement.homes[&slot];
                (Register::new(Kind::Temp, register), lane)
            }
            Place::Output { output, lane } => (self.interface.outputs[&output], lane),
        }
    }

    fn destination(&self, places: &[Place], saturate: bool) -> Destination {
        let mask = match places[0] {
            Place::Output { output, .. } if self.flat.is_scalar_output(output) => Mask::ALL,
            _ => Mask(places.iter().fold(0, |mask, &place| mask | 1 << self.home(place).1)),
        };
        Destination { mask, saturate, ..self.home(places[0]).0.into() }
    }

    /// Where a value is read from, apart from a literal, which gets its place as it is written.
    fn origin(&self, value: Value) -> Option<((Register, Option<Slot>), u8)> {
        match value.origin {
            Origin::Literal(_) => None,
            Origin::Slot(slot) => {
                let (register, component) = self.home(Place::Slot(slot));
                Some(((register, None), component))
            }
            Origin::External(External::Input(input), component) => {
                Some(((self.interface.inputs[&input], None), component))
            }
            Origin::External(External::Uniform { entry, register, offset }, component) => Some((
                (Register::new(Kind::Const, (self.constants.start(entry) + register) as u16), offset),
                component,
            )),
        }
    }

    /// Whether one source can give these values.
    fn is_one_source(&self, reads: &Reads) -> bool {
        let key = |value: Value| (self.origin(value).map(|(register, _)| register), value.abs, value.negate);
        let components = reads.iter().filter_map(|&(lane, value)| Some((lane, self.origin(value)?.1)));
        reads.iter().all(|&(_, value)| key(value) == key(reads[0].1))
            && (reads[0].1.literal().is_some() || self.target.swizzle(components).is_some())
    }

    /// The sources of one instruction. All its literals share a register.
    fn sources(&mut self, operands: &[Reads]) -> Vec<Source> {
        let wanted: Vec<Wanted> = (operands.iter())
            .flat_map(|reads| {
                let is_rigid =
                    !self.target.has_any_swizzle() && reads.iter().any(|&(_, value)| value != reads[0].1);
                reads.iter().filter_map(move |&(lane, value)| {
                    Some((value.literal()? as f32, is_rigid.then_some(lane)))
                })
            })
            .collect();
        let (pool, components) =
            if wanted.is_empty() { (0, Vec::new()) } else { self.constants.literals(&wanted) };
        let mut components = components.into_iter();
        let mut sources = Vec::with_capacity(operands.len());
        for reads in operands {
            let first = reads[0].1;
            let (register, offset) =
                self.origin(first).map_or((Register::new(Kind::Const, pool), None), |(place, _)| place);
            let mut component =
                |value| self.origin(value).map(|it| it.1).or_else(|| components.next()).unwrap_or_default();
            let pairs: Vec<_> = reads.iter().map(|&(lane, value)| (lane, component(value))).collect();
            let modifier = match (first.abs, first.negate) {
                (false, false) => SourceModifier::None,
                (false, true) => SourceModifier::Negate,
                (true, false) => SourceModifier::Abs,
                (true, true) => SourceModifier::AbsNegate,
            };
            let swizzle = self.target.swizzle(pairs.into_iter()).unwrap_or(Swizzle::IDENTITY);
            sources.push(Source {
                register,
                relative: offset.map(|slot| self.address(slot)),
                swizzle,
                modifier,
            });
        }
        sources
    }

    /// A component of `a0` that holds the slot.
    fn address(&mut self, slot: Slot) -> Relative {
        let held = self.addresses.iter().position(|&(_, held)| held == Some(slot));
        let (component, _) = self.addresses.remove(held.unwrap_or(0));
        self.addresses.push((component, Some(slot)));
        if held.is_none() {
            let sources = self.sources(&[vec![(component, slot.into())]]);
            self.push(
                Opcode::MovA,
                Some(Destination { mask: Mask(1 << component), ..ADDRESS.into() }),
                sources,
            );
        }
        Relative { register: ADDRESS, component }
    }

    fn reads(&self, step: &Step, part: &[usize]) -> Vec<Reads> {
        let reads = |operand: &Vec<Value>| {
            part.iter().map(|&at| (self.home(step.results[at]).1, operand[at])).collect()
        };
        step.operands.iter().map(reads).collect()
    }

    /// Splits a step into as few instructions as its operands' places allow.
    fn componentwise(&mut self, step: &Step) {
        let stays = |at: usize| {
            let source = step.operands[0][at].plain_slot().map(|slot| self.home(Place::Slot(slot)));
            step.op == Op::Mov && !step.saturate && source == Some(self.home(step.results[at]))
        };
        let mut parts: Vec<Vec<usize>> = Vec::new();
        for at in (0..step.results.len()).filter(|&at| !stays(at)) {
            let fits = |part: &&mut Vec<usize>| {
                self.home(step.results[part[0]]).0 == self.home(step.results[at]).0
                    && self
                        .reads(step, &[part, &[at][..]].concat())
                        .iter()
                        .all(|reads| self.is_one_source(reads))
            };
            match parts.iter_mut().find(fits) {
                Some(part) => part.push(at),
                None => parts.push(vec![at]),
            }
        }
        // A part must not overwrite what a later one reads. Where all would, one goes by a spare register.
        let mut postponed = Vec::new();
        while !parts.is_empty() {
            let is_safe = |at: &usize| {
                (0..parts.len()).all(|other| other == *at || !self.spoils(step, &parts[*at], &parts[other]))
            };
            let safe = (0..parts.len()).find(is_safe);
            let part = parts.remove(safe.unwrap_or(0));
            let places: Vec<Place> = part.iter().map(|&at| step.results[at]).collect();
            let mut destination = self.destination(&places, step.saturate);
            if safe.is_none() {
                postponed.push(Destination { saturate: false, ..destination });
                destination.register = self.spare();
            }
            let sources = self.sources(&self.reads(step, &part));
            self.push(opcode(step.op), Some(destination), sources);
        }
        for destination in postponed {
            let spare = self.spare().into();
            self.push(Opcode::Mov, Some(destination), vec![spare]);
        }
    }

    fn spare(&mut self) -> Register {
        self.temporaries = self.placement.registers + 1;
        Register::new(Kind::Temp, self.placement.registers)
    }

    fn spoils(&self, step: &Step, writer: &[usize], reader: &[usize]) -> bool {
        let mut read =
            reader.iter().flat_map(|&at| step.operands.iter().filter_map(move |operand| operand[at].needs()));
        read.any(|slot| writer.iter().any(|&at| self.home(step.results[at]) == self.home(Place::Slot(slot))))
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
    same_names!(Add Mul Mad Min Max Frc Abs Slt Sge Cmp Dsx Dsy Rcp Rsq Exp Log Pow Nrm)
}
