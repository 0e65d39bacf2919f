//! Shading a large target with fxnine's GLSL and with MojoShader's, on one driver.
//!
//! The scenes are the conformance scripts of the effects that have both source and a compiled file.
//! Each effect enters the pass whose pixel shader has the most instructions, if it has enough.
//! MojoShader takes over a context on which fxnine has drawn the compiled file, so the target, textures,
//! states and constants are the same, with the results of preshaders among the constants.
//!
//! On llvmpipe, the figures are steadiest with `LP_NUM_THREADS=0`.

use std::cmp::Reverse;
use std::ffi::{CStr, c_char, c_int, c_uint};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fx_parser::ir::Space;
use fx_runtime::backend::NullBackend;
use fx_runtime::{Device, PresentParameters, PrimitiveType, Script, Stage};

use crate::Result;
use crate::measure::{Table, Times, time};
use crate::mojoshader::MojoShader;

const LEAST_INSTRUCTIONS: c_int = 30;
const SIDE: u32 = 1024;
/// A frame is timed in parts, which are short enough that some run undisturbed on a busy machine.
const PART_TRIANGLES: u32 = 2;
const SCENE_TIME: Duration = Duration::from_secs(3);
const LEAST_ROUNDS: u32 = 7;
/// Pictures agree if this share of the drawn pixels is this close in every channel.
const AGREEING: f64 = 0.98;
const TOLERANCE: u8 = 3;
const BINARY: &str = ".binary.fxtest";

pub fn run(shared: &Path, table: &mut Table) -> Result {
    let library = MojoShader::open(&["shading.c", "-lEGL", "-lOpenGL"])?;
    let peer = Peer::new(&library)?;
    let mut all = [Vec::new(), Vec::new()];
    let mut report = |what: &str, source: usize, times, target| {
        let origin = ["compiled", "source"][source];
        table.times(&format!("Shade {SIDE}×{SIDE}: {what}, {origin}"), "MojoShader's GLSL", times, target);
    };
    for scene in heaviest(&shared.join("conformance/pairs"), &peer)? {
        let [theirs, ours @ ..] = measure(&scene, &peer).map_err(|why| format!("{}: {why}", scene.name))?;
        for (source, ours) in ours.into_iter().enumerate() {
            let what = format!("{} ({} instructions)", scene.name, scene.instructions);
            report(&what, source, Times { ours, theirs }, None);
            all[source].push(Times { ours, theirs });
        }
    }
    for (source, times) in all.iter().enumerate() {
        let mean = |side: fn(&Times) -> f64| {
            (times.iter().map(|it| side(it).ln()).sum::<f64>() / times.len() as f64).exp()
        };
        let times = Times { ours: mean(|it| it.ours), theirs: mean(|it| it.theirs) };
        report("geometric mean", source, times, Some(1.0));
    }
    Ok(())
}

struct Scene {
    name: String,
    /// The scripts for the compiled file and for the source.
    scripts: [PathBuf; 2],
    instructions: c_int,
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn heaviest(pairs: &Path, peer: &Peer) -> Result<Vec<Scene>> {
    let mut scenes = Vec::new();
    for project in entries(pairs)? {
        for effect in entries(&project)? {
            let passes = entries(&effect)?.into_iter().filter_map(|path| scene(&path, peer).transpose());
            let passes = passes.collect::<Result<Vec<_>>>()?;
            scenes.extend(passes.into_iter().min_by_key(|scene| Reverse(scene.instructions)));
        }
    }
    scenes.sort_by_key(|scene| Reverse(scene.instructions));
    scenes.retain(|scene| scene.instructions >= LEAST_INSTRUCTIONS);
    Ok(scenes)
}

/// Only a pass with two shaders that fit counts: MojoShader has no fixed-function pipeline, and leaves
/// undefined what the vertex shader does not write.
fn scene(path: &Path, peer: &Peer) -> Result<Option<Scene>> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let file = name(path);
    let (Some(pass), Some(effect)) = (file.strip_suffix(BINARY), path.parent()) else { return Ok(None) };
    let device = stage(path, |parameters| Device::new(NullBackend::new(), parameters))?;
    Ok(bytecode(&device).filter(|_| shaders_fit(&device)).map(|[_, pixel]| Scene {
        name: format!("{} {pass}", name(effect)),
        scripts: [path.to_owned(), effect.join(format!("{pass}.source.fxtest"))],
        instructions: peer.instructions(&pixel),
    }))
}

fn shaders_fit(device: &Device) -> bool {
    let (Some(vertex), Some(pixel)) = (device.vertex_shader(), device.pixel_shader()) else { return false };
    let [written, read] = [vertex.ir(), pixel.ir()].map(|shader| shader.program.module.variables.as_slice());
    read.iter().all(|variable| match variable.space {
        Space::Input { semantic, .. } => written.iter().any(|it| it.space == Space::Output(semantic)),
        _ => true,
    })
}

/// Runs a script on a large target, then draws its pass again without restoring the device's state.
fn stage(path: &Path, new_device: fn(PresentParameters) -> fx_runtime::Result<Device>) -> Result<Device> {
    let text = fs::read_to_string(path)?;
    let (setup, rest) = text.split_once("\nrender ").ok_or("the script renders no pass")?;
    let pass = rest.lines().next().unwrap_or_default();
    let text =
        format!("{setup}\nrender {pass}\nbegin DONOTSAVESTATE\nbegin-pass {pass}\ndraw\nend-pass\nend");
    let device = new_device(PresentParameters::new(SIDE, SIDE))?;
    Script::parse(text.as_bytes(), path)?.run(|_| Ok(device.clone()))?;
    Ok(device)
}

fn bytecode(device: &Device) -> Option<[Vec<u8>; 2]> {
    let words =
        [device.vertex_shader()?.ir().bytecode.clone()?, device.pixel_shader()?.ir().bytecode.clone()?];
    Some(words.map(|words| bytemuck::cast_slice(&words).to_vec()))
}

/// The seconds that a frame takes: MojoShader's, then ours from the compiled file and from source.
fn measure(scene: &Scene, peer: &Peer) -> Result<[f64; 3]> {
    let [compiled, source] = &scene.scripts;
    let host = stage(compiled, fx_gl::headless_device)?;
    let triangles = peer.take_over(&host)?;
    let devices = [host, stage(compiled, fx_gl::headless_device)?, stage(source, fx_gl::headless_device)?];
    let draw = |side: usize, first: u32, count: u32| {
        if side == 0 {
            (peer.draw)(3 * first, count);
        } else {
            let drawn = devices[side].draw_primitive(PrimitiveType::TriangleList, 3 * first, count);
            drawn.expect("the script has drawn the same");
        }
        (peer.finish)();
    };
    // Makes a side's context current, outside the time.
    let select = |side| if side == 0 { (peer.select)() } else { draw(side, 0, 1) };

    let parts: Vec<_> = (0..triangles).step_by(PART_TRIANGLES as usize).collect();
    let (mut best, start, mut rounds) = ([(); 3].map(|()| vec![f64::MAX; parts.len()]), Instant::now(), 0);
    while rounds < LEAST_ROUNDS || start.elapsed() < SCENE_TIME {
        for (side, best) in best.iter_mut().enumerate() {
            select(side);
            (peer.clear)();
            (peer.finish)();
            for (&first, best) in parts.iter().zip(best) {
                *best = best.min(time(1, &mut || draw(side, first, PART_TRIANGLES.min(triangles - first))));
            }
        }
        rounds += 1;
    }

    (peer.close)();
    let expected = devices[0].back_buffer()?.read()?;
    for device in &devices[1..] {
        compare(&device.back_buffer()?.read()?, &expected)?;
    }
    Ok(best.map(|parts| parts.iter().sum()))
}

fn compare(ours: &[u8], theirs: &[u8]) -> Result {
    let (mut drawn, mut agreeing) = (0, 0);
    for (ours, theirs) in ours.chunks(4).zip(theirs.chunks(4)).filter(|&(a, b)| a != [0; 4] || b != [0; 4]) {
        drawn += 1;
        agreeing += u32::from(ours.iter().zip(theirs).all(|(a, &b)| a.abs_diff(b) <= TOLERANCE));
    }
    if drawn == 0 || f64::from(agreeing) < AGREEING * f64::from(drawn) {
        return Err(format!("the pictures differ: {agreeing} of {drawn} drawn pixels agree").into());
    }
    Ok(())
}

#[repr(C)]
struct Shader {
    code: *const u8,
    bytes: c_uint,
    constants: *const [f32; 4],
    registers: c_uint,
}

#[repr(C)]
struct Attribute {
    usage: c_uint,
    index: c_uint,
    floats: c_uint,
    offset: c_uint,
}

type Open = unsafe extern "C" fn(
    &Shader,
    &Shader,
    *const Attribute,
    c_uint,
    *const u8,
    c_uint,
    c_uint,
) -> *const c_char;

/// The functions of `shading.c`.
struct Peer {
    instructions: unsafe extern "C" fn(*const u8, c_uint) -> c_int,
    open: Open,
    select: extern "C" fn(),
    draw: extern "C" fn(c_uint, c_uint),
    finish: extern "C" fn(),
    clear: extern "C" fn(),
    close: extern "C" fn(),
}

impl Peer {
    fn new(library: &MojoShader) -> Result<Self> {
        // SAFETY: these are the types in `shading.c`, and `run` keeps the library longer than the peer.
        unsafe {
            Ok(Self {
                instructions: library.function("shading_instructions")?,
                open: library.function("shading_open")?,
                select: library.function("shading_select")?,
                draw: library.function("shading_draw")?,
                finish: library.function("shading_finish")?,
                clear: library.function("shading_clear")?,
                close: library.function("shading_close")?,
            })
        }
    }

    fn instructions(&self, code: &[u8]) -> c_int {
        // SAFETY: the pointer and the length are of one slice.
        unsafe { (self.instructions)(code.as_ptr(), code.len() as c_uint) }
    }

    /// Prepares to draw what the device has just drawn, on its context. Gives the number of triangles.
    fn take_over(&self, device: &Device) -> Result<u32> {
        let code = bytecode(device).ok_or("a shader has no bytecode")?;
        let mut constants = [vec![[0.0; 4]; 256], vec![[0.0; 4]; 224]];
        device.shader_constant_f(Stage::Vertex, 0, &mut constants[0])?;
        device.shader_constant_f(Stage::Pixel, 0, &mut constants[1])?;
        let [vertex, pixel] = [0, 1].map(|stage| Shader {
            code: code[stage].as_ptr(),
            bytes: code[stage].len() as c_uint,
            constants: constants[stage].as_ptr(),
            registers: constants[stage].len() as c_uint,
        });
        let (declaration, stream) = (device.vertex_declaration().ok_or("no mesh")?, device.stream_source(0)?);
        let attributes: Vec<_> = (declaration.elements().iter())
            .map(|element| Attribute {
                usage: element.semantic.usage as c_uint,
                index: element.semantic.index.into(),
                floats: element.ty.components(),
                offset: element.offset,
            })
            .collect();
        let buffer = stream.buffer.ok_or("no mesh")?;
        let bytes = buffer.desc().size;
        let vertices = buffer.lock(0, bytes, Default::default())?.to_vec();
        // SAFETY: each pointer comes with its length, and an error is a C string that MojoShader keeps.
        unsafe {
            let (list, count) = (attributes.as_ptr(), attributes.len() as c_uint);
            let error = (self.open)(&vertex, &pixel, list, count, vertices.as_ptr(), bytes, stream.stride);
            if !error.is_null() {
                return Err(CStr::from_ptr(error).to_string_lossy().into());
            }
        }
        Ok(bytes / stream.stride / 3)
    }
}
