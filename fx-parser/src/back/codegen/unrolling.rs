//! Which loops stay loops.

use rustc_hash::FxHashSet;

use super::{FlowControl, Hoisting, Style, Target};
use crate::ir::symbolic::{Dependence, Graph, Loop, Op, Rounds, Value};
use crate::ir::{self, Hint, Numeric, Program, Space};

/// So many scalar operations are unrolled rather than pay for a `rep` and its counter.
const SHORT: usize = 56;
/// So many are unrolled where that turns indices into plain reads, or leaves the work to a preshader.
const BEARABLE: usize = 1 << 13;

pub(super) struct Policy {
    target: Target,
    style: Style,
}

/// Of one round.
#[derive(Default)]
struct Survey {
    operations: usize,
    has_gradient: bool,
    /// Whether it indexes what the machine cannot address.
    has_slow_index: bool,
    has_noise: bool,
    varies: bool,
}

/// The int parameter whose register can count a loop's rounds in place of its first exit.
pub(super) fn counting_parameter(program: &Program, graph: &Graph, kept: &Loop) -> Option<Value> {
    let exit = kept.exits.first().filter(|_| kept.rounds.most() == Some(ir::Loop::MAX_REPEATS))?;
    let &[counter, end] = graph.made_by(graph.made_by(exit.when, Op::Not)?[0], Op::Less)? else {
        return None;
    };
    let cell = kept.cells.iter().find(|cell| cell.during == counter)?;
    let Op::Variable { variable, .. } = graph[end.node()].op else { return None };
    let held = &program.module.variables[variable];
    let counts =
        cell.start == Value::ZERO && graph.made_by(cell.next, Op::Add) == Some(&[counter, Value::ONE]);
    let is_first = exit.values.iter().zip(&kept.cells).all(|(&value, cell)| value == cell.during);
    let is_int =
        held.ty.numeric().is_some_and(|ty| ty.kind() == Numeric::INT.kind() && ty.shape.components() == 1);
    (counts && is_first && is_int && !end.is_negated() && matches!(held.space, Space::Uniform { .. }))
        .then_some(end)
}

impl Policy {
    pub fn new(target: Target, style: Style) -> Self {
        Self { target, style }
    }

    pub fn keeps(&self, graph: &Graph, kept: &Loop) -> bool {
        let rounds = kept.rounds.most().unwrap_or(ir::Loop::MAX_REPEATS) as usize;
        let is_open = !matches!(kept.rounds, Rounds::Exactly(_)) && rounds == ir::Loop::MAX_REPEATS as usize;
        let outer = std::iter::successors(kept.within, |&id| graph[id].within).count();
        let depth = outer + if rounds > ir::Loop::MAX_REPEATS as usize { 2 } else { 1 };
        if depth > self.target.loop_depth() {
            // Code that long fits no profile that lacks loops, so the loop is left to be refused.
            return is_open && self.target.loop_depth() == 0 && !self.can_hoist(&self.survey(graph, kept));
        }
        let survey = self.survey(graph, kept);
        let unrolled = rounds * survey.operations;
        let can_leave = self.target.has_dynamic_flow() && !survey.has_gradient;
        match kept.hint {
            _ if rounds == 1 => false,
            _ if survey.has_noise && unrolled <= BEARABLE => false,
            _ if is_open => true,
            Hint::Flatten => self.style.is_compact,
            _ if self.can_hoist(&survey) && unrolled <= BEARABLE => false,
            Hint::Branch => true,
            _ if self.style.is_compact => unrolled > SHORT && !survey.has_slow_index,
            _ if self.style.flow == FlowControl::Avoid => false,
            _ if survey.has_slow_index || !kept.exits.is_empty() && !can_leave => unrolled > BEARABLE,
            _ => self.style.flow == FlowControl::Prefer || unrolled > SHORT,
        }
    }

    fn can_hoist(&self, survey: &Survey) -> bool {
        !survey.varies && self.style.hoisting > Hoisting::Nothing
    }

    fn survey(&self, graph: &Graph, kept: &Loop) -> Survey {
        let (mut survey, mut seen) = (Survey::default(), FxHashSet::default());
        let mut pending: Vec<_> = (0..kept.cells.len() as u32).flat_map(|cell| kept.decides(cell)).collect();
        while let Some(id) = pending.pop().map(Value::node) {
            let node = &graph[id];
            if node.within < Some(kept.id) {
                survey.varies |= node.dependence == Dependence::Varying;
            } else if seen.insert(id) {
                survey.operations +=
                    usize::from(!matches!(node.op, Op::During(..) | Op::Channel(_) | Op::Not | Op::List));
                survey.has_gradient |= node.op.is_gradient();
                survey.has_noise |= node.op == Op::Noise;
                match node.op {
                    Op::After(inner, cell) => pending.extend(graph[inner].decides(cell)),
                    Op::During(inner, cell) if inner != kept.id => pending.extend(graph[inner].feeds(cell)),
                    Op::Sample { .. } => (survey.varies, survey.operations) = (true, survey.operations + 4),
                    Op::Pick => survey.has_slow_index |= self.is_slow(graph, graph.operands(id)[1]),
                    // A store to an element tests the index for each.
                    Op::Equal => survey.has_slow_index |= is_counter_test(graph, graph.operands(id)),
                    _ => {}
                }
                pending.extend(graph.operands(id));
            }
        }
        survey
    }

    fn is_slow(&self, graph: &Graph, list: Value) -> bool {
        let is_addressed = |value: &Value| {
            matches!(graph[value.node()].op, Op::Number(_) | Op::Variable { .. })
                && graph.dependence(*value) < Dependence::Varying
        };
        self.target.is_pixel() || !graph.operands(list.node()).iter().all(is_addressed)
    }
}

fn is_counter_test(graph: &Graph, operands: &[Value]) -> bool {
    matches!(graph[operands[0].node()].op, Op::During(..))
        && graph.bounds(operands[0]).is_whole
        && graph.number(operands[1]).is_some()
}
