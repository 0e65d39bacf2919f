//! What every device of a profile can do, and the limits that are counted over a whole shader.

use super::registers::{Samplers, components_read};
use super::{Checked, RuleError, require};
use crate::bytecode::{Bytecode, Control, Mask, Opcode, Operation, Register, RegisterKind as Kind, Version};
use crate::ir::{Profile, SamplerDimension};

/// The longest chain of texture reads that depend on one another, where it is limited.
const DEPENDENT_READS: u32 = 3;
const MOST_TEMPORARIES: u16 = 32;

pub(super) struct Limits {
    pub name: &'static str,
    temporaries: u16,
    pub any_swizzle: bool,
    /// Gradient instructions and predication.
    extended: bool,
    any_dependent_reads: bool,
    /// Texture and arithmetic slots, where they are counted apart.
    split_slots: Option<(u32, u32)>,
    /// How deep each of `if b#`, branches on computed values, and loops nest.
    pub static_depth: usize,
    pub dynamic_depth: usize,
    pub loop_depth: usize,
    /// How many static flow control instructions there may be.
    pub static_count: usize,
}

const MODEL_3: Limits = Limits {
    name: "shader model 3",
    temporaries: MOST_TEMPORARIES,
    any_swizzle: true,
    extended: true,
    any_dependent_reads: true,
    split_slots: None,
    static_depth: 24,
    dynamic_depth: 24,
    loop_depth: 4,
    static_count: usize::MAX,
};
const VS_2_A: Limits = Limits { name: "vs_2_a", temporaries: 13, loop_depth: 1, static_count: 16, ..MODEL_3 };
const VS_2_0: Limits = Limits { name: "vs_2_0", temporaries: 12, dynamic_depth: 0, ..VS_2_A };
const PS_2_A: Limits =
    Limits { name: "ps_2_a", temporaries: 22, static_depth: 0, dynamic_depth: 0, loop_depth: 0, ..MODEL_3 };
const PS_2_B: Limits = Limits {
    name: "ps_2_b",
    temporaries: MOST_TEMPORARIES,
    any_swizzle: false,
    extended: false,
    any_dependent_reads: false,
    ..PS_2_A
};
const PS_2_0: Limits = Limits { name: "ps_2_0", temporaries: 12, split_slots: Some((32, 64)), ..PS_2_B };

impl Limits {
    /// A shader must be within one of these.
    pub fn of(version: Version) -> &'static [Self] {
        match version.profile() {
            _ if version.is_software() => &[],
            Profile::Vs2_0 => &[VS_2_0],
            Profile::Vs2X => &[VS_2_A],
            Profile::Ps2_0 => &[PS_2_0],
            Profile::Ps2X => &[PS_2_A, PS_2_B],
            Profile::Vs3_0 | Profile::Ps3_0 => &[MODEL_3],
            _ => &[],
        }
    }

    pub fn check(&self, operation: &Operation) -> Checked {
        let Self { name, temporaries, .. } = *self;
        let written = operation.destination.iter().map(|destination| destination.register);
        let mut registers = written.chain(operation.sources.iter().map(|source| source.register));
        require(
            registers.all(|register| register.kind != Kind::Temp || register.index < temporaries),
            || format!("{name} has only {temporaries} temporary registers"),
        )?;
        let is_extended =
            matches!(operation.opcode, Opcode::Dsx | Opcode::Dsy | Opcode::TexLdd | Opcode::SetP);
        require(self.extended || !is_extended, || format!("{name} has no gradients or predication"))
    }

    pub fn check_whole(&self, shader: &Bytecode) -> Result<(), RuleError> {
        if let Some((texture_limit, arithmetic_limit)) = self.split_slots {
            let texture = shader.operations().filter(|each| each.opcode.is_texture()).count() as u32;
            check_slots(texture, texture_limit, "texture", self.name)?;
            check_slots(shader.slots() - texture, arithmetic_limit, "arithmetic", self.name)?;
        }
        if self.any_dependent_reads { Ok(()) } else { self.check_dependent_reads(shader) }
    }

    /// A read is dependent if its coordinates are computed, or if its destination has been written before.
    fn check_dependent_reads(&self, shader: &Bytecode) -> Result<(), RuleError> {
        let samplers = Samplers::of(shader);
        // For each component that has been written, the order of the last read that it depends on.
        let mut orders = [[None::<u32>; 4]; MOST_TEMPORARIES as usize];
        let temporary =
            |register: Register| (register.kind == Kind::Temp).then_some(usize::from(register.index));
        shader.check_operations(|operation| {
            let Some(destination) = operation.destination.filter(|_| operation.opcode != Opcode::TexKill)
            else {
                return Ok(());
            };
            let Some(target) = temporary(destination.register) else { return Ok(()) };
            let before = orders;
            for lane in destination.mask.components() {
                let of_source = |index: usize| {
                    let register = before[temporary(operation.sources[index].register)?];
                    let read = components_read(operation, index, Mask(1 << lane), &samplers);
                    read.components().filter_map(|component| register[usize::from(component)]).max()
                };
                let inherited = (0..operation.sources.len()).filter_map(of_source).max();
                let order = if operation.opcode.is_texture() {
                    before[target].into_iter().fold(inherited, Option::max).map_or(0, |order| order + 1)
                } else {
                    inherited.unwrap_or(0)
                };
                require(order <= DEPENDENT_READS, || {
                    format!("{} has at most {DEPENDENT_READS} levels of dependent texture reads", self.name)
                })?;
                orders[target][usize::from(lane)] = Some(order);
            }
            Ok(())
        })
    }
}

/// What texture instructions take beyond [`Opcode::slots`], where they share the slots of the others.
pub(super) fn extra_texture_slots(shader: &Bytecode) -> u32 {
    let profile = shader.profile();
    if !matches!(profile, Profile::Vs3_0 | Profile::Ps2X | Profile::Ps3_0) {
        return 0;
    }
    let samplers = Samplers::of(shader);
    let extra = |operation: &Operation| {
        let is_cube = samplers.dimension(operation) == Some(SamplerDimension::Cube);
        match (operation.opcode, operation.control) {
            (Opcode::TexKill, _) => u32::from(profile == Profile::Ps2X),
            (Opcode::TexLd, Control::Bias) => 5,
            (Opcode::TexLd | Opcode::TexLdl, _) if is_cube => 3,
            (Opcode::TexLd, Control::Project) => 2,
            _ => 0,
        }
    };
    shader.operations().map(extra).sum()
}

pub(super) fn check_slots(slots: u32, limit: u32, kind: &str, profile: &str) -> Result<(), RuleError> {
    require(slots <= limit, || format!("the shader takes {slots} {kind} slots, and {profile} has {limit}"))
        .map_err(RuleError)
}
