//! Writing to a program's texture.

use fx_runtime::{
    Format, HResult, MAX_RESOURCE_BYTES, Pool, ResourceUsage, Subresource, TextureDesc, TextureKind,
};

use crate::com::{Failure, Lent, Outcome, Status, foreign_interface};
use crate::direct3d::{BaseTexture, LevelDesc};

// `D3DRESOURCETYPE`
const FLAT: u32 = 3;
const VOLUME: u32 = 4;
const CUBE: u32 = 5;
/// For a lock's rectangle or box: the whole level.
const WHOLE: usize = 0;

/// `D3DLOCKED_RECT`
#[derive(Default)]
#[repr(C)]
pub struct LockedRect {
    row_pitch: i32,
    bits: *mut u8,
}

/// `D3DLOCKED_BOX`
#[derive(Default)]
#[repr(C)]
pub struct LockedBox {
    row_pitch: i32,
    slice_pitch: i32,
    bits: *mut u8,
}

foreign_interface! {
    /// `IDirect3DTexture9`
    Flat {
        19 lock_rect(level: u32, locked: *mut LockedRect, part: usize, flags: u32) -> Status;
        20 unlock_rect(level: u32) -> Status;
    }
}

foreign_interface! {
    /// `IDirect3DCubeTexture9`
    Cube {
        19 lock_rect(face: u32, level: u32, locked: *mut LockedRect, part: usize, flags: u32) -> Status;
        20 unlock_rect(face: u32, level: u32) -> Status;
    }
}

foreign_interface! {
    /// `IDirect3DVolumeTexture9`
    Volume {
        19 lock_box(level: u32, locked: *mut LockedBox, part: usize, flags: u32) -> Status;
        20 unlock_box(level: u32) -> Status;
    }
}

pub(super) struct Texture {
    object: BaseTexture,
    /// Its pool is the default one, or else stands for any that can be locked.
    pub desc: TextureDesc,
}

impl Texture {
    pub fn new(object: BaseTexture, kind: TextureKind) -> Outcome<Self> {
        let mut level = LevelDesc::default();
        // SAFETY: the description has room for that of any kind.
        let (number, levels) = unsafe {
            object.get_level_desc(0, &mut level).checked("the texture cannot be described")?;
            (object.get_type(), object.get_level_count())
        };
        let format = Format::from_number(level.format).filter(|format| format.encode(&[]).is_ok());
        let format = format.ok_or_else(|| {
            Status::of(HResult::NotAvailable)
                .because(format!("texels of format {:#x} cannot be made", level.format))
        })?;
        let desc = match (kind, number, level.rest) {
            (TextureKind::Flat, FLAT, [_, _, width, height]) => TextureDesc::flat(width, height, format),
            (TextureKind::Cube, CUBE, [_, _, side, _]) => TextureDesc::cube(side, format),
            (TextureKind::Volume, VOLUME, [width, height, depth, _]) => {
                TextureDesc::volume(width, height, depth, format)
            }
            _ => return Err(Failure::invalid_call("the texture is of another kind")),
        };
        let desc = desc.with_levels(levels.max(1)).with_usage(ResourceUsage::from_bits_truncate(level.usage));
        if desc.subresources().map(|part| desc.level_bytes(part.level)).fold(0, usize::saturating_add)
            > MAX_RESOURCE_BYTES
        {
            return Err(fx_runtime::Error::OutOfMemory.into());
        }
        Ok(Self {
            object,
            desc: if level.pool == Pool::Default as u32 { desc.with_pool(Pool::Default) } else { desc },
        })
    }

    /// Each image is a whole level, with its rows packed.
    pub fn write(&self, images: &[(Subresource, Vec<u8>)]) -> Outcome {
        if self.desc.pool == Pool::Default && !self.desc.usage.contains(ResourceUsage::DYNAMIC) {
            return self.write_through_copy(images);
        }
        images.iter().try_for_each(|(part, bytes)| self.write_locked(*part, bytes))
    }

    /// What cannot be locked is updated from a texture like it in system memory.
    fn write_through_copy(&self, images: &[(Subresource, Vec<u8>)]) -> Outcome {
        let TextureDesc { kind, width, height, depth, levels, format, .. } = self.desc;
        let (format, pool, mut device, mut copy) = (format as u32, Pool::SystemMemory as u32, None, None);
        // SAFETY: it points to room for a reference.
        unsafe { self.object.get_device(&mut device) }.checked("the texture has no device")?;
        let device = device.ok_or_else(|| Failure::invalid_call("the texture has no device"))?;
        // SAFETY: the same.
        let status = unsafe {
            match kind {
                TextureKind::Cube => device.create_cube_texture(width, levels, 0, format, pool, &mut copy, 0),
                TextureKind::Volume => {
                    device.create_volume_texture(width, height, depth, levels, 0, format, pool, &mut copy, 0)
                }
                _ => device.create_texture(width, height, levels, 0, format, pool, &mut copy, 0),
            }
        };
        let cause = "no copy of the texture can be made in system memory";
        let object =
            BaseTexture(status.checked(cause).map(|()| copy)?.ok_or_else(|| Status::FAIL.because(cause))?);
        let copy = Self { object, desc: self.desc.with_pool(Pool::SystemMemory) };
        copy.write(images)?;
        // SAFETY: both are textures.
        unsafe { device.update_texture(Lent::new(&copy.object.0), Lent::new(&self.object.0)) }
            .checked("the texture cannot be updated")
    }

    fn write_locked(&self, part: Subresource, bytes: &[u8]) -> Outcome {
        let LockedBox { row_pitch, slice_pitch, bits } = self.lock(part)?;
        let [width, height, _] = self.desc.level_size(part.level);
        for (index, row) in (0..).zip(bytes.chunks(self.desc.format.row_bytes(width))) {
            let offset = (index / height) as isize * slice_pitch as isize
                + (index % height) as isize * row_pitch as isize;
            // SAFETY: the lock has a row of this width for each row of each slice of the level.
            unsafe { bits.offset(offset).copy_from_nonoverlapping(row.as_ptr(), row.len()) }
        }
        self.unlock(part)
    }

    fn lock(&self, Subresource { face, level }: Subresource) -> Outcome<LockedBox> {
        let (object, mut rect, mut volume) =
            (self.object.0.clone(), LockedRect::default(), LockedBox::default());
        // SAFETY: the texture has said that it is of this kind.
        let status = unsafe {
            match self.desc.kind {
                TextureKind::Cube => Cube(object).lock_rect(face as u32, level, &mut rect, WHOLE, 0),
                TextureKind::Volume => Volume(object).lock_box(level, &mut volume, WHOLE, 0),
                _ => Flat(object).lock_rect(level, &mut rect, WHOLE, 0),
            }
        };
        status.checked("the texture cannot be locked")?;
        Ok(match self.desc.kind {
            TextureKind::Volume => volume,
            _ => LockedBox { row_pitch: rect.row_pitch, slice_pitch: 0, bits: rect.bits },
        })
    }

    fn unlock(&self, Subresource { face, level }: Subresource) -> Outcome {
        let object = self.object.0.clone();
        // SAFETY: the texture has said that it is of this kind.
        let status = unsafe {
            match self.desc.kind {
                TextureKind::Cube => Cube(object).unlock_rect(face as u32, level),
                TextureKind::Volume => Volume(object).unlock_box(level),
                _ => Flat(object).unlock_rect(level),
            }
        };
        status.checked("the texture cannot be unlocked")
    }
}
