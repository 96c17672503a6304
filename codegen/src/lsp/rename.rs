//! Renaming. It is refused, with the cause, unless each name keeps its meaning.

use std::rc::Rc;

use ll1_grammar::read::Cursor;
use ll1_grammar::source::Span;
use ll1_grammar::words::{names::is_identifier, text};
use lsp_types::WorkspaceEdit;

use super::document::Document;
use super::names::{self, Name, Occurrence, Space};
use super::workspace::Workspace;
use crate::written;

/// The name at `offset`, if it can be renamed.
pub fn subject<'a>(
    workspace: &Workspace,
    document: &'a Rc<Document>,
    offset: usize,
) -> Result<&'a Occurrence, String> {
    let here = document.name_at(offset).filter(|here| here.name.space != Space::Literal);
    let here =
        here.ok_or("only a rule, a token, a pattern, a mode or a parameter can be renamed")?;
    if here.name.space == Space::Mode && here.name.text == "default" {
        return Err("the mode `default` cannot be renamed".to_owned());
    }
    match workspace.definitions(document, &here.name).is_empty() {
        true => Err(format!("`{}` is not defined", here.name.text)),
        false => Ok(here),
    }
}

pub fn rename(
    workspace: &Workspace,
    document: &Rc<Document>,
    offset: usize,
    wish: &str,
) -> Result<WorkspaceEdit, String> {
    let old = &subject(workspace, document, offset)?.name;
    let (new, shown) =
        (Name { text: wish.to_owned(), ..old.clone() }, text::code(&text::visible(wish)));
    let is_name =
        !wish.is_empty() && Cursor::new(wish, Span::new(0, wish.len())).peek_name() == wish;
    if old.space == Space::Mode && wish == "default" {
        return Err("the mode `default` is always defined".to_owned());
    }
    if !is_name || matches!(old.space, Space::Parameter(_)) && !is_identifier(wish) {
        return Err(format!("{shown} cannot be this name: use letters, digits, `_` and inner `-`"));
    }
    let all = workspace.occurrences(document, old);
    let mut changes = Vec::new();
    for in_file in all.chunk_by(|(one, _), (other, _)| one.key == other.key) {
        let file = in_file[0].0;
        let defines_it = |other: &&Rc<Document>| {
            other.names.iter().any(|one| one.name == new && one.defined_by.is_some())
        };
        if let Some(other) =
            workspace.family(file).into_iter().find(defines_it).filter(|_| new != *old)
        {
            return Err(format!("{shown} is already defined in {}", other.file_name()));
        }
        if !keeps_meanings(file, old, &new) {
            return Err(format!("{shown} would mean something else in {}", file.file_name()));
        }
        changes.push((
            file.uri.clone(),
            in_file.iter().map(|(_, one)| file.edit(one.span, wish)).collect(),
        ));
    }
    Ok(WorkspaceEdit::new(changes.into_iter().collect()))
}

/// The new name could be a parameter's, or a keyword where it stands.
fn keeps_meanings(document: &Document, old: &Name, new: &Name) -> bool {
    let mut text = document.text().to_owned();
    for one in document.names.iter().rev().filter(|one| one.name == *old) {
        text.replace_range(one.span.range(), &new.text);
    }
    let wanted = document.names.iter().map(|one| match &one.name.space {
        _ if one.name == *old => new.clone(),
        Space::Parameter(rule) if old.space == Space::Symbol && *rule == old.text => {
            Name { space: Space::Parameter(new.text.clone()), ..one.name.clone() }
        }
        _ => one.name.clone(),
    });
    names::occurrences(&written::scan(text)).into_iter().map(|one| one.name).eq(wanted)
}
