//! Clippy judges names and sizes that the grammar dictates. Where it would object, and only there,
//! the item gets an `allow` for that one lint.

use heck::ToSnakeCase;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{Node, Type, is_lopsided};
use ll1_program::FunctionId;
use proc_macro2::TokenStream;
use quote::quote;

use crate::context::Context;
use crate::rules::Expr;
use crate::rules::nested::code::{Method, Part};
use crate::rules::nested::traversal::Event;
use crate::ty::Ty;

fn allow(lints: impl IntoIterator<Item = (bool, TokenStream)>) -> TokenStream {
    let lints = lints.into_iter().filter(|(fires, _)| *fires).map(|(_, lint)| lint).collect_vec();
    if lints.is_empty() { quote!() } else { quote!(#[allow(#(clippy::#lints),*)]) }
}

/// Whether three or more names all start or all end alike, or one starts or ends with its owner's.
fn is_repetitive<'a>(owner: &str, names: impl Iterator<Item = &'a str>) -> bool {
    let words = |name: &str| name.to_snake_case().split('_').map(str::to_owned).collect_vec();
    let names = names.collect_vec();
    let repeats_owner = names.iter().any(|name| {
        let starts =
            name.strip_prefix(owner).is_some_and(|rest| rest.starts_with(char::is_uppercase));
        starts
            || name.ends_with(owner)
            || words(name).starts_with(&words(owner))
            || words(name).ends_with(&words(owner))
    });
    let names = names.into_iter().map(words).collect_vec();
    let all_share = |word: fn(&[String]) -> Option<&String>| {
        names.iter().all(|name| name.len() > 1 && word(name) == word(&names[0]))
    };
    names.len() >= 3
        && (all_share(<[String]>::first) || all_share(<[String]>::last) || repeats_owner)
}

pub fn for_variant_names<'a>(owner: &str, names: impl Iterator<Item = &'a str>) -> TokenStream {
    allow([(is_repetitive(owner, names), quote!(enum_variant_names))])
}

/// The values that a tail call saves can make a wide tuple.
pub fn for_annotation(ty: &TokenStream) -> TokenStream {
    const MOST_FIELDS: usize = 5;
    allow([(ty.to_string().split(',').count() > MOST_FIELDS, quote!(type_complexity))])
}

pub fn for_method(
    context: &Context,
    method: &Method,
    parameters: usize,
    variables: &[&str],
) -> TokenStream {
    const MOST_PARAMETERS: usize = 7;
    let has_twin = |name: &&str| variables.iter().any(|other| look_alike(name, other));
    let is_owned =
        |value| method.params.contains(&value) && !context.is_copy(&method.values[value].ty);
    let may_only_borrow = |event: &Event| matches!(event, Event::Expr(expr) if expr.op.is_action(context) && expr.args.iter().filter_map(Expr::variable).any(is_owned));
    allow([
        (
            matches!(method.part, Some(Part::Shared)) && method.body.any(may_only_borrow),
            quote!(needless_pass_by_value),
        ),
        (parameters > MOST_PARAMETERS, quote!(too_many_arguments)),
        (variables.iter().any(has_twin), quote!(similar_names)),
    ])
}

/// Whether `long` is `short` with one more letter inside, as `start` is `stat`.
fn look_alike(short: &str, long: &str) -> bool {
    let (short, long) = (short.as_bytes(), long.as_bytes());
    let gap = || short.iter().zip(long).position(|(one, other)| one != other);
    short.len() >= 3
        && long.len() == short.len() + 1
        && gap().is_some_and(|at| at > 0 && short[at..] == long[at + 1..])
}

pub fn for_held(context: &Context, function: FunctionId) -> TokenStream {
    let members = context.program[function].members();
    let names = members.iter().map(|&rule| context.held_variant(rule).to_string()).collect_vec();
    let size = |&rule| {
        if let Ty::Node(node) = context.rule_ty(rule) { context.tree[node].size() } else { 0 }
    };
    let sizes = members.iter().map(size);
    allow([
        (
            is_repetitive(&context.names.held_types[&function], names.iter().map(String::as_str)),
            quote!(enum_variant_names),
        ),
        (is_lopsided(sizes), quote!(large_enum_variant)),
    ])
}

pub fn for_node(node: &Node) -> TokenStream {
    let fields = || node.variants[0].fields.iter();
    let is_struct = !node.is_enum();
    allow([
        (
            is_repetitive(&node.name, node.variants.iter().map(|variant| variant.name.as_str())),
            quote!(enum_variant_names),
        ),
        (node.is_lopsided(), quote!(large_enum_variant)),
        (
            is_struct
                && is_repetitive(
                    &node.name,
                    fields().map(|field| field.name.as_str()).chain(["span"]),
                ),
            quote!(struct_field_names),
        ),
        (
            is_struct && fields().filter(|field| field.ty == Type::Bool).count() > 3,
            quote!(struct_excessive_bools),
        ),
    ])
}
