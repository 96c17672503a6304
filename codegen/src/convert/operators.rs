//! ANTLR orders the operators of a left-recursive rule by its alternatives, tightest first.

use ll1_grammar::check::RuleId;
use ll1_grammar::read::syntax::Fixity;
use ll1_rewrite::OperatorForm;
use ll1_rewrite::input::Input;

use super::gather::Gathered;
use super::syntax::Omission;

pub struct Table {
    pub rule: String,
    pub text: String,
    /// The alternatives whose operator starts like an earlier one, and so has its level.
    pub omissions: Vec<Omission>,
}

/// `input` is the converted grammar without them.
pub fn tables(grammar: &Gathered, input: &Input) -> Vec<Table> {
    let table = |rule: RuleId| {
        let (name, mut forms) = (&input.grammar[rule].name, input.operator_forms(rule));
        let written = &grammar.rule(name).filter(|_| !forms.is_empty())?.alternatives;
        for form in forms.iter_mut().filter(|form| form.fixity == Fixity::Left) {
            if written.get(form.alternative).is_some_and(|one| one.is_right) {
                form.fixity = Fixity::Right;
            }
        }
        let mut table = input.table_of(rule, &forms);
        table.levels.reverse();
        input.try_table(rule, &table)?;
        let mut lines = vec![format!("precedence {name} {{")];
        for level in &table.levels {
            let tokens = input
                .grammar
                .spell_tokens(&level.operators.iter().map(|token| token.value).collect());
            lines.push(format!("    {} {tokens};", level.fixity.word()));
        }
        let omission = |(index, form): (usize, &OperatorForm)| {
            let is_prefix = |form: &OperatorForm| form.fixity == Fixity::Prefix;
            let shares = |other: &OperatorForm| {
                is_prefix(other) == is_prefix(form) && other.tokens.overlaps(&form.tokens)
            };
            let (original, first) = (grammar.rule(name)?, forms[..index].iter().position(shares)?);
            // Of two forms that both have no right operand, the order never shows.
            let is_moot = forms[first..=index]
                .iter()
                .all(|one| one.fixity == Fixity::Postfix || one.alternative == form.alternative);
            let span = written
                .get(form.alternative)
                .filter(|_| !is_moot)?
                .elements
                .get(usize::from(!is_prefix(form)))?
                .span;
            let what = "the level of this operator, which now has that of an earlier one that starts alike".to_owned();
            Some(Omission { file: original.file, span, what, is_quoted: true })
        };
        let omissions = forms.iter().enumerate().filter_map(omission).collect();
        Some(Table { omissions, rule: name.clone(), text: lines.join("\n") + "\n}" })
    };
    input.grammar.rule_ids().filter_map(table).collect()
}
