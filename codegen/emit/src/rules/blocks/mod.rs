//! A function as a control-flow [`graph`] in which each value of the stack has a variable.
//!
//! | Pass | Leaves |
//! |---|---|
//! | [`from_steps`] | the graph, with a parameter for every variable where paths meet |
//! | [`dead_values`] | no value that nothing uses |
//! | [`loop_heads`] | a single way into each loop |

pub mod dead_values;
#[cfg(feature = "audit")]
mod display;
pub mod from_steps;
pub mod graph;
mod joins;
mod known_tokens;
pub mod loop_heads;
mod stack_operations;
