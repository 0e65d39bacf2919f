//! The registers of a shader's inputs, outputs and samplers, and their declarations.

use std::collections::BTreeMap;

use super::graph::Op;
use super::select::{Flat, Input};
use super::step::{Place, Sink, Step};
use super::value::{Origin, Source};
use super::{CodegenError, Result};
use crate::bytecode::{Declaration, Destination, Instruction, Mask, Register, RegisterKind as Kind, Version};
use crate::ir::{Semantic, Usage};

pub(super) struct Interface {
    pub inputs: BTreeMap<u8, Register>,
    pub outputs: BTreeMap<usize, Register>,
    pub declarations: Vec<Instruction>,
}

impl Interface {
    pub fn new(flat: &Flat, steps: &[Step], version: Version) -> Result<Self> {
        let (mut read, mut written) = (BTreeMap::<u8, u8>::new(), BTreeMap::<usize, u8>::new());
        let mut samplers = BTreeMap::new();
        for step in steps {
            for value in step.operands.iter().flatten() {
                if let Origin::Register(Source::Input(input), component) = value.origin() {
                    *read.entry(input).or_default() |= 1 << component;
                }
            }
            for place in &step.results {
                if let Place::Register(Sink::Output(output), lane) = *place {
                    *written.entry(usize::from(output)).or_default() |= 1 << lane;
                }
            }
            if let Op::Sample { sampler, dimension, .. } = step.op {
                samplers.insert(sampler, dimension);
            }
        }
        let mut interface =
            Self { inputs: BTreeMap::new(), outputs: BTreeMap::new(), declarations: Vec::new() };
        for (input, mask) in read {
            interface.add_input(flat, input, Mask(mask), version)?;
        }
        for (sampler, dimension) in samplers {
            interface.declare(
                Declaration::Sampler(dimension),
                Register::new(Kind::Sampler, sampler.into()).into(),
            );
        }
        for (output, mask) in written {
            interface.add_output(flat, output, Mask(mask), version)?;
        }
        Ok(interface)
    }

    fn declare(&mut self, declaration: Declaration, destination: Destination) {
        self.declarations.push(Instruction::Declare(declaration, destination));
    }

    fn add_input(&mut self, flat: &Flat, input: u8, read: Mask, version: Version) -> Result<()> {
        let target = flat.graph.target;
        // From x on, with no gaps, as Microsoft's compiler declares them.
        let mask = Mask(u8::MAX >> read.0.leading_zeros());
        let (declaration, destination) = match flat.inputs[usize::from(input)] {
            Input::PixelPosition | Input::Facing if !target.is_model_3() => {
                return Err(CodegenError::Needs("VPOS or VFACE"));
            }
            Input::PixelPosition => {
                (Declaration::Plain, Destination { mask, ..Register::new(Kind::Misc, 0).into() })
            }
            Input::Facing => (Declaration::Plain, Register::new(Kind::Misc, 1).into()),
            Input::Varying { semantic, centroid } => {
                let next =
                    self.inputs.values().filter(|register| register.kind == Kind::Input).count() as u16;
                let named = Declaration::Semantic(semantic.usage, semantic.index);
                let (declaration, kind, index) = match semantic.usage {
                    _ if target.is_vertex() || target.is_model_3() => (named, Kind::Input, next),
                    Usage::Color => (Declaration::Plain, Kind::Input, semantic.index.into()),
                    Usage::TexCoord => (Declaration::Plain, Kind::Texture, semantic.index.into()),
                    _ => return Err(CodegenError::NoRegister(semantic)),
                };
                let mask = if target.is_vertex() { Mask::ALL } else { mask };
                (
                    declaration,
                    Destination { mask, centroid, ..existing(kind, index, semantic, version)?.into() },
                )
            }
        };
        self.inputs.insert(input, destination.register);
        self.declare(declaration, destination);
        Ok(())
    }

    fn add_output(&mut self, flat: &Flat, output: usize, written: Mask, version: Version) -> Result<()> {
        let (target, (semantic, _)) = (flat.graph.target, flat.outputs[output]);
        let is_declared = target.is_vertex() && target.is_model_3();
        let (kind, index) = match (semantic.usage, u16::from(semantic.index)) {
            _ if is_declared => (Kind::Output, self.outputs.len() as u16),
            (Usage::Color, index) if target.is_pixel() => (Kind::ColorOut, index),
            (Usage::Depth, index) if target.is_pixel() => (Kind::DepthOut, index),
            (Usage::Position, 0) => (Kind::RastOut, 0),
            (Usage::Fog, 0) => (Kind::RastOut, 1),
            (Usage::PointSize, 0) => (Kind::RastOut, 2),
            (Usage::Color, index) => (Kind::AttrOut, index),
            (Usage::TexCoord, index) => (Kind::Output, index),
            _ => return Err(CodegenError::NoRegister(semantic)),
        };
        let register = existing(kind, index, semantic, version)?;
        self.outputs.insert(output, register);
        if is_declared {
            let mask = if flat.is_scalar_output(output) { Mask::ALL } else { written };
            self.declare(
                Declaration::Semantic(semantic.usage, semantic.index),
                Destination { mask, ..register.into() },
            );
        }
        Ok(())
    }
}

fn existing(kind: Kind, index: u16, semantic: Semantic, version: Version) -> Result<Register> {
    if index < version.register_count(kind) {
        Ok(Register::new(kind, index))
    } else {
        Err(CodegenError::NoRegister(semantic))
    }
}
