//! Before `ps_1_4`, the register `tn` is `TEXCOORDn` and texture stage n at once. It either reads that stage's
//! texture, projected as the stage says, or gives the coordinate itself as a colour.

use crate::ir::symbolic::{Allowance, Lookup, Op, Options, Trace, Value};
use crate::ir::{
    BinaryOp, Expr, ExpressionKind, MathFunction, Module, Numeric, SamplerEntry, Shader, Space, Stage,
    StageValue, Usage, Variable,
};

const STAGES: u8 = 4;

/// A set of the stages, a bit for each.
#[derive(Clone, Copy, Default)]
struct Stages(u8);

impl Stages {
    fn of_input(variable: &Variable) -> Self {
        match variable.space {
            Space::Input { semantic, .. } if semantic.usage == Usage::TexCoord && semantic.index < STAGES => {
                Self(1 << semantic.index)
            }
            _ => Self::default(),
        }
    }

    fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn has(self, stage: u8) -> bool {
        stage < STAGES && self.0 >> stage & 1 != 0
    }

    fn last(self) -> Option<u8> {
        self.0.checked_ilog2().map(|stage| stage as u8)
    }
}

/// The coordinates that a value is made of.
#[derive(Clone, Copy, Default)]
struct Origin {
    /// With no texture read between.
    direct: Stages,
    all: Stages,
}

/// What a shader does with its coordinates.
#[derive(Default)]
struct Uses {
    /// The slot of each texture read, and what its coordinates are made of.
    reads: Vec<(u8, Origin)>,
    /// Those that lead to a read or a `clip`.
    addresses: Stages,
    /// Those that lead to a read by themselves, which the code does not project.
    plain: Stages,
    colours: Stages,
}

impl Uses {
    fn new(module: &Module, trace: &Trace) -> Self {
        let (graph, mut uses) = (&trace.graph, Self::default());
        let (live, mut origins) = (graph.uses(trace.roots()), Vec::<Origin>::new());
        for node in graph.ids() {
            let mut origin = graph.operands(node).iter().fold(Origin::default(), |sum, value| {
                let Origin { direct, all } = origins[value.node().index()];
                Origin { direct: sum.direct.with(direct), all: sum.all.with(all) }
            });
            match graph[node].op {
                Op::Variable { variable, .. } => {
                    let stages = Stages::of_input(&module.variables[variable]);
                    origin = Origin { direct: stages, all: stages };
                }
                Op::Sample { slot, lookup, .. } if live[node.index()] > 0 => {
                    uses.reads.push((slot, origin));
                    let direct = std::mem::take(&mut origin.direct);
                    uses.addresses = uses.addresses.with(direct);
                    if lookup == Lookup::Plain && direct.0.is_power_of_two() {
                        uses.plain = uses.plain.with(direct);
                    }
                }
                _ => {}
            }
            origins.push(origin);
        }
        let direct = |value: Value| origins[value.node().index()].direct;
        uses.addresses = uses.addresses.with(direct(trace.discards));
        let outputs = trace.outputs.iter().flat_map(|(_, values)| values).flatten();
        uses.colours = outputs.map(|&value| direct(value)).fold(Stages::default(), Stages::with);
        uses
    }

    /// A product with a matrix reads at the stage of its last row. A sampler that several stages read takes the first.
    fn stage_of(&self, slot: u8) -> Option<u8> {
        self.reads_of(slot).filter_map(|origin| origin.direct.last()).min()
    }

    fn reads_of(&self, slot: u8) -> impl Iterator<Item = Origin> {
        self.reads.iter().filter(move |read| read.0 == slot).map(|read| read.1)
    }
}

pub(super) fn run(shader: &mut Shader, allowance: &Allowance) {
    // Code that is too long to follow is far too long for `ps_1_x`.
    let Ok(trace) = allowance.run(&shader.program, Options::default()) else { return };
    let uses = Uses::new(&shader.program.module, &trace);
    if let Some(slots) = choose_slots(&shader.samplers, &uses) {
        move_samplers(shader, &slots);
    }
    shader.program.module.rebuild(|module, _, expression| {
        let stage = match expression.kind {
            ExpressionKind::Variable(variable) => Stages::of_input(&module.variables[variable]).last(),
            _ => None,
        };
        let value = module.expressions.push(expression);
        match stage {
            Some(stage) if uses.plain.has(stage) => projected(module, value, stage),
            Some(stage) if uses.colours.has(stage) && !uses.addresses.has(stage) => {
                module.math(MathFunction::Saturate, [value])
            }
            _ => value,
        }
    });
}

/// The new slot of each sampler. One that reads at a colour takes a free stage after the one that gave that.
fn choose_slots(samplers: &[SamplerEntry], uses: &Uses) -> Option<Vec<u8>> {
    // The elements of an array must stay side by side.
    if samplers.iter().any(|entry| entry.element > 0 && !entry.explicit) {
        return None;
    }
    let mut slots: Vec<_> = samplers.iter().map(|entry| entry.explicit.then_some(entry.slot)).collect();
    for (at, entry) in samplers.iter().enumerate() {
        let stage = uses.stage_of(entry.slot);
        if slots[at].is_none() && !slots.contains(&stage) {
            slots[at] = stage;
        }
    }
    let coordinates = uses.addresses.with(uses.colours);
    for (at, entry) in samplers.iter().enumerate().filter(|(_, entry)| !entry.explicit) {
        let first =
            uses.reads_of(entry.slot).filter_map(|origin| origin.all.last()).max().map_or(0, |it| it + 1);
        let mut later = first..Stage::Pixel.sampler_limit();
        slots[at] =
            slots[at].or_else(|| later.find(|&slot| !coordinates.has(slot) && !slots.contains(&Some(slot))));
    }
    slots.into_iter().collect()
}

fn move_samplers(shader: &mut Shader, slots: &[u8]) {
    for variable in shader.program.module.variables.as_mut_slice() {
        if let Space::Sampler { slot } = &mut variable.space {
            *slot =
                shader.samplers.iter().position(|entry| entry.slot == *slot).map_or(*slot, |at| slots[at]);
        }
    }
    shader.samplers.iter_mut().zip(slots).for_each(|(entry, &slot)| entry.slot = slot);
    shader.samplers.sort_by_key(|entry| entry.slot);
}

fn projected(module: &mut Module, coordinates: Expr, stage: u8) -> Expr {
    let space = Space::TextureStage { stage, value: StageValue::Projection };
    let known =
        module.variables.iter().find(|(_, variable)| variable.space == space).map(|(handle, _)| handle);
    let flags = known.unwrap_or_else(|| module.add_variable("stage", Numeric::FLOAT4, space));
    let parts = [module.swizzle(coordinates, 1..4), module.float(1.0)];
    let arguments = [module.vector(parts), module.load(flags)];
    let divisor = module.math(MathFunction::Dot, arguments);
    let divisor = module.math(MathFunction::NonZero, [divisor]);
    module.binary(BinaryOp::Divide, coordinates, divisor)
}
