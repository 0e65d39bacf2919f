//! The exports that answer a question about a compiled shader.

use fx_parser::binary::tree::ConstantTree;
use fx_parser::bytecode::{Bytecode, decode};
use fx_parser::ir;

use super::code::{CONSTANT_TABLE, Code, Comment, Kind, no_table};
use super::table::ConstantTable;
use crate::boundary::guard;
use crate::com::argument::{Out, OutList};
use crate::com::{Outcome, Status, Unknown};

/// `D3DXCONSTTABLE_LARGEADDRESSAWARE`
const LARGE_ADDRESS_AWARE: u32 = 1 << 17;
/// `MAXD3DDECLLENGTH`, for which a program has room.
const MAX_SEMANTICS: usize = 64;
/// The same for the names of samplers.
const MAX_SAMPLERS: usize = 16;

/// `D3DXSEMANTIC`
#[repr(C)]
struct Semantic {
    usage: u32,
    index: u32,
}

#[unsafe(no_mangle)]
extern "system" fn D3DXGetShaderConstantTable(code: Code, table: Out<Option<Unknown>>) -> Status {
    guard("D3DXGetShaderConstantTable", || constant_table(code, 0, table))
}

#[unsafe(no_mangle)]
extern "system" fn D3DXGetShaderConstantTableEx(
    code: Code,
    flags: u32,
    table: Out<Option<Unknown>>,
) -> Status {
    guard("D3DXGetShaderConstantTableEx", || constant_table(code, flags, table))
}

/// What is no vertex or pixel shader has no table, and that is no failure.
fn constant_table(code: Code, flags: u32, table: Out<Option<Unknown>>) -> Outcome {
    table.write(None)?;
    let kind @ Some(Kind::Shader(_)) = Kind::of(code.version()?) else { return Ok(()) };
    let Comment { body, .. } = code.comment(CONSTANT_TABLE)?.ok_or_else(no_table)?;
    table.write(Some(ConstantTable::create(&body, kind, flags & LARGE_ADDRESS_AWARE != 0)?))
}

#[unsafe(no_mangle)]
extern "system" fn D3DXFindShaderComment(
    code: Code,
    name: u32,
    data: Out<*const u8>,
    bytes: Out<u32>,
) -> Status {
    guard("D3DXFindShaderComment", || -> Outcome<Status> {
        data.offer(std::ptr::null());
        bytes.offer(0);
        let Some(Comment { body, address }) = code.comment(name)? else { return Ok(Status::FALSE) };
        data.offer(address);
        bytes.offer(size_of_val(&*body) as u32);
        Ok(Status::OK)
    })
}

#[unsafe(no_mangle)]
extern "system" fn D3DXGetShaderSize(code: Code) -> u32 {
    guard("D3DXGetShaderSize", || code.words().map_or(0, |words| size_of_val(&*words) as u32))
}

#[unsafe(no_mangle)]
extern "system" fn D3DXGetShaderVersion(code: Code) -> u32 {
    guard("D3DXGetShaderVersion", || code.version().unwrap_or(0))
}

/// The names point into the program's own code. A table that is missing or damaged has none.
#[unsafe(no_mangle)]
extern "system" fn D3DXGetShaderSamplers(code: Code, names: OutList<*const u8>, count: Out<u32>) -> Status {
    guard("D3DXGetShaderSamplers", || -> Outcome {
        count.offer(0);
        let Some(Comment { body, address }) = code.comment(CONSTANT_TABLE)? else { return Ok(()) };
        let Ok(tree) = ConstantTree::new(bytemuck::cast_slice(&body)) else { return Ok(()) };
        let samplers = tree.entries().iter().filter(|entry| entry.set.is_none()).take(MAX_SAMPLERS);
        count.offer(samplers.clone().count() as u32);
        if names.is_null() {
            return Ok(());
        }
        // SAFETY: there is room for as many as a shader can have.
        unsafe { names.fill(samplers.map(|sampler| address.wrapping_add(sampler.name as usize))) }
    })
}

#[unsafe(no_mangle)]
extern "system" fn D3DXGetShaderInputSemantics(
    code: Code,
    list: OutList<Semantic>,
    count: Out<u32>,
) -> Status {
    guard("D3DXGetShaderInputSemantics", || semantics(code, Bytecode::input_semantics, list, count))
}

#[unsafe(no_mangle)]
extern "system" fn D3DXGetShaderOutputSemantics(
    code: Code,
    list: OutList<Semantic>,
    count: Out<u32>,
) -> Status {
    guard("D3DXGetShaderOutputSemantics", || semantics(code, Bytecode::output_semantics, list, count))
}

fn semantics(
    code: Code,
    which: fn(&Bytecode) -> Vec<ir::Semantic>,
    list: OutList<Semantic>,
    count: Out<u32>,
) -> Outcome {
    count.offer(0);
    let mut words = code.words()?.into_owned();
    // D3DX takes a version that does not exist as the nearest that does.
    words[0] = match words[0].to_le_bytes() {
        [_, 0, low, high] => u32::from_le_bytes([1, 1, low, high]),
        [_, 3..=u8::MAX, low, high] => u32::from_le_bytes([0, 3, low, high]),
        _ => words[0],
    };
    let mut found = which(&decode(&words).map_err(|cause| Status::INVALID_DATA.because(cause.to_string()))?);
    found.truncate(MAX_SEMANTICS);
    count.offer(found.len() as u32);
    if list.is_null() {
        return Ok(());
    }
    // SAFETY: there is room for as many as a declaration can have.
    unsafe {
        list.fill(found.iter().map(|each| Semantic { usage: each.usage as u32, index: each.index.into() }))
    }
}
