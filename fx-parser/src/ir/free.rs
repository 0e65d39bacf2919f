//! Which registers of one file are still to be had.

use std::ops::Range;

use super::{RegisterSet, Registers};

pub(crate) struct FreeRegisters {
    /// The runs before `rest` that nothing reserves, lowest first.
    gaps: Vec<Range<u32>>,
    /// All from here on are free.
    rest: u32,
}

impl FreeRegisters {
    /// Those of one set that none of some runs holds.
    pub fn beside<'a>(runs: impl IntoIterator<Item = &'a Registers>, set: RegisterSet) -> Self {
        Self::around(
            runs.into_iter().filter(|run| run.set == set).map(|run| (run.start, run.count)).collect(),
        )
    }

    /// All but the reserved runs, each a start and a count. They may overlap.
    pub fn around(mut reserved: Vec<(u32, u32)>) -> Self {
        reserved.sort_unstable();
        let mut free = Self { gaps: Vec::new(), rest: 0 };
        for (start, count) in reserved.into_iter().filter(|&(_, count)| count > 0) {
            if start > free.rest {
                free.gaps.push(free.rest..start);
            }
            free.rest = free.rest.max(start.saturating_add(count));
        }
        free
    }

    /// Takes the first run that is long enough, and gives its start.
    pub fn take(&mut self, count: u32) -> u32 {
        let gap = self.gaps.iter_mut().find(|gap| gap.end - gap.start >= count);
        let next = gap.map_or(&mut self.rest, |gap| &mut gap.start);
        std::mem::replace(next, next.saturating_add(count))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_gap_that_fits_is_taken() {
        let mut free = FreeRegisters::around(vec![(8, 1), (2, 3), (3, 1), (1, 0)]);
        assert_eq!([3, 1, 2, 1, 1].map(|count| free.take(count)), [5, 0, 9, 1, 11]);
    }
}
