//! What rewriting has to tell, in terms of the rules as written.

use ll1_grammar::check::{RuleId, Symbol, TokenId, TokenSet};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::push_unique;
use ll1_grammar::source::Span;
use ll1_grammar::tree::BuildId;
use ll1_program::GuardId;

use crate::network::{Network, NodeId, Position};

#[derive(Default)]
pub struct Findings {
    pub conflicts: Vec<Conflict>,
    /// The decisions that look ahead with no order, or past guards. Each is a conflict if an input
    /// is found on which it goes wrong.
    pub unproven: Vec<Conflict>,
    pub dangling: Vec<Dangling>,
    /// For each of [`crate::input::Input::prefers`], the ways that it stops. With none it resolves nothing.
    pub overruled: Vec<Vec<Yield>>,
    /// For each function, the ways that its table may shut.
    pub by_table: Vec<Vec<Yield>>,
    /// The alternatives that lose somewhere to an earlier one of an `ordered` rule.
    pub beaten_by_order: BitSet<BuildId>,
    /// The rules that kept a soft keyword from being tried as a name.
    pub keyword_setbacks: Vec<RuleId>,
    /// Whether the bound on all work was reached.
    pub is_exhausted: bool,
    /// The steps that factoring took.
    pub effort: usize,
    /// The rules before factoring, with what was found in their tables.
    pub network: Network,
}

impl Findings {
    pub fn has_errors(&self) -> bool {
        !self.conflicts.is_empty() || !self.network.diagnostics.is_empty()
    }
}

/// A way of the grammar that the parser does not take when this token comes next.
#[derive(Clone, PartialEq)]
pub enum Yield {
    /// From here to the end of the function.
    Ends(Position, TokenId),
    /// Through this node.
    Skips(NodeId, TokenId),
    /// Through this node, whatever comes next.
    Passes(NodeId),
    /// Goes with others, which the parser may meet only if this soft keyword was a name.
    AsName(TokenId),
}

/// A decision that no rewrite could make.
#[derive(Clone)]
pub struct Conflict {
    /// The rule that was being parsed, and what it has read by then.
    pub start: RuleId,
    pub prefix: Vec<Symbol>,
    /// What it has read by the time that factoring gives up, and what may come next then.
    pub trail: Vec<Symbol>,
    pub next: Option<TokenSet>,
    /// The rule that holds the decision.
    pub rule: RuleId,
    pub token: TokenId,
    /// All the tokens on which it has this conflict.
    pub tokens: TokenSet,
    pub kind: ConflictKind,
    pub places: [Place; 2],
    /// The call that could end before the token, if the conflict is between it and its caller.
    pub call: Option<Span>,
    /// The ways by which that call would end.
    pub endings: Vec<Yield>,
    pub obstacle: Obstacle,
    /// Whether the grammar says which way wins, so that only a guard can make it a conflict.
    pub is_ordered: bool,
    pub example: Option<Example>,
    /// The rules that were inlined in the attempt.
    pub involved: Vec<RuleId>,
}

/// An input that takes both ways of a conflict.
#[derive(Clone)]
pub struct Example {
    pub tokens: Vec<TokenId>,
    pub fault: ConflictCause,
    /// Whether one of its parses has a guard.
    pub has_guard: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ConflictCause {
    /// Nothing says which way wins.
    Ambiguous,
    /// A look ahead picks the first way, which this guard can then refuse.
    UnaskedGuard(GuardId),
}

impl Conflict {
    /// Between alternatives of `start` once that has read `prefix`, with no token and no places yet.
    pub fn new(start: RuleId, prefix: Vec<Symbol>) -> Self {
        Self {
            start,
            trail: prefix.clone(),
            prefix,
            next: None,
            rule: start,
            token: TokenId::END,
            tokens: TokenSet::default(),
            kind: ConflictKind::Alternatives,
            places: Default::default(),
            call: None,
            endings: Vec::new(),
            obstacle: Obstacle::Meeting,
            is_ordered: false,
            example: None,
            involved: Vec::new(),
        }
    }

    /// One place that could read on is one cause, however many callers it troubles.
    pub fn is_same_cause(&self, other: &Self) -> bool {
        self.kind == other.kind
            && self.places[0].span == other.places[0].span
            && (self.kind == ConflictKind::ConsumeOrStop
                || self.places[1].span == other.places[1].span)
    }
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
    /// The node that each parse through it passes.
    pub node: Option<NodeId>,
    /// The rules on the way from there to the token.
    pub through: Vec<RuleId>,
}

#[derive(Clone, PartialEq)]
pub enum Obstacle {
    /// The ways end in the same place.
    Meeting,
    /// The ways stay alike for longer than any bound.
    Unbounded,
    /// A rule with `precedence` would have to be inlined.
    Operators(RuleId),
    /// This rule's actions would run before one that waits for the decision.
    ActionOrder(RuleId),
    /// This guard would be asked before an action that comes before it.
    Guard(GuardId),
    TooLarge,
}

/// An optional tail that competes only with an enclosing use of itself.
#[derive(Clone)]
pub struct Dangling {
    pub rule: RuleId,
    pub token: TokenId,
    /// The token after it, if the parser looks at that before it reads the tail.
    pub second: Option<TokenId>,
    pub span: Span,
    /// Whether it is the tail of an operator, which a table gives to the nearest.
    pub by_table: bool,
    /// Whether its shape shows that no sentence is lost.
    pub is_sure: bool,
    pub yields: Vec<Yield>,
}

impl Dangling {
    pub fn is_same_tail(&self, other: &Self) -> bool {
        (self.rule, self.token, self.span) == (other.rule, other.token, other.span)
    }

    /// Adds it to `all`, which hold each tail once.
    pub(super) fn merge_into(self, all: &mut Vec<Self>) {
        let Some(known) = all.iter_mut().find(|known| known.is_same_tail(&self)) else {
            return all.push(self);
        };
        known.by_table &= self.by_table;
        known.is_sure &= self.is_sure;
        for one in self.yields {
            push_unique(&mut known.yields, one);
        }
    }
}
