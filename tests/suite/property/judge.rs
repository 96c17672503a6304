//! Holds the answers of `ll1 parse` against the oracle.

use std::rc::Rc;

use super::input::Input;
use super::oracle::tree::Tree;
use super::oracle::{Fault, Oracle, Sentence, Verdict};
use super::program::{Answer, Refusal};
use super::report::{Findings, Kind};
use super::token::{Token, TokenSet};

/// A message sums up a longer list.
const MOST_LISTED: usize = 5;

/// What ll1 has said about a grammar that frees its parser from being exact.
pub struct Judge<'a> {
    pub oracle: &'a Oracle,
    pub is_dangling: bool,
    pub keyword_wins: bool,
    /// It has a `prefer` that resolves something.
    pub prefers: bool,
    pub choice: Choice,
}

/// Which of several trees a sentence gets.
#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    /// It may have only one.
    Only,
    First,
    Any,
}

/// What the compiled parser must make of an input.
pub enum Demand {
    /// The tree is one of these. `None` if that is not known.
    Accept(Option<Vec<Rc<Tree>>>),
    /// The fault is there if it is known exactly.
    Refuse(Refusal, Option<Fault>),
}

impl Judge<'_> {
    /// Whether the parser owes only this: that what it accepts is a sentence, with a true tree.
    fn is_lenient(&self) -> bool {
        self.prefers || !self.oracle.knows_tables
    }

    pub fn judge(&self, input: &Input, answer: Answer, findings: &mut Findings) -> Demand {
        match (self.oracle.verdict(input.entry, &input.tokens), answer) {
            (Verdict::Sentence(sentence), Answer::Accepted { outline }) => {
                Demand::Accept(self.trees(input, &sentence, &outline, findings))
            }
            (Verdict::Wrong(fault), Answer::Accepted { outline }) => {
                let expected = format!("an error at {}", input.place(fault.position));
                findings.fail_on(input, Kind::AcceptsNonSentence, expected, outline);
                Demand::Accept(None)
            }
            (Verdict::Sentence(sentence), Answer::Refused(refusal)) => {
                if let Some(kind) = self.loss(&sentence) {
                    findings.fail_on(input, kind, "a tree", format_args!("{refusal:?}"));
                }
                Demand::Refuse(refusal, None)
            }
            (Verdict::Wrong(fault), Answer::Refused(refusal)) => {
                let is_exact = !self.is_lenient() && !self.keyword_wins;
                let is_known = is_exact && is_at_fault(input, &fault, &refusal, findings);
                Demand::Refuse(refusal, is_known.then_some(fault))
            }
        }
    }

    pub fn excuses(&self, sentence: &Sentence<'_>) -> bool {
        self.keyword_wins && sentence.needs_soft
    }

    /// `None` if the parser may refuse the sentence.
    fn loss(&self, sentence: &Sentence<'_>) -> Option<Kind> {
        match sentence.needs_soft {
            _ if self.is_lenient() || self.excuses(sentence) => None,
            true => Some(Kind::RefusesKeywordAsName),
            false if self.is_dangling => Some(Kind::DanglingLosesSentence),
            false => Some(Kind::RefusesSentence),
        }
    }

    /// The right trees that have this outline, which does not show groups and lists.
    fn trees(
        &self,
        input: &Input,
        sentence: &Sentence<'_>,
        outline: &str,
        findings: &mut Findings,
    ) -> Option<Vec<Rc<Tree>>> {
        if self.choice == Choice::Only
            && !self.is_lenient()
            && !self.is_dangling
            && sentence.is_ambiguous()
        {
            findings.fail_on(input, Kind::AmbiguousButTaken, "a conflict", outline);
            return None;
        }
        let is_free = self.is_lenient() || self.choice == Choice::Any;
        let mut trees = if is_free { sentence.all_trees()? } else { sentence.trees()? };
        if self.choice == Choice::First && !is_free {
            let first = trees.iter().map(|tree| tree.choices()).min()?;
            trees.retain(|tree| tree.choices() == first);
        } else if self.is_dangling && !is_free {
            let nearest = trees.iter().map(|tree| tree.nearness()).max()?;
            trees.retain(|tree| tree.nearness() == nearest);
        }
        let (same, others): (Vec<_>, Vec<_>) =
            trees.into_iter().partition(|tree| tree.outline(input) == outline);
        if same.is_empty() {
            findings.fail_on(input, Kind::WrongTree, others[0].outline(input), outline);
            return None;
        }
        Some(same)
    }
}

/// Checks an error, and says whether it is in the right place.
fn is_at_fault(input: &Input, fault: &Fault, refusal: &Refusal, findings: &mut Findings) -> bool {
    let place = input.place(fault.position);
    if refusal.place != place {
        findings.fail_on(input, Kind::WrongPlace, place, format_args!("{refusal:?}"));
        return false;
    }
    // This checks expected sets for the parsers that are not compiled, too.
    let list =
        refusal.message.strip_prefix("expected ").and_then(|rest| rest.split_once(", found "));
    if let Some((list, _)) = list {
        let named = fault.without_mere_names(named_tokens(list));
        let may_be_summed_up = fault.with_mere_names().len() > MOST_LISTED;
        if named != fault.expected && !(may_be_summed_up && (named - fault.expected).is_empty()) {
            findings.fail_on(input, Kind::WrongTokensInMessage, fault.expected, &refusal.message);
        }
    }
    true
}

/// The tokens in a list such as ``N, `+` or end of input``.
pub fn named_tokens(list: &str) -> TokenSet {
    let literals = list.split('`').skip(1).step_by(2).map(Token::of);
    let others = [Token::NAME, Token::END].into_iter();
    literals.chain(others.filter(|token| list.contains(&token.to_string()))).collect()
}
