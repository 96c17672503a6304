//! A set of typed indices.

use std::marker::PhantomData;

/// The last word is never zero, so that equal sets compare and hash as equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BitSet<T> {
    words: Vec<u64>,
    member: PhantomData<T>,
}

impl<T> Default for BitSet<T> {
    fn default() -> Self {
        Self { words: Vec::new(), member: PhantomData }
    }
}

impl<T: Copy + From<usize> + Into<usize>> BitSet<T> {
    pub fn of(member: T) -> Self {
        Self::from_iter([member])
    }

    /// Tells whether `member` is new.
    pub fn insert(&mut self, member: T) -> bool {
        let is_new = !self.contains(member);
        let index: usize = member.into();
        if self.words.len() <= index / 64 {
            self.words.resize(index / 64 + 1, 0);
        }
        self.words[index / 64] |= 1 << (index % 64);
        is_new
    }

    pub fn contains(&self, member: T) -> bool {
        let index: usize = member.into();
        self.words.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// Tells whether the set grew.
    pub fn add(&mut self, other: &Self) -> bool {
        if self.words.len() < other.words.len() {
            self.words.resize(other.words.len(), 0);
        }
        unite(&mut self.words, &other.words)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, |ours, theirs| ours & theirs)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.combine(other, |ours, theirs| ours & !theirs)
    }

    pub fn without(&self, member: T) -> Self {
        self.minus(&Self::of(member))
    }

    fn combine(&self, other: &Self, combine: fn(u64, u64) -> u64) -> Self {
        let words = combined(&self.words, &other.words, combine);
        Self { words, member: PhantomData }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        overlap(&self.words, &other.words)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.words.len() <= other.words.len()
            && self.words.iter().zip(&other.words).all(|(ours, theirs)| ours & !theirs == 0)
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn first(&self) -> Option<T> {
        self.iter().next()
    }

    pub fn iter(&self) -> impl Iterator<Item = T> + '_ {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let bit = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
                rest &= rest - 1;
                Some(T::from(index * 64 + bit))
            })
        })
    }

    pub fn union_of<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self
    where
        T: 'a,
    {
        let mut union = Self::default();
        for set in sets {
            union.add(set);
        }
        union
    }
}

impl<T: Copy + From<usize> + Into<usize>> FromIterator<T> for BitSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut set = Self::default();
        for member in members {
            set.insert(member);
        }
        set
    }
}

// Unoptimised, plain loops are several times as fast as iterators. And these are not generic, so they
// are compiled once.

fn unite(ours: &mut [u64], theirs: &[u64]) -> bool {
    let (mut index, mut grew) = (0, false);
    while index < theirs.len() {
        grew |= theirs[index] & !ours[index] != 0;
        ours[index] |= theirs[index];
        index += 1;
    }
    grew
}

fn overlap(ours: &[u64], theirs: &[u64]) -> bool {
    let mut index = 0;
    while index < ours.len() && index < theirs.len() {
        if ours[index] & theirs[index] != 0 {
            return true;
        }
        index += 1;
    }
    false
}

fn combined(ours: &[u64], theirs: &[u64], combine: fn(u64, u64) -> u64) -> Vec<u64> {
    let (mut all, mut index, mut length) = (ours.to_vec(), 0, 0);
    let words = all.as_mut_slice();
    while index < words.len() {
        words[index] = combine(words[index], if index < theirs.len() { theirs[index] } else { 0 });
        index += 1;
        length = if words[index - 1] == 0 { length } else { index };
    }
    all.truncate(length);
    all
}
