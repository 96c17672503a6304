//! Searches for inputs: one that a declaration loses, and one with two parses. Neither question can
//! be decided in general, so each search has a budget, and says how far it got.
//!
//! | Module | |
//! |---|---|
//! | [`derivations`] | follows the grammar every way that it allows |
//! | [`distances`] | how many tokens a derivation needs at least, which steers the searches |
//! | [`recognizer`] | follows the parser |

mod agenda;
mod ambiguity;
mod derivations;
mod distances;
mod losses;
pub mod peek;
mod recognizer;
mod shortest;

pub use ambiguity::Ambiguities;
pub use losses::{Loss, Suspect};
