//! The most steps that a texture shader can take for any texel, found before it is run for one.
//!
//! The function is followed once with the texel unknown. A branch that the texel decides is taken both
//! ways, and a loop goes round until something that is known ends it.

use fx_parser::eval::{Constants, Evaluator};
use fx_parser::ir::{
    BinaryOp, Constant, Direction, Expr, ExpressionKind, Function, Handle, Loop, Module, Program, Space,
    Statement, Type, UnaryOp, Variable,
};
use rustc_hash::FxHashMap;

/// What the survey itself may take. It counts the steps too, so no texel of more is vouched for.
pub(super) const MAX_WORK: usize = 1 << 20;
/// Under the evaluator's limit on nested blocks and calls, so that what passes here passes there.
const MAX_DEPTH: usize = 192;
/// What the evaluator spends on an operation at most, besides a step for each number.
const OPERATION_STEPS: usize = 3;

/// An upper bound on [`Evaluator::steps`] for a valid program, if one is found within [`MAX_WORK`].
pub(super) fn most_steps(program: &Program, constants: Constants<'_>) -> Option<usize> {
    let module = &program.module;
    let mut survey = Survey {
        module,
        constants,
        scratch: program.clone(),
        evaluator: Evaluator::default(),
        here: Some(Known::default()),
        broken: None,
        continued: None,
        returned: None,
        steps: 0,
        work: 0,
        depth: 0,
    };
    // A run gives each variable its room once.
    let mut variables = module.variables.as_slice().iter();
    variables.try_for_each(|variable| survey.count(1 + moving(&variable.ty))).ok()?;
    survey.call(program.entry, &[]).ok()?;
    Some(survey.steps)
}

/// The variables that hold the same for every texel.
type Known = FxHashMap<Handle<Variable>, Constant>;

/// What is known on all the paths that lead to a point; `None` if none does.
type Paths = Option<Known>;

/// The survey has reached one of its limits.
struct GaveUp;

type Outcome<T = ()> = Result<T, GaveUp>;

struct Survey<'a> {
    module: &'a Module,
    constants: Constants<'a>,
    /// A copy that is rewritten to return one expression, with the known variables as constants.
    scratch: Program,
    evaluator: Evaluator,
    here: Paths,
    /// Those that have left the innermost loop, its body, and the innermost function.
    broken: Paths,
    continued: Paths,
    returned: Paths,
    steps: usize,
    work: usize,
    depth: usize,
}

impl Survey<'_> {
    fn count(&mut self, steps: usize) -> Outcome {
        self.steps = self.steps.saturating_add(steps);
        self.spend(steps)
    }

    fn spend(&mut self, work: usize) -> Outcome {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK { Err(GaveUp) } else { Ok(()) }
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MAX_DEPTH {
            return Err(GaveUp);
        }
        self.depth += 1;
        let outcome = inner(self);
        self.depth -= 1;
        outcome
    }

    fn call(&mut self, function: Handle<Function>, arguments: &[Expr]) -> Outcome {
        let module = self.module;
        let function = &module.functions[function];
        self.nested(|this| {
            let mut values = Vec::new();
            for (argument, &value) in function.arguments.iter().zip(arguments) {
                this.expression(value)?;
                values.push(if argument.direction == Direction::Out { None } else { this.value(value)? });
            }
            function.arguments.iter().zip(values).for_each(|(it, value)| this.assign(it.variable, value));
            let outer = this.returned.take();
            this.block(&function.body)?;
            let returned = std::mem::replace(&mut this.returned, outer);
            this.here = join(this.here.take(), returned);
            for (argument, &place) in function.arguments.iter().zip(arguments) {
                if argument.direction != Direction::In {
                    this.expression(place)?;
                    this.store(place, None);
                }
            }
            this.count(function.result.as_ref().map_or(0, moving))
        })
    }

    fn block(&mut self, block: &[Statement]) -> Outcome {
        self.nested(|this| {
            for statement in block {
                if this.here.is_none() {
                    break;
                }
                this.count(1)?;
                this.statement(statement)?;
            }
            Ok(())
        })
    }

    fn statement(&mut self, statement: &Statement) -> Outcome {
        match *statement {
            Statement::Declare { variable, value: None } => {
                self.count(moving(&self.module.variables[variable].ty))?;
                self.assign(variable, Some(Constant::All(0.0)));
            }
            Statement::Declare { variable, value: Some(value) } => {
                self.expression(value)?;
                let value = self.value(value)?;
                self.assign(variable, value);
            }
            Statement::Store { place, value } => {
                self.expression(place)?;
                self.expression(value)?;
                let value = self.value(value)?;
                self.store(place, value);
            }
            Statement::Call { function, ref arguments, result } => {
                self.call(function, arguments)?;
                result.into_iter().for_each(|result| self.assign(result, None));
            }
            Statement::If { condition, ref accept, ref reject, .. } => {
                let rejected = self.branch_off(condition, false)?;
                self.block(accept)?;
                let accepted = std::mem::replace(&mut self.here, rejected);
                self.block(reject)?;
                self.here = join(self.here.take(), accepted);
            }
            Statement::Loop(ref repeat) => self.repeat(repeat)?,
            Statement::Break => self.broken = join(self.broken.take(), self.here.take()),
            Statement::Continue => self.continued = join(self.continued.take(), self.here.take()),
            Statement::Return(value) => {
                value.into_iter().try_for_each(|value| self.expression(value))?;
                self.returned = join(self.returned.take(), self.here.take());
            }
            Statement::Discard => {}
        }
        Ok(())
    }

    fn repeat(&mut self, repeat: &Loop) -> Outcome {
        let outer = (self.broken.take(), self.continued.take());
        while self.here.is_some() {
            self.count(1)?;
            self.break_if(repeat.condition, false)?;
            self.block(&repeat.body)?;
            self.here = join(self.here.take(), self.continued.take());
            self.block(&repeat.step)?;
            self.break_if(repeat.until, true)?;
        }
        self.here = self.broken.take();
        (self.broken, self.continued) = outer;
        Ok(())
    }

    fn break_if(&mut self, condition: Option<Expr>, when: bool) -> Outcome {
        if let Some(condition) = condition {
            let leaving = self.branch_off(condition, when)?;
            self.broken = join(self.broken.take(), leaving);
        }
        Ok(())
    }

    /// Gives the paths on which `condition` can be `when`, and goes on with those on which it can be other.
    fn branch_off(&mut self, condition: Expr, when: bool) -> Outcome<Paths> {
        let Some(known) = self.here.as_ref().map(Known::capacity) else { return Ok(None) };
        self.expression(condition)?;
        Ok(match self.truth(condition)? {
            Some(truth) if truth == when => self.here.take(),
            Some(_) => None,
            None => self.spend(known).map(|()| self.here.clone())?,
        })
    }

    /// A condition can be known where a part of it is not, as `i < 8 && length(z) < 2` is.
    fn truth(&mut self, condition: Expr) -> Outcome<Option<bool>> {
        self.nested(|this| match *this.module.kind(condition) {
            ExpressionKind::Unary { op: UnaryOp::Not, operand } => Ok(this.truth(operand)?.map(|it| !it)),
            ExpressionKind::Binary { op: op @ (BinaryOp::And | BinaryOp::Or), left, right } => {
                let (decisive, sides) = (Some(op == BinaryOp::Or), [this.truth(left)?, this.truth(right)?]);
                Ok(if sides.contains(&decisive) { decisive } else { sides[0].and(sides[1]) })
            }
            _ => Ok(this.value(condition)?.map(|value| value.get(0) != 0.0)),
        })
    }

    /// Counts the steps of an expression, and follows its calls.
    fn expression(&mut self, expr: Expr) -> Outcome {
        use ExpressionKind::{Call, Index, Member, Variable};
        let module = self.module;
        // Of a variable, only the part that is asked for is loaded.
        let mut pending = vec![(expr, true)];
        while let Some((expr, is_whole)) = pending.pop() {
            let kind = module.kind(expr);
            let is_loaded = is_whole || !matches!(kind, Variable(_) | Member { .. } | Index { .. });
            let ty = module.ty(expr);
            self.count(OPERATION_STEPS + if is_loaded { moving(ty) } else { fields(ty) })?;
            match *kind {
                Call { function, ref arguments } => self.call(function, arguments)?,
                Member { base, .. } => pending.push((base, false)),
                Index { base, index } => pending.extend([(base, false), (index, true)]),
                _ => kind.for_each_operand(|operand| pending.push((operand, true))),
            }
        }
        Ok(())
    }

    /// What an expression gives for every texel, if that is plain to see.
    fn value(&mut self, expr: Expr) -> Outcome<Option<Constant>> {
        let (module, mut pending) = (self.module, vec![expr]);
        while let Some(part) = pending.pop() {
            self.spend(1)?;
            match *module.kind(part) {
                ExpressionKind::Variable(variable) => {
                    if !matches!(module.variables[variable].space, Space::Constant(_) | Space::Uniform { .. })
                    {
                        let value = self.here.as_ref().and_then(|known| known.get(&variable));
                        let Some(value) = value else { return Ok(None) };
                        self.scratch.module.variables[variable].space = Space::Constant(value.clone());
                    }
                }
                ExpressionKind::Call { .. } | ExpressionKind::Sample(_) => return Ok(None),
                ref kind => kind.for_each_operand(|operand| pending.push(operand)),
            }
        }
        self.scratch.module.functions[self.scratch.entry].body = vec![Statement::Return(Some(expr))];
        let value = self.evaluator.run(&self.scratch, &self.constants, &mut ()).map(Constant::from_slice);
        // A run also glances at every variable, for outputs.
        self.spend(self.evaluator.steps() + module.variables.len() / 8)?;
        value.map(Some).map_err(|_| GaveUp)
    }

    /// A store to a part of a variable makes all of it unknown.
    fn store(&mut self, place: Expr, value: Option<Constant>) {
        let is_whole = matches!(self.module.kind(place), ExpressionKind::Variable(_));
        if let Some(variable) = self.module.root_variable(place) {
            self.assign(variable, value.filter(|_| is_whole));
        }
    }

    /// Arrays and structs are not followed, which keeps what is known cheap to copy.
    fn assign(&mut self, variable: Handle<Variable>, value: Option<Constant>) {
        let Some(known) = &mut self.here else { return };
        match value.filter(|_| self.module.variables[variable].ty.numeric().is_some()) {
            Some(value) => known.insert(variable, value),
            None => known.remove(&variable),
        };
    }
}

/// The steps of loading or storing a value.
fn moving(ty: &Type) -> usize {
    ty.components().saturating_add(fields(ty))
}

/// The fields and dimensions that the evaluator looks through for a type's size, at under a step each.
fn fields(ty: &Type) -> usize {
    match ty {
        Type::Array(array) => 1 + fields(&array.element),
        _ => ty.members().iter().map(|member| 1 + fields(&member.ty)).sum(),
    }
}

/// What holds whichever way one came.
fn join(one: Paths, other: Paths) -> Paths {
    match (one, other) {
        (Some(mut one), Some(other)) => {
            one.retain(|variable, value| other.get(variable).is_some_and(|other| is_same(value, other)));
            Some(one)
        }
        (one, other) => one.or(other),
    }
}

/// By their bits, since a division tells -0 from 0.
fn is_same(one: &Constant, other: &Constant) -> bool {
    let bits = |constant: &Constant| Vec::<u64>::from(constant.clone());
    bits(one) == bits(other)
}

#[cfg(test)]
mod tests {
    use fx_parser::eval::Host;
    use fx_parser::{CompileOptions, FunctionCompiler};

    use super::*;

    struct At(f32);

    impl Host for At {
        fn pixel_position(&mut self) -> [f32; 4] {
            [self.0; 4]
        }
    }

    /// The bound, and the most steps of some texels.
    fn steps(body: &str) -> (Option<usize>, impl FnOnce() -> usize) {
        let source = format!(
            "int Rounds; static const float Table[4] = {{1, 2, 3, 4}}; static int Count;
            float Sum(float x, int n) {{ for (int i = 0; i < n; i++) {{ if (x > 9) return x; x += noise(x); }} return x; }}
            struct Row {{ float a, b, c, d, e, f, g, h; }}; struct Wide {{ Row a, b, c, d, e, f, g, h; }};
            void Raise(inout int n, float x) {{ n += x; }}
            void Tally(float x) {{ if (x > 0.5) Count = 50; }}
            float4 Fill(float2 at : POSITION) : COLOR {{ float x = at.x; int i, n = 2; {body} return x; }}"
        );
        let compiler = FunctionCompiler::new(source.as_bytes(), "a.fx", &CompileOptions::new()).unwrap();
        let program = compiler.compile_texture_shader("Fill").unwrap().into_function().code;
        let constants = Constants { floats: &[[20.0; 4]], ..Constants::default() };
        let bound = most_steps(&program, constants);
        let run = move |at: u8| {
            let mut evaluator = Evaluator::default();
            evaluator.run(&program, &constants, &mut At(f32::from(at) / 8.0)).unwrap();
            evaluator.steps()
        };
        (bound, move || (0..=8).map(run).max().unwrap())
    }

    #[test]
    fn the_bound_is_above_the_costliest_texel_and_near_it() {
        for body in [
            "",
            "for (i = 0; i < Rounds; i++) x += Table[i % 4] * sin(x);",
            "for (float f = 1; f < pow(2, Rounds); f *= 2) x += noise(at * f) / f;",
            "for (i = 0; i < 64 && x < 4; i++) x = x * x + 0.1;",
            "for (i = 0; !(x > 4 || i == 64); i++) x = x * x + 0.1;",
            "for (i = 0; i < 9; i++) { if (x > 5) break; x *= 2; } for (i = 0; i < 9; i++) x = sin(x);",
            "i = 0; do { if (x > 5) continue; x = sin(x); } while (++i < 30);",
            "i = 0; while (true) { if (i++ > 30) break; x = sin(x); }",
            "Wide w = (Wide)x; for (i = 0; i < 200; i++) w.a.b += w.h.h; x = w.a.b;",
            "if (x == 1) for (i = 0; i < 500; i++) x = sin(x);",
            "x = x == 1 ? Sum(x, 100) : Sum(Sum(x, 1), n);",
        ] {
            let (bound, taken) = steps(body);
            let (bound, taken) = (bound.expect(body), taken());
            assert!((taken..4 * taken).contains(&bound), "{bound} for {taken} in `{body}`");
        }
    }

    #[test]
    fn a_loop_that_only_the_texel_ends_has_no_bound() {
        for body in [
            "while (x > 0.1) x /= 2;",
            "if (x == 1) n = 1000; x = Sum(x, n);",
            "Raise(n, x); x = Sum(x, n);",
            "Tally(x); x = Sum(x, Count);",
            "int2 m = 2; m.y = x; x = Sum(x, m.y);",
            "for (i = 0; i < 9; i++) if (x > i) break; x = Sum(x, 1000 / i);",
            "for (i = 0; i < 9; i++) { if (x == 1) i--; x = sin(x); }",
        ] {
            assert_eq!(steps(body).0, None, "{body}");
        }
    }
}
