//! What follows from how the derived types hold each other: boxes, lifetimes and depth.

use super::{Field, Node, NodeId, Tree, Type};
use crate::check::Grammar;
use crate::util::digraph::Digraph;

pub fn settle(grammar: &Grammar, tree: &mut Tree) {
    let holds = Digraph::new(tree.nodes.len(), |node| {
        fields(&tree.nodes[node])
            .flat_map(|field| held(grammar, tree, &field.ty))
            .map(usize::from)
            .collect::<Vec<_>>()
    });
    let held_by = holds.reversed();
    let borrows_itself = |node: &usize| {
        fields(&tree.nodes[*node]).any(|field| match field.ty.element() {
            Type::Declared(rule) => {
                grammar[*rule].ty.as_ref().is_some_and(|ty| ty.borrows_source())
            }
            element => *element == Type::Token,
        })
    };
    let borrows = held_by.reachable((0..tree.nodes.len()).filter(borrows_itself));
    let is_deep = held_by.reachable(holds.cycles().into_iter().flatten());
    for (index, node) in tree.nodes.iter_mut().enumerate() {
        (node.borrows, node.is_deep) = (borrows[index], is_deep[index]);
    }
    box_cycles(grammar, tree);
}

fn fields(node: &Node) -> impl Iterator<Item = &Field> {
    node.variants.iter().flat_map(|variant| &variant.fields)
}

/// The nodes that a value of `ty` may hold. A declared type holds those that it names.
fn held(grammar: &Grammar, tree: &Tree, ty: &Type) -> Vec<NodeId> {
    match ty.element() {
        Type::Node(node) => vec![*node],
        Type::Declared(rule) => {
            let Some(declared) = grammar[*rule].ty.as_ref().filter(|ty| ty.has_word("ast")) else {
                return Vec::new();
            };
            (0..tree.nodes.len())
                .map(NodeId)
                .filter(|&node| declared.has_word(&tree[node].name))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Boxes the back edges of a depth-first search. Each closes a cycle that no other box breaks.
fn box_cycles(grammar: &Grammar, tree: &mut Tree) {
    let held_inline = |tree: &Tree, field: &Field| {
        let is_pointer = match field.ty.element() {
            Type::Declared(rule) => grammar[*rule]
                .ty
                .iter()
                .any(|ty| ["Box", "Vec", "Rc", "Arc"].iter().any(|word| ty.has_word(word))),
            _ => false,
        };
        if is_pointer || field.ty.is_on_heap() {
            Vec::new()
        } else {
            held(grammar, tree, &field.ty)
        }
    };
    let inline = Digraph::new(tree.nodes.len(), |node| {
        fields(&tree.nodes[node])
            .flat_map(|field| held_inline(tree, field))
            .map(usize::from)
            .collect::<Vec<_>>()
    });
    let rank = inline.ranks(&inline.postorder(0..inline.size()));
    for node in 0..tree.nodes.len() {
        let is_back_edge =
            |field| held_inline(tree, field).iter().any(|target| rank[target.0] >= rank[node]);
        let boxed: Vec<_> = fields(&tree.nodes[node]).map(is_back_edge).collect();
        for (field, is_boxed) in
            tree.nodes[node].variants.iter_mut().flat_map(|variant| &mut variant.fields).zip(boxed)
        {
            field.is_boxed = is_boxed;
        }
    }
}
