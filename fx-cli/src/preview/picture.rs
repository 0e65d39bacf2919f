//! A copy of a surface that outlasts the effect and the device.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use fx_runtime::{Device, Filter, Format, Result, Surface};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

pub(super) struct Picture {
    size: [u32; 2],
    format: Format,
    texels: Vec<u8>,
    /// The texels as a screen takes them, if that differs.
    converted: Option<Vec<u8>>,
}

impl Picture {
    pub fn read(device: &Device, surface: &Surface) -> Result<Self> {
        let (width, height, format) = (surface.width(), surface.height(), surface.format());
        let copy = |format| {
            let copy = device.create_target(width, height, format, 1)?;
            device.stretch_rect(surface, None, &copy, None, Filter::None)?;
            copy.read()
        };
        let texels = if surface.texture().desc().samples > 1 { copy(format)? } else { surface.read()? };
        let converted = match format {
            Format::A8R8G8B8 | Format::X8R8G8B8 => None,
            _ => Some(Format::X8R8G8B8.encode(&format.decode(&texels, width, height)?)?),
        };
        Ok(Self { size: [width, height], format, texels, converted })
    }

    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Rows from the top, four bytes to a pixel.
    pub fn bgra(&self) -> &[u8] {
        self.converted.as_ref().unwrap_or(&self.texels)
    }

    /// The RGBA value that the surface holds, which in a float target may be outside 0 to 1.
    pub fn value(&self, [x, y]: [u32; 2]) -> Option<[f32; 4]> {
        let bytes = self.format.block_bytes();
        let start = (y as usize * self.size[0] as usize + x as usize) * bytes;
        let texel = self.texels.get(start..start + bytes).filter(|_| x < self.size[0])?;
        self.format.decode(texel, 1, 1).ok()?.pop()
    }

    /// Writes the first of `STEM-001.png`, `STEM-002.png` and so on that does not exist.
    pub fn save_numbered(&self, stem: &Path) -> io::Result<PathBuf> {
        let rgb: Vec<u8> = self.bgra().chunks_exact(4).flat_map(|it| [it[2], it[1], it[0]]).collect();
        let ([width, height], mut png) = (self.size, Vec::new());
        PngEncoder::new(&mut png)
            .write_image(&rgb, width, height, ExtendedColorType::Rgb8)
            .map_err(io::Error::other)?;
        let path = claim_numbered(stem)?;
        fx_runtime::write_file(&path, &png).inspect_err(|_| drop(fs::remove_file(&path)))?;
        Ok(path)
    }
}

/// Makes an empty file, so that no other program can take the name.
fn claim_numbered(stem: &Path) -> io::Result<PathBuf> {
    for number in 1..=u32::MAX {
        let mut name = stem.as_os_str().to_owned();
        name.push(format!("-{number:03}.png"));
        match File::create_new(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            claimed => return claimed.map(|_| name.into()),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

#[cfg(test)]
mod tests {
    use fx_runtime::{Clear, PresentParameters};

    use super::*;

    #[test]
    fn a_screenshot_is_opaque_and_takes_a_free_name() {
        let device = fx_gl::headless_device(PresentParameters::new(3, 2)).unwrap();
        device.clear(Clear::all(0x0011_2233, 1.0, 0)).unwrap();
        let picture = Picture::read(&device, &device.back_buffer().unwrap()).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let taken = folder.path().join("a.b-001.png");
        fs::write(&taken, "mine").unwrap();
        let saved = picture.save_numbered(&folder.path().join("a.b")).unwrap();
        assert_eq!(saved, folder.path().join("a.b-002.png"));
        assert_eq!(fs::read(taken).unwrap(), b"mine");
        assert_eq!(image::open(saved).unwrap().to_rgba8().get_pixel(2, 1).0, [0x11, 0x22, 0x33, 0xFF]);
    }

    #[test]
    fn a_float_target_is_shown_clamped_and_read_as_it_is() {
        let (format, value) = (Format::A16B16G16R16F, [4.0, 1.0, -2.0, 0.5]);
        let device = fx_gl::headless_device(PresentParameters::new(1, 1)).unwrap();
        let surface = device.create_offscreen_surface(2, 1, format, fx_runtime::Pool::SystemMemory).unwrap();
        surface.texture().write(0, &format.encode(&[[0.0; 4], value]).unwrap()).unwrap();
        let picture = Picture::read(&device, &surface).unwrap();
        assert_eq!(picture.bgra()[4..7], [0, 255, 255]);
        assert_eq!([[1, 0], [2, 0], [0, 1]].map(|at| picture.value(at)), [Some(value), None, None]);
    }
}
