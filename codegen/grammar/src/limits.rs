//! The bounds on the generator's work. docs/errors.md states them.

/// Bytes in a grammar file.
pub const GRAMMAR_BYTES: usize = 1 << 20;
/// Brackets and suffixes inside each other, in a rule, a pattern or a piece of Rust.
pub const NESTING: usize = 64;
/// Items in one alternative.
pub const ITEMS: usize = 256;
/// Bytes in one action, type or `use`.
pub const RUST_BYTES: usize = 16 << 10;
/// Instances of rules with parameters, and the items in the arguments of one.
pub const INSTANCES: usize = 2000;
pub const ARGUMENT_ITEMS: usize = 64;
/// Kinds of token.
pub const TOKENS: usize = 4096;
/// Bytes in a pattern once its `{PIECES}` are filled in, and in a literal.
pub const PATTERN_BYTES: usize = 16 << 10;
/// Character classes in a pattern once its counted repetitions are written out.
pub const PATTERN_POSITIONS: usize = 2000;
/// States in the automaton of one pattern.
pub const AUTOMATON_STATES: usize = 2000;
/// States that factoring may add to one rule.
pub const REWRITE_STATES: usize = 4000;
/// Actions that may wait for one decision.
pub const DEFERRED_ACTIONS: usize = 64;
/// Steps of factoring in the whole grammar, besides a share for each symbol in it.
pub const REWRITE_WORK: usize = 60_000;
/// What those steps may cost, for one try at a grammar that has a conflict or can look ahead. No
/// further try starts once all have cost as much.
pub const REWRITE_EFFORT: usize = 6_000_000;

/// Steps of the search for scans in a whole grammar with few tokens. The decisions after that get the general recogniser.
pub const SCAN_WORK: usize = 600_000;

/// The moves that each of `searches` for a lost sentence may make.
pub fn search_moves(searches: usize) -> usize {
    (200_000 / searches.max(1)).clamp(2000, 30_000)
}
