//! The fewest tokens from each node to its function's end, with and without passing a mark.

use ll1_grammar::check::{Grammar, TokenSet};
use ll1_grammar::collections::Map;
use ll1_grammar::collections::digraph::Digraph;
use ll1_program::Op;

use crate::network::{Network, Node, NodeId};

/// The nodes that a derivation is to pass, each with the tokens of which one must come next.
pub type Marks = Map<NodeId, TokenSet>;

pub const NEVER: u16 = u16::MAX;

/// Where a derivation is, seen from the mark.
#[derive(Clone, Copy)]
pub enum Phase {
    Before,
    /// A mark was passed, and no token read since.
    At,
    After,
}

/// A number of tokens for each phase.
pub type Costs = [u16; 3];

pub struct Distances {
    /// By node, by the phase there, and by the phase at the end.
    table: Vec<[Costs; 3]>,
}

/// The least cost of `first` and then `rest`, whatever the phase between them.
fn then(first: Costs, rest: Costs) -> u16 {
    let via = |phase: usize| first[phase].saturating_add(rest[phase]);
    via(0).min(via(1)).min(via(2))
}

fn least(one: Costs, other: Costs) -> Costs {
    [one[0].min(other[0]), one[1].min(other[1]), one[2].min(other[2])]
}

impl Distances {
    pub fn new(grammar: &Grammar, network: &Network, marks: &Marks) -> Self {
        let marked = TokenSet::union_of(marks.values());
        let marked = TokenSet::union_of([&marked, &grammar.other_readings(&marked)]);
        let needs = Digraph::new(network.nodes.len(), |node| {
            let callee = network.nodes[node].callee().and_then(|callee| network[callee].start);
            network.nodes[node].successors().into_iter().chain(callee).map(usize::from)
        });
        let users = needs.reversed().successors;
        let order = needs.postorder(network.routines.iter().filter_map(|one| Some(one.start?.0)));
        let mut distances = Self { table: vec![[[NEVER; 3]; 3]; network.nodes.len()] };
        let (mut is_stale, mut has_changed) = (vec![true; network.nodes.len()], true);
        while std::mem::take(&mut has_changed) {
            for &node in &order {
                if !std::mem::take(&mut is_stale[node]) {
                    continue;
                }
                let mut costs = distances.through(network, &network.nodes[node], &marked);
                if marks.contains_key(&NodeId(node)) {
                    costs[0] = least(costs[0], costs[1]);
                }
                if std::mem::replace(&mut distances.table[node], costs) != costs {
                    users[node].iter().for_each(|&user| is_stale[user] = true);
                    has_changed = true;
                }
            }
        }
        distances
    }

    fn through(&self, network: &Network, node: &Node, marked: &TokenSet) -> [Costs; 3] {
        let never = [[NEVER; 3]; 3];
        match node {
            Node::Return { .. } => [[0, NEVER, NEVER], [NEVER, 0, NEVER], [NEVER, NEVER, 0]],
            Node::Do { deed, .. } if matches!(deed.op, Op::Report { .. }) => never,
            Node::Read { token, next, .. } => {
                let [before, _, after] =
                    self.table[next.0].map(|row| row.map(|cost| cost.saturating_add(1)));
                [before, if marked.contains(*token) { after } else { [NEVER; 3] }, after]
            }
            Node::Call { callee, next, .. } => {
                let rest = self.table[next.0];
                let inside = network[*callee].start.map_or(never, |start| self.table[start.0]);
                inside.map(|first| [0, 1, 2].map(|end| then(first, rest.map(|row| row[end]))))
            }
            _ => node.successors().into_iter().fold(never, |best, next| {
                [0, 1, 2].map(|phase| least(best[phase], self.table[next.0][phase]))
            }),
        }
    }

    /// From `node` to the end of the input, if `rest` is the cost after its function.
    pub fn to_end(&self, node: NodeId, rest: Costs) -> Costs {
        self.table[node.0].map(|first| then(first, rest))
    }
}
