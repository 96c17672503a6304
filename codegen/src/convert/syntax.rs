//! An ANTLR grammar as written.

use ll1_grammar::read::syntax::Shift;
use ll1_grammar::source::{Span, Spanned};

#[derive(Default)]
pub struct Grammar {
    pub name: String,
    pub comments: Vec<String>,
    pub imports: Vec<Spanned<String>>,
    /// The lexer grammar that it names.
    pub vocabulary: Option<Spanned<String>>,
    pub ignores_case: bool,
    /// The tokens that have no rule.
    pub declared: Vec<String>,
    pub rules: Vec<Rule>,
    pub omissions: Vec<Omission>,
}

/// Something that has no translation.
#[derive(Clone, PartialEq)]
pub struct Omission {
    pub file: usize,
    pub span: Span,
    pub what: String,
    /// Whether the grammar's text says more than `what` does.
    pub is_quoted: bool,
}

pub struct Rule {
    pub name: String,
    pub file: usize,
    /// Of the name, and of the whole rule.
    pub span: Span,
    pub extent: Span,
    pub is_fragment: bool,
    /// `None` for the default mode.
    pub mode: Option<String>,
    pub ignores_case: bool,
    pub alternatives: Vec<Alternative>,
    pub comments: Vec<String>,
    pub omissions: Vec<Omission>,
}

#[derive(Clone, Default)]
pub struct Alternative {
    pub elements: Vec<Element>,
    /// `# Name`
    pub label: Option<String>,
    /// `<assoc=right>`
    pub is_right: bool,
    pub outcome: Outcome,
    pub shift: Option<Shift<String>>,
}

/// What the commands of a lexer rule make of its match.
#[derive(Clone, Default, PartialEq)]
pub enum Outcome {
    #[default]
    Token,
    Skip,
    Type(String),
    More,
}

#[derive(Clone)]
pub struct Element {
    pub label: Option<String>,
    pub atom: Atom,
    pub repeat: Repeat,
    pub is_lazy: bool,
    pub span: Span,
}

#[derive(Clone)]
pub enum Atom {
    Name(String),
    Literal(String),
    Set(Vec<Member>),
    Any,
    End,
    Not(Box<Atom>),
    Group(Vec<Alternative>),
}

#[derive(Clone, PartialEq)]
pub enum Member {
    Range(char, char),
    /// `\p{L}`, as written.
    Property(String),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Repeat {
    Once,
    Optional,
    Any,
    Some,
}

impl Repeat {
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Once => "",
            Self::Optional => "?",
            Self::Any => "*",
            Self::Some => "+",
        }
    }

    pub fn may_skip(self) -> bool {
        matches!(self, Self::Optional | Self::Any)
    }

    pub fn loops(self) -> bool {
        matches!(self, Self::Any | Self::Some)
    }
}

pub fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

impl Rule {
    pub fn is_lexical(&self) -> bool {
        is_token_name(&self.name)
    }

    pub fn omission(&self, span: Span, what: impl Into<String>) -> Omission {
        Omission { file: self.file, span, what: what.into(), is_quoted: true }
    }

    /// Every atom at any depth.
    pub fn atoms(&self) -> Vec<&Atom> {
        fn atoms_of(alternatives: &[Alternative]) -> impl Iterator<Item = &Atom> {
            alternatives.iter().flat_map(|one| &one.elements).map(|element| &element.atom)
        }
        let (mut found, mut done): (Vec<_>, _) = (atoms_of(&self.alternatives).collect(), 0);
        while let Some(&atom) = found.get(done) {
            match atom {
                Atom::Not(inner) => found.push(inner),
                Atom::Group(group) => found.extend(atoms_of(group)),
                _ => {}
            }
            done += 1;
        }
        found
    }
}

impl Atom {
    pub fn name(&self) -> Option<&str> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }
}
