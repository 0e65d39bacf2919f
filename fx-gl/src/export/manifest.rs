//! The JSON that goes with exported shaders. Each field has its name there.
//!
//! A list that is empty and a value that is `None` may be left out. A later fxnine may add fields within
//! a version, so a reader ignores those that it does not know; any other change raises the version.
//!
//! The *numbers* of a value are all that it holds, in a flat list: elements and fields in order, and a
//! matrix row by row. That is the order in which `glUniform*` takes them, with no transposing. A bool
//! is 0 or 1. JSON has no infinity, so it becomes the largest `float`, and NaN becomes 0.

use serde::{Deserialize, Serialize};

use super::Error;
pub use super::formula::{Formula, Operation, Step};
use crate::glsl::Dialect;

/// An exported effect.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The version of this format.
    pub version: u32,
    /// That of every shader: `glsl330` or `essl300`.
    pub dialect: Dialect,
    /// All of them, used or not, in the order of their declarations.
    pub parameters: Vec<Parameter>,
    /// In the order of their declarations.
    pub techniques: Vec<Technique>,
}

impl Manifest {
    /// The version that is written. It and all before it are read.
    pub const VERSION: u32 = 1;

    /// Reads a manifest that this or any earlier fxnine wrote.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        let unreadable = |error: serde_json::Error| Error::Manifest(error.to_string());
        match serde_json::from_str::<Head>(text).map_err(unreadable)?.version {
            1 => serde_json::from_str(text).map_err(unreadable),
            version => Err(Error::Version(version)),
        }
    }

    /// The text of the file.
    pub fn to_json(&self) -> String {
        let mut text = String::new();
        lay_out(&serde_json::to_value(self).expect("all keys are strings"), 0, &mut text);
        fx_parser::escape_json_controls(&text) + "\n"
    }

    pub(super) fn shaders(&self) -> impl Iterator<Item = &Shader> {
        let passes = self.techniques.iter().flat_map(|technique| &technique.passes);
        passes.flat_map(|pass| pass.vertex.shaders.iter().chain(&pass.fragment.shaders))
    }
}

/// Indents JSON, and keeps on one line whatever holds no list of objects.
fn lay_out(value: &serde_json::Value, depth: usize, out: &mut String) {
    use serde_json::Value::{Array, Object};
    fn is_tall(value: &serde_json::Value) -> bool {
        match value {
            Array(items) => items.iter().any(|item| item.is_object() || is_tall(item)),
            Object(fields) => fields.values().any(is_tall),
            _ => false,
        }
    }
    let (open, close, items): (_, _, Vec<_>) = match value {
        Array(items) => ('[', ']', items.iter().map(|item| (None, item)).collect()),
        Object(fields) => ('{', '}', fields.iter().map(|(key, item)| (Some(key), item)).collect()),
        // A reader with integer types must be able to take a whole number.
        _ => return *out += value.to_string().trim_end_matches(".0"),
    };
    let line = |depth| if is_tall(value) { format!("\n{}", "  ".repeat(depth)) } else { String::new() };
    let inner = line(depth + 1);
    out.push(open);
    for (position, (key, item)) in items.into_iter().enumerate() {
        if position > 0 {
            *out += if inner.is_empty() { ", " } else { "," };
        }
        *out += &inner;
        out.extend(key.map(|key| format!("\"{key}\": ")));
        lay_out(item, depth + 1, out);
    }
    *out += &line(depth);
    out.push(close);
}

/// A parameter, an annotation, or a field of either.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Parameter {
    /// As the author wrote it.
    pub name: String,
    /// As HLSL spells it, such as `float4x3[72]` or `sampler2D`. It is `type` in the file.
    #[serde(rename = "type")]
    pub ty: String,
    /// As the author wrote it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub semantic: Option<String>,
    /// Whether it was declared `shared`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shared: bool,
    /// Those of a struct, or of each struct in an array. Their values are in the whole's lists.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<Parameter>,
    /// Its numbers, until the host sets them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub default: Vec<f64>,
    /// The text of each string in it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub strings: Vec<String>,
    /// The states of each sampler in it, `Texture` among them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub samplers: Vec<Vec<State>>,
    /// In the order written.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<Parameter>,
}

/// A list of passes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Technique {
    /// `null` if it has none.
    pub name: Option<String>,
    /// In the order written.
    pub annotations: Vec<Parameter>,
    /// In the order of drawing.
    pub passes: Vec<Pass>,
}

/// What to set before a draw. Any of its vertex shaders links with any of its fragment shaders.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pass {
    /// `null` if it has none.
    pub name: Option<String>,
    /// In the order written.
    pub annotations: Vec<Parameter>,
    /// All but the two shaders, in the order in which they are applied.
    pub states: Vec<State>,
    /// The `.vert` files.
    pub vertex: Stage,
    /// The `.frag` files.
    pub fragment: Stage,
}

/// The shaders that a pass can use for one stage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stage {
    /// Whether the pass sets this stage. If not, Direct3D used what the program had set, and the
    /// one shader here is the fixed-function pipeline.
    pub assigned: bool,
    /// Gives the position in `shaders`, where the pass chooses from an array.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub selector: Option<Formula>,
    /// One, or one for each entry of the array.
    pub shaders: Vec<Shader>,
}

/// One GLSL file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shader {
    /// Its name, in the manifest's folder.
    pub file: String,
    /// The 64-bit FNV-1a hash of the file as it was written, in hexadecimal, by which edits are noticed.
    pub checksum: String,
    /// Such as `vs_2_0`; `null` for the fixed-function pipeline.
    pub profile: Option<String>,
    /// The inputs of a vertex shader.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attributes: Vec<Attribute>,
    /// All but the samplers. The driver may find some of them unused.
    pub uniforms: Vec<Uniform>,
    /// The textures that it reads.
    pub samplers: Vec<Sampler>,
}

/// An input of a vertex shader. It takes floats, as from `glVertexAttribPointer`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attribute {
    /// In the GLSL.
    pub name: String,
    /// As its `layout` says.
    pub location: u32,
    /// What the vertex must give, always with an index: `TEXCOORD0`.
    pub semantic: String,
}

/// What one call of `glUniform*` sets. A struct has one for each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Uniform {
    /// For `glGetUniformLocation`, such as `Lights[1].colour`.
    pub name: String,
    /// The GLSL type of it or its elements. It is `type` in the file.
    #[serde(rename = "type")]
    pub ty: String,
    /// How many elements it has; 1 if it is no array.
    pub count: u32,
    /// Where its numbers come from.
    #[serde(flatten)]
    pub source: Source,
}

/// Where a uniform's numbers come from. The variant's name is the field `source`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "source", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Source {
    /// A run of a parameter's numbers.
    #[non_exhaustive]
    Parameter {
        /// The parameter's name.
        parameter: String,
        /// How many of its numbers come before the run.
        offset: u32,
    },
    /// Constant registers of the shader's stage, which assembly reads with no name. A `vec4` is a
    /// float register, an `ivec4` an int one, and a `bool` a bool one. The pass's shader-constant
    /// states fill them, or the host does.
    #[non_exhaustive]
    Register {
        /// The number of the first.
        register: u32,
    },
    /// The target's conventions, or device state. The uniform's name says which.
    Host,
}

/// A sampler uniform.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sampler {
    /// In the GLSL.
    pub name: String,
    /// `sampler2D`, `sampler3D` or `samplerCube`. It is `type` in the file.
    #[serde(rename = "type")]
    pub ty: String,
    /// Direct3D's number for it, which is the `index` of a pass's sampler states: 0 to 15, or from
    /// 257 in a vertex shader.
    pub register: u32,
    /// A texture unit that no other sampler of the program has.
    pub unit: u32,
    /// The sampler parameter that gives its states. With none, the pass's states do, or the host.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parameter: Option<String>,
    /// The position in that parameter's `samplers`.
    pub element: u32,
    /// The texture parameter that it reads, where that is always the same one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub texture: Option<String>,
}

/// `name[index] = value;`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct State {
    /// As Direct3D's documentation spells it, such as `CullMode`.
    pub name: String,
    /// The sampler, stage, light, matrix or register; 0 where there is only one.
    pub index: u32,
    /// What it is given.
    #[serde(flatten)]
    pub value: Value,
}

/// What a state is given. The variant's name is the field `kind`.
///
/// A state's numbers are Direct3D's for an enumeration, RGBA from 0 to 1 for a colour, 16 for a
/// transform, and whole registers for a shader constant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Value {
    /// Numbers that never change.
    #[non_exhaustive]
    Constant {
        /// The state's numbers.
        numbers: Vec<f64>,
        /// An enumeration or flags as an effect would write them, such as `CCW`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        text: Option<String>,
    },
    /// Numbers that depend on parameters.
    #[non_exhaustive]
    Formula {
        /// The state's numbers while the parameters have their defaults.
        numbers: Vec<f64>,
        /// Gives the state's numbers.
        formula: Formula,
    },
    /// No texture.
    Null,
    /// A texture or sampler.
    #[non_exhaustive]
    Object {
        /// The name of the parameter that holds it.
        parameter: String,
        /// Which of that parameter's textures or samplers.
        element: u32,
    },
    /// A texture or sampler that is chosen from an array.
    #[non_exhaustive]
    Selected {
        /// The name of the array.
        parameter: String,
        /// Gives the element.
        selector: Formula,
    },
    /// Code that no formula can express. The export warns of it.
    Unknown,
}
