//! The state in which a device starts, and to which a reset brings it back. The numbers are Direct3D's.

use fx_runtime::{Device, Matrix, RenderState, SamplerState, Stage, StageState, Transform};

use crate::{COUNTING, assert_invalid};

const IDENTITY: Matrix = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]];
const ONE: u32 = 1_f32.to_bits();

/// A new device, and one that was changed and then reset.
fn devices() -> [Device; 2] {
    let [new, used] = [(); 2].map(|()| Device::null(8, 8).unwrap());
    RenderState::ALL.into_iter().for_each(|state| used.set_render_state(state, 7_u32));
    SamplerState::ALL.into_iter().for_each(|state| used.set_sampler_state(15, state, 7_u32).unwrap());
    StageState::ALL.into_iter().for_each(|state| used.set_texture_stage_state(0, state, 7_u32).unwrap());
    used.set_transform(Transform::View, &COUNTING).unwrap();
    used.light_enable(0, true).unwrap();
    crate::scribble(&used);
    used.reset(&mut used.present_parameters()).unwrap();
    [new, used]
}

#[test]
fn render_states() {
    use RenderState::*;
    for device in devices() {
        for state in RenderState::ALL {
            let expected = match state {
                ZEnable | ZWriteEnable | LastPixel | Clipping | Lighting | ColorVertex | LocalViewer => 1,
                MultiSampleAntialias => 1,
                FogEnd | FogDensity | PointSize | PointSizeMin | PointScaleA | AdaptiveTessZ => ONE,
                MinTessellationLevel | MaxTessellationLevel => ONE,
                PointSizeMax => device.capabilities().max_point_size.to_bits(),
                StencilMask | StencilWriteMask | TextureFactor | BlendFactor | MultiSampleMask => u32::MAX,
                ColorWriteEnable | ColorWriteEnable1 | ColorWriteEnable2 | ColorWriteEnable3 => 0xF,
                StencilFail | StencilZFail | StencilPass | CcwStencilFail | CcwStencilZFail
                | CcwStencilPass => 1,
                DestBlend
                | DestBlendAlpha
                | BlendOp
                | BlendOpAlpha
                | DiffuseMaterialSource
                | NormalDegree => 1,
                SrcBlend | SrcBlendAlpha | ShadeMode | SpecularMaterialSource => 2,
                FillMode | CullMode | PositionDegree => 3,
                ZFunc => 4,
                AlphaFunc | StencilFunc | CcwStencilFunc => 8,
                _ => 0,
            };
            assert_eq!(device.render_state(state), expected, "{state:?}");
        }
    }
}

#[test]
fn depth_is_tested_only_if_there_is_a_depth_buffer() {
    let device = Device::null(8, 8).unwrap();
    let mut parameters = device.present_parameters();
    parameters.depth_stencil = None;
    device.reset(&mut parameters).unwrap();
    assert_eq!(device.render_state(RenderState::ZEnable), 0);
}

#[test]
fn sampler_states() {
    use SamplerState::*;
    for device in devices() {
        for (sampler, state) in (0..16).chain(257..261).flat_map(|at| SamplerState::ALL.map(|it| (at, it))) {
            let is_one =
                matches!(state, AddressU | AddressV | AddressW | MagFilter | MinFilter | MaxAnisotropy);
            assert_eq!(
                device.sampler_state(sampler, state).unwrap(),
                u32::from(is_one),
                "{state:?}[{sampler}]"
            );
        }
    }
}

#[test]
fn texture_stage_states() {
    use StageState::*;
    for device in devices() {
        for (stage, state) in (0..8).flat_map(|at| StageState::ALL.map(|it| (at, it))) {
            let expected = match (state, stage) {
                (ColorOp, 0) => 4,
                (AlphaOp, 0) | (ColorArg1 | AlphaArg1, _) => 2,
                (ColorOp | AlphaOp | ColorArg0 | ColorArg2 | AlphaArg0 | AlphaArg2 | ResultArg, _) => 1,
                (TexCoordIndex, _) => stage,
                _ => 0,
            };
            assert_eq!(device.texture_stage_state(stage, state).unwrap(), expected, "{state:?}[{stage}]");
        }
    }
}

#[test]
fn transforms_are_the_identity_and_nothing_is_bound() {
    for device in devices() {
        for transform in [Transform::View, Transform::Projection, Transform::World(0), Transform::Texture(7)]
        {
            assert_eq!(device.transform(transform).unwrap(), IDENTITY);
        }
        for stage in [Stage::Vertex, Stage::Pixel] {
            assert_eq!(crate::registers(&device, stage, 0), [[0.0; 4]; 224]);
        }
        assert_eq!((device.vertex_shader(), device.pixel_shader(), device.indices()), (None, None, None));
        assert_eq!((device.vertex_declaration(), device.texture(0).unwrap()), (None, None));
        assert_eq!(device.stream_source(0).unwrap().buffer, None);
        assert_invalid(device.light(0));
        assert_invalid(device.is_light_enabled(0));
    }
}
