//! The machine's operations on scalars, in single-assignment form, folded and shared as they are made.

use std::hash::BuildHasher;

use arrayvec::ArrayVec;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::value::{Origin, Slot, Value};
use super::{Hoisting, Target};
use crate::bytecode::Comparison;
use crate::ir::SamplerDimension;
use crate::ir::symbolic::{self, Lookup};

/// How many rounds a loop runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Count {
    Literal(u8),
    /// Those of a `loop`, with where `aL` starts and what each round adds to it.
    Stepped {
        rounds: u8,
        start: u8,
        step: i8,
    },
    /// By its place in the program's table.
    Parameter(u16),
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
    /// Writes `a0`, once registers are placed.
    MovA,
    Rcp,
    Rsq,
    Exp,
    Log,
    Pow,
    /// Of two vectors of 3 or 4, given one after the other.
    Dot,
    /// The same of two vectors of 2, and something to add.
    Dp2Add,
    /// vs_1_1's `expp`, whose second result is the fraction.
    Fraction,
    /// Gives the cosine, then the sine.
    SinCos,
    /// Three operands, and three results.
    Nrm,
    /// Of one vector. Only its third result is used.
    Lit,
    /// Takes coordinates, then any derivatives; gives four results.
    Sample {
        sampler: u8,
        dimension: SamplerDimension,
        lookup: Lookup,
    },
    /// A variable, which `Assign` gives its values.
    Cell,
    /// Drops the pixel if any of four operands is negative. It has no result, like those that follow.
    Kill,
    Assign(Slot),
    If(Comparison),
    /// On a parameter, by its place in the program's table, and one of its `b` registers.
    IfBool(u16, u16),
    Else,
    EndIf,
    Repeat(Count),
    Break(Comparison),
    EndRepeat,
}

impl Op {
    /// Whether one instruction can do it for several components.
    pub fn is_componentwise(self) -> bool {
        use Op::*;
        matches!(self, Mov | Add | Mul | Mad | Min | Max | Frc | Abs | Slt | Sge | Cmp | Dsx | Dsy | MovA)
    }

    /// Whether it gives one number, which one instruction can write to several components.
    pub fn is_scalar(self) -> bool {
        matches!(self, Op::Rcp | Op::Rsq | Op::Exp | Op::Log | Op::Pow | Op::Dot | Op::Dp2Add)
    }

    /// Whether it can write to any component of any register.
    pub fn writes_freely(self) -> bool {
        self.is_componentwise() || self.is_scalar() && self != Op::Pow
    }

    pub fn commutes(self) -> bool {
        matches!(self, Op::Add | Op::Mul | Op::Mad | Op::Min | Op::Max)
    }

    pub fn is_flow(self) -> bool {
        use Op::*;
        matches!(self, If(_) | IfBool(..) | Else | EndIf | Repeat(_) | Break(_) | EndRepeat)
    }

    pub fn is_effect(self) -> bool {
        self.is_flow() || matches!(self, Op::Kill | Op::Assign(_))
    }
}

pub(super) type Operands = ArrayVec<Value, 9>;

/// When an operation is made. It is later than that of every operand, and those of one moment came from one
/// operation on a vector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Moment {
    /// Nothing moves from one to another. Each effect but a kill ends one.
    pub block: u32,
    pub batch: u32,
    level: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub op: Op,
    pub operands: Operands,
    pub saturate: bool,
    pub moment: Moment,
    /// Whether it lies in a branch or a loop that has ended.
    is_closed: bool,
}

#[derive(Debug)]
pub(super) struct Graph {
    pub target: Target,
    pub hoisting: Hoisting,
    pub nodes: Vec<Node>,
    /// The nodes that may be shared, each with its hash.
    known: HashTable<(u64, usize)>,
    pub now: Moment,
    /// The program as it was run, to which the preshader's operations are added.
    pub symbols: symbolic::Graph,
    /// The numbers of parameters that a preshader may read.
    pub movable: FxHashMap<Value, symbolic::Value>,
}

impl Graph {
    pub fn new(target: Target, hoisting: Hoisting, symbols: symbolic::Graph) -> Self {
        let size = symbols.ids().len();
        let (known, movable) =
            (HashTable::with_capacity(size), FxHashMap::with_capacity_and_hasher(size / 4, FxBuildHasher));
        Self {
            target,
            hoisting,
            nodes: Vec::with_capacity(size),
            known,
            now: Moment::default(),
            symbols,
            movable,
        }
    }

    /// Adds a node as it is, which nothing else will share.
    pub fn push(&mut self, op: Op, operands: &[Value]) -> usize {
        let after = operands.iter().filter_map(|value| Some(self.nodes[value.needs()?.node()].moment));
        let mut moment = after.map(|it| Moment { level: it.level + 1, ..it }).fold(self.now, Ord::max);
        if op.is_effect() && op != Op::Kill {
            moment.batch = u32::MAX;
            self.now.block += 1;
        }
        self.nodes.push(Node {
            op,
            operands: operands.iter().copied().collect(),
            saturate: false,
            moment,
            is_closed: false,
        });
        self.nodes.len() - 1
    }

    /// The node that does this, made if there is none.
    pub fn shared(&mut self, op: Op, operands: &[Value], saturate: bool) -> usize {
        let swaps = op.commutes() && operands[0] > operands[1];
        let hash = if swaps {
            FxBuildHasher.hash_one((op, &[operands[1], operands[0]][..]))
        } else {
            FxBuildHasher.hash_one((op, operands))
        };
        let is_same = |&(other, node): &(u64, usize)| {
            let node = &self.nodes[node];
            let is_swapped = || op.commutes() && node.operands[..] == [operands[1], operands[0]];
            other == hash
                && (node.op, node.saturate, node.is_closed) == (op, saturate, false)
                && (node.operands[..] == *operands || is_swapped())
        };
        if let Some(&(_, node)) = self.known.find(hash, is_same) {
            return node;
        }
        let node = self.push(op, operands);
        self.nodes[node].saturate = saturate;
        self.known.insert_unique(hash, (hash, node), |it| it.0);
        node
    }

    /// Keeps later code from sharing the nodes from `first` on.
    pub fn close_from(&mut self, first: usize) {
        self.nodes[first..].iter_mut().for_each(|node| node.is_closed = true);
    }

    /// The same for those that read a cell, which has a new value.
    pub fn forget_reads_of(&mut self, cell: Slot) {
        let readers = self.nodes[cell.node()..]
            .iter_mut()
            .filter(|node| node.operands.iter().any(|it| it.needs() == Some(cell)));
        readers.for_each(|node| node.is_closed = true);
    }

    /// The operands of the node that gives exactly this value, if it does `op`.
    pub fn made_by(&self, value: Value, op: Op) -> Option<&[Value]> {
        let node = &self.nodes[value.plain_slot()?.node()];
        // What an earlier block read may be a cell that has changed since.
        (node.op == op && !node.saturate && node.moment.block == self.now.block).then_some(&node.operands)
    }

    /// A constant as the preshader knows it, if it can.
    pub fn symbol(&mut self, value: Value) -> Option<symbolic::Value> {
        let bare = match value.origin() {
            Origin::Literal(bits) => self.symbols.constant(f32::from_bits(bits).into()),
            Origin::Computed(node) => node.into(),
            _ => *self.movable.get(&value.bare())?,
        };
        let magnitude = if value.is_abs() { self.symbols.apply(symbolic::Op::Abs, &[bare]) } else { bare };
        Some(magnitude.negated_if(value.is_negated()))
    }

    /// Whether a preshader may copy a value to a register of its own.
    pub fn can_move(&self, value: Value) -> bool {
        value.is_pooled()
            || self.hoisting == Hoisting::Moves
                && value.slot().is_none()
                && self.movable.contains_key(&value.bare())
    }

    /// The operand that stands for a number, or for what a preshader has made of parameters.
    pub fn constant(&self, value: symbolic::Value) -> Value {
        let computed = || Value::from(Origin::Computed(value.node())).negated_if(value.is_negated());
        self.symbols.number(value).map_or_else(computed, Value::from)
    }

    /// An operation of one result.
    pub fn apply<const N: usize>(&mut self, op: Op, mut operands: [Value; N]) -> Value {
        if op.commutes() && operands[0].literal().is_some() {
            operands.swap(0, 1);
        }
        if matches!(op, Op::Rsq | Op::Log | Op::Pow) {
            operands[0] = self.magnitude(operands[0]);
        }
        if let Some(value) = simplified(op, &operands).or_else(|| self.on_constants(op, &operands)) {
            return value;
        }
        // (x * a) * b is x * (a * b), and likewise for sums.
        if let (Op::Mul | Op::Add, &[outer, b]) = (op, &operands[..])
            && b.literal().is_some()
            && let Some(&[x, a]) = self.made_by(outer.unnegated(), op)
            && a.literal().is_some()
        {
            let both = self.apply(op, [a.negated_if(outer.is_negated()), b]);
            return self.apply(op, [x.negated_if(outer.is_negated() && op == Op::Add), both]);
        }
        Slot::first(self.shared(op, &operands, false)).into()
    }

    /// Folds an operation on literals, and leaves one on parameters to the preshader.
    fn on_constants(&mut self, op: Op, operands: &[Value]) -> Option<Value> {
        use symbolic::Op as S;
        let is_constant = |value: &Value| {
            value.literal().is_some() || self.hoisting > Hoisting::Nothing && value.slot().is_none()
        };
        operands.iter().all(is_constant).then_some(())?;
        let symbols = operands.iter().map(|&value| self.symbol(value)).collect::<Option<ArrayVec<_, 3>>>()?;
        let same = match op {
            Op::Add => S::Add,
            Op::Mul => S::Multiply,
            Op::Min => S::Min,
            Op::Max => S::Max,
            Op::Abs => S::Abs,
            Op::Frc => S::Frac,
            Op::Slt => S::Less,
            Op::Rsq => S::Rsqrt,
            Op::Exp => S::Exp2,
            Op::Log => S::Log2,
            Op::Rcp => {
                let divisor = self.symbols.apply(S::NonZero, &symbols);
                let reciprocal = self.symbols.apply(S::Divide, &[symbolic::Value::ONE, divisor]);
                return Some(self.constant(reciprocal));
            }
            _ => return None,
        };
        let result = self.symbols.apply(same, &symbols);
        let unchanged = symbols.iter().position(|symbol| symbol.node() == result.node());
        Some(
            unchanged
                .map_or_else(|| self.constant(result), |at| operands[at].negated_if(symbols[at] != result)),
        )
    }

    /// The simplest value with the same absolute value.
    fn magnitude(&self, value: Value) -> Value {
        let bare = value.bare();
        self.made_by(bare, Op::Abs).map_or(bare, |operands| operands[0])
    }

    pub fn abs(&mut self, value: Value) -> Value {
        let value = self.magnitude(value);
        match value.literal() {
            Some(number) => number.abs().into(),
            None if self.target.is_model_3() && !self.can_move(value) => value.with_abs(),
            None if self.target == Target::Vs1_1 => self.apply(Op::Max, [value, -value]),
            None => self.apply(Op::Abs, [value]),
        }
    }

    pub fn saturate(&mut self, value: Value) -> Value {
        if value.literal().is_some() || !self.target.has_saturate() {
            let above = self.apply(Op::Max, [value, Value::ZERO]);
            return self.apply(Op::Min, [above, Value::ONE]);
        }
        Slot::first(self.shared(Op::Mov, &[value], true)).into()
    }

    /// A slot of its own that holds the value as it is now.
    pub fn copy(&mut self, value: Value) -> Slot {
        Slot::first(self.push(Op::Mov, &[value]))
    }
}

/// A literal comes second among the operands of a commutative operation.
fn simplified(op: Op, operands: &[Value]) -> Option<Value> {
    match (op, operands) {
        (Op::Add, &[x, Value::ZERO]) | (Op::Mul, &[x, Value::ONE]) => Some(x),
        (Op::Mul, &[_, Value::ZERO]) => Some(Value::ZERO),
        (Op::Mul, &[x, factor]) if factor == -Value::ONE => Some(-x),
        (Op::Min | Op::Max, &[a, b]) | (Op::Cmp, &[_, a, b]) if a == b => Some(a),
        (Op::Cmp, &[test, a, b]) => Some(if test.literal()? >= 0.0 { a } else { b }),
        (Op::Sge, &[a, b]) => Some(f64::from(a.literal()? >= b.literal()?).into()),
        _ => None,
    }
}
