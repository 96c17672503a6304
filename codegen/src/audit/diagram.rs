//! A rule's railroad diagram.

use ll1_grammar::check::{Alternative, Grammar, Item, RuleId, Symbol};
use ll1_grammar::right_side::Term;
use ll1_grammar::words::text;
use railroad::{
    Choice, Comment, Diagram, Empty, Link, Node, NonTerminal, Optional, Repeat, Sequence,
    SimpleEnd, SimpleStart, Stack, Terminal,
};

type Drawing = Box<dyn Node>;

/// In pixels. A longer sequence is broken into lines.
const WIDEST: i64 = 820;

pub fn anchor(rule: RuleId) -> String {
    format!("rule-{}", rule.0)
}

/// An `<svg>` element. The `railroad` crate escapes the text in it.
pub fn svg(grammar: &Grammar, rule: RuleId) -> String {
    let parts: Vec<Drawing> = vec![
        Box::new(SimpleStart),
        alternatives(grammar, &grammar[rule].alternatives),
        Box::new(SimpleEnd),
    ];
    let mut diagram = Diagram::new(Sequence::new(parts));
    let width = diagram.width();
    diagram.attr("width".to_owned()).or_insert(width.to_string());
    diagram.to_string()
}

fn alternatives(grammar: &Grammar, alternatives: &[Alternative]) -> Drawing {
    let mut drawings: Vec<_> =
        alternatives.iter().map(|alternative| sequence(grammar, &alternative.items)).collect();
    if drawings.len() == 1 { drawings.remove(0) } else { Box::new(Choice::new(drawings)) }
}

fn sequence(grammar: &Grammar, items: &[Item]) -> Drawing {
    let mut lines: Vec<Sequence<Drawing>> = Vec::new();
    for drawing in items.iter().map(|one| item(grammar, one)) {
        match lines.last_mut() {
            Some(line) if line.width() + drawing.width() <= WIDEST => _ = line.push(drawing),
            _ => lines.push(Sequence::new(vec![drawing])),
        }
    }
    match lines.len() {
        0 => Box::new(Empty),
        1 => Box::new(lines.remove(0)),
        _ => Box::new(Stack::new(lines)),
    }
}

fn item(grammar: &Grammar, one: &Item) -> Drawing {
    match &one.term {
        &Term::Symbol(Symbol::Rule(rule)) => Box::new(Link::new(
            NonTerminal::new(grammar[rule].name.clone()),
            format!("#{}", anchor(rule)),
        )),
        Term::Symbol(symbol) => Box::new(Terminal::new(grammar.spell(*symbol))),
        Term::Group(group) => alternatives(grammar, group),
        Term::Optional(inner) => Box::new(Optional::new(item(grammar, inner))),
        Term::Guard(_) => Box::new(Comment::new("guard".to_owned())),
        Term::Report(message) => {
            Box::new(Comment::new(format!("error: {}", text::visible(message))))
        }
        Term::List(list) => {
            let separator = || {
                list.separator.as_ref().map_or_else(
                    || Box::new(Empty) as Drawing,
                    |separator| item(grammar, separator),
                )
            };
            let mut drawing: Drawing =
                Box::new(Repeat::new(item(grammar, &list.item), separator()));
            if list.allows_trailing {
                drawing =
                    Box::new(Sequence::new(vec![drawing, Box::new(Optional::new(separator()))]));
            }
            if list.may_be_empty { Box::new(Optional::new(drawing)) } else { drawing }
        }
    }
}
