//! What rewriting has to tell, in terms of the rules as written.

use crate::check::{RuleId, Symbol, TokenId, TokenSet};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Default)]
pub struct Findings {
    pub conflicts: Vec<Conflict>,
    pub dangling: Vec<Dangling>,
    /// Faults in `precedence` tables.
    pub diagnostics: Vec<Diagnostic>,
    /// The positions in [`super::Input::prefers`] of those that resolve nothing.
    pub idle_prefers: Vec<usize>,
    /// Whether the bound on all work was reached.
    pub is_exhausted: bool,
}

/// A decision that no rewrite could make.
#[derive(Clone)]
pub struct Conflict {
    /// The rule that was being parsed, and what it has read by then.
    pub start: RuleId,
    pub prefix: Vec<Symbol>,
    /// The rule that holds the decision.
    pub rule: RuleId,
    pub token: TokenId,
    /// All the tokens on which it has this conflict.
    pub tokens: TokenSet,
    pub kind: ConflictKind,
    pub places: [Place; 2],
    /// The call that could end before the token, if the conflict is between it and its caller.
    pub call: Option<Span>,
    pub obstacle: Obstacle,
    /// The rules that were inlined in the attempt.
    pub involved: Vec<RuleId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ConflictKind {
    Alternatives,
    /// The first place could read the token; so could the second, if the first stopped.
    ConsumeOrStop,
}

#[derive(Clone, Default, PartialEq)]
pub struct Place {
    pub span: Span,
    /// The rules on the way from there to the token.
    pub through: Vec<RuleId>,
}

#[derive(Clone, PartialEq)]
pub enum Obstacle {
    /// Both ways read these symbols, from the start of the rule, and end in the same place.
    Ambiguity(Vec<Symbol>),
    /// The ways stay alike for longer than any bound.
    Unbounded,
    /// A rule with `precedence` would have to be inlined.
    Operators(RuleId),
    /// This rule's actions would run before one that waits for the decision.
    ActionOrder(RuleId),
    TooLarge,
}

/// An optional tail that competes only with an enclosing use of itself.
#[derive(Clone, PartialEq)]
pub struct Dangling {
    pub rule: RuleId,
    pub token: TokenId,
    /// The token after it, if the parser looks at that before it reads the tail.
    pub second: Option<TokenId>,
    pub span: Span,
}
