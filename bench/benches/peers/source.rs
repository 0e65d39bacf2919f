//! From source to GLSL, beside the C preprocessor alone, and to a binary, beside GLSL.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{fs, io};

use fx_gl::glsl::{self, Dialect};
use fx_parser::CompileOptions;
use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::ir::{Effect, ObjectValue, Pass, Shader, StateValue};
use fx_parser::states::State;

use crate::Result;
use crate::measure::{Table, Times};

const ROUNDS: usize = 9;
/// fxnine has this built in, and `cpp` needs it as a file.
const SAS_HEADER: &str = include_str!("../../../fx-parser/src/front/preprocess/sas.fxh");

pub fn run(shared: &Path, table: &mut Table) -> Result {
    let folder = tempfile::tempdir()?;
    let root = folder.path();
    copy_for_unix(&shared.join("corpus"), root)?;
    fs::create_dir(root.join("sas"))?;
    fs::write(root.join("sas/sas.fxh"), SAS_HEADER)?;
    fs::write(root.join("empty.fx"), "")?;
    let list = fs::read_to_string(shared.join("corpus/effects.tsv"))?;
    let mut total = Times { ours: 0.0, theirs: 0.0 };
    let mut to_binary = 0.0;
    for (name, defines) in list.lines().map(|line| line.split_once('\t').unwrap_or((line, ""))) {
        let path = root.join(name.to_lowercase());
        let pairs = defines.split_whitespace().filter_map(|define| define.split_once('='));
        let options = pairs.fold(CompileOptions::new(), |options, (name, value)| options.define(name, value));
        let ours = fastest(|| Ok(write_glsl(fx_parser::compile_file(&path, &options)?.effect())?))?;
        to_binary += fastest(|| {
            black_box(write_effect(
                fx_parser::compile_file(&path, &options)?.effect(),
                &WriteOptions::new(),
            )?);
            Ok(())
        })?;
        // In turns, since the difference is a small part of either.
        let (files, mut best) = ([path, root.join("empty.fx")], [f64::MAX; 2]);
        for _ in 0..ROUNDS {
            for (file, best) in files.iter().zip(&mut best) {
                *best = best.min(once(|| preprocess(file, root, defines))?);
            }
        }
        total = Times { ours: total.ours + ours, theirs: total.theirs + best[0] - best[1] };
    }
    let work = format!("Source to GLSL, every pass of {} effects", list.lines().count());
    let binary = Times { ours: to_binary, theirs: total.ours };
    table.times(&work, "`cpp -P`, less its start-up", total, Some(2.0));
    table.times("Source to `.fxb`, the same effects", "source to GLSL", binary, Some(2.0));
    Ok(())
}

pub fn fastest(mut work: impl FnMut() -> Result) -> Result<f64> {
    (0..ROUNDS).try_fold(f64::MAX, |best, _| Ok(best.min(once(&mut work)?)))
}

fn once(work: impl FnOnce() -> Result) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

fn preprocess(file: &Path, root: &Path, defines: &str) -> Result {
    let mut cpp = Command::new("cpp");
    cpp.args(["-P", "-w", "-nostdinc", "-x", "c"])
        .args(defines.split_whitespace().map(|define| format!("-D{define}")));
    cpp.arg("-I").arg(file.parent().unwrap_or(root)).arg("-I").arg(root).arg(file).stdout(Stdio::null());
    if cpp.status()?.success() { Ok(()) } else { Err(format!("cpp failed on {}", file.display()).into()) }
}

/// Both sides read this copy, whose names and `#include`s are in lower case with forward slashes.
fn copy_for_unix(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let target: PathBuf = to.join(entry.file_name().to_ascii_lowercase());
        if entry.file_type()?.is_dir() {
            copy_for_unix(&entry.path(), &target)?;
            continue;
        }
        let mut bytes = fs::read(entry.path())?;
        let lines = bytes.split_mut(|&byte| byte == b'\n');
        let is_include = |line: &[u8]| {
            line.trim_ascii_start()
                .strip_prefix(b"#")
                .is_some_and(|rest| rest.trim_ascii_start().starts_with(b"include"))
        };
        for byte in lines.filter(|line| is_include(line)).flatten() {
            *byte = if *byte == b'\\' { b'/' } else { byte.to_ascii_lowercase() };
        }
        fs::write(target, bytes)?;
    }
    Ok(())
}

/// Writes both stages of every pass, and of every entry of a shader array.
pub fn write_glsl(effect: &Effect) -> std::result::Result<(), glsl::Error> {
    for pass in effect.techniques.iter().flat_map(|technique| &technique.passes) {
        let [vertex, pixel] =
            [State::VertexShader, State::PixelShader].map(|state| shaders(effect, pass, state));
        for index in 0..vertex.len().max(pixel.len()).max(1) {
            let [vertex, pixel] = [&vertex, &pixel].map(|list| list.get(index).or(list.last()).copied());
            black_box(glsl::translate(vertex, pixel, Dialect::Glsl330)?);
        }
    }
    Ok(())
}

fn shaders<'a>(effect: &'a Effect, pass: &Pass, state: State) -> Vec<&'a Shader> {
    let objects = match pass.states.iter().rfind(|each| each.state == state).map(|each| &each.value) {
        Some(StateValue::Shader(shader)) => return vec![&effect.shaders[*shader].shader],
        Some(StateValue::Element { array, .. }) => &effect.parameters[*array].value.objects[..],
        Some(StateValue::Parameter(part)) => {
            &effect.parameters[part.parameter].value.objects[part.first_object as usize..][..1]
        }
        _ => &[],
    };
    let shader = |object: &ObjectValue| match object {
        ObjectValue::Shader(shader) => Some(&*effect.shaders[(*shader)?].shader),
        _ => None,
    };
    objects.iter().filter_map(shader).collect()
}
