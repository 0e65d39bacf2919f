use super::*;
use crate::ir::MathFunction::*;
use crate::ir::*;

fn run(program: &Program, constants: &Constants<'_>) -> Result<Vec<f64>, EvalError> {
    program.validate().unwrap();
    Evaluator::default().run(program, constants, &mut ()).map(<[f64]>::to_vec)
}

fn value(build: impl FnOnce(&mut Module) -> Expr) -> Vec<f64> {
    let mut module = Module::default();
    let result = build(&mut module);
    run(&module.into_program(vec![], Some(result)), &Constants::default()).unwrap()
}

fn math(function: MathFunction, arguments: &[&[f64]]) -> Vec<f64> {
    value(|m| {
        let arguments: Vec<_> = arguments.iter().map(|argument| m.floats(argument)).collect();
        m.math(function, arguments)
    })
}

fn matrix(module: &mut Module, rows: u8, values: &[f64]) -> Expr {
    let shape = Shape::Matrix { rows, columns: values.len() as u8 / rows };
    module.add(ExpressionKind::Constant(Constant::from_slice(values)), Numeric::FLOAT.with_shape(shape))
}

#[test]
fn arithmetic_is_direct3ds() {
    assert_eq!(math(Round, &[&[-2.5, 2.5]]), [-2.0, 3.0]);
    assert_eq!(math(Frac, &[&[-2.25]]), [0.75]);
    assert_eq!(math(Rsqrt, &[&[-4.0, 0.0]]), [0.5, MathFunction::HUGE]);
    assert_eq!(math(Pow, &[&[-2.0, 0.0], &[3.0, 0.0]]), [8.0, 1.0]);
    assert_eq!(math(Log2, &[&[-8.0, 0.0]]), [3.0, -MathFunction::HUGE]);
    assert_eq!(math(Clamp, &[&[0.0], &[2.0], &[1.0]]), [1.0]);
    assert_eq!(math(SmoothStep, &[&[4.0], &[0.0], &[3.0]]), [0.15625]);
    assert_eq!(math(Normalize, &[&[0.0, 0.0]]), [0.0, 0.0]);
    assert_eq!(math(Cross, &[&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0]]), [-3.0, 6.0, -3.0]);
    assert_eq!(math(Lit, &[&[0.25], &[0.5], &[2.0]]), [1.0, 0.25, 0.25, 1.0]);
    assert_eq!(math(Refract, &[&[0.0, -1.0], &[0.0, 1.0], &[0.5]]), [0.0, -1.0]);
    let binary = |op, ty: Numeric, left, right| {
        value(|m| {
            let (left, right) = (m.filled(left, ty), m.filled(right, ty));
            m.binary(op, left, right)
        })[0]
    };
    assert_eq!(binary(BinaryOp::Divide, Numeric::FLOAT, 0.0, 0.0), 0.0);
    assert_eq!(binary(BinaryOp::Divide, Numeric::INT, -7.0, 2.0), -3.0);
    assert_eq!(binary(BinaryOp::Remainder, Numeric::INT, -7.0, 2.0), -1.0);
    assert_eq!(binary(BinaryOp::ShiftRight, Numeric::INT, -8.0, 1.0), -4.0);
}

#[test]
fn a_matrix_is_a_list_of_rows() {
    let with_2x3 = |build: fn(&mut Module, Expr) -> Expr| {
        value(|m| {
            let wide = matrix(m, 2, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
            build(m, wide)
        })
    };
    assert_eq!(with_2x3(|m, wide| m.math(Transpose, [wide])), [1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
    assert_eq!(with_2x3(|m, wide| m.element(wide, 1)), [4.0, 5.0, 6.0]);
    let row_first = with_2x3(|m, wide| {
        let row = m.floats(&[1.0, 10.0]);
        m.math(MatrixProduct, [row, wide])
    });
    assert_eq!(row_first, [41.0, 52.0, 63.0]);
    let column_last = with_2x3(|m, wide| {
        let column = m.floats(&[1.0, 10.0, 100.0]);
        m.math(MatrixProduct, [wide, column])
    });
    assert_eq!(column_last, [321.0, 654.0]);
    let determinant = value(|m| {
        let square = matrix(m, 3, &[2.0, 0.0, 1.0, 1.0, 3.0, 2.0, 1.0, 1.0, 4.0]);
        m.math(Determinant, [square])
    });
    assert_eq!(determinant, [18.0]);
}

#[test]
fn noise_is_bounded_smooth_and_zero_on_the_lattice() {
    for dimensions in 1..=4 {
        let at = |t: f64| noise::noise(&[t, t * 0.7 + 0.3, t * -1.3, t * 0.4][..dimensions]);
        let samples: Vec<_> = (-2000..2000).map(|step| at(f64::from(step) / 100.0)).collect();
        assert!(samples.iter().all(|sample| sample.abs() <= 1.0));
        assert!(samples.iter().any(|&sample| sample > 0.2) && samples.iter().any(|&sample| sample < -0.2));
        assert!(samples.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.06));
        assert_eq!(noise::noise(&[3.0, -2.0, 0.0, 300.0][..dimensions]), 0.0);
    }
}

#[test]
fn uniforms_follow_their_layout_and_count() {
    let mut m = Module::default();
    let registers = Registers { set: RegisterSet::Float, start: 1, count: 2 };
    let ty = Numeric::FLOAT.with_shape(Shape::Matrix { rows: 2, columns: 3 });
    let (_, read) = m.named("m", ty, Space::Uniform { registers, majority: Majority::Column });
    let floats = [[9.0; 4], [1.0, 2.0, 9.0, 9.0], [3.0, 4.0, 9.0, 9.0], [9.0; 4]];
    let result =
        run(&m.into_program(vec![], Some(read)), &Constants { floats: &floats, ..Constants::default() });
    assert_eq!(result.unwrap(), [1.0, 3.0, 0.0, 2.0, 4.0, 0.0]);
}

#[test]
fn loops_jump_and_calls_copy_back() {
    let mut m = Module::default();
    let (pair, pair_value) = m.named("pair", Numeric::floats(2), Space::Local);
    let amount = m.floats(&[1.0, 10.0]);
    let body = vec![m.increase(pair_value, amount)];
    let function = m.define("bump", &[pair], body, None);
    m.functions[function].arguments[0].direction = Direction::InOut;
    let (_, total) = m.named("total", Numeric::FLOAT4, Space::Private);
    let count = m.int(9);
    let body = m.count_to(count, |m, i| {
        let [skip, stop] = [1, 4].map(|at| {
            let at = m.int(at);
            m.binary(BinaryOp::Equal, i, at)
        });
        vec![
            Statement::when(skip, vec![Statement::Continue]),
            Statement::when(stop, vec![Statement::Break]),
            Statement::Call { function, arguments: vec![m.swizzle(total, [3, 1])], result: None },
        ]
    });
    assert_eq!(
        run(&m.into_program(body, Some(total)), &Constants::default()).unwrap(),
        [0.0, 30.0, 0.0, 3.0]
    );
}

#[test]
fn limits_give_errors() {
    let mut m = Module::default();
    let (_, huge) = m.named("huge", Type::array(Numeric::FLOAT4, u32::MAX), Space::Private);
    assert_eq!(
        run(&m.into_program(vec![], Some(huge)), &Constants::default()),
        Err(EvalError::TooMuchMemory)
    );

    let mut m = Module::default();
    let one = m.float(1.0);
    let endless = m.define("endless", &[], vec![Statement::Loop(Box::default())], Some(one));
    let call = m.call(endless, &[]);
    assert_eq!(Folder::default().fold(&m, call), None);
    m.functions[endless].body = vec![Statement::Return(Some(call))];
    assert_eq!(
        Folder::default().run_function(&m, endless, &|_| None),
        Err(EvalError::Recursion("endless".into()))
    );

    let first = m.define("f", &[], vec![], Some(one));
    let deepest = (0..1000).fold(first, |inner, _| {
        let call = m.call(inner, &[]);
        m.define("f", &[], vec![], Some(call))
    });
    assert_eq!(Folder::default().run_function(&m, deepest, &|_| None), Err(EvalError::TooDeep));
}

#[test]
fn only_constants_fold() {
    let mut m = Module::default();
    let (_, two) = m.named("two", Numeric::FLOAT, Space::Constant(Constant::All(2.0)));
    let long_sum = (1..50_000).fold(two, |sum, _| m.binary(BinaryOp::Add, sum, two));
    assert_eq!(Folder::default().fold(&m, long_sum), Some(Constant::All(100_000.0)));

    let (_, speed) = m.named("speed", Numeric::FLOAT, Space::Parameter);
    let product = m.binary(BinaryOp::Multiply, two, speed);
    assert_eq!(Folder::default().fold(&m, product), None);
    let function = m.define("f", &[], vec![], Some(product));
    assert_eq!(Folder::default().run_function(&m, function, &|_| Some(vec![4.0])), Ok(vec![8.0]));
    assert_eq!(
        Folder::default().run_function(&m, function, &|_| None),
        Err(EvalError::UnknownValue("speed".into()))
    );
}

#[test]
fn finding_a_field_of_a_large_struct_counts_as_work() {
    let steps = |fields: usize| {
        let (name, ty) = (Name::from("field"), Type::from(Numeric::FLOAT));
        let field = Member { name, ty, semantic: None, majority: Majority::Column };
        let mut m = Module::default();
        let (_, whole) = m.named("whole", Type::structure(None, vec![field; fields]), Space::Private);
        let (last, one, rounds) = (m.member(whole, fields - 1), m.float(1.0), m.int(100));
        let body = m.count_to(rounds, |m, _| vec![m.increase(last, one)]);
        let (program, mut evaluator) = (m.into_program(body, Some(last)), Evaluator::default());
        assert_eq!(evaluator.run(&program, &Constants::default(), &mut ()).unwrap(), [100.0]);
        evaluator.steps()
    };
    assert!(steps(1000) > 10 * steps(1));
}
