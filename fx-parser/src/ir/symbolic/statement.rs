//! Statements. Both sides of a branch run, and where paths meet their variables are selected.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Numbers, Op, Result, Runner, State, Value, Values, zeros};
use crate::ir::{Direction, Expr, Function, Handle, Hint, Statement};

/// The paths that have jumped to one place.
pub(super) struct Exit {
    /// Whether one is taken, given that the code which they leave is reached.
    pub when: Value,
    pub state: State,
}

#[derive(Clone, Copy)]
pub(super) enum Jump {
    Break,
    Continue,
    Return,
}

/// The ways out of some code other than its end, by [`Jump`].
#[derive(Default)]
pub(super) struct Exits([Option<Exit>; 3]);

impl Exits {
    pub fn take(&mut self, jump: Jump) -> Option<Exit> {
        self.0[jump as usize].take()
    }

    pub fn of(jump: Jump, exit: Option<Exit>) -> Self {
        let mut exits = Self::default();
        exits.0[jump as usize] = exit;
        exits
    }

    fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub fn whens(&self) -> [Value; 3] {
        self.0.each_ref().map(|exit| exit.as_ref().map_or(Value::ZERO, |exit| exit.when))
    }
}

impl Runner<'_> {
    pub(super) fn block(&mut self, block: &[Statement]) -> Result<Exits> {
        let mut exits = self.statements(block)?;
        self.end_scope(block, &mut exits);
        Ok(exits)
    }

    pub(super) fn statements(&mut self, block: &[Statement]) -> Result<Exits> {
        self.nested(|this| {
            let mut all = Vec::new();
            for statement in block {
                all.extend(Some(this.statement(statement)?).filter(|exits| !exits.is_empty()));
            }
            // From the end, so that what follows a jump lies on one side of the jump's own test.
            all.into_iter().rev().try_fold(Exits::default(), |rest, first| this.sequence(first, rest))
        })
    }

    /// Forgets a block's locals, so that nothing is spent on selecting them.
    pub(super) fn end_scope(&mut self, block: &[Statement], exits: &mut Exits) {
        for state in self.state.iter_mut().chain(exits.0.iter_mut().flatten().map(|exit| &mut exit.state)) {
            block.iter().filter_map(Statement::declared).for_each(|local| state[local.index()] = None);
        }
    }

    pub(super) fn statement(&mut self, statement: &Statement) -> Result<Exits> {
        if self.state.is_none() {
            return Ok(Exits::default());
        }
        self.count(1)?;
        match statement {
            Statement::If { condition, accept, reject, hint } => {
                self.branch(*condition, [accept, reject], *hint)
            }
            Statement::Loop(repeat) => self.repeat(repeat),
            Statement::Break => self.jump_if(Value::ONE, Jump::Break),
            Statement::Continue => self.jump_if(Value::ONE, Jump::Continue),
            Statement::Return(value) => {
                let values = value.map(|value| self.expression(value)).transpose()?;
                self.set(self.result, values.map(|values| values[..].into()));
                self.jump_if(Value::ONE, Jump::Return)
            }
            _ => self.plain_statement(statement).map(|()| Exits::default()),
        }
    }

    fn plain_statement(&mut self, statement: &Statement) -> Result<()> {
        match *statement {
            Statement::Declare { variable, value: Some(value) } => {
                let values = self.expression(value)?;
                self.set(variable.index(), Some(values[..].into()));
            }
            Statement::Declare { variable, value: None } => {
                let ty = &self.module.variables[variable].ty;
                self.count(ty.components() + ty.field_count())?;
                self.set(variable.index(), Some(zeros(ty.components())));
            }
            Statement::Store { place, value } => {
                let values = self.expression(value)?;
                let place = self.access(place)?;
                self.store(&place, &values)?;
            }
            Statement::Call { function, ref arguments, result } => {
                let values = self.call(function, arguments)?;
                if let Some(result) = result {
                    self.set(result.index(), Some(values[..].into()));
                }
            }
            _ => self.set(self.discards(), Some([Value::ONE].into())),
        }
        Ok(())
    }

    pub(super) fn jump_if(&mut self, when: Value, jump: Jump) -> Result<Exits> {
        let state = match when {
            Value::ZERO => None,
            Value::ONE => self.state.take(),
            _ => self.copy_state()?,
        };
        Ok(Exits::of(jump, state.map(|state| Exit { when, state })))
    }

    pub(super) fn copy_state(&mut self) -> Result<Option<State>> {
        self.spend(self.state.as_ref().map_or(0, Vec::len) / 4)?;
        Ok(self.state.clone())
    }

    fn branch(&mut self, condition: Expr, [accept, reject]: [&[Statement]; 2], hint: Hint) -> Result<Exits> {
        let truth = self.expression(condition)?[0];
        match truth {
            Value::ONE => return self.block(accept),
            Value::ZERO => return self.block(reject),
            _ => {}
        }
        let tested = self.graph.made_by(truth, Op::Not).map_or(truth, |inner| inner[0]);
        let known = self.graph.hints.entry(tested.node()).or_default();
        *known = if hint == Hint::None { *known } else { hint };
        let before = self.copy_state()?;
        let mut exits = self.block(accept)?;
        let accepted = std::mem::replace(&mut self.state, before);
        let others = self.block(reject)?;
        let rejected = self.state.take();
        self.state = self.choose(truth, accepted, rejected)?;
        let (ours, theirs) = (exits.whens(), others.whens());
        for (at, (exit, other)) in exits.0.iter_mut().zip(others.0).enumerate() {
            let when = self.graph.select(truth, ours[at], theirs[at]);
            let state = self.choose(truth, exit.take().map(|it| it.state), other.map(|it| it.state))?;
            *exit = state.map(|state| Exit { when, state });
        }
        Ok(exits)
    }

    /// The exits of some code and of what follows it, together.
    pub(super) fn sequence(&mut self, mut first: Exits, rest: Exits) -> Result<Exits> {
        let whens = first.whens();
        for (at, later) in rest.0.into_iter().enumerate() {
            let Some(later) = later else { continue };
            let elsewhere = self.graph.apply(Op::Or, &[whens[(at + 1) % 3], whens[(at + 2) % 3]]);
            let when = self.graph.select(elsewhere, Value::ZERO, later.when);
            let when = self.graph.select(whens[at], Value::ONE, when);
            let state = self.choose(whens[at], first.0[at].take().map(|it| it.state), Some(later.state))?;
            first.0[at] = state.map(|state| Exit { when, state });
        }
        Ok(first)
    }

    /// Goes on with the paths that have jumped here, as well as with the present one.
    pub(super) fn land(&mut self, exit: Option<Exit>) -> Result<()> {
        if let Some(Exit { when, state }) = exit {
            let present = self.state.take();
            self.state = self.choose(when, Some(state), present)?;
        }
        Ok(())
    }

    fn choose(
        &mut self,
        truth: Value,
        accept: Option<State>,
        reject: Option<State>,
    ) -> Result<Option<State>> {
        let (accept, mut chosen) = match (accept, reject) {
            (Some(accept), Some(reject)) => (accept, reject),
            (accept, reject) => return Ok(accept.or(reject)),
        };
        for (ours, theirs) in chosen.iter_mut().zip(accept) {
            match (&*ours, theirs) {
                (Some(reject), Some(accept)) if !Rc::ptr_eq(reject, &accept) => {
                    self.spend(accept.len())?;
                    self.graph.batch += 1;
                    let pairs = accept.iter().zip(&**reject);
                    *ours = Some(pairs.map(|(&a, &b)| self.graph.select(truth, a, b)).collect());
                }
                (None, theirs) => *ours = theirs,
                _ => {}
            }
        }
        Ok(Some(chosen))
    }

    pub(super) fn call(&mut self, handle: Handle<Function>, arguments: &[Expr]) -> Result<Numbers> {
        let function = &self.module.functions[handle];
        let (mut given, mut places) = (SmallVec::<[_; 4]>::new(), SmallVec::<[_; 4]>::new());
        for (formal, &actual) in function.arguments.iter().zip(arguments) {
            let mut values = self.expression(actual)?;
            if formal.direction == Direction::Out {
                values.fill(Value::ZERO);
            }
            given.push(values);
            places.push((formal.direction != Direction::In).then(|| self.access(actual)).transpose()?);
        }
        for (formal, values) in function.arguments.iter().zip(given) {
            self.set(formal.variable.index(), Some(values[..].into()));
        }
        let result = self.discards() + 1 + handle.index();
        let outer = std::mem::replace(&mut self.result, result);
        let returned = self.nested(|this| this.block(&function.body))?.take(Jump::Return);
        self.result = outer;
        self.land(returned)?;
        for (formal, place) in function.arguments.iter().zip(places) {
            if let Some((values, place)) = self.take(formal.variable.index()).zip(place) {
                self.store(&place, &values)?;
            }
        }
        let len = function.result.as_ref().map_or(0, |ty| ty.components());
        self.count(len)?;
        Ok(self.take(result).map_or_else(|| zeros(len), |values| Numbers::from_slice(&values)))
    }

    fn take(&mut self, slot: usize) -> Option<Values> {
        self.state.as_mut()?[slot].take()
    }
}
