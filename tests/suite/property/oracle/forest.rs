//! All trees of a sentence, from its chart.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::bnf::{Bnf, Symbol};
use super::earley::{Chart, Dotted};
use super::tree::Tree;

/// A rule over a stretch of the input.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    rule: usize,
    from: usize,
    to: usize,
}

struct Forest<'a> {
    bnf: &'a Bnf,
    chart: &'a Chart,
    limit: usize,
    /// `None` while a part is being worked on: to meet it then is a cycle, with trees without end.
    known: BTreeMap<Part, Option<Vec<Rc<Tree>>>>,
}

/// `None` if there are more than `limit`.
pub fn trees(bnf: &Bnf, chart: &Chart, limit: usize) -> Option<Vec<Rc<Tree>>> {
    let whole = Part { rule: chart.entry, from: 0, to: chart.tokens.len() };
    Forest { bnf, chart, limit, known: BTreeMap::new() }.trees(whole)
}

impl Forest<'_> {
    fn complete(&self, rule: usize, to: usize) -> Vec<Dotted> {
        let items = self.chart.items(to);
        items
            .filter(|item| item.next.is_none() && item.dotted.rule == rule)
            .map(|item| item.dotted)
            .collect()
    }

    fn trees(&mut self, part: Part) -> Option<Vec<Rc<Tree>>> {
        if let Some(known) = self.known.get(&part) {
            return known.clone();
        }
        self.known.insert(part, None);
        let mut trees = Vec::new();
        for whole in self.complete(part.rule, part.to) {
            if whole.from == part.from {
                let shape = &self.bnf.rules[part.rule][whole.production].shape;
                for children in self.sequences(whole, part.to)? {
                    trees.push(shape.fill(part.from, &mut children.into_iter()));
                }
            }
        }
        let trees = (trees.len() <= self.limit).then_some(trees);
        self.known.insert(part, trees.clone());
        trees
    }

    /// Each way in which the symbols before the dot end at `to`.
    fn sequences(&mut self, dotted: Dotted, to: usize) -> Option<Vec<Vec<Rc<Tree>>>> {
        let Some(dot) = dotted.dot.checked_sub(1) else { return Some(vec![Vec::new()]) };
        let earlier = Dotted { dot, ..dotted };
        let mut all = Vec::new();
        let mut join = |heads: Vec<Vec<Rc<Tree>>>, lasts: &[Rc<Tree>]| {
            for head in heads {
                all.extend(lasts.iter().map(|last| [head.clone(), vec![last.clone()]].concat()));
            }
        };
        match self.bnf.rules[dotted.rule][dotted.production].symbols[dot] {
            Symbol::NotBefore(_) | Symbol::NoChain(_) => return self.sequences(earlier, to),
            Symbol::Token(kind) => {
                join(self.sequences(earlier, to - 1)?, &[Rc::new(Tree::leaf(kind, to - 1))]);
            }
            Symbol::Rule(rule) => {
                let mut starts: Vec<_> =
                    self.complete(rule, to).iter().map(|one| one.from).collect();
                starts.sort_unstable();
                starts.dedup();
                for from in starts {
                    if self.chart.items(from).any(|item| item.dotted == earlier) {
                        join(self.sequences(earlier, from)?, &self.trees(Part { rule, from, to })?);
                    }
                }
            }
        }
        (all.len() <= self.limit).then_some(all)
    }
}
