//! Where a file defines and uses each name.

use std::collections::HashMap;

use ll1_grammar::read::landmarks::{Landmark, Landmarks};
use ll1_grammar::read::rust::lexemes;
use ll1_grammar::source::Span;

use crate::written::{Declaration, Kind, Role, Written};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name {
    pub space: Space,
    pub text: String,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Space {
    /// Rules and tokens.
    Symbol,
    Piece,
    Mode,
    Literal,
    /// Of the rule with this name.
    Parameter(String),
}

pub struct Occurrence {
    pub name: Name,
    pub span: Span,
    /// The kind of declaration that defines the name here.
    pub defined_by: Option<Kind>,
    /// Whether a rule can use what is named here. A skip, or the opener of an `until`, it cannot.
    pub is_usable: bool,
}

/// In the order of the text.
pub fn occurrences(written: &Written) -> Vec<Occurrence> {
    let mut parameters = HashMap::new();
    for rule in written.declarations.iter().filter(|one| one.kind == Kind::Rule) {
        let own = rule.words.clone().filter(|&word| written.words[word].role == Role::Parameter);
        let own: Vec<_> = own.map(|word| written.spelling(word)).collect();
        parameters.extend(
            subject(written, rule)
                .filter(|_| !own.is_empty())
                .map(|name| (written.spelling(name), own)),
        );
    }
    let mut all = Vec::new();
    for declaration in &written.declarations {
        let subject = subject(written, declaration);
        let rule = subject.map_or("", |word| written.spelling(word));
        let parameter =
            |text| parameters.get(rule)?.contains(&text).then(|| Space::Parameter(rule.to_owned()));
        for index in declaration.words.clone() {
            let (word, text) = (written.words[index], written.spelling(index));
            let innermost = || written.around(index).last().copied().unwrap_or(declaration);
            let is_usable = !word.is_definition || is_usable(written, innermost(), index);
            let mut add = |space, at: usize, text: &str| {
                let span = Span::new(word.span.start + at, word.span.start + at + text.len());
                let text = if space == Space::Literal { unquoted(text) } else { text }.to_owned();
                all.push(Occurrence {
                    name: Name { space, text },
                    span,
                    defined_by: word.is_definition.then(|| innermost().kind),
                    is_usable,
                });
            };
            match word.role {
                Role::Symbol if Some(index) == subject => add(Space::Symbol, 0, text),
                Role::Symbol | Role::Parameter => {
                    add(parameter(text).unwrap_or(Space::Symbol), 0, text)
                }
                Role::Piece => add(Space::Piece, 0, text),
                Role::Mode => add(Space::Mode, 0, text),
                Role::Literal => add(Space::Literal, 0, text),
                Role::Pattern => {
                    for (at, landmark) in Landmarks::new(&text[1..]) {
                        if let Landmark::Piece(name) = landmark {
                            add(Space::Piece, at + "/{".len(), name);
                        }
                    }
                }
                Role::Type => {
                    let mut at = 0;
                    for lexeme in lexemes(text) {
                        if let Some(space) = parameter(lexeme.text)
                            .filter(|_| !text[..at].trim_end().ends_with([':', '\'']))
                        {
                            add(space, at, lexeme.text);
                        }
                        at += lexeme.text.len();
                    }
                }
                _ => {}
            }
        }
    }
    all
}

/// The word that names what it defines, or the rule that it is about.
pub fn subject(written: &Written, declaration: &Declaration) -> Option<usize> {
    let mut parts = written.parts(declaration).into_iter();
    let role = |word: usize| written.words[word].role;
    if declaration.kind == Kind::Prefer {
        parts.find(|&word| role(word) == Role::Keyword && written.spelling(word) == "in")?;
    }
    let is_name = |&word: &usize| matches!(role(word), Role::Symbol | Role::Piece | Role::Mode);
    let is_defined = |&word: &usize| {
        written.words[word].is_definition
            || matches!(declaration.kind, Kind::Prefer | Kind::Precedence)
    };
    parts.find(|&word| role(word) != Role::Keyword).filter(is_name).filter(is_defined)
}

fn unquoted(literal: &str) -> &str {
    let (quote, rest) = literal.split_at(1);
    rest.strip_suffix(quote).unwrap_or(rest)
}

fn is_usable(written: &Written, declaration: &Declaration, word: usize) -> bool {
    let is_keyword = |word: usize, keywords: &[&str]| {
        written.words.get(word).is_some_and(|one| one.role == Role::Keyword)
            && keywords.contains(&written.spelling(word))
    };
    let is_opener = written.words[word].role == Role::Literal && is_keyword(word + 1, &["until"]);
    !is_keyword(declaration.words.start, &["skip", "reject"]) && !is_opener
}
