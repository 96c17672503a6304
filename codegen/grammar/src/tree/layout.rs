//! What follows from how the derived types hold each other: boxes, lifetimes and depth.

use super::arena::{self, Arena};
use super::builds::Tree;
use super::nodes::{Field, Node, NodeId, Type};
use crate::check::{Grammar, RuleId};
use crate::collections::CollectVec;
use crate::collections::bitset::BitSet;
use crate::collections::digraph::Digraph;
use crate::diagnostic::{Diagnostic, Diagnostics};

/// Unoptimised code keeps several copies of each node that a function can build on the stack. Past
/// this many bytes of nodes on one cycle, the large ones are boxed all round it, so that the nesting limit
/// fits a small stack.
const HEAVY_CYCLE: usize = 4096;

const LARGE_NODE: usize = 40;

pub fn settle(grammar: &Grammar, tree: &mut Tree) {
    let holds = Digraph::new(tree.nodes.len(), |node| {
        fields(&tree.nodes[node])
            .flat_map(|field| held(grammar, tree, &field.ty))
            .map(usize::from)
            .collect_vec()
    });
    let held_by = holds.reversed();
    let is_deep = held_by.reachable(holds.cycles().into_iter().flatten());
    tree.nodes.iter_mut().zip(is_deep).for_each(|(node, is_deep)| node.is_deep = is_deep);
    let order = box_cycles(grammar, tree);
    measure(tree, &order, |_, _| false);
    let weight = |cycle: &Vec<usize>| {
        cycle
            .iter()
            .map(|&node| &tree.nodes[node])
            .map(|node| node.size().saturating_mul(node.variants.len()))
            .fold(0, usize::saturating_add)
    };
    if tree.nodes.iter().any(Node::is_lopsided)
        || holds.cycles().iter().any(|cycle| weight(cycle) > HEAVY_CYCLE)
    {
        let cycle_of = holds.cycle_of();
        measure(tree, &order, |owner, held| {
            cycle_of[owner.0].is_some() && cycle_of[owner.0] == cycle_of[held.0]
        });
    }
    if grammar.options.arena {
        tree.arena = fill_arena(grammar, tree, &held_by);
    }
    give_lifetimes(grammar, tree, &held_by);
}

fn fill_arena(grammar: &Grammar, tree: &Tree, held_by: &Digraph) -> Arena {
    let mut owning_rules: BitSet<RuleId> =
        grammar.rule_ids().filter(|&rule| arena::may_own(grammar, rule)).collect();
    let owns = |node: &usize| {
        let mut types = fields(&tree.nodes[*node]).flat_map(|field| field.ty.elements());
        types.any(|ty| matches!(ty, Type::Declared(rule) if owning_rules.contains(*rule)))
    };
    let is_owning = held_by.reachable((0..tree.nodes.len()).filter(owns));
    for rule in grammar.rule_ids() {
        if held(grammar, tree, &Type::Declared(rule)).iter().any(|node| is_owning[node.0]) {
            owning_rules.insert(rule);
        }
    }
    let owning_nodes = (0..tree.nodes.len()).filter(|&node| is_owning[node]).map(NodeId).collect();
    Arena { is_used: true, owning_nodes, owning_rules }
}

/// The arena lives as long as the source.
fn give_lifetimes(grammar: &Grammar, tree: &mut Tree, held_by: &Digraph) {
    for lifetime in grammar.lifetimes() {
        let is_in = |ty: &Type| match ty {
            Type::Declared(rule) => {
                grammar[*rule].ty.iter().any(|ty| ty.free_lifetimes().contains(&lifetime))
            }
            element => *element == Type::Token && lifetime == "src",
        };
        let has_it = |node: &usize| {
            fields(&tree.nodes[*node]).any(|field| {
                field.ty.elements().into_iter().any(is_in)
                    || lifetime == "src" && tree.refers_to_arena(field)
            })
        };
        let needs_it = held_by.reachable((0..tree.nodes.len()).filter(has_it));
        for (node, _) in tree.nodes.iter_mut().zip(needs_it).filter(|(_, needs_it)| *needs_it) {
            node.lifetimes.push(lifetime.clone());
        }
    }
}

/// Finds the sizes, in an order in which a node follows those that it holds inline. Boxes the large
/// nodes where `may_box` allows.
fn measure(tree: &mut Tree, order: &[usize], may_box: impl Fn(NodeId, NodeId) -> bool) {
    for &node in order {
        let mut variants = std::mem::take(&mut tree.nodes[node].variants);
        for variant in &mut variants {
            variant.size = if variant.is_tuple { 0 } else { 8 };
            for field in &mut variant.fields {
                let size = match field.ty.element() {
                    _ if field.is_boxed => 8,
                    Type::Separated(..) => 48,
                    _ if field.ty.is_on_heap() => 24,
                    &Type::Node(held) => {
                        field.is_boxed =
                            tree[held].size() > LARGE_NODE && may_box(NodeId(node), held);
                        if field.is_boxed { 8 } else { tree[held].size() }
                    }
                    Type::Unit | Type::Bool => 1,
                    _ => 24,
                };
                variant.size = variant.size.saturating_add(size);
            }
        }
        tree.nodes[node].variants = variants;
    }
}

fn fields(node: &Node) -> impl Iterator<Item = &Field> {
    node.variants.iter().flat_map(|variant| &variant.fields)
}

/// The nodes that a value of `ty` may hold. A declared type holds those that it names.
fn held(grammar: &Grammar, tree: &Tree, ty: &Type) -> Vec<NodeId> {
    ty.elements().into_iter().flat_map(|ty| held_by_element(grammar, tree, ty)).collect_vec()
}

fn held_by_element(grammar: &Grammar, tree: &Tree, ty: &Type) -> Vec<NodeId> {
    match ty {
        Type::Node(node) => vec![*node],
        Type::Declared(rule) => {
            let Some(declared) = grammar[*rule].ty.as_ref().filter(|ty| ty.has_word("ast")) else {
                return Vec::new();
            };
            (0..tree.nodes.len())
                .map(NodeId)
                .filter(|&node| declared.has_word(&tree[node].name))
                .collect_vec()
        }
        _ => Vec::new(),
    }
}

/// Boxes the back edges of a depth-first search. Each closes a cycle that no other box breaks.
/// Gives the order in which the search finished the nodes.
fn box_cycles(grammar: &Grammar, tree: &mut Tree) -> Vec<usize> {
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
            .collect_vec()
    });
    let order = inline.postorder(0..inline.size());
    let rank = inline.ranks(&order);
    for node in 0..tree.nodes.len() {
        let is_back_edge =
            |field| held_inline(tree, field).iter().any(|target| rank[target.0] >= rank[node]);
        let boxed = fields(&tree.nodes[node]).map(is_back_edge).collect_vec();
        for (field, is_boxed) in
            tree.nodes[node].variants.iter_mut().flat_map(|variant| &mut variant.fields).zip(boxed)
        {
            field.is_boxed = is_boxed;
        }
    }
    order
}

/// Reports the standard traits of `option derive` that Rust would refuse to derive.
pub fn check_derives(grammar: &Grammar, tree: &Tree, diagnostics: &mut Diagnostics) {
    const NEEDS: [(&str, &str); 5] = [
        ("Copy", "Clone"),
        ("Eq", "PartialEq"),
        ("PartialOrd", "PartialEq"),
        ("Ord", "Eq"),
        ("Ord", "PartialOrd"),
    ];
    let derive = |name: &str| grammar.options.derived(name);
    for (name, needed) in
        NEEDS.into_iter().filter(|(_, needed)| !tree.nodes.is_empty() && derive(needed).is_none())
    {
        derive(name).inspect(|path| {
            diagnostics.push(Diagnostic::error(
                path.span,
                format!("`{name}` needs `{needed}` in the list too"),
            ))
        });
    }
    let allocates = |node: &&Node| {
        !tree.arena.is_used && fields(node).any(|field| field.is_boxed || field.ty.is_on_heap())
    };
    let has_no_default =
        |node: &&Node| node.is_enum() || fields(node).any(|field| field.ty == Type::Token);
    let borrows = |node: &&Node| fields(node).any(|field| tree.refers_to_arena(field));
    let refers = |node: &&Node| {
        let is_reference = |field: &Field| field.is_boxed && !matches!(field.ty, Type::Option(_));
        fields(node).any(|field| is_reference(field) && tree.refers_to_arena(field))
    };
    let faults = [
        ("Default", tree.nodes.iter().find(refers), "it holds a reference into the arena"),
        ("Deserialize", tree.nodes.iter().find(borrows), "it holds a reference into the arena"),
        ("Copy", tree.nodes.iter().find(allocates), "it holds a `Vec` or a `Box`"),
        ("Default", tree.nodes.iter().find(has_no_default), "it is an enum, or holds a token"),
    ];
    for (name, node, cause) in faults {
        if let (Some(path), Some(node)) = (derive(name), node) {
            diagnostics.push(Diagnostic::error(
                path.span,
                format!("`{}` cannot derive `{name}`: {cause}", node.name),
            ));
        }
    }
}

pub fn check_field_types(grammar: &Grammar, tree: &Tree, diagnostics: &mut Diagnostics) {
    for node in &tree.nodes {
        for element in fields(node).flat_map(|field| field.ty.elements()) {
            if let &Type::Declared(rule) = element
                && let Some(ty) = grammar[rule].ty.as_ref().filter(|ty| ty.has_word("impl"))
            {
                let title = format!("a field of `{}` cannot have an `impl` type", node.name);
                let help = "write `Box<dyn …>`, or give the rule that uses this one a type too";
                diagnostics.push(Diagnostic::error(ty.span, title).help(help));
            }
        }
    }
}
