//! Random well-typed programs, on which the three ways must agree.
//!
//! Every variable holds a multiple of a quarter between -8 and 8, so that floats are exact however they are
//! added up, and a tie is a tie on every way. Red, green and blue sum such values and must be equal.
//! Functions that round go to alpha alone, where nothing depends on them. `main` has an input of zero, which keeps
//! its work from all going to a preshader.

mod expression;
mod flow;
mod statement;
mod types;

use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::ir::{self, Profile, Stage};
use fx_parser::{CompileOptions, bytecode};
use fx_tests::Random;

use crate::{drawn_on, drawn_with, evaluated, one_pixel};
use flow::Steering;
use types::{Type, Variable};

const CASES: u64 = 40;
const ALPHA_TOLERANCE: f32 = 2e-4;

struct Generator {
    random: Random,
    /// Those in scope.
    variables: Vec<Variable>,
    /// The variables of type `Record` that are in scope.
    records: Vec<String>,
    functions: Vec<Function>,
    names: usize,
    /// How deep expressions and statements nest. At 1, most programs fit in ps_2_0.
    depth: usize,
    /// With `None`, branches and loops come as they may, and have no attributes.
    steering: Option<Steering>,
}

impl Generator {
    fn new(random: Random, depth: usize, steering: Option<Steering>) -> Self {
        Self { random, variables: vec![], records: vec![], functions: vec![], names: 0, depth, steering }
    }
}

#[derive(Clone)]
struct Function {
    name: String,
    result: Type,
    /// Each with its `in`, `out` or `inout`.
    parameters: Vec<(&'static str, Type)>,
}

fn load(bytes: &[u8]) -> Result<ir::Effect, String> {
    let compiled = fx_parser::compile(bytes, "random.fx", &CompileOptions::new());
    compiled.map(fx_parser::Compiled::into_effect).map_err(|errors| errors.to_string())
}

/// An effect in which `main` runs in a shader of that profile.
fn effect(program: &str, profile: Profile) -> Result<ir::Effect, String> {
    let (vertex, pixel) = match profile.stage() {
        Stage::Vertex => ("main(position.z)", "value"),
        Stage::Pixel => ("position.z", "main(value.x)"),
    };
    let model = profile.model();
    let text = format!(
        "{program}
        void place(inout float4 position : POSITION, out float4 value : TEXCOORD0) {{ value = {vertex}; }}
        float4 paint(float4 value : TEXCOORD0) : COLOR {{ return {pixel}; }}
        technique {{ pass {{ VertexShader = compile vs_{model}_0 place(); PixelShader = compile ps_{model}_0 paint(); }} }}"
    );
    load(text.as_bytes())
}

/// Our binary of the program, unless it does not fit the profile.
fn binary(program: &str, profile: Profile) -> Result<Option<ir::Effect>, String> {
    let written = write_effect(&effect(program, profile)?, &WriteOptions::new().strict(true));
    match written.map_err(|why| why.to_string()) {
        Ok(written) => load(written.bytes()).map(Some),
        Err(why) if profile.model() == 2 || is_too_large(&why) => Ok(None),
        Err(why) => Err(why),
    }
}

/// Whether the program fits the profile, or how the ways differ.
fn compare(device: &fx_runtime::Device, program: &str, profile: Profile) -> Result<bool, String> {
    let source = effect(program, Profile::Ps3_0)?;
    let expected = evaluated(&source);
    let agree = |how: &str, found: [f32; 4]| {
        let alpha_agrees = (found[3] - expected[3]).abs() <= ALPHA_TOLERANCE * expected[3].abs().max(1.0);
        (found[..3] == expected[..3] && alpha_agrees)
            .then_some(())
            .ok_or_else(|| format!("{how} gives {found:?}, and the evaluator {expected:?}"))
    };
    if profile == Profile::Ps3_0 {
        agree(
            "OpenGL",
            drawn_with(device, source.clone(), &fx_runtime::EffectOptions::new().no_preshaders()),
        )?;
        agree("OpenGL with a preshader", drawn_on(device, source))?;
    }
    let Some(binary) = binary(program, profile)? else { return Ok(false) };
    agree(&profile.to_string(), drawn_on(device, binary)).map(|()| true)
}

fn is_too_large(message: &str) -> bool {
    ["instruction slots", "temporary registers"].iter().any(|limit| message.contains(limit))
}

/// Drops each line or block without which the ways still differ.
fn shrink(device: &fx_runtime::Device, program: &str, profile: Profile) -> String {
    let mut lines: Vec<_> = program.lines().collect();
    for first in (0..lines.len()).rev() {
        let mut depth = 0;
        let block = lines[first..].iter().position(|line| {
            depth += line.matches('{').count() as isize - line.matches('}').count() as isize;
            depth == 0
        });
        let Some(last) = block else { continue };
        let rest = [&lines[..first], &lines[first + last + 1..]].concat();
        if compare(device, &rest.join("\n"), profile).is_err_and(|why| why.contains("and the evaluator")) {
            lines = rest;
        }
    }
    let shrunk = lines.join("\n");
    if let Err(why) = compare(device, &shrunk, profile) { format!("{shrunk}\n// {why}") } else { shrunk }
}

/// The share of the programs that fit each profile. Panics unless all ways agree on all of them.
fn compare_all<const N: usize>(
    programs: impl Iterator<Item = (u64, String)>,
    profiles: [Profile; N],
) -> [f32; N] {
    let device = one_pixel();
    let (mut cases, mut fits, mut failures) = (0_u32, [0_u32; N], Vec::new());
    for (seed, program) in programs {
        cases += 1;
        for (profile, fits) in profiles.into_iter().zip(&mut fits) {
            match compare(&device, &program, profile) {
                Ok(fit) => *fits += u32::from(fit),
                Err(why) => {
                    eprintln!("seed {seed}: {why}\n{}", shrink(&device, &program, profile));
                    failures.push(seed);
                    break;
                }
            }
        }
    }
    println!("of {cases} programs, {fits:?} fit {profiles:?}");
    assert!(failures.is_empty(), "these seeds fail: {failures:?}");
    fits.map(|count| count as f32 / cases as f32)
}

#[test]
fn random_programs_give_one_value_on_every_way() {
    let program = |(seed, random)| (seed, Generator::new(random, 1 + seed as usize % 2, None).program());
    let [model_3, model_2] =
        compare_all(Random::for_seeds(CASES).map(program), [Profile::Ps3_0, Profile::Ps2_0]);
    assert!(model_3 >= 0.75 && model_2 >= 0.125, "too few programs reach bytecode");
}

fn steered_programs() -> impl Iterator<Item = (u64, String)> {
    Random::for_seeds(CASES).map(|(seed, random)| {
        let steering = [Steering::Parameters, Steering::Anything][seed as usize % 2];
        (seed, Generator::new(random, 1, Some(steering)).program())
    })
}

#[test]
fn random_control_flow_gives_one_value_on_every_way() {
    let [pixel, vertex, model_2] =
        compare_all(steered_programs(), [Profile::Ps3_0, Profile::Vs3_0, Profile::Vs2_0]);
    assert!(pixel >= 0.75 && vertex >= 0.75 && model_2 >= 0.25, "too few programs reach bytecode");
}

/// Otherwise the test above would say nothing of these instructions.
#[test]
fn random_control_flow_is_not_all_flattened() {
    for (profile, wanted) in [
        (Profile::Vs2_0, &["if b", "else", "rep i", "[a"][..]),
        (Profile::Vs3_0, &["if b", "if_", "else", "rep i", "break", "[a"]),
        (Profile::Ps3_0, &["if b", "if_", "else", "rep i", "break"]),
    ] {
        let mut missing = wanted.to_vec();
        for (_, program) in steered_programs() {
            for code in binary(&program, profile).unwrap().iter().flat_map(|effect| effect.shaders.as_slice())
            {
                let listing = bytecode::decode(code.shader.bytecode.as_ref().unwrap()).unwrap().to_string();
                missing.retain(|text| !listing.contains(text));
            }
            if missing.is_empty() {
                break;
            }
        }
        assert!(missing.is_empty(), "no {profile} shader has {missing:?}");
    }
}
