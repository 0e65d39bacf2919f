//! Register allocation. Slots that must share a register form a bundle, and each bundle goes to the
//! first register that has components free for all its slots for as long as they live.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::Slot;

/// What errors call these registers.
pub(super) const TEMPORARY: &str = "temporary";
/// Bundles are coloured by search, so they are kept small.
const MAX_BUNDLE: usize = 10;
/// Far more than any profile has. A shader that fills them all is not placed to its end.
const MAX_REGISTERS: usize = 256;

/// A slot, and the component that it must have, if it must have one.
pub(super) type Member = (Slot, Option<u8>);

#[derive(Clone, Debug)]
struct Life {
    span: Range<usize>,
    lane: Option<u8>,
    bundle: usize,
    /// Slots that must be in other registers.
    rivals: Vec<Slot>,
}

#[derive(Debug, Default)]
pub(super) struct Bundles {
    lives: FxHashMap<Slot, Life>,
    bundles: Vec<Vec<Slot>>,
}

/// The register and component of each slot.
#[derive(Debug, Default)]
pub(super) struct Placement {
    pub homes: FxHashMap<Slot, (u16, u8)>,
    pub registers: u16,
}

/// When each component of a register is taken.
type Occupancy = [Vec<Range<usize>>; 4];

impl Bundles {
    /// Adds a slot in a bundle of its own, or makes one live for all of `span` too.
    pub fn cover(&mut self, slot: Slot, span: Range<usize>) {
        let life = self.lives.entry(slot).or_insert_with(|| {
            self.bundles.push(vec![slot]);
            Life { span: span.clone(), lane: None, bundle: self.bundles.len() - 1, rivals: Vec::new() }
        });
        life.span = life.span.start.min(span.start)..life.span.end.max(span.end);
    }

    pub fn span(&self, slot: Slot) -> Range<usize> {
        self.lives[&slot].span.clone()
    }

    pub fn lane(&self, slot: Slot) -> Option<u8> {
        self.lives[&slot].lane
    }

    /// Has slots of one bundle live until `end`, if there is room in it for that.
    pub fn prolong(&mut self, slots: &[Slot], end: usize) -> bool {
        let before: Vec<_> = slots.iter().map(|&slot| self.span(slot)).collect();
        slots.iter().for_each(|&slot| self.cover(slot, end..end));
        let fits = self.can_unite(&[(slots[0], None)]);
        for (slot, span) in slots.iter().zip(before).filter(|_| !fits) {
            self.lives.entry(*slot).and_modify(|life| life.span = span);
        }
        fits
    }

    pub fn keep_apart(&mut self, a: Slot, b: Slot) {
        for (one, other) in [(a, b), (b, a)] {
            self.lives.entry(one).and_modify(|life| life.rivals.push(other));
        }
    }

    /// All that would be in one bundle with the members, unless their components clash.
    fn union(&self, members: &[Member]) -> Option<Vec<Member>> {
        let mut all: Vec<Member> = Vec::new();
        for &(slot, lane) in members {
            if !all.iter().any(|member| member.0 == slot) {
                all.extend(
                    self.bundles[self.lives[&slot].bundle].iter().map(|&mate| (mate, self.lane(mate))),
                );
            }
            let (_, held) = all.iter_mut().find(|member| member.0 == slot)?;
            if lane.is_some_and(|lane| *held.get_or_insert(lane) != lane) {
                return None;
            }
        }
        let has_rival = |(slot, _): &Member| {
            self.lives[slot].rivals.iter().any(|rival| all.iter().any(|it| it.0 == *rival))
        };
        (all.len() <= MAX_BUNDLE && !all.iter().any(has_rival)).then_some(all)
    }

    pub fn can_unite(&self, members: &[Member]) -> bool {
        self.union(members).is_some_and(|all| self.color(all, &mut Occupancy::default()).is_some())
    }

    /// Puts the members in one bundle, if they fit in one register.
    pub fn unite(&mut self, members: &[Member]) -> bool {
        let Some(all) = self.union(members).filter(|_| !members.is_empty() && self.can_unite(members)) else {
            return false;
        };
        let bundle = self.lives[&all[0].0].bundle;
        for &(slot, lane) in &all {
            self.lives.entry(slot).and_modify(|life| {
                self.bundles[life.bundle].clear();
                (life.bundle, life.lane) = (bundle, lane);
            });
        }
        self.bundles[bundle] = all.into_iter().map(|(slot, _)| slot).collect();
        true
    }

    /// Gives the members components that are free in a register, and takes those.
    fn color(&self, mut members: Vec<Member>, taken: &mut Occupancy) -> Option<Vec<(Slot, u8)>> {
        members.sort_by_key(|&(slot, lane)| (lane.is_none(), self.lives[&slot].span.start));
        // Lone scalars fill from the end, to leave room for vectors.
        let lanes = if members.len() == 1 { [3, 2, 1, 0] } else { [0, 1, 2, 3] };
        self.search(&members, lanes, taken)
    }

    fn search(&self, members: &[Member], lanes: [u8; 4], taken: &mut Occupancy) -> Option<Vec<(Slot, u8)>> {
        let Some((&(slot, fixed), rest)) = members.split_first() else { return Some(Vec::new()) };
        let span = self.span(slot);
        lanes.into_iter().filter(|&lane| fixed.is_none_or(|fixed| fixed == lane)).find_map(|lane| {
            let at = usize::from(lane);
            if taken[at].iter().any(|other| other.start < span.end && span.start < other.end) {
                return None;
            }
            taken[at].push(span.clone());
            let Some(mut colored) = self.search(rest, lanes, taken) else {
                taken[at].pop();
                return None;
            };
            colored.push((slot, lane));
            Some(colored)
        })
    }

    /// Fixes the components of slots that are in one bundle.
    pub fn settle(&mut self, slots: &[Slot]) {
        let colored =
            self.union(&[(slots[0], None)]).and_then(|all| self.color(all, &mut Occupancy::default()));
        for (slot, lane) in colored.into_iter().flatten().filter(|(slot, _)| slots.contains(slot)) {
            self.lives.entry(slot).and_modify(|life| life.lane = Some(lane));
        }
    }

    /// Bundles that hold any of `rotating` take turns in the first `turns` registers, from the last down.
    pub fn allocate(&self, rotating: &[Slot], turns: usize) -> Placement {
        let start =
            |bundle: &[Slot]| bundle.iter().map(|&slot| self.span(slot).start).min().unwrap_or_default();
        let mut bundles: Vec<&Vec<Slot>> = self.bundles.iter().filter(|bundle| !bundle.is_empty()).collect();
        bundles.sort_by_cached_key(|bundle| start(bundle));
        let mut registers = vec![Occupancy::default(); MAX_REGISTERS];
        let mut rotation: Vec<usize> = (0..turns).rev().collect();
        let mut placement = Placement::default();
        for bundle in bundles {
            let members: Vec<Member> = bundle.iter().map(|&slot| (slot, self.lane(slot))).collect();
            let rivals = bundle.iter().flat_map(|slot| &self.lives[slot].rivals);
            let barred: Vec<usize> =
                rivals.filter_map(|rival| Some(placement.homes.get(rival)?.0.into())).collect();
            let (now, rotates) = (start(bundle), bundle.iter().any(|slot| rotating.contains(slot)));
            let candidates = rotation.iter().copied().filter(|_| rotates).chain(0..MAX_REGISTERS);
            let found = candidates.filter(|register| !barred.contains(register)).find_map(|register| {
                registers[register].iter_mut().for_each(|spans| spans.retain(|span| span.end > now));
                Some((register, self.color(members.clone(), &mut registers[register])?))
            });
            let Some((register, colored)) = found else { break };
            if let Some(turn) = rotation.iter().position(|&other| rotates && other == register) {
                rotation[turn..].rotate_left(1);
            }
            placement.homes.extend(colored.into_iter().map(|(slot, lane)| (slot, (register as u16, lane))));
            placement.registers = placement.registers.max(register as u16 + 1);
        }
        placement
    }
}
