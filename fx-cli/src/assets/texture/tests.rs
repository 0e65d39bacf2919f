use std::fs;

use fx_runtime::{CompileOptions, CubeFace, Device, Format, ResourceUsage};
use tempfile::TempDir;

use super::*;

struct Bench {
    folder: TempDir,
    device: Device,
    textures: Textures,
    overrides: Vec<(String, PathBuf)>,
}

impl Bench {
    fn new() -> Self {
        let (folder, device) = (TempDir::new().unwrap(), Device::null(1, 1).unwrap());
        fs::create_dir_all(folder.path().join("sdk/fx/lib")).unwrap();
        Self { folder, textures: Textures::new(&device), device, overrides: Vec::new() }
    }

    fn picture(&self, name: &str, grey: u8) -> PathBuf {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        image::GrayImage::from_pixel(8, 4, [grey].into()).save(&path).unwrap();
        path
    }

    fn bind(&self, source: &str) -> Result<(Effect, TextureBindings), Error> {
        let mut effect = Effect::from_memory(&self.device, source, &CompileOptions::default())?;
        let root = self.folder.path();
        let search = Search::new(&root.join("sdk/fx/lib/a.fx"), &[root.join("include")], None);
        let request =
            TextureRequest { search: &search, overrides: &self.overrides, subsets: &[], skip: &|_| false };
        let bindings = self.textures.bind(&mut effect, &request)?;
        Ok((effect, bindings))
    }

    fn texture(&self, source: &str) -> (Texture, TextureBindings) {
        let (effect, bindings) = self.bind(source).unwrap();
        (effect.texture("T").unwrap().unwrap(), bindings)
    }
}

/// An effect that declares a texture and reads it with `function`.
fn reading(declaration: &str, function: &str) -> String {
    let name = declaration.split(' ').next().unwrap();
    let coordinates = if function == "tex2D" { "uv.xy" } else { "uv" };
    format!(
        "texture {declaration}; sampler S = sampler_state {{ Texture = <{name}>; }};
         float4 Read(float3 uv : TEXCOORD) : COLOR {{ return {function}(S, {coordinates}); }}
         technique {{ pass {{ PixelShader = compile ps_2_0 Read(); }} }}"
    )
}

fn naming(file: &str) -> String {
    reading(&format!("T < string ResourceName = \"{file}\"; >"), "tex2D")
}

#[test]
fn files_are_found_as_on_windows_and_in_the_usual_places() {
    let bench = Bench::new();
    for (grey, (written, on_disk)) in (1..).zip([
        (r"..\\MAPS\\One.PNG", "sdk/fx/maps/one.png"),
        ("two.png", "include/Two.png"),
        (r"C:\\art\\three.png", "sdk/fx/lib/three.png"),
        ("four.dds", "sdk/Media/Textures/four.png"),
    ]) {
        bench.picture(on_disk, grey);
        let (texture, bindings) = bench.texture(&naming(written));
        assert_eq!((texture.read(0).unwrap()[0], bindings.warnings()), (grey, &[][..]), "{written}");
        assert_eq!(texture.desc().levels, 4);
        assert!(texture.desc().usage.contains(ResourceUsage::AUTO_MIPMAP));
    }
}

#[test]
fn a_missing_or_broken_file_gives_one_warning() {
    let bench = Bench::new();
    let (_, bindings) = bench.texture(&naming("wall_normal.dds"));
    assert_eq!(
        bindings.warnings(),
        ["texture `T`: cannot find `wall_normal.dds`; using a generated normal map"]
    );
    fs::write(&bindings.files()[0], "DDS nonsense").unwrap();
    let (_, bindings) = bench.texture(&naming("wall_normal.dds"));
    assert!(
        matches!(bindings.warnings(), [only] if only.contains("cannot read")),
        "{:?}",
        bindings.warnings()
    );
}

#[test]
fn roles_follow_from_words_and_from_how_a_texture_is_read() {
    let bench = Bench::new();
    for (declaration, function, role) in [
        ("SpecialSkin", "tex2D", Role::Colour),
        ("g_txSpecMap", "tex2D", Role::Gloss),
        ("T : NORMAL", "tex2D", Role::Normal),
        ("BumpHeight", "tex2D", Role::Height),
        ("T < string UIName = \"Color Curve\"; >", "tex2D", Role::Curve),
        ("T < string ResourceName = \"hall.HDR\"; >", "tex2D", Role::Radiance),
        ("FringeMap < string ResourceName = \"gradient.png\"; >", "tex2D", Role::Fringe),
        ("ToonRamp", "tex2D", Role::Ramp),
        ("TitleCard", "tex2D", Role::Overlay),
        ("ScreenBorderMap", "tex2D", Role::Vignette),
        ("HalftoneGrain", "tex3D", Role::Halftone),
        ("LightMap", "tex2D", Role::Shadow),
        ("ShroudTexture", "tex2D", Role::Shadow),
        ("T < string SasBindAddress = \"Terrain.Cloud.Texture\"; >", "tex2D", Role::Shadow),
        ("CloudLayer", "tex2D", Role::Colour),
        ("T", "texCUBE", Role::Environment),
        ("Normalizer", "texCUBE", Role::Normalisation),
        ("T", "tex3D", Role::Noise),
    ] {
        let (_, bindings) = bench.bind(&reading(declaration, function)).unwrap();
        assert_eq!(bindings.origins().next().unwrap().1, &Origin::StandIn(role), "{declaration}");
    }
}

#[test]
fn the_normal_map_leans_away_from_its_height() {
    let texture = Bench::new().textures.stand_in(Role::Normal, TextureKind::Flat).unwrap();
    let texels = texture.surface(0).unwrap().read_rgba().unwrap();
    for (channel, step) in [(0, 1), (1, texture.desc().width as usize)] {
        let rise = |index: usize| texels[index + step][3] - texels[index - step][3];
        let steep: Vec<_> = (step..64 * 512).filter(|&index| rise(index).abs() > 0.05).collect();
        assert!(steep.len() > 1000);
        assert!(steep.iter().all(|&index| rise(index) * (texels[index][channel] - 0.5) < 0.0));
    }
}

#[test]
fn a_function_fills_a_texture_of_the_annotated_size_and_format() {
    let source = |size| {
        let texture =
            format!("T < string function = \"F\"; int2 Dimensions = {size}; string Format = \"R32F\"; >");
        format!("float4 F(float2 at : POSITION) : COLOR {{ return at.x; }} {}", reading(&texture, "tex2D"))
    };
    let bench = Bench::new();
    let (texture, _) = bench.texture(&source("{2, 1}"));
    assert_eq!(texture.desc().format, Format::R32F);
    assert_eq!(texture.read(0).unwrap(), [0.25_f32, 0.75].map(f32::to_le_bytes).concat());
    assert_eq!(bench.texture(&source("{2, 1}")).0, texture);
    assert!(bench.texture(&source("{9000, 9000}")).1.warnings()[0].contains("over the limit"));
}

#[test]
fn a_picture_is_made_once() {
    let bench = Bench::new();
    bench.picture("sdk/fx/lib/a.png", 1);
    let (first, _) = bench.texture(&naming("a.png"));
    assert_eq!(bench.texture(&naming("a.png")).0, first);
}

#[test]
fn a_chosen_file_wins_and_must_be_right() {
    let mut bench = Bench::new();
    bench.overrides = vec![("t".into(), bench.picture("mine.png", 9))];
    assert_eq!(bench.texture(&naming("other.png")).0.read(0).unwrap()[0], 9);
    assert_eq!(bench.texture(&reading("T", "texCUBE")).0.read((CubeFace::NegativeZ, 0)).unwrap()[0], 9);
    assert!(matches!(bench.bind(&reading("T", "tex3D")), Err(Error::Picture { .. })));
    assert!(matches!(bench.bind(&reading("U", "tex2D")), Err(Error::UnknownTexture { .. })));
}

#[test]
fn a_sampler_that_names_no_texture_gets_one_on_the_device() {
    let bench = Bench::new();
    let source = "sampler Sky : register(s1);
        float4 Read(float3 uv : TEXCOORD) : COLOR { return texCUBE(Sky, uv); }
        technique { pass { PixelShader = compile ps_2_0 Read(); } }";
    let (mut effect, bindings) = bench.bind(source).unwrap();
    bindings.apply(&mut effect, None).unwrap();
    assert_eq!(bench.device.texture(1).unwrap().unwrap().desc().kind, TextureKind::Cube);
    assert_eq!(bindings.warnings().len(), 1);
}
