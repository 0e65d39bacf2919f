//! The tokens that the preprocessor hands to the parser.

use bitflags::bitflags;

use crate::front::source::Span;
use crate::front::symbol::{Interner, Symbol};

macro_rules! token_kinds {
    ($($name:ident $text:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum TokenKind {
            /// A name or a keyword.
            Word,
            /// With its suffix, unchecked.
            Number,
            /// With its quotes and escapes, as is `Character`.
            String,
            Character,
            /// A string that its line does not close.
            OpenString,
            /// A character with no meaning in HLSL. It may yet stand in a comment of an `asm` block.
            Stray,
            /// The end of a line, a file or a macro's argument, to whoever is reading just that.
            End,
            /// Within the preprocessor, the end of the expansion of the macro named by `text`.
            EndOfMacro,
            $($name,)*
        }

        impl TokenKind {
            /// How a punctuator is written.
            pub(crate) fn punctuation(self) -> Option<&'static str> {
                match self {
                    $(Self::$name => Some($text),)*
                    _ => None,
                }
            }

            /// The longest punctuator that starts `bytes`, and its length.
            #[inline(always)]
            pub(crate) fn punctuator(bytes: &[u8]) -> Option<(Self, usize)> {
                /// For each byte, the punctuator that it is alone, and whether it comes second in a longer one.
                static BY_BYTE: [(Option<TokenKind>, bool); 256] = {
                    let mut table = [(None, false); 256];
                    $(match *$text.as_bytes() {
                        [only] => table[only as usize].0 = Some(TokenKind::$name),
                        [_, second, ..] => table[second as usize].1 = true,
                        [] => {}
                    })*
                    table
                };
                match *bytes {
                    [first, second, ..] if !BY_BYTE[usize::from(second)].1 => Some((BY_BYTE[usize::from(first)].0?, 1)),
                    _ => Self::longest_punctuator(bytes),
                }
            }

            fn longest_punctuator(bytes: &[u8]) -> Option<(Self, usize)> {
                let first = *bytes.first()?;
                $(if first == $text.as_bytes()[0] && bytes.starts_with($text.as_bytes()) {
                    return Some((Self::$name, $text.len()));
                })*
                None
            }
        }
    };
}

// The commonest come first, but each before its own prefixes.
token_kinds! {
    Comma "," OpenParen "(" CloseParen ")" Semicolon ";" Dot "." EqualEqual "==" Equal "="
    StarEqual "*=" Star "*" OpenBrace "{" CloseBrace "}" OpenBracket "[" CloseBracket "]"
    PlusPlus "++" PlusEqual "+=" Plus "+" MinusMinus "--" MinusEqual "-=" Minus "-"
    ColonColon "::" Colon ":" SlashEqual "/=" Slash "/" HashHash "##" Hash "#"
    ShiftLeftEqual "<<=" ShiftLeft "<<" LessEqual "<=" Less "<"
    ShiftRightEqual ">>=" ShiftRight ">>" GreaterEqual ">=" Greater ">"
    BangEqual "!=" Bang "!" Question "?" AndAnd "&&" AndEqual "&=" And "&" OrOr "||" OrEqual "|=" Or "|"
    PercentEqual "%=" Percent "%" CaretEqual "^=" Caret "^" Tilde "~"
}

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct TokenFlags: u8 {
        const STARTS_LINE = 1;
        const AFTER_SPACE = 1 << 1;
        /// A macro's name that was met within its own expansion, and so is never expanded.
        const INERT = 1 << 2;
        /// `#pragma pack_matrix(row_major)` is in force.
        const PACK_ROWS = 1 << 3;
        /// `#pragma pack_matrix(column_major)` is in force.
        const PACK_COLUMNS = 1 << 4;
        /// A word with `::` in it, which only the preprocessor sees.
        const SCOPED = 1 << 5;
        const SPACING = Self::STARTS_LINE.bits() | Self::AFTER_SPACE.bits();
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) flags: TokenFlags,
    /// Empty for a punctuator.
    pub(crate) text: Symbol,
    pub(crate) span: Span,
}

impl Token {
    pub(crate) fn new(kind: TokenKind, text: Symbol, span: Span) -> Self {
        Self { kind, flags: TokenFlags::empty(), text, span }
    }

    pub(crate) fn end(span: Span) -> Self {
        Self::new(TokenKind::End, Symbol::EMPTY, span)
    }

    pub(crate) fn starts_line(self) -> bool {
        self.flags.contains(TokenFlags::STARTS_LINE)
    }

    /// Whether white space or a line break comes before it.
    pub(crate) fn is_spaced(self) -> bool {
        self.flags.intersects(TokenFlags::SPACING)
    }

    /// This token with the white space that comes before `other`.
    pub(crate) fn spaced_like(self, other: Self) -> Self {
        Self { flags: (self.flags - TokenFlags::SPACING) | (other.flags & TokenFlags::SPACING), ..self }
    }

    pub(crate) fn spelling(self, interner: &Interner) -> &str {
        self.kind.punctuation().unwrap_or_else(|| &interner[self.text])
    }
}

/// The text of `tokens`, with one space wherever there was any.
pub(crate) fn spell(tokens: &[Token], interner: &Interner) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.is_spaced() && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(token.spelling(interner));
    }
    text
}
