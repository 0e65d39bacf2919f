//! Effects are written and read back, and must compute what their source does.

use crate::back::eval::{Constants, Evaluator, Host, TextureRead};
use crate::binary::{FlowControl, WriteOptions, write_effect};
use crate::bytecode::{self, Bytecode, Opcode};
use crate::ir::{Effect, EffectShader, Profile, Program, RegisterSet, ScalarKind, Semantic, Usage};
use crate::{CompileOptions, compile};

/// Made-up inputs and textures, and what a run makes of them.
#[derive(Debug, Default)]
struct Run {
    seed: u32,
    outputs: Vec<(Semantic, [f32; 4])>,
    is_discarded: bool,
}

/// A number from 0.1 to 1 that depends only on the arguments.
fn made_up(seed: u32, name: &str, index: usize) -> f32 {
    let hash = name
        .bytes()
        .fold(seed * 7919 + index as u32 * 104_729, |hash, byte| hash.rotate_left(5) ^ u32::from(byte));
    0.1 + 0.9 * (hash.wrapping_mul(0x9E37_79B9) >> 8) as f32 / (1 << 24) as f32
}

impl Host for Run {
    fn input(&mut self, semantic: Semantic) -> [f32; 4] {
        let scale = |number: f32| {
            if semantic.usage == Usage::BlendIndices { (number * 3.0).floor() } else { number }
        };
        std::array::from_fn(|lane| scale(made_up(self.seed, &semantic.to_string(), lane)))
    }

    fn sample(&mut self, read: &TextureRead) -> [f32; 4] {
        let [x, y, ..] = read.coordinates;
        std::array::from_fn(|lane| 0.5 + 0.4 * (x + 0.7 * y + (lane + usize::from(read.slot)) as f32).sin())
    }

    fn output(&mut self, semantic: Semantic, value: [f32; 4]) {
        self.outputs.push((semantic, value));
    }

    fn discard(&mut self) {
        self.is_discarded = true;
    }
}

struct Registers {
    floats: Vec<[f32; 4]>,
    ints: [[i32; 4]; 16],
    bools: [bool; 16],
}

impl Registers {
    /// With made-up values for a program's parameters.
    fn of(program: &Program, seed: u32) -> Self {
        let mut this = Self { floats: vec![[0.0; 4]; 256], ints: [[0; 4]; 16], bools: [false; 16] };
        for entry in &program.constants {
            let lanes = entry.ty.lanes(entry.majority, entry.registers.set).into_iter().enumerate();
            for (index, lane) in lanes.filter(|(_, lane)| lane.register < entry.registers.count) {
                let number = made_up(seed, &entry.name, index);
                let number = match lane.kind {
                    ScalarKind::Float => number,
                    ScalarKind::Int => (number * 4.0).floor(),
                    ScalarKind::Bool => number.round(),
                };
                let register = entry.registers.start + lane.register;
                this.set(entry.registers.set, register, lane.component.into(), number);
            }
        }
        this
    }

    fn set(&mut self, set: RegisterSet, register: u32, component: usize, number: f32) {
        match set {
            RegisterSet::Float => self.floats[register as usize][component] = number,
            RegisterSet::Int => self.ints[register as usize][component] = number as i32,
            RegisterSet::Bool => self.bools[register as usize] = number != 0.0,
        }
    }

    fn constants(&self) -> Constants<'_> {
        Constants { floats: &self.floats, ints: &self.ints, bools: &self.bools }
    }
}

fn run(code: &EffectShader, seed: u32) -> Run {
    let mut registers = Registers::of(&code.shader.program, seed);
    let mut evaluator = Evaluator::default();
    if let Some((preshader, runs)) = &code.preshader {
        let numbers = evaluator.run(preshader, &Registers::of(preshader, seed).constants(), &mut ()).unwrap();
        let places = runs.iter().flat_map(|run| {
            let width = if run.set == RegisterSet::Bool { 1 } else { 4 };
            (run.start..run.end()).flat_map(move |at| (0..width).map(move |lane| (run.set, at, lane)))
        });
        places.zip(numbers.iter()).for_each(|((set, at, lane), &it)| registers.set(set, at, lane, it as f32));
    }
    let mut run = Run { seed, ..Run::default() };
    evaluator.run(&code.shader.program, &registers.constants(), &mut run).unwrap();
    run.outputs.sort_by_key(|&(semantic, _)| semantic);
    run
}

/// The effect's one shader as it is written, and its code.
fn written(effect: &Effect, options: WriteOptions) -> Result<(EffectShader, Bytecode), String> {
    let binary = write_effect(effect, &options.strict(true)).map_err(|error| error.to_string())?;
    let loaded =
        compile(binary.bytes(), "case.fxb", &CompileOptions::new()).map_err(|error| error.to_string())?;
    let found = loaded.effect().shaders.as_slice()[0].clone();
    let code = bytecode::decode(found.shader.bytecode.as_deref().unwrap()).unwrap();
    code.validate().map_err(|error| error.to_string())?;
    for seed in 1..=16 {
        let (expected, found) = (run(&effect.shaders.as_slice()[0], seed), run(&found, seed));
        let numbers = |run: &Run| run.outputs.iter().flat_map(|(_, value)| *value).collect::<Vec<_>>();
        let is_near = |(a, b): (f32, f32)| (a - b).abs() <= 1e-3 * a.abs().max(1.0) || !a.is_finite();
        let agrees = expected.outputs.len() == found.outputs.len()
            && numbers(&expected).into_iter().zip(numbers(&found)).all(is_near);
        if expected.is_discarded != found.is_discarded || !expected.is_discarded && !agrees {
            return Err(format!("expected {expected:?}\nfound {found:?}\n{code}"));
        }
    }
    Ok((found, code))
}

/// Tries every way to write it, and gives the plain code with no preshader.
fn compare(effect: &Effect) -> Result<Bytecode, String> {
    for flow in [FlowControl::ByCost, FlowControl::Avoid, FlowControl::Prefer] {
        written(effect, WriteOptions::new().flow_control(flow))?;
    }
    Ok(written(effect, WriteOptions::new().preshaders(false))?.1)
}

fn shader(declarations: &str, body: &str, profile: impl std::fmt::Display) -> Effect {
    let is_vertex = profile.to_string().starts_with("vs");
    let (state, output) = if is_vertex { ("Vertex", "POSITION") } else { ("Pixel", "COLOR") };
    effect(&format!(
        "float4 u, v; int n; bool flag; sampler s; {declarations}
        float4 main(float4 a : TEXCOORD0, float4 b : TEXCOORD1) : {output} {{ {body} }}
        technique {{ pass {{ {state}Shader = compile {profile} main(); }} }}"
    ))
}

fn effect(source: &str) -> Effect {
    let compiled = compile(source.as_bytes(), "case.fx", &CompileOptions::new());
    compiled.unwrap_or_else(|errors| panic!("{errors}")).effect().clone()
}

#[track_caller]
fn check_in(profile: Profile, declarations: &str, body: &str) -> Bytecode {
    compare(&shader(declarations, body, profile)).unwrap_or_else(|why| panic!("{profile}: {body}\n{why}"))
}

#[track_caller]
fn check(declarations: &str, body: &str) {
    for profile in [Profile::Vs1_1, Profile::Vs2_0, Profile::Vs3_0, Profile::Ps2_0, Profile::Ps3_0] {
        check_in(profile, declarations, body);
    }
}

#[track_caller]
fn check_looping(declarations: &str, body: &str) {
    for profile in [Profile::Vs3_0, Profile::Ps3_0] {
        assert!(
            opcodes(&check_in(profile, declarations, body))
                .iter()
                .any(|it| matches!(it, Opcode::Rep | Opcode::Loop)),
            "{body} was unrolled"
        );
    }
}

fn opcodes(bytecode: &Bytecode) -> Vec<Opcode> {
    bytecode.operations().map(|operation| operation.opcode).collect()
}

#[test]
fn every_function_keeps_its_value() {
    let on_one = "abs sign saturate floor ceil round trunc frac sqrt rsqrt exp exp2 log log2 tan asin acos atan sinh cosh tanh degrees";
    for function in on_one.split(' ') {
        check("", &format!("return {function}(a.xy - b.xy).xyyx * u;"));
    }
    for function in "min max step pow atan2 fmod dot distance reflect".split(' ') {
        check("", &format!("return {function}(a.x - 0.5, b.y - u.x);"));
    }
    check("", "return float4(cross(a.xyz, u.wzx), length(b.xy)) + normalize(a - b) + normalize(b.zxw).xyzz;");
    check(
        "",
        "return lit(a.x - 0.3, a.y - 0.3, u.x * 9) + refract(a, b, u.x * 2) + faceforward(a, b - 0.5, v);",
    );
    check(
        "",
        "return smoothstep(u, v + 1, a) + lerp(a, u, b.x) + clamp(a, u.x, 0.8) + sin(a.x * 20) * cos(b.y);",
    );
}

#[test]
fn ints_stay_whole() {
    check("", "int x = a.x * 90 - 45, y = b.x * 8 + 1; return float4(x / y, x % y, 45 * y / y, x == y);");
}

#[test]
fn matrices_multiply_in_either_layout() {
    for layout in ["row_major", "column_major"] {
        let matrices = format!("{layout} float3x3 m; float3x2 k; {layout} float4x4 big;");
        check(&matrices, "return float4(mul(a.xyz, m) + mul(m, b.xyz), determinant(m));");
        check(&matrices, "return float4(mul(a.xyz, mul(m + m * u.x, k)), mul(transpose(k), b.xyz));");
        check(&matrices, "return mul(float4(a.xyz, 1), big);");
    }
}

#[test]
fn swizzles_survive_a_profile_that_has_few() {
    check(
        "",
        "float4 t = a * u; t.xy = t.yx * b.wz; t.zw += t.xz * v.yy; return t.wxzy * t.yywx + float4(1, 2, 3, 4);",
    );
    check("", "float4 t = a + b; t = t.yxwz * u + t.zwxy; return float4(-t.x, abs(t.y), 7, u.z) * t.wwxy;");
}

#[test]
fn branches_and_early_returns_become_selects() {
    let function = "float pick(float x, inout float calls) { calls++; if (x < 0.3) return 1; if (x < 0.6) { calls += 5; return 2; } calls *= 2; return 3; }";
    check(
        function,
        "float calls = 0, r = 0; if (a.x < b.x) r = pick(a.y, calls); else if (a.z > 0.8) return 9; return float4(r, calls, a.w > 0.5 && b.w < 0.5, 0);",
    );
}

#[test]
fn a_loop_of_known_length_is_unrolled_even_with_jumps() {
    check(
        "",
        "float4 r = 0; for (int i = 0; i < 4; i++) { if (a[i] < 0.3) continue; r.x += i; if (b[i] > 0.8) break; r.y++; } return r;",
    );
    check("", "for (int i = 0; ; i++) { if (i == 3) break; if (a[i] < 0.3) return i; } return b;");
}

#[test]
fn other_loops_are_left_to_the_machine() {
    check_looping("", "float4 r = a; for (int i = 0; i < n; i++) r = r.yzwx * u + i; return r;");
    check_looping(
        "",
        "float x = a.x, y = b.x; do { float t = x; x = y + 0.25; y = t; } while (x < 2); return float4(x, y, 0, 0);",
    );
    check_looping(
        "",
        "float4 r = 0; while (true) { r += a * 0.5; if (r.x > 1) return r * 2; if (r.y > 1) break; } return r;",
    );
    check_looping(
        "",
        "float r = 0; if (a.x > 0.4) for (int i = 0; i < n; i++) for (float f = 0; f < b.x; f += 0.3) { if (f > a.y) continue; r += f + u.x; } return r;",
    );
    check_looping("", "for (;;) { a += b * 0.25; if (a.x > 1) return a; }");
    let error = compare(&shader("", "for (int i = 0; i < n; i++) a *= b; return a;", Profile::Ps2_0));
    assert!(error.unwrap_err().contains("a loop whose length is not known"));
}

#[test]
fn a_long_loop_runs_as_many_rounds_as_it_does_from_source() {
    let counting =
        |rounds| format!("float sum = 0; for (int i = 0; i < {rounds}; i++) sum++; return a * sum;");
    check_in(Profile::Ps3_0, "", &counting(4096));
    check_in(Profile::Ps3_0, "", &counting(5000));
}

#[test]
fn depth_and_fog_pass_vectors_in_model_3() {
    for output in ["out float4 d : DEPTH", "out float4 d : FOG"] {
        let source = format!(
            "void main(inout float4 p : POSITION, {output}) {{ d = p.wzyx * 2; }}
            technique {{ pass {{ VertexShader = compile vs_3_0 main(); }} }}"
        );
        compare(&effect(&source)).unwrap_or_else(|why| panic!("{output}: {why}"));
    }
}

#[test]
fn a_loop_that_needs_gradients_never_breaks() {
    let code =
        check_in(Profile::Ps3_0, "", "for (int i = 0; i < n; i++) a += tex2D(s, a.xy * 0.5); return a;");
    assert!(opcodes(&code).contains(&Opcode::Rep) && !opcodes(&code).contains(&Opcode::BreakC));
}

#[test]
fn indices_need_not_be_known() {
    let arrays = "struct Bone { float2 shift; float2x2 turn; }; Bone bones[4]; static const float table[4] = {3, 1, 4, 1.5};";
    check(
        arrays,
        "int4 bytes = D3DCOLORtoUBYTE4(a / 80); return float4(bones[bytes.x].shift, bones[bytes.w].turn[1]);",
    );
    check(arrays, "return float4(mul(a.xy, bones[n].turn) + bones[n].shift, table[a.x * 4], u[n]);");
    check(
        arrays,
        "float2 list[3] = {a, b.xy}; list[a.z * 3] = 7; return float4(list[0] + list[1], list[b.z * 3]);",
    );
}

#[test]
fn a_vertex_shader_addresses_a_constant_table() {
    let numbers: Vec<_> = (0..256).map(|at| (at * at % 97).to_string()).collect();
    let table = format!("static const float4 table[64] = {{{}}};", numbers.join(","));
    assert!(check_in(Profile::Vs2_0, &table, "return table[a.x * 64] + table[3];").slots() < 8);
    // A copy for each read would not fit.
    check_in(Profile::Vs2_0, &table, "for (int i = 0; i < 8; i++) b += table[a.x * 50 + i]; return b;");
}

#[test]
fn only_a_path_that_is_taken_discards() {
    let function = "void cut(float x) { clip(x - 0.5); }";
    check_in(Profile::Ps2_0, function, "if (a.x < 0.5) cut(b.x); else if (a.y < 0.3) discard; return a;");
}

#[test]
fn textures_are_read_at_any_coordinates() {
    for profile in [Profile::Ps2_0, Profile::Ps3_0] {
        check_in(
            profile,
            "",
            "return tex2D(s, a.xy) * tex2D(s, a.wz) + tex2D(s, u.xy) + tex2Dbias(s, float4(-b.xy, 0, 1));",
        );
    }
    check_in(Profile::Vs3_0, "", "return tex2Dlod(s, float4(a.xy, 0, 0));");
}

#[test]
fn a_wide_blur_stays_within_the_limit_on_dependent_reads() {
    check_in(
        Profile::Ps2_0,
        "float2 taps[13];",
        "float4 sum = 0; for (int i = 0; i < 13; i++) sum += tex2D(s, a.xy + taps[i]) * u; return sum;",
    );
}

#[test]
fn values_are_computed_again_where_keeping_them_would_take_too_many_registers() {
    let blur = "float blur(float4 at, float4 step) { float sum = 0; for (int i = 2; i < 42; i++) sum += tex2Dlod(s, at + step * i).x; return sum; }";
    check_in(Profile::Ps3_0, blur, "float first = blur(a, b * u); return blur(a * first, b * u);");
}

#[test]
fn plain_code_takes_the_instructions_that_a_person_would_write() {
    let transform = check_in(Profile::Vs2_0, "float4x4 m;", "return mul(a, m);");
    assert_eq!(opcodes(&transform), [Opcode::Dp4; 4]);
    let tint = check_in(
        Profile::Ps2_0,
        "",
        "float4 c = tex2D(s, a.xy); c.rgb = saturate(c.rgb * u.rgb + b.x); return c;",
    );
    assert_eq!(opcodes(&tint), [Opcode::TexLd, Opcode::Mad, Opcode::Mov]);
}

#[test]
fn a_cosine_without_the_instruction_is_as_close_as_with_it() {
    let source = shader("", "return cos(a * 40 - 20) * 500 % 1000 + 1000;", Profile::Vs1_1);
    assert!(!opcodes(&compare(&source).unwrap()).contains(&Opcode::SinCos));
    check("", "return (sin(a.x * 40 - 20) - cos(b.x * 40 - 20)) * 20;");
}

/// Each parameter that the shader itself reads, as `name register count`.
fn table(declarations: &str, body: &str, profile: Profile) -> Vec<String> {
    let (found, _) =
        written(&shader(declarations, body, profile), WriteOptions::new().preshaders(false)).unwrap();
    let mut entries = found.shader.program.constants.clone();
    entries.sort_by_key(|it| (it.registers.set as u8, it.registers.start));
    let letter = |set| match set {
        RegisterSet::Float => 'c',
        RegisterSet::Int => 'i',
        RegisterSet::Bool => 'b',
    };
    let row = |it: &crate::ir::ConstantEntry| {
        format!("{} {}{} {}", it.name, letter(it.registers.set), it.registers.start, it.registers.count)
    };
    entries.iter().map(row).collect()
}

#[test]
fn the_largest_constants_come_first_around_those_that_are_placed() {
    let declarations = "float4x4 m; float4 pair[2]; float4 unread : register(c4);";
    assert_eq!(
        table(declarations, "return mul(a + u, m) + pair[1];", Profile::Vs2_0),
        ["m c0 4", "pair c5 2", "u c7 1"]
    );
}

#[test]
fn parameters_that_steer_lie_in_their_own_registers() {
    let body =
        "for (int i = 0; i < n; i++) a = a * b + u; if (flag) a = normalize(a * a + b) * exp(b); return a;";
    for profile in [Profile::Vs2_0, Profile::Vs3_0, Profile::Ps3_0] {
        let mut found = table("", body, profile);
        found.sort();
        assert_eq!(found, ["flag b0 1", "n i0 1", "u c0 1"], "{profile}");
        let mut found = table("bool unread : register(b0); int uncounted : register(i0);", body, profile);
        found.sort();
        assert_eq!(found, ["flag b1 1", "n i1 1", "u c0 1"], "{profile}");
    }
}

#[test]
fn branches_follow_attributes_then_options_then_cost() {
    let branches = |attribute: &str, side: &str, flow| {
        let body = format!("{attribute} if (a.x > b.x) a = {side}; return a;");
        let (_, code) =
            written(&shader("", &body, Profile::Ps3_0), WriteOptions::new().flow_control(flow)).unwrap();
        opcodes(&code).contains(&Opcode::EndIf)
    };
    let (cheap, dear) = ("a * b", "pow(a, b) + asin(a * b) + tex2Dlod(s, a)");
    assert!(!branches("", cheap, FlowControl::ByCost) && branches("", dear, FlowControl::ByCost));
    assert!(branches("", cheap, FlowControl::Prefer) && !branches("", dear, FlowControl::Avoid));
    assert!(
        branches("[branch]", cheap, FlowControl::Avoid) && !branches("[flatten]", dear, FlowControl::Prefer)
    );
}

#[test]
fn loops_follow_attributes() {
    let loops = |attribute: &str, rounds: u32| {
        let body = format!("{attribute} for (int i = 0; i < {rounds}; i++) a = a * b + u; return a;");
        opcodes(&check_in(Profile::Ps3_0, "", &body)).contains(&Opcode::Rep)
    };
    assert!(!loops("", 3) && loops("", 100));
    assert!(loops("[loop]", 3) && !loops("[unroll]", 100));
}

#[test]
fn a_loop_with_a_bound_fits_a_profile_that_has_no_loops() {
    for test in ["i < min(n, 3)", "i < clamp(n, 1, 3)", "i < n && i < 3"] {
        check_in(Profile::Ps2_0, "", &format!("for (int i = 0; {test}; i++) a = a * b + u; return a;"));
    }
    check_in(Profile::Ps2_0, "float4 list[3];", "for (int i = 0; i < n; i++) a += list[i] * b; return a;");
}

#[test]
fn an_array_that_is_passed_on_is_still_addressed() {
    let declarations = "float4 bones[60]; float4 at(float4 list[60], int i) { return list[i]; }";
    for profile in [Profile::Vs1_1, Profile::Vs2_0] {
        assert!(check_in(profile, declarations, "return at(bones, a.x * 59);").slots() < 16);
    }
}

#[test]
fn a_preshader_takes_the_work_on_parameters() {
    let source = shader("float4x4 m, k;", "return mul(a, mul(m, k)) * sin(u.x) / length(v);", Profile::Vs2_0);
    let (found, code) = written(&source, WriteOptions::new()).unwrap();
    assert!(found.preshader.is_some() && code.slots() <= 6, "{code}");
    let (found, code) = written(&source, WriteOptions::new().preshaders(false)).unwrap();
    assert!(found.preshader.is_none() && code.slots() > 20, "{code}");
}

#[test]
fn ps_2_a_and_ps_2_b_keep_their_own_rules() {
    let slots = |profile| compare(&shader("", "return a.ywxz * u;", profile)).unwrap().slots();
    assert!(slots("ps_2_a") < slots("ps_2_b"));
    assert!(compare(&shader("", "return ddx(a);", "ps_2_a")).is_ok());
    assert!(compare(&shader("", "return ddx(a);", "ps_2_b")).is_err());
}

#[test]
fn an_index_outside_a_vector_reads_zero() {
    let source = shader("", "return float4(a[b.x + 4], a[-2 * b.x - 1], a[b.x], 0);", Profile::Ps3_0);
    let binary = write_effect(&source, &WriteOptions::new()).unwrap();
    let loaded = compile(binary.bytes(), "case.fxb", &CompileOptions::new()).unwrap();
    let found = run(&loaded.effect().shaders.as_slice()[0], 1).outputs[0].1;
    assert_eq!(found, [0.0, 0.0, made_up(1, "TEXCOORD0", 0), 0.0]);
}

#[test]
fn vs_1_1_has_room_for_many_lights_and_turns() {
    let lights = "for (int i = 0; i < 8; i++) b += lit(dot(a, list[i]) - 1, b.x - 0.2, u.x * 9); return b;";
    assert!(opcodes(&check_in(Profile::Vs1_1, "float4 list[8];", lights)).contains(&Opcode::Lit));
    let turns = "for (int i = 0; i < 5; i++) a = float4(sin(a.z), cos(a.z), fmod(a.x * 9 - 5, 2), a.y == 1 ? 3 : a.y) + b; return a;";
    check_in(Profile::Vs1_1, "", turns);
}

#[test]
fn a_vertex_shader_steps_through_arrays_with_the_loop_counter() {
    let arrays = "float4 p[40]; struct Light { float4 at, tint; } lights[12]; static const float t[12] = {1,5,2,6,3,7,4,8,9,0,2,3};";
    for (head, term, needs_address) in [
        ("int i = 0; i < 12; i++", "p[i]", false),
        ("int i = 11; i >= 0; i--", "p[i + 2]", false),
        ("int i = 2; i < 12; i += 2", "p[3 * i + 1] * p[3 * i - 5]", false),
        ("int i = 0; i < 12; i++", "lights[i].at * lights[11 - i].tint", true),
        ("int i = 1; i < 12; i++", "p[i - 1] * t[i] + i", false),
        ("int i = 0; i < 12; i++", "p[i + n]", true),
    ] {
        let body = format!("float4 sum = b; [loop] for ({head}) sum = sum * 0.7 + a * {term}; return sum;");
        for profile in [Profile::Vs2_0, Profile::Vs3_0] {
            let code = opcodes(&check_in(profile, arrays, &body));
            assert_eq!(code.contains(&Opcode::MovA), needs_address, "{body}");
            assert_eq!(code.contains(&Opcode::Loop), !term.contains("+ n"), "{body}");
        }
    }
    let short = "float4 sum = b; [loop] for (int i = 0; i < 12; i++) sum = sum * a + p[i]; return sum;";
    assert!(!opcodes(&check_in(Profile::Vs3_0, arrays, short)).contains(&Opcode::Add), "it keeps a counter");
    for inner in ["p[j]", "p[i] * p[j]", "p[i + j]"] {
        let nested = format!(
            "float4 sum = b; [loop] for (int i = 0; i < 5; i++) {{
                [loop] for (int j = 0; j < 6; j++) {{ sum = sum * 0.5 + a * {inner}; if (sum.x > 0.9) break; }}
                sum += p[i + 7];
            }} return sum;"
        );
        assert!(opcodes(&check_in(Profile::Vs3_0, arrays, &nested)).contains(&Opcode::Loop), "{inner}");
    }
}
