//! Generated textures, for effects whose own are not at hand. They are the same on every run.

mod landscape;
mod noise;
mod tiles;

use std::f32::consts::{PI, TAU};
use std::num::NonZero;
use std::thread;

use fx_runtime::{CubeFace, Device, Format, ResourceUsage, Result, Texture, TextureDesc, TextureKind};
use glam::{Vec3, Vec4};

use super::role::Role;
use tiles::Tiles;

const FORMAT: Format = Format::A8R8G8B8;
const PICTURE_SIDE: u32 = 512;
const CUBE_SIDE: u32 = 128;
const MAX_PANORAMA_FACE: u32 = 512;
const TABLE_SIDE: u32 = 128;
const VOLUME_SIDE: u32 = 32;

pub(super) fn create(device: &Device, role: Role, kind: TextureKind) -> Result<Texture> {
    let desc = match (kind, role) {
        (TextureKind::Cube, _) => TextureDesc::cube(CUBE_SIDE, FORMAT),
        (TextureKind::Volume, _) => TextureDesc::volume(VOLUME_SIDE, VOLUME_SIDE, VOLUME_SIDE, FORMAT),
        (_, Role::Colour | Role::Normal | Role::Height | Role::Gloss) => {
            TextureDesc::flat(tiles::SIDE, tiles::SIDE, FORMAT)
        }
        (_, Role::Picture | Role::Radiance | Role::Overlay) => {
            TextureDesc::flat(PICTURE_SIDE, PICTURE_SIDE, FORMAT)
        }
        (_, Role::Environment) => TextureDesc::flat(4 * CUBE_SIDE, 2 * CUBE_SIDE, FORMAT),
        (_, Role::Fringe) => TextureDesc::flat(2048, 1, FORMAT),
        (_, Role::Ramp | Role::Gradient | Role::Curve) => TextureDesc::flat(256, 1, FORMAT),
        _ => TextureDesc::flat(TABLE_SIDE, TABLE_SIDE, FORMAT),
    };
    let tiles = Tiles::new();
    let grey = |value: f32| Vec4::new(value, value, value, 1.0);
    paint(device, desc, &|at| match role {
        Role::Colour => tiles.colour(at),
        Role::Normal => tiles.normal(at),
        Role::Height => Vec4::splat(tiles.height(at)),
        Role::Gloss => Vec4::splat(tiles.gloss(at)),
        Role::Emission => Vec4::W,
        Role::Picture => landscape::photograph(at).extend(1.0),
        Role::Environment if kind == TextureKind::Cube => landscape::surroundings(at).extend(1.0),
        Role::Environment => {
            let ((east, north), (out, up)) = (((at.x - 0.5) * TAU).sin_cos(), (at.y * PI).sin_cos());
            landscape::surroundings(Vec3::new(east * out, up, north * out)).extend(1.0)
        }
        Role::Normalisation => (at * 0.5 + 0.5).extend(1.0),
        Role::Noise => noise::smooth(at, if kind == TextureKind::Volume { 8 } else { 16 }),
        Role::Ramp if kind == TextureKind::Volume => at.extend(1.0),
        Role::Ramp => Vec4::splat(at.x),
        Role::Gradient => (hue(0.7 + at.x * 0.5) * (0.25 + at.x) + 0.5 * at.x.powi(4)).extend(1.0),
        // Red, green and blue light each cancel at thicknesses of their own.
        Role::Fringe => {
            Vec3::new(24.0, 29.0, 36.0).map(|waves| 0.5 - 0.5 * (at.x.sqrt() * waves * TAU).cos()).extend(1.0)
        }
        Role::Lighting => {
            let ring = |middle: f32, width: f32| ease(width, 0.0, (at.y - middle).abs());
            let highlight = (ring(0.9, 0.07) + 0.4 * ring(0.6, 0.14)) * ease(0.0, 0.2, at.x);
            (Vec3::new(0.55, 0.38, 0.2) * (0.15 + at.x) + 0.7 * highlight).extend(highlight)
        }
        Role::Reflectance => {
            let facing = (1.0 - 2.0 * at.y).max(0.0);
            grey((0.55 + 0.45 * facing.powi(16)) * ease(0.45, 0.8, at.x))
        }
        Role::Stripe => Vec4::splat(f32::from(at.x >= at.y)),
        Role::Spot => Vec4::splat(ease(0.5, 0.25, (at.truncate() - 0.5).length())),
        Role::Shadow => Vec4::ONE,
        // Linear light with the exponent 0, so that it reads the same as RGBE and as RGB.
        Role::Radiance => landscape::photograph(at).powf(2.2).extend(128.0 / 255.0),
        Role::Overlay => caption(at),
        Role::Vignette => grey(ease(0.85, 0.35, (at.truncate() - 0.5).length())),
        Role::Curve => Vec3::new(ease(0.0, 0.75, at.x), at.x.powf(0.8), 0.2 + 0.6 * at.x).extend(1.0),
        Role::Halftone => {
            grey(ease(-0.15, 0.15, at.z.sqrt() * 1.3 - 0.15 - noise::smooth(at.with_z(0.0), 8).x))
        }
    })
}

/// A translucent band across the foot of the screen, with a badge and two bars for lines of text.
fn caption(at: Vec3) -> Vec4 {
    let within = |[left, right]: [f32; 2], [top, bottom]: [f32; 2]| {
        (left..right).contains(&at.x) && (top..bottom).contains(&at.y)
    };
    if within([0.08, 0.17], [0.76, 0.88]) {
        hue(0.1).extend(1.0)
    } else if within([0.2, 0.75], [0.77, 0.81]) || within([0.2, 0.55], [0.845, 0.87]) {
        Vec4::ONE
    } else {
        Vec4::new(0.1, 0.25, 0.6, if within([0.05, 0.95], [0.72, 0.92]) { 0.7 } else { 0.0 })
    }
}

/// Wraps a picture of longitude across and latitude down round a cube.
pub(super) fn cube_from_panorama(
    device: &Device,
    desc: &TextureDesc,
    texels: &[[f32; 4]],
) -> Result<Texture> {
    let &TextureDesc { width, height, format, .. } = desc;
    let side = (width / 4).clamp(1, MAX_PANORAMA_FACE);
    let format = if format.is_float() { Format::A16B16G16R16F } else { FORMAT };
    paint(device, TextureDesc::cube(side, format), &|towards| {
        let (u, v) = (towards.x.atan2(towards.z) / TAU + 0.5, towards.y.acos() / PI);
        let [x, y] = [(u, width), (v, height)].map(|(at, side)| ((at * side as f32) as u32).min(side - 1));
        texels[(y * width + x) as usize].into()
    })
}

/// Makes a texture from the colour at each texel's centre or, for a cube, in each direction.
fn paint(device: &Device, desc: TextureDesc, colour: &(dyn Fn(Vec3) -> Vec4 + Sync)) -> Result<Texture> {
    let texture = device.create_texture(desc.with_usage(ResourceUsage::AUTO_MIPMAP))?;
    let TextureDesc { width, height, depth, kind, format, .. } = desc;
    let centre = |index: u32, count: u32| ((index % count) as f32 + 0.5) / count as f32;
    let count = width * height * depth;
    let share = count.div_ceil(thread::available_parallelism().map_or(1, NonZero::get) as u32);
    for part in desc.subresources() {
        let texel = &|index| {
            let (u, v) = (centre(index, width), centre(index / width, height));
            let at = match kind {
                TextureKind::Cube => direction(part.face, 2.0 * u - 1.0, 1.0 - 2.0 * v),
                _ => Vec3::new(u, v, centre(index / (width * height), depth)),
            };
            colour(at).to_array()
        };
        let shares = thread::scope(|scope| {
            let spawn = |first: u32| {
                scope.spawn(move || {
                    format.encode(&Vec::from_iter((first..count.min(first + share)).map(texel)))
                })
            };
            let workers: Vec<_> = (0..count).step_by(share as usize).map(spawn).collect();
            let shares =
                workers.into_iter().map(|it| it.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
            shares.collect::<Result<Vec<_>>>()
        })?;
        texture.write(part, &shares.concat())?;
    }
    Ok(texture)
}

fn direction(face: CubeFace, right: f32, up: f32) -> Vec3 {
    let on_cube = match face {
        CubeFace::PositiveX => [1.0, up, -right],
        CubeFace::NegativeX => [-1.0, up, right],
        CubeFace::PositiveY => [right, 1.0, -up],
        CubeFace::NegativeY => [right, -1.0, up],
        CubeFace::PositiveZ => [right, up, 1.0],
        CubeFace::NegativeZ => [-right, up, -1.0],
    };
    Vec3::from(on_cube).normalize()
}

/// Goes smoothly from 0 at `start` to 1 at `end`, which may be the lesser.
fn ease(start: f32, end: f32, value: f32) -> f32 {
    let along = ((value - start) / (end - start)).clamp(0.0, 1.0);
    along * along * (3.0 - 2.0 * along)
}

/// A soft colour wheel, from red at 0 round to red at 1.
fn hue(turn: f32) -> Vec3 {
    Vec3::new(0.0, 0.3, 0.6).map(|phase| 0.6 + 0.33 * ((turn - phase) * TAU).cos())
}
