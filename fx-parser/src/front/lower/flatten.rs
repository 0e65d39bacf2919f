//! Constructors and `{ .. }` lists, in which only the order and count of components matter.

use super::convert::converts;
use super::emit::Operand;
use super::{Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast::{self, ExprKind};
use crate::ir::{Constant, Expr, ExpressionKind, Numeric, Type};

/// The items of a list, whatever braces they stand in.
pub(super) fn list_items(expr: &ast::Expr) -> Vec<&ast::Expr> {
    fn add<'a>(expr: &'a ast::Expr, found: &mut Vec<&'a ast::Expr>) {
        match &expr.kind {
            ExprKind::List(items) => items.iter().for_each(|item| add(item, found)),
            _ => found.push(expr),
        }
    }
    let mut found = Vec::with_capacity(if let ExprKind::List(items) = &expr.kind { items.len() } else { 1 });
    add(expr, &mut found);
    found
}

/// How many numbers and objects a type holds.
pub(super) fn count_values(ty: &Type) -> usize {
    ty.components() + ty.objects()
}

/// The type of each of those, in order.
pub(super) fn values_of(ty: &Type) -> Vec<Type> {
    let mut values = Vec::new();
    ty.for_each_leaf(&mut |leaf| {
        let one =
            leaf.numeric().map_or_else(|| leaf.clone(), |numeric| Numeric::row(numeric.scalar, 1).into());
        values.extend(std::iter::repeat_n(one, count_values(leaf)));
    });
    values
}

impl Lowerer<'_> {
    /// How many numbers the operands hold. They may hold nothing else.
    pub(super) fn count_components(&mut self, operands: &[Operand]) -> Lowered<usize> {
        operands.iter().try_fold(0, |count, operand| match self.ty(operand.value) {
            ty if ty.objects() > 0 => {
                Err(self.error(operand.span, format!("expected numbers, found `{ty}`")))
            }
            ty => Ok(count + ty.components()),
        })
    }

    /// A value of exactly the operands' components.
    pub(super) fn construct(&mut self, operands: &[Operand], to: &Type, span: Span) -> Lowered<Expr> {
        if to.objects() > 0 {
            return self.construct_objects(operands, to, span);
        }
        let (given, needed) = (self.count_components(operands)?, to.components());
        if given != needed {
            return Err(self.error(span, format!("`{to}` takes {needed} components, but there are {given}")));
        }
        if to.numeric().is_none() {
            self.reserve_numbers(needed, span)?;
        }
        Ok(self.assemble(operands.iter().map(|operand| operand.value).collect(), to))
    }

    fn construct_objects(&mut self, operands: &[Operand], to: &Type, span: Span) -> Lowered<Expr> {
        if let (Type::Object(_), [only]) = (to, operands) {
            return self.implicit(*only, to);
        }
        let needed = count_values(to);
        let given: usize = operands.iter().map(|operand| count_values(self.ty(operand.value))).sum();
        if given != needed {
            return Err(self.error(span, format!("`{to}` cannot be made from {given} values")));
        }
        self.reserve_numbers(needed, span)?;
        let mut wanted = values_of(to).into_iter();
        for operand in operands {
            let mut pairs = values_of(self.ty(operand.value)).into_iter().zip(&mut wanted);
            if let Some((from, to)) = pairs.find(|(from, to)| !converts(from, to)) {
                return Err(self.error(operand.span, format!("cannot convert `{from}` to `{to}`")));
            }
        }
        Ok(self.assemble(operands.iter().map(|operand| operand.value).collect(), to))
    }

    /// A value of the first components of `pieces`, which must hold enough.
    pub(super) fn assemble(&mut self, mut pieces: Vec<Expr>, to: &Type) -> Expr {
        pieces.reverse();
        self.take(&mut pieces, to)
    }

    /// Takes a value off a stack of pieces, breaking up only those that do not fit whole.
    pub(super) fn take(&mut self, pieces: &mut Vec<Expr>, to: &Type) -> Expr {
        if let Some(&next) = pieces.last() {
            let same_shape = |a: Numeric, b: Numeric| a.shape == b.shape;
            if self.ty(next) == to {
                pieces.pop();
                return next;
            }
            if let Some((_, to)) =
                self.ty(next).numeric().zip(to.numeric()).filter(|&(a, b)| same_shape(a, b))
            {
                pieces.pop();
                return self.reshape(next, to);
            }
        }
        let parts = match (to, to.indexed()) {
            (Type::Numeric(row), _) if !row.shape.is_matrix() => return self.take_row(pieces, *row),
            (Type::Object(_), _) => return self.take_object(pieces, to),
            (_, Some((element, len))) => (0..len).map(|_| self.take(pieces, &element)).collect(),
            (_, None) => to.members().iter().map(|member| self.take(pieces, &member.ty)).collect(),
        };
        self.compose(parts, to.clone())
    }

    fn take_object(&mut self, pieces: &mut Vec<Expr>, to: &Type) -> Expr {
        while let Some(piece) = pieces.pop() {
            if matches!(self.ty(piece), Type::Object(_)) {
                return piece;
            }
            let inner = self.parts(piece);
            pieces.extend(inner.into_iter().rev());
        }
        self.module().filled(0.0, to.clone())
    }

    fn take_row(&mut self, pieces: &mut Vec<Expr>, to: Numeric) -> Expr {
        let mut missing = to.shape.columns();
        let mut parts = Vec::with_capacity(missing.into());
        while missing > 0
            && let Some(mut piece) = pieces.pop()
        {
            let Some(row) = self.ty(piece).numeric().filter(|numeric| !numeric.shape.is_matrix()) else {
                let inner = self.parts(piece);
                pieces.extend(inner.into_iter().rev());
                continue;
            };
            let len = row.shape.columns();
            if len > missing {
                piece = self.reusable(piece);
                pieces.push(self.module().swizzle(piece, missing..len));
            }
            parts.push(self.reshape(piece, Numeric::row(to.scalar, len.min(missing))));
            missing -= len.min(missing);
        }
        match parts[..] {
            [only] => self.reshape(only, to),
            _ => self.compose(parts, to.into()),
        }
    }

    /// The rows, elements or fields of a value.
    fn parts(&mut self, value: Expr) -> Vec<Expr> {
        let value = self.reusable(value);
        match self.ty(value).indexed() {
            Some((_, len)) => (0..len).map(|index| self.module().element(value, index)).collect(),
            None => {
                (0..self.ty(value).members().len()).map(|index| self.module().member(value, index)).collect()
            }
        }
    }

    /// A `Compose`, or one literal if every part is one.
    pub(super) fn compose(&mut self, parts: Vec<Expr>, ty: Type) -> Expr {
        let module = &self.unit.module;
        let literal =
            |part: Expr| if let ExpressionKind::Constant(it) = module.kind(part) { Some(it) } else { None };
        if parts.iter().any(|&part| literal(part).is_none()) {
            return self.module().add(ExpressionKind::Compose(parts), ty);
        }
        let mut values = Vec::with_capacity(parts.len());
        for (part, constant) in parts.iter().filter_map(|&part| Some((part, literal(part)?))) {
            values.extend((0..module.ty(part).components()).map(|index| constant.get(index)));
        }
        self.module().add(ExpressionKind::Constant(Constant::from_slice(&values)), ty)
    }
}
