use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Arena, Handle, Majority, Name, Program, Registers, Shader, TextureShader, Type};
use crate::states::State;

/// A whole effect, from source or from a compiled file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Effect {
    /// The top-level parameters, used or not, in declaration order.
    pub parameters: Arena<Parameter>,
    /// In declaration order.
    pub techniques: Vec<Technique>,
    /// Every shader that a pass or a parameter holds.
    pub shaders: Arena<EffectShader>,
    /// Textures whose annotations name a function to fill them, each with that function.
    pub texture_shaders: Vec<(Handle<Parameter>, Arc<TextureShader>)>,
}

/// A parameter or an annotation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
#[non_exhaustive]
pub struct Parameter {
    pub name: Name,
    /// As it was written.
    pub semantic: Option<Name>,
    /// Its arrays have one dimension each in reflection, where nested ones count as their product.
    pub ty: Type,
    /// How a shader-constant state lays out its matrices.
    pub majority: Majority,
    /// Whether it was declared `shared`.
    pub shared: bool,
    /// What it holds until the program sets it.
    pub value: Value,
    /// These have none of their own.
    pub annotations: Vec<Parameter>,
}

/// The contents of a parameter, each list in storage order: matrices row by row, unpadded.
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
#[allow(missing_docs)]
#[non_exhaustive]
pub struct Technique {
    pub name: Option<Name>,
    pub annotations: Vec<Parameter>,
    pub passes: Vec<Pass>,
}

/// The states to set before a draw.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
#[non_exhaustive]
pub struct Pass {
    pub name: Option<Name>,
    pub annotations: Vec<Parameter>,
    /// In the order written, in which they are applied.
    pub states: Vec<StateAssignment>,
}

/// `state[index] = value;`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
#[non_exhaustive]
pub struct StateAssignment {
    pub state: State,
    /// 0 where none was written.
    pub index: u32,
    pub value: StateValue,
}

/// What a state is given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StateValue {
    /// Words as the device takes them for this state.
    Constant(Vec<u32>),
    /// No texture, or no shader.
    Null,
    /// A shader given in place.
    Shader(Handle<EffectShader>),
    /// The present value of a parameter, or of part of one.
    Parameter(ParameterRef),
    /// Numbers computed from parameters.
    Expression(Arc<Program>),
    /// An element of an array of shaders, textures or samplers, chosen as the pass is applied.
    Element {
        /// The array.
        array: Handle<Parameter>,
        /// Gives one number.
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
