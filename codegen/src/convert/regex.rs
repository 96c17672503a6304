//! A pattern on its way from a lexer rule to its text.

use std::collections::BTreeSet;
use std::fmt::{self, Write};
use std::rc::Rc;

use super::syntax::{Member, Repeat};

#[derive(Clone, PartialEq)]
pub enum Regex {
    Class(Class),
    Sequence(Vec<Regex>),
    /// With none, it matches nothing.
    Choice(Vec<Regex>),
    Repeat(Box<Regex>, Repeat),
    Piece(Rc<Piece>),
}

#[derive(PartialEq)]
pub struct Piece {
    pub name: String,
    pub body: Regex,
    pub ignores_case: bool,
}

/// The characters of `members`, or all if there is none, less those `excepted`.
#[derive(Clone, PartialEq)]
pub struct Class {
    pub members: Option<Vec<Member>>,
    pub excepted: Vec<Member>,
}

pub const EMPTY: Regex = Regex::Sequence(Vec::new());
pub const NOTHING: Regex = Regex::Choice(Vec::new());

pub fn letters(text: &str) -> Vec<Member> {
    text.chars().map(|letter| Member::Range(letter, letter)).collect()
}

impl Regex {
    pub fn set(members: Vec<Member>) -> Self {
        if members.is_empty() {
            NOTHING
        } else {
            Self::Class(Class { members: Some(members), excepted: Vec::new() })
        }
    }

    pub fn all_but(excepted: Vec<Member>) -> Self {
        Self::Class(Class { members: None, excepted })
    }

    pub fn text(text: &str) -> Self {
        Self::sequence(letters(text).into_iter().map(|letter| Self::set(vec![letter])))
    }

    pub fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            if let Self::Sequence(inner) = part { flat.extend(inner) } else { flat.push(part) }
        }
        match flat.len() {
            _ if flat.contains(&NOTHING) => NOTHING,
            1 => flat.remove(0),
            _ => Self::Sequence(flat),
        }
    }

    /// Makes one class of all that are classes.
    pub fn choice(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut flat, mut may_skip): (Vec<Self>, _) = (Vec::new(), false);
        for part in parts {
            let known = flat.iter_mut().find_map(|known| match known {
                Self::Class(Class { members: Some(members), excepted }) if excepted.is_empty() => {
                    Some(members)
                }
                _ => None,
            });
            match (part, known) {
                (Self::Class(Class { members: Some(more), excepted }), Some(known))
                    if excepted.is_empty() =>
                {
                    known.extend(more)
                }
                (Self::Choice(inner), _) => flat.extend(inner),
                (part, _) if part == EMPTY => may_skip = true,
                (part, _) => flat.push(part),
            }
        }
        let whole = if flat.len() == 1 { flat.remove(0) } else { Self::Choice(flat) };
        whole.repeated(if may_skip { Repeat::Optional } else { Repeat::Once })
    }

    pub fn repeated(self, repeat: Repeat) -> Self {
        match repeat {
            _ if self == NOTHING && repeat.may_skip() => EMPTY,
            _ if self == NOTHING || self == EMPTY => self,
            Repeat::Once => self,
            _ => Self::Repeat(Box::new(self), repeat),
        }
    }

    /// The characters that it matches, if it matches single ones alone and can list them.
    pub fn members(&self) -> Option<Vec<Member>> {
        match self {
            Self::Class(class) => class.members.clone().filter(|_| class.excepted.is_empty()),
            Self::Choice(parts) => {
                Some(parts.iter().map(Self::members).collect::<Option<Vec<_>>>()?.concat())
            }
            Self::Piece(piece) => piece.body.members(),
            _ => None,
        }
    }

    /// Those that it matches as a whole text, as far as it can list them.
    pub fn single_letters(&self) -> Vec<Member> {
        match self {
            Self::Class(_) => self.members().unwrap_or_default(),
            Self::Choice(parts) => parts.iter().flat_map(Self::single_letters).collect(),
            Self::Sequence(parts) => {
                match parts.iter().filter(|part| !part.can_be_empty()).collect::<Vec<_>>()[..] {
                    [only] => only.single_letters(),
                    _ => Vec::new(),
                }
            }
            Self::Repeat(inner, _) => inner.single_letters(),
            Self::Piece(piece) => piece.body.single_letters(),
        }
    }

    /// It no longer matches any of `letters` as a whole text.
    pub fn without(&self, letters: &[Member]) -> Self {
        match self {
            Self::Class(class) => {
                let more = letters.iter().filter(|&letter| !matches!(letter, &Member::Range(one, other) if one == other && !class.has(one)));
                Self::Class(Class {
                    excepted: class.excepted.iter().chain(more).cloned().collect(),
                    ..class.clone()
                })
            }
            Self::Choice(parts) => Self::choice(parts.iter().map(|part| part.without(letters))),
            Self::Repeat(inner, repeat) => inner.without(letters).repeated(*repeat),
            Self::Piece(piece) => Some(piece.body.without(letters))
                .filter(|less| *less != piece.body)
                .unwrap_or_else(|| self.clone()),
            Self::Sequence(_) => self.clone(),
        }
    }

    pub fn can_be_empty(&self) -> bool {
        self.ends(&[], &BTreeSet::from([0]), false).contains(&0)
    }

    /// All that it matches but the empty text.
    pub fn not_empty(&self) -> Self {
        match self {
            _ if !self.can_be_empty() => self.clone(),
            Self::Choice(parts) => Self::choice(parts.iter().map(Self::not_empty)),
            Self::Sequence(parts) => {
                let from = |first: usize| {
                    Self::sequence(
                        [parts[first].not_empty()].into_iter().chain(parts[first + 1..].to_vec()),
                    )
                };
                Self::choice((0..parts.len()).map(from))
            }
            Self::Repeat(inner, repeat) => {
                inner.not_empty().repeated(if repeat.loops() { Repeat::Some } else { Repeat::Once })
            }
            Self::Piece(piece) => piece.body.not_empty(),
            Self::Class(_) => self.clone(),
        }
    }

    /// The one text that it matches, and whether each letter of that may be in either case.
    pub fn word(&self) -> Option<Word> {
        match self {
            Self::Class(_) => match self.members()?[..] {
                [Member::Range(one, same)] if one == same => Some(Word {
                    text: one.into(),
                    has_fixed_case: one.is_alphabetic(),
                    has_any_case: false,
                }),
                [Member::Range(one, same), Member::Range(other, last)]
                    if (one, other) == (same, last)
                        && one != other
                        && one.eq_ignore_ascii_case(&other) =>
                {
                    Some(Word {
                        text: one.to_ascii_lowercase().into(),
                        has_fixed_case: false,
                        has_any_case: true,
                    })
                }
                _ => None,
            },
            Self::Sequence(parts) => parts.iter().try_fold(Word::default(), |word, part| {
                let more = part.word()?;
                Some(Word {
                    text: word.text + &more.text,
                    has_fixed_case: word.has_fixed_case || more.has_fixed_case,
                    has_any_case: word.has_any_case || more.has_any_case,
                })
            }),
            Self::Piece(piece) => piece.body.word(),
            _ => None,
        }
        .filter(|word| !(word.has_fixed_case && word.has_any_case))
    }

    pub fn matches(&self, text: &str, ignores_case: bool) -> bool {
        let letters: Vec<_> = text.chars().collect();
        self.ends(&letters, &BTreeSet::from([0]), ignores_case).contains(&letters.len())
    }

    /// Where in `text` it can end, if it starts at one of `starts`.
    fn ends(&self, text: &[char], starts: &BTreeSet<usize>, ignores_case: bool) -> BTreeSet<usize> {
        let after = |part: &Self, starts: &BTreeSet<usize>| part.ends(text, starts, ignores_case);
        match self {
            _ if starts.is_empty() => BTreeSet::new(),
            Self::Class(class) => {
                let fits = |letter: &char| {
                    class.has(*letter)
                        || ignores_case
                            && (class.has(letter.to_ascii_lowercase())
                                || class.has(letter.to_ascii_uppercase()))
                };
                starts
                    .iter()
                    .filter(|&&at| text.get(at).is_some_and(fits))
                    .map(|at| at + 1)
                    .collect()
            }
            Self::Sequence(parts) => {
                parts.iter().fold(starts.clone(), |starts, part| after(part, &starts))
            }
            Self::Choice(parts) => parts.iter().flat_map(|part| after(part, starts)).collect(),
            Self::Piece(piece) => after(&piece.body, starts),
            Self::Repeat(inner, repeat) => {
                let (mut ends, mut new) = (
                    if repeat.may_skip() { starts.clone() } else { BTreeSet::new() },
                    starts.clone(),
                );
                while !new.is_empty() {
                    new = &after(inner, &new) - &ends;
                    ends.extend(&new);
                    new.retain(|_| repeat.loops());
                }
                ends
            }
        }
    }

    /// Adds the pieces that it needs to `found`, each after those that it needs itself.
    pub fn pieces(&self, found: &mut Vec<Rc<Piece>>) {
        match self {
            Self::Class(_) => {}
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().for_each(|part| part.pieces(found))
            }
            Self::Repeat(inner, _) => inner.pieces(found),
            Self::Piece(piece) if found.iter().any(|known| known.name == piece.name) => {}
            Self::Piece(piece) => {
                piece.body.pieces(found);
                found.push(piece.clone());
            }
        }
    }

    /// As a grammar has it.
    pub fn spell(&self, ignores_case: bool) -> String {
        let text = self.to_string();
        format!("/{}{text}/", if ignores_case && self.has_letters() { "(?i)" } else { "" })
    }

    fn has_letters(&self) -> bool {
        match self {
            Self::Class(class) => {
                class.members.iter().flatten().chain(&class.excepted).any(|member| match *member {
                    Member::Range(first, last) => (first..=last).any(char::is_alphabetic),
                    Member::Property(_) => true,
                })
            }
            Self::Sequence(parts) | Self::Choice(parts) => parts.iter().any(Self::has_letters),
            Self::Repeat(inner, _) => inner.has_letters(),
            Self::Piece(_) => false,
        }
    }
}

#[derive(Default)]
pub struct Word {
    pub text: String,
    pub has_fixed_case: bool,
    pub has_any_case: bool,
}

impl Class {
    /// Of a property it knows only that those of letters have letters.
    fn has(&self, letter: char) -> bool {
        let is_among = |members: &[Member]| {
            members.iter().any(|member| match member {
                &Member::Range(first, last) => (first..=last).contains(&letter),
                Member::Property(name) => name == "\\p{L}" && letter.is_alphabetic(),
            })
        };
        self.members.as_deref().is_none_or(is_among) && !is_among(&self.excepted)
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Class(class) => class.fmt(out),
            Self::Piece(piece) => write!(out, "{{{}}}", piece.name),
            Self::Choice(parts) if parts.is_empty() => out.write_str("[^\\s\\S]"),
            Self::Choice(parts) => {
                out.write_str(&parts.iter().map(Self::to_string).collect::<Vec<_>>().join("|"))
            }
            Self::Sequence(parts) => parts.iter().try_for_each(|part| match part {
                Self::Choice(_) => write!(out, "({part})"),
                _ => part.fmt(out),
            }),
            Self::Repeat(inner, repeat) => match **inner {
                Self::Class(_) | Self::Piece(_) => write!(out, "{inner}{}", repeat.suffix()),
                _ => write!(out, "({inner}){}", repeat.suffix()),
            },
        }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |members: &[Member]| members.iter().map(spell_member).collect::<String>();
        match (self.members.as_deref(), self.excepted.as_slice()) {
            (None, []) => out.write_str("[\\s\\S]"),
            (None, excepted) => write!(out, "[^{}]", list(excepted)),
            (Some(&[Member::Range(one, same)]), []) if one == same => {
                out.write_str(&escaped(one, "\\/.+*?()|[]{}^$"))
            }
            (Some(members), []) => write!(out, "[{}]", list(members)),
            (Some(members), excepted) => write!(out, "[{}--[{}]]", list(members), list(excepted)),
        }
    }
}

fn spell_member(member: &Member) -> String {
    const SPECIAL: &str = "\\/[]^-&~{";
    match *member {
        Member::Range(one, same) if one == same => escaped(one, SPECIAL),
        Member::Range(first, last) => {
            format!("{}-{}", escaped(first, SPECIAL), escaped(last, SPECIAL))
        }
        Member::Property(ref name) => name.clone(),
    }
}

fn escaped(letter: char, special: &str) -> String {
    let mut text = String::new();
    _ = match letter {
        '\n' | '\r' | '\t' => write!(text, "{}", letter.escape_default()),
        _ if special.contains(letter) => write!(text, "\\{letter}"),
        ' '..='~' => text.write_char(letter),
        _ => write!(text, "\\u{{{:X}}}", u32::from(letter)),
    };
    text
}
