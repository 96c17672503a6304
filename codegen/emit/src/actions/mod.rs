//! How each action is written. It means what a function of its labels, `span` and the context would.
//!
//! | Form | When |
//! |---|---|
//! | in line | its syntax proves that this changes nothing, and it is one short line |
//! | a function | otherwise, if ll1 knows the types of its labels and its value |
//! | a closure | otherwise, as when a value comes from the action of a group |

mod anonymous_types;
mod error_type;
pub mod forms;
pub mod functions;
pub mod guards;
mod moves;
pub mod planner;
mod statics;
