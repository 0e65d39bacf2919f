//! Parameter blocks: recorded calls to the setters, to be played back.

use super::EffectOn;
use super::handle::EffectId;
use super::seam::EffectDevice;
use super::tree::Place;
use super::values::Object;
use crate::error::require;
use crate::{Error, Result};

slotmap::new_key_type! {
    pub(super) struct BlockKey;
}

/// A parameter block. Its effect keeps it until [`Effect::delete_parameter_block`](crate::Effect::delete_parameter_block).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ParameterBlockHandle {
    effect: EffectId,
    key: BlockKey,
}

/// Writes, in their order.
pub(super) struct Block<D: EffectDevice> {
    /// Where each write goes, and how many of `words` it takes.
    runs: Vec<(Place, u32)>,
    words: Vec<u32>,
    pub objects: Vec<(Place, Object<D>)>,
}

impl<D: EffectDevice> Default for Block<D> {
    fn default() -> Self {
        Self { runs: Vec::new(), words: Vec::new(), objects: Vec::new() }
    }
}

impl<D: EffectDevice> Block<D> {
    /// Room for the numbers of one more write.
    pub fn record_numbers(&mut self, place: Place, count: u32) -> &mut [u32] {
        let first = self.words.len();
        self.runs.push((place, count));
        self.words.resize(first + count as usize, 0);
        &mut self.words[first..]
    }
}

impl<D: EffectDevice> EffectOn<D> {
    pub fn begin_parameter_block(&mut self) -> Result<()> {
        require!(self.values.recording.is_none(), "a parameter block is already being recorded");
        self.values.recording = Some(Box::default());
        Ok(())
    }

    pub fn end_parameter_block(&mut self) -> Option<ParameterBlockHandle> {
        let key = self.parameter_blocks.insert(*self.values.recording.take()?);
        Some(ParameterBlockHandle { effect: self.id, key })
    }

    pub fn apply_parameter_block(&mut self, block: ParameterBlockHandle) -> Result<()> {
        let key = self.block_key(block)?;
        let block = &self.parameter_blocks[key];
        require!(!(block.runs.is_empty() && block.objects.is_empty()), "the parameter block is empty");
        let mut rest = block.words.as_slice();
        for &(place, count) in &block.runs {
            let words;
            (words, rest) = rest.split_at(count as usize);
            self.values.write_numbers(place, count).copy_from_slice(words);
        }
        for index in 0..block.objects.len() {
            let (place, object) = self.parameter_blocks[key].objects[index].clone();
            self.store_object(place, object);
        }
        Ok(())
    }

    pub fn delete_parameter_block(&mut self, block: ParameterBlockHandle) -> Result<()> {
        let block = self.parameter_blocks.remove(self.block_key(block)?).unwrap_or_default();
        block.objects.iter().for_each(|(_, object)| self.let_go(object));
        Ok(())
    }

    fn block_key(&self, ParameterBlockHandle { effect, key }: ParameterBlockHandle) -> Result<BlockKey> {
        require!(effect == self.id, "the parameter block belongs to another effect");
        let exists = self.parameter_blocks.contains_key(key);
        exists.then_some(key).ok_or_else(|| Error::invalid_call("the parameter block has been deleted"))
    }
}
