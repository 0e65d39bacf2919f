//! Depth textures.

use fx_runtime::Rect;

use super::*;

on_both_apis!(a_depth_texture_compares_and_filters_the_outcomes, the_raw_formats_give_their_depth);

/// Binds a texture whose left half is drawn at depth 0.4 and whose right half is cleared to 0.8.
fn bind_shadow_map(rig: &Rig, format: Format) {
    let map = rig.create_texture(TextureDesc::flat(SIDE, SIDE, format).as_target()).unwrap();
    rig.set_depth_stencil_surface(Some(&map.surface(0).unwrap())).unwrap();
    rig.target(0, Format::Null);
    let depth = |depth| Clear { depth: Some(depth), ..Clear::default() };
    rig.clear(depth(1.0)).unwrap();
    rig.apply("float4 ps() : COLOR { return 1; }", "ZEnable = true;");
    rig.cover(0.4);
    rig.clear_rects(depth(0.8), &[Rect::new(2, 0, 2, 4)]).unwrap();
    rig.set_depth_stencil_surface(None).unwrap();
    rig.set_render_target(0, Some(&rig.back_buffer().unwrap())).unwrap();
    rig.set_texture(0, Some(&map)).unwrap();
}

fn a_depth_texture_compares_and_filters_the_outcomes(rig: &Rig) {
    for format in [Format::D16, Format::D24X8, Format::D24S8] {
        bind_shadow_map(rig, format);
        for (read, filter, lit) in [
            ("tex2Dproj(s, float4(0.25, 1, 0.7, 2))", "POINT", 1.0),
            ("tex2Dproj(s, float4(0.25, 1, 0.9, 2))", "POINT", 0.0),
            ("tex2Dproj(s, float4(0.4375, 0.5, 0.6, 1))", "LINEAR", 0.25),
            ("tex2D(s, float3(uv, uv.x + 0.2))", "POINT", 1.0),
            ("tex2D(s, float3(uv, uv.x + 0.4))", "POINT", 0.0),
            ("tex2Dlod(s, float4(uv, 0.3, 0))", "POINT", 1.0),
            ("tex2Dlod(s, float4(uv, 0.5, 0))", "POINT", 0.0),
            ("tex2Dlod(s, float4(0.1, 0.1, 0.5, 0))", "POINT", 0.0),
        ] {
            rig.shade(read, &format!("MagFilter[0] = {filter}; MinFilter[0] = {filter};"));
            assert_near(&rig.back_buffer().unwrap().read_rgba().unwrap()[..1], &[[lit; 4]], (format, read));
        }
    }
    // The same shader reads a colour texture plainly.
    rig.bind(TextureDesc::flat(1, 1, Format::A8R8G8B8), &[51; 4]);
    rig.cover(0.5);
    rig.expect([0.2; 4]);
}

fn the_raw_formats_give_their_depth(rig: &Rig) {
    for format in [Format::Intz, Format::Df16, Format::Df24] {
        bind_shadow_map(rig, format);
        rig.shade("float4(tex2D(s, uv).r, tex2D(s, 1 - uv).r, 0, 0)", "");
        rig.expect([0.4, 0.8, 0.0, 0.0]);
    }
}
