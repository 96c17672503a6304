//! Nested code as Rust, with a name for each value.

mod actions;
mod allowed;
mod branches;
mod closures;
mod conditions;
mod control_flow;
mod declarations;
mod expressions;
mod impl_checks;
mod locals;
pub mod printer;
mod results;
mod statements;
mod storage;
mod variables;
mod witnesses;
