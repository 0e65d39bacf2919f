//! The exports that fill a texture.

use fx_runtime::TextureKind;

use super::shader::TextureShader;
use super::texture::Texture;
use crate::boundary::guard;
use crate::com::{Failure, Lent, Object, Outcome, Status, Unknown};
use crate::compile::on_worker;
use crate::direct3d::BaseTexture;

#[unsafe(no_mangle)]
extern "system" fn D3DXFillTextureTX(
    texture: Option<Lent<BaseTexture>>,
    shader: Option<Lent<Unknown>>,
) -> Status {
    guard("D3DXFillTextureTX", || fill(TextureKind::Flat, texture, shader))
}

#[unsafe(no_mangle)]
extern "system" fn D3DXFillCubeTextureTX(
    texture: Option<Lent<BaseTexture>>,
    shader: Option<Lent<Unknown>>,
) -> Status {
    guard("D3DXFillCubeTextureTX", || fill(TextureKind::Cube, texture, shader))
}

#[unsafe(no_mangle)]
extern "system" fn D3DXFillVolumeTextureTX(
    texture: Option<Lent<BaseTexture>>,
    shader: Option<Lent<Unknown>>,
) -> Status {
    guard("D3DXFillVolumeTextureTX", || fill(TextureKind::Volume, texture, shader))
}

/// The device is called only on the program's thread, since it may not be made for others.
fn fill(kind: TextureKind, texture: Option<Lent<BaseTexture>>, shader: Option<Lent<Unknown>>) -> Outcome {
    let (texture, shader) = texture.zip(shader).ok_or_else(|| Failure::invalid_call("a pointer is null"))?;
    let shader: &TextureShader = Object::of(&shader)
        .ok_or_else(|| Failure::invalid_call("the texture shader is not of this library"))?;
    let texture = Texture::new(texture.clone(), kind)?;
    let (registers, desc) = (shader.registers(), texture.desc);
    let images = on_worker(|| Ok(fx_runtime::TextureShader::images(&shader.code, &registers, &desc)?))?;
    texture.write(&images)
}
