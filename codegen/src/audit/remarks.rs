//! What guards and error productions do that their spelling does not show, for `explain` and the editor.

use ll1_grammar::check::{Grammar, RuleId, TokenId, TokenSet};
use ll1_grammar::collections::group_by;
use ll1_grammar::right_side::{Term, all_alternatives};
use ll1_grammar::source::{Source, Span};
use ll1_grammar::words::text;
use ll1_program::Program;

pub struct Remark {
    /// The guard or the error production.
    pub span: Span,
    /// The rules that it bears on.
    pub rules: Vec<RuleId>,
    pub text: String,
    /// Whether its author is likely to have meant something else.
    pub is_doubtful: bool,
}

impl Remark {
    pub fn with_place(&self, source: &Source) -> String {
        format!("{}: {}", source.place(self.span), self.text)
    }
}

/// In the order of the source.
pub fn remarks(grammar: &Grammar, program: &Program, source: &Source) -> Vec<Remark> {
    let mut all = guards(grammar, program, source);
    all.extend(error_productions(grammar));
    all.sort_by(|one, other| (one.span, &one.text).cmp(&(other.span, &other.text)));
    all.dedup_by(|one, other| (one.span, &one.text) == (other.span, &other.text));
    all
}

fn guards(grammar: &Grammar, program: &Program, source: &Source) -> Vec<Remark> {
    let by_way =
        program.shut_out.iter().map(|one| ((one.guard, one.rule, one.alternative), &one.tokens));
    let mut remarks = Vec::new();
    for ((guard, rule, alternative), tokens) in group_by(by_way) {
        let (guard, tokens) = (&program.guards[guard.0], TokenSet::union_of(tokens));
        let tokens = tokens.iter().map(|token| match token {
            TokenId::END => "the end of the rule".to_owned(),
            _ => text::code(&grammar[token].spelling),
        });
        let (tokens, name) = (text::list(tokens, "or"), text::code(&grammar[rule].name));
        let mut written = all_alternatives(&grammar[rule].alternatives).into_iter();
        let way = match alternative {
            Some(span) => match written.find(|one| one.span == span) {
                Some(one) => format!(
                    "{} in {name} ({})",
                    text::code(&grammar.spell_items(&one.items)),
                    source.place(span)
                ),
                None => format!("another way through {name} ({})", source.place(span)),
            },
            None => format!("skipping this part of {name}"),
        };
        remarks.extend((!tokens.is_empty()).then(|| Remark {
            span: guard.code.span,
            rules: vec![guard.rule, rule],
            text: format!("Where this guard is true at {tokens}, it shuts out {way}, even if only that would fit the input."),
            is_doubtful: false,
        }));
    }
    remarks
}

fn error_productions(grammar: &Grammar) -> Vec<Remark> {
    let mut remarks = Vec::new();
    for rule in grammar.rule_ids() {
        for alternative in all_alternatives(&grammar[rule].alternatives) {
            for (index, item) in alternative.items.iter().enumerate() {
                let Term::Report(message) = &item.term else { continue };
                remarks.push(Remark {
                    span: item.span,
                    rules: vec![rule],
                    text: format!(
                        "{} is an error production, not a negation: it reads nothing, and input that comes to it is refused with the message {}.",
                        text::code(&grammar.spell_item(item)),
                        text::code(message)
                    ),
                    // `!"x" item` looks like a negation in a PEG. A real message has several words.
                    is_doubtful: !message.contains(' ') && index + 1 < alternative.items.len(),
                });
            }
        }
    }
    remarks
}
