//! From a grammar's text to its rules, tokens and types.
//!
//! | Module | Gives |
//! |---|---|
//! | [`read`] | the grammar as written, with spans |
//! | [`expand`] | an instance for each use of a rule with parameters; of imported files, only what is used |
//! | [`check`] | names resolved to indices; nullable, FIRST and FOLLOW; faults that show without rewriting |
//! | [`lexicon`] | an automaton for each pattern |
//! | [`tree`] | derived types, and a build for every alternative |

pub mod check;
pub mod collections;
pub mod diagnostic;
pub mod expand;
pub mod lexicon;
pub mod limits;
pub mod read;
pub mod right_side;
pub mod source;
pub mod tree;
pub mod words;
