//! A rule with `precedence` as precedence climbing.
//!
//! Before: `E = E op E | "-" E | n`. After: `E(min) = ("-" E(tighter) | n)`, then while the next
//! token is an operator of level `min` or more, `op E(tighter)`.
//!
//! | Module | |
//! |---|---|
//! | [`forms`] | the rule's alternatives, with the operators that groups and other rules spell |
//! | [`levels`] | the table, as the parser consults it |
//! | [`operands`] | which operators each use of the rule inside a form may read |
//! | [`suggest`] | a table for a rule that needs one |

mod forms;
mod levels;
mod operands;
mod suggest;

pub use levels::{Climbing, Operators};
pub use operands::Inliner;

use super::lower::{Lowerer, Spot};
use super::net::{Branch, ForkKind, Net, Node, NodeId};
use super::{FunctionKind, Input, Level, Note, Op};
use crate::check::{RuleId, leading_items};
use crate::read::syntax::Fixity;
use crate::tree::Item;
use crate::util::digraph::Digraph;
use forms::{Form, Forms};

/// A rule whose table orders something.
pub struct Climb {
    rule: RuleId,
    operators: Operators,
    forms: Forms,
    /// For each rule, whether this one can start with it, so that it spells operands.
    is_operand_rule: Vec<bool>,
}

impl Climb {
    /// The alternatives that do not start with the rule.
    pub fn openings(&self) -> impl Iterator<Item = &[Item]> {
        let openings = self.forms.all.iter().filter(|form| !form.starts_with_rule);
        openings.map(|form| form.items.as_slice())
    }
}

/// For each rule, its operators if its table orders any.
pub fn plan(input: &Input, net: &mut Net) -> Vec<Option<Climb>> {
    let plan = |rule: RuleId| {
        let table = input.tables[rule.0].as_ref()?;
        let forms = Forms::new(input, rule, Some(&table.prefix_tokens()));
        if !forms.all.iter().any(|form| form.starts_with_rule) {
            net.idle_tables.push(rule);
            return None;
        }
        let leading = Digraph::new(input.tables.len(), |rule| {
            let items = input.tree.bodies[rule].iter().map(|one| &one.items);
            items
                .flat_map(|items| leading_items(input.sets, items))
                .filter_map(|leading| Some(leading.item.rule()?.0))
                .filter(|&used| input.tables[used].is_none())
        });
        let operators = Operators::new(input, rule, table, &forms.all, net);
        Some(Climb { rule, operators, forms, is_operand_rule: leading.reachable([rule.0]) })
    };
    input.grammar.rule_ids().map(plan).collect()
}

impl<'a> Lowerer<'a> {
    pub fn climb(&mut self, climb: &Climb, inliner: Inliner<'_, 'a>) -> NodeId {
        let (rule, gate) = (climb.rule, self.reserve());
        self.routine(rule.into()).rules.extend(&climb.forms.inlined);
        let (mut openings, mut trailers) = (Vec::new(), Vec::new());
        for form in &climb.forms.all {
            let node = self.form(climb, form, gate, inliner);
            if form.starts_with_rule { &mut trailers } else { &mut openings }
                .push(Branch { node, span: form.span });
        }
        let span = self.input.grammar[rule].name_span;
        let (more, exit) = (self.fork(rule, trailers), self.net.add(Node::Return { held: None }));
        self.set_fork(
            gate,
            ForkKind::Gate,
            rule,
            vec![Branch { node: more, span }, Branch { node: exit, span }],
        );
        let routine = self.routine(rule.into());
        routine.kind = FunctionKind::Operators(climb.operators.clone());
        routine.notes.push(Note::Precedence);
        self.fork(rule, openings)
    }

    fn form(
        &mut self,
        climb: &Climb,
        form: &Form,
        gate: NodeId,
        inliner: Inliner<'_, 'a>,
    ) -> NodeId {
        let of_prefix = !form.starts_with_rule;
        let tokens = form.operators(self.input);
        let side = climb.operators.side(of_prefix);
        let own: Vec<_> = tokens.iter().filter_map(|token| side.get(&token)).collect();
        let mut end = self.builds(&form.builds, gate);
        if form.is_open && own.iter().any(|operator| operator.fixity == Fixity::None) {
            end = self.op(Op::Unchain, end);
        }
        let known = (own.first().map(|operator| operator.operand_level()))
            .filter(|&level| own.iter().all(|operator| operator.operand_level() == level));
        let level = if form.is_open { Level::Operand { of_prefix, known } } else { Level::Any };
        let from = usize::from(form.starts_with_rule);
        let start = self.sequence(&form.items, from, Spot::start_of(climb.rule), end);
        self.bound_operands(climb, climb.rule.into(), start, level, inliner);
        start
    }
}
