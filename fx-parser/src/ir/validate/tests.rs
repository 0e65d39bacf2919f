use crate::ir::*;

/// The rule that is broken by an entry with the body that `build` gives.
fn broken(build: impl FnOnce(&mut Module) -> Block) -> &'static str {
    let mut module = Module::default();
    let body = build(&mut module);
    module.into_program(body, None).validate().unwrap_err().rule
}

#[test]
fn operands_and_results_have_exact_types() {
    let mixed = broken(|m| {
        let (left, right) = (m.float(1.0), m.int(1));
        m.binary(BinaryOp::Add, left, right);
        vec![]
    });
    assert_eq!(mixed, "operands have the types that their operation states");
    let past_the_end = broken(|m| {
        let pair = m.floats(&[1.0, 2.0]);
        m.swizzle(pair, [2]);
        vec![]
    });
    assert_eq!(past_the_end, "a swizzle picks one to four components that exist");
    let short = broken(|m| {
        m.add(ExpressionKind::Constant(Constant::from_slice(&[1.0, 2.0])), Numeric::FLOAT4);
        vec![]
    });
    assert_eq!(short, "a constant has a number for each component");
}

#[test]
fn handles_are_in_range() {
    let foreign = Module::default().float(1.0);
    assert_eq!(broken(|_| vec![Statement::when(foreign, vec![])]), "an expression's handle is in range");
    let cycle = broken(|m| {
        m.add(ExpressionKind::Splat(foreign), Numeric::FLOAT4);
        vec![]
    });
    assert_eq!(cycle, "operands come before their expression");
}

#[test]
fn only_places_are_stored_to() {
    let store = |space, pattern: [u8; 2]| {
        broken(|m| {
            let (_, whole) = m.named("v", Numeric::FLOAT4, space);
            vec![Statement::Store { place: m.swizzle(whole, pattern), value: m.floats(&[1.0, 2.0]) }]
        })
    };
    assert_eq!(store(Space::Private, [1, 1]), "a place repeats no component");
    assert_eq!(store(Space::PixelPosition, [0, 1]), "only locals, privates and outputs are stored to");
    assert_eq!(store(Space::Parameter, [0, 1]), "every parameter has registers");
}

#[test]
fn a_local_ends_with_its_block() {
    let escaped = broken(|m| {
        let (variable, flag) = m.named("flag", Numeric::BOOL, Space::Local);
        let inner = vec![Statement::Declare { variable, value: None }, Statement::when(flag, vec![])];
        vec![Statement::when(m.filled(1.0, Numeric::BOOL), inner), Statement::when(flag, vec![])]
    });
    assert_eq!(escaped, "a local is used only in its scope");
}

#[test]
fn jumps_have_somewhere_to_go() {
    assert_eq!(broken(|_| vec![Statement::Break]), "break and continue are in a loop's body");
    let step = vec![Statement::Return(None)];
    assert_eq!(
        broken(|_| vec![Statement::Loop(Box::new(Loop { step, ..Loop::default() }))]),
        "a loop's step does not return"
    );
}

#[test]
fn calls_go_backwards_and_expressions_are_pure() {
    let recursive = broken(|m| {
        let function = m.define("f", &[], vec![], None);
        m.functions[function].body.insert(0, Statement::Call { function, arguments: vec![], result: None });
        vec![]
    });
    assert_eq!(recursive, "a function comes after those that it calls");
    let impure = broken(|m| {
        let yes = m.filled(1.0, Numeric::BOOL);
        let function = m.define("f", &[], vec![Statement::Discard], Some(yes));
        vec![Statement::when(m.call(function, &[]), vec![])]
    });
    assert_eq!(impure, "a call in an expression has no effect");
}
