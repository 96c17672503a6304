//! Random grammars, and their text.

use fastrand::Rng;

pub const TOKENS: [char; 5] = ['a', 'b', 'c', 'd', 'e'];

pub struct Grammar {
    pub rules: Vec<Vec<Alternative>>,
    pub entries: Vec<usize>,
    pub has_second_token: bool,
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
    Token(char),
    Rule(usize),
    Group(Vec<Alternative>),
    Optional(Box<Term>),
    List { item: Box<Term>, may_be_empty: bool, separator: Option<char>, allows_trailing: bool },
}

struct Maker {
    rng: Rng,
    rules: usize,
    /// Set for the alternative that makes its rule derive something.
    must_end: bool,
}

impl Grammar {
    pub fn random(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut maker = Maker { rules: rng.usize(1..=4), rng, must_end: false };
        let rules: Vec<_> = (0..maker.rules).map(|rule| maker.rule(rule)).collect();
        let entries =
            (0..rules.len()).filter(|&rule| rule == 0 || maker.rng.u8(..3) == 0).collect();
        Self { rules, entries, has_second_token: maker.rng.u8(..4) == 0 }
    }

    /// With `is_typed`, each action logs itself and gives its tree as text. Else trees are derived.
    pub fn text(&self, is_typed: bool) -> String {
        let mut text = String::from(if is_typed {
            "context log: crate::Log;\n"
        } else {
            "option recovery;\n"
        });
        text += if self.has_second_token {
            "option lookahead = 2;\nskip / /;\n"
        } else {
            "skip / /;\n"
        };
        for (rule, alternatives) in self.rules.iter().enumerate() {
            let alternatives = alternatives
                .iter()
                .enumerate()
                .map(|(index, one)| one.text(&format!("r{rule}.{index}"), is_typed));
            let (visibility, ty) = (
                if self.entries.contains(&rule) { "pub " } else { "" },
                if is_typed { ": String" } else { "" },
            );
            text += &format!(
                "{visibility}r{rule}{ty} = {};\n",
                alternatives.collect::<Vec<_>>().join(" | ")
            );
        }
        text
    }
}

impl Alternative {
    fn text(&self, name: &str, is_typed: bool) -> String {
        let labels = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"];
        let shown = |item: &Item| item.is_labelled && self.has_action;
        let items = self.items.iter().zip(labels).map(|(item, label)| {
            match shown(item) && (is_typed || self.items.len() == 3) {
                true => format!("{label}:{}", item.term.text(is_typed)),
                false => item.term.text(is_typed),
            }
        });
        let values = self
            .items
            .iter()
            .zip(labels)
            .filter(|(item, _)| shown(item))
            .map(|(_, label)| format!("&{label}"));
        let action = format!(
            "=> {{ log.node(\"{name}\", span.range(), &[{}]) }}",
            values.collect::<Vec<_>>().join(", ")
        );
        items.chain((is_typed && self.has_action).then_some(action)).collect::<Vec<_>>().join(" ")
    }
}

impl Term {
    fn text(&self, is_typed: bool) -> String {
        match self {
            Self::Token(token) => format!("\"{token}\""),
            Self::Rule(rule) => format!("r{rule}"),
            Self::Group(group) => format!(
                "({})",
                group.iter().map(|one| one.text("group", is_typed)).collect::<Vec<_>>().join(" | ")
            ),
            Self::Optional(inner) => format!("{}?", inner.text(is_typed)),
            Self::List { item, may_be_empty, separator, allows_trailing } => {
                let separator = separator.map(|token| {
                    format!(" {} \"{token}\"", if *allows_trailing { "%%" } else { "%" })
                });
                format!(
                    "{}{}{}",
                    item.text(is_typed),
                    if *may_be_empty { "*" } else { "+" },
                    separator.unwrap_or_default()
                )
            }
        }
    }
}

impl Maker {
    fn token(&mut self) -> char {
        TOKENS[self.rng.usize(..TOKENS.len())]
    }

    fn item(&mut self, term: Term) -> Item {
        Item { term, is_labelled: self.rng.u8(..5) > 0 }
    }

    /// Mostly a later rule, so that not everything is recursive.
    fn reference(&mut self, from: usize) -> Term {
        if self.must_end && from + 1 == self.rules {
            return Term::Token(self.token());
        }
        let is_forward = from + 1 < self.rules && (self.must_end || self.rng.u8(..4) > 0);
        Term::Rule(self.rng.usize(if is_forward { from + 1 } else { 0 }..self.rules))
    }

    fn rule(&mut self, rule: usize) -> Vec<Alternative> {
        let mut alternatives: Vec<Alternative> = Vec::new();
        for index in 0..self.rng.usize(1..=3) {
            self.must_end = index == 0 && self.rng.u8(..8) > 0;
            let mut terms: Vec<_> =
                (0..self.rng.usize(1..=2)).map(|_| self.term(rule, 0)).collect();
            match self.rng.u8(..12) {
                0 | 1 if index > 0 => terms.insert(0, Term::Rule(rule)),
                2 if index > 0 => terms.insert(0, Term::Rule(self.rng.usize(..self.rules))),
                3 if index > 0 => terms.push(Term::Rule(rule)),
                4..=6 if index > 0 => {
                    let earlier = &alternatives[self.rng.usize(..index)].items;
                    let shared = self.rng.usize(earlier.len().min(1)..=earlier.len().min(4));
                    terms.splice(0..0, earlier[..shared].iter().map(|item| item.term.clone()));
                }
                7 => terms.truncate(usize::from(index == 0)),
                8 if rule + 1 < self.rules => terms = vec![self.reference(rule)],
                _ => terms.insert(0, Term::Token(self.token())),
            }
            let passes_on = matches!(terms[..], [Term::Rule(_)]) && self.rng.bool();
            alternatives.push(Alternative {
                items: terms.into_iter().map(|term| self.item(term)).collect(),
                has_action: !passes_on,
            });
        }
        alternatives
    }

    fn term(&mut self, rule: usize, depth: usize) -> Term {
        match self.rng.u8(..14) {
            0 => Term::Optional(Box::new(self.primary(rule, depth))),
            1 | 2 => {
                let (separator, allows_trailing) =
                    (self.rng.bool().then(|| self.token()), self.rng.u8(..3) == 0);
                Term::List {
                    item: Box::new(self.primary(rule, depth)),
                    may_be_empty: self.rng.bool(),
                    separator,
                    allows_trailing,
                }
            }
            _ => self.primary(rule, depth + usize::from(self.rng.clone().bool())),
        }
    }

    fn primary(&mut self, rule: usize, depth: usize) -> Term {
        match self.rng.u8(..10) {
            0 | 1 if depth < 2 => {
                let count = self.rng.usize(1..=2);
                let has_action = count > 1 || self.rng.bool();
                let alternative = |_| {
                    let terms: Vec<_> =
                        (0..self.rng.usize(1..=2)).map(|_| self.term(rule, depth + 1)).collect();
                    Alternative {
                        items: terms.into_iter().map(|term| self.item(term)).collect(),
                        has_action,
                    }
                };
                match (0..count).map(alternative).collect::<Vec<_>>() {
                    // Brackets around one item are that item, which would change a default value.
                    group if !has_action && group[0].items.len() == 1 => Term::Token(self.token()),
                    group => Term::Group(group),
                }
            }
            2..=4 => self.reference(rule),
            _ => Term::Token(self.token()),
        }
    }
}
