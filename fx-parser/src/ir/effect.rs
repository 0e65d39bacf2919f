use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Arena, Handle, Majority, Name, Program, Registers, Shader, TextureShader, Type};
use crate::states::State;

/// A whole effect, from source or from a compiled file. [The module](super) describes its parts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Effect {
    /// The top-level parameters, used or not, in declaration order.
    pub parameters: Arena<Parameter>,
    /// In declaration order.
    pub techniques: Vec<Technique>,
    /// Every shader that a pass or a parameter holds.
    pub shaders: Arena<EffectShader>,
    /// The textures of a source whose `function` annotation names a function to fill them, each with that
    /// function.
    pub texture_shaders: Vec<(Handle<Parameter>, Arc<TextureShader>)>,
}

impl Effect {
    /// Every shader that a pass can set.
    pub(crate) fn shaders_of(&self, pass: &Pass) -> Vec<Handle<EffectShader>> {
        let mut shaders = Vec::new();
        for assignment in
            pass.states.iter().filter(|each| matches!(each.state, State::VertexShader | State::PixelShader))
        {
            let (parameter, first, len) = match assignment.value {
                StateValue::Parameter(ref part) => (part.parameter, part.first_object as usize, 1),
                StateValue::Element { array, .. } => (array, 0, usize::MAX),
                StateValue::Shader(shader) => {
                    shaders.push(shader);
                    continue;
                }
                _ => continue,
            };
            let objects = self.parameters[parameter].value.objects.iter().skip(first).take(len);
            shaders.extend(objects.filter_map(|object| match object {
                ObjectValue::Shader(shader) => *shader,
                _ => None,
            }));
        }
        shaders
    }
}

/// A parameter or an annotation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: Name,
    /// What follows the colon, as it was written.
    pub semantic: Option<Name>,
    /// A compiled file folds an array of arrays into one dimension; source keeps them all.
    pub ty: Type,
    /// How a shader-constant state lays out its matrices.
    pub majority: Majority,
    /// Whether it was declared `shared`.
    pub shared: bool,
    /// What it holds until the program sets it.
    pub value: Value,
    /// In the order written. They have no annotations of their own.
    pub annotations: Vec<Parameter>,
}

/// The contents of a parameter, each list in storage order: matrices row by row, unpadded.
///
/// ```
/// # use fx_parser::{CompileOptions, compile};
/// let source = b"struct Lamp { float2 at; int range; }; Lamp Key = {0.5, 2, -3};";
/// let effect = compile(source, "lamp.fx", &CompileOptions::new())?.into_effect();
/// let key = &effect.parameters.as_slice()[0];
/// let words = key.ty.component_kinds().into_iter().zip(&key.value.numbers);
/// let numbers: Vec<_> = words.map(|(kind, &bits)| kind.from_bits(bits)).collect();
/// assert_eq!(numbers, [0.5, 2.0, -3.0]);
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Value {
    /// [`Type::components`] words, each as [`ScalarKind::to_bits`](super::ScalarKind::to_bits) gives it.
    pub numbers: Vec<u32>,
    /// [`Type::objects`] objects.
    pub objects: Vec<ObjectValue>,
}

/// The first value of a string, texture, sampler or shader.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ObjectValue {
    /// Text.
    String(String),
    /// A texture, which always starts unset.
    Texture,
    /// The states of a `sampler_state` block. Their indices mean nothing: they go to whichever
    /// register the sampler is bound to.
    Sampler(Vec<StateAssignment>),
    /// A shader, or `NULL`.
    Shader(Option<Handle<EffectShader>>),
}

/// A list of passes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Technique {
    /// `None` if the author gave none.
    pub name: Option<Name>,
    /// In the order written.
    pub annotations: Vec<Parameter>,
    /// In the order in which they are drawn.
    pub passes: Vec<Pass>,
}

/// The states to set before a draw.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pass {
    /// `None` if the author gave none.
    pub name: Option<Name>,
    /// In the order written.
    pub annotations: Vec<Parameter>,
    /// In the order written, in which they are applied.
    pub states: Vec<StateAssignment>,
}

/// `state[index] = value;`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StateAssignment {
    /// What is set.
    pub state: State,
    /// Which sampler, stage, light, matrix or register; 0 where none was written.
    pub index: u32,
    /// What it is set to.
    pub value: StateValue,
}

/// What a state is given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StateValue {
    /// Words as the device takes them for this state: one for most, the bits of 3 or 4 floats for a vector,
    /// 16 for a transform, row by row, and whole registers for shader constants.
    Constant(Vec<u32>),
    /// No texture, or no shader.
    Null,
    /// A shader given in place.
    Shader(Handle<EffectShader>),
    /// The present value of a parameter, or of part of one.
    Parameter(ParameterRef),
    /// Numbers computed from the parameters that its [`constants`](Program::constants) name.
    Expression(Arc<Program>),
    /// An element of an array of shaders, textures or samplers, chosen as the pass is applied.
    Element {
        /// The array.
        array: Handle<Parameter>,
        /// Computes the element's position.
        selector: Arc<Program>,
    },
}

/// A top-level parameter, or a field or element inside one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ParameterRef {
    /// The top-level parameter.
    pub parameter: Handle<Parameter>,
    /// The type of the part.
    pub ty: Type,
    /// How many of the parameter's numbers lie before the part.
    pub first_number: u32,
    /// How many of the parameter's objects lie before the part.
    pub first_object: u32,
}

/// A shader, with what its effect computes for it.
///
/// In a compiled file, a preshader may fill further registers from parameters that the shader's own
/// [`constants`](Program::constants) do not name. `fx_runtime::Effect::is_parameter_used` counts those too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EffectShader {
    /// What the device runs.
    pub shader: Arc<Shader>,
    /// Runs on the CPU. Its result fills the listed registers of the shader, one run after another:
    /// four numbers to a float or int register, one to a bool register.
    #[doc(hidden)]
    pub preshader: Option<(Arc<Program>, Vec<Registers>)>,
}
