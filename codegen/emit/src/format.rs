//! Printing, with blank lines where a person would put them.

use proc_macro2::TokenStream;
use syn::{File, ImplItem, Item};

use crate::verbatim::Verbatim;

pub fn print(mut file: File, verbatim: &Verbatim) -> String {
    space_items(&mut file.items);
    allow_length(&verbatim.reveal(&prettyplease::unparse(&file)))
}

/// Marks the functions that Clippy finds too long. A grammar with very many tokens, or a rule that
/// cannot be split, has some.
fn allow_length(printed: &str) -> String {
    const MOST_LINES: usize = 100;
    let mut marked = String::with_capacity(printed.len());
    let mut lines = printed.split_inclusive('\n');
    while let Some(line) = lines.next() {
        let code = line.trim_start();
        let starts_function =
            ["fn ", "pub fn ", "pub(super) fn "].iter().any(|one| code.starts_with(one));
        if !starts_function || code.ends_with("}\n") || code.ends_with(";\n") {
            marked.push_str(line);
            continue;
        }
        let (indent, start) = (&line[..line.len() - code.len()], marked.len());
        let (end, mut count) = (format!("{indent}}}\n"), 0);
        marked.push_str(line);
        for inner in lines.by_ref() {
            marked.push_str(inner);
            // A signature of several lines can end in `) {}`.
            if inner == end
                || inner
                    .strip_prefix(indent)
                    .is_some_and(|rest| rest.starts_with(')') && rest.ends_with("}\n"))
            {
                break;
            }
            count += usize::from(!inner.trim_start().starts_with("//"));
        }
        if count > MOST_LINES {
            marked.insert_str(start, &format!("{indent}#[allow(clippy::too_many_lines)]\n"));
        }
    }
    marked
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
