//! The parts of Direct3D 9 that D3DX calls. Slots are counted as in `d3d9.h`.

use fx_runtime::Matrix;

use crate::com::{Bool, Lent, Status, Unknown, foreign_interface};

foreign_interface! {
    /// `IDirect3DDevice9`
    Device {
        3 test_cooperative_level() -> Status;
        7 get_device_caps(capabilities: *mut Caps) -> Status;
        23 create_texture(width: u32, height: u32, levels: u32, usage: u32, format: u32, pool: u32, texture: *mut Option<Unknown>, shared: usize) -> Status;
        24 create_volume_texture(width: u32, height: u32, depth: u32, levels: u32, usage: u32, format: u32, pool: u32, texture: *mut Option<Unknown>, shared: usize) -> Status;
        25 create_cube_texture(side: u32, levels: u32, usage: u32, format: u32, pool: u32, texture: *mut Option<Unknown>, shared: usize) -> Status;
        31 update_texture(source: Lent<Unknown>, target: Lent<Unknown>) -> Status;
        44 set_transform(state: u32, matrix: *const Matrix) -> Status;
        49 set_material(material: *const Material) -> Status;
        51 set_light(index: u32, light: *const Light) -> Status;
        53 light_enable(index: u32, enabled: Bool) -> Status;
        57 set_render_state(state: u32, value: u32) -> Status;
        60 begin_state_block() -> Status;
        61 end_state_block(block: *mut Option<StateBlock>) -> Status;
        65 set_texture(sampler: u32, texture: Option<Lent<BaseTexture>>) -> Status;
        67 set_texture_stage_state(stage: u32, state: u32, value: u32) -> Status;
        69 set_sampler_state(sampler: u32, state: u32, value: u32) -> Status;
        79 set_n_patch_mode(segments: f32) -> Status;
        89 set_fvf(fvf: u32) -> Status;
        91 create_vertex_shader(code: *const u32, shader: *mut Option<Unknown>) -> Status;
        92 set_vertex_shader(shader: Option<Lent<Unknown>>) -> Status;
        94 set_vertex_shader_constant_f(start: u32, values: *const [f32; 4], count: u32) -> Status;
        96 set_vertex_shader_constant_i(start: u32, values: *const [i32; 4], count: u32) -> Status;
        98 set_vertex_shader_constant_b(start: u32, values: *const Bool, count: u32) -> Status;
        106 create_pixel_shader(code: *const u32, shader: *mut Option<Unknown>) -> Status;
        107 set_pixel_shader(shader: Option<Lent<Unknown>>) -> Status;
        109 set_pixel_shader_constant_f(start: u32, values: *const [f32; 4], count: u32) -> Status;
        111 set_pixel_shader_constant_i(start: u32, values: *const [i32; 4], count: u32) -> Status;
        113 set_pixel_shader_constant_b(start: u32, values: *const Bool, count: u32) -> Status;
    }
}

foreign_interface! {
    /// `IDirect3DStateBlock9`
    StateBlock {
        4 capture() -> Status;
        5 apply() -> Status;
    }
}

foreign_interface! {
    /// `IDirect3DBaseTexture9`, with the slots that each of its three kinds has.
    BaseTexture {
        3 get_device(device: *mut Option<Device>) -> Status;
        10 get_type() -> u32;
        13 get_level_count() -> u32;
        17 get_level_desc(level: u32, desc: *mut LevelDesc) -> Status;
    }
}

/// `D3DSURFACE_DESC` and `D3DVOLUME_DESC`, which begin alike.
#[derive(Default)]
#[repr(C)]
pub struct LevelDesc {
    pub format: u32,
    pub kind: u32,
    pub usage: u32,
    pub pool: u32,
    pub rest: [u32; 4],
}

/// `D3DCAPS9`, as words.
pub type Caps = [u32; 76];
/// `D3DMATERIAL9`
pub type Material = [f32; 17];

/// `D3DLIGHT9`
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Light {
    pub kind: u32,
    pub numbers: [f32; 25],
}
