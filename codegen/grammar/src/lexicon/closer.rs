//! What ends a token that has an `until`: text, and groups of the opener.

use regex_syntax::hir::{Hir, HirKind};

use super::chars::CharSet;
use super::pattern::{Pattern, simplify};
use crate::diagnostic::Diagnostic;
use crate::read::syntax::Until;
use crate::source::Span;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub struct Closer {
    /// Together they are never empty.
    pub parts: Vec<CloserPart>,
    /// The characters that it can hold.
    pub letters: CharSet,
    pub is_nested: bool,
}

pub enum CloserPart {
    Text(String),
    /// A group of the opener, by the bytes of the opener before and after it.
    Echo {
        before: usize,
        after: usize,
    },
}

impl Closer {
    pub(super) fn new(until: &Until, opener: &Pattern) -> Result<Self> {
        let (mut rest, span) = (until.closer.value.as_str(), until.closer.span);
        let (mut parts, mut letters, mut may_be_empty) = (Vec::new(), CharSet::empty(), true);
        while let Some(letter) = rest.chars().next() {
            if let Some((written, name)) = reference(rest, opener) {
                let number = number(written, name, opener, span)?;
                let (before, group, after) =
                    place(&opener.hir, number).ok_or_else(|| unplaced(written, span))?;
                may_be_empty &= group.properties().minimum_len() == Some(0);
                simplify(group, span)?.add_letters(&mut letters);
                parts.push(CloserPart::Echo { before, after });
                rest = &rest[written.len()..];
                continue;
            }
            match parts.last_mut() {
                Some(CloserPart::Text(text)) => text.push(letter),
                _ => parts.push(CloserPart::Text(letter.into())),
            }
            letters.add(&CharSet::of(letter));
            may_be_empty = false;
            rest = rest.strip_prefix("${$}").unwrap_or(&rest[letter.len_utf8()..]);
        }
        if may_be_empty {
            let error = Diagnostic::error(span, "this closer can be empty");
            return Err(error.help("add text to it, or make its group read something").into());
        }
        Ok(Self { parts, letters, is_nested: until.is_nested })
    }

    /// The text that closes this opener.
    pub fn wanted(&self, opener: &str) -> Option<String> {
        let parts = self.parts.iter().map(|part| match part {
            CloserPart::Text(text) => Some(text.as_str()),
            CloserPart::Echo { before, after } => opener.get(*before..opener.len() - after),
        });
        parts.collect()
    }
}

/// The mention of a group that `text` starts with, and the number or name in it. Closers such as
/// `$end` and `${end}` are common, so a name is text unless the opener gives cause to doubt that.
fn reference<'a>(text: &'a str, opener: &Pattern) -> Option<(&'a str, &'a str)> {
    let word =
        |text: &'a str| text.split(|next: char| !next.is_alphanumeric() && next != '_').next();
    let is_number = |name: &str| name.starts_with(|first: char| first.is_ascii_digit());
    let mut names = opener.groups.iter().flatten().chain(&opener.names_in_pieces);
    let rest = text.strip_prefix('$')?;
    if let Some(inner) = rest.strip_prefix('{') {
        let name = word(inner).filter(|name| !name.is_empty())?;
        let is_meant = is_number(name) || names.next().is_some();
        return (is_meant && inner[name.len()..].starts_with('}'))
            .then(|| (&text[..name.len() + 3], name));
    }
    let name = match is_number(rest) {
        true => &rest[..1],
        false => word(rest).filter(|name| names.any(|known| known == name))?,
    };
    Some((&text[..=name.len()], name))
}

fn number(written: &str, name: &str, opener: &Pattern, span: Span) -> Result<usize> {
    let named = opener.groups.iter().position(|own| own.as_deref() == Some(name));
    let number = named.map(|index| index + 1).or(name.parse().ok());
    number.filter(|number| (1..=opener.groups.len()).contains(number)).ok_or_else(|| {
        Diagnostic::error(span, format!("the opener has no group `{written}`"))
            .note("groups count from 1, and those inside a `{PIECE}` do not count")
            .help("put the group in the opener itself, or write `${$}` for a plain `$`")
            .into()
    })
}

/// The content of the group, if the bytes before and after it have a fixed count, and those counts.
fn place(hir: &Hir, number: usize) -> Option<(usize, &Hir, usize)> {
    match hir.kind() {
        HirKind::Capture(group) if group.index as usize == number => Some((0, &group.sub, 0)),
        HirKind::Capture(group) => place(&group.sub, number),
        HirKind::Concat(parts) => parts.iter().enumerate().find_map(|(at, part)| {
            let (before, group, after) = place(part, number)?;
            Some((widened(before, &parts[..at])?, group, widened(after, &parts[at + 1..])?))
        }),
        _ => None,
    }
}

fn widened(bytes: usize, parts: &[Hir]) -> Option<usize> {
    parts.iter().map(Hir::properties).try_fold(bytes, |sum, part| {
        sum.checked_add(part.minimum_len().filter(|&min| part.maximum_len() == Some(min))?)
    })
}

fn unplaced(written: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{written}` needs a group at a fixed place in the opener"))
        .note("what stands before and after the group must have a fixed length")
        .help("write the opener like `/\\[(=*)\\[/`, with one `|` form for each different prefix")
}
