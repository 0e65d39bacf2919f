//! A game loop that recovers from the loss of its device. It loses it on the way, and writes `out.png`.

use fx_runtime::{
    BeginFlags, Clear, CompileOptions, Device, Effect, Error, Fvf, Pool, PresentParameters, PrimitiveType,
    ResourceUsage, Result, VertexBuffer,
};

const SOURCE: &str = "
    float Time;
    float4 Place(float4 position : POSITION) : POSITION { return position; }
    float4 Paint() : COLOR { return float4(1, 0.5 + 0.5 * sin(Time), 0.2, 1); }
    technique Pulse { pass { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Paint(); } }";

const TRIANGLE: [[f32; 3]; 3] = [[0.0, 0.8, 0.0], [0.8, -0.7, 0.0], [-0.8, -0.7, 0.0]];

struct Game {
    effect: Effect,
    /// In the default pool, so it must go before a reset.
    vertices: Option<VertexBuffer>,
    time: f32,
}

impl Game {
    fn new(device: &Device) -> Result<Self> {
        let effect = Effect::from_memory(device, SOURCE, &CompileOptions::new())?;
        let mut game = Self { effect, vertices: None, time: 0.0 };
        game.on_reset_device(device)?;
        Ok(game)
    }

    fn on_lost_device(&mut self) -> Result<()> {
        self.vertices = None;
        self.effect.on_lost_device()
    }

    /// Makes all that a reset takes away: the default pool, and every state.
    fn on_reset_device(&mut self, device: &Device) -> Result<()> {
        let size = size_of_val(&TRIANGLE) as u32;
        let vertices = device.create_vertex_buffer(size, ResourceUsage::WRITE_ONLY, Pool::Default)?;
        vertices.write(0, &TRIANGLE)?;
        device.set_fvf(Fvf::XYZ)?;
        device.set_stream_source(0, Some(&vertices), 0, size / 3)?;
        self.vertices = Some(vertices);
        self.effect.on_reset_device()
    }

    fn frame(&mut self, device: &Device) -> Result<()> {
        self.time += 1.0 / 60.0;
        match self.recover(device).and_then(|()| self.draw(device)) {
            // It can go at any call, even the reset. Try again in the next frame.
            Err(Error::DeviceLost) => Ok(()),
            other => other,
        }
    }

    fn recover(&mut self, device: &Device) -> Result<()> {
        match device.test_cooperative_level() {
            Err(Error::DeviceNotReset) => {
                self.on_lost_device()?;
                device.reset(&mut device.present_parameters())?;
                self.on_reset_device(device)
            }
            other => other,
        }
    }

    fn draw(&mut self, device: &Device) -> Result<()> {
        device.clear(Clear::all(0xFF20_2020, 1.0, 0))?;
        self.effect.set_float("Time", self.time)?;
        for pass in 0..self.effect.begin(BeginFlags::empty())? {
            self.effect.begin_pass(pass)?;
            device.draw_primitive(PrimitiveType::TriangleList, 0, 1)?;
            self.effect.end_pass()?;
        }
        self.effect.end()?;
        device.present()
    }
}

fn main() -> Result<()> {
    let device = fx_gl::headless_device(PresentParameters::new(256, 256))?;
    let mut game = Game::new(&device)?;
    for frame in 0..60 {
        // The system's part: the player switches away, and comes back.
        match frame {
            20 => device.lose(),
            30 => device.allow_reset(),
            _ => {}
        }
        game.frame(&device)?;
    }
    device.back_buffer()?.save_png("out.png")
}

#[test]
fn recovers_from_a_loss_at_any_call() {
    use fx_runtime::testing::RecoveryCheck;

    RecoveryCheck::null(16, 16).run(Game::new, Game::frame).unwrap();
    let opengl = || fx_gl::headless_device(PresentParameters::new(16, 16));
    RecoveryCheck::on(opengl).run(Game::new, Game::frame).unwrap();
}
