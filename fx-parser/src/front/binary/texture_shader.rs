//! Compiled `tx_1_0` functions. They are preshaders that can read the texel too.

use crate::binary::preshader::{Preshader, Purpose};
use crate::binary::read::{ReadError, read_words};
use crate::ir::TextureShader;

/// Reads what `D3DXCompileShader` makes for `tx_1_0`. Its code names its constants' registers, but it has no
/// parameters: a constant table fills those.
pub fn read_texture_shader(words: &[u32]) -> Result<TextureShader, ReadError> {
    let code = read_words(words, |code, budget| Preshader::read_for(Purpose::Texture, code, budget))?;
    Ok(TextureShader {
        name: "tx_1_0".into(),
        code: code.lift_texture_shader(),
        parameters: Vec::new(),
        initialized: Vec::new(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::back::eval::{Constants, Evaluator, Host};
    use crate::binary::{ConstantTable, write_texture_shader};
    use crate::ir::{Program, Semantic};
    use crate::{CompileOptions, FunctionCompiler};

    struct Texel([f32; 4]);

    impl Host for Texel {
        fn input(&mut self, _: Semantic) -> [f32; 4] {
            [0.125, 0.25, 0.0, 0.0]
        }

        fn pixel_position(&mut self) -> [f32; 4] {
            [0.3, 0.7, 0.1, 0.0]
        }

        fn output(&mut self, _: Semantic, value: [f32; 4]) {
            self.0 = value;
        }
    }

    fn colour(program: &Program) -> [f32; 4] {
        let (mut texel, constants) =
            (Texel([-9.0; 4]), Constants { floats: &[[3.0; 4]], ..Constants::default() });
        program.validate().unwrap();
        Evaluator::default().run(program, &constants, &mut texel).unwrap();
        texel.0
    }

    fn compiled(body: &str) -> TextureShader {
        let source = format!(
            "float Gain = 3; float4 Fill(float2 size : PSIZE, float3 at : POSITION) : COLOR {{ {body} }}"
        );
        let compiler = FunctionCompiler::new(source.as_bytes(), "a.fx", &CompileOptions::new()).unwrap();
        compiler.compile_texture_shader("Fill").unwrap().into_function()
    }

    #[test]
    fn a_written_function_gives_the_colour_that_its_source_does() {
        for body in [
            "return float4(at.zx * Gain, size.yx);",
            "float sum = 0; for (int i = 1; i < 5; i++) sum += noise(at * i * Gain) / i; return sum;",
            "if (at.x > size.y) return pow(at.y, Gain); return sqrt(Gain);",
            "return float4(normalize(at - size.xyy), floor(at.y / size.x) % Gain);",
        ] {
            let shader = compiled(body);
            let words = write_texture_shader(&shader).unwrap().to_words();
            let (expected, found) =
                (colour(&shader.code), colour(&read_texture_shader(&words).unwrap().code));
            assert!(expected.iter().zip(found).all(|(a, b)| (a - b).abs() < 1e-5), "{found:?} for `{body}`");
            let table = ConstantTable::from_bytecode(&words).unwrap();
            assert_eq!(table.defaults().next().unwrap().1[0], 3.0_f32.to_bits());
        }
    }

    #[test]
    fn a_loop_that_cannot_be_unrolled_is_refused() {
        let shader = compiled("float x = at.x; while (x < Gain) x *= 2; return x;");
        assert_eq!(write_texture_shader(&shader).unwrap_err().entry_point(), Some("Fill"));
    }
}
