//! The oracle: Earley's parser, which takes any grammar. It shares no code with the generator.

use std::collections::{BTreeSet, HashSet};

use super::grammar::{Alternative, Grammar, Term};

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Token(char),
    Rule(usize),
}

/// How a production's value is made from those of its symbols.
enum Meaning {
    /// A logged action, which shows these.
    Action {
        name: String,
        shown: Vec<usize>,
    },
    /// The only value, or a tuple of them.
    Default(Vec<usize>),
    Option,
    /// Joins the values of items and of shorter lists.
    Items(Vec<usize>),
    List,
}

struct Production {
    rule: usize,
    symbols: Vec<Symbol>,
    meaning: Meaning,
}

/// The grammar in plain BNF. Its own rules come first.
pub struct Oracle {
    productions: Vec<Production>,
    written: usize,
    rules: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Dotted {
    production: usize,
    dot: usize,
    from: usize,
}

#[derive(Clone)]
enum Derivation {
    Token(char),
    Node { production: usize, from: usize, to: usize, children: Vec<Derivation> },
}

pub enum Verdict {
    Accepted {
        value: String,
        actions: Vec<String>,
        outline: String,
    },
    Ambiguous,
    /// `expected` holds `$` for the end of the input.
    Refused {
        position: usize,
        expected: BTreeSet<char>,
    },
}

impl Oracle {
    pub fn new(grammar: &Grammar) -> Self {
        let mut oracle = Self {
            productions: Vec::new(),
            written: grammar.rules.len(),
            rules: grammar.rules.len(),
        };
        for (rule, alternatives) in grammar.rules.iter().enumerate() {
            for (index, alternative) in alternatives.iter().enumerate() {
                oracle.alternative(rule, alternative, format!("r{rule}.{index}"));
            }
        }
        oracle
    }

    fn alternative(&mut self, rule: usize, alternative: &Alternative, name: String) {
        let items = &alternative.items;
        let positions =
            |keep: &dyn Fn(usize) -> bool| (0..items.len()).filter(|&index| keep(index)).collect();
        let meaning = match alternative.has_action {
            true => Meaning::Action { name, shown: positions(&|index| items[index].is_labelled) },
            false => Meaning::Default(positions(&|index| {
                items.len() == 1 || !matches!(items[index].term, Term::Token(_))
            })),
        };
        let symbols = items.iter().map(|item| self.symbol(&item.term)).collect();
        self.productions.push(Production { rule, symbols, meaning });
    }

    fn symbol(&mut self, term: &Term) -> Symbol {
        let (rule, items) = (self.rules, self.rules + 1);
        self.rules += 2;
        let productions = match term {
            Term::Token(token) => return Symbol::Token(*token),
            Term::Rule(rule) => return Symbol::Rule(*rule),
            Term::Group(group) => {
                group.iter().for_each(|alternative| {
                    self.alternative(rule, alternative, "group".to_owned())
                });
                Vec::new()
            }
            Term::Optional(inner) => vec![
                (rule, vec![self.symbol(inner)], Meaning::Option),
                (rule, vec![], Meaning::Option),
            ],
            Term::List { item, may_be_empty, separator, allows_trailing } => {
                let (item, earlier, separator) =
                    (self.symbol(item), Symbol::Rule(items), separator.map(Symbol::Token));
                let longer: Vec<_> = [earlier].into_iter().chain(separator).chain([item]).collect();
                let joined = Meaning::Items(vec![0, longer.len() - 1]);
                let mut all = vec![
                    (items, vec![item], Meaning::Items(vec![0])),
                    (items, longer, joined),
                    (rule, vec![earlier], Meaning::List),
                ];
                all.extend(may_be_empty.then_some((rule, vec![], Meaning::List)));
                all.extend(
                    separator
                        .filter(|_| *allows_trailing)
                        .map(|separator| (rule, vec![earlier, separator], Meaning::List)),
                );
                all
            }
        };
        self.productions.extend(
            productions.into_iter().map(|(rule, symbols, meaning)| Production {
                rule,
                symbols,
                meaning,
            }),
        );
        Symbol::Rule(rule)
    }

    fn next(&self, dotted: Dotted) -> Option<Symbol> {
        self.productions[dotted.production].symbols.get(dotted.dot).copied()
    }

    fn starts(&self, rule: usize, from: usize) -> impl Iterator<Item = Dotted> {
        (0..self.productions.len())
            .filter(move |&index| self.productions[index].rule == rule)
            .map(move |production| Dotted { production, dot: 0, from })
    }

    /// Adds the column that `seeds` start.
    fn close(&self, chart: &mut Vec<Vec<Dotted>>, seeds: Vec<Dotted>) {
        let (here, mut seen) = (chart.len(), seeds.iter().copied().collect::<HashSet<_>>());
        chart.push(seeds);
        let mut emptied = HashSet::new();
        let mut index = 0;
        while let Some(&dotted) = chart[here].get(index) {
            let moved = |waiting: &Dotted| Dotted { dot: waiting.dot + 1, ..*waiting };
            let found: Vec<_> = match self.next(dotted) {
                Some(Symbol::Token(_)) => Vec::new(),
                Some(Symbol::Rule(rule)) => self
                    .starts(rule, here)
                    .chain(emptied.contains(&rule).then(|| moved(&dotted)))
                    .collect(),
                None => {
                    let rule = self.productions[dotted.production].rule;
                    emptied.extend((dotted.from == here).then_some(rule));
                    chart[dotted.from]
                        .iter()
                        .filter(|&&waiting| self.next(waiting) == Some(Symbol::Rule(rule)))
                        .map(moved)
                        .collect()
                }
            };
            chart[here].extend(found.into_iter().filter(|&dotted| seen.insert(dotted)));
            index += 1;
        }
    }

    /// The columns for as much of `input` as can start a sentence.
    fn chart(&self, entry: usize, input: &[char]) -> Vec<Vec<Dotted>> {
        let mut chart = Vec::new();
        self.close(&mut chart, self.starts(entry, 0).collect());
        for &token in input {
            let scanned = chart[chart.len() - 1]
                .iter()
                .filter(|&&dotted| self.next(dotted) == Some(Symbol::Token(token)));
            let seeds: Vec<_> =
                scanned.map(|dotted| Dotted { dot: dotted.dot + 1, ..*dotted }).collect();
            if seeds.is_empty() {
                break;
            }
            self.close(&mut chart, seeds);
        }
        chart
    }

    fn expected_in(&self, entry: usize, column: &[Dotted]) -> BTreeSet<char> {
        let expected = column.iter().filter_map(|&dotted| match self.next(dotted) {
            Some(Symbol::Token(token)) => Some(token),
            None if dotted.from == 0 && self.productions[dotted.production].rule == entry => {
                Some('$')
            }
            _ => None,
        });
        expected.collect()
    }

    /// What can follow a prefix of a sentence.
    pub fn expected_after(&self, entry: usize, prefix: &[char]) -> BTreeSet<char> {
        self.expected_in(entry, &self.chart(entry, prefix)[prefix.len()])
    }

    pub fn parse(&self, entry: usize, input: &[char]) -> Verdict {
        let chart = self.chart(entry, input);
        let (position, expected) =
            (chart.len() - 1, self.expected_in(entry, &chart[chart.len() - 1]));
        if position < input.len() || !expected.contains(&'$') {
            return Verdict::Refused { position, expected };
        }
        let Some(derivation) = self.derive(&chart, entry, 0..position, 0) else {
            return Verdict::Ambiguous;
        };
        let (mut actions, mut outline) = (Vec::new(), String::new());
        self.outline(&derivation, 0, &mut outline);
        Verdict::Accepted { value: self.value(&derivation, &mut actions), actions, outline }
    }

    /// The derivation, if there is just one. Only a cycle makes one very deep.
    fn derive(
        &self,
        chart: &[Vec<Dotted>],
        rule: usize,
        span: std::ops::Range<usize>,
        depth: usize,
    ) -> Option<Derivation> {
        let is_complete = |dotted: &&Dotted, rule| {
            self.next(**dotted).is_none() && self.productions[dotted.production].rule == rule
        };
        let complete: Vec<_> = chart[span.end]
            .iter()
            .filter(|dotted| is_complete(dotted, rule) && dotted.from == span.start)
            .collect();
        let [&whole] = complete[..] else { return None };
        let (mut children, mut end) = (Vec::new(), span.end);
        for (dot, &symbol) in self.productions[whole.production].symbols.iter().enumerate().rev() {
            match symbol {
                _ if depth > 300 => return None,
                Symbol::Token(token) => {
                    children.insert(0, Derivation::Token(token));
                    end -= 1;
                }
                Symbol::Rule(inner) => {
                    let starts = chart[end]
                        .iter()
                        .filter(|dotted| is_complete(dotted, inner))
                        .map(|dotted| dotted.from);
                    let starts: BTreeSet<_> = starts
                        .filter(|&start| chart[start].contains(&Dotted { dot, ..whole }))
                        .collect();
                    let start = *starts.first().filter(|_| starts.len() == 1)?;
                    children.insert(0, self.derive(chart, inner, start..end, depth + 1)?);
                    end = start;
                }
            }
        }
        Some(Derivation::Node {
            production: whole.production,
            from: span.start,
            to: span.end,
            children,
        })
    }

    /// What the typed grammar's actions give. Tokens are one letter, with one space between.
    fn value(&self, derivation: &Derivation, actions: &mut Vec<String>) -> String {
        let (production, from, to, children) = match derivation {
            Derivation::Token(token) => return token.to_string(),
            Derivation::Node { production, from, to, children } => {
                (&self.productions[*production], *from, *to, children)
            }
        };
        let values: Vec<_> = children.iter().map(|child| self.value(child, actions)).collect();
        let join = |positions: &[usize]| {
            positions.iter().map(|&index| values[index].as_str()).collect::<Vec<_>>().join(",")
        };
        match &production.meaning {
            Meaning::Action { name, shown } => {
                let end = (2 * to).saturating_sub(1);
                actions.push(format!("{name}@{}..{end}", end.min(2 * from)));
                format!("{}({})", actions[actions.len() - 1], join(shown))
            }
            Meaning::Default(kept) if kept.len() != 1 => format!("<{}>", join(kept)),
            Meaning::Default(kept) | Meaning::Items(kept) => join(kept),
            Meaning::Option => format!("?{}", values.concat()),
            Meaning::List => format!("[{}]", values.first().map_or("", String::as_str)),
        }
    }

    /// The tree as `ll1 parse` prints it.
    fn outline(&self, derivation: &Derivation, depth: usize, lines: &mut String) {
        match derivation {
            Derivation::Token(token) => *lines += &format!("{}\"{token}\"\n", "  ".repeat(depth)),
            Derivation::Node { production, children, .. } => {
                let rule = self.productions[*production].rule;
                let mut inner = String::new();
                children.iter().for_each(|child| {
                    self.outline(child, depth + usize::from(rule < self.written), &mut inner)
                });
                if rule < self.written {
                    *lines += &format!(
                        "{}r{rule}{}\n",
                        "  ".repeat(depth),
                        if inner.is_empty() { " ε" } else { "" }
                    );
                }
                *lines += &inner;
            }
        }
    }
}
