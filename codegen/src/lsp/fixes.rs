//! Code actions.

use ll1_grammar::source::Span;
use lsp_types::{
    ApplyWorkspaceEditParams, CodeAction, CodeActionKind, CodeActionOrCommand, Command,
    ExecuteCommandParams, Range, TextEdit, WorkspaceEdit,
};
use serde_json::json;

use super::analyses::Analyses;
use super::analysis::{Fix, Place, Problem};
use super::client::{Client, FixForm};
use super::document::Document;
use super::problems;
use super::workspace::Workspace;
use crate::written::{self, Declaration, Kind};

/// The command that applies a fix. Its argument is the edit.
pub const APPLY: &str = "ll1.applyFix";

/// For the problems that have a place on these lines.
pub fn actions(
    workspace: &Workspace,
    analyses: &Analyses,
    client: &Client,
    document: &Document,
    lines: Range,
) -> Vec<CodeActionOrCommand> {
    let is_here = |place: &Place| {
        let range = || document.range(place.span());
        place.file == document.key
            && range().start.line <= lines.end.line
            && lines.start.line <= range().end.line
    };
    let mut all = Vec::<CodeAction>::new();
    for (root, analysis) in
        analyses.of(&document.key).filter(|_| !analyses.is_pending(&document.key))
    {
        let problems = analysis
            .report
            .problems
            .iter()
            .filter(|one| is_here(&one.place) || one.others.iter().any(is_here));
        for action in problems.filter_map(|problem| {
            action(workspace, client, workspace.get(root)?, document, problem)
        }) {
            if all.iter().all(|known| known.title != action.title || known.edit != action.edit) {
                all.push(action);
            }
        }
    }
    let in_form = |action: CodeAction| {
        Some(match client.fixes? {
            FixForm::Literal => action.into(),
            FixForm::Command => {
                Command::new(action.title, APPLY.to_owned(), Some(vec![json!(action.edit)])).into()
            }
        })
    };
    all.into_iter().filter_map(in_form).collect()
}

/// What to ask of the editor when it runs a command.
pub fn edit_of(command: ExecuteCommandParams) -> Option<ApplyWorkspaceEditParams> {
    let edit = command.arguments.into_iter().next().filter(|_| command.command == APPLY)?;
    Some(ApplyWorkspaceEditParams { label: None, edit: serde_json::from_value(edit).ok()? })
}

/// A declaration goes to the `root`, since other grammars may import the file of its conflict.
fn action(
    workspace: &Workspace,
    client: &Client,
    root: &Document,
    asking: &Document,
    problem: &Problem,
) -> Option<CodeAction> {
    let (title, document, edits) = match problem.fix.as_ref()? {
        Fix::Replace(place, text) => {
            let verb = if place.span().range().is_empty() { "Add" } else { "Change to" };
            let own = &**workspace.get(&place.file)?;
            (format!("{verb} `{text}`"), own, vec![own.edit(place.span(), text)])
        }
        Fix::Declare(text) => {
            let elsewhere = if root.key == asking.key {
                String::new()
            } else {
                format!(" to {}", root.file_name())
            };
            (
                format!("Add `{text}`{elsewhere}"),
                root,
                declare(root, text, (problem.place.file == root.key).then(|| problem.place.span())),
            )
        }
    };
    Some(CodeAction {
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: problems::diagnostic(workspace, client, problem).map(|one| vec![one]),
        edit: Some(WorkspaceEdit::new([(document.uri.clone(), edits)].into())),
        is_preferred: client.takes_preferred_actions.then_some(true),
        ..CodeAction::default()
    })
}

/// An option goes to the other options, and the rest above the rule that has the `conflict`.
fn declare(document: &Document, text: &str, conflict: Option<Span>) -> Vec<TextEdit> {
    let (new, old) = (written::scan(text.to_owned()), &document.written);
    let last = |kind| old.declarations.iter().rfind(|one| one.kind == kind);
    let with_conflict = conflict
        .and_then(|place| old.declarations.iter().rfind(|one| old.span(one).start <= place.start));
    let mut insertions = Vec::<(usize, String)>::new();
    for declaration in &new.declarations {
        let line = &text[new.span(declaration).range()];
        let after = |one: &Declaration| (end_of_line(document, one), format!("\n{line}"));
        let above = |one: &Declaration| {
            let first = old.with_comments(one.words.start);
            // Comments at the very start are about the file, unless they document the declaration.
            let is_header = first == 0 && !old.spelling(0).starts_with("///");
            (
                old.words[if is_header { one.words.start } else { first }].span.start,
                format!("{line}\n"),
            )
        };
        let insertion = match declaration.kind {
            Kind::Option => last(Kind::Option)
                .or_else(|| last(Kind::Import))
                .map(after)
                .or_else(|| old.declarations.first().map(above)),
            _ => with_conflict.map(above).or_else(|| last(Kind::Import).map(after)),
        };
        let (offset, text) = insertion.unwrap_or_else(|| (old.text.len(), format!("\n{line}\n")));
        match insertions.iter_mut().find(|(known, _)| *known == offset) {
            Some((_, known)) => *known += &text,
            None => insertions.push((offset, text)),
        }
    }
    insertions
        .iter()
        .map(|(offset, text)| document.edit(Span::new(*offset, *offset), text))
        .collect()
}

/// After the declaration, and the comments on its last line.
fn end_of_line(document: &Document, declaration: &Declaration) -> usize {
    let written = &document.written;
    let trails = |&word: &usize| {
        written.words[word].role == written::Role::Comment && written.breaks_before(word) == 0
    };
    let last = (declaration.words.end..written.words.len()).take_while(trails).last();
    written.words[last.unwrap_or(declaration.words.end - 1)].span.end
}
