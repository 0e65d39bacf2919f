//! What a reset takes from the driver: the window's size, and its failures.

use std::sync::Arc;

use fx_parser::ir::Shader;
use fx_runtime::backend::*;

use super::*;

/// A backend in a window, whose next texture can be made to fail.
struct Rigged {
    inner: Box<dyn Backend>,
    failure: Option<Error>,
    textures: usize,
}

macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $name(&mut self, $($argument: $type),*) $(-> $result)? {
            self.inner.$name($($argument),*)
        }
    )*};
}

impl Backend for Rigged {
    fn capabilities(&self) -> Capabilities {
        self.inner.capabilities()
    }

    fn supports_format(&self, format: Format, usage: ResourceUsage) -> bool {
        self.inner.supports_format(format, usage)
    }

    fn window_size(&self) -> Option<(u32, u32)> {
        Some((40, 30))
    }

    fn create_texture(&mut self, id: TextureId, desc: &TextureDesc) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        self.inner.create_texture(id, desc).inspect(|()| self.textures += 1)
    }

    fn destroy_texture(&mut self, id: TextureId) {
        self.textures -= 1;
        self.inner.destroy_texture(id);
    }

    forward! {
        write_texture(id: TextureId, part: Subresource, region: Region, data: &[u8]) -> Result<()>;
        read_texture(id: TextureId, part: Subresource, data: &mut [u8]) -> Result<()>;
        generate_mipmaps(id: TextureId) -> Result<()>;
        create_buffer(id: BufferId, desc: &BufferDesc, contents: &[u8]) -> Result<()>;
        destroy_buffer(id: BufferId);
        write_buffer(id: BufferId, offset: u32, data: &[u8], mode: WriteMode) -> Result<()>;
        create_shader(id: ShaderId, shader: &Arc<Shader>) -> Result<()>;
        destroy_shader(id: ShaderId);
        clear(state: &DeviceState, values: Clear, rects: &[Rect]) -> Result<()>;
        draw(state: &DeviceState, dirty: &Dirty, call: &DrawCall, warnings: &mut Warnings) -> Result<()>;
        link(state: &DeviceState, warnings: &mut Warnings) -> Result<()>;
        blit(from: (&Surface, Rect), to: (&Surface, Rect), filter: Filter) -> Result<()>;
        present(back_buffer: &Surface) -> Result<()>;
        reset() -> Result<()>;
    }
}

fn on_both_rigged(test: impl Fn(Device)) {
    let backends: [Box<dyn Backend>; 2] =
        [Box::new(NullBackend::new()), Box::new(GlBackend::headless().unwrap())];
    for inner in backends {
        test(
            Device::new(Rigged { inner, failure: None, textures: 0 }, PresentParameters::new(8, 8)).unwrap(),
        );
    }
}

#[test]
fn a_windowed_size_of_zero_is_the_windows() {
    on_both_rigged(|device| {
        let mut parameters = PresentParameters::new(0, 0);
        device.reset(&mut parameters).unwrap();
        assert_eq!((parameters, device.viewport()), (PresentParameters::new(40, 30), Viewport::new(40, 30)));
    });
}

#[test]
fn a_reset_gives_each_documented_error_and_can_be_retried() {
    on_both_rigged(|device| {
        for error in [Error::OutOfVideoMemory, Error::Driver("it hung".into())] {
            let expected = error.hresult();
            device.with_backend(|it: &mut Rigged| it.failure = Some(error));
            assert_eq!(
                [failure(reset(&device)), failure(device.test_cooperative_level())],
                [Some(expected), NOT_RESET]
            );
        }
        let mut huge = PresentParameters::new(8192, 8192).with_format(Format::A32B32G32R32F);
        huge.samples = 4;
        assert_eq!(failure(device.reset(&mut huge)), Some(HResult::OutOfMemory));
        assert_eq!(failure(device.reset(&mut full_screen(0, 0))), INVALID_CALL);
        device.lose();
        assert_eq!(failure(reset(&device)), DEVICE_LOST);
        device.allow_reset();
        reset(&device).unwrap();
    });
}

#[test]
fn a_managed_texture_leaves_video_memory_at_a_reset_and_returns() {
    on_both_rigged(|device| {
        let textures = || device.with_backend(|it: &mut Rigged| it.textures).unwrap();
        let (mut effect, own) = (effect(&device), textures());
        effect.set_texture("a", Some(&texture(&device, Pool::Managed))).unwrap();
        for _ in 0..2 {
            draw(&mut effect, BeginFlags::DONOTSAVESTATE);
            assert_eq!(textures(), own + 1);
            reset(&device).unwrap();
            assert_eq!(textures(), own);
        }
    });
}
