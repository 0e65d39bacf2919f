//! Evaluates the expression of an `#if` or `#elif`.

use super::Preprocessor;
use super::rules::Rule;
use crate::front::literal;
use crate::front::operator::{self, Precedence};
use crate::front::source::Span;
use crate::front::symbol::Interner;
use crate::front::syntax::ast::{BinaryOp, MAX_EXPRESSION_DEPTH};
use crate::front::token::{Token, TokenKind};

impl Preprocessor<'_> {
    /// Whether the condition holds. Its macros are already expanded. One with an error does not hold.
    pub(super) fn evaluate(&mut self, tokens: &[Token], directive: Span, end: Span) -> bool {
        let [narrow, wide] = [Arithmetic::Unsigned32, Arithmetic::C].map(|arithmetic| {
            let mut evaluator = Evaluator { tokens, end, interner: &self.interner, arithmetic, depth: 0 };
            let holds = evaluator.conditional(true)?.holds();
            Ok((holds, evaluator.tokens.first().map(|extra| extra.span)))
        });
        let is_narrow = narrow == wide || self.rules.applies(Rule::UnsignedConditions, directive);
        let outcome: Result<_> = if is_narrow { narrow } else { wide };
        match outcome {
            Ok((holds, extra)) => {
                if let Some(extra) = extra {
                    self.report.warning(extra, "the rest of this line is not part of the condition");
                }
                holds
            }
            Err((span, message)) => {
                self.report.error(span, message);
                false
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Arithmetic {
    /// Microsoft's.
    Unsigned32,
    /// 64 bits, signed unless a suffix says otherwise.
    C,
}

impl Arithmetic {
    fn fit(self, value: Value) -> Value {
        match self {
            Self::Unsigned32 => Value { bits: (value.bits as u32).into(), unsigned: true },
            Self::C => value,
        }
    }
}

#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    unsigned: bool,
}

impl Value {
    fn signed(bits: impl Into<i64>) -> Self {
        Self { bits: bits.into(), unsigned: false }
    }

    fn holds(self) -> bool {
        self.bits != 0
    }

    /// `None` is a division by zero.
    fn apply(self, op: BinaryOp, other: Self) -> Option<Self> {
        let unsigned = self.unsigned || other.unsigned;
        let widen = |value: Self| if unsigned { i128::from(value.bits as u64) } else { value.bits.into() };
        let (a, b) = (widen(self), widen(other));
        let truth = |holds: bool| Some(Self::signed(holds));
        let bits = match op {
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply => a.wrapping_mul(b),
            BinaryOp::Divide => a.checked_div(b)?,
            BinaryOp::Remainder => a.checked_rem(b)?,
            BinaryOp::ShiftLeft => a << (b & 63),
            BinaryOp::ShiftRight => a >> (b & 63),
            BinaryOp::BitAnd => a & b,
            BinaryOp::BitXor => a ^ b,
            BinaryOp::BitOr => a | b,
            BinaryOp::Less => return truth(a < b),
            BinaryOp::Greater => return truth(a > b),
            BinaryOp::LessEqual => return truth(a <= b),
            BinaryOp::GreaterEqual => return truth(a >= b),
            BinaryOp::Equal => return truth(a == b),
            BinaryOp::NotEqual => return truth(a != b),
            BinaryOp::And => return truth(a != 0 && b != 0),
            BinaryOp::Or => return truth(a != 0 || b != 0),
        };
        Some(Self { bits: bits as i64, unsigned })
    }
}

type Result<T> = std::result::Result<T, (Span, String)>;

/// Its methods take `live`, which is false in an operand that a short circuit leaves out.
struct Evaluator<'a> {
    tokens: &'a [Token],
    end: Span,
    interner: &'a Interner,
    arithmetic: Arithmetic,
    depth: u32,
}

impl Evaluator<'_> {
    fn peek(&self) -> Token {
        self.tokens.first().copied().unwrap_or(Token::end(self.end))
    }

    fn next(&mut self) -> Token {
        self.tokens.split_off_first().copied().unwrap_or(Token::end(self.end))
    }

    fn expect(&mut self, kind: TokenKind) -> Result<()> {
        match self.next() {
            token if token.kind == kind => Ok(()),
            token => Err((token.span, format!("expected `{}`", kind.punctuation().unwrap_or_default()))),
        }
    }

    fn nested(&mut self, parse: fn(&mut Self, bool) -> Result<Value>, live: bool) -> Result<Value> {
        if self.depth == MAX_EXPRESSION_DEPTH {
            return Err((self.peek().span, "this condition is nested too deeply".into()));
        }
        self.depth += 1;
        let value = parse(self, live);
        self.depth -= 1;
        value
    }

    fn conditional(&mut self, live: bool) -> Result<Value> {
        let condition = self.binary(operator::LOOSEST, live)?;
        if self.peek().kind != TokenKind::Question {
            return Ok(condition);
        }
        self.next();
        let then = self.nested(Self::conditional, live && condition.holds())?;
        self.expect(TokenKind::Colon)?;
        let otherwise = self.nested(Self::conditional, live && !condition.holds())?;
        Ok(if condition.holds() { then } else { otherwise })
    }

    fn binary(&mut self, loosest: Precedence, live: bool) -> Result<Value> {
        let mut left = self.arithmetic.fit(self.unary(live)?);
        while let Some((op, precedence)) = operator::binary(self.peek().kind).filter(|op| op.1 >= loosest) {
            let span = self.next().span;
            let settled = matches!((op, left.holds()), (BinaryOp::And, false) | (BinaryOp::Or, true));
            let right = self.binary(precedence + 1, live && !settled)?;
            left = match left.apply(op, right) {
                None if live => return Err((span, "division by zero in a condition".into())),
                value => self.arithmetic.fit(value.unwrap_or(left)),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool) -> Result<Value> {
        let token = self.next();
        let text = token.spelling(self.interner);
        match token.kind {
            TokenKind::Number => match literal::integer(text) {
                Some((bits, unsigned)) => Ok(Value { bits: bits as i64, unsigned }),
                None => Err((token.span, format!("a condition takes only integers, not `{text}`"))),
            },
            TokenKind::Character => Ok(Value::signed(literal::character(text))),
            // A name that is no macro.
            TokenKind::Word => Ok(Value::signed(0)),
            TokenKind::OpenParen => {
                let value = self.nested(Self::conditional, live)?;
                self.expect(TokenKind::CloseParen).map(|()| value)
            }
            TokenKind::Plus | TokenKind::Minus | TokenKind::Tilde | TokenKind::Bang => {
                let value = self.arithmetic.fit(self.nested(Self::unary, live)?);
                Ok(match token.kind {
                    TokenKind::Minus => Value { bits: value.bits.wrapping_neg(), ..value },
                    TokenKind::Tilde => Value { bits: !value.bits, ..value },
                    TokenKind::Bang => Value::signed(!value.holds()),
                    _ => value,
                })
            }
            _ => Err((token.span, "expected a value in this condition".into())),
        }
    }
}
