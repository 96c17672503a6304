//! Searches for inputs: one that a declaration loses, and one with two parses. Neither question can
//! be decided in general, so each search has a budget, and says how far it got.
//!
//! | Module | |
//! |---|---|
//! | [`derivations`] | follows the grammar every way that it allows |
//! | [`chart`] | where the parses of one input part |
//! | [`distances`] | how many tokens a derivation needs at least, which steers the searches |
//! | [`recognizer`] | follows the parser |
//! | [`runs`] | follows it with each answer that its looks ahead and guards could give |

mod agenda;
mod ambiguity;
mod chart;
mod derivations;
mod distances;
mod guarded_tokens;
mod losses;
pub mod peek;
mod recognizer;
mod runs;
mod script;
mod shortest;

pub use ambiguity::Ambiguities;
pub use guarded_tokens::GuardedToken;
pub use losses::{Loss, Suspect};
