//! Frames of many tiny draws, beside the same frames written by hand.

mod by_effect;
mod by_hand;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::Path;
use std::sync::Arc;

use fx_gl::GlBackend;
use fx_runtime::Matrix;
use fx_runtime::backend::Backend;

use crate::Result;
use crate::measure::{Table, race};
use by_effect::ByEffect;
use by_hand::ByHand;

/// Each draw fills one cell of a square grid, with a texel to a pixel.
const CELLS: u32 = 100;
const CELL: u32 = 2;
const SIDE: u32 = CELLS * CELL;
const TEXTURES: usize = 3;
/// The corners of a cell, which serve as texture coordinates too.
const CORNERS: [[f32; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
const INDICES: [u16; 6] = [0, 1, 2, 2, 1, 3];

/// What changes from one draw to the next.
#[derive(Clone, Copy)]
enum Changes {
    Matrix,
    /// Also the texture, and the pass: its pixel shader and whether it blends.
    Everything,
}

pub fn run(_: &Path, table: &mut Table) -> Result {
    keep_freed_memory();
    let (mut ours, mut theirs) = (ByEffect::new(Context::new()?)?, ByHand::new(Context::new()?)?);
    for (changes, work) in [
        (Changes::Matrix, "10,000 draws, changing a matrix"),
        (Changes::Everything, "10,000 draws, changing a matrix, the pass and a texture"),
    ] {
        let times = race(|| ours.frame(changes).expect("the frame is drawn"), || theirs.frame(changes));
        let picture = ours.picture()?;
        if picture != theirs.picture() || picture.as_chunks::<4>().0.contains(&[0; 4]) {
            return Err(format!("{work}: the pictures differ, or have holes").into());
        }
        table.times(work, "hand-written glow", times, Some(1.15));
    }
    Ok(())
}

/// llvmpipe frees megabytes after each frame. If glibc hands them back to the kernel, page faults take
/// five times as long as the frame does, on both sides, and hide the difference between them.
fn keep_freed_memory() {
    const M_TRIM_THRESHOLD: c_int = -1;
    const M_MMAP_THRESHOLD: c_int = -3;
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
    }
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
    mallopt(M_MMAP_THRESHOLD, 1 << 25);
}

/// The matrix of each cell, moved by `shift` pixels. `down` is the sign of y towards the later rows.
fn matrices(shift: f32, down: f32) -> Vec<Matrix> {
    let size = 2.0 / CELLS as f32;
    let start = |cell: u32| ((cell * CELL) as f32 + shift) * 2.0 / SIDE as f32 - 1.0;
    let matrix = |cell| {
        let place = [start(cell % CELLS), down * start(cell / CELLS), 0.5, 1.0];
        [[size, 0.0, 0.0, 0.0], [0.0, down * size, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], place]
    };
    (0..CELLS * CELLS).map(matrix).collect()
}

/// The bytes of a texture, blue first.
fn texels(texture: usize) -> [u8; (4 * CELL * CELL) as usize] {
    std::array::from_fn(|byte| (40 + 50 * texture + 7 * byte) as u8)
}

/// A windowless context, to be used as a program uses its own.
struct Context {
    gl: Arc<glow::Context>,
    /// Only keeps the context.
    owner: GlBackend,
}

impl Context {
    /// It starts as the current one.
    fn new() -> Result<Self> {
        type GetProcAddress = unsafe extern "system" fn(*const c_char) -> *const c_void;
        let owner = GlBackend::headless()?;
        // SAFETY: the backend has loaded EGL for good and made its context current. The signature is EGL's.
        let gl = unsafe {
            let egl = libloading::Library::new("libEGL.so.1")?;
            let address = egl.get::<GetProcAddress>(b"eglGetProcAddress")?;
            glow::Context::from_loader_function_cstr(|name: &CStr| address(name.as_ptr()))
        };
        Ok(Self { gl: Arc::new(gl), owner })
    }

    fn make_current(&mut self) {
        self.owner.context_status();
    }
}
