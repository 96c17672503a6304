//! From the body of a lexer rule to the forms that a token can have.

use std::collections::HashMap;
use std::rc::Rc;

use ll1_grammar::source::Span;

use super::gather::Gathered;
use super::regex::{EMPTY, NOTHING, Piece, Regex, letters};
use super::syntax::{Alternative, Atom, Element, Omission, Repeat, Rule};

#[derive(Clone)]
pub enum Form {
    Pattern(Regex),
    Until { opener: Regex, closer: String, is_nested: bool },
}

pub struct Translator<'a> {
    grammar: &'a Gathered,
    pieces: HashMap<&'a str, Regex>,
    /// The rules that are being translated, the innermost last.
    open: Vec<&'a Rule>,
    pub omissions: Vec<Omission>,
}

impl<'a> Translator<'a> {
    pub fn new(grammar: &'a Gathered) -> Self {
        Self { grammar, pieces: HashMap::new(), open: Vec::new(), omissions: Vec::new() }
    }

    pub fn forms(&mut self, rule: &'a Rule, alternative: &'a Alternative) -> Vec<Form> {
        self.open.push(rule);
        let forms = self.forms_of(rule, &alternative.elements);
        self.open.pop();
        forms
    }

    fn forms_of(&mut self, rule: &'a Rule, elements: &'a [Element]) -> Vec<Form> {
        match elements {
            [Element { atom: Atom::Group(group), repeat: Repeat::Once, .. }] => {
                return group.iter().flat_map(|one| self.forms_of(rule, &one.elements)).collect();
            }
            [Element { atom: Atom::Name(name), repeat: Repeat::Once, .. }] => {
                if let Some(inner) = self.grammar.rule(name).filter(|inner| !self.is_open(inner)) {
                    let forms: Vec<_> =
                        inner.alternatives.iter().flat_map(|one| self.forms(inner, one)).collect();
                    if forms.iter().any(|form| matches!(form, Form::Until { .. })) {
                        return forms;
                    }
                }
            }
            _ => {}
        }
        vec![
            self.until(rule, elements)
                .unwrap_or_else(|| Form::Pattern(self.sequence(elements, &[]))),
        ]
    }

    /// `'/*' .*? '*/'`, or brackets around a loop that has the rule itself.
    fn until(&mut self, rule: &Rule, elements: &'a [Element]) -> Option<Form> {
        let is_nested = |element: &Element| {
            matches!(&element.atom, Atom::Group(group)
            if group.iter().flat_map(|one| &one.elements).any(|inner| inner.atom.name() == Some(&rule.name)))
        };
        let is_filler = |element: &Element| {
            element.is_lazy && matches!(element.atom, Atom::Any) && element.repeat == Repeat::Any
        };
        let at = elements.iter().position(|element| {
            is_filler(element) || element.repeat.loops() && is_nested(element)
        })?;
        let (opener, is_nested) = (self.sequence(&elements[..at], &[]), is_nested(&elements[at]));
        let closer = self.closer(&elements[at + 1..])?;
        let fits = if is_nested {
            opener.word().is_some()
        } else {
            closer.chars().count() > 1 && !opener.can_be_empty()
        };
        fits.then_some(Form::Until { opener, closer, is_nested })
    }

    /// The one text of `elements`, but for an end of the input in its place.
    fn closer(&mut self, elements: &'a [Element]) -> Option<String> {
        let word = match self.sequence(elements, &[]) {
            Regex::Repeat(inner, Repeat::Optional) => inner.word(),
            regex => regex.word(),
        };
        word.filter(|word| !word.text.is_empty() && !word.has_any_case).map(|word| word.text)
    }

    fn is_open(&self, rule: &Rule) -> bool {
        self.open.iter().any(|open| open.name == rule.name)
    }

    fn omit(&mut self, span: Span, what: &str) {
        self.omissions.extend(self.open.last().map(|rule| rule.omission(span, what)));
    }

    /// `after` is what follows in the rule.
    fn choice(&mut self, alternatives: &'a [Alternative], after: &'a [Element]) -> Regex {
        Regex::choice(
            alternatives.iter().map(|one| self.sequence(&one.elements, after)).collect::<Vec<_>>(),
        )
    }

    fn sequence(&mut self, elements: &'a [Element], after: &'a [Element]) -> Regex {
        // From the end, so that a lazy loop knows what stops it.
        let mut rest = EMPTY;
        for (index, element) in elements.iter().enumerate().rev() {
            let later =
                Some(&elements[index + 1..]).filter(|later| !later.is_empty()).unwrap_or(after);
            let mut item = self.atom(&element.atom, element.span, later);
            if element.is_lazy && element.repeat.loops() {
                let end = if index + 1 < elements.len() {
                    rest.clone()
                } else {
                    self.sequence(after, &[])
                };
                item = self.lazy(element, item, &end);
            } else {
                item = item.repeated(element.repeat);
            }
            rest = Regex::sequence([item, rest]);
        }
        rest
    }

    /// A greedy loop that cannot pass `end`.
    fn lazy(&mut self, element: &Element, item: Regex, end: &Regex) -> Regex {
        let stops = end.not_empty().single_letters();
        // ANTLR tries the escape first, so a backslash never stands alone before another.
        let escape = |after| Regex::sequence([Regex::text("\\"), Regex::all_but(after)]);
        let item = match item.matches("\\\\", false) && item.matches("\\", false) {
            true if item.matches("\\?", false) => item.without(&letters("\\")),
            true => Regex::choice([item.without(&letters("\\")), escape(stops.clone())]),
            false => item,
        };
        let leading = match end {
            Regex::Sequence(parts) => {
                Regex::sequence(parts.iter().take_while(|part| part.word().is_some()).cloned())
            }
            Regex::Repeat(inner, Repeat::Optional) => (**inner).clone(),
            _ => end.clone(),
        };
        let first = if element.repeat == Repeat::Some { item.clone() } else { EMPTY };
        match leading.word().filter(|word| !word.text.is_empty()) {
            _ if !stops.is_empty() => {
                Regex::sequence([first, item.without(&stops).repeated(Repeat::Any)])
            }
            Some(closer) => {
                if matches!(end, Regex::Sequence(parts) if parts.iter().skip_while(|part| part.word().is_some()).any(|part| !part.matches("", false)))
                {
                    self.omit(
                        element.span,
                        "a lazy loop, which now stops at its first closer whatever follows",
                    );
                }
                Regex::sequence([first, before(&item, &closer.text)])
            }
            None => {
                self.omit(element.span, "a lazy loop, which is now greedy");
                item.repeated(element.repeat)
            }
        }
    }

    fn atom(&mut self, atom: &'a Atom, span: Span, after: &'a [Element]) -> Regex {
        match atom {
            Atom::Literal(text) => Regex::text(text),
            Atom::Set(members) => Regex::set(members.clone()),
            Atom::Any => Regex::all_but(Vec::new()),
            // The longest match then takes the other way wherever there is one.
            Atom::End => EMPTY,
            Atom::Group(group) => self.choice(group, after),
            Atom::Not(inner) => self.atom(inner, span, &[]).members().map_or_else(
                || {
                    self.omit(span, "the opposite of what is no set of characters");
                    NOTHING
                },
                Regex::all_but,
            ),
            Atom::Name(name) => self.piece(name, span),
        }
    }

    fn piece(&mut self, name: &'a str, span: Span) -> Regex {
        if let Some(known) = self.pieces.get(name) {
            return known.clone();
        }
        let Some(rule) = self.grammar.rule(name).filter(|rule| !self.is_open(rule)) else {
            self.omit(span, "a lexer rule inside itself, which now never matches");
            return NOTHING;
        };
        self.open.push(rule);
        let body = self.choice(&rule.alternatives, &[]);
        self.open.pop();
        let is_plain = body == NOTHING || body.word().is_some();
        let piece = if is_plain {
            body
        } else {
            Regex::Piece(Rc::new(Piece {
                name: name.to_owned(),
                body,
                ignores_case: rule.ignores_case,
            }))
        };
        self.pieces.insert(name, piece.clone());
        piece
    }
}

/// Any number of `item` up to the first `closer`. It is exact where the closer's first character
/// comes again only in a run at its start, as in `*/`, `-->` and `"""`.
fn before(item: &Regex, closer: &str) -> Regex {
    let all: Vec<_> = closer.chars().collect();
    let run = all.iter().take_while(|&&letter| letter == all[0]).count();
    let (first, text) = (all[0].to_string(), |length: usize| {
        Regex::text(&all[..length].iter().collect::<String>())
    });
    let more = if run < all.len() { text(1).repeated(Repeat::Any) } else { EMPTY };
    let start = |length: usize| match length < run {
        true => text(length),
        false => Regex::sequence([more.clone(), text(length)]),
    };
    let near_miss = |length: usize| {
        let stops =
            if length == run { format!("{first}{}", all[length]) } else { all[length].to_string() };
        Regex::sequence([start(length), item.without(&letters(&stops))])
    };
    let misses = (1..all.len()).map(near_miss);
    Regex::sequence([
        Regex::choice([item.without(&letters(&first))].into_iter().chain(misses))
            .repeated(Repeat::Any),
        more.clone(),
    ])
}
