//! Expressions. In a template, each capital letter stands for an operand: see [`Generator::fill`].

use super::Generator;
use super::types::Kind::{Bool, Float, Int};
use super::types::Type;

/// These stay within the range of a variable.
const NUMBERS: &[&str] =
    &["(-A)", "abs(A)", "min(A, A)", "max(A, S)", "(B ? A : A)", "(C ? A : A)", "((T)sign(W))"];
const FLOATS: &[&str] = &[
    "frac(A)",
    "saturate(A)",
    "floor(A)",
    "ceil(A)",
    "trunc(A)",
    "round(A * 0.5 + 0.0625)",
    "step(W, A)",
    "fmod(A, 2)",
    "(A % -4)",
    "clamp(floor(W), -8, 8)",
    "(floor(frac(W / 8) * 32) / 4 - 4)",
    "(floor(frac(W / 8) * 32) / 4 - 4)",
];
const INTS: &[&str] = &["(W % 7)", "clamp(W, -8, 8)", "(A / 3)", "(A / A)", "(W % A)"];
const BOOLS: &[&str] = &["(!A)", "(A && A)", "(A || S)", "(A != A)", "(C ? A : A)"];

/// These are exact, but may leave that range.
const WIDE: &[&str] =
    &["A", "(A + A)", "(A - A)", "(A * A)", "(A * S)", "(S - A)", "(A * A + A)", "(-A * 2)"];
const WIDE_FLOATS: &[&str] = &["lerp(A, A, A)", "mad(A, A, A)", "(A / 4)", "(1 - A)"];

/// These round. Their operands are kept from where they are steep.
const ROUNDED: &[&str] = &[
    "sin(A)",
    "cos(A)",
    "tan(A / 8)",
    "asin(A / 9)",
    "acos(A / 9)",
    "atan(A)",
    "atan2(A + 0.125, A + 0.125)",
    "sinh(A / 8)",
    "cosh(A / 8)",
    "tanh(A)",
    "exp(A / 8)",
    "exp2(A / 8)",
    "log(abs(A) + 1)",
    "log2(abs(A) + 1)",
    "log10(abs(A) + 1)",
    "pow(abs(A) / 8 + 0.5, A / 8)",
    "sqrt(abs(A))",
    "rsqrt(abs(A) + 1)",
    "(A / (abs(A) + 1))",
    "smoothstep(-9, abs(A), A)",
    "radians(A)",
    "length(A)",
    "distance(A, A)",
    "normalize(A + 0.125)",
    "refract(normalize(A + 0.125), normalize(A + 0.125), 0.5)",
    "lit(S, S / 8, 2)",
];

impl Generator {
    /// `T` is `ty`, `A` a value of it, `W` a wide one, `S` a scalar, `B` as many bools and `C` one.
    fn fill(&mut self, templates: &[&str], ty: Type, depth: usize) -> String {
        let template = self.random.pick(templates);
        let parts = template.chars().map(|letter| match letter {
            'T' => ty.to_string(),
            'A' => self.value(ty, depth),
            'W' => self.wide(ty, depth),
            'S' => self.value(ty.kind.vector(1), depth),
            'B' => self.value(ty.of(Bool), depth),
            'C' => self.value(Bool.vector(1), depth),
            _ => letter.to_string(),
        });
        parts.collect()
    }

    pub(super) fn literal(&mut self, ty: Type) -> String {
        let numbers = (0..ty.len()).map(|_| match ty.kind {
            Float if self.random.one_in(3) => self.random.pick(&["0.0", "1.0", "-1.0", "0.5", "2.0"]).into(),
            Float => format!("{:?}", self.random.below(65) as f32 / 4.0 - 8.0),
            Int => (self.random.below(13) as i32 - 5).to_string(),
            Bool => self.random.one_in(2).to_string(),
        });
        format!("{ty}({})", numbers.collect::<Vec<_>>().join(", "))
    }

    /// An expression that a variable may hold.
    pub(super) fn value(&mut self, ty: Type, depth: usize) -> String {
        let Some(below) = depth.checked_sub(1) else {
            let place = if self.random.one_in(6) { None } else { self.place(ty, false, 0) };
            return place.unwrap_or_else(|| self.literal(ty));
        };
        match (self.random.below(12), ty.kind) {
            (0, _) => self.place(ty, false, depth).unwrap_or_else(|| self.literal(ty)),
            (1, _) => {
                let kind = self.kind();
                format!("(({ty}){})", self.value(ty.of(kind), below))
            }
            (2, _) => self.construction(ty, below),
            (3 | 4, _) if !self.functions.is_empty() => self.call(ty, below),
            (5, _) if ty.rows > 1 => {
                format!("transpose({})", self.value(ty.kind.matrix(ty.columns, ty.rows), below))
            }
            (5, _) => {
                let from = Type { kind: ty.kind, ..self.ty() };
                format!("({}){}", self.value(from, below), self.selector(from, ty.columns, false, below))
            }
            (6, Bool) if ty.len() == 1 => {
                let (function, from) = (self.random.pick(&["any", "all"]), self.ty());
                format!("{function}({})", self.value(from, below))
            }
            (7, Bool) => self.fill(BOOLS, ty, below),
            (_, Bool) => {
                let kind = self.random.pick(&[Float, Int]);
                let comparisons = ["(W < A)", "(A <= A)", "(A > S)", "(W >= 0)", "(A == A)", "(A != S)"];
                self.fill(&comparisons, ty.of(kind), below)
            }
            (6 | 7, _) => self.fill(NUMBERS, ty, below),
            (_, Int) => self.fill(INTS, ty, below),
            (_, Float) => self.fill(FLOATS, ty, below),
        }
    }

    fn construction(&mut self, ty: Type, depth: usize) -> String {
        let (mut left, mut parts) = (ty.len(), Vec::new());
        while left > 0 {
            let part = self.kind().vector(1 + self.random.below(left.min(4)));
            left -= part.columns;
            parts.push(self.value(part, depth));
        }
        format!("{ty}({})", parts.join(", "))
    }

    /// A call of any function, its result cast to `ty`.
    pub(super) fn call(&mut self, ty: Type, depth: usize) -> String {
        let function = self.random.pick(&self.functions);
        let arguments = function.parameters.iter().map(|&(direction, ty)| match direction {
            "in" => Some(self.value(ty, depth)),
            _ => self.place(ty, true, depth),
        });
        let Some(arguments) = arguments.collect::<Option<Vec<_>>>() else { return self.value(ty, depth) };
        let count = if ty.rows == 1 { ty.columns } else { 1 };
        let selector = self.selector(function.result, count, false, 0);
        format!("(({ty}){}({}){selector})", function.name, arguments.join(", "))
    }

    /// An exact number that may be too large or too fine for a variable.
    pub(super) fn wide(&mut self, ty: Type, depth: usize) -> String {
        let (kind, inner) = (ty.kind, 2 + self.random.below(3));
        let mut product =
            |left, right| format!("mul({}, {})", self.value(left, depth), self.value(right, depth));
        match (inner, ty.rows, ty.columns) {
            (2, 2.., _) => return product(kind.matrix(ty.rows, 3), kind.matrix(3, ty.columns)),
            (2, 1, 2) => return product(kind.matrix(2, 4), kind.vector(4)),
            (2, 1, 3..) => return product(kind.vector(2), kind.matrix(2, ty.columns)),
            _ => {}
        }
        match (self.random.below(8), kind, ty.rows, ty.columns) {
            (0 | 1, _, 1, 1) => self.fill(&["dot(A, A)"], kind.vector(inner), depth),
            (2, Float, 1, 1) => {
                self.fill(&["determinant(A)"], Float.matrix(inner.min(3), inner.min(3)), depth)
            }
            (0, Float, 1, 3) => self.fill(&["cross(A, A)"], ty, depth),
            (1, Float, 1, _) => self.fill(&["reflect(A, A)", "faceforward(A, A, A)"], ty, depth),
            (3, Float, ..) => self.fill(WIDE_FLOATS, ty, depth),
            _ => self.fill(WIDE, ty, depth),
        }
    }

    /// A float that is near its true value.
    pub(super) fn rounded(&mut self, depth: usize) -> String {
        let ty = Float.vector(2 + self.random.below(3));
        format!("dot({}, 0.25)", self.fill(ROUNDED, ty, depth))
    }
}
