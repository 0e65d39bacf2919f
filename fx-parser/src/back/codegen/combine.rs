//! Finds the nodes that matter, and fuses those that one instruction can do.

use super::graph::{Node, Op, Operands};
use super::select::Flat;
use super::value::{Slot, Value};

/// How often each node's results are read, by what matters. An effect counts as read once, but an assignment
/// only if its cell is read.
pub(super) fn count_uses(flat: &Flat) -> Vec<u32> {
    let nodes = &flat.graph.nodes;
    let (mut uses, mut pending, mut assignments) = (vec![0; nodes.len()], Vec::with_capacity(64), Vec::new());
    let outputs = flat.outputs.iter().flat_map(|(_, values)| values.iter().flatten());
    pending.extend(outputs.filter_map(|value| Some(value.needs()?.node())));
    for (at, node) in nodes.iter().enumerate() {
        match node.op {
            Op::Assign(cell) => assignments.push((cell.node(), at)),
            op if op.is_effect() => pending.push(at),
            _ => {}
        }
    }
    assignments.sort_unstable();
    while let Some(node) = pending.pop() {
        uses[node] += 1;
        if uses[node] > 1 {
            continue;
        }
        nodes[node]
            .operands
            .iter()
            .filter_map(|value| value.needs())
            .for_each(|slot| pending.push(slot.node()));
        if nodes[node].op == Op::Cell {
            let own = &assignments[assignments.partition_point(|it| it.0 < node)..];
            pending.extend(own.iter().take_while(|it| it.0 == node).map(|it| it.1));
        }
    }
    uses
}

pub(super) fn combine(flat: &mut Flat) {
    let uses = count_uses(flat);
    fuse(&mut flat.graph.nodes, &uses);
    let uses = count_uses(flat);
    let Flat { graph, outputs, .. } = flat;
    for (_, lanes) in outputs {
        let mut values: Operands = lanes.iter().flatten().copied().collect();
        give_own_lanes(&mut graph.nodes, &uses, &mut values, true);
        lanes.iter_mut().flatten().zip(values).for_each(|(lane, value)| *lane = value);
    }
    for at in (0..uses.len()).filter(|&at| uses[at] > 0) {
        let spreads = match graph.nodes[at].op {
            Op::Kill => true,
            Op::Sample { .. } => !graph.target.is_model_3(),
            _ => continue,
        };
        let mut operands = graph.nodes[at].operands.clone();
        give_own_lanes(&mut graph.nodes, &uses, &mut operands, spreads);
        graph.nodes[at].operands = operands;
    }
}

fn fuse(nodes: &mut [Node], uses: &[u32]) {
    // A product that only sums read costs nothing as a part of each.
    let mut sums = vec![0; nodes.len()];
    for (_, node) in nodes.iter().enumerate().filter(|&(at, node)| uses[at] > 0 && node.op == Op::Add) {
        node.operands
            .iter()
            .filter_map(|value| value.slot().filter(|_| !value.is_abs()))
            .for_each(|slot| sums[slot.node()] += 1);
    }
    for at in (0..uses.len()).filter(|&at| uses[at] > 0) {
        let node = &nodes[at];
        let inner = |value: Value| {
            let inner = value.slot().filter(|_| !value.is_abs())?.node();
            (nodes[inner].moment.block == node.moment.block && !nodes[inner].saturate)
                .then_some((inner, &nodes[inner]))
        };
        let fused = match (node.op, &node.operands[..]) {
            (Op::Add, &[a, b]) => {
                let fusion = |(part, addend): (Value, Value)| {
                    let (id, inner) = inner(part).filter(|&(id, _)| sums[id] == uses[id])?;
                    let operands = match (inner.op, &inner.operands[..]) {
                        (Op::Mul, &[x, y]) => {
                            signed_product([x, y], part.is_negated()).into_iter().chain([addend]).collect()
                        }
                        (Op::Dp2Add, &[a, b, c, d, Value::ZERO]) if uses[id] == 1 => Operands::from_iter([
                            a.negated_if(part.is_negated()),
                            b.negated_if(part.is_negated()),
                            c,
                            d,
                            addend,
                        ]),
                        _ => return None,
                    };
                    Some((uses[id], if inner.op == Op::Mul { Op::Mad } else { Op::Dp2Add }, operands))
                };
                [(b, a), (a, b)]
                    .into_iter()
                    .filter_map(fusion)
                    .min_by_key(|it| it.0)
                    .map(|(_, op, operands)| (op, operands))
            }
            (Op::Mov, &[value]) if node.saturate => inner(value)
                .filter(|&(id, inner)| uses[id] == 1 && (inner.op.is_componentwise() || inner.op.is_scalar()))
                .and_then(|(_, inner)| with_sign(inner, value.is_negated())),
            _ => None,
        };
        if let Some((op, operands)) = fused {
            (nodes[at].op, nodes[at].operands) = (op, operands);
        }
    }
}

/// A literal takes the sign, since the components of a vector must agree in theirs.
fn signed_product([x, y]: [Value; 2], negate: bool) -> [Value; 2] {
    match y.literal() {
        Some(_) => [x.unnegated(), y.negated_if(negate != x.is_negated())],
        None => [x.negated_if(negate), y],
    }
}

/// The operation that gives a node's result or its negative.
fn with_sign(node: &Node, negate: bool) -> Option<(Op, Operands)> {
    let (op, flipped): (Op, &[usize]) = match node.op {
        op if !negate => (op, &[]),
        _ if node.saturate => return None,
        op @ (Op::Mov | Op::Mul | Op::Rcp) => (op, &[0]),
        Op::Add => (Op::Add, &[0, 1]),
        Op::Mad => (Op::Mad, &[0, 2]),
        Op::Cmp => (Op::Cmp, &[1, 2]),
        Op::Min => (Op::Max, &[0, 1]),
        Op::Max => (Op::Min, &[0, 1]),
        _ => return None,
    };
    Some((
        op,
        node.operands.iter().enumerate().map(|(at, value)| value.negated_if(flipped.contains(&at))).collect(),
    ))
}

/// For values that must lie in a register as they are: has the instruction that makes one make its negative
/// instead, and if it `spreads`, write each component that repeats it.
fn give_own_lanes(nodes: &mut Vec<Node>, uses: &[u32], values: &mut [Value], spreads: bool) {
    let given: Operands = values.iter().copied().collect();
    for (at, value) in values.iter_mut().enumerate() {
        let Some(id) = value.slot().filter(|_| !value.is_abs()).map(Slot::node).filter(|&id| id < uses.len())
        else {
            continue;
        };
        let is_own = uses[id] as usize == given.iter().filter(|other| *other == value).count();
        let is_repeated = spreads && given[..at].contains(value);
        if (nodes[id].op.is_componentwise() || nodes[id].op.is_scalar())
            && if value.is_negated() { is_own } else { is_repeated }
            && let Some((op, operands)) = with_sign(&nodes[id], value.is_negated())
        {
            let mut twin = nodes[id].clone();
            (twin.op, twin.operands) = (op, operands);
            *value = Slot::first(nodes.len()).into();
            nodes.push(twin);
        }
    }
}
