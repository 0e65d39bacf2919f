//! Registers are declared before they are used, written before they are read, and outputs are complete.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::operands::{is_scalar, matrix_rows};
use super::{Checked, RuleError, require};
use crate::bytecode::Opcode::*;
use crate::bytecode::{
    Bytecode, Control, Declaration, Destination, Instruction, Mask, Operation, Register,
    RegisterKind as Kind, Relative, Version,
};
use crate::ir::{Profile, SamplerDimension, Usage};

const USUAL_REGISTERS: usize = 24;
const XY: u8 = 0b0011;
const XYZ: u8 = 0b0111;
const W: u8 = 0b1000;

/// How each sampler is declared.
pub(super) struct Samplers(FxHashMap<Register, SamplerDimension>);

impl Samplers {
    pub fn of(shader: &Bytecode) -> Self {
        let declared = shader.instructions.iter().filter_map(|instruction| match instruction {
            Instruction::Declare(Declaration::Sampler(dimension), sampler) => {
                Some((sampler.register, *dimension))
            }
            _ => None,
        });
        Self(declared.collect())
    }

    /// That of the sampler that `operation` reads.
    pub fn dimension(&self, operation: &Operation) -> Option<SamplerDimension> {
        self.0.get(&operation.sources.get(1)?.register).copied()
    }
}

/// The components of the register of the source `index` that the components `written` are computed from.
pub(super) fn components_read(
    operation: &Operation,
    index: usize,
    written: Mask,
    samplers: &Samplers,
) -> Mask {
    let when = |lanes: u8, read: u8| if written.0 & lanes == 0 { 0 } else { read };
    let lanes = match (operation.opcode, index) {
        (opcode, _) if is_scalar(opcode, index) => W,
        (Sgn | SinCos, 1..) => 0,
        (Dp2Add, _) => XY,
        (Dp3 | M3x2 | M3x3 | M3x4, _) => XYZ,
        (Dp4 | M4x3 | M4x4, _) => XYZ | W,
        (Nrm, _) => XYZ | written.0,
        (Crs, _) => when(0b001, 0b110) | when(0b010, 0b101) | when(0b100, 0b011),
        (Lit, _) => when(0b010, 0b001) | when(0b100, XY | W),
        (Dst, 0) => written.0 & 0b0110,
        (Dst, _) => written.0 & 0b1010,
        (TexLd | TexLdl | TexLdd, _) => {
            let is_flat =
                !matches!(samplers.dimension(operation), Some(SamplerDimension::D3 | SamplerDimension::Cube));
            let coordinates = if is_flat { XY } else { XYZ };
            let reads_w = operation.opcode == TexLdl || operation.control != Control::None;
            coordinates | if reads_w { W } else { 0 }
        }
        _ => written.0,
    };
    let swizzle = operation.sources[index].swizzle.0;
    Mask(Mask(lanes).components().fold(0, |read, lane| read | 1 << swizzle[usize::from(lane)]))
}

pub(super) fn check(shader: &Bytecode) -> Result<(), RuleError> {
    let mut registers = Registers {
        version: shader.version,
        samplers: Samplers::of(shader),
        declared: FxHashMap::with_capacity_and_hasher(USUAL_REGISTERS, FxBuildHasher),
        written: FxHashMap::with_capacity_and_hasher(USUAL_REGISTERS, FxBuildHasher),
        semantics: Vec::new(),
        has_started: false,
        is_in_order: shader.operations().all(|operation| operation.opcode != Label),
    };
    shader.check_each(|instruction| match instruction {
        Instruction::Declare(declaration, destination) => registers.declare(*declaration, destination),
        Instruction::Operation(operation) => registers.run(operation),
        _ => Ok(()),
    })?;
    registers.check_outputs().map_err(RuleError)
}

struct Registers {
    version: Version,
    samplers: Samplers,
    /// The bits of a mask for each register.
    declared: FxHashMap<Register, u8>,
    written: FxHashMap<Register, u8>,
    semantics: Vec<(Declaration, Register)>,
    has_started: bool,
    /// Without subroutines, a write comes before the reads of it.
    is_in_order: bool,
}

fn bits(masks: &FxHashMap<Register, u8>, register: Register) -> u8 {
    masks.get(&register).copied().unwrap_or(0)
}

impl Registers {
    fn name(&self, register: Register, components: u8) -> String {
        let letters: String =
            Mask(components).components().map(|each| b"xyzw"[usize::from(each)] as char).collect();
        format!("`{}.{letters}`", self.version.name(register))
    }

    fn declare(&mut self, declaration: Declaration, destination: &Destination) -> Checked {
        let Destination { register, mask: Mask(mask), .. } = *destination;
        require(!self.has_started, || "declarations come before all other instructions".to_owned())?;
        let again = bits(&self.declared, register) & if self.version.major() == 3 { mask } else { XYZ | W };
        require(again == 0, || format!("{} is declared twice", self.name(register, again)))?;
        *self.declared.entry(register).or_default() |= mask;
        require(register != Register::new(Kind::Misc, 0) || mask & !XY == 0, || {
            "vPos has only x and y".to_owned()
        })?;
        let Declaration::Semantic(usage, index) = declaration else { return Ok(()) };
        let is_repeated =
            self.semantics.iter().any(|(other, by)| *other == declaration && by.kind == register.kind);
        require(!is_repeated, || "two registers are declared with one usage".to_owned())?;
        self.semantics.push((declaration, register));
        let is_special = matches!((usage, index), (Usage::Position | Usage::PointSize, 0));
        match (register.kind, self.version.is_pixel()) {
            (Kind::Input, true) => require((usage, index) != (Usage::Position, 0), || {
                "a pixel shader cannot read position0".to_owned()
            }),
            (Kind::Output, _) if !is_special => Ok(()),
            _ => require(mask == Mask::ALL.0, || "this declaration takes no mask".to_owned()),
        }
    }

    fn run(&mut self, operation: &Operation) -> Checked {
        self.has_started = true;
        let lanes = match operation.destination {
            Some(Destination { register: Register { kind: Kind::DepthOut, .. }, .. })
            | Some(Destination { register: Register { kind: Kind::RastOut, index: 1.. }, .. })
            | None => Mask(1),
            Some(destination) => destination.mask,
        };
        for (index, source) in operation.sources.iter().enumerate() {
            let read = components_read(operation, index, lanes, &self.samplers);
            let rows = matrix_rows(operation.opcode).filter(|_| index == 1).unwrap_or(1);
            for row in 0..rows {
                let register = Register { index: source.register.index + row, ..source.register };
                self.read(register, source.relative, read.0)?;
            }
        }
        if let Some(predicate) = operation.predicate {
            let read = lanes.components().map(|lane| 1 << (predicate.swizzle.0[usize::from(lane)] & 3));
            self.read(predicate.register, None, read.fold(0, |all, one| all | one))?;
        }
        match (operation.opcode, operation.destination) {
            (_, None) => Ok(()),
            (TexKill, Some(Destination { register, .. })) => {
                self.read(register, None, if register.kind == Kind::Temp { XYZ | W } else { XYZ })
            }
            (opcode, Some(destination)) => {
                if opcode == SinCos && self.version.major() == 2 {
                    // It leaves x, y and z undefined, but for those of its mask.
                    *self.written.entry(destination.register).or_default() &= W;
                }
                self.write(&destination)
            }
        }
    }

    fn read(&self, register: Register, relative: Option<Relative>, components: u8) -> Checked {
        if let Some(relative) = relative {
            self.read(relative.register, None, 1 << (relative.component() & 3))?;
        }
        let (known, state) = match register.kind {
            Kind::Temp | Kind::Address | Kind::Predicate if self.is_in_order => (&self.written, "written"),
            Kind::Input | Kind::Texture | Kind::Misc | Kind::Sampler => (&self.declared, "declared"),
            _ => return Ok(()),
        };
        let missing = components & !bits(known, register);
        require(missing == 0, || format!("{} is read but has not been {state}", self.name(register, missing)))
    }

    fn write(&mut self, destination: &Destination) -> Checked {
        let Destination { register, mask: Mask(mask), .. } = *destination;
        if register.kind == Kind::Output && self.version.profile() == Profile::Vs3_0 {
            let missing = mask & !bits(&self.declared, register);
            require(missing == 0, || {
                format!("{} is written but not declared", self.name(register, missing))
            })?;
        }
        let is_once_only =
            self.version.major() == 2 && matches!(register.kind, Kind::ColorOut | Kind::DepthOut);
        require(!is_once_only || bits(&self.written, register) == 0, || {
            format!("{} writes {} only once", self.version, self.version.name(register))
        })?;
        *self.written.entry(register).or_default() |= mask;
        Ok(())
    }

    fn check_outputs(&self) -> Checked {
        let needed: Vec<Register> = match self.version.profile() {
            Profile::Vs3_0 => {
                let position = Declaration::Semantic(Usage::Position, 0);
                let found =
                    self.semantics.iter().find(|(usage, by)| *usage == position && by.kind == Kind::Output);
                vec![found.ok_or("a vertex shader must declare a position output")?.1]
            }
            Profile::Vs2_0 | Profile::Vs2X => vec![Register::new(Kind::RastOut, 0)],
            _ => {
                let last = self.written.keys().filter(|register| register.kind == Kind::ColorOut).max();
                (0..=last.map_or(0, |last| last.index))
                    .map(|index| Register::new(Kind::ColorOut, index))
                    .collect()
            }
        };
        needed.into_iter().try_for_each(|register| {
            let missing = Mask::ALL.0 & !bits(&self.written, register);
            let may_be_partial = self.version.profile() == Profile::Ps3_0 && missing != Mask::ALL.0;
            require(missing == 0 || may_be_partial, || {
                format!("{} is never written", self.name(register, missing))
            })
        })
    }
}
