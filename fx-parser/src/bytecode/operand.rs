//! Registers, and how an instruction reads and writes them.

use crate::ir::Stage;

/// A register file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum RegisterKind {
    /// `r#`
    Temp,
    /// `v#`
    Input,
    /// `c#`
    Const,
    /// `a0`, in vertex shaders.
    Address,
    /// `t#`, in pixel shaders.
    Texture,
    /// `oPos` (0), `oFog` (1) and `oPts` (2).
    RastOut,
    /// `oD#`
    AttrOut,
    /// `oT#` before vs_3_0, and `o#` in it.
    Output,
    /// `i#`
    ConstInt,
    /// `oC#`
    ColorOut,
    /// `oDepth`
    DepthOut,
    /// `s#`
    Sampler,
    /// `b#`
    ConstBool,
    /// `aL`
    Loop,
    /// `vPos` (0) and `vFace` (1).
    Misc,
    /// `l#`
    Label,
    /// `p0`
    Predicate,
}

/// One register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Register {
    /// Its file.
    pub kind: RegisterKind,
    /// Its number in the file.
    pub index: u16,
}

/// `D3DSHADER_PARAM_REGISTER_TYPE`. Number 3 is `Texture` in a pixel shader.
const KIND_NUMBERS: [(RegisterKind, u32); 17] = [
    (RegisterKind::Temp, 0),
    (RegisterKind::Input, 1),
    (RegisterKind::Const, 2),
    (RegisterKind::Address, 3),
    (RegisterKind::Texture, 3),
    (RegisterKind::RastOut, 4),
    (RegisterKind::AttrOut, 5),
    (RegisterKind::Output, 6),
    (RegisterKind::ConstInt, 7),
    (RegisterKind::ColorOut, 8),
    (RegisterKind::DepthOut, 9),
    (RegisterKind::Sampler, 10),
    (RegisterKind::ConstBool, 14),
    (RegisterKind::Loop, 15),
    (RegisterKind::Misc, 17),
    (RegisterKind::Label, 18),
    (RegisterKind::Predicate, 19),
];

/// Constants from c2048 up are in three further files, numbered from here.
const SECOND_CONSTANT_BANK: u32 = 11;
const BANK_SIZE: u16 = 2048;

impl Register {
    /// The register `index` of `kind`.
    pub const fn new(kind: RegisterKind, index: u16) -> Self {
        Self { kind, index }
    }

    /// The number of its file, and its index there.
    pub(super) fn numbers(self) -> (u32, u16) {
        let kind = match (self.kind, self.index / BANK_SIZE) {
            (RegisterKind::Const, bank @ 1..=3) => SECOND_CONSTANT_BANK + u32::from(bank - 1),
            (kind, _) => super::spelling::spelling(&KIND_NUMBERS, kind).unwrap_or_default(),
        };
        (kind, self.index % BANK_SIZE)
    }

    #[inline]
    pub(super) fn from_numbers(kind: u32, index: u16, stage: Stage) -> Option<Self> {
        if let Some(bank @ 0..3) = kind.checked_sub(SECOND_CONSTANT_BANK) {
            return Some(Self::new(RegisterKind::Const, index + BANK_SIZE * (bank as u16 + 1)));
        }
        let kind = match KIND_NUMBERS.iter().find(|entry| entry.1 == kind)?.0 {
            RegisterKind::Address if stage == Stage::Pixel => RegisterKind::Texture,
            kind => kind,
        };
        Some(Self::new(kind, index))
    }
}

/// The components that are written: bit 0 is x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mask(pub u8);

impl Mask {
    /// `.xyzw`
    pub const ALL: Self = Self(0b1111);

    /// Whether `component` (0 for x) is written.
    #[inline]
    pub fn contains(self, component: u8) -> bool {
        self.0 >> component & 1 != 0
    }

    /// The components that are written, in order.
    #[inline]
    pub fn components(self) -> impl Iterator<Item = u8> + Clone {
        (0..4).filter(move |&component| self.contains(component))
    }
}

/// The component (0 for x) that each of the four lanes reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Swizzle(pub [u8; 4]);

impl Swizzle {
    /// `.xyzw`
    pub const IDENTITY: Self = Self([0, 1, 2, 3]);
    /// All that ps_2_0 has, besides those that repeat one component.
    pub const OF_PS_2_0: [Self; 4] =
        [Self::IDENTITY, Self([1, 2, 0, 3]), Self([2, 0, 1, 3]), Self([3, 2, 1, 0])];
}

/// What is added to a register's number: `a0.x` in `c[a0.x + 3]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relative {
    /// `a0` or `aL`.
    pub register: Register,
    /// Only its first lane counts.
    pub swizzle: Swizzle,
}

impl Relative {
    /// All that vs_1_1 can index with.
    pub const A0_X: Self = Self::new(Register::new(RegisterKind::Address, 0), 0);

    /// aL has no components.
    pub const fn new(register: Register, component: u8) -> Self {
        let is_counter = matches!(register.kind, RegisterKind::Loop);
        Self { register, swizzle: if is_counter { Swizzle::IDENTITY } else { Swizzle([component; 4]) } }
    }

    /// The component that is added, 0 for x.
    pub fn component(self) -> u8 {
        self.swizzle.0[0]
    }
}

/// The register that an instruction writes, or that `texkill` tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Destination {
    /// The register.
    pub register: Register,
    /// Added to its number.
    pub relative: Option<Relative>,
    /// The components that are written.
    pub mask: Mask,
    /// The result is multiplied by 2 to this power: 1 for `_x2`, -1 for `_d2`.
    pub shift: i8,
    /// `_sat`, applied after the shift.
    pub saturate: bool,
    /// `_pp`
    pub partial_precision: bool,
    /// `_centroid`
    pub centroid: bool,
}

impl From<Register> for Destination {
    fn from(register: Register) -> Self {
        Self {
            register,
            relative: None,
            mask: Mask::ALL,
            shift: 0,
            saturate: false,
            partial_precision: false,
            centroid: false,
        }
    }
}

/// What is done to a source `x` as it is read, in the order of `D3DSHADER_PARAM_SRCMOD_TYPE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SourceModifier {
    /// `x`
    None,
    /// `-x`
    Negate,
    /// `_bias`: `x - 0.5`
    Bias,
    /// `-(x - 0.5)`
    BiasNegate,
    /// `_bx2`: `2x - 1`
    Sign,
    /// `-(2x - 1)`
    SignNegate,
    /// `1 - x`
    Complement,
    /// `_x2`: `2x`
    Double,
    /// `-2x`
    DoubleNegate,
    /// `_dz`: divided by its z.
    DivideZ,
    /// `_dw`: divided by its w.
    DivideW,
    /// `_abs`
    Abs,
    /// `-abs(x)`
    AbsNegate,
    /// `!x`
    Not,
}

impl SourceModifier {
    pub(crate) const ALL: [Self; 14] = [
        Self::None,
        Self::Negate,
        Self::Bias,
        Self::BiasNegate,
        Self::Sign,
        Self::SignNegate,
        Self::Complement,
        Self::Double,
        Self::DoubleNegate,
        Self::DivideZ,
        Self::DivideW,
        Self::Abs,
        Self::AbsNegate,
        Self::Not,
    ];
}

/// A register that an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Source {
    /// The register.
    pub register: Register,
    /// Added to its number.
    pub relative: Option<Relative>,
    /// The order of its components.
    pub swizzle: Swizzle,
    /// What is done to its value.
    pub modifier: SourceModifier,
}

impl From<Register> for Source {
    fn from(register: Register) -> Self {
        Self { register, relative: None, swizzle: Swizzle::IDENTITY, modifier: SourceModifier::None }
    }
}
