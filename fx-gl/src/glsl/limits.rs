//! Bounds on the writer's stack, time and memory.

use fx_parser::ir::Module;

use super::Error;

/// The height of an expression, which the writer follows by recursion.
const MAX_HEIGHT: usize = 512;
/// The operations in a shader, counting a shared expression each time that it is used.
const MAX_OPERATIONS: usize = 1 << 22;
/// The length of a shader's text.
pub(super) const MAX_TEXT: usize = 1 << 25;

/// Refuses a module whose expressions would take too long, or too much stack, to write.
pub(crate) fn check(module: &Module) -> Result<(), Error> {
    let mut measures: Vec<(usize, usize)> = Vec::with_capacity(module.expressions.len());
    for expression in module.expressions.as_slice() {
        let (mut height, mut size) = (0, 1_usize);
        expression.kind.for_each_operand(|operand| {
            let (operand_height, operand_size) = measures[operand.index()];
            height = height.max(operand_height + 1);
            size = size.saturating_add(operand_size);
        });
        measures.push((height, size));
    }
    let (mut height, mut operations) = (0, 0_usize);
    for statement in module.functions.as_slice().iter().flat_map(|function| &function.body) {
        statement.walk(&mut |statement| {
            statement.for_each_expression(|expr| {
                height = height.max(measures[expr.index()].0);
                operations = operations.saturating_add(measures[expr.index()].1);
            });
        });
    }
    if height > MAX_HEIGHT {
        return Err(Error::TooLarge { what: "levels in one expression", limit: MAX_HEIGHT });
    }
    if operations > MAX_OPERATIONS {
        return Err(Error::TooLarge { what: "operations", limit: MAX_OPERATIONS });
    }
    Ok(())
}
