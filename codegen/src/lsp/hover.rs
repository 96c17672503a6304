//! What is shown for the name, guard or error production under the pointer.

use std::rc::Rc;

use ll1_grammar::collections::push_unique;
use ll1_grammar::source::Span;
use ll1_grammar::words::text;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::analyses::Analyses;
use super::client::Client;
use super::document::Document;
use super::facts::{Code, RuleFacts};
use super::markdown;
use super::names::{Occurrence, Space};
use super::workspace::Workspace;
use crate::written::Kind;

/// Of a rule with parameters.
const MOST_INSTANCES: usize = 5;

pub fn hover(
    workspace: &Workspace,
    analyses: &Analyses,
    client: &Client,
    document: &Rc<Document>,
    offset: usize,
) -> Option<Hover> {
    let HoverText { span, paragraphs } = name_at(workspace, analyses, document, offset)
        .or_else(|| remarks_at(analyses, document, offset))?;
    let (kind, paragraphs) = match client.takes_markdown {
        true => (MarkupKind::Markdown, paragraphs),
        false => {
            (MarkupKind::PlainText, paragraphs.iter().map(|one| markdown::plain(one)).collect())
        }
    };
    let content = MarkupContent { kind, value: paragraphs.join("\n\n") };
    Some(Hover { contents: HoverContents::Markup(content), range: Some(document.range(span)) })
}

/// What is under the pointer, and what is said of it in Markdown.
struct HoverText {
    span: Span,
    paragraphs: Vec<String>,
}

fn name_at(
    workspace: &Workspace,
    analyses: &Analyses,
    document: &Rc<Document>,
    offset: usize,
) -> Option<HoverText> {
    let here = document.name_at(offset)?;
    let &(file, definition) = workspace.definitions(document, &here.name).first()?;
    let is_rule = here.name.space == Space::Symbol && definition.defined_by == Some(Kind::Rule);
    let declaration = block("ll1", declaration(file, definition)?);
    let paragraphs: Vec<_> = match is_rule.then(|| facts(workspace, analyses, document, &here.name.text)) {
        // The sets come first, since a long rule would push them out of sight.
        Some(Some(facts)) if here.defined_by.is_some() => facts.into_iter().flatten().collect(),
        Some(Some([sets, rest])) => [sets, vec![declaration], rest].concat(),
        Some(None) => vec![declaration, "Its sets and its code are shown once an entry point leads to it and the grammar's errors are mended.".to_owned()],
        None => vec![declaration],
    };
    Some(HoverText { span: here.span, paragraphs })
}

fn remarks_at(analyses: &Analyses, document: &Document, offset: usize) -> Option<HoverText> {
    // After an edit, their places are out of date.
    (!analyses.is_pending(&document.key)).then_some(())?;
    let remarks = analyses.of(&document.key).flat_map(|(_, analysis)| &analysis.report.remarks);
    let (mut span, mut paragraphs) = (None, Vec::new());
    for remark in
        remarks.filter(|one| one.file == document.key && one.span().range().contains(&offset))
    {
        span = Some(remark.span());
        push_unique(&mut paragraphs, remark.label.clone());
    }
    Some(HoverText { span: span?, paragraphs })
}

/// With the comments above it.
fn declaration<'a>(document: &'a Document, definition: &Occurrence) -> Option<&'a str> {
    let written = &document.written;
    let word = written.words.partition_point(|word| word.span.start < definition.span.start);
    let declaration = *written.around(word).last()?;
    let first = written.words[written.with_comments(declaration.words.start)];
    Some(&written.text[first.span.to(written.span(declaration)).range()])
}

/// The paragraphs of the sets, and those of the Rust.
fn facts(
    workspace: &Workspace,
    analyses: &Analyses,
    document: &Document,
    rule: &str,
) -> Option<[Vec<String>; 2]> {
    let having = analyses
        .of(&document.key)
        .filter(|(_, one)| one.report.rules.iter().any(|facts| facts.declared == rule));
    let (root, analysis) = having.min_by_key(|(root, _)| **root != document.key)?;
    let all: Vec<_> = analysis.report.rules.iter().filter(|facts| facts.declared == rule).collect();
    let (mut head, mut rest) = (Vec::new(), Vec::new());
    if analysis.has_old_rules || analyses.is_pending(&document.key) {
        head.push("*This is from before the last edits.*".to_owned());
    }
    if let Some(root) = workspace.get(root).filter(|root| root.key != document.key) {
        head.push(format!("As a part of {}:", text::code(&root.file_name())));
    }
    for facts in all.iter().take(MOST_INSTANCES) {
        head.extend(sets(facts).into_iter().chain(facts.remarks.iter().cloned()));
        rest.extend((!facts.types.is_empty()).then(|| block("rust", &facts.types)));
        rest.push(match &facts.code {
            Code::Function(code) => block("rust", code),
            Code::Inlined(hosts) if hosts.is_empty() => {
                "It has no function: it is inlined where it is used.".to_owned()
            }
            Code::Inlined(hosts) => format!(
                "It has no function: it is inlined in {}.",
                text::list(hosts.iter().map(|host| text::code(host)), "and")
            ),
            Code::Unused => "No entry point leads to it.".to_owned(),
            Code::Unknown => {
                "Its function is shown once the grammar's errors are mended.".to_owned()
            }
        });
    }
    rest.dedup();
    head.extend(
        (all.len() > MOST_INSTANCES)
            .then(|| format!("It has {} more instances.", all.len() - MOST_INSTANCES)),
    );
    Some([head, rest])
}

fn sets(facts: &RuleFacts) -> [String; 3] {
    let set = |name, tokens: &[String]| {
        let tokens: Vec<_> = tokens.iter().map(|token| text::code(token)).collect();
        format!(
            "**{name}**: {}",
            if tokens.is_empty() { "none".to_owned() } else { tokens.join(" ") }
        )
    };
    let title = text::code(&facts.name) + if facts.is_nullable { " can be empty" } else { "" };
    [title, set("FIRST", &facts.first), set("FOLLOW", &facts.follow)]
}

fn block(language: &str, code: &str) -> String {
    let fence = "`".repeat(3.max(text::longest_backtick_run(code) + 1));
    format!("{fence}{language}\n{}\n{fence}", code.trim_end())
}
