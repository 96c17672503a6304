//! The minimal deterministic automaton of a pattern.

use super::chars::CharSet;
use super::pattern::Regex;
use crate::collections::bitset::BitSet;
use crate::collections::digraph::Digraph;
use crate::collections::{CollectVec, Map, Order, group_by, push_unique};
use crate::limits;

/// State 0 is the start. Every other state can reach one that accepts.
pub struct Automaton {
    pub states: Vec<State>,
}

pub struct State {
    pub accepts: bool,
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub class: CharSet,
    pub target: usize,
}

/// A state while the automaton is built: for each atom of the alphabet, the next state.
struct Row {
    accepts: bool,
    next: Vec<Option<usize>>,
}

/// Where an automaton can read without bound and reach no match on the way.
pub struct UndecidedLoops {
    pub anywhere: bool,
    pub after_match: bool,
}

impl Automaton {
    /// `None` if the pattern is past a limit.
    pub fn new(regex: &Regex) -> Option<Self> {
        let mut positions = Positions {
            classes: Vec::new(),
            class_of: vec![0],
            follow: vec![BitSet::default()],
            steps: 0,
        };
        let last = positions.add(regex, BitSet::of(0))?;
        let atoms = atoms(&positions.classes);
        let rows = positions.subsets(&atoms, &last)?;
        Some(minimize(&rows, &atoms))
    }

    pub fn step(&self, state: usize, letter: char) -> Option<usize> {
        self.states[state]
            .edges
            .iter()
            .find(|edge| edge.class.contains(letter))
            .map(|edge| edge.target)
    }

    pub fn matches(&self, text: &str) -> bool {
        text.chars()
            .try_fold(0, |state, letter| self.step(state, letter))
            .is_some_and(|state| self.states[state].accepts)
    }

    /// The length of the longest match at the start of `text`.
    pub fn longest(&self, text: &str) -> Option<usize> {
        let (mut state, mut length) = (0, None);
        for (at, letter) in text.char_indices() {
            let Some(next) = self.step(state, letter) else { break };
            state = next;
            if self.states[state].accepts {
                length = Some(at + letter.len_utf8());
            }
        }
        length
    }

    /// The pairs of states that one more character leads to, here and in `other`.
    pub fn step_with(&self, state: usize, other: &Self, other_state: usize) -> Vec<(usize, usize)> {
        let mut pairs = Vec::new();
        for edge in &self.states[state].edges {
            let alike = other.states[other_state]
                .edges
                .iter()
                .filter(|one| one.class.overlaps(&edge.class));
            pairs.extend(alike.map(|one| (edge.target, one.target)));
        }
        pairs
    }

    /// The characters with which `other` can go on after a match of this one that begins with one of
    /// `start`. `None` if the two have too many states in common to tell.
    pub fn continuations_in(&self, other: &Self, start: &CharSet) -> Option<CharSet> {
        const MOST_PAIRS: usize = 300;
        let (mut pairs, mut found) = (Vec::new(), CharSet::empty());
        for edge in &self.states[0].edges {
            let class = edge.class.and(start);
            let alike = other.states[0].edges.iter().filter(|one| one.class.overlaps(&class));
            pairs.extend(alike.map(|one| (edge.target, one.target)));
        }
        for index in 0..MOST_PAIRS {
            let Some(&(own, others)) = pairs.get(index) else { return Some(found) };
            if self.states[own].accepts {
                other.states[others].edges.iter().for_each(|edge| found.add(&edge.class));
            }
            for pair in self.step_with(own, other, others) {
                push_unique(&mut pairs, pair);
            }
        }
        None
    }

    /// The characters that are a match by themselves, and the start of no longer one.
    pub fn lone_characters(&self) -> CharSet {
        let is_lone = |edge: &&Edge| self.states[edge.target].edges.is_empty();
        let lone = self.states[0].edges.iter().filter(is_lone);
        CharSet::from_ranges(lone.flat_map(|edge| edge.class.ranges()))
    }

    pub fn graph(&self) -> Digraph {
        Digraph::new(self.states.len(), |state| {
            self.states[state].edges.iter().map(|edge| edge.target)
        })
    }

    pub fn undecided_loops(&self) -> UndecidedLoops {
        let (states, mut undecided) = (&self.states, self.graph());
        for targets in &mut undecided.successors {
            targets.retain(|&state| !states[state].accepts);
        }
        let after_match =
            undecided.reachable((0..states.len()).filter(|&state| states[state].accepts));
        let cycles = undecided.cycles();
        UndecidedLoops {
            anywhere: !cycles.is_empty(),
            after_match: cycles.iter().any(|cycle| after_match[cycle[0]]),
        }
    }
}

/// Glushkov's construction: a position for each class in the pattern, and 0 for the start.
struct Positions {
    classes: Vec<CharSet>,
    class_of: Vec<usize>,
    follow: Vec<BitSet<usize>>,
    steps: usize,
}

impl Positions {
    /// Adds `regex` after the positions `from`, and gives those at which it can end.
    fn add(&mut self, regex: &Regex, from: BitSet<usize>) -> Option<BitSet<usize>> {
        self.steps += 1;
        if self.follow.len() > limits::PATTERN_POSITIONS
            || self.steps > 8 * limits::PATTERN_POSITIONS
        {
            return None;
        }
        match regex {
            Regex::Class(class) => {
                let position = self.follow.len();
                self.class_of.push(push_unique(&mut self.classes, class.clone()));
                self.follow.push(BitSet::default());
                for before in from.iter() {
                    self.follow[before].insert(position);
                }
                Some(BitSet::of(position))
            }
            Regex::Sequence(parts) => {
                parts.iter().try_fold(from, |from, part| self.add(part, from))
            }
            Regex::Choice(parts) => {
                let ends = parts
                    .iter()
                    .map(|part| self.add(part, from.clone()))
                    .collect::<Option<Vec<_>>>()?;
                Some(BitSet::union_of(&ends))
            }
            Regex::Repeat { body, min, max } => self.repeat(body, *min, *max, from),
        }
    }

    fn repeat(
        &mut self,
        body: &Regex,
        min: usize,
        max: Option<usize>,
        mut from: BitSet<usize>,
    ) -> Option<BitSet<usize>> {
        let mut ends = BitSet::default();
        for count in 0..max.unwrap_or(min.max(1)) {
            if count >= min {
                ends.add(&from);
            }
            let (earlier, entry) = (self.follow.len(), from.first());
            from = self.add(body, from)?;
            if let Some(entry) = entry.filter(|_| max.is_none() && count + 1 >= min) {
                let starts: BitSet<usize> =
                    self.follow[entry].iter().filter(|&position| position >= earlier).collect();
                for end in from.iter().filter(|&end| end >= earlier) {
                    self.follow[end].add(&starts);
                }
            }
        }
        ends.add(&from);
        Some(ends)
    }

    fn subsets(&self, atoms: &[CharSet], last: &BitSet<usize>) -> Option<Vec<Row>> {
        let positions_of = |atom: &CharSet| {
            let has_atom = self
                .classes
                .iter()
                .map(|class| atom.ranges().take(1).any(|(low, _)| class.contains(low)))
                .collect_vec();
            (1..self.follow.len()).filter(|&position| has_atom[self.class_of[position]]).collect()
        };
        let readers: Vec<BitSet<usize>> = atoms.iter().map(positions_of).collect_vec();
        // Positions with the same future are one, which keeps long counted repetitions small.
        let key = |set: &BitSet<usize>| {
            (
                set.overlaps(last),
                BitSet::union_of(set.iter().map(|position| &self.follow[position])),
            )
        };
        let mut keys = vec![key(&BitSet::of(0))];
        let mut ids = Map::from_iter([(keys[0].clone(), 0)]);
        let mut rows = Vec::new();
        while let Some((accepts, follow)) = keys.get(rows.len()).cloned() {
            let next = readers.iter().map(|readers| {
                let key = follow.overlaps(readers).then(|| key(&follow.and(readers)))?;
                Some(*ids.entry(key).or_insert_with_key(|key| {
                    keys.push(key.clone());
                    keys.len() - 1
                }))
            });
            rows.push(Row { accepts, next: next.collect_vec() });
            if keys.len() > limits::AUTOMATON_STATES
                || rows.len() * atoms.len() > 100 * limits::AUTOMATON_STATES
            {
                return None;
            }
        }
        Some(rows)
    }
}

/// Splits the classes into the largest sets that none of them cuts.
pub(super) fn atoms<'a>(classes: impl IntoIterator<Item = &'a CharSet>) -> Vec<CharSet> {
    let mut atoms: Vec<CharSet> = Vec::new();
    for class in classes {
        let mut rest = class.clone();
        for index in 0..atoms.len() {
            let shared = atoms[index].and(&rest);
            if !shared.is_empty() {
                rest = rest.minus(&shared);
                let outside = atoms[index].minus(&shared);
                atoms[index] = shared;
                atoms.extend((!outside.is_empty()).then_some(outside));
            }
        }
        atoms.extend((!rest.is_empty()).then_some(rest));
    }
    atoms.order_by(|atom| atom.ranges().next());
    atoms
}

/// Merges states that accept the same, and drops those that accept nothing.
fn minimize(rows: &[Row], atoms: &[CharSet]) -> Automaton {
    let graph = Digraph::new(rows.len(), |state| rows[state].next.iter().flatten().copied());
    let is_live = graph.reversed().reachable((0..rows.len()).filter(|&state| rows[state].accepts));
    // States at different distances from acceptance differ, which saves most rounds.
    let mut block = vec![usize::MAX; rows.len()];
    let mut frontier = (0..rows.len()).filter(|&state| rows[state].accepts).collect_vec();
    let predecessors = graph.reversed().successors;
    for distance in 0..rows.len() {
        frontier.retain(|&state| {
            block[state] == usize::MAX && std::mem::replace(&mut block[state], distance) != distance
        });
        frontier =
            frontier.iter().flat_map(|&state| predecessors[state].iter().copied()).collect_vec();
    }
    let targets = |block: &[usize], state: usize| -> Vec<_> {
        rows[state]
            .next
            .iter()
            .map(|next| next.filter(|&next| is_live[next]).map(|next| block[next]))
            .collect_vec()
    };
    let mut count = 0;
    loop {
        let mut ids = Map::new();
        let refined = (0..rows.len()).map(|state| {
            let next = ids.len();
            *ids.entry((block[state], targets(&block, state))).or_insert(next)
        });
        block = refined.collect_vec();
        if std::mem::replace(&mut count, ids.len()) == ids.len() {
            break;
        }
    }
    let mut states = Vec::new();
    for state in 0..rows.len() {
        if block[state] == states.len() {
            let moves = targets(&block, state)
                .into_iter()
                .zip(atoms)
                .filter_map(|(target, atom)| Some((target?, atom)));
            let edge = |(target, atoms): (usize, Vec<&CharSet>)| Edge {
                class: CharSet::from_ranges(atoms.into_iter().flat_map(CharSet::ranges)),
                target,
            };
            states.push(State {
                accepts: rows[state].accepts,
                edges: group_by(moves).into_iter().map(edge).collect_vec(),
            });
        }
    }
    Automaton { states }
}
