//! How a function chooses its way.

use ll1_grammar::check::{TokenId, TokenSet};

use crate::ids::StepId;

/// The first arm that fits is taken.
#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub arms: Vec<Arm>,
    /// Whether the last arm is also taken on any other token.
    pub has_default: bool,
    /// Whether the first arm also needs an operator of the function's level or tighter.
    pub is_gate: bool,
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
}

impl Decision {
    pub fn with_default(arms: Vec<Arm>) -> Self {
        Self { arms, has_default: true, is_gate: false }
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
        self.proviso.as_ref().map(|Proviso::Second(tokens)| tokens)
    }
}
