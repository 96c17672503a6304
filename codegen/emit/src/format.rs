//! Printing, with blank lines where a person would put them.

use proc_macro2::TokenStream;
use syn::{File, ImplItem, Item};

use crate::verbatim::Verbatim;

pub fn print(mut file: File, verbatim: &Verbatim) -> String {
    space_items(&mut file.items);
    let printed = prettyplease::unparse(&file);
    let revealed = verbatim.reveal(&printed);
    let long = long_functions(&revealed);
    // The mark goes in while the user's text is hidden, which may look like a function too.
    if long.is_empty() { revealed } else { verbatim.reveal(&allow_length(&printed, &long)) }
}

/// The indentation and the name of the function whose body starts at this line.
fn function_at(line: &str) -> Option<(&str, &str)> {
    let code = line.trim_start();
    let rest =
        ["fn ", "pub fn ", "pub(super) fn "].iter().find_map(|one| code.strip_prefix(one))?;
    let name = rest.split(['(', '<']).next().filter(|_| !code.ends_with(['}', ';']))?;
    Some((&line[..line.len() - code.len()], name))
}

/// Those that Clippy finds too long. A grammar with very many tokens, or a rule that cannot be split,
/// has some.
fn long_functions(text: &str) -> Vec<(&str, &str)> {
    const MOST_LINES: usize = 100;
    let (mut lines, mut long) = (text.lines(), Vec::new());
    while let Some(line) = lines.next() {
        let Some(function @ (indent, _)) = function_at(line) else { continue };
        // A signature of several lines can end in `) {}`.
        let is_end = |rest: &str| rest.starts_with(['}', ')']) && rest.ends_with('}');
        let body = lines.by_ref().take_while(|line| !line.strip_prefix(indent).is_some_and(is_end));
        let count = body.filter(|line| !line.trim_start().starts_with("//")).count();
        long.extend((count > MOST_LINES).then_some(function));
    }
    long
}

fn allow_length(printed: &str, long: &[(&str, &str)]) -> String {
    let mut marked = String::with_capacity(printed.len());
    for line in printed.lines() {
        if let Some((indent, _)) = function_at(line).filter(|function| long.contains(function)) {
            marked.extend([indent, "#[allow(clippy::too_many_lines)]\n"]);
        }
        marked.extend([line, "\n"]);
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
