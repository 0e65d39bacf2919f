//! The most steps that a texture shader can take for any texel, found before it is run for one.

use fx_parser::eval::Constants;
use fx_parser::ir::symbolic::{Allowance, Options};
use fx_parser::ir::{Program, Variable};

/// No texel of more steps is vouched for.
pub(super) const MAX_STEPS: usize = 1 << 20;
/// What finding the bound may take. That counts the steps too.
const MAX_WORK: usize = 2 * MAX_STEPS;
/// Under the evaluator's limit on nested blocks and calls, so that what passes here passes there.
const MAX_NESTING: usize = 192;

/// An upper bound on the evaluator's steps for a valid program: those of running it with the texel unknown,
/// down both sides of each branch, and round each loop until something that is known ends it.
pub(super) fn most_steps(program: &Program, constants: Constants<'_>) -> Option<usize> {
    let options = Options { known: &|variable: &Variable| constants.value(variable), keeps: None };
    let trace = Allowance::new(MAX_WORK, 0..=MAX_WORK).run(program, options).ok()?;
    (trace.nesting <= MAX_NESTING).then_some(trace.steps)
}

#[cfg(test)]
mod tests {
    use fx_parser::eval::{Evaluator, Host};
    use fx_parser::{CompileOptions, FunctionCompiler};

    use super::*;

    struct At(f32);

    impl Host for At {
        fn pixel_position(&mut self) -> [f32; 4] {
            [self.0; 4]
        }
    }

    /// The bound, and the most steps of some texels.
    fn steps(body: &str) -> (Option<usize>, impl FnOnce() -> usize) {
        let source = format!(
            "int Rounds; static const float Table[4] = {{1, 2, 3, 4}}; static int Count;
            float Sum(float x, int n) {{ for (int i = 0; i < n; i++) {{ if (x > 9) return x; x += noise(x); }} return x; }}
            struct Row {{ float a, b, c, d, e, f, g, h; }}; struct Wide {{ Row a, b, c, d, e, f, g, h; }};
            void Raise(inout int n, float x) {{ n += x; }}
            void Tally(float x) {{ if (x > 0.5) Count = 50; }}
            float4 Fill(float2 at : POSITION) : COLOR {{ float x = at.x; int i, n = 2; {body} return x; }}"
        );
        let compiler = FunctionCompiler::new(source.as_bytes(), "a.fx", &CompileOptions::new()).unwrap();
        let program = compiler.compile_texture_shader("Fill").unwrap().into_function().code;
        let constants = Constants { floats: &[[20.0; 4]], ..Constants::default() };
        let bound = most_steps(&program, constants);
        let run = move |at: u8| {
            let mut evaluator = Evaluator::default();
            evaluator.run(&program, &constants, &mut At(f32::from(at) / 8.0)).unwrap();
            evaluator.steps()
        };
        (bound, move || (0..=8).map(run).max().unwrap())
    }

    #[test]
    fn the_bound_is_above_the_costliest_texel_and_near_it() {
        for body in [
            "",
            "for (i = 0; i < Rounds; i++) x += Table[i % 4] * sin(x);",
            "for (float f = 1; f < pow(2, Rounds); f *= 2) x += noise(at * f) / f;",
            "for (i = 0; i < 64 && x < 4; i++) x = x * x + 0.1;",
            "for (i = 0; !(x > 4 || i == 64); i++) x = x * x + 0.1;",
            "for (i = 0; i < 9; i++) { if (x > 5) break; x *= 2; } for (i = 0; i < 9; i++) x = sin(x);",
            "i = 0; do { if (x > 5) continue; x = sin(x); } while (++i < 30);",
            "i = 0; while (true) { if (i++ > 30) break; x = sin(x); }",
            "Wide w = (Wide)x; for (i = 0; i < 200; i++) w.a.b += w.h.h; x = w.a.b;",
            "if (x == 1) for (i = 0; i < 500; i++) x = sin(x);",
            "if (x == 1) n = 1000; x = Sum(x, n);",
            "Tally(x); x = Sum(x, Count);",
            "x = x == 1 ? Sum(x, 100) : Sum(Sum(x, 1), n);",
        ] {
            let (bound, taken) = steps(body);
            let (bound, taken) = (bound.expect(body), taken());
            assert!((taken..4 * taken).contains(&bound), "{bound} for {taken} in `{body}`");
        }
    }

    #[test]
    fn a_loop_that_only_the_texel_ends_has_no_bound() {
        for body in [
            "while (x > 0.1) x /= 2;",
            "Raise(n, x); x = Sum(x, n);",
            "int2 m = 2; m.y = x; x = Sum(x, m.y);",
            "for (i = 0; i < 9; i++) { if (x == 1) i--; x = sin(x); }",
        ] {
            assert_eq!(steps(body).0, None, "{body}");
        }
    }
}
