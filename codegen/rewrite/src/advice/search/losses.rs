//! A shortest sentence of the grammar that the parser refuses because of a declaration.
//!
//! Such a sentence takes a way that the declaration shuts. The search runs a derivation and the
//! parser side by side, the shortest sentences through such a way first.

use ll1_grammar::check::{RuleId, TokenId, TokenSet};
use ll1_grammar::collections::trail::Trail;
use ll1_grammar::collections::{CollectVec, Map, Set};

use super::agenda::{Agenda, MOST_TOKENS};
use super::derivations::{Cursor, Derivations, Move};
use super::distances::{Marks, NEVER};
use super::recognizer::{Recognizer, State};
use crate::advice::rewritten::Rewritten;
use crate::findings::Yield;
use crate::network::{Node, NodeId};

/// In moves of a derivation.
const SHORTENING_BUDGET: usize = 30_000;
/// When the budget is spent, further searches take each detour, a move that makes the sentence longer,
/// only so many times before the way, and as often after each place at which they passed it.
const WIDTHS: [usize; 3] = [1, 3, 9];

/// What may lose a sentence.
pub enum Suspect<'a> {
    /// A `prefer` or a dangling tail, by the ways that it shuts.
    Yields(&'a [Yield]),
    Table(RuleId),
    /// A soft keyword that wins over its name somewhere.
    Keyword(TokenId),
}

#[derive(Clone)]
pub enum Loss {
    None,
    /// None of at most this many tokens.
    NoneUpTo(usize),
    Shortest(Vec<TokenId>),
    /// There may be a shorter one.
    Some(Vec<TokenId>),
}

impl Loss {
    fn found(tokens: Vec<TokenId>, is_shortest: bool) -> Self {
        if is_shortest { Self::Shortest(tokens) } else { Self::Some(tokens) }
    }

    pub fn is_found(&self) -> bool {
        matches!(self, Self::Shortest(_) | Self::Some(_))
    }
}

#[derive(Clone)]
struct Attempt {
    entry: RuleId,
    cursor: Cursor,
    parser: State,
    /// The parser's state when the derivation took the way.
    hit_in: Option<State>,
    tokens: Trail<TokenId>,
    length: usize,
    is_detour: bool,
}

struct Search<'a> {
    rewritten: &'a Rewritten<'a>,
    derivations: Derivations<'a>,
    recognizer: Recognizer<'a>,
    /// For a table: the derivations that it allows, and those of them that nothing else shuts.
    controls: Option<[Derivations<'a>; 2]>,
    keyword: Option<TokenId>,
}

impl Rewritten<'_> {
    /// `budget` is in moves of a derivation.
    pub fn loss(&self, suspect: &Suspect, budget: usize) -> Loss {
        let (grammar, findings) = (self.input.grammar, &self.findings);
        let derivations =
            |marks, unordered| Derivations::new(grammar, &findings.network, marks, unordered);
        let (marks, unordered, keyword) = match *suspect {
            Suspect::Yields(yields) => (self.marks(yields), None, None),
            Suspect::Table(rule) => (self.marks(&findings.by_table[rule.0]), Some(rule), None),
            Suspect::Keyword(keyword) => (self.marks_as_name(keyword), None, Some(keyword)),
        };
        if marks.is_empty() {
            return Loss::None;
        }
        let controls = unordered.map(|_| {
            let dangling =
                findings.dangling.iter().filter(|tail| !tail.by_table).map(|tail| &tail.yields);
            let others = self.marks(findings.overruled.iter().chain(dangling).flatten());
            [derivations(Marks::new(), None), derivations(others, None)]
        });
        let mut search = Search {
            rewritten: self,
            derivations: derivations(marks, unordered),
            recognizer: Recognizer::new(grammar, &self.program, findings.has_errors()),
            controls,
            keyword,
        };
        if let Suspect::Yields(yields) = *suspect {
            let keyword =
                |one: &Yield| if let Yield::AsName(keyword) = one { Some(*keyword) } else { None };
            search.derivations.as_names = yields.iter().filter_map(keyword).collect();
        }
        let exact = search.run(usize::MAX, budget);
        let limit = search.derivations.work + 2 * budget;
        for width in WIDTHS.into_iter().filter(|_| matches!(exact, Loss::NoneUpTo(_))) {
            if let Loss::Shortest(tokens) | Loss::Some(tokens) = search.run(width, limit) {
                let tokens = search.shorten(tokens, derivations(Marks::new(), unordered));
                let is_shortest =
                    matches!(exact, Loss::NoneUpTo(length) if length + 1 == tokens.len());
                return Loss::found(tokens, is_shortest);
            }
        }
        exact
    }

    fn marks_as_name(&self, keyword: TokenId) -> Marks {
        let (name, nodes) =
            (self.input.grammar[keyword].soft, self.findings.network.nodes.iter().enumerate());
        let reads = nodes
            .filter(|(_, node)| matches!(node, Node::Read { token, .. } if Some(*token) == name));
        reads.map(|(node, _)| (NodeId(node), TokenSet::of(keyword))).collect()
    }

    pub(super) fn marks<'y>(&self, yields: impl IntoIterator<Item = &'y Yield>) -> Marks {
        let mut marks = Marks::new();
        for one in yields {
            let (nodes, tokens) = match one {
                Yield::Ends(position, token) => {
                    (self.findings.network.stopping_nodes(position, *token), vec![*token])
                }
                Yield::Skips(node, token) => (vec![*node], vec![*token]),
                Yield::Passes(node) => (vec![*node], self.input.grammar.token_ids().collect_vec()),
                Yield::AsName(_) => continue,
            };
            for node in nodes {
                marks.entry(node).or_default().add(&tokens.iter().copied().collect());
            }
        }
        marks
    }
}

impl Search<'_> {
    /// Stops once `limit` moves were made in all.
    fn run(&mut self, width: usize, limit: usize) -> Loss {
        let (mut agenda, mut seen, mut visits) = (Agenda::new(), Set::new(), Map::new());
        for entry in self.rewritten.input.grammar.entries() {
            let parser = self.recognizer.start(entry);
            for cursor in self.derivations.start(entry) {
                let tokens = Trail::default();
                let attempt = Attempt {
                    entry,
                    cursor,
                    parser,
                    hit_in: None,
                    tokens,
                    length: 0,
                    is_detour: false,
                };
                agenda.push(self.least_length(&attempt), attempt);
            }
        }
        let mut searched_to = usize::MAX;
        while let Some(attempt) = agenda.pop() {
            if self.derivations.work > limit {
                return Loss::NoneUpTo(searched_to.min(agenda.cheapest.saturating_sub(1)));
            }
            if !seen.insert((attempt.cursor.clone(), attempt.parser, attempt.hit_in.is_some())) {
                continue;
            }
            if attempt.is_detour {
                let count = visits
                    .entry((self.derivations.place(&attempt.cursor), attempt.hit_in))
                    .or_insert(0);
                *count += 1;
                if *count > width {
                    continue;
                }
            }
            let before = self.least_length(&attempt);
            for next in self.derivations.moves(attempt.cursor.clone()) {
                let next = match next {
                    Move::Silent(cursor) => {
                        Attempt { cursor, tokens: attempt.tokens.clone(), ..attempt }
                    }
                    Move::Read { token, hits, next } => Attempt {
                        cursor: next,
                        parser: self.recognizer.feed(attempt.parser, token),
                        hit_in: attempt.hit_in.or(hits.then_some(attempt.parser)),
                        tokens: attempt.tokens.then(token),
                        length: attempt.length + 1,
                        ..attempt
                    },
                    Move::Finish { hits } => {
                        let verdict = self.recognizer.feed(attempt.parser, TokenId::END);
                        let tokens = attempt.tokens.to_vec();
                        if verdict == State::Unknown {
                            searched_to = searched_to.min(tokens.len().saturating_sub(1));
                        }
                        if verdict == State::Refused
                            && (attempt.hit_in.is_some() || hits)
                            && self.is_to_blame(attempt.entry, &tokens)
                        {
                            let is_shortest = tokens.len() <= searched_to.saturating_add(1);
                            return Loss::found(tokens, is_shortest);
                        }
                        continue;
                    }
                };
                let length = self.least_length(&next);
                let is_open = next.parser != State::Unknown && length <= MOST_TOKENS;
                if length >= usize::from(NEVER)
                    || next.hit_in.is_none() && next.parser == State::Refused
                {
                    continue;
                }
                match is_open {
                    true => agenda.push(length, Attempt { is_detour: length > before, ..next }),
                    false => searched_to = searched_to.min(length - 1),
                }
            }
        }
        if searched_to == usize::MAX { Loss::None } else { Loss::NoneUpTo(searched_to) }
    }

    /// Leaves out runs of tokens for as long as what remains is a lost sentence too.
    fn shorten(&mut self, mut tokens: Vec<TokenId>, mut sentences: Derivations) -> Vec<TokenId> {
        let entries = self.rewritten.input.grammar.entries().collect_vec();
        while sentences.work < SHORTENING_BUDGET {
            let runs = (1..tokens.len())
                .rev()
                .flat_map(|length| (0..=tokens.len() - length).map(move |at| at..at + length));
            let mut rests = runs.map(|run| [&tokens[..run.start], &tokens[run.end..]].concat());
            let mut is_lost = |rest: &[TokenId], entry| {
                self.recognizer.verdict(entry, rest) == State::Refused
                    && sentences.work < SHORTENING_BUDGET
                    && sentences.derive(entry, rest)
                    && self.is_to_blame(entry, rest)
            };
            match rests.find(|rest| entries.iter().any(|&entry| is_lost(rest, entry))) {
                Some(shorter) => tokens = shorter,
                None => break,
            }
        }
        tokens
    }

    fn least_length(&self, attempt: &Attempt) -> usize {
        attempt.length + self.derivations.distance(&attempt.cursor, attempt.hit_in.is_some())
    }

    /// Whether the suspect, and nothing else, keeps the parser from this sentence.
    fn is_to_blame(&mut self, entry: RuleId, tokens: &[TokenId]) -> bool {
        match &mut self.controls {
            Some([ordered, unshut]) => {
                !ordered.derive(entry, tokens) || unshut.derive(entry, tokens)
            }
            None => {
                // A reading as a name excuses nothing, since the keyword may win over it.
                let as_names = std::mem::take(&mut self.derivations.as_names);
                let has_open_way = self.derivations.derive(entry, tokens);
                self.derivations.as_names = as_names;
                !has_open_way
                    && self
                        .keyword
                        .is_none_or(|keyword| self.takes_a_plain_name(entry, tokens, keyword))
            }
        }
    }

    /// Whether the parser accepts `tokens` with a plain name for one use of `keyword`, or for all.
    fn takes_a_plain_name(&mut self, entry: RuleId, tokens: &[TokenId], keyword: TokenId) -> bool {
        let name = self.rewritten.input.grammar[keyword].soft.unwrap_or(keyword);
        let uses = (0..tokens.len()).filter(|&at| tokens[at] == keyword);
        uses.map(Some).chain([None]).any(|only| {
            let plain = |(at, &token): (usize, &TokenId)| {
                if token == keyword && only.is_none_or(|only| only == at) { name } else { token }
            };
            let tokens = tokens.iter().enumerate().map(plain).collect_vec();
            self.recognizer.verdict(entry, &tokens) == State::Accepted
        })
    }
}
