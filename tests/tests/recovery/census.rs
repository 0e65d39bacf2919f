//! What the current context holds, by its own account.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;

use fx_gl::glow::{self, HasContext};

use crate::host::{functions, load};

/// How far past a new name to look: a driver that reuses names gives out the lowest free one.
const MARGIN: u32 = 2048;

/// Each kind's query, and its name to `glObjectLabel`.
const KINDS: [(&CStr, u32); 9] = [
    (c"glIsTexture", glow::TEXTURE),
    (c"glIsBuffer", glow::BUFFER),
    (c"glIsFramebuffer", glow::FRAMEBUFFER),
    (c"glIsRenderbuffer", glow::RENDERBUFFER),
    (c"glIsSampler", glow::SAMPLER),
    (c"glIsProgram", glow::PROGRAM),
    (c"glIsQuery", glow::QUERY),
    (c"glIsShader", glow::SHADER),
    (c"glIsVertexArray", glow::VERTEX_ARRAY),
];

/// How many objects each query confirms; those that confirm none are left out.
pub type Census = BTreeMap<&'static str, usize>;

type Is = unsafe extern "system" fn(u32) -> u8;
type SetLabel = unsafe extern "system" fn(u32, u32, i32, *const c_char);
type GetLabel = unsafe extern "system" fn(u32, u32, i32, *mut i32, *mut c_char);

fn highest_new_name() -> u32 {
    let gl = functions();
    macro_rules! names {
        ($($create:ident $delete:ident),*) => {
            // SAFETY: a context is current, and each object is deleted unused.
            unsafe { [$({ let object = gl.$create().unwrap(); gl.$delete(object); object.0.get() }),*] }
        };
    }
    let names = names!(
        create_texture delete_texture, create_buffer delete_buffer, create_framebuffer delete_framebuffer,
        create_renderbuffer delete_renderbuffer, create_sampler delete_sampler, create_program delete_program,
        create_vertex_array delete_vertex_array, create_query delete_query
    );
    names.into_iter().max().unwrap()
}

/// Counts the live objects that `chosen` accepts, given the kind and name of each.
fn count(chosen: impl Fn(u32, u32) -> bool) -> Census {
    let names = 1..highest_new_name() + MARGIN;
    let counts = KINDS.into_iter().map(|(query, kind)| {
        // SAFETY: every glIs function has this signature, and takes any number.
        let is = unsafe { transmute::<*const c_void, Is>(load(query)) };
        // SAFETY: a context is current.
        let live = names.clone().filter(|&name| unsafe { is(name) } != 0);
        (query.to_str().unwrap(), live.filter(|&name| chosen(kind, name)).count())
    });
    counts.filter(|&(_, count)| count > 0).collect()
}

pub fn all() -> Census {
    count(|_, _| true)
}

/// Labels every live object, which tells it from a later one that is given the same name.
pub fn mark() -> Census {
    count(|kind, name| {
        // SAFETY: the signature is that of KHR_debug, the object is alive, and the text ends in a zero.
        unsafe {
            transmute::<*const c_void, SetLabel>(load(c"glObjectLabel"))(kind, name, -1, c"marked".as_ptr())
        };
        true
    })
}

pub fn marked() -> Census {
    count(|kind, name| {
        let mut length = 0;
        // SAFETY: the signature is that of KHR_debug, the object is alive, and only the length is written.
        unsafe {
            let label = transmute::<*const c_void, GetLabel>(load(c"glGetObjectLabel"));
            label(kind, name, 0, &raw mut length, std::ptr::null_mut());
        }
        length > 0
    })
}

/// `glGetError`, which is 0 when no context is current.
pub fn error() -> u32 {
    // SAFETY: the function has this signature.
    unsafe { transmute::<*const c_void, unsafe extern "system" fn() -> u32>(load(c"glGetError"))() }
}
