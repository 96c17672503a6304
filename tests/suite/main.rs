//! All tests that need a generated parser or the `ll1` program.

mod actions;
mod audit;
mod build_script;
mod convert;
mod corpora;
mod declarations;
mod diagnostics;
mod errors;
mod guards;
mod languages;
mod layout;
mod lexers;
mod limits;
mod lookahead;
mod manual;
mod names;
mod patterns;
mod property;
mod recovery;
mod rewrites;
mod snapshots;
mod support;
mod textbook;
mod tokens;
mod trees;
mod user_crates;
