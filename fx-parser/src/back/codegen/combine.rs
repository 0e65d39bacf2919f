//! Finds the nodes that matter, and fuses those that one instruction can do.

use super::flatten::Flat;
use super::graph::{Node, Op, Value};

/// How often each node's results are read, by what matters. An effect counts as read once.
pub(super) fn count_uses(flat: &Flat) -> Vec<u32> {
    let nodes = &flat.graph.nodes;
    let outputs = flat.outputs.iter().flat_map(|(_, values)| values.iter().flatten()).chain(&flat.result);
    let mut pending: Vec<usize> = outputs.filter_map(|value| Some(value.needs()?.node)).collect();
    pending.extend((0..nodes.len()).filter(|&node| nodes[node].op.is_effect()));
    let mut uses = vec![0; nodes.len()];
    while let Some(node) = pending.pop() {
        uses[node] += 1;
        if uses[node] == 1 {
            pending.extend(nodes[node].operands.iter().filter_map(|value| Some(value.needs()?.node)));
        }
    }
    uses
}

pub(super) fn combine(flat: &mut Flat) {
    let uses = count_uses(flat);
    let nodes = &mut flat.graph.nodes;
    // Nothing moves into a loop, where it would be done many times.
    let mut region_start = 0;
    for node in (0..nodes.len()).filter(|&node| uses[node] > 0) {
        let sole = |value: Value| {
            let inner = value.slot()?.node;
            (uses[inner] == 1 && inner >= region_start && !value.abs && !nodes[inner].saturate)
                .then_some(&nodes[inner])
        };
        let fused = match (nodes[node].op, &nodes[node].operands[..]) {
            (Op::Add, &[a, b]) => [(b, a), (a, b)].into_iter().find_map(|(product, addend)| {
                let &[x, y] = &sole(product).filter(|inner| inner.op == Op::Mul)?.operands[..] else {
                    return None;
                };
                Some((Op::Mad, vec![if product.negate { -x } else { x }, y, addend]))
            }),
            (Op::Mov, &[value]) if nodes[node].saturate && !value.negate => sole(value)
                .filter(|inner| inner.op.writes_freely() || inner.op == Op::Pow)
                .map(|inner| (inner.op, inner.operands.clone())),
            (Op::Repeat | Op::EndRepeat, _) => {
                region_start = node;
                None
            }
            _ => None,
        };
        if let Some((op, operands)) = fused {
            nodes[node] = Node { op, operands, ..nodes[node] };
        }
    }
}
