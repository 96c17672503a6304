//! The errors of `ll1 parse`, in the words of a generated parser.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::read::syntax::Role;
use ll1_grammar::source::Span;
use ll1_runtime::interpreter::{Lexeme, Mistake, Quoted, Scanner, Text, Unclosed};
use ll1_runtime::wording::{locate, one_of, visible, what_starts};

use crate::audit::view::View;

/// In characters.
const LONGEST_QUOTATION: usize = 40;

#[derive(Clone)]
pub struct Refusal {
    pub span: Span,
    pub message: String,
    pub note: Option<String>,
    /// Whether a token does not fit.
    pub is_about_token: bool,
}

impl Refusal {
    pub fn new(span: Span, message: String) -> Self {
        Self { span, message, note: None, is_about_token: false }
    }

    pub fn of(view: &View, input: &str, mistake: &Mistake) -> Self {
        let Some(expected) = &mistake.expected else {
            let limit = view.grammar().options.max_nesting;
            let message = format!("the input is nested too deeply (the nesting limit is {limit})");
            return Self::new(mistake.found.span, message);
        };
        let mut refusal = Self::unexpected(view, input, mistake.found, expected);
        refusal.is_about_token = true;
        if mistake.is_chain {
            refusal.message += " (these operators do not chain: add parentheses)";
        }
        if let Some(unclosed) = mistake.unclosed {
            if unclosed.is_certain && mistake.found.token == Some(unclosed.closer) {
                let closer = &view.grammar()[unclosed.closer].display;
                refusal.message = format!("expected another {closer} before this one");
            }
            refusal.name_opener(view, input, unclosed);
        }
        refusal
    }

    fn unexpected(view: &View, input: &str, found: Lexeme, expected: &TokenSet) -> Self {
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

    fn name_opener(&mut self, view: &View, input: &str, unclosed: Unclosed) {
        let [opener, closer] =
            [unclosed.opener, unclosed.closer].map(|one| &view.grammar()[one].display);
        let (what, (line, column)) = (what_starts(opener, closer), locate(input, unclosed.start));
        if unclosed.is_certain
            || self.span.start == input.len() && line != locate(input, input.len()).0
        {
            self.message += &format!(" ({what} on line {line} is not closed)");
        } else if self.message.starts_with("expected") {
            self.note = Some(format!("{what} on line {line}, column {column}, is still open here"));
        }
    }
}

fn invalid(text: Text, span: Span) -> Refusal {
    let Text { grammar, source: input, .. } = text;
    if let Some((token, end)) = text.opened_at(span.start).filter(|_| span.end == input.len()) {
        return Refusal::new(
            Span::new(span.start, end),
            format!("unterminated {}", grammar[token].noun()),
        );
    }
    let Some(Quoted { token, end, is_closed }) = text.quoted_at(span.start) else {
        let letter = &input[span.range()];
        let note = letter
            .trim()
            .is_empty()
            .then(|| r"a grammar skips only what it declares, as with `skip /\s+/;`".to_owned());
        return Refusal {
            note,
            ..Refusal::new(span, format!("unexpected character {}", quotation(letter)))
        };
    };
    let fault = if is_closed { "malformed" } else { "unterminated" };
    Refusal::new(Span::new(span.start, end), format!("{fault} {}", grammar[token].noun()))
}

fn describe(view: &View, expected: &TokenSet) -> String {
    let (grammar, mut names, mut rest) = (view.grammar(), Vec::new(), expected.clone());
    for summary in view.summaries() {
        if summary.applies(expected, &rest) {
            rest = rest.minus(&summary.tokens);
            names.push(summary.words.clone());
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
