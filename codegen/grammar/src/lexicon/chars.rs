//! Sets of characters.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

#[derive(Clone, Debug, PartialEq)]
pub struct CharSet(pub(super) ClassUnicode);

impl CharSet {
    pub fn from_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        Self(ClassUnicode::new(
            ranges.into_iter().map(|(low, high)| ClassUnicodeRange::new(low, high)),
        ))
    }

    pub fn empty() -> Self {
        Self(ClassUnicode::empty())
    }

    pub fn of(letter: char) -> Self {
        Self::from_ranges([(letter, letter)])
    }

    /// The set that a class in the syntax of patterns spells.
    pub fn parse(class: &str) -> Self {
        match regex_syntax::parse(class).map(|hir| hir.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(class))) => Self(class),
            _ => unreachable!("{class} is no class"),
        }
    }

    pub fn letters(&self) -> impl Iterator<Item = char> {
        self.ranges().flat_map(|(low, high)| low..=high)
    }

    pub fn ranges(&self) -> impl Iterator<Item = (char, char)> {
        self.0.iter().map(|range| (range.start(), range.end()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.ranges().is_empty()
    }

    pub fn contains(&self, letter: char) -> bool {
        let ranges = self.0.ranges();
        ranges
            .get(ranges.partition_point(|range| range.end() < letter))
            .is_some_and(|range| range.start() <= letter)
    }

    /// The only member.
    pub fn single(&self) -> Option<char> {
        match self.0.ranges() {
            [only] if only.start() == only.end() => Some(only.start()),
            _ => None,
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.0.union(&other.0);
    }

    pub fn and(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.0.intersect(&other.0);
        both
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut rest = self.clone();
        rest.0.difference(&other.0);
        rest
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        !self.and(other).is_empty()
    }

    /// What the set matches under `(?i)`.
    pub fn in_any_case(mut self) -> Self {
        self.0.case_fold_simple();
        self
    }

    /// The members that have another case.
    pub fn cased(&self) -> Self {
        self.and(&Self::parse(r"\p{Changes_When_Casemapped}"))
    }

    pub fn is_ascii(&self) -> bool {
        self.0.is_ascii()
    }

    pub fn beyond_ascii(&self) -> Self {
        self.minus(&Self::from_ranges([('\0', '\x7f')]))
    }

    /// Whether it has all characters beyond ASCII or none, so that one byte tells a member.
    pub fn is_bytewise(&self) -> bool {
        let beyond = Self::from_ranges([('\u{80}', '\u{d7ff}'), ('\u{e000}', char::MAX)]);
        self.is_ascii() || beyond.minus(self).is_empty()
    }

    /// Whether a member's UTF-8 may start with `byte`. All bytes beyond ASCII count as one.
    pub fn may_start_with(&self, byte: u8) -> bool {
        if byte.is_ascii() { self.contains(char::from(byte)) } else { !self.is_ascii() }
    }
}
