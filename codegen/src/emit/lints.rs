//! Clippy judges names and sizes that the grammar dictates. Where it would object, and only there,
//! the item gets an `allow` for that one lint.

use heck::ToSnakeCase;
use proc_macro2::TokenStream;
use quote::quote;

use super::Context;
use super::types::Ty;
use crate::rewrite::FunctionId;
use crate::tree::{Field, Node, Type, Variant};

/// Clippy's threshold is 200 bytes, and the sizes here are estimates.
const LARGE_DIFFERENCE: usize = 190;

fn allow(lints: impl IntoIterator<Item = (bool, TokenStream)>) -> TokenStream {
    let lints: Vec<_> =
        lints.into_iter().filter(|(fires, _)| *fires).map(|(_, lint)| lint).collect();
    if lints.is_empty() { quote!() } else { quote!(#[allow(#(clippy::#lints),*)]) }
}

/// Whether three or more names all start or all end alike, or one starts or ends with its owner's.
fn is_repetitive<'a>(owner: &str, names: impl Iterator<Item = &'a str>) -> bool {
    let words = |name: &str| name.to_snake_case().split('_').map(str::to_owned).collect::<Vec<_>>();
    let (owner, names): (_, Vec<_>) = (words(owner), names.map(words).collect());
    let all_share = |word: fn(&[String]) -> Option<&String>| {
        names.iter().all(|name| name.len() > 1 && word(name) == word(&names[0]))
    };
    let repeats_owner = names.iter().any(|name| name.starts_with(&owner) || name.ends_with(&owner));
    names.len() >= 3
        && (all_share(<[String]>::first) || all_share(<[String]>::last) || repeats_owner)
}

fn is_lopsided(mut sizes: Vec<usize>) -> bool {
    sizes.sort_unstable();
    matches!(sizes[..], [.., second, largest] if largest - second > LARGE_DIFFERENCE)
}

pub fn for_variant_names<'a>(owner: &str, names: impl Iterator<Item = &'a str>) -> TokenStream {
    allow([(is_repetitive(owner, names), quote!(enum_variant_names))])
}

pub fn for_held(context: &Context, function: FunctionId) -> TokenStream {
    let members = context.program[function].members();
    let names: Vec<_> =
        members.iter().map(|&rule| context.held_variant(rule).to_string()).collect();
    let mut sizes = Sizes::new(context);
    let sizes = members.iter().map(|&rule| {
        if let Ty::Node(node) = context.rule_ty(rule) { sizes.of(&Type::Node(node)) } else { 0 }
    });
    allow([
        (
            is_repetitive(&context.names.held_types[&function], names.iter().map(String::as_str)),
            quote!(enum_variant_names),
        ),
        (is_lopsided(sizes.collect()), quote!(large_enum_variant)),
    ])
}

pub fn for_node(node: &Node, sizes: &mut Sizes) -> TokenStream {
    let fields = || node.variants[0].fields.iter();
    let is_struct = !node.is_enum();
    allow([
        (
            is_repetitive(&node.name, node.variants.iter().map(|variant| variant.name.as_str())),
            quote!(enum_variant_names),
        ),
        (
            is_lopsided(node.variants.iter().map(|variant| sizes.of_variant(variant)).collect()),
            quote!(large_enum_variant),
        ),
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

/// Estimates of the types' sizes in bytes, on a 64-bit machine.
pub struct Sizes<'a> {
    context: &'a Context<'a>,
    known: Vec<Option<usize>>,
}

impl<'a> Sizes<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self { context, known: vec![None; context.tree.nodes.len()] }
    }

    fn of(&mut self, ty: &Type) -> usize {
        match ty {
            Type::Unit => 0,
            Type::Bool => 1,
            Type::Token | Type::Vec(_) | Type::Declared(_) => 24,
            Type::Option(inner) => self.of(inner),
            Type::Node(id) => self.known[id.0].unwrap_or_else(|| {
                let size = self.context.tree[*id]
                    .variants
                    .iter()
                    .map(|variant| self.of_variant(variant))
                    .max()
                    .unwrap_or(0);
                *self.known[id.0].insert(size)
            }),
        }
    }

    fn of_variant(&mut self, variant: &Variant) -> usize {
        let size = |field: &Field| if field.is_boxed { 8 } else { self.of(&field.ty) };
        variant
            .fields
            .iter()
            .map(size)
            .fold(if variant.is_tuple { 0 } else { 8 }, usize::saturating_add)
    }
}
