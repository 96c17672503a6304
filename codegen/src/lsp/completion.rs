//! What can be written at a place.

use std::collections::HashSet;
use std::rc::Rc;

use ll1_grammar::check::OPTIONS;
use ll1_grammar::source::Span;
use lsp_types::{CompletionItem, CompletionItemKind as Icon};

use super::client::Client;
use super::document::Document;
use super::names::{self, Occurrence, Space};
use super::workspace::{self, Workspace};
use crate::written::{Kind, Role, Written};

const AFTER_FORM: [&str; 7] = ["before", "not", "until", "nested", "push", "pop", "switch"];

enum Want<'a> {
    Nothing,
    /// One of a block of this kind. In the file, also a rule that is used and not yet defined.
    Declaration(Option<Kind>),
    Words(&'static [&'static str]),
    /// An item of the rule with this name.
    Item(&'a str),
    Rule,
    Token,
    Piece,
    Mode,
    /// In the folder that this path names.
    File(&'a str),
}

pub fn items(
    workspace: &Workspace,
    client: &Client,
    document: &Rc<Document>,
    offset: usize,
) -> Vec<CompletionItem> {
    let (want, typed) = want(&document.written, offset);
    let all: Vec<_> = workspace
        .family(document)
        .into_iter()
        .flat_map(|file| file.names.iter().map(move |one| (file, one)))
        .collect();
    let defined: HashSet<_> =
        all.iter().filter(|(_, one)| one.defined_by.is_some()).map(|(_, one)| &one.name).collect();
    let is_in_quotes = document.text()[typed.range()].starts_with(['"', '\'']);
    let icon = |one: &Occurrence| match (&want, &one.name.space, one.defined_by) {
        _ if !one.is_usable || is_in_quotes && one.name.space != Space::Literal => None,
        (Want::Declaration(None), Space::Symbol, _) if !defined.contains(&one.name) => {
            Some(Icon::FUNCTION)
        }
        (Want::Item(_) | Want::Rule, Space::Symbol, Some(Kind::Rule)) => Some(Icon::FUNCTION),
        (Want::Item(_) | Want::Token, Space::Symbol, Some(Kind::Token)) => Some(Icon::CONSTANT),
        (Want::Item(_) | Want::Token, Space::Literal, _) => Some(Icon::VALUE),
        (Want::Item(rule), Space::Parameter(owner), _) if rule == owner => {
            Some(Icon::TYPE_PARAMETER)
        }
        (Want::Piece, Space::Piece, Some(_)) => Some(Icon::CONSTANT),
        (Want::Mode, Space::Mode, Some(_)) => Some(Icon::MODULE),
        _ => None,
    };
    let others =
        all.iter().filter(|(file, one)| file.key != document.key || one.span.start != typed.start);
    let names = others.filter_map(|(file, one)| Some((&file.text()[one.span.range()], icon(one)?)));
    let files =
        if let Want::File(folder) = want { importable(document, folder) } else { Vec::new() };
    let names = names.chain(files.iter().map(|file| (file.as_str(), Icon::FILE)));
    let words = match want {
        Want::Declaration(block) => Kind::keywords(block).iter().map(|(word, _)| *word).collect(),
        Want::Words(words) => words.to_vec(),
        Want::Mode => vec!["default"],
        _ => Vec::new(),
    };
    let mut seen = HashSet::new();
    let item = |(label, icon): (&str, Icon)| CompletionItem {
        label: label.to_owned(),
        kind: Some(client.completion_kind(icon)),
        text_edit: Some(document.edit(typed, label).into()),
        ..CompletionItem::default()
    };
    let words = words.into_iter().map(|word| (word, Icon::KEYWORD));
    names.chain(words).filter(|(label, _)| seen.insert(*label)).map(item).collect()
}

/// With the part of it that is already typed.
fn want(written: &Written, offset: usize) -> (Want<'_>, Span) {
    let mut count = written.words.partition_point(|word| word.span.start < offset);
    let mut typed = Span::new(offset, offset);
    if let Some(word) =
        count.checked_sub(1).map(|last| written.words[last]).filter(|word| offset <= word.span.end)
    {
        let (before, is_inside) = (&written.text[word.span.start..offset], offset < word.span.end);
        let lead =
            before.trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
        let is_open = is_inside
            || before.len() == 1
            || !before.ends_with(before.chars().take(1).collect::<Vec<_>>().as_slice());
        match word.role {
            Role::Pattern if lead.ends_with('{') => {
                return (Want::Piece, Span::new(word.span.start + lead.len(), offset));
            }
            Role::Path if is_open => {
                let name = before.rfind('/').unwrap_or(0) + 1;
                return (Want::File(&before[1..name]), Span::new(word.span.start + name, offset));
            }
            Role::Comment
            | Role::Code
            | Role::Type
            | Role::Message
            | Role::Path
            | Role::Pattern => return (Want::Nothing, typed),
            Role::Literal if !is_open => return (Want::Nothing, typed),
            Role::Mark => {}
            _ => (typed, count) = (Span::new(word.span.start, offset), count - 1),
        }
    }
    let last = (0..count).rfind(|&word| written.words[word].role != Role::Comment);
    (last.map_or(Want::Declaration(None), |last| after(written, last)), typed)
}

fn after(written: &Written, last: usize) -> Want<'_> {
    let around = written.around(last);
    let Some((&outer, &inner)) = around.first().zip(around.last()) else { return Want::Nothing };
    let (text, role) = (written.spelling(last), written.words[last].role);
    let has = |marks| (outer.words.start..=last).any(|word| written.is_mark(word, marks));
    if written.is_mark(last, &[";"]) || outer.kind.has_block() && written.is_mark(last, &["{", "}"])
    {
        return Want::Declaration(
            Some(outer.kind).filter(|kind| kind.has_block() && has(&["{"]) && !has(&["}"])),
        );
    }
    let is_in_body = (outer.words.start..=last).any(|word| written.is_defines(word));
    match inner.kind {
        Kind::Rule if is_in_body && !text.starts_with("=>") => {
            Want::Item(names::subject(written, inner).map_or("", |name| written.spelling(name)))
        }
        Kind::Option if last == inner.words.start => Want::Words(&OPTIONS),
        Kind::Option if text == "=" && written.spelling(last - 1) == "lookahead" => {
            Want::Words(&["2", "any"])
        }
        Kind::Token if role == Role::Keyword && ["push", "switch"].contains(&text) => Want::Mode,
        Kind::Token
            if matches!(role, Role::Pattern | Role::Literal)
                || role == Role::Message && is_in_body =>
        {
            Want::Words(&AFTER_FORM)
        }
        Kind::Prefer if text == "in" => Want::Rule,
        Kind::Precedence | Kind::Ordered => Want::Rule,
        Kind::Prefer | Kind::Soft | Kind::Tokens => Want::Token,
        _ => Want::Nothing,
    }
}

pub fn is_in_pattern(document: &Document, offset: usize) -> bool {
    matches!(want(&document.written, offset).0, Want::Piece)
}

fn importable(document: &Document, folder: &str) -> Vec<String> {
    let entries = workspace::entries(&document.path.with_file_name("").join(folder));
    let wanted = entries
        .filter(|path| path.is_dir() || workspace::is_grammar(path) && *path != document.path);
    let mut names: Vec<_> =
        wanted.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned())).collect();
    names.sort();
    names
}
