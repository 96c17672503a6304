//! The ways through a function that are possible at one point of its input.

use std::rc::Rc;

use crate::check::{RuleId, Symbol, TokenId, TokenSet};
use crate::rewrite::net::{Net, Node, NodeId, Position};
use crate::rewrite::{Deed, FunctionId, Op};
use crate::tree::Tree;

#[derive(Clone)]
pub struct State {
    pub ways: Vec<Way>,
    /// What a choice already knows of the next token.
    pub allowed: Option<TokenSet>,
    /// The rest only explains a failure. This is what was read on one path to here.
    pub trail: Trail<Symbol>,
    pub contest: Option<Rc<Contest>>,
    /// A rule that was inlined so that its actions do not overtake one that waits.
    pub overtaker: Option<RuleId>,
}

#[derive(Clone)]
pub struct Way {
    pub position: Position,
    /// What it has put off since it was last the only way.
    pub pending: Vec<Deed>,
    /// Tokens that a `prefer` gives to another way.
    pub banned: TokenSet,
    /// The forks that it took since it was last the only way.
    pub turns: Trail<Turn>,
}

#[derive(Clone)]
pub struct Turn {
    pub fork: Position,
    pub branch: usize,
    pub trail: Trail<Symbol>,
}

/// A call that was inlined because its callee and what follows it both want a token.
pub struct Contest {
    pub callee: FunctionId,
    pub token: TokenId,
    pub call: NodeId,
    pub after: Position,
    pub trail: Trail<Symbol>,
}

/// What makes two states the same.
#[derive(PartialEq, Eq, Hash)]
pub struct Key {
    ways: Vec<(Position, Vec<Deed>, TokenSet)>,
    allowed: Option<TokenSet>,
}

impl State {
    pub fn at(node: NodeId) -> Self {
        let position = Position { node, calls: Vec::new() };
        let way = Way {
            position,
            pending: Vec::new(),
            banned: TokenSet::default(),
            turns: Trail::default(),
        };
        Self {
            ways: vec![way],
            allowed: None,
            trail: Trail::default(),
            contest: None,
            overtaker: None,
        }
    }

    pub fn with(&self, ways: Vec<Way>, allowed: Option<TokenSet>) -> Self {
        Self {
            ways,
            allowed,
            trail: self.trail.clone(),
            contest: self.contest.clone(),
            overtaker: self.overtaker,
        }
    }

    pub fn key(&self) -> Key {
        let ways = self
            .ways
            .iter()
            .map(|way| (way.position.clone(), way.pending.clone(), way.banned.clone()));
        Key { ways: ways.collect(), allowed: self.allowed.clone() }
    }

    /// The tokens on which `way` goes on.
    pub fn predict(&self, way: &Way, net: &Net) -> TokenSet {
        let tokens = net.predict(way.position.node, &way.position.calls).minus(&way.banned);
        match &self.allowed {
            Some(allowed) => tokens.and(allowed),
            None => tokens,
        }
    }

    /// A deed that every way has put off and could do now, and the state once it is done.
    pub fn agreed_deed(&self, net: &Net, tree: &Tree) -> Option<(Deed, Self)> {
        self.ways.first()?.pending.iter().find_map(|&deed| {
            let positions: Vec<_> =
                self.ways.iter().map(|way| way.turn_of(deed, net, tree)).collect::<Option<_>>()?;
            let mut next = self.clone();
            for (way, position) in next.ways.iter_mut().zip(positions) {
                way.pending.remove(position);
                for overtaken in &mut way.pending[..position] {
                    overtaken.under =
                        overtaken.under + usize::from(deed.op.has_value()) - deed.op.arity(tree);
                }
            }
            Some((deed, next))
        })
    }

    /// Forgets what cannot matter any more, so that equal states meet.
    pub fn simplify(&mut self, net: &Net) {
        if let [only] = self.ways.as_slice() {
            let tokens = self.predict(only, net);
            let only = &mut self.ways[0];
            let is_settled = net.symbol(only.position.node).is_some() && !tokens.is_empty();
            let is_unrestricted =
                is_settled || tokens == net.predict(only.position.node, &only.position.calls);
            self.allowed = (!is_unrestricted).then_some(tokens);
            (only.banned, only.turns, self.overtaker) = Default::default();
        }
        if self.ways.iter().all(|way| way.position.calls.is_empty()) && self.ways.len() == 1 {
            self.contest = None;
        }
    }
}

impl Way {
    pub fn at(&self, position: Position) -> Self {
        Self { position, ..self.clone() }
    }

    /// The position of `deed` among those put off, if it can overtake all before it: it works above
    /// their values, and no one could see the change of order.
    fn turn_of(&self, deed: Deed, net: &Net, tree: &Tree) -> Option<usize> {
        let is_seen =
            |op: Op| net.is_action(op, tree) || matches!(op, Op::Report { .. } | Op::Unchain);
        let reach = deed.under
            + deed.op.arity(tree)
            + usize::from(matches!(deed.op, Op::Report { has_subject: true, .. }));
        let blocks =
            |earlier: &Deed| reach > earlier.under || is_seen(earlier.op) && is_seen(deed.op);
        self.pending
            .iter()
            .position(|earlier| *earlier == deed || blocks(earlier))
            .filter(|&position| self.pending[position] == deed)
    }

    /// Whether it has met an error production.
    pub fn is_reported(&self, net: &Net) -> bool {
        let next = match net[self.position.node] {
            Node::Do { deed, .. } => Some(deed),
            _ => None,
        };
        self.pending.iter().chain(&next).any(|deed| matches!(deed.op, Op::Report { .. }))
    }
}

/// A list that is cheap to copy and to extend.
pub struct Trail<T>(Option<Rc<(T, Trail<T>)>>);

impl<T> Default for Trail<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for Trail<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Clone> Trail<T> {
    pub fn then(&self, next: T) -> Self {
        Self(Some(Rc::new((next, self.clone()))))
    }

    pub fn to_vec(&self) -> Vec<T> {
        let links = std::iter::successors(self.0.as_deref(), |(_, earlier)| earlier.0.as_deref());
        let mut items: Vec<_> = links.map(|(item, _)| item.clone()).collect();
        items.reverse();
        items
    }
}
