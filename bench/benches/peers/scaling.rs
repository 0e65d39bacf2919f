//! How time and memory grow with the size of an effect.

use std::path::Path;

use fx_parser::CompileOptions;
use fx_runtime::{Device, Effect};

use crate::Result;
use crate::heap::peak;
use crate::measure::{Table, Times};
use crate::source::{fastest, write_glsl};

/// Growth in proportion, with this much room for caches and for buffers that double.
const SLACK: f64 = 1.5;
const RAY_BUDGET: usize = 100_000_000;

pub fn run(shared: &Path, table: &mut Table) -> Result {
    let device = Device::null(1, 1)?;
    let measure = |scale| -> Result<(f64, usize)> {
        let source = effect(scale);
        let load = || {
            let effect =
                fx_parser::compile(source.as_bytes(), "scaled.fx", &CompileOptions::new())?.into_effect();
            write_glsl(&effect)?;
            Ok(Effect::new(&device, effect).map(drop)?)
        };
        Ok((fastest(load)?, peak(load)?))
    };
    let usual = measure(1)?;
    for scale in [10, 100] {
        let ((seconds, bytes), target) = (measure(scale)?, Some(SLACK * scale as f64));
        let work = format!("Load an effect of {scale} times the size");
        table.times(&work, "the usual size", Times { ours: seconds, theirs: usual.0 }, target);
        table.bytes("Its peak heap", "the usual size", [bytes, usual.1], target);
    }
    let ray = shared.join("corpus/ray-mmd/ray.fx");
    let bytes = peak(|| Ok(write_glsl(fx_parser::compile_file(ray, &CompileOptions::new())?.effect())?))?;
    table.bytes("Peak heap for ray.fx", "the budget", [bytes, RAY_BUDGET], Some(1.0));
    Ok(())
}

/// At scale 1: 40 parameters, 20 functions, 5 techniques and 100 uses of macros.
fn effect(scale: usize) -> String {
    const PRELUDE: &str = "#define MIX(a, b, t) ((a) + ((b) - (a)) * (t))\n#define LUMA(c) dot((c).rgb, float3(0.3, 0.59, 0.11))\n";
    const PART: &str = r#"
        float4x4 Transform@ : WorldViewProjection;
        float4 Tint@ < string UIWidget = "color"; > = {1, 0.5, 0.25, 1};
        float4 Edge@ = 0.1; float3 Light@ = {0, 1, 0}; float Gain@ = 2; int Steps@ = 3;
        texture Picture@; sampler Sampler@ = sampler_state { Texture = <Picture@>; MinFilter = Linear; };
        float4 Blend@(float4 a, float4 b) { return MIX(MIX(a, b, LUMA(a)), MIX(b, Tint@, LUMA(b)), MIX(LUMA(a), LUMA(b), Gain@)); }
        float4 Blur@(float2 at) {
            float4 sum = 0;
            for (int i = 0; i < Steps@; i++) sum += MIX(tex2D(Sampler@, at + i * Edge@.xy), Edge@, MIX(LUMA(sum), LUMA(Tint@), 0.5));
            return sum;
        }
        float4 Place@(float4 position : POSITION, float3 normal : NORMAL, out float3 lit : TEXCOORD0) : POSITION {
            lit = MIX(normal, Light@, MIX(LUMA(normal), LUMA(Light@), Gain@));
            return mul(position, Transform@);
        }
        float4 Paint@(float3 lit : TEXCOORD0) : COLOR { return MIX(Blend@(Blur@(lit.xy), Tint@), Edge@, MIX(LUMA(lit), LUMA(Edge@), lit.z)); }
        technique Look@ { pass { ZEnable = (Gain@ > 1); VertexShader = compile vs_3_0 Place@(); PixelShader = compile ps_3_0 Paint@(); } }"#;
    (0..5 * scale).fold(PRELUDE.to_owned(), |source, part| source + &PART.replace('@', &part.to_string()))
}
