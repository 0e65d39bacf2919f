//! fxc's command line.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use fx_parser::binary::{FlowControl, WriteOptions};
use fx_parser::ir::{Extension, Profile};
use fx_parser::{CompileOptions, decode_text};

use super::paths;
use crate::input::{parse_define, parse_encoding};

/// Response files may name others, and so themselves.
const MAX_RESPONSE_FILES: usize = 64;

/// Options for what is always so here, or for hints that the compiler does not need.
pub(super) const WITHOUT_EFFECT: &[&str] = &[
    "nologo",
    "O0",
    "O1",
    "O2",
    "O3",
    "Od",
    "Zi",
    "Vd",
    "Gec",
    "Ges",
    "Gis",
    "Gpp",
    "Gdp",
    "Cc",
    "Ni",
    "No",
    "Lx",
    "Qstrip_debug",
    "Qstrip_reflect",
    "Qstrip_priv",
    "Qstrip_rootsignature",
];

/// These would otherwise pass for a short option with its value attached.
const LATER_OPTIONS: &[&str] = &[
    "all_resources_bound",
    "compress",
    "decompress",
    "enable_unbounded_descriptor_tables",
    "extractrootsignature",
    "force_rootsig_ver",
    "getprivate",
    "setprivate",
    "setrootsignature",
    "verifyrootsignature",
    "matchUAVs",
    "mergeUAVs",
    "res_may_alias",
    "shtemplate",
    "Gch",
    "Fd",
    "Fl",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Effect,
    Shader(Profile, Option<Extension>),
}

/// What a file is to hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Product {
    Binary,
    Listing,
    HexListing,
    Header,
    Preprocessed,
}

/// An option that takes a value.
#[derive(Clone, Copy)]
enum Setting {
    Target,
    Entry,
    Variable,
    Define,
    Include,
    Encoding,
    Confine,
    Messages,
    Output(Product),
}

const SETTINGS: [(&str, Setting); 13] = [
    ("-encoding", Setting::Encoding),
    ("-confine", Setting::Confine),
    ("T", Setting::Target),
    ("E", Setting::Entry),
    ("Vn", Setting::Variable),
    ("D", Setting::Define),
    ("I", Setting::Include),
    ("Fe", Setting::Messages),
    ("Fo", Setting::Output(Product::Binary)),
    ("Fc", Setting::Output(Product::Listing)),
    ("Fx", Setting::Output(Product::HexListing)),
    ("Fh", Setting::Output(Product::Header)),
    ("P", Setting::Output(Product::Preprocessed)),
];

#[derive(Default)]
pub(super) struct Options {
    pub input: PathBuf,
    pub response_files: Vec<PathBuf>,
    pub target: Option<Target>,
    pub entry: Option<String>,
    pub variable: Option<String>,
    pub source: CompileOptions,
    pub code: WriteOptions,
    pub outputs: Vec<(Product, PathBuf)>,
    pub message_file: Option<PathBuf>,
    pub warnings_fail: bool,
    pub lists_includes: bool,
    pub reads_binary: bool,
}

impl Options {
    /// Gives `None` if help is asked for.
    pub fn parse(arguments: &[OsString]) -> Result<Option<Self>, String> {
        let mut options = Self::default();
        // Last first, so that a response file's words can be put next.
        let mut words = arguments.iter().rev().map(|word| paths::to_text(word)).collect::<Vec<_>>();
        let mut inputs = Vec::new();
        while let Some(word) = words.pop() {
            if let Some(file) = word.strip_prefix('@') {
                words.extend(options.read_response_file(file)?.into_iter().rev());
            } else if !word.starts_with(['/', '-']) || is_absolute_path(&word) {
                inputs.push(word);
            } else if ["?", "help", "-help", "h"].iter().any(|name| name.eq_ignore_ascii_case(&word[1..])) {
                return Ok(None);
            } else {
                options.take(&word, &mut words)?;
            }
        }
        options.input = match &inputs[..] {
            [only] => paths::existing(only),
            [] => return Err("no file to compile was given".into()),
            several => return Err(format!("one file is compiled at a time, not `{}`", several.join("`, `"))),
        };
        if options.only_preprocesses() && (options.outputs.len() > 1 || options.reads_binary) {
            return Err("/P goes with no other output, nor with /dumpbin".into());
        }
        let mut seen = HashSet::new();
        if let Some(path) = options
            .output_paths()
            .find(|path| !paths::is_null_device(path) && !seen.insert(paths::identity(path)))
        {
            return Err(format!("two outputs are both called {}", path.display()));
        }
        Ok(Some(options))
    }

    pub fn output_paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.outputs.iter().map(|(_, path)| path).chain(&self.message_file)
    }

    pub fn only_preprocesses(&self) -> bool {
        self.outputs.iter().any(|(product, _)| *product == Product::Preprocessed)
    }

    fn read_response_file(&mut self, name: &str) -> Result<Vec<String>, String> {
        if self.response_files.len() == MAX_RESPONSE_FILES {
            return Err(format!("over {MAX_RESPONSE_FILES} response files: does `{name}` name itself?"));
        }
        let path = paths::existing(name);
        let bytes =
            crate::input::read(&path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
        self.response_files.push(path);
        Ok(decode_text(&bytes).lines().flat_map(split_words).collect())
    }

    fn take(&mut self, word: &str, later_words: &mut Vec<String>) -> Result<(), String> {
        let name = &word[1..];
        match name.to_ascii_lowercase().as_str() {
            order @ ("zpr" | "zpc") => self.source = self.source.clone().row_major(order == "zpr"),
            "op" => self.code = self.code.clone().preshaders(false),
            "gfa" => self.code = self.code.clone().flow_control(FlowControl::Avoid),
            "gfp" => self.code = self.code.clone().flow_control(FlowControl::Prefer),
            "ld" => self.source = self.source.clone().legacy_pixel_shaders(true),
            "wx" => self.warnings_fail = true,
            "vi" => self.lists_includes = true,
            "dumpbin" => self.reads_binary = true,
            _ if WITHOUT_EFFECT.iter().any(|known| known.eq_ignore_ascii_case(name)) => {}
            _ if LATER_OPTIONS.iter().any(|later| after(name, later).is_some()) => {
                return Err(format!("`{word}` is for Direct3D 10 and later"));
            }
            _ => {
                let (setting, attached) = setting(name).ok_or_else(|| format!("unknown option `{word}`"))?;
                let value = if attached.is_empty() { later_words.pop() } else { Some(attached.to_owned()) };
                self.set(setting, value.ok_or_else(|| format!("`{word}` needs a value"))?)?;
            }
        }
        Ok(())
    }

    fn set(&mut self, setting: Setting, value: String) -> Result<(), String> {
        match setting {
            Setting::Target => self.target = Some(target(&value)?),
            Setting::Entry => self.entry = Some(value),
            Setting::Variable => self.variable = Some(value),
            Setting::Define => {
                let (name, text) = parse_define(&value).map_err(|cause| format!("/D {value}: {cause}"))?;
                self.source = self.source.clone().define(name, text);
            }
            Setting::Include => self.source = self.source.clone().include_dir(paths::existing(&value)),
            Setting::Encoding => self.source = self.source.clone().encoding(parse_encoding(&value)?),
            Setting::Confine => self.source = self.source.clone().confine_to(paths::existing(&value)),
            Setting::Messages => self.message_file = Some(paths::to_write(&value)),
            Setting::Output(product) => {
                self.outputs.retain(|(earlier, _)| *earlier != product);
                self.outputs.push((product, paths::to_write(&value)));
            }
        }
        Ok(())
    }
}

/// What follows `prefix`, which may be in any case.
fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len())
        .filter(|(start, _)| start.eq_ignore_ascii_case(prefix))
        .map(|(_, rest)| rest)
}

/// The option that `name` starts with, and the value attached to it.
fn setting(name: &str) -> Option<(Setting, &str)> {
    let (setting, rest) =
        SETTINGS.iter().find_map(|(prefix, setting)| Some((*setting, after(name, prefix)?)))?;
    Some((setting, rest.strip_prefix([':', '=']).unwrap_or(rest)))
}

/// Tells `/tmp/a.fx` from `/Tfx_2_0`, and `/proj/a.fx` from `/Pout/a.i`.
fn is_absolute_path(word: &str) -> bool {
    let Some(name) = word.strip_prefix('/') else { return false };
    let Some((folder, _)) = name.split_once('/') else { return Path::new(word).is_file() };
    match setting(name) {
        _ if Path::new("/").join(folder).is_dir() => true,
        Some((Setting::Include | Setting::Messages | Setting::Output(_), _)) => false,
        Some((Setting::Define, _)) => !folder.contains('='),
        _ => true,
    }
}

fn target(name: &str) -> Result<Target, String> {
    if name.eq_ignore_ascii_case("fx_2_0") {
        return Ok(Target::Effect);
    }
    let plain = name.replace('.', "_");
    Profile::from_name(&plain)
        .map(|profile| Target::Shader(profile, Extension::from_name(&plain)))
        .ok_or_else(|| {
            let is_later = name.split('_').nth(1).is_some_and(|model| matches!(model, "4" | "5" | "6"));
            let fault = if is_later { "is for Direct3D 10 and later" } else { "is not supported" };
            format!("the target `{name}` {fault}; use fx_2_0, or a vs_ or ps_ profile up to 3_0")
        })
}

/// Splits at white space outside double quotes. Backslashes are plain, as they separate folders.
fn split_words(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let words = line.split(|c: char| {
        is_quoted ^= c == '"';
        c.is_whitespace() && !is_quoted
    });
    words.filter(|word| !word.is_empty()).map(|word| word.replace('"', "")).collect()
}
