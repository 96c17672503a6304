//! What the text of a contextual token is where the parser cannot take it.

use super::matcher::{Lexicon, Matcher};
use crate::check::{Contextual, Grammar, TokenId};
use crate::collections::{CollectVec, Set};

pub fn find_rivals(grammar: &mut Grammar, lexicon: &Lexicon) {
    for token in grammar.contextual_tokens().iter() {
        let own = lexicon.matchers.iter().filter(|one| one.token == token).collect_vec();
        let rivals = lexicon
            .matchers
            .iter()
            .filter(|other| other.token != token && own.iter().any(|one| can_beat(one, other)));
        let mut found =
            Contextual { rivals: rivals.map(|rival| rival.token).collect(), pieces: None };
        match (own.as_slice(), &grammar.layout) {
            ([], Some(layout)) => _ = found.rivals.insert(layout.blank),
            ([only], _) => found.pieces = pieces(lexicon, only),
            _ => {}
        }
        grammar.tokens[token.0].contextual = Some(found);
    }
}

/// Whether `other` can match the start of a match of `own`, or all of it.
fn can_beat(own: &Matcher, other: &Matcher) -> bool {
    if !own.modes.overlaps(&other.modes) || own.closer.is_none() && other.closer.is_some() {
        return false;
    }
    let (mut seen, mut rest) = (Set::new(), vec![(0, 0)]);
    while let Some((state, other_state)) = rest.pop() {
        // An opener beats a longer match too.
        if other.automaton.states[other_state].accepts
            || own.closer.is_some() && own.automaton.states[state].accepts
        {
            return true;
        }
        let next = own.automaton.step_with(state, &other.automaton, other_state);
        rest.extend(next.into_iter().filter(|&pair| seen.insert(pair)));
    }
    false
}

fn pieces(lexicon: &Lexicon, own: &Matcher) -> Option<Vec<TokenId>> {
    let mode = own.modes.first().filter(|_| own.modes.len() == 1 && own.is_plain_literal())?;
    let (mut rest, mut pieces) = (own.literal.as_deref()?, Vec::new());
    let others = lexicon.in_mode(mode).filter(|one| !one.is_contextual).collect_vec();
    while !rest.is_empty() {
        let matches =
            others.iter().filter_map(|one| Some((one.automaton.longest(rest)?, one))).collect_vec();
        matches
            .iter()
            .all(|(_, one)| one.is_unconditional() && one.closer.is_none())
            .then_some(())?;
        let (length, best) = matches.into_iter().rev().max_by_key(|(length, _)| *length)?;
        pieces.push(best.token);
        rest = &rest[length..];
    }
    Some(pieces)
}
