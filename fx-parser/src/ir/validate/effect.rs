//! A whole effect: values against their types, handles, states, and what its programs ask for.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::size::{MAX_RUN_DEPTH, checking_cost, parts, run_depth};
use super::{Check, ValidationError, require, within};
use crate::bytecode;
use crate::ir::{
    Effect, EffectShader, ExpressionKind, Handle, Numeric, Object, ObjectValue, Parameter, Program,
    Registers, Shader, Space, Stage, StateAssignment, StateValue, Statement, Type, Variable,
};
use crate::passes;
use crate::states::{State, ValueType};

/// The parts of all the types that declarations and constants have.
const MAX_TOTAL_PARTS: usize = 1 << 25;
/// What checking all the programs may cost, as [`checking_cost`] counts.
const MAX_CHECKING_COST: usize = 1 << 25;
/// How many registers of a set a program for the CPU may read.
const MAX_CPU_REGISTERS: u32 = 1 << 22;

type Outcome = Result<(), ValidationError>;

impl Effect {
    /// Checks what the runtime and the writers take for granted. The nesting of types and blocks must be bounded.
    pub(in crate::ir) fn validate(&self) -> Outcome {
        let checker = Checker {
            effect: self,
            types: types_by_name(self.parameters.as_slice()),
            parts: Cell::new(0),
            cost: Cell::new(0),
        };
        // States look into the parameters, so all declarations come first.
        let passes = || self.techniques.iter().flat_map(|technique| &technique.passes);
        let parameters = self.parameters.as_slice();
        let annotations = (parameters.iter().flat_map(|parameter| &parameter.annotations))
            .chain(self.techniques.iter().flat_map(|technique| &technique.annotations))
            .chain(passes().flat_map(|pass| &pass.annotations));
        for annotation in annotations.clone() {
            let check = require(annotation.annotations.is_empty(), "an annotation has no annotations");
            within(format_args!("annotation '{}'", annotation.name), check)?;
        }
        let declarations = parameters.iter().chain(annotations);
        declarations.clone().try_for_each(|parameter| checker.parameter(parameter))?;
        for object in declarations.flat_map(|parameter| &parameter.value.objects) {
            if let ObjectValue::Sampler(states) = object {
                for assignment in states {
                    let fits = matches!(assignment.state, State::Sampler(_) | State::Texture);
                    within(format_args!("a sampler"), require(fits, "a sampler has only its own states"))?;
                    checker.state(assignment)?;
                }
            }
        }
        for assignment in passes().flat_map(|pass| &pass.states) {
            let exists = assignment.state.accepts_index(assignment.index);
            within(
                format_args!("state {}", assignment.state.name()),
                require(exists, "an index is in range"),
            )?;
            checker.state(assignment)?;
        }
        self.shaders.as_slice().iter().try_for_each(|shader| checker.shader(shader))?;
        for (texture, function) in &self.texture_shaders {
            within(format_args!("texture shader '{}'", function.name), checker.find(*texture).map(drop))?;
            function.parameters.iter().try_for_each(|parameter| checker.parameter(parameter))?;
            checker.program(&function.code, None, &types_by_name(&function.parameters))?;
        }
        Ok(())
    }
}

struct Checker<'a> {
    effect: &'a Effect,
    types: Types<'a>,
    parts: Cell<usize>,
    cost: Cell<usize>,
}

type Types<'a> = FxHashMap<&'a str, &'a Type>;

/// The first parameter of a name is the one that programs read.
fn types_by_name(parameters: &[Parameter]) -> Types<'_> {
    parameters.iter().rev().map(|parameter| (&*parameter.name, &parameter.ty)).collect()
}

impl Checker<'_> {
    fn find(&self, handle: Handle<Parameter>) -> Check<&Parameter> {
        self.effect.parameters.as_slice().get(handle.index()).ok_or("a parameter's handle is in range")
    }

    fn stage_of(&self, handle: Handle<EffectShader>) -> Check<Stage> {
        let code =
            self.effect.shaders.as_slice().get(handle.index()).ok_or("a shader's handle is in range")?;
        Ok(code.shader.profile.stage())
    }

    /// Accepts a type that can be walked element by element.
    fn ty(&self, ty: &Type) -> Check {
        self.parts.set(self.parts.get() + parts(ty)?);
        require(self.parts.get() <= MAX_TOTAL_PARTS, "the effect's values are of a bounded size")
    }

    fn parameter(&self, parameter: &Parameter) -> Outcome {
        within(format_args!("parameter '{}'", parameter.name), self.value(parameter))
    }

    fn value(&self, Parameter { ty, value, .. }: &Parameter) -> Check {
        self.ty(ty)?;
        let mut fits = (value.numbers.len(), value.objects.len()) == (ty.components(), ty.objects());
        let mut objects = value.objects.iter();
        ty.for_each_leaf(&mut |leaf| {
            let Type::Object(kind) = leaf else { return };
            fits &= match (kind, objects.next()) {
                (Object::VertexShader | Object::PixelShader, Some(ObjectValue::Shader(shader))) => {
                    shader.is_none_or(|shader| self.stage_of(shader).is_ok())
                }
                (Object::String, Some(ObjectValue::String(_)))
                | (Object::Texture(_), Some(ObjectValue::Texture))
                | (Object::Sampler(_), Some(ObjectValue::Sampler(_))) => true,
                _ => false,
            };
        });
        require(fits, "a value fits its type")
    }

    fn state(&self, StateAssignment { state, value, .. }: &StateAssignment) -> Outcome {
        if let StateValue::Expression(program) | StateValue::Element { selector: program, .. } = value {
            self.computation(program)?;
        }
        let fits = self.takes(state.value_type(), value);
        let check = fits.and_then(|fits| require(fits, "a state has a value that it can take"));
        within(format_args!("state {}", state.name()), check)
    }

    fn takes(&self, taken: ValueType, value: &StateValue) -> Check<bool> {
        let takes_object = matches!(taken, ValueType::Texture | ValueType::Shader(_) | ValueType::Sampler);
        Ok(match value {
            StateValue::Constant(words) => match taken {
                ValueType::Float3 => words.len() == 3,
                ValueType::Float4 => words.len() == 4,
                ValueType::Matrix => words.len() == 16,
                ValueType::Constants(form) => words.len().is_multiple_of(form.register_set().width()),
                _ => !takes_object && words.len() == 1,
            },
            StateValue::Null => takes_object,
            StateValue::Shader(shader) => {
                self.stage_of(*shader)?;
                matches!(taken, ValueType::Shader(_))
            }
            StateValue::Parameter(part) => {
                self.ty(&part.ty)?;
                let whole = &self.find(part.parameter)?.value;
                let (numbers, objects) = (part.ty.components(), part.ty.objects());
                (part.first_number as usize).saturating_add(numbers) <= whole.numbers.len()
                    && (part.first_object as usize).saturating_add(objects) <= whole.objects.len()
                    && if takes_object { objects > 0 } else { numbers > 0 }
            }
            StateValue::Expression(_) => !takes_object,
            StateValue::Element { array, .. } => takes_object && !self.find(*array)?.value.objects.is_empty(),
        })
    }

    fn shader(&self, code: &EffectShader) -> Outcome {
        let EffectShader { shader, preshader } = code;
        let Shader { name, profile, program, samplers, bytecode, extension: _ } = &**shader;
        let stage = profile.stage();
        let rule = |holds, rule| {
            within(format_args!("shader '{}'", name.as_deref().unwrap_or_default()), require(holds, rule))
        };
        self.program(program, Some(stage), &self.types)?;
        let is_placed = |variable: &Variable| !matches!(variable.space, Space::Uniform { registers, .. } if !in_range(registers, Some(stage)));
        let fits = |program: &Program| {
            program.fits(stage) && program.module.variables.as_slice().iter().all(is_placed)
        };
        rule(
            fits(program) || passes::with_preshader(code).is_some_and(|split| fits(&split.shader.program)),
            "registers are in range",
        )?;
        rule(result(program).is_none(), "a shader has no result")?;
        rule(samplers.iter().all(|entry| entry.slot < stage.sampler_limit()), "samplers are in range")?;
        let is_whole = |words| bytecode::decode(words).is_ok_and(|code| code.profile() == *profile);
        rule(bytecode.as_deref().is_none_or(is_whole), "bytecode is a shader of its profile")?;
        preshader.iter().try_for_each(|(program, outputs)| {
            self.computation(program)?;
            rule(gives_list(program), "a preshader ends by giving a list of numbers")?;
            rule(outputs.iter().all(|&run| in_range(run, Some(stage))), "registers are in range")
        })
    }

    fn computation(&self, program: &Program) -> Outcome {
        self.program(program, None, &self.types)?;
        let gives_numbers = result(program).is_some_and(|ty| ty.components() > 0);
        within(format_args!("an expression"), require(gives_numbers, "it has a result"))
    }

    /// `stage` is `None` for the CPU.
    fn program(&self, program: &Program, stage: Option<Stage>, types: &Types<'_>) -> Outcome {
        within(format_args!("a program"), self.declarations(program, stage))?;
        self.cost.update(|cost| cost.saturating_add(checking_cost(&program.module)));
        let is_affordable = self.cost.get() <= MAX_CHECKING_COST;
        within(format_args!("a program"), require(is_affordable, "the effect's code is of a bounded size"))?;
        program.validate()?;
        within(format_args!("a program"), check_table(program, types))?;
        let is_shallow = run_depth(&program.module) <= MAX_RUN_DEPTH;
        within(format_args!("a program"), require(is_shallow, "code nests to a bounded depth"))
    }

    fn declarations(&self, Program { module, constants, .. }: &Program, stage: Option<Stage>) -> Check {
        for entry in constants {
            self.ty(&entry.ty)?;
            require(in_range(entry.registers, None), "registers are in range")?;
        }
        for variable in module.variables.as_slice() {
            self.ty(&variable.ty)?;
            let exists = match variable.space {
                Space::Uniform { registers, .. } => in_range(registers, None),
                Space::Sampler { slot } => stage.is_none_or(|stage| slot < stage.sampler_limit()),
                Space::Facing | Space::TextureStage { .. } => stage == Some(Stage::Pixel),
                Space::PixelPosition => stage != Some(Stage::Vertex),
                Space::External => false,
                _ => true,
            };
            require(exists, "a variable lives in a place that its stage has")?;
        }
        for expression in module.expressions.as_slice() {
            match expression.kind {
                ExpressionKind::Constant(_) => self.ty(&expression.ty)?,
                _ => _ = parts(&expression.ty)?,
            }
        }
        module
            .functions
            .as_slice()
            .iter()
            .flat_map(|function| &function.result)
            .try_for_each(|ty| self.ty(ty))
    }
}

fn result(program: &Program) -> Option<&Type> {
    program.module.functions[program.entry].result.as_ref()
}

/// Holds the constant table to the parameters on one side, and to the code's uniforms on the other.
fn check_table(program: &Program, types: &Types<'_>) -> Check {
    let mut entries = FxHashMap::default();
    for entry in &program.constants {
        let declared = types.get(&*entry.name).ok_or("a constant is a parameter")?;
        require(same_shape(declared, &entry.ty), "a constant has the shape of its parameter")?;
        let earlier = entries.insert((&entry.name, entry.registers.set), entry);
        require(earlier.is_none(), "a parameter is once in a register set")?;
    }
    program.module.variables.as_slice().iter().try_for_each(|variable| {
        let Space::Uniform { registers, majority } = variable.space else { return Ok(()) };
        let is_entry = entries
            .get(&(&variable.name, registers.set))
            .is_some_and(|it| it.registers == registers && it.ty == variable.ty && it.majority == majority);
        let is_bare = match &variable.ty {
            Type::Array(array) => array.element == Numeric::FLOAT4.into() && array.len == registers.count,
            other => is_row(other) && registers.count <= 1,
        };
        require(is_entry || is_bare, "a uniform is an entry of the constant table, or bare registers")
    })
}

/// Arrays are compared by their total length, since a compiled file folds their dimensions into one.
fn same_shape(left: &Type, right: &Type) -> bool {
    left.components() == right.components()
        && match (left.innermost(), right.innermost()) {
            (Type::Numeric(left), Type::Numeric(right)) => {
                (left.shape.rows(), left.shape.columns()) == (right.shape.rows(), right.shape.columns())
            }
            (Type::Struct(left), Type::Struct(right)) => {
                left.members.len() == right.members.len()
                    && left.members.iter().zip(&right.members).all(|(a, b)| same_shape(&a.ty, &b.ty))
            }
            _ => false,
        }
}

fn is_row(ty: &Type) -> bool {
    ty.numeric().is_some_and(|numeric| !numeric.shape.is_matrix())
}

fn gives_list(Program { module, entry, .. }: &Program) -> bool {
    let Some(&Statement::Return(Some(list))) = module.functions[*entry].body.last() else { return false };
    match module.kind(list) {
        ExpressionKind::Compose(numbers) => numbers.iter().all(|&number| is_row(module.ty(number))),
        _ => is_row(module.ty(list)),
    }
}

fn in_range(Registers { set, start, count }: Registers, stage: Option<Stage>) -> bool {
    start.saturating_add(count) <= stage.map_or(MAX_CPU_REGISTERS, |stage| stage.register_limit(set))
}
