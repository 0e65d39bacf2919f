//! Statements, functions and the whole program.

use super::types::Kind::{Bool, Float, Int};
use super::types::{Type, Variable};
use super::{Function, Generator};

const PRELUDE: &str = "
struct Record { float3 a; int b; float2 c[2]; };
static float3 exact = 0;
static float rounded = 0;
";
const RESULT: &str = "return float4(exact, rounded);";

/// Where a statement stands.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// `None` in `main`.
    pub(super) result: Option<Type>,
    pub(super) is_in_loop: bool,
    pub(super) depth: usize,
}

impl Generator {
    pub(super) fn program(mut self) -> String {
        let mut text = PRELUDE.to_owned();
        for ty in [Float.vector(4), Int.vector(3), Bool.vector(2), self.ty(), self.ty()] {
            text += self.random.pick(&["", "row_major "].map(|word| if ty.rows > 1 { word } else { "" }));
            text += &self.declaration(ty, false, |it| it.literal(ty));
        }
        if self.steering.is_some() {
            text += &self.steering_parameters();
        }
        for _ in 0..self.random.below(self.depth + 1) {
            text += &self.function();
        }
        let inputs = [Float.vector(4), Int.vector(2)]
            .map(|ty| self.declaration(ty, true, |it| it.literal(ty) + " + zero"));
        let depth = if self.steering.is_some() { 2 } else { self.depth };
        let body = self.body(Context { result: None, is_in_loop: false, depth });
        format!("{text}float4 main(float zero) {{\n{}{body}{RESULT}\n}}\n", inputs.concat())
    }

    pub(super) fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    pub(super) fn declare(&mut self, name: &str, ty: Type, elements: Option<usize>, is_writable: bool) {
        self.variables.push(Variable { name: name.into(), ty, elements, is_writable });
    }

    fn declaration(&mut self, ty: Type, is_writable: bool, value: impl Fn(&mut Self) -> String) -> String {
        let (name, elements) = (self.name(), self.random.one_in(5).then(|| 2 + self.random.below(2)));
        let values = (0..elements.unwrap_or(1)).map(|_| value(self)).collect::<Vec<_>>().join(", ");
        self.declare(&name, ty, elements, is_writable);
        match elements {
            Some(len) => format!("{ty} {name}[{len}] = {{{values}}};\n"),
            None => format!("{ty} {name} = {values};\n"),
        }
    }

    fn local(&mut self) -> String {
        let ty = self.ty();
        self.declaration(ty, true, |it| it.value(ty, it.depth - 1))
    }

    fn record(&mut self) -> String {
        let name = self.name();
        let value = if self.records.is_empty() {
            let parts = [Float.vector(3), Int.vector(1), Float.vector(4)].map(|ty| self.value(ty, 0));
            format!("{{{}}}", parts.join(", "))
        } else {
            self.random.pick(&self.records)
        };
        self.declare(&format!("{name}.a"), Float.vector(3), None, true);
        self.declare(&format!("{name}.b"), Int.vector(1), None, true);
        self.declare(&format!("{name}.c"), Float.vector(2), Some(2), true);
        self.records.push(name.clone());
        format!("Record {name} = {value};\n")
    }

    fn function(&mut self) -> String {
        let (name, result, outer) = (self.name(), self.ty(), self.variables.len());
        let (mut parameters, mut list, mut start) = (Vec::new(), Vec::new(), String::new());
        for _ in 0..=self.random.below(3) {
            let (direction, name) = (self.random.pick(&["in", "out", "inout"]), self.name());
            let ty = if direction == "in" { self.ty() } else { self.kind().vector(1 + self.random.below(2)) };
            if direction == "out" {
                start += &format!("{name} = {};\n", self.value(ty, 0));
            }
            self.declare(&name, ty, None, true);
            parameters.push((direction, ty));
            list.push(format!("{direction} {ty} {name}"));
        }
        let context = Context { result: Some(result), is_in_loop: false, depth: 1 };
        let (body, end) = (self.body(context), self.leave(context));
        self.variables.truncate(outer);
        self.records.clear();
        self.functions.push(Function { name: name.clone(), result, parameters });
        format!("{result} {name}({}) {{\n{start}{body}{end}\n}}\n", list.join(", "))
    }

    /// Statements, then the sum of the variables that they declared.
    fn body(&mut self, context: Context) -> String {
        let outer = self.variables.len();
        let mut text = self.local() + &self.local();
        text.extend((0..2 * context.depth).map(|_| self.statement(context)));
        let declared = self.variables[outer..].to_vec();
        text.extend(declared.iter().map(|variable| self.observe(variable)));
        text
    }

    fn observe(&mut self, variable: &Variable) -> String {
        let (element, ty) = (self.element(variable, 0), variable.ty);
        match ty.rows {
            1 => format!("exact += {element}.{};\n", ["xxx", "xyx", "xyz", "xyz + @.w"][ty.columns - 1])
                .replace('@', &element),
            _ => format!("exact += {element}{};\n", self.selector(ty, 3, true, 0)),
        }
    }

    pub(super) fn block(&mut self, context: Context) -> String {
        let outer = (self.variables.len(), self.records.len());
        let context = Context { depth: context.depth - 1, ..context };
        let text: String = (0..=self.random.below(3)).map(|_| self.statement(context)).collect();
        self.variables.truncate(outer.0);
        self.records.truncate(outer.1);
        format!("{{\n{text}}}\n")
    }

    pub(super) fn leave(&mut self, context: Context) -> String {
        context.result.map_or(RESULT.into(), |ty| format!("return {};", self.value(ty, 1)))
    }

    pub(super) fn condition(&mut self) -> String {
        self.value(Bool.vector(1), self.depth)
    }

    fn statement(&mut self, context: Context) -> String {
        match self.steering {
            Some(steering) => self.steered_statement(context, steering),
            None => self.any_statement(context),
        }
    }

    pub(super) fn any_statement(&mut self, context: Context) -> String {
        match self.random.below(16) {
            0..=2 if context.is_in_loop => {
                format!("if ({}) {};\n", self.condition(), self.random.pick(&["break", "continue"]))
            }
            0 => self.local(),
            1 if self.records.len() > 1 => {
                format!("{} = {};\n", self.random.pick(&self.records), self.random.pick(&self.records))
            }
            1 => self.record(),
            3 => format!("rounded += {};\n", self.rounded(self.depth - 1)),
            4 => format!("exact += {};\n", self.value(Float.vector(3), self.depth)),
            5 if context.depth < self.depth => format!("if ({}) {}\n", self.condition(), self.leave(context)),
            6 if context.depth > 0 => format!("if ({}) {}", self.condition(), self.block(context)),
            7 | 8 if context.depth > 0 => {
                format!("if ({}) {}else {}", self.condition(), self.block(context), self.block(context))
            }
            9..=11 if context.depth > 0 => self.repeat(Context { is_in_loop: true, ..context }),
            12 if !self.functions.is_empty() => format!("exact += {};\n", self.call(Float.vector(3), 1)),
            _ => self.store(),
        }
    }

    fn store(&mut self) -> String {
        let writable: Vec<_> = self.variables.iter().filter(|it| it.is_writable).map(|it| it.ty).collect();
        let mut ty = self.random.pick(&writable);
        if self.random.one_in(2) {
            ty = ty.kind.vector(1 + self.random.below(ty.columns));
        }
        let place = self.place(ty, true, 1).expect("a variable has this type");
        let (operator, value) = match (self.random.below(6), ty.kind) {
            (0, Float | Int) => ("*=", format!("sign({})", self.wide(ty, self.depth - 1))),
            (0..=2, _) => ("=", self.value(ty, 0)),
            _ => ("=", self.value(ty, self.depth)),
        };
        format!("{place} {operator} {value};\n")
    }

    /// A loop of at most four rounds, whose counter its body can read.
    fn repeat(&mut self, context: Context) -> String {
        let end = match self.random.one_in(2) {
            true => (1 + self.random.below(3)).to_string(),
            false => format!("min(abs({}), 4)", self.value(Int.vector(1), 0)),
        };
        let counter = self.name();
        self.declare(&counter, Int.vector(1), None, false);
        let body = self.block(context);
        match self.random.below(4) {
            0 => format!("int {counter} = {end};\nwhile ({counter}-- > 0) {body}"),
            1 => format!("int {counter} = 0;\ndo {body}while (++{counter} < {end});\n"),
            _ => format!("for (int {counter} = 0; {counter} < {end}; {counter}++) {body}"),
        }
    }
}
