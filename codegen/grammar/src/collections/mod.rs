//! Sets, graphs and lists that know nothing about grammars.

pub mod bitset;
pub mod digraph;
mod lean;
mod map;
pub mod trail;

pub use lean::{CollectVec, Order};
pub use map::{Map, Set, SortedMap, SortedSet};

/// Declares a typed index, and lets it index the given collections.
#[macro_export]
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident $(, $owner:ident . $field:ident : $item:ty)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> Self {
                id.0
            }
        }

        $($crate::indexed_by!($name, $owner.$field: $item);)*
    };
}

/// Lets a typed index select from a field of its owner.
#[macro_export]
macro_rules! indexed_by {
    ($name:ident, $owner:ident . $field:ident : $item:ty) => {
        impl std::ops::Index<$name> for $owner {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self.$field[id.0]
            }
        }
    };
}

pub use {index_type, indexed_by};

/// Adds `item` unless it is there, and gives its position.
pub fn push_unique<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|known| *known == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

/// Groups values by key, in order of first appearance.
pub fn group_by<K: PartialEq, V>(pairs: impl IntoIterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut groups: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in pairs {
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, values)) => values.push(value),
            None => groups.push((key, vec![value])),
        }
    }
    groups
}
