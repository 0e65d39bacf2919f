//! Random well-typed programs, on which the three ways must agree.
//!
//! Every variable holds a multiple of a quarter between -8 and 8, so that floats are exact however they are
//! added up, and a tie is a tie on every way. Red, green and blue sum such values and must be equal.
//! Functions that round go to alpha alone, where nothing depends on them.

mod expression;
mod statement;
mod types;

use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::{CompileOptions, ir};
use fx_tests::Random;

use crate::{drawn_on, evaluated, one_pixel};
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

/// Whether the program fits in that shader model, or how the ways differ.
fn compare(device: &fx_runtime::Device, program: &str, model: u32) -> Result<bool, String> {
    let technique = crate::TECHNIQUE.replace("_3_0", &format!("_{model}_0"));
    let effect = load(format!("{program}{technique}").as_bytes())?;
    let expected = evaluated(&effect);
    let agree = |how: &str, found: [f32; 4]| {
        let alpha_agrees = (found[3] - expected[3]).abs() <= ALPHA_TOLERANCE * expected[3].abs().max(1.0);
        (found[..3] == expected[..3] && alpha_agrees)
            .then_some(())
            .ok_or_else(|| format!("{how} gives {found:?}, and the evaluator {expected:?}"))
    };
    let written = write_effect(&effect, &WriteOptions::new().strict(true));
    if model == 3 {
        agree("OpenGL", drawn_on(device, effect))?;
    }
    match written {
        Ok(written) => agree(&format!("ps_{model}_0"), drawn_on(device, load(written.bytes())?))?,
        Err(error) if model == 2 || is_too_large(&error.to_string()) => return Ok(false),
        Err(error) => return Err(error.to_string()),
    }
    Ok(true)
}

fn is_too_large(message: &str) -> bool {
    ["instruction slots", "temporary registers"].iter().any(|limit| message.contains(limit))
}

/// Drops each line or block without which the ways still differ.
fn shrink(device: &fx_runtime::Device, program: &str, model: u32) -> String {
    let mut lines: Vec<_> = program.lines().collect();
    for first in (0..lines.len()).rev() {
        let mut depth = 0;
        let block = lines[first..].iter().position(|line| {
            depth += line.matches('{').count() as isize - line.matches('}').count() as isize;
            depth == 0
        });
        let Some(last) = block else { continue };
        let rest = [&lines[..first], &lines[first + last + 1..]].concat();
        if compare(device, &rest.join("\n"), model).is_err_and(|why| why.contains("and the evaluator")) {
            lines = rest;
        }
    }
    let shrunk = lines.join("\n");
    if let Err(why) = compare(device, &shrunk, model) { format!("{shrunk}\n// {why}") } else { shrunk }
}

#[test]
fn random_programs_give_one_value_on_every_way() {
    let device = one_pixel();
    let (mut cases, mut fits, mut failures) = (0, [0; 2], Vec::new());
    for (seed, random) in Random::for_seeds(CASES) {
        let depth = 1 + seed as usize % 2;
        let program =
            Generator { random, variables: vec![], records: vec![], functions: vec![], names: 0, depth }
                .program();
        cases += 1;
        for (model, fits) in [3, 2].into_iter().zip(&mut fits) {
            match compare(&device, &program, model) {
                Ok(fit) => *fits += usize::from(fit),
                Err(why) => {
                    eprintln!("seed {seed}: {why}\n{}", shrink(&device, &program, model));
                    failures.push(seed);
                    break;
                }
            }
        }
    }
    println!("of {cases} programs, {} fit in ps_3_0 and {} in ps_2_0", fits[0], fits[1]);
    assert!(failures.is_empty(), "these seeds fail: {failures:?}");
    assert!(fits[0] >= cases * 3 / 4 && fits[1] >= cases / 8, "too few programs reach bytecode");
}
