//! The alternatives of a rule with operators. One that is spelled in a group or in a rule of its own
//! is inlined: `E = Sum | n; Sum = E "+" E` has the forms `E "+" E` and `n`.

use ll1_grammar::check::{RuleId, TokenSet};
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::collections::{CollectVec, push_unique};
use ll1_grammar::right_side::Term;
use ll1_grammar::source::Span;
use ll1_grammar::tree::{Alternative, BuildId, Item};

use crate::input::Input;

const MOST_INLININGS: usize = 1000;

pub struct Forms {
    pub all: Vec<Form>,
    pub inlined: Vec<RuleId>,
    /// For each rule, whether it can end in the rule with the operators.
    pub ends_in_operand: Vec<bool>,
}

/// An alternative with its last item inlined.
#[derive(Clone)]
pub struct Form {
    pub items: Vec<Item>,
    pub builds: Vec<BuildId>,
    /// How many groups and rules were inlined behind other items, each at the end of the one before.
    pub inner_ends: usize,
    pub span: Span,
    pub starts_with_rule: bool,
    pub ends_with_rule: bool,
    /// Whether it is an operator that can end in an operand, which its level then bounds, or
    /// the short or long form of one.
    pub is_open: bool,
}

impl Form {
    pub fn is_operator(&self) -> bool {
        self.starts_with_rule || self.is_open
    }

    /// The items after the left operand.
    pub fn spelling(&self) -> &[Item] {
        &self.items[usize::from(self.starts_with_rule)..]
    }

    /// Whether it is `other` and more, so that the two are one operator with an optional part.
    pub fn extends(&self, other: &Self, input: &Input) -> bool {
        let spell = |item| input.grammar.spell_item(item);
        let start = self.items.iter().take(other.items.len());
        !other.spelling().is_empty() && start.map(spell).eq(other.items.iter().map(spell))
    }

    /// The tokens that give it its level.
    pub fn operators(&self, input: &Input) -> TokenSet {
        input.sets.first_of(self.spelling())
    }
}

impl Forms {
    /// A form that only may end in an operand, as `"if" E "then" E ["else" E]` does, is an operator
    /// if `prefixes` has its first token or is `None`.
    pub fn new(input: &Input, rule: RuleId, prefixes: Option<&TokenSet>) -> Self {
        let endings = Digraph::new(input.tables.len(), |user| {
            let body = input.tree.bodies[user].iter().filter(move |_| input.tables[user].is_none());
            body.flat_map(|one| last_rules(input, &one.items)).map(usize::from)
        });
        let forms = Self {
            all: Vec::new(),
            inlined: Vec::new(),
            ends_in_operand: endings.reversed().reachable([rule.0]),
        };
        let mut flattener =
            Flattener { input, rule, prefixes, forms, open: vec![rule], budget: MOST_INLININGS };
        let mut all = flattener.forms(&input.tree.bodies[rule.0], true);
        let open = all.iter().filter(|form| form.is_open).cloned().collect_vec();
        for form in &mut all {
            form.is_open |=
                open.iter().any(|other| form.extends(other, input) || other.extends(form, input));
        }
        Self { all, ..flattener.forms }
    }
}

/// The rules that `items` can end in.
fn last_rules(input: &Input, items: &[Item]) -> Vec<RuleId> {
    let mut rules = Vec::new();
    for item in items.iter().rev() {
        let inner = |item| last_rules(input, std::slice::from_ref(item));
        match &item.term {
            Term::Group(group) => {
                rules.extend(group.iter().flat_map(|one| last_rules(input, &one.items)))
            }
            Term::Optional(item) => rules.extend(inner(item)),
            Term::List(list) => rules.extend(inner(&list.item)),
            Term::Symbol(_) | Term::Report(_) | Term::Guard(_) => rules.extend(item.rule()),
        }
        if !input.sets.is_nullable(item) {
            break;
        }
    }
    rules
}

struct Flattener<'a> {
    input: &'a Input<'a>,
    rule: RuleId,
    prefixes: Option<&'a TokenSet>,
    forms: Forms,
    open: Vec<RuleId>,
    budget: usize,
}

impl Flattener<'_> {
    /// `is_whole` if nothing stands before these alternatives.
    fn forms(&mut self, alternatives: &[Alternative], is_whole: bool) -> Vec<Form> {
        let mut forms = Vec::new();
        for alternative in alternatives {
            let is_rule = |item: Option<&Item>| item.and_then(Item::rule) == Some(self.rule);
            let own = Form {
                starts_with_rule: is_whole && is_rule(alternative.items.first()),
                ends_with_rule: is_rule(alternative.items.last()),
                is_open: false,
                items: alternative.items.clone(),
                builds: vec![alternative.action],
                inner_ends: 0,
                span: alternative.span,
            };
            let Some((last, head)) = alternative.items.split_last() else {
                forms.push(own);
                continue;
            };
            let mut tails = self.inline(last, is_whole && head.is_empty());
            if is_whole && !own.starts_with_rule && self.may_stay_whole(&own, &tails) {
                tails.clear();
            }
            forms.extend(tails.is_empty().then(|| own.clone()));
            forms.extend(tails.into_iter().map(|tail| Form {
                starts_with_rule: own.starts_with_rule || tail.starts_with_rule,
                items: [head, &tail.items].concat(),
                builds: [tail.builds, own.builds.clone()].concat(),
                inner_ends: tail.inner_ends + usize::from(!head.is_empty()),
                ..tail
            }));
        }
        for form in &mut forms {
            form.is_open = form.ends_with_rule || is_whole && self.may_end_in_operand(form);
        }
        forms
    }

    /// Where order settles its last operand, a form that the table does not list needs no level.
    fn may_stay_whole(&self, form: &Form, tails: &[Form]) -> bool {
        self.input.ordered.contains(self.rule)
            && tails.iter().all(|tail| !tail.starts_with_rule)
            && self.prefixes.is_some_and(|listed| {
                !tails.iter().filter(|tail| tail.is_operator()).all(|tail| {
                    if form.items.len() > 1 { form } else { tail }
                        .operators(self.input)
                        .is_subset(listed)
                })
            })
    }

    fn may_end_in_operand(&self, form: &Form) -> bool {
        let has_level = form.starts_with_rule
            || self.prefixes.is_none_or(|listed| form.operators(self.input).is_subset(listed));
        let last = last_rules(self.input, form.spelling());
        has_level && last.iter().any(|rule| self.forms.ends_in_operand[rule.0])
    }

    /// The forms of `item` if one of them is an operator, else none.
    fn inline(&mut self, item: &Item, is_whole: bool) -> Vec<Form> {
        let rule = item
            .rule()
            .filter(|rule| !self.open.contains(rule) && self.input.tables[rule.0].is_none());
        let alternatives = match (&item.term, rule) {
            _ if self.budget == 0 => return Vec::new(),
            (Term::Group(group), _) => group,
            (_, Some(rule)) => &self.input.tree.bodies[rule.0],
            _ => return Vec::new(),
        };
        self.budget -= 1;
        self.open.extend(rule);
        let forms = self.forms(alternatives, is_whole);
        self.open.retain(|&open| Some(open) != rule);
        if !forms.iter().any(Form::is_operator) {
            return Vec::new();
        }
        rule.map(|rule| push_unique(&mut self.forms.inlined, rule));
        forms
    }
}
