//! The errors of `ll1 parse`, in the words of a generated parser.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::read::syntax::Role;
use ll1_grammar::source::Span;
use ll1_program::SetMeanings;
use ll1_runtime::wording::{locate, one_of, visible, what_starts};

use super::matches::Text;
use super::scanner::{Lexeme, Scanner};
use crate::audit::view::View;

/// In characters.
const LONGEST_QUOTATION: usize = 40;
/// A longer list of tokens is summed up.
const MOST_LISTED: usize = 5;

pub struct Refusal {
    pub span: Span,
    pub message: String,
    pub note: Option<String>,
}

impl Refusal {
    pub fn new(span: Span, message: String) -> Self {
        Self { span, message, note: None }
    }

    pub fn unexpected(view: &View, input: &str, found: Lexeme, expected: &TokenSet) -> Self {
        let (grammar, text) = (view.grammar(), &input[found.span.range()]);
        let whole = Text { grammar, lexicon: &view.compiled.checked.lexicon, source: input };
        if let Some(opener) = found.opener.or_else(|| Scanner::unclosed(whole, found, expected)) {
            return Self::new(opener, format!("unclosed {}", quotation(&input[opener.range()])));
        }
        let Some(token) = found.token.map(|token| &grammar[token]) else {
            return invalid(whole, found.span);
        };
        let shown = if text.trim().is_empty() { token.display.clone() } else { quotation(text) };
        Self::new(
            found.span,
            match &token.role {
                Role::Reject { message } => message.clone(),
                _ => format!("expected {}, found {shown}", describe(view, expected)),
            },
        )
    }

    pub fn about_chain(self) -> Self {
        Self { message: self.message + " (these operators do not chain: add parentheses)", ..self }
    }

    /// Names what the missing token would have closed, which is at `start`.
    pub fn with_opener(mut self, input: &str, start: usize, [opener, closer]: [&str; 2]) -> Self {
        let what = what_starts(opener, closer);
        let (line, column) = locate(input, start);
        if self.span.start == input.len() && line != locate(input, input.len()).0 {
            self.message += &format!(" ({what} on line {line} is not closed)");
        } else if self.message.starts_with("expected") {
            self.note = Some(format!("{what} on line {line}, column {column}, is still open here"));
        }
        self
    }
}

fn invalid(text: Text, span: Span) -> Refusal {
    let Text { grammar, lexicon, source: input } = text;
    if let Some((token, end)) = text.opened_at(span.start).filter(|_| span.end == input.len()) {
        return Refusal::new(
            Span::new(span.start, end),
            format!("unterminated {}", grammar[token].noun()),
        );
    }
    let mut letters = input[span.start..].chars();
    let first = letters.next();
    let Some(quote) = lexicon.quotes().into_iter().find(|quote| Some(quote.mark) == first) else {
        return Refusal::new(
            span,
            format!("unexpected character {}", quotation(&input[span.range()])),
        );
    };
    // The text runs to the closing quote or the end of the line.
    let mut rest = letters.as_str();
    while !rest.starts_with(quote.mark) {
        rest = rest.strip_prefix('\\').unwrap_or(rest);
        let Some(next) = rest.strip_prefix(|next| next != '\n' && next != '\r') else { break };
        rest = next;
    }
    let fault = if rest.starts_with(quote.mark) { "malformed" } else { "unterminated" };
    let end = input.len() - rest.strip_prefix(quote.mark).unwrap_or(rest).len();
    Refusal::new(Span::new(span.start, end), format!("{fault} {}", grammar[quote.token].noun()))
}

fn describe(view: &View, expected: &TokenSet) -> String {
    let (grammar, sets) = (view.grammar(), &view.compiled.checked.sets);
    let (mut names, mut rest) = (Vec::new(), expected.clone());
    if expected.len() > MOST_LISTED {
        for summary in
            SetMeanings::new(grammar, sets, &view.compiled.program).summaries(grammar, sets)
        {
            if summary.tokens.and(&rest).len() > 2 && summary.tokens.is_subset(expected) {
                rest = rest.minus(&summary.tokens);
                names.push(summary.words);
            }
        }
    }
    let end = rest.contains(TokenId::END).then_some(TokenId::END);
    for token in rest.without(TokenId::END).iter().chain(end) {
        names.push(grammar[token].display.clone());
    }
    one_of(names)
}

fn quotation(text: &str) -> String {
    format!("`{}`", visible(text, LONGEST_QUOTATION))
}
