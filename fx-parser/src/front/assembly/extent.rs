//! Finds the `;` comments of assembly, and the brace that ends an `asm` block.

use crate::front::token::{Token, TokenKind};

/// Follows the tokens after the opening brace.
#[derive(Default)]
pub(crate) struct Extent {
    in_comment: bool,
    open_in_code: usize,
    /// The braces opened by the comments since the last code.
    open_in_comments: usize,
}

impl Extent {
    /// Whether the token that comes next starts a comment or lies in one.
    pub(crate) fn is_comment(&self, token: Token) -> bool {
        token.kind == TokenKind::Semicolon || (self.in_comment && !token.starts_line())
    }

    /// Takes a token, and says whether it ends the block. In a comment only the brace of `};` or `},` can,
    /// as in `asm { ps.1.1 mov r0, v0; };`, and only if the comment did not open it.
    pub(crate) fn ends_at(&mut self, token: Token, next: Option<Token>) -> bool {
        self.in_comment = self.is_comment(token);
        if !self.in_comment {
            self.open_in_comments = 0;
        }
        let open = if self.in_comment { &mut self.open_in_comments } else { &mut self.open_in_code };
        match token.kind {
            TokenKind::OpenBrace => *open += 1,
            TokenKind::CloseBrace if *open > 0 => *open -= 1,
            TokenKind::CloseBrace => {
                let ends_value = |next: Token| matches!(next.kind, TokenKind::Semicolon | TokenKind::Comma);
                return !self.in_comment || next.is_some_and(ends_value);
            }
            _ => {}
        }
        false
    }
}
