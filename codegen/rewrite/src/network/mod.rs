//! The grammar as a transition network.
//!
//! | Module | Before | After |
//! |---|---|---|
//! | [`lowerer`] | `a b? c*` | a [`graph`] of reads, calls, builds and forks |
//! | [`tail_recursion`] | `L = x "," L \| x` | a loop that saves each `x`, then builds from the right |
//! | [`left_recursion`] | `E = E "+" T \| T` | a loop that holds the `E` so far |
//! | [`precedence`] | `E = E op E` with a table | that loop, with a gate on the operator's level |

#[cfg(feature = "audit")]
mod as_written;
#[cfg(feature = "audit")]
mod display;
mod from_rules;
mod graph;
mod left_recursion;
mod lowerer;
mod precedence;
mod tail_groups;
mod tail_recursion;

#[cfg(feature = "audit")]
pub use as_written::lower_as_written;
pub use from_rules::lower;
pub use graph::{Branch, ForkKind, Network, Node, NodeId, Position, Site};
pub use precedence::OperatorForm;
