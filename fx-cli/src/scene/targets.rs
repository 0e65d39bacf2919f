//! The textures that an effect draws to, made to the sizes and formats that its annotations ask for.

use fx_parser::ir::{self, Object, Type};
use fx_runtime::{
    Clear, Device, Effect, Filter, Format, ParameterHandle, ResourceUsage, Result, Surface, Texture,
    TextureDesc,
};

use crate::annotation::{self, has_semantic};

/// The longest side of a target.
const MAX_SIDE: u32 = 8192;

/// What a texture's semantic makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Color,
    Depth,
    /// MikuMikuEffect's: the host draws the scene to it.
    Offscreen,
}

impl Role {
    pub(super) fn of(parameter: &ir::Parameter) -> Option<Self> {
        let Type::Object(Object::Texture(_)) = parameter.ty else { return None };
        let roles = [
            ("RENDERCOLORTARGET", Self::Color),
            ("RENDERDEPTHSTENCILTARGET", Self::Depth),
            ("OFFSCREENRENDERTARGET", Self::Offscreen),
        ];
        roles.into_iter().find(|(semantic, _)| has_semantic(parameter, semantic)).map(|(_, role)| role)
    }
}

#[derive(Clone, Copy)]
enum Size {
    Pixels([f32; 2]),
    OfScreen([f32; 2]),
}

/// A texture to draw to. It is made when first wanted, and keeps its contents until it is released.
pub(super) struct Target {
    pub(super) name: String,
    pub(super) parameter: Option<ParameterHandle>,
    size: Size,
    format: Format,
    levels: u32,
    texture: Option<Texture>,
}

impl Target {
    /// One of the size of the screen.
    pub(super) fn new(name: &str, parameter: Option<ParameterHandle>, format: Format) -> Self {
        Self {
            name: name.into(),
            parameter,
            size: Size::OfScreen([1.0; 2]),
            format,
            levels: 1,
            texture: None,
        }
    }

    pub(super) fn declared(
        device: &Device,
        handle: ParameterHandle,
        parameter: &ir::Parameter,
        role: Role,
        warnings: &mut Vec<String>,
    ) -> Self {
        let (name, annotations) = (&*parameter.name, &parameter.annotations[..]);
        let (usual, usage) = match role {
            Role::Depth => (Format::D24S8, ResourceUsage::DEPTH_STENCIL),
            Role::Color | Role::Offscreen => (Format::A8R8G8B8, ResourceUsage::RENDER_TARGET),
        };
        let format = annotation::text(annotations, "Format").map_or(usual, |text| {
            let fits = |it: &Format| it.is_depth() == usual.is_depth() && device.supports_format(*it, usage);
            parse_format(text).filter(fits).unwrap_or_else(|| {
                warnings.push(format!("{name} cannot be drawn to as `{text}`, so it is {}", usual.name()));
                usual
            })
        });
        let single = |name| annotation::numbers(annotations, name).map(|[number]| number);
        let sides = single("Width").zip(single("Height")).map(<[f32; 2]>::from);
        let size = match annotation::numbers(annotations, "Dimensions").or(sides) {
            Some(pixels) => Size::Pixels(pixels),
            None => Size::OfScreen(annotation::numbers(annotations, "ViewportRatio").unwrap_or([1.0; 2])),
        };
        let (Size::Pixels(numbers) | Size::OfScreen(numbers)) = size;
        if !numbers.iter().all(|&number| number > 0.0 && number <= MAX_SIDE as f32) {
            warnings.push(format!("{name} has the size {numbers:?}; each side is kept from 1 to {MAX_SIDE}"));
        }
        let levels = single("MipLevels").or(single("Levels")).filter(|_| role != Role::Depth);
        Self {
            size,
            levels: levels.map_or(1, |levels| levels as u32),
            ..Self::new(name, Some(handle), format)
        }
    }

    pub(super) fn desc(&self, screen: [u32; 2]) -> TextureDesc {
        let sides = match self.size {
            Size::Pixels(pixels) => pixels,
            Size::OfScreen(ratio) => [0, 1].map(|axis| ratio[axis] * screen[axis] as f32),
        };
        let [width, height] = sides.map(|side| (side as u32).clamp(1, MAX_SIDE));
        let levels = self.levels.min(width.max(height).ilog2() + 1);
        TextureDesc::flat(width, height, self.format).with_levels(levels).as_target()
    }

    pub(super) fn texture(&self) -> Option<&Texture> {
        self.texture.as_ref()
    }

    /// Makes the texture if there is none, clears it, and gives it to a parameter that holds none.
    /// That changes the device's targets.
    pub(super) fn prepare(&mut self, effect: &mut Effect, screen: [u32; 2]) -> Result<()> {
        if self.texture.is_some() {
            return Ok(());
        }
        let desc @ TextureDesc { width, height, .. } = self.desc(screen);
        let device = effect.device();
        let texture = device.create_texture(desc)?.labelled(&*self.name);
        if self.format.is_depth() {
            device.set_render_target(0, Some(&device.create_target(width, height, Format::A8R8G8B8, 1)?))?;
            device.set_depth_stencil_surface(Some(&texture.surface(0)?))?;
            let stencil = self.format.has_stencil().then_some(0);
            device.clear(Clear { color: None, depth: Some(1.0), stencil })?;
        } else {
            for level in 0..texture.desc().levels {
                device.color_fill(&texture.surface(level)?, None, 0)?;
            }
        }
        if let Some(parameter) = self.parameter
            && effect.texture(parameter)?.is_none()
        {
            effect.set_texture(parameter, Some(&texture))?;
        }
        self.texture = Some(texture);
        Ok(())
    }

    /// The largest level, once it is prepared.
    pub(super) fn surface(&self) -> Result<Option<Surface>> {
        self.texture.as_ref().map(|texture| texture.surface(0)).transpose()
    }

    /// Lets go of the texture, and makes the effect do so too.
    pub(super) fn release(&mut self, effect: &mut Effect) -> Result<()> {
        if let (Some(texture), Some(parameter)) = (self.texture.take(), self.parameter)
            && effect.texture(parameter)?.is_some_and(|held| held.id() == texture.id())
        {
            effect.set_texture(parameter, None)?;
        }
        Ok(())
    }
}

/// Fills the smaller levels of a target from its largest.
pub(super) fn generate_levels(device: &Device, texture: &Texture) -> Result<()> {
    (1..texture.desc().levels).try_for_each(|level| {
        device.stretch_rect(
            &texture.surface(level - 1)?,
            None,
            &texture.surface(level)?,
            None,
            Filter::Linear,
        )
    })
}

/// Reads `A8R8G8B8`, `D3DFMT_A8R8G8B8`, `FMT_A8R8G8B8` and FX Composer's `D24S8_SHADOWMAP`.
fn parse_format(text: &str) -> Option<Format> {
    let text = text.trim().to_ascii_uppercase();
    let name = text.trim_start_matches("D3D").trim_start_matches("FMT_");
    Format::from_name(name.trim_end_matches("_SHADOWMAP"))
}
