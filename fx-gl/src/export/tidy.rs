//! Small changes that make code easier to read, and change no result.

use fx_parser::ir::{
    BinaryOp, Block, Constant, Expr, ExpressionKind, Handle, Level, MathFunction, Module, Numeric, Sample,
    Space, Statement, Type, UnaryOp, Variable,
};

use rustc_hash::FxHashSet;

use super::ports::for_each_use;
use super::registers::Lane;
use crate::glsl::{SamplerKind, mentions};

/// How deep two expressions are compared before they count as different.
const MAX_COMPARISON_DEPTH: u32 = 6;
/// How many statements a value may move.
const MAX_DISTANCE: usize = 32;

/// Whether two expressions are written the same.
pub(super) fn same(module: &Module, a: Expr, b: Expr) -> bool {
    fn within(module: &Module, a: Expr, b: Expr, depth: u32) -> bool {
        if a == b || depth == 0 || module.ty(a) != module.ty(b) {
            return a == b;
        }
        let mut operands = Vec::new();
        module.kind(b).for_each_operand(|operand| operands.push(operand));
        let (mut kind, mut operands) = (module.kind(a).clone(), operands.into_iter());
        kind.for_each_operand_mut(|operand| {
            *operand = operands
                .next()
                .filter(|&other| within(module, *operand, other, depth - 1))
                .unwrap_or(*operand);
        });
        kind == *module.kind(b)
    }
    within(module, a, b, MAX_COMPARISON_DEPTH)
}

/// Adds an expression, or a plainer one with the same value.
pub(super) fn expression(module: &mut Module, kind: ExpressionKind, ty: &Type) -> Expr {
    let plainer = match kind {
        ExpressionKind::Swizzle { base, pattern }
            if matches!(module.kind(base), ExpressionKind::Compose(_) | ExpressionKind::Swizzle { .. }) =>
        {
            let whole = Lane::all(module, base);
            let lanes: Vec<_> = pattern.components().iter().map(|&it| whole[usize::from(it)]).collect();
            // A part that is picked twice, apart, would be computed twice.
            let is_cheap = |lane: &Lane| !matches!(*lane, Lane::Of(it, _) if !is_read(module, it));
            let fits = pattern.components().is_sorted() || lanes.iter().all(is_cheap);
            ty.numeric().filter(|_| fits).map(|ty| Lane::join(module, &lanes, ty))
        }
        ExpressionKind::Binary { op: BinaryOp::Add, left, right } => {
            match (module.kind(left), module.kind(right)) {
                (_, &ExpressionKind::Unary { op: UnaryOp::Negate, operand }) => {
                    Some(module.binary(BinaryOp::Subtract, left, operand))
                }
                (&ExpressionKind::Unary { op: UnaryOp::Negate, operand }, _) => {
                    Some(module.binary(BinaryOp::Subtract, right, operand))
                }
                _ => None,
            }
        }
        ExpressionKind::Sample(ref read)
            if !read.projected && matches!(module.kind(read.coordinates), ExpressionKind::Compose(_)) =>
        {
            read.dimension.map(|dimension| {
                let len = if SamplerKind::from(dimension) == SamplerKind::Flat { 2 } else { 3 };
                let lanes = Lane::all(module, read.coordinates);
                let coordinates = Lane::join(module, &lanes, Numeric::floats(len));
                module.sample(Sample { coordinates, ..**read })
            })
        }
        ExpressionKind::Math { function: MathFunction::Dot, ref arguments } => {
            product(module, arguments[0], arguments[1])
                .or_else(|| product(module, arguments[1], arguments[0]))
        }
        _ => None,
    };
    plainer.unwrap_or_else(|| module.add(kind, ty.clone()))
}

/// The locals that lowering made only to part the one argument of `tex2Dlod` or `tex2Dbias` in two.
pub(super) fn packed_arguments(module: &Module) -> FxHashSet<Handle<Variable>> {
    let (mut uses, mut packed) = (vec![0_usize; module.variables.len()], FxHashSet::default());
    for_each_use(module, |expr, _| match module.kind(expr) {
        ExpressionKind::Variable(variable) => uses[variable.index()] += 1,
        ExpressionKind::Sample(sample) => {
            if let Level::Bias(level) | Level::Exact(level) = sample.level {
                packed.extend(
                    module
                        .root_variable(level)
                        .filter(|&it| Some(it) == module.root_variable(sample.coordinates)),
                );
            }
        }
        _ => {}
    });
    packed.retain(|&it| uses[it.index()] == 2 && &*module.variables[it].name == "temp");
    packed
}

/// Whether `code` reads a variable before it changes any.
pub(super) fn is_read_at_once(module: &Module, code: &[Statement], variable: Handle<Variable>) -> bool {
    for statement in code.iter().take(MAX_DISTANCE) {
        let reads = || mentions(module, std::slice::from_ref(statement), variable);
        match statement {
            Statement::Declare { .. } if !reads() => {}
            Statement::Declare { .. } | Statement::Store { .. } | Statement::Return(_) => return reads(),
            _ => break,
        }
    }
    false
}

fn is_read(module: &Module, expr: Expr) -> bool {
    module.root_variable(expr).is_some()
}

/// The dot product of a vector and a matrix's column, as a component of their product.
fn product(module: &mut Module, vector: Expr, column: Expr) -> Option<Expr> {
    let &ExpressionKind::Index { base, index } = module.kind(column) else { return None };
    let ExpressionKind::Math { function: MathFunction::Transpose, arguments } = module.kind(base) else {
        return None;
    };
    let (matrix, component) = (arguments[0], module.as_constant(index)?.get(0));
    (0.0..f64::from(module.numeric(matrix).shape.columns())).contains(&component).then(|| {
        let product = module.math(MathFunction::MatrixProduct, [vector, matrix]);
        module.swizzle(product, [component as u8])
    })
}

/// Joins neighbouring statements that say one thing, here and in the blocks within.
pub(super) fn block(module: &mut Module, block: &mut Block) {
    for mut statement in std::mem::take(block) {
        match &mut statement {
            Statement::If { accept, reject, .. } => {
                [accept, reject].into_iter().for_each(|inner| self::block(module, inner))
            }
            Statement::Declare { value, .. } => {
                value.take_if(|it| {
                    *module.kind(*it) == ExpressionKind::Constant(Constant::All(0.0))
                        && module.ty(*it).numeric().is_none()
                });
            }
            Statement::Loop(repeat) => self::block(module, &mut repeat.body),
            _ => {}
        }
        while let Some(both) = block.last().and_then(|last| join(module, last, &statement)) {
            block.pop();
            statement = both;
        }
        block.push(statement);
    }
}

fn join(module: &mut Module, first: &Statement, second: &Statement) -> Option<Statement> {
    let &Statement::Store { place, value } = second else { return None };
    let root = module.root_variable(place)?;
    if mentions(module, &[Statement::Return(Some(value))], root) {
        return None;
    }
    match *first {
        Statement::Declare { variable, value: earlier }
            if *module.kind(place) == ExpressionKind::Variable(variable) =>
        {
            let is_zero = |it| *module.kind(it) == ExpressionKind::Constant(Constant::All(0.0));
            earlier.is_none_or(is_zero).then_some(Statement::Declare { variable, value: Some(value) })
        }
        // A function could read a private global between the two stores.
        Statement::Store { place: earlier_place, value: earlier }
            if module.variables[root].space != Space::Private =>
        {
            let [places, values] =
                [[earlier_place, place], [earlier, value]].map(|pair| components(module, pair));
            let ((target, mask), (source, picked)) = (places?, values?);
            let is_plain = matches!(module.kind(target), ExpressionKind::Variable(_));
            let is_product = matches!(
                module.kind(source),
                ExpressionKind::Math { function: MathFunction::MatrixProduct, .. }
            );
            (is_plain && is_product && mask.is_sorted_by(|a, b| a < b)).then(|| Statement::Store {
                place: module.swizzle(target, mask),
                value: module.swizzle(source, picked),
            })
        }
        _ => None,
    }
}

/// The vector that two swizzles share, and the components of both.
fn components(module: &Module, pair: [Expr; 2]) -> Option<(Expr, Vec<u8>)> {
    match pair.map(|expr| module.kind(expr)) {
        [
            ExpressionKind::Swizzle { base, pattern },
            ExpressionKind::Swizzle { base: other, pattern: more },
        ] => same(module, *base, *other).then(|| (*base, [pattern.components(), more.components()].concat())),
        _ => None,
    }
}
