use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::DefinedRegister;
use super::specialize::{Copies, MAX_WORK};
use crate::back::eval::Folder;
use crate::ir::symbolic::Allowance;
use crate::ir::{Block, Handle, Majority, Module, Profile, RegisterSet, Space, Stage, Statement, Variable};

/// All the code of one source file, checked but not yet tied to a shader or to registers.
///
/// Unlike a program's, its module may hold samplers and textures as values (in arguments, results,
/// locals, arrays and structs that are no parameters), functions in any order, and recursion. An input
/// with an unknown semantic is in `Space::External`, under that semantic's name.
#[derive(Debug, Default)]
pub(crate) struct Unit {
    pub module: Module,
    /// The variables in `Space::Parameter`, in declaration order.
    pub parameters: Vec<UnitParameter>,
    pub defined_registers: Vec<DefinedRegister>,
    /// Whether pairs of a texture and a sampler take the first free registers, whatever their samplers reserve.
    pub pairs_go_first: bool,
    /// For each variable in `Space::Private` that has an initialiser, the statements that store
    /// it, in declaration order.
    pub initializers: Vec<(Handle<Variable>, Block)>,
    /// Arguments declared `uniform`: a function is specialised on constants passed to these.
    pub uniform_arguments: FxHashSet<Handle<Variable>>,
    /// The positions of the parameters that reserve registers, found when the first shader is linked.
    pub reserving: OnceCell<Vec<usize>>,
    /// For each global, the positions of other statics' initialisers that store to it. Found likewise.
    pub side_effects: OnceCell<FxHashMap<Handle<Variable>, Vec<usize>>>,
    pub folder: Folder,
    /// Lent to each link in turn.
    pub copies: RefCell<Copies>,
    pub allowance: OnceCell<Allowance>,
    /// What linking has cost so far, for all programs together.
    pub work: Cell<usize>,
    /// Whether a link has failed for want of work, as every later one would.
    pub is_spent: Cell<bool>,
}

impl Unit {
    /// What all the file's programs may spend on being run on symbols.
    pub(super) fn allowance(&self) -> &Allowance {
        self.allowance.get_or_init(crate::passes::allowance)
    }

    /// The positions of the initialisers that store to a global in passing, as `static int a = count++;` does.
    pub(super) fn initializers_that_change(&self, global: Handle<Variable>) -> &[usize] {
        self.side_effects.get_or_init(|| self.find_side_effects()).get(&global).map_or(&[], Vec::as_slice)
    }

    /// Stops when the work is spent, since every link fails then.
    fn find_side_effects(&self) -> FxHashMap<Handle<Variable>, Vec<usize>> {
        let module = &self.module;
        let mut found = FxHashMap::<_, Vec<_>>::default();
        // A lone statement stores only the static itself.
        let with_more = self.initializers.iter().enumerate().filter(|(_, (_, code))| code.len() > 1);
        for (position, (own, code)) in with_more.take_while(|_| self.work.get() <= MAX_WORK) {
            let (mut pending, mut called) = (vec![code], FxHashSet::default());
            let mut changed = FxHashSet::default();
            while let Some(block) = pending.pop() {
                let mut visit = |statement: &Statement| {
                    self.work.update(|done| done + 1);
                    let roots = module.stored_places(statement).filter_map(|it| module.root_variable(it));
                    changed.extend(roots.filter(|&root| module.variables[root].space != Space::Local));
                    // A call in an expression has no effects.
                    if let Statement::Call { function, .. } = *statement
                        && called.insert(function)
                    {
                        pending.push(&module.functions[function].body);
                    }
                };
                block.iter().for_each(|statement| statement.walk(&mut visit));
            }
            changed.remove(own);
            changed.into_iter().for_each(|global| found.entry(global).or_default().push(position));
        }
        found
    }

    /// Those of `used` and all that reserve registers, in declaration order. A file can have many more.
    pub(super) fn parameters_to_place(
        &self,
        used: impl Iterator<Item = Handle<Variable>>,
    ) -> impl Iterator<Item = &UnitParameter> {
        let reserving = || {
            (0..self.parameters.len()).filter(|&at| !self.parameters[at].reservations.is_empty()).collect()
        };
        let mut positions = self.reserving.get_or_init(reserving).clone();
        self.work.update(|done| done + positions.len());
        positions.extend(
            used.filter_map(|variable| {
                self.parameters.binary_search_by_key(&variable, |it| it.variable).ok()
            }),
        );
        positions.sort_unstable();
        positions.dedup();
        positions.into_iter().map(|at| &self.parameters[at])
    }
}

/// How an effect parameter asks to be placed.
#[derive(Debug)]
pub(crate) struct UnitParameter {
    pub variable: Handle<Variable>,
    pub majority: Majority,
    pub reservations: Vec<Reservation>,
}

/// One `register(..)`. For a shader, the narrowest scope that covers it wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reservation {
    pub scope: ReservationScope,
    pub file: RegisterFile,
    pub start: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReservationScope {
    All,
    Stage(Stage),
    Profile(Profile),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RegisterFile {
    Constant(RegisterSet),
    Sampler,
}

impl UnitParameter {
    /// The reservation in one file that counts for a profile.
    pub(super) fn reservation(&self, file: RegisterFile, profile: Profile) -> Option<&Reservation> {
        let covering =
            self.reservations.iter().filter(|found| found.file == file && found.scope.covers(profile));
        covering.min_by_key(|found| found.scope.breadth())
    }
}

impl ReservationScope {
    /// `vs`, `ps` or a profile of Direct3D 9.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        match &*name.to_ascii_lowercase() {
            "vs" => Some(Self::Stage(Stage::Vertex)),
            "ps" => Some(Self::Stage(Stage::Pixel)),
            name => Profile::from_name(name).map(Self::Profile),
        }
    }

    pub(crate) fn name(self) -> String {
        match self {
            Self::All => String::new(),
            Self::Stage(Stage::Vertex) => "vs".into(),
            Self::Stage(Stage::Pixel) => "ps".into(),
            Self::Profile(profile) => profile.to_string(),
        }
    }

    pub(super) fn covers(self, profile: Profile) -> bool {
        match self {
            Self::All => true,
            Self::Stage(stage) => stage == profile.stage(),
            Self::Profile(only) => only == profile,
        }
    }

    /// Lower for a narrower scope.
    pub(super) fn breadth(self) -> u8 {
        match self {
            Self::Profile(_) => 0,
            Self::Stage(_) => 1,
            Self::All => 2,
        }
    }
}
