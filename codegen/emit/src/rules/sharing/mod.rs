//! Where factoring has inlined a rule, the copy and the rule itself come to the same steps once they
//! hold the rule's first value. Those steps become one function, a [`Rest`], that both call.
//!
//! | Module | Gives |
//! |---|---|
//! | [`stacks`] | what the stack holds on each edge of a function |
//! | [`rests`] | where a copy of a rest ends |
//! | [`outline`] | a function's steps, with a call in place of each copy |
//! | [`choice`] | the rests that are worth a function |

mod choice;
mod outline;
mod rests;
mod stacks;

pub use choice::find;
pub use outline::Outline;
pub use rests::{Rest, RestId, RestMethod};
