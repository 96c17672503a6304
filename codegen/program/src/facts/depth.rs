//! Which derived nodes count against the limit on a tree's depth.

use ll1_grammar::check::Grammar;
use ll1_grammar::tree::{BuildKind, Field, NodeId, Tree, Type};

use crate::note::Note;
use crate::operations::Op;
use crate::steps::Program;

pub struct Depths {
    /// Whether a tree could pass `max_tree_depth`, so that the parser must count.
    pub are_counted: bool,
}

impl Depths {
    pub fn new(grammar: &Grammar, tree: &Tree, program: &Program) -> Self {
        Self { are_counted: can_pass_depth_limit(grammar, tree, program) }
    }

    /// Whether the parser counts this variant's depth. A leaf is counted with its parent.
    pub fn counts(&self, tree: &Tree, node: NodeId, variant: usize) -> bool {
        let is_deep = |field: &Field| {
            field.ty.elements().into_iter().any(|element| match element {
                Type::Node(held) => tree[*held].is_deep,
                _ => matches!(element, Type::Declared(_)) && tree[node].is_deep,
            })
        };
        self.are_counted && tree[node].variants[variant].fields.iter().any(is_deep)
    }
}

/// Without a loop that builds a recursive type, each trip round the recursion adds at most one node
/// of each type, and the nesting limit bounds the depth already.
fn can_pass_depth_limit(grammar: &Grammar, tree: &Tree, program: &Program) -> bool {
    let builds_deep_node = |op| matches!(op, Op::Build(build) if matches!(tree[build].kind, BuildKind::Node { node, .. } if tree[node].is_deep));
    let mut notes = program.functions.iter().flat_map(|function| &function.notes);
    let has_loop = notes.any(|note| {
        matches!(
            note,
            Note::LeftRecursion(_) | Note::Precedence | Note::TailRecursion | Note::HoldsOperand(_)
        )
    });
    let deep_types = tree.nodes.iter().filter(|node| node.is_deep).count();
    let options = &grammar.options;
    program.all_ops().any(builds_deep_node)
        && (has_loop || deep_types.saturating_mul(options.max_nesting + 1) > options.max_tree_depth)
}
