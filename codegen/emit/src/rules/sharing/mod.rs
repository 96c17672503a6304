//! Where factoring has inlined a rule, the copy and the rule itself come to the same steps once they
//! hold the rule's first value. Those steps become one function, a [`Rest`], that both call.
//!
//! | Module | Gives |
//! |---|---|
//! | [`stacks`] | what the stack holds on each edge of a function |
//! | [`rests`] | the places from which a rule could be shared, and where their copies end |
//! | [`outline`] | a function's steps, with a call in place of each copy |

mod outline;
mod rests;
mod stacks;

pub use outline::Outline;
pub use rests::{Rest, RestId, find};
