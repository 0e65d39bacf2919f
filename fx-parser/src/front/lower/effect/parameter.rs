//! Parameters and annotations: their types, first values and registers.

use super::Work;
use super::standalone::filling_function;
use crate::front::link::{RegisterFile, Reservation, ReservationScope, UnitParameter};
use crate::front::lower::constant::NUMBERS_PER_ITEM;
use crate::front::lower::flatten::list_items;
use crate::front::lower::types::field_count;
use crate::front::lower::{DeclaredType, Failed, Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast::{self, ExprKind, Modifiers};
use crate::ir::{
    Constant, Handle, Name, Object, ObjectValue, Parameter, RegisterSet, Space, StateValue, Statement, Type,
    Value, Variable,
};

/// A parameter whose samplers and shaders are still to be filled in from these expressions.
struct Draft<'a> {
    parameter: Parameter,
    numbers: Vec<f64>,
    objects: Vec<&'a ast::Expr>,
}

impl<'a> Lowerer<'a> {
    pub(in crate::front::lower) fn parameter(
        &mut self,
        written: &ast::Type,
        base: DeclaredType,
        declarator: &'a ast::Declarator,
    ) -> Lowered<Handle<Variable>> {
        let is_const = base.is_const;
        let Draft { mut parameter, numbers, objects } = self.draft(base, declarator)?;
        parameter.name = self.qualified(parameter.name);
        let preset = self.presets.get(&parameter.name).filter(|preset| preset.words.len() == numbers.len());
        if let Some(preset) = preset {
            parameter.value.numbers.clone_from(&preset.words);
        }
        self.initialized.extend(declarator.initializer.as_ref().map(|_| parameter.name.clone()));
        parameter.shared = written.modifiers.contains(Modifiers::SHARED);
        // An annotation's shader cannot wait for the end of the file.
        self.shaders.can_link = !self.report.has_errors();
        parameter.annotations = self.annotations(&declarator.annotations);
        let reservations = self.reservations(declarator)?;
        if preset.is_some_and(|preset| preset.is_literal) && parameter.ty.objects() == 0 {
            return Ok(self.literal_parameter(parameter));
        }
        let variable =
            self.module().add_variable(parameter.name.clone(), parameter.ty.clone(), Space::Parameter);
        self.unit.parameters.push(UnitParameter { variable, majority: parameter.majority, reservations });
        if is_const {
            self.initial_values.insert(variable, numbers);
        }
        let handle = self.effect.parameters.push(parameter);
        self.parameters.insert(variable, handle);
        if filling_function(&self.effect.parameters[handle]).is_some() {
            self.defer(Work::TextureShader(handle, declarator.name.span));
        }
        if !objects.is_empty() {
            self.defer(Work::Objects(handle, objects));
        }
        Ok(variable)
    }

    /// The effect lists it, but code sees a static with its value, which is a constant unless a shader writes to it.
    fn literal_parameter(&mut self, parameter: Parameter) -> Handle<Variable> {
        let Parameter { name, ty, value, .. } = &parameter;
        let words = ty.component_kinds().into_iter().zip(&value.numbers);
        let numbers: Vec<_> = words.map(|(kind, &bits)| kind.from_bits(bits)).collect();
        let module = self.module();
        let [variable, constant] = [Space::Private, Space::Constant(Constant::Each(numbers[..].into()))]
            .map(|space| module.add_variable(name.clone(), ty.clone(), space));
        let store = Statement::Store { place: module.load(variable), value: module.load(constant) };
        self.unit.initializers.push((variable, vec![store]));
        self.initial_values.insert(variable, numbers);
        self.effect.parameters.push(parameter);
        variable
    }

    pub(super) fn reservations(&mut self, declarator: &'a ast::Declarator) -> Lowered<Vec<Reservation>> {
        declarator
            .bindings
            .registers
            .iter()
            .filter_map(|register| self.reservation(register).transpose())
            .collect()
    }

    fn qualified(&self, name: Name) -> Name {
        self.scopes.namespace_names().fold(name, |name, outer| format!("{}::{name}", self.text(outer)).into())
    }

    pub(super) fn annotations(&mut self, declarations: &'a [ast::Declaration]) -> Vec<Parameter> {
        let mut annotations = Vec::with_capacity(declarations.len());
        for declaration in declarations {
            let Ok(base) = self.declared_type(&declaration.ty) else { continue };
            for declarator in &declaration.declarators {
                let Ok(Draft { mut parameter, objects, .. }) = self.draft(base.clone(), declarator) else {
                    continue;
                };
                self.fill_objects(&mut parameter.value, &parameter.ty, &objects);
                annotations.push(parameter);
            }
        }
        annotations
    }

    fn draft(&mut self, base: DeclaredType, declarator: &'a ast::Declarator) -> Lowered<Draft<'a>> {
        let span = declarator.name.span;
        let (declared, numbers, objects) = match &declarator.initializer {
            Some(initializer) if base.ty.objects() > 0 => {
                self.object_initializer(base, declarator, initializer)?
            }
            _ => {
                let (body, initialized) = self.in_block(|this| this.initialized(base, declarator));
                let (declared, value) = initialized?;
                let numbers = match value.zip(declarator.initializer.as_ref()) {
                    Some((value, written)) => {
                        self.require_constant(body, value, written.span, "a parameter's first value")?
                    }
                    None => vec![0.0; declared.ty.components()],
                };
                (declared, numbers, Vec::new())
            }
        };
        let items = NUMBERS_PER_ITEM * (1 + field_count(&declared.ty));
        self.reserve_numbers(numbers.len() + declared.ty.objects() + items, span)?;
        let mut bits = Vec::with_capacity(numbers.len());
        declared.ty.for_each_leaf(&mut |leaf| {
            let Some(numeric) = leaf.numeric() else { return };
            let own = numbers[bits.len()..].iter().take(numeric.shape.components().into());
            bits.extend(own.map(|&number| numeric.kind().to_bits(number)));
        });
        let parameter = Parameter {
            name: self.name(declarator.name.symbol),
            semantic: declarator.bindings.semantic.map(|semantic| self.name(semantic.symbol)),
            majority: declared.majority(),
            shared: false,
            value: Value {
                numbers: bits,
                objects: object_types(&declared.ty).into_iter().map(unset).collect(),
            },
            annotations: Vec::new(),
            ty: declared.ty,
        };
        Ok(Draft { parameter, numbers, objects })
    }

    /// Sorts the items of an initialiser into numbers and objects, by the order of the type's leaves.
    fn object_initializer(
        &mut self,
        base: DeclaredType,
        declarator: &'a ast::Declarator,
        initializer: &'a ast::Expr,
    ) -> Lowered<(DeclaredType, Vec<f64>, Vec<&'a ast::Expr>)> {
        let items = list_items(initializer);
        let declared = self.sized_type(base, declarator, |_| Ok(items.len()))?;
        if let (Type::Object(_), [_]) = (&declared.ty, &items[..]) {
            return Ok((declared, Vec::new(), items));
        }
        let mut leaves = Vec::new();
        declared.ty.for_each_leaf(&mut |leaf| leaves.push(leaf.clone()));
        let (mut numbers, mut objects) = (Vec::new(), Vec::new());
        let mut items = items.into_iter();
        let mut needed = 0;
        let mismatch = |this: &mut Self| {
            this.error(initializer.span, format!("these values do not fill `{}`", declared.ty))
        };
        for leaf in leaves {
            needed += leaf.components();
            while numbers.len() < needed {
                let item = items.next().ok_or_else(|| mismatch(self))?;
                let (body, value) = self.in_block(|this| this.value(item));
                numbers.extend(self.require_constant(
                    body,
                    value?,
                    item.span,
                    "a parameter's first value",
                )?);
            }
            if leaf.objects() > 0 {
                objects.push(items.next().ok_or_else(|| mismatch(self))?);
            }
        }
        if items.next().is_some() || numbers.len() != needed {
            return Err(mismatch(self));
        }
        Ok((declared, numbers, objects))
    }

    pub(super) fn initialize_objects(&mut self, parameter: Handle<Parameter>, written: &[&'a ast::Expr]) {
        let Parameter { value, ty, .. } = &self.effect.parameters[parameter];
        let (mut value, ty) = (value.clone(), ty.clone());
        self.fill_objects(&mut value, &ty, written);
        self.effect.parameters[parameter].value = value;
    }

    fn fill_objects(&mut self, value: &mut Value, ty: &Type, written: &[&'a ast::Expr]) {
        for ((slot, object), expr) in value.objects.iter_mut().zip(object_types(ty)).zip(written) {
            if let Ok(first) = self.object_value(object, expr) {
                *slot = first;
            }
        }
    }

    fn object_value(&mut self, object: Object, expr: &'a ast::Expr) -> Lowered<ObjectValue> {
        let value = match (object, &expr.kind) {
            (Object::String, ExprKind::String(text)) => return Ok(ObjectValue::String(text.clone())),
            (Object::Sampler(_), ExprKind::SamplerState(states)) => {
                return Ok(ObjectValue::Sampler(self.sampler_states(states)));
            }
            _ => self.object_state(object, expr)?,
        };
        match value {
            StateValue::Null => Ok(unset(object)),
            StateValue::Shader(shader) => Ok(ObjectValue::Shader(Some(shader))),
            StateValue::Parameter(other) => {
                Ok(self.effect.parameters[other.parameter].value.objects[other.first_object as usize].clone())
            }
            _ => Err(self.error(expr.span, "a parameter's first value must be constant")),
        }
    }

    /// `None` for a register of Direct3D 10, or of a profile that Direct3D 9 lacks.
    fn reservation(&mut self, register: &'a ast::Register) -> Lowered<Option<Reservation>> {
        let named = register.profile.map(|profile| ReservationScope::from_name(self.text(profile.symbol)));
        let Some(scope) = named.unwrap_or(Some(ReservationScope::All)) else { return Ok(None) };
        let (text, span) = (self.text(register.name.symbol), register.name.span);
        let (letter, number) = text.split_at_checked(1).unwrap_or_default();
        let file = match letter {
            "c" | "C" => RegisterFile::Constant(RegisterSet::Float),
            "i" | "I" => RegisterFile::Constant(RegisterSet::Int),
            "b" | "B" => RegisterFile::Constant(RegisterSet::Bool),
            "s" | "S" => RegisterFile::Sampler,
            "t" | "T" | "u" | "U" => return Ok(None),
            _ => return Err(self.bad_register(text, span)),
        };
        // Whatever follows the digits is passed over.
        let digits = number.split(|letter: char| !letter.is_ascii_digit()).next().unwrap_or_default();
        let first = if number.is_empty() { Ok(0) } else { digits.parse::<u16>() };
        let first = first.map_err(|_| self.bad_register(text, span))?;
        let offset = register
            .offset
            .as_ref()
            .map_or(Ok(0), |offset| self.constant_integer(offset, "a register's offset"))?;
        let start =
            u16::try_from(offset.saturating_add(first.into())).map_err(|_| self.bad_register(text, span))?;
        Ok(Some(Reservation { scope, file, start: start.into() }))
    }

    fn bad_register(&mut self, text: &str, span: Span) -> Failed {
        self.error_with_help(
            span,
            format!("`{text}` is not a register"),
            "registers are written as c0, i0, b0 and s0",
        )
    }
}

pub(in crate::front::lower) fn object_types(ty: &Type) -> Vec<Object> {
    let count = ty.objects();
    let mut objects = Vec::with_capacity(count);
    if count > 0 {
        ty.for_each_leaf(&mut |leaf| {
            if let Type::Object(object) = leaf {
                objects.push(*object);
            }
        });
    }
    objects
}

pub(super) fn unset(object: Object) -> ObjectValue {
    match object {
        Object::String => ObjectValue::String(String::new()),
        Object::Texture(_) => ObjectValue::Texture,
        Object::Sampler(_) => ObjectValue::Sampler(Vec::new()),
        Object::VertexShader | Object::PixelShader => ObjectValue::Shader(None),
    }
}
