//! A small picture of a trial frame, and what can be told from it.

use glam::Vec3;

use super::script::BACKGROUND;

pub(super) const SIDE: u32 = 32;
/// A pixel that is no brighter than this is the background, or as good as black.
const DARK: f32 = 0.25;
const WHITE: f32 = 0.97;

/// Rows of [`SIDE`] pixels, or none.
pub(super) struct Thumbnail(Vec<Vec3>);

impl Thumbnail {
    pub(super) fn new(pixels: Vec<[f32; 4]>) -> Self {
        Self(pixels.iter().map(|pixel| Vec3::from_slice(pixel)).collect())
    }

    pub(super) fn shows_something(&self) -> bool {
        self.0.iter().any(|pixel| pixel.max_element() > DARK)
    }

    /// The brightness of all the pixels together.
    pub(super) fn light(&self) -> f32 {
        self.0.iter().map(|pixel| pixel.max_element()).sum()
    }

    /// Whether anything is drawn at an edge.
    pub(super) fn is_cropped(&self) -> bool {
        let at_edge = |index: u32| [index % SIDE, index / SIDE].iter().any(|at| [0, SIDE - 1].contains(at));
        (0..).zip(&self.0).any(|(index, pixel)| at_edge(index) && is_drawn(pixel))
    }

    pub(super) fn mesh_brightness(&self) -> f32 {
        self.mean_over_mesh(Vec3::max_element)
    }

    pub(super) fn white_share(&self) -> f32 {
        self.mean_over_mesh(|pixel| f32::from(pixel.min_element() > WHITE))
    }

    fn mean_over_mesh(&self, measure: impl Fn(Vec3) -> f32) -> f32 {
        let drawn = self.0.iter().copied().filter(is_drawn);
        drawn.clone().map(measure).sum::<f32>() / drawn.count().max(1) as f32
    }
}

fn is_drawn(pixel: &Vec3) -> bool {
    let [_, background @ ..] = BACKGROUND.to_be_bytes().map(f32::from);
    !(*pixel * 255.0).abs_diff_eq(background.into(), 1.5)
}
