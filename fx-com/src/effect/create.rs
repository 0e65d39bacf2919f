//! The exports that create effects and effect compilers, from memory, a file or a resource.

use std::sync::Arc;

use fx_runtime::EffectOptions;

use super::compiler::Compiler;
use super::drawing::Effect;
use super::host::Host;
use super::instance::Core;
use super::pool;
use crate::boundary::guard;
use crate::buffer::Buffer;
use crate::com::argument::{List, Out, Text};
use crate::com::{Bool, Failure, Lent, Object, Outcome, Status, Unknown};
use crate::compile::{self, Captured, Flags, Include, Macros, Messages, Module, Source, WideText};
use crate::direct3d::Device;
use crate::float_mode::UsualFloats;
use crate::journal;

type Made<'a> = Out<'a, Option<Unknown>>;
type Given<'a, I = Unknown> = Option<Lent<'a, I>>;

/// Declares the five forms of an export. `$work` has the source, or why there is none, as `$source`.
macro_rules! exports {
    ($memory:ident, $file_a:ident, $file_w:ident, $resource_a:ident, $resource_w:ident: $before:tt $include:ident $after:tt
        |$source:ident| $work:expr) => {
        exports!(@one $memory $before (data: List<u8>, len: u32) $after $source = in_memory(&data, len), $work);
        exports!(@one $file_a $before (name: Text) $after $source = Source::from_file(name, $include), $work);
        exports!(@one $file_w $before (name: WideText) $after $source = Source::from_file(name, $include), $work);
        exports!(@one $resource_a $before (module: Module, name: Text) $after $source = Source::from_resource(module, name), $work);
        exports!(@one $resource_w $before (module: Module, name: WideText) $after $source = Source::from_resource(module, name), $work);
    };
    (@one $name:ident ($($before:tt)*) ($($own:tt)*) ($($after:tt)*) $source:ident = $open:expr, $work:expr) => {
        #[unsafe(no_mangle)]
        extern "system" fn $name($($before)* $($own)*, $($after)*) -> Status {
            guard(stringify!($name), || {
                let $source = $open;
                $work
            })
        }
    };
}

exports! {
    D3DXCreateEffect,
    D3DXCreateEffectFromFileA,
    D3DXCreateEffectFromFileW,
    D3DXCreateEffectFromResourceA,
    D3DXCreateEffectFromResourceW:
    (device: Given<Device>,) include
    (macros: Macros, include: Include, flags: Flags, pool: Given, out: Made, errors: Made)
    |source| Request { device, macros, include, skipped: None, flags, pool }.answer(source, out, errors)
}

exports! {
    D3DXCreateEffectEx,
    D3DXCreateEffectFromFileExA,
    D3DXCreateEffectFromFileExW,
    D3DXCreateEffectFromResourceExA,
    D3DXCreateEffectFromResourceExW:
    (device: Given<Device>,) include
    (macros: Macros, include: Include, skipped: Text, flags: Flags, pool: Given, out: Made, errors: Made)
    |source| Request { device, macros, include, skipped: Some(skipped), flags, pool }.answer(source, out, errors)
}

exports! {
    D3DXCreateEffectCompiler,
    D3DXCreateEffectCompilerFromFileA,
    D3DXCreateEffectCompilerFromFileW,
    D3DXCreateEffectCompilerFromResourceA,
    D3DXCreateEffectCompilerFromResourceW:
    () include
    (macros: Macros, include: Include, flags: Flags, out: Made, errors: Made)
    |source| Messages::collect(&errors, |messages| {
        out.required()?;
        out.offer(None);
        out.write(Some(Compiler::create(Captured::new(&source?, macros, include, flags, messages)?)?))
    })
}

fn in_memory<'a>(data: &List<'a, u8>, len: u32) -> Outcome<Source<'a>> {
    if data.is_null() {
        return Err(Failure::invalid_call("the source is null"));
    }
    // SAFETY: the program has promised so many bytes.
    unsafe { Source::from_memory(data, len as usize) }
}

struct Request<'a> {
    device: Given<'a, Device>,
    macros: Macros<'a>,
    include: Include<'a>,
    skipped: Option<Text<'a>>,
    flags: Flags,
    pool: Given<'a>,
}

impl Request<'_> {
    fn answer(self, source: Outcome<Source<'_>>, out: Made<'_>, errors: Made<'_>) -> Outcome {
        out.offer(None);
        let effect = Messages::collect(&errors, |messages| self.create(source, messages))?;
        out.offer(Some(effect));
        Ok(())
    }

    fn create(self, source: Outcome<Source<'_>>, messages: &mut Messages) -> Outcome<Unknown> {
        let is_noted = journal::is_open();
        let device = self.device.as_deref().ok_or_else(|| Failure::invalid_call("the device is null"))?;
        let source = source?;
        if source.bytes().is_empty() {
            return Err(Status::FAIL.because(format!("{} is empty", source.name())));
        }
        let _mode = UsualFloats::enter();
        let ir = Arc::new(compile::effect(&source, self.macros, self.include, self.flags, messages)?);
        let mut options =
            EffectOptions::new().skip_constants(&self.skipped.and_then(Text::get).unwrap_or_default());
        if self.flags.contains(Flags::NOT_CLONEABLE) {
            options = options.not_cloneable();
        }
        let pool = self.pool.as_deref();
        let instance = pool::instance_in(pool, |shared| {
            Core::create_on(&Host::new(Some(device.clone())), ir.clone(), &options, shared)
                .map_err(|error| Status::of(error.hresult()).because(format!("{}: {error}", source.name())))
        })?;
        if is_noted {
            let (name, bytes, techniques) = (source.name(), source.bytes().len(), ir.techniques.len());
            journal::note(format_args!(
                "loaded {name}: {bytes} bytes, {techniques} technique(s), {} shader(s)",
                ir.shaders.len()
            ));
        }
        Ok(Effect::create(instance, pool))
    }
}

#[unsafe(no_mangle)]
extern "system" fn D3DXDisassembleEffect(effect: Given, colour: Bool, out: Made) -> Status {
    guard("D3DXDisassembleEffect", || {
        let effect = effect.as_deref().and_then(Object::<Effect>::of);
        let effect = effect.ok_or_else(|| Failure::invalid_call("that is no effect of this library"))?;
        let ir = effect.instance.with(|state| Ok(state.effect.ir().clone()))?;
        let _mode = UsualFloats::enter();
        out.write(Some(Buffer::of_text(&crate::disassemble::effect(&ir, colour.into()))))
    })
}
