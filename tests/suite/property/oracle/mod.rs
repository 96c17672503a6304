//! What a grammar means, by a general parser that shares no code with the generator.

pub mod bnf;
mod earley;
mod examples;
mod forest;
mod table;
pub mod tree;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::grammar::Grammar;
use super::token::{Token, TokenSet};
use bnf::Bnf;
use earley::Chart;
use tree::Tree;

/// A sentence with more is too ambiguous for its tree to be checked.
const MOST_TREES: usize = 50;

pub struct Oracle {
    bnf: Bnf,
    soft: TokenSet,
    /// If not, it ignores them, and has sentences and trees that they rule out.
    pub knows_tables: bool,
    /// Whether [`Tree::choices`] is all that decides between two trees.
    pub knows_order: bool,
    starts: BTreeMap<usize, Rc<Prefix>>,
}

/// The start of a sentence. Inputs share these, so that each is worked out once.
pub struct Prefix {
    /// One for each way to read the soft keywords. An earlier one wins over a later one.
    readings: Vec<Chart>,
    longer: RefCell<BTreeMap<Token, Rc<Prefix>>>,
}

pub enum Verdict<'a> {
    Sentence(Sentence<'a>),
    Wrong(Fault),
}

pub struct Sentence<'a> {
    bnf: &'a Bnf,
    prefix: Rc<Prefix>,
    /// It is no sentence unless some soft keyword is read as a name.
    pub needs_soft: bool,
}

pub struct Fault {
    pub position: usize,
    pub expected: TokenSet,
    pub is_chain: bool,
    soft: TokenSet,
    /// What the reading with the most keywords expects.
    by_best_reading: TokenSet,
}

impl Fault {
    /// What is expected, and the soft keywords that can come as names.
    pub fn with_mere_names(&self) -> TokenSet {
        if self.expected.contains(Token::NAME) { self.expected | self.soft } else { self.expected }
    }

    /// `listed`, less the soft keywords that can come only as names. To list those is true as well.
    /// So is to let the name stand for a keyword that only a reading with fewer keywords wants.
    pub fn without_mere_names(&self, listed: TokenSet) -> TokenSet {
        if self.expected.contains(Token::NAME) {
            let outranked = self.expected - self.by_best_reading;
            (listed - (self.soft - self.expected)) | (outranked & self.soft)
        } else {
            listed
        }
    }
}

impl Prefix {
    fn new(readings: Vec<Chart>) -> Rc<Self> {
        Rc::new(Self { readings, longer: RefCell::default() })
    }

    /// Has a soft keyword only if it can come as a keyword.
    pub fn expected(&self) -> TokenSet {
        self.readings.iter().fold(TokenSet::NONE, |all, chart| all | chart.expected)
    }

    fn complete(&self) -> impl Iterator<Item = &Chart> {
        self.readings.iter().filter(|chart| chart.expected.contains(Token::END))
    }
}

impl Oracle {
    pub fn new(grammar: &Grammar) -> Self {
        let plain = Bnf::new(grammar);
        let ordered = table::apply(&plain, grammar);
        let knows_tables = ordered.is_some();
        let knows_order = grammar.tables().next().is_none()
            && grammar.soft.is_empty()
            && plain.has_plain_loops(grammar.rules.len());
        let bnf = ordered.unwrap_or(plain);
        let start = |&entry: &usize| (entry, Prefix::new(vec![Chart::new(&bnf, entry)]));
        let starts = grammar.entries.iter().map(start).collect();
        Self { bnf, soft: grammar.soft, knows_tables, knows_order, starts }
    }

    pub fn start(&self, entry: usize) -> Rc<Prefix> {
        self.starts[&entry].clone()
    }

    /// `None` if the token cannot come next.
    pub fn step(&self, prefix: &Prefix, token: Token) -> Option<Rc<Prefix>> {
        let mut known = prefix.longer.borrow_mut();
        let longer = known.entry(token).or_insert_with(|| {
            let kinds = [Some(token), self.soft.contains(token).then_some(Token::NAME)];
            let readings = prefix.readings.iter().flat_map(|chart| {
                kinds.into_iter().flatten().filter_map(|kind| chart.scan(&self.bnf, kind))
            });
            Prefix::new(readings.collect())
        });
        (!longer.readings.is_empty()).then(|| longer.clone())
    }

    pub fn verdict(&self, entry: usize, tokens: &[Token]) -> Verdict<'_> {
        let mut prefix = self.start(entry);
        let fault = |prefix: &Prefix, position, token| {
            let is_chain = prefix.readings.iter().any(|chart| chart.chained().contains(token));
            Verdict::Wrong(Fault {
                position,
                expected: prefix.expected(),
                is_chain,
                soft: self.soft,
                by_best_reading: prefix
                    .readings
                    .first()
                    .map_or(prefix.expected(), |chart| chart.expected),
            })
        };
        for (position, &token) in tokens.iter().enumerate() {
            match self.step(&prefix, token) {
                Some(longer) => prefix = longer,
                None => return fault(&prefix, position, token),
            }
        }
        let Some(winner) = prefix.complete().next() else {
            return fault(&prefix, tokens.len(), Token::END);
        };
        let needs_soft = winner.tokens != tokens;
        Verdict::Sentence(Sentence { bnf: &self.bnf, prefix, needs_soft })
    }

    pub fn sentence(&self, entry: usize, tokens: &[Token]) -> Option<Sentence<'_>> {
        match self.verdict(entry, tokens) {
            Verdict::Sentence(sentence) => Some(sentence),
            Verdict::Wrong(_) => None,
        }
    }
}

impl Sentence<'_> {
    fn winner(&self) -> &Chart {
        self.prefix.complete().next().unwrap()
    }

    /// Readings of soft keywords do not count, since one of them wins.
    pub fn is_ambiguous(&self) -> bool {
        forest::trees(self.bnf, self.winner(), 1).is_none()
    }

    /// Whether it is a sentence with its soft keywords read in more than one way.
    pub fn has_several_readings(&self) -> bool {
        self.prefix.complete().count() > 1
    }

    /// The trees of the reading that wins. `None` if they are too many.
    pub fn trees(&self) -> Option<Vec<Rc<Tree>>> {
        forest::trees(self.bnf, self.winner(), MOST_TREES)
    }

    /// The trees of all readings. `None` if they are too many.
    pub fn all_trees(&self) -> Option<Vec<Rc<Tree>>> {
        let mut all = Vec::new();
        for chart in self.prefix.complete() {
            all.extend(forest::trees(self.bnf, chart, MOST_TREES - all.len())?);
        }
        Some(all)
    }
}
