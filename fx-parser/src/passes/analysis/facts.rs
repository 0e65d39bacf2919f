//! Analyses that one pass leaves for the next, since most change nothing.

use std::cell::OnceCell;

use super::parting::can_part;
use super::{Dependences, Effects};
use crate::ir::Module;

/// Each is worked out when it is first asked for. A pass that changes the module must [`forget`](Self::forget) them.
#[derive(Default)]
pub(in crate::passes) struct Facts {
    can_part: OnceCell<bool>,
    effects: OnceCell<Effects>,
    dependences: OnceCell<Dependences>,
}

impl Facts {
    pub fn can_part(&self, module: &Module) -> bool {
        *self.can_part.get_or_init(|| can_part(module))
    }

    pub fn effects(&self, module: &Module) -> &Effects {
        self.effects.get_or_init(|| Effects::new(module))
    }

    pub fn dependences(&self, module: &Module) -> &Dependences {
        self.dependences.get_or_init(|| Dependences::new(module))
    }

    pub fn forget(&mut self) {
        *self = Self::default();
    }
}
