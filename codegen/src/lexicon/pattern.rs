//! From a pattern's text to a plain regular expression.

use regex_syntax::ast::{self, Ast};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::CharSet;
use crate::check::Grammar;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::read::syntax::{Piece, Text};
use crate::source::Span;
use crate::util::text;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

#[derive(Clone, Debug, PartialEq)]
pub enum Regex {
    Class(CharSet),
    Sequence(Vec<Regex>),
    Choice(Vec<Regex>),
    Repeat { body: Box<Regex>, min: usize, max: Option<usize> },
}

pub struct Pattern {
    pub regex: Regex,
    pub only_at_start: bool,
    pub group: Option<Group>,
}

/// The first group, where the bytes before and after it have a fixed count.
pub struct Group {
    pub before: usize,
    pub after: usize,
    pub may_be_empty: bool,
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
        let mut class = CharSet::of(letter);
        if ignore_case {
            let others =
                [letter.to_lowercase().collect::<Vec<_>>(), letter.to_uppercase().collect()];
            for other in others
                .iter()
                .filter(|other| other.len() == 1 && other[0].is_ascii() == letter.is_ascii())
            {
                class.add(&CharSet::of(other[0]));
            }
        }
        Regex::Class(class)
    };
    Pattern {
        regex: Regex::Sequence(text.chars().map(class).collect()),
        only_at_start: false,
        group: None,
    }
}

pub fn check_pieces(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let patterns = grammar.spellings.iter().map(|spelling| &spelling.form.text);
    let patterns: Vec<_> =
        patterns.chain(grammar.pieces.iter().map(|piece| &piece.pattern)).collect();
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
    let mut expansion =
        Expansion { text: String::new(), origins: Vec::new(), pieces, open: Vec::new() };
    expansion.append(pattern)?;
    let error_at = |span: &ast::Span, message: String| {
        Diagnostic::error(expansion.place(span, pattern.span), message)
    };
    let mut parser = ast::parse::ParserBuilder::new().nest_limit(limits::NESTING as u32).build();
    let ast = parser
        .parse(&expansion.text)
        .map_err(|error| error_at(error.span(), format!("bad pattern: {}", error.kind())))?;
    if let Some(span) = lazy_repetition(&ast) {
        return Err(lazy_error(expansion.place(span, pattern.span)));
    }
    let hir = Translator::new().translate(&expansion.text, &ast);
    let hir =
        hir.map_err(|error| error_at(error.span(), format!("bad pattern: {}", error.kind())))?;
    let mut parts = match hir.kind() {
        HirKind::Concat(parts) => parts.as_slice(),
        _ => std::slice::from_ref(&hir),
    };
    let only_at_start =
        parts[0].kind() == &HirKind::Look(Look::Start) && expansion.text.contains("\\A");
    parts = &parts[usize::from(only_at_start)..];
    let regex =
        sequence(parts.iter().map(|part| simplify(part, pattern.span)).collect::<Result<_>>()?);
    Ok(Pattern { regex, only_at_start, group: group(parts) })
}

fn lazy_error(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(span, "a pattern cannot repeat lazily")
        .note("a token is always the longest match")
        .help("to run to the first closer, use `until`: `skip \"/*\" until \"*/\";`")
        .into()
}

fn lazy_repetition(ast: &Ast) -> Option<&ast::Span> {
    match ast {
        Ast::Repetition(repetition) if !repetition.greedy => Some(&repetition.op.span),
        Ast::Repetition(repetition) => lazy_repetition(&repetition.ast),
        Ast::Group(group) => lazy_repetition(&group.ast),
        Ast::Alternation(alternation) => alternation.asts.iter().find_map(lazy_repetition),
        Ast::Concat(concat) => concat.asts.iter().find_map(lazy_repetition),
        _ => None,
    }
}

fn group(parts: &[Hir]) -> Option<Group> {
    let at = parts
        .iter()
        .position(|part| matches!(part.kind(), HirKind::Capture(capture) if capture.index == 1))?;
    let length = |parts: &[Hir]| {
        let fixed = |part: &Hir| {
            part.properties()
                .minimum_len()
                .filter(|&min| part.properties().maximum_len() == Some(min))
        };
        parts.iter().try_fold(0_usize, |sum, part| sum.checked_add(fixed(part)?))
    };
    let may_be_empty = parts[at].properties().minimum_len() == Some(0);
    Some(Group { before: length(&parts[..at])?, after: length(&parts[at + 1..])?, may_be_empty })
}

fn simplify(hir: &Hir, span: Span) -> Result<Regex> {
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
        HirKind::Repetition(repetition) if !repetition.greedy => return Err(lazy_error(span)),
        HirKind::Repetition(repetition) => Regex::Repeat {
            body: Box::new(simplify(&repetition.sub, span)?),
            min: repetition.min as usize,
            max: repetition.max.map(|max| max as usize),
        },
        HirKind::Look(_) => {
            let error =
                Diagnostic::error(span, "a pattern cannot look around with `^`, `$` or `\\b`");
            return Err(error
                .help("the longest match needs no word boundary; `\\A` may start a pattern")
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
    let mut rest: Vec<_> = parts.into_iter().rev().collect();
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

/// A pattern with its `{PIECES}` filled in.
struct Expansion<'a> {
    text: String,
    /// For each byte, the character of the grammar that it comes from.
    origins: Vec<Span>,
    pieces: &'a [Piece],
    open: Vec<&'a str>,
}

impl Expansion<'_> {
    fn place(&self, span: &ast::Span, fallback: Span) -> Span {
        let Some(&first) = self.origins.get(span.start.offset) else { return fallback };
        let last = self.origins.get(span.end.offset.saturating_sub(1)).copied().unwrap_or(first);
        if last.start.checked_sub(first.start)
            == Some(span.end.offset.saturating_sub(span.start.offset + 1))
        {
            first.to(last)
        } else {
            first
        }
    }

    fn push(&mut self, text: &str, origin: Span) {
        self.text += text;
        self.origins.resize(self.text.len(), origin);
    }

    fn append(&mut self, pattern: &Text) -> Result<()> {
        let (mut at, mut class_depth) = (0, 0_usize);
        while let Some(letter) = pattern.value[at..].chars().next() {
            let (before, rest) = pattern.value.split_at(at);
            let span = |length: usize| {
                Span::new(pattern.span.start + at, pattern.span.start + at + length)
            };
            let backslashes =
                |text: &str| text.bytes().rev().take_while(|&byte| byte == b'\\').count();
            let is_escaped = backslashes(before) % 2 == 1;
            let follows_escape = before
                .strip_suffix(['p', 'P', 'x', 'u', 'U', 'b'])
                .is_some_and(|before| backslashes(before) % 2 == 1);
            let name = rest
                .strip_prefix('{')
                .filter(|_| !is_escaped && !follows_escape && class_depth == 0);
            let name = name.and_then(|rest| rest.split_once('}')).map(|(name, _)| name);
            if let Some(name) = name.filter(|name| {
                name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            }) {
                self.piece(name, span(name.len() + 2))?;
                at += name.len() + 2;
                continue;
            }
            match letter {
                '[' if !is_escaped => class_depth += 1,
                ']' if !is_escaped => class_depth = class_depth.saturating_sub(1),
                _ => {}
            }
            self.push(&rest[..letter.len_utf8()], span(letter.len_utf8()));
            at += letter.len_utf8();
            if self.text.len() > limits::PATTERN_BYTES {
                let title = format!(
                    "a pattern may have {} bytes, its pieces included",
                    limits::PATTERN_BYTES
                );
                return Err(Diagnostic::error(pattern.span, title).into());
            }
        }
        Ok(())
    }

    fn piece(&mut self, name: &str, span: Span) -> Result<()> {
        let Some(piece) = self.pieces.iter().find(|piece| piece.name.value == name) else {
            let help = match text::closest(
                name,
                self.pieces.iter().map(|piece| piece.name.value.as_str()),
            ) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => "declare it with `pattern`, or write `\\{` for a brace".to_owned(),
            };
            return Err(Diagnostic::error(
                span,
                format!("there is no pattern `{}`", text::visible(name)),
            )
            .help(help)
            .into());
        };
        if self.open.contains(&name) || self.open.len() == limits::NESTING {
            let error = Diagnostic::error(
                span,
                format!("pattern `{name}` contains itself, or nests too deeply"),
            );
            return Err(error.help("what nests belongs in rules, or in `until … nested`").into());
        }
        self.open.push(&piece.name.value);
        self.push("(?:", span);
        self.append(&piece.pattern)?;
        self.push(")", span);
        self.open.pop();
        Ok(())
    }
}
