//! The text of the converted grammar.

use std::collections::HashMap;

use ll1_grammar::source::Span;
use ll1_grammar::words::text;

use super::gather::Gathered;
use super::operators::Table;
use super::syntax::{Omission, Rule};
use super::{rules, tokens};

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
    pub comments: Vec<String>,
    pub omissions: Vec<Omission>,
    pub text: String,
}

#[derive(Default)]
pub struct Draft {
    pub text: String,
    pub omissions: Vec<Omission>,
    /// Each declaration, with where it ends.
    ends: Vec<(usize, Subject)>,
}

impl Declaration {
    pub fn of(subject: Subject, rule: &Rule, text: String) -> Self {
        Self { subject, comments: rule.comments.clone(), omissions: rule.omissions.clone(), text }
    }
}

pub fn draft(grammar: &Gathered, refusals: &Refusals, tables: &[Table]) -> Draft {
    let (tokens, mut draft) = (tokens::convert(grammar, refusals), Draft::default());
    draft.remark(grammar, &grammar.comments, &grammar.omissions);
    draft.part();
    draft.text +=
        "// ANTLR looks as far ahead as it must, and takes the first alternative that fits.\n";
    draft.text += "option lookahead = any;\noption ordered;\n";
    draft.text += if tokens.ignores_case { "option ignore_case;\n" } else { "" };
    for rule in rules::convert(grammar, &tokens, refusals) {
        let table = tables.iter().find(|table| rule.subject == Subject::Rule(table.rule.clone()));
        draft.part();
        draft.declare(grammar, rule);
        draft.text.extend(table.map(|table| format!("\n{}\n", table.text)));
    }
    let mut last = None;
    for token in tokens.declarations {
        let is_piece = Some(matches!(token.subject, Subject::Piece(_)));
        if std::mem::replace(&mut last, is_piece) != is_piece || !token.comments.is_empty() {
            draft.part();
        }
        draft.declare(grammar, token);
    }
    draft
}

impl Draft {
    pub fn subject_at(&self, span: Span) -> Option<&Subject> {
        self.ends.iter().find(|(end, _)| span.start < *end).map(|(_, subject)| subject)
    }

    fn part(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn comment(&mut self, line: &str) {
        self.text += format!("// {}", text::visible(&line.replace('\t', "    "))).trim_end();
        self.text.push('\n');
    }

    fn remark(&mut self, grammar: &Gathered, comments: &[String], omissions: &[Omission]) {
        comments.iter().for_each(|line| self.comment(line));
        for omission in omissions {
            self.comment(&format!(
                "Not converted: {}{}",
                omission.what,
                if omission.is_quoted { ":" } else { "." }
            ));
            for line in
                grammar.text(omission.file, omission.span).lines().filter(|_| omission.is_quoted)
            {
                self.comment(&format!("    {line}"));
            }
        }
        self.omissions.extend_from_slice(omissions);
    }

    fn declare(&mut self, grammar: &Gathered, declaration: Declaration) {
        self.remark(grammar, &declaration.comments, &declaration.omissions);
        if !declaration.text.is_empty() {
            self.text += &(declaration.text + "\n");
        }
        self.ends.push((self.text.len(), declaration.subject));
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
