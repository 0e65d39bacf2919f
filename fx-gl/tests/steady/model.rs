//! What OpenGL holds, as far as the calls that were seen tell.

use std::collections::HashMap;

use crate::spy::Call;

/// A piece of state: its kind, and which one of that kind.
type Key = (&'static str, [u64; 2]);

#[derive(Default)]
pub struct Model(HashMap<Key, Vec<u64>>);

impl Model {
    /// Follows the calls, and gives those that set only what was set already.
    pub fn redundant(&mut self, calls: Vec<Call>) -> Vec<Call> {
        calls.into_iter().filter(|call| !self.follow(call)).collect()
    }

    /// Whether the call does anything.
    fn follow(&mut self, call: &Call) -> bool {
        let &Call { name, ref arguments, ref data } = call;
        let first = arguments.first().copied().unwrap_or(0);
        let on = || vec![name.starts_with("glEnable").into()];
        match name {
            _ if name.starts_with("glDraw")
                || name.starts_with("glClear")
                || name.starts_with("glBuffer") =>
            {
                true
            }
            _ if !data.is_empty() => {
                let program = self.get(("glUseProgram", [0; 2]));
                let elements = (first..).zip(data.chunks(data.len() / arguments[1] as usize));
                elements.fold(false, |changed, (location, element)| {
                    let value = element.iter().map(|&word| word.into()).collect();
                    self.set(("glUniform", [program, location]), value) | changed
                })
            }
            "glEnable" | "glDisable" => self.set(("glEnable", [first, 0]), on()),
            "glEnableVertexAttribArray" | "glDisableVertexAttribArray" => {
                // Drawing from an array may leave the attribute's own value undefined.
                self.0.remove(&("glVertexAttrib4f", [first, 0]));
                self.set(("glEnableVertexAttribArray", [first, 0]), on())
            }
            "glBindTexture" => {
                self.set((name, [first, self.get(("glActiveTexture", [0; 2]))]), arguments.clone())
            }
            "glVertexAttribPointer" => {
                let buffer = self.get(("glBindBuffer", [glow::ARRAY_BUFFER.into(), 0]));
                self.set((name, [first, 0]), [arguments, &[buffer][..]].concat())
            }
            "glBindBuffer"
            | "glBindFramebuffer"
            | "glBindSampler"
            | "glColorMaski"
            | "glStencilFuncSeparate"
            | "glStencilOpSeparate"
            | "glVertexAttrib4f"
            | "glVertexAttribDivisor" => self.set((name, [first, 0]), arguments.clone()),
            _ => self.set((name, [0; 2]), arguments.clone()),
        }
    }

    fn get(&self, key: Key) -> u64 {
        self.0.get(&key).and_then(|value| value.last().copied()).unwrap_or(0)
    }

    fn set(&mut self, key: Key, value: Vec<u64>) -> bool {
        self.0.insert(key, value.clone()) != Some(value)
    }
}
