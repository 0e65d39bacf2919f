//! Register allocation. Slots that must share a register form a bundle, and each bundle goes to the
//! first register that has components free for all its slots for as long as they live.

use std::ops::Range;

use arrayvec::ArrayVec;
use smallvec::SmallVec;

use super::value::Slot;

/// Bundles are coloured by search, so they are kept small.
const MAX_BUNDLE: usize = 10;
/// Far more than any profile has. A shader that fills them all is not placed to its end.
const MAX_REGISTERS: usize = 64;

/// A slot, and the component that it must have, if it must have one.
pub(super) type Member = (Slot, Option<u8>);

#[derive(Clone, Debug, Default)]
struct Life {
    span: Range<usize>,
    lane: Option<u8>,
    bundle: usize,
    /// Slots that must be in other registers.
    rivals: Vec<Slot>,
}

#[derive(Debug)]
pub(super) struct Bundles {
    /// For each slot that has one, its place in `lives`.
    places: Vec<Option<u32>>,
    lives: Vec<Life>,
    bundles: Vec<ArrayVec<Slot, MAX_BUNDLE>>,
}

/// The register and component of each slot.
#[derive(Debug, Default)]
pub(super) struct Placement {
    homes: Vec<Option<(u16, u8)>>,
    pub registers: u16,
}

impl Placement {
    pub fn home(&self, slot: Slot) -> (u16, u8) {
        self.homes[slot.index()].unwrap_or_default()
    }
}

type Members = ArrayVec<Member, MAX_BUNDLE>;

/// When each component of a register is taken.
type Occupancy = [SmallVec<[Range<usize>; 2]>; 4];

impl Bundles {
    /// For the results of so many nodes, of which so many are used.
    pub fn with_room(nodes: usize, slots: usize) -> Self {
        let places = vec![None; Slot::first(nodes).index()];
        Self { places, lives: Vec::with_capacity(slots), bundles: Vec::with_capacity(slots) }
    }

    /// Adds a slot in a bundle of its own, or makes one live for all of `span` too.
    pub fn cover(&mut self, slot: Slot, span: Range<usize>) {
        if self.places.len() <= slot.index() {
            self.places.resize(2 * slot.index() + 4, None);
        }
        self.places[slot.index()].get_or_insert_with(|| {
            self.bundles.push([slot].into_iter().collect());
            self.lives.push(Life { span: span.clone(), bundle: self.bundles.len() - 1, ..Life::default() });
            self.lives.len() as u32 - 1
        });
        let life = self.life_mut(slot);
        life.span = life.span.start.min(span.start)..life.span.end.max(span.end);
    }

    fn life(&self, slot: Slot) -> &Life {
        &self.lives[self.places[slot.index()].unwrap_or_default() as usize]
    }

    fn life_mut(&mut self, slot: Slot) -> &mut Life {
        &mut self.lives[self.places[slot.index()].unwrap_or_default() as usize]
    }

    pub fn span(&self, slot: Slot) -> Range<usize> {
        self.life(slot).span.clone()
    }

    pub fn lane(&self, slot: Slot) -> Option<u8> {
        self.life(slot).lane
    }

    /// Has slots of one bundle live until `end`, if there is room in it for that.
    pub fn prolong(&mut self, slots: &[Slot], end: usize) -> bool {
        let before: Vec<_> = slots.iter().map(|&slot| self.span(slot)).collect();
        slots.iter().for_each(|&slot| self.cover(slot, end..end));
        let fits = self.can_unite(&[(slots[0], None)]);
        for (slot, span) in slots.iter().zip(before).filter(|_| !fits) {
            self.life_mut(*slot).span = span;
        }
        fits
    }

    pub fn keep_apart(&mut self, a: Slot, b: Slot) {
        for (one, other) in [(a, b), (b, a)] {
            self.life_mut(one).rivals.push(other);
        }
    }

    /// All that would be in one bundle with the members, unless their components clash.
    fn union(&self, members: &[Member]) -> Option<Members> {
        let mut all = Members::new();
        for &(slot, lane) in members {
            if !all.iter().any(|member| member.0 == slot) {
                self.bundles[self.life(slot).bundle]
                    .iter()
                    .try_for_each(|&mate| all.try_push((mate, self.lane(mate))).ok())?;
            }
            let (_, held) = all.iter_mut().find(|member| member.0 == slot)?;
            if lane.is_some_and(|lane| *held.get_or_insert(lane) != lane) {
                return None;
            }
        }
        let has_rival = |(slot, _): &Member| {
            self.life(*slot).rivals.iter().any(|rival| all.iter().any(|it| it.0 == *rival))
        };
        (!all.iter().any(has_rival)).then_some(all)
    }

    pub fn can_unite(&self, members: &[Member]) -> bool {
        self.union(members).is_some_and(|all| self.fits(&all))
    }

    /// Whether an empty register would hold them.
    fn fits(&self, members: &Members) -> bool {
        let fixed = || members.iter().filter_map(|it| it.1);
        let are_apart =
            fixed().fold(0_u8, |mask, lane| mask | 1 << lane).count_ones() as usize == fixed().count();
        members.len() <= 4 && are_apart || self.color(members.clone(), &Occupancy::default()).is_some()
    }

    /// Puts the members in one bundle, if they fit in one register.
    pub fn unite(&mut self, members: &[Member]) -> bool {
        let Some(&(first, _)) = members.first() else { return false };
        let bundle = self.life(first).bundle;
        if members.iter().all(|&(slot, lane)| {
            self.life(slot).bundle == bundle && (lane.is_none() || lane == self.lane(slot))
        }) {
            return true;
        }
        let Some(all) = self.union(members).filter(|all| self.fits(all)) else {
            return false;
        };
        for &(slot, lane) in &all {
            let life = self.life_mut(slot);
            life.lane = lane;
            let old = std::mem::replace(&mut life.bundle, bundle);
            self.bundles[old].clear();
        }
        self.bundles[bundle] = all.into_iter().map(|(slot, _)| slot).collect();
        true
    }

    /// Gives the members components that are free in a register.
    fn color(&self, mut members: Members, taken: &Occupancy) -> Option<Members> {
        members.sort_by_key(|&(slot, lane)| (lane.is_none(), self.life(slot).span.start));
        // Lone scalars fill from the end, to leave room for vectors.
        let lanes = if members.len() == 1 { [3, 2, 1, 0] } else { [0, 1, 2, 3] };
        self.search(&mut members, 0, lanes, taken).then_some(members)
    }

    /// The members before `next` have their components.
    fn search(&self, members: &mut [Member], next: usize, lanes: [u8; 4], taken: &Occupancy) -> bool {
        let Some(&(slot, fixed)) = members.get(next) else { return true };
        let span = &self.life(slot).span;
        let meets = |other: &Range<usize>| other.start < span.end && span.start < other.end;
        let found = lanes.into_iter().filter(|&lane| fixed.is_none_or(|fixed| fixed == lane)).any(|lane| {
            let is_taken = members[..next]
                .iter()
                .any(|&(other, held)| held == Some(lane) && meets(&self.life(other).span));
            members[next].1 = Some(lane);
            !is_taken
                && !taken[usize::from(lane)].iter().any(meets)
                && self.search(members, next + 1, lanes, taken)
        });
        if !found {
            members[next].1 = fixed;
        }
        found
    }

    /// Fixes the components of slots that are in one bundle.
    pub fn settle(&mut self, slots: &[Slot]) {
        let colored = self.union(&[(slots[0], None)]).and_then(|all| self.color(all, &Occupancy::default()));
        for (slot, lane) in colored.into_iter().flatten().filter(|(slot, _)| slots.contains(slot)) {
            self.life_mut(slot).lane = lane;
        }
    }

    /// Bundles that hold any of `rotating` take turns in the first `turns` registers, from the last down.
    pub fn allocate(&self, rotating: &[Slot], turns: usize) -> Placement {
        let start =
            |bundle: &[Slot]| bundle.iter().map(|&slot| self.span(slot).start).min().unwrap_or_default();
        let mut bundles: Vec<_> = self
            .bundles
            .iter()
            .filter(|bundle| !bundle.is_empty())
            .map(|bundle| (start(bundle), bundle))
            .collect();
        bundles.sort_by_key(|it| it.0);
        let mut registers = Vec::<Occupancy>::with_capacity(16);
        let mut rotation: Vec<usize> = (0..turns).rev().collect();
        let mut placement = Placement { homes: vec![None; self.places.len()], registers: 0 };
        for (now, bundle) in bundles {
            let members: Members = bundle.iter().map(|&slot| (slot, self.lane(slot))).collect();
            let needed = members.iter().filter(|it| self.span(it.0).start == now).count();
            let rivals = bundle.iter().flat_map(|&slot| &self.life(slot).rivals);
            let barred: Vec<usize> =
                rivals.filter_map(|rival| Some(placement.homes[rival.index()]?.0.into())).collect();
            let rotates = bundle.iter().any(|slot| rotating.contains(slot));
            let candidates = rotation.iter().copied().filter(|_| rotates).chain(0..MAX_REGISTERS);
            let found = candidates.filter(|register| !barred.contains(register)).find_map(|register| {
                if registers.len() <= register {
                    registers.resize_with(register + 1, Occupancy::default);
                }
                let is_free =
                    |spans: &&SmallVec<[Range<usize>; 2]>| !spans.iter().any(|span| span.contains(&now));
                (registers[register].iter().filter(is_free).count() >= needed).then_some(())?;
                registers[register].iter_mut().for_each(|spans| spans.retain(|span| span.end > now));
                Some((register, self.color(members.clone(), &registers[register])?))
            });
            let Some((register, colored)) = found else {
                placement.registers = MAX_REGISTERS as u16;
                break;
            };
            if let Some(turn) = rotation.iter().position(|&other| rotates && other == register) {
                rotation[turn..].rotate_left(1);
            }
            for (slot, lane) in colored.into_iter().filter_map(|(slot, lane)| Some((slot, lane?))) {
                registers[register][usize::from(lane)].push(self.span(slot));
                placement.homes[slot.index()] = Some((register as u16, lane));
            }
            placement.registers = placement.registers.max(register as u16 + 1);
        }
        placement
    }
}
