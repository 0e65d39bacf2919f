//! Applying a pass and committing a change, where the constants go no further than the registers.

use std::ffi::{c_char, c_uint, c_void};
use std::hint::black_box;
use std::path::Path;

use fx_runtime::{BeginFlags, CompileOptions, Device, Effect, Matrix, Stage};

use crate::Result;
use crate::measure::{Table, race};
use crate::mojoshader::MojoShader;

/// Where BasicEffect's vertex shaders take `WorldViewProj`.
const REGISTER: u32 = 15;
/// Values of `ShaderIndex`: the one it starts with, and that of the shaders with the most constants.
const SHADERS: [(i32, &str); 2] = [(0, "unlit"), (30, "lit and textured")];

type Raw = *mut c_void;
type WithMatrix = unsafe extern "C" fn(effect: Raw, parameter: Raw, matrix: &Matrix);

/// The functions of `passes.c`.
struct Peer {
    parameter: unsafe extern "C" fn(effect: Raw, name: *const c_char) -> Raw,
    set: unsafe extern "C" fn(parameter: Raw, value: &i32, bytes: c_uint),
    open: unsafe extern "C" fn(effect: Raw),
    close: unsafe extern "C" fn(effect: Raw),
    apply: WithMatrix,
    commit: WithMatrix,
    read: unsafe extern "C" fn(first: c_uint, registers: &mut Matrix),
}

pub fn run(shared: &Path, table: &mut Table) -> Result {
    let bytes = std::fs::read(shared.join("corpus/fna/BasicEffect.fxb"))?;
    let mojoshader = MojoShader::open(&["passes.c"])?;
    // SAFETY: the types are those in `passes.c`, and the library outlives `peer`.
    let peer = unsafe {
        Peer {
            parameter: mojoshader.function("passes_parameter")?,
            set: mojoshader.function("passes_set")?,
            open: mojoshader.function("passes_open")?,
            close: mojoshader.function("passes_close")?,
            apply: mojoshader.function("passes_apply")?,
            commit: mojoshader.function("passes_commit")?,
            read: mojoshader.function("passes_read")?,
        }
    };
    for (index, shaders) in SHADERS {
        let mut ours = Effect::from_memory(&Device::null(1, 1)?, &bytes, &CompileOptions::default())?;
        ours.set_int("ShaderIndex", index)?;
        let theirs = mojoshader.load(&bytes)?;
        // SAFETY: the effect is alive, and has these parameters since it is the same file as ours.
        let parameter = unsafe {
            (peer.set)((peer.parameter)(theirs.raw(), c"ShaderIndex".as_ptr()), &index, 4);
            (peer.parameter)(theirs.raw(), c"WorldViewProj".as_ptr())
        };
        rows(table, shaders, &mut ours, &peer, [theirs.raw(), parameter])?;
    }
    Ok(())
}

fn rows(table: &mut Table, shaders: &str, ours: &mut Effect, peer: &Peer, [theirs, raw]: [Raw; 2]) -> Result {
    let handle = ours.parameter_by_name(None, "WorldViewProj").ok_or("there is no WorldViewProj")?;
    let (mut our_matrices, mut their_matrices) = (Matrices::new(), Matrices::new());
    for (flags, saving, target) in
        [(BeginFlags::DONOTSAVESTATE, "", 0.5), (BeginFlags::empty(), ", saving and restoring state", 1.0)]
    {
        let mut apply = || -> fx_runtime::Result<()> {
            ours.set_matrix(black_box(handle), our_matrices.next())?;
            ours.begin(black_box(flags))?;
            ours.begin_pass(0)?;
            ours.end_pass()?;
            ours.end()
        };
        // SAFETY: the effect is alive with no pass open, and the parameter is its matrix.
        let their_apply = || unsafe { (peer.apply)(theirs, raw, their_matrices.next()) };
        let times = race(|| apply().expect("the pass applies"), their_apply);
        let work = format!("Set a matrix, Begin, BeginPass, EndPass, End{saving}: {shaders}");
        table.times(&work, "MojoShader", times, Some(target));
    }

    ours.begin(BeginFlags::DONOTSAVESTATE)?;
    ours.begin_pass(0)?;
    let mut commit = || {
        ours.set_matrix(black_box(handle), our_matrices.next())?;
        ours.commit_changes()
    };
    let mut registers = [Matrix::default(); 2];
    // SAFETY: as above, with the pass open around the commits.
    let times = unsafe {
        (peer.open)(theirs);
        let their_commit = || (peer.commit)(theirs, raw, their_matrices.next());
        let times = race(|| commit().expect("the change is committed"), their_commit);
        (peer.close)(theirs);
        (peer.read)(REGISTER, &mut registers[1]);
        times
    };
    ours.device().shader_constant_f(Stage::Vertex, REGISTER, &mut registers[0])?;
    if registers != [*our_matrices.last(), *their_matrices.last()] {
        return Err("the last matrix has not reached the registers".into());
    }
    table.times(&format!("Set a matrix, CommitChanges: {shaders}"), "MojoShader", times, Some(0.25));
    Ok(())
}

/// Matrices to take in turn, so that each is a change. They are symmetric, since MojoShader leaves
/// transposing to its caller.
struct Matrices {
    all: [Matrix; 64],
    last: usize,
}

impl Matrices {
    fn new() -> Self {
        use std::array::from_fn;
        Self { all: from_fn(|turn| from_fn(|row| from_fn(|column| (turn + row + column) as f32))), last: 0 }
    }

    fn next(&mut self) -> &Matrix {
        self.last = (self.last + 1) % self.all.len();
        self.last()
    }

    fn last(&self) -> &Matrix {
        &self.all[self.last]
    }
}
