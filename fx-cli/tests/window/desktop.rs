//! An X server of the test's own, and the programs that run on it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use image::{Rgb, RgbImage};

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(120);
const GLANCE: Duration = Duration::from_millis(50);

/// A process that ends with the test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        // A request to end, unlike a kill, lets an X server remove its socket.
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
            let _ = self.0.wait();
        }
    }
}

pub struct Desktop {
    display: String,
    folder: PathBuf,
    _server: Running,
}

impl Desktop {
    /// The server keeps its screen in a file in `folder`.
    pub fn start(folder: &Path) -> Self {
        let server = Command::new("Xvfb")
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1280x800x24",
                "-nolisten",
                "tcp",
                "-noreset",
                "-nocursor",
            ])
            .arg("-fbdir")
            .arg(folder)
            .stdout(Stdio::piped())
            .stderr(File::create(folder.join("server.log")).unwrap())
            .spawn();
        let mut server = Running(server.expect("Xvfb is needed; `scripts/setup --test` installs it"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb: {}", fs::read_to_string(folder.join("server.log")).unwrap());
        Self { display: format!(":{}", number.trim()), folder: folder.to_owned(), _server: server }
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1");
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    /// What xdotool prints, if it succeeds.
    pub fn xdotool(&self, arguments: &str) -> Option<String> {
        let output = self.command("xdotool").args(arguments.split(' ')).output();
        let output = output.expect("xdotool is needed; `scripts/setup --test` installs it");
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    /// Reads the screen's file, which is an X window dump.
    pub fn screenshot(&self) -> RgbImage {
        let dump = fs::read(self.folder.join("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(dump[4 * index..][..4].try_into().unwrap());
        let [header, width, height, byte_order, row_bytes, colours] = [0, 4, 5, 7, 12, 19].map(field);
        RgbImage::from_fn(width, height, |x, y| {
            let at = (header + 12 * colours + y * row_bytes + 4 * x) as usize;
            Rgb(match byte_order {
                0 => [dump[at + 2], dump[at + 1], dump[at]],
                _ => [dump[at + 1], dump[at + 2], dump[at + 3]],
            })
        })
    }
}

/// Tries until there is an answer, or patience runs out.
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match attempt() {
            None if start.elapsed() < PATIENCE => std::thread::sleep(GLANCE),
            answer => return answer,
        }
    }
}
