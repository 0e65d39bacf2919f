//! Runs two compiled shaders on the evaluator. Each gets the same random values by name, through its own table.

use std::collections::BTreeMap;

use fx_parser::eval::{Constants, Evaluator, Host, TextureLevel, TextureRead};
use fx_parser::ir::{RegisterSet, SamplerDimension, ScalarKind, Semantic, Shader, Usage};
use fx_tests::Random;

use super::words;

const RUNS: u32 = 32;
const TOLERANCE: f32 = 1e-3;

/// The outputs, or `None` for a pixel that is dropped.
type Outcome = Option<BTreeMap<Semantic, [f32; 4]>>;

struct Run<'a> {
    shader: &'a Shader,
    seed: u32,
    outcome: Outcome,
}

impl Run<'_> {
    fn random(&self, name: &str) -> Random {
        Random::named(&format!("{} {name}", self.seed))
    }

    /// Half of the runs keep to 0..1, where colours and coordinates mostly lie.
    fn float(&self, random: &mut Random) -> f32 {
        if self.seed.is_multiple_of(2) { random.between(0.0, 1.0) } else { random.between(-2.0, 2.0) }
    }

    fn finish(mut self) -> Result<Outcome, String> {
        let (mut floats, mut ints, mut bools) = ([[0.0; 4]; 256], [[0, 0, 1, 0]; 16], [false; 16]);
        for entry in &self.shader.program.constants {
            let (mut random, registers) = (self.random(&entry.name), entry.registers);
            for lane in entry.ty.lanes(entry.majority, registers.set) {
                let number = match lane.kind {
                    ScalarKind::Float => self.float(&mut random),
                    ScalarKind::Int => random.below(6) as f32,
                    ScalarKind::Bool => random.below(2) as f32,
                };
                let (register, component) =
                    ((registers.start + lane.register) as usize, usize::from(lane.component));
                match registers.set {
                    _ if lane.register >= registers.count => {}
                    RegisterSet::Float => floats[register][component] = number,
                    RegisterSet::Int => ints[register][component] = number as i32,
                    RegisterSet::Bool => bools[register] = number != 0.0,
                }
            }
        }
        let (program, constants) =
            (&self.shader.program, Constants { floats: &floats, ints: &ints, bools: &bools });
        Evaluator::default().run(program, &constants, &mut self).map_err(|why| why.to_string())?;
        Ok(self.outcome)
    }
}

impl Host for Run<'_> {
    fn input(&mut self, semantic: Semantic) -> [f32; 4] {
        let mut random = self.random(&semantic.to_string());
        [(); 4].map(|()| {
            if semantic.usage == Usage::BlendIndices {
                random.below(4) as f32
            } else {
                self.float(&mut random)
            }
        })
    }

    fn pixel_position(&mut self) -> [f32; 4] {
        let mut random = self.random("VPOS");
        [random.below(64) as f32, random.below(64) as f32, 0.0, 0.0]
    }

    fn is_clockwise(&mut self) -> bool {
        self.random("VFACE").one_in(2)
    }

    /// A smooth wave over all that the read is given. A 1D texture is one row high, so its y does not count.
    fn sample(&mut self, read: &TextureRead) -> [f32; 4] {
        let entry =
            self.shader.samplers.iter().find(|entry| entry.slot == read.slot).expect("a listed sampler");
        let axes = match entry.dimension {
            Some(SamplerDimension::D1) => 1,
            Some(SamplerDimension::D3 | SamplerDimension::Cube) => 3,
            _ => 2,
        };
        let level = match read.level {
            TextureLevel::Bias(bias) => vec![bias],
            TextureLevel::Exact(level) => vec![level, 1.0],
            TextureLevel::Gradient { x, y } => [&x[..axes], &y[..axes]].concat(),
            _ => vec![],
        };
        let mut random = self.random(&format!("{} {} {:?}", entry.name, entry.element, entry.texture));
        [(); 4].map(|()| {
            let given = [&[1.0], &read.coordinates[..axes], &level].concat();
            0.5 + 0.5 * given.iter().map(|number| number * random.between(-3.0, 3.0)).sum::<f32>().sin()
        })
    }

    fn output(&mut self, semantic: Semantic, value: [f32; 4]) {
        self.outcome.iter_mut().for_each(|outputs| _ = outputs.insert(semantic, value));
    }

    fn discard(&mut self) {
        self.outcome = None;
    }
}

pub fn compare(ours: &[u8], theirs: &[u8]) -> Result<(), String> {
    let [ours, theirs] =
        [ours, theirs].map(|code| Shader::from_bytecode(&words(code)).map_err(|why| why.to_string()));
    let (ours, theirs) = (ours?, theirs?);
    for seed in 0..RUNS {
        let [found, expected] =
            [&ours, &theirs].map(|shader| Run { shader, seed, outcome: Some(BTreeMap::new()) }.finish());
        match (found?, expected?) {
            (None, None) => {}
            (Some(found), Some(expected)) if found.keys().eq(expected.keys()) => {
                let mut pairs = found.iter().zip(expected.values());
                if let Some(((semantic, found), expected)) =
                    pairs.find(|((_, found), expected)| !agree(found, expected))
                {
                    return Err(format!(
                        "with seed {seed}, {semantic} is {found:?}, and Microsoft's {expected:?}"
                    ));
                }
            }
            (found, expected) => {
                return Err(format!("with seed {seed} it gives {found:?}, and Microsoft's {expected:?}"));
            }
        }
    }
    Ok(())
}

fn agree(found: &[f32; 4], expected: &[f32; 4]) -> bool {
    found.iter().zip(expected).all(|(a, b)| a == b || (a - b).abs() <= TOLERANCE * b.abs().max(1.0))
}
