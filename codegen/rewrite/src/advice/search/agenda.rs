//! The bookkeeping of a search.

use ll1_grammar::collections::Map;

use std::hash::Hash;

/// Longer inputs are no use as examples.
pub const MOST_TOKENS: usize = 200;

/// Gives equal values one index, so that a stack is one number.
pub struct Interner<T> {
    pub values: Vec<T>,
    indices: Map<T, usize>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        Self { values: Vec::new(), indices: Map::new() }
    }

    pub fn index(&mut self, value: T) -> usize {
        *self.indices.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }
}

/// Work to do, the cheapest first, and of that the newest.
pub struct Agenda<T> {
    by_cost: Vec<Vec<T>>,
    pub cheapest: usize,
}

impl<T> Agenda<T> {
    pub fn new() -> Self {
        Self { by_cost: Vec::new(), cheapest: 0 }
    }

    pub fn push(&mut self, cost: usize, work: T) {
        if cost <= MOST_TOKENS {
            self.by_cost.resize_with(self.by_cost.len().max(cost + 1), Vec::new);
            self.by_cost[cost].push(work);
            self.cheapest = self.cheapest.min(cost);
        }
    }

    pub fn pop(&mut self) -> Option<T> {
        self.cheapest +=
            self.by_cost.get(self.cheapest..)?.iter().position(|all| !all.is_empty())?;
        self.by_cost[self.cheapest].pop()
    }
}
