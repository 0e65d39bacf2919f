//! Operators, constructors and access paths.

use fx_parser::ir::{
    BinaryOp, Constant, Expr, ExpressionKind, Function, Handle, MathFunction, Numeric, ScalarKind, Swizzle,
    Type, UnaryOp,
};

use super::helpers::Helper;
use super::text::append;
use super::types::{ITEMS, is_array, is_scalar, row_name};
use super::writer::{Mode, Writer, put};

/// How tightly an expression binds. Each place in the text asks for a least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Any,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Relation,
    Shift,
    Sum,
    Product,
    Unary,
    Postfix,
}

/// An operator's text, its own precedence, and that which its right operand needs.
#[inline]
fn operator(op: BinaryOp) -> (&'static str, Precedence, Precedence) {
    use Precedence::*;
    match op {
        BinaryOp::Add => (" + ", Sum, Product),
        BinaryOp::Subtract => (" - ", Sum, Product),
        BinaryOp::Multiply => (" * ", Product, Unary),
        BinaryOp::Divide => (" / ", Product, Unary),
        BinaryOp::Remainder => (" % ", Product, Unary),
        BinaryOp::Less => (" < ", Relation, Shift),
        BinaryOp::LessEqual => (" <= ", Relation, Shift),
        BinaryOp::Greater => (" > ", Relation, Shift),
        BinaryOp::GreaterEqual => (" >= ", Relation, Shift),
        BinaryOp::Equal => (" == ", Equality, Relation),
        BinaryOp::NotEqual => (" != ", Equality, Relation),
        BinaryOp::And => (" && ", And, BitOr),
        BinaryOp::Or => (" || ", Or, And),
        BinaryOp::BitAnd => (" & ", BitAnd, Equality),
        BinaryOp::BitOr => (" | ", BitOr, BitXor),
        BinaryOp::BitXor => (" ^ ", BitXor, BitAnd),
        BinaryOp::ShiftLeft => (" << ", Shift, Sum),
        BinaryOp::ShiftRight => (" >> ", Shift, Sum),
    }
}

impl Writer<'_> {
    /// Writes an expression where anything may stand.
    #[inline]
    pub fn value(&mut self, expr: Expr) {
        self.expression(expr, Precedence::Any);
    }

    /// Writes an expression, in parentheses if it binds less tightly than `least`.
    pub fn expression(&mut self, expr: Expr, least: Precedence) {
        if self.read_registers(expr) {
            return;
        }
        let ty = self.module.ty(expr);
        match self.module.kind(expr) {
            ExpressionKind::Constant(constant) if is_scalar(ty) => self.narrow(expr, constant, least),
            ExpressionKind::Constant(constant) => self.constant(ty, constant),
            &ExpressionKind::Variable(variable) => self.variable(variable),
            &ExpressionKind::Member { base, index } => {
                self.expression(base, Precedence::Postfix);
                self.push(".");
                self.field_name(self.module.ty(base), index as usize);
            }
            &ExpressionKind::Index { base, index } => self.index(base, index, least),
            &ExpressionKind::Swizzle { base, pattern } => self.swizzle(base, pattern, least),
            ExpressionKind::Compose(parts) => self.compose(ty, parts, least),
            &ExpressionKind::Splat(scalar) => self.splat(ty, scalar, least),
            &ExpressionKind::Convert(value) => self.convert(ty, value, least),
            &ExpressionKind::Unary { op, operand } => self.unary(op, operand, least),
            &ExpressionKind::Binary { op, left, right } => self.binary(op, left, right, least),
            &ExpressionKind::Select { condition, accept, reject } => {
                self.select(condition, accept, reject, least)
            }
            ExpressionKind::Math { function: MathFunction::Ddy, arguments } if self.mode == Mode::Named => {
                self.downward_derivative(arguments);
            }
            ExpressionKind::Math { function, arguments } => self.math(*function, arguments, least),
            ExpressionKind::Sample(sample) => self.sample(sample),
            ExpressionKind::Call { function, arguments } => self.call_function(*function, arguments),
        }
    }

    /// Runs `write`, inside parentheses if they are `needed`.
    #[inline]
    pub fn group(&mut self, needed: bool, write: impl FnOnce(&mut Self)) {
        if needed {
            self.out.push('(');
        }
        write(self);
        if needed {
            self.out.push(')');
        }
    }

    #[inline]
    pub fn call(&mut self, name: &str, arguments: &[Expr]) {
        self.push(name);
        self.group(true, |writer| writer.list(arguments.iter().copied(), Self::value));
    }

    pub fn call_helper(&mut self, helper: Helper, result: Numeric, arguments: &[Expr]) {
        let name = self.helpers.require(helper, result);
        self.call(name, arguments);
    }

    pub fn call_function(&mut self, function: Handle<Function>, arguments: &[Expr]) {
        self.out.push_str(&self.functions[function.index()]);
        self.call("", arguments);
    }

    /// Whether it is one scalar in every component.
    #[inline]
    pub fn is_splat(&self, expr: Expr) -> bool {
        matches!(
            self.module.kind(expr),
            ExpressionKind::Splat(_) | ExpressionKind::Constant(Constant::All(_))
        )
    }

    /// Writes an expression where GLSL spreads a scalar by itself.
    pub fn unsplat(&mut self, expr: Expr, least: Precedence) {
        match self.module.kind(expr) {
            &ExpressionKind::Splat(scalar) => self.expression(scalar, least),
            ExpressionKind::Constant(constant @ Constant::All(_)) => self.narrow(expr, constant, least),
            _ => self.expression(expr, least),
        }
    }

    /// Writes the first number of a constant.
    fn narrow(&mut self, expr: Expr, constant: &Constant, least: Precedence) {
        let (kind, value) = (self.module.numeric(expr).kind(), constant.get(0));
        let signed = value.is_sign_negative() || value > f64::from(i32::MAX);
        self.group(signed && least > Precedence::Unary, |writer| writer.literal(kind, value));
    }

    fn index(&mut self, base: Expr, index: Expr, least: Precedence) {
        let ty = self.module.ty(base);
        let Some((element, len)) = ty.indexed().filter(|_| !is_scalar(ty)) else {
            return self.expression(base, least);
        };
        self.expression(base, Precedence::Postfix);
        self.push("[");
        // Out of range, GLSL may refuse the shader or end the process.
        let last = f64::from(len - 1);
        match self.module.as_constant(index) {
            Some(constant) => append!(self.out, constant.get(0).clamp(0.0, last) as u32),
            None if self.counts_up_to(index, last) => self.value(index),
            None => {
                self.push("clamp(");
                self.value(index);
                put!(self.out, ", 0, {last})");
            }
        }
        self.push("]");
        if is_array(&element) {
            put!(self.out, ".{ITEMS}");
        }
    }

    fn counts_up_to(&self, index: Expr, last: f64) -> bool {
        let &ExpressionKind::Variable(variable) = self.module.kind(index) else { return false };
        self.counters.iter().any(|&(counter, greatest)| counter == variable && greatest <= last)
    }

    pub fn swizzle(&mut self, base: Expr, pattern: Swizzle, least: Precedence) {
        let (from, components) = (self.module.numeric(base), pattern.components());
        if components.iter().copied().eq(0..from.shape.columns()) {
            self.expression(base, least);
        } else if let ExpressionKind::Swizzle { base, pattern: inner } = *self.module.kind(base) {
            let both = components.iter().map(|&component| inner.components()[usize::from(component)]);
            self.swizzle(base, Swizzle::new(both), least);
        } else if from.shape.columns() == 1 {
            self.call(row_name(from.kind(), components.len() as u8), &[base]);
        } else {
            self.expression(base, Precedence::Postfix);
            self.components(components.iter().copied());
        }
    }

    #[inline]
    pub fn components(&mut self, components: impl Iterator<Item = u8>) {
        self.out.push('.');
        components.for_each(|component| self.out.push(char::from(b"xyzw"[usize::from(component)])));
    }

    fn compose(&mut self, ty: &Type, parts: &[Expr], least: Precedence) {
        match (ty.numeric().filter(|numeric| !numeric.shape.is_matrix()), parts) {
            (Some(_), &[only]) => self.expression(only, least),
            (Some(vector), _) => self.call(row_name(vector.kind(), vector.shape.columns()), parts),
            (None, _) => self.construct(ty, |writer, position, _| writer.value(parts[position as usize])),
        }
    }

    fn splat(&mut self, ty: &Type, scalar: Expr, least: Precedence) {
        if is_scalar(ty) {
            self.expression(scalar, least);
        } else if ty.numeric().is_some_and(Numeric::is_full_matrix) {
            // A matrix constructor would fill only the diagonal.
            self.group(least > Precedence::Sum, |writer| {
                writer.zero(ty);
                writer.push(" + ");
                writer.expression(scalar, Precedence::Product);
            });
        } else {
            self.type_name(ty);
            self.call("", &[scalar]);
        }
    }

    fn convert(&mut self, ty: &Type, value: Expr, least: Precedence) {
        let form = |numeric: Numeric| (numeric.kind(), numeric.shape.rows(), numeric.shape.columns());
        if ty.numeric().map(form) == Some(form(self.module.numeric(value))) {
            return self.expression(value, least);
        }
        self.type_name(ty);
        self.call("", &[value]);
    }

    pub fn unary(&mut self, op: UnaryOp, operand: Expr, least: Precedence) {
        if op == UnaryOp::Not && !is_scalar(self.module.ty(operand)) {
            return self.call("not", &[operand]);
        }
        self.group(least > Precedence::Unary, |writer| {
            writer.push(if op == UnaryOp::Not { "!" } else { "-" });
            // Two minus signs together would be a decrement.
            writer.expression(operand, Precedence::Postfix);
        });
    }

    fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr, least: Precedence) {
        if let Some(function) = self.binary_function(op, left, right) {
            return self.call(function, &[left, right]);
        }
        let (text, precedence, right_precedence) = operator(op);
        self.group(least > precedence, |writer| {
            if writer.is_splat(right) || op.is_bitwise() {
                writer.expression(left, precedence);
            } else {
                writer.unsplat(left, precedence);
            }
            writer.push(text);
            writer.unsplat(right, right_precedence);
        });
    }

    /// The function that stands for an operation where GLSL's operator does something else.
    pub fn binary_function(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Option<&'static str> {
        let ty = self.module.numeric(left);
        let vector = ty.shape.columns() > 1;
        let helper = match (op, ty.kind()) {
            (BinaryOp::Multiply, _)
                if ty.is_full_matrix() && !self.is_splat(left) && !self.is_splat(right) =>
            {
                return Some("matrixCompMult");
            }
            (BinaryOp::Divide, ScalarKind::Int) => Helper::IntDivide,
            (BinaryOp::Remainder, _) => Helper::IntRemainder,
            _ if !vector => return None,
            (BinaryOp::And, _) => Helper::And,
            (BinaryOp::Or, _) => Helper::Or,
            (BinaryOp::Less, _) => return Some("lessThan"),
            (BinaryOp::LessEqual, _) => return Some("lessThanEqual"),
            (BinaryOp::Greater, _) => return Some("greaterThan"),
            (BinaryOp::GreaterEqual, _) => return Some("greaterThanEqual"),
            (BinaryOp::Equal, _) => return Some("equal"),
            (BinaryOp::NotEqual, _) => return Some("notEqual"),
            _ => return None,
        };
        Some(self.helpers.require(helper, ty))
    }

    fn select(&mut self, condition: Expr, accept: Expr, reject: Expr, least: Precedence) {
        if is_scalar(self.module.ty(condition)) || self.is_splat(condition) {
            return self.group(least > Precedence::Any, |writer| {
                writer.unsplat(condition, Precedence::Or);
                writer.push(" ? ");
                writer.expression(accept, Precedence::Or);
                writer.push(" : ");
                writer.value(reject);
            });
        }
        match self.module.numeric(accept) {
            ty if ty.kind() == ScalarKind::Float => self.call("mix", &[reject, accept, condition]),
            ty => self.call_helper(Helper::Select, ty, &[condition, accept, reject]),
        }
    }
}
