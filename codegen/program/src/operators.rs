//! A `precedence` table as the parser consults it.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::SortedMap;
use ll1_grammar::read::syntax::Fixity;

/// The levels of a rule's operators. The loosest is 1.
#[derive(Clone, Default)]
pub struct Operators {
    /// Infix and postfix operators.
    pub trailing: SortedMap<TokenId, Operator>,
    pub prefix: SortedMap<TokenId, Operator>,
}

#[derive(Clone, Copy)]
pub struct Operator {
    pub level: usize,
    pub fixity: Fixity,
}

/// Which operators one call of the rule may read.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Climbing {
    min_level: usize,
    /// The tokens that end this operand, though they are operators too.
    closers: TokenSet,
    /// The first token of the operator being read.
    pub operator: Option<TokenId>,
}

impl Operator {
    /// The loosest level that its right operand may hold.
    pub fn operand_level(self) -> usize {
        self.level + usize::from(!matches!(self.fixity, Fixity::Right | Fixity::Prefix))
    }
}

impl Operators {
    pub fn side(&self, of_prefix: bool) -> &SortedMap<TokenId, Operator> {
        if of_prefix { &self.prefix } else { &self.trailing }
    }

    pub fn trailing_tokens(&self) -> TokenSet {
        self.trailing.keys().copied().collect()
    }

    /// The infix and postfix operators of this level or a tighter one.
    pub fn at_least(&self, level: usize) -> TokenSet {
        self.trailing
            .iter()
            .filter(|(_, one)| one.level >= level)
            .map(|(&token, _)| token)
            .collect()
    }

    /// The operators that may not follow the right operand of `token`.
    pub fn cannot_follow(&self, token: TokenId) -> TokenSet {
        let level = self
            .trailing
            .get(&token)
            .filter(|operator| operator.fixity == Fixity::None)
            .map(|operator| operator.level);
        self.trailing
            .iter()
            .filter(|(_, other)| Some(other.level) == level)
            .map(|(&token, _)| token)
            .collect()
    }
}

impl Default for Climbing {
    fn default() -> Self {
        Self { min_level: 1, closers: TokenSet::default(), operator: None }
    }
}

impl Climbing {
    /// For a call from here of the rule that has these `operators`.
    pub fn enter(&self, operators: &Operators, level: Level, closers: &TokenSet) -> Self {
        let mut inner = Self { closers: closers.clone(), ..Self::default() };
        if let Level::Operand { of_prefix, known } = level {
            let operator = self.operator.and_then(|token| operators.side(of_prefix).get(&token));
            inner.min_level = known.or(operator.map(|one| one.operand_level())).unwrap_or(1);
            inner.closers.add(&self.closers);
        }
        inner
    }

    /// The operators that its gate takes.
    pub fn admitted(&self, operators: &Operators) -> TokenSet {
        operators.at_least(self.min_level).minus(&self.closers)
    }
}

/// Which operators a call may read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Any,
    /// Those that bind tighter than the operator before; `known` if that is always the same level.
    Operand {
        of_prefix: bool,
        known: Option<usize>,
    },
}
