//! Finds how long a loop can run, by following only what its exits test, round by round.

use rustc_hash::FxHashMap;

use super::{Bounds, Graph, Loop, LoopExit, LoopId, NodeId, Op, Value};

/// A loop that is not seen to end within so many rounds counts as one of unknown length.
pub const MAX_KNOWN_ROUNDS: u32 = 4096;

/// How many rounds of a loop start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounds {
    /// So many, and it has no exit.
    Exactly(u32),
    /// It ends after so many, if no exit has been taken by then.
    AtMost(u32),
    /// Only an exit ends it.
    Unknown,
}

impl Rounds {
    /// The most that there can be.
    pub fn most(self) -> Option<u32> {
        match self {
            Self::Exactly(rounds) | Self::AtMost(rounds) => Some(rounds),
            Self::Unknown => None,
        }
    }
}

/// Gives a loop its rounds, and drops the exits that those stand for. Tells the work that this took.
pub(super) fn settle(graph: &mut Graph, id: LoopId, limit: Option<u32>) -> usize {
    let exits = std::mem::take(&mut graph.loops[id.index()].exits);
    let mut exits: Vec<LoopExit> = (exits.iter())
        .flat_map(|exit| {
            graph
                .alternatives(exit.when)
                .into_iter()
                .map(|when| LoopExit { when, values: exit.values.clone() })
        })
        .collect();
    let kept = &graph[id];
    let mut follower = Follower::new(graph, kept, &exits);
    // Whether each exit may be taken in some round.
    let mut is_open = vec![false; exits.len()];
    let (mut most, mut work) = (limit, 0);
    let is_first =
        |exit: &LoopExit| exit.values.iter().zip(&kept.cells).all(|(&value, cell)| value == cell.during);
    let is_last =
        |exit: &LoopExit| exit.values.iter().zip(&kept.cells).all(|(&value, cell)| value == cell.next);
    for round in 0..limit.map_or(MAX_KNOWN_ROUNDS + 1, |limit| limit.min(MAX_KNOWN_ROUNDS + 1)) {
        work += follower.run() / 4;
        let truths: Vec<_> = exits.iter().map(|exit| follower.bounds(exit.when).number()).collect();
        let taken = truths.iter().position(|&truth| truth == Some(1.0));
        // Where all the exits so far change nothing, this round may as well not start.
        if taken.is_some_and(|at| exits[..=at].iter().all(is_first)) {
            most = Some(round);
            break;
        }
        let reached = taken.unwrap_or(exits.len());
        (0..reached).for_each(|at| is_open[at] |= truths[at].is_none());
        if let Some(at) = taken {
            is_open[at] |= !exits[at..].iter().all(is_last);
            most = Some(round + 1);
            break;
        }
        if !follower.advance() {
            break;
        }
        if round == MAX_KNOWN_ROUNDS {
            is_open.fill(true);
        }
    }
    let mut is_open = is_open.into_iter();
    exits.retain(|_| is_open.next() == Some(true));
    let kept = &mut graph.loops[id.index()];
    kept.rounds =
        most.map_or(Rounds::Unknown, if exits.is_empty() { Rounds::Exactly } else { Rounds::AtMost });
    kept.exits = exits;
    work
}

impl Graph {
    /// Truths of which one holds just where this one does.
    pub(crate) fn alternatives(&mut self, truth: Value) -> Vec<Value> {
        let (mut found, mut pending) = (Vec::new(), vec![truth]);
        while let Some(truth) = pending.pop() {
            let both = self.made_by(truth, Op::Not).and_then(|inner| self.made_by(inner[0], Op::And));
            match (self.made_by(truth, Op::Or), both) {
                // The parts are shared, so a long chain could be taken apart without end.
                _ if found.len() + pending.len() >= 8 => found.push(truth),
                (Some(&[a, b]), _) => pending.extend([b, a]),
                (_, Some(&[a, b])) => pending.extend([b, a].map(|each| self.not(each))),
                _ => found.push(truth),
            }
        }
        found
    }
}

/// The bounds, in one round, of the nodes that the exits' tests need.
struct Follower<'a> {
    graph: &'a Graph,
    kept: &'a Loop,
    /// In order.
    nodes: Vec<NodeId>,
    now: FxHashMap<NodeId, Bounds>,
    spare: Vec<Bounds>,
}

impl<'a> Follower<'a> {
    fn new(graph: &'a Graph, kept: &'a Loop, exits: &[LoopExit]) -> Self {
        let (mut now, mut pending) =
            (FxHashMap::default(), Vec::from_iter(exits.iter().map(|exit| exit.when)));
        while let Some(node) = pending.pop().map(Value::node) {
            if graph[node].within != Some(kept.id) || now.contains_key(&node) {
                continue;
            }
            let mut first = graph[node].bounds;
            match graph[node].op {
                Op::During(_, cell) => {
                    let [start, next] = kept.feeds(cell);
                    first = graph.bounds(start);
                    pending.push(next);
                }
                // Nothing is told of these by their operands.
                Op::After(..) | Op::Channel(_) | Op::Pick => continue,
                _ => pending.extend(graph.operands(node)),
            }
            now.insert(node, first);
        }
        let mut nodes: Vec<_> = now.keys().copied().collect();
        nodes.sort_unstable();
        Self { graph, kept, nodes, now, spare: Vec::new() }
    }

    fn bounds(&self, value: Value) -> Bounds {
        match self.now.get(&value.node()) {
            Some(bounds) if value.is_negated() => bounds.negated(),
            Some(&bounds) => bounds,
            None => self.graph.bounds(value),
        }
    }

    /// Works out a round, and tells how many nodes that took.
    fn run(&mut self) -> usize {
        let mut spare = std::mem::take(&mut self.spare);
        for &node in self.nodes.iter().filter(|&&node| !matches!(self.graph[node].op, Op::During(..))) {
            let operands = self.graph.operands(node);
            spare.clear();
            spare.extend(operands.iter().map(|&value| self.bounds(value)));
            let (left, right) = operands.split_at(operands.len() / 2);
            self.now.insert(node, Bounds::of(self.graph[node].op, &spare, left == right));
        }
        self.spare = spare;
        self.nodes.len()
    }

    /// Goes on to the next round, and tells whether that can differ from this one.
    fn advance(&mut self) -> bool {
        let next = self.nodes.iter().filter_map(|&node| match self.graph[node].op {
            Op::During(_, cell) => Some((node, self.bounds(self.kept.feeds(cell)[1]))),
            _ => None,
        });
        let next: Vec<_> = next.collect();
        next.into_iter()
            .fold(false, |differs, (node, bounds)| differs | (self.now.insert(node, bounds) != Some(bounds)))
    }
}
