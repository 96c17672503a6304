//! The user's Rust goes into the file as it was written, with its place in the grammar after each line.
//!
//! Until the file is printed, such a piece is a group with no brackets. It compares like its tokens,
//! and passes over generated names leave it alone. prettyplease, which alters some valid Rust, sees
//! only a stand-in.

use std::cell::RefCell;
use std::fmt::Write;

use ll1_grammar::collections::{CollectVec, SortedSet};
use ll1_grammar::read::rust::lexemes;
use ll1_grammar::read::rust::{Kind, is_mark};
use ll1_grammar::source::{File, Place, Source};
use ll1_grammar::words::names::ident;
use ll1_grammar::words::text;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

const NO_LINE: usize = 0;

pub struct Verbatim {
    files: Vec<File>,
    /// What each stand-in starts with, and nothing in the grammar does.
    prefix: String,
    excerpts: RefCell<Vec<Excerpt>>,
}

pub struct Excerpt {
    pub text: String,
    /// The grammar's line on which the text starts.
    pub line: usize,
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// On one line.
    Expression,
    /// All that a block holds.
    Body,
    /// An item of the file.
    Item,
}

/// Keeps a type or name of the user's from being taken for a generated one.
pub fn users(tokens: &impl quote::ToTokens) -> TokenStream {
    TokenTree::from(Group::new(Delimiter::None, tokens.to_token_stream())).into()
}

/// Whether there is a piece of the user's anywhere in `tokens`.
pub fn has_users(tokens: &TokenStream) -> bool {
    tokens.clone().into_iter().any(|token| {
        matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::None || has_users(&group.stream()))
    })
}

fn starts_with_users(tokens: &TokenStream) -> bool {
    matches!(tokens.clone().into_iter().next(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None)
}

/// The tokens, brackets included, without a comma that ends a list.
fn spelling(tokens: TokenStream) -> String {
    let spell = |token| match token {
        TokenTree::Group(group) => format!("{:?}({})", group.delimiter(), spelling(group.stream())),
        token => format!("{token} "),
    };
    let text: String = tokens.into_iter().map(spell).collect();
    text.replace(", > ", "> ").trim_end_matches(", ").to_owned()
}

impl Verbatim {
    pub fn new(source: &Source) -> Self {
        let mut prefix = "__".to_owned();
        while source.text.contains(&prefix) {
            prefix.push('x');
        }
        // The first is an empty body, which keeps prettyplease from dropping a block's braces.
        let filler = Excerpt { text: String::new(), line: NO_LINE, shape: Shape::Body };
        Self { files: source.files.clone(), prefix, excerpts: RefCell::new(vec![filler]) }
    }

    /// `tokens`, to be printed as the excerpt.
    pub fn mark(&self, tokens: TokenStream, excerpt: Excerpt) -> TokenStream {
        let excerpts = &mut *self.excerpts.borrow_mut();
        let mut group = Group::new(Delimiter::None, tokens);
        // Only a span can carry the number without changing how the group compares.
        let number = excerpts.len().to_string().parse().unwrap_or_else(|_| TokenStream::new());
        number.into_iter().for_each(|number| group.set_span(number.span()));
        excerpts.push(excerpt);
        TokenTree::from(group).into()
    }

    /// `tokens` with a stand-in for each excerpt.
    pub fn hide(&self, tokens: TokenStream) -> TokenStream {
        let mut hidden = TokenStream::new();
        let mut follows_arrow = false;
        for token in tokens {
            let is_arrow = is_mark(&token, '>');
            match token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                    match group.span().source_text().and_then(|number| number.parse().ok()) {
                        Some(number) => hidden.extend(self.stand_in(number)),
                        None => hidden.extend(self.checked(group.stream())),
                    }
                }
                TokenTree::Group(group) => {
                    let mut inside = self.hide(group.stream());
                    // prettyplease would print the arm `{ x; }` as `x`, which has a value.
                    if follows_arrow
                        && starts_with_users(&group.stream())
                        && group.stream().into_iter().count() == 2
                    {
                        inside.extend(self.stand_in(0));
                    }
                    hidden.extend([TokenTree::from(Group::new(group.delimiter(), inside))]);
                }
                token => hidden.extend([token]),
            }
            follows_arrow = is_arrow;
        }
        hidden
    }

    /// A type or an import of the user's, or a stand-in if prettyplease would alter it.
    fn checked(&self, tokens: TokenStream) -> TokenStream {
        let text = tokens.to_string();
        let is_altered = |item: TokenStream| {
            let file = syn::parse2(item.clone()).ok()?;
            let printed = prettyplease::unparse(&file).parse().ok()?;
            Some(spelling(printed) != spelling(item))
        };
        // It can only go wrong in an expression, a macro or a group of imports.
        if !text.contains([';', '!', '{'])
            || is_altered(quote!(type T = #tokens;)).or_else(|| is_altered(quote!(use #tokens;)))
                == Some(false)
        {
            return tokens;
        }
        self.hide(self.mark(tokens, Excerpt { text, line: NO_LINE, shape: Shape::Expression }))
    }

    /// An expression's is as wide as its text, so that lines break as they would for that.
    fn stand_in(&self, number: usize) -> TokenStream {
        let excerpt = &self.excerpts.borrow()[number];
        let width =
            if excerpt.shape == Shape::Expression { excerpt.text.chars().count() } else { 0 };
        let name = ident(&format!("{:_<width$}", format!("{}{number}", self.prefix)));
        match excerpt.shape {
            Shape::Expression => quote!(#name),
            Shape::Body => quote!(#name;),
            Shape::Item => quote!(#name!();),
        }
    }

    /// `printed` with the excerpts for their stand-ins.
    pub fn reveal(&self, printed: &str) -> String {
        let excerpts = self.excerpts.borrow();
        let excerpt = |word: &str| {
            excerpts
                .get(word.strip_prefix(&self.prefix)?.trim_end_matches('_').parse::<usize>().ok()?)
        };
        let mut revealed = String::with_capacity(printed.len());
        for line in printed.lines() {
            let code = line.trim_start();
            if !code.contains(&self.prefix) {
                revealed.extend([line, "\n"]);
            } else if let Some(body) = excerpt(code.trim_end_matches(['!', '(', ')', ';']))
                .filter(|one| one.shape != Shape::Expression)
            {
                self.write_body(body, &line[..line.len() - code.len()], &mut revealed);
            } else {
                let indent = &line[..line.len() - code.len()];
                let pieces = lexemes(code).map(|lexeme| match excerpt(lexeme.text) {
                    Some(found) => Piece {
                        text: &found.text,
                        place: Some(found.line).filter(|&line| line != NO_LINE),
                    },
                    None => Piece { text: lexeme.text, place: None },
                });
                self.write_line(&pieces.collect_vec(), indent, &mut revealed);
            }
        }
        revealed
    }

    /// A line can end in only one place. One that has several is broken at its braces, and if need be
    /// before an excerpt.
    fn write_line(&self, pieces: &[Piece], indent: &str, out: &mut String) {
        let places: SortedSet<_> = pieces.iter().filter_map(|piece| piece.place).collect();
        let (mut line, mut place, mut depth) = (indent.to_owned(), None, 0_usize);
        let (mut follows_brace, has_several) = (false, places.len() > 1);
        for piece in pieces {
            let is_closer = piece.text == "}" && depth > 0;
            let is_elsewhere = place.is_some() && piece.place.is_some() && piece.place != place;
            depth -= usize::from(is_closer);
            if has_several && (follows_brace || is_closer || is_elsewhere) {
                out.push_str(line.trim_end());
                self.end_line(place.take(), out);
                line = indent.to_owned() + &"    ".repeat(depth);
            }
            line.push_str(if line.trim().is_empty() {
                piece.text.trim_start()
            } else {
                piece.text
            });
            place = place.or(piece.place);
            follows_brace = piece.text == "{";
            depth += usize::from(follows_brace);
        }
        out.push_str(&line);
        self.end_line(place, out);
    }

    fn end_line(&self, place: Option<usize>, out: &mut String) {
        if let Some(line) = place {
            _ = write!(
                out,
                " // {}",
                text::visible(&Place::of_line(&self.files, line).to_string())
            );
        }
        out.push('\n');
    }

    fn write_body(&self, body: &Excerpt, indent: &str, out: &mut String) {
        // For a wrong value, rustc may show only the line with the type.
        if body.shape == Shape::Body && !body.text.is_empty() && out.ends_with("{\n") {
            out.pop();
            self.end_line(Some(body.line), out);
        }
        let lines = Line::split(&body.text);
        let is_blank = |line: &Line| line.text.trim().is_empty() && !line.starts_quoted;
        let margin =
            |line: &Line| line.text.len() - line.text.trim_start_matches([' ', '\t']).len();
        let movable = lines.iter().skip(1).filter(|line| !is_blank(line) && !line.starts_quoted);
        let common = movable.map(margin).min().unwrap_or(0);
        let first = lines.iter().position(|line| !is_blank(line)).unwrap_or(lines.len());
        let end = lines.iter().rposition(|line| !is_blank(line)).map_or(0, |last| last + 1);
        for (index, line) in lines.iter().enumerate().take(end).skip(first) {
            let text = if line.ends_quoted { &line.text } else { line.text.trim_end() };
            match index {
                _ if line.starts_quoted || is_blank(line) => out.push_str(text),
                0 => out.extend([indent, text.trim_start()]),
                _ => out.extend([indent, &text[common..]]),
            }
            self.end_line((line.has_code && !line.ends_quoted).then_some(body.line + index), out);
        }
    }
}

/// A part of a printed line, with the grammar's line if it is an excerpt.
struct Piece<'a> {
    text: &'a str,
    place: Option<usize>,
}

#[derive(Default)]
struct Line {
    text: String,
    has_code: bool,
    /// Inside a string, whose text must not change.
    starts_quoted: bool,
    ends_quoted: bool,
}

impl Line {
    fn split(text: &str) -> Vec<Self> {
        let (mut lines, mut line) = (Vec::new(), Self::default());
        for lexeme in lexemes(text) {
            let is_quoted = lexeme.kind == Kind::Quoted;
            for (index, part) in lexeme.text.split('\n').enumerate() {
                if index > 0 {
                    line.ends_quoted = is_quoted;
                    lines.push(std::mem::replace(
                        &mut line,
                        Self { starts_quoted: is_quoted, ..Self::default() },
                    ));
                }
                if lexeme.kind == Kind::Comment {
                    // rustc refuses a comment with a mark that turns the direction of text.
                    let turns = |letter| matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
                    line.text.push_str(&part.replace(turns, "\u{fffd}"));
                } else {
                    line.text.push_str(part);
                    line.has_code |= !part.trim().is_empty();
                }
            }
        }
        lines.push(line);
        lines
    }
}
