//! Tables that follow the order of a rule's alternatives.

use ll1_grammar::check::{Level, Precedence, RuleId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::read::syntax::Fixity;
use ll1_grammar::right_side::Term;
use ll1_grammar::source::Spanned;
use ll1_grammar::tree::{Alternative, Item};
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
    /// The rule's own alternatives first. One that is just a group or another rule counts as the
    /// alternatives of that.
    fn whole_alternatives(&self, rule: RuleId) -> Vec<&Alternative> {
        let (mut all, mut seen) = (self.tree.bodies[rule.0].iter().collect_vec(), BitSet::of(rule));
        let mut done = 0;
        while let Some(alternative) = all.get(done) {
            done += 1;
            let [only] = alternative.items.as_slice() else { continue };
            match (&only.term, only.rule()) {
                (Term::Group(group), _) => all.extend(group),
                (_, Some(inner)) if seen.insert(inner) => all.extend(&self.tree.bodies[inner.0]),
                _ => {}
            }
        }
        all
    }

    /// `None` unless one alternative starts with the rule and one ends in it. A prefix operator in a
    /// group or another rule counts as one if `prefixes` has its first tokens.
    fn forms_to_order(&self, rule: RuleId, prefixes: &TokenSet) -> Option<Vec<Form>> {
        let all = self.whole_alternatives(rule);
        let starts = all.iter().any(|one| is_rule(one.items.first(), rule));
        let ends = all.iter().any(|one| is_rule(one.items.last(), rule));
        (starts && ends).then(|| Forms::new(self, rule, Some(prefixes)).all)
    }

    /// The first tokens of the prefix operators that stand in a group or another rule.
    fn inner_prefixes(&self, rule: RuleId) -> TokenSet {
        let inner = self.whole_alternatives(rule).split_off(self.tree.bodies[rule.0].len());
        let is_prefix =
            |items: &&Vec<Item>| is_rule(items.last(), rule) && !is_rule(items.first(), rule);
        let mut tokens = TokenSet::default();
        for items in inner.iter().map(|one| &one.items).filter(is_prefix) {
            tokens.add(&self.sets.first_of(items));
        }
        tokens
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
        self.operators_among(
            rule,
            &self.forms_to_order(rule, &TokenSet::default()).unwrap_or_default(),
        )
    }

    fn operators_among(&self, rule: RuleId, forms: &[Form]) -> Vec<OperatorForm> {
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
            if self.tables[rule.0].is_none() {
                self.tables[rule.0] = self
                    .implied_table(rule, &self.inner_prefixes(rule))
                    .or_else(|| self.implied_table(rule, &TokenSet::default()));
            }
        }
    }

    fn implied_table(&self, rule: RuleId, prefixes: &TokenSet) -> Option<Precedence> {
        let is_plain = |form: &Form| form.is_open == form.ends_with_rule && form.inner_ends <= 2;
        let forms = self.forms_to_order(rule, prefixes).filter(|all| all.iter().all(is_plain))?;
        let before_operand = forms.iter().take_while(|form| form.is_operator()).count();
        let mut operators = self.operators_among(rule, &forms);
        for form in &mut operators[before_operand..] {
            if form.fixity == Fixity::Left {
                form.fixity = Fixity::Right;
            }
        }
        let table = self.table_of(rule, &operators);
        let bounds_inside = |note: &Note| matches!(note, Note::Closer(_) | Note::HoldsOperand(_));
        (!self.try_table(rule, &table)?.iter().any(bounds_inside)).then_some(table)
    }
}

fn is_rule(item: Option<&Item>, rule: RuleId) -> bool {
    item.and_then(Item::rule) == Some(rule)
}
