//! What names mean. Variables, types and functions do not hide one another.

use rustc_hash::FxHashMap;

use super::{DeclaredType, Lowered};
use crate::front::source::Span;
use crate::front::symbol::Symbol;
use crate::front::syntax::ast::{Ident, Path};
use crate::ir::{Function, Handle, Variable};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Namespace(usize);

/// A name's meaning, or the fact that its declaration failed.
#[derive(Clone, Debug)]
pub(super) struct Binding<T> {
    pub meaning: Lowered<T>,
    pub span: Span,
    /// A loop's variable outlives its loop in HLSL, but may be declared again.
    pub replaceable: bool,
}

/// Positions among the locals, for one open scope.
#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    start: usize,
    /// The first whose name cannot be declared again.
    reserved: usize,
}

#[derive(Debug)]
pub(super) struct Table<T> {
    globals: FxHashMap<(Namespace, Symbol), Binding<T>>,
    /// Each with the position of the local that it hides.
    locals: Vec<(Symbol, Binding<T>, Option<u32>)>,
    /// By symbol, the position of the local that it means.
    innermost: Vec<Option<u32>>,
    marks: Vec<Mark>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { globals: FxHashMap::default(), locals: Vec::new(), innermost: Vec::new(), marks: Vec::new() }
    }
}

impl<T> Table<T> {
    /// Declares a name in the innermost scope, or gives the place of the one in its way.
    fn declare(&mut self, namespace: Namespace, name: Symbol, binding: Binding<T>) -> Result<(), Span> {
        let Some(&mark) = self.marks.last() else {
            return self.globals.insert((namespace, name), binding).map_or(Ok(()), |first| Err(first.span));
        };
        if self.innermost.len() <= name.index() {
            self.innermost.resize((name.index() + 1).next_power_of_two(), None);
        }
        let hidden = self.innermost[name.index()].replace(self.locals.len() as u32);
        let rival = hidden.filter(|&at| at as usize >= mark.reserved).map(|at| &self.locals[at as usize].1);
        let clash = rival.filter(|rival| !rival.replaceable && !binding.replaceable).map(|rival| rival.span);
        self.locals.push((name, binding, hidden));
        clash.map_or(Ok(()), Err)
    }

    fn open(&mut self) {
        self.marks.push(Mark { start: self.locals.len(), reserved: self.locals.len() });
    }

    fn allow_redeclaring(&mut self) {
        if let Some(mark) = self.marks.last_mut() {
            mark.reserved = self.locals.len();
        }
    }

    fn close(&mut self) {
        let mark = self.marks.pop().unwrap_or_default();
        for (name, _, hidden) in self.locals.drain(mark.start..).rev() {
            self.innermost[name.index()] = hidden;
        }
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.locals.iter().map(|&(name, ..)| name).chain(self.globals.keys().map(|&(_, name)| name))
    }
}

/// The functions of one name.
#[derive(Debug, Default)]
pub(super) struct Overloads {
    pub functions: Vec<Handle<Function>>,
    /// Whether a declaration failed, so that a call that fits none is no news.
    pub poisoned: bool,
}

#[derive(Debug, Default)]
pub(super) struct Scopes {
    pub variables: Table<Handle<Variable>>,
    pub types: Table<DeclaredType>,
    pub namespace: Namespace,
    functions: FxHashMap<(Namespace, Symbol), Overloads>,
    children: FxHashMap<(Namespace, Symbol), Namespace>,
    /// The parent and name of each namespace but the root.
    parents: Vec<(Namespace, Symbol)>,
}

impl Scopes {
    /// Makes room for so many global variables, and as many functions.
    pub fn reserve(&mut self, names: usize) {
        self.variables.globals.reserve(names);
        self.functions.reserve(names);
    }

    pub fn open(&mut self) {
        self.variables.open();
        self.types.open();
    }

    pub fn close(&mut self) {
        self.variables.close();
        self.types.close();
    }

    /// Lets what the innermost scope holds so far be declared again, though it can still be used.
    pub fn allow_redeclaring(&mut self) {
        self.variables.allow_redeclaring();
        self.types.allow_redeclaring();
    }

    pub fn is_global(&self) -> bool {
        self.variables.marks.is_empty()
    }

    /// Gives the namespace that was left.
    pub fn enter_namespace(&mut self, name: Symbol) -> Namespace {
        let outer = self.namespace;
        self.namespace = *self.children.entry((outer, name)).or_insert_with(|| {
            self.parents.push((outer, name));
            Namespace(self.parents.len())
        });
        outer
    }

    /// The names of the open namespaces, innermost first.
    pub fn namespace_names(&self) -> impl Iterator<Item = Symbol> {
        self.enclosing().filter_map(|namespace| Some(self.parent(namespace)?.1))
    }

    fn parent(&self, namespace: Namespace) -> Option<(Namespace, Symbol)> {
        Some(self.parents[namespace.0.checked_sub(1)?])
    }

    fn enclosing(&self) -> impl Iterator<Item = Namespace> {
        std::iter::successors(Some(self.namespace), |&namespace| Some(self.parent(namespace)?.0))
    }

    fn find_global<'s, T>(&self, map: &'s FxHashMap<(Namespace, Symbol), T>, path: &Path) -> Option<&'s T> {
        self.enclosing().filter(|&start| !path.is_rooted() || start == Namespace::default()).find_map(
            |start| {
                let step = |at, qualifier: &Ident| self.children.get(&(at, qualifier.symbol)).copied();
                map.get(&(path.qualifiers().iter().try_fold(start, step)?, path.name.symbol))
            },
        )
    }

    fn find<'s, T>(&self, table: &'s Table<T>, path: &Path) -> Option<&'s Lowered<T>> {
        let is_plain = !path.is_rooted() && path.qualifiers().is_empty();
        let local = table.innermost.get(path.name.symbol.index()).copied().flatten().filter(|_| is_plain);
        let binding = local.map(|position| &table.locals[position as usize].1);
        Some(&binding.or_else(|| self.find_global(&table.globals, path))?.meaning)
    }

    pub fn variable(&self, path: &Path) -> Option<Lowered<Handle<Variable>>> {
        self.find(&self.variables, path).copied()
    }

    pub fn ty(&self, path: &Path) -> Option<Lowered<DeclaredType>> {
        self.find(&self.types, path).cloned()
    }

    pub fn overloads(&self, path: &Path) -> Option<&Overloads> {
        self.find_global(&self.functions, path)
    }

    pub fn function_names(&self) -> impl Iterator<Item = Symbol> {
        self.functions.keys().map(|&(_, name)| name)
    }

    pub fn declare_variable(&mut self, name: Symbol, binding: Binding<Handle<Variable>>) -> Result<(), Span> {
        self.variables.declare(self.namespace, name, binding)
    }

    pub fn declare_type(&mut self, name: Ident, meaning: Lowered<DeclaredType>) -> Result<(), Span> {
        self.types.declare(
            self.namespace,
            name.symbol,
            Binding { meaning, span: name.span, replaceable: false },
        )
    }

    /// The overloads of a name in the current namespace, to add to.
    pub fn overloads_mut(&mut self, name: Symbol) -> &mut Overloads {
        self.functions.entry((self.namespace, name)).or_default()
    }

    pub fn poison_function(&mut self, name: Symbol) {
        self.overloads_mut(name).poisoned = true;
    }
}

/// The known name that `name` is most likely a slip for.
pub(super) fn most_similar<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    const LONGEST: usize = 64;
    let allowed = name.len() / 3;
    let near = known.filter(|other| name.len() <= LONGEST && other.len().abs_diff(name.len()) <= allowed);
    let scored = near.map(|other| (edit_distance(name, other), other));
    scored.filter(|&(distance, _)| distance <= allowed).min().map(|(_, other)| other)
}

/// Levenshtein's distance, ignoring letter case.
fn edit_distance(from: &str, to: &str) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for (i, a) in from.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, b) in to.bytes().enumerate() {
            let cost =
                (diagonal + usize::from(!a.eq_ignore_ascii_case(&b))).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], cost);
        }
    }
    row[to.len()]
}
