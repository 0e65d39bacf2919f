//! A loader whose functions log each call on its way to the driver.
//!
//! It gives no function that it does not wrap, so none goes uncounted: glow panics with the name.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};
use std::sync::LazyLock;

use libloading::Library;

#[derive(Debug, Clone)]
pub struct Call {
    pub name: &'static str,
    /// The bits of each argument.
    pub arguments: Vec<u64>,
    /// The bits of what a `glUniform*v` sends.
    pub data: Vec<u32>,
}

thread_local! {
    static LOG: RefCell<Option<Vec<Call>>> = const { RefCell::new(None) };
}

/// The calls that `action` makes, but for `glGetError`, which only debug builds make in a frame.
pub fn calls(action: impl FnOnce()) -> Vec<Call> {
    LOG.set(Some(Vec::new()));
    action();
    LOG.take().into_iter().flatten().filter(|call| call.name != "glGetError").collect()
}

fn record(name: &'static str, arguments: &[u64]) {
    LOG.with_borrow_mut(|log| {
        let Some(log) = log else { return };
        let width = match name {
            "glUniform1fv" | "glUniform1iv" => Some(1),
            "glUniform3fv" => Some(3),
            "glUniform4fv" | "glUniform4iv" => Some(4),
            "glUniformMatrix4fv" => Some(16),
            _ => None,
        };
        let data = width.map(|width| {
            let address = std::ptr::with_exposed_provenance(arguments[arguments.len() - 1] as usize);
            // SAFETY: the last argument points to as many elements as the second counts.
            unsafe { std::slice::from_raw_parts(address, width * arguments[1] as usize) }.to_vec()
        });
        log.push(Call { name, arguments: arguments.to_vec(), data: data.unwrap_or_default() });
    });
}

fn driver_function(name: &CStr) -> *const c_void {
    type GetProcAddress = unsafe extern "system" fn(*const c_char) -> *const c_void;
    // SAFETY: EGL is loaded already, by the context.
    static EGL: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new("libEGL.so.1") }.unwrap());
    // SAFETY: the signature is EGL's.
    unsafe { EGL.get::<GetProcAddress>(b"eglGetProcAddress\0").unwrap()(name.as_ptr()) }
}

type Pointer = *const c_void;

trait Argument {
    fn bits(self) -> u64;
}

macro_rules! arguments {
    ($($($ty:ty),* => $bits:expr;)*) => {$($(
        impl Argument for $ty {
            fn bits(self) -> u64 {
                $bits(self) as u64
            }
        }
    )*)*};
}

arguments! {
    u8, u32, i32, isize => std::convert::identity;
    f32 => f32::to_bits;
    f64 => f64::to_bits;
    Pointer => Pointer::expose_provenance;
}

macro_rules! wrapper {
    ($name:ident [($($argument:ident: $ty:ty),*) $(-> $result:ty)?]) => {{
        type Function = unsafe extern "system" fn($($ty),*) $(-> $result)?;
        unsafe extern "system" fn wrapper($($argument: $ty),*) $(-> $result)? {
            const NAME: &CStr = match CStr::from_bytes_with_nul(concat!(stringify!($name), "\0").as_bytes()) {
                Ok(name) => name,
                Err(_) => unreachable!(),
            };
            record(stringify!($name), &[$($argument.bits()),*]);
            // SAFETY: the signature is OpenGL's, and the arguments are the caller's.
            unsafe { std::mem::transmute::<Pointer, Function>(driver_function(NAME))($($argument),*) }
        }
        wrapper as Function as Pointer
    }};
}

macro_rules! wrappers {
    ($($signature:tt $($name:ident)+;)*) => {
        pub fn load(name: &str) -> Pointer {
            match name {
                $($(stringify!($name) => wrapper!($name $signature),)+)*
                _ => std::ptr::null(),
            }
        }
    };
}

wrappers! {
    [() -> u32] glGetError glCreateProgram;
    [(a: u32) -> u32] glCreateShader glCheckFramebufferStatus;
    [(a: u32) -> Pointer] glGetString;
    [(a: u32, b: u32) -> Pointer] glGetStringi;
    [(a: u32, b: Pointer) -> i32] glGetUniformLocation;
    [(a: u8)] glDepthMask;
    [(a: f32)] glLineWidth;
    [(a: u32)] glActiveTexture glBindVertexArray glCompileShader glCullFace glDeleteProgram glDeleteShader
        glDepthFunc glDisable glDisableVertexAttribArray glEnable glEnableVertexAttribArray glFrontFace
        glLinkProgram glReadBuffer glStencilMask glUseProgram;
    [(a: u32, b: u32)] glAttachShader glBindBuffer glBindFramebuffer glBindRenderbuffer glBindSampler
        glBindTexture glBlendEquationSeparate glDetachShader glPolygonMode glVertexAttribDivisor;
    [(a: u32, b: i32)] glPixelStorei;
    [(a: i32, b: i32)] glUniform1i;
    [(a: f64, b: f64)] glDepthRange;
    [(a: u32, b: Pointer)] glGetFloatv glGetIntegerv;
    [(a: i32, b: Pointer)] glDeleteBuffers glDeleteFramebuffers glDeleteRenderbuffers glDeleteSamplers
        glDeleteTextures glDeleteVertexArrays glDrawBuffers glGenBuffers glGenFramebuffers glGenRenderbuffers
        glGenSamplers glGenTextures glGenVertexArrays;
    [(a: u32, b: u32, c: i32)] glSamplerParameteri glTexParameteri;
    [(a: u32, b: u32, c: f32)] glSamplerParameterf;
    [(a: u32, b: u32, c: Pointer)] glGetProgramiv glGetShaderiv glSamplerParameterfv;
    [(a: u32, b: i32, c: i32)] glDrawArrays;
    [(a: u32, b: i32, c: Pointer)] glClearBufferfv glClearBufferiv;
    [(a: i32, b: i32, c: Pointer)] glUniform1fv glUniform1iv glUniform3fv glUniform4fv glUniform4iv;
    [(a: i32, b: i32, c: u8, d: Pointer)] glUniformMatrix4fv;
    [(a: u32, b: u32, c: u32, d: u32)] glBlendFuncSeparate glFramebufferRenderbuffer glStencilOpSeparate;
    [(a: u32, b: u32, c: i32, d: u32)] glStencilFuncSeparate;
    [(a: u32, b: u32, c: i32, d: i32)] glRenderbufferStorage;
    [(a: i32, b: i32, c: i32, d: i32)] glScissor glViewport;
    [(a: f32, b: f32, c: f32, d: f32)] glBlendColor;
    [(a: u32, b: i32, c: f32, d: i32)] glClearBufferfi;
    [(a: u32, b: i32, c: u32, d: Pointer)] glDrawElements;
    [(a: u32, b: i32, c: Pointer, d: Pointer)] glShaderSource;
    [(a: u32, b: isize, c: Pointer, d: u32)] glBufferData;
    [(a: u32, b: isize, c: isize, d: Pointer)] glBufferSubData;
    [(a: u32, b: u8, c: u8, d: u8, e: u8)] glColorMaski;
    [(a: u32, b: f32, c: f32, d: f32, e: f32)] glVertexAttrib4f;
    [(a: u32, b: u32, c: u32, d: u32, e: i32)] glFramebufferTexture2D;
    [(a: u32, b: i32, c: u32, d: i32, e: i32)] glTexStorage2D;
    [(a: u32, b: i32, c: u32, d: u8, e: i32, f: Pointer)] glVertexAttribPointer;
    [(a: u32, b: i32, c: i32, d: i32, e: i32, f: i32, g: u32, h: u32, i: Pointer)] glTexImage2D glTexSubImage2D;
}
