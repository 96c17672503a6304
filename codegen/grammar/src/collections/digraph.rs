//! Algorithms on directed graphs whose vertices are `0..n`.

use crate::collections::{CollectVec, Order};

#[derive(Clone)]
pub struct Digraph {
    pub successors: Vec<Vec<usize>>,
}

impl Digraph {
    pub fn new<I: IntoIterator<Item = usize>>(
        size: usize,
        mut edges: impl FnMut(usize) -> I,
    ) -> Self {
        Self {
            successors: (0..size).map(|from| edges(from).into_iter().collect_vec()).collect_vec(),
        }
    }

    pub fn size(&self) -> usize {
        self.successors.len()
    }

    pub fn reversed(&self) -> Self {
        let mut successors = vec![Vec::new(); self.size()];
        for (from, targets) in self.successors.iter().enumerate() {
            for &to in targets {
                successors[to].push(from);
            }
        }
        Self { successors }
    }

    /// What the roots reach, each vertex after its successors unless a cycle forbids it.
    pub fn postorder(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut seen = vec![false; self.size()];
        let mut order = Vec::new();
        for root in roots {
            self.visit(root, &mut seen, &mut order);
        }
        order
    }

    fn visit(&self, root: usize, seen: &mut [bool], order: &mut Vec<usize>) {
        if std::mem::replace(&mut seen[root], true) {
            return;
        }
        let mut path = vec![(root, self.successors[root].iter())];
        while let Some((vertex, rest)) = path.last_mut() {
            match rest.next() {
                Some(&next) if std::mem::replace(&mut seen[next], true) => {}
                Some(&next) => path.push((next, self.successors[next].iter())),
                None => {
                    order.push(*vertex);
                    path.pop();
                }
            }
        }
    }

    pub fn reachable(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut seen = vec![false; self.size()];
        for root in roots {
            self.visit(root, &mut seen, &mut Vec::new());
        }
        seen
    }

    /// The strongly connected components that hold a cycle, each sorted.
    pub fn cycles(&self) -> Vec<Vec<usize>> {
        let reversed = self.reversed();
        let mut seen = vec![false; self.size()];
        let mut cycles = Vec::new();
        for root in self.postorder(0..self.size()).into_iter().rev() {
            let mut members = Vec::new();
            reversed.visit(root, &mut seen, &mut members);
            if members.len() > 1 || members.len() == 1 && self.successors[root].contains(&root) {
                members.order();
                cycles.push(members);
            }
        }
        cycles.order();
        cycles
    }

    /// For each vertex, its position in [`Self::cycles`].
    pub fn cycle_of(&self) -> Vec<Option<usize>> {
        let mut cycle_of = vec![None; self.size()];
        for (index, members) in self.cycles().into_iter().enumerate() {
            for member in members {
                cycle_of[member] = Some(index);
            }
        }
        cycle_of
    }

    /// The immediate dominator of each vertex that `root` reaches; the root's is itself.
    pub fn dominators(&self, root: usize) -> Vec<Option<usize>> {
        let order = self.postorder([root]);
        let rank = self.ranks(&order);
        let predecessors = self.reversed().successors;
        let mut dominators = vec![None; self.size()];
        dominators[root] = Some(root);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &vertex in order.iter().rev().skip(1) {
                let known =
                    predecessors[vertex].iter().copied().filter(|&from| dominators[from].is_some());
                let common = known.reduce(|mut one, mut other| {
                    while one != other {
                        let lower = if rank[one] < rank[other] { &mut one } else { &mut other };
                        *lower = dominators[*lower].unwrap_or(root);
                    }
                    one
                });
                changed |= std::mem::replace(&mut dominators[vertex], common) != common;
            }
        }
        dominators
    }

    /// For each vertex, its position in `order`.
    pub fn ranks(&self, order: &[usize]) -> Vec<usize> {
        let mut rank = vec![0; self.size()];
        for (position, &vertex) in order.iter().enumerate() {
            rank[vertex] = position;
        }
        rank
    }
}
