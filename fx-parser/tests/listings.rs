//! Shaders that fxc wrote, from the corpus in the folder that `FXNINE_SHARED` names.

use std::path::{Path, PathBuf};

use fx_parser::bytecode::{Instruction, decode, encode};
use fx_parser::{CompileOptions, assemble_shader, compile_file};

fn binaries(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| binaries(&entry.unwrap().path())).collect(),
        Err(_) if path.extension() == Some("fxb".as_ref()) => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

/// Calls `visit` with each compiled shader of the corpus.
fn each_shader(mut visit: impl FnMut(&Path, &[u32])) {
    let Some(shared) = std::env::var_os("FXNINE_SHARED") else {
        return eprintln!("skipped: FXNINE_SHARED is not set");
    };
    let mut count = 0;
    for path in binaries(&Path::new(&shared).join("corpus")) {
        let effect = compile_file(&path, &CompileOptions::new()).unwrap().into_effect();
        for words in effect.shaders.as_slice().iter().filter_map(|each| each.shader.bytecode.as_deref()) {
            visit(&path, words);
            count += 1;
        }
    }
    assert!(count > 0, "the corpus has no compiled shaders");
    eprintln!("{count} shaders");
}

#[test]
fn listings_of_the_corpus_assemble_to_the_same_words() {
    each_shader(|path, words| {
        let mut bytecode = decode(words).unwrap();
        assert!(words.starts_with(&encode(&bytecode)), "{}", path.display());
        bytecode.instructions.retain(|instruction| !matches!(instruction, Instruction::Comment(_)));
        let (assembled, _) =
            assemble_shader(bytecode.to_string().as_bytes(), path, &CompileOptions::new()).unwrap();
        assert_eq!(encode(&assembled), encode(&bytecode), "{}", path.display());
    });
}

#[test]
fn the_shaders_of_the_corpus_keep_the_rules_of_their_profiles() {
    let mut broken = Vec::new();
    each_shader(|path, words| {
        let shader = decode(words).unwrap();
        broken.extend(
            shader.validate().err().map(|error| format!("{}: {}: {error}", path.display(), shader.version)),
        );
    });
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}
