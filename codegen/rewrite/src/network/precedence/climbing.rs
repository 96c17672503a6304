//! The loop over operators, and its gate.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::read::syntax::Fixity;
use ll1_program::{FunctionKind, Level, Note, Op};

use super::forms::Form;
use super::operands::Inliner;
use super::plan::Climb;
use crate::network::graph::{Branch, ForkKind, Node, NodeId};
use crate::network::lowerer::{Lowerer, Spot};

impl<'a> Lowerer<'a> {
    pub fn climb(&mut self, climb: &Climb, inliner: Inliner<'_, 'a>) -> NodeId {
        let (rule, gate) = (climb.rule, self.reserve());
        self.routine(rule.into()).rules.extend(&climb.forms.inlined);
        let (mut openings, mut trailers) = (Vec::new(), Vec::new());
        let forms =
            climb.forms.all.iter().map(|form| (form, self.form(climb, form, gate, inliner)));
        let forms = forms.collect_vec();
        for &(form, node) in &forms {
            let shorter = forms.iter().filter(|(short, _)| {
                short.is_open
                    && short.items.len() < form.items.len()
                    && form.extends(short, self.input)
            });
            if let Some(&(_, short)) = shorter.min_by_key(|(short, _)| short.items.len()) {
                self.network.short_forms.extend([(node, short), (short, short)]);
            }
            if form.starts_with_rule { &mut trailers } else { &mut openings }
                .push(Branch { node, span: form.span });
        }
        let span = self.input.grammar[rule].name_span;
        let (more, exit) =
            (self.fork(rule, trailers), self.network.add(Node::Return { held: None }));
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
        let own = tokens.iter().filter_map(|token| side.get(&token)).collect_vec();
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
