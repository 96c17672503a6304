//! Tables that follow the order of a rule's alternatives.

use ll1_grammar::check::{Level, Precedence, RuleId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::read::syntax::Fixity;
use ll1_grammar::right_side::Term;
use ll1_grammar::source::Spanned;
use ll1_grammar::tree::Item;
use ll1_program::Note;

use super::forms::{Form, Forms};
use super::levels::usual_fixity;
use crate::input::{Input, Strategies};
use crate::network::lower;

/// What a table must give a level.
pub struct OperatorForm {
    /// The position of its alternative in the rule.
    pub alternative: usize,
    pub tokens: TokenSet,
    pub fixity: Fixity,
}

impl Input<'_> {
    /// `None` unless one alternative starts with the rule and one ends in it. An alternative that is
    /// just a group or another rule counts as the alternatives of that.
    fn forms_to_order(&self, rule: RuleId) -> Option<Vec<Form>> {
        let (mut rest, mut seen) =
            (self.tree.bodies[rule.0].iter().collect_vec(), BitSet::of(rule));
        let is_rule = |item: Option<&Item>| item.and_then(Item::rule) == Some(rule);
        let (mut starts, mut ends) = (false, false);
        while let Some(alternative) = rest.pop() {
            starts |= is_rule(alternative.items.first());
            ends |= is_rule(alternative.items.last());
            let [only] = alternative.items.as_slice() else { continue };
            match (&only.term, only.rule()) {
                (Term::Group(group), _) => rest.extend(group),
                (_, Some(inner)) if seen.insert(inner) => rest.extend(&self.tree.bodies[inner.0]),
                _ => {}
            }
        }
        (starts && ends).then(|| Forms::new(self, rule, Some(&TokenSet::default())).all)
    }

    fn alternative_of(&self, rule: RuleId, form: &Form) -> usize {
        self.tree.bodies[rule.0]
            .iter()
            .position(|one| form.builds.last() == Some(&one.action))
            .unwrap_or(0)
    }

    pub(super) fn describe(&self, rule: RuleId, form: &Form) -> OperatorForm {
        OperatorForm {
            alternative: self.alternative_of(rule, form),
            tokens: form.operators(self),
            fixity: usual_fixity(form),
        }
    }

    /// In the order of the rule. None if they need no table.
    pub fn operator_forms(&self, rule: RuleId) -> Vec<OperatorForm> {
        let forms = self.forms_to_order(rule).unwrap_or_default();
        forms
            .iter()
            .filter(|form| form.is_operator())
            .map(|form| self.describe(rule, form))
            .collect_vec()
    }

    /// A level for each of `forms`, in their order. A token stays with the first that has it.
    pub fn table_of(&self, rule: RuleId, forms: &[OperatorForm]) -> Precedence {
        let (span, mut levels) = (self.grammar[rule].name_span, Vec::new());
        let mut listed = [TokenSet::default(), TokenSet::default()];
        for form in forms {
            let listed = &mut listed[usize::from(form.fixity == Fixity::Prefix)];
            let tokens = form.tokens.minus(listed);
            if listed.add(&tokens) {
                let operators = tokens.iter().map(|value| Spanned { value, span }).collect_vec();
                levels.push(Level { fixity: form.fixity, operators });
            }
        }
        Precedence { span, levels }
    }

    /// The notes on the rule, if it can have this table.
    pub fn try_table(&self, rule: RuleId, table: &Precedence) -> Option<Vec<Note>> {
        let mut input = self.clone();
        input.tables[rule.0] = Some(table.clone());
        let mut network = lower(&input, &Strategies::new());
        network.diagnostics.is_empty().then(|| network.routines.swap_remove(rule.0).notes)
    }

    /// Gives each `ordered` rule with operators the table that puts the earlier alternative outside,
    /// where a table is sure to lose no sentence.
    pub fn imply_tables(&mut self) {
        for rule in self.ordered.clone().iter() {
            let forms = self.forms_to_order(rule).filter(|_| self.tables[rule.0].is_none());
            let is_plain =
                |form: &Form| form.is_open == form.ends_with_rule && form.inner_ends <= 2;
            let Some(forms) = forms.filter(|forms| forms.iter().all(is_plain)) else { continue };
            let before_operand = forms.iter().take_while(|form| form.is_operator()).count();
            let mut operators = self.operator_forms(rule);
            for form in &mut operators[before_operand..] {
                if form.fixity == Fixity::Left {
                    form.fixity = Fixity::Right;
                }
            }
            let table = self.table_of(rule, &operators);
            let bounds_inside =
                |note: &Note| matches!(note, Note::Closer(_) | Note::HoldsOperand(_));
            if self.try_table(rule, &table).is_some_and(|notes| !notes.iter().any(bounds_inside)) {
                self.tables[rule.0] = Some(table);
            }
        }
    }
}
