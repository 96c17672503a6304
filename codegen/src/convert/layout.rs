//! The text of the converted grammar.

use ll1_grammar::source::Span;
use ll1_grammar::words::text;

use super::declaration::{Declaration, Refusals, Subject};
use super::gather::Gathered;
use super::operators::Table;
use super::syntax::Omission;
use super::{rules, tokens};

#[derive(Default)]
pub struct Draft {
    pub text: String,
    pub omissions: Vec<Omission>,
    /// Each declaration, with where it ends.
    ends: Vec<(usize, Subject)>,
    indent: &'static str,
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
        if let Some(table) = table {
            draft.part();
            draft.remark(grammar, &[], &table.omissions);
            draft.text += &format!("{}\n", table.text);
        }
    }
    let (mut last, mut mode) = (None, None);
    for token in tokens.declarations {
        let is_piece = Some(matches!(token.subject, Subject::Piece(_)));
        if mode != token.mode {
            draft.change_mode(mode.is_some(), token.mode.as_deref());
            (last, mode) = (is_piece, token.mode.clone());
        } else if std::mem::replace(&mut last, is_piece) != is_piece || !token.comments.is_empty() {
            draft.part();
        }
        draft.declare(grammar, token);
    }
    if mode.is_some() {
        draft.text += "}\n";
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

    fn change_mode(&mut self, is_in_mode: bool, next: Option<&str>) {
        self.text += if is_in_mode { "}\n" } else { "" };
        self.part();
        self.text.extend(next.map(|name| format!("mode {name} {{\n")));
        self.indent = if next.is_some() { "    " } else { "" };
    }

    fn comment(&mut self, line: &str) {
        self.text += self.indent;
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
            self.text += &format!("{}{}\n", self.indent, declaration.text);
        }
        self.ends.push((self.text.len(), declaration.subject));
    }
}
