//! The device as effects use it, on OpenGL and on OpenGL ES. Expected values follow from Direct3D 9's
//! documentation.

mod depth;
mod targets;
mod textures;
mod vertices;

use std::process::Command;

use fx_gl::Api;
use fx_parser::CompileOptions;
use fx_parser::ir::Usage;
use fx_runtime::{
    BeginFlags, Clear, Device, Effect, ElementType, Format, PresentParameters, PrimitiveType, Surface,
    Texture, TextureDesc, VertexElement,
};

type Color = [f32; 4];
const SIDE: u32 = 4;

/// Makes a test for each API of each function, which takes a [`Rig`].
macro_rules! on_both_apis {
    ($($name:ident),* $(,)?) => {
        mod gl { $(#[test] fn $name() { super::$name(&crate::Rig::new(fx_gl::Api::OpenGl)); })* }
        mod gles { $(#[test] fn $name() { super::$name(&crate::Rig::new(fx_gl::Api::OpenGlEs)); })* }
    };
}
use on_both_apis;

/// What Mesa is told to hide first: all that the backend can do without, but for `ALSO_HIDDEN`.
const HIDDEN: &str = "-GL_EXT_texture_sRGB_decode -GL_EXT_sRGB_write_control -GL_EXT_texture_compression_s3tc \
    -GL_EXT_texture_norm16 -GL_OES_texture_float_linear -GL_EXT_float_blend \
    -GL_EXT_texture_filter_anisotropic -GL_EXT_texture_mirror_clamp_to_edge";
/// Mesa hides borders and float targets only together.
const ALSO_HIDDEN: &str = "-GL_EXT_color_buffer_float -GL_EXT_color_buffer_half_float \
    -GL_EXT_texture_border_clamp -GL_OES_texture_border_clamp";

/// Mesa reads its settings once, so the tests run again in another process. Other drivers ignore them.
#[test]
fn the_embedded_tests_pass_with_no_extensions() {
    for hidden in [HIDDEN.to_owned(), format!("{HIDDEN} {ALSO_HIDDEN}")] {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command
            .arg("::gles::")
            .env("MESA_GLES_VERSION_OVERRIDE", "3.0")
            .env("MESA_EXTENSION_OVERRIDE", hidden);
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
}

/// A device with a cleared 4 by 4 back buffer.
struct Rig {
    device: Device,
    api: Api,
}

impl std::ops::Deref for Rig {
    type Target = Device;

    fn deref(&self) -> &Device {
        &self.device
    }
}

impl Rig {
    fn new(api: Api) -> Self {
        let device =
            api.headless_device(PresentParameters::new(SIDE, SIDE).with_format(Format::A8R8G8B8)).unwrap();
        device.clear(Clear::all(0, 1.0, 0)).unwrap();
        let rig = Self { device, api };
        rig.declare(&VertexElement::packed([(ElementType::Float3, Usage::Position, 0)]));
        rig
    }

    /// Whether the driver hides this extension.
    fn lacks(&self, extension: &str) -> bool {
        let mesa = self.with_backend(|it: &mut fx_gl::GlBackend| it.renderer().contains("Mesa")).unwrap();
        mesa && std::env::var("MESA_EXTENSION_OVERRIDE").is_ok_and(|hidden| hidden.contains(extension))
    }

    fn warned_of(&self, subject: &str) -> bool {
        self.warnings().iter().any(|warning| warning.subject == subject)
    }

    fn declare(&self, elements: &[VertexElement]) {
        self.set_vertex_declaration(Some(&self.create_vertex_declaration(elements).unwrap())).unwrap();
    }

    /// Leaves the states, and the shaders `vs` and `ps`, on the device. Without a `vs` in `source`, `uv`
    /// is that of the texel centres of a 4 by 4 texture.
    fn apply(&self, source: &str, states: &str) {
        let plain = "void vs(inout float4 p : POSITION, out float2 uv : TEXCOORD0) { uv = p.xy * float2(0.5, -0.5) + 0.625; }";
        let vertex_shader = if source.contains(" vs(") { "" } else { plain };
        let text = format!(
            "{vertex_shader} {source} technique {{ pass {{ {states}
                VertexShader = compile vs_3_0 vs(); PixelShader = compile ps_3_0 ps(); }} }}"
        );
        let effect = Effect::from_memory(self, text, &CompileOptions::default());
        let mut effect = effect.unwrap_or_else(|error| panic!("{error}"));
        effect.begin(BeginFlags::from_name("DONOTSAVESTATE").unwrap()).unwrap();
        effect.begin_pass(0).unwrap();
        effect.end_pass().unwrap();
        effect.end().unwrap();
    }

    /// Covers the target with the value of an expression, which may use `uv` and the sampler `s`.
    fn shade(&self, expression: &str, states: &str) {
        self.apply(&format!("sampler s : register(s0); float4 ps(float2 uv : TEXCOORD0) : COLOR {{ return {expression}; }}"), states);
        self.cover(0.5);
    }

    fn cover(&self, z: f32) {
        let corners = [[-1.0, 1.0, z], [1.0, 1.0, z], [-1.0, -1.0, z], [1.0, -1.0, z]];
        self.draw_primitive_up(PrimitiveType::TriangleStrip, 2, &corners, 12).unwrap();
    }

    /// Binds a new texture to sampler 0.
    fn bind(&self, desc: TextureDesc, texels: &[u8]) -> Texture {
        let texture = self.create_texture(desc).unwrap();
        texture.write(0, texels).unwrap();
        self.set_texture(0, Some(&texture)).unwrap();
        texture
    }

    /// Binds a new render target.
    fn target(&self, index: u32, format: Format) -> Surface {
        let texture = self.create_texture(TextureDesc::flat(SIDE, SIDE, format).as_target()).unwrap();
        let surface = texture.surface(0).unwrap();
        self.set_render_target(index, Some(&surface)).unwrap();
        surface
    }

    /// Checks the top left pixel of render target 0.
    #[track_caller]
    fn expect(&self, expected: Color) {
        assert_near(
            &self.render_target(0).unwrap().read_rgba().unwrap()[..1],
            &[expected],
            "the first pixel",
        );
    }
}

/// Allows a step and a half of eight bits.
#[track_caller]
fn assert_near(found: &[Color], expected: &[Color], what: impl std::fmt::Debug) {
    let mut channels = found.as_flattened().iter().zip(expected.as_flattened());
    let near = found.len() == expected.len() && channels.all(|(a, b)| (a - b).abs() < 1.5 / 255.0);
    assert!(near, "{what:?} gives {found:?}, not {expected:?}");
}
