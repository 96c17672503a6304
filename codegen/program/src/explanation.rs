//! The notes in words, for a function's comment, `explain` and the report.

use ll1_grammar::check::{Grammar, RuleId, TokenId};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::words::text;

use crate::note::Note;
use crate::steps::Function;

impl Function {
    /// A sentence for each kind of note: what was done, and why.
    pub fn explanations(&self, grammar: &Grammar) -> Vec<String> {
        let rule = |rule: &RuleId| text::code(&grammar[*rule].name);
        let token = |token: &TokenId| text::code(&grammar[*token].spelling);
        let kinds = ll1_grammar::collections::group_by(
            self.notes.iter().map(|note| (std::mem::discriminant(note), note)),
        );
        let sentence = |(_, notes): (_, Vec<&Note>)| {
            let mut names = Vec::new();
            for note in &notes {
                let name = match note {
                    Note::Factored(symbol) => text::code(&grammar.spell(*symbol)),
                    Note::Opened(inlined)
                    | Note::Merged(inlined, _)
                    | Note::HoldsOperand(inlined) => rule(inlined),
                    Note::SecondToken(on)
                    | Note::TokensAhead(on)
                    | Note::Scans(on)
                    | Note::Recognizes(on)
                    | Note::Unproven(on)
                    | Note::Preferred(on)
                    | Note::Dangling(on)
                    | Note::Closer(on)
                    | Note::OperatorGoesOn(on)
                    | Note::KeywordOrName(on)
                    | Note::KeywordWins(on) => token(on),
                    _ => continue,
                };
                ll1_grammar::collections::push_unique(&mut names, name);
            }
            let (is, it) = if names.len() == 1 { ("is", "it") } else { ("are", "they") };
            let names = text::list(names, "and");
            match notes[0] {
                Note::LeftRecursion(rules) if rules.len() == 1 => {
                    "The loop replaces the left recursion.".to_owned()
                }
                Note::LeftRecursion(rules) => format!(
                    "One loop replaces the left recursion of {}.",
                    text::list(rules.iter().map(rule), "and")
                ),
                Note::UsesSharedLoop => {
                    "It is left-recursive with other rules, and shares their loop.".to_owned()
                }
                Note::Precedence => "Precedence climbing orders the operators.".to_owned(),
                Note::TailRecursion => {
                    "The loop replaces the tail recursion, and values are built from the right."
                        .to_owned()
                }
                Note::List => "The recursion only spells a list, so a loop reads it.".to_owned(),
                Note::Factored(_) => format!("Alternatives share {names}, which {is} read once."),
                Note::Opened(_) => format!("{names} {is} inlined to reach a shared prefix."),
                Note::Merged(_, on) => format!(
                    "{names} {is} inlined, since {it} could read {} or stop before it.",
                    token(on)
                ),
                Note::SecondToken(_) => format!("A second token decides at {names}."),
                Note::TokensAhead(_) => format!("A fixed number of tokens decides at {names}."),
                Note::Scans(_) => {
                    format!("A scan decides at {names}, in time linear in what it passes.")
                }
                Note::Recognizes(_) => format!(
                    "The general recogniser decides at {names}, in time polynomial in what it passes."
                ),
                Note::Ordered => {
                    "Of two ways that can finish the input, the earlier wins.".to_owned()
                }
                Note::Unproven(_) => {
                    format!("The choice at {names} is not proven to be unambiguous.")
                }
                Note::Preferred(_) => {
                    format!("As `prefer` says, it reads {names} rather than stop.")
                }
                Note::Dangling(_) => format!("A dangling {names} goes to the nearest."),
                Note::Closer(_) => format!("An inner operand ends at {names}."),
                Note::HoldsOperand(_) => format!("{names} {is} inlined to bound an operand."),
                Note::OperatorGoesOn(_) => format!("An operator that can read {names} does."),
                Note::KeywordOrName(_) => {
                    format!("What follows {names} tells a keyword from a name.")
                }
                Note::KeywordWins(_) => format!(
                    "Where the token after {names} leaves it open, the keyword wins over a name."
                ),
            }
        };
        kinds.into_iter().map(sentence).collect_vec()
    }
}
