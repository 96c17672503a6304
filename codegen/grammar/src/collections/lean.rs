//! Collecting and sorting. A user compiles ll1 without optimisation, and there each use of the standard
//! library's own costs hundreds of lines of LLVM IR, and each sort thousands.

use std::cmp::Ordering;

pub trait CollectVec: Iterator + Sized {
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut all = Vec::new();
        for item in self {
            all.push(item);
        }
        all
    }
}

impl<I: Iterator> CollectVec for I {}

/// Stable sorts.
pub trait Order<T> {
    fn order(&mut self)
    where
        T: Ord;

    /// Asks for each key once.
    fn order_by<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Order<T> for [T] {
    fn order(&mut self)
    where
        T: Ord,
    {
        let swaps = swaps(self.len(), &|one, other| self[one].cmp(&self[other]));
        apply(self, &swaps);
    }

    fn order_by<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        let mut keys = Vec::new();
        for item in &*self {
            keys.push(key(item));
        }
        apply(self, &swaps(keys.len(), &|one, other| keys[one].cmp(&keys[other])));
    }
}

fn apply<T>(items: &mut [T], swaps: &[usize]) {
    for (index, &other) in swaps.iter().enumerate() {
        items.swap(index, other);
    }
}

/// For each position in turn, the one to swap it with.
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources = (0..length).collect_vec();
    sources.sort_by(|&one, &other| compare(one, other));
    for index in 0..length {
        while sources[index] < index {
            sources[index] = sources[sources[index]];
        }
    }
    sources
}
