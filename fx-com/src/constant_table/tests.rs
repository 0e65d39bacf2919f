use std::cell::RefCell;
use std::ffi::CStr;

use fx_parser::binary::{WriteOptions, write_shader};
use fx_parser::ir::{Profile, RegisterSet, ScalarKind};
use fx_parser::{CompileOptions, FunctionCompiler};

use super::code::table_of;
use super::constants::{Constants, Sink};
use super::handle::Handle;
use super::values::{Form, Order, Values};
use crate::com::{Outcome, Status};

type Call = (RegisterSet, u32, Vec<u32>);

impl Sink for RefCell<Vec<Call>> {
    fn write(&self, set: RegisterSet, start: u32, words: &[u32]) -> Outcome {
        self.borrow_mut().push((set, start, words.to_vec()));
        Ok(())
    }
}

fn shader(globals: &str, body: &str) -> Vec<u32> {
    let source = format!("{globals} float4 main(float4 at : POSITION) : POSITION {{ {body} return at; }}");
    let compiler = FunctionCompiler::new(source.as_bytes(), "a.hlsl", &CompileOptions::new()).unwrap();
    let function = compiler.compile_shader("main", Profile::Vs3_0).unwrap().into_function();
    write_shader(&function, &WriteOptions::new()).unwrap().to_words()
}

fn table(globals: &str, body: &str) -> Constants {
    Constants::new(table_of(&shader(globals, body)).unwrap(), true).unwrap()
}

fn handle(address: *const u8) -> Handle<'static> {
    // SAFETY: a handle is a pointer, and these are null, names or handles.
    unsafe { std::mem::transmute(address) }
}

fn named(name: &'static CStr) -> Handle<'static> {
    handle(name.as_ptr().cast())
}

/// What goes to the device for values that count up from 1.
fn set(table: &Constants, constant: Handle, form: Form, count: u32) -> Outcome<Vec<Call>> {
    let (numbers, calls): (Vec<_>, _) = ((1..=512).map(|number| number as f32).collect(), RefCell::default());
    // SAFETY: there are numbers enough.
    table.set(&calls, constant, &unsafe { Values::new(form, numbers.as_ptr().cast(), count) }?)?;
    Ok(calls.into_inner())
}

fn floats(start: u32, numbers: &[u8]) -> Call {
    (RegisterSet::Float, start, numbers.iter().map(|&number| f32::from(number).to_bits()).collect())
}

const FLOATS: Form = Form::Numbers(ScalarKind::Float);

#[test]
fn a_matrix_fills_only_the_registers_that_it_has() {
    let table = table("float3x4 Turn : register(c5);", "at.xy = mul(at.xyz, Turn).xy;");
    let matrix = |order| set(&table, named(c"Turn"), Form::Matrices(order), 1).unwrap();
    assert_eq!(matrix(Order::Plain), [floats(5, &[1, 5, 9, 0, 2, 6, 10, 0])]);
    assert_eq!(matrix(Order::Transposed), [floats(5, &[1, 2, 3, 0, 5, 6, 7, 0])]);
    assert_eq!(set(&table, named(c"Turn"), FLOATS, 11).unwrap(), []);
}

#[test]
fn a_long_array_goes_in_few_calls_and_as_far_as_its_values() {
    let table = table("float2 Steps[100] : register(c1);", "at.xy += Steps[at.w];");
    let calls = set(&table, named(c"Steps"), FLOATS, 141).unwrap();
    assert_eq!(Vec::from_iter(calls.iter().map(|call| (call.1, call.2.len() / 4))), [(1, 64), (65, 6)]);
    assert_eq!(set(&table, named(c"Steps[7]"), Form::Vectors, 9).unwrap(), [floats(8, &[1, 2, 0, 0])]);
}

#[test]
fn paths_lead_to_members_and_elements() {
    let globals = "struct Lamp { float gain; float3 at[2]; }; Lamp Lamps[2] : register(c10);";
    let table = table(globals, "at.xyz += Lamps[1].at[1];");
    assert_eq!(set(&table, named(c"Lamps[1].at[1]"), FLOATS, 3).unwrap(), [floats(15, &[1, 2, 3, 0])]);
    let gain = table.by_index(handle(table.by_element(named(c"Lamps"), 1)), 0);
    assert_eq!(set(&table, handle(gain), FLOATS, 3).unwrap(), [floats(13, &[1, 0, 0, 0])]);
    for path in [c"", c"Lamp", c"Lamps.", c"Lamps[2]", c"Lamps[", c"Lamps[0]gain", c"Lamps[0].gain.x"] {
        assert_eq!(
            set(&table, named(path), FLOATS, 9).unwrap_err().status(),
            Status::INVALID_CALL,
            "{path:?}"
        );
    }
}

#[test]
fn a_constant_in_two_sets_is_one_constant() {
    let table = table("int Rounds;", "[loop] for (int i = 0; i < Rounds; i++) at = sin(at); at *= Rounds;");
    assert!(table.by_index(handle(std::ptr::null()), 1).is_null());
    let calls = set(&table, named(c"Rounds"), FLOATS, 1).unwrap();
    assert_eq!(calls, [(RegisterSet::Int, 0, vec![1, 0, 1, 0]), floats(0, &[1, 0, 0, 0])]);
}

#[test]
fn a_handle_serves_only_its_own_table() {
    let make = || table("float Gain;", "at *= Gain;");
    let stale = make().by_index(handle(std::ptr::null()), 0);
    for constant in [stale, std::ptr::null()] {
        assert_eq!(set(&make(), handle(constant), FLOATS, 1).unwrap_err().status(), Status::INVALID_CALL);
    }
}

#[test]
fn a_damaged_table_is_refused_or_harmless() {
    let words = shader(
        "struct Lamp { float2x2 turn; int at[2]; }; Lamp Lamps[2] = (Lamp[2])1;",
        "at *= Lamps[1].at[1];",
    );
    let body = table_of(&words).unwrap();
    for at in 0..body.len() {
        for damage in [0, 1, 5, 28, 0x0005_0005, 0x0001_FFFF, u32::MAX] {
            let mut body = body.to_vec();
            body[at] = damage;
            if let Ok(table) = Constants::new(&body, true) {
                table.set_defaults(&RefCell::default()).unwrap();
                _ = set(&table, named(c"Lamps"), FLOATS, 512);
            }
        }
    }
}
