//! How a function chooses its way.

use ll1_grammar::check::{TokenId, TokenSet};

use crate::ids::{GuardId, StepId};
use crate::scan::Scan;

/// The first arm that fits is taken.
#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub arms: Vec<Arm>,
    /// Whether the last arm is also taken on any other token.
    pub has_default: bool,
    pub subject: Subject,
}

/// What a decision looks at first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Token,
    /// The token, which for the first arm must also be an operator of the function's level or tighter.
    Operator,
    /// Only the first arm's proviso. The tokens of the arms are known already.
    Proviso,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    /// [`TokenId::END`] is among them if the function can end here.
    pub tokens: TokenSet,
    pub proviso: Option<Proviso>,
    pub next: StepId,
}

/// What an arm looks at besides the next token.
#[derive(Clone, Debug, PartialEq)]
pub enum Proviso {
    /// The token after it. A soft keyword fits here as itself or as its name.
    Second(TokenSet),
    /// Whether the input can be finished by this arm, with as many tokens as that takes.
    Ahead(Probe),
    Guard(GuardId),
    /// The token after it, and then a guard on that one.
    SecondGuard(TokenSet, GuardId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// Whether the grammar says that this arm wins where a later one could finish the input too.
    pub is_ordered: bool,
    /// Its position among all of the program.
    pub number: usize,
    /// A test that gives the same on every sentence. Without one it takes the general recogniser.
    pub scan: Option<Scan>,
    /// Those of its tokens that a later arm can take too, if it has others.
    pub contested: Option<TokenSet>,
}

impl Probe {
    pub fn new(is_ordered: bool) -> Self {
        Self { is_ordered, number: 0, scan: None, contested: None }
    }
}

impl Decision {
    pub fn with_default(arms: Vec<Arm>) -> Self {
        Self { arms, has_default: true, subject: Subject::Token }
    }

    pub fn is_gate(&self) -> bool {
        self.subject == Subject::Operator
    }

    /// The arms that have a test.
    pub fn tested(&self) -> &[Arm] {
        &self.arms[..self.arms.len() - usize::from(self.has_default)]
    }

    /// The position of the arm that is taken if none fits. In the rules as written, that is the
    /// first that can end the function.
    pub fn fallback(&self) -> Option<usize> {
        let ends = || self.arms.iter().position(|arm| arm.tokens.contains(TokenId::END));
        self.has_default.then(|| self.arms.len() - 1).or_else(ends)
    }
}

impl Arm {
    pub fn on(tokens: TokenSet, next: StepId) -> Self {
        Self { tokens, proviso: None, next }
    }

    /// The tokens of which one must come second.
    pub fn second(&self) -> Option<&TokenSet> {
        match &self.proviso {
            Some(Proviso::Second(tokens) | Proviso::SecondGuard(tokens, _)) => Some(tokens),
            _ => None,
        }
    }

    pub fn guard(&self) -> Option<GuardId> {
        match self.proviso {
            Some(Proviso::Guard(guard) | Proviso::SecondGuard(_, guard)) => Some(guard),
            _ => None,
        }
    }
}
