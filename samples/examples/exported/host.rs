//! Applies a pass from a manifest. A real host would keep its programs, and know more states.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use glow::HasContext;
use serde_json::Value;

use crate::Result;

pub struct Effect {
    folder: PathBuf,
    manifest: Value,
    /// The numbers of each parameter.
    pub values: HashMap<String, Vec<f64>>,
}

#[derive(Clone, Copy)]
pub struct Target {
    pub width: i32,
    pub height: i32,
    pub flip_y: bool,
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn index(value: &Value) -> usize {
    value.as_u64().unwrap_or_default() as usize
}

fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().filter_map(Value::as_f64).collect()
}

impl Effect {
    pub fn open(path: &Path) -> Result<Self> {
        let manifest: Value = serde_json::from_str(&fs::read_to_string(path)?)?;
        if manifest["version"] != 1 {
            return Err("this host knows only manifests of version 1".into());
        }
        let values = list(&manifest["parameters"])
            .iter()
            .map(|it| (text(&it["name"]).into(), numbers(&it["default"])));
        Ok(Self { folder: path.with_file_name(""), values: values.collect(), manifest })
    }

    pub fn passes(&self, technique: usize) -> &[Value] {
        list(&self.manifest["techniques"][technique]["passes"])
    }

    /// The first result of a formula.
    fn evaluate(&self, formula: &Value) -> Result<f64> {
        let mut done: Vec<f64> = Vec::new();
        for step in list(&formula["steps"]) {
            let operands: Vec<f64> = list(&step["of"]).iter().map(|earlier| done[index(earlier)]).collect();
            done.push(match (text(&step["op"]), &operands[..]) {
                ("", _) => match step["number"].as_f64() {
                    Some(number) => number,
                    None => self.values[text(&step["parameter"])][index(&step["offset"])],
                },
                ("add", [a, b]) => a + b,
                ("subtract", [a, b]) => a - b,
                ("multiply", [a, b]) => a * b,
                ("remainder", &[a, b]) if b != 0.0 => a % b,
                ("less", [a, b]) => f64::from(a < b),
                ("equal", [a, b]) => f64::from(a == b),
                ("floor", [a]) => a.floor(),
                ("trunc", [a]) => a.trunc(),
                ("select", &[a, b, c]) => {
                    if a == 0.0 {
                        c
                    } else {
                        b
                    }
                }
                ("pick", [a, rest @ ..]) => rest[(*a as usize).min(rest.len() - 1)],
                (op, _) => return Err(format!("this host has no `{op}`").into()),
            });
        }
        Ok(done[index(&formula["results"][0])])
    }

    /// Direct3D's number for a state, if the list sets it.
    fn state(&self, states: &Value, name: &str) -> Result<Option<u32>> {
        let Some(state) = list(states).iter().rfind(|state| state["name"] == name) else { return Ok(None) };
        Ok(Some(match state.get("formula") {
            Some(formula) => self.evaluate(formula)? as u32,
            None => index(&state["numbers"][0]) as u32,
        }))
    }

    fn shader<'a>(&self, stage: &'a Value) -> Result<&'a Value> {
        let chosen = stage.get("selector").map_or(Ok(0.0), |selector| self.evaluate(selector))?;
        Ok(stage["shaders"].get(chosen as usize).ok_or("a selector is out of range")?)
    }

    /// Sets the program and states, with `texture` for every flat texture. Gives each attribute's
    /// semantic and location. The context must be current.
    pub unsafe fn apply<'a>(
        &self,
        gl: &glow::Context,
        pass: &'a Value,
        target: Target,
        texture: glow::Texture,
    ) -> Result<Vec<(&'a str, u32)>> {
        let (states, shaders) =
            (&pass["states"], [self.shader(&pass["vertex"])?, self.shader(&pass["fragment"])?]);
        // SAFETY: the caller has made the context current.
        unsafe {
            let program = gl.create_program()?;
            for (shader, kind) in shaders.iter().zip([glow::VERTEX_SHADER, glow::FRAGMENT_SHADER]) {
                let object = gl.create_shader(kind)?;
                gl.shader_source(object, &fs::read_to_string(self.folder.join(text(&shader["file"])))?);
                gl.compile_shader(object);
                gl.attach_shader(program, object);
            }
            gl.link_program(program);
            if !gl.get_program_link_status(program) {
                return Err(gl.get_program_info_log(program).into());
            }
            gl.use_program(Some(program));

            for uniform in shaders.iter().flat_map(|shader| list(&shader["uniforms"])) {
                let numbers = match text(&uniform["name"]) {
                    _ if uniform["source"] == "parameter" => {
                        self.values[text(&uniform["parameter"])][index(&uniform["offset"])..].to_vec()
                    }
                    "fx_half_pixel" => vec![1.0 / f64::from(target.width), -1.0 / f64::from(target.height)],
                    "fx_flip_y" => vec![target.flip_y.into()],
                    "fx_target_height" => vec![target.height.into()],
                    "fx_alpha_reference" => vec![self.state(states, "AlphaRef")?.unwrap_or(0).into()],
                    name => return Err(format!("this host has nothing for `{name}`").into()),
                };
                set_uniform(gl, program, uniform, &numbers);
            }
            for sampler in shaders.iter().flat_map(|shader| list(&shader["samplers"])) {
                let unit = index(&sampler["unit"]) as u32;
                gl.uniform_1_i32(
                    gl.get_uniform_location(program, text(&sampler["name"])).as_ref(),
                    unit as i32,
                );
                gl.active_texture(glow::TEXTURE0 + unit);
                gl.bind_texture(glow::TEXTURE_2D, sampler.get("texture").map(|_| texture));
                gl.bind_sampler(unit, Some(self.sampler(gl, sampler)?));
            }

            // What is clockwise to Direct3D is the front. D3DCULL_NONE, CW and CCW are 1, 2 and 3.
            gl.front_face(if target.flip_y { glow::CCW } else { glow::CW });
            let cull = self.state(states, "CullMode")?.unwrap_or(3);
            gl.cull_face(if cull == 2 { glow::FRONT } else { glow::BACK });
            // D3DCMP_NEVER is 1, and the comparisons come in OpenGL's order.
            gl.depth_func(glow::NEVER - 1 + self.state(states, "ZFunc")?.unwrap_or(4));
            gl.depth_mask(self.state(states, "ZWriteEnable")? != Some(0));
            for (switch, on) in
                [(glow::CULL_FACE, cull != 1), (glow::DEPTH_TEST, self.state(states, "ZEnable")? != Some(0))]
            {
                if on { gl.enable(switch) } else { gl.disable(switch) }
            }
        }
        Ok(list(&shaders[0]["attributes"])
            .iter()
            .map(|it| (text(&it["semantic"]), index(&it["location"]) as u32))
            .collect())
    }

    unsafe fn sampler(&self, gl: &glow::Context, sampler: &Value) -> Result<glow::Sampler> {
        let parameter =
            list(&self.manifest["parameters"]).iter().find(|it| it["name"] == sampler["parameter"]);
        let states = &parameter.unwrap_or(&Value::Null)["samplers"][index(&sampler["element"])];
        let filter =
            |name| self.state(states, name).map(|it| if it > Some(1) { glow::LINEAR } else { glow::NEAREST });
        let address = |name| {
            self.state(states, name).map(|mode| match mode {
                Some(2) => glow::MIRRORED_REPEAT,
                Some(3) => glow::CLAMP_TO_EDGE,
                _ => glow::REPEAT,
            })
        };
        // SAFETY: the caller has made the context current.
        unsafe {
            let object = gl.create_sampler()?;
            for (name, value) in [
                (glow::TEXTURE_MIN_FILTER, filter("MinFilter")?),
                (glow::TEXTURE_MAG_FILTER, filter("MagFilter")?),
                (glow::TEXTURE_WRAP_S, address("AddressU")?),
                (glow::TEXTURE_WRAP_T, address("AddressV")?),
            ] {
                gl.sampler_parameter_i32(object, name, value as i32);
            }
            Ok(object)
        }
    }
}

/// A parameter's numbers are in OpenGL's order already, matrices too.
unsafe fn set_uniform(gl: &glow::Context, program: glow::Program, uniform: &Value, numbers: &[f64]) {
    let ty = text(&uniform["type"]);
    let sizes: Vec<usize> = ty.chars().filter_map(|c| c.to_digit(10)).map(|size| size as usize).collect();
    let shape = match sizes[..] {
        [columns, rows] => (columns, rows),
        [size] if ty.starts_with("mat") => (size, size),
        [size] => (1, size),
        _ => (1, 1),
    };
    let numbers = &numbers[..shape.0 * shape.1 * index(&uniform["count"])];
    let floats: &[f32] = &numbers.iter().map(|&number| number as f32).collect::<Vec<_>>();
    let ints: &[i32] = &numbers.iter().map(|&number| number as i32).collect::<Vec<_>>();
    // SAFETY: the caller has made the context current, and the program is in use.
    unsafe {
        let location = gl.get_uniform_location(program, text(&uniform["name"]));
        let at = location.as_ref();
        match (ty.starts_with(['i', 'b']), shape) {
            (true, (_, 1)) => gl.uniform_1_i32_slice(at, ints),
            (true, (_, 2)) => gl.uniform_2_i32_slice(at, ints),
            (true, (_, 3)) => gl.uniform_3_i32_slice(at, ints),
            (true, _) => gl.uniform_4_i32_slice(at, ints),
            (_, (1, 1)) => gl.uniform_1_f32_slice(at, floats),
            (_, (1, 2)) => gl.uniform_2_f32_slice(at, floats),
            (_, (1, 3)) => gl.uniform_3_f32_slice(at, floats),
            (_, (1, _)) => gl.uniform_4_f32_slice(at, floats),
            (_, (2, 2)) => gl.uniform_matrix_2_f32_slice(at, false, floats),
            (_, (2, 3)) => gl.uniform_matrix_2x3_f32_slice(at, false, floats),
            (_, (2, _)) => gl.uniform_matrix_2x4_f32_slice(at, false, floats),
            (_, (3, 2)) => gl.uniform_matrix_3x2_f32_slice(at, false, floats),
            (_, (3, 3)) => gl.uniform_matrix_3_f32_slice(at, false, floats),
            (_, (3, _)) => gl.uniform_matrix_3x4_f32_slice(at, false, floats),
            (_, (_, 2)) => gl.uniform_matrix_4x2_f32_slice(at, false, floats),
            (_, (_, 3)) => gl.uniform_matrix_4x3_f32_slice(at, false, floats),
            _ => gl.uniform_matrix_4_f32_slice(at, false, floats),
        }
    }
}
