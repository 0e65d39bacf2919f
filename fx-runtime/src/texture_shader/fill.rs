//! Running a texture shader over every texel.

use std::fmt::Display;
use std::num::NonZero;
use std::thread;

use fx_parser::eval::{Constants, Evaluator, Host};
use fx_parser::ir::{self, Semantic, Usage};

use super::cost;
use crate::{CubeFace, Error, ResourceUsage, Result, Subresource, Texture, TextureDesc, TextureKind};

/// Fewer texels than this are not worth a thread.
const MIN_TEXELS_PER_THREAD: usize = 1024;

/// The steps that a fill may take, over all its faces and levels.
const MAX_FILL_STEPS: u64 = 1 << 34;
/// The same for a shader that is not known to keep to that: few enough that a refusal still comes early.
const MAX_TRIAL_STEPS: u64 = 1 << 22;
/// What it costs to start a texel and to store it.
const TEXEL_STEPS: u64 = 32;

pub(super) fn fill(shader: &ir::TextureShader, floats: &[[f32; 4]], texture: &Texture) -> Result<()> {
    images(shader, floats, texture.desc())?
        .into_iter()
        .try_for_each(|(part, bytes)| texture.write(part, &bytes))
}

pub(super) fn images(
    shader: &ir::TextureShader,
    floats: &[[f32; 4]],
    desc: &TextureDesc,
) -> Result<Vec<(Subresource, Vec<u8>)>> {
    // Refuses a format that cannot be written, before any work.
    desc.format.encode(&[])?;
    let parts = || {
        desc.subresources().filter(|part| part.level == 0 || !desc.usage.contains(ResourceUsage::AUTO_MIPMAP))
    };
    let texels: u64 =
        parts().map(|it| desc.level_size(it.level).map(u64::from).iter().product::<u64>()).sum();
    let constants = Constants { floats, ..Constants::default() };
    let share = (MAX_FILL_STEPS / texels).min(cost::MAX_STEPS as u64);
    let is_bounded =
        cost::most_steps(&shader.code, constants).is_some_and(|steps| steps as u64 + TEXEL_STEPS <= share);
    let mut trial = Trial { steps_left: MAX_TRIAL_STEPS, share };
    if !is_bounded {
        let overhead = TEXEL_STEPS + shader.code.module.variables.len() as u64;
        trial.spend(texels.saturating_mul(overhead)).map_err(|cause| failed(shader, cause))?;
    }
    let images = parts().map(|part| {
        let image = Image { shader, constants, desc, part };
        let mut bytes = vec![0; desc.level_bytes(part.level)];
        if is_bounded { image.on_every_core(&mut bytes) } else { image.rows(0, &mut bytes, Some(&mut trial)) }
            .map(|()| (part, bytes))
    });
    images.collect()
}

fn failed(shader: &ir::TextureShader, cause: impl Display) -> Error {
    Error::Failed(format!("the texture shader `{}` failed: {cause}", shader.name).into())
}

/// The allowance of a fill whose cost is not known beforehand.
struct Trial {
    steps_left: u64,
    /// What a texel could take if it were.
    share: u64,
}

impl Trial {
    fn spend(&mut self, steps: u64) -> Result<(), String> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or_else(|| {
            format!(
                "at this size a texel may take at most {} steps, \
                 and a loop counts as endless unless something other than the texel ends it",
                self.share
            )
        })?;
        Ok(())
    }
}

/// One level of one face.
struct Image<'a> {
    shader: &'a ir::TextureShader,
    constants: Constants<'a>,
    desc: &'a TextureDesc,
    part: Subresource,
}

impl Image<'_> {
    fn on_every_core(&self, bytes: &mut [u8]) -> Result<()> {
        let [width, height, depth] = self.desc.level_size(self.part.level);
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let rows_each =
            ((height * depth) as usize).div_ceil(cores).max(MIN_TEXELS_PER_THREAD / width as usize);
        let shares = bytes.chunks_mut(rows_each * self.desc.format.row_bytes(width));
        let mut shares = (0..).step_by(rows_each).zip(shares);
        thread::scope(|scope| {
            let own = shares.next();
            let others: Vec<_> = shares
                .map(|(first, share)| {
                    thread::Builder::new().spawn_scoped(scope, move || self.rows(first, share, None))
                })
                .collect();
            let outcome = own.map_or(Ok(()), |(first, share)| self.rows(first, share, None));
            others.into_iter().try_fold(outcome?, |(), other| {
                let other =
                    other.map_err(|cause| Error::Failed(format!("cannot start a thread: {cause}").into()))?;
                other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })
    }

    /// Fills `bytes` with rows, which are counted through all slices.
    fn rows(&self, first: u32, bytes: &mut [u8], mut trial: Option<&mut Trial>) -> Result<()> {
        let size @ [width, height, _] = self.desc.level_size(self.part.level);
        let (mut evaluator, mut colors) = (Evaluator::default(), Vec::with_capacity(width as usize));
        for (row, bytes) in (first..).zip(bytes.chunks_mut(self.desc.format.row_bytes(width))) {
            colors.clear();
            for column in 0..width {
                let mut texel = self.texel([column, row % height, row / height], size);
                evaluator
                    .run(&self.shader.code, &self.constants, &mut texel)
                    .map_err(|cause| failed(self.shader, cause))?;
                if let Some(trial) = &mut trial {
                    trial.spend(evaluator.steps() as u64).map_err(|cause| failed(self.shader, cause))?;
                }
                colors.push(texel.color);
            }
            bytes.copy_from_slice(&self.desc.format.encode(&colors)?);
        }
        Ok(())
    }

    fn texel(&self, [x, y, z]: [u32; 3], [width, height, depth]: [u32; 3]) -> Texel {
        let centre = |index: u32, count: u32| ((index as f32 + 0.5) / count as f32, 1.0 / count as f32);
        let ((u, du), (v, dv), (w, dw)) = (centre(x, width), centre(y, height), centre(z, depth));
        let (right, up, step) = (2.0 * u - 1.0, 1.0 - 2.0 * v, 2.0 * du);
        let ([x, y, z], [dx, dy, dz]) = match (self.desc.kind, self.part.face) {
            (TextureKind::Volume, _) => ([u, v, w], [du, dv, dw]),
            (TextureKind::Cube, CubeFace::PositiveX) => ([1.0, up, -right], [0.0, step, step]),
            (TextureKind::Cube, CubeFace::NegativeX) => ([-1.0, up, right], [0.0, step, step]),
            (TextureKind::Cube, CubeFace::PositiveY) => ([right, 1.0, -up], [step, 0.0, step]),
            (TextureKind::Cube, CubeFace::NegativeY) => ([right, -1.0, up], [step, 0.0, step]),
            (TextureKind::Cube, CubeFace::PositiveZ) => ([right, up, 1.0], [step, step, 0.0]),
            (TextureKind::Cube, CubeFace::NegativeZ) => ([-right, up, -1.0], [step, step, 0.0]),
            _ => ([u, v, 0.0], [du, dv, 0.0]),
        };
        Texel { position: [x, y, z, 0.0], size: [dx, dy, dz, 0.0], color: [0.0; 4] }
    }
}

struct Texel {
    position: [f32; 4],
    size: [f32; 4],
    color: [f32; 4],
}

impl Host for Texel {
    fn input(&mut self, _: Semantic) -> [f32; 4] {
        self.size
    }

    fn pixel_position(&mut self) -> [f32; 4] {
        self.position
    }

    fn output(&mut self, semantic: Semantic, value: [f32; 4]) {
        if semantic == Semantic::new(Usage::Color, 0) {
            self.color = value;
        }
    }
}
