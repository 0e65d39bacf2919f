//! Each sample draws what it says, with no warning.

use std::process::Command;

use tempfile::TempDir;

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../samples/effects");

struct Picture(image::RgbImage);

impl Picture {
    fn of(sample: &str, options: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_fxnine"));
        command.current_dir(&folder).args(["render", "--size", "200", "-o", "out.png"]).args(options);
        let output = command.arg(format!("{SAMPLES}/{sample}.fx")).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        Self(image::open(folder.path().join("out.png")).unwrap().into_rgb8())
    }

    #[track_caller]
    fn has(&self, percent: usize, what: &str, is_it: fn([i32; 3]) -> bool) -> &Self {
        let count = self.0.pixels().filter(|pixel| is_it(pixel.0.map(i32::from))).count();
        assert!(count * 100 >= percent * self.0.pixels().len(), "only {count} pixels are {what}");
        self
    }
}

#[test]
fn scales_are_green_and_lit_through_their_map() {
    let picture = Picture::of("scales", &[]);
    picture.has(10, "green", |[r, g, _]| g > r + 60);
    assert!(picture.0 != Picture::of("scales", &["--set", "Relief=0"]).0);
}

#[test]
fn lacquer_is_red_and_gold() {
    Picture::of("lacquer", &[]).has(15, "red", |[r, g, _]| r > g + 50).has(2, "gold", |[_, g, b]| g > b + 40);
}

#[test]
fn toon_has_flat_paint_and_an_outline() {
    Picture::of("toon", &[])
        .has(5, "paint", |[r, g, b]| r == 255 && (178..=179).contains(&g) && b == 51)
        .has(1, "ink", |[r, _, b]| r < 10 && b < 20);
}

#[test]
fn bloom_adds_light_between_the_cracks() {
    let red = |picture: Picture| picture.0.pixels().map(|pixel| u32::from(pixel[0])).sum::<u32>();
    let picture = Picture::of("bloom", &[]);
    picture.has(2, "fire", |[r, _, b]| r > 230 && b < 150);
    assert!(red(picture) > red(Picture::of("bloom", &["--set", "Glow=0"])) * 11 / 10);
}

#[test]
fn porcelain_is_white_and_cobalt() {
    Picture::of("porcelain", &[])
        .has(10, "white", |[r, ..]| r > 170)
        .has(5, "cobalt", |[r, _, b]| b > r + 60);
}

#[test]
fn the_bubble_is_iridescent() {
    Picture::of("bubble", &[]).has(2, "green", |[r, g, b]| g > r.max(b) + 20).has(
        2,
        "purple",
        |[r, g, b]| r.min(b) > g + 20,
    );
}

#[test]
fn the_planet_has_sea_and_land_and_turns() {
    let picture = Picture::of("planet", &[]);
    picture.has(8, "sea", |[r, _, b]| b > r + 50).has(1, "land", |[_, g, b]| g > b + 15);
    assert!(picture.0 != Picture::of("planet", &["--time", "7"]).0);
}
