use super::*;
use crate::back::eval::{Constants, Evaluator, Host, TextureRead};
use crate::ir::*;

const COLOR: Semantic = Semantic::new(Usage::Color, 0);
const SAMPLER: Type = Type::Object(Object::Sampler(None));
const C: RegisterFile = RegisterFile::Constant(RegisterSet::Float);

impl Unit {
    fn parameter(&mut self, name: &str, ty: impl Into<Type>, reserved: &[(RegisterFile, u32)]) -> Expr {
        let (variable, read) = self.module.named(name, ty, Space::Parameter);
        let reservations =
            reserved.iter().map(|&(file, start)| Reservation { scope: ReservationScope::All, file, start });
        self.parameters.push(UnitParameter {
            variable,
            majority: Majority::Column,
            reservations: reservations.collect(),
        });
        read
    }

    fn read(&mut self, sampler: Expr, dimension: SamplerDimension) -> Expr {
        let coordinates = self.module.filled(0.5, Numeric::FLOAT4);
        let (dimension, level) = (Some(dimension), Level::Automatic);
        self.module.sample(Sample { sampler, texture: None, dimension, coordinates, projected: false, level })
    }

    /// Links an entry that runs `body`, then gives the sum of `terms` as its colour.
    fn link(&mut self, profile: Profile, mut body: Block, terms: &[Expr]) -> Result<Shader, LinkError> {
        let m = &mut self.module;
        let value = terms.iter().copied().reduce(|sum, term| m.binary(BinaryOp::Add, sum, term)).unwrap();
        body.push(Statement::Store {
            place: m.named("color", Numeric::FLOAT4, Space::Output(COLOR)).1,
            value,
        });
        let entry = m.define("main", &[], body, None);
        link_shader(self, entry, profile, "main".into(), |_| {})
    }

    fn pixel_shader(&mut self, body: Block, terms: &[Expr]) -> Shader {
        self.link(Profile::Ps3_0, body, terms).unwrap()
    }

    fn refusal(&mut self, terms: &[Expr]) -> LinkErrorCause {
        self.link(Profile::Ps3_0, vec![], terms).unwrap_err().cause
    }
}

/// The red that a shader gives, where the texture in register n is 10 to the power n.
fn red(shader: &Shader, floats: &[[f32; 4]]) -> f32 {
    struct Pixel(f32);
    impl Host for Pixel {
        fn sample(&mut self, read: &TextureRead) -> [f32; 4] {
            [10u32.pow(read.slot.into()) as f32; 4]
        }
        fn output(&mut self, _: Semantic, value: [f32; 4]) {
            self.0 = value[0];
        }
    }
    let mut pixel = Pixel(f32::NAN);
    Evaluator::default()
        .run(&shader.program, &Constants { floats, ..Constants::default() }, &mut pixel)
        .unwrap();
    pixel.0
}

fn registers(shader: &Shader) -> Vec<(&str, u32, u32)> {
    shader
        .program
        .constants
        .iter()
        .map(|entry| (&*entry.name, entry.registers.start, entry.registers.count))
        .collect()
}

fn slots(shader: &Shader) -> Vec<(&str, u8)> {
    shader.samplers.iter().map(|entry| (&*entry.name, entry.slot)).collect()
}

fn variables(shader: &Shader) -> Vec<&str> {
    let mut names: Vec<_> =
        shader.program.module.variables.as_slice().iter().map(|variable| &*variable.name).collect();
    names.sort_unstable();
    names
}

#[test]
fn reservations_come_first_and_arrays_are_trimmed() {
    let mut unit = Unit::default();
    let [long, short] =
        ["long", "short"].map(|name| unit.parameter(name, Type::array(Numeric::FLOAT4, 8), &[]));
    unit.parameter("unused", Type::array(Numeric::FLOAT, 2), &[(C, 2)]);
    let placed = unit.parameter("placed", Numeric::FLOAT4, &[(C, 9)]);
    let pixel_only = Reservation { scope: ReservationScope::Stage(Stage::Pixel), file: C, start: 5 };
    unit.parameters[3].reservations.push(pixel_only);
    let terms = [unit.module.element(long, 2), unit.module.element(short, 1), placed];
    assert_eq!(
        registers(&unit.pixel_shader(vec![], &terms)),
        [("long", 6, 3), ("short", 0, 2), ("placed", 5, 1)]
    );
    let vertex = unit.link(Profile::Vs2_0, vec![], &terms).unwrap();
    assert_eq!(registers(&vertex), [("long", 4, 3), ("short", 0, 2), ("placed", 9, 1)]);
}

#[test]
fn reserved_neighbours_are_never_overwritten() {
    let mut unit = Unit::default();
    let ty = Numeric::FLOAT.with_shape(Shape::Matrix { rows: 4, columns: 4 });
    let world = unit.parameter("world", ty, &[(C, 0)]);
    let [tint, twin] = ["tint", "twin"].map(|name| unit.parameter(name, Numeric::FLOAT4, &[(C, 3)]));
    let row = unit.module.element(world, 0);
    assert_eq!(registers(&unit.pixel_shader(vec![], &[row, tint])), [("world", 0, 3), ("tint", 3, 1)]);
    assert_eq!(unit.refusal(&[tint, twin]), LinkErrorCause::Overlap("tint".into(), "twin".into()));
    let beyond = unit.parameter("beyond", Numeric::FLOAT4, &[(C, 224)]);
    assert_eq!(
        unit.refusal(&[beyond]).to_string(),
        "'beyond' does not fit in the shader's 224 float registers"
    );
}

#[test]
fn functions_are_copied_once_for_each_sampler() {
    let mut unit = Unit::default();
    let [first, _, second] = ["first", "unused", "second"].map(|name| unit.parameter(name, SAMPLER, &[]));
    let placed = unit.parameter("placed", SAMPLER, &[(RegisterFile::Sampler, 1)]);
    let (argument, sampler) = unit.module.named("s", SAMPLER, Space::Local);
    let read = unit.read(sampler, SamplerDimension::D1);
    let fetch = unit.module.define("fetch", &[argument], vec![], Some(read));
    let calls = [second, first, second, placed].map(|sampler| unit.module.call(fetch, &[sampler]));
    let shader = unit.pixel_shader(vec![], &calls);
    assert_eq!(slots(&shader), [("first", 0), ("placed", 1), ("second", 2)]);
    assert_eq!(shader.samplers[0].dimension, Some(SamplerDimension::D1));
    assert_eq!((shader.program.module.functions.len(), red(&shader, &[])), (4, 211.0));

    let cube = unit.read(first, SamplerDimension::Cube);
    assert_eq!(unit.refusal(&[calls[1], cube]), LinkErrorCause::MixedDimensions("first".into()));
    assert_eq!(
        unit.link(Profile::Vs3_0, vec![], &calls),
        Err(LinkErrorCause::VertexSampleNeedsLevel.at(read))
    );
}

#[test]
fn a_sampler_chosen_at_run_time_passes_through_locals_and_calls() {
    let mut unit = Unit::default();
    let array = unit.parameter("array", Type::array(SAMPLER, 3), &[]);
    let which = unit.parameter("which", Numeric::INT, &[]);
    let (argument, sampler) = unit.module.named("s", SAMPLER, Space::Local);
    let read = unit.read(sampler, SamplerDimension::D2);
    let m = &mut unit.module;
    let fetch = m.define("fetch", &[argument], vec![], Some(read));
    let (variable, local) = m.named("local", SAMPLER, Space::Local);
    let one = m.int(1);
    let body =
        vec![Statement::Declare { variable, value: Some(m.index(array, which)) }, m.increase(which, one)];
    let call = m.call(fetch, &[local]);
    let shader = unit.pixel_shader(body, &[call]);
    assert_eq!([0.0, 1.0, 2.0].map(|which| red(&shader, &[[which; 4]])), [1.0, 10.0, 100.0]);
}

#[test]
fn a_static_sampler_holds_what_was_last_stored() {
    let mut unit = Unit::default();
    let [first, second] = ["first", "second"].map(|name| unit.parameter(name, SAMPLER, &[]));
    let flag = unit.parameter("flag", Numeric::BOOL, &[]);
    let (variable, current) = unit.module.named("current", SAMPLER, Space::Private);
    unit.initializers.push((variable, vec![Statement::Store { place: current, value: first }]));
    let read = unit.read(current, SamplerDimension::D2);
    let m = &mut unit.module;
    let fetch = m.define("fetch", &[], vec![], Some(read));
    let function = m.define("switch", &[], vec![Statement::Store { place: current, value: second }], None);
    let switch = Statement::Call { function, arguments: vec![], result: None };
    let (variable, before) = m.named("before", Numeric::FLOAT4, Space::Local);
    let call = m.call(fetch, &[]);
    let body = vec![Statement::Declare { variable, value: Some(call) }, switch.clone()];
    assert_eq!(red(&unit.pixel_shader(body, &[before, call]), &[]), 11.0);
    let error = unit.link(Profile::Ps3_0, vec![Statement::when(flag, vec![switch])], &[call]).unwrap_err();
    assert_eq!(error.cause, LinkErrorCause::UnresolvedObject("switch".into()));
}

#[test]
fn a_uniform_constant_drops_a_loop_that_never_runs() {
    let mut unit = Unit::default();
    let light = unit.parameter("light", Numeric::FLOAT4, &[]);
    let m = &mut unit.module;
    let (argument, count) = m.named("count", Numeric::INT, Space::Local);
    let (variable, total) = m.named("total", Numeric::FLOAT4, Space::Local);
    let mut body = vec![Statement::Declare { variable, value: None }];
    body.extend(m.count_to(count, |m, _| vec![m.increase(total, light)]));
    let shade = m.define("shade", &[argument], body, Some(total));
    let [unlit, lit] = [0, 3].map(|count| {
        let count = m.int(count);
        m.call(shade, &[count])
    });
    unit.uniform_arguments.insert(argument);
    assert_eq!(variables(&unit.pixel_shader(vec![], &[unlit])), ["color", "total"]);
    assert_eq!(red(&unit.pixel_shader(vec![], &[unlit, lit]), &[[2.0; 4]]), 6.0);
}

#[test]
fn inputs_that_only_fill_unread_fields_are_dropped() {
    let mut unit = Unit::default();
    let m = &mut unit.module;
    let names = ["position", "normal"];
    let members = names.map(|name| Member {
        name: name.into(),
        ty: Numeric::FLOAT4.into(),
        semantic: None,
        majority: Majority::Column,
    });
    let ty = Type::Struct(StructType { name: None, members: members.into() }.into());
    let inputs = names.map(|name| {
        let semantic = Semantic::from_name(name).unwrap();
        m.named(name, Numeric::FLOAT4, Space::Input { semantic, centroid: false }).1
    });
    let (argument, vertex) = m.named("vertex", ty.clone(), Space::Local);
    let normal = m.member(vertex, 1);
    let function = m.define("shade", &[argument], vec![], Some(normal));
    let all = m.add(ExpressionKind::Compose(inputs.into()), ty);
    let call = m.call(function, &[all]);
    assert_eq!(variables(&unit.pixel_shader(vec![], &[call])), ["color", "normal", "vertex"]);
}

#[test]
fn needed_initialisers_run_in_order_and_stored_parameters_are_copied() {
    let mut unit = Unit::default();
    let base = unit.parameter("base", Numeric::FLOAT4, &[]);
    let mut last = base;
    let [_, quadruple, _] = ["double", "quadruple", "unused"].map(|name| {
        let value = unit.module.binary(BinaryOp::Add, last, last);
        let (variable, place) = unit.module.named(name, Numeric::FLOAT4, Space::Private);
        unit.initializers.push((variable, vec![Statement::Store { place, value }]));
        last = place;
        place
    });
    let body = vec![unit.module.increase(base, quadruple)];
    let shader = unit.pixel_shader(body, &[base]);
    assert_eq!(variables(&shader), ["base", "base", "color", "double", "quadruple"]);
    assert_eq!(red(&shader, &[[3.0; 4]]), 15.0);
}

#[test]
fn what_cannot_run_is_refused() {
    let mut unit = Unit::default();
    let point = unit.parameter("point", Numeric::FLOAT4, &[]);
    let m = &mut unit.module;
    let noise = m.math(MathFunction::Noise, [point]);
    let noise = m.splat(noise, Shape::Vector(4));
    let function = m.define("f", &[], vec![], Some(noise));
    let call = m.call(function, &[]);
    assert_eq!(link_expression(&unit, function).unwrap().constants.len(), 1);
    assert!(unit.link(Profile::Vs3_0, Vec::new(), &[call]).is_ok());
    let error = unit.link(Profile::Vs3_0, vec![Statement::Discard], &[point]).unwrap_err();
    assert_eq!(error.cause, LinkErrorCause::OnlyInPixelShader("discarding"));
    unit.module.functions[function].body = vec![Statement::Return(Some(call))];
    assert_eq!(unit.refusal(&[call]), LinkErrorCause::Recursion("f".into()));
    unit.module.functions[function].body.clear();
    assert_eq!(unit.refusal(&[call]), LinkErrorCause::MissingBody("f".into()));
}

#[test]
fn deep_and_explosive_code_meets_a_limit() {
    let mut unit = Unit::default();
    let color = unit.parameter("color", Numeric::FLOAT4, &[]);
    assert_eq!(red(&unit.pixel_shader(vec![], &vec![color; 20_000]), &[[1.0; 4]]), 20_000.0);
    let m = &mut unit.module;
    let deep = (0..1000).fold(color, |inner, _| {
        let function = m.define("f", &[], vec![], Some(inner));
        m.call(function, &[])
    });
    assert_eq!(unit.refusal(&[deep]), LinkErrorCause::TooDeep);

    let sampler = unit.parameter("sampler", SAMPLER, &[]);
    let flag = unit.parameter("flag", Numeric::BOOL, &[]);
    let doubled = (0..64).fold(sampler, |inner, _| unit.module.select(flag, inner, inner));
    let read = unit.read(doubled, SamplerDimension::D2);
    assert_eq!(unit.refusal(&[read]), LinkErrorCause::TooLarge);
}

/// The pixel shader `main` of a source.
fn compiled(source: &str) -> Shader {
    let source = format!("{source} technique {{ pass {{ PixelShader = compile ps_3_0 main(); }} }}");
    let effect = crate::compile(source.as_bytes(), "test.fx", &crate::CompileOptions::new()).unwrap();
    Shader::clone(&effect.effect().shaders.as_slice()[0].shader)
}

#[test]
fn an_unread_static_s_initialiser_still_changes_other_globals() {
    let helpers = "
        static float count = 0; float given;
        float next() { return ++count; }
        float twice() { next(); return next(); }
        float fill(out float x) { x = 7; return 0; }";
    for (statics, result, expected) in [
        ("static float a = next(), b = next();", "b", 2.0),
        ("static float a = twice(), b = twice();", "count", 4.0),
        ("static float a = count += 5;", "count", 5.0),
        ("static float a = fill(count);", "count", 7.0),
        ("static float a = given++;", "given", 4.0),
        ("static float a = 1, b = a++, c = count = a;", "count", 2.0),
    ] {
        let shader = compiled(&format!("{helpers} {statics} float4 main() : COLOR {{ return {result}; }}"));
        assert_eq!(red(&shader, &[[3.0; 4]]), expected, "{statics}");
    }
    let apart =
        compiled(&format!("{helpers} static float a = next(); float4 main() : COLOR {{ return 1; }}"));
    assert!(!variables(&apart).contains(&"count"));
}
