//! Matrices between the scene's spaces, and the many ways to spell them.

use std::fmt;

use glam::Mat4;

use crate::scene::environment::Environment;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Space {
    Object,
    World,
    View,
    Clip,
    LightView,
    LightClip,
}

impl Space {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "object" | "obj" | "local" | "model" | "mesh" => Self::Object,
            "world" => Self::World,
            "view" | "eye" | "camera" => Self::View,
            "projection" | "proj" | "clip" | "screen" => Self::Clip,
            "light" | "lightview" => Self::LightView,
            "lightprojection" | "lightproj" | "lightclip" | "shadow" => Self::LightClip,
            _ => return None,
        })
    }

    /// The space before this one on the way from the object, and the matrix that leads here from it.
    fn step(self, scene: &Environment) -> Option<(Self, Mat4)> {
        match self {
            Self::Object => None,
            Self::World => Some((Self::Object, scene.world)),
            Self::View => Some((Self::World, scene.view())),
            Self::Clip => Some((Self::View, scene.projection())),
            Self::LightView => Some((Self::World, scene.light_view())),
            Self::LightClip => Some((Self::LightView, scene.light_projection())),
        }
    }

    pub(super) fn to(self, to: Self) -> Transform {
        Transform { from: self, to, transpose: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Transform {
    from: Space,
    to: Space,
    transpose: bool,
}

impl Transform {
    /// Reads `worldviewprojectioninversetranspose`, every shorter form of it, and `objecttoview`.
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.strip_suffix("matrix").unwrap_or(name);
        if let Some((from, to)) = name.split_once("to")
            && let (Some(from), Some(to)) = (Space::named(from), Space::named(to))
        {
            return Some(from.to(to));
        }
        if name == "identity" {
            return Some(Space::World.to(Space::World));
        }
        const INVERSE: &[&str] = &["inverse", "inv", "i"];
        const TRANSPOSE: &[&str] = &["transposed", "transpose", "trans", "t"];
        let mut rest = name;
        let mut take = |spellings: &[&str]| {
            spellings.iter().find_map(|word| rest.strip_prefix(word)).map(|after| rest = after).is_some()
        };
        let light = take(&["light"]);
        let (mut inverse, mut transpose) = (take(INVERSE), take(TRANSPOSE));
        let world = take(&["world", "model", "w", "m"]);
        let view = take(&["view", "v"]);
        let projection = take(&["projection", "proj", "p"]);
        inverse |= take(INVERSE);
        transpose |= take(TRANSPOSE);
        inverse |= take(INVERSE);
        let (from, to) = match (world, view, projection) {
            (true, false, false) => (Space::Object, Space::World),
            (true, true, false) => (Space::Object, Space::View),
            (true, true, true) => (Space::Object, Space::Clip),
            (false, true, false) => (Space::World, Space::View),
            (false, true, true) => (Space::World, Space::Clip),
            (false, false, true) => (Space::View, Space::Clip),
            (_, false, _) => return None,
        };
        let (from, to) = if inverse { (to, from) } else { (from, to) };
        let transform = Self { from, to, transpose };
        rest.is_empty().then_some(if light { transform.of_light() } else { transform })
    }

    pub(super) fn is_of_light(self) -> bool {
        self.from.max(self.to) >= Space::LightView
    }

    /// The same with the key light in the camera's place.
    pub(super) fn of_light(self) -> Self {
        let swap = |space| match space {
            Space::View => Space::LightView,
            Space::Clip => Space::LightClip,
            other => other,
        };
        Self { from: swap(self.from), to: swap(self.to), ..self }
    }

    pub(super) fn matrix(self, scene: &Environment) -> Mat4 {
        // Both ends step back towards the object until they meet.
        let mut ends = [(self.from, Mat4::IDENTITY), (self.to, Mat4::IDENTITY)];
        while ends[0].0 != ends[1].0 {
            let (space, product) = &mut ends[usize::from(ends[0].0 < ends[1].0)];
            let Some((before, step)) = space.step(scene) else { break };
            (*space, *product) = (before, *product * step);
        }
        let product = ends[1].1 * ends[0].1.inverse();
        if self.transpose { product.transpose() } else { product }
    }
}

impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Space::{Clip, LightClip, LightView, Object, View, World};
        let (first, last) = (self.from.min(self.to), self.from.max(self.to));
        let product = match (first, last) {
            _ if first == last => return f.write_str("Identity"),
            (Object, World) => "World",
            (Object, View | LightView) => "WorldView",
            (Object, Clip | LightClip) => "WorldViewProjection",
            (World, View | LightView) => "View",
            (World, Clip | LightClip) => "ViewProjection",
            (View, Clip) | (LightView, LightClip) => "Projection",
            _ => return write!(f, "{:?}To{:?}", self.from, self.to),
        };
        let word = |wanted, word| if wanted { word } else { "" };
        let (light, inverse) = (word(last >= LightView, "Light"), word(self.from > self.to, "Inverse"));
        write!(f, "{light}{product}{inverse}{}", word(self.transpose, "Transpose"))
    }
}
