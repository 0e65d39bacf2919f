//! Checks the syntax tree and turns it into the IR.
//!
//! All of HLSL's implicit behaviour is settled here: conversions, overloads, the order of side
//! effects, initialiser flattening and semantics. Code is lowered once into a [`Unit`]; each
//! `compile` then adds a small entry function to it and has the linker cut out a shader.

mod call;
mod constant;
mod convert;
mod effect;
mod emit;
mod expression;
mod flatten;
mod function;
mod intrinsic;
mod scope;
mod statement;
mod switch;
mod types;
mod variable;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Code, Report};
use crate::front::checks::{Budget, Checks, PassChecker, StandIns};
use crate::front::link::Unit;
use crate::front::options::{Lowering, Preset};
use crate::front::source::Span;
use crate::front::symbol::{Interner, Symbol};
use crate::front::syntax::ast;
use crate::ir::{Block, Effect, Expr, Handle, Module, Name, Numeric, Type, Variable};
use effect::{Deferred, ShaderCache, StateContext, is_state_block};
pub(crate) use effect::{lower_shader, lower_texture_shader};
use emit::Origin;
use function::{FunctionContext, Signature};
use scope::Scopes;
use types::DeclaredType;

/// Says that an error has been reported, so that nothing more need be said of the construct.
#[derive(Clone, Copy, Debug)]
struct Failed;

type Lowered<T> = Result<T, Failed>;

/// Lowers a whole file. The effect is complete only if `report` gained no error.
pub(crate) fn lower(
    items: &[ast::Item],
    interner: &Interner,
    lowering: &Lowering,
    report: &mut Report,
) -> Effect {
    let mut lowerer = Lowerer::new(interner, lowering, report);
    // A file has about as many variables as distinct words, and several times as many expressions.
    let words = interner.strings().len();
    lowerer.unit.module.variables.reserve(words);
    lowerer.unit.module.expressions.reserve(4 * words);
    lowerer.origins.reserve(4 * words);
    lowerer.scopes.reserve(words / 4);
    // Most items are parameters.
    lowerer.effect.parameters.reserve(items.len());
    lowerer.unit.parameters.reserve(items.len());
    lowerer.parameters.reserve(items.len());
    lowerer.items(items);
    lowerer.name_unwritten_statics();
    lowerer.finish_effect();
    lowerer.effect
}

struct Lowerer<'a> {
    interner: &'a Interner,
    report: &'a mut Report,
    unit: Unit,
    effect: Effect,
    scopes: Scopes,
    /// One for each function of the unit.
    signatures: Vec<Signature<'a>>,
    /// One for each expression of the unit, filled in as each piece of syntax is finished.
    origins: Vec<Origin>,
    /// Where statements are going.
    block: Block,
    function: FunctionContext,
    /// The state whose value is being lowered, which gives words such as `LINEAR` their meaning.
    state: Option<StateContext>,
    read_only: FxHashSet<Handle<Variable>>,
    /// The parameters that were declared `static`, which any compiler lets a shader write.
    static_parameters: FxHashSet<Handle<Variable>>,
    written_globals: FxHashSet<Handle<Variable>>,
    /// The first values of the globals that may stand where a constant is needed.
    initial_values: FxHashMap<Handle<Variable>, Vec<f64>>,
    parameters: FxHashMap<Handle<Variable>, Handle<crate::ir::Parameter>>,
    /// The parameters that have an initialiser.
    initialized: FxHashSet<crate::ir::Name>,
    /// Numbers held by the parameters, annotations and constants so far.
    stored_numbers: usize,
    deferred: Vec<Deferred<'a>>,
    shaders: ShaderCache,
    state_blocks: FxHashMap<Symbol, &'a [ast::StateAssignment]>,
    checks: Checks,
    presets: &'a FxHashMap<Name, Preset>,
    stand_ins: StandIns,
    /// What following shaders for their warnings has cost.
    budget: Budget,
    pass_checker: PassChecker,
}

impl<'a> Lowerer<'a> {
    fn new(interner: &'a Interner, lowering: &'a Lowering, report: &'a mut Report) -> Self {
        Self {
            interner,
            report,
            unit: Unit { pairs_go_first: lowering.is_drop_in, ..Unit::default() },
            effect: Effect::default(),
            scopes: Scopes::default(),
            signatures: Vec::new(),
            origins: Vec::new(),
            block: Block::new(),
            function: FunctionContext::default(),
            state: None,
            read_only: FxHashSet::default(),
            static_parameters: FxHashSet::default(),
            written_globals: FxHashSet::default(),
            initial_values: FxHashMap::default(),
            parameters: FxHashMap::default(),
            initialized: FxHashSet::default(),
            stored_numbers: 0,
            deferred: Vec::new(),
            shaders: ShaderCache::default(),
            state_blocks: FxHashMap::default(),
            checks: lowering.checks,
            presets: &lowering.presets,
            stand_ins: StandIns::default(),
            budget: Budget::default(),
            pass_checker: PassChecker::default(),
        }
    }

    fn items(&mut self, items: &'a [ast::Item]) {
        for item in items {
            if self.report.is_full() {
                return;
            }
            match item {
                ast::Item::Declaration(declaration) if is_state_block(declaration) => {
                    self.state_blocks(declaration)
                }
                ast::Item::Declaration(declaration) => self.declaration(declaration),
                ast::Item::Function(function) => self.function(function).unwrap_or_else(|Failed| {
                    self.scopes.poison_function(function.name.symbol);
                }),
                ast::Item::Buffer(items) => self.items(items),
                ast::Item::Namespace { name, items } => {
                    let outer = self.scopes.enter_namespace(name.symbol);
                    self.items(items);
                    self.scopes.namespace = outer;
                }
                ast::Item::Technique(technique) => self.defer_technique(technique),
                ast::Item::DefinedRegister(defined) => self.unit.defined_registers.push(*defined),
            }
        }
    }

    fn module(&mut self) -> &mut Module {
        &mut self.unit.module
    }

    fn ty(&self, expr: Expr) -> &Type {
        self.unit.module.ty(expr)
    }

    /// The type of an expression already known to be a scalar, vector or matrix.
    fn numeric(&self, expr: Expr) -> Numeric {
        self.unit.module.numeric(expr)
    }

    fn text(&self, symbol: Symbol) -> &'a str {
        &self.interner[symbol]
    }

    fn name(&self, symbol: Symbol) -> Name {
        self.interner.shared(symbol)
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Failed {
        self.report.error(span, message);
        Failed
    }

    /// Warns of a fault that fxc minds only if a shader still depends on `stand_in` once dead code is gone.
    fn warn_if_needed(&mut self, stand_in: Expr, code: Code, span: Span, message: String) {
        if self.checks >= Checks::Shaders {
            self.stand_ins.insert(stand_in, (code, span, message));
        } else {
            self.report.warning(span, message);
        }
    }

    fn error_with_help(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Failed {
        self.report.error(span, message).help(help);
        Failed
    }

    /// Reports an unknown name, with the most similar of the known ones.
    fn unknown<'k>(
        &mut self,
        span: Span,
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'k str>,
    ) -> Failed {
        let draft = self.report.error(span, format!("unknown {what} `{name}`"));
        if let Some(similar) = scope::most_similar(name, known) {
            draft.help(format!("did you mean `{similar}`?"));
        }
        Failed
    }

    fn redefinition(&mut self, name: ast::Ident, first: Span) -> Failed {
        let message = format!("`{}` is defined twice", self.text(name.symbol));
        self.report.error(name.span, message).label(first, "first defined here");
        Failed
    }
}
