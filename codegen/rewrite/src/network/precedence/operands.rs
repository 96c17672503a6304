//! Bounds each use of a rule with operators inside one of its forms.
//!
//! Before: `E "between" E "and" E`, where each `E` reads all that it can. After: the inner one ends at
//! "and", its *closer*, and the last reads only what binds tighter than "between". A rule that ends in
//! such an operand, as `binding` in `"let" binding "in" E` does, is inlined first.

use ll1_grammar::check::{RuleId, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, push_unique};
use ll1_grammar::right_side::{Term, all_items};
use ll1_grammar::tree::{Alternative, Item};
use ll1_program::{FunctionId, Level, Note};

use super::forms::Form;
use super::plan::Climb;
use crate::network::graph::{Branch, ForkKind, Node, NodeId};
use crate::network::left_recursion::LeftGroups;
use crate::network::lowerer::Lowerer;
use crate::network::tail_groups::TailGroups;

const MOST_INLININGS: usize = 64;
/// In items.
const LARGEST_COPY: usize = 6;

/// What it takes to lower a copy of any rule.
#[derive(Clone, Copy)]
pub struct Inliner<'l, 'a> {
    pub left: &'l LeftGroups,
    pub tails: &'a TailGroups,
}

/// What comes after an operand in its form.
struct Sequel {
    can_end: bool,
    can_go_on: bool,
    closers: TokenSet,
    /// Those of them that an order lets the operand pass, where no other parse would do.
    passable: TokenSet,
    /// The reads and calls that take the closers.
    readers: Vec<NodeId>,
}

impl<'a> Lowerer<'a> {
    /// Bounds the operands in a function that `climb`'s rule can start with, as in `atom = "|" E "|"`.
    pub fn bound_inner_operands(
        &mut self,
        climb: &Climb,
        function: FunctionId,
        start: NodeId,
        inliner: Inliner<'_, 'a>,
    ) {
        let rule = self.network[function].rule;
        if rule != climb.rule && climb.is_operand_rule[rule.0] {
            self.bound_operands(climb, function, start, Level::Any, inliner);
        }
    }

    /// `level` is for the operands at which the form can end. The gate after it is not yet made.
    pub(super) fn bound_operands(
        &mut self,
        climb: &Climb,
        function: FunctionId,
        start: NodeId,
        level: Level,
        inliner: Inliner<'_, 'a>,
    ) {
        self.inline_operand_rules(climb, function, start, level, inliner);
        let is_operator = level != Level::Any;
        for node in self.network.reach([start]) {
            let sequel = (self.network[node].callee() == Some(climb.rule.into()))
                .then(|| self.sequel(climb, function, node));
            if let Node::Read { site, .. } | Node::Call { site, .. } =
                &mut self.network.nodes[node.0]
            {
                site.is_in_operator |= is_operator;
            }
            if let (Some(sequel), Node::Call { level: own, closers, .. }) =
                (sequel, &mut self.network.nodes[node.0])
            {
                *own = if sequel.can_end { level } else { Level::Any };
                *closers = sequel.closers;
                let operand = (*own != Level::Any).then_some(node);
                let notes = closers.iter().map(Note::Closer).collect_vec();
                self.routine(function).notes.extend(notes);
                self.network.outrank_gate.add(&sequel.readers.into_iter().chain(operand).collect());
                if self.input.ordered.contains(climb.rule) {
                    self.add_freer_twin(climb, node, sequel.can_go_on, &sequel.passable);
                }
            }
        }
    }

    /// In `E "like" E ["escape" S]` the level would keep some operands from the longer form, and in
    /// `"|" E "|"` the closer would. So under an order the `call` gets a twin without them, for where the
    /// input cannot be finished otherwise.
    fn add_freer_twin(
        &mut self,
        climb: &Climb,
        call: NodeId,
        can_go_on: bool,
        passable: &TokenSet,
    ) {
        let bounded = self.network[call].clone();
        let Node::Call { callee, level, ref closers, site, next } = bounded else { return };
        let operators = &climb.operators;
        let admits_all = matches!(level, Level::Operand { known: Some(least), .. }
            if operators.trailing_tokens().is_subset(&operators.at_least(least)));
        let level = if can_go_on && !admits_all { Level::Any } else { level };
        let freer = Node::Call { callee, level, closers: closers.minus(passable), site, next };
        if freer == bounded {
            return;
        }
        let is_operand = self.network.outrank_gate.contains(call);
        let nodes = [bounded, freer].map(|node| self.network.add(node));
        self.network.outrank_gate.add(&is_operand.then_some(nodes[0]).into_iter().collect());
        let branches = nodes.map(|node| Branch { node, span: site.span }).to_vec();
        self.network.nodes[call.0] =
            Node::Fork { kind: ForkKind::Alternatives, rule: climb.rule, branches };
    }

    fn inline_operand_rules(
        &mut self,
        climb: &Climb,
        function: FunctionId,
        start: NodeId,
        level: Level,
        inliner: Inliner<'_, 'a>,
    ) {
        let mut rest: Vec<(NodeId, Vec<RuleId>)> = self
            .network
            .reach([start])
            .into_iter()
            .map(|node| (node, vec![climb.rule]))
            .collect_vec();
        let mut budget = MOST_INLININGS;
        while let Some((node, open)) = rest.pop().filter(|_| budget > 0) {
            let Node::Call { callee, next, .. } = self.network[node] else { continue };
            let rule = RuleId(callee.0);
            if climb.forms.ends_in_operand.get(rule.0) != Some(&true) || open.contains(&rule) {
                continue;
            }
            let sequel = self.sequel(climb, function, node);
            // In an `ordered` rule, a look ahead finds where a rule ends that is too large to copy.
            let size = all_items(&self.input.tree.bodies[rule.0]).len();
            let is_large =
                self.input.ordered.contains(climb.rule) && (size > LARGEST_COPY || open.len() > 2);
            if is_large || sequel.closers.is_empty() && !(sequel.can_end && level != Level::Any) {
                continue;
            }
            budget -= 1;
            let first_new = self.network.nodes.len();
            let copy = match inliner.left.members(rule) {
                Some(members) => self.own_loop(rule, members, next),
                None => self.with_tail_loop(rule, inliner.tails, next),
            };
            self.set_jump(node, rule, copy);
            push_unique(&mut self.routine(function).rules, rule);
            push_unique(&mut self.routine(function).notes, Note::HoldsOperand(rule));
            let open = [open, vec![rule]].concat();
            rest.extend(
                (first_new..self.network.nodes.len()).map(|new| (NodeId(new), open.clone())),
            );
        }
    }

    /// Whether `closer` stands just between two operands, both at `reader` and wherever it is an
    /// operator. To end an operand there then loses no sentence.
    fn is_like_infix(&self, climb: &Climb, reader: NodeId, closer: TokenId) -> bool {
        let &Node::Read { next, .. } = &self.network[reader] else { return false };
        let is_operand = |node: NodeId| match &self.network[node] {
            Node::Call { callee, .. } => *callee == climb.rule.into(),
            Node::Do { .. } => true,
            _ => false,
        };
        let is_infix = |form: &Form| matches!(form.spelling(), [sign, _] if form.ends_with_rule && self.is_one_token(sign));
        let mut forms = climb.forms.all.iter();
        self.network.silent_reach(next).into_iter().all(is_operand)
            && forms.all(|form| {
                !form.starts_with_rule
                    || !form.operators(self.input).contains(closer)
                    || is_infix(form)
            })
    }

    fn is_one_token(&self, item: &Item) -> bool {
        let are_tokens = |all: &[Alternative]| {
            all.iter().all(|one| matches!(&one.items[..], [only] if only.symbol().is_some() && only.rule().is_none()))
        };
        match (&item.term, item.rule()) {
            (Term::Group(group), _) => are_tokens(group),
            (_, Some(rule)) => are_tokens(&self.input.tree.bodies[rule.0]),
            _ => item.symbol().is_some(),
        }
    }

    fn sequel(&self, climb: &Climb, function: FunctionId, call: NodeId) -> Sequel {
        let operators = climb.operators.trailing_tokens();
        let mut sequel = Sequel {
            can_end: false,
            can_go_on: false,
            closers: TokenSet::default(),
            passable: TokenSet::default(),
            readers: Vec::new(),
        };
        let mut followers = TokenSet::default();
        for node in self.network.silent_reach(self.network[call].successors()[0]) {
            let tokens = match &self.network[node] {
                &Node::Read { token, .. } => TokenSet::of(token),
                &Node::Call { callee, .. } => self.network[callee].first.clone(),
                other => {
                    sequel.can_end |= other.successors().is_empty();
                    continue;
                }
            };
            sequel.can_go_on |= followers.add(&tokens);
            // In `E E`, a "-" that could start the second operand closes nothing.
            let is_operand = self.network[node].callee().is_some_and(|callee| {
                self.input.sets.first[climb.rule.0].is_subset(&self.network[callee].first)
            });
            if !is_operand && tokens.overlaps(&operators) {
                let closers = tokens.and(&operators);
                sequel.closers.add(&closers);
                sequel.readers.push(node);
                let passable = closers.iter().filter(|&one| !self.is_like_infix(climb, node, one));
                sequel.passable.add(&passable.collect());
            }
        }
        // A `prefer` keeps an operator in the operand, as long as something else can follow it.
        let is_in_other_rule = self.network[call].callee() != Some(climb.rule.into())
            || self.network[call].site().is_some_and(|site| site.rule != climb.rule);
        let prefers = self.input.prefers.iter().filter(|prefer| {
            let may_hold_it = climb.forms.ends_in_operand[prefer.rule.0]
                || self.network[function].rules.contains(&prefer.rule);
            prefer.rule == climb.rule || is_in_other_rule && may_hold_it
        });
        let kept = sequel.closers.and(&prefers.map(|prefer| prefer.token.value).collect());
        if sequel.can_end || !followers.is_subset(&kept) {
            sequel.closers = sequel.closers.minus(&kept);
        }
        sequel
    }
}
