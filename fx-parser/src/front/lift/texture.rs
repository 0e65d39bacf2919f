//! The texture instructions.

use super::values::{Lanes, count, each, first, only, when, written};
use super::{Cause, Lifter, Names, Result};
use crate::bytecode::{
    Control, Destination, Opcode, Operation, Register, RegisterKind, Source, SourceModifier,
};
use crate::ir::{
    BinaryOp, Expr, Level, MathFunction as Math, Numeric, Object, Sample, SamplerDimension, Semantic, Space,
    Stage, StageValue, Statement, Type, Usage,
};

#[derive(Default)]
pub(super) struct Samplers {
    declared: [Option<SamplerDimension>; Stage::Pixel.sampler_limit() as usize],
    /// What the `texm3x2pad` or `texm3x3pad` before this instruction gave, each with its register.
    rows: Vec<(Register, Expr)>,
}

/// The texture stage that a destination of ps_1_x stands for.
fn stage_of(register: Register) -> Result<u8> {
    u8::try_from(register.index)
        .ok()
        .filter(|&stage| stage < StageValue::STAGES)
        .ok_or(Cause::OutOfRange(register))
}

impl Lifter<'_> {
    fn sampler_slot(&self, register: Register) -> Result<u8> {
        if register.kind != RegisterKind::Sampler {
            return Err(Cause::Unreadable(register));
        }
        let limit = self.profile.stage().sampler_limit();
        u8::try_from(register.index).ok().filter(|&slot| slot < limit).ok_or(Cause::OutOfRange(register))
    }

    pub(super) fn declare_sampler(&mut self, register: Register, dimension: SamplerDimension) -> Result {
        self.samplers.declared[usize::from(self.sampler_slot(register)?)] = Some(dimension.as_stored());
        Ok(())
    }

    fn sampler(&mut self, slot: u8, dimension: Option<SamplerDimension>) -> Expr {
        let name = |names: &mut Names| names.register(Register::new(RegisterKind::Sampler, slot.into()));
        self.outside(name, Type::Object(Object::Sampler(dimension)), Space::Sampler { slot })
    }

    /// The lanes that are written, unless the instruction has no result.
    pub(super) fn texture_operation(
        &mut self,
        operation: &Operation,
        destination: &Destination,
    ) -> Result<Option<Expr>> {
        let (register, lanes) = (destination.register, written(destination.mask));
        match operation.opcode {
            Opcode::TexKill => self.kill(operation, destination).map(|()| None),
            Opcode::TexCrd => self.read(&operation.sources[0], lanes).map(Some),
            Opcode::TexDepth => {
                let [depth, divisor] = [0, 1].map(|lane| self.read(&register.into(), only(lane)));
                self.set_depth(depth?, divisor?).map(|()| None)
            }
            Opcode::TexLd if self.is_ps_1() => {
                let source = &operation.sources[0];
                let is_divided = matches!(source.modifier, SourceModifier::DivideZ | SourceModifier::DivideW);
                let len = if is_divided { 2 } else { self.known_lanes(source).max(2) };
                let coordinates = self.read_all(source, first(len))?;
                let color = self.read_stage(register, coordinates, false)?;
                Ok(Some(self.pick(color, lanes)))
            }
            Opcode::TexLd | Opcode::TexLdl | Opcode::TexLdd => self.load(operation, lanes).map(Some),
            _ if register.kind != RegisterKind::Texture => Err(Cause::Unwritable(register)),
            _ => Ok(self.address(operation, register)?.map(|value| match self.width(value) {
                1 => value,
                _ => self.pick(value, lanes),
            })),
        }
    }

    fn kill(&mut self, operation: &Operation, destination: &Destination) -> Result {
        let lanes = if self.is_ps_1() { first(3) } else { written(destination.mask) };
        let tested = match destination.register {
            register if self.has_texture_registers() => self.stage_coordinates(register, lanes)?,
            register => self.read_all(&register.into(), lanes)?,
        };
        let mut dropped = self.with(tested, BinaryOp::Less, 0.0);
        if let Some(predicate) = &operation.predicate {
            let applies = self.read_bools(predicate, lanes)?;
            dropped = self.module.binary(BinaryOp::And, applies, dropped);
        }
        if count(lanes) > 1 {
            dropped = self.module.math(Math::Any, [dropped]);
        }
        self.block.push(when(dropped, Statement::Discard));
        Ok(())
    }

    /// A read of shader model 2 or 3.
    fn load(&mut self, operation: &Operation, lanes: Lanes) -> Result<Expr> {
        let (source, sampler) = (&operation.sources[0], &operation.sources[1]);
        let slot = self.sampler_slot(sampler.register)?;
        let dimension =
            self.samplers.declared[usize::from(slot)].ok_or(Cause::Undeclared(sampler.register))?;
        let axes = if dimension == SamplerDimension::D2 { 2 } else { 3 };
        let projected = operation.control == Control::Project;
        // A depth texture compares with the coordinate after its own.
        let len = if projected { 4 } else { self.known_lanes(source).max(axes) };
        let coordinates = self.read_all(source, first(len))?;
        let level = match operation.opcode {
            Opcode::TexLdl => Level::Exact(self.read_scalar(source)?),
            Opcode::TexLdd => {
                let [x, y] =
                    self.operands(&operation.sources[2..], first(axes))?.map(|it| self.widen(it, axes));
                Level::Gradient { x, y }
            }
            _ if operation.control == Control::Bias => Level::Bias(self.read_scalar(source)?),
            _ => Level::Automatic,
        };
        let (order, dimension) = (sampler.swizzle.0, Some(dimension));
        let sampler = self.sampler(slot, dimension);
        let color =
            self.module.sample(Sample { sampler, texture: None, dimension, coordinates, projected, level });
        let color = self.for_all_pixels(operation, color);
        Ok(self.pick(color, Lanes::new(each(lanes).map(|lane| order[usize::from(lane)]))))
    }

    /// An addressing instruction of ps_1_1 to ps_1_3. It gives a `float4`, a scalar or nothing.
    fn address(&mut self, operation: &Operation, register: Register) -> Result<Option<Expr>> {
        let (opcode, sources) = (operation.opcode, &operation.sources[..]);
        let coordinates = match opcode {
            Opcode::TexCoord => {
                let coordinates = self.stage_coordinates(register, first(3))?;
                let color = self.module.math(Math::Saturate, [coordinates]);
                return Ok(Some(self.append(color, &[1.0])));
            }
            Opcode::Tex => {
                let parts = [self.stage_coordinates(register, first(3))?, self.stage_divisor(register)?];
                let coordinates = self.module.vector(parts);
                return self.read_stage(register, coordinates, true).map(Some);
            }
            Opcode::TexBem | Opcode::TexBemL => return self.bump_map(operation, register).map(Some),
            Opcode::TexReg2Ar => self.read_all(&sources[0], Lanes::new([3, 0]))?,
            Opcode::TexReg2Gb => self.read_all(&sources[0], Lanes::new([1, 2]))?,
            Opcode::TexReg2Rgb => self.read_all(&sources[0], first(3))?,
            Opcode::TexDp3 => return self.row(register, &sources[0]).map(Some),
            Opcode::TexDp3Tex => self.row(register, &sources[0])?,
            Opcode::TexM3x2Pad | Opcode::TexM3x3Pad => {
                let row = self.row(register, &sources[0])?;
                self.samplers.rows.push((register, row));
                return Ok(None);
            }
            Opcode::TexM3x2Depth => {
                let rows = self.rows(operation, register, 2)?;
                return self.set_depth(rows[0].1, rows[1].1).map(|()| None);
            }
            _ => {
                let rows =
                    self.rows(operation, register, if opcode == Opcode::TexM3x2Tex { 2 } else { 3 })?;
                let product = self.module.vector(rows.iter().map(|row| row.1).collect::<Vec<_>>());
                let eye = match opcode {
                    Opcode::TexM3x3 => return Ok(Some(self.append(product, &[1.0]))),
                    Opcode::TexM3x3Spec => self.read_all(&sources[1], first(3))?,
                    Opcode::TexM3x3VSpec => self.by_lane(first(3), |lifter, lane| {
                        lifter.stage_coordinates(rows[usize::from(lane)].0, only(3))
                    })?,
                    _ => return self.read_stage(register, product, false).map(Some),
                };
                let (eye, normal) = (self.negate(eye), self.module.math(Math::Normalize, [product]));
                self.module.math(Math::Reflect, [eye, normal])
            }
        };
        self.read_stage(register, coordinates, false).map(Some)
    }

    /// Reads whatever texture a stage has. Missing coordinates are zero.
    fn read_stage(&mut self, register: Register, mut coordinates: Expr, projected: bool) -> Result<Expr> {
        if let width @ ..4 = self.width(coordinates) {
            coordinates = self.append(coordinates, &[0.0, 0.0, 0.0, 1.0][width.into()..]);
        }
        let (sampler, level) = (self.sampler(stage_of(register)?, None), Level::Automatic);
        Ok(self.module.sample(Sample {
            sampler,
            texture: None,
            dimension: None,
            coordinates,
            projected,
            level,
        }))
    }

    fn stage_coordinates(&mut self, register: Register, lanes: Lanes) -> Result<Expr> {
        self.read_input(Register::new(RegisterKind::Texture, register.index), lanes)
    }

    fn stage_value(&mut self, register: Register, value: StageValue) -> Result<Expr> {
        Ok(self.outside(
            |names| names.word("stage"),
            Numeric::FLOAT4,
            Space::TextureStage { stage: stage_of(register)?, value },
        ))
    }

    /// What a stage divides its coordinates by: 1, unless it is projected.
    fn stage_divisor(&mut self, register: Register) -> Result<Expr> {
        let candidates = self.stage_coordinates(register, Lanes::new(1..4))?;
        let arguments =
            [self.append(candidates, &[1.0]), self.stage_value(register, StageValue::Projection)?];
        Ok(self.module.math(Math::Dot, arguments))
    }

    /// Moves coordinates by a source's x and y, through the bump matrix of a register's stage.
    pub(super) fn perturb(
        &mut self,
        mut coordinates: Expr,
        source: &Source,
        register: Register,
    ) -> Result<Expr> {
        let matrix = self.stage_value(register, StageValue::BumpMatrix)?;
        for lane in 0..2 {
            let (row, amount) =
                (self.pick(matrix, Lanes::new([2 * lane, 2 * lane + 1])), self.read(source, only(lane))?);
            let step = self.multiply(row, amount);
            coordinates = self.add(coordinates, step);
        }
        Ok(coordinates)
    }

    fn bump_map(&mut self, operation: &Operation, register: Register) -> Result<Expr> {
        let source = &operation.sources[0];
        let (coordinates, divisor) =
            (self.stage_coordinates(register, first(2))?, self.stage_divisor(register)?);
        let projected = self.module.binary(BinaryOp::Divide, coordinates, divisor);
        let moved = self.perturb(projected, source, register)?;
        let color = self.read_stage(register, moved, false)?;
        if operation.opcode == Opcode::TexBem {
            return Ok(color);
        }
        let settings = self.stage_value(register, StageValue::BumpLuminance)?;
        let [scale, offset] = [0, 1].map(|lane| self.pick(settings, only(lane)));
        let luminance = self.read(source, only(2))?;
        let scaled = self.multiply(luminance, scale);
        let factor = self.add(scaled, offset);
        Ok(self.multiply(color, factor))
    }

    /// The dot product of a stage's coordinates with a source.
    fn row(&mut self, register: Register, source: &Source) -> Result<Expr> {
        let arguments = [self.stage_coordinates(register, first(3))?, self.read_all(source, first(3))?];
        Ok(self.module.math(Math::Dot, arguments))
    }

    /// Ends a matrix product of `len` rows, of which this instruction is the last.
    fn rows(
        &mut self,
        operation: &Operation,
        register: Register,
        len: usize,
    ) -> Result<Vec<(Register, Expr)>> {
        let mut rows = std::mem::take(&mut self.samplers.rows);
        rows.push((register, self.row(register, &operation.sources[0])?));
        let pad = if len == 2 { Opcode::TexM3x2Pad } else { Opcode::TexM3x3Pad };
        if rows.len() == len { Ok(rows) } else { Err(Cause::Unopened(operation.opcode, pad)) }
    }

    fn set_depth(&mut self, dividend: Expr, divisor: Expr) -> Result {
        let quotient = self.divide_or_one(dividend, divisor);
        let depth = self.module.math(Math::Saturate, [quotient]);
        let output = self.output(Semantic::new(Usage::Depth, 0));
        self.store(output, only(0), None, depth)
    }
}
