//! The writer's state, and the order of a shader's parts.

use std::cell::OnceCell;

use fx_parser::ir::{Handle, Module, Name, Semantic, Shader, Space, Stage, Variable};
use rustc_hash::FxHashMap;

use super::helpers::Helpers;
use super::interface::Link;
use super::limits::{self, MAX_TEXT};
use super::namer::Namer;
use super::registers::RegisterUse;
use super::types::{Aggregate, Outline};
use super::{Dialect, Error, SamplerKind, Variant};

/// How many names are in scope at once in a long shader.
const USUAL_NAMES: usize = 28;

/// The length of the declarations above the code.
const USUAL_HEAD: usize = 1000;

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut $out, format_args!($($format)*));
    }};
}
pub(super) use put;

/// One stage's GLSL, and what must be bound for it.
#[derive(Clone, Debug)]
pub(crate) struct StageSource {
    pub text: String,
    /// The length of the array for each register set.
    pub registers: [u32; 3],
    /// The samplers that it reads, by slot.
    pub samplers: Vec<(u8, SamplerKind)>,
}

/// How a stage meets its host.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Through arrays of registers and numbered names, for the backend.
    Registers,
    /// Through its variables' own names and types, for people.
    Named,
}

pub(super) struct Writer<'a> {
    pub mode: Mode,
    /// The varyings that are read at the centroid, in [`Mode::Named`].
    pub centroids: &'a [Semantic],
    pub shader: &'a Shader,
    pub module: &'a Module,
    pub stage: Stage,
    pub link: &'a Link,
    pub variant: &'a Variant,
    pub dialect: Dialect,
    pub out: String,
    pub indent: usize,
    pub namer: Namer,
    /// The name of each variable that has been declared.
    pub variables: Vec<Option<Name>>,
    /// The counters of the loops around the present statement, each with its greatest value.
    pub counters: Vec<(Handle<Variable>, f64)>,
    /// For each variable. Only shaders with loops need them.
    pub mention_counts: OnceCell<Vec<usize>>,
    pub functions: Vec<Name>,
    pub aggregates: Vec<Aggregate>,
    /// The positions in `aggregates` of the types that have each outline.
    pub outlines: FxHashMap<Outline, Vec<usize>>,
    /// The definitions of `aggregates`.
    pub definitions: String,
    pub helpers: Helpers,
    pub registers: RegisterUse,
    pub samplers: Vec<(u8, SamplerKind)>,
    error: Option<Error>,
}

impl<'a> Writer<'a> {
    pub fn new(shader: &'a Shader, link: &'a Link, variant: &'a Variant, dialect: Dialect) -> Self {
        let module = &shader.program.module;
        Self {
            mode: Mode::Registers,
            centroids: &[],
            shader,
            module,
            stage: shader.profile.stage(),
            link,
            variant,
            dialect,
            out: String::with_capacity(2 * USUAL_HEAD + 10 * module.expressions.len()),
            indent: 0,
            namer: Namer::with_capacity(module.variables.len().min(USUAL_NAMES)),
            variables: vec![None; module.variables.len()],
            counters: Vec::new(),
            mention_counts: OnceCell::new(),
            functions: Vec::new(),
            aggregates: Vec::new(),
            outlines: FxHashMap::default(),
            definitions: String::new(),
            helpers: Helpers::default(),
            registers: RegisterUse::default(),
            samplers: Vec::new(),
            error: None,
        }
    }

    /// The code comes first, since it decides what must be declared above it.
    pub fn write(mut self) -> Result<StageSource, Error> {
        limits::check(self.module)?;
        let functions = &self.module.functions;
        self.functions =
            functions.as_slice().iter().map(|function| self.namer.global(&function.name)).collect();
        self.globals();
        let inlined = self.inlined_entry().map(|_| self.shader.program.entry);
        for (handle, _) in functions.iter().filter(|&(handle, _)| Some(handle) != inlined) {
            self.function(handle);
        }
        match self.mode {
            Mode::Registers => self.main(),
            Mode::Named => self.named_main(),
        }
        let mut code = std::mem::take(&mut self.out);

        self.register_accessors();
        let accessors = std::mem::replace(&mut self.out, String::with_capacity(USUAL_HEAD));
        self.push(match self.dialect {
            Dialect::Glsl330 => "#version 330 core\n\n",
            Dialect::Essl300 => "#version 300 es\nprecision highp float;\nprecision highp int;\n\n",
        });
        let precision = if self.dialect == Dialect::Essl300 { "highp " } else { "" };
        if self.mode == Mode::Named {
            self.declare_named(precision);
        } else {
            self.declare_registers();
            self.declare_samplers(precision);
            self.declare_interface();
            self.out.push_str(&self.definitions);
        }
        self.helpers.define(&mut self.out);
        self.push(&accessors);
        code.insert_str(0, &self.out);
        match self.error {
            Some(error) => Err(error),
            None => {
                Ok(StageSource { text: code, registers: self.registers.lengths, samplers: self.samplers })
            }
        }
    }

    fn globals(&mut self) {
        for (handle, variable) in self.module.variables.iter() {
            let constant = match &variable.space {
                Space::Private => None,
                Space::Constant(constant) => Some(constant),
                _ => continue,
            };
            let name = self.namer.global(&variable.name);
            self.push(if self.out.is_empty() { "\n" } else { "" });
            self.push(if constant.is_some() { "const " } else { "" });
            self.declaration(&variable.ty, &name);
            self.push(" = ");
            match constant {
                Some(constant) => self.constant(&variable.ty, constant),
                None => self.zero(&variable.ty),
            }
            self.push(";\n");
            self.variables[handle.index()] = Some(name);
        }
    }

    /// Names a local, and writes its type and name.
    pub fn declare_local(&mut self, handle: Handle<Variable>) {
        let variable = &self.module.variables[handle];
        let name = self.namer.local(&variable.name);
        self.declaration(&variable.ty, &name);
        self.variables[handle.index()] = Some(name);
    }

    #[inline]
    pub fn variable(&mut self, handle: Handle<Variable>) {
        match &self.variables[handle.index()] {
            Some(name) => self.out.push_str(name),
            None => self.interface_variable(&self.module.variables[handle]),
        }
    }

    #[inline]
    pub fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Writes each item, with commas between them.
    #[inline]
    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        for (position, item) in items.into_iter().enumerate() {
            if self.out.len() > MAX_TEXT {
                return self.fail(Error::TooLarge { what: "bytes of GLSL", limit: MAX_TEXT });
            }
            if position > 0 {
                self.push(", ");
            }
            write(self, item);
        }
    }

    /// Keeps the first error. Writing goes on, and its text is thrown away.
    pub fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }
}
