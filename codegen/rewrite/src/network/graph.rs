//! The grammar as graphs that may still fork on the same token. They have no left recursion.

use std::cell::{Cell, OnceCell};

use ll1_grammar::check::{RuleId, Symbol, TokenId, TokenSet};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, Map, Set, index_type, push_unique};
use ll1_grammar::diagnostic::Diagnostic;
use ll1_grammar::source::{Span, Spanned};
use ll1_grammar::tree::{Item, Tree};
use ll1_program::{
    Case, Deed, ElementId, Frame, FunctionId, FunctionKind, Guard, GuardId, Level, Note, Op,
};

index_type!(NodeId, Network.nodes: Node);

#[derive(Default)]
pub struct Network {
    pub nodes: Vec<Node>,
    pub routines: Vec<Routine>,
    pub folds: Vec<Vec<Frame>>,
    /// For each fold, the list that holds its saved values.
    pub saved_in: Vec<ElementId>,
    pub messages: Vec<String>,
    pub guards: Vec<Guard>,
    pub elements: Vec<Option<Item>>,
    pub separators: Map<ElementId, Item>,
    /// Errors in `precedence` tables.
    pub diagnostics: Vec<Diagnostic>,
    /// What factoring has cost, in units of about one set of tokens that was made.
    pub effort: Cell<usize>,
    pub idle_tables: Vec<RuleId>,
    pub idle_levels: Vec<IdleLevel>,
    /// The reads and calls that an operator goes on with, though it could end and leave the token
    /// to be the next operator.
    pub outrank_gate: BitSet<NodeId>,
    /// For an operator that is written as alternatives of which one starts the others: from the first node
    /// of each to that of the shortest.
    pub short_forms: Map<NodeId, NodeId>,
    /// The lists whose first items may be set apart, to bring them into step with others.
    pub aligned: BitSet<ElementId>,
    outlooks: Vec<OnceCell<Outlook>>,
    heights: OnceCell<Vec<usize>>,
}

/// A function before factoring.
pub struct Routine {
    pub rule: RuleId,
    pub kind: FunctionKind,
    /// `None` if nothing calls it.
    pub start: Option<NodeId>,
    /// Every rule whose alternatives it holds.
    pub rules: Vec<RuleId>,
    pub first: TokenSet,
    pub is_nullable: bool,
    pub prefers: TokenSet,
    pub holds: Vec<Case<NodeId>>,
    pub notes: Vec<Note>,
}

#[derive(Clone, PartialEq)]
pub enum Node {
    Read { token: TokenId, site: Site, next: NodeId },
    Call { callee: FunctionId, level: Level, closers: TokenSet, site: Site, next: NodeId },
    Do { deed: Deed, next: NodeId },
    Fork { kind: ForkKind, rule: RuleId, branches: Vec<Branch> },
    Held(Vec<Case<NodeId>>),
    Return { held: Option<RuleId> },
}

/// Where the grammar has a symbol.
#[derive(Clone, Copy, PartialEq)]
pub struct Site {
    pub rule: RuleId,
    pub span: Span,
    /// Whether it is in a list or a left-recursive loop.
    pub repeats: bool,
    /// Whether it is in an operator that can end in an operand.
    pub is_in_operator: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ForkKind {
    Alternatives,
    /// The last branch skips an option or leaves a loop.
    Optional,
    /// Like `Optional`, for the loop of operators.
    Gate,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Branch {
    pub node: NodeId,
    pub span: Span,
}

/// What can happen next at a node, within its function.
#[derive(Default)]
struct Outlook {
    first: TokenSet,
    /// The returns that it reaches with no token read.
    ends: Vec<Option<RuleId>>,
}

/// A node, and the calls that were inlined to reach it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Position {
    pub node: NodeId,
    pub calls: Vec<NodeId>,
}

impl Node {
    pub fn successors(&self) -> Vec<NodeId> {
        match self {
            Self::Read { next, .. } | Self::Call { next, .. } | Self::Do { next, .. } => {
                vec![*next]
            }
            Self::Fork { branches, .. } => branches.iter().map(|branch| branch.node).collect_vec(),
            Self::Held(cases) => cases.iter().map(|case| case.next).collect_vec(),
            Self::Return { .. } => Vec::new(),
        }
    }

    pub fn callee(&self) -> Option<FunctionId> {
        match self {
            Self::Call { callee, .. } => Some(*callee),
            _ => None,
        }
    }

    pub fn guard(&self) -> Option<GuardId> {
        match self {
            Self::Do { deed: Deed { op: Op::Guard(guard), .. }, .. } => Some(*guard),
            _ => None,
        }
    }

    pub fn is_gate(&self) -> bool {
        matches!(self, Self::Fork { kind: ForkKind::Gate, .. })
    }

    pub fn site(&self) -> Option<Site> {
        match self {
            Self::Read { site, .. } | Self::Call { site, .. } => Some(*site),
            _ => None,
        }
    }
}

impl Position {
    pub fn at(&self, node: NodeId) -> Self {
        Self { node, calls: self.calls.clone() }
    }
}

impl std::ops::Index<FunctionId> for Network {
    type Output = Routine;

    fn index(&self, function: FunctionId) -> &Routine {
        &self.routines[function.0]
    }
}

impl Network {
    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.outlooks.push(OnceCell::new());
        NodeId(self.nodes.len() - 1)
    }

    /// The nodes that `roots` reach within their function, in the order of discovery.
    pub fn reach(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut seen = Set::new();
        let mut rest = roots.into_iter().collect_vec();
        let mut found = Vec::new();
        while let Some(node) = rest.pop() {
            if seen.insert(node) {
                found.push(node);
                rest.extend(self[node].successors().into_iter().rev());
            }
        }
        found
    }

    /// The nodes that can come next with no token read.
    pub fn silent_successors(&self, node: NodeId) -> Vec<NodeId> {
        match &self[node] {
            Node::Read { .. } => Vec::new(),
            Node::Call { callee, .. } if !self[*callee].is_nullable => Vec::new(),
            other => other.successors(),
        }
    }

    /// What `node` reaches with no token read.
    pub fn silent_reach(&self, node: NodeId) -> Vec<NodeId> {
        let mut found = BitSet::of(node);
        let mut rest = vec![node];
        while let Some(node) = rest.pop() {
            rest.extend(
                self.silent_successors(node).into_iter().filter(|&next| found.insert(next)),
            );
        }
        found.iter().collect_vec()
    }

    fn outlook(&self, node: NodeId) -> &Outlook {
        self.outlooks[node.0].get_or_init(|| {
            let mut outlook = Outlook::default();
            match &self[node] {
                Node::Read { token, .. } => outlook.first = TokenSet::of(*token),
                Node::Call { callee, .. } => outlook.first = self[*callee].first.clone(),
                Node::Return { held } => outlook.ends.push(*held),
                _ => {}
            }
            for next in self.silent_successors(node).into_iter().map(|next| self.outlook(next)) {
                outlook.first.add(&next.first);
                for &end in &next.ends {
                    push_unique(&mut outlook.ends, end);
                }
            }
            outlook
        })
    }

    /// Where the inlined `call` goes on once its callee returns.
    pub fn resume(&self, call: NodeId, held: Option<RuleId>) -> Option<NodeId> {
        let Node::Call { next, .. } = self[call] else { return None };
        match &self[next] {
            Node::Held(cases) => {
                cases.iter().find(|case| Some(case.rule) == held).map(|case| case.next)
            }
            _ => Some(next),
        }
    }

    /// The tokens that can come next, with [`TokenId::END`] if the outermost function can end.
    pub fn predict(&self, node: NodeId, calls: &[NodeId]) -> TokenSet {
        self.predict_leaving(node, calls, &mut |_, _| {})
    }

    /// Like [`Self::predict`]. `leave` may trim what lies beyond the end of each inlined function.
    pub fn predict_leaving(
        &self,
        node: NodeId,
        calls: &[NodeId],
        leave: &mut impl FnMut(FunctionId, &mut TokenSet),
    ) -> TokenSet {
        self.spend(1);
        let outlook = self.outlook(node);
        let mut tokens = outlook.first.clone();
        for &held in &outlook.ends {
            let Some((&call, outer)) = calls.split_last() else {
                tokens.insert(TokenId::END);
                break;
            };
            if let (Some(next), Some(callee)) = (self.resume(call, held), self[call].callee()) {
                let mut beyond = self.predict_leaving(next, outer, leave);
                leave(callee, &mut beyond);
                tokens.add(&beyond);
            }
        }
        tokens
    }

    pub fn spend(&self, effort: usize) {
        self.effort.set(self.effort.get() + effort);
    }

    /// The position at the start of the callee, if `position` is at a call.
    pub fn enter(&self, position: &Position) -> Option<Position> {
        let node = self[self[position.node].callee()?].start?;
        Some(Position { node, calls: [position.calls.as_slice(), &[position.node]].concat() })
    }

    /// The reads that can take `token` next, through any calls. `None` if there are too many ways.
    pub fn readers(&self, from: &Position, token: TokenId) -> Option<Vec<Position>> {
        self.readers_through(from, token, |_| true)
    }

    pub fn first_reader(&self, from: &Position, token: TokenId) -> Option<Position> {
        self.find_readers(from, token, &|_| true, 1)?.pop()
    }

    /// Like [`Self::readers`], but gives the call itself where it does not `enter` the callee.
    pub fn readers_through(
        &self,
        from: &Position,
        token: TokenId,
        enters: impl Fn(FunctionId) -> bool,
    ) -> Option<Vec<Position>> {
        self.find_readers(from, token, &enters, usize::MAX)
    }

    fn find_readers(
        &self,
        from: &Position,
        token: TokenId,
        enters: &dyn Fn(FunctionId) -> bool,
        most: usize,
    ) -> Option<Vec<Position>> {
        let mut seen = Set::new();
        let mut rest = vec![from.clone()];
        let mut found = Vec::new();
        while let Some(position) = rest.pop().filter(|_| found.len() < most) {
            if !self.predict(position.node, &position.calls).contains(token)
                || !seen.insert(position.clone())
            {
                continue;
            }
            if seen.len() > ll1_grammar::limits::REWRITE_STATES {
                return None;
            }
            match &self[position.node] {
                Node::Read { .. } => found.push(position),
                Node::Return { held } => rest.extend(self.leave(&position, *held)),
                node => {
                    rest.extend(
                        self.silent_successors(position.node)
                            .into_iter()
                            .rev()
                            .map(|next| position.at(next)),
                    );
                    match node.callee().filter(|&callee| self[callee].first.contains(token)) {
                        Some(callee) if enters(callee) => rest.extend(self.enter(&position)),
                        Some(_) => found.push(position),
                        None => {}
                    }
                }
            }
        }
        Some(found)
    }

    /// The position after the innermost inlined call.
    pub fn leave(&self, position: &Position, held: Option<RuleId>) -> Option<Position> {
        let (&call, outer) = position.calls.split_last()?;
        Some(Position { node: self.resume(call, held)?, calls: outer.to_vec() })
    }

    /// The reads, calls, gates and outermost returns that come first from `from` on.
    pub fn next_symbols(&self, from: &Position) -> Vec<Position> {
        let mut seen = Set::new();
        let (mut rest, mut found) = (vec![from.clone()], Vec::new());
        while let Some(position) = rest.pop() {
            match &self[position.node] {
                _ if !seen.insert(position.clone()) => {}
                Node::Return { held } if !position.calls.is_empty() => {
                    rest.extend(self.leave(&position, *held))
                }
                node @ (Node::Do { .. } | Node::Fork { .. } | Node::Held(_)) if !node.is_gate() => {
                    rest.extend(node.successors().into_iter().map(|next| position.at(next)))
                }
                _ => found.push(position),
            }
        }
        found
    }

    /// The first nodes at which a way from `from` to the function's end can no longer read `token`.
    pub fn stopping_nodes(&self, from: &Position, token: TokenId) -> Vec<NodeId> {
        let mut seen = Set::new();
        let (mut rest, mut found) = (vec![from.clone()], Vec::new());
        while let Some(position) = rest.pop() {
            let next = self.predict(position.node, &position.calls);
            match &self[position.node] {
                _ if !next.contains(TokenId::END) || !seen.insert(position.clone()) => {}
                _ if !next.contains(token) => found.push(position.node),
                Node::Return { held } => rest.extend(self.leave(&position, *held)),
                Node::Call { .. } => rest.extend(self.enter(&position)),
                node => rest.extend(node.successors().into_iter().map(|next| position.at(next))),
            }
        }
        found
    }

    /// A function is higher than all that it can start with.
    pub fn height(&self, function: FunctionId) -> usize {
        self.heights.get_or_init(|| {
            let leading =
                ll1_grammar::collections::digraph::Digraph::new(self.routines.len(), |routine| {
                    let nodes = self.routines[routine]
                        .start
                        .into_iter()
                        .flat_map(|start| self.silent_reach(start));
                    nodes.filter_map(|node| Some(self[node].callee()?.0))
                });
            leading.ranks(&leading.postorder(0..leading.size()))
        })[function.0]
    }

    /// Whether `op` runs code of the user's.
    pub fn is_action(&self, op: Op, tree: &Tree) -> bool {
        match op {
            Op::Build(build) => tree[build].code().is_some(),
            Op::Unwind(fold) => self.folds[fold.0]
                .iter()
                .flat_map(|frame| &frame.ops)
                .any(|&op| self.is_action(op, tree)),
            _ => false,
        }
    }

    /// What a read or a call takes, in the grammar's terms.
    pub fn symbol(&self, node: NodeId) -> Option<Symbol> {
        match self[node] {
            Node::Read { token, .. } => Some(Symbol::Token(token)),
            Node::Call { callee, .. } => Some(Symbol::Rule(self[callee].rule)),
            _ => None,
        }
    }
}

/// A token in a `precedence` table that starts no such operator.
pub struct IdleLevel {
    pub rule: RuleId,
    pub token: Spanned<TokenId>,
    pub is_prefix: bool,
}
