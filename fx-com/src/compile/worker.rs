//! The thread that compiles. The program's may have a stack of 64 KB, and its floating-point unit set to round
//! short or to trap; a new thread has neither.

use std::path::Path;
use std::sync::mpsc::{Sender, channel};
use std::{io, panic, thread};

use fx_parser::{IncludeHandler, IncludeKind};

use crate::com::{Outcome, Status};

/// Twice what the deepest source takes. It is only reserved, but a 32-bit game has little room left.
const STACK_BYTES: usize = 4 << 20;

/// An `#include`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Request {
    /// How many included files it lies in.
    pub depth: usize,
    pub kind: IncludeKind,
    pub name: String,
}

type Answer = io::Result<Vec<u8>>;

/// Passes each `#include` back to the program's thread.
pub(super) struct Includes(Sender<(Request, Sender<Answer>)>);

impl IncludeHandler for Includes {
    fn open(&self, kind: IncludeKind, name: &str, includer: &Path) -> Answer {
        self.open_at(0, kind, name, includer)
    }

    fn open_at(&self, depth: usize, kind: IncludeKind, name: &str, _: &Path) -> Answer {
        let (reply, answer) = channel();
        // If nobody listens, `reply` is dropped and no answer comes.
        _ = self.0.send((Request { depth, kind, name: name.into() }, reply));
        answer.recv().map_err(io::Error::other)?
    }
}

/// Runs `work` on a thread of its own and `answer` on this one, until `work` has ended and dropped its argument.
pub(super) fn run<T: Send>(
    mut answer: impl FnMut(&Request) -> Answer,
    work: impl FnOnce(Includes) -> Outcome<T> + Send,
) -> Outcome<T> {
    thread::scope(|scope| {
        let (sender, requests) = channel();
        let worker = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || work(Includes(sender)))
            .map_err(|cause| Status::FAIL.because(format!("cannot start the compiler's thread: {cause}")))?;
        for (request, reply) in requests {
            _ = reply.send(answer(&request));
        }
        worker.join().unwrap_or_else(|panic| panic::resume_unwind(panic))
    })
}

/// Runs other work that recurses or computes, and includes nothing.
pub fn on_worker<T: Send>(work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    run(|_| Err(io::ErrorKind::NotFound.into()), |_| work())
}
