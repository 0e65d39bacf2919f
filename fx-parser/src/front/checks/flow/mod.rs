//! Follows each number of a shader along every path, with calls inlined and loops of known length unrolled.
//!
//! A run on symbols would not do: it keeps no places in the source, and takes what is unwritten for zero.
//!
//! As in fxc, a fault in dead code does not count. So a fault only *marks* the numbers that are computed from it,
//! and is a fact if a mark reaches an output. A number is unwritten only if no path to here has written it.

mod expression;
mod loops;
mod math;
mod number;
mod statement;

use std::cell::Cell;
use std::rc::Rc;

pub(super) use loops::MAX_UNROLLED;
use loops::OpenLoop;
use number::{Influence, Knowledge, Marks, Number};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Function, Handle, Hint, Loop, Module, Semantic, Space, Type, Variable};

/// In numbers moved or computed: for one shader, and for all of a file's.
const MAX_WORK: usize = 1 << 21;
const MAX_FILE_WORK: usize = 1 << 23;
/// How deep expressions, blocks and calls may nest, together.
const MAX_DEPTH: usize = 300;

pub(super) type Slot = Handle<Variable>;

/// Something that a shader does. A `field` is the position of the first number of an innermost field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    ReadBeforeWrite {
        at: Expr,
        in_loop: bool,
        variable: Slot,
        field: u32,
    },
    ArgumentUnwritten {
        at: Expr,
        function: Handle<Function>,
        variable: Slot,
        field: u32,
    },
    /// With a bit for each component.
    OutputUnwritten {
        output: Slot,
        lanes: u8,
    },
    DivisionByZero(Expr),
    /// A result depends on this expression.
    Read(Expr),
    /// A result depends on this input.
    Input(Semantic),
    /// In a loop, with this attribute, that pixels leave at different rounds.
    Gradient {
        at: Expr,
        hint: Hint,
    },
    /// With the loop's test, like `LongUnroll`.
    LoopCut(Option<Expr>),
    LongUnroll(Option<Expr>),
}

/// The work that has gone into the shaders of one file.
#[derive(Debug, Default)]
pub(crate) struct Budget(Cell<usize>);

impl Budget {
    pub(super) fn spend(&self, work: usize) {
        self.0.update(|done| done.saturating_add(work));
    }

    pub(super) fn is_spent(&self) -> bool {
        self.0.get() >= MAX_FILE_WORK
    }
}

/// The shader is too large or too deep to follow.
struct GaveUp;

type Result<T> = std::result::Result<T, GaveUp>;
/// Of a value, in storage order.
type Numbers = Rc<[Number]>;
/// On one path: each variable that can change, and then the present function's result.
type State = Vec<Option<Numbers>>;

/// Where the paths that jump to one place meet.
#[derive(Default)]
struct Meeting {
    state: Option<State>,
    /// What decides which of them is taken.
    influence: Influence,
    /// How many conditions were open where the construct began.
    conditions: usize,
}

struct Follower<'a> {
    module: &'a Module,
    watch: &'a dyn Fn(Expr) -> Option<Fact>,
    /// What `watch` has made of each expression so far.
    watched: Vec<Option<Marks>>,
    /// The variables that are only read, each made when it first is.
    fixed: FxHashMap<Slot, Numbers>,
    /// `None` after a jump, until paths meet again.
    state: Option<State>,
    /// Of the branches and loops that are open.
    conditions: Vec<Influence>,
    /// The end of each open call, with how many loops were open at the call.
    calls: Vec<(Meeting, usize)>,
    loops: Vec<OpenLoop>,
    varying_loops: FxHashSet<*const Loop>,
    /// What their counters say of the loops that have run long.
    counts: FxHashMap<*const Loop, Option<u32>>,
    /// Those whose divisor is not 0 in some round of a loop, and so is no constant.
    sound_divisions: FxHashSet<Expr>,
    /// What each mark stands for, and the loop that must vary for it to count.
    suspicions: Vec<(Fact, Option<*const Loop>)>,
    /// The marks that have reached a result.
    live: Marks,
    /// Those that count whether or not a result depends on them.
    facts: Vec<Fact>,
    stamp: u32,
    work: usize,
    depth: usize,
}

/// What a shader does, or `None` if it is too large to tell. `watch` is asked about each constant and variable
/// that is read, and what it gives is a fact if a result depends on that.
pub(super) fn facts(
    module: &Module,
    entry: Handle<Function>,
    watch: &dyn Fn(Expr) -> Option<Fact>,
    budget: &Budget,
) -> Option<Vec<Fact>> {
    if budget.is_spent() {
        return None;
    }
    let mut follower = Follower {
        module,
        watch,
        watched: vec![None; module.expressions.len()],
        fixed: FxHashMap::default(),
        state: Some(vec![None; module.variables.len() + 1]),
        conditions: Vec::new(),
        calls: Vec::new(),
        loops: Vec::new(),
        varying_loops: FxHashSet::default(),
        counts: FxHashMap::default(),
        sound_divisions: FxHashSet::default(),
        suspicions: Vec::new(),
        live: Marks::default(),
        facts: Vec::new(),
        stamp: 0,
        work: 0,
        depth: 0,
    };
    let outcome = follower.start().and_then(|()| follower.call(entry, &[]));
    budget.spend(follower.work.min(MAX_WORK));
    outcome.ok().map(|_| follower.finish())
}

/// The structs that lie around one number of a type, outermost first, each with the field that holds it.
pub(super) fn fields_at(mut ty: &Type, mut offset: usize) -> impl Iterator<Item = (&Type, usize)> {
    std::iter::from_fn(move || {
        let whole = ty.innermost();
        offset %= whole.components().max(1);
        let (index, member) = whole.members().iter().enumerate().find(|(_, member)| {
            offset.checked_sub(member.ty.components()).map(|rest| offset = rest).is_none()
        })?;
        ty = &member.ty;
        Some((whole, index))
    })
}

impl Follower<'_> {
    fn start(&mut self) -> Result<()> {
        for (handle, variable) in self.module.variables.iter() {
            if matches!(variable.space, Space::Private | Space::Output(_)) {
                let count = self.size(&variable.ty)?;
                self.set(handle.index(), vec![Number::known(0.0); count].into());
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Vec<Fact> {
        let mut unwritten = Vec::new();
        for (output, _) in self.module.variables.iter().filter(|(_, it)| matches!(it.space, Space::Output(_)))
        {
            let numbers = self.get(output.index()).unwrap_or_default();
            let mut lanes = 0;
            for (lane, number) in numbers.iter().enumerate() {
                self.live |= number.influence.marks;
                lanes |= u8::from(number.is_unwritten()) << lane;
            }
            unwritten.extend((lanes != 0).then_some(Fact::OutputUnwritten { output, lanes }));
        }
        let confirmed = self.suspicions.iter().enumerate().filter(|&(mark, (fact, repeat))| {
            self.live >> mark & 1 != 0
                && !matches!(fact, Fact::DivisionByZero(at) if self.sound_divisions.contains(at))
                && repeat.is_none_or(|repeat| self.varying_loops.contains(&repeat))
        });
        self.facts.iter().copied().chain(confirmed.map(|(_, (fact, _))| *fact)).chain(unwritten).collect()
    }

    /// The mark of a fault. Once all are in use, further faults go unseen.
    fn mark(&mut self, fact: Fact, repeat: Option<*const Loop>) -> Marks {
        self.work += self.suspicions.len() / 8;
        // One gradient stands for all those of its loop.
        let is_same = |other: &(Fact, _)| if repeat.is_some() { other.1 == repeat } else { other.0 == fact };
        let position = self.suspicions.iter().position(is_same).unwrap_or(self.suspicions.len());
        if position == Marks::BITS as usize {
            return 0;
        }
        if position == self.suspicions.len() {
            self.suspicions.push((fact, repeat));
        }
        1 << position
    }

    fn note(&mut self, fact: Fact) {
        if self.facts.len() < Marks::BITS as usize && !self.facts.contains(&fact) {
            self.facts.push(fact);
        }
    }

    /// The numbers of a variable that nothing has been stored to.
    fn unwritten(&mut self, variable: Slot) -> Result<Numbers> {
        let ty = &self.module.variables[variable].ty;
        self.size(ty)?;
        let mut numbers = Vec::new();
        push_unwritten(ty, variable, 0, &mut numbers);
        Ok(numbers.into())
    }

    fn get(&self, slot: usize) -> Option<Numbers> {
        self.state.as_ref()?[slot].clone()
    }

    fn set(&mut self, slot: usize, numbers: Numbers) {
        if let Some(state) = &mut self.state {
            state[slot] = Some(numbers);
        }
    }

    /// How many numbers a type holds, having paid for making them.
    fn size(&mut self, ty: &Type) -> Result<usize> {
        let count = ty.components();
        self.spend(count.saturating_add(ty.field_count()))?;
        Ok(count)
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK { Err(GaveUp) } else { Ok(()) }
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1)?;
        self.depth += 1;
        let outcome = if self.depth > MAX_DEPTH { Err(GaveUp) } else { inner(self) };
        self.depth -= 1;
        outcome
    }
}

/// The elements of an array share their `field`, so that one fault is one fact.
fn push_unwritten(ty: &Type, variable: Slot, field: usize, numbers: &mut Vec<Number>) {
    let first = numbers.len();
    match ty {
        Type::Array(array) => {
            push_unwritten(&array.element, variable, field, numbers);
            let element = first..numbers.len();
            if !element.is_empty() {
                (1..array.len).for_each(|_| numbers.extend_from_within(element.clone()));
            }
        }
        Type::Struct(_) => {
            for member in ty.members() {
                push_unwritten(&member.ty, variable, field + numbers.len() - first, numbers);
            }
        }
        _ => {
            let number = Number::new(Knowledge::Unwritten { variable, field: field as u32 });
            numbers.resize(first + ty.components(), number);
        }
    }
}
