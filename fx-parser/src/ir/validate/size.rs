//! How large and how deep types and code are.

use super::{Check, check_shape, require};
use crate::ir::{Expr, ExpressionKind, Module, Name, Statement, Type};

/// The parts of one type, counting each element of an array.
const MAX_PARTS: usize = 1 << 22;
/// How deep blocks, expressions and calls may nest, together.
pub(super) const MAX_RUN_DEPTH: usize = 256;
/// How many bytes of a name are compared for the cost of one field.
const NAME_BYTES_PER_FIELD: usize = 64;

/// How many numbers, objects and structs a well-formed type holds.
pub(super) fn parts(ty: &Type) -> Check<usize> {
    let count = match ty {
        Type::Numeric(numeric) => check_shape(numeric.shape).map(|()| ty.components())?,
        Type::Object(_) => 1,
        Type::Array(array) => parts(&array.element)?.saturating_mul(array.len as usize),
        Type::Struct(fields) => fields
            .members
            .iter()
            .try_fold(1_usize, |sum, member| parts(&member.ty).map(|more| sum.saturating_add(more)))?,
    };
    require((1..=MAX_PARTS).contains(&count), "an array has elements, and a type is of a bounded size")?;
    Ok(count)
}

/// Bounds the work of validating a module, which need not be valid.
///
/// An expression is written once, but it is visited and its type compared at each use. So a short text
/// can ask for much.
pub(super) fn checking_cost(module: &Module) -> usize {
    let at = |costs: &[usize], index: usize| costs.get(index).copied().unwrap_or(0);
    let expressions = module.expressions.as_slice();
    let types: Vec<_> = expressions.iter().map(|expression| comparing_cost(&expression.ty)).collect();
    let variables: Vec<_> = module.variables.as_slice().iter().map(|it| comparing_cost(&it.ty)).collect();

    // What each expression costs with all that is under it, and what it costs to check each once.
    let (mut trees, mut all) = (Vec::with_capacity(types.len()), 0_usize);
    for (expression, &own) in expressions.iter().zip(&types) {
        let mut tree = own;
        all = all.saturating_add(own);
        expression.kind.for_each_operand(|operand| {
            tree = tree.saturating_add(at(&trees, operand.index()));
            all = all.saturating_add(at(&types, operand.index()));
        });
        trees.push(tree);
    }
    let mut total = all;
    let mut visit = |statement: &Statement| {
        statement.for_each_expression(|expr| total = total.saturating_add(at(&trees, expr.index()).min(all)));
        if let Statement::Call { result: Some(result), .. } = statement {
            total = total.saturating_add(at(&variables, result.index()));
        }
    };
    let bodies = module.functions.as_slice().iter().flat_map(|function| &function.body);
    bodies.for_each(|statement| statement.walk(&mut visit));
    total
}

fn comparing_cost(ty: &Type) -> usize {
    let text = |name: Option<&Name>| name.map_or(0, |name| name.len() / NAME_BYTES_PER_FIELD);
    1 + match ty {
        Type::Numeric(_) | Type::Object(_) => 0,
        Type::Array(array) => comparing_cost(&array.element),
        Type::Struct(fields) => fields.members.iter().fold(text(fields.name.as_ref()), |sum, member| {
            sum + text(Some(&member.name)) + text(member.semantic.as_ref()) + comparing_cost(&member.ty)
        }),
    }
}

/// How deep one recurses who follows the blocks, expressions and calls of a valid module.
pub(super) fn run_depth(module: &Module) -> usize {
    let mut depths = Depths { module, functions: Vec::new(), expressions: vec![0; module.expressions.len()] };
    for function in module.functions.as_slice() {
        let depth = depths.block(&function.body);
        depths.functions.push(depth);
    }
    depths.functions.into_iter().max().unwrap_or(0)
}

struct Depths<'a> {
    module: &'a Module,
    functions: Vec<usize>,
    /// 0 where it is not yet known.
    expressions: Vec<usize>,
}

impl Depths<'_> {
    fn block(&mut self, block: &[Statement]) -> usize {
        let mut deepest = 0;
        for statement in block {
            statement.for_each_expression(|expr| deepest = deepest.max(self.expression(expr, 0)));
            deepest = deepest.max(match statement {
                Statement::If { accept, reject, .. } => self.block(accept).max(self.block(reject)),
                Statement::Loop(repeat) => self.block(&repeat.body).max(self.block(&repeat.step)),
                Statement::Call { function, .. } => self.functions[function.index()],
                _ => 0,
            });
        }
        deepest + 1
    }

    /// Looks no further than the limit, so a depth past it is only a lower bound.
    fn expression(&mut self, expr: Expr, above: usize) -> usize {
        if self.expressions[expr.index()] == 0 && above <= MAX_RUN_DEPTH {
            let kind = self.module.kind(expr);
            let mut deepest = match kind {
                ExpressionKind::Call { function, .. } => self.functions[function.index()],
                _ => 0,
            };
            kind.for_each_operand(|operand| deepest = deepest.max(self.expression(operand, above + 1)));
            self.expressions[expr.index()] = deepest + 1;
        }
        self.expressions[expr.index()]
    }
}
