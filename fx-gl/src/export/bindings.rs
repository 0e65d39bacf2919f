//! Names a shader's uniforms and samplers, and lists what a host must bind to them.

use fx_parser::ir::{Name, ObjectValue, RegisterSet, SamplerEntry, Shader, Space, Stage, StateValue, Type};
use fx_parser::states::{State, VERTEX_SAMPLERS};
use fx_runtime::backend::FIRST_VERTEX_SLOT;
use rustc_hash::FxHashMap;

use super::describe::{Describer, rank};
use super::manifest::{Sampler, Source, Uniform};
use super::ports::widths;
use crate::glsl::{ITEMS, Namer, SamplerKind, field_names, is_array, numeric_name};

/// The GLSL names of an effect's uniforms, which are the same in all its shaders.
#[derive(Default)]
pub(super) struct Names {
    pub namer: Namer,
    given: FxHashMap<(Origin, Name), Name>,
}

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    Parameter,
    /// A part of a parameter, or a register.
    Derived,
}

impl Names {
    pub fn parameter(&mut self, name: &Name) -> Name {
        self.get(Origin::Parameter, name.clone())
    }

    fn get(&mut self, origin: Origin, wanted: Name) -> Name {
        self.given.entry((origin, wanted)).or_insert_with_key(|(_, wanted)| self.namer.global(wanted)).clone()
    }

    /// Gives the uniforms and samplers their final names, and lists the uniforms.
    pub fn apply(&mut self, shader: &mut Shader) -> Vec<Uniform> {
        let prefix = if shader.profile.stage() == Stage::Vertex { "vs" } else { "ps" };
        let (module, mut uniforms) = (&mut shader.program.module, Vec::new());
        let handles: Vec<_> = module.variables.iter().map(|(handle, _)| handle).zip(widths(module)).collect();
        for (handle, width) in handles {
            let variable = &mut module.variables[handle];
            match variable.space {
                // No statement declares it, so it is never written.
                Space::Parameter | Space::Uniform { .. } | Space::Private | Space::Constant(_)
                    if width == 0 =>
                {
                    variable.space = Space::Local
                }
                Space::Parameter => {
                    let name = self.parameter(&variable.name);
                    let parameter = std::mem::replace(&mut variable.name, name);
                    leaves(&variable.ty, variable.name.to_string(), 0, &mut |name, ty, count, offset| {
                        let source = Source::Parameter { parameter: parameter.to_string(), offset };
                        uniforms.push(Uniform { name, ty: ty.into(), count, source });
                    });
                }
                Space::Uniform { registers, .. } => {
                    let letter = match registers.set {
                        RegisterSet::Float => 'c',
                        RegisterSet::Int => 'i',
                        RegisterSet::Bool => 'b',
                    };
                    let number =
                        if is_array(&variable.ty) { String::new() } else { registers.start.to_string() };
                    variable.name = self.get(Origin::Derived, format!("{prefix}_{letter}{number}").into());
                    variable.space = Space::Parameter;
                    leaves(&variable.ty, variable.name.to_string(), 0, &mut |name, ty, count, _| {
                        uniforms.push(Uniform {
                            name,
                            ty: ty.into(),
                            count,
                            source: Source::Register { register: registers.start },
                        });
                    });
                }
                Space::Sampler { slot } => {
                    variable.name = match shader.samplers.iter().find(|entry| entry.slot == slot) {
                        Some(SamplerEntry { name, element: 0, texture: None, .. }) => self.parameter(name),
                        Some(SamplerEntry { name, element, texture, .. }) => {
                            let texture =
                                texture.as_ref().map_or(String::new(), |texture| format!("{texture}_"));
                            let element = if *element == 0 { String::new() } else { format!("_{element}") };
                            self.get(Origin::Derived, format!("{texture}{name}{element}").into())
                        }
                        None => self.get(Origin::Derived, format!("{prefix}_s{slot}").into()),
                    };
                }
                _ => {}
            }
        }
        uniforms
    }
}

/// Calls `visit` with the name, type, length and first number of each part that is set by one call.
fn leaves(ty: &Type, name: String, mut offset: u32, visit: &mut dyn FnMut(String, &'static str, u32, u32)) {
    match ty {
        &Type::Numeric(numeric) => {
            visit(
                name,
                numeric_name(numeric),
                if is_array(ty) { numeric.shape.rows().into() } else { 1 },
                offset,
            );
        }
        Type::Array(array) => match array.element.numeric().filter(|_| !is_array(&array.element)) {
            Some(numeric) => visit(name, numeric_name(numeric), array.len, offset),
            None => {
                let inner = if is_array(&array.element) { format!(".{ITEMS}") } else { String::new() };
                for index in 0..array.len {
                    let first = offset + index * array.element.components() as u32;
                    leaves(&array.element, format!("{name}[{index}]{inner}"), first, visit);
                }
            }
        },
        _ => {
            for (member, field) in ty.members().iter().zip(field_names(ty)) {
                leaves(&member.ty, format!("{name}.{field}"), offset, visit);
                offset += member.ty.components() as u32;
            }
        }
    }
}

impl<'a> Describer<'a> {
    /// The texture parameter that one of a parameter's samplers always reads.
    pub fn texture_of(&self, sampler: &str, element: u32) -> Option<&'a fx_parser::ir::Parameter> {
        let ObjectValue::Sampler(states) =
            self.parameters.find(sampler)?.value.objects.get(element as usize)?
        else {
            return None;
        };
        match &states.iter().rfind(|it| it.state == State::Texture)?.value {
            StateValue::Parameter(part) => {
                Some(&self.effect.parameters[part.parameter]).filter(|it| it.ty == part.ty)
            }
            _ => None,
        }
    }

    pub fn sampler(&self, shader: &Shader, slot: u8, kind: SamplerKind) -> Sampler {
        let variable =
            shader.program.module.variables.as_slice().iter().find(|it| it.space == Space::Sampler { slot });
        let entry = shader.samplers.iter().find(|entry| entry.slot == slot);
        let (register, unit) = if shader.profile.stage() == Stage::Vertex {
            (VERTEX_SAMPLERS.start, FIRST_VERTEX_SLOT as u32)
        } else {
            (0, 0)
        };
        let texture = entry.and_then(|it| {
            it.texture.as_ref().or_else(|| Some(&self.texture_of(&it.name, it.element)?.name))
        });
        Sampler {
            name: variable.map_or(String::new(), |it| it.name.to_string()),
            ty: kind.type_name().into(),
            register: register + u32::from(slot),
            unit: unit + u32::from(slot),
            parameter: entry.map(|it| it.name.to_string()),
            element: entry
                .and_then(|it| Some(rank(&self.parameters.find(&it.name)?.value.objects, it.element)))
                .unwrap_or(0),
            texture: texture.map(|name| name.to_string()),
        }
    }
}
