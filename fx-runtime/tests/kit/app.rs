//! A small program that can be given one bug.

use fx_runtime::*;

const SOURCE: &str = "
    texture Picture;
    sampler Map = sampler_state { Texture = <Picture>; MinFilter = LINEAR; };
    float4 Tint = 1;
    float4 Place(float4 position : POSITION) : POSITION { return position; }
    float4 Paint() : COLOR { return tex2D(Map, 0.5) * Tint; }
    technique T { pass { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Paint(); } }";

#[derive(Clone, Copy, PartialEq)]
pub enum Bug {
    None,
    KeepsTexture,
    HidesFailedReset,
    ForgetsEffect,
    ForgetsState,
    ForgetsTexels,
    ForgetsVertices,
    Leaks,
    NeverResets,
    ReleasesOnlyWhenLost,
    UnwrapsReset,
    ForgetsOnReset,
}

pub struct App {
    bug: Bug,
    effect: Effect,
    video: Option<(Texture, VertexBuffer)>,
    hoard: Vec<VertexBuffer>,
}

impl App {
    pub fn new(device: &Device, bug: Bug) -> Result<Self> {
        let effect = Effect::from_memory(device, SOURCE, &CompileOptions::new())?;
        let mut app = Self { bug, effect, video: None, hoard: Vec::new() };
        app.restore(device, Bug::None)?;
        Ok(app)
    }

    fn restore(&mut self, device: &Device, bug: Bug) -> Result<()> {
        let desc = TextureDesc::flat(1, 1, Format::A8R8G8B8).with_pool(Pool::Default);
        let texture = device.create_texture(desc)?.labelled("picture");
        let vertices = device.create_vertex_buffer(12, ResourceUsage::empty(), Pool::Default)?;
        if bug != Bug::ForgetsTexels {
            texture.write(0, &[1, 2, 3, 4])?;
        }
        if bug != Bug::ForgetsVertices {
            vertices.write(0, &[0.5_f32; 3])?;
        }
        if bug != Bug::ForgetsState {
            device.set_render_state(RenderState::CullMode, Cull::None);
        }
        if bug == Bug::Leaks {
            self.hoard.push(device.create_vertex_buffer_from(&[0_u32])?);
        }
        if bug != Bug::ForgetsOnReset {
            self.effect.on_reset_device()?;
        }
        self.effect.set_texture("Picture", Some(&texture))?;
        device.set_fvf(Fvf::XYZ)?;
        device.set_stream_source(0, Some(&vertices), 0, 12)?;
        self.video = Some((texture, vertices));
        Ok(())
    }

    fn release(&mut self) -> Result<()> {
        if !matches!(self.bug, Bug::KeepsTexture | Bug::HidesFailedReset) {
            self.video = None;
        }
        if self.bug == Bug::ForgetsEffect { Ok(()) } else { self.effect.on_lost_device() }
    }

    pub fn frame(&mut self, device: &Device) -> Result<()> {
        match device.test_cooperative_level() {
            Err(Error::DeviceLost) => return self.release(),
            Err(_) if self.bug != Bug::NeverResets => {
                if self.bug != Bug::ReleasesOnlyWhenLost {
                    self.release()?;
                }
                match device.reset(&mut device.present_parameters()) {
                    Err(_) if self.bug == Bug::HidesFailedReset => return Ok(()),
                    Err(error) if self.bug == Bug::UnwrapsReset => panic!("cannot reset: {error}"),
                    other => other?,
                }
                self.restore(device, self.bug)?;
            }
            other => other?,
        }
        device.clear(Clear::all(0, 1.0, 0))?;
        self.effect.begin(BeginFlags::empty())?;
        self.effect.begin_pass(0)?;
        device.draw_primitive(PrimitiveType::PointList, 0, 1)?;
        self.effect.end_pass()?;
        self.effect.end()?;
        device.present()
    }
}
