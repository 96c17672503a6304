//! Searches for inputs: one that a declaration loses, and one with two parses. Neither question can
//! be decided in general, so each search has a budget, and says how far it got.
//!
//! | Module | |
//! |---|---|
//! | [`derivations`] | follows the grammar every way that it allows |
//! | [`distances`] | how many tokens a derivation needs at least, which steers the searches |
//! | [`recognizer`] | follows the parser |

mod ambiguity;
mod derivations;
mod distances;
mod losses;
mod recognizer;
mod shortest;

pub use ambiguity::Ambiguities;
pub use losses::{Loss, Suspect};

use std::collections::HashMap;
use std::hash::Hash;

/// Longer inputs are no use as examples.
const MOST_TOKENS: usize = 200;

/// Gives equal values one index, so that a stack is one number.
struct Interner<T> {
    values: Vec<T>,
    indices: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    fn new() -> Self {
        Self { values: Vec::new(), indices: HashMap::new() }
    }

    fn index(&mut self, value: T) -> usize {
        *self.indices.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }
}

/// Work to do, the cheapest first, and of that the newest.
struct Agenda<T> {
    by_cost: Vec<Vec<T>>,
    cheapest: usize,
}

impl<T> Agenda<T> {
    fn new() -> Self {
        Self { by_cost: Vec::new(), cheapest: 0 }
    }

    fn push(&mut self, cost: usize, work: T) {
        if cost <= MOST_TOKENS {
            self.by_cost.resize_with(self.by_cost.len().max(cost + 1), Vec::new);
            self.by_cost[cost].push(work);
            self.cheapest = self.cheapest.min(cost);
        }
    }

    fn pop(&mut self) -> Option<T> {
        self.cheapest +=
            self.by_cost.get(self.cheapest..)?.iter().position(|all| !all.is_empty())?;
        self.by_cost[self.cheapest].pop()
    }
}
