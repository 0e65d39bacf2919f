//! `D3DXCompileShader`, `D3DXAssembleShader` and `D3DXPreprocessShader`, each from memory, a file or a resource.

use super::messages::text_buffer;
use super::{Flags, Include, Macros, Messages, Module, Source, WideText, run};
use crate::boundary::guard;
use crate::buffer::Buffer;
use crate::com::argument::{List, Out, Text};
use crate::com::{Outcome, Status, Unknown};
use crate::constant_table;

const EFFECT_TAG: [u8; 4] = 0xFEFF_0901_u32.to_le_bytes();

pub(super) type Made<'a> = Out<'a, Option<Unknown>>;

/// Declares the five forms of an export. `$work` gets the source, or why there is none, and the other arguments.
macro_rules! exports {
    ($work:ident($($argument:ident: $ty:ty),*): $memory:ident, $file_a:ident, $file_w:ident, $resource_a:ident, $resource_w:ident) => {
        exports!(@one $memory(data: List<u8>, len: u32) |include| {
            // SAFETY: the program has promised so many bytes.
            unsafe { Source::from_memory(&data, len as usize) }
        } $work($($argument: $ty),*));
        exports!(@one $file_a(name: Text) |include| { Source::from_file(name, include) } $work($($argument: $ty),*));
        exports!(@one $file_w(name: WideText) |include| { Source::from_file(name, include) } $work($($argument: $ty),*));
        exports!(@one $resource_a(module: Module, name: Text) |include| {
            Source::from_resource(module, name)
        } $work($($argument: $ty),*));
        exports!(@one $resource_w(module: Module, name: WideText) |include| {
            Source::from_resource(module, name)
        } $work($($argument: $ty),*));
    };
    (@one $name:ident($($first:ident: $first_ty:ty),*) |$include:ident| $source:block $work:ident($($argument:ident: $ty:ty),*)) => {
        #[unsafe(no_mangle)]
        extern "system" fn $name($($first: $first_ty,)* macros: Macros, $include: Include, $($argument: $ty),*) -> Status {
            guard(stringify!($name), || $work($source, macros, $include, $($argument),*))
        }
    };
}

exports!(
    compile(entry: Text, target: Text, flags: Flags, code: Made, errors: Made, table: Made):
    D3DXCompileShader,
    D3DXCompileShaderFromFileA,
    D3DXCompileShaderFromFileW,
    D3DXCompileShaderFromResourceA,
    D3DXCompileShaderFromResourceW
);

exports!(
    assemble(flags: Flags, code: Made, errors: Made):
    D3DXAssembleShader,
    D3DXAssembleShaderFromFileA,
    D3DXAssembleShaderFromFileW,
    D3DXAssembleShaderFromResourceA,
    D3DXAssembleShaderFromResourceW
);

exports!(
    preprocess(text: Made, errors: Made):
    D3DXPreprocessShader,
    D3DXPreprocessShaderFromFileA,
    D3DXPreprocessShaderFromFileW,
    D3DXPreprocessShaderFromResourceA,
    D3DXPreprocessShaderFromResourceW
);

#[expect(clippy::too_many_arguments, reason = "those of the export")]
fn compile(
    source: Outcome<Source<'_>>,
    macros: Macros<'_>,
    include: Include<'_>,
    entry: Text<'_>,
    target: Text<'_>,
    flags: Flags,
    code: Made<'_>,
    errors: Made<'_>,
    table: Made<'_>,
) -> Outcome {
    code.offer(None);
    table.offer(None);
    let bytes = Messages::collect(&errors, |messages| {
        let (entry, target) = (entry.get(), target.required()?);
        run(&source?, macros, include, flags, messages, |job| job.compile(entry.as_deref(), &target))
    })?;
    deliver_shader(&bytes, flags, &code, &table)
}

/// Gives a program compiled code and, if it wants one, the constant table. An effect has none.
pub fn deliver_shader(bytes: &[u8], flags: Flags, code: &Made<'_>, table: &Made<'_>) -> Outcome {
    if !table.is_null() && !bytes.starts_with(&EFFECT_TAG) {
        let words: Vec<u32> = bytemuck::pod_collect_to_vec(bytes);
        table.offer(Some(constant_table::create(&words, flags.contains(Flags::LARGE_ADDRESS_AWARE))?));
    }
    code.offer(Some(Buffer::create(bytes)));
    Ok(())
}

pub(super) fn assemble(
    source: Outcome<Source<'_>>,
    macros: Macros<'_>,
    include: Include<'_>,
    flags: Flags,
    code: Made<'_>,
    errors: Made<'_>,
) -> Outcome {
    code.offer(None);
    let bytes = Messages::collect(&errors, |messages| {
        run(&source?, macros, include, flags, messages, |job| job.assemble())
    })?;
    code.offer(Some(Buffer::create(&bytes)));
    Ok(())
}

pub(super) fn preprocess(
    source: Outcome<Source<'_>>,
    macros: Macros<'_>,
    include: Include<'_>,
    text: Made<'_>,
    errors: Made<'_>,
) -> Outcome {
    text.offer(None);
    let output = Messages::collect(&errors, |messages| {
        run(&source?, macros, include, Flags::empty(), messages, |job| job.preprocess())
    })?;
    text.write(Some(text_buffer(&output)))
}
