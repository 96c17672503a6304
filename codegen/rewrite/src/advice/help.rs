//! The help for a conflict: declarations to paste, and what they lose.

use ll1_grammar::check::{Grammar, TokenSet};
use ll1_grammar::collections::{CollectVec, group_by, push_unique};
use ll1_grammar::diagnostic::Diagnostic;
use ll1_grammar::limits;

use super::remedies::{Declaration, Remedies, Remedy, has_prefer};
use super::rewritten::Rewritten;
use super::search::Loss;
use crate::input::Input;

pub struct Help<'a> {
    mended: &'a Rewritten<'a>,
    /// For each set of declarations that is suggested.
    losses: Vec<(&'a [Declaration], Loss)>,
}

impl<'a> Help<'a> {
    pub fn new(remedies: &'a Remedies<'a>) -> Option<Self> {
        let mended = remedies.mended.as_ref()?;
        let mut sets = Vec::new();
        for remedy in remedies.all.iter().filter(|remedy| remedy.can_be_pasted()) {
            push_unique(&mut sets, remedy.declarations.as_slice());
        }
        let losses = mended.losses_by(&sets, limits::search_moves(sets.len()));
        let losses = sets.into_iter().zip(losses).collect_vec();
        Some(Self { mended, losses })
    }

    /// `error` with the remedy as its help, if that mends the conflict.
    pub fn offer(&self, remedy: &Remedy, error: Diagnostic) -> Diagnostic {
        let (input, declarations) = (&self.mended.input, remedy.declarations.as_slice());
        let text = spell_all(input, declarations);
        let has_table = remedy.table().is_some();
        let Some((_, loss)) =
            self.losses.iter().find(|(set, _)| *set == declarations && remedy.can_be_pasted())
        else {
            return match remedy.uncovered.filter(|_| remedy.is_mended) {
                Some(rule) => error.advice(format!(
                    "`{text}` would settle this, but uncovers a conflict in `{}`",
                    input.grammar[rule].name
                )),
                None if has_table => error
                    .advice(format!("`{text}` would order the operators, but leaves a conflict")),
                None => error,
            };
        };
        match (has_table, has_prefer(declarations)) {
            (false, false) if declarations.iter().any(|one| one.is_order()) => {
                error.declare("if the earlier way should win wherever both fit,", text)
            }
            (false, false) if declarations.contains(&Declaration::AnyLookahead) => {
                error.declare("a look further ahead decides it:", text)
            }
            (false, false) => error.declare("a second token decides it:", text),
            (false, true) => with_cost(error, "always consuming", loss, input.grammar)
                .declare("if it should always consume,", text),
            (true, _) if matches!(loss, Loss::None) => {
                error.declare("order them, loosest first:", text)
            }
            (true, _) => with_cost(error, "this order", loss, input.grammar)
                .declare("order them, loosest first:", text),
        }
    }
}

pub fn with_cost(
    diagnostic: Diagnostic,
    subject: &str,
    loss: &Loss,
    grammar: &Grammar,
) -> Diagnostic {
    diagnostic.advice(format!("{subject} {}", loss.describe(grammar)))
}

/// As a grammar has them, with the tokens that one rule prefers in one declaration.
pub fn spell_all(input: &Input, declarations: &[Declaration]) -> String {
    let (grammar, mut texts, mut prefers) = (input.grammar, Vec::new(), Vec::new());
    for &declaration in declarations {
        match declaration {
            Declaration::SecondToken => texts.push("option lookahead = 2;".to_owned()),
            Declaration::AnyLookahead => texts.push("option lookahead = any;".to_owned()),
            Declaration::Ordered(rule) => texts.push(format!("ordered {};", grammar[rule].name)),
            Declaration::AllOrdered => texts.push("option ordered;".to_owned()),
            Declaration::Prefer(rule, token) => prefers.push((rule, token)),
            Declaration::Table(rule) => {
                let levels =
                    input.tables[rule.0].iter().flat_map(|table| &table.levels).map(|level| {
                        let tokens: TokenSet =
                            level.operators.iter().map(|token| token.value).collect();
                        format!(" {} {};", level.fixity.word(), grammar.spell_tokens(&tokens))
                    });
                texts.push(format!(
                    "precedence {} {{{} }}",
                    grammar[rule].name,
                    levels.collect::<String>()
                ));
            }
        }
    }
    for (rule, tokens) in group_by(prefers) {
        let tokens = grammar.spell_tokens(&tokens.into_iter().collect());
        texts.push(format!("prefer {tokens} in {};", grammar[rule].name));
    }
    texts.join(" ")
}
