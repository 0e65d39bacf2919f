//! Source to bytecode: the compiler, assembler and preprocessor of D3DX and of D3DCompiler.

mod captured;
mod d3dcompiler;
mod d3dx;
mod flags;
mod include;
mod job;
mod macros;
mod messages;
mod name;
mod resource;
mod search;
mod source;
mod target;
mod worker;

pub use captured::Captured;
pub use d3dx::deliver_shader;
pub use flags::Flags;
pub use fx_parser::Preset;
use fx_parser::ir;
pub use include::Include;
pub use macros::Macros;
pub use messages::Messages;
pub use name::{Name, WideText};
pub use resource::Module;
pub use source::Source;
pub use worker::on_worker;

use self::job::Job;
use self::search::Search;
use crate::com::{Outcome, Status};

/// Compiles source to an fx_2_0 file.
pub fn effect_binary(
    source: &Source<'_>,
    macros: Macros<'_>,
    include: Include<'_>,
    flags: Flags,
    messages: &mut Messages,
) -> Outcome<Vec<u8>> {
    run(source, macros, include, flags, messages, |job| job.effect_binary())
}

/// An effect, from a binary or from source, whose shaders all have bytecode and programs that do nothing.
pub fn effect(
    source: &Source<'_>,
    macros: Macros<'_>,
    include: Include<'_>,
    flags: Flags,
    messages: &mut Messages,
) -> Outcome<ir::Effect> {
    let read = match fx_parser::read_for_device(source.bytes()) {
        Some(read) => read,
        None => fx_parser::read_for_device(&effect_binary(source, macros, include, flags, messages)?)
            .unwrap_or_else(|| Err("what was written is no effect".into())),
    };
    read.map_err(|cause| Status::FAIL.because(format!("{}: {cause}", source.name())))
}

/// Does some work on a source, whose includes are found on this thread.
fn run<T: Send>(
    source: &Source<'_>,
    macros: Macros<'_>,
    include: Include<'_>,
    flags: Flags,
    messages: &mut Messages,
    work: impl FnOnce(&mut Job<'_>) -> Outcome<T> + Send,
) -> Outcome<T> {
    let (name, bytes, macros) = (source.name(), source.bytes(), macros.to_vec());
    let mut search = Search::new(source, include);
    worker::run(
        |request| search.open(request),
        |includes| work(&mut Job::new(name, bytes, &macros, includes, flags, messages)),
    )
}
