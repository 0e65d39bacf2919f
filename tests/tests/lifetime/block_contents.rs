//! Which states each type of block holds. The lists are Direct3D 9's names, not read from the state table.

use std::collections::BTreeSet;
use std::fmt::Debug;

use StateBlockType::{All, Pixel, Vertex};
use fx_parser::states::State;

use super::state_blocks::scaling;
use super::*;

const PIXEL_RENDER_STATES: &str = "
    ALPHATESTENABLE ALPHAREF ALPHABLENDENABLE SEPARATEALPHABLENDENABLE DITHERENABLE STENCILENABLE STENCILREF
    TWOSIDEDSTENCILMODE SCISSORTESTENABLE ANTIALIASEDLINEENABLE SRGBWRITEENABLE WRAP0 WRAP1 WRAP2 WRAP3 WRAP4
    WRAP5 WRAP6 WRAP7 WRAP8 WRAP9 WRAP10 WRAP11 WRAP12 WRAP13 WRAP14 WRAP15 ZWRITEENABLE LASTPIXEL FOGSTART
    DEPTHBIAS SLOPESCALEDEPTHBIAS FOGEND FOGDENSITY STENCILMASK STENCILWRITEMASK TEXTUREFACTOR BLENDFACTOR
    ZENABLE FILLMODE SHADEMODE ZFUNC ALPHAFUNC STENCILFUNC CCW_STENCILFUNC STENCILFAIL STENCILZFAIL STENCILPASS
    CCW_STENCILFAIL CCW_STENCILZFAIL CCW_STENCILPASS SRCBLEND SRCBLENDALPHA DESTBLEND DESTBLENDALPHA BLENDOP
    BLENDOPALPHA COLORWRITEENABLE COLORWRITEENABLE1 COLORWRITEENABLE2 COLORWRITEENABLE3";
const VERTEX_RENDER_STATES: &str = "
    FOGENABLE FOGCOLOR RANGEFOGENABLE SPECULARENABLE AMBIENT NORMALIZENORMALS CLIPPLANEENABLE POINTSPRITEENABLE
    POINTSCALEENABLE INDEXEDVERTEXBLENDENABLE ENABLEADAPTIVETESSELLATION CLIPPING LIGHTING COLORVERTEX
    LOCALVIEWER MULTISAMPLEANTIALIAS FOGSTART POINTSCALE_B POINTSCALE_C TWEENFACTOR ADAPTIVETESS_X
    ADAPTIVETESS_Y ADAPTIVETESS_W FOGEND FOGDENSITY POINTSIZE_MIN POINTSCALE_A MINTESSELLATIONLEVEL
    MAXTESSELLATIONLEVEL ADAPTIVETESS_Z MULTISAMPLEMASK SHADEMODE CULLMODE FOGTABLEMODE FOGVERTEXMODE
    DIFFUSEMATERIALSOURCE SPECULARMATERIALSOURCE AMBIENTMATERIALSOURCE EMISSIVEMATERIALSOURCE VERTEXBLEND
    PATCHEDGESTYLE POSITIONDEGREE NORMALDEGREE POINTSIZE POINTSIZE_MAX";
const PIXEL_SAMPLER_STATES: &str = "
    ADDRESSU ADDRESSV ADDRESSW MAGFILTER MINFILTER MIPFILTER MAXANISOTROPY BORDERCOLOR MIPMAPLODBIAS
    MAXMIPLEVEL SRGBTEXTURE ELEMENTINDEX";
/// Microsoft's list lacks CONSTANT. It is taken for a pixel state, like the other arguments of a stage.
const PIXEL_STAGE_STATES: &str = "
    COLOROP ALPHAOP COLORARG0 COLORARG1 COLORARG2 ALPHAARG0 ALPHAARG1 ALPHAARG2 RESULTARG TEXCOORDINDEX
    TEXTURETRANSFORMFLAGS BUMPENVMAT00 BUMPENVMAT01 BUMPENVMAT10 BUMPENVMAT11 BUMPENVLSCALE BUMPENVLOFFSET
    CONSTANT";

/// The pixel samplers, the displacement map's and the vertex samplers.
fn samplers() -> impl Iterator<Item = u32> + Clone {
    (0..16).chain(256..261)
}

/// The keys tried, and those of them that a block of all, a pixel block and a vertex block hold.
type Held<K> = (Vec<K>, [Vec<K>; 3]);

/// Sets each of `keys` to its first value, and for each type of block gives those that it brings back from
/// their second. A block must hold the same keys after a capture as at its creation.
fn held<K: Copy + PartialEq + Debug, T: PartialEq + Debug>(
    device: &Device,
    keys: impl IntoIterator<Item = K>,
    set: impl Fn(K, bool),
    read: impl Fn(K) -> T,
) -> Held<K> {
    let keys: Vec<K> = keys.into_iter().collect();
    let set_all = |second| {
        keys.iter().for_each(|&key| set(key, second));
        keys.iter().map(|&key| read(key)).collect::<Vec<_>>()
    };
    let restored = |block: &StateBlock, saved: Vec<T>, second| {
        let changed = set_all(second);
        block.apply().unwrap();
        let mut restored = Vec::new();
        for ((&key, saved), changed) in keys.iter().zip(saved).zip(changed) {
            assert_ne!(saved, changed, "{key:?} did not change");
            if read(key) == saved {
                restored.push(key);
            } else {
                assert_eq!(read(key), changed, "{key:?}");
            }
        }
        restored
    };
    let held = [All, Pixel, Vertex].map(|kind| {
        let saved = set_all(false);
        let block = device.create_state_block(kind).unwrap();
        let held = restored(&block, saved, true);
        let saved = set_all(true);
        block.capture().unwrap();
        assert_eq!(restored(&block, saved, false), held, "{kind:?}, captured again");
        held
    });
    (keys, held)
}

/// Checks that a block of all holds each of `keys`, and that of the others only `holder` holds any.
#[track_caller]
fn assert_held<K: Copy + PartialEq + Debug, T: PartialEq + Debug>(
    device: &Device,
    holder: StateBlockType,
    keys: impl IntoIterator<Item = K>,
    set: impl Fn(K, bool),
    read: impl Fn(K) -> T,
) {
    let (keys, held) = held(device, keys, set, read);
    let expected =
        [All, Pixel, Vertex].map(|kind| if kind == All || kind == holder { keys.clone() } else { vec![] });
    assert_eq!(held, expected);
}

/// Checks that the pixel and vertex blocks hold the states named, at each index, and a block of all every one.
#[track_caller]
fn assert_listed<S: Copy + PartialEq + Debug>(
    (keys, [all, pixel, vertex]): Held<(u32, S)>,
    state: impl Fn(S) -> State,
    lists: [&str; 2],
) {
    assert_eq!(all, keys);
    for (held, list) in [pixel, vertex].into_iter().zip(lists) {
        let found: BTreeSet<_> =
            held.iter().map(|&(index, it)| (index, state(it).name().to_uppercase())).collect();
        let listed =
            keys.iter().flat_map(|&(index, _)| list.split_whitespace().map(move |name| (index, name.into())));
        let listed: BTreeSet<_> = listed.collect();
        assert_eq!(found.symmetric_difference(&listed).next(), None);
    }
}

fn pairs<S: Copy>(indices: impl Iterator<Item = u32>, states: &[S]) -> impl Iterator<Item = (u32, S)> {
    indices.flat_map(move |index| states.iter().map(move |&state| (index, state)))
}

fn number(second: bool) -> u32 {
    1 + u32::from(second)
}

#[test]
fn each_render_state_is_in_the_blocks_that_list_it() {
    on_both_backends(|d| {
        let set = |(_, state), second| d.set_render_state(state, number(second));
        let found = held(&d, pairs(0..1, &RenderState::ALL), set, |(_, state)| d.render_state(state));
        assert_listed(found, State::Render, [PIXEL_RENDER_STATES, VERTEX_RENDER_STATES]);
    });
}

#[test]
fn each_state_of_each_sampler_is_in_the_blocks_that_list_it() {
    on_both_backends(|d| {
        let set = |(index, state), second| d.set_sampler_state(index, state, number(second)).unwrap();
        let read = |(index, state)| d.sampler_state(index, state).unwrap();
        let found = held(&d, pairs(samplers(), &SamplerState::ALL), set, read);
        assert_listed(found, State::Sampler, [PIXEL_SAMPLER_STATES, "DMAPOFFSET"]);
    });
}

#[test]
fn each_state_of_each_stage_is_in_the_blocks_that_list_it() {
    on_both_backends(|d| {
        let set = |(index, state), second| d.set_texture_stage_state(index, state, number(second)).unwrap();
        let read = |(index, state)| d.texture_stage_state(index, state).unwrap();
        let found = held(&d, pairs(0..8, &StageState::ALL), set, read);
        assert_listed(found, State::Stage, [PIXEL_STAGE_STATES, "TEXCOORDINDEX TEXTURETRANSFORMFLAGS"]);
    });
}

#[test]
fn a_shader_and_all_its_registers_are_in_the_block_of_their_stage() {
    on_both_backends(|d| {
        let mut effect = effect(&d);
        draw(&mut effect, BeginFlags::DONOTSAVESTATE);
        let (vertex, pixel) = (d.vertex_shader().unwrap(), d.pixel_shader().unwrap());
        assert_held(
            &d,
            Vertex,
            [()],
            |(), on| d.set_vertex_shader(on.then_some(&vertex)).unwrap(),
            |()| d.vertex_shader(),
        );
        assert_held(
            &d,
            Pixel,
            [()],
            |(), on| d.set_pixel_shader(on.then_some(&pixel)).unwrap(),
            |()| d.pixel_shader(),
        );

        for (holder, stage, floats) in [(Vertex, Stage::Vertex, 256), (Pixel, Stage::Pixel, 224)] {
            macro_rules! assert_registers_held {
                ($count:expr, $set:ident, $get:ident, $value:expr) => {
                    let read = |index| {
                        let mut register = [Default::default()];
                        d.$get(stage, index, &mut register).map(|()| register).unwrap()
                    };
                    assert_held(
                        &d,
                        holder,
                        0..$count,
                        |index, on| d.$set(stage, index, &[$value(on)]).unwrap(),
                        read,
                    );
                };
            }
            assert_registers_held!(floats, set_shader_constant_f, shader_constant_f, |on| [f32::from(on); 4]);
            assert_registers_held!(16, set_shader_constant_i, shader_constant_i, |on| [i32::from(on); 4]);
            assert_registers_held!(16, set_shader_constant_b, shader_constant_b, std::convert::identity);
        }
    });
}

#[test]
fn a_vertex_block_holds_the_declaration_lights_patches_and_frequencies() {
    on_both_backends(|d| {
        let set = |(), second| d.set_fvf(if second { Fvf::XYZRHW } else { Fvf::XYZ }).unwrap();
        assert_held(&d, Vertex, [()], set, |()| d.fvf());
        let lights = || (0..9).chain([1023]);
        let set = |index, second| {
            d.set_light(index, &Light { range: f32::from(second), ..Light::default() }).unwrap()
        };
        assert_held(&d, Vertex, lights(), set, |index| d.light(index).unwrap());
        for light in lights() {
            let read = |index| d.is_light_enabled(index).unwrap();
            assert_held(&d, Vertex, [light], |index, on| d.light_enable(index, on).unwrap(), read);
            d.light_enable(light, false).unwrap();
        }
        assert_held(&d, Vertex, [()], |(), on| d.set_n_patch_mode(number(on) as f32), |()| d.n_patch_mode());
        let set = |index, second| {
            let frequency =
                if index == 0 { StreamFrequency::Instances } else { StreamFrequency::PerInstance };
            d.set_stream_source_freq(index, frequency(number(second))).unwrap();
        };
        assert_held(&d, Vertex, 0..16, set, |index| d.stream_source(index).unwrap().frequency);
    });
}

#[test]
fn only_a_block_of_all_holds_bindings() {
    on_both_backends(|d| {
        let picture = texture(&d, Pool::Managed);
        let set = |index, on: bool| d.set_texture(index, on.then_some(&picture)).unwrap();
        assert_held(&d, All, samplers(), set, |index| d.texture(index).unwrap());
        let buffers = [(); 2].map(|()| d.create_vertex_buffer_from(&[0_u32; 4]).unwrap());
        let set = |index, on| {
            d.set_stream_source(index, Some(&buffers[usize::from(on)]), 0, 4 * number(on)).unwrap()
        };
        assert_held(&d, All, 0..16, set, |index| {
            d.stream_source(index).map(|it| (it.buffer, it.stride)).unwrap()
        });
        let indices = d.create_index_buffer_from(&[0_u16]).unwrap();
        assert_held(&d, All, [()], |(), on| d.set_indices(on.then_some(&indices)).unwrap(), |()| d.indices());
    });
}

#[test]
fn only_a_block_of_all_holds_transforms_planes_rectangles_and_the_material() {
    on_both_backends(|d| {
        let indexed = (0..=255).map(Transform::World).chain((0..8).map(Transform::Texture));
        let set = |which, on| d.set_transform(which, &scaling(f32::from(on))).unwrap();
        assert_held(&d, All, indexed.chain([Transform::View, Transform::Projection]), set, |it| {
            d.transform(it).unwrap()
        });
        let set = |index, on| d.set_clip_plane(index, [f32::from(on); 4]).unwrap();
        assert_held(&d, All, 0..CLIP_PLANES as u32, set, |index| d.clip_plane(index).unwrap());
        assert_held(&d, All, [()], |(), on| d.set_viewport(Viewport::new(number(on), 2)), |()| d.viewport());
        assert_held(
            &d,
            All,
            [()],
            |(), on| d.set_scissor_rect(Rect::new(0, 0, number(on), 2)),
            |()| d.scissor_rect(),
        );
        let set = |(), on| d.set_material(&Material { power: f32::from(on), ..Material::default() });
        assert_held(&d, All, [()], set, |()| d.material());
    });
}

#[test]
fn no_block_holds_the_targets() {
    on_both_backends(|d| {
        let [colors, depths] = [Format::A8R8G8B8, Format::D24S8]
            .map(|it| [(); 2].map(|()| d.create_target(8, 8, it, 1).unwrap()));
        let set = |is_depth, second| match (is_depth, usize::from(second)) {
            (true, which) => d.set_depth_stencil_surface(Some(&depths[which])).unwrap(),
            (false, which) => d.set_render_target(0, Some(&colors[which])).unwrap(),
        };
        let read = |is_depth| if is_depth { d.depth_stencil_surface() } else { d.render_target(0) }.unwrap();
        assert!(held(&d, [false, true], set, read).1.iter().all(Vec::is_empty));
    });
}
