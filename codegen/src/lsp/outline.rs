//! The outline of a file.

use lsp_types::{DocumentSymbol, DocumentSymbolResponse, SymbolInformation, SymbolKind};

use super::client::Client;
use super::document::Document;
use super::names;
use crate::written::{Declaration, Kind, Role};

pub fn symbols(client: &Client, document: &Document) -> DocumentSymbolResponse {
    let all = nested(client, document, &document.written.declarations);
    if client.takes_nested_symbols { all.into() } else { flat(document, all).into() }
}

/// For an editor that takes no nesting.
#[allow(deprecated, reason = "the protocol's type has such a field")]
fn flat(document: &Document, symbols: Vec<DocumentSymbol>) -> Vec<SymbolInformation> {
    let information =
        |symbol: &DocumentSymbol, container: Option<&DocumentSymbol>| SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol.kind,
            tags: None,
            deprecated: None,
            location: lsp_types::Location::new(document.uri.clone(), symbol.range),
            container_name: container.map(|container| container.name.clone()),
        };
    let mut all = Vec::new();
    for symbol in symbols {
        all.push(information(&symbol, None));
        all.extend(symbol.children.iter().flatten().map(|child| information(child, Some(&symbol))));
    }
    all
}

#[allow(deprecated, reason = "the protocol's type has such a field")]
fn nested(
    client: &Client,
    document: &Document,
    declarations: &[Declaration],
) -> Vec<DocumentSymbol> {
    let written = &document.written;
    let symbol = |declaration: &Declaration| {
        let (kind, word) = match (declaration.kind, names::subject(written, declaration)) {
            (Kind::Rule, Some(name)) => (SymbolKind::FUNCTION, name),
            (Kind::Token, Some(name)) => (SymbolKind::CONSTANT, name),
            (Kind::Piece, Some(name)) => (SymbolKind::STRING, name),
            (Kind::Mode, Some(name)) => (SymbolKind::NAMESPACE, name),
            (Kind::Precedence, Some(name)) => (SymbolKind::OPERATOR, name),
            (Kind::Layout, _) => (SymbolKind::NAMESPACE, declaration.words.start),
            _ => return None,
        };
        let lead = if declaration.kind == Kind::Precedence { "precedence " } else { "" };
        let ty = declaration.words.clone().find(|&word| written.words[word].role == Role::Type);
        Some(DocumentSymbol {
            name: format!("{lead}{}", written.spelling(word)),
            detail: ty
                .map(|ty| written.spelling(ty).split_whitespace().collect::<Vec<_>>().join(" ")),
            kind: client.symbol_kind(kind),
            tags: None,
            deprecated: None,
            range: document.range(written.span(declaration)),
            selection_range: document.range(written.words[word].span),
            children: Some(nested(client, document, &declaration.members))
                .filter(|all| !all.is_empty()),
        })
    };
    declarations.iter().filter_map(symbol).collect()
}
