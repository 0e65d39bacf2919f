//! Parameters by which a host tells an effect that its targets are new, how large they are, and where to paint.

use std::f32::consts::TAU;

use fx_runtime::{Effect, ParameterHandle, Result};

use crate::annotation::{self, has_semantic};

/// How long the stroke of a still picture is said to take.
const STROKE_SECONDS: f32 = 1.2;

/// A number or a vector, with its length.
type Vector = (ParameterHandle, usize);

pub(super) struct Signals {
    reset_pulses: Vec<Vector>,
    positions: Vec<Vector>,
    buttons: Vec<Vector>,
    times: Vec<Vector>,
    /// Kernels in pixels, each with the parameter that wants it in texture coordinates.
    kernels: Vec<(ParameterHandle, ParameterHandle, usize)>,
}

impl Signals {
    pub(super) fn new(effect: &Effect) -> Self {
        let parameters = || effect.parameters().zip(effect.ir().parameters.as_slice());
        let vectors = |semantic| {
            let found =
                parameters().filter(|(_, it)| has_semantic(it, semantic) && it.ty.numeric().is_some());
            found.map(|(handle, it)| (handle, it.value.numbers.len().min(4))).collect()
        };
        let kernels = parameters().filter_map(|(texels, parameter)| {
            let name = annotation::text(&parameter.annotations, "ConvertPixelsToTexels")?;
            let (pixels, source) = parameters().find(|(_, it)| &*it.name == name)?;
            let count = source.value.numbers.len().min(parameter.value.numbers.len());
            (count > 0).then_some((pixels, texels, count))
        });
        Self {
            reset_pulses: vectors("FXCOMPOSER_RESETPULSE"),
            positions: vectors("MOUSEPOSITION"),
            buttons: vectors("LEFTMOUSEDOWN"),
            times: vectors("TIME"),
            kernels: kernels.collect(),
        }
    }

    pub(super) fn follow_mouse(&self) -> bool {
        !self.positions.is_empty() || !self.buttons.is_empty()
    }

    pub(super) fn set_reset_pulse(&self, effect: &mut Effect, on: bool) -> Result<()> {
        set(effect, &self.reset_pulses, [on.into(); 4])
    }

    pub(super) fn resize(&self, effect: &mut Effect, size: [u32; 2]) -> Result<()> {
        self.kernels.iter().try_for_each(|&(pixels, texels, count)| {
            let mut offsets = vec![0.0; count];
            effect.float_array(pixels, &mut offsets)?;
            offsets.iter_mut().zip(size.iter().cycle()).for_each(|(offset, &side)| *offset /= side as f32);
            effect.set_float_array(texels, &offsets)
        })
    }

    /// Holds the button down at a point of a wave across the screen, `progress` being from 0 to 1.
    pub(super) fn stroke(&self, effect: &mut Effect, progress: f32) -> Result<()> {
        let (x, y) = (0.15 + 0.7 * progress, 0.5 - 0.22 * (progress * TAU).sin());
        let mut now = [0.0];
        self.times.iter().take(1).try_for_each(|&(time, _)| effect.float_array(time, &mut now))?;
        set(effect, &self.positions, [x, y, 0.0, 0.0])?;
        set(effect, &self.buttons, [x, y, 1.0, now[0] - progress * STROKE_SECONDS])
    }
}

fn set(effect: &mut Effect, vectors: &[Vector], value: [f32; 4]) -> Result<()> {
    vectors.iter().try_for_each(|&(handle, length)| effect.set_float_array(handle, &value[..length]))
}
