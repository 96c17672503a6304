//! Tail recursion as a loop, so that a long list needs no stack.
//!
//! Before: `L = x "," L {a} | x {b}`. After: `L = (x "," Save)* x {b} Unwind`, where `Unwind` runs
//! `{a}` for what was saved, last first. Rules that end in each other are inlined into one loop.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::{CollectVec, push_unique};
use ll1_program::{FoldId, Frame, Note, Op};

use super::graph::{Node, NodeId};
use super::lowerer::{Lowerer, Spot};
use super::tail_groups::{TailGroups, TailLoop};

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
        let fold = FoldId(self.network.folds.len());
        self.network.saved_in.push(list);
        for (frame, save) in saves.into_iter().enumerate() {
            let op = Op::Save { list, frame, frames: frames.len(), count: frames[frame].count };
            self.network.nodes[save.0] = Node::Do { deed: op.now(), next: head };
        }
        self.network.nodes[end.0] = Node::Do { deed: Op::Unwind(fold).now(), next: exit };
        self.network.folds.push(frames);
        self.routine(rule.into()).notes.push(Note::TailRecursion);
        self.op(Op::NewList(list), head)
    }

    /// Rules whose tail calls follow the same items can share one list of saved values.
    fn saved_signature(&self, rule: RuleId, frames: usize) -> String {
        let calls = self.input.tree.bodies[rule.0].iter().filter_map(|one| one.items.split_last());
        let saved = calls
            .filter(|(last, _)| last.rule() == Some(rule))
            .map(|(_, before)| self.signature(before))
            .collect_vec();
        if saved.len() == frames
            && self.network[ll1_program::FunctionId::from(rule)].rules.len() == 1
        {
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
            .collect_vec();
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
                let Node::Do { deed, next } = self.network[node] else { return None };
                ops.push(deed.op);
                node = next;
            }
            let save = self.network.add(Node::Held(Vec::new()));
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
