//! A compiled effect or shader, and the texts that are made of it.

use std::path::Path;

use fx_parser::CompileOptions;
use fx_parser::bytecode::decode;
use fx_parser::ir::{Effect, Profile, RegisterSet, Shader, Stage};

use crate::commands::inspect::disassembly;
use crate::terminal::one_line;

const BYTES_PER_ROW: usize = 12;
const WORDS_PER_ROW: usize = 8;

pub(super) struct Object<'a> {
    bytes: &'a [u8],
    /// `None` for an effect.
    profile: Option<Profile>,
    pub listing: String,
}

impl<'a> Object<'a> {
    /// The listing is read back from `bytes`, so it shows what was written.
    pub fn read(bytes: &'a [u8], name: &Path) -> Result<Self, String> {
        let (profile, listing) = if is_shader(bytes) {
            let words = words(bytes);
            let code = decode(&words).map_err(|cause| cause.to_string())?;
            let listing =
                Shader::from_bytecode(&words).map_or_else(|_| code.to_string(), |shader| listing(&shader));
            (Some(code.profile()), listing)
        } else {
            (None, disassembly::describe_with(&effect(bytes, name)?, listing) + "\n")
        };
        Ok(Self { bytes, profile, listing })
    }

    pub fn hex_listing(&self) -> String {
        let mut text = format!("{}\n", self.listing);
        for (row, words) in words(self.bytes).chunks(WORDS_PER_ROW).enumerate() {
            let words: String = words.iter().map(|word| format!(" {word:08x}")).collect();
            text += &format!("// {:04x}:{words}\n", row * WORDS_PER_ROW * size_of::<u32>());
        }
        text
    }

    /// A C header. The array is called `g_ps20_main` or the like, unless `variable` names it.
    /// The program that includes it knows the name for the profile that was `asked`, raised or not.
    pub fn header(&self, variable: Option<&str>, asked: Option<Profile>, entry: &str) -> String {
        let target = asked.or(self.profile).map_or("fx20".into(), |profile| {
            let (major, minor) = profile.version();
            format!("{}{major}{minor}", if profile.stage() == Stage::Vertex { "vs" } else { "ps" })
        });
        let name = variable.map_or_else(|| format!("g_{target}_{}", entry.replace("::", "_")), str::to_owned);
        let row = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:3}")).collect::<Vec<_>>().join(", ");
        let rows: Vec<_> = self.bytes.chunks(BYTES_PER_ROW).map(row).collect();
        format!(
            "#if 0\n{}#endif\n\nconst BYTE {name}[] =\n{{\n    {}\n}};\n",
            self.listing,
            rows.join(",\n    ")
        )
    }
}

fn is_shader(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, 0xFE | 0xFF, 0xFF, ..])
}

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect()
}

fn effect(bytes: &[u8], name: &Path) -> Result<Effect, String> {
    if !matches!(bytes, [0x01, 0x09, 0xFF, 0xFE, ..] | [0xCF, 0x0B, 0xF0, 0xBC, ..] | [b'X', b'N', b'B', ..])
    {
        return Err("this is not a compiled Direct3D 9 effect or shader".into());
    }
    let compiled = fx_parser::compile(bytes, name, &CompileOptions::new());
    compiled.map(fx_parser::Compiled::into_effect).map_err(|errors| {
        // The message that this goes into names the file already.
        let prefix = format!("{}: ", name.display());
        errors.iter().map(|each| each.message().trim_start_matches(&prefix)).collect()
    })
}

/// A shader's assembly, under the registers of its parameters.
fn listing(shader: &Shader) -> String {
    let constants = shader.program.constants.iter().map(|constant| {
        let registers = constant.registers;
        let letter = match registers.set {
            RegisterSet::Float => 'c',
            RegisterSet::Int => 'i',
            RegisterSet::Bool => 'b',
        };
        (&constant.name, format!("{letter}{}", registers.start), registers.count)
    });
    let samplers = shader.samplers.iter().map(|sampler| (&sampler.name, format!("s{}", sampler.slot), 1));
    let row = |(name, register, size)| format!("//   {:24} {register:5} {size:4}\n", one_line(name));
    let mut table: String = constants.chain(samplers).map(row).collect();
    if !table.is_empty() {
        table = format!("// Registers:\n//   {:24} Reg   Size\n{table}//\n", "Name");
    }
    table + &disassembly::listing(shader)
}
