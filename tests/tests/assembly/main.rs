//! What each assembly instruction computes, drawn on OpenGL. The values are worked out from the
//! instructions' documentation.

mod flow;
mod pixel;
mod stages;
mod vertex;

use std::fs;

use fx_runtime::Script;

const MESH: &str = "POSITION0:3\n-3 3 0.25\n9 3 0.25\n-3 -9 0.25\n";

/// Shows `TEXCOORD0`.
const SHOW_2_0: &str = "ps_2_0 \n dcl t0 \n mov oC0, t0";
const SHOW_3_0: &str = "ps_3_0 \n dcl_texcoord0 v0 \n mov oC0, v0";

/// One pass over the whole target. In its shaders `|` ends a line.
struct Pass {
    vertex: String,
    pixel: String,
    states: String,
}

impl Pass {
    fn new(vertex: &str, pixel: &str) -> Self {
        Self { vertex: vertex.replace('|', "\n"), pixel: pixel.replace('|', "\n"), states: String::new() }
    }

    /// A pixel shader, with these texture coordinates all over.
    fn pixel(pixel: &str, coordinates: &[[f32; 4]]) -> Self {
        let is_model_3 = pixel.starts_with("ps_3_0");
        let (mut head, mut code) = (String::new(), String::new());
        for (set, [x, y, z, w]) in coordinates.iter().enumerate() {
            head += &format!("def c{set}, {x}, {y}, {z}, {w} |");
            if is_model_3 {
                head += &format!("dcl_texcoord{set} o{} |", set + 1);
                code += &format!("mov o{}, c{set} |", set + 1);
            } else {
                code += &format!("mov oT{set}, c{set} |");
            }
        }
        let vertex = match is_model_3 {
            true => format!("vs_3_0 | dcl_position v0 | dcl_position o0 | {head} mov o0, v0 | {code}"),
            false => format!("vs_1_1 | dcl_position v0 | {head} mov oPos, v0 | {code}"),
        };
        Self::new(&vertex, pixel)
    }

    /// A vertex shader that leaves its result in `oT0`, or in vs_3_0's `o1`.
    fn vertex(profile: &str, head: &str, code: &str) -> Self {
        if profile == "vs_3_0" {
            let ports = "dcl_position v0 | dcl_position o0 | dcl_texcoord0 o1";
            Self::new(&format!("vs_3_0 | {ports} | {head} | mov o0, v0 | {code}"), SHOW_3_0)
        } else {
            Self::new(&format!("{profile} | dcl_position v0 | {head} | mov oPos, v0 | {code}"), SHOW_2_0)
        }
    }

    /// The states may name the textures `Ramp` and `Cube`.
    fn with(mut self, states: &str) -> Self {
        self.states += states;
        self
    }

    #[track_caller]
    fn gives(&self, [r, g, b, a]: [f32; 4]) {
        self.run(&format!("clear 0 \n render \n expect-pixel 2 1 {r} {g} {b} {a} 0.002"));
    }

    /// The pass must draw white.
    #[track_caller]
    fn gives_depth(&self, depth: f32) {
        let drawn = format!("clear 0 {} \n render \n expect-pixel 2 1 1 1 1 1", (depth + 0.01).min(1.0));
        self.run(&format!("{drawn} \n clear 0 {} \n render \n expect-pixel 2 1 0 0 0 0", depth - 0.01));
    }

    #[track_caller]
    fn run(&self, commands: &str) {
        let Self { vertex, pixel, states } = self;
        let effect = format!(
            "texture Ramp;\ntexture Cube;\ntechnique Main {{ pass P0 {{\n{states}\n\
             VertexShader = asm {{\n{vertex}\n}};\nPixelShader = asm {{\n{pixel}\n}};\n}} }}"
        );
        let script = format!(
            "target 4 4 A32B32G32R32F\neffect case.fx\ntexture Ramp ramp.dds\ntexture Cube cube.dds\n\
             mesh cover.mesh\n{commands}\n"
        );
        let folder = tempfile::tempdir().unwrap();
        let files = [
            ("case.fx", effect.as_bytes()),
            ("case.fxtest", script.as_bytes()),
            ("cover.mesh", MESH.as_bytes()),
            ("ramp.dds", &ramp()),
            ("cube.dds", &cube()),
        ];
        files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
        let outcome = Script::open(folder.path().join("case.fxtest")).unwrap().run(fx_gl::headless_device);
        if let Err(error) = outcome {
            panic!("{error}\n{}\n{effect}", error.diagnostics().map(ToString::to_string).unwrap_or_default());
        }
    }
}

/// A texel of `Ramp`, which has ten each way: its red and green tell its column and row.
fn texel(column: u8, row: u8) -> [f32; 4] {
    [f32::from(column) * 25.0 / 255.0, f32::from(row) * 25.0 / 255.0, 0.2, 0.8]
}

/// A face of `Cube`, in the order +x, -x, +y, -y, +z, -z.
fn face(number: u8) -> [f32; 4] {
    [f32::from(number) * 0.2, 0.0, 1.0, 1.0]
}

fn ramp() -> Vec<u8> {
    dds(10, 0, (0..100).map(|at| texel(at % 10, at / 10)))
}

fn cube() -> Vec<u8> {
    const ALL_FACES: u32 = 0xFE00;
    dds(1, ALL_FACES, (0..6).map(face))
}

/// A square A8R8G8B8 texture of one level.
fn dds(size: u32, faces: u32, texels: impl Iterator<Item = [f32; 4]>) -> Vec<u8> {
    let mut header = [0; 32];
    header[..6].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x100F, size, size, 4 * size]);
    header[19..29].copy_from_slice(&[32, 0x41, 0, 32, 0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000, 0x1000, faces]);
    let texels = texels.flat_map(|[r, g, b, a]| [b, g, r, a].map(|channel| (channel * 255.0).round() as u8));
    header.into_iter().flat_map(u32::to_le_bytes).chain(texels).collect()
}
