//! Calls: choosing among overloads, and passing arguments in and out.

use super::convert::converts;
use super::emit::Operand;
use super::expression::Place;
use super::function::FormalParameter;
use super::{Failed, Lowered, Lowerer, intrinsic};
use crate::diagnostic::Code;
use crate::front::source::Span;
use crate::front::syntax::ast;
use crate::ir::{Direction, Expr, ExpressionKind, Function, Handle, Scalar, Space, Statement, Type};

/// How far arguments are from an overload's types. Earlier fields outweigh all later ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    /// Arguments that are wider than what comes out into them.
    outputs_spread: usize,
    cut_down: usize,
    kinds_changed: usize,
    narrowed: usize,
    widened: usize,
    spread: usize,
    /// Breaks ties for an int that could become a `half` or a `float`.
    unusual_targets: usize,
}

impl Distance {
    fn add(&mut self, from: &Type, to: &Type) {
        let Some((from, to)) = from.numeric().zip(to.numeric()) else {
            self.widened += usize::from(from != to);
            return;
        };
        let (had, has) = (from.shape.components(), to.shape.components());
        self.cut_down += usize::from(had > has);
        self.spread += usize::from(had < has);
        if from.kind() != to.kind() {
            self.kinds_changed += 1;
            self.unusual_targets += usize::from(!matches!(to.scalar, Scalar::Float | Scalar::Int));
        } else {
            self.narrowed += usize::from(from.scalar > to.scalar);
            self.widened += usize::from(from.scalar < to.scalar);
        }
    }
}

impl<'a> Lowerer<'a> {
    /// A call's value, unless it is `void`.
    pub(super) fn call(
        &mut self,
        path: &ast::Path,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Lowered<Option<Expr>> {
        let name = self.text(path.name.symbol);
        let intrinsic = intrinsic::find(name).filter(|_| path.qualifiers().is_empty());
        let Some(overloads) = self.scopes.overloads(path) else {
            let Some(intrinsic) = intrinsic else { return Err(self.unknown_function(path)) };
            let (operands, places) = self.call_operands(arguments, |index| intrinsic.writes(index))?;
            return self.intrinsic(intrinsic, name, &operands, &places, span);
        };
        let (candidates, poisoned) = (overloads.functions.clone(), overloads.poisoned);
        let may_write: Vec<bool> = (0..arguments.len())
            .map(|index| {
                let writes = |parameter: &FormalParameter| parameter.direction != Direction::In;
                let mut formals =
                    candidates.iter().filter_map(|each| self.signatures[each.index()].parameters.get(index));
                formals.any(writes) || intrinsic.is_some_and(|intrinsic| intrinsic.writes(index))
            })
            .collect();
        let (operands, places) = self.call_operands(arguments, |index| may_write[index])?;
        // An overload of the author's hides the intrinsic, unless it would give less than is asked for.
        let chosen = self.choose_overload(&candidates, &operands, name, span)?;
        match (chosen.filter(|(distance, _)| intrinsic.is_none() || distance.outputs_spread == 0), intrinsic)
        {
            (Some((_, function)), _) => {
                self.warn_if_sign_decides(function, &candidates, arguments, span);
                self.call_function(function, &operands, &places)
            }
            (None, Some(intrinsic)) => self.intrinsic(intrinsic, name, &operands, &places, span),
            (None, None) if poisoned => Err(Failed),
            (None, None) => Err(self.no_overload(&candidates, &operands, name, span)),
        }
    }

    pub(super) fn unknown_function(&mut self, path: &ast::Path) -> Failed {
        let known: Vec<_> = self.scopes.function_names().map(|name| self.text(name)).collect();
        let known = known.into_iter().chain(intrinsic::names().map(|name| -> &str { name }));
        self.unknown(path.name.span, "function", self.text(path.name.symbol), known)
    }

    /// The arguments' values, and the place of each that may be written and has one.
    fn call_operands(
        &mut self,
        arguments: &'a [ast::Expr],
        may_write: impl Fn(usize) -> bool,
    ) -> Lowered<(Vec<Operand>, Vec<Option<Place>>)> {
        if !(0..arguments.len()).any(&may_write) {
            return Ok((self.operands(arguments)?, Vec::new()));
        }
        let mut places = Vec::new();
        let operands = self.operands_with(arguments, |this, argument| {
            let place =
                (may_write(places.len()) && this.names_a_place(argument)).then(|| this.place(argument));
            places.push(place.clone().and_then(Result::ok));
            match place {
                Some(place) => this.read(&place?, argument.span),
                None => this.value(argument),
            }
        })?;
        Ok((operands, places))
    }

    fn choose_overload(
        &mut self,
        candidates: &[Handle<Function>],
        operands: &[Operand],
        name: &str,
        span: Span,
    ) -> Lowered<Option<(Distance, Handle<Function>)>> {
        let mut ranked: Vec<_> = candidates
            .iter()
            .filter_map(|&function| Some((self.distance(function, operands)?, function)))
            .collect();
        ranked.sort_unstable();
        match ranked[..] {
            [(best, first), (next, second), ..] if best == next => {
                let spans = [first, second].map(|function| self.function_span(function));
                let draft =
                    self.report.error(span, format!("two overloads of `{name}` fit this call equally well"));
                for span in spans.into_iter().flatten() {
                    draft.label(span, "this one fits");
                }
                Err(Failed)
            }
            _ => Ok(ranked.first().copied()),
        }
    }

    /// To fxc an integer literal has no sign, so it cannot choose between `int` and `uint`.
    fn warn_if_sign_decides(
        &mut self,
        chosen: Handle<Function>,
        candidates: &[Handle<Function>],
        arguments: &[ast::Expr],
        span: Span,
    ) {
        let types = |function: Handle<Function>| {
            self.signatures[function.index()].parameters.iter().map(|each| &each.declared.ty)
        };
        let is_literal = |at: usize| {
            arguments
                .get(at)
                .is_some_and(|it| matches!(it.kind, ast::ExprKind::Literal(ast::Literal::Int(_))))
        };
        let fits_too = |&rival: &Handle<Function>| {
            let mut pairs = types(chosen).zip(types(rival)).enumerate();
            rival != chosen
                && types(rival).len() == types(chosen).len()
                && pairs.all(|(at, (ours, theirs))| {
                    let unsigned = ours
                        .numeric()
                        .filter(|it| it.scalar == Scalar::Int)
                        .map(|it| it.with_scalar(Scalar::Uint));
                    ours == theirs || is_literal(at) && unsigned.is_some() && theirs.numeric() == unsigned
                })
        };
        if let Some(rival) =
            candidates.iter().copied().find(fits_too).and_then(|rival| self.function_span(rival))
        {
            self.report
                .coded(
                    Code::AmbiguousCall,
                    span,
                    "an integer literal fits the `uint` overload as well as the `int` one",
                )
                .label(rival, "this one is passed over")
                .help("cast the literal");
        }
    }

    fn distance(&self, function: Handle<Function>, operands: &[Operand]) -> Option<Distance> {
        let parameters = &self.signatures[function.index()].parameters;
        if parameters.get(operands.len()..)?.iter().any(|omitted| omitted.default.is_none()) {
            return None;
        }
        let mut distance = Distance::default();
        for (parameter, operand) in parameters.iter().zip(operands) {
            let (actual, formal) = (self.ty(operand.value), &parameter.declared.ty);
            distance.outputs_spread += usize::from(
                parameter.direction != Direction::In && formal.components() < actual.components(),
            );
            let ways = [(Direction::Out, actual, formal), (Direction::In, formal, actual)];
            for (_, from, to) in ways.into_iter().filter(|&(unless, ..)| parameter.direction != unless) {
                converts(from, to).then(|| distance.add(from, to))?;
            }
        }
        Some(distance)
    }

    fn function_span(&self, function: Handle<Function>) -> Option<Span> {
        Some(self.signatures[function.index()].syntax?.name.span)
    }

    fn no_overload(
        &mut self,
        candidates: &[Handle<Function>],
        operands: &[Operand],
        name: &str,
        span: Span,
    ) -> Failed {
        const MOST_SHOWN: usize = 4;
        let list = |types: &mut dyn Iterator<Item = &Type>| {
            types.map(Type::to_string).collect::<Vec<_>>().join(", ")
        };
        let given = list(&mut operands.iter().map(|operand| self.ty(operand.value)));
        let labels: Vec<_> = (candidates.iter().take(MOST_SHOWN))
            .filter_map(|&function| {
                let mut types =
                    self.signatures[function.index()].parameters.iter().map(|each| &each.declared.ty);
                Some((self.function_span(function)?, format!("this takes ({})", list(&mut types))))
            })
            .collect();
        let draft = self.report.error(span, format!("`{name}` cannot be called with ({given})"));
        for (span, text) in labels {
            draft.label(span, text);
        }
        Failed
    }

    fn call_function(
        &mut self,
        function: Handle<Function>,
        operands: &[Operand],
        places: &[Option<Place>],
    ) -> Lowered<Option<Expr>> {
        let mut arguments = Vec::with_capacity(operands.len());
        let (mut written, mut copies_back) = (Vec::new(), Vec::new());
        for index in 0..self.signatures[function.index()].parameters.len() {
            let parameter = &self.signatures[function.index()].parameters[index];
            let (direction, ty, default) =
                (parameter.direction, parameter.declared.ty.clone(), parameter.default);
            let Some(&operand) = operands.get(index) else {
                arguments.extend(default);
                continue;
            };
            if direction == Direction::In {
                arguments.push(self.implicit(operand, &ty)?);
                continue;
            }
            match self.output_place(places, index, operand.span)? {
                // GLSL copies results out in any order, so a place that is given twice goes through a copy.
                Place::Direct(place)
                    if *self.ty(place) == ty
                        && !written.iter().any(|&other| self.may_overlap(place, other)) =>
                {
                    written.push(place);
                    arguments.push(place);
                }
                place => {
                    let value =
                        (direction == Direction::InOut).then(|| self.implicit(operand, &ty)).transpose()?;
                    let variable = self.module().add_variable("temp", ty, Space::Local);
                    self.emit(Statement::Declare { variable, value });
                    let value = self.module().load(variable);
                    arguments.push(value);
                    copies_back.push((place, Operand { value, ..operand }));
                }
            }
        }
        let result = self.emit_call(function, arguments);
        copies_back.into_iter().try_for_each(|(place, operand)| self.store(&place, operand))?;
        Ok(result)
    }

    /// Whether two places are in one variable, and not in different fields of it.
    fn may_overlap(&self, a: Expr, b: Expr) -> bool {
        let module = &self.unit.module;
        let fields = |mut place| {
            let mut path = Vec::new();
            loop {
                place = match *module.kind(place) {
                    ExpressionKind::Member { base, index } => {
                        path.push(index);
                        base
                    }
                    ExpressionKind::Index { base, .. } | ExpressionKind::Swizzle { base, .. } => base,
                    _ => return path.into_iter().rev(),
                };
            }
        };
        module.root_variable(a) == module.root_variable(b) && fields(a).zip(fields(b)).all(|(a, b)| a == b)
    }

    /// The place given for an `out` argument, checked for writing.
    pub(super) fn output_place(
        &mut self,
        places: &[Option<Place>],
        index: usize,
        span: Span,
    ) -> Lowered<Place> {
        let Some(Some(place)) = places.get(index) else {
            return Err(self.error(span, "an `out` argument must be a variable, or part of one"));
        };
        self.check_writable(place, span)?;
        Ok(place.clone())
    }

    /// Calls with arguments of exactly the right types: as an expression where that is possible.
    pub(super) fn emit_call(&mut self, function: Handle<Function>, arguments: Vec<Expr>) -> Option<Expr> {
        let ty = self.unit.module.functions[function].result.clone();
        let is_pure = self.signatures[function.index()].is_pure();
        if let Some(ty) = ty.clone().filter(|_| is_pure) {
            return Some(self.module().add(ExpressionKind::Call { function, arguments }, ty));
        }
        self.function.touches_globals |= self.signatures[function.index()].touches_globals;
        let result = ty.map(|ty| self.module().add_variable("result", ty, Space::Local));
        self.emit(Statement::Call { function, arguments, result });
        self.function.latest_result = result.map(|variable| self.module().load(variable));
        self.function.latest_result
    }
}
