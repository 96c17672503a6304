//! Errors and warnings about a grammar.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::collections::{CollectVec, Order, group_by};
use crate::source::{File, Source, Span};

/// Past this many, the rest are only counted.
const MOST_SHOWN: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub span: Span,
    pub text: String,
}

/// An edit that an editor can offer.
#[derive(Clone, Debug, PartialEq)]
pub enum Fix {
    /// Declarations, which can stand anywhere in the grammar.
    Declare(String),
    Replace(Span, String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    title: String,
    primary: Mark,
    others: Vec<Mark>,
    notes: Vec<String>,
    advice: Vec<String>,
    help: Option<String>,
    pub fix: Option<Fix>,
}

impl Diagnostic {
    pub fn error(span: Span, title: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            title: title.into(),
            primary: Mark { span, text: String::new() },
            others: Vec::new(),
            notes: Vec::new(),
            advice: Vec::new(),
            help: None,
            fix: None,
        }
    }

    pub fn warning(span: Span, title: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, title) }
    }

    pub fn span(&self) -> Span {
        self.primary.span
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    /// Labels the main place.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    /// Labels another place.
    pub fn also(mut self, span: Span, text: impl Into<String>) -> Self {
        self.others.push(Mark { span, text: text.into() });
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Adds a line of help before the last.
    pub fn advice(mut self, text: impl Into<String>) -> Self {
        self.advice.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    pub fn fix(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }

    /// Help that ends in declarations which were tried.
    pub fn declare(self, lead: &str, declarations: String) -> Self {
        self.help(format!("{lead} add `{declarations}`")).fix(Fix::Declare(declarations))
    }

    /// Help for the misspelt name at `span`.
    pub fn respell(self, span: Span, name: &str) -> Self {
        self.help(format!("did you mean `{name}`?")).fix(Fix::Replace(span, name.to_owned()))
    }

    pub fn primary(&self) -> &Mark {
        &self.primary
    }

    pub fn others(&self) -> &[Mark] {
        &self.others
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub fn helps(&self) -> impl Iterator<Item = &String> {
        self.advice.iter().chain(&self.help)
    }

    fn render(&self, source: &Source, renderer: &Renderer) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let marks = [(AnnotationKind::Primary, &self.primary)]
            .into_iter()
            .chain(self.others.iter().map(|mark| (AnnotationKind::Context, mark)));
        let by_file = group_by(marks.map(|(kind, mark)| (source.file_of(mark.span), (kind, mark))));
        let snippets = by_file.into_iter().map(|(file, marks)| {
            let File { path, span: whole, .. } = &source.files[file];
            let marks = marks.into_iter().map(|(kind, Mark { span, text })| {
                kind.span(span.start - whole.start..span.end.min(whole.end) - whole.start)
                    .label(Some(text.as_str()).filter(|text| !text.is_empty()))
            });
            Snippet::source(&source.text[whole.range()]).path(path).annotations(marks)
        });
        let report = level
            .primary_title(&self.title)
            .elements(snippets)
            .elements(self.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(self.helps().map(|help| Level::HELP.message(help)));
        renderer.render(&[report])
    }
}

/// All that the stages have to say about one grammar.
#[derive(Default)]
pub struct Diagnostics {
    all: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !self.all.iter().rev().take(MOST_SHOWN).any(|known| *known == diagnostic) {
            self.all.push(diagnostic);
        }
    }

    pub fn append(&mut self, others: Self) {
        others.all.into_iter().for_each(|one| self.push(one));
    }

    /// Like [`Self::append`], with errors as warnings.
    pub fn warn_of(&mut self, others: Self) {
        others
            .all
            .into_iter()
            .for_each(|one| self.push(Diagnostic { severity: Severity::Warning, ..one }));
    }

    /// Forgets the warnings about any place from `offset` on.
    pub fn excuse_from(&mut self, offset: usize) {
        self.all.retain(|one| one.severity == Severity::Error || one.span().start < offset);
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.all.iter()
    }

    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.all.iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
    }

    pub fn error_count(&self) -> usize {
        self.errors().count()
    }

    pub fn has_errors(&self) -> bool {
        self.error_count() > 0
    }

    /// Errors, then warnings, each in the order of the file.
    pub fn render(&self, source: &Source, renderer: &Renderer) -> String {
        let mut sorted = self.all.iter().collect_vec();
        sorted.order_by(|diagnostic| {
            (diagnostic.severity == Severity::Warning, diagnostic.primary.span)
        });
        let mut parts = sorted
            .iter()
            .take(MOST_SHOWN)
            .map(|diagnostic| diagnostic.render(source, renderer))
            .collect_vec();
        if sorted.len() > MOST_SHOWN {
            parts.push(format!("… and {} more", sorted.len() - MOST_SHOWN));
        }
        parts.join("\n\n")
    }
}
