//! Texts and rules, tried on the corpus in the folder that `FXNINE_SHARED` names.

use std::path::{Path, PathBuf};

use fx_parser::bytecode::{decode, encode};
use fx_parser::{CompileOptions, assemble_shader, compile, compile_file, preprocess_text};

fn files(path: &Path, extension: &str) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path(), extension)).collect(),
        Err(_) if path.extension() == Some(extension.as_ref()) => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

/// The corpus's files with this extension; none if there is no corpus.
fn corpus(extension: &str) -> Vec<PathBuf> {
    let Some(shared) = std::env::var_os("FXNINE_SHARED") else {
        eprintln!("skipped: FXNINE_SHARED is not set");
        return Vec::new();
    };
    let found = files(&Path::new(&shared).join("corpus"), extension);
    assert!(!found.is_empty(), "the corpus has no .{extension} files");
    found
}

/// Calls `visit` with each compiled shader of the corpus.
fn each_shader(mut visit: impl FnMut(&Path, &[u32])) {
    for path in corpus("fxb") {
        let effect = compile_file(&path, &CompileOptions::new()).unwrap().into_effect();
        for words in effect.shaders.as_slice().iter().filter_map(|each| each.shader.bytecode.as_deref()) {
            visit(&path, words);
        }
    }
}

/// A compiler puts its comments straight after the version.
fn without_comments(words: &[u32]) -> Vec<u32> {
    let mut code = &words[1..];
    while code[0] & 0xFFFF == 0xFFFE {
        code = &code[1 + (code[0] >> 16) as usize..];
    }
    [&words[..1], code].concat()
}

#[test]
fn listings_of_the_corpus_assemble_to_the_same_words() {
    each_shader(|path, words| {
        let bytecode = decode(words).unwrap();
        assert!(words.starts_with(&encode(&bytecode)), "{}", path.display());
        let assembled =
            assemble_shader(bytecode.to_string().as_bytes(), path, &CompileOptions::new()).unwrap();
        assert_eq!(encode(assembled.bytecode()), without_comments(&encode(&bytecode)), "{}", path.display());
    });
}

#[test]
fn the_shaders_of_the_corpus_keep_the_rules_of_their_profiles() {
    let mut broken = Vec::new();
    each_shader(|path, words| {
        let shader = decode(words).unwrap();
        broken.extend(
            shader.validate().err().map(|error| format!("{}: {}: {error}", path.display(), shader.profile())),
        );
    });
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn preprocessed_sources_of_the_corpus_compile_to_the_same_effects() {
    let (options, mut count) = (CompileOptions::new(), 0);
    for path in corpus("fx") {
        let Ok(original) = compile_file(&path, &options) else { continue };
        let preprocessed = preprocess_text(&std::fs::read(&path).unwrap(), &path, &options).unwrap();
        let again = compile(preprocessed.text().as_bytes(), "preprocessed.fx", &options).unwrap();
        // By their text, so that a NaN equals itself.
        assert!(format!("{:?}", again.effect()) == format!("{:?}", original.effect()), "{}", path.display());
        count += 1;
    }
    eprintln!("{count} effects");
}
