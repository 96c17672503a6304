//! What was done to a rule.

use ll1_grammar::check::{RuleId, Symbol, TokenId};

/// A rewrite or a decision that a reader should know of.
#[derive(Clone, PartialEq)]
pub enum Note {
    LeftRecursion(Vec<RuleId>),
    UsesSharedLoop,
    Precedence,
    TailRecursion,
    List,
    Factored(Symbol),
    /// Inlined to reach a prefix that it shares.
    Opened(RuleId),
    /// Inlined since it could read the token or leave it to its caller.
    Merged(RuleId, TokenId),
    SecondToken(TokenId),
    /// The means of a decision that looks ahead.
    TokensAhead(TokenId),
    Scans(TokenId),
    Recognizes(TokenId),
    /// The general recogniser takes the earlier of two ways that can both finish the input.
    Ordered,
    /// It would, though the grammar does not say so, and no such input was found.
    Unproven(TokenId),
    Preferred(TokenId),
    Dangling(TokenId),
    /// An operator that ends an inner operand.
    Closer(TokenId),
    /// Inlined since it ends in an operand that the table bounds.
    HoldsOperand(RuleId),
    /// An operator reads it, though it could end there.
    OperatorGoesOn(TokenId),
    /// A soft keyword that what follows it tells from a name.
    KeywordOrName(TokenId),
    /// A soft keyword that is not always tried as a name too.
    KeywordWins(TokenId),
}
