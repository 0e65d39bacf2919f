use fx_parser::FunctionCompiler;
use fx_parser::ir::Profile;
use fx_runtime::{
    CompileOptions, CubeFace, Device, Format, Pool, Subresource, Texture, TextureDesc, TextureShader,
};

use crate::{COUNTING, assert_fails, assert_invalid, load};

const FLOATS: Format = Format::A32B32G32R32F;

fn shader(source: &str) -> TextureShader {
    TextureShader::from_memory(source, "Fill", &CompileOptions::new())
        .unwrap_or_else(|error| panic!("{error}"))
}

fn filled(shader: &TextureShader, desc: TextureDesc) -> Texture {
    let device = Device::null(1, 1).unwrap();
    let texture = device.create_texture(desc.with_levels(0).with_pool(Pool::Managed)).unwrap();
    shader.fill(&texture).unwrap();
    texture
}

fn texels(texture: &Texture, part: impl Into<Subresource>) -> Vec<[f32; 4]> {
    bytemuck::pod_collect_to_vec(&texture.read(part).unwrap())
}

fn only_texel(shader: &TextureShader) -> [f32; 4] {
    texels(&filled(shader, TextureDesc::flat(1, 1, FLOATS)), 0)[0]
}

#[test]
fn every_level_gets_the_centres_and_sizes_of_its_texels() {
    let shader =
        shader("float4 Fill(float2 size : PSIZE, float2 at : POSITION) : COLOR { return float4(at, size); }");
    let texture = filled(&shader, TextureDesc::flat(4, 2, FLOATS));
    assert_eq!(texels(&texture, 0)[5], [0.375, 0.75, 0.25, 0.5]);
    assert_eq!(texels(&texture, 1), [[0.25, 0.5, 0.5, 1.0], [0.75, 0.5, 0.5, 1.0]]);
    assert_eq!(texels(&texture, 2), [[0.5, 0.5, 1.0, 1.0]]);
}

const PLACE: &str =
    "float4 Fill(float3 at : POSITION, float3 size : PSIZE) : COLOR { return float4(at, size.z); }";

#[test]
fn a_volume_is_filled_slice_by_slice() {
    let texture = filled(&shader(PLACE), TextureDesc::volume(16, 32, 8, FLOATS));
    let centre = |index: usize, count: usize| ((index % count) as f32 + 0.5) / count as f32;
    let expected: Vec<_> =
        (0..4096).map(|i| [centre(i, 16), centre(i / 16, 32), centre(i / 512, 8), 0.125]).collect();
    assert_eq!(texels(&texture, 0), expected);
}

#[test]
fn a_texel_of_a_cube_gets_the_direction_that_samples_it() {
    let texture = filled(&shader(PLACE), TextureDesc::cube(2, FLOATS));
    let top_left = [
        (CubeFace::PositiveX, [1.0, 0.5, 0.5, 1.0]),
        (CubeFace::NegativeX, [-1.0, 0.5, -0.5, 1.0]),
        (CubeFace::PositiveY, [-0.5, 1.0, -0.5, 1.0]),
        (CubeFace::NegativeY, [-0.5, -1.0, 0.5, 1.0]),
        (CubeFace::PositiveZ, [-0.5, 0.5, 1.0, 0.0]),
        (CubeFace::NegativeZ, [0.5, 0.5, -1.0, 0.0]),
    ];
    for (face, expected) in top_left {
        assert_eq!(texels(&texture, (face, 0))[0], expected, "{face:?}");
    }
}

#[test]
fn constants_start_as_their_defaults_and_can_be_set() {
    let mut shader = shader(
        "struct S { int a; bool b; }; S s = {3, true}; float2x2 m = {1, 2, 3, 4}; float unused;
        float4 Fill(uniform float gain = 7) : COLOR { return float4(s.a, s.b, m[0][1], gain); }",
    );
    let names: Vec<_> = shader.constants().map(|it| shader.constant_desc(it).unwrap().name).collect();
    assert_eq!(names, ["s", "m", "$gain"]);
    assert_eq!(only_texel(&shader), [3.0, 1.0, 2.0, 7.0]);
    shader.set_float(shader.constant_by_name("s.a").unwrap(), 9.5).unwrap();
    shader.set_matrix_transpose("m", &COUNTING).unwrap();
    shader.set_int("$gain", 2).unwrap();
    assert_eq!(only_texel(&shader), [9.0, 1.0, 5.0, 2.0]);
    shader.set_defaults().unwrap();
    assert_eq!(only_texel(&shader), [3.0, 1.0, 2.0, 7.0]);
}

#[test]
fn a_fill_that_fails_changes_nothing() {
    let shader = shader(
        "float4 Fill(float size : PSIZE) : COLOR {
            static float big[65536];
            while (size == 1) { float copy[65536] = big; copy[size] += size; big = copy; }
            return 1 + big[1];
        }",
    );
    let device = Device::null(1, 1).unwrap();
    let texture = device.create_texture(TextureDesc::flat(2, 1, FLOATS).with_levels(0)).unwrap();
    let error = shader.fill(&texture).unwrap_err().to_string();
    assert!(error.starts_with("the texture shader `Fill` failed"), "{error}");
    assert_eq!(texels(&texture, 0), [[0.0; 4]; 2]);
    assert_invalid(shader.fill(&device.create_texture(TextureDesc::flat(4, 4, Format::Dxt1)).unwrap()));
}

#[test]
fn a_costly_texel_is_foreseen_wherever_it_lies() {
    // Only one texel, near the end, is costly. Were those before it run, this would take minutes.
    let device = Device::null(1, 1).unwrap();
    let texture = device.create_texture(TextureDesc::flat(2048, 2048, Format::L8)).unwrap();
    for rest in ["while (at.x > 0) at.x += 1;", "for (int j = 0; j < 5000; j++) at = sin(at);"] {
        let shader = shader(&format!(
            "float4 Fill(float2 at : POSITION) : COLOR {{
                bool is_chosen = all(floor(at * 2048) == float2(1234, 2040));
                for (int i = 0; i < 20; i++) at = cos(at);
                if (is_chosen) {{ {rest} }}
                return at.x;
            }}"
        ));
        assert_fails(shader.fill(&texture), "a texel may take at most 4096 steps");
    }
}

#[test]
fn a_loop_that_only_the_texel_ends_has_a_small_allowance() {
    let shader = shader(
        "float4 Fill(float2 at : POSITION) : COLOR { int n = 0; for (; at.x < 1; at.x += 0.01) n++; return n; }",
    );
    assert_eq!(texels(&filled(&shader, TextureDesc::flat(4, 1, FLOATS)), 0)[0], [88.0; 4]);
    let device = Device::null(1, 1).unwrap();
    let texture = device.create_texture(TextureDesc::flat(128, 128, FLOATS)).unwrap();
    assert_fails(shader.fill(&texture), "a loop counts as endless");
}

#[test]
fn a_loop_that_the_texel_can_only_shorten_has_the_whole_allowance() {
    let shader = shader(
        "int Rounds = 40;
        float4 Fill(float2 at : POSITION) : COLOR {
            int n = 0;
            for (float2 z = 0; n < Rounds && length(z) < 2; n++) z = float2(z.x * z.x - z.y * z.y, 2 * z.x * z.y) + at;
            return n;
        }",
    );
    let texels = texels(&filled(&shader, TextureDesc::flat(128, 128, FLOATS)), 0);
    assert_eq!([texels[0], texels[128 * 128 - 1]], [[40.0; 4], [2.0; 4]]);
}

#[test]
fn what_is_no_texture_shader_is_refused() {
    let cases = [
        ("float4 Other() : COLOR { return 0; }", "<memory> defines no function `Fill`"),
        ("float4 Fill(float2 uv : TEXCOORD) : COLOR { return uv.x; }", "only POSITION and PSIZE"),
        ("void Fill(float2 at : POSITION) { }", "write COLOR"),
        (
            "sampler s; float4 Fill(float2 at : POSITION) : COLOR { return tex2D(s, at); }",
            "reading a texture",
        ),
    ];
    for (source, expected) in cases {
        let error =
            TextureShader::from_memory(source, "Fill", &CompileOptions::new()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn an_annotation_names_the_function_of_a_texture() {
    let source = r#"
        texture made <string function = "Fill"; string target = "tx_1_0";>;
        texture plain; texture broken <string Function = "Fil";>;
        float level = 1;
        float4 Fill(uniform float extra = 2) : COLOR { return level * extra; }
        technique { pass { } }"#;
    let (_, mut effect) = load(source);
    effect.set_float("level", 3.0).unwrap();
    assert_eq!(only_texel(&effect.texture_shader("made").unwrap().unwrap()), [6.0; 4]);
    assert!(
        ["plain", "broken", "made@target"].iter().all(|name| effect.texture_shader(name).unwrap().is_none())
    );
    assert_eq!(effect.desc().parameters, 4);
    let warnings =
        fx_parser::compile(source.as_bytes(), "a.fx", &CompileOptions::new()).unwrap().warnings().to_string();
    assert!(warnings.contains("unknown function `Fil`") && warnings.contains("a.fx:3"), "{warnings}");
}

#[test]
fn one_function_compiles_to_a_shader_with_its_uniform_arguments_as_constants() {
    let source = "
        float4 tint = {1, 2, 3, 4}; float unused; float Prototype();
        namespace post {
            float4 Shade(float2 uv : TEXCOORD, uniform sampler s, uniform float gain : register(c7) = 0.5) : COLOR {
                return tex2D(s, uv) * tint * gain;
            }
        }
        technique { pass { PixelShader = compile ps_2_0 Missing(); } }";
    let compiler = FunctionCompiler::new(source.as_bytes(), "a.fx", &CompileOptions::new()).unwrap();
    assert_eq!(compiler.functions().collect::<Vec<_>>(), ["post::Shade"]);
    let function = compiler.compile_shader("post::Shade", Profile::Ps2_0).unwrap().into_function();
    let table: Vec<_> =
        function.code.program.constants.iter().map(|it| (&*it.name, it.registers.start)).collect();
    assert_eq!((table, &*function.code.samplers[0].name), (vec![("tint", 0), ("$gain", 7)], "$s"));
    let defaults: Vec<&[f32]> =
        function.parameters.iter().map(|it| bytemuck::cast_slice(&it.value.numbers)).collect();
    assert_eq!(defaults, [&[1.0_f32, 2.0, 3.0, 4.0][..], &[], &[0.5]] as [&[f32]; 3]);
    assert!(Device::null(1, 1).unwrap().create_pixel_shader(function.code.into()).is_ok());
    let error = compiler.compile_shader("post::Shade", Profile::Vs2_0).unwrap_err().to_string();
    assert!(error.contains("has no POSITION output"), "{error}");
}
