//! The public items of a generated parser, as lines of text.

use quote::{ToTokens, quote};
use syn::{Attribute, Fields, ImplItem, Item, Signature, Visibility};

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// Without the names of its arguments.
fn signature(Signature { ident, generics, inputs, output, .. }: &Signature) -> String {
    let types = inputs.iter().map(|input| match input {
        syn::FnArg::Typed(typed) => typed.ty.to_token_stream(),
        syn::FnArg::Receiver(receiver) => receiver.to_token_stream(),
    });
    quote!(fn #ident #generics (#(#types),*) #output).to_string()
}

/// `..` stands for the private ones, so that a user's patterns and literals must stay valid too.
fn fields(all: &Fields, are_public: bool) -> String {
    let spell = |syn::Field { vis, ident, ty, .. }: &syn::Field| {
        if are_public || is_public(vis) { quote!(#ident: #ty).to_string() } else { "..".to_owned() }
    };
    let mut all: Vec<_> = all.iter().map(spell).collect();
    all.dedup();
    if all.is_empty() { String::new() } else { format!(" {{{}}}", all.join(", ")) }
}

fn derives(attributes: &[Attribute], name: &syn::Ident) -> Vec<String> {
    let lists = attributes.iter().filter(|one| one.path().is_ident("derive"));
    let lists = lists.map(|one| one.meta.require_list().unwrap().tokens.to_string());
    let traits =
        lists.flat_map(|list| list.split(',').map(|one| one.trim().to_owned()).collect::<Vec<_>>());
    traits.filter(|one| !one.is_empty()).map(|one| format!("{name}: {one}")).collect()
}

/// Private modules hand their public items on, so only a public one is named.
fn public_items(items: &[Item]) -> Vec<String> {
    let mut lines = Vec::new();
    for item in items {
        match item {
            Item::Fn(function) if is_public(&function.vis) => lines.push(signature(&function.sig)),
            Item::Use(import) if is_public(&import.vis) => {
                let text = import.tree.to_token_stream().to_string();
                let names = text
                    .split([' ', '{', '}', ','])
                    .filter(|word| word.starts_with(char::is_uppercase));
                lines.extend(names.map(|name| format!("use {name}")));
            }
            Item::Struct(syn::ItemStruct { vis, ident, generics, fields: all, attrs, .. })
                if is_public(vis) =>
            {
                lines.push(format!("struct {}{}", quote!(#ident #generics), fields(all, false)));
                lines.extend(derives(attrs, ident));
            }
            Item::Enum(syn::ItemEnum { vis, ident, generics, variants, attrs, .. })
                if is_public(vis) =>
            {
                let variants: Vec<_> = variants
                    .iter()
                    .map(|one| format!("{}{}", one.ident, fields(&one.fields, true)))
                    .collect();
                lines.push(format!("enum {} = {}", quote!(#ident #generics), variants.join(" | ")));
                lines.extend(derives(attrs, ident));
            }
            Item::Impl(block) => {
                let owner = block.self_ty.to_token_stream().into_iter().next().unwrap();
                if let Some((path, ..)) = &block.trait_ {
                    lines.push(format!(
                        "{owner}: {}",
                        path.segments.last().unwrap().to_token_stream()
                    ));
                }
                lines.extend(block.items.iter().filter_map(|member| match member {
                    ImplItem::Fn(function) if is_public(&function.vis) => {
                        Some(format!("{owner}: {}", signature(&function.sig)))
                    }
                    _ => None,
                }));
            }
            Item::Mod(syn::ItemMod { vis, ident, content: Some((_, items)), .. }) => {
                let lead = if is_public(vis) { format!("{ident} ") } else { String::new() };
                lines.extend(public_items(items).into_iter().map(|line| format!("{lead}{line}")));
            }
            _ => {}
        }
    }
    lines
}

/// A line for each item, with a type's traits and methods on lines of their own.
pub fn interface(parser: &str) -> Vec<String> {
    let all = public_items(&syn::parse_file(parser).unwrap().items);
    let is_declared = |owner: &str| {
        let (module, name) = owner
            .rsplit_once(' ')
            .map_or((String::new(), owner), |(module, name)| (format!("{module} "), name));
        ["struct", "enum"]
            .iter()
            .any(|kind| all.iter().any(|line| line.starts_with(&format!("{module}{kind} {name} "))))
    };
    let is_visible = |line: &&String| {
        line.split_once(": ")
            .is_none_or(|(owner, _)| owner.contains(['(', '{', '=']) || is_declared(owner))
    };
    let tidy = |line: &String| {
        let tight = [" <", "< ", " >", " ,", " :", ":: ", "& "];
        tight.iter().fold(line.clone(), |line, marks| line.replace(marks, marks.trim()))
    };
    all.iter().filter(is_visible).map(tidy).collect()
}
