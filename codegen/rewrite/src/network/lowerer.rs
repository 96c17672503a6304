//! From alternatives to nodes. A graph is built from its end, so each piece knows what follows.

use std::rc::Rc;

use ll1_grammar::check::{RuleId, Symbol, TokenSet};
use ll1_grammar::collections::{CollectVec, Map, push_unique};
use ll1_grammar::right_side::{List, Term, all_items};
use ll1_grammar::source::Span;
use ll1_grammar::tree::{Alternative, BuildId, BuildKind, Item, Recursion};
use ll1_program::{
    ElementId, FunctionId, FunctionKind, Guard, GuardId, Level, MessageId, Note, Op,
};

use super::graph::{Branch, ForkKind, Network, Node, NodeId, Routine, Site};
use super::tail_groups::TailLoop;
use crate::input::Input;

pub struct Lowerer<'a> {
    pub input: &'a Input<'a>,
    pub network: Network,
    pub tail_loop: Option<TailLoop<'a>>,
    elements: Map<String, ElementId>,
}

/// Where an item stands.
#[derive(Clone, Copy)]
pub struct Spot {
    pub rule: RuleId,
    /// The values on the stack before it.
    pub height: usize,
    pub repeats: bool,
    /// Whether nothing is read after it, and a call there may become a jump.
    pub is_tail: bool,
}

impl Spot {
    pub fn start_of(rule: RuleId) -> Self {
        Self { rule, height: 0, repeats: false, is_tail: false }
    }

    pub fn site(self, span: Span) -> Site {
        Site { rule: self.rule, span, repeats: self.repeats, is_in_operator: false }
    }
}

impl<'a> Lowerer<'a> {
    pub fn new(input: &'a Input<'a>) -> Self {
        let mut lowerer =
            Self { input, network: Network::default(), tail_loop: None, elements: Map::new() };
        for rule in input.grammar.rule_ids() {
            let function = lowerer.add_routine(FunctionKind::Rule, vec![rule]);
            if input
                .tree
                .rule_nodes
                .get(rule.0)
                .copied()
                .flatten()
                .is_some_and(|node| input.tree[node].recursion.is_some())
            {
                lowerer.routine(function).notes.push(Note::List);
            }
        }
        lowerer
    }

    pub fn add_routine(&mut self, kind: FunctionKind, rules: Vec<RuleId>) -> FunctionId {
        let sets = self.input.sets;
        self.network.routines.push(Routine {
            rule: rules[0],
            kind,
            start: None,
            first: TokenSet::union_of(rules.iter().map(|rule| &sets.first[rule.0])),
            is_nullable: rules.iter().any(|rule| sets.nullable[rule.0]),
            rules,
            prefers: TokenSet::default(),
            holds: Vec::new(),
            notes: Vec::new(),
        });
        FunctionId(self.network.routines.len() - 1)
    }

    pub fn routine(&mut self, function: FunctionId) -> &mut Routine {
        &mut self.network.routines[function.0]
    }

    /// A node to point at before it is known, for the head of a loop.
    pub fn reserve(&mut self) -> NodeId {
        self.network.add(Node::Held(Vec::new()))
    }

    pub fn set_fork(&mut self, node: NodeId, kind: ForkKind, rule: RuleId, branches: Vec<Branch>) {
        self.network.nodes[node.0] = Node::Fork { kind, rule, branches };
    }

    /// Makes the reserved `node` lead straight to `target`.
    pub fn set_jump(&mut self, node: NodeId, rule: RuleId, target: NodeId) {
        self.set_fork(
            node,
            ForkKind::Alternatives,
            rule,
            vec![Branch { node: target, span: Span::default() }],
        );
    }

    pub fn fork(&mut self, rule: RuleId, branches: Vec<Branch>) -> NodeId {
        match branches.as_slice() {
            [only] => only.node,
            _ => self.network.add(Node::Fork { kind: ForkKind::Alternatives, rule, branches }),
        }
    }

    fn optional(&mut self, rule: RuleId, span: Span, take: NodeId, skip: NodeId) -> NodeId {
        let branches = vec![Branch { node: take, span }, Branch { node: skip, span }];
        self.network.add(Node::Fork { kind: ForkKind::Optional, rule, branches })
    }

    pub fn op(&mut self, op: Op, next: NodeId) -> NodeId {
        self.network.add(Node::Do { deed: op.now(), next })
    }

    pub fn call(&mut self, callee: FunctionId, site: Site, next: NodeId) -> NodeId {
        let (level, closers) = (Level::Any, TokenSet::default());
        self.network.add(Node::Call { callee, level, closers, site, next })
    }

    pub fn signature(&self, items: &[Item]) -> String {
        ll1_grammar::tree::signature(self.input.grammar, items)
    }

    pub fn element(&mut self, signature: String, item: Option<&Item>) -> ElementId {
        *self.elements.entry(signature).or_insert_with(|| {
            self.network.elements.push(item.cloned());
            ElementId(self.network.elements.len() - 1)
        })
    }

    pub fn builds(&mut self, builds: &[BuildId], next: NodeId) -> NodeId {
        builds.iter().rev().fold(next, |next, &build| self.op(Op::Build(build), next))
    }

    pub fn alternatives(
        &mut self,
        alternatives: &[Alternative],
        spot: Spot,
        next: NodeId,
    ) -> NodeId {
        let branches = alternatives
            .iter()
            .map(|alternative| self.branch(alternative, spot, next))
            .collect_vec();
        self.fork(spot.rule, branches)
    }

    pub fn branch(&mut self, alternative: &Alternative, spot: Spot, next: NodeId) -> Branch {
        let build = self.op(Op::Build(alternative.action), next);
        Branch { node: self.sequence(&alternative.items, 0, spot, build), span: alternative.span }
    }

    /// Lowers `items[from..]`.
    pub fn sequence(
        &mut self,
        items: &[Item],
        from: usize,
        spot: Spot,
        mut next: NodeId,
    ) -> NodeId {
        for (index, item) in items.iter().enumerate().skip(from).rev() {
            let spot = Spot {
                height: spot.height + index,
                is_tail: spot.is_tail && index + 1 == items.len(),
                ..spot
            };
            next = self.item(item, spot, index > 0, next);
        }
        next
    }

    fn item(&mut self, item: &Item, spot: Spot, follows_item: bool, next: NodeId) -> NodeId {
        let site = spot.site(item.span);
        match &item.term {
            &Term::Symbol(Symbol::Token(token) | Symbol::Literal(token)) => {
                self.network.add(Node::Read { token, site, next })
            }
            &Term::Symbol(Symbol::Rule(rule)) => self
                .tail_call(rule, spot, next)
                .unwrap_or_else(|| self.call(rule.into(), site, next)),
            Term::Group(alternatives) => self.alternatives(alternatives, spot, next),
            Term::Optional(inner) => {
                let element =
                    self.element(self.signature(std::slice::from_ref(inner)), Some(inner));
                let (some, none) =
                    (self.op(Op::Some(element), next), self.op(Op::None(element), next));
                let take = self.item(inner, spot, false, some);
                self.optional(spot.rule, item.span, take, none)
            }
            Term::List(list) => {
                self.list(list, item.span, Spot { repeats: true, is_tail: false, ..spot }, next)
            }
            Term::Guard(code) => {
                let guards = &mut self.network.guards;
                let index = guards
                    .iter()
                    .position(|known| Rc::ptr_eq(&known.code, code))
                    .unwrap_or(guards.len());
                guards.extend(
                    (index == guards.len()).then(|| Guard { rule: spot.rule, code: code.clone() }),
                );
                self.op(Op::Guard(GuardId(index)), next)
            }
            Term::Report(message) => {
                let message = MessageId(push_unique(&mut self.network.messages, message.clone()));
                self.op(Op::Report { message, has_subject: follows_item }, next)
            }
        }
    }

    /// Whether the list at `span` is a rule that spells it by right recursion and has the alternative
    /// that ends it first, in a grammar where order counts.
    fn stops_first(&self, rule: RuleId, span: Span) -> bool {
        let (input, written) = (self.input, &self.input.grammar[rule].alternatives);
        let node = input.tree.rule_nodes.get(rule.0).copied().flatten();
        !input.ordered.is_empty()
            && node.is_some_and(|node| matches!(input.tree[node].recursion, Some(Recursion::Right)))
            && input.tree.bodies[rule.0][0].items[0].span == span
            && all_items(&written[..1]).iter().all(|item| item.rule() != Some(rule))
    }

    /// What a list reads for each item, and which part of that it keeps. Where lists are to be brought
    /// into step, `{x ","}` and `{"," x}` are both lists of `x`.
    fn parts_of<'i>(&self, item: &'i Item, rule: RuleId) -> (&'i [Item], usize) {
        let spells_list = self.network[FunctionId::from(rule)].notes.contains(&Note::List);
        if let Term::Group(group) = &item.term
            && let [only] = group.as_slice()
            && let BuildKind::Pick(kept) = self.input.tree[only.action].kind
            && self.input.aligned.contains(rule)
            && !spells_list
            && !only.items.iter().any(Item::is_mark)
        {
            return (&only.items, kept);
        }
        (std::slice::from_ref(item), 0)
    }

    fn list(
        &mut self,
        list: &List<Symbol, BuildId>,
        span: Span,
        spot: Spot,
        next: NodeId,
    ) -> NodeId {
        let after_item = self.reserve();
        let (parts, kept) = self.parts_of(&list.item, spot.rule);
        let kept_separator = list.separator.as_ref().filter(|_| list.keeps_separators);
        let mut signature = self.signature(&parts[kept..=kept]);
        signature.extend(kept_separator.map(|one| self.signature(std::slice::from_ref(one))));
        let element = self.element(signature, Some(&parts[kept]));
        match kept_separator {
            Some(separator) => _ = self.network.separators.insert(element, separator.clone()),
            None if self.input.aligned.contains(spot.rule) => {
                _ = self.network.aligned.insert(element)
            }
            None => {}
        }
        let mut item = after_item;
        for (index, part) in parts.iter().enumerate().rev() {
            let done = self.op(if index == kept { Op::Push(element) } else { Op::Discard }, item);
            item = self.item(part, spot, false, done);
        }
        let stops_first = self.stops_first(spot.rule, span);
        let optional = |lowerer: &mut Self, take, skip| match stops_first {
            true => {
                lowerer.fork(spot.rule, [skip, take].map(|node| Branch { node, span }).to_vec())
            }
            false => lowerer.optional(spot.rule, span, take, skip),
        };
        let item_or_end = optional(self, item, next);
        let more = match &list.separator {
            Some(separator) => {
                let op = if list.keeps_separators { Op::Separate } else { Op::Discard };
                let done = self.op(op, if list.allows_trailing { item_or_end } else { item });
                let separator = self.item(separator, spot, false, done);
                optional(self, separator, next)
            }
            None => item_or_end,
        };
        self.set_jump(after_item, spot.rule, more);
        self.op(Op::NewList(element), if list.may_be_empty { item_or_end } else { item })
    }
}
