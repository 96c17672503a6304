//! The ways through a function that are possible at one point of its input.

use std::rc::Rc;

use ll1_grammar::check::{RuleId, Symbol, TokenId, TokenSet};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::trail::Trail;
use ll1_grammar::collections::{CollectVec, SortedSet};
use ll1_grammar::tree::{BuildId, Tree};
use ll1_program::{Deed, FunctionId, GuardId, Op};

use crate::network::{Network, Node, NodeId, Position};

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
    /// The soft keywords that were also tried as names.
    pub doubts: TokenSet,
    /// The guards that were true at this token, and those that were false.
    pub passed: BitSet<GuardId>,
    pub refuted: BitSet<GuardId>,
    /// Whether the guards on the token after it were asked.
    pub has_asked_ahead: bool,
    /// Whether its ways are to read their operands together, as the forms of one operator.
    pub is_one_operator: bool,
    /// The decision that is being put off, if it could look ahead instead, and the symbols copied for it.
    pub origin: Option<Origin>,
    pub copied: usize,
}

/// Two branches of a fork, or a call and what follows it, that both want a token.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    pub node: NodeId,
    pub branches: [usize; 2],
    pub token: TokenId,
    /// Whether it is between just two ways.
    pub is_pair: bool,
}

impl Origin {
    /// That of a call, by what follows it.
    pub fn after(follower: &Position) -> Self {
        Self { node: follower.node, branches: [0, 0], token: TokenId::END, is_pair: false }
    }
}

/// Ways of one fork, by index, that the next token does not sort into separate groups.
pub struct Knot {
    pub ways: BitSet<usize>,
    pub origin: Origin,
}

/// How far factoring goes before a decision looks ahead.
#[derive(Clone, Copy, PartialEq)]
pub enum Patience {
    Inlines,
    /// It reads the symbols that the ways spell alike.
    Shares,
    None,
}

#[derive(Clone)]
pub struct Way {
    pub position: Position,
    /// What it has put off since it was last the only way.
    pub pending: Vec<Deed>,
    /// Tokens that a `prefer` gives to another way.
    pub banned: TokenSet,
    /// Of two ways, the one that first read a soft keyword as a name has the higher rank, and loses.
    pub rank: usize,
    /// The soft keywords that it read so.
    pub named: TokenSet,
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
    ways: Vec<WayKey>,
    allowed: Option<TokenSet>,
    guards: [BitSet<GuardId>; 2],
    has_asked_ahead: bool,
    is_one_operator: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct WayKey {
    position: Position,
    pending: Vec<Deed>,
    banned: TokenSet,
    rank: usize,
    named: TokenSet,
}

impl State {
    pub fn at(node: NodeId) -> Self {
        let position = Position { node, calls: Vec::new() };
        let way = Way {
            position,
            pending: Vec::new(),
            banned: TokenSet::default(),
            rank: 0,
            named: TokenSet::default(),
            turns: Trail::default(),
        };
        Self {
            ways: vec![way],
            allowed: None,
            trail: Trail::default(),
            contest: None,
            overtaker: None,
            doubts: TokenSet::default(),
            passed: BitSet::default(),
            refuted: BitSet::default(),
            has_asked_ahead: false,
            is_one_operator: false,
            origin: None,
            copied: 0,
        }
    }

    pub fn with(&self, ways: Vec<Way>, allowed: Option<TokenSet>) -> Self {
        Self {
            ways,
            allowed,
            trail: self.trail.clone(),
            contest: self.contest.clone(),
            overtaker: self.overtaker,
            doubts: self.doubts.clone(),
            passed: self.passed.clone(),
            refuted: self.refuted.clone(),
            has_asked_ahead: self.has_asked_ahead,
            is_one_operator: self.is_one_operator,
            origin: self.origin,
            copied: self.copied,
        }
    }

    /// With the contest for `token` between the call of one of its ways and what comes `after` that.
    pub fn contested(
        &self,
        callee: FunctionId,
        token: TokenId,
        way: usize,
        after: &Position,
    ) -> Self {
        let (call, after, trail) =
            (self.ways[way].position.node, after.clone(), self.trail.clone());
        let contest =
            self.contest.clone().unwrap_or(Rc::new(Contest { callee, token, call, after, trail }));
        Self { contest: Some(contest), ..self.clone() }
    }

    pub fn key(&self) -> Key {
        let ways = self.ways.iter().map(|way| WayKey {
            position: way.position.clone(),
            pending: way.pending.clone(),
            banned: way.banned.clone(),
            rank: way.rank,
            named: way.named.clone(),
        });
        Key {
            ways: ways.collect_vec(),
            allowed: self.allowed.clone(),
            guards: [self.passed.clone(), self.refuted.clone()],
            has_asked_ahead: self.has_asked_ahead,
            is_one_operator: self.is_one_operator,
        }
    }

    /// The tokens on which `way` goes on.
    pub fn predict(&self, way: &Way, network: &Network) -> TokenSet {
        let tokens = network.predict(way.position.node, &way.position.calls).minus(&way.banned);
        match &self.allowed {
            Some(allowed) => tokens.and(allowed),
            None => tokens,
        }
    }

    /// A deed that every way has put off and could do now, and the state once it is done.
    pub fn agreed_deed(&self, network: &Network, tree: &Tree) -> Option<(Deed, Self)> {
        self.ways.first()?.pending.iter().find_map(|&deed| {
            let positions: Vec<_> = self
                .ways
                .iter()
                .map(|way| way.turn_of(deed, network, tree))
                .collect::<Option<_>>()?;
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

    /// Closes the gaps between ranks. Once one reading is left, gives the keywords that it took for names.
    pub fn settle_ranks(&mut self) -> TokenSet {
        let ranks: SortedSet<_> = self.ways.iter().map(|way| way.rank).collect();
        let mut named = TokenSet::default();
        for way in &mut self.ways {
            way.rank = ranks.iter().filter(|&&rank| rank < way.rank).count();
            if ranks.len() == 1 {
                named = std::mem::take(&mut way.named);
            }
        }
        named
    }

    /// Forgets what cannot matter any more, so that equal states meet.
    pub fn simplify(&mut self, network: &Network) {
        if let [only] = self.ways.as_slice() {
            let tokens = self.predict(only, network);
            let only = &mut self.ways[0];
            // A gate must be free to leave an operator to an outer call, whatever is known of it.
            let is_settled = network.symbol(only.position.node).is_some() && !tokens.is_empty()
                || network[only.position.node].is_gate();
            let is_unrestricted =
                is_settled || tokens == network.predict(only.position.node, &only.position.calls);
            self.allowed = (!is_unrestricted).then_some(tokens);
            if is_settled {
                (self.passed, self.refuted) = Default::default();
            }
            (only.banned, only.turns, self.overtaker, self.has_asked_ahead) = Default::default();
            self.is_one_operator = false;
        }
        if self.ways.iter().all(|way| way.position.calls.is_empty()) && self.ways.len() == 1 {
            (self.contest, self.doubts, self.origin, self.copied) = Default::default();
        }
    }
}

/// A step that reads a symbol or passes a fork, for these places of the rules.
pub struct Reading {
    pub origin: Option<Origin>,
    pub nodes: Vec<NodeId>,
    pub is_inlined: bool,
}

impl Reading {
    pub fn of_fork(state: &State, way: &Way) -> Self {
        Self { origin: state.origin, nodes: vec![way.position.node], is_inlined: false }
    }

    pub fn of(state: &State) -> Self {
        Self {
            origin: state.origin,
            nodes: state.ways.iter().map(|way| way.position.node).collect_vec(),
            is_inlined: state.ways.iter().all(|way| !way.position.calls.is_empty()),
        }
    }
}

impl Way {
    pub fn at(&self, position: Position) -> Self {
        Self { position, ..self.clone() }
    }

    /// The position of `deed` among those put off, if it can overtake all before it: it works above
    /// their values, and no one could see the change of order.
    fn turn_of(&self, deed: Deed, network: &Network, tree: &Tree) -> Option<usize> {
        let is_seen =
            |op: Op| network.is_action(op, tree) || matches!(op, Op::Report { .. } | Op::Unchain);
        let reach = deed.under
            + deed.op.arity(tree)
            + usize::from(matches!(deed.op, Op::Report { has_subject: true, .. }));
        let blocks = |earlier: &Deed| {
            reach > earlier.under && !grows_beside(deed, *earlier)
                || is_seen(earlier.op) && is_seen(deed.op)
        };
        self.pending
            .iter()
            .position(|earlier| *earlier == deed || blocks(earlier))
            .filter(|&position| self.pending[position] == deed)
    }

    pub fn waiting_builds(&self) -> BitSet<BuildId> {
        let build = |deed: &Deed| if let Op::Build(build) = deed.op { Some(build) } else { None };
        self.pending.iter().filter_map(build).collect()
    }

    /// If it is at the end of the outermost function, what that holds.
    pub fn returns(&self, network: &Network) -> Option<Option<RuleId>> {
        match network[self.position.node] {
            Node::Return { held } if self.position.calls.is_empty() => Some(held),
            _ => None,
        }
    }

    /// Whether it has met an error production.
    pub fn is_reported(&self, network: &Network) -> bool {
        let next = match network[self.position.node] {
            Node::Do { deed, .. } => Some(deed),
            _ => None,
        };
        self.pending.iter().chain(&next).any(|deed| matches!(deed.op, Op::Report { .. }))
    }
}

/// Whether `deed` adds to the end of the list that `earlier` adds to the front of.
fn grows_beside(deed: Deed, earlier: Deed) -> bool {
    matches!(earlier.op, Op::Prepend { .. })
        && matches!(deed.op, Op::Push(_) | Op::Discard)
        && earlier.under == deed.under + 1
}

/// The first fork at which any of the ways part, as two of them took it.
pub fn parting(ways: &[Way]) -> Option<[Turn; 2]> {
    let (first, others) = ways.split_first()?;
    let turns = first.turns.items();
    let partings = others.iter().filter_map(|other| {
        let mut pairs = turns.iter().zip(other.turns.items()).enumerate();
        pairs
            .find(|(_, (one, other))| one.branch != other.branch)
            .map(|(depth, (one, other))| (depth, [*one, other]))
    });
    partings.min_by_key(|(depth, _)| *depth).map(|(_, turns)| turns.map(Turn::clone))
}
