//! A stack machine for expressions. It keeps its own list of work, since a long sum is a deep tree.

use rustc_hash::FxHashMap;

use super::{
    Constants, EvalError, FIELDS_PER_STEP, Host, Lookup, MAX_NUMBERS, TextureLevel, TextureRead, operation,
};
use crate::ir::{
    Constant, Expr, ExpressionKind, Function, Handle, Level, Module, Sample, Space, Type, Variable,
};

/// What ends a run early.
pub(super) enum Stop {
    Discarded,
    Failed(EvalError),
}

impl From<EvalError> for Stop {
    fn from(error: EvalError) -> Self {
        Self::Failed(error)
    }
}

/// Where the values come from that the code does not compute.
pub(super) enum Outside<'a> {
    Device { constants: &'a Constants<'a>, host: &'a mut dyn Host },
    Compiler(Lookup<'a>),
}

#[derive(Clone, Copy, Debug)]
enum Task {
    /// Push the value.
    Value(Expr),
    /// The operands are on the stack: replace them with the result.
    Apply(Expr),
    /// The scalar condition of a `Select` is on the stack: replace it with the chosen value.
    Choose { accept: Expr, reject: Expr },
    /// Push the address of a variable or of a part of one.
    Address(Expr),
    /// Move the address on the stack from the base of this `Member` or `Index` to the part.
    Narrow(Expr),
    /// Replace the address on the stack with so many numbers from there.
    Load(usize),
}

#[derive(Debug, Default)]
pub(super) struct Buffers {
    pub stack: Vec<f64>,
    pub memory: Vec<f64>,
    /// The functions that are running.
    pub calls: Vec<Handle<Function>>,
    /// Filled as variables are met, so that a run costs nothing for the rest of the module.
    addresses: FxHashMap<Handle<Variable>, usize>,
    tasks: Vec<Task>,
}

pub(super) struct Machine<'a> {
    pub module: &'a Module,
    pub buffers: &'a mut Buffers,
    pub outside: Outside<'a>,
    pub depth: usize,
    pub steps_left: usize,
}

impl<'a> Machine<'a> {
    pub fn new(module: &'a Module, buffers: &'a mut Buffers, outside: Outside<'a>, steps: usize) -> Self {
        buffers.stack.clear();
        buffers.memory.clear();
        buffers.calls.clear();
        buffers.addresses.clear();
        buffers.tasks.clear();
        Self { module, buffers, outside, depth: 0, steps_left: steps }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(EvalError::TooManySteps)?;
        Ok(())
    }

    /// How many numbers a type holds. Finding that out is work, for which the next `spend` may fail.
    #[inline]
    pub fn size(&mut self, ty: &Type) -> usize {
        if let Type::Numeric(numeric) = ty {
            return numeric.shape.components().into();
        }
        self.spend_on_fields(ty);
        ty.components()
    }

    fn spend_on_fields(&mut self, ty: &Type) {
        self.steps_left = self.steps_left.saturating_sub(ty.field_count() / FIELDS_PER_STEP);
    }

    /// Accounts for `count` more numbers in a buffer that holds `held`.
    fn admit(&mut self, held: usize, count: usize) -> Result<(), Stop> {
        if held.saturating_add(count) > MAX_NUMBERS {
            return Err(EvalError::TooMuchMemory.into());
        }
        self.spend(count)
    }

    pub fn pop(&mut self) -> f64 {
        self.buffers.stack.pop().unwrap_or(0.0)
    }

    pub fn push_constant(&mut self, constant: &Constant, ty: &Type) -> Result<(), Stop> {
        let count = self.size(ty);
        self.admit(self.buffers.stack.len(), count)?;
        self.buffers.stack.extend((0..count).map(|index| constant.get(index)));
        Ok(())
    }

    pub fn load(&mut self, address: usize, count: usize) -> Result<(), Stop> {
        self.admit(self.buffers.stack.len(), count)?;
        self.buffers.stack.extend_from_slice(&self.buffers.memory[address..][..count]);
        Ok(())
    }

    /// Moves the value on top of the stack to memory.
    pub fn pop_to(&mut self, address: usize, count: usize) {
        let Buffers { stack, memory, .. } = self.buffers;
        let start = stack.len() - count;
        memory[address..][..count].copy_from_slice(&stack[start..]);
        stack.truncate(start);
    }

    /// Gives a local the value on top of the stack.
    pub fn bind(&mut self, variable: Handle<Variable>) -> Result<(), Stop> {
        let count = self.size(&self.module.variables[variable].ty);
        let end = self.buffers.memory.len();
        let address = match self.buffers.addresses.get(&variable) {
            Some(&address) => address,
            None => {
                self.admit(end, count)?;
                self.buffers.memory.resize(end + count, 0.0);
                self.buffers.addresses.insert(variable, end);
                end
            }
        };
        self.pop_to(address, count);
        Ok(())
    }

    /// Where a variable lies. A global gets its first value here.
    pub fn variable_address(&mut self, handle: Handle<Variable>) -> Result<usize, Stop> {
        if let Some(&address) = self.buffers.addresses.get(&handle) {
            return Ok(address);
        }
        let variable = &self.module.variables[handle];
        let (address, count) = (self.buffers.memory.len(), self.size(&variable.ty));
        self.admit(address, count)?;
        let memory = &mut self.buffers.memory;
        match (&variable.space, &mut self.outside) {
            (Space::Constant(constant), _) => memory.extend((0..count).map(|index| constant.get(index))),
            (_, Outside::Compiler(lookup)) => {
                memory.extend(lookup(handle).ok_or_else(|| EvalError::UnknownValue(variable.name.clone()))?);
            }
            (space, Outside::Device { constants, host }) => match *space {
                Space::Uniform { registers, majority } => {
                    constants.read(&variable.ty, majority, registers, &mut 0, memory);
                }
                Space::Input { semantic, .. } => memory.extend(host.input(semantic).map(f64::from)),
                Space::PixelPosition => memory.extend(host.pixel_position().map(f64::from)),
                Space::Facing => memory.push(if host.is_clockwise() { 1.0 } else { -1.0 }),
                Space::TextureStage { stage, value } => {
                    memory.extend(host.texture_stage(stage, value).map(f64::from));
                }
                Space::Output(_) => memory.extend(UNWRITTEN_OUTPUT.map(f64::from)),
                _ => {}
            },
        }
        memory.resize(address + count, 0.0);
        self.buffers.addresses.insert(handle, address);
        Ok(address)
    }

    pub fn send_outputs(&mut self) {
        let Outside::Device { host, .. } = &mut self.outside else { return };
        for (handle, variable) in self.module.variables.iter() {
            if let Space::Output(semantic) = variable.space {
                let written = self.buffers.addresses.get(&handle);
                let value = written.map(|&address| padded(&self.buffers.memory[address..]));
                host.output(semantic, value.unwrap_or(UNWRITTEN_OUTPUT));
            }
        }
    }

    /// Pushes the value of an expression.
    pub fn evaluate(&mut self, expr: Expr) -> Result<(), Stop> {
        self.work(Task::Value(expr))
    }

    /// Pushes the address of a place, not counting its swizzle.
    pub fn push_address(&mut self, place: Expr) -> Result<(), Stop> {
        match *self.module.kind(place) {
            ExpressionKind::Swizzle { base, .. } => self.work(Task::Address(base)),
            _ => self.work(Task::Address(place)),
        }
    }

    fn work(&mut self, first: Task) -> Result<(), Stop> {
        let floor = self.buffers.tasks.len();
        let mut next = Some(first);
        while let Some(task) = next {
            self.spend(1)?;
            match task {
                Task::Value(expr) => self.schedule_value(expr)?,
                Task::Address(expr) => self.schedule_address(expr)?,
                Task::Apply(expr) => self.apply(expr)?,
                Task::Choose { accept, reject } => {
                    let chosen = if self.pop() != 0.0 { accept } else { reject };
                    self.buffers.tasks.push(Task::Value(chosen));
                }
                Task::Narrow(expr) => {
                    let address = self.pop_offset(expr) as f64 + self.pop();
                    self.buffers.stack.push(address);
                }
                Task::Load(count) => {
                    let address = self.pop() as usize;
                    self.load(address, count)?;
                }
            }
            next = if self.buffers.tasks.len() > floor { self.buffers.tasks.pop() } else { None };
        }
        Ok(())
    }

    fn is_addressable(&self, mut expr: Expr) -> bool {
        loop {
            match *self.module.kind(expr) {
                ExpressionKind::Variable(_) => return true,
                ExpressionKind::Member { base, .. } | ExpressionKind::Index { base, .. } => expr = base,
                _ => return false,
            }
        }
    }

    fn schedule_value(&mut self, expr: Expr) -> Result<(), Stop> {
        let module = self.module;
        match module.kind(expr) {
            ExpressionKind::Constant(constant) => self.push_constant(constant, module.ty(expr))?,
            &ExpressionKind::Variable(variable) => {
                let (address, count) = (self.variable_address(variable)?, self.size(module.ty(expr)));
                self.load(address, count)?;
            }
            _ if self.is_addressable(expr) => {
                let count = self.size(module.ty(expr));
                self.buffers.tasks.extend([Task::Load(count), Task::Address(expr)]);
            }
            &ExpressionKind::Select { condition, accept, reject } if self.size(module.ty(condition)) == 1 => {
                self.buffers.tasks.extend([Task::Choose { accept, reject }, Task::Value(condition)]);
            }
            ExpressionKind::Call { function, arguments } => self.call(*function, arguments)?,
            ExpressionKind::Sample(_) if matches!(self.outside, Outside::Compiler(_)) => {
                return Err(EvalError::OutsideShader.into());
            }
            kind => {
                let tasks = &mut self.buffers.tasks;
                tasks.push(Task::Apply(expr));
                let first = tasks.len();
                kind.for_each_operand(|operand| tasks.push(Task::Value(operand)));
                tasks[first..].reverse();
            }
        }
        Ok(())
    }

    fn schedule_address(&mut self, expr: Expr) -> Result<(), Stop> {
        match *self.module.kind(expr) {
            ExpressionKind::Variable(variable) => {
                let address = self.variable_address(variable)?;
                self.buffers.stack.push(address as f64);
            }
            ExpressionKind::Member { base, .. } => {
                self.buffers.tasks.extend([Task::Narrow(expr), Task::Address(base)]);
            }
            ExpressionKind::Index { base, index } => {
                self.buffers.tasks.extend([Task::Narrow(expr), Task::Value(index), Task::Address(base)]);
            }
            _ => return Err(EvalError::UnknownValue("a value that is no variable".into()).into()),
        }
        Ok(())
    }

    /// How far into its base a part lies. An `Index` takes its index from the stack, and clamps it.
    fn pop_offset(&mut self, part: Expr) -> usize {
        let module = self.module;
        match *module.kind(part) {
            ExpressionKind::Member { base, index } => {
                self.spend_on_fields(module.ty(base));
                module.ty(base).member_offset(index as usize)
            }
            ExpressionKind::Index { base, .. } => {
                let stride = self.size(module.ty(part));
                let last = self.size(module.ty(base)).saturating_sub(stride);
                (self.pop() as usize).saturating_mul(stride).min(last)
            }
            _ => 0,
        }
    }

    fn apply(&mut self, expr: Expr) -> Result<(), Stop> {
        let module = self.module;
        match module.kind(expr) {
            // The parts already lie one after another.
            ExpressionKind::Compose(_) => {}
            ExpressionKind::Member { base, .. } | ExpressionKind::Index { base, .. } => {
                let (offset, count) = (self.pop_offset(expr), self.size(module.ty(expr)));
                let start = self.buffers.stack.len() - self.size(module.ty(*base));
                let stack = &mut self.buffers.stack;
                stack.copy_within(start + offset..start + offset + count, start);
                stack.truncate(start + count);
            }
            kind => {
                let mut operands = 0;
                kind.for_each_operand(|operand| operands += self.size(module.ty(operand)));
                let start = self.buffers.stack.len() - operands;
                let mut result = [0.0; 16];
                let result = &mut result[..self.size(module.ty(expr))];
                let operands = &self.buffers.stack[start..];
                match (kind, &mut self.outside) {
                    (ExpressionKind::Sample(sample), Outside::Device { host, .. }) => {
                        result.copy_from_slice(
                            &host.sample(&texture_read(module, sample, operands)).map(f64::from),
                        );
                    }
                    _ => operation::apply(module, expr, operands, result),
                }
                self.buffers.stack.truncate(start);
                self.admit(start, result.len())?;
                self.buffers.stack.extend_from_slice(result);
            }
        }
        Ok(())
    }
}

const UNWRITTEN_OUTPUT: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

fn padded(values: &[f64]) -> [f32; 4] {
    std::array::from_fn(|index| values.get(index).map_or(0.0, |&value| value as f32))
}

fn texture_read(module: &Module, sample: &Sample, operands: &[f64]) -> TextureRead {
    let (coordinates, rest) = operands.split_at(module.ty(sample.coordinates).components());
    let mut coordinates = padded(coordinates);
    if sample.projected {
        coordinates = coordinates.map(|value| operation::divide(value.into(), coordinates[3].into()) as f32);
    }
    let level = match sample.level {
        Level::Automatic => TextureLevel::Automatic,
        Level::Bias(_) => TextureLevel::Bias(rest[0] as f32),
        Level::Exact(_) => TextureLevel::Exact(rest[0] as f32),
        Level::Gradient { .. } => {
            let (x, y) = rest.split_at(rest.len() / 2);
            TextureLevel::Gradient { x: padded(x), y: padded(y) }
        }
    };
    let slot = match module.root_variable(sample.sampler).map(|sampler| &module.variables[sampler].space) {
        Some(&Space::Sampler { slot }) => slot,
        _ => 0,
    };
    TextureRead { slot, dimension: sample.dimension, coordinates, level }
}
