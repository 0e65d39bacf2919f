//! Expressions. Their side effects become statements, and what is left is pure.

mod access;
mod operator;
mod part;
mod place;

pub(super) use place::Place;

use super::emit::Operand;
use super::{Failed, Lowered, Lowerer, types};
use crate::front::source::Span;
use crate::front::syntax::ast::{self, ExprKind, Literal, UnaryOp};
use crate::ir::{Expr, Handle, Numeric, Scalar, Space, Type, Variable};

impl<'a> Lowerer<'a> {
    /// An expression that must have a value.
    pub(super) fn value(&mut self, expr: &'a ast::Expr) -> Lowered<Expr> {
        self.expression(expr)?.ok_or_else(|| self.error(expr.span, "this call gives no value"))
    }

    pub(super) fn operand(&mut self, expr: &'a ast::Expr) -> Lowered<Operand> {
        Ok(Operand { value: self.value(expr)?, span: expr.span })
    }

    /// An expression whose value is not wanted.
    pub(super) fn effects(&mut self, expr: &'a ast::Expr) -> Lowered<()> {
        match &expr.kind {
            ExprKind::Sequence(list) => list.iter().try_for_each(|expr| self.effects(expr)),
            ExprKind::Unary(UnaryOp::PostIncrement, target) => {
                self.step(UnaryOp::PreIncrement, target).map(drop)
            }
            ExprKind::Unary(UnaryOp::PostDecrement, target) => {
                self.step(UnaryOp::PreDecrement, target).map(drop)
            }
            _ => self.expression(expr).map(drop),
        }
    }

    /// An expression's value, unless it is a `void` call.
    pub(super) fn expression(&mut self, expr: &'a ast::Expr) -> Lowered<Option<Expr>> {
        let span = expr.span;
        let value = match &expr.kind {
            ExprKind::Call { function, arguments } => self.call(function, arguments, span)?,
            ExprKind::Sequence(list) => match list.split_last() {
                Some((last, before)) => {
                    before.iter().try_for_each(|expr| self.effects(expr))?;
                    self.expression(last)?
                }
                None => None,
            },
            _ => Some(self.valued_expression(expr)?),
        };
        Ok(value.map(|value| self.finish(value, span)))
    }

    fn valued_expression(&mut self, expr: &'a ast::Expr) -> Lowered<Expr> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Literal(literal) => Ok(self.literal(*literal)),
            ExprKind::Name(path) => self.named_value(path),
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary { first, rest } => self.binary_chain(first, rest),
            ExprKind::Assign { op, target, value } => self.assignment(*op, target, value),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.conditional([condition, then, otherwise], span)
            }
            ExprKind::Member(base, name) => self.member_value(base, *name),
            ExprKind::Index(base, index) => self.index_value(base, index),
            ExprKind::Method { object, method, arguments } => {
                self.texture_method(object, *method, arguments, span)
            }
            ExprKind::Construct { ty, arguments } => self.constructor(ty, arguments, span),
            ExprKind::Cast { ty, dimensions, value } => self.cast_value(ty, dimensions, value),
            _ => Err(self.misplaced(expr)),
        }
    }

    fn misplaced(&mut self, expr: &ast::Expr) -> Failed {
        let message = match expr.kind {
            ExprKind::String(_) => "a string can only be the value of a parameter or an annotation",
            ExprKind::List(_) => "a `{ }` list can only be an initialiser",
            ExprKind::Compile(_) | ExprKind::Asm(_) => {
                "a shader can only be given to a shader state or parameter"
            }
            _ => "a block of states can only be the value of a global sampler",
        };
        self.error(expr.span, message)
    }

    fn literal(&mut self, literal: Literal) -> Expr {
        let (value, scalar) = match literal {
            Literal::Bool(value) => (f64::from(u8::from(value)), Scalar::Bool),
            Literal::Int(bits) => (f64::from(bits as i32), Scalar::Int),
            Literal::Uint(value) => (f64::from(value), Scalar::Uint),
            Literal::Float(value, suffix) => (value, suffix.map_or(Scalar::Float, types::scalar)),
        };
        self.module().filled(value, Numeric::row(scalar, 1))
    }

    fn named_value(&mut self, path: &ast::Path) -> Lowered<Expr> {
        let meaning = self.scopes.variable(path);
        if let Some((value, ty)) = self.keyword_value(path, meaning.is_some()) {
            return Ok(self.module().filled(value, ty));
        }
        let variable = meaning.unwrap_or_else(|| self.named_variable(path))?;
        let Variable { ty, space, .. } = &self.unit.module.variables[variable];
        if matches!(space, Space::Parameter) && matches!(ty.innermost(), Type::Struct(_)) && ty.objects() > 0
        {
            let help =
                "declare its samplers and textures by themselves, and gather them in a `static` struct";
            return Err(self.error_with_help(
                path.name.span,
                "code cannot use a parameter that is a struct with objects in it",
                help,
            ));
        }
        Ok(self.module().load(variable))
    }

    /// The value of a word such as `LINEAR` in a state, or `TRUE` anywhere, that no variable hides.
    fn keyword_value(&self, path: &ast::Path, is_variable: bool) -> Option<(f64, Numeric)> {
        if is_variable && self.state.is_none_or(|context| context.prefers_variables) {
            return None;
        }
        let word = self.text(path.name.symbol);
        if let Some(context) = self.state
            && let Some(bits) = context.state.named_value(word)
        {
            return Some((f64::from(bits as i32), Numeric::INT));
        }
        let words = [("true", 1.0, Numeric::BOOL), ("false", 0.0, Numeric::BOOL)];
        let null = self.state.map(|_| ("null", 0.0, Numeric::INT));
        let found = words
            .into_iter()
            .chain(null)
            .find(|(known, ..)| !is_variable && known.eq_ignore_ascii_case(word));
        found.map(|(_, value, ty)| (value, ty))
    }

    pub(super) fn named_variable(&mut self, path: &ast::Path) -> Lowered<Handle<Variable>> {
        self.scopes.variable(path).unwrap_or_else(|| {
            let (name, span) = (self.text(path.name.symbol), path.name.span);
            if let Some(context) = self.state.filter(|context| !context.prefers_variables) {
                return Err(self.error(
                    span,
                    format!("`{name}` is no value of {}, and no variable", context.state.name()),
                ));
            }
            let known: Vec<_> = self.scopes.variables.names().map(|name| self.text(name)).collect();
            Err(self.unknown(span, "variable", name, known.into_iter()))
        })
    }

    fn constructor(&mut self, ty: &'a ast::Type, arguments: &'a [ast::Expr], span: Span) -> Lowered<Expr> {
        let ty = self.declared_type(ty)?.ty;
        let operands = self.operands(arguments)?;
        self.construct(&operands, &ty, span)
    }

    fn cast_type(&mut self, ty: &'a ast::Type, dimensions: &'a [Option<ast::Expr>]) -> Lowered<Type> {
        let element = self.declared_type(ty)?;
        Ok(self.array_type(element, dimensions, ty.span)?.ty)
    }

    fn cast_value(
        &mut self,
        ty: &'a ast::Type,
        dimensions: &'a [Option<ast::Expr>],
        value: &'a ast::Expr,
    ) -> Lowered<Expr> {
        let ty = self.cast_type(ty, dimensions)?;
        let operand = self.operand(value)?;
        self.cast(operand, &ty)
    }
}
