//! Gives every alternative one *build*, and derived rules their types. Later stages
//! treat a build as a symbol that reads nothing, and carry it along without looking inside.

mod builds;
mod derived;
mod drops;
mod layout;
mod lists;
mod naming;
mod nodes;
mod typed;

use crate::check::Grammar;
use crate::collections::CollectVec;
use crate::diagnostic::Diagnostics;

pub use builds::{Alternative, Binding, BuildId, BuildKind, Item, Tree, signature};
pub use nodes::{Field, Node, NodeId, Recursion, Type, Variant, is_lopsided};

/// Assumes a grammar without errors. Reports values and names that cannot be built. A body differs
/// from the rule as written only where a derived rule spells a list the long way.
pub fn derive(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Tree {
    let mut tree = Tree::default();
    let mut deriver = derived::Deriver::new(grammar, &mut tree);
    let mut bodies = grammar.rule_ids().map(|rule| deriver.rule(rule, diagnostics)).collect_vec();
    for rule in grammar.rule_ids() {
        let body = bodies[rule.0]
            .take()
            .unwrap_or_else(|| typed::rule(grammar, rule, &mut tree, diagnostics));
        tree.bodies.push(body);
    }
    layout::settle(grammar, &mut tree);
    layout::check_derives(grammar, &tree, diagnostics);
    tree
}

/// The rules exactly as written, with builds that make nothing.
pub fn as_written(grammar: &Grammar) -> Tree {
    let mut tree = Tree::default();
    for rule in grammar.rule_ids() {
        let body = typed::Builder::unbuilt(grammar, &mut tree).rule(rule);
        tree.bodies.push(body);
    }
    tree
}
