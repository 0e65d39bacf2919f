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
