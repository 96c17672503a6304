//! Printing, with blank lines where a person would put them.

use proc_macro2::TokenStream;
use syn::{File, ImplItem, Item};

use crate::verbatim::Verbatim;

pub fn print(mut file: File, verbatim: &Verbatim) -> String {
    space_items(&mut file.items);
    let printed = verbatim.reveal(&prettyplease::unparse(&file));
    let long = long_functions(&printed);
    if long.is_empty() {
        return printed;
    }
    allow_length(&mut file.items, &long);
    verbatim.reveal(&prettyplease::unparse(&file))
}

/// The names of the functions that Clippy finds too long. A grammar with very many tokens, or a rule
/// that cannot be split, has some.
fn long_functions(printed: &str) -> Vec<&str> {
    const MOST_LINES: usize = 100;
    let mut long = Vec::new();
    let mut lines = printed.lines();
    while let Some(line) = lines.next() {
        let code = line.trim_start();
        let Some((_, name)) = code.split_once("fn ").filter(|(before, _)| {
            matches!(*before, "" | "pub " | "pub(super) ") && !code.ends_with('}')
        }) else {
            continue;
        };
        let end = format!("{}}}", &line[..line.len() - code.len()]);
        if lines
            .by_ref()
            .take_while(|line| *line != end)
            .filter(|line| !line.trim_start().starts_with("//"))
            .count()
            > MOST_LINES
        {
            long.extend(name.split(['(', '<']).next());
        }
    }
    long
}

fn allow_length(items: &mut [Item], long: &[&str]) {
    let allow = |name: &syn::Ident, attributes: &mut Vec<syn::Attribute>| {
        attributes.extend(
            long.iter()
                .any(|long| name == long)
                .then(|| syn::parse_quote!(#[allow(clippy::too_many_lines)])),
        );
    };
    for item in items {
        match item {
            Item::Fn(function) => allow(&function.sig.ident, &mut function.attrs),
            Item::Mod(module) => {
                module.content.iter_mut().for_each(|(_, inner)| allow_length(inner, long))
            }
            Item::Impl(block) => {
                for member in &mut block.items {
                    if let ImplItem::Fn(function) = member {
                        allow(&function.sig.ident, &mut function.attrs);
                    }
                }
            }
            _ => {}
        }
    }
}

/// An empty `Verbatim` prints as a blank line.
fn space_items(items: &mut Vec<Item>) {
    let is_import = |item: &Item| matches!(item, Item::Use(_));
    for mut item in std::mem::take(items) {
        match &mut item {
            Item::Mod(module) => {
                module.content.iter_mut().for_each(|(_, inner)| space_items(inner))
            }
            Item::Impl(block) => {
                for member in std::mem::take(&mut block.items) {
                    block.items.extend(
                        (!block.items.is_empty()).then(|| ImplItem::Verbatim(TokenStream::new())),
                    );
                    block.items.push(member);
                }
            }
            _ => {}
        }
        if items.last().is_some_and(|last| !(is_import(last) && is_import(&item))) {
            items.push(Item::Verbatim(TokenStream::new()));
        }
        items.push(item);
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;

    /// prettyplease documents neither behaviour.
    #[test]
    fn comments_and_blank_lines_are_printed() {
        let file = quote! {
            #[comment = " item"]
            struct A;
            impl A {
                fn one() { #[comment = " statement"] let x = 1; match x { #[comment = " arm"] _ => {} } }
                fn other() {}
            }
        };
        let expected = "// item\nstruct A;\n\nimpl A {\n    fn one() {\n        // statement\n        let x = 1;\n        \
            match x {\n            // arm\n            _ => {}\n        }\n    }\n\n    fn other() {}\n}\n";
        let verbatim = super::Verbatim::new(&ll1_grammar::source::Source::new(String::new(), ""));
        assert_eq!(super::print(syn::parse2(file).unwrap(), &verbatim), expected);
    }
}
