//! A source that is kept, with its macros and all that it includes, to be compiled later.

use std::io;
use std::sync::Arc;

use fx_parser::{IncludeKind, Preset, ir};
use rustc_hash::FxHashMap;

use super::job::Job;
use super::macros::Definition;
use super::search::Search;
use super::worker::{self, Request};
use super::{Flags, Include, Macros, Messages, Source};
use crate::com::Outcome;

/// The `#include`s that lead to a file, outermost first. One name can mean several files.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Route(Vec<(IncludeKind, String)>);

impl Route {
    fn follow(&mut self, request: &Request) -> &Self {
        self.0.truncate(request.depth);
        self.0.push((request.kind, request.name.clone()));
        self
    }
}

/// What `ID3DXEffectCompiler` works on. It needs nothing more of the program.
pub struct Captured {
    name: String,
    source: Vec<u8>,
    macros: Vec<Definition>,
    files: FxHashMap<Route, Vec<u8>>,
    flags: Flags,
    effect: Arc<ir::Effect>,
    functions: Vec<String>,
}

impl Captured {
    pub fn new(
        source: &Source<'_>,
        macros: Macros<'_>,
        include: Include<'_>,
        flags: Flags,
        messages: &mut Messages,
    ) -> Outcome<Self> {
        let (name, bytes, macros) = (source.name(), source.bytes(), macros.to_vec());
        let (mut search, mut route, mut files) =
            (Search::new(source, include), Route::default(), FxHashMap::default());
        let record = |request: &Request| {
            let route = route.follow(request);
            search.open(request).inspect(|bytes| _ = files.insert(route.clone(), bytes.clone()))
        };
        let (effect, functions) = worker::run(record, |includes| {
            let mut job = Job::new(name, bytes, &macros, includes, flags, messages);
            Ok((job.effect()?.into(), job.functions()?.functions().map(str::to_owned).collect()))
        })?;
        Ok(Self { name: name.into(), source: bytes.into(), macros, files, flags, effect, functions })
    }

    /// Its parameters and techniques. Shaders from HLSL have no bytecode.
    pub fn effect(&self) -> &Arc<ir::Effect> {
        &self.effect
    }

    /// The names of the functions that have bodies, in order, and once for each overload.
    pub fn functions(&self) -> &[String] {
        &self.functions
    }

    /// An fx_2_0 file. `flags` add to those that it was made with.
    pub fn compile_effect(
        &self,
        flags: Flags,
        presets: &[Preset],
        messages: &mut Messages,
    ) -> Outcome<Vec<u8>> {
        self.run(flags, messages, |job| job.preset(presets).effect_binary())
    }

    /// The code of one function, for the profile that `target` names.
    pub fn compile_shader(
        &self,
        function: &str,
        target: &str,
        flags: Flags,
        presets: &[Preset],
        messages: &mut Messages,
    ) -> Outcome<Vec<u8>> {
        self.run(flags, messages, |job| job.preset(presets).compile(Some(function), target))
    }

    fn run(
        &self,
        flags: Flags,
        messages: &mut Messages,
        work: impl FnOnce(&mut Job<'_>) -> Outcome<Vec<u8>> + Send,
    ) -> Outcome<Vec<u8>> {
        let overruled = if flags.contains(Flags::COLUMN_MAJOR) { Flags::ROW_MAJOR } else { Flags::empty() };
        let (flags, mut route) = ((self.flags - overruled) | flags, Route::default());
        worker::run(
            |request| self.files.get(route.follow(request)).cloned().ok_or(io::ErrorKind::NotFound.into()),
            |includes| work(&mut Job::new(&self.name, &self.source, &self.macros, includes, flags, messages)),
        )
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::{CString, c_char};
    use std::fs;
    use std::mem::{transmute, zeroed};

    use super::*;
    use crate::com::argument::Text;

    const PAINT: &str = "float4 Paint() : COLOR { return Gain * Tint; }
        technique { pass { PixelShader = compile ps_2_0 Paint(); } }";

    /// Two of its files have one name, and all are gone once it is made.
    fn captured() -> Captured {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("top.fx", &*format!("#include \"a/all.fxh\"\n#include \"b/all.fxh\"\n{PAINT}")),
            ("a/all.fxh", "#include \"own.fxh\""),
            ("b/all.fxh", "#include \"own.fxh\""),
            ("a/own.fxh", "float Gain = 2;"),
            ("b/own.fxh", "float4 Tint;"),
        ] {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(&path, text)).unwrap();
        }
        let top = CString::new(folder.path().join("top.fx").to_str().unwrap()).unwrap();
        // SAFETY: these are a string and two null pointers, as a program may pass them.
        let (name, macros, include) =
            unsafe { (transmute::<*const c_char, Text<'_>>(top.as_ptr()), zeroed(), zeroed()) };
        let source = Source::from_file(name, include).unwrap();
        Captured::new(&source, macros, include, Flags::empty(), &mut Messages::default()).unwrap()
    }

    #[test]
    fn it_compiles_without_its_files_and_with_the_values_that_it_is_given() {
        let (captured, messages) = (captured(), &mut Messages::default());
        assert_eq!(captured.functions(), ["Paint"]);
        let gain = [Preset { name: "Gain".into(), words: vec![5f32.to_bits()], is_literal: true }];
        let file = captured.compile_effect(Flags::empty(), &gain, messages).unwrap();
        let effect = fx_parser::read_for_device(&file).unwrap().unwrap();
        assert_eq!(effect.parameters.as_slice()[0].value.numbers, gain[0].words);

        let mut reads_gain = |presets| {
            let code = captured.compile_shader("Paint", "ps_2_0", Flags::empty(), presets, messages).unwrap();
            code.windows(4).any(|name| name == b"Gain")
        };
        assert_eq!([reads_gain(&[]), reads_gain(&gain)], [true, false]);
    }
}
