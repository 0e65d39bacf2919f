//! Turns a preshader into a [`Program`], spelling out where its arithmetic is not a shader's.

use std::collections::BTreeMap;

use crate::binary::preshader::{
    File, Instruction, Opcode, Place, Preshader, Source, TEXEL_POSITION, TEXEL_SIZE,
};
use crate::ir::{
    Argument, BinaryOp, Block, Constant, Direction, Expr, ExpressionKind, Function, Handle, Hint, Majority,
    MathFunction, Module, Numeric, Program, RegisterSet, Registers, Scalar, Semantic, Space, Statement, Type,
    UnaryOp, Usage, Variable,
};

/// An index is added to an offset that counts numbers in 32 bits, so registers wrap here first.
const INDEX_WRAP: i32 = 1 << 30;
/// What room is made for: expressions for each instruction, and registers that are written.
const USUAL_EXPRESSIONS: usize = 10;
const USUAL_OUTPUTS: usize = 4;

impl Preshader {
    /// A program that returns the registers that the preshader writes, and the list of those.
    pub fn lift_registers(self) -> (Program, Vec<Registers>) {
        let mut lifter = Lifter::run(&self);
        let (mut runs, mut numbers) = (Vec::<Registers>::new(), Vec::new());
        for (set, register) in lifter.outputs.keys().copied().collect::<Vec<_>>() {
            match runs.last_mut() {
                Some(run) if (run.set, run.end()) == (set, register) => run.count += 1,
                _ => runs.push(Registers { set, start: register, count: 1 }),
            }
            for component in 0..set.width() as u32 {
                let number =
                    lifter.read(Place { file: File::Output(set), offset: 4 * register + component }, 1);
                let is_int = set == RegisterSet::Int;
                numbers.push(if is_int { lifter.module.math(MathFunction::Round, [number]) } else { number });
            }
        }
        let (module, entry) = lifter.finish(numbers);
        (Program { constants: self.inputs, ..Program::new(module, entry) }, runs)
    }

    /// A program that returns the float outputs from the first on: at least `len`, and all that are written.
    pub fn lift_expression(self, len: usize) -> Program {
        let file = File::Output(RegisterSet::Float);
        let len = len.max(self.float_outputs()) as u32;
        let mut lifter = Lifter::run(&self);
        let numbers = (0..len).map(|offset| lifter.read(Place { file, offset }, 1)).collect();
        let (module, entry) = lifter.finish(numbers);
        Program { constants: self.inputs, ..Program::new(module, entry) }
    }

    /// A program that gives the first float output as `COLOR0`.
    pub fn lift_texture_shader(self) -> Program {
        let mut lifter = Lifter::run(&self);
        let value = lifter.read(Place { file: File::Output(RegisterSet::Float), offset: 0 }, 4);
        let Lifter { mut module, mut body, .. } = lifter;
        let colour =
            module.add_variable("colour", Numeric::FLOAT4, Space::Output(Semantic::new(Usage::Color, 0)));
        body.push(Statement::Store { place: module.load(colour), value });
        let entry = module.functions.push(Function {
            name: "texel".into(),
            arguments: Vec::new(),
            result: None,
            body,
        });
        Program { constants: self.inputs, ..Program::new(module, entry) }
    }
}

struct Lifter<'a> {
    preshader: &'a Preshader,
    module: Module,
    body: Block,
    /// The registers of each input, as an array, in the order of their first registers.
    inputs: Vec<(Registers, Expr)>,
    /// One past the last register of any input.
    input_end: u32,
    /// Those that are written.
    outputs: BTreeMap<(RegisterSet, u32), Expr>,
    /// Those that are read.
    texel: BTreeMap<u32, Expr>,
    temporaries: Expr,
    temporary_count: u32,
    /// These two are made when an index first needs them.
    literal_array: Option<Expr>,
    input_lookup: Option<Handle<Function>>,
}

impl<'a> Lifter<'a> {
    fn run(preshader: &'a Preshader) -> Self {
        let mut module = Module::default();
        module.expressions.reserve(USUAL_EXPRESSIONS * (preshader.instructions.len() + 1));
        module.variables.reserve(preshader.inputs.len() + USUAL_OUTPUTS + 1);
        let mut array = |name, count, space| {
            let variable = module.add_variable(name, Type::array(Numeric::FLOAT4, count), space);
            module.load(variable)
        };
        let used = preshader.inputs.iter().filter(|entry| entry.registers.count > 0);
        let mut inputs: Vec<_> = used
            .map(|entry| {
                let space = Space::Uniform { registers: entry.registers, majority: Majority::Row };
                (entry.registers, array(entry.name.clone(), entry.registers.count, space))
            })
            .collect();
        inputs.sort_by_key(|(registers, _)| registers.start);
        let input_end = inputs.iter().map(|(registers, _)| registers.end()).max().unwrap_or(1);
        let temporary_count = preshader.end_of_writes(File::Temporary).div_ceil(4).max(1);
        let temporaries = array(File::Temporary.prefix().into(), temporary_count, Space::Private);
        let mut lifter = Self {
            preshader,
            module,
            body: Vec::with_capacity(preshader.instructions.len() + 1),
            inputs,
            input_end,
            outputs: BTreeMap::new(),
            texel: BTreeMap::new(),
            temporaries,
            temporary_count,
            literal_array: None,
            input_lookup: None,
        };
        preshader.instructions.iter().for_each(|instruction| lifter.instruction(instruction));
        lifter
    }

    fn finish(mut self, numbers: Vec<Expr>) -> (Module, Handle<Function>) {
        let result = match numbers[..] {
            [] => self.module.float(0.0),
            [only] => only,
            _ => {
                let ty = Type::array(Numeric::FLOAT, numbers.len() as u32);
                self.module.add(ExpressionKind::Compose(numbers), ty)
            }
        };
        self.body.push(Statement::Return(Some(result)));
        let result = Some(self.module.ty(result).clone());
        let entry = Function { name: "preshader".into(), arguments: Vec::new(), result, body: self.body };
        let entry = self.module.functions.push(entry);
        (self.module, entry)
    }

    /// Makes a store for each register that the instruction writes.
    fn instruction(&mut self, instruction: &Instruction) {
        let mut sources = smallvec::SmallVec::<[Expr; 8]>::new();
        for (done, len) in by_register(instruction.destination, instruction.result_width()) {
            let width = if instruction.opcode.reduces() { instruction.width } else { len };
            sources.clear();
            for (position, &source) in instruction.sources.iter().enumerate() {
                sources.push(if instruction.source_width(position) == 1 {
                    let scalar = self.source(source, 1);
                    self.module.splat(scalar, Numeric::floats(width as u8).shape)
                } else {
                    self.source(Source { first: source.first.advanced(done), ..source }, width)
                });
            }
            let value = compute(&mut self.module, instruction.opcode, &sources);
            let destination = instruction.destination.advanced(done);
            if let Place { file: file @ File::Output(set), offset } = destination {
                self.outputs.entry((set, offset / 4)).or_insert_with(|| {
                    let name = format!("{}{}", file.prefix(), offset / 4);
                    let variable = self.module.add_variable(name, Numeric::FLOAT4, Space::Private);
                    self.module.load(variable)
                });
            }
            let place = self.read(destination, len);
            self.body.push(Statement::Store { place, value });
        }
    }

    /// Up to four numbers, which may run on into the next register.
    fn source(&mut self, Source { first, index }: Source, width: u32) -> Expr {
        if index.is_none() && first.offset % 4 + width <= 4 {
            return self.read(first, width);
        }
        let parts = by_register(first, width).map(|(done, len)| match index {
            None => self.read(first.advanced(done), len),
            Some(index) => self.read_indexed(first.advanced(done), index, len),
        });
        let parts: Vec<_> = parts.collect();
        self.module.vector(parts)
    }

    /// Numbers of one register. What nothing fills is zero.
    fn read(&mut self, Place { file, offset }: Place, len: u32) -> Expr {
        let number = offset / 4;
        let register = match file {
            File::Literal => {
                let values: [_; 4] = std::array::from_fn(|each| self.preshader.literal(offset + each as u32));
                return self.module.floats(&values[..len as usize]);
            }
            File::Input => {
                let before = self.inputs.partition_point(|(registers, _)| registers.start <= number);
                let input = self.inputs[..before].last().filter(|(registers, _)| number < registers.end());
                input.map(|&(registers, array)| self.module.element(array, number - registers.start))
            }
            File::Texel => self.texel_register(number),
            File::Output(set) => self.outputs.get(&(set, number)).copied(),
            File::Temporary => {
                (number < self.temporary_count).then(|| self.module.element(self.temporaries, number))
            }
        };
        match register {
            Some(register) => self.module.swizzle(register, components(offset, len)),
            None => self.module.filled(0.0, Numeric::floats(len as u8)),
        }
    }

    fn texel_register(&mut self, number: u32) -> Option<Expr> {
        let (name, space) = match number {
            TEXEL_POSITION => ("position", Space::PixelPosition),
            TEXEL_SIZE => {
                ("size", Space::Input { semantic: Semantic::new(Usage::PointSize, 0), centroid: false })
            }
            _ => return None,
        };
        Some(*self.texel.entry(number).or_insert_with(|| {
            let variable = self.module.add_variable(name, Numeric::FLOAT4, space);
            self.module.load(variable)
        }))
    }

    /// An index out of range wraps: inputs at a power of two, the other files at their size.
    fn read_indexed(&mut self, first: Place, index: Place, len: u32) -> Expr {
        let index = self.read(index, 1);
        let (file, wrap) = match first.file {
            File::Input => (None, self.input_end.next_power_of_two()),
            File::Literal => (Some(self.literal_array()), self.literal_count()),
            _ => (Some(self.temporaries), self.temporary_count),
        };
        let module = &mut self.module;
        let rounded = module.math(MathFunction::Round, [index]);
        let mut number = module.convert(rounded, Scalar::Int);
        for (op, operand) in [
            (BinaryOp::Add, first.offset as i32 / 4),
            (BinaryOp::Remainder, INDEX_WRAP),
            (BinaryOp::Add, INDEX_WRAP),
            (BinaryOp::Remainder, INDEX_WRAP),
            (BinaryOp::Remainder, wrap as i32),
        ] {
            let operand = module.int(operand);
            number = module.binary(op, number, operand);
        }
        let register = match file {
            Some(array) => module.index(array, number),
            None => {
                let call = ExpressionKind::Call { function: self.input_lookup(), arguments: vec![number] };
                self.module.add(call, Numeric::FLOAT4)
            }
        };
        self.module.swizzle(register, components(first.offset, len))
    }

    fn literal_count(&self) -> u32 {
        self.preshader.literals.len().div_ceil(4).max(1) as u32
    }

    fn literal_array(&mut self) -> Expr {
        let count = self.literal_count();
        *self.literal_array.get_or_insert_with(|| {
            let values: Vec<_> = (0..4 * count).map(|offset| self.preshader.literal(offset)).collect();
            let (ty, space) =
                (Type::array(Numeric::FLOAT4, count), Space::Constant(Constant::from_slice(&values)));
            let variable = self.module.add_variable("literals", ty, space);
            self.module.load(variable)
        })
    }

    /// A function from a register's number to its value: that of the input that lies there, or zero.
    fn input_lookup(&mut self) -> Handle<Function> {
        let module = &mut self.module;
        *self.input_lookup.get_or_insert_with(|| {
            let variable: Handle<Variable> = module.add_variable("number", Numeric::INT, Space::Local);
            let number = module.load(variable);
            let mut body = Block::new();
            for &(registers, array) in &self.inputs {
                let [start, end] = [registers.start, registers.end()].map(|bound| module.int(bound as i32));
                let above = module.binary(BinaryOp::GreaterEqual, number, start);
                let below = module.binary(BinaryOp::Less, number, end);
                let condition = module.binary(BinaryOp::And, above, below);
                let position = module.binary(BinaryOp::Subtract, number, start);
                let accept = vec![Statement::Return(Some(module.index(array, position)))];
                body.push(Statement::If { condition, accept, reject: Block::new(), hint: Hint::None });
            }
            body.push(Statement::Return(Some(module.filled(0.0, Numeric::FLOAT4))));
            module.functions.push(Function {
                name: "input_register".into(),
                arguments: vec![Argument { variable, direction: Direction::In }],
                result: Some(Numeric::FLOAT4.into()),
                body,
            })
        })
    }
}

/// Cuts a run of numbers where registers end. Gives how many come before each part, and its length.
fn by_register(first: Place, width: u32) -> impl Iterator<Item = (u32, u32)> {
    let room = move |done: u32| (4 - (first.offset + done) % 4).min(width - done);
    std::iter::successors(Some((0, room(0))), move |&(done, len)| {
        (done + len < width).then(|| (done + len, room(done + len)))
    })
}

fn components(offset: u32, len: u32) -> impl Iterator<Item = u8> {
    (offset..offset + len).map(|each| (each % 4) as u8)
}

/// All the sources have one type.
fn compute(module: &mut Module, opcode: Opcode, sources: &[Expr]) -> Expr {
    let (a, ty) = (sources[0], module.numeric(sources[0]));
    let against_zero = |module: &mut Module, op| {
        let zero = module.filled(0.0, ty);
        (module.binary(op, a, zero), zero)
    };
    match opcode {
        Opcode::Mov => a,
        Opcode::Neg => module.unary(UnaryOp::Negate, a),
        // Either is infinite at 0.
        Opcode::Rcp | Opcode::Rsq => {
            let divisor = if opcode == Opcode::Rsq { module.math(MathFunction::Sqrt, sources) } else { a };
            let one = module.filled(1.0, ty);
            module.binary(BinaryOp::Divide, one, divisor)
        }
        Opcode::Log => {
            let (is_zero, zero) = against_zero(module, BinaryOp::Equal);
            let logarithm = module.math(MathFunction::Log2, sources);
            module.select(is_zero, zero, logarithm)
        }
        Opcode::Frc => module.math(MathFunction::Frac, sources),
        Opcode::Exp => module.math(MathFunction::Exp2, sources),
        Opcode::Sin => module.math(MathFunction::Sin, sources),
        Opcode::Cos => module.math(MathFunction::Cos, sources),
        Opcode::Asin | Opcode::Acos => {
            let angle = module
                .math(if opcode == Opcode::Asin { MathFunction::Asin } else { MathFunction::Acos }, sources);
            let (magnitude, one) = (module.math(MathFunction::Abs, sources), module.filled(1.0, ty));
            let (is_outside, nothing) =
                (module.binary(BinaryOp::Greater, magnitude, one), module.filled(f64::NAN, ty));
            module.select(is_outside, nothing, angle)
        }
        Opcode::Atan => module.math(MathFunction::Atan, sources),
        Opcode::Min => module.math(MathFunction::Min, sources),
        Opcode::Max => module.math(MathFunction::Max, sources),
        Opcode::Atan2 => module.math(MathFunction::Atan2, sources),
        Opcode::Dot => module.math(MathFunction::Dot, sources),
        Opcode::Noise => module.math(MathFunction::Noise, [a]),
        Opcode::Add => module.binary(BinaryOp::Add, a, sources[1]),
        Opcode::Mul => module.binary(BinaryOp::Multiply, a, sources[1]),
        Opcode::Lt | Opcode::Ge => {
            let op = if opcode == Opcode::Lt { BinaryOp::Less } else { BinaryOp::GreaterEqual };
            let holds = module.binary(op, a, sources[1]);
            module.convert(holds, Scalar::Float)
        }
        // Direct3D 9 gives zero whatever the operands. Its compiler divides with `rcp` and `mul`.
        Opcode::Div => module.filled(0.0, ty),
        Opcode::Cmp | Opcode::Movc => {
            let op = if opcode == Opcode::Cmp { BinaryOp::GreaterEqual } else { BinaryOp::NotEqual };
            let (condition, _) = against_zero(module, op);
            module.select(condition, sources[1], sources[2])
        }
        Opcode::DotSwizzle => {
            let (left, right) = sources.split_at(sources.len() / 2);
            let first = module.binary(BinaryOp::Multiply, a, right[0]);
            left.iter().zip(right).skip(1).fold(first, |sum, (&left, &right)| {
                let product = module.binary(BinaryOp::Multiply, left, right);
                module.binary(BinaryOp::Add, sum, product)
            })
        }
    }
}
