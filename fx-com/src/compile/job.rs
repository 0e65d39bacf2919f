//! One run of the compiler, the assembler or the preprocessor.

use std::fmt::Display;

use fx_parser::binary::{WriteError, Written, write_effect, write_shader, write_texture_shader};
use fx_parser::{
    Code, CompileOptions, CompiledFunction, Diagnostic, Diagnostics, FunctionCompiler, IncludeHandler,
    Location, Preset, Severity, assemble_shader, bytecode, ir, preprocess_text,
};

use super::macros::Definition;
use super::messages::{Line, Step};
use super::target::Target;
use super::{Flags, Messages};
use crate::com::{Failure, Outcome, Status};
use crate::journal;

/// Only its compiler is known to give the warnings that we do. Programs of 42 assert that they get none.
const LAST_D3DX_VERSION: u8 = 43;

pub(super) struct Job<'a> {
    name: &'a str,
    source: &'a [u8],
    options: CompileOptions,
    flags: Flags,
    messages: &'a mut Messages,
}

impl<'a> Job<'a> {
    pub fn new(
        name: &'a str,
        source: &'a [u8],
        macros: &[Definition],
        includes: impl IncludeHandler + 'static,
        flags: Flags,
        messages: &'a mut Messages,
    ) -> Self {
        let options =
            macros.iter().fold(flags.compile_options(), |options, (name, body)| options.define(name, body));
        Self { name, source, options: options.include_handler(includes), flags, messages }
    }

    pub fn preset(&mut self, presets: &[Preset]) -> &mut Self {
        self.options = std::mem::take(&mut self.options).presets(presets.iter().cloned());
        self
    }

    pub fn preprocess(&mut self) -> Outcome<String> {
        let output =
            self.check(Step::Preprocessor, preprocess_text(self.source, self.name, &self.options))?;
        self.warn(Step::Preprocessor, output.warnings())?;
        Ok(output.text().into())
    }

    pub fn assemble(&mut self) -> Outcome<Vec<u8>> {
        let shader = self.check(Step::Assembler, assemble_shader(self.source, self.name, &self.options))?;
        self.warn(Step::Assembler, shader.warnings())?;
        // The device has the last word, and may take more than we do.
        if !self.flags.contains(Flags::SKIP_VALIDATION)
            && let Err(broken) = shader.bytecode().validate()
        {
            self.note(Step::Assembler, broken);
        }
        Ok(bytecode::encode(shader.bytecode()).into_iter().flat_map(u32::to_le_bytes).collect())
    }

    /// Its shaders are still HLSL.
    pub fn effect(&mut self) -> Outcome<ir::Effect> {
        let compiled =
            self.check(Step::Compiler, fx_parser::compile(self.source, self.name, &self.options))?;
        self.warn(Step::Compiler, compiled.warnings())?;
        Ok(compiled.into_effect())
    }

    pub fn effect_binary(&mut self) -> Outcome<Vec<u8>> {
        let effect = self.effect()?;
        if effect.techniques.is_empty() {
            return Err(self.fail(Step::Compiler, None, "there were no techniques"));
        }
        self.take(write_effect(&effect, &self.flags.write_options()), None)
    }

    pub fn functions(&mut self) -> Outcome<FunctionCompiler> {
        self.check(Step::Compiler, FunctionCompiler::new(self.source, self.name, &self.options))
    }

    /// An effect needs no `entry`.
    pub fn compile(&mut self, entry: Option<&str>, target: &str) -> Outcome<Vec<u8>> {
        match Target::named(target) {
            Some(Target::Effect) => self.effect_binary(),
            Some(Target::Shader(profile, extension)) => {
                let (compiler, mut function) =
                    self.function(entry, |compiler, name| compiler.compile_shader(name, profile))?;
                function.code.extension = extension;
                self.take(write_shader(&function, &self.flags.write_options()), Some(compiler))
            }
            Some(Target::Texture) => {
                let (compiler, function) = self.function(entry, FunctionCompiler::compile_texture_shader)?;
                self.take(write_texture_shader(&function), Some(compiler))
            }
            None => {
                Err(self.fail(Step::Target, None, format_args!("unrecognized compiler target '{target}'")))
            }
        }
    }

    fn function<T>(
        &mut self,
        entry: Option<&str>,
        compile: impl FnOnce(&FunctionCompiler, &str) -> Result<CompiledFunction<T>, Diagnostics>,
    ) -> Outcome<(FunctionCompiler, ir::Standalone<T>)> {
        let (compiler, entry) = (self.functions()?, entry.unwrap_or_default());
        if !compiler.functions().any(|name| name == entry) {
            return Err(self.fail(Step::EntryPoint, None, format_args!("'{entry}': entrypoint not found")));
        }
        let compiled = self.check(Step::Compiler, compile(&compiler, entry))?;
        self.warn(Step::Compiler, compiled.warnings())?;
        Ok((compiler, compiled.into_function()))
    }

    fn take(
        &mut self,
        outcome: Result<Written, WriteError>,
        compiler: Option<FunctionCompiler>,
    ) -> Outcome<Vec<u8>> {
        let written = outcome.map_err(|error| {
            let compiler =
                || compiler.or_else(|| FunctionCompiler::new(self.source, self.name, &self.options).ok());
            let location = error.entry_point().and_then(|name| compiler()?.locate(name));
            self.fail(Step::Generator, location.as_ref(), &error)
        })?;
        written.warnings().iter().for_each(|warning| self.note(Step::Generator, warning));
        Ok(written.into_bytes())
    }

    fn check<T>(&mut self, step: Step, outcome: Result<T, Diagnostics>) -> Outcome<T> {
        outcome.map_err(|errors| {
            self.tell(step, &errors);
            self.failure(step)
        })
    }

    fn warn(&mut self, step: Step, warnings: &Diagnostics) -> Outcome {
        if self.tell(step, warnings) { Err(self.failure(step)) } else { Ok(()) }
    }

    /// Says whether any of them is an error.
    fn tell(&mut self, step: Step, diagnostics: &Diagnostics) -> bool {
        let mut has_failed = false;
        for each in diagnostics {
            let severity = self.severity(step, each);
            let line = Line::of(each, severity.unwrap_or(Severity::Warning), step, self.name);
            if severity.is_some() {
                self.messages.add(&line);
            }
            match severity {
                Some(Severity::Error) => has_failed = true,
                _ => journal::note_once(format_args!("{}", line.text())),
            }
        }
        has_failed
    }

    /// What Microsoft's compiler makes of it. `None` if it may say nothing.
    fn severity(&self, step: Step, diagnostic: &Diagnostic) -> Option<Severity> {
        // Of the rest that the last fxc refuses, an earlier compiler took much, and a program loses nothing by it.
        let is_refused = matches!((step, diagnostic.code()), (Step::Assembler, Some(Code::AssemblySyntax)))
            && self.is_modern();
        if is_refused || diagnostic.severity() == Severity::Error {
            return Some(Severity::Error);
        }
        let is_told = self.is_modern() && diagnostic.code()?.severity_in_fxc() == Severity::Warning;
        let is_fatal = self.flags.contains(Flags::WARNINGS_ARE_ERRORS);
        is_told.then_some(if is_fatal { Severity::Error } else { Severity::Warning })
    }

    fn is_modern(&self) -> bool {
        self.flags.compiler_version() >= LAST_D3DX_VERSION
    }

    fn note(&self, step: Step, text: impl Display) {
        journal::note_once(format_args!(
            "{}",
            Line::new(Severity::Warning, step as u16, None, self.name, text).text()
        ));
    }

    fn fail(&mut self, step: Step, location: Option<&Location>, text: impl Display) -> Failure {
        self.messages.add(&Line::new(Severity::Error, step as u16, location, self.name, text));
        self.failure(step)
    }

    fn failure(&self, step: Step) -> Failure {
        let status = match step {
            Step::Assembler => Status::INVALID_DATA,
            Step::Target => Status::INVALID_CALL,
            _ => Status::FAIL,
        };
        status.because(self.messages.text().to_owned())
    }
}
