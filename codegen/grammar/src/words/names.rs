//! From names in a grammar to names in Rust.

use crate::collections::Set;
use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::unicode::is_common;

/// In a name that ll1 makes up for a complete tree.
pub const MOST_WORDS: usize = 3;

/// The reserved words of editions 2021 and 2024. As bytes they match quickly without optimisation.
#[rustfmt::skip]
pub fn is_keyword(name: &str) -> bool {
    matches!(
        name.as_bytes(),
        b"abstract" | b"as" | b"async" | b"await" | b"become" | b"box" | b"break"
        | b"const" | b"continue" | b"crate" | b"do" | b"dyn" | b"else" | b"enum"
        | b"extern" | b"false" | b"final" | b"fn" | b"for" | b"gen" | b"if" | b"impl"
        | b"in" | b"let" | b"loop" | b"macro" | b"match" | b"mod" | b"move" | b"mut"
        | b"override" | b"priv" | b"pub" | b"ref" | b"return" | b"self" | b"Self"
        | b"static" | b"struct" | b"super" | b"trait" | b"true" | b"try" | b"type"
        | b"typeof" | b"unsafe" | b"unsized" | b"use" | b"virtual" | b"where" | b"while"
        | b"yield" | b"_"
    )
}

pub fn is_primitive(name: &str) -> bool {
    "bool char f32 f64 i8 i16 i32 i64 i128 isize str u8 u16 u32 u64 u128 usize"
        .split(' ')
        .any(|primitive| primitive == name)
}

/// Whether Rust takes `name` as an identifier or a keyword.
pub fn is_identifier(name: &str) -> bool {
    let mut rest = name.chars();
    let plain = rest.next().is_some_and(|first| first.is_ascii_alphabetic() || first == '_')
        && rest.all(|next| next.is_ascii_alphanumeric() || next == '_');
    plain || !name.is_ascii() && syn::parse_str::<Ident>(name).is_ok_and(|ident| ident == name)
}

/// Whether rustc takes `name` as one, with no warning of a rare letter.
pub fn is_plain_identifier(name: &str) -> bool {
    is_identifier(name) && name.chars().all(is_common)
}

/// An identifier for `name`: raw if it is a keyword, and with a `_` if it cannot be raw.
pub fn ident(name: &str) -> Ident {
    match name {
        "self" | "Self" | "super" | "crate" | "_" => {
            Ident::new(&format!("{name}_"), Span::call_site())
        }
        _ if is_keyword(name) => Ident::new_raw(name, Span::call_site()),
        _ => Ident::new(name, Span::call_site()),
    }
}

pub fn lifetime(name: &str) -> syn::Lifetime {
    let span = Span::call_site();
    let raw = name.strip_prefix("r#").map(|name| Ident::new_raw(name, span));
    syn::Lifetime { apostrophe: span, ident: raw.unwrap_or_else(|| Ident::new(name, span)) }
}

/// `<'src, 'a>`, or nothing.
pub fn generics(lifetimes: &[impl AsRef<str>]) -> TokenStream {
    let all = lifetimes.iter().map(|name| lifetime(name.as_ref()));
    if lifetimes.is_empty() { TokenStream::new() } else { quote!(<#(#all),*>) }
}

/// `if-stmt` is `if_stmt`, and `E'` is `e_prime`.
pub fn snake_case(name: &str) -> String {
    made_valid(&words(name).to_snake_case(), "n")
}

/// `if-stmt` is `IfStmt`, and `E'` is `EPrime`.
pub fn camel_case(name: &str) -> String {
    match made_valid(&words(name).to_upper_camel_case(), "N") {
        name if name == "Self" => "Self_".to_owned(),
        name => not_an_acronym(&name),
    }
}

/// Single letters that were joined, as in `ABC`, become one word.
pub fn not_an_acronym(name: &str) -> String {
    let is_acronym = name.len() > 2 && name.bytes().all(|byte| byte.is_ascii_uppercase());
    if is_acronym { name.to_upper_camel_case() } else { name.to_owned() }
}

fn words(name: &str) -> String {
    name.replace('\'', " prime ")
}

fn made_valid(name: &str, prefix: &str) -> String {
    if is_plain_identifier(name) {
        return name.to_owned();
    }
    let spell = |letter: char| match is_plain_identifier(&format!("a{letter}")) {
        true => letter.to_string(),
        false => format!("u{:x}", u32::from(letter)),
    };
    format!("{prefix}{}", name.chars().map(spell).collect::<String>())
}

/// A name for a literal: `while` is `While`, `(` is `LParen`, and `<=` is `LessEquals`.
pub fn literal_name(text: &str) -> String {
    let known = match text {
        "->" => "Arrow",
        "=>" => "FatArrow",
        "..." => "Ellipsis",
        _ => "",
    };
    if !known.is_empty() {
        return known.to_owned();
    }
    if text.starts_with(char::is_alphabetic)
        && text.ends_with(char::is_alphanumeric)
        && text.chars().all(|letter| letter.is_alphanumeric() || "_- ".contains(letter))
    {
        return camel_case(text);
    }
    let spelled: String = text
        .chars()
        .map(|letter| match letter.is_alphanumeric() {
            true => letter.to_string(),
            false => format!(" {} ", punctuation_name(letter)),
        })
        .collect();
    let digit = if text.starts_with(|first: char| first.is_ascii_digit()) { "digit " } else { "" };
    camel_case(&format!("{digit}{spelled}"))
}

fn punctuation_name(mark: char) -> String {
    let name = match mark {
        '(' => "l paren",
        ')' => "r paren",
        '[' => "l bracket",
        ']' => "r bracket",
        '{' => "l brace",
        '}' => "r brace",
        '<' => "less",
        '>' => "greater",
        '=' => "equals",
        '+' => "plus",
        '-' => "minus",
        '*' => "star",
        '/' => "slash",
        '\\' => "backslash",
        '%' => "percent",
        '^' => "caret",
        '&' => "ampersand",
        '|' => "pipe",
        '~' => "tilde",
        '!' => "bang",
        '?' => "question",
        '.' => "dot",
        ',' => "comma",
        ':' => "colon",
        ';' => "semicolon",
        '#' => "hash",
        '$' => "dollar",
        '@' => "at",
        '_' => "underscore",
        '"' => "quote",
        '\'' => "apostrophe",
        '`' => "backtick",
        ' ' => "space",
        '\t' => "tab",
        '\n' => "newline",
        '\r' => "carriage return",
        _ => return format!("u{:04x}", u32::from(mark)),
    };
    name.to_owned()
}

/// Hands out names that differ from each other.
#[derive(Default)]
pub struct Namespace {
    taken: Set<String>,
}

impl Namespace {
    pub fn reserving<S: Into<String>>(names: impl IntoIterator<Item = S>) -> Self {
        Self { taken: names.into_iter().map(Into::into).collect() }
    }

    /// Takes `name` if it is free.
    pub fn take(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_owned())
    }

    /// Takes the first of `wishes` that is free, else the first with a number.
    pub fn claim(&mut self, wishes: &[String]) -> String {
        let name = first_free(wishes, |name| !self.taken.contains(name));
        self.take(&name);
        name
    }
}

/// The first of `wishes` that is free, else the first with a number.
pub fn first_free(wishes: &[String], is_free: impl Fn(&str) -> bool) -> String {
    let stem = wishes.first().map_or("value", |first| first.trim_end_matches('_'));
    let is_camel_case = stem.starts_with(char::is_uppercase) && !stem.contains('_');
    let joint = if is_camel_case { "" } else { "_" };
    let numbered = (2..).map(|number| format!("{stem}{joint}{number}"));
    wishes.iter().cloned().chain(numbered).find(|name| is_free(name)).unwrap_or_default()
}
