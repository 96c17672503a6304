//! How the tokens bear on each other.

use super::automaton::atoms;
use super::matcher::{Lexicon, Matcher};
use crate::check::{Grammar, ModeId, TokenSet};
use crate::collections::{CollectVec, Set, SortedSet};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;

/// Reports each token that loses to others on every input.
pub fn check_hidden(grammar: &Grammar, lexicon: &Lexicon, diagnostics: &mut Diagnostics) {
    let mut reported = TokenSet::default();
    let tokens = grammar
        .mode_ids()
        .flat_map(|mode| grammar[mode].tokens.iter().map(move |token| (mode, token)));
    for (mode, token) in tokens {
        let own = (0..lexicon.matchers.len())
            .filter(|&index| {
                lexicon.matchers[index].token == token
                    && lexicon.matchers[index].modes.contains(mode)
            })
            .collect_vec();
        let hiders: Option<Vec<_>> = own.iter().map(|&index| lexicon.hiders(index, mode)).collect();
        let Some(&hider) = hiders
            .as_ref()
            .and_then(|hiders| hiders.iter().find_map(|all| all.iter().next()))
            .filter(|_| reported.insert(token))
        else {
            continue;
        };
        let (hidden, hider) = (&lexicon.matchers[own[0]], &lexicon.matchers[hider]);
        let help = match (&hider.closer, &hider.literal) {
            (Some(_), _) => {
                "an `until` opener beats every other token: make the opener more specific"
            }
            (_, Some(_)) => {
                "a literal beats a pattern: use the literal, or make the pattern match more"
            }
            _ => "at equal length the earlier pattern wins: declare the more specific one first",
        };
        let error = Diagnostic::error(
            hidden.span,
            format!("token `{}` can never match", grammar[token].spelling),
        );
        let error = match hidden.is_contextual {
            true => error.note(
                "where the parser can take a contextual token, it must still beat the others",
            ),
            false => error,
        };
        diagnostics.push(error.also(hider.span, "this wins on the same text").help(help));
    }
}

pub fn check_soft(grammar: &Grammar, lexicon: &Lexicon, diagnostics: &mut Diagnostics) {
    for keyword in &grammar.tokens {
        let (Some(name), Some(literal)) = (keyword.soft, &keyword.literal) else { continue };
        let matchers =
            lexicon.matchers.iter().filter(|matcher| matcher.token == name).collect_vec();
        if !matchers.is_empty()
            && !matchers.iter().any(|matcher| matcher.automaton.matches(literal))
        {
            let title =
                format!("soft keyword {} is no {}", keyword.spelling, grammar[name].spelling);
            diagnostics.push(
                Diagnostic::warning(keyword.span, title)
                    .also(matchers[0].span, "this does not match it"),
            );
        }
    }
}

impl Lexicon {
    /// The matchers that between them take all the text of this one; `None` if it wins somewhere.
    fn hiders(&self, index: usize, mode: ModeId) -> Option<SortedSet<usize>> {
        let own = &self.matchers[index];
        let first = own.regex.first();
        let can_beat = |&other: &usize| {
            let rival = &self.matchers[other];
            let outranks = match (&own.closer, &rival.closer) {
                (None, Some(_)) => true,
                (Some(_), None) => false,
                _ => other < index && !own.is_plain_literal(),
            };
            outranks
                && rival.modes.contains(mode)
                && own.anchor >= rival.anchor
                && rival.condition.is_none()
                && !rival.is_contextual
                && rival.regex.first().overlaps(&first)
        };
        let rivals =
            (0..self.matchers.len()).filter(can_beat).map(|rival| (rival, 0)).collect_vec();
        let mut hiders = SortedSet::new();
        let mut seen = Set::new();
        let mut rest = vec![(0, rivals)];
        while let Some((state, rivals)) = rest.pop() {
            let accepting = || {
                rivals
                    .iter()
                    .filter(|&&(rival, at)| self.matchers[rival].automaton.states[at].accepts)
            };
            if let Some(&(opener, _)) = accepting()
                .find(|(rival, _)| own.closer.is_none() && self.matchers[*rival].closer.is_some())
            {
                hiders.insert(opener);
                continue;
            }
            if own.automaton.states[state].accepts {
                hiders.insert(accepting().next()?.0);
            }
            if rivals.is_empty() || seen.len() > limits::AUTOMATON_STATES {
                return None;
            }
            let edges = rivals
                .iter()
                .flat_map(|&(rival, at)| &self.matchers[rival].automaton.states[at].edges);
            for atom in
                atoms(own.automaton.states[state].edges.iter().chain(edges).map(|edge| &edge.class))
            {
                let (letter, _) = atom.ranges().next()?;
                let Some(next) = own.automaton.step(state, letter) else { continue };
                let stepped = rivals.iter().filter_map(|&(rival, at)| {
                    Some((rival, self.matchers[rival].automaton.step(at, letter)?))
                });
                let next = (next, stepped.collect_vec());
                if seen.insert(next.clone()) {
                    rest.push(next);
                }
            }
        }
        Some(hiders)
    }

    /// The pattern that also matches this literal, so that the lexer finds it by its text.
    pub fn host_of(&self, literal: &Matcher, mode: ModeId) -> Option<&Matcher> {
        let text = literal.literal.as_ref().filter(|_| literal.closer.is_none())?;
        let mut patterns = Vec::new();
        for one in &self.matchers {
            match (&one.literal, &one.condition) {
                (Some(_), None) => {}
                _ if one.closer.is_some() || !one.modes.contains(mode) => {}
                (Some(_), _) => (!one.automaton.matches(text)).then_some(())?,
                (None, _) => patterns.extend(one.is_unconditional().then_some(one)),
            }
        }
        let mut patterns = patterns.into_iter();
        let super::pattern::Regex::Sequence(letters) = &literal.regex else { return None };
        // With `ignore_case`, the pattern must match the literal in every case that ASCII has. The
        // lexer itself looks for the long s and the Kelvin sign.
        let matches_all = |pattern: &&Matcher| {
            let mut states = SortedSet::from_iter([0]);
            for letter in letters {
                let mut cases = letter.first().letters().collect_vec();
                cases.retain(|case| case.is_ascii() || !text.is_ascii());
                let next = states.iter().flat_map(|&state| {
                    cases.iter().map(move |&case| pattern.automaton.step(state, case))
                });
                let Some(next) = next.collect() else { return false };
                states = next;
            }
            states.iter().all(|&state| pattern.automaton.states[state].accepts)
        };
        patterns.find(matches_all).filter(|_| {
            text.is_ascii() || letters.iter().all(|letter| letter.first().single().is_some())
        })
    }

    /// The tokens that can read without bound and then give way to a shorter match, so that the
    /// same text is scanned again.
    pub fn rescanning(&self) -> Vec<crate::check::TokenId> {
        let mut tokens = Vec::new();
        for matcher in &self.matchers {
            let loops = matcher.automaton.undecided_loops();
            let is_rival = |other: &Matcher| {
                !std::ptr::eq(other, matcher)
                    && other.modes.overlaps(&matcher.modes)
                    && other.regex.first().overlaps(&matcher.regex.first())
            };
            let has_rival = self.matchers.iter().any(is_rival);
            if loops.after_match || has_rival && loops.anywhere {
                crate::collections::push_unique(&mut tokens, matcher.token);
            }
        }
        tokens
    }
}
