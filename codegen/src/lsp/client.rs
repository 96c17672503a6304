//! The editor's capabilities that change what the server sends.

use lsp_types::{CompletionItemKind, MarkupKind, SymbolKind};
use serde::de::DeserializeOwned;
use serde_json::Value;

#[derive(Default)]
pub struct Client {
    pub takes_markdown: bool,
    pub takes_nested_symbols: bool,
    pub takes_related_information: bool,
    pub takes_diagnostic_versions: bool,
    pub takes_preferred_actions: bool,
    pub prepares_renames: bool,
    /// `None` if it has no way to apply a fix.
    pub fixes: Option<FixForm>,
    symbol_kinds: Vec<SymbolKind>,
    completion_kinds: Vec<CompletionItemKind>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FixForm {
    /// A code action that holds its edit.
    Literal,
    /// A command, on which the server asks the editor to apply the edit.
    Command,
}

impl Client {
    /// It reads only what it needs, since editors differ in how they spell the rest.
    pub fn new(capabilities: &Value) -> Self {
        let text = &capabilities["textDocument"];
        let (actions, diagnostics) = (&text["codeAction"], &text["publishDiagnostics"]);
        let fixes = if actions["codeActionLiteralSupport"].is_object() {
            Some(FixForm::Literal)
        } else {
            (capabilities["workspace"]["applyEdit"] == true).then_some(FixForm::Command)
        };
        Self {
            takes_markdown: list(&text["hover"]["contentFormat"]).first()
                == Some(&MarkupKind::Markdown),
            takes_nested_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"]
                == true,
            takes_related_information: diagnostics["relatedInformation"] == true,
            takes_diagnostic_versions: diagnostics["versionSupport"] == true,
            takes_preferred_actions: actions["isPreferredSupport"] == true,
            prepares_renames: text["rename"]["prepareSupport"] == true,
            fixes,
            symbol_kinds: list(&text["documentSymbol"]["symbolKind"]["valueSet"]),
            completion_kinds: list(&text["completion"]["completionItemKind"]["valueSet"]),
        }
    }

    /// `kind`, or one like it that every editor knows.
    pub fn symbol_kind(&self, kind: SymbolKind) -> SymbolKind {
        match kind {
            SymbolKind::OPERATOR if !self.symbol_kinds.contains(&kind) => SymbolKind::PROPERTY,
            _ => kind,
        }
    }

    /// `kind`, or one like it that every editor knows.
    pub fn completion_kind(&self, kind: CompletionItemKind) -> CompletionItemKind {
        match kind {
            _ if self.completion_kinds.contains(&kind) => kind,
            CompletionItemKind::CONSTANT => CompletionItemKind::VALUE,
            CompletionItemKind::TYPE_PARAMETER => CompletionItemKind::VARIABLE,
            _ => kind,
        }
    }
}

/// The items that this version of the protocol knows.
fn list<T: DeserializeOwned>(value: &Value) -> Vec<T> {
    let items = value.as_array().into_iter().flatten();
    items.filter_map(|item| serde_json::from_value(item.clone()).ok()).collect()
}
