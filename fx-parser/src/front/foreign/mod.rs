//! Other things that are named `.fx`. Each gets one message that says what it is.

mod later;
mod markup;

use super::preprocess::Preprocessed;
use super::token::{Token, TokenKind};
use crate::diagnostic::Report;
use crate::front::source::Span;
pub(crate) use later::drop_later_functions;
use markup::Markup;

/// How much of a file's start is looked at.
const SNIFFED_BYTES: usize = 512;
/// More control characters than this in that much are not text.
const MAX_CONTROLS: usize = 8;

/// What a file is, if it plainly holds no source.
pub(super) fn not_source(bytes: &[u8], text: &str) -> Option<&'static str> {
    let start = text[..text.floor_char_boundary(SNIFFED_BYTES)].trim_start().to_ascii_lowercase();
    let controls = || start.bytes().filter(|byte| matches!(byte, 0..=8 | 14..=31)).count();
    Some(match bytes {
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] | [b'7', b'z', 0xbc, ..] | [b'R', b'a', b'r', b'!', ..] => {
            "an archive, which must be unpacked first"
        }
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] | [b'D', b'D', b'S', b' ', 124, 0, ..] => {
            "a picture"
        }
        [0, 5, 0x16, 7, ..] => "the attributes that macOS keeps beside a file",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "UTF-32 text, which must be saved as UTF-8 first",
        _ if start.starts_with("version https://git-lfs") => {
            "a Git LFS pointer (`git lfs pull` fetches the file)"
        }
        _ if let Some(markup) = Markup::of(text) => match markup {
            Markup::WebPage => "a saved web page (download the raw file instead)",
            Markup::Xml => "an XML document",
        },
        _ if start.starts_with("{\\rtf") => "a rich text document",
        _ if !start.starts_with("//") && !start.starts_with("/*") && controls() > MAX_CONTROLS => {
            "binary data"
        }
        _ => return None,
    })
}

/// A language that looks like that of Direct3D 9's effects.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Language {
    ReShade,
    CgFx,
    LaterEffect,
    LaterShader,
}

const LATER_TECHNIQUES: [&str; 3] = ["technique10", "technique11", "fxgroup"];
const RESHADE_WORDS: [&str; 6] =
    ["PostProcessVS", "ReShade", "BUFFER_WIDTH", "BUFFER_RCP_WIDTH", "ui_type", "ui_label"];
const CG_WORDS: [&str; 2] = ["VertexProgram", "FragmentProgram"];
const CG_PROFILES: [&str; 8] = ["arbvp", "arbfp", "vp", "fp", "gp4", "gp5", "glsl", "latest"];
const LATER_WORDS: [&str; 9] = [
    "maxvertexcount",
    "numthreads",
    "StructuredBuffer",
    "RWStructuredBuffer",
    "RWTexture2D",
    "Texture2DArray",
    "Texture2DMS",
    "SV_VertexID",
    "SV_InstanceID",
];

impl Language {
    /// The language whose standard header this is.
    pub(super) fn of_header(name: &str) -> Option<Self> {
        let file = name.rsplit(['/', '\\']).next()?.to_ascii_lowercase();
        matches!(&*file, "reshade.fxh" | "reshadeui.fxh").then_some(Self::ReShade)
    }

    /// Direct3D 10 or 11, if the source has their techniques and no others.
    pub(crate) fn of_techniques(source: &Preprocessed) -> Option<(Self, Span)> {
        let later = first_word(source, &LATER_TECHNIQUES)?;
        first_word(source, &["technique", "Technique", "TECHNIQUE"])
            .is_none()
            .then_some((Self::LaterEffect, later))
    }

    /// What a source seems to be, should it not compile. One with a Direct3D 9 shader is taken for ours.
    pub(crate) fn suspect(source: &Preprocessed) -> Option<(Self, Span)> {
        let text = |token: &Token| token.spelling(&source.interner);
        let compile = source.interner.get("compile");
        let mut foreign_profile = None;
        for profile in
            source.tokens.windows(2).filter(|pair| Some(pair[0].text) == compile).map(|pair| &pair[1])
        {
            let name = text(profile);
            let language = match name.as_bytes() {
                [_, b's', b'_', b'4' | b'5', b'_', _] => Self::LaterEffect,
                _ if CG_PROFILES.iter().any(|start| name.starts_with(start)) => Self::CgFx,
                _ => return None,
            };
            foreign_profile.get_or_insert((language, profile.span));
        }
        let marked = |language, words: &[&str]| Some((language, first_word(source, words)?));
        foreign_profile
            .or_else(|| marked(Self::ReShade, &RESHADE_WORDS))
            .or_else(|| marked(Self::CgFx, &CG_WORDS))
            .or_else(|| marked(Self::LaterShader, &LATER_WORDS))
    }

    pub(crate) fn report(self, at: Span, report: &mut Report) {
        let (what, help) = match self {
            Self::ReShade => {
                ("a ReShade shader", "ReShade FX is a language of its own, which only ReShade runs")
            }
            Self::CgFx => {
                ("a CgFX effect", "CgFX is for NVIDIA's Cg runtime; look for an HLSL version of the file")
            }
            Self::LaterEffect => (
                "an effect for Direct3D 10 or 11 only",
                "Direct3D 9 needs a `technique` whose shaders are compiled for `vs_3_0` and `ps_3_0` or below",
            ),
            Self::LaterShader => ("HLSL for Direct3D 10 or later", "it uses features that Direct3D 9 lacks"),
        };
        report.error(at, format!("this is {what}, not a Direct3D 9 effect")).help(help);
    }
}

fn first_word(source: &Preprocessed, words: &[&str]) -> Option<Span> {
    let symbols: Vec<_> = words.iter().filter_map(|word| source.interner.get(word)).collect();
    let tokens = if symbols.is_empty() { &[][..] } else { &source.tokens };
    let is_wanted = |token: &&Token| token.kind == TokenKind::Word && symbols.contains(&token.text);
    tokens.iter().find(is_wanted).map(|token| token.span)
}
