//! `fxnine preview` in a real window, judged by what is on the screen.
//!
//! The screenshot of each step is left in `target/tmp/window`.

#![cfg(all(feature = "preview", target_os = "linux"))]

mod desktop;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use desktop::{Desktop, Running, eventually};
use image::{Rgb, RgbImage};
use tempfile::TempDir;

const FXNINE: &str = env!("CARGO_BIN_EXE_fxnine");
const EFFECT: &str = include_str!("live.fx");
/// The window less its panel and its bar.
const FIRST_VIEW: [u32; 2] = [840, 702];
const MARGINS: [u32; 2] = [360, 58];
/// Notices come and go in this many rows at the foot of the picture.
const NOTICE_ROWS: u32 = 60;
const ERROR_FILL: Rgb<u8> = Rgb([0x4A, 0x15, 0x1B]);
const SLIDER_FILL: Rgb<u8> = Rgb([0x2F, 0x6F, 0xB5]);

struct Preview {
    program: Running,
    desktop: Desktop,
    folder: TempDir,
    window: String,
    view: [u32; 2],
}

fn write_paint(folder: &Path, blue: u8) {
    RgbImage::from_pixel(2, 2, Rgb([0, 0, blue])).save(folder.join("paint.png")).unwrap();
}

impl Preview {
    fn open(effect: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("live.fx"), effect).unwrap();
        fs::write(folder.path().join("red.fxh"), "#define RED 0.2").unwrap();
        write_paint(folder.path(), 10);
        let desktop = Desktop::start(folder.path());
        let log = File::create(folder.path().join("log")).unwrap();
        let mut command = desktop.command(FXNINE);
        command.args(["preview", "live.fx", "--paused", "--shape", "sphere"]).current_dir(&folder);
        let program = Running(command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap());
        let mut preview = Self { program, desktop, folder, window: String::new(), view: FIRST_VIEW };
        preview.window = preview.wait("a window", |it| it.desktop.xdotool("search --name live.fx"));
        preview.input(&format!("windowfocus --sync {}", preview.window));
        preview
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn input(&self, arguments: &str) {
        self.desktop.xdotool(arguments).expect(arguments);
    }

    fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    fn wait<T>(&mut self, what: &str, mut attempt: impl FnMut(&Self) -> Option<T>) -> T {
        let answer = eventually(|| match self.program.0.try_wait().unwrap() {
            Some(status) => panic!("the previewer ended ({status}) before {what}:\n{}", self.log()),
            None => attempt(self),
        });
        answer.unwrap_or_else(|| panic!("waited in vain for {what}:\n{}", self.log()))
    }

    fn expect_log(&mut self, text: &str, times: usize) {
        self.wait(text, |it| (it.log().matches(text).count() >= times).then_some(()));
    }

    fn expect_screen(&mut self, step: &str, is_right: impl Fn(&RgbImage) -> bool) -> RgbImage {
        let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join("window");
        fs::create_dir_all(&kept).unwrap();
        let mut screen = RgbImage::default();
        let seen = eventually(|| {
            screen = self.desktop.screenshot();
            (is_right(&screen) || self.program.0.try_wait().unwrap().is_some()).then_some(())
        });
        screen.save(kept.join(format!("{step}.png"))).unwrap();
        assert!(seen.is_some() && is_right(&screen), "see {step}.png in {}:\n{}", kept.display(), self.log());
        screen
    }

    /// Waits for the window to show just what `render` draws, whose middle must be `colour`.
    fn expect_picture(&mut self, step: &str, options: &[&str], colour: [u8; 3]) -> RgbImage {
        let [width, height] = self.view;
        let mut render = Command::new(FXNINE);
        render.args(["render", "live.fx", "--shape", "sphere", "-o", "render.png", "--size"]);
        assert!(
            render
                .arg(format!("{width}x{height}"))
                .args(options)
                .current_dir(&self.folder)
                .status()
                .unwrap()
                .success()
        );
        let picture = image::open(self.path("render.png")).unwrap().to_rgb8();
        assert_eq!(picture[(width / 2, height / 2)].0, colour, "{step}");
        self.expect_screen(step, |screen| shows(screen, &picture, 0));
        picture
    }

    fn expect_error_over(&mut self, step: &str, picture: &RgbImage) {
        self.expect_screen(step, |screen| {
            shows_error(screen) && shows(screen, picture, picture.height() / 2)
        });
    }
}

fn shows(screen: &RgbImage, picture: &RgbImage, from_row: u32) -> bool {
    let bytes = 3 * picture.width() as usize;
    let rows = screen.chunks(3 * screen.width() as usize).zip(picture.chunks(bytes));
    let mut rows = rows.take((picture.height() - NOTICE_ROWS) as usize).skip(from_row as usize);
    rows.all(|(shown, wanted)| shown[..bytes] == *wanted)
}

fn shows_error(screen: &RgbImage) -> bool {
    screen[(100, 16)] == ERROR_FILL
}

/// The left end of the lowest slider.
fn find_slider(screen: &RgbImage) -> Option<(u32, u32)> {
    let rows = (0..FIRST_VIEW[1]).rev();
    let mut panel = rows.flat_map(|y| (FIRST_VIEW[0]..screen.width()).map(move |x| (x, y)));
    panel.find(|&at| screen[at] == SLIDER_FILL)
}

#[test]
fn the_window_follows_edits_errors_resizes_and_a_lost_device() {
    let mut preview = Preview::open(EFFECT);
    preview.expect_picture("01-opened", &[], [51, 153, 10]);

    let edited = EFFECT.replace("0.6 * Green", "0.2 + 0.6 * Green");
    preview.write("live.fx", &edited);
    preview.expect_picture("02-edited", &[], [51, 204, 10]);

    let (x, y) = preview.wait("a slider", |it| find_slider(&it.desktop.screenshot()));
    preview.input(&format!("mousemove {} {} click 1", x + 4, y - 2));
    let tweaked = ["--set", "Green=0"];
    let good = preview.expect_picture("03-tweaked", &tweaked, [51, 51, 10]);

    preview.write("live.fx", &edited.replace("RED,", "REDD,"));
    preview.expect_error_over("04-broken", &good);
    preview.expect_log("live.fx:17:", 1);

    preview.write("live.fx.new", &edited.replace("RED,", "2 * RED,"));
    fs::rename(preview.path("live.fx.new"), preview.path("live.fx")).unwrap();
    preview.expect_picture("05-mended-by-rename", &tweaked, [102, 51, 10]);

    preview.write("red.fxh", "#define RED 0.4");
    preview.expect_picture("06-include-edited", &tweaked, [204, 51, 10]);
    write_paint(preview.folder.path(), 200);
    let good = preview.expect_picture("07-texture-edited", &tweaked, [204, 51, 200]);

    fs::remove_file(preview.path("live.fx")).unwrap();
    preview.expect_error_over("08-missing", &good);
    preview.write("live.fx", &edited);
    preview.expect_picture("09-back", &tweaked, [102, 51, 200]);

    preview.view = [540, 442];
    let [width, height] = [0, 1].map(|axis| preview.view[axis] + MARGINS[axis]);
    preview.input(&format!("windowsize {} {width} {height}", preview.window));
    preview.expect_log("Reset the device at 540x442", 1);
    preview.expect_picture("10-resized", &tweaked, [102, 51, 200]);

    preview.input("mousemove 270 220 key l");
    preview.expect_log("Lost the device\nReset the device at 540x442", 1);
    let good = preview.expect_picture("11-lost-and-reset", &tweaked, [102, 51, 200]);

    preview.write("live-001.png", "not to be replaced");
    preview.input("key s");
    preview.expect_log("Saved live-002.png", 1);
    assert!(image::open(preview.path("live-002.png")).unwrap().to_rgb8() == good);

    preview.input("click --repeat 3 5");
    preview.expect_screen("12-zoomed", |it| !shows(it, &good, 0) && it[(270, 220)] == good[(270, 220)]);

    preview.input("key q");
    let status = eventually(|| preview.program.0.try_wait().unwrap());
    assert!(status.is_some_and(|status| status.success()), "{}", preview.log());
}

#[test]
fn an_effect_that_is_broken_at_the_start_is_mended_through_its_includes() {
    let mut preview = Preview::open(&EFFECT.replace("red.fxh", "parts/red.fxh"));
    preview.expect_screen("20-include-missing", shows_error);

    fs::create_dir(preview.path("parts")).unwrap();
    preview.write("parts/red.fxh", "#define GREEN 1");
    preview.expect_log("live.fx:17:", 1);
    preview.expect_screen("21-include-lacking", shows_error);

    preview.write("parts/red.fxh", "#define RED 1");
    preview.expect_picture("22-include-mended", &[], [255, 153, 10]);
}

#[test]
fn with_no_display_the_error_points_to_render() {
    let mut command = Command::new(FXNINE);
    command.args(["preview", "tests/window/live.fx"]);
    let output = command
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .env_remove("WAYLAND_SOCKET")
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1));
    assert!(message.contains("no display") && message.contains("fxnine render"), "{message}");
}
