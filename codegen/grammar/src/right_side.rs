//! The right-hand side of a rule. Each stage fills in its own symbols `S` and actions `A`.

use std::rc::Rc;

use crate::collections::CollectVec;
use crate::read::rust::Code;
use crate::source::{Span, Spanned};
use crate::words::text;

/// `left:expr "+" right:term => { left + right }`
#[derive(Clone, Debug)]
pub struct Alternative<S, A> {
    pub items: Vec<Item<S, A>>,
    pub action: A,
    /// The items, without the action.
    pub span: Span,
}

/// `args:expr*`
#[derive(Clone, Debug)]
pub struct Item<S, A> {
    pub label: Option<Label>,
    pub term: Term<S, A>,
    /// The term, without the label.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub name: Spanned<String>,
    pub is_mut: bool,
}

#[derive(Clone, Debug)]
pub enum Term<S, A> {
    Symbol(S),
    /// `( a | b )`
    Group(Vec<Alternative<S, A>>),
    /// `x?`
    Optional(Box<Item<S, A>>),
    /// `x*`, `x+ % ","`
    List(Box<List<S, A>>),
    /// `!"message"`
    Report(String),
    /// `&{ … }`
    Guard(Rc<Code>),
}

#[derive(Clone, Debug)]
pub struct List<S, A> {
    pub item: Item<S, A>,
    pub may_be_empty: bool,
    pub separator: Option<Item<S, A>>,
    pub allows_trailing: bool,
    /// Only in a complete tree.
    pub keeps_separators: bool,
}

impl<S, A> List<S, A> {
    /// `item+`
    pub fn of(item: Item<S, A>) -> Self {
        Self {
            item,
            may_be_empty: false,
            separator: None,
            allows_trailing: false,
            keeps_separators: false,
        }
    }
}

impl<S, A> Item<S, A> {
    pub fn new(term: Term<S, A>, span: Span) -> Self {
        Self { label: None, term, span }
    }

    pub fn is_report(&self) -> bool {
        matches!(self.term, Term::Report(_))
    }

    /// Whether it is an error production or a guard, which read nothing and have no value.
    pub fn is_mark(&self) -> bool {
        matches!(self.term, Term::Report(_) | Term::Guard(_))
    }

    pub fn symbol(&self) -> Option<&S> {
        match &self.term {
            Term::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn children(&self) -> Vec<&Self> {
        match &self.term {
            Term::Symbol(_) | Term::Report(_) | Term::Guard(_) => Vec::new(),
            Term::Group(alternatives) => {
                alternatives.iter().flat_map(|one| &one.items).collect_vec()
            }
            Term::Optional(item) => vec![item],
            Term::List(list) => [&list.item].into_iter().chain(&list.separator).collect_vec(),
        }
    }

    /// Without labels and actions.
    pub fn spell(&self, symbol: &dyn Fn(&S) -> String) -> String {
        let operand = |inner: &Self| match inner.term {
            Term::Symbol(_) | Term::Group(_) => inner.spell(symbol),
            _ => format!("({})", inner.spell(symbol)),
        };
        match &self.term {
            Term::Symbol(own) => symbol(own),
            Term::Group(alternatives) => {
                let alternatives = alternatives.iter().map(|one| spell(&one.items, symbol));
                format!("({})", alternatives.collect_vec().join(" | "))
            }
            Term::Optional(inner) => format!("{}?", operand(inner)),
            Term::List(list) => {
                let repeated =
                    format!("{}{}", operand(&list.item), if list.may_be_empty { "*" } else { "+" });
                match &list.separator {
                    Some(separator) if list.allows_trailing => {
                        format!("{repeated} %% {}", operand(separator))
                    }
                    Some(separator) => format!("{repeated} % {}", operand(separator)),
                    None => repeated,
                }
            }
            Term::Report(message) => format!("!{}", text::quoted(message)),
            Term::Guard(code) => {
                format!("&{}", code.text.split_whitespace().collect_vec().join(" "))
            }
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.term {
            Term::Symbol(_) | Term::Report(_) | Term::Guard(_) => Vec::new(),
            Term::Group(alternatives) => {
                alternatives.iter_mut().flat_map(|one| &mut one.items).collect_vec()
            }
            Term::Optional(item) => vec![item],
            Term::List(list) => {
                let List { item, separator, .. } = &mut **list;
                [item].into_iter().chain(separator).collect_vec()
            }
        }
    }

    /// The same item with other symbols and actions.
    pub fn map<T, B>(&self, with: &mut impl Mapper<S, A, T, B>) -> Item<T, B> {
        let term = match &self.term {
            Term::Symbol(symbol) => Term::Symbol(with.symbol(symbol, self.span)),
            Term::Group(alternatives) => {
                Term::Group(alternatives.iter().map(|one| with.alternative(one)).collect_vec())
            }
            Term::Optional(item) => Term::Optional(Box::new(item.map(with))),
            Term::List(list) => Term::List(Box::new(List {
                item: list.item.map(with),
                may_be_empty: list.may_be_empty,
                separator: list.separator.as_ref().map(|separator| separator.map(with)),
                allows_trailing: list.allows_trailing,
                keeps_separators: list.keeps_separators,
            })),
            Term::Report(message) => Term::Report(message.clone()),
            Term::Guard(code) => Term::Guard(code.clone()),
        };
        Item { label: self.label.clone(), term, span: self.span }
    }
}

impl<S, A> Alternative<S, A> {
    /// The items that read input, with their positions.
    pub fn parts(&self) -> impl Iterator<Item = (usize, &Item<S, A>)> {
        self.items.iter().enumerate().filter(|(_, item)| !item.is_mark())
    }

    pub fn is_error_production(&self) -> bool {
        self.items.iter().any(Item::is_report)
    }
}

pub trait Mapper<S, A, T, B> {
    fn symbol(&mut self, symbol: &S, span: Span) -> T;
    fn alternative(&mut self, alternative: &Alternative<S, A>) -> Alternative<T, B>;
}

pub fn spell<S, A>(items: &[Item<S, A>], symbol: &dyn Fn(&S) -> String) -> String {
    if items.is_empty() {
        return "ε".to_owned();
    }
    items.iter().map(|item| item.spell(symbol)).collect_vec().join(" ")
}

/// Every item at any depth, in the order of the text.
pub fn all_items<S, A>(alternatives: &[Alternative<S, A>]) -> Vec<&Item<S, A>> {
    let mut found = Vec::new();
    let mut rest = alternatives.iter().flat_map(|one| &one.items).rev().collect_vec();
    while let Some(item) = rest.pop() {
        found.push(item);
        rest.extend(item.children().into_iter().rev());
    }
    found
}

/// The alternatives, and those of every group in them.
pub fn all_alternatives<S, A>(alternatives: &[Alternative<S, A>]) -> Vec<&Alternative<S, A>> {
    let nested = all_items(alternatives).into_iter().flat_map(|item| match &item.term {
        Term::Group(inner) => inner.as_slice(),
        _ => &[],
    });
    alternatives.iter().chain(nested).collect_vec()
}
