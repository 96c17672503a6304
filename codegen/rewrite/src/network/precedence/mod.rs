//! A rule with `precedence` as precedence climbing.
//!
//! Before: `E = E op E | "-" E | n`. After: `E(min) = ("-" E(tighter) | n)`, then while the next
//! token is an operator of level `min` or more, `op E(tighter)`.
//!
//! | Module | |
//! |---|---|
//! | [`forms`] | the rule's alternatives, with the operators that groups and other rules spell |
//! | [`levels`] | the table, as the parser consults it |
//! | [`operands`] | which operators each use of the rule inside a form may read |
//! | [`in_order`] | a table that follows the order of the alternatives |
//! | [`suggest`] | a table for a rule that needs one |

mod climbing;
mod forms;
mod in_order;
mod levels;
pub mod operands;
pub mod plan;
mod suggest;

pub use in_order::OperatorForm;
