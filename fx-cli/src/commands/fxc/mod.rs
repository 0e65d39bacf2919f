//! `fxnine fxc`: the command line of Microsoft's compiler, for build scripts.

mod messages;
mod object;
mod options;
mod paths;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use fx_parser::binary::{WriteError, Written, write_effect, write_shader};
use fx_parser::ir::Profile;
use fx_parser::{Checks, FunctionCompiler, Location, Severity, assemble_shader, bytecode, preprocess_text};

use self::messages::{Failed, Messages, Step};
use self::object::Object;
use self::options::{Options, Product, Target, WITHOUT_EFFECT};
use crate::terminal::{Terminal, one_line};
use crate::{Status, output};

const DEFAULT_TARGET: Target = Target::Shader(Profile::Vs2_0, None);
const DEFAULT_ENTRY: &str = "main";

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub(crate) struct Fxc {
    /// fxc's options, and the file
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    arguments: Vec<OsString>,
}

/// Whether a program with this path stands in for fxc.
pub(crate) fn is_name_of_fxc(program: &OsStr) -> bool {
    let name = Path::new(program).file_name().unwrap_or_default();
    name.eq_ignore_ascii_case("fxc") || name.eq_ignore_ascii_case("fxc.exe")
}

impl Fxc {
    /// As with fxc, every failure has the same status.
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Status {
        match Options::parse(&self.arguments) {
            Ok(Some(options)) => Job::new(&options).run(terminal),
            Ok(None) => {
                terminal.result(include_str!("help.txt").trim_end());
                WITHOUT_EFFECT
                    .chunks(16)
                    .for_each(|row| terminal.result(format_args!("  /{}", row.join(" /"))));
                terminal.result(format_args!("\n{}", super::examples::FXC));
                Status::Success
            }
            Err(fault) => {
                terminal.remark(one_line(format_args!("fxc: error X{}: {fault}", Step::CommandLine as u32)));
                terminal.remark("/? lists the options");
                Status::Failure
            }
        }
    }
}

struct Job<'a> {
    options: &'a Options,
    messages: Messages,
    /// The files that were read, which must not be written over.
    kept: Vec<PathBuf>,
    knows_includes: bool,
    /// The profile that a function of HLSL was compiled for.
    asked: Option<Profile>,
}

impl<'a> Job<'a> {
    fn new(options: &'a Options) -> Self {
        let kept = options.response_files.iter().chain([&options.input]).cloned().collect();
        let messages = Messages::new(&options.input);
        Self { options, messages, kept, knows_includes: options.reads_binary, asked: None }
    }

    fn run(mut self, terminal: &mut Terminal<'_>) -> Status {
        let mut outcome = self.build(terminal).and_then(|bytes| self.deliver(&bytes, terminal));
        if let Some(path) = &self.options.message_file {
            let text: String = self.messages.lines.iter().map(|line| format!("{line}\n")).collect();
            // What a source includes is not known when the preprocessor fails, so then only a log is replaced.
            if !self.knows_includes
                && path.is_file()
                && !crate::input::read(path).is_ok_and(|old| messages::is_log(&old))
            {
                self.kept.push(path.clone());
            }
            outcome = self.write(path, text.as_bytes()).and(outcome);
        }
        self.messages.lines.iter().for_each(|line| terminal.remark(line));
        if outcome.is_ok() {
            return Status::Success;
        }
        terminal.remark("compilation failed");
        Status::Failure
    }

    fn entry(&self) -> &'a str {
        self.options.entry.as_deref().unwrap_or(DEFAULT_ENTRY)
    }

    /// The binary, or under `/P` the text.
    fn build(&mut self, terminal: &mut Terminal<'_>) -> Result<Vec<u8>, Failed> {
        let (input, settings) = (&self.options.input, &self.options.source.clone().checks(Checks::Shaders));
        settings.check_link(input).map_err(|cause| self.messages.fail(Step::Files, None, cause))?;
        let unreadable =
            |cause| self.messages.fail(Step::Files, None, format_args!("cannot read it: {cause}"));
        let source = crate::input::read(input).map_err(unreadable)?;
        if self.options.reads_binary {
            return Ok(source);
        }
        let preprocessed =
            self.messages.check(Step::Preprocessor, preprocess_text(&source, input, settings))?;
        self.kept.extend_from_slice(preprocessed.files());
        self.knows_includes = true;
        for file in preprocessed.files().iter().skip(1).filter(|_| self.options.lists_includes) {
            terminal.result(one_line(format_args!("including {}", file.display())));
        }
        if self.options.only_preprocesses() {
            self.messages.add_all(Step::Preprocessor, preprocessed.warnings());
            return Ok(preprocessed.text().into());
        }
        match self.options.target.unwrap_or(DEFAULT_TARGET) {
            Target::Effect => {
                let compiled =
                    self.messages.check(Step::Compiler, fx_parser::compile(&source, input, settings))?;
                self.messages.add_all(Step::Compiler, compiled.warnings());
                self.take_binary(write_effect(compiled.effect(), &self.options.code), |name| {
                    FunctionCompiler::new(&source, input, settings).ok()?.locate(name)
                })
            }
            Target::Shader(..) if is_assembly(preprocessed.text()) => self.assemble(&source),
            Target::Shader(profile, extension) => {
                self.asked = Some(profile);
                let compiler =
                    self.messages.check(Step::Compiler, FunctionCompiler::new(&source, input, settings))?;
                let compiled =
                    self.messages.check(Step::Compiler, compiler.compile_shader(self.entry(), profile))?;
                self.messages.add_all(Step::Compiler, compiled.warnings());
                let mut function = compiled.into_function();
                function.code.extension = extension;
                self.take_binary(write_shader(&function, &self.options.code), |name| compiler.locate(name))
            }
        }
    }

    fn assemble(&mut self, source: &[u8]) -> Result<Vec<u8>, Failed> {
        let assembled = assemble_shader(source, &self.options.input, &self.options.source);
        let assembled = self.messages.check(Step::Assembler, assembled)?;
        let (shader, warnings) = (assembled.bytecode(), assembled.warnings());
        self.messages.add_all(Step::Assembler, warnings);
        if let Err(broken) = shader.validate()
            && !warnings.iter().any(|warning| warning.message() == broken.to_string())
        {
            self.messages.add(Severity::Warning, Step::Assembler, None, broken);
        }
        Ok(bytecode::encode(shader).into_iter().flat_map(u32::to_le_bytes).collect())
    }

    fn take_binary(
        &mut self,
        outcome: Result<Written, WriteError>,
        locate: impl Fn(&str) -> Option<Location>,
    ) -> Result<Vec<u8>, Failed> {
        let written = outcome.map_err(|error| {
            self.messages.fail(Step::Generator, error.entry_point().and_then(&locate).as_ref(), &error)
        })?;
        for warning in written.warnings() {
            self.messages.add(
                Severity::Warning,
                Step::Generator,
                warning.entry_point().and_then(&locate).as_ref(),
                warning,
            );
        }
        Ok(written.into_bytes())
    }

    fn deliver(&mut self, bytes: &[u8], terminal: &mut Terminal<'_>) -> Result<(), Failed> {
        let options = self.options;
        if options.warnings_fail && self.messages.has_warnings {
            return Err(self.messages.fail(Step::Compiler, None, "/WX makes a warning an error"));
        }
        if let [(Product::Preprocessed, path)] = &options.outputs[..] {
            return self.write(path, bytes);
        }
        let object = Object::read(bytes, &options.input)
            .map_err(|cause| self.messages.fail(Step::Files, None, cause))?;
        if options.outputs.is_empty() {
            terminal.result(object.listing.trim_end());
        }
        for path in options.output_paths() {
            output::spare_inputs(path, &self.kept)
                .map_err(|cause| self.messages.fail(Step::Files, None, cause))?;
        }
        for (product, path) in &options.outputs {
            let text = match product {
                Product::Listing => Some(object.listing.clone()),
                Product::HexListing => Some(object.hex_listing()),
                Product::Header => Some(object.header(options.variable.as_deref(), self.asked, self.entry())),
                Product::Binary | Product::Preprocessed => None,
            };
            self.write(path, text.as_ref().map_or(bytes, String::as_bytes))?;
            terminal.result(one_line(format_args!("compilation succeeded; see {}", path.display())));
        }
        Ok(())
    }

    fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Failed> {
        if paths::is_null_device(path) {
            return Ok(());
        }
        output::write(path, bytes, &self.kept).map_err(|cause| self.messages.fail(Step::Files, None, cause))
    }
}

/// Whether preprocessed text starts with a version, such as `vs_1_1` or `ps.1.4`.
fn is_assembly(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(['#', ';']));
    let word = first.and_then(|line| line.split([' ', ';']).next());
    word.is_some_and(|word| Profile::from_name(&word.replace('.', "_")).is_some())
}
