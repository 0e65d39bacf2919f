//! Draws every pass of two forms of an effect with the same mesh, textures and values, and compares the pictures.
//!
//! The previewer would not do: it settles a scene by trial and by the source's comments, so each form could get its own.

mod mesh;
mod picture;
mod rig;
mod textures;
mod values;

use std::path::Path;

use fx_runtime::{Result, ir};

use picture::Picture;
use rig::Rig;
use values::{Setting, Values};

/// What came of drawing two effects.
#[derive(Default)]
pub struct Comparison {
    /// How many passes the effect has.
    pub passes: usize,
    /// How many of them drew a picture with some detail, in at least one setting.
    pub passes_shown: usize,
    /// The draws that failed for both effects.
    pub refusals: Vec<String>,
    differences: Vec<Difference>,
}

struct Difference {
    /// The pass and the setting.
    place: String,
    what: String,
    pictures: Option<[Picture; 2]>,
}

impl Comparison {
    /// The values are made from the parameters of the first effect.
    ///
    /// # Errors
    ///
    /// No device can be made, or an effect cannot be loaded on it.
    pub fn of(first: ir::Effect, second: ir::Effect) -> Result<Self> {
        let rig = Rig::new()?;
        let settings = Setting::ALL.map(|setting| (setting, Values::new(&first, setting)));
        let passes: Vec<_> = first.techniques.iter().map(|technique| technique.passes.len()).collect();
        let mut effects = [rig.load(first)?, rig.load(second)?];
        let mut comparison = Self { passes: passes.iter().sum(), ..Self::default() };
        let mut shown: Vec<_> = passes.iter().map(|&count| vec![false; count]).collect();
        for (setting, values) in settings {
            effects.iter_mut().try_for_each(|effect| values.apply(effect))?;
            for (technique, shown) in (0..).zip(&mut shown) {
                let [first, second] = effects.each_mut().map(|effect| rig.draw(effect, technique));
                let (first, second) = (first?, second?);
                if first.len() != second.len() {
                    let what = format!("{} passes, and {}", first.len(), second.len());
                    comparison.differences.push(Difference {
                        place: format!("technique {technique}"),
                        what,
                        pictures: None,
                    });
                }
                for (pass, (first, second)) in first.into_iter().zip(second).enumerate() {
                    shown[pass] |= first.as_ref().is_ok_and(Picture::shows_detail);
                    comparison.judge(format!("technique {technique} pass {pass} {setting:?}"), first, second);
                }
            }
        }
        comparison.passes_shown = shown.iter().flatten().filter(|&&shown| shown).count();
        Ok(comparison)
    }

    fn judge(&mut self, place: String, first: Result<Picture>, second: Result<Picture>) {
        let (what, pictures) = match (first, second) {
            (Ok(first), Ok(second)) => match first.difference(&second) {
                Some(what) => (what, Some([first, second])),
                None => return,
            },
            // A value can select a shader that is not there.
            (Err(error), Err(_)) => return self.refusals.push(format!("{place}: {error}")),
            (Err(error), Ok(_)) => (format!("only the first fails: {error}"), None),
            (Ok(_), Err(error)) => (format!("only the second fails: {error}"), None),
        };
        self.differences.push(Difference { place, what, pictures });
    }

    /// Where and how the effects differ, a line for each picture.
    pub fn differences(&self) -> impl ExactSizeIterator<Item = String> {
        self.differences.iter().map(|it| format!("{}: {}", it.place, it.what))
    }

    /// Writes each pair of pictures that differ as one PNG, the first effect's on the left.
    ///
    /// # Panics
    ///
    /// The folder cannot be written to.
    pub fn save_differences(&self, folder: &Path) {
        for Difference { place, pictures, .. } in &self.differences {
            let Some(pictures) = pictures else { continue };
            std::fs::create_dir_all(folder).expect("a folder for pictures");
            let file = folder.join(place.replace(' ', "-") + ".png");
            picture::side_by_side(pictures).save(file).expect("a writable folder");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EFFECT: &str = "
        float4x4 Place; float4 Tint, Other; bool Flag; texture A, B;
        sampler First = sampler_state { Texture = <A>; }, Second = sampler_state { Texture = <B>; };
        samplerCUBE Sky;
        void Move(inout float4 at : POSITION, inout float3 uv : TEXCOORD2) { at = mul(at, Place); }
        void Paint(float3 uv : TEXCOORD2, out float4 main : COLOR0, out float4 extra : COLOR1) {
            main = tex2D(First, uv) * Tint * texCUBE(Sky, uv);
            extra = Flag ? 0.5 : 0;
        }
        technique { pass { ColorWriteEnable = 0; } }
        technique { pass { VertexShader = compile vs_2_0 Move(); PixelShader = compile ps_2_0 Paint(); } }";

    fn compare_with_edit(from: &str, to: &str) -> Comparison {
        let [first, second] = [EFFECT.to_owned(), EFFECT.replace(from, to)].map(|source| {
            fx_parser::compile(source.as_bytes(), "a.fx", &Default::default()).unwrap().into_effect()
        });
        Comparison::of(first, second).unwrap()
    }

    #[test]
    fn the_same_meaning_agrees_and_a_blank_pass_is_not_counted() {
        let comparison = compare_with_edit("mul(at, Place)", "mul(transpose(Place), at)");
        assert_eq!((comparison.differences().len(), comparison.passes, comparison.passes_shown), (0, 2, 1));
    }

    #[test]
    fn small_mistakes_are_seen() {
        for (from, to) in [
            ("mul(at, Place)", "mul(Place, at)"),
            ("tex2D(First", "tex2D(Second"),
            ("* Tint", "* Other"),
            ("* Tint", "* Tint * 1.1"),
            ("Sky, uv", "Sky, uv.zyx"),
            ("TEXCOORD2", "TEXCOORD3"),
            ("Flag ? 0.5", "Flag ? 0.6"),
        ] {
            assert_ne!(compare_with_edit(from, to).differences().len(), 0, "{to}");
        }
    }
}
