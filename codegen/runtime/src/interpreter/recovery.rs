//! The repairs of `option recovery`.

use ll1_grammar::check::{self, Fault, Grammar, RuleId, Sets, TokenId};
use ll1_program::{Brackets, RepairSets, Rows};

use super::kinds::{TokenKind, TokenSet};
use super::matches::Text;
use super::recognizer::{self, Tables};
use super::scanner::{Lexeme, Scanner};
use super::stand_ins::{ParseError, Reader, Unclosed};
use super::steps::steps;

/// A process can have one.
pub struct Recovery {
    starts: Vec<Option<usize>>,
    contextual: TokenSet,
}

pub struct Mended {
    /// The tokens after all repairs. There are none if no repair gets to the end.
    pub lexemes: Vec<Lexeme>,
    pub(super) kinds: Vec<TokenKind>,
    pub mistakes: Vec<Mistake>,
}

pub struct Mistake {
    pub found: Lexeme,
    /// `None` at the nesting limit.
    pub expected: Option<check::TokenSet>,
    /// Whether the token is an operator that does not chain with the last one.
    pub is_chain: bool,
    pub unclosed: Option<Unclosed>,
}

impl Recovery {
    pub const MOST_ERRORS: usize = recognizer::MOST_ERRORS;

    /// `rows` are those for recovery.
    pub fn new(grammar: &Grammar, sets: &Sets, rows: Rows) -> Self {
        let kind = |token| TokenKind::of(grammar, token);
        let mut sets = RepairSets::new(grammar, sets, &Brackets::new(grammar), &rows)
            .map(|set| TokenSet::from(set));
        sets.unusable.include(TokenKind::Invalid.into());
        let tokens = grammar.token_ids().skip(1).chain([TokenId::END]).map(Some).chain([None]);
        let too_deep = grammar.token_for(Fault::TooDeep).filter(|_| grammar.has_modes());
        let (kinds, too_deep) = (tokens.map(kind).collect(), too_deep.map(Some).map(kind));
        Tables { steps: steps(grammar, &rows), kinds, too_deep, sets }.install();
        Self { starts: rows.starts, contextual: TokenSet::from(&grammar.contextual_tokens()) }
    }

    pub fn mend(&self, rule: RuleId, text: Text) -> Mended {
        let (entry, limit) = (self.starts[rule.0].unwrap_or(0), text.grammar.options.max_nesting);
        let reader = Reader::new(Scanner::new(text), &self.contextual);
        let replay = recognizer::mend(text.source, entry, reader, limit);
        let mistake = |ParseError { found, expected, is_chain, unclosed }| {
            let expected = expected.map(|kinds| kinds.members(text.grammar));
            Mistake { found, expected, is_chain, unclosed }
        };
        Mended {
            kinds: replay.tokens.iter().map(|token| token.kind).collect(),
            lexemes: replay.tokens.into_iter().map(Lexeme::from).collect(),
            mistakes: replay.errors.into_iter().map(mistake).collect(),
        }
    }
}
