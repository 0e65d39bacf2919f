use super::object::Resource;
use super::{Result, Specializer, Value, is_object, stored_places};
use crate::front::link::LinkErrorCause;
use crate::ir::{
    Block, Constant, Direction, Expr, ExpressionKind, Function, Handle, Hint, Loop, Space, Statement,
    Variable,
};

/// How many statements before a loop are searched for the first values of its counters.
const MAX_LOOP_PRELUDE: usize = 4;

impl Specializer<'_> {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Result<Block> {
        let mut block = Block::new();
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
        let mut copy = Box::new(Loop { hint: repeat.hint, ..Loop::default() });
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
                let (number, object) = match at.map(|value| self.value(value)).transpose()? {
                    Some(Value::Number(number)) => (Some(number), None),
                    Some(Value::Object(object)) => (None, Some(object)),
                    None => (None, None),
                };
                self.note_return(object.as_ref(), at)?;
                block.push(Statement::Return(number));
            }
            _ => block.push(statement.clone()),
        }
        Ok(!matches!(statement, Statement::Return(_) | Statement::Break | Statement::Continue))
    }

    fn declaration(&mut self, local: Handle<Variable>, value: Option<Expr>, block: &mut Block) -> Result<()> {
        if is_object(&self.unit.module.variables[local].ty) {
            let value = value.map_or(Ok(Resource::Unset), |value| self.object(value))?;
            let value = self.capture(&value, block);
            self.declare_object(local, value);
            return Ok(());
        }
        let value = value.map(|value| self.number(value)).transpose()?;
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
        match self.value(value)? {
            Value::Object(value) => {
                let value = self.capture(&value, block);
                self.store_object(place, value)?;
            }
            Value::Number(value) => {
                let place = self.number(place)?;
                self.push_store(Statement::Store { place, value }, block);
            }
        }
        Ok(())
    }

    fn push_store(&mut self, statement: Statement, block: &mut Block) {
        let stored = stored_places(&self.out, &statement).filter_map(|place| self.out.root_variable(place));
        self.written_parameters
            .extend(stored.filter(|&root| self.out.variables[root].space == Space::Parameter));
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
        let places = places
            .filter(|&(argument, &place)| argument.direction != Direction::In && is_object(module.ty(place)));
        for ((_, &place), value) in places.zip(&outcome.arguments) {
            self.store_object(place, value.loosen())?;
        }
        let result = match (result, &outcome.result) {
            (Some(local), Some(object)) => {
                self.declare_object(local, object.loosen());
                None
            }
            _ => result.map(|local| self.declare(local)),
        };
        self.push_store(Statement::Call { function: instance.function, arguments: remaining, result }, block);
        Ok(())
    }
}
