//! Which names are types at this point of the source. `(a) - b` cannot be parsed without knowing.

use std::cell::{Cell, RefCell};

use crate::front::symbol::Symbol;

/// What a name was last declared to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Declared {
    Nothing,
    Type,
    Variable,
    Function,
}

pub(super) struct Scopes {
    /// By symbol.
    current: Vec<Cell<Declared>>,
    /// What the declarations of the open scopes have hidden.
    hidden: RefCell<Vec<(Symbol, Declared)>>,
    depth: Cell<usize>,
}

impl Scopes {
    pub(super) fn new(symbol_count: usize) -> Self {
        Self {
            current: vec![Cell::new(Declared::Nothing); symbol_count],
            hidden: RefCell::default(),
            depth: Cell::new(0),
        }
    }

    pub(super) fn get(&self, name: Symbol) -> Declared {
        self.current[name.index()].get()
    }

    pub(super) fn declare(&self, name: Symbol, declared: Declared) {
        self.hidden.borrow_mut().push((name, self.current[name.index()].replace(declared)));
    }

    pub(super) fn is_outermost(&self) -> bool {
        self.depth.get() == 0
    }

    /// Runs `parse` in a scope of its own.
    pub(super) fn within<T>(&self, parse: impl FnOnce() -> T) -> T {
        let start = self.hidden.borrow().len();
        self.depth.update(|depth| depth + 1);
        let result = parse();
        self.depth.update(|depth| depth - 1);
        for (name, declared) in self.hidden.borrow_mut().drain(start..).rev() {
            self.current[name.index()].set(declared);
        }
        result
    }
}
