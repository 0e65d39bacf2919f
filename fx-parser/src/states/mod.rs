//! Every state that an effect can assign: its name, number and default, and the values that it takes.
//!
//! A [`State`] is the left side of an assignment in a pass or a sampler. Most are a [`RenderState`], a
//! [`SamplerState`] or a [`StageState`], and each of those holds 32 bits. The enums and flags here, such as
//! [`Cull`] and [`ColorWrite`], name those bits with Direct3D 9's numbers, and [`StateBits`] gives them.
//!
//! ```
//! use fx_parser::states::{Cull, RenderState, State};
//!
//! let state = State::from_name("cullmode").unwrap();
//! assert_eq!(state, State::Render(RenderState::CullMode));
//! assert_eq!(state.named_value("D3DCULL_CW"), Some(Cull::Cw as u32));
//! assert_eq!(state.format_value(RenderState::CullMode.default_value()), "CCW");
//! ```

mod encode;
mod table;
#[cfg(test)]
mod tests;
mod values;

use std::ops::Range;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::ir::Stage;
#[doc(hidden)]
pub use encode::EncodeError;
pub use encode::{pack_color, unpack_color};
use table::Row;
pub use table::{LightField, MaterialField, RenderState, SamplerState, StageState, TransformKind};
pub use values::*;

/// The numbers of the pixel samplers.
pub const PIXEL_SAMPLERS: Range<u32> = 0..16;
/// The numbers of the vertex samplers, from `D3DVERTEXTEXTURESAMPLER0`.
pub const VERTEX_SAMPLERS: Range<u32> = 257..261;
/// The number of the displacement-map sampler, `D3DDMAPSAMPLER`.
pub const DISPLACEMENT_SAMPLER: u32 = 256;
/// How many fixed-function texture stages there are.
pub const TEXTURE_STAGES: u32 = 8;
/// How many world matrices there are.
pub const WORLD_MATRICES: u32 = 256;
/// How many lights can be defined. Eight of them can shine at once.
pub const LIGHTS: u32 = 1024;
/// How many float registers a vertex shader has.
#[doc(hidden)]
pub const VERTEX_FLOAT_REGISTERS: u32 = 256;
/// How many float registers a pixel shader has.
#[doc(hidden)]
pub const PIXEL_FLOAT_REGISTERS: u32 = 224;
/// How many integer registers a shader has, and how many Boolean ones.
#[doc(hidden)]
pub const FLOW_REGISTERS: u32 = 16;

/// The left side of an assignment in a pass or a `sampler_state`, without its index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum State {
    /// A render state.
    Render(RenderState),
    /// A state of the indexed sampler.
    Sampler(SamplerState),
    /// A state of the indexed texture stage.
    Stage(StageState),
    /// A fixed-function matrix.
    Transform(TransformKind),
    /// A member of the material.
    Material(MaterialField),
    /// A member of the indexed light.
    Light(LightField),
    /// Whether the indexed light shines.
    LightEnable,
    /// The texture of the indexed sampler.
    Texture,
    /// `Sampler[n] = <s>`: all the states that a sampler parameter assigns.
    SamplerObject,
    /// The vertex shader.
    VertexShader,
    /// The pixel shader.
    PixelShader,
    /// Constant registers, from the indexed one on.
    ShaderConstant {
        /// Whose registers they are.
        stage: Stage,
        /// Which registers, and how many.
        form: ConstantForm,
    },
    /// The flexible vertex format.
    Fvf,
    /// The number of N-patch segments.
    NPatchSegments,
}

/// The suffix of a shader-constant state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ConstantForm {
    /// `F`: float registers, as many as the value fills.
    Float,
    /// `B`: Boolean registers.
    Bool,
    /// `I`: integer registers.
    Int,
    /// No suffix, which means the same as `F`.
    Plain,
    /// `1`: one float register.
    Float1,
    /// `2`: two float registers.
    Float2,
    /// `3`: three float registers.
    Float3,
    /// `4`: four float registers.
    Float4,
}

impl ConstantForm {
    const ALL: [Self; 8] = {
        use ConstantForm::*;
        [Float, Bool, Int, Plain, Float1, Float2, Float3, Float4]
    };
}

/// What a state holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum ValueType {
    /// `TRUE` or `FALSE`.
    Bool,
    /// An integer.
    Int,
    /// A float.
    Float,
    /// A `D3DCOLOR`, `0xAARRGGBB`. An effect may give it as an RGB or RGBA vector.
    Color,
    /// One of several named values.
    Enum(&'static ValueNames),
    /// Named values joined by `|`.
    Flags(&'static ValueNames),
    /// Three floats.
    Float3,
    /// Four floats.
    Float4,
    /// A 4 by 4 matrix.
    Matrix,
    /// A texture, or `NULL`.
    Texture,
    /// A shader, or `NULL`.
    Shader(Stage),
    /// A sampler parameter or a `sampler_state` block.
    Sampler,
    /// Numbers for constant registers.
    Constants(ConstantForm),
}

/// The partial state blocks that hold a state. A block of type `ALL` holds every state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum BlockClass {
    /// No partial block.
    Neither,
    /// `D3DSBT_PIXELSTATE`.
    Pixel,
    /// `D3DSBT_VERTEXSTATE`.
    Vertex,
    /// Both partial blocks.
    Both,
}

const ALIASES: [(&str, State); 3] = [
    ("NPatchMode", State::NPatchSegments),
    ("NPatchSegments", State::NPatchSegments),
    ("VertexFormat", State::Fvf),
];

macro_rules! constant_names {
    ($stage:literal: $($suffix:literal)*) => {
        [$(concat!($stage, "ShaderConstant", $suffix)),*]
    };
    ($stage:literal) => {
        constant_names!($stage: "F" "B" "I" "" "1" "2" "3" "4")
    };
}

impl State {
    /// Every state, in the order in which fx_2_0 binaries number them from 0.
    pub fn all() -> &'static [State] {
        static ALL: LazyLock<Vec<State>> = LazyLock::new(|| {
            let constants = |stage| ConstantForm::ALL.map(|form| State::ShaderConstant { stage, form });
            [
                &RenderState::ALL.map(State::Render)[..],
                &StageState::ALL.map(State::Stage),
                &[State::NPatchSegments, State::Fvf],
                &TransformKind::ALL.map(State::Transform),
                &MaterialField::ALL.map(State::Material),
                &LightField::ALL.map(State::Light),
                &[State::LightEnable, State::VertexShader, State::PixelShader],
                &constants(Stage::Vertex),
                &constants(Stage::Pixel),
                &[State::Texture],
                &SamplerState::ALL.map(State::Sampler),
                &[State::SamplerObject],
            ]
            .concat()
        });
        &ALL
    }

    /// The state that effects call `name`, in any letter case.
    pub fn from_name(name: &str) -> Option<State> {
        static BY_NAME: LazyLock<FxHashMap<String, State>> = LazyLock::new(|| {
            let names = State::all().iter().map(|&state| (state.name(), state)).chain(ALIASES);
            names.map(|(name, state)| (name.to_ascii_lowercase(), state)).collect()
        });
        BY_NAME.get(&name.to_ascii_lowercase()).copied()
    }

    /// The name as the documentation spells it.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// What the state holds.
    #[doc(hidden)]
    pub fn value_type(self) -> ValueType {
        self.row().value_type
    }

    fn row(self) -> Row {
        let (name, value_type) = match self {
            Self::Render(state) => return state.row(),
            Self::Sampler(state) => return state.row(),
            Self::Stage(state) => return state.row(),
            Self::Transform(kind) => return kind.row(),
            Self::Material(field) => return field.row(),
            Self::Light(field) => return field.row(),
            Self::LightEnable => ("LightEnable", ValueType::Bool),
            Self::Texture => ("Texture", ValueType::Texture),
            Self::SamplerObject => ("Sampler", ValueType::Sampler),
            Self::VertexShader => ("VertexShader", ValueType::Shader(Stage::Vertex)),
            Self::PixelShader => ("PixelShader", ValueType::Shader(Stage::Pixel)),
            Self::Fvf => ("FVF", ValueType::Flags(&Fvf::NAMES)),
            Self::NPatchSegments => ("PatchSegments", ValueType::Float),
            Self::ShaderConstant { stage, form } => {
                let names = match stage {
                    Stage::Vertex => constant_names!("Vertex"),
                    Stage::Pixel => constant_names!("Pixel"),
                };
                (names[form as usize], ValueType::Constants(form))
            }
        };
        Row { name, value_type }
    }

    /// The value that `word` names for this state: in any letter case, with or without its `D3D` prefix.
    /// `TRUE` and `FALSE` serve for every state that holds an integer.
    pub fn named_value(self, word: &str) -> Option<u32> {
        let truth = || ["FALSE", "TRUE"].iter().zip(0..).find(|(name, _)| name.eq_ignore_ascii_case(word));
        match self.value_type() {
            ValueType::Enum(names) | ValueType::Flags(names) => {
                names.value(word).or_else(|| Some(truth()?.1))
            }
            ValueType::Bool | ValueType::Int | ValueType::Color => Some(truth()?.1),
            _ => None,
        }
    }

    /// Spells a value as an effect would write it, for a state that holds 32 bits.
    pub fn format_value(self, bits: u32) -> String {
        let words = match self.value_type() {
            ValueType::Bool => Some(if bits == 0 { "FALSE" } else { "TRUE" }.to_owned()),
            ValueType::Float => Some(format!("{:?}", f32::from_bits(bits))),
            ValueType::Color => Some(format!("0x{bits:08X}")),
            ValueType::Enum(names) => names.word(bits).map(str::to_owned),
            ValueType::Flags(names) => {
                names.word(bits).map(str::to_owned).or_else(|| names.combination(bits))
            }
            _ => None,
        };
        words.unwrap_or_else(|| if bits > 0xFFFF { format!("0x{bits:X}") } else { bits.to_string() })
    }

    /// The indices that may follow the name. A state written with no index has index 0.
    #[expect(clippy::single_range_in_vec_init, reason = "samplers have two ranges")]
    pub fn indices(self) -> &'static [Range<u32>] {
        match self {
            Self::Sampler(_) | Self::Texture | Self::SamplerObject => {
                &[PIXEL_SAMPLERS, DISPLACEMENT_SAMPLER..VERTEX_SAMPLERS.end]
            }
            Self::Stage(_) | Self::Transform(TransformKind::Texture) => &[0..TEXTURE_STAGES],
            Self::Transform(TransformKind::World) => &[0..WORLD_MATRICES],
            Self::Light(_) | Self::LightEnable => &[0..LIGHTS],
            Self::ShaderConstant { form: ConstantForm::Bool | ConstantForm::Int, .. } => &[0..FLOW_REGISTERS],
            Self::ShaderConstant { stage: Stage::Vertex, .. } => &[0..VERTEX_FLOAT_REGISTERS],
            Self::ShaderConstant { stage: Stage::Pixel, .. } => &[0..PIXEL_FLOAT_REGISTERS],
            _ => &[0..1],
        }
    }

    /// Whether `index` is among [`indices`](Self::indices).
    pub fn accepts_index(self, index: u32) -> bool {
        self.indices().iter().any(|range| range.contains(&index))
    }

    /// Whether there is more than one of this state, so that it is written with an index.
    pub fn is_indexed(self) -> bool {
        self.accepts_index(1)
    }
}
