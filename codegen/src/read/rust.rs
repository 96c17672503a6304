//! The Rust inside a grammar: actions, types and `use` declarations.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::Result;
use super::cursor::Cursor;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

/// An action.
#[derive(Debug)]
pub struct Code {
    /// The block, braces included.
    pub block: TokenStream,
    pub is_fallible: bool,
    /// Whether it plainly gives `()`.
    pub is_unit: bool,
    /// The names that it may take from its surroundings.
    pub mentions: BTreeSet<String>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct RustType {
    pub tokens: TokenStream,
    pub span: Span,
}

impl RustType {
    /// The type without blanks, for comparing.
    pub fn key(&self) -> String {
        self.tokens.to_string().replace(' ', "")
    }

    pub fn is_unit(&self) -> bool {
        self.key() == "()"
    }

    pub fn has_word(&self, word: &str) -> bool {
        flatten(self.tokens.clone())
            .iter()
            .any(|token| matches!(token, TokenTree::Ident(ident) if ident == word))
    }

    /// The lifetimes in it, without their `'`.
    pub fn lifetimes(&self) -> Vec<String> {
        let tokens = flatten(self.tokens.clone());
        tokens
            .windows(2)
            .filter(|pair| is_mark(&pair[0], '\''))
            .map(|pair| pair[1].to_string())
            .collect()
    }

    pub fn borrows_source(&self) -> bool {
        self.lifetimes().iter().any(|lifetime| lifetime == "src")
    }
}

/// `use crate::Variables;`
#[derive(Clone)]
pub struct Use {
    pub tree: TokenStream,
    /// The names that it brings in, globs aside.
    pub names: Vec<String>,
    pub span: Span,
}

/// What comes after a type.
#[derive(Clone, Copy, PartialEq)]
pub enum TypeEnd {
    Defines,
    Semicolon,
    ListItem,
}

pub(super) fn block(cursor: &mut Cursor) -> Result<Code> {
    if !cursor.at("{") {
        return Err(cursor.unexpected("`{`"));
    }
    let (block, span) = take(cursor, |before, _| !before.is_empty())?;
    let parsed =
        syn::parse2::<syn::Block>(block.clone()).map_err(|error| syntax_error(&error, span))?;
    let mut mentions = BTreeSet::new();
    collect_mentions(block.clone(), &mut mentions);
    let is_unit = matches!(parsed.stmts.last(), None | Some(syn::Stmt::Expr(_, Some(_))))
        && !mentions.contains("return");
    Ok(Code { block, is_fallible: false, is_unit, mentions, span })
}

pub(super) fn ty(cursor: &mut Cursor, end: TypeEnd) -> Result<RustType> {
    let (tokens, span) = take(cursor, |before, rest| {
        let is_in_angles = before.matches('<').count() + before.matches("->").count()
            > before.matches('>').count();
        let is_function = before.contains("fn") || before.contains("Fn");
        let defines = rest.starts_with(['=', '→'])
            || rest.starts_with("::=")
            || rest.starts_with("->") && !is_function;
        let at_end = match end {
            TypeEnd::Defines => defines,
            TypeEnd::Semicolon => rest.starts_with('\n'),
            TypeEnd::ListItem => rest.starts_with([',', ']']),
        };
        rest.starts_with(';') || at_end && !is_in_angles
    })?;
    if end == TypeEnd::Defines && cursor.at(";") {
        return Err(cursor
            .unexpected("`=`")
            .help("a rule is `name = …;`, or with a type `name: Type = …;`")
            .into());
    }
    if end == TypeEnd::ListItem {
        syn::parse2::<syn::Path>(tokens.clone()).map_err(|error| syntax_error(&error, span))?;
    }
    syn::parse2::<syn::Type>(tokens.clone()).map_err(|error| syntax_error(&error, span))?;
    Ok(RustType { tokens, span })
}

pub(super) fn use_tree(cursor: &mut Cursor) -> Result<Use> {
    let (tree, span) = take(cursor, |before, rest| {
        rest.starts_with(';') || rest.starts_with('\n') && !before.trim_end().ends_with(':')
    })?;
    let item: syn::ItemUse =
        syn::parse2(quote!(use #tree;)).map_err(|error| syntax_error(&error, span))?;
    let mut names = Vec::new();
    let mut rest = vec![(&item.tree, String::new())];
    while let Some((tree, parent)) = rest.pop() {
        match tree {
            syn::UseTree::Path(path) => rest.push((&path.tree, path.ident.to_string())),
            syn::UseTree::Group(group) => {
                rest.extend(group.items.iter().map(|item| (item, parent.clone())))
            }
            syn::UseTree::Name(name) if name.ident == "self" => names.push(parent),
            syn::UseTree::Name(name) => names.push(name.ident.to_string()),
            syn::UseTree::Rename(rename) => names.push(rename.rename.to_string()),
            syn::UseTree::Glob(_) => {}
        }
    }
    Ok(Use { tree, names, span })
}

/// Takes Rust up to the first place outside brackets where `ends(before, rest)` holds.
fn take(cursor: &mut Cursor, ends: impl Fn(&str, &str) -> bool) -> Result<(TokenStream, Span)> {
    let (text, start) = (cursor.rest(), cursor.offset());
    let error = |message: String| Diagnostic::error(Span::new(start, start), message);
    let (mut length, mut depth) = (0, 0);
    while depth > 0 || length < text.len() && !ends(&text[..length], &text[length..]) {
        match text[length..].chars().next() {
            Some('(' | '[' | '{') => depth += 1,
            Some(')' | ']' | '}') if depth == 0 => break,
            Some(')' | ']' | '}') => depth -= 1,
            None => {
                return Err(error(
                    "a bracket, string or comment in this Rust is never closed".into(),
                )
                .into());
            }
            Some(_) => {}
        }
        length += lexeme_length(&text[length..]);
        if depth > limits::NESTING || length > limits::RUST_BYTES {
            let limit = format!(
                "a piece of Rust may have {} bytes and nest {} deep",
                limits::RUST_BYTES,
                limits::NESTING
            );
            return Err(error(limit)
                .help("close its bracket, or move the code to a function")
                .into());
        }
    }
    let piece = cursor.advance(text[..length].trim_end().len());
    let tokens = piece.value.parse::<TokenStream>().map_err(|error| {
        syntax_error(
            &syn::Error::new(error.span(), "a stray character or unmatched bracket"),
            piece.span,
        )
    })?;
    Ok((tokens, piece.span))
}

/// The length of the comment, string, character or word at the start of `text`, else of one character.
fn lexeme_length(text: &str) -> usize {
    let through = |from: usize, closer: &str| {
        text[from..].find(closer).map_or(text.len(), |at| from + at + closer.len())
    };
    let word = text.len()
        - text.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_').len();
    let hashes = text[word..].bytes().take_while(|&byte| byte == b'#').count();
    let mut letters = text.chars();
    match (letters.next(), letters.next(), letters.next()) {
        _ if matches!(&text[..word], "r" | "br" | "cr")
            && text[word + hashes..].starts_with('"') =>
        {
            through(word + hashes + 1, &format!("\"{}", "#".repeat(hashes)))
        }
        _ if word > 0 => word,
        (Some('/'), Some('/'), _) => text.find('\n').unwrap_or(text.len()),
        (Some('/'), Some('*'), _) => block_comment_length(text.as_bytes()),
        (Some('"'), ..) => {
            let mut escaped = false;
            let end = text.bytes().skip(1).position(|byte| {
                let closes = byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                closes
            });
            end.map_or(text.len(), |at| at + 2)
        }
        (Some('\''), Some('\\'), Some(escaped)) => through(2 + escaped.len_utf8(), "'"),
        (Some('\''), Some(letter), Some('\'')) => letter.len_utf8() + 2,
        (first, ..) => first.map_or(0, char::len_utf8),
    }
}

fn block_comment_length(text: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < text.len() {
        match text[at..] {
            [b'/', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    at
}

fn syntax_error(error: &syn::Error, piece: Span) -> Diagnostic {
    let range = error.span().byte_range();
    let place = |offset: usize| (piece.start + offset).min(piece.end);
    let span =
        if range == (0..0) { piece } else { Span::new(place(range.start), place(range.end)) };
    Diagnostic::error(span, format!("this is not valid Rust: {error}"))
}

pub fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// The tokens at any depth, without their brackets.
pub fn flatten(tokens: TokenStream) -> Vec<TokenTree> {
    let mut flat = Vec::new();
    for token in tokens {
        match token {
            TokenTree::Group(group) => flat.extend(flatten(group.stream())),
            token => flat.push(token),
        }
    }
    flat
}

/// Finds the words that could be variables: not fields, methods, macros or parts of paths.
fn collect_mentions(tokens: TokenStream, mentions: &mut BTreeSet<String>) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mark_at = |index: usize, mark| tokens.get(index).is_some_and(|token| is_mark(token, mark));
    let group_at = |index: usize| matches!(tokens.get(index), Some(TokenTree::Group(_)));
    for (index, token) in tokens.iter().enumerate() {
        let before = |distance: usize, mark| mark_at(index.wrapping_sub(distance), mark);
        match token {
            TokenTree::Group(group) => collect_mentions(group.stream(), mentions),
            TokenTree::Ident(ident) => {
                let is_member =
                    before(1, '.') && !before(2, '.') || before(1, ':') && before(2, ':');
                let is_macro = mark_at(index + 1, '!') && group_at(index + 2);
                if !is_member && !is_macro && !mark_at(index + 1, ':') {
                    mentions.insert(ident.to_string().trim_start_matches("r#").to_owned());
                }
            }
            // A format string takes variables by name: `"{name:width$}"`.
            TokenTree::Literal(literal) => {
                for hole in literal.to_string().replace("{{", "").split('{').skip(1) {
                    let (name, format) = hole.split_at(hole.find([':', '}']).unwrap_or(0));
                    let format = format.split('}').next().unwrap_or(format);
                    let sizes = format
                        .split(|letter: char| !letter.is_alphanumeric() && !"_$".contains(letter));
                    let sizes = sizes
                        .filter_map(|size| Some(size.split_once('$')?.0.trim_start_matches('0')));
                    mentions.extend(sizes.chain([name.trim_end()]).map(str::to_owned));
                }
            }
            TokenTree::Punct(_) => {}
        }
    }
}
