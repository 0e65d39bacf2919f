use serde::{Deserialize, Serialize};

use super::{Expr, Function, Handle, Variable};

/// Statements that run in order.
pub type Block = Vec<Statement>;

/// One step of a function.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Statement {
    /// Brings a local into being for the rest of its block, with a value of its type or as zero.
    Declare {
        variable: Handle<Variable>,
        value: Option<Expr>,
    },
    /// Stores a value of the place's type.
    Store {
        place: Expr,
        value: Expr,
    },
    /// Calls a function, which may have effects. Its `Out` and `InOut` arguments are places of
    /// exactly their types, copied back at the end. `result` is a local that this declares.
    Call {
        function: Handle<Function>,
        arguments: Vec<Expr>,
        result: Option<Handle<Variable>>,
    },
    /// `condition` is a bool scalar.
    If {
        condition: Expr,
        accept: Block,
        reject: Block,
        hint: Hint,
    },
    Loop(Box<Loop>),
    /// Leaves the innermost loop.
    Break,
    /// Goes on with the innermost loop's `step`.
    Continue,
    Return(Option<Expr>),
    /// Drops the pixel.
    Discard,
}

/// `while (condition) { body; step; if (until) break; }`, where `continue` goes to `step`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Loop {
    /// A bool scalar; `None` is true.
    pub condition: Option<Expr>,
    /// What is repeated.
    pub body: Block,
    /// Uses none of the body's locals, and has no `Break`, `Continue` or `Return` of this loop.
    pub step: Block,
    /// A bool scalar, which may use the step's locals; `None` is false.
    pub until: Option<Expr>,
    /// What the author asked for.
    pub hint: Hint,
    /// It ends after so many rounds, whatever its tests say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<u32>,
}

impl Loop {
    /// The most rounds that a `rep` can count.
    pub const MAX_REPEATS: u32 = 255;
}

/// The author's wish for a branch or loop. It never changes a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Hint {
    /// No attribute.
    #[default]
    None,
    /// `[flatten]` or `[unroll]`.
    Flatten,
    /// `[branch]` or `[loop]`.
    Branch,
}

impl Statement {
    /// Calls `visit` with each expression that this statement itself uses, places included.
    #[inline]
    pub fn for_each_expression(&self, visit: impl FnMut(Expr)) {
        match self {
            Self::Declare { value, .. } | Self::Return(value) => value.iter().copied().for_each(visit),
            Self::Store { place, value } => [*place, *value].into_iter().for_each(visit),
            Self::Call { arguments, .. } => arguments.iter().copied().for_each(visit),
            Self::If { condition, .. } => [*condition].into_iter().for_each(visit),
            Self::Loop(repeat) => repeat.condition.into_iter().chain(repeat.until).for_each(visit),
            Self::Break | Self::Continue | Self::Discard => {}
        }
    }

    /// As [`for_each_expression`](Self::for_each_expression), to replace them.
    pub fn for_each_expression_mut(&mut self, visit: impl FnMut(&mut Expr)) {
        match self {
            Self::Declare { value, .. } | Self::Return(value) => value.iter_mut().for_each(visit),
            Self::Store { place, value } => [place, value].into_iter().for_each(visit),
            Self::Call { arguments, .. } => arguments.iter_mut().for_each(visit),
            Self::If { condition, .. } => [condition].into_iter().for_each(visit),
            Self::Loop(repeat) => repeat.condition.iter_mut().chain(&mut repeat.until).for_each(visit),
            Self::Break | Self::Continue | Self::Discard => {}
        }
    }

    /// The local that it brings into being.
    #[inline]
    pub fn declared(&self) -> Option<Handle<Variable>> {
        match *self {
            Self::Declare { variable, .. } => Some(variable),
            Self::Call { result, .. } => result,
            _ => None,
        }
    }

    /// The sides of a branch, or the body and the step of a loop.
    #[inline]
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let both = match self {
            Self::If { accept, reject, .. } => Some([accept, reject]),
            Self::Loop(repeat) => Some([&repeat.body, &repeat.step]),
            _ => None,
        };
        both.into_iter().flatten()
    }

    /// As [`blocks`](Self::blocks), to change them.
    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let both = match self {
            Self::If { accept, reject, .. } => Some([accept, reject]),
            Self::Loop(repeat) => Some([&mut repeat.body, &mut repeat.step]),
            _ => None,
        };
        both.into_iter().flatten()
    }

    /// As [`walk`](Self::walk), to change them.
    pub(crate) fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Statement)) {
        visit(self);
        self.blocks_mut().flatten().for_each(|inner| inner.walk_mut(visit));
    }

    /// Calls `visit` with this statement, then with each one inside it.
    #[inline]
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        visit(self);
        if matches!(self, Self::If { .. } | Self::Loop(_)) {
            self.walk_blocks(visit);
        }
    }

    #[inline(never)]
    fn walk_blocks<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        self.blocks().flatten().for_each(|inner| inner.walk(visit));
    }
}
