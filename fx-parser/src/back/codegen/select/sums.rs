//! Sums and products: constants are brought together, and dot products and `nrm` are recognised.

use smallvec::SmallVec;

use super::{Made, Selector};
use crate::back::codegen::graph::Op;
use crate::back::codegen::value::{Origin, Slot, Source, Value};
use crate::back::codegen::{Result, Target};
use crate::ir::symbolic::{self, NodeId, Op as S};

const ZERO: symbolic::Value = symbolic::Value::ZERO;
const ONE: symbolic::Value = symbolic::Value::ONE;

/// `x * scale + offset`, for constants that later ones can be folded into.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub x: Value,
    scale: symbolic::Value,
    offset: symbolic::Value,
}

/// Values that are likely to lie in one register have the same.
#[derive(Clone, Copy, PartialEq)]
enum Home {
    Batch(u32),
    Register(Source),
    Pool,
}

impl Selector<'_> {
    /// A value as a line. One that something else needs too is computed anyway, and is taken as it is.
    fn line(&mut self, value: symbolic::Value) -> Result<Line> {
        Ok(match self.made(value.node()).and_then(|made| made.line).filter(|_| self.is_used_once(value)) {
            Some(Line { x, scale, offset }) => Line {
                x: x.negated_if(value.is_negated()),
                scale,
                offset: offset.negated_if(value.is_negated()),
            },
            None => Line { x: self.value(value)?, scale: ONE, offset: ZERO },
        })
    }

    fn make(&mut self, line: Line) -> Result<Made> {
        let [scale, offset] = self.values([line.scale, line.offset])?;
        Ok(Made { value: self.graph.mad(line.x, scale, offset), truth: None, line: Some(line) })
    }

    fn plus(&mut self, line: Line, constant: symbolic::Value) -> Line {
        Line { offset: self.graph.symbols.add(line.offset, constant), ..line }
    }

    fn times(&mut self, value: symbolic::Value, factor: symbolic::Value) -> Result<Line> {
        let (mut line, symbols) = (self.line(value)?, self.symbols());
        // A difference from a parameter may be of two large numbers, and must be taken first.
        if line.scale == ONE
            && line.offset != ZERO
            && symbols.number(line.offset).and(symbols.number(factor)).is_none()
        {
            line = Line { x: self.value(value)?, scale: ONE, offset: ZERO };
        }
        let [scale, offset] = [line.scale, line.offset].map(|each| self.graph.symbols.multiply(each, factor));
        Ok(Line { x: line.x, scale, offset })
    }

    /// `value * scale + offset`
    pub(super) fn scaled(&mut self, value: symbolic::Value, scale: f64, offset: f64) -> Result<Value> {
        let [scale, offset] = [scale, offset].map(|number| self.graph.symbols.constant(number));
        let line = self.times(value, scale)?;
        let line = self.plus(line, offset);
        Ok(self.make(line)?.value)
    }

    /// The operand that varies, and the other, if that is constant.
    fn with_constant(&self, [a, b]: [symbolic::Value; 2]) -> Option<[symbolic::Value; 2]> {
        [[a, b], [b, a]].into_iter().find(|&[_, constant]| self.is_constant(constant))
    }

    pub(super) fn difference(&mut self, a: symbolic::Value, b: symbolic::Value) -> Result<Value> {
        if let Some([value, constant]) = self.with_constant([a, -b]) {
            let line = self.line(value)?;
            let line = self.plus(line, constant);
            return Ok(self.make(line)?.value);
        }
        let [a, b] = self.values([a, b])?;
        Ok(self.graph.add(a, -b))
    }

    /// An operation on a constant and on one of two others is a choice between two more.
    fn through_choice(
        &mut self,
        op: S,
        value: symbolic::Value,
        constant: symbolic::Value,
    ) -> Result<Option<Made>> {
        let choice = self
            .symbols()
            .known_choice(value)
            .filter(|_| self.target().is_pixel() && self.is_used_once(value));
        let Some([truth, sides @ ..]) = choice else { return Ok(None) };
        let sides = sides.map(|side| self.graph.symbols.apply(op, &[side, constant]));
        let (truth, [accept, reject]) = (self.truth(truth)?, self.values(sides)?);
        Ok(Some(self.graph.select(truth, accept, reject).into()))
    }

    pub(super) fn sum(&mut self, node: NodeId, operands: [symbolic::Value; 2]) -> Result<Made> {
        if let Some([value, constant]) = self.with_constant(operands) {
            if let Some(choice) = self.through_choice(S::Add, value, constant)? {
                return Ok(choice);
            }
            let line = self.line(value)?;
            let line = self.plus(line, constant);
            return self.make(line);
        }
        if let Some(dot) = self.written_out_dot(node)? {
            return Ok(dot.into());
        }
        let [a, b] = self.values(operands)?;
        let [first, second] = [self.line(operands[0])?, self.line(operands[1])?];
        if first.offset == ZERO || second.offset == ZERO {
            return Ok(self.graph.add(a, b).into());
        }
        let first = self.plus(first, second.offset);
        let [a, b] = [self.make(first)?, self.make(Line { offset: ZERO, ..second })?];
        Ok(self.graph.add(a.value, b.value).into())
    }

    pub(super) fn product(&mut self, node: NodeId, operands: [symbolic::Value; 2]) -> Result<Made> {
        if let Some([value, constant]) = self.with_constant(operands) {
            if let Some(choice) = self.through_choice(S::Multiply, value, constant)? {
                return Ok(choice);
            }
            let line = self.times(value, constant)?;
            return self.make(line);
        }
        if let Some(unit) = self.normalized(node, operands)? {
            return Ok(unit.into());
        }
        let [a, b] = self.values(operands)?;
        for (flag, other) in [(operands[0], b), (operands[1], a)] {
            if let Some(truth) =
                self.made(flag.node()).and_then(|made| made.truth).filter(|_| self.target().is_pixel())
            {
                return Ok(self.graph.select(truth, other.negated_if(flag.is_negated()), Value::ZERO).into());
            }
        }
        // A factor may meet another later. If none comes, the product stays as it was written.
        let (value, lines) = (self.graph.mul(a, b), [self.line(operands[0])?, self.line(operands[1])?]);
        let [first, second] = [(lines[0], a), (lines[1], b)]
            .map(|(line, x)| if line.offset == ZERO { line } else { Line { x, scale: ONE, offset: ZERO } });
        if (first.scale, second.scale) == (ONE, ONE) {
            return Ok(value.into());
        }
        let line = Line {
            x: self.graph.mul(first.x, second.x),
            scale: self.graph.symbols.multiply(first.scale, second.scale),
            offset: ZERO,
        };
        if first.scale != ONE && second.scale != ONE {
            self.make(line)
        } else {
            Ok(Made { value, truth: None, line: Some(line) })
        }
    }

    /// A component of `v * rsqrt(dot(v, v))`, where `nrm` is no longer.
    fn normalized(
        &mut self,
        node: NodeId,
        [component, scale]: [symbolic::Value; 2],
    ) -> Result<Option<Value>> {
        let symbols = self.symbols();
        let square =
            symbols.made_by(scale, S::Rsqrt).map(|it| it[0]).filter(|&square| self.is_used_once(square));
        let Some(&[x, y, z, ref again @ ..]) = square.and_then(|square| symbols.made_by(square, S::Dot))
        else {
            return Ok(None);
        };
        let Some(lane) = [x, y, z].iter().position(|&each| each == component) else { return Ok(None) };
        // Where a product is used only once, it may be part of a `mad` or be written to an output.
        let is_shared =
            |lane: usize| self.uses.get(scale.node().index() + 1 + lane).is_some_and(|&uses| uses > 1);
        let is_whole = again == [x, y, z]
            && self.uses[scale.node().index()] == 3
            && node.index() == scale.node().index() + 1 + lane;
        if !is_whole || !(0..3).all(is_shared) || self.target() == Target::Vs1_1 {
            return Ok(None);
        }
        let vector = self.values([x, y, z])?;
        Ok(Some(Slot::new(self.graph.shared(Op::Nrm, &vector, false), lane as u8).into()))
    }

    fn home(&self, value: Value) -> Home {
        match value.origin() {
            Origin::Slot(slot) => Home::Batch(self.graph.nodes[slot.node()].moment.batch),
            _ if self.graph.can_move(value) => Home::Pool,
            Origin::Register(source, _) => Home::Register(source),
            _ => Home::Pool,
        }
    }

    /// From how many places a vector would have to be gathered.
    fn scatter(&self, vector: &[Value]) -> usize {
        let key = |value: Value| {
            (self.home(value), value.is_abs(), value.is_negated() && self.home(value) != Home::Pool)
        };
        (0..vector.len())
            .filter(|&at| vector[..at].iter().all(|&other| key(other) != key(vector[at])))
            .count()
    }

    /// A lone sum of three or four terms whose factors lie together.
    fn written_out_dot(&mut self, node: NodeId) -> Result<Option<Value>> {
        let (mut terms, mut pending) =
            (SmallVec::<[_; 5]>::new(), SmallVec::<[_; 8]>::from_slice(self.symbols().operands(node)));
        while let Some(term) = pending.pop().filter(|_| terms.len() <= 4 && self.width(node) == 1) {
            let is_own = self.is_used_once(term) && !self.is_constant(term);
            match (self.symbols()[term.node()].op, self.symbols().operands(term.node())) {
                (S::Add, &[a, b]) if is_own => {
                    pending.extend([a, b].map(|each| each.negated_if(term.is_negated())))
                }
                (S::Multiply, &[a, b]) if is_own => terms.push(if self.is_constant(a) {
                    [b, a.negated_if(term.is_negated())]
                } else {
                    [a, b.negated_if(term.is_negated())]
                }),
                _ => terms.push([term.node().into(), ONE.negated_if(term.is_negated())]),
            }
        }
        if !(3..=4).contains(&terms.len()) || !pending.is_empty() {
            return Ok(None);
        }
        let (left, right): (Vec<_>, Vec<_>) = terms.into_iter().rev().map(|[a, b]| (a, b)).unzip();
        let (left, right) = (self.list(&left)?, self.list(&right)?);
        let is_in_order = |vector: &[Value]| {
            let component = |value: &Value| match value.origin() {
                Origin::Register(_, component) if !self.graph.can_move(*value) => Some(component),
                Origin::Slot(slot) if !self.graph.nodes[slot.node()].op.is_componentwise() => {
                    Some(slot.result())
                }
                _ => None,
            };
            self.target().has_any_swizzle()
                || (0..).zip(vector).all(|(lane, value)| component(value).is_none_or(|it| it == lane))
        };
        let lies_well = [&left, &right].iter().all(|side| self.scatter(side) == 1 && is_in_order(side));
        Ok(lies_well
            .then(|| Slot::first(self.graph.shared(Op::Dot, &[&left[..], &right].concat(), false)).into()))
    }

    pub(super) fn dot(&mut self, node: NodeId, operands: &[symbolic::Value]) -> Result<Value> {
        let mut values = self.list(operands)?;
        let (left, right) = values.split_at(values.len() / 2);
        let (len, scatter) = (left.len(), self.scatter(left).max(self.scatter(right)));
        let is_external = |side: &[Value]| side.iter().all(|value| value.slot().is_none());
        let is_spread = [left, right].iter().any(|side| is_external(side) && self.scatter(side) > 2);
        if is_spread
            || len == 2
                && (self.target().is_vertex()
                    || scatter > 1
                    || self.width(node) > 1
                    || !self.target().has_any_swizzle())
        {
            return Ok(left.iter().zip(right).fold(Value::ZERO, |sum, (&a, &b)| self.graph.mad(a, b, sum)));
        }
        values.extend((len == 2).then_some(Value::ZERO));
        Ok(Slot::first(self.graph.shared(if len == 2 { Op::Dp2Add } else { Op::Dot }, &values, false)).into())
    }
}
