use super::object::Resource;
use super::value::{Value, has_numbers, has_objects};
use super::{Result, Specializer};
use crate::front::link::LinkErrorCause;
use crate::ir::{
    Block, Constant, Direction, Expr, ExpressionKind, Function, Handle, Hint, Loop, Space, Statement,
    Variable,
};

/// How many statements before a loop are searched for the first values of its counters.
const MAX_LOOP_PRELUDE: usize = 4;

impl Specializer<'_> {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Result<Block> {
        let mut block = Block::with_capacity(statements.len());
        self.append(statements, &mut block)?;
        Ok(block)
    }

    /// Copies statements as far as they can be reached, and tells whether their end can be.
    fn append(&mut self, statements: &[Statement], block: &mut Block) -> Result<bool> {
        self.descend(1, None)?;
        let mut goes_on = true;
        for statement in statements {
            self.spend(1, None)?;
            match *statement {
                Statement::If { condition, ref accept, ref reject, hint } => {
                    goes_on = self.branch(condition, [accept, reject], hint, block)?;
                }
                Statement::Loop(ref repeat) => self.repeat(repeat, block)?,
                _ => goes_on = self.simple_statement(statement, block)?,
            }
            if !goes_on {
                break;
            }
        }
        self.depth -= 1;
        Ok(goes_on)
    }

    fn branch(
        &mut self,
        condition: Expr,
        [yes, no]: [&Block; 2],
        hint: Hint,
        block: &mut Block,
    ) -> Result<bool> {
        let condition = self.number(condition)?;
        if let Some(is_true) = self.truth(condition) {
            return self.append(if is_true { yes } else { no }, block);
        }
        let (mut accept, mut reject) = (Block::new(), Block::new());
        self.frame.branches += 1;
        let goes_on = self.append(yes, &mut accept)? | self.append(no, &mut reject)?;
        self.frame.branches -= 1;
        block.push(Statement::If { condition, accept, reject, hint });
        Ok(goes_on)
    }

    fn repeat(&mut self, repeat: &Loop, block: &mut Block) -> Result<()> {
        let condition = repeat.condition.map(|condition| self.number(condition)).transpose()?;
        if condition.is_some_and(|condition| self.fails_at_once(condition, block)) {
            return Ok(());
        }
        let mut copy = Box::new(Loop { hint: repeat.hint, limit: repeat.limit, ..Loop::default() });
        copy.condition = condition.filter(|&condition| self.truth(condition) != Some(true));
        self.frame.branches += 1;
        self.append(&repeat.body, &mut copy.body)?;
        self.append(&repeat.step, &mut copy.step)?;
        self.frame.branches -= 1;
        let until = repeat.until.map(|until| self.number(until)).transpose()?;
        copy.until = until.filter(|&until| self.truth(until) != Some(false));
        block.push(Statement::Loop(copy));
        Ok(())
    }

    /// Whether a loop's condition is false, given the constants just stored at the end of `block`.
    fn fails_at_once(&self, condition: Expr, block: &Block) -> bool {
        let stores = block.iter().rev().take(MAX_LOOP_PRELUDE).map_while(|statement| match *statement {
            Statement::Declare { variable, value: None } => Some((variable, Constant::All(0.0))),
            Statement::Declare { variable, value: Some(value) } => Some((variable, self.fold(value)?)),
            Statement::Store { place, value } => match *self.out.kind(place) {
                ExpressionKind::Variable(variable) => Some((variable, self.fold(value)?)),
                _ => None,
            },
            _ => None,
        });
        self.fold_assuming(condition, &stores.collect::<Vec<_>>()).is_some_and(|value| value.get(0) == 0.0)
    }

    /// Tells whether the next statement is reached.
    fn simple_statement(&mut self, statement: &Statement, block: &mut Block) -> Result<bool> {
        match *statement {
            Statement::Declare { variable, value } => self.declaration(variable, value, block)?,
            Statement::Store { place, value } => self.store(place, value, block)?,
            Statement::Call { function, ref arguments, result } => {
                self.call(function, arguments, result, block)?
            }
            Statement::Return(at) => {
                let value = at.map(|value| self.value(value)).transpose()?;
                self.note_return(value.as_ref().and_then(|value| value.objects.as_ref()), at)?;
                block.push(Statement::Return(value.and_then(|value| value.numbers)));
            }
            _ => block.push(statement.clone()),
        }
        Ok(!matches!(statement, Statement::Return(_) | Statement::Break | Statement::Continue))
    }

    fn declaration(&mut self, local: Handle<Variable>, value: Option<Expr>, block: &mut Block) -> Result<()> {
        let ty = &self.unit.module.variables[local].ty;
        let value = value.map(|value| self.value(value)).transpose()?;
        if has_objects(ty) {
            let objects = self.capture(&value.as_ref().map_or(Resource::Unset, Value::object), block);
            self.declare_object(local, objects);
        }
        if !has_numbers(ty) {
            return Ok(());
        }
        let value = value.and_then(|value| value.numbers);
        let variable = self.declare(local);
        if !self.frame.written.contains(&local)
            && let Some(constant) = value.and_then(|value| self.fold(value))
        {
            self.known.insert(variable, constant);
        }
        block.push(Statement::Declare { variable, value });
        Ok(())
    }

    fn declare_object(&mut self, local: Handle<Variable>, value: Resource) {
        if self.frame.objects.insert(local, (value, self.frame.branches)).is_some() {
            self.forget_values();
        }
    }

    fn store(&mut self, place: Expr, value: Expr, block: &mut Block) -> Result<()> {
        let Value { numbers, objects } = self.value(value)?;
        if let Some(objects) = objects {
            let objects = self.capture(&objects, block);
            self.store_object(place, objects)?;
        }
        if let Some(value) = numbers {
            let place = self.number(place)?;
            self.push_store(Statement::Store { place, value }, block);
        }
        Ok(())
    }

    fn push_store(&mut self, statement: Statement, block: &mut Block) {
        let stored = self.out.stored_places(&statement).filter_map(|place| self.out.root_variable(place));
        for root in stored.filter(|&root| matches!(self.out.variables[root].space, Space::Parameter)) {
            self.written_parameters.insert(root);
        }
        block.push(statement);
    }

    fn call(
        &mut self,
        function: Handle<Function>,
        arguments: &[Expr],
        result: Option<Handle<Variable>>,
        block: &mut Block,
    ) -> Result<()> {
        let module = &self.unit.module;
        let at = arguments.first().copied();
        let values = arguments.iter().map(|&argument| self.value(argument)).collect::<Result<Vec<_>>>()?;
        let (instance, remaining) = self.instantiate(function, &values, at)?;
        let outcome = &instance.outcome;

        if outcome.statics != self.stored_statics {
            if self.frame.branches > 0 {
                return Err(LinkErrorCause::UnresolvedObject(module.functions[function].name.clone()).at(at));
            }
            self.stored_statics.clone_from(&outcome.statics);
            self.forget_values();
        }
        let places = module.functions[function].arguments.iter().zip(arguments);
        let places = places.filter(|&(argument, &place)| {
            argument.direction != Direction::In && has_objects(module.ty(place))
        });
        for ((_, &place), value) in places.zip(&outcome.arguments) {
            self.store_object(place, value.loosen())?;
        }
        if let Some((local, objects)) = result.zip(outcome.result.as_ref()) {
            self.declare_object(local, objects.loosen());
        }
        let result = result.filter(|&local| has_numbers(&module.variables[local].ty));
        let result = result.map(|local| self.declare(local));
        self.push_store(Statement::Call { function: instance.function, arguments: remaining, result }, block);
        Ok(())
    }
}
