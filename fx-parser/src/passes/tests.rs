//! Shaders are run on the evaluator, for pixels that go different ways.

use super::with_preshader;
use crate::back::eval::{Constants, Evaluator, Host, TextureLevel, TextureRead};
use crate::ir::{EffectShader, ExpressionKind, Loop, Program, RegisterSet, Semantic, Statement};
use crate::{CompileOptions, compile};

#[derive(Debug, Default)]
struct Pixel {
    at: [f32; 4],
    /// Where each read that takes derivatives was.
    reads: Vec<[f32; 2]>,
    color: Option<[f32; 4]>,
}

impl Host for Pixel {
    fn input(&mut self, _: Semantic) -> [f32; 4] {
        self.at
    }

    fn sample(&mut self, read: &TextureRead) -> [f32; 4] {
        let [x, y, ..] = read.coordinates;
        self.reads.extend((read.level == TextureLevel::Automatic).then_some([x, y]));
        [1.0, 2.0, 3.0, 4.0].map(|lane: f32| 0.5 + 0.5 * (5.0 * x + 3.0 * y + lane).sin())
    }

    fn output(&mut self, _: Semantic, value: [f32; 4]) {
        self.color = Some(value);
    }
}

fn shader(declarations: &str, body: &str) -> EffectShader {
    let source = format!(
        "float4 u, v; int n; float zero; sampler s; {declarations}
        float4 main(float4 t : TEXCOORD0) : COLOR {{ {body} }}
        technique {{ pass {{ PixelShader = compile ps_3_0 main(); }} }}"
    );
    let compiled = compile(source.as_bytes(), "case.fx", &CompileOptions::new());
    compiled.unwrap_or_else(|errors| panic!("{errors}")).effect().shaders.as_slice()[0].clone()
}

/// `n` is 3, `zero` is 0, and each other number of a parameter lies between 0 and 1.
fn registers(program: &Program) -> Vec<[f32; 4]> {
    let mut floats = vec![[0.0; 4]; 1024];
    for entry in &program.constants {
        for (at, lane) in entry.ty.lanes(entry.majority, RegisterSet::Float).into_iter().enumerate() {
            let number = match &*entry.name {
                "n" => 3.0,
                "zero" => 0.0,
                name => ((at * 7 + usize::from(name.as_bytes()[0])) % 10) as f32 / 10.0 + 0.05,
            };
            if lane.register < entry.registers.count {
                floats[(entry.registers.start + lane.register) as usize][usize::from(lane.component)] =
                    number;
            }
        }
    }
    floats
}

fn draw(code: &EffectShader, at: [f32; 4]) -> Pixel {
    let (mut floats, mut evaluator) = (registers(&code.shader.program), Evaluator::default());
    if let Some((preshader, runs)) = &code.preshader {
        let inputs = registers(preshader);
        let numbers = evaluator
            .run(preshader, &Constants { floats: &inputs, ..Constants::default() }, &mut ())
            .unwrap();
        for (register, numbers) in
            runs.iter().flat_map(|run| run.start..run.end()).zip(numbers.as_chunks::<4>().0)
        {
            floats[register as usize] = numbers.map(|number| number as f32);
        }
    }
    let mut pixel = Pixel { at, ..Pixel::default() };
    evaluator
        .run(&code.shader.program, &Constants { floats: &floats, ..Constants::default() }, &mut pixel)
        .unwrap();
    pixel
}

/// The red of a shader where `t` is (-2, 0.5, 3, 0).
fn red(declarations: &str, body: &str) -> f32 {
    draw(&shader(declarations, body), [-2.0, 0.5, 3.0, 0.0]).color.unwrap()[0]
}

fn pixels() -> impl Iterator<Item = [f32; 4]> {
    (0..16_u8).map(|at| [1, 2, 4, 8].map(|bit| if at & bit == 0 { 0.2 } else { 0.7 } + f32::from(at) / 100.0))
}

fn agree(one: Option<[f32; 4]>, other: Option<[f32; 4]>) -> bool {
    let is_near = |(a, b): (f32, f32)| (a - b).abs() <= 1e-4 * a.abs().max(1.0);
    one.is_some() == other.is_some()
        && one.into_iter().flatten().zip(other.into_iter().flatten()).all(is_near)
}

fn limits(body: &str) -> Vec<Option<u32>> {
    let mut found = Vec::new();
    shader("float w[5];", body).shader.program.module.for_each_statement(|statement| {
        if let Statement::Loop(repeat) = statement {
            found.push(repeat.limit);
        }
    });
    found
}

#[test]
fn a_small_odd_power_keeps_its_sign() {
    for (power, expected) in
        [("1", -2.0), ("3", -8.0), ("5", -32.0), ("-1", -0.5), ("-3", -0.125), ("2", 4.0), ("4", 16.0)]
    {
        assert_eq!(red("", &format!("return pow(t.x, {power});")), expected, "{power}");
    }
    // A seventh power takes four products, which is too many for one number and not for two.
    assert_eq!(red("", "return pow(t.x, 7);"), 128.0);
    assert_eq!(red("", "return pow(t.xy, 7).x;"), -128.0);
    assert_eq!(red("", "return pow(t.x, n);"), 8.0);
    assert_eq!(red("float f(float x, float y) { return pow(x, y); }", "return f(t.x, 3) + f(t.x, 2);"), -4.0);
}

#[test]
fn nothing_is_divided_by_zero() {
    assert_eq!(red("", "return t.w / zero;"), 0.0);
    assert_eq!(red("", "return t.w * (t.y / zero);"), 0.0);
    assert_eq!(red("", "return saturate(t.y / zero);"), 1.0);
    assert_eq!(red("", "return fmod(t.y, zero);"), 0.0);
    assert_eq!(red("", "return (t.x - t.y) % 2;"), -0.5);
}

#[test]
fn a_loop_has_a_limit_only_if_it_needs_one() {
    let count = |head: &str| red("", &format!("float x = 0; {head} x += 1; return x;"));
    assert_eq!(count("for (int i = 0; i < 1000; i++)"), 1000.0);
    assert_eq!(count("int m = 300; for (int i = 0; i < m; i++)"), 300.0);
    assert_eq!(count("[loop] for (int i = 0; i < 1000; i++)"), 255.0);
    assert_eq!(count("for (int i = 0; i < 2000000000; i++)"), 255.0);
    assert_eq!(count("while (x < 1000 + t.x)"), 255.0);
    assert_eq!(count("[unroll(2)] for (int i = 0; i < 8; i++)"), 2.0);
    assert_eq!(count("[unroll(2)] for (int i = 0; i < n; i++)"), 2.0);
    assert_eq!(count("[unroll(9)] for (int i = 0; i < n; i++)"), 3.0);

    let of = |head: &str| limits(&format!("float x = 0; {head} return x;"));
    assert_eq!(of("[unroll(8)] for (int i = 0; i < 8; i++) x += t.x;"), [None]);
    assert_eq!(of("for (int i = 0; i < 4; i++) for (int j = 0; j < i; j++) x += t.x;"), [None, None]);
    assert_eq!(of("for (float f = 1; f < 100; f *= 2) x += t.x * f;"), [None]);
    assert_eq!(of("for (int i = 0; i < n; i++) x += t.x;"), [Some(Loop::MAX_REPEATS)]);
    assert_eq!(of("for (int i = 0; i < n; i++) x += w[i];"), [Some(5)]);
    assert_eq!(of("for (int i = 0; i < clamp(t.x, 1, 6); i++) x += tex2D(s, t.xy * i).x;"), [Some(6)]);
    // Floats would count ten of these rounds.
    assert_eq!(of("for (float f = 0; f < 1; f += 0.1) x += t.x;"), [Some(11)]);
}

/// All pixels must take the same derivatives, and get the colour that they do from reads that take none.
#[track_caller]
fn check_gradients(declarations: &str, body: &str) {
    let [flattened, plain] = ["tex2D(s, c)", "tex2Dlod(s, float4(c, 0, 0))"]
        .map(|read| shader(&format!("\n#define T(c) {read}\n{declarations}"), body));
    let split = with_preshader(&flattened).unwrap_or_else(|| flattened.clone());
    let reads = draw(&flattened, [0.0; 4]).reads.len();
    for at in pixels() {
        let (found, expected) = (draw(&flattened, at), draw(&plain, at));
        assert!(agree(found.color, expected.color), "{body}\n{found:?} for {expected:?}");
        assert_eq!(found.reads.len(), reads, "{body} at {at:?}");
        assert!(agree(draw(&split, at).color, expected.color), "with a preshader: {body}");
    }
}

#[test]
fn every_pixel_takes_every_derivative() {
    let helpers = "static float g; float4 fetch(float2 p) { if (p.x > 0.5) return 0; p *= 2; return T(p); }
        void bump(inout float2 p, out float4 c) { c = 1; if (p.y < 0.5) { g += 1; return; } p += 0.1; c = T(p); }
        void cut(float x) { clip(x - 0.5); }";
    for body in [
        "if (t.x > 0.5) return T(t.xy); return 0;",
        "return t.x > 0.5 ? T(t.xy) : T(t.zw);",
        "float4 c = 0; if (t.x > 0.5) { t.xy *= 2; c = T(t.xy); } else { t.z = 3; } return c + t;",
        "if (t.x > 0.5) { t.y += 1; t = T(t.xy); } else { t.x += 1; t.zw = T(t.xy).xy; } return t;",
        "clip(t.x - 0.5); t *= 2; return T(t.xy);",
        "cut(t.x); t *= 2; return T(t.xy);",
        "if (t.x > 0.5) { t.y += 1; clip(T(t.xy).x - 0.5); } return t;",
        "float4 c; bump(t.xy, c); if (t.z > 0.5) c += fetch(t.zw); return c + t + g;",
        "for (int i = 0; i < 4; i++) { t += T(t.xy) * 0.2; if (t.x > 0.8) break; } return t + i;",
        "for (int i = 0; i < 4; i++) { if (t.x > 0.6) continue; t += T(t.xy) * 0.2; if (t.y > 0.9) break; } return t;",
        "for (int i = 0; i < 4; i++) { t.x += 0.1; if (t.x > 0.9) return i; } return T(t.xy);",
        "while (T(t.xy).x < 0.7 && t.z < 0.9) t += 0.1; return t;",
        "do { t += T(t.xy) * 0.1; } while (t.x < 0.8); return t;",
        "switch ((int)(t.x * 3)) { case 0: t.y += 1; t = T(t.xy); break; case 2: if (t.y > 0.5) break; t *= 2; t = T(t.zw); break; } return t;",
    ] {
        check_gradients(helpers, body);
    }
}

#[test]
fn a_flattened_read_is_where_it_would_be_if_its_branch_were_taken() {
    let read = |body| draw(&shader("", body), [0.25; 4]).reads;
    assert_eq!(
        read("float2 p = 0; if (t.x > 0.5) { p = t.xy * 2; t = tex2D(s, p); } return t + p.x;"),
        [[0.5; 2]]
    );
    assert_eq!(read("if (t.x < 0.5) { t.xy = 9; return t; } t *= 3; return tex2D(s, t.xy);"), [[0.75; 2]]);
}

/// Makes statements from a seed: branches, loops and jumps around reads of textures and parameters.
struct Writer(u32);

impl Writer {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.0 >> 16) as usize % count
    }

    fn number(&mut self) -> String {
        format!("{}.{}", ["t", "a", "b", "u", "v", "a"][self.below(6)], ["x", "y", "z", "w"][self.below(4)])
    }

    fn block(&mut self, depth: usize, in_loop: bool) -> String {
        let mut code: String = (0..=self.below(3)).map(|_| self.statement(depth, in_loop)).collect();
        code += ["return a;", "discard;", "break;", "continue;"][..if in_loop { 4 } else { 2 }]
            .get(self.below(9))
            .unwrap_or(&"");
        code
    }

    fn statement(&mut self, depth: usize, in_loop: bool) -> String {
        let (target, x, y) = (["a", "b", "a.xy", "b.zw", "b.x"][self.below(5)], self.number(), self.number());
        match self.below(if depth == 0 { 4 } else { 8 }) {
            0 => format!("{target} = T(float2({x}, {y})).y;"),
            1 => format!("{target} = frac({x} * 1.7 + {y});"),
            2 => format!("{target} += {x} / ({y} + 2);"),
            3 => format!("mix({x}, {});", ["a", "b"][self.below(2)]),
            4 => format!("if ({x} > 0.47) {{ {} }}", self.block(depth - 1, in_loop)),
            5 => format!(
                "if ({x} > {y} + 0.013) {{ {} }} else {{ {} }}",
                self.block(depth - 1, in_loop),
                self.block(depth - 1, in_loop)
            ),
            6 => format!(
                "for (int i{depth} = 0; i{depth} < n && i{depth} < 3; i{depth}++) {{ {} }}",
                self.block(depth - 1, true)
            ),
            _ => format!(
                "for (int i{depth} = 0; i{depth} < 2 && {x} < 0.83; i{depth}++) {{ {} }}",
                self.block(depth - 1, true)
            ),
        }
    }
}

#[test]
fn no_pass_changes_the_colour_of_made_up_code() {
    let mix = "static float4 g = u * 2; void mix(float x, inout float4 c) { if (x > 0.61) return; c = c * 0.5 + g * v.x * x; }";
    for seed in 0..400 {
        let mut writer = Writer(seed);
        let code: String = (0..3).map(|_| writer.statement(3, false)).collect();
        check_gradients(mix, &format!("float4 a = u * v, b = t; {code} return a + b * T(a.xy);"));
    }
}

#[test]
fn work_on_parameters_leaves_the_shader() {
    let helpers = "float4x4 A, B; static float3 light = normalize(u.xyz);
        float wave(float x) { return sin(x) * v.y; }
        float4 shade(float4 c, float4 tint) { return c * sqrt(tint) + light.x; }";
    for body in [
        "return mul(t, mul(A, B));",
        "float4 k = sin(u); k.x = cos(v.x); k *= 2; return t * k;",
        "return t * wave(u.x) + wave(u.y);",
        "return shade(t, u + v);",
        "float w[3]; for (int i = 0; i < 3; i++) w[i] = exp(-i * u.x); return w[t.x * 3] * t;",
        "float4 k = u; if (v.x > 0.5) k = sin(v); return t * k;",
        "return t * noise(u.xy) / v.x;",
    ] {
        let written = shader(helpers, body);
        let split = with_preshader(&written).expect(body);
        let is_work = |kind: &ExpressionKind| matches!(kind, ExpressionKind::Math { arguments, .. } if arguments.len() == 1);
        assert!(
            !split.shader.program.module.expressions.as_slice().iter().any(|it| is_work(&it.kind)),
            "{body}"
        );
        assert_eq!(split.shader.program.constants, written.shader.program.constants);
        assert!(pixels().all(|at| agree(draw(&split, at).color, draw(&written, at).color)), "{body}");
    }
    assert!(with_preshader(&shader("", "return t * u + v;")).is_none());
    assert!(
        with_preshader(&shader("float4x4 m; float4 row() { return m[1]; }", "return t * row();")).is_none()
    );
    assert!(with_preshader(&shader("float4 placed : register(c9);", "return t * sin(placed);")).is_none());
}

#[test]
fn a_shader_fits_the_registers_that_it_reads() {
    let columns = shader(
        "float4x4 M[54], A, B;",
        "return mul(t, M[t.x * 9]).x + mul(t, A).xyzx + mul(t, B).xyxy + u + v;",
    );
    assert_eq!(
        columns.shader.program.constants.iter().map(|it| it.registers.count).sum::<u32>(),
        213 + 3 + 2 + 2
    );

    let summed = shader(
        "float4 w[300];",
        "float4 sum = 0; for (int i = 0; i < 300; i++) sum += w[i]; return t * sum;",
    );
    let split = with_preshader(&summed).unwrap();
    assert!(split.shader.program.constants.is_empty());
    assert!(agree(draw(&split, [1.0; 4]).color, draw(&summed, [1.0; 4]).color));
}

#[test]
fn noise_takes_nothing_that_varies() {
    let source = "float4 main(float4 t : TEXCOORD0) : COLOR { return noise(t.x); }
        technique { pass { PixelShader = compile ps_3_0 main(); } }";
    let errors = compile(source.as_bytes(), "case.fx", &CompileOptions::new()).unwrap_err().to_string();
    assert!(errors.contains("noise() takes only constants and parameters"), "{errors}");
}
