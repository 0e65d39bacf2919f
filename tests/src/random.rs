//! Numbers that depend on a seed alone, so that a failure can be run again anywhere.

use std::ops::Range;

/// A linear congruential generator.
#[derive(Debug)]
pub struct Random(u64);

impl Random {
    /// One generator for each seed of `0..count`, or of `FXNINE_SEEDS=first..end`.
    ///
    /// # Panics
    ///
    /// The variable is malformed.
    pub fn for_seeds(count: u64) -> impl Iterator<Item = (u64, Self)> {
        let parse = |text: String| -> Option<Range<u64>> {
            let (first, end) = text.split_once("..")?;
            Some(first.parse().ok()?..end.parse().ok()?)
        };
        let seeds = std::env::var("FXNINE_SEEDS")
            .map_or(0..count, |text| parse(text).expect("FXNINE_SEEDS is a range, such as 0..1000"));
        seeds.map(|seed| (seed, Self(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(32))))
    }

    /// The generator that belongs to a name.
    pub fn named(name: &str) -> Self {
        Self(name.bytes().fold(0, |seed, byte| (seed ^ u64::from(byte)).wrapping_mul(0x9E37_79B9_7F4A_7C15)))
    }

    /// A number in `low..high`.
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        const STEPS: usize = 1 << 20;
        low + (high - low) * self.below(STEPS) as f32 / STEPS as f32
    }

    /// A number in `0..end`.
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % end
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// One of `choices`.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}
