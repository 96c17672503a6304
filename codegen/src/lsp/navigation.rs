//! Definitions and references.

use std::rc::Rc;

use ll1_grammar::source::Span;
use lsp_types::{DocumentHighlight, Location};

use super::document::Document;
use super::workspace::Workspace;
use crate::files;

pub fn definitions(workspace: &Workspace, document: &Rc<Document>, offset: usize) -> Vec<Location> {
    if let Some((_, path)) = document.imports().find(|(span, _)| span.range().contains(&offset)) {
        let imported = workspace.get(&files::real_path(&path));
        return imported.map(|file| file.location(Span::default())).into_iter().collect();
    }
    let all = document.name_at(offset).map(|here| workspace.definitions(document, &here.name));
    all.into_iter().flatten().map(|(file, one)| file.location(one.span)).collect()
}

pub fn references(
    workspace: &Workspace,
    document: &Rc<Document>,
    offset: usize,
    context: lsp_types::ReferenceContext,
) -> Vec<Location> {
    let all = document.name_at(offset).map(|here| workspace.occurrences(document, &here.name));
    let wanted = all
        .into_iter()
        .flatten()
        .filter(|(_, one)| context.include_declaration || one.defined_by.is_none());
    wanted.map(|(file, one)| file.location(one.span)).collect()
}

pub fn highlights(document: &Document, offset: usize) -> Vec<DocumentHighlight> {
    let name = document.name_at(offset).map(|here| &here.name);
    let same = document.names.iter().filter(|one| Some(&one.name) == name);
    same.map(|one| DocumentHighlight { range: document.range(one.span), kind: None }).collect()
}
