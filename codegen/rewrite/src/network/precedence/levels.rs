//! Gives each operator of a rule its level.

use ll1_grammar::check::{Grammar, Precedence, RuleId, TokenSet};
use ll1_grammar::diagnostic::Diagnostic;
use ll1_grammar::read::syntax::Fixity;
use ll1_grammar::source::Span;
use ll1_program::{Operator, Operators};

use super::forms::Form;
use crate::input::Input;
use crate::network::graph::{IdleLevel, Network};

pub(super) fn no_level(
    grammar: &Grammar,
    form: &Form,
    missing: &TokenSet,
    table: Span,
) -> Diagnostic {
    let (tokens, fixity) = (grammar.spell_tokens(missing), usual_fixity(form).word());
    Diagnostic::error(form.span, format!("the precedence table gives {tokens} no level here"))
        .also(table, "the table")
        .help(format!("add `{fixity} {tokens};` where it belongs, loosest first"))
}

pub(super) fn usual_fixity(form: &Form) -> Fixity {
    match (form.starts_with_rule, form.is_open) {
        (true, true) => Fixity::Left,
        (true, false) => Fixity::Postfix,
        (false, _) => Fixity::Prefix,
    }
}

/// Leaves in `network` the operators that have no level, and the levels that have no operator.
pub fn operators(
    input: &Input,
    rule: RuleId,
    table: &Precedence,
    forms: &[Form],
    network: &mut Network,
) -> Operators {
    let mut operators = Operators::default();
    let forms = forms.iter().filter(|form| form.is_operator());
    for (index, level) in table.levels.iter().enumerate() {
        let is_prefix = level.fixity == Fixity::Prefix;
        let side = if is_prefix { &mut operators.prefix } else { &mut operators.trailing };
        for token in &level.operators {
            let mut users = forms.clone().filter(|form| form.starts_with_rule != is_prefix);
            if users.any(|form| form.operators(input).contains(token.value)) {
                side.insert(token.value, Operator { level: index + 1, fixity: level.fixity });
            } else {
                network.idle_levels.push(IdleLevel { rule, token: token.clone(), is_prefix });
            }
        }
    }
    for form in forms {
        let known = operators.side(!form.starts_with_rule);
        let missing: TokenSet =
            form.operators(input).iter().filter(|token| !known.contains_key(token)).collect();
        if !missing.is_empty() {
            network.diagnostics.push(no_level(input.grammar, form, &missing, table.span));
        }
    }
    // A soft keyword starts an operator as the name that it can be.
    for keyword in input.grammar.token_ids() {
        let name = input.grammar[keyword].soft.and_then(|name| operators.prefix.get(&name));
        if let Some(&operator) = name {
            operators.prefix.entry(keyword).or_insert(operator);
        }
    }
    operators
}
