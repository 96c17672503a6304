//! ANTLR orders the operators of a left-recursive rule by its alternatives, tightest first.

use ll1_grammar::check::RuleId;
use ll1_grammar::read::syntax::Fixity;
use ll1_rewrite::input::Input;

use super::gather::Gathered;

pub struct Table {
    pub rule: String,
    pub text: String,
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
        Some(Table { rule: name.clone(), text: lines.join("\n") + "\n}" })
    };
    input.grammar.rule_ids().filter_map(table).collect()
}
