//! One declaration of the converted grammar.

use std::collections::HashMap;

use super::syntax::{Omission, Rule};

const WIDTH: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Subject {
    Rule(String),
    Token(String),
    Skip(String),
    Piece(String),
}

/// What ll1 has said against earlier drafts.
pub type Refusals = HashMap<Subject, String>;

pub struct Declaration {
    pub subject: Subject,
    /// The mode that it stands in, unless that is `default`.
    pub mode: Option<String>,
    pub comments: Vec<String>,
    pub omissions: Vec<Omission>,
    pub text: String,
}

impl Declaration {
    pub fn of(subject: Subject, rule: &Rule, text: String) -> Self {
        Self {
            subject,
            mode: None,
            comments: rule.comments.clone(),
            omissions: rule.omissions.clone(),
            text,
        }
    }
}

/// On one line if it fits. Else each alternative starts one, unless they are all single words.
pub fn production(start: &str, alternatives: &[Vec<String>]) -> String {
    let line = format!(
        "{start} = {};",
        alternatives.iter().map(|words| words.join(" ")).collect::<Vec<_>>().join(" | ")
    );
    let are_short = alternatives.iter().all(|words| words.len() == 1);
    if line.chars().count() <= WIDTH && (are_short || alternatives.len() <= 2) {
        return line;
    }
    let mut lines = vec![start.to_owned()];
    for (index, words) in alternatives.iter().enumerate() {
        for (position, word) in words.iter().enumerate() {
            let sign = if position > 0 {
                ""
            } else if index == 0 {
                "= "
            } else {
                "| "
            };
            let last = lines.len() - 1;
            let fits = lines[last].chars().count() + sign.len() + word.chars().count() + 2 <= WIDTH;
            if last > 0 && fits && (position > 0 || are_short) {
                lines[last] += &format!(" {sign}{word}");
            } else {
                lines.push(format!("    {sign:2}{word}"));
            }
        }
    }
    lines.join("\n") + ";"
}
