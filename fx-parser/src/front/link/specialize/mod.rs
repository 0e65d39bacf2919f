//! Copies what an entry reaches, with one copy of a function for each set of samplers, textures
//! and uniform constants that it is given.

mod call;
mod copies;
mod expression;
mod object;
mod statement;
mod value;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, Draft, LinkError, LinkErrorCause, Unit};
use crate::ir::{Block, Constant, Expr, Function, Handle, Module, Space, Statement, Variable};
use call::{Instance, InstanceKey, Outcome};
pub(crate) use copies::Copies;
use copies::Stamp;
use object::{Fixed, Resource};
use value::{Value, numbers_of};

/// How many expressions, statements and objects all the programs of a file may be made from.
pub(super) const MAX_WORK: usize = 1 << 21;
/// How many numbers of a constant table count as one expression.
const NUMBERS_PER_WORK: usize = 8;
/// How deep blocks and calls may nest, together.
const MAX_DEPTH: usize = 160;

/// Of a small shader. Room for them at the start saves most of the growing.
const TYPICAL_EXPRESSIONS: usize = 112;
const TYPICAL_VARIABLES: usize = 28;

type Result<T> = std::result::Result<T, LinkError>;
type VariableSet = FxHashSet<Handle<Variable>>;

/// The state of the function being copied. Its keys are the unit's handles.
#[derive(Default)]
struct Frame {
    /// The variables that it stores to.
    written: Rc<VariableSet>,
    /// Marks the copies of its locals.
    locals: Stamp,
    /// What its object locals now hold, and under how many `branches` each was declared.
    objects: FxHashMap<Handle<Variable>, (Resource, usize)>,
    /// Marks the copies of its expressions, and is replaced whenever a variable comes to mean something else.
    values: Stamp,
    /// The copies that have objects in them, which are forgotten likewise.
    object_values: FxHashMap<Expr, Value>,
    /// How many run-time conditions the present statement is under.
    branches: usize,
    /// Its object arguments that are copied back.
    copied_back: Vec<Handle<Variable>>,
    /// What every `Return` so far has left behind.
    outcome: Option<Outcome>,
}

impl Frame {
    fn new(written: Rc<VariableSet>, copies: &mut Copies) -> Self {
        Self { written, locals: copies.new_stamp(), values: copies.new_stamp(), ..Self::default() }
    }
}

struct Specializer<'a> {
    unit: &'a Unit,
    out: Module,
    origins: Vec<Option<Expr>>,
    bindings: Vec<(Handle<Variable>, Binding)>,
    frame: Frame,
    copies: &'a mut Copies,
    /// Marks the copies of the unit's globals that hold numbers.
    globals: Stamp,
    samplers: FxHashMap<Binding, Handle<Variable>>,
    /// The first values of the object statics that have been read.
    initial_statics: FxHashMap<Handle<Variable>, Fixed>,
    /// The present values of those that have been stored to.
    stored_statics: BTreeMap<Handle<Variable>, Fixed>,
    /// The values of the copy's locals that are constant for their whole lives.
    known: FxHashMap<Handle<Variable>, Constant>,
    /// Positions in the unit's initialisers that are needed. Some may be copied already.
    pending_initializers: Vec<usize>,
    initializers: BTreeMap<usize, Block>,
    written_parameters: VariableSet,
    instances: FxHashMap<InstanceKey, Rc<Instance>>,
    /// The functions being copied.
    calls: Vec<Handle<Function>>,
    /// Emptied stacks of [`Specializer::value`], to use again.
    spare_stacks: Vec<expression::Stacks>,
    depth: usize,
}

pub(super) fn specialize(unit: &Unit, entry: Handle<Function>) -> Result<Draft> {
    let copies = &mut *unit.copies.borrow_mut();
    copies.cover(&unit.module);
    let mut specializer = Specializer {
        unit,
        out: Module::default(),
        origins: Vec::with_capacity(TYPICAL_EXPRESSIONS),
        bindings: Vec::with_capacity(TYPICAL_VARIABLES / 2),
        frame: Frame::default(),
        globals: copies.new_stamp(),
        copies,
        samplers: FxHashMap::default(),
        initial_statics: FxHashMap::default(),
        stored_statics: BTreeMap::new(),
        known: FxHashMap::default(),
        pending_initializers: Vec::new(),
        initializers: BTreeMap::new(),
        written_parameters: VariableSet::default(),
        instances: FxHashMap::default(),
        calls: vec![entry],
        spare_stacks: Vec::new(),
        depth: 0,
    };
    specializer.out.expressions.reserve(TYPICAL_EXPRESSIONS);
    specializer.out.variables.reserve(TYPICAL_VARIABLES);
    let entry = specializer.entry(&unit.module.functions[entry])?;
    specializer.spend(0, None)?;
    specializer.note_origin(None);
    let Specializer { out: module, origins, bindings, .. } = specializer;
    Ok(Draft { module, entry, origins, bindings })
}

impl Specializer<'_> {
    fn entry(&mut self, function: &Function) -> Result<Handle<Function>> {
        if function.body.is_empty() {
            return Err(LinkErrorCause::MissingBody(function.name.clone()).at(None));
        }
        self.frame = Frame::new(Rc::new(written_variables(&self.unit.module, &function.body)), self.copies);
        let code = self.block(&function.body)?;
        while let Some(position) = self.pending_initializers.pop() {
            if !self.initializers.contains_key(&position) {
                self.initializer(position)?;
            }
        }
        let mut body = self.copy_written_parameters();
        body.extend(std::mem::take(&mut self.initializers).into_values().flatten());
        body.extend(code);
        let (name, result) = (function.name.clone(), function.result.clone());
        Ok(self.out.functions.push(Function { name, arguments: Vec::new(), result, body }))
    }

    /// Copies an initialiser, as it runs before any other code. Gives the object statics it stores.
    fn initializer(&mut self, position: usize) -> Result<BTreeMap<Handle<Variable>, Fixed>> {
        let (_, code) = &self.unit.initializers[position];
        let written = Rc::new(written_variables(&self.unit.module, code));
        let frame = std::mem::replace(&mut self.frame, Frame::new(written, self.copies));
        let statics = std::mem::take(&mut self.stored_statics);
        let block = self.block(code)?;
        self.initializers.insert(position, block);
        self.frame = frame;
        Ok(std::mem::replace(&mut self.stored_statics, statics))
    }

    fn initializer_position(&self, variable: Handle<Variable>) -> Option<usize> {
        self.unit.initializers.binary_search_by_key(&variable, |&(initialized, _)| initialized).ok()
    }

    /// Turns each parameter that is stored to into a private that starts as the parameter.
    fn copy_written_parameters(&mut self) -> Block {
        let mut copies = Block::new();
        for (variable, _) in &mut self.bindings {
            if self.written_parameters.contains(variable) {
                let private = *variable;
                *variable = self.out.variables.push(self.out.variables[private].clone());
                self.out.variables[private].space = Space::Private;
                copies.push(Statement::Store {
                    place: self.out.load(private),
                    value: self.out.load(*variable),
                });
            }
        }
        copies
    }

    /// The copy of a variable that holds numbers.
    fn variable(&mut self, handle: Handle<Variable>) -> Handle<Variable> {
        let copies = &self.copies.variables;
        if let Some(copy) = copies.get(self.frame.locals, handle).or_else(|| copies.get(self.globals, handle))
        {
            return copy;
        }
        let variable = &self.unit.module.variables[handle];
        let copy = self.copy_variable(handle);
        self.copies.variables.insert(self.globals, handle, copy);
        if matches!(variable.space, Space::Parameter | Space::Private) {
            self.pending_initializers.extend(self.unit.initializers_that_change(handle));
        }
        match variable.space {
            Space::Parameter => {
                self.bindings.push((copy, Binding { parameter: handle, element: 0, texture: None }))
            }
            // Each program has its own copy of a table. The next `spend` notices.
            Space::Constant(Constant::Each(ref numbers)) => {
                self.unit.work.update(|done| done + numbers.len() / NUMBERS_PER_WORK)
            }
            Space::Private => self.pending_initializers.extend(self.initializer_position(handle)),
            _ => {}
        }
        copy
    }

    /// Makes a new copy of a local.
    fn declare(&mut self, local: Handle<Variable>) -> Handle<Variable> {
        let copy = self.copy_variable(local);
        if self.copies.variables.get(self.frame.locals, local).is_some() {
            self.forget_values();
        }
        self.copies.variables.insert(self.frame.locals, local, copy);
        copy
    }

    fn copy_variable(&mut self, handle: Handle<Variable>) -> Handle<Variable> {
        let Variable { name, ty, space } = &self.unit.module.variables[handle];
        self.out.add_variable(name.clone(), numbers_of(ty), space.clone())
    }

    fn forget_values(&mut self) {
        self.frame.values = self.copies.new_stamp();
        self.frame.object_values = FxHashMap::default();
    }

    /// The value of an expression of the copy, if it is always the same.
    fn fold(&self, expr: Expr) -> Option<Constant> {
        self.fold_assuming(expr, &[])
    }

    /// As `fold`, where some more variables are known; the first mention of each counts.
    fn fold_assuming(&self, expr: Expr, assumed: &[(Handle<Variable>, Constant)]) -> Option<Constant> {
        let known = |variable| {
            let assumption = assumed.iter().find(|(other, _)| *other == variable).map(|(_, value)| value);
            let value = assumption.or_else(|| self.known.get(&variable))?;
            Some((0..self.out.variables[variable].ty.components()).map(|index| value.get(index)).collect())
        };
        self.unit.folder.fold_with(&self.out, expr, &known)
    }

    /// Credits the expressions added since the last call to one of the unit's.
    fn note_origin(&mut self, origin: Option<Expr>) {
        while self.origins.len() < self.out.expressions.len() {
            self.origins.push(origin);
        }
    }

    fn spend(&mut self, work: usize, at: Option<Expr>) -> Result<()> {
        self.unit.work.update(|done| done.saturating_add(work));
        self.unit.is_spent.set(self.unit.work.get() > MAX_WORK);
        if self.unit.is_spent.get() { Err(LinkErrorCause::TooLarge.at(at)) } else { Ok(()) }
    }

    fn descend(&mut self, levels: usize, at: Option<Expr>) -> Result<()> {
        self.depth += levels;
        if self.depth > MAX_DEPTH { Err(LinkErrorCause::TooDeep.at(at)) } else { Ok(()) }
    }
}

fn written_variables(module: &Module, block: &[Statement]) -> VariableSet {
    let mut written = VariableSet::with_capacity_and_hasher(block.len() / 2, Default::default());
    let mut note = |statement: &Statement| {
        written.extend(module.stored_places(statement).filter_map(|place| module.root_variable(place)))
    };
    block.iter().for_each(|statement| statement.walk(&mut note));
    written
}
