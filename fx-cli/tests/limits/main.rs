//! Past each limit the refusal is clear, and comes within 2 seconds and 512 MB, on a 2 MB stack.
//!
//! With `--nocapture`, each run prints what it took. The few cases that would need over half the time when
//! unoptimised run only with `--release`.

#![cfg(target_os = "linux")]

mod capped;
mod files;
mod models;
mod nesting;
mod shaders;
mod work;

use capped::Folder;

const CHECK: &str = "check a.fx";
const COMPILE: &str = "compile a.fx -o a.fxb";
const TRANSLATE: &str = "translate a.fx -o glsl";
const INSPECT: &str = "inspect --json a.fx";
const RENDER: &str = "render a.fx -o a.png --size 8";

/// A line for each number from 1 to `count`.
fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

/// `f{depth}` calls `f0` two to the power of `depth` times.
fn doubling_calls(depth: usize) -> String {
    let callers = lines(depth, |n| format!("float f{n}(float x) {{ return f{0}(f{0}(x)); }}", n - 1));
    format!("float f0(float x) {{ return sin(x) + 1; }}\n{callers}")
}

/// An effect whose pixel shader has this body, in which `x` is a `float4`.
fn shader(globals: &str, body: &str) -> String {
    format!(
        "{globals}\nfloat4 ps(float4 x : TEXCOORD0) : COLOR {{ {body}\nreturn x; }}
        technique T {{ pass {{ PixelShader = compile ps_3_0 ps(); }} }}"
    )
}
