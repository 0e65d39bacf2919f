//! `#pragma`.

use super::Preprocessor;
use crate::diagnostic::{Code, Switch, Switches};
use crate::front::link::{DefinedRegister, ReservationScope};
use crate::front::literal;
use crate::front::source::Span;
use crate::front::syntax::ast::Literal;
use crate::front::token::{TokenFlags, TokenKind};

impl Preprocessor<'_> {
    /// Microsoft's compiler expands no macro in a pragma, and passes over those that it does not know.
    pub(super) fn pragma(&mut self, directive: Span) {
        let line = self.rest_of_line();
        let words: Vec<_> = line.iter().map(|token| token.spelling(&self.interner)).collect();
        match words[..] {
            ["once", ..] => self.includes.once.extend(self.file.id),
            ["pack_matrix", "(", "row_major", ")", ..] => self.packing = TokenFlags::PACK_ROWS,
            ["pack_matrix", "(", "column_major", ")", ..] => self.packing = TokenFlags::PACK_COLUMNS,
            ["pack_matrix", "(", ")", ..] => self.packing = self.default_packing,
            ["pack_matrix", ..] => {
                self.report
                    .warning(line[0].span, "this `#pragma pack_matrix` has no effect")
                    .help("write `pack_matrix(row_major)` or `pack_matrix(column_major)`, without macros");
            }
            ["message", ..] => {
                let mut message = String::new();
                for token in line.iter().filter(|token| token.kind == TokenKind::String) {
                    literal::push_unquoted(&mut message, &self.interner[token.text]);
                }
                self.report.note(directive, message);
            }
            ["def", ref rest @ ..] => match defined_register(rest) {
                Some(defined) => self.defined_registers.push(defined),
                None => {
                    self.report
                        .warning(line[0].span, "this `#pragma def` has no effect")
                        .help("write it as `def(vs, c3, 0, 0.5, 1, 2)`, with `vs`, `ps` or a profile");
                }
            },
            ["warning", ref rest @ ..] => {
                if switch_warnings(rest, &mut self.switches, &mut self.pushed_switches).is_none() {
                    self.report.warning(line[0].span, "this `#pragma warning` is not understood").help(
                        "write it as `warning(disable : 3206 4000)`, with `default`, `error` or `once`",
                    );
                }
                self.report.switches.start(directive, self.switches);
            }
            _ => {}
        }
    }
}

/// `(push)`, `(pop)` or `(disable : 1 2; error : 3)`. Numbers of warnings that we never give are passed over.
fn switch_warnings(words: &[&str], switches: &mut Switches, pushed: &mut Vec<Switches>) -> Option<()> {
    let ["(", inside @ ..] = words else { return None };
    for clause in inside[..inside.iter().position(|&word| word == ")")?].split(|&word| word == ";") {
        match clause {
            [] => {}
            ["push", ..] => pushed.push(*switches),
            ["pop"] => *switches = pushed.pop().unwrap_or(*switches),
            [name, ":", numbers @ ..] => {
                // Shipped effects write `enable`, and numbers with their `X`.
                let name = if *name == "enable" { Switch::Default.name() } else { name };
                let switch = Switch::ALL.into_iter().find(|switch| switch.name() == name)?;
                for number in numbers.iter().filter(|&&word| word != ",") {
                    let codes = Code::with_number(number.trim_start_matches(['X', 'x']).parse().ok()?);
                    codes.for_each(|code| switches.set(code, switch));
                }
            }
            _ => return None,
        }
    }
    Some(())
}

/// The lines that change the switches from `old` to `new`.
pub(super) fn spell_switches(old: Switches, new: Switches) -> String {
    let changed = Code::ALL.iter().filter(|&&code| old.get(code) != new.get(code));
    changed.map(|&code| format!("#pragma warning({} : {})\n", new.get(code).name(), code.number())).collect()
}

/// `(target, register, x, y, z, w)`
fn defined_register(words: &[&str]) -> Option<DefinedRegister> {
    let ["(", target, ",", register, ",", rest @ ..] = words else { return None };
    let numbers = rest[..rest.iter().position(|&word| word == ")")?].split(|&word| word == ",");
    Some(DefinedRegister {
        scope: ReservationScope::from_name(target)?,
        register: register.strip_prefix(['c', 'C'])?.parse().ok()?,
        value: numbers.map(signed_number).collect::<Option<Vec<_>>>()?.try_into().ok()?,
    })
}

fn signed_number(words: &[&str]) -> Option<f32> {
    let (sign, text) = match words {
        [text] | ["+", text] => (1.0, text),
        ["-", text] => (-1.0, text),
        _ => return None,
    };
    match literal::number(text)? {
        Literal::Float(value, _) => Some(sign * value as f32),
        Literal::Int(value) | Literal::Uint(value) => Some(sign * value as f32),
        Literal::Bool(_) => None,
    }
}

/// The line that reads back as `defined`.
pub(super) fn spell_definition(defined: &DefinedRegister) -> String {
    let numbers = defined.value.map(|number| match number {
        f32::INFINITY => "1.#INF".into(),
        f32::NEG_INFINITY => "-1.#INF".into(),
        _ if number.is_nan() => "1.#QNAN".into(),
        _ => format!("{number:?}"),
    });
    format!("#pragma def({}, c{}, {})\n", defined.scope.name(), defined.register, numbers.join(", "))
}
