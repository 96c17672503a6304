//! Tail recursion as a loop, so that a long list needs no stack.
//!
//! Before: `L = x "," L {a} | x {b}`. After: `L = (x "," Save)* x {b} Unwind`, where `Unwind` runs
//! `{a}` for what was saved, last first. Rules that end in each other are inlined into one loop.

use super::lower::{Lowerer, Spot};
use super::net::{Node, NodeId};
use super::{FoldId, Frame, Input, Note, Op, Strategies, Strategy};
use crate::body::{Term, all_items};
use crate::check::RuleId;
use crate::tree::{Alternative, Item};
use crate::util::digraph::Digraph;
use crate::util::push_unique;

/// Each member holds a copy of the others, so the groups must stay small.
const LARGEST_GROUP: usize = 6;

pub struct TailGroups {
    group_of: Vec<Option<usize>>,
    /// For each alternative of each rule, whether a call at its end may become a jump.
    may_loop: Vec<Vec<bool>>,
}

/// The loop that is being lowered.
pub struct TailLoop<'a> {
    groups: &'a TailGroups,
    end: NodeId,
    /// The loop's own rule, then those being inlined.
    open: Vec<RuleId>,
    saves: Vec<NodeId>,
    frames: Vec<Frame>,
}

fn tail_calls(item: Option<&Item>) -> Vec<RuleId> {
    match item.map(|item| (&item.term, item.rule())) {
        Some((Term::Group(group), _)) => {
            group.iter().flat_map(|one| tail_calls(one.items.last())).collect()
        }
        Some((Term::Optional(inner), _)) => tail_calls(Some(inner)),
        Some((_, rule)) => rule.into_iter().collect(),
        None => Vec::new(),
    }
}

impl TailGroups {
    pub fn new(
        input: &Input,
        strategies: &Strategies,
        has_own_loop: impl Fn(RuleId) -> bool,
    ) -> Self {
        let bodies = &input.tree.bodies;
        let ends = |rule: usize, index: usize| {
            tail_calls(bodies[rule][index].items.last()).into_iter().map(usize::from)
        };
        let tail_cycle = Digraph::new(bodies.len(), |rule| {
            (0..bodies[rule].len()).flat_map(move |index| ends(rule, index))
        })
        .cycle_of();
        let cycle = input.grammar.references().cycle_of();
        // Whether the recursion also runs through the middle of some alternative.
        let mut nests = vec![false; bodies.len()];
        for (rule, body) in
            bodies.iter().enumerate().filter(|&(rule, _)| tail_cycle[rule].is_some())
        {
            let uses = all_items(body)
                .into_iter()
                .filter_map(Item::rule)
                .filter(|used| cycle[used.0] == cycle[rule])
                .count();
            let at_end = (0..body.len())
                .flat_map(|index| ends(rule, index))
                .filter(|&used| tail_cycle[used] == tail_cycle[rule]);
            nests[tail_cycle[rule].unwrap_or(0)] |= uses > at_end.count();
        }
        let may_loop = input.grammar.rule_ids().map(|rule| {
            let nests = tail_cycle[rule.0].is_some_and(|group| nests[group]);
            let may_loop = |alternative| match strategies.get(&rule).copied().unwrap_or_default() {
                _ if has_own_loop(rule) || tail_cycle[rule.0].is_none() => false,
                Strategy::Usual => !is_prefix_form(input, rule, alternative, nests),
                strategy => strategy == Strategy::Loop,
            };
            bodies[rule.0].iter().map(may_loop).collect()
        });
        let may_loop: Vec<Vec<bool>> = may_loop.collect();
        let looping = Digraph::new(bodies.len(), |rule| {
            let may_loop = &may_loop[rule];
            (0..may_loop.len())
                .filter(move |&index| may_loop[index])
                .flat_map(move |index| ends(rule, index))
        });
        // Rules that end in each other around a prefix form are a tower of operators or statements.
        let has_prefix_form = |rule: usize| {
            (0..bodies[rule].len()).any(|index| {
                !may_loop[rule][index]
                    && ends(rule, index).any(|used| tail_cycle[used] == tail_cycle[rule])
            })
        };
        let mut group_of = vec![None; bodies.len()];
        for members in looping.cycles() {
            let is_list =
                members.len() <= LARGEST_GROUP && !members.iter().copied().any(has_prefix_form);
            for &member in &members {
                // In any other group, a rule still loops on its calls to itself.
                group_of[member] = Some(if is_list { members[0] } else { member });
            }
        }
        Self { group_of, may_loop }
    }
}

/// Whether the alternative puts a word or sign before one more of its kind, as `"-" unary` and
/// `"while" test "do" statement` do. That is nesting rather than a list, and reads best as a call.
fn is_prefix_form(input: &Input, rule: RuleId, alternative: &Alternative, nests: bool) -> bool {
    let is_one_literal = |all: &[Alternative]| {
        all.iter().all(|one| matches!(one.items.as_slice(), [only] if only.literal().is_some()))
    };
    let is_literal = |item: &Item| match (&item.term, item.rule()) {
        (Term::Group(group), _) => is_one_literal(group),
        (_, Some(rule)) => is_one_literal(&input.tree.bodies[rule.0]),
        _ => item.literal().is_some(),
    };
    let [first, .., last] = alternative.items.as_slice() else { return false };
    let starts = input.sets.first_of(&alternative.items);
    let is_sign =
        alternative.items.len() == 2 && starts.iter().any(|token| !input.grammar.is_keyword(token));
    let sharers = input.tree.bodies[rule.0]
        .iter()
        .filter(|other| input.sets.first_of(&other.items).overlaps(&starts));
    let may_end = input.sets.nullable[rule.0]
        || !nests && (sharers.count() > 1 || input.sets.is_nullable(last));
    is_literal(first) && !may_end && (nests || is_sign)
}

impl<'a> Lowerer<'a> {
    /// Lowers a rule that is not left-recursive.
    pub fn with_tail_loop(&mut self, rule: RuleId, groups: &'a TailGroups, exit: NodeId) -> NodeId {
        if groups.group_of[rule.0].is_none() {
            return self.alternatives(&self.input.tree.bodies[rule.0], Spot::start_of(rule), exit);
        }
        let (head, end) = (self.reserve(), self.reserve());
        self.tail_loop =
            Some(TailLoop { groups, end, open: vec![rule], saves: Vec::new(), frames: Vec::new() });
        let body = self.looping_body(groups, Spot::start_of(rule), end);
        self.set_jump(head, rule, body);
        let Some(TailLoop { saves, frames, .. }) =
            self.tail_loop.take().filter(|tail| !tail.saves.is_empty())
        else {
            self.set_jump(end, rule, exit);
            return head;
        };
        let list = self.element(self.saved_signature(rule, frames.len()), None);
        let fold = FoldId(self.net.folds.len());
        for (frame, save) in saves.into_iter().enumerate() {
            let op =
                Op::Save { list, fold, frame, frames: frames.len(), count: frames[frame].count };
            self.net.nodes[save.0] = Node::Do { deed: op.now(), next: head };
        }
        self.net.nodes[end.0] = Node::Do { deed: Op::Unwind(fold).now(), next: exit };
        self.net.folds.push(frames);
        self.routine(rule.into()).notes.push(Note::TailRecursion);
        self.op(Op::NewList(list), head)
    }

    /// Rules whose tail calls follow the same items can share one list of saved values.
    fn saved_signature(&self, rule: RuleId, frames: usize) -> String {
        let calls = self.input.tree.bodies[rule.0].iter().filter_map(|one| one.items.split_last());
        let saved: Vec<_> = calls
            .filter(|(last, _)| last.rule() == Some(rule))
            .map(|(_, before)| self.signature(before))
            .collect();
        if saved.len() == frames && self.net[super::FunctionId::from(rule)].rules.len() == 1 {
            format!("saved {saved:?}")
        } else {
            format!("saved {rule:?}")
        }
    }

    fn looping_body(&mut self, groups: &TailGroups, spot: Spot, next: NodeId) -> NodeId {
        let alternatives =
            self.input.tree.bodies[spot.rule.0].iter().zip(&groups.may_loop[spot.rule.0]);
        let branches = alternatives
            .map(|(alternative, &is_tail)| self.branch(alternative, Spot { is_tail, ..spot }, next))
            .collect();
        self.fork(spot.rule, branches)
    }

    /// A jump or an inlined copy in place of the call, if it closes the loop or leads round it.
    pub fn tail_call(&mut self, callee: RuleId, spot: Spot, next: NodeId) -> Option<NodeId> {
        let tail = self.tail_loop.as_mut().filter(|_| spot.is_tail)?;
        let (owner, groups) = (tail.open[0], tail.groups);
        if callee == owner {
            let mut ops = Vec::new();
            let mut node = next;
            while node != tail.end {
                let Node::Do { deed, next } = self.net[node] else { return None };
                ops.push(deed.op);
                node = next;
            }
            let save = self.net.add(Node::Held(Vec::new()));
            tail.saves.push(save);
            tail.frames.push(Frame { count: spot.height, ops });
            return Some(save);
        }
        if groups.group_of[callee.0] != groups.group_of[owner.0]
            || tail.open.contains(&callee)
            || tail.saves.len() > 32
        {
            return None;
        }
        tail.open.push(callee);
        push_unique(&mut self.routine(owner.into()).rules, callee);
        let start = self.looping_body(groups, Spot { rule: callee, ..spot }, next);
        self.tail_loop.as_mut()?.open.pop();
        Some(start)
    }
}
