//! Scalar operations in single-assignment form, folded and shared as they are made.

use rustc_hash::FxHashMap;

use super::target::Target;
use crate::ir::SamplerDimension;

/// One result of a node. Nodes past the graph's own are the copies that later stages add.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Slot {
    pub node: usize,
    pub result: u8,
}

impl Slot {
    pub fn first(node: usize) -> Self {
        Self { node, result: 0 }
    }
}

/// A register that is not a temporary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum External {
    /// A register of one entry of the constant table or, past those, of one table of literals,
    /// plus an offset known only at run time.
    Uniform { entry: usize, register: u32, offset: Option<Slot> },
    /// By its place among the program's inputs.
    Input(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Origin {
    Slot(Slot),
    External(External, u8),
    /// The bits of an `f64`.
    Literal(u64),
}

/// A scalar operand. A literal has no modifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Value {
    pub origin: Origin,
    pub abs: bool,
    pub negate: bool,
}

impl From<Origin> for Value {
    fn from(origin: Origin) -> Self {
        Self { origin, abs: false, negate: false }
    }
}

impl From<Slot> for Value {
    fn from(slot: Slot) -> Self {
        Origin::Slot(slot).into()
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        // Adding zero makes -0 into 0, so that the two are one literal.
        Origin::Literal((number + 0.0).to_bits()).into()
    }
}

impl std::ops::Neg for Value {
    type Output = Self;

    fn neg(self) -> Self {
        self.literal().map_or(Self { negate: !self.negate, ..self }, |number| (-number).into())
    }
}

impl Value {
    pub const ZERO: Self = Self { origin: Origin::Literal(0), abs: false, negate: false };
    pub const ONE: Self = Self { origin: Origin::Literal(1f64.to_bits()), abs: false, negate: false };

    pub fn literal(self) -> Option<f64> {
        match self.origin {
            Origin::Literal(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// The slot that holds it, if it has no modifiers.
    pub fn plain_slot(self) -> Option<Slot> {
        self.slot().filter(|&slot| self == slot.into())
    }

    pub fn slot(self) -> Option<Slot> {
        match self.origin {
            Origin::Slot(slot) => Some(slot),
            _ => None,
        }
    }

    /// The slot that must be computed before it is read: its own, or that of its offset.
    pub fn needs(self) -> Option<Slot> {
        match self.origin {
            Origin::External(External::Uniform { offset, .. }, _) => offset,
            _ => self.slot(),
        }
    }
}

/// How a texture instruction finds its mip level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Lookup {
    Plain,
    Projected,
    Bias,
    Level,
    Gradient,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Mov,
    Add,
    Mul,
    Mad,
    Min,
    Max,
    Frc,
    Abs,
    Slt,
    Sge,
    /// The second operand where the first is at least 0, else the third.
    Cmp,
    Dsx,
    Dsy,
    Rcp,
    Rsq,
    Exp,
    Log,
    Pow,
    /// Gives the cosine, then the sine.
    SinCos,
    /// Of two vectors of 2 to 4, given one after the other.
    Dot,
    /// Three operands, and three results.
    Nrm,
    /// Takes coordinates, then any derivatives; gives four results.
    Sample {
        sampler: u8,
        dimension: SamplerDimension,
        lookup: Lookup,
    },
    /// A loop's variable. Its operands are its value before the loop and after each round.
    Carried,
    /// Drops the pixel if its operand is negative. It has no result, like those that follow.
    Kill,
    Repeat,
    /// Leaves the loop if its operand is not 0.
    Break,
    /// Gives the loop's variables their next values, and leaves the loop if its operand is not 0.
    EndRepeat,
}

impl Op {
    /// Whether one instruction can do it for several components.
    pub fn is_componentwise(self) -> bool {
        use Op::*;
        matches!(self, Mov | Add | Mul | Mad | Min | Max | Frc | Abs | Slt | Sge | Cmp | Dsx | Dsy)
    }

    /// Whether it has one result, which it can write to any component of any register.
    pub fn writes_freely(self) -> bool {
        self.is_componentwise() || matches!(self, Op::Rcp | Op::Rsq | Op::Exp | Op::Log | Op::Dot)
    }

    pub fn is_effect(self) -> bool {
        matches!(self, Op::Kill | Op::Repeat | Op::Break | Op::EndRepeat)
    }

    pub fn results(self) -> u8 {
        match self {
            _ if self.is_effect() => 0,
            Op::SinCos => 2,
            Op::Nrm => 3,
            Op::Sample { .. } => 4,
            _ => 1,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub op: Op,
    pub operands: Vec<Value>,
    pub saturate: bool,
    /// Later than that of every operand. Nodes of one moment came from one vector operation.
    pub moment: usize,
}

#[derive(Debug)]
pub(super) struct Graph {
    pub target: Target,
    pub nodes: Vec<Node>,
    known: FxHashMap<(Op, Vec<Value>, bool), usize>,
    now: usize,
    latest: usize,
}

impl Graph {
    pub fn new(target: Target) -> Self {
        Self { target, nodes: Vec::new(), known: FxHashMap::default(), now: 0, latest: 0 }
    }

    /// Computes one formula for each of `len` components, so that their steps share moments.
    pub fn lanes(&mut self, len: usize, mut formula: impl FnMut(&mut Self, usize) -> Value) -> Vec<Value> {
        let start = self.latest;
        let lane = |index| {
            self.now = start;
            formula(self, index)
        };
        let values = (0..len).map(lane).collect();
        self.now = self.latest;
        values
    }

    /// Adds a node as it is, which nothing else will share.
    pub fn push(&mut self, op: Op, operands: Vec<Value>) -> usize {
        self.now += 1;
        let after = operands.iter().filter_map(|value| Some(self.nodes[value.needs()?.node].moment + 1));
        let moment = after.fold(self.now, usize::max);
        self.latest = self.latest.max(moment);
        self.nodes.push(Node { op, operands, saturate: false, moment });
        self.nodes.len() - 1
    }

    /// Adds an effect, after all that has been made.
    pub fn effect(&mut self, op: Op, operands: Vec<Value>) -> usize {
        self.now = self.latest;
        self.push(op, operands)
    }

    /// The node that does this, made if there is none.
    pub fn shared(&mut self, op: Op, operands: Vec<Value>, saturate: bool) -> usize {
        let key = (op, operands, saturate);
        if let Some(&node) = self.known.get(&key) {
            self.now += 1;
            return node;
        }
        let node = self.push(op, key.1.clone());
        self.nodes[node].saturate = saturate;
        self.known.insert(key, node);
        node
    }

    /// Keeps later code from sharing the nodes from `first` on.
    pub fn forget_from(&mut self, first: usize) {
        self.known.retain(|_, node| *node < first);
    }

    /// The node that gives exactly this value, if it does `op`.
    pub fn made_by(&self, value: Value, op: Op) -> Option<&[Value]> {
        let node = &self.nodes[value.plain_slot()?.node];
        (node.op == op && !node.saturate).then_some(&node.operands)
    }

    /// An operation of one result.
    pub fn apply<const N: usize>(&mut self, op: Op, mut operands: [Value; N]) -> Value {
        if matches!(op, Op::Add | Op::Mul | Op::Min | Op::Max) {
            operands.sort_unstable();
        }
        if matches!(op, Op::Rsq | Op::Log | Op::Pow) {
            operands[0] = self.magnitude(operands[0]);
        }
        if let Some(value) = folded(op, &operands).or_else(|| simplified(op, &operands)) {
            self.now += 1;
            return value;
        }
        // (x * a) * b is x * (a * b), and likewise for sums.
        if let (Op::Mul | Op::Add, &[inner, outer]) = (op, &operands[..])
            && outer.literal().is_some()
            && let Some(&[x, factor]) = self.made_by(inner, op)
            && let Some(both) = folded(op, &[factor, outer])
        {
            return self.apply(op, [x, both]);
        }
        Slot::first(self.shared(op, operands.to_vec(), false)).into()
    }

    /// The simplest value with the same absolute value.
    fn magnitude(&self, value: Value) -> Value {
        let bare = value.origin.into();
        self.made_by(bare, Op::Abs).map_or(bare, |operands| operands[0])
    }

    pub fn abs(&mut self, value: Value) -> Value {
        let value = self.magnitude(value);
        match value.literal() {
            Some(number) => number.abs().into(),
            None if self.target.is_model_3() => Value { abs: true, ..value },
            None if self.target == Target::Preshader => self.apply(Op::Max, [value, -value]),
            None => self.apply(Op::Abs, [value]),
        }
    }

    pub fn saturate(&mut self, value: Value) -> Value {
        if value.literal().is_some() || !self.target.has_saturate() {
            let above = self.apply(Op::Max, [value, Value::ZERO]);
            return self.apply(Op::Min, [above, Value::ONE]);
        }
        if value.plain_slot().is_some_and(|slot| self.nodes[slot.node].saturate) {
            return value;
        }
        Slot::first(self.shared(Op::Mov, vec![value], true)).into()
    }

    /// A slot of its own that holds the value as it is now.
    pub fn copy(&mut self, value: Value) -> Slot {
        Slot::first(self.push(Op::Mov, vec![value]))
    }
}

fn folded(op: Op, operands: &[Value]) -> Option<Value> {
    let (a, b) = (operands.first()?.literal()?, operands.last()?.literal()?);
    let number = match op {
        Op::Add => a + b,
        Op::Mul if a == 0.0 || b == 0.0 => 0.0,
        Op::Mul => a * b,
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::Frc => a - a.floor(),
        Op::Slt => f64::from(a < b),
        Op::Sge => f64::from(a >= b),
        Op::Dsx | Op::Dsy => 0.0,
        Op::Rcp => a.recip(),
        Op::Rsq => a.abs().sqrt().recip(),
        Op::Exp => a.exp2(),
        Op::Log => a.abs().log2(),
        Op::Pow => a.abs().powf(b),
        _ => return None,
    };
    // A `def` holds no infinity on some devices.
    Some(number.clamp(f32::MIN.into(), f32::MAX.into()).into())
}

/// Literals sort last among the operands of a commutative operation.
fn simplified(op: Op, operands: &[Value]) -> Option<Value> {
    match (op, operands) {
        (Op::Add, &[x, Value::ZERO]) | (Op::Mul, &[x, Value::ONE]) => Some(x),
        (Op::Mul, &[_, Value::ZERO]) => Some(Value::ZERO),
        (Op::Mul, &[x, factor]) if factor == -Value::ONE => Some(-x),
        (Op::Min | Op::Max, &[a, b]) | (Op::Cmp, &[_, a, b]) if a == b => Some(a),
        (Op::Cmp, &[test, a, b]) => Some(if test.literal()? >= 0.0 { a } else { b }),
        (Op::Pow, &[_, Value::ZERO]) => Some(Value::ONE),
        _ => None,
    }
}
