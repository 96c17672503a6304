//! An input, and where its tokens are in its text.

use std::fmt;
use std::ops::Range;

use super::token::Token;

pub struct Input {
    pub entry: usize,
    pub tokens: Vec<Token>,
    pub text: String,
    starts: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    line: usize,
    column: usize,
}

impl Input {
    /// `breaks_line` is asked for each gap between tokens.
    pub fn new(entry: usize, tokens: Vec<Token>, mut breaks_line: impl FnMut() -> bool) -> Self {
        let (mut text, mut starts) = (String::new(), Vec::new());
        for token in &tokens {
            if !text.is_empty() {
                text.push(if breaks_line() { '\n' } else { ' ' });
            }
            starts.push(text.len());
            text += token.text();
        }
        Self { entry, tokens, text, starts }
    }

    /// The bytes of a run of tokens. An empty run is at the end of the token before.
    pub fn bytes(&self, run: &Range<usize>) -> Range<usize> {
        let last = run.end.checked_sub(1);
        let end = last.map_or(0, |last| self.starts[last] + self.tokens[last].text().len());
        if run.is_empty() { end..end } else { self.starts[run.start]..end }
    }

    /// Of a token, or of the end.
    pub fn place(&self, position: usize) -> Place {
        let before = &self.text[..self.starts.get(position).copied().unwrap_or(self.text.len())];
        let line_start = before.rfind('\n').map_or(0, |index| index + 1);
        Place { line: before.matches('\n').count() + 1, column: before.len() - line_start + 1 }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} as r{}", self.text, self.entry)
    }
}

impl Place {
    /// Reads `line:column`.
    pub fn read(text: &str) -> Option<Self> {
        let (line, column) = text.split_once(':')?;
        Some(Self { line: line.parse().ok()?, column: column.parse().ok()? })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}
