//! A copy of the context's state, so that no call repeats what is already set.

use fx_runtime::{RENDER_TARGETS, Rect};
use glow::HasContext;

use super::draw::LastDraw;
use super::driver::Driver;
use super::sampler::{SamplerKey, UNITS};
use super::vertex::{ATTRIBUTES, AttributeShadow};

/// One piece of state, which starts unknown.
#[derive(Clone, Copy)]
pub(super) struct Known<T>(Option<T>);

impl<T> Default for Known<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: PartialEq> Known<T> {
    /// Records a value, and returns whether OpenGL must be told of it.
    pub fn change(&mut self, value: T) -> bool {
        let changed = !self.is(&value);
        self.0 = Some(value);
        changed
    }

    pub fn is(&self, value: &T) -> bool {
        self.0.as_ref() == Some(value)
    }

    /// Forgets a binding of an object that is deleted, since its name may be given out again.
    pub fn forget_if(&mut self, stale: impl FnOnce(&T) -> bool) {
        self.0.take_if(|value| stale(value));
    }
}

/// What `glEnable` switches.
#[derive(Clone, Copy)]
pub(super) enum Switch {
    Blend,
    Cull,
    DepthTest,
    Dither,
    Multisample,
    PolygonOffset,
    Scissor,
    Srgb,
    StencilTest,
}

const SWITCHES: [u32; 9] = [
    glow::BLEND,
    glow::CULL_FACE,
    glow::DEPTH_TEST,
    glow::DITHER,
    glow::MULTISAMPLE,
    glow::POLYGON_OFFSET_FILL,
    glow::SCISSOR_TEST,
    glow::FRAMEBUFFER_SRGB,
    glow::STENCIL_TEST,
];

#[derive(Default)]
pub(super) struct Shadow {
    /// Whether [`set_baseline`] holds.
    pub baseline: bool,
    /// `None` once anything has disturbed the state, after which a draw's dirty bits do not tell all.
    pub last_draw: Option<LastDraw>,
    switches: [Known<bool>; SWITCHES.len()],
    /// A bit for each switch that the driver lacks.
    missing_switches: u16,
    /// Whether one write mask serves all render targets.
    shared_mask: bool,
    pub program: Known<glow::Program>,
    pub draw_framebuffer: Known<Option<glow::Framebuffer>>,
    pub read_framebuffer: Known<Option<glow::Framebuffer>>,
    pub array_buffer: Known<glow::Buffer>,
    pub index_buffer: Known<glow::Buffer>,
    pub attributes: [AttributeShadow; ATTRIBUTES],
    pub reach: super::reach::Reach,
    active_unit: Known<usize>,
    /// The last unit is for making and filling textures.
    pub textures: [Known<(u32, Option<glow::Texture>)>; UNITS + 1],
    pub samplers: [Known<SamplerKey>; UNITS],
    pub viewport: Known<[u32; 4]>,
    pub depth_range: Known<[f32; 2]>,
    scissor: Known<Rect>,
    /// A bit for each clip distance that is on. [`set_baseline`] turns them all off.
    clip_planes: u8,
    pub cull_face: Known<u32>,
    pub polygon_mode: Known<u32>,
    pub slope_bias: Known<f32>,
    pub blend_factors: Known<[u32; 4]>,
    pub blend_equations: Known<[u32; 2]>,
    pub blend_color: Known<[f32; 4]>,
    color_masks: [Known<u32>; RENDER_TARGETS],
    pub depth_function: Known<u32>,
    depth_mask: Known<bool>,
    pub stencil_tests: [Known<[u32; 3]>; 2],
    pub stencil_operations: [Known<[u32; 3]>; 2],
    stencil_mask: Known<u32>,
}

impl Shadow {
    pub fn new(driver: &Driver) -> Self {
        let missing_switches = u16::from(driver.embedded) << Switch::Multisample as u16
            | u16::from(!driver.srgb_write_control) << Switch::Srgb as u16;
        Self { missing_switches, shared_mask: !driver.indexed_masks, ..Self::default() }
    }

    /// Sets a switch, and returns `on`.
    pub fn switch(&mut self, gl: &glow::Context, switch: Switch, on: bool) -> bool {
        if self.switches[switch as usize].change(on) && self.missing_switches >> switch as u16 & 1 == 0 {
            let name = SWITCHES[switch as usize];
            // SAFETY: the context is current.
            unsafe { if on { gl.enable(name) } else { gl.disable(name) } }
        }
        on
    }

    pub fn use_program(&mut self, gl: &glow::Context, program: glow::Program) {
        if self.program.change(program) {
            // SAFETY: the context is current, and the program is linked.
            unsafe { gl.use_program(Some(program)) };
        }
    }

    /// Switches on the clip distances that have a bit in `planes`, and the others off.
    pub fn clip_planes(&mut self, gl: &glow::Context, planes: u8) {
        while self.clip_planes != planes {
            let plane = (self.clip_planes ^ planes).trailing_zeros();
            self.clip_planes ^= 1 << plane;
            let name = glow::CLIP_DISTANCE0 + plane;
            // SAFETY: the context is current.
            unsafe { if planes >> plane & 1 != 0 { gl.enable(name) } else { gl.disable(name) } }
        }
    }

    pub fn activate_unit(&mut self, gl: &glow::Context, unit: usize) {
        if self.active_unit.change(unit) {
            // SAFETY: the context is current, and every driver has at least 32 units.
            unsafe { gl.active_texture(glow::TEXTURE0 + unit as u32) };
        }
    }

    pub fn bind_texture(
        &mut self,
        gl: &glow::Context,
        unit: usize,
        target: u32,
        texture: Option<glow::Texture>,
    ) {
        if self.textures[unit].change((target, texture)) {
            self.activate_unit(gl, unit);
            // SAFETY: the context is current, and the texture is alive and of this target.
            unsafe { gl.bind_texture(target, texture) };
        }
    }

    pub fn scissor(&mut self, gl: &glow::Context, rect: Option<Rect>) {
        self.switch(gl, Switch::Scissor, rect.is_some());
        if let Some(rect) = rect
            && self.scissor.change(rect)
        {
            let [width, height] =
                [rect.width(), rect.height()].map(|side| side.try_into().unwrap_or(i32::MAX));
            // SAFETY: the context is current.
            unsafe { gl.scissor(rect.left, rect.top, width, height) };
        }
    }

    /// `channels` has red in its lowest bit.
    #[inline]
    pub fn color_mask(&mut self, gl: &glow::Context, target: usize, channels: u32) {
        if self.color_masks[if self.shared_mask { 0 } else { target }].change(channels) {
            let [red, green, blue, alpha] = [1, 2, 4, 8].map(|bit| channels & bit != 0);
            // SAFETY: the context is current, and every driver has at least 4 draw buffers.
            unsafe {
                if self.shared_mask {
                    gl.color_mask(red, green, blue, alpha);
                } else {
                    gl.color_mask_draw_buffer(target as u32, red, green, blue, alpha);
                }
            }
        }
    }

    pub fn depth_mask(&mut self, gl: &glow::Context, write: bool) {
        if self.depth_mask.change(write) {
            // SAFETY: the context is current.
            unsafe { gl.depth_mask(write) };
        }
    }

    pub fn stencil_mask(&mut self, gl: &glow::Context, bits: u32) {
        if self.stencil_mask.change(bits) {
            // SAFETY: the context is current.
            unsafe { gl.stencil_mask(bits) };
        }
    }
}

/// Sets the state that the backend never changes, and that a host may have.
pub(super) fn set_baseline(gl: &glow::Context, driver: &Driver, vertex_array: glow::VertexArray) {
    /// OpenGL keeps at most one error of each kind.
    const ERROR_KINDS: usize = 8;
    let off = [glow::RASTERIZER_DISCARD, glow::SAMPLE_ALPHA_TO_COVERAGE, glow::SAMPLE_COVERAGE];
    let desktop_off = [
        glow::COLOR_LOGIC_OP,
        glow::DEPTH_CLAMP,
        glow::LINE_SMOOTH,
        glow::POLYGON_OFFSET_LINE,
        glow::POLYGON_OFFSET_POINT,
        glow::POLYGON_SMOOTH,
        glow::PRIMITIVE_RESTART,
        glow::SAMPLE_ALPHA_TO_ONE,
        glow::SAMPLE_MASK,
        glow::TEXTURE_CUBE_MAP_SEAMLESS,
    ];
    let no_padding = [
        [glow::PACK_ROW_LENGTH, glow::UNPACK_ROW_LENGTH],
        [glow::PACK_SKIP_PIXELS, glow::UNPACK_SKIP_PIXELS],
        [glow::PACK_SKIP_ROWS, glow::UNPACK_SKIP_ROWS],
        [glow::UNPACK_IMAGE_HEIGHT, glow::UNPACK_SKIP_IMAGES],
    ];
    let desktop_no_padding =
        [glow::PACK_IMAGE_HEIGHT, glow::PACK_SKIP_IMAGES, glow::PACK_SWAP_BYTES, glow::UNPACK_SWAP_BYTES];
    // SAFETY: the context is current, the vertex array is alive, and no call takes a pointer.
    unsafe {
        // The host's errors are not ours to report.
        (0..ERROR_KINDS).find(|_| gl.get_error() == glow::NO_ERROR);
        off.into_iter().for_each(|name| gl.disable(name));
        if driver.embedded {
            gl.disable(glow::PRIMITIVE_RESTART_FIXED_INDEX);
        } else {
            desktop_no_padding.into_iter().for_each(|name| gl.pixel_store_i32(name, 0));
            desktop_off
                .into_iter()
                .chain(glow::CLIP_DISTANCE0..=glow::CLIP_DISTANCE7)
                .for_each(|name| gl.disable(name));
            gl.enable(glow::PROGRAM_POINT_SIZE);
        }
        gl.front_face(glow::CCW);
        gl.line_width(1.0);
        if let Some(provoking_vertex) = driver.provoking_vertex {
            provoking_vertex(glow::FIRST_VERTEX_CONVENTION);
        }
        no_padding.as_flattened().iter().for_each(|&name| gl.pixel_store_i32(name, 0));
        gl.pixel_store_i32(glow::PACK_ALIGNMENT, 1);
        gl.pixel_store_i32(glow::UNPACK_ALIGNMENT, 1);
        gl.bind_buffer(glow::PIXEL_PACK_BUFFER, None);
        gl.bind_buffer(glow::PIXEL_UNPACK_BUFFER, None);
        gl.bind_vertex_array(Some(vertex_array));
    }
}
