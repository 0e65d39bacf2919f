//! What HLSL means. Each case runs on the CPU evaluator, on OpenGL, and on OpenGL through our own
//! bytecode, those two with and without a preshader. All must give its value.

mod binaries;
mod conversions;
mod effects;
mod errors;
mod expressions;
mod intrinsics;
mod objects;
mod pragmas;
mod random;
mod statements;
mod warnings;

use fx_parser::CompileOptions;
use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::eval::{Constants, Evaluator, Host};
use fx_parser::ir::{self, Semantic};
use fx_runtime::{BeginFlags, Device, EffectOptions, Format, Fvf, PresentParameters, PrimitiveType};

/// `one` is a parameter, so that a case can keep the compiler from folding it.
const PRELUDE: &str = "float one = 1;\n";
const TECHNIQUE: &str = "
    float4 cover(float4 position : POSITION) : POSITION { return position; }
    technique { pass { VertexShader = compile vs_3_0 cover(); PixelShader = compile ps_3_0 main(); } }";

fn compile(source: &str) -> Result<ir::Effect, fx_parser::Diagnostics> {
    let source = format!("{PRELUDE}{source}{TECHNIQUE}");
    fx_parser::compile(source.as_bytes(), "case.fx", &CompileOptions::new())
        .map(fx_parser::Compiled::into_effect)
}

fn with_main(declarations: &str, body: &str) -> String {
    format!("{declarations}\nfloat4 main() : COLOR {{ {body} }}")
}

#[track_caller]
fn check(body: &str, expected: [f32; 4]) {
    check_with("", body, expected);
}

#[track_caller]
fn check_with(declarations: &str, body: &str, expected: [f32; 4]) {
    let effect = compile(&with_main(declarations, body)).unwrap_or_else(|errors| panic!("{errors}"));
    let [plain, with_preshader] = [false, true].map(|preshaders| {
        let written = write_effect(&effect, &WriteOptions::new().preshaders(preshaders));
        let written = written.unwrap_or_else(|error| panic!("{error}, for: {body}"));
        fx_parser::compile(written.bytes(), "case.fxb", &CompileOptions::new()).unwrap().into_effect()
    });
    let device = one_pixel();
    for (how, found) in [
        ("the evaluator", evaluated(&effect)),
        ("OpenGL", drawn_with(&device, effect.clone(), &EffectOptions::new().no_preshaders())),
        ("a preshader", drawn_on(&device, effect)),
        ("bytecode", drawn_on(&device, plain)),
        ("a compiled preshader", drawn_on(&device, with_preshader)),
    ] {
        let agrees = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-4 * b.abs().max(1.0));
        assert!(agrees, "{how} gives {found:?}, not {expected:?}, for: {body}");
    }
}

fn evaluated(effect: &ir::Effect) -> [f32; 4] {
    struct Color([f32; 4]);
    impl Host for Color {
        fn output(&mut self, _: Semantic, value: [f32; 4]) {
            self.0 = value;
        }
    }
    let program = &effect.shaders.as_slice().last().unwrap().shader.program;
    let mut floats = [[0.0; 4]; 224];
    for entry in &program.constants {
        let parameter = effect.parameters.as_slice().iter().find(|each| each.name == entry.name).unwrap();
        for (lane, &bits) in
            entry.ty.lanes(entry.majority, entry.registers.set).iter().zip(&parameter.value.numbers)
        {
            if lane.register < entry.registers.count {
                let register = &mut floats[(entry.registers.start + lane.register) as usize];
                register[usize::from(lane.component)] = lane.kind.from_bits(bits) as f32;
            }
        }
    }
    let mut color = Color([0.0; 4]);
    Evaluator::default()
        .run(program, &Constants { floats: &floats, ints: &[], bools: &[] }, &mut color)
        .unwrap();
    color.0
}

fn one_pixel() -> Device {
    fx_gl::headless_device(PresentParameters::new(1, 1).with_format(Format::A32B32G32R32F)).unwrap()
}

fn drawn(effect: ir::Effect) -> [f32; 4] {
    drawn_on(&one_pixel(), effect)
}

fn drawn_on(device: &Device, effect: ir::Effect) -> [f32; 4] {
    drawn_with(device, effect, &EffectOptions::new())
}

fn drawn_with(device: &Device, effect: ir::Effect, options: &EffectOptions) -> [f32; 4] {
    let mut effect = options.create(device, effect).unwrap();
    device.clear(fx_runtime::Clear::all(0, 1.0, 0)).unwrap();
    device.set_fvf(Fvf::XYZ).unwrap();
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
    let triangle = [[-3.0f32, 3.0, 0.0], [9.0, 3.0, 0.0], [-3.0, -9.0, 0.0]];
    device.draw_primitive_up(PrimitiveType::TriangleList, 1, &triangle, 12).unwrap();
    device.back_buffer().unwrap().read_rgba().unwrap()[0]
}
