//! Parameters and states, as the manifest has them.

use fx_parser::ir::symbolic::Allowance;
use fx_parser::ir::{
    self, Effect, Majority, ObjectValue, Program, ScalarKind, StateAssignment, StateValue, Type,
};
use fx_parser::states::{State, ValueType, unpack_color};

use super::formula::{Operation, Steps, finite};
use super::manifest::{self, Formula, Value};
use super::named::{Parameters, name_expression};
use super::{text, trace};

pub(super) struct Describer<'a> {
    pub effect: &'a Effect,
    pub parameters: Parameters<'a>,
    pub warnings: Vec<String>,
    /// What is left for the effect's formulas.
    pub allowance: Allowance,
}

impl Describer<'_> {
    pub fn annotations(&mut self, list: &[ir::Parameter]) -> Vec<manifest::Parameter> {
        list.iter().map(|annotation| self.parameter(annotation)).collect()
    }

    pub fn parameter(&mut self, parameter: &ir::Parameter) -> manifest::Parameter {
        let kinds = parameter.ty.component_kinds();
        let mut described = manifest::Parameter {
            shared: parameter.shared,
            default: kinds
                .iter()
                .zip(&parameter.value.numbers)
                .map(|(&kind, &bits)| number(kind, bits))
                .collect(),
            annotations: self.annotations(&parameter.annotations),
            ..declaration(&parameter.name, &parameter.ty, &parameter.semantic)
        };
        for object in &parameter.value.objects {
            match object {
                ObjectValue::String(string) => described.strings.push(string.clone()),
                ObjectValue::Sampler(states) => {
                    described.samplers.push(states.iter().map(|it| self.state(it)).collect())
                }
                ObjectValue::Texture | ObjectValue::Shader(_) => {}
            }
        }
        described
    }

    pub fn state(&mut self, assignment: &StateAssignment) -> manifest::State {
        let state = assignment.state;
        let value = self.value(state, &assignment.value).unwrap_or_else(|| {
            self.warn_of(state);
            Value::Unknown
        });
        manifest::State { name: state.name().into(), index: assignment.index, value }
    }

    pub fn warn_of(&mut self, state: State) {
        let warning = format!(
            "`{}` is computed by code that no formula can express; the host must compute it",
            state.name()
        );
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn value(&self, state: State, value: &StateValue) -> Option<Value> {
        let mut steps = Steps::default();
        let (ty, majority, numbers) = match value {
            StateValue::Constant(words) => return Some(constant(state, words)),
            StateValue::Null | StateValue::Shader(_) => return Some(Value::Null),
            StateValue::Element { array, selector } => {
                let parameter = self.effect.parameters[*array].name.to_string();
                return Some(Value::Selected { parameter, selector: self.selector(selector)? });
            }
            StateValue::Parameter(part) => {
                let parameter = &self.effect.parameters[part.parameter];
                if part.ty.components() == 0 {
                    let (name, objects) = (parameter.name.to_string(), &parameter.value.objects);
                    return Some(Value::Object {
                        parameter: name,
                        element: rank(objects, part.first_object),
                    });
                }
                let first = part.first_number as usize;
                (
                    part.ty.clone(),
                    parameter.majority,
                    steps.parameter(&parameter.name, first..first + part.ty.components()),
                )
            }
            StateValue::Expression(program) => {
                let ty = program.module.functions[program.entry].result.clone()?;
                (ty, Majority::Column, self.trace(program, &mut steps)?)
            }
            _ => return None,
        };
        let results = encode(state, &ty, majority, &numbers, &mut steps)?;
        let formula = steps.finish(results);
        let default = |name: &str, offset: u32| {
            let parameter = self.parameters.find(name)?;
            let kind = match parameter.ty.innermost().numeric() {
                Some(numeric) => numeric.kind(),
                None => *parameter.ty.component_kinds().get(offset as usize)?,
            };
            Some(number(kind, *parameter.value.numbers.get(offset as usize)?))
        };
        let numbers = formula.evaluate(|name, offset| default(name, offset).unwrap_or(0.0));
        Some(Value::Formula { numbers: numbers.into_iter().map(finite).collect(), formula })
    }

    fn trace(&self, program: &Program, steps: &mut Steps) -> Option<Vec<usize>> {
        let program = name_expression(program, &self.parameters).ok()?;
        trace::trace(&program, steps, &self.allowance)
    }

    pub fn selector(&self, program: &Program) -> Option<Formula> {
        let mut steps = Steps::default();
        let index = *self.trace(program, &mut steps)?.first()?;
        let index = steps.apply(Operation::Trunc, &[index]);
        Some(steps.finish(vec![index]))
    }
}

/// How many objects of its own kind come before the one at a position.
pub(super) fn rank(objects: &[ObjectValue], position: u32) -> u32 {
    let kind = objects.get(position as usize).map(std::mem::discriminant);
    objects.iter().take(position as usize).filter(|it| Some(std::mem::discriminant(*it)) == kind).count()
        as u32
}

fn declaration(name: &str, ty: &Type, semantic: &Option<ir::Name>) -> manifest::Parameter {
    let fields =
        ty.innermost().members().iter().map(|it| declaration(&it.name, &it.ty, &it.semantic)).collect();
    manifest::Parameter {
        name: name.into(),
        ty: ty.to_string(),
        semantic: text(semantic),
        fields,
        ..Default::default()
    }
}

/// A float gets the fewest digits that read back the same.
fn number(kind: ScalarKind, bits: u32) -> f64 {
    match kind {
        ScalarKind::Float => finite(f32::from_bits(bits).to_string().parse().unwrap_or(0.0)),
        _ => kind.from_bits(bits),
    }
}

/// The kind of the words that a device takes for a state.
fn word_kind(state: State) -> ScalarKind {
    match state.value_type() {
        ValueType::Float | ValueType::Float3 | ValueType::Float4 | ValueType::Matrix => ScalarKind::Float,
        ValueType::Constants(form) => form.register_set().kind(),
        ValueType::Bool => ScalarKind::Bool,
        _ => ScalarKind::Int,
    }
}

fn constant(state: State, words: &[u32]) -> Value {
    let (numbers, text) = match (state.value_type(), words) {
        (ValueType::Color, &[word]) => {
            (unpack_color(word).map(|it| number(ScalarKind::Float, it.to_bits())).into(), None)
        }
        (ValueType::Enum(_) | ValueType::Flags(_), &[word]) => {
            (vec![word.into()], Some(state.format_value(word)))
        }
        _ => (words.iter().map(|&word| number(word_kind(state), word)).collect(), None),
    };
    Value::Constant { numbers, text }
}

/// The steps of a state's numbers, from those of a value of type `ty`.
fn encode(
    state: State,
    ty: &Type,
    majority: Majority,
    numbers: &[usize],
    steps: &mut Steps,
) -> Option<Vec<usize>> {
    let (&first, is_float) = (numbers.first()?, ty.component_kinds()[0] == ScalarKind::Float);
    let is_packed = match state.value_type() {
        ValueType::Color if numbers.len() >= 3 => {
            return Some(
                (0..4).map(|lane| numbers.get(lane).copied().unwrap_or_else(|| steps.number(0.0))).collect(),
            );
        }
        ValueType::Color => true,
        ValueType::Float4 => numbers.len() == 1 && ty.component_kinds()[0] == ScalarKind::Int,
        _ => false,
    };
    if is_packed {
        let channel = |shift: u32| {
            let shifted = steps.with(Operation::Divide, first, f64::from(1_u32 << shift));
            let whole = steps.apply(Operation::Floor, &[shifted]);
            let byte = steps.with(Operation::And, whole, 255.0);
            steps.with(Operation::Divide, byte, 255.0)
        };
        return Some([16, 8, 0, 24].map(channel).into());
    }
    let kind = word_kind(state);
    if kind == ScalarKind::Bool {
        let len = if state.value_type() == ValueType::Bool { 1 } else { numbers.len() };
        return Some(numbers[..len].iter().map(|&number| steps.truth(number)).collect());
    }
    // Encoding each number's position shows where it goes. Padding is 0 or 1, so positions count from 2.
    let positions: Vec<_> = (0..numbers.len()).map(|position| position as f64 + 2.0).collect();
    let mut words = Vec::new();
    state.encode(ty, majority, &positions, &mut words).ok()?;
    let step = |word| match (kind.from_bits(word) as usize)
        .checked_sub(2)
        .and_then(|position| numbers.get(position))
    {
        Some(&number) if is_float && kind == ScalarKind::Int => steps.apply(Operation::Trunc, &[number]),
        Some(&number) => number,
        None => steps.number(kind.from_bits(word)),
    };
    Some(words.into_iter().map(step).collect())
}
