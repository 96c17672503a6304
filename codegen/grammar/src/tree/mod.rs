//! Gives every alternative one *build*, and derived rules their types. Later stages
//! treat a build as a symbol that reads nothing, and carry it along without looking inside.

mod arena;
mod builds;
mod derived;
mod drops;
mod layout;
mod lifetimes;
mod lists;
mod naming;
mod nodes;
mod omissions;
mod typed;

use crate::check::Grammar;
use crate::collections::CollectVec;
use crate::diagnostic::Diagnostics;
use crate::words::names;

pub use builds::{Alternative, Binding, BuildId, BuildKind, Item, Tree, signature};
pub use nodes::{Field, Node, NodeId, Recursion, Type, Variant, lead_of_largest};

/// Assumes a grammar without errors. Reports values and names that cannot be built. A body differs
/// from the rule as written only where a derived rule spells a list the long way.
pub fn derive(grammar: &mut Grammar, diagnostics: &mut Diagnostics) -> Tree {
    lifetimes::complete(grammar);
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
    layout::check_field_types(grammar, &tree, diagnostics);
    let context = grammar.context.iter_mut().map(|context| &mut context.ty);
    for ty in grammar.rules.iter_mut().filter_map(|rule| rule.ty.as_mut()).chain(context) {
        ty.add_arguments(&|path| {
            let node = tree.nodes.iter().find(|node| *path == ["ast", &node.name])?;
            Some(names::generics(&node.lifetimes))
        });
    }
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
