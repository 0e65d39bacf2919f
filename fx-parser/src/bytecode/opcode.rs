//! The table of instructions.

use crate::ir::Profile::{self, *};

/// The set of the profiles from `first` to `last`, a bit for each.
const fn profiles(first: Profile, last: Profile) -> u16 {
    (2 << last as u16) - (1 << first as u16)
}

const ALL: u16 = VS | PS;
const VS: u16 = profiles(Vs1_1, Vs3_0);
const VS2: u16 = profiles(Vs2_0, Vs3_0);
const VS2X: u16 = profiles(Vs2X, Vs3_0);
const VS3: u16 = profiles(Vs3_0, Vs3_0);
const PS: u16 = profiles(Ps1_1, Ps3_0);
const PS12: u16 = profiles(Ps1_2, Ps3_0);
const PS2: u16 = profiles(Ps2_0, Ps3_0);
const PS2X: u16 = profiles(Ps2X, Ps3_0);
const PS3: u16 = profiles(Ps3_0, Ps3_0);
const PS11_13: u16 = profiles(Ps1_1, Ps1_3);
const PS12_13: u16 = profiles(Ps1_2, Ps1_3);
const PS13_ONLY: u16 = profiles(Ps1_3, Ps1_3);
const PS14_ONLY: u16 = profiles(Ps1_4, Ps1_4);

struct Row {
    name: &'static str,
    number: u32,
    destinations: u8,
    sources: u8,
    profiles: u16,
    slots: u8,
}

macro_rules! opcodes {
    ($($variant:ident $name:literal $number:literal, $destinations:literal, $sources:literal, $profiles:expr, $slots:literal;)*) => {
        /// What an instruction does. `IfC` and `BreakC` are `if_lt`, `break_ge` and so on.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Opcode {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Opcode {
            /// Every opcode.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        const ROWS: &[Row] = &[$(Row {
            name: $name,
            number: $number,
            destinations: $destinations,
            sources: $sources,
            profiles: $profiles,
            slots: $slots,
        }),*];
    };
}

// Name, number, destinations, sources, profiles, slots. `source_count` and `slots` hold the exceptions.
opcodes! {
    Nop "nop" 0, 0, 0, ALL, 1;
    Mov "mov" 1, 1, 1, ALL, 1;
    Add "add" 2, 1, 2, ALL, 1;
    Sub "sub" 3, 1, 2, ALL, 1;
    Mad "mad" 4, 1, 3, ALL, 1;
    Mul "mul" 5, 1, 2, ALL, 1;
    Rcp "rcp" 6, 1, 1, VS | PS2, 1;
    Rsq "rsq" 7, 1, 1, VS | PS2, 1;
    Dp3 "dp3" 8, 1, 2, ALL, 1;
    Dp4 "dp4" 9, 1, 2, VS | PS12, 1;
    Min "min" 10, 1, 2, VS | PS2, 1;
    Max "max" 11, 1, 2, VS | PS2, 1;
    Slt "slt" 12, 1, 2, VS, 1;
    Sge "sge" 13, 1, 2, VS, 1;
    Exp "exp" 14, 1, 1, VS | PS2, 1;
    Log "log" 15, 1, 1, VS | PS2, 1;
    Lit "lit" 16, 1, 1, VS, 3;
    Dst "dst" 17, 1, 2, VS, 1;
    Lrp "lrp" 18, 1, 3, VS2 | PS, 2;
    Frc "frc" 19, 1, 1, VS | PS2, 1;
    M4x4 "m4x4" 20, 1, 2, VS | PS2, 4;
    M4x3 "m4x3" 21, 1, 2, VS | PS2, 3;
    M3x4 "m3x4" 22, 1, 2, VS | PS2, 4;
    M3x3 "m3x3" 23, 1, 2, VS | PS2, 3;
    M3x2 "m3x2" 24, 1, 2, VS | PS2, 2;
    Call "call" 25, 0, 1, VS2 | PS2X, 2;
    CallNz "callnz" 26, 0, 2, VS2 | PS2X, 3;
    Loop "loop" 27, 0, 2, VS2 | PS3, 3;
    Ret "ret" 28, 0, 0, VS2 | PS2X, 1;
    EndLoop "endloop" 29, 0, 0, VS2 | PS3, 2;
    Label "label" 30, 0, 1, VS2 | PS2X, 0;
    Pow "pow" 32, 1, 2, VS2 | PS2, 3;
    Crs "crs" 33, 1, 2, VS2 | PS2, 2;
    Sgn "sgn" 34, 1, 3, VS2, 3;
    Abs "abs" 35, 1, 1, VS2 | PS2, 1;
    Nrm "nrm" 36, 1, 1, VS2 | PS2, 3;
    SinCos "sincos" 37, 1, 3, VS2 | PS2, 8;
    Rep "rep" 38, 0, 1, VS2 | PS2X, 3;
    EndRep "endrep" 39, 0, 0, VS2 | PS2X, 2;
    If "if" 40, 0, 1, VS2 | PS2X, 3;
    IfC "if" 41, 0, 2, VS2X | PS2X, 3;
    Else "else" 42, 0, 0, VS2 | PS2X, 1;
    EndIf "endif" 43, 0, 0, VS2 | PS2X, 1;
    Break "break" 44, 0, 0, VS2X | PS2X, 1;
    BreakC "break" 45, 0, 2, VS2X | PS2X, 3;
    MovA "mova" 46, 1, 1, VS2, 1;
    TexCoord "texcoord" 64, 1, 0, PS11_13, 1;
    TexCrd "texcrd" 64, 1, 1, PS14_ONLY, 1;
    TexKill "texkill" 65, 1, 0, PS, 1;
    Tex "tex" 66, 1, 0, PS11_13, 1;
    TexLd "texld" 66, 1, 2, PS14_ONLY | PS2, 1;
    TexBem "texbem" 67, 1, 1, PS11_13, 1;
    TexBemL "texbeml" 68, 1, 1, PS11_13, 2;
    TexReg2Ar "texreg2ar" 69, 1, 1, PS11_13, 1;
    TexReg2Gb "texreg2gb" 70, 1, 1, PS11_13, 1;
    TexM3x2Pad "texm3x2pad" 71, 1, 1, PS11_13, 1;
    TexM3x2Tex "texm3x2tex" 72, 1, 1, PS11_13, 1;
    TexM3x3Pad "texm3x3pad" 73, 1, 1, PS11_13, 1;
    TexM3x3Tex "texm3x3tex" 74, 1, 1, PS11_13, 1;
    TexM3x3Spec "texm3x3spec" 76, 1, 2, PS11_13, 1;
    TexM3x3VSpec "texm3x3vspec" 77, 1, 1, PS11_13, 1;
    ExpP "expp" 78, 1, 1, VS, 1;
    LogP "logp" 79, 1, 1, VS, 1;
    Cnd "cnd" 80, 1, 3, PS11_13 | PS14_ONLY, 1;
    TexReg2Rgb "texreg2rgb" 82, 1, 1, PS12_13, 1;
    TexDp3Tex "texdp3tex" 83, 1, 1, PS12_13, 1;
    TexM3x2Depth "texm3x2depth" 84, 1, 1, PS13_ONLY, 1;
    TexDp3 "texdp3" 85, 1, 1, PS12_13, 1;
    TexM3x3 "texm3x3" 86, 1, 1, PS12_13, 1;
    TexDepth "texdepth" 87, 1, 0, PS14_ONLY, 1;
    Cmp "cmp" 88, 1, 3, PS12, 1;
    Bem "bem" 89, 1, 2, PS14_ONLY, 2;
    Dp2Add "dp2add" 90, 1, 3, PS2, 2;
    Dsx "dsx" 91, 1, 1, PS2X, 2;
    Dsy "dsy" 92, 1, 1, PS2X, 2;
    TexLdd "texldd" 93, 1, 4, PS2X, 3;
    SetP "setp" 94, 1, 2, VS2X | PS2X, 1;
    TexLdl "texldl" 95, 1, 2, VS3 | PS3, 2;
    BreakP "breakp" 96, 0, 1, VS2X | PS2X, 3;
    Phase "phase" 0xFFFD, 0, 0, PS14_ONLY, 0;
}

/// The last row with each number, and 0 for a number that has none. Only `phase` lies beyond.
const LAST_ROWS: [u8; 128] = {
    let (mut rows, mut row) = ([0; 128], 0);
    while row < Opcode::Phase as usize {
        rows[ROWS[row].number as usize] = row as u8;
        row += 1;
    }
    rows
};

impl Opcode {
    #[inline]
    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    /// The opcode with this number. Where two share it, `profile` decides.
    pub(super) fn from_number(number: u32, profile: Profile) -> Option<Self> {
        let last = usize::from(*LAST_ROWS.get(number as usize).unwrap_or(&(Self::Phase as u8)));
        let namesakes = Self::ALL[..=last].iter().rev().take_while(|opcode| opcode.number() == number);
        namesakes.copied().reduce(|later, earlier| if earlier.is_in(profile) { earlier } else { later })
    }

    /// Its name in assembly.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Its `D3DSHADER_INSTRUCTION_OPCODE_TYPE`.
    #[inline]
    pub fn number(self) -> u32 {
        self.row().number
    }

    /// Whether `profile` has it.
    #[inline]
    pub fn is_in(self, profile: Profile) -> bool {
        self.row().profiles & profiles(profile, profile) != 0
    }

    /// Whether its first operand is a destination.
    #[inline]
    pub fn has_destination(self) -> bool {
        self.row().destinations != 0
    }

    /// Whether it takes a [`Comparison`](super::Comparison).
    #[inline]
    pub fn compares(self) -> bool {
        matches!(self, Self::IfC | Self::BreakC | Self::SetP)
    }

    /// Whether it counts as a texture instruction.
    #[inline]
    pub fn is_texture(self) -> bool {
        self.name().starts_with("tex")
    }

    /// Whether a block starts after it.
    pub(super) fn opens_block(self) -> bool {
        matches!(self, Self::If | Self::IfC | Self::Else | Self::Loop | Self::Rep)
    }

    /// Whether a block ends before it.
    pub(super) fn closes_block(self) -> bool {
        matches!(self, Self::Else | Self::EndIf | Self::EndLoop | Self::EndRep)
    }

    /// How many sources it has in `profile`.
    #[inline]
    pub fn source_count(self, profile: Profile) -> usize {
        match (self, profile) {
            (Self::TexLd, Ps1_4) | (Self::SinCos, Vs3_0 | Ps3_0) => 1,
            _ => self.row().sources.into(),
        }
    }

    /// How many instruction slots it takes in `profile`.
    pub fn slots(self, profile: Profile) -> u32 {
        match (self, profile) {
            (Self::Exp | Self::Log, Vs1_1) => 10,
            (Self::Frc, Vs1_1) => 3,
            (Self::Lit, Vs1_1) | (Self::Lrp, Ps1_1 | Ps1_2 | Ps1_3 | Ps1_4) => 1,
            (Self::Nop, Ps1_1 | Ps1_2 | Ps1_3 | Ps1_4) => 0,
            (Self::Cmp | Self::Dp4, Ps1_2 | Ps1_3) | (Self::TexKill, Ps3_0) => 2,
            _ => self.row().slots.into(),
        }
    }
}
