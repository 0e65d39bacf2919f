//! What a running program reads from outside, and what it gives back.

use crate::ir::{
    Lane, Majority, RegisterSet, Registers, SamplerDimension, Semantic, Space, StageValue, Type, Variable,
};

/// The three files of constant registers, each from register 0. What is missing reads as zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Constants<'a> {
    /// `c#`.
    pub floats: &'a [[f32; 4]],
    /// `i#`.
    pub ints: &'a [[i32; 4]],
    /// `b#`.
    pub bools: &'a [bool],
}

impl Constants<'_> {
    /// The numbers of a variable that lies in these registers.
    pub fn value(&self, variable: &Variable) -> Option<Vec<f64>> {
        let (Space::Uniform { registers, majority }, mut numbers) = (&variable.space, Vec::new()) else {
            return None;
        };
        self.read(&variable.ty, *majority, *registers, &mut 0, &mut numbers);
        Some(numbers)
    }

    /// Appends the numbers of a value that starts `first` registers into `registers`.
    pub(super) fn read(
        &self,
        ty: &Type,
        majority: Majority,
        registers: Registers,
        first: &mut u32,
        out: &mut Vec<f64>,
    ) {
        match ty {
            Type::Numeric(numeric) => {
                for row in 0..numeric.shape.rows() {
                    for column in 0..numeric.shape.columns() {
                        let lane = numeric.lane(row, column, majority, registers.set);
                        let value = self.lane(registers, Lane { register: *first + lane.register, ..lane });
                        out.push(lane.kind.convert(value.unwrap_or(0.0)));
                    }
                }
                *first += numeric.register_count(majority, registers.set);
            }
            Type::Array(array) => {
                (0..array.len).for_each(|_| self.read(&array.element, majority, registers, first, out));
            }
            Type::Struct(fields) => {
                for member in &fields.members {
                    self.read(&member.ty, member.majority, registers, first, out);
                }
            }
            Type::Object(_) => {}
        }
    }

    fn lane(&self, registers: Registers, lane: Lane) -> Option<f64> {
        if lane.register >= registers.count {
            return None;
        }
        let register = registers.start.checked_add(lane.register)? as usize;
        let component = usize::from(lane.component);
        Some(match registers.set {
            RegisterSet::Float => self.floats.get(register)?[component].into(),
            RegisterSet::Int => self.ints.get(register)?[component].into(),
            RegisterSet::Bool => u8::from(*self.bools.get(register)?).into(),
        })
    }
}

/// The rest of the pipeline, as a shader sees it. `()` serves for programs that are no shaders.
#[allow(unused_variables)]
pub trait Host {
    /// A value from the vertex or from the stage before.
    fn input(&mut self, semantic: Semantic) -> [f32; 4] {
        [0.0, 0.0, 0.0, 1.0]
    }

    /// `VPOS`.
    fn pixel_position(&mut self) -> [f32; 4] {
        [0.0; 4]
    }

    /// Whether `VFACE` is positive.
    fn is_clockwise(&mut self) -> bool {
        true
    }

    /// Part of a texture stage's state.
    fn texture_stage(&mut self, stage: u8, value: StageValue) -> [f32; 4] {
        [0.0, 0.0, 0.0, f32::from(value == StageValue::Projection)]
    }

    /// Reads a texture.
    fn sample(&mut self, read: &TextureRead) -> [f32; 4] {
        [0.0, 0.0, 0.0, 1.0]
    }

    /// Takes the last value of an output.
    fn output(&mut self, semantic: Semantic, value: [f32; 4]) {}

    /// Learns that the pixel is dropped, which ends the run.
    fn discard(&mut self) {}
}

impl Host for () {}

/// One read of a texture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureRead {
    /// The sampler register.
    pub slot: u8,
    /// `None` in ps_1_x, which reads whatever kind of texture is bound.
    pub dimension: Option<SamplerDimension>,
    /// Already projected, and padded with zeros.
    pub coordinates: [f32; 4],
    /// How the mip level is chosen.
    pub level: TextureLevel,
}

/// The values of a read's [`Level`](crate::ir::Level).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum TextureLevel {
    Automatic,
    Bias(f32),
    Exact(f32),
    Gradient { x: [f32; 4], y: [f32; 4] },
}
