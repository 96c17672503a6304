//! A pattern as it is written, with the names of its pieces.

use regex_syntax::hir::{Hir, HirKind};

use super::matcher::Matcher;
use super::pattern::{Regex, simplify};
use super::pieces;
use crate::check::Grammar;
use crate::source::Span;

pub struct Outline {
    pub regex: Regex,
    /// Set for a `{PIECE}`.
    pub name: Option<String>,
    pub shape: Shape,
}

pub enum Shape {
    /// A class or a text.
    Leaf,
    Sequence(Vec<Outline>),
    Choice(Vec<Outline>),
    Repeat {
        body: Box<Outline>,
        min: usize,
        max: Option<usize>,
    },
}

impl Outline {
    /// `None` for a pattern with an anchor.
    pub fn of(grammar: &Grammar, matcher: &Matcher) -> Option<Self> {
        let spelling = grammar
            .spellings
            .iter()
            .find(|one| one.form.is_pattern && one.form.text.span == matcher.span)?;
        Self::from_hir(&pieces::marked(&spelling.form.text, &grammar.pieces)?)
    }

    fn from_hir(hir: &Hir) -> Option<Self> {
        let all = |parts: &[Hir]| parts.iter().map(Self::from_hir).collect::<Option<Vec<_>>>();
        let shape = match hir.kind() {
            HirKind::Capture(capture) => {
                let inner = Self::from_hir(&capture.sub)?;
                let name = capture.name.as_deref().filter(|_| capture.index == 0);
                return Some(Self { name: name.map(str::to_owned).or(inner.name), ..inner });
            }
            HirKind::Concat(parts) => Shape::Sequence(all(parts)?),
            HirKind::Alternation(parts) => Shape::Choice(all(parts)?),
            HirKind::Repetition(repetition) => Shape::Repeat {
                body: Box::new(Self::from_hir(&repetition.sub)?),
                min: repetition.min as usize,
                max: repetition.max.map(|max| max as usize),
            },
            _ => Shape::Leaf,
        };
        Some(Self { regex: simplify(hir, Span::default()).ok()?, name: None, shape })
    }
}
