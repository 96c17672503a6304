//! A look at the tokens to come that needs no stack.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::digraph::Digraph;

/// An automaton that says yes or no. The first state is the start.
#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    pub states: Vec<ScanState>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScanState {
    pub edges: Vec<Edge>,
    /// Where no edge fits: the tokens that mean yes, and those that mean no. No sentence has another.
    pub yes: TokenSet,
    pub no: TokenSet,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub tokens: TokenSet,
    /// Set if the one token is a bracket, and all up to this partner is passed with it.
    pub closer: Option<TokenId>,
    pub to: usize,
}

impl Scan {
    /// The most tokens that it looks at, if there is a bound.
    pub fn depth(&self) -> Option<usize> {
        let graph = Digraph::new(self.states.len(), |state| {
            self.states[state].edges.iter().map(|edge| edge.to)
        });
        let skips =
            self.states.iter().flat_map(|state| &state.edges).any(|edge| edge.closer.is_some());
        (!skips && graph.cycles().is_empty()).then_some(())?;
        let mut depths = vec![0; graph.size()];
        for state in graph.postorder([0]) {
            depths[state] =
                1 + graph.successors[state].iter().map(|&next| depths[next]).max().unwrap_or(0);
        }
        Some(depths[0])
    }

    /// How many states are written, if each is written wherever an edge leads to it, but for the edges
    /// that close a loop. Gives up past `limit`.
    pub fn length(&self, limit: usize) -> usize {
        let (mut rest, mut length) = (vec![vec![0]], 0);
        while let Some(path) = rest.pop().filter(|_| length <= limit) {
            let edges = &self.states[path[path.len() - 1]].edges;
            length += 1 + edges.len();
            for edge in edges.iter().filter(|edge| !path.contains(&edge.to)) {
                rest.push([&path[..], &[edge.to]].concat());
            }
        }
        length
    }
}
