//! Input and output registers, and the semantics that they stand for.
//!
//! In shader model 3 each component of a register may have a semantic of its own. It keeps its
//! place there: `dcl_texcoord1 o2.zw` is the z and w of `TEXCOORD1`.

use super::values::{Lanes, count, each, first, only};
use super::{Cause, Lifter, Names, Result};
use crate::bytecode::{Declaration, Destination, Register, RegisterKind, Source};
use crate::ir::{Expr, Name, Numeric, Profile, Semantic, Space, Stage, Statement, Type, Usage};

/// How many `v#`, and likewise `o#`, there can be.
const PORTS: u16 = 16;
const TEXTURE_COORDINATES: u16 = 8;
const VERTEX_COLORS: u16 = 2;
const RENDER_TARGETS: u16 = 4;

/// The semantic of each component of each declared register.
type Ports = [Option<[Semantic; 4]>; PORTS as usize];

#[derive(Default)]
pub(super) struct Interface {
    inputs: Ports,
    outputs: Ports,
    centroids: Vec<Semantic>,
    /// The variables made so far that stand for something outside the shader.
    variables: Vec<(Space, Expr)>,
    /// Whether any output is addressed relatively, so that all go through `output_array`.
    pub indexes_outputs: bool,
    input_array: Option<Expr>,
    output_array: Option<Expr>,
}

/// The semantic of a register that has one without being declared.
fn fixed_semantic(register: Register, profile: Profile) -> Option<Semantic> {
    let (usage, index) = match (register.kind, register.index, profile.stage()) {
        (RegisterKind::ColorOut, index @ ..RENDER_TARGETS, Stage::Pixel) => (Usage::Color, index),
        (RegisterKind::DepthOut, 0, Stage::Pixel) => (Usage::Depth, 0),
        _ if profile.model() == 3 => return None,
        (RegisterKind::Input, index @ ..VERTEX_COLORS, Stage::Pixel)
        | (RegisterKind::AttrOut, index @ ..VERTEX_COLORS, Stage::Vertex) => (Usage::Color, index),
        (RegisterKind::Texture, index @ ..TEXTURE_COORDINATES, Stage::Pixel)
        | (RegisterKind::Output, index @ ..TEXTURE_COORDINATES, Stage::Vertex) => (Usage::TexCoord, index),
        (RegisterKind::RastOut, index @ ..3, Stage::Vertex) => {
            ([Usage::Position, Usage::Fog, Usage::PointSize][usize::from(index)], 0)
        }
        _ => return None,
    };
    Some(Semantic::new(usage, index as u8))
}

/// One past the last declared register, and at least 1.
fn declared_len(ports: &Ports) -> u16 {
    ports.iter().rposition(Option::is_some).map_or(1, |last| last as u16 + 1)
}

impl Lifter<'_> {
    pub(super) fn declare(&mut self, declaration: Declaration, destination: &Destination) -> Result {
        let register = destination.register;
        let semantic = match (declaration, register.kind, fixed_semantic(register, self.profile)) {
            (Declaration::Sampler(dimension), ..) => return self.declare_sampler(register, dimension),
            (_, RegisterKind::Misc, _) => return Ok(()),
            (.., Some(semantic)) => semantic,
            (Declaration::Semantic(usage, index), RegisterKind::Input | RegisterKind::Output, None)
                if index <= Semantic::MAX_INDEX =>
            {
                let (semantic, interface) = (Semantic::new(usage, index), &mut self.interface);
                let ports = if register.kind == RegisterKind::Input {
                    &mut interface.inputs
                } else {
                    &mut interface.outputs
                };
                let port = ports.get_mut(usize::from(register.index)).ok_or(Cause::OutOfRange(register))?;
                let components = port.get_or_insert([semantic; 4]);
                destination.mask.components().for_each(|lane| components[usize::from(lane)] = semantic);
                semantic
            }
            _ => return Err(Cause::Declaration(register)),
        };
        if destination.centroid && !self.interface.centroids.contains(&semantic) {
            self.interface.centroids.push(semantic);
        }
        Ok(())
    }

    /// The semantic of each component of a register.
    fn semantics(&self, register: Register) -> Result<[Semantic; 4]> {
        if let Some(semantic) = fixed_semantic(register, self.profile) {
            return Ok([semantic; 4]);
        }
        let ports = match (register.kind, self.profile) {
            (RegisterKind::Input, profile) if profile.stage() == Stage::Vertex || profile.model() == 3 => {
                &self.interface.inputs
            }
            (RegisterKind::Output, Profile::Vs3_0) => &self.interface.outputs,
            _ => return Err(Cause::OutOfRange(register)),
        };
        ports
            .get(usize::from(register.index))
            .ok_or(Cause::OutOfRange(register))?
            .ok_or(Cause::Undeclared(register))
    }

    /// The one variable of a space outside the shader.
    pub(super) fn outside(
        &mut self,
        name: impl FnOnce(&mut Names) -> Name,
        ty: impl Into<Type>,
        space: Space,
    ) -> Expr {
        if let Some(&(_, known)) = self.interface.variables.iter().find(|known| known.0 == space) {
            return known;
        }
        let variable = self.module.add_variable(name(self.names), ty, space.clone());
        let value = self.module.load(variable);
        self.interface.variables.push((space, value));
        value
    }

    fn input(&mut self, semantic: Semantic, components: Lanes) -> Expr {
        let centroid = self.interface.centroids.contains(&semantic);
        let input = self.outside(
            |names| names.word(semantic.usage.name()),
            Numeric::FLOAT4,
            Space::Input { semantic, centroid },
        );
        self.pick(input, components)
    }

    pub(super) fn output(&mut self, semantic: Semantic) -> Expr {
        self.outside(|names| names.word(semantic.usage.name()), Numeric::FLOAT4, Space::Output(semantic))
    }

    pub(super) fn read_input(&mut self, register: Register, components: Lanes) -> Result<Expr> {
        match (register.kind, register.index, self.profile) {
            (RegisterKind::Misc, 0, Profile::Ps3_0) => {
                let position =
                    self.outside(|names| names.word("vPos"), Numeric::FLOAT4, Space::PixelPosition);
                return Ok(self.pick(position, components));
            }
            (RegisterKind::Misc, 1, Profile::Ps3_0) => {
                let facing = self.outside(|names| names.word("vFace"), Numeric::FLOAT, Space::Facing);
                return Ok(self.widen(facing, count(components)));
            }
            _ => {}
        }
        let semantics = self.semantics(register)?;
        let semantic = |lane: &u8| semantics[usize::from(*lane)];
        if semantics == [semantics[0]; 4] {
            return Ok(self.input(semantics[0], components));
        }
        let runs = components.components().chunk_by(|before, after| semantic(before) == semantic(after));
        let parts: Vec<_> =
            runs.map(|run| self.input(semantic(&run[0]), Lanes::new(run.iter().copied()))).collect();
        Ok(self.module.vector(parts))
    }

    fn register_array(&mut self, name: &str, len: u16) -> Expr {
        let variable =
            self.module.add_variable(name, Type::array(Numeric::FLOAT4, len.into()), Space::Private);
        self.module.load(variable)
    }

    /// The input register whose number is `index`, from an array that is filled at the start.
    pub(super) fn indexed_input(&mut self, base: Register, index: Expr) -> Result<Expr> {
        if base.index >= PORTS {
            return Err(Cause::OutOfRange(base));
        }
        let array = match self.interface.input_array {
            Some(array) => array,
            None => self.gather_inputs()?,
        };
        Ok(self.module.index(array, index))
    }

    fn gather_inputs(&mut self) -> Result<Expr> {
        let inputs = self.interface.inputs;
        let array = self.register_array("v", declared_len(&inputs));
        for index in (0..PORTS).filter(|&index| inputs[usize::from(index)].is_some()) {
            let value = self.read_input(Register::new(RegisterKind::Input, index), first(4))?;
            let place = self.module.element(array, index.into());
            self.prologue.push(Statement::Store { place, value });
        }
        Ok(*self.interface.input_array.insert(array))
    }

    /// The output register whose number is `index`, in an array that is sent out at the end.
    pub(super) fn indexed_output(&mut self, base: Register, index: Expr) -> Result<Expr> {
        if base.index >= PORTS || self.profile != Profile::Vs3_0 {
            return Err(Cause::OutOfRange(base));
        }
        let array = self.output_array();
        Ok(self.module.index(array, index))
    }

    fn output_array(&mut self) -> Expr {
        let known = self.interface.output_array;
        let array = known.unwrap_or_else(|| self.register_array("o", declared_len(&self.interface.outputs)));
        *self.interface.output_array.insert(array)
    }

    pub(super) fn write_output(
        &mut self,
        register: Register,
        lanes: Lanes,
        predicate: Option<&Source>,
        value: Expr,
    ) -> Result {
        use RegisterKind::{AttrOut, ColorOut, DepthOut, Output, RastOut};
        if !matches!(register.kind, AttrOut | ColorOut | DepthOut | Output | RastOut) {
            return Err(Cause::Unwritable(register));
        }
        let semantics = self.semantics(register)?;
        if self.interface.indexes_outputs && register.kind == Output {
            let array = self.output_array();
            let element = self.module.element(array, register.index.into());
            return self.store(element, lanes, predicate, value);
        }
        if register.kind == DepthOut || (register.kind == RastOut && register.index > 0) {
            let (output, scalar) = (self.output(semantics[0]), self.pick(value, only(0)));
            return self.store(output, only(0), predicate, scalar);
        }
        self.scatter(semantics, lanes, predicate, value)
    }

    /// Stores each lane to the output of its semantic.
    fn scatter(
        &mut self,
        semantics: [Semantic; 4],
        lanes: Lanes,
        predicate: Option<&Source>,
        mut value: Expr,
    ) -> Result {
        if semantics == [semantics[0]; 4] {
            let output = self.output(semantics[0]);
            return self.store(output, lanes, predicate, value);
        }
        let semantic = |lane: &u8| semantics[usize::from(*lane)];
        let runs = lanes.components().chunk_by(|before, after| semantic(before) == semantic(after));
        let is_split = runs.clone().count() > 1;
        if is_split {
            value = self.keep("packed", value);
        }
        let mut done = 0;
        for run in runs {
            let (output, lanes) = (self.output(semantic(&run[0])), Lanes::new(run.iter().copied()));
            let positions = Lanes::new(each(first(count(lanes))).map(|position| done + position));
            let part = if is_split && self.width(value) > 1 { self.pick(value, positions) } else { value };
            self.store(output, lanes, predicate, part)?;
            done += count(lanes);
        }
        Ok(())
    }

    /// What the entry function does last.
    pub(super) fn send_outputs(&mut self) -> Result {
        if self.is_ps_1() {
            let color = self.read_temporary(Register::new(RegisterKind::Temp, 0), first(4))?;
            return self.scatter([Semantic::new(Usage::Color, 0); 4], first(4), None, color);
        }
        if self.interface.indexes_outputs {
            let array = self.output_array();
            for (index, semantics) in (0..).zip(self.interface.outputs) {
                if let Some(semantics) = semantics {
                    let element = self.module.element(array, index);
                    self.scatter(semantics, first(4), None, element)?;
                }
            }
        }
        Ok(())
    }
}
