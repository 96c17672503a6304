//! From a pattern's text to a plain regular expression.

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::chars::CharSet;
use super::pieces::{self, Filled};
use crate::check::Grammar;
use crate::collections::CollectVec;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::syntax::Piece;
use crate::source::{Span, Text};

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

#[derive(Clone, Debug, PartialEq)]
pub enum Regex {
    Class(CharSet),
    Sequence(Vec<Regex>),
    Choice(Vec<Regex>),
    Repeat { body: Box<Regex>, min: usize, max: Option<usize> },
}

/// Where a match must start. A later one is stricter.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Anchor {
    None,
    /// `(?m)^`
    Line,
    /// `\A`
    Input,
}

pub struct Pattern {
    pub regex: Regex,
    pub anchor: Anchor,
    /// The same with its groups, which a closer may repeat.
    pub hir: Hir,
    /// The name of each group, from the first on.
    pub groups: Vec<Option<String>>,
    pub names_in_pieces: Vec<String>,
}

impl Regex {
    pub fn is_nullable(&self) -> bool {
        match self {
            Self::Class(_) => false,
            Self::Sequence(parts) => parts.iter().all(Self::is_nullable),
            Self::Choice(parts) => parts.iter().any(Self::is_nullable),
            Self::Repeat { body, min, .. } => *min == 0 || body.is_nullable(),
        }
    }

    /// Adds the characters that a match can hold.
    pub fn add_letters(&self, letters: &mut CharSet) {
        match self {
            Self::Class(class) => letters.add(class),
            Self::Repeat { body, .. } => body.add_letters(letters),
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().for_each(|part| part.add_letters(letters))
            }
        }
    }

    /// The characters that a match can start with.
    pub fn first(&self) -> CharSet {
        let parts = match self {
            Self::Class(class) => return class.clone(),
            Self::Repeat { body, .. } => return body.first(),
            Self::Choice(parts) => parts,
            Self::Sequence(parts) => {
                &parts[..parts
                    .iter()
                    .position(|part| !part.is_nullable())
                    .map_or(parts.len(), |at| at + 1)]
            }
        };
        let mut first = CharSet::empty();
        for part in parts {
            first.add(&part.first());
        }
        first
    }
}

pub fn literal(text: &str, ignore_case: bool) -> Pattern {
    let class = |letter: char| {
        let class = CharSet::of(letter);
        Regex::Class(if ignore_case { class.in_any_case() } else { class })
    };
    Pattern {
        regex: Regex::Sequence(text.chars().map(class).collect_vec()),
        anchor: Anchor::None,
        hir: Hir::empty(),
        groups: Vec::new(),
        names_in_pieces: Vec::new(),
    }
}

pub fn check_pieces(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let patterns = grammar.spellings.iter().map(|spelling| &spelling.form.text);
    let classes =
        grammar.spellings.iter().filter_map(|one| Some(&one.form.condition.as_ref()?.class));
    let patterns = patterns
        .chain(classes)
        .chain(grammar.pieces.iter().map(|piece| &piece.pattern))
        .collect_vec();
    for piece in &grammar.pieces {
        let reference = format!("{{{}}}", piece.name.value);
        if !patterns.iter().any(|pattern| pattern.value.contains(&reference)) {
            diagnostics.push(Diagnostic::warning(
                piece.name.span,
                format!("pattern `{}` is never used", piece.name.value),
            ));
            if let Err(error) = parse(&piece.pattern, &grammar.pieces) {
                diagnostics.push(*error);
            }
        }
    }
}

pub fn parse(pattern: &Text, pieces: &[Piece]) -> Result<Pattern> {
    let Filled { hir, has_anchor, groups, names_in_pieces } = pieces::fill(pattern, pieces)?;
    let mut parts = match hir.kind() {
        HirKind::Concat(parts) => parts.as_slice(),
        _ => std::slice::from_ref(&hir),
    };
    let anchor = match parts[0].kind() {
        HirKind::Look(Look::Start) if has_anchor => Anchor::Input,
        HirKind::Look(Look::StartLF | Look::StartCRLF) => Anchor::Line,
        _ => Anchor::None,
    };
    parts = &parts[usize::from(anchor != Anchor::None)..];
    let regex =
        sequence(parts.iter().map(|part| simplify(part, pattern.span)).collect::<Result<_>>()?);
    Ok(Pattern { regex, anchor, hir, groups, names_in_pieces })
}

pub fn simplify(hir: &Hir, span: Span) -> Result<Regex> {
    let all =
        |parts: &[Hir]| parts.iter().map(|part| simplify(part, span)).collect::<Result<Vec<_>>>();
    Ok(match hir.kind() {
        HirKind::Empty => Regex::Sequence(Vec::new()),
        HirKind::Literal(text) => {
            sequence(vec![literal(&String::from_utf8_lossy(&text.0), false).regex])
        }
        HirKind::Class(Class::Unicode(class)) => Regex::Class(CharSet(class.clone())),
        HirKind::Class(Class::Bytes(class)) => {
            Regex::Class(class.to_unicode_class().map_or_else(CharSet::empty, CharSet))
        }
        HirKind::Capture(capture) => simplify(&capture.sub, span)?,
        HirKind::Concat(parts) => sequence(all(parts)?),
        HirKind::Alternation(parts) => choice(all(parts)?),
        HirKind::Repetition(repetition) => Regex::Repeat {
            body: Box::new(simplify(&repetition.sub, span)?),
            min: repetition.min as usize,
            max: repetition.max.map(|max| max as usize),
        },
        HirKind::Look(_) => {
            let error =
                Diagnostic::error(span, "a pattern cannot look around with `^`, `$` or `\\b`");
            return Err(error
                .help("`\\A` or `(?m)^` may start a pattern, and `before /…/` or `not before /…/` may follow it")
                .into());
        }
    })
}

fn sequence(parts: Vec<Regex>) -> Regex {
    let mut flat = Vec::new();
    for part in parts {
        match part {
            Regex::Sequence(inner) => flat.extend(inner),
            part => flat.push(part),
        }
    }
    if flat.len() == 1 { flat.remove(0) } else { Regex::Sequence(flat) }
}

/// Joins the alternatives that are one character into one class, which comes first.
fn choice(parts: Vec<Regex>) -> Regex {
    let mut class = CharSet::empty();
    let mut flat = Vec::new();
    let mut rest = parts.into_iter().rev().collect_vec();
    while let Some(part) = rest.pop() {
        match part {
            Regex::Choice(inner) => rest.extend(inner.into_iter().rev()),
            Regex::Class(more) => class.add(&more),
            part => flat.push(part),
        }
    }
    if !class.is_empty() || flat.is_empty() {
        flat.insert(0, Regex::Class(class));
    }
    if flat.len() == 1 { flat.remove(0) } else { Regex::Choice(flat) }
}
