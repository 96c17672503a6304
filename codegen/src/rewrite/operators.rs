//! A rule with `precedence` as precedence climbing.
//!
//! Before: `E = E op E | "-" E | n`. After: `E(min) = ("-" E(tighter) | n)`, then while the next
//! token is an operator of level `min` or more, `op E(tighter)`. An operator that is spelled in a
//! group or in a rule of its own is inlined first.

use std::collections::BTreeMap;

use super::lower::{Lowerer, Spot};
use super::net::{Branch, ForkKind, Node, NodeId};
use super::{FunctionKind, Input, Level, Note, Op};
use crate::body::Term;
use crate::check::{Precedence, RuleId, TokenId, TokenSet};
use crate::diagnostic::Diagnostic;
use crate::read::syntax::Fixity;
use crate::source::Span;
use crate::tree::{Alternative, BuildId, Item};
use crate::util::push_unique;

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

impl Operator {
    /// The loosest level that its right operand may hold.
    pub fn operand_level(self) -> usize {
        self.level + usize::from(!matches!(self.fixity, Fixity::Right | Fixity::Prefix))
    }
}

impl Operators {
    pub fn side(&self, of_prefix: bool) -> &BTreeMap<TokenId, Operator> {
        if of_prefix { &self.prefix } else { &self.trailing }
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

pub struct Climb {
    operators: Operators,
    shapes: Vec<Shape>,
    inlined: Vec<RuleId>,
}

/// An alternative with its last item inlined.
#[derive(Clone)]
struct Shape {
    items: Vec<Item>,
    builds: Vec<BuildId>,
    span: Span,
    starts_with_rule: bool,
    ends_with_rule: bool,
}

impl Shape {
    fn operators(&self, input: &Input) -> TokenSet {
        input.sets.first_of(&self.items[usize::from(self.starts_with_rule)..])
    }
}

impl Climb {
    /// The alternatives that do not start with the rule.
    pub fn openings(&self) -> impl Iterator<Item = &[Item]> {
        self.shapes
            .iter()
            .filter(|shape| !shape.starts_with_rule)
            .map(|shape| shape.items.as_slice())
    }
}

/// For each rule, its operators if its table orders any.
pub fn plan(input: &Input, diagnostics: &mut Vec<Diagnostic>) -> Vec<Option<Climb>> {
    let plan = |rule: RuleId| {
        let table = input.grammar[rule].precedence.as_ref()?;
        let mut flattener =
            Flattener { input, rule, open: vec![rule], inlined: Vec::new(), budget: 1000 };
        let shapes = flattener.shapes(&input.tree.bodies[rule.0], true);
        if !shapes.iter().any(|shape| shape.starts_with_rule) {
            let name = &input.grammar[rule].name;
            let warning = Diagnostic::warning(table.span, "this precedence table resolves nothing");
            diagnostics.push(
                warning
                    .note(format!("no alternative of `{name}` starts with `{name}`"))
                    .help("remove it"),
            );
            return None;
        }
        Some(Climb {
            operators: levels(input, table, &shapes, diagnostics),
            shapes,
            inlined: flattener.inlined,
        })
    };
    input.grammar.rule_ids().map(plan).collect()
}

fn levels(
    input: &Input,
    table: &Precedence,
    shapes: &[Shape],
    diagnostics: &mut Vec<Diagnostic>,
) -> Operators {
    let is_operator = |shape: &&Shape| shape.starts_with_rule || shape.ends_with_rule;
    let mut operators = Operators::default();
    for (index, level) in table.levels.iter().enumerate() {
        let is_prefix = level.fixity == Fixity::Prefix;
        for token in &level.operators {
            let mut users = shapes
                .iter()
                .filter(is_operator)
                .filter(|shape| shape.starts_with_rule != is_prefix);
            if users.any(|shape| shape.operators(input).contains(token.value)) {
                let side = if is_prefix { &mut operators.prefix } else { &mut operators.trailing };
                side.insert(token.value, Operator { level: index + 1, fixity: level.fixity });
            } else {
                let kind = if is_prefix { "prefix" } else { "infix or postfix" };
                let warning = Diagnostic::warning(token.span, "this level resolves nothing");
                diagnostics.push(
                    warning.label(format!("no {kind} operator of the rule starts with this token")),
                );
            }
        }
    }
    for shape in shapes.iter().filter(is_operator) {
        let known = operators.side(!shape.starts_with_rule);
        let missing: TokenSet =
            shape.operators(input).iter().filter(|token| !known.contains_key(token)).collect();
        if !missing.is_empty() {
            let tokens = input.grammar.spell_tokens(&missing);
            let error = Diagnostic::error(
                shape.span,
                format!("the precedence table gives {tokens} no level here"),
            )
            .also(table.span, "the table");
            let fixity = fixity_word(shape.starts_with_rule, shape.ends_with_rule);
            diagnostics.push(
                error.help(format!("add `{fixity} {tokens};` where it belongs, loosest first")),
            );
        }
    }
    operators
}

fn fixity_word(starts_with_rule: bool, ends_with_rule: bool) -> &'static str {
    match (starts_with_rule, ends_with_rule) {
        (true, true) => "left",
        (true, false) => "postfix",
        (false, _) => "prefix",
    }
}

impl Input<'_> {
    /// A table that gives every operator of `rule` a level, if it needs one and `token` is among them.
    pub fn suggest_precedence(&self, rule: RuleId, token: TokenId) -> Option<String> {
        let mut flattener =
            Flattener { input: self, rule, open: vec![rule], inlined: Vec::new(), budget: 1000 };
        let mut shapes = flattener.shapes(&self.tree.bodies[rule.0], true);
        let is_operator = shapes
            .iter()
            .any(|shape| shape.starts_with_rule && shape.operators(self).contains(token));
        if self.grammar[rule].precedence.is_some()
            || !is_operator
            || !shapes.iter().any(|shape| shape.ends_with_rule)
        {
            return None;
        }
        shapes.retain(|shape| shape.starts_with_rule || shape.ends_with_rule);
        shapes.sort_by_key(|shape| (!shape.ends_with_rule, !shape.starts_with_rule));
        let mut listed = [TokenSet::default(), TokenSet::default()];
        let mut table = format!("precedence {} {{", self.grammar[rule].name);
        for shape in shapes {
            let listed = &mut listed[usize::from(shape.starts_with_rule)];
            let tokens = shape.operators(self).minus(listed);
            if listed.add(&tokens) {
                table += &format!(
                    " {} {};",
                    fixity_word(shape.starts_with_rule, shape.ends_with_rule),
                    self.grammar.spell_tokens(&tokens)
                );
            }
        }
        Some(table + " }")
    }
}

struct Flattener<'a> {
    input: &'a Input<'a>,
    rule: RuleId,
    open: Vec<RuleId>,
    inlined: Vec<RuleId>,
    budget: usize,
}

impl Flattener<'_> {
    /// `is_whole` if nothing stands before these alternatives.
    fn shapes(&mut self, alternatives: &[Alternative], is_whole: bool) -> Vec<Shape> {
        let mut shapes = Vec::new();
        for alternative in alternatives {
            let is_rule = |item: Option<&Item>| item.and_then(Item::rule) == Some(self.rule);
            let own = Shape {
                starts_with_rule: is_whole && is_rule(alternative.items.first()),
                ends_with_rule: is_rule(alternative.items.last()),
                items: alternative.items.clone(),
                builds: vec![alternative.action],
                span: alternative.span,
            };
            let Some((last, head)) = alternative.items.split_last() else {
                shapes.push(own);
                continue;
            };
            let tails = self.inline(last, is_whole && head.is_empty());
            shapes.extend(tails.is_empty().then(|| own.clone()));
            shapes.extend(tails.into_iter().map(|tail| Shape {
                starts_with_rule: own.starts_with_rule || tail.starts_with_rule,
                items: [head, &tail.items].concat(),
                builds: [tail.builds, own.builds.clone()].concat(),
                ..tail
            }));
        }
        shapes
    }

    /// The shapes of `item` if one of them is an operator, else none.
    fn inline(&mut self, item: &Item, is_whole: bool) -> Vec<Shape> {
        let rule = item.rule().filter(|rule| {
            !self.open.contains(rule) && self.input.grammar[*rule].precedence.is_none()
        });
        let alternatives = match (&item.term, rule) {
            _ if self.budget == 0 => return Vec::new(),
            (Term::Group(group), _) => group,
            (_, Some(rule)) => &self.input.tree.bodies[rule.0],
            _ => return Vec::new(),
        };
        self.budget -= 1;
        self.open.extend(rule);
        let shapes = self.shapes(alternatives, is_whole);
        self.open.retain(|&open| Some(open) != rule);
        if !shapes.iter().any(|shape| shape.starts_with_rule || shape.ends_with_rule) {
            return Vec::new();
        }
        rule.map(|rule| push_unique(&mut self.inlined, rule));
        shapes
    }
}

impl Lowerer<'_> {
    pub fn climb(&mut self, rule: RuleId, climb: &Climb) -> NodeId {
        let gate = self.reserve();
        let (mut openings, mut trailers) = (Vec::new(), Vec::new());
        for shape in &climb.shapes {
            let node = self.shape(rule, &climb.operators, shape, gate);
            if shape.starts_with_rule { &mut trailers } else { &mut openings }
                .push(Branch { node, span: shape.span });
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
        routine.rules.extend(&climb.inlined);
        routine.notes.push(Note::Precedence);
        self.fork(rule, openings)
    }

    fn shape(
        &mut self,
        rule: RuleId,
        operators: &Operators,
        shape: &Shape,
        gate: NodeId,
    ) -> NodeId {
        let spot = Spot { repeats: shape.starts_with_rule, ..Spot::start_of(rule) };
        let mut next = self.builds(&shape.builds, gate);
        let mut items = shape.items.as_slice();
        if let Some((operand, head)) = items.split_last().filter(|_| shape.ends_with_rule) {
            let of_prefix = !shape.starts_with_rule;
            let own: Vec<_> = shape
                .operators(self.input)
                .iter()
                .filter_map(|token| operators.side(of_prefix).get(&token))
                .collect();
            if own.iter().any(|operator| operator.fixity == Fixity::None) {
                next = self.op(Op::Unchain, next);
            }
            let level = own.first().map(|operator| operator.operand_level());
            let known =
                level.filter(|&level| own.iter().all(|operator| operator.operand_level() == level));
            let level = Level::Operand { of_prefix, known };
            next = self.net.add(Node::Call {
                callee: rule.into(),
                level,
                site: spot.site(operand.span),
                next,
            });
            items = head;
        }
        self.sequence(items, usize::from(shape.starts_with_rule), spot, next)
    }
}
