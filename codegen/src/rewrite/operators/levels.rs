//! A `precedence` table as the parser consults it.

use std::collections::BTreeMap;

use super::forms::Form;
use crate::check::{Grammar, Precedence, RuleId, TokenId, TokenSet};
use crate::diagnostic::Diagnostic;
use crate::read::syntax::Fixity;
use crate::rewrite::net::Net;
use crate::rewrite::{IdleLevel, Input, Level};
use crate::source::Span;

/// The levels of a rule's operators. The loosest is 1.
#[derive(Clone, Default)]
pub struct Operators {
    /// Infix and postfix operators.
    pub trailing: BTreeMap<TokenId, Operator>,
    pub prefix: BTreeMap<TokenId, Operator>,
}

#[derive(Clone, Copy)]
pub struct Operator {
    pub level: usize,
    pub fixity: Fixity,
}

/// Which operators one call of the rule may read.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Climbing {
    min_level: usize,
    /// The tokens that end this operand, though they are operators too.
    closers: TokenSet,
    /// The first token of the operator being read.
    pub operator: Option<TokenId>,
}

impl Operator {
    /// The loosest level that its right operand may hold.
    pub fn operand_level(self) -> usize {
        self.level + usize::from(!matches!(self.fixity, Fixity::Right | Fixity::Prefix))
    }
}

impl Operators {
    /// Leaves in `net` the operators that have no level, and the levels that have no operator.
    pub(super) fn new(
        input: &Input,
        rule: RuleId,
        table: &Precedence,
        forms: &[Form],
        net: &mut Net,
    ) -> Self {
        let mut operators = Self::default();
        let forms = forms.iter().filter(|form| form.is_operator());
        for (index, level) in table.levels.iter().enumerate() {
            let is_prefix = level.fixity == Fixity::Prefix;
            let side = if is_prefix { &mut operators.prefix } else { &mut operators.trailing };
            for token in &level.operators {
                let mut users = forms.clone().filter(|form| form.starts_with_rule != is_prefix);
                if users.any(|form| form.operators(input).contains(token.value)) {
                    side.insert(token.value, Operator { level: index + 1, fixity: level.fixity });
                } else {
                    net.idle_levels.push(IdleLevel { rule, token: token.clone(), is_prefix });
                }
            }
        }
        for form in forms {
            let known = operators.side(!form.starts_with_rule);
            let missing: TokenSet =
                form.operators(input).iter().filter(|token| !known.contains_key(token)).collect();
            if !missing.is_empty() {
                net.diagnostics.push(no_level(input.grammar, form, &missing, table.span));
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

    pub fn side(&self, of_prefix: bool) -> &BTreeMap<TokenId, Operator> {
        if of_prefix { &self.prefix } else { &self.trailing }
    }

    pub fn trailing_tokens(&self) -> TokenSet {
        self.trailing.keys().copied().collect()
    }

    /// The infix and postfix operators of this level or a tighter one.
    pub fn at_least(&self, level: usize) -> TokenSet {
        self.trailing
            .iter()
            .filter(|(_, one)| one.level >= level)
            .map(|(&token, _)| token)
            .collect()
    }

    /// The operators that may not follow the right operand of `token`.
    pub fn cannot_follow(&self, token: TokenId) -> TokenSet {
        let level = self
            .trailing
            .get(&token)
            .filter(|operator| operator.fixity == Fixity::None)
            .map(|operator| operator.level);
        self.trailing
            .iter()
            .filter(|(_, other)| Some(other.level) == level)
            .map(|(&token, _)| token)
            .collect()
    }
}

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

impl Default for Climbing {
    fn default() -> Self {
        Self { min_level: 1, closers: TokenSet::default(), operator: None }
    }
}

impl Climbing {
    /// For a call from here of the rule that has these `operators`.
    pub fn enter(&self, operators: &Operators, level: Level, closers: &TokenSet) -> Self {
        let mut inner = Self { closers: closers.clone(), ..Self::default() };
        if let Level::Operand { of_prefix, known } = level {
            let operator = self.operator.and_then(|token| operators.side(of_prefix).get(&token));
            inner.min_level = known.or(operator.map(|one| one.operand_level())).unwrap_or(1);
            inner.closers.add(&self.closers);
        }
        inner
    }

    /// The operators that its gate takes.
    pub fn admitted(&self, operators: &Operators) -> TokenSet {
        operators.at_least(self.min_level).minus(&self.closers)
    }
}
