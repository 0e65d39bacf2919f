//! `pow` ignores the sign of its base. But Microsoft's compiler multiplies out a small whole exponent, which
//! keeps the sign where that is odd.

use rustc_hash::FxHashMap;

use super::Context;
use super::analysis::Dependences;
use crate::back::eval::Folder;
use crate::ir::symbolic::Dependence;
use crate::ir::{
    BinaryOp, Constant, Expr, Expression, ExpressionKind, Function, Handle, MathFunction, Module, Numeric,
    Program, Statement, UnaryOp,
};

/// No greater power of a `float4` is multiplied out.
const MAX_EXPONENT: i32 = 512;

/// What takes the place of a `pow`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Power {
    Product(i32),
    /// The exponent is known only for each call, or for each round of a loop.
    Signed,
}

pub(super) fn run(program: &mut Program, _: &mut Context<'_>) {
    let module = &mut program.module;
    let powers = find(module);
    let Some(&first) = powers.keys().min() else { return };
    let mut functions = FxHashMap::default();
    module.rebuild_from(first, |module, old, expression| {
        let (Some(&power), ExpressionKind::Math { arguments, .. }) = (powers.get(&old), &expression.kind)
        else {
            return module.expressions.push(expression);
        };
        let base = arguments[0];
        let ty = Numeric::floats(module.numeric(base).shape.columns());
        let (function, arguments) = match power {
            Power::Product(1) => return base,
            Power::Product(2) if module.root_variable(base).is_some() => {
                return module.binary(BinaryOp::Multiply, base, base);
            }
            Power::Product(exponent) => {
                (*functions.entry((power, ty)).or_insert_with(|| product(module, exponent, ty)), vec![base])
            }
            Power::Signed => {
                (*functions.entry((power, ty)).or_insert_with(|| signed(module, ty)), arguments.clone())
            }
        };
        module.add(ExpressionKind::Call { function, arguments }, expression.ty)
    });
    program.entry = module.put_functions_first(functions.len(), program.entry);
}

fn find(module: &Module) -> FxHashMap<Expr, Power> {
    let (folder, mut dependences) = (Folder::default(), None);
    let power = |(expr, expression): (Expr, &Expression)| {
        let ExpressionKind::Math { ref arguments, .. } = expression.kind else {
            return None;
        };
        let (base, exponent) = (arguments[0], arguments[1]);
        let is_given = |root| module.variables[root].space.dependence() > Dependence::Known;
        let scalar =
            if let ExpressionKind::Splat(scalar) = *module.kind(exponent) { scalar } else { exponent };
        if module.is_never_negative(base) || module.root_variable(scalar).is_some_and(is_given) {
            return None;
        }
        match folder.fold(module, exponent) {
            Some(Constant::All(known)) => {
                let whole = Some(known as i32).filter(|&whole| f64::from(whole) == known)?;
                // A square has no sign to keep, but as a product it is exact.
                (whole == 2 || keeps_sign(whole, module.numeric(base).shape.columns()))
                    .then_some((expr, Power::Product(whole)))
            }
            Some(Constant::Each(_)) => None,
            None => {
                let dependences = dependences.get_or_insert_with(|| Dependences::new(module));
                let is_one = module.numeric(exponent).shape.columns() == 1
                    || matches!(module.kind(exponent), ExpressionKind::Splat(_));
                (is_one && dependences.of(exponent) == Dependence::Known).then_some((expr, Power::Signed))
            }
        }
    };
    let is_pow =
        |kind: &ExpressionKind| matches!(kind, ExpressionKind::Math { function: MathFunction::Pow, .. });
    module.expressions.iter().filter(|(_, it)| is_pow(&it.kind)).filter_map(power).collect()
}

/// The rule of Microsoft's compiler, as the source of its successor states it: `len` numbers may take
/// `2 * len + 1` products, or `len + 1` for a negative exponent.
fn keeps_sign(exponent: i32, len: u8) -> bool {
    let (magnitude, len) = (exponent.unsigned_abs(), u32::from(len));
    magnitude % 2 == 1
        && magnitude.ilog2() + magnitude.count_ones() - 1 <= if exponent > 0 { 2 * len + 1 } else { len + 1 }
}

/// A function that raises its argument by squaring.
fn product(module: &mut Module, exponent: i32, ty: Numeric) -> Handle<Function> {
    let magnitude = exponent.unsigned_abs();
    let name = format!("pow{}{magnitude}_{ty}", if exponent < 0 { "_minus" } else { "" });
    module.add_function(&name, [("x", ty)], |module, [x], body| {
        let mut power = x;
        for bit in (0..magnitude.ilog2()).rev() {
            if power != x {
                power = module.keep(&format!("x{}", magnitude >> (bit + 1)), power, body);
            }
            power = module.binary(BinaryOp::Multiply, power, power);
            if magnitude >> bit & 1 == 1 {
                power = module.binary(BinaryOp::Multiply, power, x);
            }
        }
        if exponent < 0 {
            let one = module.filled(1.0, ty);
            power = module.binary(BinaryOp::Divide, one, power);
        }
        body.push(Statement::Return(Some(power)));
    })
}

/// A `pow` that keeps the sign for the exponents that would be multiplied out.
fn signed(module: &mut Module, ty: Numeric) -> Handle<Function> {
    module.add_function(&format!("pow_{ty}"), [("x", ty), ("y", ty)], |module, [x, y], body| {
        let magnitude = module.math(MathFunction::Abs, [x]);
        let power = module.math(MathFunction::Pow, [magnitude, y]);
        let power = module.keep("power", power, body);
        let exponent = module.swizzle(y, [0]);
        let odd = (-MAX_EXPONENT..MAX_EXPONENT).filter(|&odd| keeps_sign(odd, ty.shape.columns()));
        let tests: Vec<_> = odd.map(|odd| module.float(odd.into())).collect();
        let tests: Vec<_> =
            tests.into_iter().map(|odd| module.binary(BinaryOp::Equal, exponent, odd)).collect();
        let is_odd = tests.into_iter().reduce(|a, b| module.binary(BinaryOp::Or, a, b)).unwrap_or(exponent);
        let (zero, negative) = (module.filled(0.0, ty), module.unary(UnaryOp::Negate, power));
        let is_positive = module.binary(BinaryOp::GreaterEqual, x, zero);
        let signed = module.select(is_positive, power, negative);
        body.push(Statement::Return(Some(module.select(is_odd, signed, power))));
    })
}
