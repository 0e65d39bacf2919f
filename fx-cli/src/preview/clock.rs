//! The scene's time, which can be stopped and moved.

use std::time::Instant;

pub(super) struct Clock {
    seconds: f32,
    running_since: Option<Instant>,
}

impl Clock {
    pub fn new(seconds: f32, playing: bool) -> Self {
        Self { seconds, running_since: playing.then(Instant::now) }
    }

    pub fn seconds(&self) -> f32 {
        self.seconds + self.running_since.map_or(0.0, |start| start.elapsed().as_secs_f32())
    }

    pub fn is_playing(&self) -> bool {
        self.running_since.is_some()
    }

    pub fn toggle(&mut self) {
        *self = Self::new(self.seconds(), !self.is_playing());
    }

    pub fn set(&mut self, seconds: f32) {
        *self = Self::new(seconds, self.is_playing());
    }
}
