//! What a constant register holds, in terms of parameters.

use fx_parser::ir::{
    Argument, BinaryOp, ConstantEntry, Direction, Expr, ExpressionKind, Function, Handle, Hint, Majority,
    MathFunction, Module, Numeric, RegisterSet, Registers, Space, Statement, Type,
};

use super::named::Copier;

/// One number of a register.
#[derive(Clone, Copy)]
pub(super) enum Lane {
    Number(f64),
    /// A component of a scalar or vector.
    Of(Expr, u8),
}

impl Lane {
    pub fn of(module: &Module, scalar: Expr) -> Self {
        Self::all(module, scalar)[0]
    }

    /// The components of a scalar or vector, traced to where they come from.
    pub fn all(module: &Module, vector: Expr) -> Vec<Self> {
        let lanes = 0..module.numeric(vector).shape.columns();
        match module.kind(vector) {
            ExpressionKind::Constant(constant) => {
                lanes.map(|lane| Self::Number(constant.get(lane.into()))).collect()
            }
            ExpressionKind::Compose(parts) => {
                parts.iter().flat_map(|&part| Self::all(module, part)).collect()
            }
            ExpressionKind::Swizzle { base, pattern } => {
                let whole = Self::all(module, *base);
                pattern.components().iter().map(|&component| whole[usize::from(component)]).collect()
            }
            _ => lanes.map(|lane| Self::Of(vector, lane)).collect(),
        }
    }

    /// The shortest expression of type `ty` that has these components. Those that are missing are zero.
    pub fn join(module: &mut Module, lanes: &[Self], ty: Numeric) -> Expr {
        let padded = lanes.iter().copied().chain(std::iter::repeat(Self::Number(0.0)));
        let lanes: Vec<_> = padded.take(ty.shape.columns().into()).collect();
        let runs = lanes.chunk_by(
            |a, b| matches!((a, b), (Self::Of(a, _), Self::Of(b, _)) if super::tidy::same(module, *a, *b)),
        );
        let runs: Vec<_> = runs.collect();
        let part = |run: &[Self]| match run[0] {
            Self::Number(number) => module.filled(ty.kind().convert(number), Numeric::row(ty.scalar, 1)),
            Self::Of(base, _) => {
                let components =
                    run.iter().map(|lane| if let Self::Of(_, component) = lane { *component } else { 0 });
                let picked = module.swizzle(base, components);
                module.convert(picked, ty.scalar)
            }
        };
        let parts: Vec<_> = runs.into_iter().map(part).collect();
        module.vector(parts)
    }
}

/// A part of a parameter, with the program's view of it, which says how its matrices lie.
#[derive(Clone, Copy)]
struct Part<'a> {
    value: Expr,
    view: &'a Type,
    majority: Majority,
    set: RegisterSet,
}

impl Part<'_> {
    /// How many registers a value of type `ty` takes in this view.
    fn size(&self, ty: &Type) -> u32 {
        match ty {
            Type::Array(array) => self.size(&array.element).saturating_mul(array.len),
            Type::Struct(_) => self.view.innermost().register_count(self.majority, self.set),
            _ => ty.register_count(self.majority, self.set),
        }
    }

    /// The numbers in one of its registers.
    fn register(self, module: &mut Module, mut register: u32) -> Vec<Lane> {
        let ty = module.ty(self.value).clone();
        match &ty {
            _ if register >= self.size(&ty) => Vec::new(),
            Type::Array(array) => {
                let stride = self.size(&array.element);
                Self { value: module.element(self.value, register / stride), ..self }
                    .register(module, register % stride)
            }
            &Type::Numeric(numeric) => self.numeric_register(module, numeric, register),
            _ => {
                for (index, view) in
                    self.view.innermost().members().iter().enumerate().take(ty.members().len())
                {
                    let value = module.member(self.value, index);
                    let field = Part { value, view: &view.ty, majority: view.majority, set: self.set };
                    match register.checked_sub(field.size(module.ty(value))) {
                        Some(rest) => register = rest,
                        None => return field.register(module, register),
                    }
                }
                Vec::new()
            }
        }
    }

    fn numeric_register(mut self, module: &mut Module, mut ty: Numeric, register: u32) -> Vec<Lane> {
        if ty.is_full_matrix() && self.majority == Majority::Column {
            (self.value, self.majority) = (module.math(MathFunction::Transpose, [self.value]), Majority::Row);
            ty = module.numeric(self.value);
        }
        // An int register is a loop's count, start and step, so a lone count gets a step of 1.
        let mut lanes = [0.0, 0.0, f64::from(self.set == RegisterSet::Int), 0.0].map(Lane::Number);
        for row in 0..ty.shape.rows() {
            let vector =
                if ty.shape.is_matrix() { module.element(self.value, row.into()) } else { self.value };
            for column in 0..ty.shape.columns() {
                let lane = ty.lane(row, column, self.majority, self.set);
                if lane.register == register {
                    lanes[usize::from(lane.component)] = Lane::Of(vector, column);
                }
            }
        }
        lanes.into()
    }
}

impl<'a> Copier<'a> {
    fn entry(&self, set: RegisterSet, register: u32) -> Option<&'a ConstantEntry> {
        let holds = |run: Registers| run.set == set && (run.start..run.end()).contains(&register);
        self.from.constants.iter().find(|entry| holds(entry.registers))
    }

    fn part(&mut self, entry: &'a ConstantEntry) -> Option<Part<'a>> {
        Some(Part {
            value: self.parameter(entry)?,
            view: &entry.ty,
            majority: entry.majority,
            set: entry.registers.set,
        })
    }

    /// A register as a value of type `ty`, if the effect fills it.
    fn register(&mut self, set: RegisterSet, register: u32, ty: Numeric) -> Option<Expr> {
        let lanes = match self.computed.get(&(set, register)) {
            Some(lanes) => lanes.clone(),
            None => {
                let entry = self.entry(set, register)?;
                self.part(entry)?.register(self.to, register - entry.registers.start)
            }
        };
        Some(Lane::join(self.to, &lanes, ty))
    }

    /// One register, or an array of float registers, if the effect fills any.
    pub fn whole_registers(&mut self, run: Registers, ty: &Type) -> Option<Expr> {
        if let Some(ty) = ty.numeric() {
            return self.register(run.set, run.start, ty);
        }
        let mut all: Vec<_> =
            (run.start..run.end()).map(|it| self.register(run.set, it, Numeric::FLOAT4)).collect();
        all.truncate(all.iter().rposition(Option::is_some)? + 2);
        let zero = self.to.filled(0.0, Numeric::FLOAT4);
        let ty = Type::array(Numeric::FLOAT4, all.len() as u32);
        Some(self.to.add(ExpressionKind::Compose(all.into_iter().map(|it| it.unwrap_or(zero)).collect()), ty))
    }

    /// The register at `index` in a run, if it is known which parameter that lies in.
    pub fn indexed_register(&mut self, run: Registers, index: Expr) -> Option<Expr> {
        let from = &self.from.module;
        if let Some(index) = from.as_constant(index) {
            return self.register(run.set, run.start.saturating_add(index.get(0) as u32), Numeric::FLOAT4);
        }
        // A compiler counts from a register of the parameter that it indexes, and stays within that.
        let (address, base) = match *from.kind(index) {
            ExpressionKind::Binary { op: BinaryOp::Add, left, right }
                if from.as_constant(right).is_some() =>
            {
                (left, from.as_constant(right)?.get(0) as u32)
            }
            // This is a function that looks in the whole file.
            ExpressionKind::Variable(it)
                if from.functions.as_slice().iter().any(|f| f.arguments.iter().any(|a| a.variable == it)) =>
            {
                return None;
            }
            _ => (index, 0),
        };
        let base = run.start.saturating_add(base);
        let entry = self.entry(run.set, base)?;
        let (part, mut index) = (self.part(entry)?, self.expression(address));
        if base > entry.registers.start {
            let offset = self.to.int((base - entry.registers.start) as i32);
            index = self.to.binary(BinaryOp::Add, index, offset);
        }
        if let Type::Array(array) = self.to.ty(part.value)
            && part.size(&array.element) == 1
        {
            let lanes = Part { value: self.to.index(part.value, index), ..part }.register(self.to, 0);
            return Some(Lane::join(self.to, &lanes, Numeric::FLOAT4));
        }
        let function =
            *self.accessors.entry(entry.registers.start).or_insert_with(|| accessor(self.to, entry, part));
        Some(self.to.add(ExpressionKind::Call { function, arguments: vec![index] }, Numeric::FLOAT4))
    }
}

/// A function that gives a parameter's register by its number, counted from the first.
fn accessor(module: &mut Module, entry: &ConstantEntry, mut part: Part<'_>) -> Handle<Function> {
    let variable = module.add_variable("index", Numeric::INT, Space::Local);
    let (mut index, mut body) = (module.load(variable), Vec::new());
    if let Type::Array(array) = module.ty(part.value).clone() {
        let stride = module.int(part.size(&array.element) as i32);
        let position = module.binary(BinaryOp::Divide, index, stride);
        (part.value, index) =
            (module.index(part.value, position), module.binary(BinaryOp::Remainder, index, stride));
    }
    let mut count = part.size(module.ty(part.value)).clamp(1, entry.registers.count);
    if module.ty(part.value).numeric().is_some_and(Numeric::is_full_matrix) {
        if part.majority == Majority::Column {
            part.value = module.math(MathFunction::Transpose, [part.value]);
        }
        (part.value, count) = (module.index(part.value, index), 1);
    }
    for register in 0..count {
        let lanes = part.register(module, register);
        let give = Statement::Return(Some(Lane::join(module, &lanes, Numeric::FLOAT4)));
        let number = module.int(register as i32);
        let condition = module.binary(BinaryOp::Equal, index, number);
        body.push(match register + 1 == count {
            true => give,
            false => Statement::If { condition, accept: vec![give], reject: Vec::new(), hint: Hint::None },
        });
    }
    module.functions.push(Function {
        name: format!("{}_register", entry.name).into(),
        arguments: vec![Argument { variable, direction: Direction::In }],
        result: Some(Numeric::FLOAT4.into()),
        body,
    })
}
