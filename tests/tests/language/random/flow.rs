//! Branches and loops that are meant to stay so in bytecode.

use super::Generator;
use super::statement::Context;
use super::types::Kind::{Bool, Float, Int};

/// The length of the arrays that are indexed at run time, and so the most rounds of a loop.
const LENGTH: usize = 4;
/// How many bool parameters steer, and how many ints.
const SWITCHES: usize = 3;

/// What decides the branches and loops.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Steering {
    /// Bool and int parameters as they are, which is all that `vs_2_0` can follow.
    Parameters,
    Anything,
}

impl Generator {
    pub(super) fn steering_parameters(&mut self) -> String {
        let mut text =
            format!("float3 table[{LENGTH}] = {{{}}};\n", self.list(|it| it.literal(Float.vector(3))));
        for at in 0..SWITCHES {
            text += &format!("bool flag{at} = {};\n", self.random.one_in(2));
            text += &format!("int count{at} = {};\n", self.random.below(LENGTH + 1));
        }
        // Some are numbers too, and so lie in two sets of registers.
        self.declare("flag0", Bool.vector(1), None, false);
        self.declare("count0", Int.vector(1), None, false);
        text
    }

    fn list(&mut self, item: impl Fn(&mut Self) -> String) -> String {
        (0..LENGTH).map(|_| item(self)).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn steered_statement(&mut self, context: Context, steering: Steering) -> String {
        match self.random.below(12) {
            0..=2 if context.depth > 0 => {
                self.steered_loop(Context { is_in_loop: true, ..context }, steering)
            }
            3 | 4 if context.depth > 0 => self.branch(steering) + &self.block(context),
            5 if context.depth > 0 => {
                format!("{}{}else {}", self.branch(steering), self.block(context), self.block(context))
            }
            0 | 3 | 6 if context.is_in_loop && (steering == Steering::Anything || self.random.one_in(4)) => {
                format!("{}{};\n", self.branch(steering), self.random.pick(&["break", "continue"]))
            }
            7 if self.random.one_in(2) => format!("{}{}\n", self.branch(steering), self.leave(context)),
            8 => format!("exact += table{};\n", self.position()),
            9 if steering == Steering::Anything => {
                let (name, values) = (self.name(), self.list(|it| it.value(Float.vector(1), 0)));
                let store = format!("{name}{} = {};", self.position(), self.value(Float.vector(1), 0));
                format!(
                    "float {name}[{LENGTH}] = {{{values}}};\n{store}\nexact += {name}{};\n",
                    self.position()
                )
            }
            _ => self.any_statement(Context { is_in_loop: false, depth: 0, ..context }),
        }
    }

    fn position(&mut self) -> String {
        format!("[clamp({}, 0, {})]", self.value(Int.vector(1), 0), LENGTH - 1)
    }

    /// The head of an `if`.
    fn branch(&mut self, steering: Steering) -> String {
        let condition = match steering == Steering::Parameters || self.random.one_in(3) {
            true => format!("{}flag{}", self.random.pick(&["", "!"]), self.random.below(SWITCHES)),
            false => self.condition(),
        };
        format!("{}if ({condition}) ", self.random.pick(&["[branch] ", "[branch] ", "[flatten] ", ""]))
    }

    fn steered_loop(&mut self, context: Context, steering: Steering) -> String {
        let end = match self.random.below(if steering == Steering::Parameters { 3 } else { 5 }) {
            0 => (1 + self.random.below(LENGTH)).to_string(),
            1 | 2 => format!("count{}", self.random.below(SWITCHES)),
            _ => format!("min(abs({}), {LENGTH})", self.value(Int.vector(1), 0)),
        };
        let (counter, attribute) = (self.name(), self.random.pick(&["[loop] ", "[loop] ", ""]));
        self.declare(&counter, Int.vector(1), None, false);
        let body = self.block(context);
        // The body may change what the end is made of, but never past the table's length.
        let read =
            if self.random.one_in(2) { format!("{{\nexact += table[{counter}];\n") } else { "{\n".into() };
        let body = body.replacen("{\n", &read, 1);
        match self.random.below(if steering == Steering::Parameters { 1 } else { 4 }) {
            1 => format!("int {counter} = {end};\n{attribute}while ({counter}-- > 0) {body}"),
            2 => format!("int {counter} = 0;\n{attribute}do {body}while (++{counter} < {end});\n"),
            _ => format!("{attribute}for (int {counter} = 0; {counter} < {end}; {counter}++) {body}"),
        }
    }
}
