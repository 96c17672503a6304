//! Follows the rules before factoring, every way that they allow. Tables hold; `prefer` does not.

use std::hash::{Hash, Hasher};

use ll1_grammar::check::{Grammar, RuleId, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Map, group_by};
use ll1_program::{Climbing, FunctionId, FunctionKind, Level, Op, Operators};

use super::agenda::Interner;
use super::distances::{Costs, Distances, Marks, NEVER, Phase};
use crate::network::{Branch, Network, Node, NodeId};

/// A derivation, as far as what can follow depends on it.
#[derive(Clone, PartialEq, Eq)]
pub struct Cursor {
    pub node: NodeId,
    frame: Frame,
    ahead: Ahead,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame {
    function: FunctionId,
    climbing: Climbing,
    /// The call that it returns to, in [`Derivations::calls`].
    caller: Option<usize>,
}

/// What is settled about the next token.
#[derive(Clone, Default, PartialEq, Eq)]
struct Ahead {
    one_of: Option<TokenSet>,
    /// No gate may take these.
    declined: TokenSet,
    /// The tokens of the marks just passed.
    marked: TokenSet,
}

/// One move of a derivation. It `hits` if it is on a token of a mark just passed.
pub enum Move {
    Silent(Cursor),
    Read { token: TokenId, hits: bool, next: Cursor },
    Finish { hits: bool },
}

/// A derivation, and whether there is another that is the same from here on.
pub struct Counted {
    pub cursor: Cursor,
    pub is_double: bool,
}

pub struct Derivations<'a> {
    grammar: &'a Grammar,
    network: &'a Network,
    marks: Marks,
    /// The rule whose table does not hold.
    unordered: Option<RuleId>,
    distances: Distances,
    calls: Interner<(NodeId, Frame)>,
    /// For each call, the cost from its return to the end of the input.
    after_call: Vec<Costs>,
    /// The cost at the end of the input, which can itself hit a mark.
    at_end: Costs,
    /// The soft keywords that can stand for their names anywhere.
    pub as_names: TokenSet,
    /// The moves made so far.
    pub work: usize,
}

/// Few cursors differ only in the rest, which takes long to hash.
impl Hash for Cursor {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_usize(self.node.0);
        hasher.write_usize(self.frame.caller.unwrap_or(usize::MAX));
    }
}

impl Ahead {
    fn allows(&self, token: TokenId) -> bool {
        self.one_of.as_ref().is_none_or(|tokens| tokens.contains(token))
    }
}

impl Cursor {
    /// A number for the calls that are open.
    pub fn stack(&self) -> Option<usize> {
        self.frame.caller
    }

    fn at(&self, node: NodeId) -> Self {
        Self { node, ..self.clone() }
    }

    /// With one of `tokens` next, which share a level if they are operators.
    fn before_operator(&self, node: NodeId, tokens: TokenSet) -> Option<Move> {
        let mut next = self.at(node);
        next.frame.climbing.operator = Some(tokens.first()?);
        let tokens = self.ahead.one_of.iter().fold(tokens, |tokens, known| tokens.and(known));
        next.ahead.one_of = Some(Some(tokens).filter(|tokens| !tokens.is_empty())?);
        Some(Move::Silent(next))
    }
}

impl<'a> Derivations<'a> {
    pub fn new(
        grammar: &'a Grammar,
        network: &'a Network,
        marks: Marks,
        unordered: Option<RuleId>,
    ) -> Self {
        let distances = Distances::new(grammar, network, &marks);
        let (calls, after_call) = (Interner::new(), Vec::new());
        let marks_end = marks.values().any(|tokens| *tokens == TokenSet::of(TokenId::END));
        let at_end = [NEVER, if marks_end { 0 } else { NEVER }, 0];
        Self {
            grammar,
            network,
            marks,
            unordered,
            distances,
            calls,
            after_call,
            at_end,
            as_names: TokenSet::default(),
            work: 0,
        }
    }

    pub fn start(&self, entry: RuleId) -> Vec<Cursor> {
        let frame = Frame { function: entry.into(), climbing: Climbing::default(), caller: None };
        let entered = self.enter(frame, Ahead::default()).into_iter();
        entered
            .filter_map(|one| if let Move::Silent(cursor) = one { Some(cursor) } else { None })
            .collect_vec()
    }

    /// The fewest tokens that finish the derivation, and hit a mark unless it `has_hit` one.
    pub fn distance(&self, cursor: &Cursor, has_hit: bool) -> usize {
        let costs = self.distances.to_end(cursor.node, self.after(cursor.frame.caller));
        let cost = |phase: Phase| usize::from(costs[phase as usize]);
        match has_hit {
            true => cost(Phase::After),
            false if cursor.ahead.marked.is_empty() => cost(Phase::Before),
            false => cost(Phase::Before).min(cost(Phase::At)),
        }
    }

    /// Its node, and the call that led to its function.
    pub fn place(&self, cursor: &Cursor) -> (NodeId, Option<NodeId>) {
        (cursor.node, cursor.frame.caller.map(|call| self.calls.values[call].0))
    }

    fn after(&self, caller: Option<usize>) -> Costs {
        caller.map_or(self.at_end, |call| self.after_call[call])
    }

    fn operators(&self, function: FunctionId) -> Option<&'a Operators> {
        match &self.network[function].kind {
            FunctionKind::Operators(operators)
                if self.unordered != Some(self.network[function].rule) =>
            {
                Some(operators)
            }
            _ => None,
        }
    }

    fn enter(&self, frame: Frame, ahead: Ahead) -> Vec<Move> {
        let Some(node) = self.network[frame.function].start else { return Vec::new() };
        let cursor = Cursor { node, frame, ahead };
        let Some(operators) = self.operators(cursor.frame.function) else {
            return vec![Move::Silent(cursor)];
        };
        let level = |token| operators.prefix.get(&token).map(|operator| operator.level);
        let first = self.network[cursor.frame.function].first.iter().chain([TokenId::END]);
        let mut levels = group_by(first.map(|token| (level(token), token)));
        if levels.len() == 1 || self.network[cursor.frame.function].is_nullable {
            levels = group_by(self.grammar.token_ids().map(|token| (level(token), token)));
        }
        let enter =
            |(_, tokens): (_, Vec<_>)| cursor.before_operator(node, tokens.into_iter().collect());
        levels.into_iter().filter_map(enter).collect_vec()
    }

    pub fn moves(&mut self, mut cursor: Cursor) -> Vec<Move> {
        self.work += 1;
        if let Some(tokens) = self.marks.get(&cursor.node) {
            cursor.ahead.marked.add(tokens);
        }
        let operators = self.operators(cursor.frame.function);
        match &self.network[cursor.node] {
            &Node::Read { token, next, .. } => self.reads(&cursor, token, next),
            Node::Call { callee, level, closers, next, .. } => {
                let climbing = match self.operators(*callee) {
                    Some(operators) => cursor.frame.climbing.enter(operators, *level, closers),
                    None => Climbing::default(),
                };
                let after = self.distances.to_end(*next, self.after(cursor.frame.caller));
                let call = self.calls.index((cursor.node, cursor.frame));
                self.after_call.resize(self.calls.values.len(), after);
                self.enter(Frame { function: *callee, climbing, caller: Some(call) }, cursor.ahead)
            }
            Node::Do { deed, .. } if matches!(deed.op, Op::Report { .. }) => Vec::new(),
            &Node::Do { deed, next } => {
                if let (Op::Unchain, Some((operators, last))) =
                    (deed.op, operators.zip(cursor.frame.climbing.operator))
                {
                    cursor.ahead.declined.add(&operators.cannot_follow(last));
                }
                if self.network[next].is_gate() {
                    cursor.frame.climbing.operator = None;
                }
                vec![Move::Silent(Cursor { node: next, ..cursor })]
            }
            gate @ Node::Fork { branches, .. } => match operators.filter(|_| gate.is_gate()) {
                Some(operators) => Self::pass_gate(cursor, operators, branches),
                None => {
                    branches.iter().map(|branch| Move::Silent(cursor.at(branch.node))).collect_vec()
                }
            },
            &Node::Return { held } => self.leave(cursor, held).into_iter().collect_vec(),
            Node::Held(_) => Vec::new(),
        }
    }

    /// To keep the search small, most soft keywords stand for a name only where a mark is about them.
    fn reads(&self, cursor: &Cursor, wanted: TokenId, node: NodeId) -> Vec<Move> {
        let marked = &cursor.ahead.marked;
        let about = marked.iter().filter(|_| !marked.contains(wanted));
        let others =
            self.as_names.iter().filter(|&one| !marked.contains(one) || marked.contains(wanted));
        let keywords = about.chain(others).filter(|&one| self.grammar[one].soft == Some(wanted));
        let read = |token: TokenId| Move::Read {
            token,
            hits: marked.contains(token)
                || self.grammar[token].soft.is_some_and(|name| marked.contains(name)),
            next: Cursor { node, frame: cursor.frame.clone(), ahead: Ahead::default() },
        };
        // The search takes the last first, and a plain name makes the clearer example.
        keywords.chain([wanted]).filter(|_| cursor.ahead.allows(wanted)).map(read).collect_vec()
    }

    fn pass_gate(mut cursor: Cursor, operators: &Operators, branches: &[Branch]) -> Vec<Move> {
        let open = cursor.frame.climbing.admitted(operators).minus(&cursor.ahead.declined);
        let levels = group_by(open.iter().map(|token| (operators.trailing[&token].level, token)));
        let take = |(_, tokens): (_, Vec<_>)| {
            cursor.before_operator(branches[0].node, tokens.into_iter().collect())
        };
        let mut moves = levels.into_iter().filter_map(take).collect_vec();
        cursor.ahead.declined.add(&open);
        moves.push(Move::Silent(Cursor { node: branches[1].node, ..cursor }));
        moves
    }

    fn leave(&self, cursor: Cursor, held: Option<RuleId>) -> Option<Move> {
        let Cursor { frame, mut ahead, .. } = cursor;
        let Some(caller) = frame.caller else {
            let hits = ahead.marked.contains(TokenId::END);
            return ahead.allows(TokenId::END).then_some(Move::Finish { hits });
        };
        let (call, frame) = self.calls.values[caller].clone();
        // Only the operands of one operation must agree on which of them takes an operator.
        if let Node::Call { level: Level::Any, .. } = self.network[call] {
            ahead.declined = TokenSet::default();
        }
        Some(Move::Silent(Cursor { node: self.network.resume(call, held)?, frame, ahead }))
    }

    /// The derivations of `tokens` from `entry` that hit no mark, and how many end there, up to two.
    /// `None` if that takes more than `budget` moves.
    pub fn follow(
        &mut self,
        entry: RuleId,
        tokens: &[TokenId],
        budget: usize,
    ) -> Option<(Vec<Counted>, u8)> {
        let limit = self.work + budget;
        let mut current = self.start(entry).into_iter().map(|cursor| (cursor, 1)).collect_vec();
        let (mut open, mut finished) = (Vec::new(), 0);
        for &wanted in tokens.iter().chain([&TokenId::END]) {
            if wanted == TokenId::END {
                open = group_by(current.clone());
            }
            let (mut counts, mut rest) = (Map::new(), std::mem::take(&mut current));
            while let Some((cursor, count)) = rest.pop() {
                if !self.may_read(&cursor, wanted) {
                    continue;
                }
                let known: &mut u8 = counts.entry(cursor.clone()).or_default();
                let more = count.min(2 - *known);
                *known += more;
                for next in if more > 0 { self.moves(cursor) } else { Vec::new() } {
                    match next {
                        Move::Silent(next) => rest.push((next, more)),
                        Move::Read { token, hits: false, next } if token == wanted => {
                            current.push((next, more))
                        }
                        Move::Finish { hits: false } if wanted == TokenId::END => {
                            finished = 2.min(finished + more)
                        }
                        _ => {}
                    }
                }
                (self.work < limit).then_some(())?;
            }
        }
        let counted = |(cursor, counts): (_, Vec<u8>)| Counted { cursor, is_double: counts != [1] };
        Some((open.into_iter().map(counted).collect_vec(), finished))
    }

    /// Whether `tokens` are found to have a derivation that hits no mark.
    pub fn derive(&mut self, entry: RuleId, tokens: &[TokenId]) -> bool {
        const BUDGET: usize = 20_000;
        self.follow(entry, tokens, BUDGET).is_some_and(|(_, count)| count > 0)
    }

    pub fn may_read(&self, cursor: &Cursor, token: TokenId) -> bool {
        let next = self.network.predict(cursor.node, &[]);
        let readings = [Some(token), Some(TokenId::END), self.grammar[token].soft];
        readings.into_iter().flatten().any(|token| next.contains(token))
    }
}
