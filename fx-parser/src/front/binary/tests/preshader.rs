use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::build::{Entry, bytes, comment, instruction, pixel_shader, preshader};
use crate::back::eval::{Constants, Evaluator};
use crate::binary::preshader::Preshader;
use crate::binary::preshader_listing;
use crate::binary::read::Budget;
use crate::ir::{Program, RegisterSet};

const INF: f64 = f64::INFINITY;
const NAN: f64 = f64::NAN;

fn read(words: &[u32]) -> Preshader {
    let code = bytes(words);
    Preshader::read(&code, &Budget::new(&code)).unwrap()
}

fn run(program: &Program, floats: &[[f32; 4]]) -> Vec<f64> {
    program.validate().unwrap();
    Evaluator::default()
        .run(program, &Constants { floats, ..Constants::default() }, &mut ())
        .unwrap()
        .to_vec()
}

/// Runs one instruction on literals.
#[track_caller]
fn check(opcode: u32, sources: &[&[f64]], expected: &[f64]) {
    let width = sources[0].len() as u32;
    let mut operands: Vec<_> = (0..sources.len() as u32).map(|position| [0, 1, position * width]).collect();
    operands.push([0, 4, 0]);
    let code = instruction(opcode, width, &Vec::from_iter(operands.iter().map(|each| &each[..])));
    let found = run(&read(&preshader(&[], &sources.concat(), &[code])).lift_expression(1), &[]);
    let narrow = |values: &[f64]| format!("{:?}", Vec::from_iter(values.iter().map(|&value| value as f32)));
    assert_eq!(narrow(&found), narrow(expected));
}

#[test]
fn reciprocals_fractions_and_comparisons() {
    check(0x100, &[&[1e-40, 2.0, 3.0, 4.0, 5.0]], &[1e-40, 2.0, 3.0, 4.0, 5.0]);
    check(0x101, &[&[0.0, -2.0]], &[-0.0, 2.0]);
    check(0x103, &[&[0.0, -0.0, 4.0]], &[INF, -INF, 0.25]);
    check(0x107, &[&[0.0, -0.0, -4.0]], &[INF, INF, 0.5]);
    check(0x104, &[&[-2.2]], &[0.8]);
    let (left, right) = (&[1.0, 2.0, 3.0][..], &[2.0; 3][..]);
    check(0x200, &[left, right], &[1.0, 2.0, 2.0]);
    check(0x201, &[left, right], &[2.0, 2.0, 3.0]);
    check(0x202, &[left, right], &[1.0, 0.0, 0.0]);
    check(0x203, &[left, right], &[0.0, 1.0, 1.0]);
    check(0x500, &[left, right], &[12.0]);
    check(0xA04, &[left, right], &[3.0; 3]);
    check(0x70E, &[&[1.0], &[2.0], &[3.0], &[4.0], &[5.0], &[6.0]], &[32.0]);
}

#[test]
fn intermediates_exceed_single_precision() {
    let first = instruction(0x204, 1, &[&[0, 1, 0], &[0, 1, 1], &[0, 7, 5]]);
    let second = instruction(0x204, 1, &[&[0, 7, 5], &[0, 1, 2], &[0, 4, 0]]);
    let found = run(&read(&preshader(&[], &[-2.2, -3e-12, 2.2], &[first, second])).lift_expression(1), &[]);
    assert!((found[0] + 3e-12).abs() < 1e-15);
}

#[test]
fn transcendentals_and_choices() {
    check(0x105, &[&[3.0]], &[8.0]);
    check(0x106, &[&[-8.0, 0.0]], &[3.0, 0.0]);
    check(0x108, &[&[FRAC_PI_2]], &[1.0]);
    check(0x109, &[&[PI]], &[-1.0]);
    check(0x10A, &[&[1.0, 2.0]], &[FRAC_PI_2, NAN]);
    check(0x10B, &[&[-1.0, -2.0]], &[PI, NAN]);
    check(0x10C, &[&[1.0]], &[FRAC_PI_4]);
    check(0x205, &[&[0.0, 2.0], &[INF, 3.0]], &[NAN, 6.0]);
    check(0x206, &[&[0.0, -0.0], &[-0.0, -0.0]], &[PI, -PI]);
    check(0x208, &[&[6.0], &[3.0]], &[0.0]);
    check(0x300, &[&[-0.0, -1.0, NAN], &[1.0; 3], &[2.0; 3]], &[1.0, 2.0, 2.0]);
    check(0x301, &[&[0.0, -1.0], &[1.0; 2], &[2.0; 2]], &[2.0, 1.0]);
    check(0x502, &[&[1.0, 2.0]], &[0.0]);
}

#[test]
fn indices_wrap() {
    let inputs: [Entry<'_>; 2] =
        [("index", [2, 0, 1], [0, 3, 1, 1, 1]), ("list", [2, 2, 9], [1, 3, 1, 4, 9])];
    let code = [
        instruction(0x100, 1, &[&[1, 2, 0, 2, 9], &[0, 4, 0]]),
        instruction(0x100, 1, &[&[1, 2, 0, 1, 0], &[0, 4, 1]]),
    ];
    let literals = Vec::from_iter((0..68).map(|offset| f64::from(offset / 4)));
    let program = read(&preshader(&inputs, &literals, &code)).lift_expression(2);
    let mut floats = Vec::from_iter((0..16_u8).map(|register| [f32::from(register); 4]));
    // 2^30 leaves 13 when divided by 17.
    for (index, expected) in [(3.0, [5.0, 3.0]), (9.0, [0.0, 9.0]), (18.0, [4.0, 1.0]), (-1.0, [0.0, 12.0])] {
        floats[0][0] = index;
        assert_eq!(run(&program, &floats), expected, "at {index}");
    }
}

#[test]
fn outputs_go_to_all_three_register_sets() {
    let code = [[0, 4, 14], [0, 6, 4], [0, 5, 8]].map(|to| instruction(0x100, 3, &[&[0, 1, 0], &to]));
    let words = preshader(&[], &[1.75, 2.0, 3.0], &code);
    let (program, outputs) = read(&words).lift_registers();
    let outputs: Vec<_> = outputs.iter().map(|run| (run.set, run.start, run.count)).collect();
    assert_eq!(outputs, [(RegisterSet::Float, 3, 2), (RegisterSet::Int, 1, 1), (RegisterSet::Bool, 2, 1)]);
    assert_eq!(run(&program, &[]), [0., 0., 1.75, 2., 3., 0., 0., 0., 2., 2., 3., 0., 1.75]);
    let listing = preshader_listing(&pixel_shader(&comment(b"PRES", &words))).unwrap().unwrap();
    assert_eq!(listing.lines().nth(2), Some("mov oi1.xyz, (1.75, 2, 3)"));
}
