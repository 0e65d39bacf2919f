//! The assignments in passes and `sampler_state` blocks.

use std::sync::Arc;

use crate::front::link;
use crate::front::lower::constant::NUMBERS_PER_ITEM;
use crate::front::lower::convert::converts;
use crate::front::lower::flatten::list_items;
use crate::front::lower::{Failed, Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast::{self, ExprKind, Literal};
use crate::ir::{
    Block, Expr, ExpressionKind, Majority, Numeric, Object, ParameterRef, Program, Scalar, Stage,
    StateAssignment, StateValue, Type,
};
use crate::states::{State, ValueType};

/// Sampler states of Direct3D 10, which effects for both versions leave in their samplers.
const LATER_SAMPLER_STATES: [&str; 5] = ["Filter", "MinLOD", "MaxLOD", "MipLODBias", "ComparisonFunc"];

#[derive(Clone, Copy, Debug)]
pub(in crate::front::lower) struct StateContext {
    pub state: State,
    /// Inside `<>` or `()`, a variable hides a keyword of the same name. Outside, the keyword wins.
    pub prefers_variables: bool,
}

pub(in crate::front::lower) fn is_state_block(declaration: &ast::Declaration) -> bool {
    matches!(declaration.ty.kind, ast::TypeKind::Builtin(ast::BuiltinType::StateBlock))
}

impl<'a> Lowerer<'a> {
    /// `stateblock name = stateblock_state { .. };`, which passes take in with `StateBlock = (name);`.
    pub(in crate::front::lower) fn state_blocks(&mut self, declaration: &'a ast::Declaration) {
        for declarator in &declaration.declarators {
            if let Some(ast::Expr { kind: ExprKind::StateBlock(states), .. }) = &declarator.initializer {
                self.state_blocks.insert(declarator.name.symbol, states);
            } else {
                self.error(
                    declarator.name.span,
                    "a `stateblock` needs a `stateblock_state { .. }` as its value",
                );
            }
        }
    }

    pub(super) fn pass_states_and_blocks(
        &mut self,
        written: &'a [ast::StateAssignment],
    ) -> Vec<StateAssignment> {
        let mut states = Vec::with_capacity(written.len());
        for assignment in written {
            let block = match &assignment.value.kind {
                _ if !self.text(assignment.name.symbol).eq_ignore_ascii_case("StateBlock") => {
                    Some(std::slice::from_ref(assignment))
                }
                ExprKind::StateBlock(inner) => Some(&inner[..]),
                ExprKind::Name(path) => self.state_blocks.get(&path.name.symbol).copied(),
                _ => None,
            };
            match block {
                Some(block)
                    if self
                        .reserve_numbers(NUMBERS_PER_ITEM * block.len(), assignment.name.span)
                        .is_err() =>
                {
                    break;
                }
                Some(block) => self.pass_states(block, &mut states),
                None => _ = self.error(assignment.value.span, "expected the name of a `stateblock`"),
            }
        }
        states
    }

    fn pass_states(&mut self, written: &'a [ast::StateAssignment], states: &mut Vec<StateAssignment>) {
        for assignment in written {
            let Ok((state, index)) = self.state_and_index(assignment) else { continue };
            if let (State::SamplerObject, ExprKind::SamplerState(inner)) = (state, &assignment.value.kind) {
                states.extend(
                    self.sampler_states(inner).into_iter().map(|each| StateAssignment { index, ..each }),
                );
            } else if let Ok(value) = self.state_value(state, assignment) {
                states.push(StateAssignment { state, index, value });
            }
        }
    }

    pub(super) fn sampler_states(&mut self, written: &'a [ast::StateAssignment]) -> Vec<StateAssignment> {
        written.iter().filter_map(|assignment| self.sampler_state(assignment)).collect()
    }

    fn sampler_state(&mut self, assignment: &'a ast::StateAssignment) -> Option<StateAssignment> {
        let (name, span) = (self.text(assignment.name.symbol), assignment.name.span);
        if LATER_SAMPLER_STATES.iter().any(|later| later.eq_ignore_ascii_case(name)) {
            self.report
                .warning(span, format!("`{name}` is a Direct3D 10 state, and has no effect in Direct3D 9"));
            return None;
        }
        let (state, _) = self.state_and_index(assignment).ok()?;
        if !matches!(state, State::Sampler(_) | State::Texture) {
            self.report.warning(span, format!("`{name}` is not a sampler state, and has no effect here"));
            return None;
        }
        Some(StateAssignment { state, index: 0, value: self.state_value(state, assignment).ok()? })
    }

    fn state_and_index(&mut self, assignment: &'a ast::StateAssignment) -> Lowered<(State, u32)> {
        let name = self.text(assignment.name.symbol);
        let Some(state) = State::from_name(name) else {
            return Err(self.unknown(
                assignment.name.span,
                "state",
                name,
                State::all().iter().map(|state| state.name()),
            ));
        };
        let Some(written) = &assignment.index else { return Ok((state, 0)) };
        let index = self.constant_integer(written, "a state's index")?;
        match u32::try_from(index) {
            Ok(index) if state.accepts_index(index) => Ok((state, index)),
            _ => Err(self.error(written.span, format!("there is no {}[{index}]", state.name()))),
        }
    }

    fn state_value(&mut self, state: State, assignment: &'a ast::StateAssignment) -> Lowered<StateValue> {
        let object = match state.value_type() {
            ValueType::Texture => Object::Texture(None),
            ValueType::Sampler => Object::Sampler(None),
            ValueType::Shader(Stage::Vertex) => Object::VertexShader,
            ValueType::Shader(Stage::Pixel) => Object::PixelShader,
            _ => {
                self.state = Some(StateContext { state, prefers_variables: assignment.enclosed });
                let value = self.numeric_state(state, &assignment.value);
                self.state = None;
                return value;
            }
        };
        self.object_state(object, &assignment.value)
    }

    /// A texture, sampler, shader or string.
    pub(super) fn object_state(&mut self, object: Object, expr: &'a ast::Expr) -> Lowered<StateValue> {
        let stage = match object {
            Object::VertexShader => Some(Stage::Vertex),
            Object::PixelShader => Some(Stage::Pixel),
            _ => None,
        };
        match (&expr.kind, stage) {
            (ExprKind::Compile(compile), Some(stage)) => {
                return self.compile(compile, stage, expr.span).map(StateValue::Shader);
            }
            (ExprKind::Asm(asm), Some(stage)) => {
                return self.assemble_shader(asm, stage, expr.span);
            }
            (ExprKind::Literal(Literal::Int(0)), _) => return Ok(StateValue::Null),
            _ if self.is_null(expr) => return Ok(StateValue::Null),
            _ => {}
        }
        let (body, value) = self.in_block(|this| this.value(expr));
        let value = value?;
        if !converts(self.ty(value), &object.into()) {
            return Err(self.error(expr.span, format!("expected a {object}, found `{}`", self.ty(value))));
        }
        if let Some(reference) = self.parameter_part(value) {
            return Ok(StateValue::Parameter(reference));
        }
        if let ExpressionKind::Index { base, index } = *self.unit.module.kind(value)
            && let ExpressionKind::Variable(variable) = self.unit.module.kind(base)
            && let Some(&array) = self.parameters.get(variable)
        {
            return Ok(StateValue::Element { array, selector: self.host_program(body, index, expr.span)? });
        }
        Err(self.error(expr.span, format!("a {object} here must be a parameter, or an element of one")))
    }

    pub(in crate::front::lower) fn is_null(&self, expr: &ast::Expr) -> bool {
        matches!(&expr.kind, ExprKind::Name(path)
            if self.text(path.name.symbol).eq_ignore_ascii_case("null") && self.scopes.variable(path).is_none())
    }

    fn numeric_state(&mut self, state: State, expr: &'a ast::Expr) -> Lowered<StateValue> {
        let (body, value) = self.in_block(|this| this.state_numbers(expr));
        let value = value?;
        let ty = self.ty(value).clone();
        self.reserve_numbers(ty.components(), expr.span)?;
        let constant = self.unit.folder.fold(&self.unit.module, value).filter(|_| body.is_empty());
        // Values that are not known yet are encoded as zeros, to check their type.
        let numbers: Vec<_> =
            (0..ty.components()).map(|at| constant.as_ref().map_or(0.0, |known| known.get(at))).collect();
        let mut words = Vec::new();
        // A constant matrix fills registers in the order in which it is written.
        if let Err(cause) = state.encode(&ty, Majority::Row, &numbers, &mut words) {
            return Err(self.error(expr.span, cause.to_string()));
        }
        if constant.is_some() {
            return Ok(StateValue::Constant(words));
        }
        match self.parameter_part(value).filter(|_| body.is_empty()) {
            Some(reference) => Ok(StateValue::Parameter(reference)),
            None => self.host_program(body, value, expr.span).map(StateValue::Expression),
        }
    }

    /// A list has no type of its own: it becomes a run of scalars.
    fn state_numbers(&mut self, expr: &'a ast::Expr) -> Lowered<Expr> {
        let operands = self.operands(list_items(expr))?;
        let count = self.count_components(&operands)?;
        if let [only] = operands[..] {
            return Ok(only.value);
        }
        let widest = operands
            .iter()
            .map(|operand| self.ty(operand.value).numeric().map_or(Scalar::Float, |ty| ty.scalar))
            .max();
        let scalar = widest.ok_or_else(|| self.error(expr.span, "a state's list cannot be empty"))?;
        self.construct(&operands, &Type::array(Numeric::row(scalar, 1), count as u32), expr.span)
    }

    /// The parameter, field or element that an expression simply names.
    fn parameter_part(&self, value: Expr) -> Option<ParameterRef> {
        let module = &self.unit.module;
        let ty = module.ty(value).clone();
        let (whole, numbers, objects) = match *module.kind(value) {
            ExpressionKind::Variable(variable) => {
                let parameter = *self.parameters.get(&variable)?;
                return Some(ParameterRef { parameter, ty, first_number: 0, first_object: 0 });
            }
            ExpressionKind::Member { base, index } => {
                (base, module.ty(base).member_offset(index as usize), 0)
            }
            ExpressionKind::Index { base, index } if matches!(module.ty(base), Type::Array(_)) => {
                let before = self.folded_scalar(index)? as usize;
                (base, before * ty.components(), before * ty.objects())
            }
            _ => return None,
        };
        let ParameterRef { parameter, first_number, first_object, .. } = self.parameter_part(whole)?;
        Some(ParameterRef {
            parameter,
            ty,
            first_number: first_number + numbers as u32,
            first_object: first_object + objects as u32,
        })
    }

    /// The program that the effect runs on the CPU to get `value`.
    fn host_program(&mut self, body: Block, value: Expr, span: Span) -> Lowered<Arc<Program>> {
        if !self.shaders.can_link {
            return Err(Failed);
        }
        let entry = self.function_returning(body, value);
        self.record_origins(span);
        link::link_expression(&self.unit, entry).map(Arc::new).map_err(|error| self.link_error(&error, span))
    }
}
