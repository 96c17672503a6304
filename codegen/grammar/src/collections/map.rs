//! Maps and sets that are cheap to compile: their entries are one `Vec`, and little else is generic.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};

/// Keeps the order of insertion.
pub type Map<K, V> = Table<K, V, Hashed>;
pub type Set<T> = Keys<T, Hashed>;
/// Keeps the order of its keys. It is for few entries, or those that come in order.
pub type SortedMap<K, V> = Table<K, V, Sorted>;
pub type SortedSet<T> = Keys<T, Sorted>;

/// How a table finds its keys.
pub trait Index<Q: ?Sized>: Default {
    /// The position of `key`, or where it belongs.
    fn find<K: Borrow<Q>, V>(&self, entries: &[(K, V)], key: &Q) -> Result<usize, usize>;

    /// Learns that `key` is about to be added.
    fn add(&mut self, _key: &Q) {}

    fn remove(&mut self, _position: usize) {}
}

#[derive(Clone, Default)]
pub struct Sorted;

impl<Q: Ord + ?Sized> Index<Q> for Sorted {
    fn find<K: Borrow<Q>, V>(&self, entries: &[(K, V)], key: &Q) -> Result<usize, usize> {
        entries.binary_search_by(|entry| entry.0.borrow().cmp(key))
    }
}

/// Chains of positions, one for each bucket.
#[derive(Clone, Default)]
pub struct Hashed {
    heads: Vec<usize>,
    /// For each entry, its hash and the next in its chain.
    links: Vec<(u64, usize)>,
}

const NONE: usize = usize::MAX;

impl Hashed {
    fn bucket(&self, hash: u64) -> usize {
        (hash >> 32) as usize & self.heads.len().wrapping_sub(1)
    }

    fn search(&self, hash: u64, is_it: &dyn Fn(usize) -> bool) -> Result<usize, usize> {
        let mut position = if self.heads.is_empty() { NONE } else { self.heads[self.bucket(hash)] };
        while position != NONE {
            if self.links[position].0 == hash && is_it(position) {
                return Ok(position);
            }
            position = self.links[position].1;
        }
        Err(self.links.len())
    }

    fn push(&mut self, hash: u64) {
        self.links.push((hash, NONE));
        if self.links.len() > self.heads.len() {
            self.relink();
        } else {
            self.link(self.links.len() - 1);
        }
    }

    fn link(&mut self, position: usize) {
        let bucket = self.bucket(self.links[position].0);
        self.links[position].1 = std::mem::replace(&mut self.heads[bucket], position);
    }

    fn relink(&mut self) {
        self.heads = vec![NONE; (2 * self.links.len()).next_power_of_two().max(8)];
        (0..self.links.len()).for_each(|position| self.link(position));
    }
}

impl<Q: Eq + Hash + ?Sized> Index<Q> for Hashed {
    fn find<K: Borrow<Q>, V>(&self, entries: &[(K, V)], key: &Q) -> Result<usize, usize> {
        self.search(hash(key), &|position| entries[position].0.borrow() == key)
    }

    fn add(&mut self, key: &Q) {
        self.push(hash(key));
    }

    fn remove(&mut self, position: usize) {
        self.links.remove(position);
        self.relink();
    }
}

fn hash<Q: Hash + ?Sized>(key: &Q) -> u64 {
    let mut mixer = Mixer(0);
    key.hash(&mut mixer);
    mixer.0
}

struct Mixer(u64);

impl Hasher for Mixer {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.write_u64(u64::from_ne_bytes(word)));
        rest.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 =
            (self.0.rotate_left(23) ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }
}

#[derive(Clone)]
pub struct Table<K, V, I> {
    entries: Vec<(K, V)>,
    index: I,
}

/// A key, and its place in a table whether it is there or not.
pub struct Entry<'a, K, V, I> {
    table: &'a mut Table<K, V, I>,
    key: K,
    place: Result<usize, usize>,
}

impl<K, V, I: Default> Default for Table<K, V, I> {
    fn default() -> Self {
        Self { entries: Vec::new(), index: I::default() }
    }
}

impl<K, V, I: Index<K>> Table<K, V, I> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
        I: Index<Q>,
    {
        Some(&self.entries[self.index.find(&self.entries, key).ok()?].1)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let position = self.index.find(&self.entries, key).ok()?;
        Some(&mut self.entries[position].1)
    }

    pub fn contains_key<Q: ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        I: Index<Q>,
    {
        self.index.find(&self.entries, key).is_ok()
    }

    pub fn entry(&mut self, key: K) -> Entry<'_, K, V, I> {
        Entry { place: self.index.find(&self.entries, &key), table: self, key }
    }

    /// Gives the value that it replaces.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.index.find(&self.entries, &key) {
            Ok(position) => return Some(std::mem::replace(&mut self.entries[position].1, value)),
            Err(position) => self.add(position, key, value),
        }
        None
    }

    fn add(&mut self, position: usize, key: K, value: V) {
        self.index.add(&key);
        self.entries.insert(position, (key, value));
    }

    /// Takes time in proportion to the length.
    pub fn remove(&mut self, key: &K) -> Option<V> {
        let position = self.index.find(&self.entries, key).ok()?;
        self.index.remove(position);
        Some(self.entries.remove(position).1)
    }
}

impl<K, V, I> Table<K, V, I> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> + Clone {
        self.entries.iter().map(|(key, value)| (key, value))
    }

    pub fn keys(&self) -> impl Iterator<Item = &K> + Clone {
        self.entries.iter().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl Iterator<Item = &V> + Clone {
        self.entries.iter().map(|(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.entries.iter_mut().map(|(_, value)| value)
    }
}

impl<'a, K, V, I: Index<K>> Entry<'a, K, V, I> {
    pub fn or_insert_with_key(self, value: impl FnOnce(&K) -> V) -> &'a mut V {
        let (Ok(position) | Err(position)) = self.place;
        if self.place.is_err() {
            let value = value(&self.key);
            self.table.add(position, self.key, value);
        }
        &mut self.table.entries[position].1
    }

    pub fn or_insert_with(self, value: impl FnOnce() -> V) -> &'a mut V {
        self.or_insert_with_key(|_| value())
    }

    pub fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with_key(|_| value)
    }

    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with_key(|_| V::default())
    }
}

impl<K: Borrow<Q>, Q: ?Sized, V, I: Index<K> + Index<Q>> std::ops::Index<&Q> for Table<K, V, I> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is in the table")
    }
}

impl<K, V, I: Index<K>> Extend<(K, V)> for Table<K, V, I> {
    fn extend<T: IntoIterator<Item = (K, V)>>(&mut self, entries: T) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K, V, I: Index<K>> FromIterator<(K, V)> for Table<K, V, I> {
    fn from_iter<T: IntoIterator<Item = (K, V)>>(entries: T) -> Self {
        let mut table = Self::new();
        table.extend(entries);
        table
    }
}

impl<K, V, I> IntoIterator for Table<K, V, I> {
    type Item = (K, V);
    type IntoIter = std::vec::IntoIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.into_iter()
    }
}

#[derive(Clone)]
pub struct Keys<T, I>(Table<T, (), I>);

impl<T, I: Default> Default for Keys<T, I> {
    fn default() -> Self {
        Self(Table::default())
    }
}

impl<T, I: Index<T>> Keys<T, I> {
    pub fn new() -> Self {
        Self::default()
    }

    /// Tells whether `member` is new.
    pub fn insert(&mut self, member: T) -> bool {
        self.0.insert(member, ()).is_none()
    }

    pub fn contains<Q: ?Sized>(&self, member: &Q) -> bool
    where
        T: Borrow<Q>,
        I: Index<Q>,
    {
        self.0.contains_key(member)
    }

    pub fn remove(&mut self, member: &T) {
        self.0.remove(member);
    }

    pub fn retain(&mut self, keeps: impl FnMut(&T) -> bool) {
        *self = std::mem::take(self).into_iter().filter(keeps).collect();
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.0.keys()
    }
}

impl<T, I: Index<T>> Extend<T> for Keys<T, I> {
    fn extend<A: IntoIterator<Item = T>>(&mut self, members: A) {
        for member in members {
            self.insert(member);
        }
    }
}

impl<T, I: Index<T>> FromIterator<T> for Keys<T, I> {
    fn from_iter<A: IntoIterator<Item = T>>(members: A) -> Self {
        let mut set = Self::new();
        set.extend(members);
        set
    }
}

impl<T, I> IntoIterator for Keys<T, I> {
    type Item = T;
    type IntoIter = std::iter::Map<std::vec::IntoIter<(T, ())>, fn((T, ())) -> T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter().map(|(member, ())| member)
    }
}

impl<T: std::fmt::Debug, I> std::fmt::Debug for Keys<T, I> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_set().entries(self.0.keys()).finish()
    }
}
