//! Each request, and what answers it.

use std::rc::Rc;

use ll1_grammar::diagnostic::Diagnostics;
use ll1_grammar::source::{Source, Span};
use lsp_server::{ErrorCode, Request, ResponseError};
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest, Formatting,
    GotoDefinition, HoverRequest, PrepareRenameRequest, References, Rename, Request as Method,
    SemanticTokensFullRequest,
};
use lsp_types::{
    PrepareRenameResponse, SemanticTokens, TextDocumentIdentifier, TextDocumentPositionParams,
    TextEdit,
};
use serde_json::{Value, json};

use super::analyses::Analyses;
use super::client::{Client, FixForm};
use super::document::{Document, Unit};
use super::workspace::Workspace;
use super::{colours, completion, fixes, hover, navigation, outline, rename};
use crate::format;

pub type Answer<T = Value> = Result<T, ResponseError>;

pub struct Answers<'a> {
    pub workspace: &'a Workspace,
    pub analyses: &'a Analyses,
    pub client: &'a Client,
}

pub fn capabilities(client: &Client, unit: Unit) -> Value {
    let mut all = json!({
        "positionEncoding": unit.name(),
        "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": true,
        "documentSymbolProvider": true,
        "completionProvider": { "triggerCharacters": ["{"] },
        "codeActionProvider": client.fixes.is_some(),
        "documentFormattingProvider": true,
        "semanticTokensProvider": { "legend": colours::legend(), "full": true },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    });
    if client.prepares_renames {
        all["renameProvider"] = json!({ "prepareProvider": true });
    }
    match client.fixes {
        Some(FixForm::Literal) => {
            all["codeActionProvider"] = json!({ "codeActionKinds": ["quickfix"] })
        }
        Some(FixForm::Command) => {
            all["executeCommandProvider"] = json!({ "commands": [fixes::APPLY] })
        }
        None => {}
    }
    all
}

pub fn refusal(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

impl Answers<'_> {
    pub fn to(&self, request: &Request) -> Answer {
        let Self { workspace, analyses, client } = *self;
        let failed = |cause| refusal(ErrorCode::RequestFailed, cause);
        match request.method.as_str() {
            HoverRequest::METHOD => typed::<HoverRequest>(request, |params| {
                let (document, offset) = self.place(&params.text_document_position_params)?;
                Ok(hover::hover(workspace, analyses, client, document, offset))
            }),
            GotoDefinition::METHOD => typed::<GotoDefinition>(request, |params| {
                let (document, offset) = self.place(&params.text_document_position_params)?;
                Ok(Some(navigation::definitions(workspace, document, offset).into()))
            }),
            References::METHOD => typed::<References>(request, |params| {
                let (document, offset) = self.place(&params.text_document_position)?;
                Ok(Some(navigation::references(workspace, document, offset, params.context)))
            }),
            DocumentHighlightRequest::METHOD => {
                typed::<DocumentHighlightRequest>(request, |params| {
                    let (document, offset) = self.place(&params.text_document_position_params)?;
                    Ok(Some(navigation::highlights(document, offset)))
                })
            }
            PrepareRenameRequest::METHOD => typed::<PrepareRenameRequest>(request, |params| {
                let (document, offset) = self.place(&params)?;
                let span = rename::subject(workspace, document, offset).map_err(failed)?.span;
                Ok(Some(PrepareRenameResponse::Range(document.range(span))))
            }),
            Rename::METHOD => typed::<Rename>(request, |params| {
                let (document, offset) = self.place(&params.text_document_position)?;
                rename::rename(workspace, document, offset, &params.new_name)
                    .map(Some)
                    .map_err(failed)
            }),
            Completion::METHOD => typed::<Completion>(request, |params| {
                let (document, offset) = self.place(&params.text_document_position)?;
                // In a rule, a brace is no reason for a list.
                let is_at_brace =
                    params.context.is_some_and(|context| context.trigger_character.is_some());
                let is_wanted = !is_at_brace || completion::is_in_pattern(document, offset);
                Ok(is_wanted.then(|| completion::items(workspace, client, document, offset).into()))
            }),
            CodeActionRequest::METHOD => typed::<CodeActionRequest>(request, |params| {
                let is_wanted = params
                    .context
                    .only
                    .is_none_or(|kinds| kinds.contains(&lsp_types::CodeActionKind::QUICKFIX));
                let document = self.document(&params.text_document)?;
                Ok(is_wanted
                    .then(|| fixes::actions(workspace, analyses, client, document, params.range)))
            }),
            DocumentSymbolRequest::METHOD => typed::<DocumentSymbolRequest>(request, |params| {
                Ok(Some(outline::symbols(client, self.document(&params.text_document)?)))
            }),
            SemanticTokensFullRequest::METHOD => {
                typed::<SemanticTokensFullRequest>(request, |params| {
                    let data = colours::tokens(workspace, self.document(&params.text_document)?);
                    Ok(Some(SemanticTokens { result_id: None, data }.into()))
                })
            }
            Formatting::METHOD => typed::<Formatting>(request, |params| {
                Ok(formatting(self.document(&params.text_document)?))
            }),
            method => {
                Err(refusal(ErrorCode::MethodNotFound, format!("there is no method `{method}`")))
            }
        }
    }

    fn document(&self, name: &TextDocumentIdentifier) -> Answer<&Rc<Document>> {
        let unknown =
            || refusal(ErrorCode::InvalidParams, format!("{} is not open", name.uri.as_str()));
        self.workspace.named(&name.uri).ok_or_else(unknown)
    }

    fn place(&self, params: &TextDocumentPositionParams) -> Answer<(&Rc<Document>, usize)> {
        let document = self.document(&params.text_document)?;
        Ok((document, document.offset(params.position)))
    }
}

fn typed<M: Method>(
    request: &Request,
    answer: impl FnOnce(M::Params) -> Answer<M::Result>,
) -> Answer {
    let params = serde_json::from_value(request.params.clone());
    Ok(json!(answer(
        params.map_err(|error| refusal(ErrorCode::InvalidParams, error.to_string()))?
    )?))
}

/// One edit for each run of lines that changes, so that the cursor stays. `None` after a syntax error.
fn formatting(document: &Document) -> Option<Vec<TextEdit>> {
    let source = Source::new(String::new(), document.text());
    let text = crate::pipeline::isolated(|| format::format(&source, &mut Diagnostics::default()))
        .ok()??;
    let [old, new] =
        [&source.text, &text].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let mut starts = vec![document.text().len() - source.text.len()];
    old.iter().for_each(|line| starts.push(starts[starts.len() - 1] + line.len()));
    let changes = similar::capture_diff_slices(similar::Algorithm::Myers, &old, &new).into_iter();
    let edit = |change: similar::DiffOp| {
        let lines = change.old_range();
        document.edit(
            Span::new(starts[lines.start], starts[lines.end]),
            &new[change.new_range()].concat(),
        )
    };
    Some(changes.filter(|change| change.tag() != similar::DiffTag::Equal).map(edit).collect())
}
