//! Clippy judges names and sizes that the grammar dictates. Where it would object, and only there,
//! the item gets an `allow` for that one lint.

use heck::ToSnakeCase;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::read::rust::is_mark;
use ll1_grammar::tree::{Node, Type, lead_of_largest};
use ll1_program::FunctionId;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use crate::context::Context;
use crate::ty::Ty;

pub fn allow(lints: impl IntoIterator<Item = (bool, TokenStream)>) -> TokenStream {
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
    let is_wide = ty.to_string().split(',').count() > MOST_FIELDS;
    allow([(
        is_wide || complexity(ty.clone().into_iter().skip(1).collect(), 1) > 250,
        quote!(type_complexity),
    )])
}

/// Clippy scores each type by how deep it lies in others.
fn complexity(ty: TokenStream, mut depth: usize) -> usize {
    let (mut score, mut continues) = (0, false);
    for token in ty {
        match &token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                score += complexity(group.stream(), depth);
            }
            TokenTree::Group(group) => score += 10 * depth + complexity(group.stream(), depth + 1),
            TokenTree::Ident(_) if !continues => score += 10 * depth,
            _ if is_mark(&token, '<') => depth += 1,
            _ if is_mark(&token, '>') => depth = depth.saturating_sub(1),
            _ => {}
        }
        continues = is_mark(&token, ':') || is_mark(&token, '\'');
    }
    score
}

/// As a result it lies in one or two more.
pub fn is_complex(context: &Context, ty: &Ty) -> bool {
    complexity(context.public_ty(ty), 3) + 70 > 250
}

pub fn nests_options(ty: &TokenStream) -> bool {
    ty.to_string().contains("Option < Option")
}

pub fn for_result(context: &Context, ty: &Ty) -> TokenStream {
    allow([(is_complex(context, ty), quote!(type_complexity))])
}

/// Whether `long` is `short` with one more letter inside, as `start` is `stat`.
pub fn look_alike(short: &str, long: &str) -> bool {
    let (short, long) = (short.as_bytes(), long.as_bytes());
    let gap = || short.iter().zip(long).position(|(one, other)| one != other);
    short.len() >= 3
        && long.len() == short.len() + 1
        && gap().is_some_and(|at| at > 0 && short[at..] == long[at + 1..])
}

/// Clippy's threshold is 200 bytes. The sizes are estimates, which miss some tags of enums.
fn is_lopsided(sizes: impl Iterator<Item = usize>) -> bool {
    lead_of_largest(sizes) > 170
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

pub fn for_node(node: &Node, field_types: &[TokenStream]) -> TokenStream {
    let fields = || node.variants[0].fields.iter();
    let is_struct = !node.is_enum();
    allow([
        (
            is_repetitive(&node.name, node.variants.iter().map(|variant| variant.name.as_str())),
            quote!(enum_variant_names),
        ),
        (is_lopsided(node.variants.iter().map(|variant| variant.size)), quote!(large_enum_variant)),
        (
            is_struct
                && is_repetitive(
                    &node.name,
                    fields().map(|field| field.name.as_str()).chain(["span"]),
                ),
            quote!(struct_field_names),
        ),
        (field_types.iter().any(nests_options), quote!(option_option)),
        (field_types.iter().any(|ty| ty.to_string().contains("Vec < Box")), quote!(vec_box)),
        (field_types.iter().any(|ty| complexity(ty.clone(), 1) > 250), quote!(type_complexity)),
        (
            is_struct && fields().filter(|field| field.ty == Type::Bool).count() > 3,
            quote!(struct_excessive_bools),
        ),
    ])
}

pub fn for_walk(node: &Node) -> TokenStream {
    let names = node.variants.iter().flat_map(|variant| &variant.fields).map(|field| &field.name);
    let has_twin = |name: &String| names.clone().any(|other| look_alike(name, other));
    allow([(node.is_enum() && names.clone().any(has_twin), quote!(similar_names))])
}
