//! Printing, with blank lines where a person would put them.

use proc_macro2::TokenStream;
use syn::{File, ImplItem, Item};

pub fn print(mut file: File) -> String {
    space_items(&mut file.items);
    prettyplease::unparse(&file)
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
        assert_eq!(super::print(syn::parse2(file).unwrap()), expected);
    }
}
