//! Chooses the inputs for a grammar: all short ones, and longer sentences, whole and broken.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;

use super::grammar::Grammar;
use super::input::Input;
use super::oracle::Oracle;
use super::oracle::bnf::{Bnf, Production, Symbol};
use super::token::{Token, TokenSet};

pub const LONGEST_SENTENCE: usize = 16;
/// For a second look, before an alternative is said to have no sentence.
pub const THOROUGH: Extent = Extent { size: 2000, longest: 3 * LONGEST_SENTENCE };
pub const USUAL: Extent = Extent { size: 120, longest: LONGEST_SENTENCE };
/// Each can double the oracle's work.
const MOST_SOFT_KEYWORDS: usize = 5;

#[derive(Clone, Copy)]
pub struct Extent {
    /// About a third of the number of inputs.
    pub size: usize,
    /// In tokens.
    pub longest: usize,
}

struct Sampler<'a> {
    longest: usize,
    rng: Rng,
    oracle: &'a Oracle,
    /// It knows no tables, so that it also derives what they rule out.
    bnf: Bnf,
    /// Of each rule's lowest tree.
    heights: Vec<usize>,
    soft: TokenSet,
    alphabet: Vec<Token>,
}

/// By entry point, and then by length.
pub fn inputs(grammar: &Grammar, oracle: &Oracle, seed: u64, extent: Extent) -> Vec<Input> {
    let (bnf, Extent { size, longest }) = (Bnf::new(grammar), extent);
    let mut sampler = Sampler {
        longest,
        rng: Rng::with_seed(seed),
        oracle,
        heights: heights(&bnf),
        bnf,
        soft: grammar.soft,
        alphabet: (grammar.tokens() | Token::STRAY.into()).tokens(),
    };
    let size = size.div_ceil(grammar.entries.len());
    let mut inputs = Vec::new();
    for &entry in &grammar.entries {
        let mut all = sampler.short(entry, size);
        all.extend(sampler.long(entry, size));
        all.retain(|tokens| {
            tokens.iter().filter(|&&token| grammar.soft.contains(token)).count()
                <= MOST_SOFT_KEYWORDS
        });
        let mut all = Vec::from_iter(all);
        all.sort_by_key(Vec::len);
        for tokens in all {
            let has_lines = sampler.rng.u8(..3) == 0;
            inputs.push(Input::new(entry, tokens, || has_lines && sampler.rng.u8(..3) == 0));
        }
    }
    inputs
}

fn height(production: &Production, heights: &[usize]) -> usize {
    let inner = production.symbols.iter().map(|&symbol| match symbol {
        Symbol::Rule(rule) => heights[rule],
        _ => 0,
    });
    inner.max().unwrap_or(0).saturating_add(1)
}

fn heights(bnf: &Bnf) -> Vec<usize> {
    let mut heights = vec![usize::MAX; bnf.rules.len()];
    loop {
        let lowest = |rule: &Vec<_>| rule.iter().map(|one| height(one, &heights)).min().unwrap();
        let lower: Vec<_> = bnf.rules.iter().map(lowest).collect();
        if lower == heights {
            return heights;
        }
        heights = lower;
    }
}

impl Sampler<'_> {
    /// The shortest starts of sentences, many also with a wrong token after them.
    fn short(&mut self, entry: usize, size: usize) -> BTreeSet<Vec<Token>> {
        let mut inputs = BTreeSet::new();
        let mut rest = VecDeque::from([(Vec::new(), self.oracle.start(entry))]);
        for visited in 0..2 * size {
            let Some((tokens, prefix)) = rest.pop_front() else { break };
            let expected = prefix.expected();
            let names = if expected.contains(Token::NAME) { self.soft } else { TokenSet::NONE };
            let (right, wrong): (Vec<_>, Vec<_>) =
                self.alphabet.iter().partition(|&&token| (expected | names).contains(token));
            let longer = |token| [tokens.as_slice(), &[token]].concat();
            if visited + rest.len() < 2 * size && tokens.len() < self.longest {
                let step = |token| Some((longer(token), self.oracle.step(&prefix, token)?));
                rest.extend(right.into_iter().filter_map(step));
            }
            // Past the first few, only sentences are kept: it is they that show a shortest loss.
            if visited < size / 2 {
                inputs.extend(self.rng.choice(wrong).map(longer));
            }
            if visited < size / 2 || expected.contains(Token::END) {
                inputs.insert(tokens);
            }
        }
        inputs
    }

    /// Random sentences, some also cut short or with a random token put in.
    fn long(&mut self, entry: usize, size: usize) -> BTreeSet<Vec<Token>> {
        let mut sentences = BTreeSet::new();
        for _ in 0..4 * size {
            let mut tokens = Vec::new();
            let room = self.heights[entry] + self.rng.usize(1..=8);
            if sentences.len() < size && self.derive(entry, room, &mut tokens).is_some() {
                sentences.insert(tokens);
            }
        }
        let mut inputs = sentences.clone();
        for mut tokens in sentences {
            let position = self.rng.usize(..=tokens.len());
            match self.rng.u8(..3) {
                0 => tokens.truncate(position),
                1 => tokens.insert(position, self.alphabet[self.rng.usize(..self.alphabet.len())]),
                _ => continue,
            }
            inputs.insert(tokens);
        }
        inputs
    }

    /// Adds the tokens of a tree that is no higher than `room`. `None` if they get too many.
    fn derive(&mut self, rule: usize, room: usize, tokens: &mut Vec<Token>) -> Option<()> {
        let fits = |one: &&Production| height(one, &self.heights) <= room;
        let fitting: Vec<_> = self.bnf.rules[rule].iter().filter(fits).collect();
        for symbol in self.rng.choice(fitting)?.symbols.clone() {
            match symbol {
                Symbol::Token(Token::NAME) if self.rng.u8(..3) == 0 => {
                    tokens.push(self.rng.choice(self.soft.tokens()).unwrap_or(Token::NAME));
                }
                Symbol::Token(token) => tokens.push(token),
                Symbol::Rule(inner) => {
                    // Some branches are kept low, so that others can be deep in a short sentence.
                    let room = if self.rng.u8(..3) == 0 { self.heights[inner] } else { room - 1 };
                    self.derive(inner, room, tokens)?;
                }
                Symbol::NotBefore(_) | Symbol::NoChain(_) => {}
            }
        }
        (tokens.len() <= self.longest).then_some(())
    }
}
