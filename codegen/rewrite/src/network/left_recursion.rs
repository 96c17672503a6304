//! Left recursion as a loop, for one rule or for a group that start with each other.
//!
//! Each member gets a node at which the loop *holds* its value. An alternative that starts with a
//! member leaves from that member's node; any other is a way in; each arrives at its own rule's.
//! Before: `E = E "+" T {a} | T {b}`. After: `T {b}`, then while holding an `E`: `"+" T {a}`.

use ll1_grammar::check::{RuleId, leading_items};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::diagnostic::Diagnostic;
use ll1_grammar::right_side::all_items;
use ll1_grammar::source::Span;
use ll1_grammar::tree::Item;
use ll1_program::{Case, Deed, FunctionId, FunctionKind, Note, Op};

use super::graph::{Branch, ForkKind, Node, NodeId};
use super::lowerer::{Lowerer, Spot};
use super::precedence::plan::Climb;
use crate::input::{Input, Strategies, Strategy};

pub struct LeftGroups {
    group_of: Vec<Option<usize>>,
    groups: Vec<Group>,
}

struct Group {
    members: Vec<RuleId>,
    /// Whether several members are called from elsewhere, so that one function should serve them.
    wants_sharing: bool,
    shared: Option<SharedLoop>,
}

struct SharedLoop {
    function: FunctionId,
    conversions: Vec<Conversion>,
}

/// An alternative that is nothing but another member, by their positions in the group.
#[derive(Clone)]
struct Conversion {
    from: usize,
    to: usize,
    deeds: Vec<Deed>,
    span: Span,
}

/// A group's alternatives, cut after the members that they start with.
struct Pieces {
    held: Vec<NodeId>,
    ways_in: Vec<Branch>,
    ways_on: Vec<Vec<Branch>>,
}

impl LeftGroups {
    pub fn new(
        input: &Input,
        climbs: &[Option<Climb>],
        strategies: &Strategies,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let bodies = &input.tree.bodies;
        let leading = |items: &[Item]| {
            leading_items(input.sets, items)
                .iter()
                .filter_map(|one| Some(one.item.rule()?.0))
                .collect_vec()
        };
        let graph = Digraph::new(bodies.len(), |rule| match &climbs[rule] {
            Some(climb) => climb.openings().flat_map(leading).collect_vec(),
            None => bodies[rule].iter().flat_map(|one| leading(&one.items)).collect_vec(),
        });
        let group_of = graph.cycle_of();
        let mut is_called = input.grammar.rules.iter().map(|rule| rule.is_entry).collect_vec();
        for (rule, body) in
            bodies.iter().enumerate().filter(|&(rule, _)| input.grammar.rules[rule].is_used)
        {
            let uses =
                all_items(body).into_iter().filter_map(|item| Some(item.rule()?.0)).collect_vec();
            let count = |rules: &[usize], used| rules.iter().filter(|&&rule| rule == used).count();
            for &used in uses.iter().filter(|&&used| group_of[used].is_some()) {
                is_called[used] |= group_of[used] != group_of[rule]
                    || count(&uses, used) > count(&graph.successors[rule], used);
            }
        }
        let group = |members: Vec<usize>| {
            let members = members.into_iter().map(RuleId).collect_vec();
            diagnostics.extend(
                members
                    .iter()
                    .find(|rule| climbs[rule.0].is_some())
                    .map(|&rule| indirect_operators(input, rule)),
            );
            let may_share = |rule: &RuleId| {
                !input.sets.nullable[rule.0] && strategies.get(rule) != Some(&Strategy::Loop)
            };
            let wants_sharing = members.iter().filter(|rule| is_called[rule.0]).count() > 1
                && members.iter().all(may_share);
            Group { members, wants_sharing, shared: None }
        };
        Self { groups: graph.cycles().into_iter().map(group).collect_vec(), group_of }
    }

    /// The rules that are left-recursive with this one, if it is.
    pub fn members(&self, rule: RuleId) -> Option<&[RuleId]> {
        Some(&self.groups[self.group_of[rule.0]?].members)
    }

    pub fn lower(&mut self, lowerer: &mut Lowerer, rule: RuleId) -> NodeId {
        let group = &mut self.groups[self.group_of[rule.0].unwrap_or(0)];
        if std::mem::take(&mut group.wants_sharing) {
            group.shared = lowerer.shared_loop(&group.members);
        }
        lowerer.routine(rule.into()).rules.clone_from(&group.members);
        match &group.shared {
            Some(shared) => lowerer.call_shared_loop(rule, &group.members, shared),
            None => {
                lowerer.routine(rule.into()).notes.push(Note::LeftRecursion(group.members.clone()));
                let exit = lowerer.network.add(Node::Return { held: None });
                lowerer.own_loop(rule, &group.members, exit)
            }
        }
    }
}

fn indirect_operators(input: &Input, rule: RuleId) -> Diagnostic {
    let rule = &input.grammar[rule];
    Diagnostic::error(rule.name_span, format!("`{}` starts with itself in a way that its precedence table cannot order", rule.name))
        .help(format!("write each operator as an alternative that starts with `{}`, or as a rule that is such an alternative", rule.name))
}

impl Lowerer<'_> {
    /// The loop of a group, for callers that want `goal`.
    pub fn own_loop(&mut self, goal: RuleId, members: &[RuleId], exit: NodeId) -> NodeId {
        let pieces = self.pieces(members);
        for ((&member, held), mut branches) in members.iter().zip(pieces.held).zip(pieces.ways_on) {
            let kind = if member == goal { ForkKind::Optional } else { ForkKind::Alternatives };
            branches.extend(
                (member == goal)
                    .then_some(Branch { node: exit, span: self.input.grammar[goal].name_span }),
            );
            let fork = self.network.add(Node::Fork { kind, rule: member, branches });
            let marks_items =
                members.len() == 1 && self.input.grammar.options.recovery && self.spells_list(goal);
            let next = if marks_items { self.op(Op::EndItem, fork) } else { fork };
            self.set_jump(held, member, next);
        }

        self.fork(goal, pieces.ways_in)
    }

    /// Whether each turn of the loop adds an item, not an operator.
    fn spells_list(&self, rule: RuleId) -> bool {
        let body = &self.input.tree.bodies[rule.0];
        body.iter().filter(|one| one.items.first().and_then(Item::rule) == Some(rule)).all(|one| {
            let text =
                |token: ll1_grammar::check::TokenId| self.input.grammar[token].literal.as_deref();
            let added = &one.items[1..];
            let is_separated = self
                .input
                .sets
                .first_of(added)
                .iter()
                .all(|token| matches!(text(token), Some("," | ";")));
            is_separated
                || body.iter().any(|base| {
                    base.items.is_empty()
                        || self.input.grammar.spell_items(&base.items)
                            == self.input.grammar.spell_items(added)
                })
        })
    }

    /// One function for all members. It converts what it holds only in order to read on, and leaves
    /// the last conversions to its caller. `None` if an alternative may or may not read on.
    fn shared_loop(&mut self, members: &[RuleId]) -> Option<SharedLoop> {
        let mut pieces = self.pieces(members);
        let mut conversions = Vec::new();
        for (from, branches) in pieces.ways_on.iter_mut().enumerate() {
            for branch in std::mem::take(branches) {
                let (mut node, mut deeds) = (branch.node, Vec::new());
                while let Node::Do { deed, next } = self.network[node] {
                    deeds.push(deed);
                    node = next;
                }
                match pieces.held.iter().position(|&held| held == node) {
                    Some(to) => conversions.push(Conversion { from, to, deeds, span: branch.span }),
                    None if self
                        .network
                        .silent_reach(node)
                        .iter()
                        .any(|node| pieces.held.contains(node)) =>
                    {
                        return None;
                    }
                    None => branches.push(branch),
                }
            }
        }
        let read_on = members.iter().map(|_| self.reserve()).collect_vec();
        for (index, (&rule, mut branches)) in members.iter().zip(pieces.ways_on).enumerate() {
            for conversion in conversions.iter().filter(|conversion| conversion.from == index) {
                branches.push(self.convert(conversion, read_on[conversion.to]));
            }
            self.set_fork(read_on[index], ForkKind::Alternatives, rule, branches);
            let (exit, span) = (
                self.network.add(Node::Return { held: Some(rule) }),
                self.input.grammar[rule].name_span,
            );
            self.set_fork(
                pieces.held[index],
                ForkKind::Optional,
                rule,
                vec![Branch { node: read_on[index], span }, Branch { node: exit, span }],
            );
        }
        let start = self.fork(members[0], pieces.ways_in);
        // A member that only converts another is never what the loop returns.
        let reached = self.network.reach([start]);
        let holds = members.iter().zip(pieces.held).filter(|(_, held)| reached.contains(held));
        let holds: Vec<_> = holds.map(|(&rule, next)| Case { rule, next }).collect_vec();
        let function = self.add_routine(
            FunctionKind::Shared(holds.iter().map(|case| case.rule).collect_vec()),
            members.to_vec(),
        );
        let routine = self.routine(function);
        routine.start = Some(start);
        routine.holds = holds;
        routine.notes.push(Note::LeftRecursion(members.to_vec()));
        Some(SharedLoop { function, conversions })
    }

    fn convert(&mut self, conversion: &Conversion, next: NodeId) -> Branch {
        let node = conversion
            .deeds
            .iter()
            .rev()
            .fold(next, |next, &deed| self.network.add(Node::Do { deed, next }));
        Branch { node, span: conversion.span }
    }

    fn call_shared_loop(
        &mut self,
        goal: RuleId,
        members: &[RuleId],
        shared: &SharedLoop,
    ) -> NodeId {
        let leads_to = Digraph::new(members.len(), |from| {
            shared.conversions.iter().filter(move |one| one.from == from).map(|one| one.to)
        });
        let mut towards_goal: Vec<Option<NodeId>> = vec![None; members.len()];
        for from in leads_to.postorder(0..members.len()) {
            let ways = shared.conversions.iter().filter(|one| one.from == from);
            let ways =
                ways.filter_map(|one| Some(self.convert(one, towards_goal[one.to]?))).collect_vec();
            towards_goal[from] = match members[from] == goal {
                true => Some(self.network.add(Node::Return { held: None })),
                false => (!ways.is_empty()).then(|| self.fork(goal, ways)),
            };
        }
        let cases = members
            .iter()
            .zip(towards_goal)
            .filter_map(|(&rule, next)| Some(Case { rule, next: next? }));
        let next = self.network.add(Node::Held(cases.collect_vec()));
        self.routine(goal.into()).notes.push(Note::UsesSharedLoop);
        let site = Spot::start_of(goal).site(self.input.grammar[goal].name_span);
        self.call(shared.function, site, next)
    }

    fn pieces(&mut self, members: &[RuleId]) -> Pieces {
        let held = members.iter().map(|_| self.reserve()).collect_vec();
        let mut pieces =
            Pieces { held, ways_in: Vec::new(), ways_on: vec![Vec::new(); members.len()] };
        for (index, &member) in members.iter().enumerate() {
            for alternative in &self.input.tree.bodies[member.0] {
                let branch = self.branch(alternative, Spot::start_of(member), pieces.held[index]);
                self.cut(branch, &[], members, &mut pieces);
            }
        }
        for node in self.network.reach(pieces.ways_on.iter().flatten().map(|branch| branch.node)) {
            if let Node::Read { site, .. } | Node::Call { site, .. } =
                &mut self.network.nodes[node.0]
            {
                site.repeats = true;
            }
        }
        pieces
    }

    /// Sorts the ways through `branch`, on which the empty `lists` were made so far. Nothing else
    /// can precede a left-recursive call, and such a list can as well be made after it.
    fn cut(&mut self, branch: Branch, lists: &[Op], members: &[RuleId], pieces: &mut Pieces) {
        let member_at = |lowerer: &Self, node: NodeId| {
            members.iter().position(|&rule| lowerer.network[node].callee() == Some(rule.into()))
        };
        let with_lists = |lowerer: &mut Self, under, next| {
            let node = lists.iter().rev().fold(next, |next, &op| {
                lowerer.network.add(Node::Do { deed: Deed { op, under }, next })
            });
            Branch { node, ..branch }
        };
        let leads_to_member = self
            .network
            .silent_reach(branch.node)
            .into_iter()
            .any(|node| member_at(self, node).is_some());
        match (self.network[branch.node].clone(), member_at(self, branch.node)) {
            (Node::Call { next, .. }, Some(member)) => {
                pieces.ways_on[member].push(with_lists(self, 1, next))
            }
            (Node::Do { next, deed: Deed { op: op @ Op::NewList(_), .. } }, _)
                if leads_to_member =>
            {
                self.cut(
                    Branch { node: next, ..branch },
                    &[lists, &[op]].concat(),
                    members,
                    pieces,
                );
            }
            (Node::Fork { branches, .. }, _) if leads_to_member => {
                for inner in branches {
                    self.cut(inner, lists, members, pieces);
                }
            }
            _ => pieces.ways_in.push(with_lists(self, 0, branch.node)),
        }
    }
}
