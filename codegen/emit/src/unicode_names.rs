//! Keeps rustc from warning of names beyond ASCII.
//!
//! Its lints for look-alikes compare all names with each other, and only a whole crate can allow
//! them. So this sees the finished file, and leaves one that has no warning as it is.

use ll1_grammar::check::Grammar;
use ll1_grammar::collections::{CollectVec, Map, Set};
use ll1_grammar::lexicon::CharSet;
use ll1_grammar::read::rust::flatten;
use ll1_grammar::source::Source;
use ll1_grammar::words::names::ident;
use ll1_grammar::words::unicode::SCRIPTS;
use ll1_grammar::words::unicode::shape;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::{File, Item, parse_quote};

use crate::support::mentions;

pub fn settle(source: &Source, grammar: &Grammar, mut file: File) -> syn::Result<File> {
    // An escape in a literal can spell any letter. Most files need not be gone through.
    if source.text.is_ascii() && grammar.tokens.iter().all(|token| token.variant.is_ascii()) {
        allow_caseless(&mut file.items);
        return Ok(file);
    }
    let (tokens, mut seen) = (file.to_token_stream(), Set::new());
    let name =
        |token| if let TokenTree::Ident(name) = token { Some(name.to_string()) } else { None };
    let mut names = flatten(tokens.clone()).into_iter().filter_map(name).collect_vec();
    names.extend(grammar.actions().flat_map(|code| flatten(code.block.clone())).filter_map(name));
    if names.iter().all(|name| name.is_ascii()) {
        allow_caseless(&mut file.items);
        return Ok(file);
    }
    names.retain(|name| seen.insert(name.clone()));
    let mut file: File = syn::parse2(renamed(tokens, &numbered(&names, &users_names(grammar))))?;
    allow_caseless(&mut file.items);
    file.items.extend(script_modules(&names));
    Ok(file)
}

/// The names that the grammar's own Rust spells, and that so cannot change.
fn users_names(grammar: &Grammar) -> Set<String> {
    let mut names = Set::new();
    let types = grammar.rules.iter().filter_map(|rule| rule.ty.as_ref());
    let types = types.chain(grammar.context.iter().map(|context| &context.ty));
    let types = types.chain(&grammar.options.derive).map(|ty| &ty.tokens);
    for tokens in types.chain(grammar.uses.iter().map(|import| &import.tree)) {
        mentions(tokens.clone(), &mut names);
    }
    for code in grammar.actions() {
        mentions(code.block.clone(), &mut names);
        names.extend(code.mentions.iter().cloned());
    }
    names
}

/// `confusable_idents`: a new name for each that looks like another. A number fits any letter case.
fn numbered(names: &[String], fixed: &Set<String>) -> Map<String, String> {
    let (fixed, free): (Vec<_>, Vec<_>) =
        names.iter().partition(|&name| name.is_ascii() || fixed.contains(name));
    let mut shapes: Set<_> =
        fixed.iter().map(|name| shape(name.trim_start_matches("r#"))).collect();
    let alike = free.into_iter().filter(|name| !shapes.insert(shape(name))).collect_vec();
    let number = |name: &String| {
        let mut wishes = (2..).map(|number| format!("{name}{number}"));
        Some((name.clone(), wishes.find(|wish| shapes.insert(shape(wish)))?))
    };
    alike.into_iter().filter_map(number).collect()
}

fn renamed(tokens: TokenStream, names: &Map<String, String>) -> TokenStream {
    let rename = |token| match &token {
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), renamed(group.stream(), names)).into()
        }
        TokenTree::Ident(old) => names.get(&old.to_string()).map_or(token, |new| ident(new).into()),
        _ => token,
    };
    tokens.into_iter().map(rename).collect()
}

/// A letter with no case or no capital can keep a name from following Rust's conventions, and so can
/// the `_` that `Self` gets.
fn allow_caseless(items: &mut [Item]) {
    for item in items {
        let (attributes, is_conventional) = match item {
            Item::Struct(item) => (&mut item.attrs, is_camel_case(&item.ident)),
            Item::Type(item) => (&mut item.attrs, is_camel_case(&item.ident)),
            Item::Enum(item) => {
                let variants = item.variants.iter().map(|variant| &variant.ident);
                (&mut item.attrs, variants.chain([&item.ident]).all(is_camel_case))
            }
            Item::Const(item) if item.ident.to_string().contains(char::is_lowercase) => {
                item.attrs.push(parse_quote!(#[allow(non_upper_case_globals)]));
                continue;
            }
            Item::Static(item) if item.ident.to_string().contains(char::is_lowercase) => {
                item.attrs.push(parse_quote!(#[allow(non_upper_case_globals)]));
                continue;
            }
            Item::Mod(module) => {
                module.content.iter_mut().for_each(|(_, items)| allow_caseless(items));
                continue;
            }
            _ => continue,
        };
        attributes.extend((!is_conventional).then(|| parse_quote!(#[allow(non_camel_case_types)])));
    }
}

fn is_camel_case(name: &syn::Ident) -> bool {
    let letters = name.to_string().trim_matches('_').chars().collect_vec();
    let has_case = |letter: &char| letter.is_lowercase() || letter.is_uppercase();
    !letters.first().is_some_and(|first| first.is_lowercase())
        && !letters.windows(2).any(|pair| pair.contains(&'_') && pair.iter().any(has_case))
}

/// `mixed_script_confusables`: rustc doubts a script until it sees a letter that is only like
/// itself. To show it one keeps `Λ` the name of `"λ"`, whatever else the grammar or the crate holds.
fn script_modules(names: &[String]) -> Vec<Item> {
    let letters = names.iter().flat_map(|name| name.chars());
    let letters = CharSet::from_ranges(letters.map(|letter| (letter, letter)));
    let module = |&(script, distinct, doubtful): &(&str, char, &str)| {
        let used = letters.and(&CharSet::parse(&format!(r"\p{{{script}}}")));
        let is_doubted = !used.is_empty() && used.letters().all(|letter| doubtful.contains(letter));
        let name = format_ident!("uses_{}_{distinct}", script.to_lowercase());
        let doc = format!(" Shows rustc that the {script} letters in names here are meant.");
        is_doubted.then(|| parse_quote!(#[doc = #doc] mod #name {}))
    };
    SCRIPTS.iter().filter_map(module).collect_vec()
}
