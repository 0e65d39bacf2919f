use std::fs;

use clap::Parser;
use tempfile::TempDir;

use super::*;

const SURFACE: &str = "
    float4x4 Transform : WORLDVIEWPROJECTION;
    float Gain = 1;
    texture ColorTexture;
    sampler Paint = sampler_state { Texture = <ColorTexture>; };
    void Place(inout float4 at : POSITION, inout float2 uv : TEXCOORD0) { at = mul(at, Transform); }
    float4 Shade(float2 uv : TEXCOORD0) : COLOR { return Gain * tex2D(Paint, uv); }
    technique { pass { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Shade(); } }";
const SPRITE: &str = "
    sampler Sprite : register(s0);
    float4 Swap(float2 uv : TEXCOORD0) : COLOR { return tex2D(Sprite, uv).bgra; }
    technique { pass { PixelShader = compile ps_2_0 Swap(); } }";

#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    options: SceneOptions,
}

struct Bench {
    session: Session,
    folder: TempDir,
}

impl Bench {
    /// Shows `SURFACE`, onto which a red picture has been dropped.
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (effect, picture) = (folder.path().join("a.fx"), folder.path().join("red.PNG"));
        fs::write(&effect, SURFACE).unwrap();
        image::RgbImage::from_pixel(2, 2, image::Rgb([200, 0, 0])).save(&picture).unwrap();
        let mut session =
            Session::new(&effect, Arguments::parse_from([""]).options, false, Watch::new(|| ()));
        session.resize([32, 32]);
        session.update();
        session.open(&picture);
        Self { session, folder }
    }

    fn drop_file(&mut self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
        self.session.open(&self.folder.path().join(name));
    }

    fn save(&mut self, text: &str) {
        fs::write(&self.session.file, text).unwrap();
        self.session.reload();
        self.session.update();
    }

    fn middle(&mut self) -> [u8; 3] {
        self.session.update();
        assert_eq!(self.session.error().map(Error::to_string), None);
        let [r, g, b, _] = self.session.picture().unwrap().value([16, 16]).unwrap();
        [r, g, b].map(|channel| (channel * 255.0).round() as u8)
    }
}

#[test]
fn each_dropped_file_takes_its_role() {
    let mut bench = Bench::new();
    assert_eq!(bench.middle(), [200, 0, 0]);

    bench.drop_file("bad.x", "not a mesh");
    assert_eq!(bench.middle(), [200, 0, 0]);
    assert!(bench.session.notice().unwrap().0.contains("bad.x"));
    bench.drop_file("good.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_eq!(bench.session.scene().unwrap().shape(), None);

    bench.drop_file("b.fx", SPRITE);
    assert_ne!(bench.middle(), [0, 0, 200]);
    bench.session.open(&bench.folder.path().join("red.PNG"));
    assert_eq!(bench.middle(), [0, 0, 200]);
}

#[test]
fn a_tweak_outlives_a_version_that_lacks_its_parameter() {
    let mut bench = Bench::new();
    bench.session.edit(|scene| scene.set_value("Gain", &[0.5]));
    bench.save(&SURFACE.replace("Gain", "Other"));
    assert_eq!(bench.middle(), [200, 0, 0]);
    bench.save(SURFACE);
    assert_eq!(bench.middle(), [100, 0, 0]);
}

#[test]
fn nothing_is_drawn_while_paused_and_idle() {
    let mut bench = Bench::new();
    bench.middle();
    bench.session.point([0.5, 0.5], Buttons::default());
    assert!(!bench.session.update());
    bench.session.clock.toggle();
    assert!(bench.session.update());
}
