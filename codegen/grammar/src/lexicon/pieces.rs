//! Reads a pattern's text, and fills in its `{PIECES}`.
//!
//! Each piece is parsed by itself and joined as a tree, so no flag, group or comment reaches from
//! one text into another.

use regex_syntax::ast::{self, Ast, Flag};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Capture, Hir, HirKind, Repetition};

use crate::collections::{CollectVec, Map};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::read::landmarks::{Landmark, Landmarks};
use crate::read::syntax::Piece;
use crate::source::{Span, Text};
use crate::words::text;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// A pattern with its pieces filled in.
pub struct Filled {
    /// Its captures are the pattern's own groups, numbered from 1.
    pub hir: Hir,
    /// Whether it or a piece spells `\A`, which the tree does not tell from `^`.
    pub has_anchor: bool,
    /// The name of each of its own groups.
    pub groups: Vec<Option<String>>,
    pub names_in_pieces: Vec<String>,
}

/// The tree in which each piece is a capture with its name, and the number 0.
pub fn marked(pattern: &Text, pieces: &[Piece]) -> Option<Hir> {
    Filler { pieces, marks_pieces: true, ..Filler::default() }.read(pattern, 0).ok()
}

pub fn fill(pattern: &Text, pieces: &[Piece]) -> Result<Filled> {
    let mut filler = Filler { pieces, whole: pattern.span, ..Filler::default() };
    let hir = filler.read(pattern, 0)?;
    let Filler { has_anchor, groups, names_in_pieces, .. } = filler;
    Ok(Filled { hir, has_anchor, groups, names_in_pieces })
}

#[derive(Default)]
struct Filler<'a> {
    pieces: &'a [Piece],
    whole: Span,
    /// The pieces that are being read.
    open: Vec<&'a str>,
    marks_pieces: bool,
    bytes: usize,
    has_anchor: bool,
    groups: Vec<Option<String>>,
    names_in_pieces: Vec<String>,
}

impl<'a> Filler<'a> {
    /// `depth` is how deep the pattern stands in others.
    fn read(&mut self, pattern: &'a Text, depth: usize) -> Result<Hir> {
        let place = |span: &ast::Span| {
            Span::new(pattern.span.start + span.start.offset, pattern.span.start + span.end.offset)
        };
        let bad = |span: &ast::Span, fault: &dyn std::fmt::Display| {
            Diagnostic::error(place(span), format!("bad pattern: {fault}"))
        };
        let (text, uses) = self.with_stand_ins(pattern)?;
        let room = limits::NESTING.saturating_sub(depth) as u32;
        let ast = ast::parse::ParserBuilder::new().nest_limit(room).build().parse(&text);
        let ast = ast.map_err(|error| match error.kind() {
            ast::ErrorKind::NestLimitExceeded(_) => {
                bad(error.span(), &ast::ErrorKind::NestLimitExceeded(limits::NESTING as u32))
            }
            fault => bad(error.span(), fault),
        })?;
        let mut survey = Survey::default();
        survey.visit(&ast, depth);
        if let Some(span) = survey.lazy {
            return Err(Diagnostic::error(place(span), "a pattern cannot repeat lazily")
                .note("a token is always the longest match")
                .help("to run to the first closer, use `until`: `skip \"/*\" until \"*/\";`")
                .into());
        }
        let hir = Translator::new().translate(&text, &ast);
        let hir = hir.map_err(|error| bad(error.span(), error.kind()))?;
        let mut captures = Vec::new();
        for (group, depth) in survey.captures {
            let name = match &group.kind {
                ast::GroupKind::CaptureName { name, .. } => Some(name.name.clone()),
                _ => None,
            };
            captures.push(match uses.get(&group.span.start.offset) {
                Some(piece) => Captured::Piece(self.piece(piece, place(&group.span), depth)?),
                None if self.open.is_empty() => {
                    self.groups.push(name);
                    Captured::Group(self.groups.len() as u32)
                }
                None => {
                    self.names_in_pieces.extend(name);
                    Captured::GroupOfPiece
                }
            });
        }
        Ok(rebuilt(&hir, &captures))
    }

    /// The text with a group of the same length for each `{PIECE}`, so that all offsets hold, and
    /// the names by offset.
    fn with_stand_ins(&mut self, pattern: &'a Text) -> Result<(String, Map<usize, &'a str>)> {
        let (mut text, mut uses) = (pattern.value.clone(), Map::new());
        self.bytes += text.len();
        self.has_anchor |= text.contains("\\A");
        for (at, landmark) in Landmarks::new(&pattern.value) {
            if let Landmark::Piece(name) = landmark {
                let stand_in = format!("({})", "x".repeat(name.len()));
                text.replace_range(at..at + stand_in.len(), &stand_in);
                uses.insert(at, name);
                self.bytes -= name.len();
            }
        }
        if self.bytes > limits::PATTERN_BYTES {
            let title =
                format!("a pattern may have {} bytes, its pieces included", limits::PATTERN_BYTES);
            return Err(Diagnostic::error(self.whole, title).into());
        }
        Ok((text, uses))
    }

    fn piece(&mut self, name: &'a str, span: Span, depth: usize) -> Result<Hir> {
        let Some(piece) = self.pieces.iter().find(|piece| piece.name.value == name) else {
            let names = self.pieces.iter().map(|piece| piece.name.value.as_str());
            let error = Diagnostic::error(span, format!("there is no pattern `{name}`"));
            return Err(Box::new(match text::closest(name, names) {
                Some(similar) => error.respell(Span::new(span.start + 1, span.end - 1), similar),
                None => error.help("declare it with `pattern`, or write `\\{` for a brace"),
            }));
        };
        if self.open.contains(&name) || depth > limits::NESTING {
            let title = format!("pattern `{name}` contains itself, or nests too deeply");
            return Err(Diagnostic::error(span, title)
                .help("what nests belongs in rules, or in `until … nested`")
                .into());
        }
        self.open.push(name);
        let hir = self.read(&piece.pattern, depth);
        self.open.pop();
        hir.map(|hir| match self.marks_pieces {
            true => Hir::capture(Capture { index: 0, name: Some(name.into()), sub: hir.into() }),
            false => hir,
        })
    }
}

/// What only the pattern as written shows.
#[derive(Default)]
struct Survey<'a> {
    /// In the order of their numbers, each with the depth of its content.
    captures: Vec<(&'a ast::Group, usize)>,
    /// The first lazy repetition.
    lazy: Option<&'a ast::Span>,
    /// Whether `(?U)` holds.
    swaps_greed: bool,
}

impl<'a> Survey<'a> {
    fn visit(&mut self, ast: &'a Ast, depth: usize) {
        let swap = |flags: &ast::Flags| flags.flag_state(Flag::SwapGreed);
        match ast {
            Ast::Flags(set) => self.swaps_greed = swap(&set.flags).unwrap_or(self.swaps_greed),
            Ast::Group(group) => {
                let around = self.swaps_greed;
                self.swaps_greed = group.flags().and_then(swap).unwrap_or(around);
                self.captures.extend(group.is_capturing().then_some((&**group, depth + 1)));
                self.visit(&group.ast, depth + 1);
                self.swaps_greed = around;
            }
            Ast::Repetition(repetition) => {
                if repetition.greedy == self.swaps_greed && has_choice(repetition) {
                    self.lazy.get_or_insert(&repetition.op.span);
                }
                self.visit(&repetition.ast, depth + 1);
            }
            Ast::Alternation(all) => all.asts.iter().for_each(|one| self.visit(one, depth + 1)),
            Ast::Concat(all) => all.asts.iter().for_each(|one| self.visit(one, depth + 1)),
            _ => {}
        }
    }
}

/// Whether the count can vary, so that greed matters.
fn has_choice(repetition: &ast::Repetition) -> bool {
    match repetition.op.kind {
        ast::RepetitionKind::Range(ast::RepetitionRange::Exactly(_)) => false,
        ast::RepetitionKind::Range(ast::RepetitionRange::Bounded(min, max)) => min != max,
        _ => true,
    }
}

/// What a capture of the parsed text stands for.
enum Captured {
    Piece(Hir),
    /// One of the pattern's own groups, with its number.
    Group(u32),
    GroupOfPiece,
}

fn rebuilt(hir: &Hir, captures: &[Captured]) -> Hir {
    let inner = |hir: &Hir| rebuilt(hir, captures);
    match hir.kind() {
        HirKind::Capture(Capture { index, name, sub }) => match captures[*index as usize - 1] {
            Captured::Piece(ref piece) => piece.clone(),
            Captured::Group(index) => {
                Hir::capture(Capture { index, name: name.clone(), sub: inner(sub).into() })
            }
            Captured::GroupOfPiece => inner(sub),
        },
        HirKind::Repetition(repetition) => {
            Hir::repetition(Repetition { sub: inner(&repetition.sub).into(), ..*repetition })
        }
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(inner).collect_vec()),
        HirKind::Alternation(parts) => Hir::alternation(parts.iter().map(inner).collect_vec()),
        _ => hir.clone(),
    }
}
