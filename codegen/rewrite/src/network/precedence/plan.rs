//! The rules whose tables order something.

use ll1_grammar::check::{RuleId, leading_items};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::tree::Item;
use ll1_program::Operators;

use super::forms::Forms;
use super::levels;
use crate::input::Input;
use crate::network::graph::Network;

/// A rule whose table orders something.
pub struct Climb {
    pub rule: RuleId,
    pub operators: Operators,
    pub forms: Forms,
    /// For each rule, whether this one can start with it, so that it spells operands.
    pub is_operand_rule: Vec<bool>,
}

impl Climb {
    /// The alternatives that do not start with the rule.
    pub fn openings(&self) -> impl Iterator<Item = &[Item]> {
        let openings = self.forms.all.iter().filter(|form| !form.starts_with_rule);
        openings.map(|form| form.items.as_slice())
    }
}

/// For each rule, its operators if its table orders any.
pub fn plan(input: &Input, network: &mut Network) -> Vec<Option<Climb>> {
    let plan = |rule: RuleId| {
        let table = input.tables[rule.0].as_ref()?;
        let forms = Forms::new(input, rule, Some(&table.prefix_tokens()));
        if !forms.all.iter().any(|form| form.starts_with_rule) {
            network.idle_tables.push(rule);
            return None;
        }
        let leading = Digraph::new(input.tables.len(), |rule| {
            let items = input.tree.bodies[rule].iter().map(|one| &one.items);
            items
                .flat_map(|items| leading_items(input.sets, items))
                .filter_map(|leading| Some(leading.item.rule()?.0))
                .filter(|&used| input.tables[used].is_none())
        });
        let operators = levels::operators(input, rule, table, &forms.all, network);
        Some(Climb { rule, operators, forms, is_operand_rule: leading.reachable([rule.0]) })
    };
    input.grammar.rule_ids().map(plan).collect_vec()
}
