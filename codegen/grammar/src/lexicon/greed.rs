//! When the parts of a pattern may be matched one after the other, each as far as it goes.

use super::automaton::Automaton;
use super::chars::CharSet;
use super::pattern::Regex;
use crate::collections::{CollectVec, Order, Set};

/// In characters.
const LONGEST_OVERLAP: usize = 32;

/// Whether a shorter match of `part` can never let `rest` end later than the longest does.
pub fn may_commit(part: &Regex, rest: &Regex) -> bool {
    let Some((part, rest)) = Automaton::new(part).zip(Automaton::new(rest)) else { return false };
    let is_nullable = rest.states[0].accepts;
    // From the end of a shorter match on: the states of both, and whether `rest` has matched.
    let starts = (0..part.states.len()).filter(|&state| part.states[state].accepts);
    let (mut open, mut seen) =
        (starts.map(|state| (state, Some(0), is_nullable)).collect_vec(), Set::new());
    while let Some((state, other, has_matched)) = open.pop() {
        for edge in &part.states[state].edges {
            let edges = other.iter().flat_map(|&other| &rest.states[other].edges);
            let ends = !edges
                .clone()
                .fold(edge.class.clone(), |left, one| left.minus(&one.class))
                .is_empty();
            let targets =
                edges.filter(|one| one.class.overlaps(&edge.class)).map(|one| Some(one.target));
            for next in targets.chain(ends.then_some(None)) {
                let has_matched = has_matched || next.is_some_and(|next| rest.states[next].accepts);
                if !seen.insert((edge.target, next, has_matched)) {
                    continue;
                }
                let is_harmless = || {
                    (is_nullable || !has_matched)
                        && next.is_none_or(|next| starts_anew(&rest, next))
                };
                if part.states[edge.target].accepts && !is_harmless() {
                    return false;
                }
                open.push((edge.target, next, has_matched));
            }
        }
    }
    true
}

/// Whether all that leads from `state` to a match is a match by itself.
fn starts_anew(automaton: &Automaton, state: usize) -> bool {
    let letters = |state: usize| {
        let mut letters = CharSet::empty();
        automaton.states[state].edges.iter().for_each(|edge| letters.add(&edge.class));
        letters
    };
    let (mut open, mut seen) = (vec![(state, 0)], Set::new());
    while let Some((one, fresh)) = open.pop() {
        let next = automaton.step_with(one, automaton, fresh);
        let is_lost = |&(one, fresh): &(usize, usize)| {
            automaton.states[one].accepts && !automaton.states[fresh].accepts
        };
        if !letters(one).minus(&letters(fresh)).is_empty() || next.iter().any(is_lost) {
            return false;
        }
        open.extend(next.into_iter().filter(|&pair| seen.insert(pair)));
    }
    true
}

/// Whether a few characters tell the two apart, so that trying both wastes little.
pub fn part_soon(one: &Regex, other: &Regex) -> bool {
    let Some((one, other)) = Automaton::new(one).zip(Automaton::new(other)) else { return false };
    let mut pairs = vec![(0, 0)];
    for _ in 0..LONGEST_OVERLAP {
        pairs = pairs
            .iter()
            .flat_map(|&(state, other_state)| one.step_with(state, &other, other_state))
            .collect_vec();
        pairs.order();
        pairs.dedup();
    }
    pairs.is_empty()
}

/// Whether it never reads without bound past its match.
pub fn stops_soon(regex: &Regex) -> bool {
    Automaton::new(regex).is_some_and(|automaton| !automaton.undecided_loops().after_match)
}
