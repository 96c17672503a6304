//! Views of the analysis, for people who check a parser against its grammar.

mod declarations;
mod diagram;
pub mod dump;
pub mod explain;
pub mod parse;
pub mod remarks;
pub mod report;

pub mod table;
pub mod tables;
pub mod view;
