//! Resolves names, and finds the faults that show without rewriting.

mod grammar;
mod instance_types;
mod lexing;
mod mode_flow;
mod options;
mod resolve;
mod resolver;
mod rust_names;
mod sets;
mod soundness;
mod tokens;

use crate::diagnostic::Diagnostics;
use crate::read::syntax::File;

pub use grammar::{
    Alternative, Contextual, Fault, Grammar, Item, Layout, Level, Mode, ModeId, Pair, Precedence,
    Prefer, RuleId, Spelling, Symbol, Token, TokenId, TokenSet, production_lines,
};
pub use options::NAMES as OPTIONS;
pub use resolve::duplicate;
pub use sets::{Sets, leading_items};
pub use soundness::check_progress;

/// Assumes a file from [`crate::read`]. If neither stage reports an error, every symbol is defined
/// and every rule derives a sentence. The tokens are sound even after an error.
pub fn check(file: File, diagnostics: &mut Diagnostics) -> (Grammar, Sets) {
    let imported_from = file.imported_from;
    let options = options::options(&file.options, diagnostics);
    let mut grammar = resolve::resolve(file, options, diagnostics);
    let is_whole = !diagnostics.has_errors();
    soundness::mark_used(&mut grammar);
    let sets = Sets::new(&grammar);
    rust_names::name_rules(&mut grammar.rules, &grammar.options);
    instance_types::fill_in(&mut grammar, diagnostics);
    rust_names::check(&grammar, diagnostics);
    soundness::check_productive(&grammar, diagnostics);
    if is_whole {
        soundness::check_unused(&grammar, diagnostics);
    }
    // An imported file cannot know what is used of it.
    diagnostics.excuse_from(imported_from);
    if is_whole {
        soundness::check_last_line(&grammar, &sets, diagnostics);
        mode_flow::check(&grammar, diagnostics);
    }
    (grammar, sets)
}
