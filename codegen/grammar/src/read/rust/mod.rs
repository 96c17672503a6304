//! The Rust inside a grammar: actions, types and `use` declarations.

mod action;
mod lexemes;
mod tokens;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use super::cursor::{Cursor, Result};
use crate::collections::CollectVec;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;
use tokens::{Piece, syntax_error};

pub use action::Code;
pub use lexemes::{Kind, Lexeme, lexemes};
pub use tokens::{flatten, is_mark};

#[derive(Clone, Debug)]
pub struct RustType {
    pub tokens: TokenStream,
    pub span: Span,
}

impl RustType {
    /// One that stands nowhere in the grammar.
    pub fn of(tokens: TokenStream) -> Self {
        Self { tokens, span: Span::default() }
    }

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
            .collect_vec()
    }

    /// With what `replacement` gives for each name that starts a path.
    pub fn substitute(&self, replacement: &mut dyn FnMut(&str) -> Option<TokenStream>) -> Self {
        Self { tokens: substitute(self.tokens.clone(), replacement), span: self.span }
    }

    /// Gives each path that has no arguments those that `arguments` has for it.
    pub fn add_arguments(&mut self, arguments: &dyn Fn(&[&str]) -> Option<TokenStream>) {
        self.tokens = with_arguments(self.tokens.clone(), arguments);
    }

    /// Those that something around it must declare.
    pub fn free_lifetimes(&self) -> Vec<String> {
        let text = flatten(self.tokens.clone()).iter().map(ToString::to_string).collect_vec();
        let binders = text.windows(2).enumerate().filter(|(_, pair)| *pair == ["for", "<"]);
        let bound =
            binders.flat_map(|(at, _)| text[at + 2..].iter().take_while(|word| *word != ">"));
        let (bound, mut all) = (bound.collect_vec(), self.lifetimes());
        all.retain(|name| name != "static" && name != "_" && !bound.contains(&name));
        all
    }
}

/// The words that start the type of a function, where a lifetime that is left out has a meaning.
pub const FUNCTION_TYPES: [&str; 7] =
    ["fn", "Fn", "FnMut", "FnOnce", "AsyncFn", "AsyncFnMut", "AsyncFnOnce"];

fn has_own_scope(tokens: &[TokenTree]) -> bool {
    tokens.iter().any(|token| FUNCTION_TYPES.contains(&token.to_string().as_str()))
}

fn with_arguments(
    tokens: TokenStream,
    arguments: &dyn Fn(&[&str]) -> Option<TokenStream>,
) -> TokenStream {
    let (tokens, mut all, mut path) =
        (tokens.into_iter().collect_vec(), TokenStream::new(), Vec::new());
    if has_own_scope(&tokens) {
        return tokens.into_iter().collect();
    }
    for (index, token) in tokens.iter().enumerate() {
        let goes_on =
            tokens.get(index + 1).is_some_and(|next| is_mark(next, ':') || is_mark(next, '<'));
        match token {
            TokenTree::Group(group) => {
                let inside = with_arguments(group.stream(), arguments);
                all.extend([TokenTree::from(Group::new(group.delimiter(), inside))]);
            }
            _ => all.extend([token.clone()]),
        }
        match token {
            TokenTree::Ident(name) => {
                path.push(name.to_string());
                if !goes_on {
                    all.extend(arguments(&path.iter().map(String::as_str).collect_vec()));
                    path.clear();
                }
            }
            _ if is_mark(token, ':') => {}
            _ => path.clear(),
        }
    }
    all
}

fn substitute(
    tokens: TokenStream,
    replacement: &mut dyn FnMut(&str) -> Option<TokenStream>,
) -> TokenStream {
    let (mut all, mut continues) = (TokenStream::new(), false);
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let is_associated = tokens.peek().is_some_and(|next| is_mark(next, '='));
        let replaced = match &token {
            TokenTree::Ident(name) if !continues && !is_associated => {
                replacement(&name.to_string())
            }
            TokenTree::Group(group) => {
                let inside = substitute(group.stream(), replacement);
                Some(TokenTree::from(Group::new(group.delimiter(), inside)).into())
            }
            _ => None,
        };
        continues = is_mark(&token, ':') || is_mark(&token, '\'');
        all.extend(replaced.unwrap_or_else(|| token.into()));
    }
    all
}

/// `use crate::Variables;`
#[derive(Clone)]
pub struct Use {
    pub tree: TokenStream,
    /// The names that it brings in, globs aside.
    pub names: Vec<String>,
    pub has_glob: bool,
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
    Code::new(take(cursor, |before, _| !before.is_empty())?)
}

/// A type ends at the first mark that can follow it, and before which it is whole.
pub fn ty(cursor: &mut Cursor, end: TypeEnd) -> Result<RustType> {
    let Piece { tokens, span, .. } = take(cursor, |before, rest| {
        let may_end = match end {
            TypeEnd::Defines if rest.starts_with("->") => !is_return_arrow(before, &rest[2..]),
            TypeEnd::Defines => rest.starts_with(['=', '→']) || rest.starts_with("::="),
            TypeEnd::Semicolon => rest.starts_with('\n'),
            TypeEnd::ListItem => rest.starts_with([',', ']']),
        };
        rest.starts_with(';') || may_end && !could_go_on(before)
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
    let mut ty = RustType { tokens: with_borrowed_cows(tokens), span };
    if end != TypeEnd::ListItem {
        ty.add_arguments(&|path| (*path == ["Token"]).then(|| quote!(<'src>)));
    }
    Ok(ty)
}

/// Whether `text` is no type, but the start of one with `<` still open.
fn could_go_on(text: &str) -> bool {
    let opened = text.matches('<').count().min(limits::NESTING);
    let is_type = |text: &str| syn::parse_str::<syn::Type>(text).is_ok();
    let closed = |count: usize| {
        [format!("{text}\n{}", ">".repeat(count)), format!("{text}\nT{}", ">".repeat(count))]
    };
    opened > 0 && !is_type(text) && (1..=opened).flat_map(closed).any(|whole| is_type(&whole))
}

/// Whether a `->` between these belongs to a function's type. It can also stand for a rule's `=`.
fn is_return_arrow(before: &str, after: &str) -> bool {
    let with_result = format!("{before}\n-> ()");
    !after.trim_start().starts_with(['"', '\''])
        && (syn::parse_str::<syn::Type>(&with_result).is_ok() || could_go_on(&with_result))
}

/// `Cow<str>` as `Cow<'src, str>`. Left to Rust, it would borrow from the parser.
fn with_borrowed_cows(tokens: TokenStream) -> TokenStream {
    let tokens = tokens.into_iter().collect_vec();
    let has_own_scope = has_own_scope(&tokens);
    let mended = tokens.iter().enumerate().map(|(index, token)| match (token, &tokens[..index]) {
        _ if has_own_scope => quote!(#token),
        (_, [.., TokenTree::Ident(name), open])
            if name == "Cow" && is_mark(open, '<') && is_unsized(token) =>
        {
            quote!('src, #token)
        }
        (TokenTree::Group(group), _) => {
            TokenTree::from(Group::new(group.delimiter(), with_borrowed_cows(group.stream())))
                .into()
        }
        _ => quote!(#token),
    });
    mended.collect()
}

/// `str` or a slice, which only the standard `Cow` is likely to hold.
fn is_unsized(token: &TokenTree) -> bool {
    token.to_string() == "str"
        || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket)
}

pub fn use_tree(cursor: &mut Cursor) -> Result<Use> {
    let Piece { tokens: tree, span, .. } = take(cursor, |before, rest| {
        rest.starts_with(';') || rest.starts_with('\n') && !before.trim_end().ends_with(':')
    })?;
    syn::parse2::<syn::ItemUse>(quote!(use #tree;)).map_err(|error| syntax_error(&error, span))?;
    let whole = Use { tree, names: Vec::new(), has_glob: false, span };
    let paths = whole.paths();
    let names = paths.iter().flat_map(|path| path.names.clone()).collect_vec();
    Ok(Use { names, has_glob: paths.iter().any(|path| path.has_glob), ..whole })
}

impl Use {
    /// One for each name or glob that it brings in.
    pub fn paths(&self) -> Vec<Self> {
        let (tree, mut paths) = (&self.tree, Vec::new());
        let Ok(item) = syn::parse2::<syn::ItemUse>(quote!(use #tree;)) else { return paths };
        let (root, mut rest) = (item.leading_colon, vec![(&item.tree, Vec::new())]);
        while let Some((tree, mut parents)) = rest.pop() {
            let (last, name) = match tree {
                syn::UseTree::Path(path) => {
                    parents.push(&path.ident);
                    rest.push((&path.tree, parents));
                    continue;
                }
                syn::UseTree::Group(group) => {
                    rest.extend(group.items.iter().rev().map(|item| (item, parents.clone())));
                    continue;
                }
                syn::UseTree::Name(name) if name.ident == "self" => {
                    let parent = parents.pop();
                    (quote!(#parent), parent)
                }
                syn::UseTree::Name(name) => (quote!(#name), Some(&name.ident)),
                syn::UseTree::Rename(rename) if rename.ident == "self" => {
                    (quote!({ #rename }), Some(&rename.rename))
                }
                syn::UseTree::Rename(rename) => (quote!(#rename), Some(&rename.rename)),
                syn::UseTree::Glob(_) => (quote!(*), None),
            };
            paths.push(Self {
                tree: quote!(#root #(#parents::)* #last),
                names: name.iter().map(ToString::to_string).collect_vec(),
                has_glob: name.is_none(),
                span: self.span,
            });
        }
        paths
    }
}

/// Takes Rust up to the first place outside brackets where `ends(before, rest)` holds.
fn take(cursor: &mut Cursor, ends: impl Fn(&str, &str) -> bool) -> Result<Piece> {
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
        length += lexemes(&text[length..]).next().map_or(0, |lexeme| lexeme.text.len());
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
    let text = lexemes::without_docs(&piece.value);
    let tokens = text.parse::<TokenStream>().map_err(|error| {
        syntax_error(
            &syn::Error::new(error.span(), "a stray character or unmatched bracket"),
            piece.span,
        )
    })?;
    Ok(Piece { text, tokens, span: piece.span })
}
