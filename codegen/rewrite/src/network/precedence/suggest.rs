//! A table for a rule whose operators conflict.

use ll1_grammar::check::{Precedence, RuleId, TokenId};
use ll1_grammar::collections::{CollectVec, Order};
use ll1_grammar::diagnostic::Diagnostic;
use ll1_grammar::right_side::Term;

use ll1_grammar::tree::Item;
use ll1_grammar::words::text::BRACKETS;

use super::forms::{Form, Forms};
use super::levels::no_level;
use crate::input::Input;

impl Input<'_> {
    /// The operators of `rule`, if `token` is one that can follow an operand.
    fn operators_with(&self, rule: RuleId, token: TokenId) -> Option<Vec<Form>> {
        let mut forms = Forms::new(self, rule, None).all;
        forms.retain(Form::is_operator);
        let has_token = |form: &Form| form.starts_with_rule && form.operators(self).contains(token);
        forms.iter().any(has_token).then_some(forms)
    }

    /// A table that gives every operator of `rule` a level, if it has none and `token` is among them.
    /// Postfix operators alone need one only if the conflict `is_inside` the rule.
    pub fn suggest_table(
        &self,
        rule: RuleId,
        token: TokenId,
        is_inside: bool,
    ) -> Option<Precedence> {
        let mut forms =
            self.operators_with(rule, token).filter(|_| self.tables[rule.0].is_none())?;
        (is_inside || forms.iter().any(|form| form.is_open)).then_some(())?;
        // `if … then E` and `let … in E` reach as far as they can; `- E` and `(type) E` bind tightly.
        forms.order_by(|form| match (form.starts_with_rule, form.is_open) {
            (false, _) if form.items.len() > 2 && !self.is_bracketed(form) => 0,
            (true, true) => 1,
            (false, _) => 2,
            (true, false) => 3,
        });
        let forms = forms.iter().map(|form| self.describe(rule, form)).collect_vec();
        Some(self.table_of(rule, &forms))
    }

    /// Whether all that stands before the form's operand is in one pair of brackets.
    fn is_bracketed(&self, form: &Form) -> bool {
        let text = |item: &Item| match item.term {
            Term::Symbol(symbol) => self.grammar[symbol.token()?].literal.as_deref(),
            _ => None,
        };
        let [first, .., last, _] = form.items.as_slice() else { return false };
        text(first).zip(text(last)).is_some_and(|pair| BRACKETS.contains(&pair))
    }

    /// An error for each form that can end in an operand before `token`, and that the table lacks.
    pub fn missing_levels(&self, rule: RuleId, token: TokenId) -> Vec<Diagnostic> {
        let Some(table) = &self.tables[rule.0] else { return Vec::new() };
        let forms = self.operators_with(rule, token).unwrap_or_default();
        let missing = |form: &Form| {
            let tokens = form.operators(self).minus(&table.prefix_tokens());
            (!tokens.is_empty()).then(|| no_level(self.grammar, form, &tokens, table.span))
        };
        forms.iter().filter(|form| !form.starts_with_rule).filter_map(missing).collect_vec()
    }
}
