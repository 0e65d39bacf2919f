//! The stored form of an effect: versioned JSON, checked on the way in and on the way out.
//!
//! It is the serde form of the IR's types. When one of them or its meaning changes, raise the version and
//! convert older files here. Version 1 holds programs as they were before the passes.

use std::io;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Effect, ObjectValue, RegisterSet, StateValue};
use crate::passes;

const FORMAT: &str = "fxnine-effect";
/// The size of the largest text.
const MAX_BYTES: usize = 64 << 20;
/// How deep arrays and objects may nest. serde's own limit is less than 64 nested blocks need.
const MAX_NESTING: usize = 300;

/// Why an effect cannot be stored, or read back.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The text is of this version, which a later release wrote.
    #[error(
        "the stored effect is of version {0}, and this release reads up to {newest}: update fxnine",
        newest = Effect::JSON_VERSION
    )]
    Version(u32),
    /// The text is no stored effect, or is damaged.
    #[error("not a stored effect: {0}")]
    Malformed(String),
    /// The effect's parts disagree, or its code is past a limit.
    #[error("{0}")]
    Invalid(String),
    /// The text would be too long, or nest too deeply.
    #[error("a stored effect may have {} MiB and {MAX_NESTING} levels of nesting", MAX_BYTES >> 20)]
    TooLarge,
}

#[derive(Serialize, Deserialize)]
struct Stored<Content> {
    format: String,
    version: u32,
    effect: Content,
}

/// What every version starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

impl Effect {
    /// The version that [`to_json`](Self::to_json) writes.
    pub const JSON_VERSION: u32 = 2;

    /// The effect as text that this and every later release can read back.
    ///
    /// ```
    /// use fx_parser::{CompileOptions, compile, ir::Effect};
    ///
    /// let source = b"int Cutoff = 128; technique Leaves { pass { AlphaRef = <Cutoff>; } }";
    /// let effect = compile(source, "leaves.fx", &CompileOptions::new())?.into_effect();
    /// assert_eq!(Effect::from_json(&effect.to_json()?)?, effect);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`from_json`](Self::from_json) would refuse the text: it is too large, the code nests too deeply, or
    /// the effect was changed so that its parts disagree.
    pub fn to_json(&self) -> Result<String, StoreError> {
        let stored = Stored { format: FORMAT.to_owned(), version: Self::JSON_VERSION, effect: self };
        let mut text = Bounded(Vec::new());
        serde_json::to_writer(&mut text, &stored).map_err(|_| StoreError::TooLarge)?;
        let text = crate::escape_json_controls(str::from_utf8(&text.0).map_err(malformed)?);
        check_size(text.as_bytes())?;
        self.validate().map_err(|cause| StoreError::Invalid(printable(cause)))?;
        Ok(text)
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this or an earlier release. The text need not be trusted.
    ///
    /// # Errors
    ///
    /// The text is damaged, too large or of a later version, or the effect in it is not well formed.
    pub fn from_json(text: &str) -> Result<Self, StoreError> {
        check_size(text.as_bytes())?;
        let Header { format, version } = parse(text)?;
        if format != FORMAT || version == 0 {
            return Err(malformed(format_args!("expected the format `{FORMAT}` and a version from 1")));
        }
        if version > Self::JSON_VERSION {
            return Err(StoreError::Version(version));
        }
        let Stored { mut effect, .. } = parse::<Stored<Self>>(text)?;
        effect.validate().map_err(|cause| StoreError::Invalid(printable(cause)))?;
        if version == 1 {
            effect.run_passes();
        }
        Ok(effect)
    }

    fn run_passes(&mut self) {
        let allowance = passes::allowance();
        for code in self.shaders.as_mut_slice() {
            let shader = Arc::make_mut(&mut code.shader);
            let placed =
                shader.program.constants.iter().filter(|entry| entry.explicit && shader.bytecode.is_none());
            shader.program.reserved =
                placed.map(|it| it.registers).filter(|run| run.set == RegisterSet::Float).collect();
            let origin =
                if shader.bytecode.is_some() { passes::Origin::Bytecode } else { passes::Origin::Hlsl };
            passes::run_within(&mut shader.program, Some(shader.profile.stage()), origin, &allowance);
        }
        let objects = self.parameters.as_mut_slice().iter_mut().flat_map(|it| &mut it.value.objects);
        let of_samplers =
            objects.filter_map(|it| if let ObjectValue::Sampler(states) = it { Some(states) } else { None });
        let of_passes = self.techniques.iter_mut().flat_map(|it| &mut it.passes).map(|pass| &mut pass.states);
        for assignment in of_samplers.chain(of_passes).flatten() {
            if let StateValue::Expression(program) | StateValue::Element { selector: program, .. } =
                &mut assignment.value
            {
                passes::run_within(Arc::make_mut(program), None, passes::Origin::Hlsl, &allowance);
            }
        }
        for (_, shader) in &mut self.texture_shaders {
            passes::run_within(&mut Arc::make_mut(shader).code, None, passes::Origin::Hlsl, &allowance);
        }
    }
}

/// Relies on [`check_size`] to bound the recursion.
fn parse<T: DeserializeOwned>(text: &str) -> Result<T, StoreError> {
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let value = T::deserialize(&mut reader).map_err(malformed)?;
    reader.end().map(|()| value).map_err(malformed)
}

fn check_size(text: &[u8]) -> Result<(), StoreError> {
    if text.len() > MAX_BYTES {
        return Err(StoreError::TooLarge);
    }
    let (mut depth, mut in_string) = (0_usize, false);
    let mut bytes = text.iter();
    while let Some(byte) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => _ = bytes.next(),
            (b'[' | b'{', false) if depth == MAX_NESTING => return Err(StoreError::TooLarge),
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

fn malformed(cause: impl ToString) -> StoreError {
    StoreError::Malformed(printable(cause))
}

/// Messages quote the file, whose control codes must not reach a terminal.
fn printable(cause: impl ToString) -> String {
    crate::escape_controls(cause.to_string())
}

/// Stops early: a type is written out at each use, so a small effect can make a huge text.
struct Bounded(Vec<u8>);

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
