//! Copies of functions.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::object::{Fixed, Resource};
use super::value::{Value, has_numbers, has_objects, numbers_of};
use super::{Frame, Result, Specializer, VariableSet, written_variables};
use crate::front::link::LinkErrorCause;
use crate::ir::{Argument, Constant, Direction, Expr, Function, Handle, Numeric, Space, Variable};

/// A call takes as much of the stack as this many nested blocks.
pub(super) const CALL_DEPTH: usize = 2;

/// What a copy of a function knows of the numbers or the objects of an argument.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Passed {
    AtRunTime,
    /// The bits of its numbers.
    Constant(Vec<u64>),
    /// Each selector is passed at run time in its place.
    Object(Resource<Numeric>),
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct InstanceKey {
    function: Handle<Function>,
    /// Each with the position of its argument.
    arguments: Vec<(usize, Passed)>,
    statics: BTreeMap<Handle<Variable>, Fixed>,
}

/// The objects that a function leaves behind.
#[derive(Default, PartialEq)]
pub(super) struct Outcome {
    pub result: Option<Fixed>,
    /// One for each object argument that is copied back.
    pub arguments: Vec<Fixed>,
    pub statics: BTreeMap<Handle<Variable>, Fixed>,
}

pub(super) struct Instance {
    pub function: Handle<Function>,
    pub outcome: Outcome,
}

impl Specializer<'_> {
    /// The copy of a function that suits these arguments, and those that it still takes.
    pub(super) fn instantiate(
        &mut self,
        handle: Handle<Function>,
        values: &[Value],
        at: Option<Expr>,
    ) -> Result<(Rc<Instance>, Vec<Expr>)> {
        let module = &self.unit.module;
        let function = &module.functions[handle];
        if function.body.is_empty() {
            return Err(LinkErrorCause::MissingBody(function.name.clone()).at(at));
        }
        if self.calls.contains(&handle) {
            return Err(LinkErrorCause::Recursion(function.name.clone()).at(at));
        }
        let written = self.copies.written_by_function.entry(handle);
        let written = written.or_insert_with(|| Rc::new(written_variables(module, &function.body))).clone();

        let (mut arguments, mut remaining) =
            (Vec::with_capacity(values.len()), Vec::with_capacity(values.len()));
        for (position, (argument, value)) in function.arguments.iter().zip(values).enumerate() {
            if let Some(numbers) = value.numbers {
                arguments.push((position, self.pass_numbers(argument, numbers, &written, &mut remaining)));
            }
            if let Some(objects) = &value.objects {
                arguments.push((position, self.pass_objects(argument, objects, &mut remaining)));
            }
        }
        let key = InstanceKey { function: handle, arguments, statics: self.stored_statics.clone() };
        if let Some(instance) = self.instances.get(&key) {
            return Ok((instance.clone(), remaining));
        }

        self.descend(CALL_DEPTH, at)?;
        self.calls.push(handle);
        let caller = std::mem::replace(&mut self.frame, Frame::new(written, self.copies));
        let instance = self.copy_function(&key).map_err(|error| error.cause.at(error.at.or(at)))?;
        self.frame = caller;
        self.stored_statics.clone_from(&key.statics);
        self.calls.pop();
        self.depth -= CALL_DEPTH;
        self.instances.insert(key, instance.clone());
        Ok((instance, remaining))
    }

    fn pass_numbers(
        &self,
        argument: &Argument,
        numbers: Expr,
        written: &VariableSet,
        remaining: &mut Vec<Expr>,
    ) -> Passed {
        if argument.direction == Direction::In
            && self.unit.uniform_arguments.contains(&argument.variable)
            && !written.contains(&argument.variable)
            && let Some(constant) = self.fold(numbers)
        {
            return Passed::Constant(constant.into());
        }
        remaining.push(numbers);
        Passed::AtRunTime
    }

    fn pass_objects(&self, argument: &Argument, objects: &Resource, remaining: &mut Vec<Expr>) -> Passed {
        if argument.direction == Direction::Out {
            return Passed::Object(Resource::Unset);
        }
        Passed::Object(objects.map(|&selector| {
            remaining.push(selector);
            self.out.numeric(selector)
        }))
    }

    fn copy_function(&mut self, key: &InstanceKey) -> Result<Rc<Instance>> {
        let function = &self.unit.module.functions[key.function];
        self.spend(function.arguments.len() + key.statics.len(), None)?;
        let mut arguments = Vec::with_capacity(key.arguments.len());
        for (position, passed) in &key.arguments {
            self.receive(function.arguments[*position], passed, &mut arguments);
        }
        let body = self.block(&function.body)?;
        let outcome = self.frame.outcome.take();
        let result = function.result.as_ref().filter(|ty| has_numbers(ty)).map(numbers_of);
        // A function that loops for ever reaches no `Return`.
        let outcome = outcome.unwrap_or_else(|| Outcome {
            result: function.result.as_ref().is_some_and(has_objects).then_some(Resource::Unset),
            statics: key.statics.clone(),
            ..Outcome::default()
        });
        let function =
            self.out.functions.push(Function { name: function.name.clone(), arguments, result, body });
        Ok(Rc::new(Instance { function, outcome }))
    }

    fn receive(&mut self, argument: Argument, passed: &Passed, arguments: &mut Vec<Argument>) {
        match passed {
            Passed::AtRunTime => {
                arguments.push(Argument { variable: self.declare(argument.variable), ..argument })
            }
            Passed::Constant(bits) => {
                let variable = self.declare(argument.variable);
                self.out.variables[variable].space = Space::Constant(Constant::from(bits.clone()));
            }
            Passed::Object(resource) => {
                let name = &self.unit.module.variables[argument.variable].name;
                let resource = resource.map(|&ty| {
                    let variable = self.out.add_variable(format!("{name}_choice"), ty, Space::Local);
                    arguments.push(Argument { variable, direction: Direction::In });
                    self.out.load(variable)
                });
                self.frame.objects.insert(argument.variable, (resource, 0));
                if argument.direction != Direction::In {
                    self.frame.copied_back.push(argument.variable);
                }
            }
        }
    }

    /// Notes the objects that a `Return` leaves behind, which must be the same for all of them.
    pub(super) fn note_return(&mut self, result: Option<&Resource>, at: Option<Expr>) -> Result<()> {
        let module = &self.unit.module;
        let function = self.calls.last().map(|&function| &module.functions[function].name);
        let unresolved = || LinkErrorCause::UnresolvedObject(function.cloned().unwrap_or_default()).at(at);
        let fixed = |resource: &Resource| resource.fixed().ok_or_else(unresolved);
        let arguments = self.frame.copied_back.iter().map(|argument| fixed(&self.frame.objects[argument].0));
        let outcome = Outcome {
            result: result.map(fixed).transpose()?,
            arguments: arguments.collect::<Result<_>>()?,
            statics: self.stored_statics.clone(),
        };
        // Nothing follows the entry, so what it leaves does not matter.
        if self.calls.len() > 1 && self.frame.outcome.as_ref().is_some_and(|earlier| *earlier != outcome) {
            return Err(unresolved());
        }
        self.frame.outcome = Some(outcome);
        Ok(())
    }
}
