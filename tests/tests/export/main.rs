//! Exported GLSL and manifests. `samples/examples/exported` tests what they draw.

mod folder;

use std::fs;
use std::path::Path;

use fx_gl::export::manifest::{Formula, Source, Value};
use fx_gl::export::{Error, Export, Manifest, Overwrite, file_stem};
use fx_gl::glsl::Dialect;
use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::ir::Effect;

const AWKWARD: &str = "tests/export/awkward.fx";

fn compile(path: impl AsRef<Path>) -> Effect {
    fx_parser::compile_file(path, &Default::default())
        .unwrap_or_else(|errors| panic!("{errors}"))
        .into_effect()
}

fn from_bytes(bytes: impl AsRef<[u8]>) -> Effect {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    compile(&file)
}

fn export(effect: &Effect) -> Export {
    Export::new(effect, "a", Dialect::Glsl330).unwrap()
}

#[test]
fn the_validator_accepts_the_samples_from_source_and_from_binaries() {
    let samples = fs::read_dir("../samples/effects").unwrap().map(|entry| entry.unwrap().path());
    let folder = tempfile::tempdir().unwrap();
    let mut written = 0;
    for (index, path) in
        samples.filter(|it| it.extension().is_some_and(|end| end == "fx")).chain([AWKWARD.into()]).enumerate()
    {
        let source = compile(&path);
        let binary =
            write_effect(&source, &WriteOptions::new()).unwrap_or_else(|error| panic!("{path:?}: {error}"));
        for (form, effect) in [("source", source), ("binary", from_bytes(binary.bytes()))] {
            for dialect in [Dialect::Glsl330, Dialect::Essl300] {
                let export = Export::new(&effect, &format!("{index}-{form}-{dialect:?}"), dialect).unwrap();
                export.write(&folder, &[], Overwrite::Unedited).unwrap();
                written += export.files().len() - 1;
            }
        }
    }
    assert_eq!(fx_tests::validate_glsl(folder.path()), Ok(written));
    fs::write(folder.path().join("bad.frag"), "#version 330 core\nvoid main() { missing(); }").unwrap();
    assert!(fx_tests::validate_glsl(folder.path()).unwrap_err().contains("missing"));
}

#[test]
fn each_entry_of_an_array_has_one_file_and_names_differ_in_more_than_case() {
    let export = export(&compile(AWKWARD));
    let names: Vec<_> = export.files().map(|file| file.0.trim_start_matches("a.Arrays.")).collect();
    let expected = "Both.0.vert Both.1.vert Both.0.frag Both.1.frag BOTH-1.vert BOTH-1.frag pass2.vert pass2.frag a.json";
    assert_eq!(names.join(" "), expected);
    // `Bare` has no such output, and must still link with `Mapped`.
    assert!(export.file("a.Arrays.Both.0.vert").unwrap().contains("centroid out vec2 v_uv;"));
    let mapped = export.file("a.Arrays.Both.1.frag").unwrap();
    assert!(mapped.contains("centroid in vec2 v_uv;") && !mapped.contains("Tint"), "{mapped}");
    assert!(mapped.contains("textureLod(Pictures_1, uv * Scale, float(Level))"), "{mapped}");
    assert_eq!(["../x y", "NUL", "com1", ""].map(file_stem), ["___x_y", "_NUL", "_com1", "_"]);
}

#[test]
fn each_part_of_a_struct_is_a_uniform_with_its_offset() {
    let export = export(&compile(AWKWARD));
    let uniforms = &export.manifest().techniques[0].passes[0].vertex.shaders[1].uniforms;
    let found = uniforms[3..7].iter().map(|it| match it.source {
        Source::Parameter { offset, .. } => format!("{} {} x{} at {offset}", it.ty, it.name, it.count),
        _ => panic!("{it:?}"),
    });
    let expected = [
        "vec3 Lights[1].output_1 x1 at 9",
        "vec2 Lights[1].thin x1 at 12",
        "ivec2 Lights[1].counts x2 at 14",
        "mat3x2 Rows x1 at 0",
    ];
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

fn evaluate(formula: &Formula, level: f64, soft: f64) -> Vec<f64> {
    formula.evaluate(|name, _| if name == "Level" { level } else { soft })
}

/// What every manifest of `awkward.fx` must say.
fn assert_awkward(manifest: &Manifest) {
    let tint = manifest.parameters.iter().find(|it| it.name == "Tint").unwrap();
    assert_eq!(
        (&*tint.default, tint.semantic.as_deref(), tint.shared),
        (&[1.0, 0.5, 0.25, 1.0][..], Some("DIFFUSE"), true)
    );
    assert_eq!((&*tint.annotations[0].strings[0], tint.annotations[1].default[0]), ("A \"tint\"", 0.1));
    let [arrays, fixed, assembly] = &manifest.techniques[0].passes[..] else { panic!() };
    let numbers = |value: &Value| match value {
        Value::Formula { numbers, .. } | Value::Constant { numbers, .. } => numbers.clone(),
        _ => panic!("{value:?}"),
    };
    let defaults: Vec<_> = arrays.states.iter().map(|state| numbers(&state.value)).collect();
    assert_eq!(defaults, [&[3.0][..], &[1.0, 64.0 / 255.0, 0.0, 128.0 / 255.0], &[4.0], &[2.0]]);
    let Value::Formula { formula, .. } = &arrays.states[0].value else { panic!() };
    for (level, soft, expected) in [(-1.0, 1.0, 0.0), (0.0, 1.0, 1.0), (2.0, 1.0, 3.0), (3.0, 0.0, -7.0)] {
        assert_eq!(evaluate(formula, level, soft), [expected]);
    }
    assert_eq!(evaluate(arrays.fragment.selector.as_ref().unwrap(), 0.0, 1.0), [1.0]);
    assert_eq!(arrays.fragment.shaders[1].samplers[0].texture.as_deref(), Some("Picture"));
    assert!(
        !fixed.vertex.assigned
            && fixed.vertex.shaders[0].uniforms.iter().any(|it| it.name == "fx_light0_diffuse")
    );
    assert_eq!((fixed.fragment.shaders[0].samplers.len(), &fixed.states[1].value), (1, &Value::Null));
    assert!(matches!(assembly.vertex.shaders[0].uniforms[0].source, Source::Register { register: 4, .. }));
    assert_eq!(numbers(&assembly.states[0].value), [1, 2, 0, 0, 3, 4, 0, 0, 5, 6, 0, 0].map(f64::from));
}

#[test]
fn a_manifest_reads_back_with_its_values_states_and_formulas() {
    let export = export(&compile(AWKWARD));
    assert_awkward(&Manifest::from_json(export.file("a.json").unwrap()).unwrap());
}

/// The file is never to be written again: it stands for the manifests that people have stored.
#[test]
fn version_1_still_opens() {
    assert_awkward(&Manifest::from_json(include_str!("version-1.json")).unwrap());
    assert!(matches!(Manifest::from_json(r#"{"version": 2}"#), Err(Error::Version(2))));
    assert!(matches!(Manifest::from_json(r#"{"version": 1}"#), Err(Error::Manifest(_))));
}

#[test]
fn formulas_give_what_the_compiler_folds() {
    let first = |declaration: &str, expression: &str| {
        let source = format!(
            "{declaration} float3 V = {{ 0.3, -1.7, 2.5 }}; technique {{ pass {{ PointSize = ({expression}); }} }}"
        );
        match export(&from_bytes(source)).manifest().techniques[0].passes[0].states[0].value {
            Value::Formula { ref numbers, .. } => (true, numbers[0]),
            Value::Constant { ref numbers, .. } => (false, numbers[0]),
            ref other => panic!("{expression}: {other:?}"),
        }
    };
    for expression in [
        "ceil(V.y) + round(V.z) * frac(V.y) - sign(V.y) + saturate(V.z) + step(V.x, V.z)",
        "asin(V.x) + 2 * acos(V.x) + atan(V.y) + tan(V.x) + atan2(V.y, V.z) + radians(V.z)",
        "exp(V.x) + exp2(V.y) + log(V.z) + rsqrt(V.z) + pow(V.z, V.y) + lerp(V.x, V.y, V.z)",
        "dot(cross(V, V.yyx), normalize(V.zxx)) + distance(V, V.yzx) + clamp(V.y, -1, 1)",
        "mul(V, float3x2(V, V.zzx)).y + mul(transpose(float3x2(V, V.zzx)), V.yxz).x * 3",
        "(int)(V.z * 3) / 2 + (int)(V.y * 4) % 4 + V.z % 2 + V[(int)V.z] + (V.x >= V.y) + 2 * all(V > 0) + 4 * any(V > 0)",
    ] {
        let ((is_formula, found), (is_unfolded, expected)) =
            (first("", expression), first("static const", expression));
        assert!(
            is_formula && !is_unfolded && (found - expected).abs() < 1e-4,
            "{expression}: {found}, not {expected}"
        );
    }
}

#[test]
fn a_loop_that_must_end_soon_has_a_formula() {
    let source = "int Level; int f() { int x = 1; while (x < Level) x *= 2; return x; } technique { pass { StencilRef = (f()); } }";
    let export = export(&from_bytes(source));
    let Value::Formula { formula, .. } = &export.manifest().techniques[0].passes[0].states[0].value else {
        panic!()
    };
    assert_eq!(
        [-3.0, 2.0, 100.0, 70000.0].map(|level| evaluate(formula, level, 0.0)[0]),
        [1.0, 2.0, 128.0, 131_072.0]
    );
}

#[test]
fn a_loop_that_a_parameter_ends_is_warned_of() {
    let source = "int N; int f() { int x = 1; while (x < N) x += 2; return x; } technique { pass { StencilRef = (f()); } }";
    let export = export(&from_bytes(source));
    assert_eq!(export.manifest().techniques[0].passes[0].states[0].value, Value::Unknown);
    assert!(export.warnings()[0].contains("StencilRef"));
}

#[test]
fn only_variables_that_may_be_read_unset_start_as_zero() {
    let source = "bool B; float4 ps() : COLOR {
            float2 whole; float2 half_set; float early;
            if (B) { whole = 1; half_set = 1; } else { whole.x = 2; whole.y = 3; half_set.x = 2; }
            early += 1;
            return float4(whole * early, half_set);
        }
        technique T { pass P { PixelShader = compile ps_3_0 ps(); } }";
    let export = export(&from_bytes(source));
    let text = export.file("a.T.P.frag").unwrap();
    for line in ["vec2 whole;", "vec2 half_set = vec2(0.0);", "float early = 0.0;"] {
        assert!(text.contains(line), "{text}");
    }
}
