//! The IR's operations that GLSL lacks, or leaves undefined where the IR does not.

use fx_parser::eval::NOISE_PERMUTATION;
use fx_parser::ir::{Numeric, ScalarKind};

use super::types::row_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Helper {
    NonZero,
    Rsqrt,
    Log2,
    Log,
    Pow,
    Asin,
    Acos,
    Atan2,
    Normalize,
    SmoothStep,
    Lit,
    Noise,
    IntDivide,
    IntRemainder,
    And,
    Or,
    Select,
    Project,
    FromSrgb,
    ToSrgb,
}

impl Helper {
    /// Its name, arguments and body. `$T` is the type of its result, and `$B` and `$I` are bools and
    /// ints of that length. `$P` is the table of `noise`.
    fn source(self, scalar: bool) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Self::NonZero if scalar => ("fx_nonzero", "$T x", &["return x == 0.0 ? 1e-18 : x;"]),
            Self::NonZero => ("fx_nonzero", "$T x", &["return mix(x, $T(1e-18), equal(x, $T(0.0)));"]),
            Self::Rsqrt => ("fx_rsqrt", "$T x", &["return inversesqrt(max(abs(x), 1e-36));"]),
            Self::Log2 => ("fx_log2", "$T x", &["return max(log2(abs(x)), -1e18);"]),
            Self::Log => ("fx_log", "$T x", &["return max(log(abs(x)), -1e18);"]),
            Self::Pow => ("fx_pow", "$T x, $T y", &["return exp2(min(y * fx_log2(x), 126.0));"]),
            // Mesa's own are off by more than 2e-4. These also take a dot product of
            // unit vectors that rounding has carried past 1.
            Self::Asin => ("fx_asin", "$T x", &["return atan(x, sqrt(max((1.0 - x) * (1.0 + x), 0.0)));"]),
            Self::Acos => ("fx_acos", "$T x", &["return atan(sqrt(max((1.0 - x) * (1.0 + x), 0.0)), x);"]),
            // GLSL leaves the angle of (0, 0) undefined.
            Self::Atan2 => ("fx_atan2", "$T y, $T x", &["return atan(y, fx_nonzero(x));"]),
            Self::Normalize => ("fx_normalize", "$T v", &["return v * inversesqrt(max(dot(v, v), 1e-36));"]),
            Self::SmoothStep => (
                "fx_smoothstep",
                "$T from, $T to, $T x",
                &[
                    "$T t = clamp((x - from) / fx_nonzero(to - from), 0.0, 1.0);",
                    "return t * t * (3.0 - 2.0 * t);",
                ],
            ),
            Self::Lit => (
                "fx_lit",
                "float n_dot_l, float n_dot_h, float power",
                &[
                    "bool lit = n_dot_l > 0.0 && n_dot_h > 0.0;",
                    "float specular = lit ? pow(n_dot_h, clamp(power, -128.0, 128.0)) : 0.0;",
                    "return vec4(1.0, max(n_dot_l, 0.0), specular, 1.0);",
                ],
            ),
            // The same as the evaluator's, which a preshader would run.
            Self::Noise => (
                "fx_noise",
                "vec4 p, int axes",
                &[
                    "const int shuffled[256] = int[256]($P);",
                    "vec4 inside = fract(p), ease = inside * inside * inside * (inside * (inside * 6.0 - 15.0) + 10.0);",
                    "float sum = 0.0;",
                    "for (int corner = 0; corner < 1 << axes; corner++) {",
                    "    ivec4 side = ivec4(corner) >> ivec4(0, 1, 2, 3) & 1;",
                    "    vec4 weights = mix(1.0 - ease, ease, vec4(side)), slope = vec4(0.0);",
                    "    int hash = 0;",
                    "    for (int i = 0; i < axes; i++) hash = shuffled[(hash + int(floor(p[i])) + side[i]) & 255];",
                    "    for (int i = 0; i < axes; i++) slope[i] = float(shuffled[(hash + 61 * i) & 255]) / 127.5 - 1.0;",
                    "    float height = dot(axes == 1 ? slope : normalize(slope), inside - vec4(side));",
                    "    sum += height * weights.x * weights.y * weights.z * weights.w;",
                    "}",
                    "return sum * 2.0 / sqrt(float(axes));",
                ],
            ),
            // GLSL leaves these undefined for negative operands and for a divisor of zero.
            Self::IntDivide => {
                ("fx_divide", "$T x, $T y", &["return sign(x) * sign(y) * (abs(x) / max(abs(y), 1));"])
            }
            Self::IntRemainder => {
                ("fx_remainder", "$T x, $T y", &["return sign(x) * (abs(x) % max(abs(y), 1));"])
            }
            Self::And => ("fx_and", "$T x, $T y", &["return $T($I(x) & $I(y));"]),
            Self::Or => ("fx_or", "$T x, $T y", &["return $T($I(x) | $I(y));"]),
            Self::Select => (
                "fx_select",
                "$B pick, $T x, $T y",
                &["return $T($I(pick) * $I(x) + $I(not(pick)) * $I(y));"],
            ),
            Self::FromSrgb => (
                "fx_from_srgb",
                "vec4 c",
                &[
                    "vec3 curve = pow((c.rgb + 0.055) / 1.055, vec3(2.4));",
                    "return vec4(mix(c.rgb / 12.92, curve, greaterThan(c.rgb, vec3(0.04045))), c.a);",
                ],
            ),
            Self::ToSrgb => (
                "fx_to_srgb",
                "vec4 c",
                &[
                    "vec3 curve = 1.055 * pow(max(c.rgb, 0.0), vec3(1.0 / 2.4)) - 0.055;",
                    "return vec4(mix(c.rgb * 12.92, curve, greaterThan(c.rgb, vec3(0.0031308))), c.a);",
                ],
            ),
            Self::Project => ("fx_project", "vec4 v", &["return v.xyz / fx_nonzero(v.w);"]),
        }
    }
}

/// The helpers that a shader uses, each after those that it calls.
#[derive(Default)]
pub(super) struct Helpers(Vec<(Helper, ScalarKind, u8)>);

impl Helpers {
    /// Notes the use of a helper that gives `result`, and returns its name.
    pub fn require(&mut self, helper: Helper, result: Numeric) -> &'static str {
        let entry = (helper, result.kind(), result.shape.columns());
        if !self.0.contains(&entry) {
            let callee = match helper {
                Helper::Pow => Some((Helper::Log2, result)),
                Helper::Atan2 | Helper::SmoothStep => Some((Helper::NonZero, result)),
                Helper::Project => Some((Helper::NonZero, Numeric::FLOAT)),
                _ => None,
            };
            if let Some((callee, result)) = callee {
                self.require(callee, result);
            }
            self.0.push(entry);
        }
        helper.source(false).0
    }

    pub fn define(&self, out: &mut String) {
        for &(helper, kind, len) in &self.0 {
            let (name, arguments, lines) = helper.source(len == 1);
            let body = lines.iter().flat_map(|line| ["    ", line, "\n"]);
            for text in ["\n$T ", name, "(", arguments, ") {\n"].into_iter().chain(body).chain(["}\n"]) {
                let mut pieces = text.split('$');
                out.extend(pieces.next());
                for piece in pieces {
                    let (letter, rest) = piece.split_at(1);
                    let kind = match letter {
                        "P" => {
                            out.extend([&NOISE_PERMUTATION.map(|it| it.to_string()).join(", "), rest]);
                            continue;
                        }
                        "B" => ScalarKind::Bool,
                        "I" => ScalarKind::Int,
                        _ => kind,
                    };
                    out.extend([row_name(kind, len), rest]);
                }
            }
        }
    }
}
