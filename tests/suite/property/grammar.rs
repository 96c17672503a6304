//! A grammar as written.

use super::token::{Token, TokenSet};

#[derive(Clone, Default)]
pub struct Grammar {
    pub rules: Vec<Rule>,
    pub entries: Vec<usize>,
    /// The keywords that may stand wherever [`Token::NAME`] does.
    pub soft: TokenSet,
    pub declarations: Vec<Declaration>,
}

#[derive(Clone, Default)]
pub struct Rule {
    pub alternatives: Vec<Alternative>,
    pub display_name: Option<&'static str>,
}

#[derive(Clone)]
pub struct Alternative {
    pub items: Vec<Item>,
    /// Without one, the alternative has its default value.
    pub has_action: bool,
}

#[derive(Clone)]
pub struct Item {
    pub term: Term,
    pub is_labelled: bool,
}

#[derive(Clone)]
pub enum Term {
    Token(Token),
    Rule(usize),
    Group(Vec<Alternative>),
    Optional(Box<Term>),
    List { item: Box<Term>, may_be_empty: bool, separator: Option<Token>, allows_trailing: bool },
}

/// What resolves a conflict.
#[derive(Clone, PartialEq)]
pub enum Declaration {
    SecondToken,
    AnyLookahead,
    Ordered(usize),
    AllOrdered,
    Prefer { tokens: TokenSet, rule: usize },
    Precedence(Table),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Preference {
    pub token: Token,
    pub rule: usize,
}

#[derive(Clone, PartialEq)]
pub struct Table {
    pub rule: usize,
    /// Loosest first.
    pub levels: Vec<Level>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Level {
    pub fixity: Fixity,
    pub tokens: TokenSet,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fixity {
    Left,
    Right,
    None,
    Prefix,
    Postfix,
}

impl Fixity {
    pub const ALL: [Self; 5] = [Self::Left, Self::Right, Self::None, Self::Prefix, Self::Postfix];

    pub fn word(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::None => "none",
            Self::Prefix => "prefix",
            Self::Postfix => "postfix",
        }
    }
}

impl Grammar {
    pub fn tokens(&self) -> TokenSet {
        self.rules.iter().fold(TokenSet::NONE, |all, rule| all | rule.tokens())
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Precedence(table) => Some(table),
            _ => None,
        })
    }

    pub fn preferences(&self) -> Vec<Preference> {
        let mut all = Vec::new();
        for declaration in &self.declarations {
            if let &Declaration::Prefer { tokens, rule } = declaration {
                all.extend(tokens.tokens().into_iter().map(|token| Preference { token, rule }));
            }
        }
        all.sort();
        all.dedup();
        all
    }

    /// Whether some decision may look as far ahead as it must.
    pub fn looks_ahead(&self) -> bool {
        let looks = |one: &Declaration| matches!(one, Declaration::AnyLookahead);
        self.has_order() || self.declarations.iter().any(looks)
    }

    pub fn has_order(&self) -> bool {
        (0..self.rules.len()).any(|rule| self.is_ordered(rule))
    }

    pub fn is_ordered(&self, rule: usize) -> bool {
        self.declarations.iter().any(|one| match one {
            Declaration::Ordered(own) => *own == rule,
            _ => matches!(one, Declaration::AllOrdered),
        })
    }

    pub fn without_soft(&self) -> Self {
        Self { soft: TokenSet::NONE, ..self.clone() }
    }

    /// Spells out what `soft` means, as a rule for a name or a keyword.
    pub fn with_name_rule(&self) -> Self {
        let mut grammar = self.without_soft();
        let name = Term::Rule(self.rules.len());
        for rule in &mut grammar.rules {
            replace_names(&mut rule.alternatives, &name);
        }
        let alternatives = (self.soft | Token::NAME.into()).tokens().into_iter().map(|token| {
            let item = Item { term: Term::Token(token), is_labelled: true };
            Alternative { items: vec![item], has_action: true }
        });
        grammar.rules.push(Rule { alternatives: alternatives.collect(), display_name: None });
        grammar
    }
}

impl Rule {
    pub fn tokens(&self) -> TokenSet {
        tokens_in(&self.alternatives)
    }
}

impl Term {
    fn tokens(&self) -> TokenSet {
        match self {
            Self::Token(token) => (*token).into(),
            Self::Rule(_) => TokenSet::NONE,
            Self::Group(group) => tokens_in(group),
            Self::Optional(inner) => inner.tokens(),
            Self::List { item, separator, .. } => {
                item.tokens() | separator.iter().copied().collect()
            }
        }
    }

    fn replace_names(&mut self, by: &Self) {
        match self {
            Self::Token(Token::NAME) => *self = by.clone(),
            Self::Token(_) | Self::Rule(_) => {}
            Self::Group(group) => replace_names(group, by),
            Self::Optional(item) | Self::List { item, .. } => item.replace_names(by),
        }
    }
}

fn tokens_in(alternatives: &[Alternative]) -> TokenSet {
    let items = alternatives.iter().flat_map(|alternative| &alternative.items);
    items.fold(TokenSet::NONE, |all, item| all | item.term.tokens())
}

fn replace_names(alternatives: &mut [Alternative], by: &Term) {
    for item in alternatives.iter_mut().flat_map(|alternative| &mut alternative.items) {
        item.term.replace_names(by);
    }
}
