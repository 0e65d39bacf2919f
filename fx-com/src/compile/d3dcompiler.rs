//! The exports of `d3dcompiler_NN.dll`. Targets after Direct3D 9 go on to the system's.

use std::ffi::{CStr, c_void};
use std::ptr::NonNull;

use super::d3dx::{self, Made};
use super::target::Target;
use super::{Flags, Include, Macros, Messages, Source, WideText, run};
use crate::boundary::guard;
use crate::buffer::Buffer;
use crate::com::argument::{List, Text};
use crate::com::{Outcome, Status};
use crate::forward::system_export;
use crate::journal;

/// Declares an export that compiles what `$source` gives, if the target is ours.
macro_rules! compiler {
    (
        $name:ident $c_name:literal ($($before:ident: $before_ty:ty),*) ($($after:ident: $after_ty:ty),*)
        $source:block
    ) => {
        #[unsafe(no_mangle)]
        extern "system" fn $name(
            $($before: $before_ty,)*
            macros: Macros,
            include: Include,
            entry: Text,
            target: Text,
            flags: Flags,
            effect_flags: u32,
            $($after: $after_ty,)*
            code: Made,
            errors: Made,
        ) -> Status {
            type Export = extern "system" fn(
                $($before_ty,)* Macros, Include, Text, Text, Flags, u32, $($after_ty,)* Made, Made
            ) -> Status;

            guard(stringify!($name), || {
                code.offer(None);
                errors.offer(None);
                if let Some(export) = later_compiler($c_name, target) {
                    // SAFETY: the system's export of this name has the same arguments.
                    let export = unsafe { std::mem::transmute::<NonNull<c_void>, Export>(export) };
                    return Ok(export(
                        $($before,)* macros, include, entry, target, flags, effect_flags, $($after,)* code, errors
                    ));
                }
                let target = target.get().ok_or_else(|| Status::INVALID_ARGUMENT.because("the target is null"))?;
                let (source, entry) = ($source?, entry.get());
                let bytes = Messages::collect(&errors, |messages| {
                    run(&source, macros, include, flags, messages, |job| job.compile(entry.as_deref(), &target))
                })?;
                code.offer(Some(Buffer::create(&bytes)));
                Outcome::Ok(Status::OK)
            })
        }
    };
}

compiler!(D3DCompile c"D3DCompile" (data: List<u8>, len: usize, name: Text) () {
    // SAFETY: the program has promised so many bytes.
    unsafe { source(&data, len, name, Status::INVALID_ARGUMENT) }
});

// Secondary data serve only to link slots of shader model 5.
compiler!(D3DCompile2 c"D3DCompile2" (data: List<u8>, len: usize, name: Text) (secondary_flags: u32, secondary: List<u8>, secondary_len: usize) {
    // SAFETY: the program has promised so many bytes.
    unsafe { source(&data, len, name, Status::INVALID_ARGUMENT) }
});

compiler!(D3DCompileFromFile c"D3DCompileFromFile" (name: WideText) () {
    match name.address().is_null() {
        true => Err(Status::INVALID_ARGUMENT.because("the file's name is null")),
        false => Source::from_disk(name.into(), Status::FILE_NOT_FOUND),
    }
});

#[unsafe(no_mangle)]
extern "system" fn D3DPreprocess(
    data: List<u8>,
    len: usize,
    name: Text,
    macros: Macros,
    include: Include,
    text: Made,
    errors: Made,
) -> Status {
    guard("D3DPreprocess", || {
        let source = match text.is_null() {
            true => Err(Status::INVALID_ARGUMENT.because("there is no room for the text")),
            // SAFETY: the program has promised so many bytes.
            false => unsafe { source(&data, len, name, Status::INVALID_ARGUMENT) },
        };
        d3dx::preprocess(source, macros, include, text, errors)
    })
}

#[unsafe(no_mangle)]
extern "system" fn D3DAssemble(
    data: List<u8>,
    len: usize,
    name: Text,
    macros: Macros,
    include: Include,
    flags: Flags,
    code: Made,
    errors: Made,
) -> Status {
    guard("D3DAssemble", || {
        // SAFETY: the program has promised so many bytes.
        let source = unsafe { source(&data, len, name, Status::INVALID_DATA) };
        d3dx::assemble(source, macros, include, flags, code, errors)
    })
}

#[unsafe(no_mangle)]
extern "system" fn D3DCreateBlob(len: usize, blob: Made) -> Status {
    guard("D3DCreateBlob", || {
        blob.write(None)?;

        blob.write(Some(Buffer::zeroed(len)?))
    })
}

/// The system's export, if the target is not one of Direct3D 9's. With neither, we say that it is unknown.
fn later_compiler(export: &CStr, target: Text<'_>) -> Option<NonNull<c_void>> {
    let found = Target::named(&target.get()?).is_none().then(|| system_export(export))?;
    found.inspect_err(|failure| journal::note_once(format_args!("{failure}"))).ok()
}

/// Fails with `null` if `data` is.
///
/// # Safety
///
/// The program has promised `len` bytes.
unsafe fn source<'a>(data: &List<'a, u8>, len: usize, name: Text<'_>, null: Status) -> Outcome<Source<'a>> {
    if data.is_null() {
        return Err(null.because("the source is null"));
    }
    // SAFETY: the caller's.
    let source = unsafe { Source::from_memory(data, len) }?;
    if name.address().is_null() { Ok(source) } else { source.named(name.into()) }
}
