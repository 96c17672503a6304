//! Semantic tokens.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use ll1_grammar::read::rust::{self, Lexeme, lexemes};
use ll1_grammar::source::Span;
use ll1_grammar::words::names::{is_keyword, is_primitive};
use lsp_types::{
    Position, SemanticToken, SemanticTokenModifier, SemanticTokenType as Colour,
    SemanticTokensLegend,
};

use super::document::Document;
use super::names::Space;
use super::workspace::Workspace;
use crate::written::{Kind, Role};

/// All are standard, so each theme has a colour for them.
const COLOURS: [Colour; 14] = [
    Colour::COMMENT,
    Colour::KEYWORD,
    Colour::OPERATOR,
    Colour::FUNCTION,
    Colour::ENUM_MEMBER,
    Colour::TYPE_PARAMETER,
    Colour::MACRO,
    Colour::NAMESPACE,
    Colour::VARIABLE,
    Colour::PROPERTY,
    Colour::NUMBER,
    Colour::STRING,
    Colour::REGEXP,
    Colour::TYPE,
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: COLOURS.to_vec(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    }
}

pub fn tokens(workspace: &Workspace, document: &Rc<Document>) -> Vec<SemanticToken> {
    let all_names = workspace.family(document).into_iter().flat_map(|file| &file.names);
    let tokens: HashSet<_> =
        all_names.filter(|one| one.defined_by == Some(Kind::Token)).map(|one| &one.name).collect();
    let names: HashMap<_, _> =
        document.names.iter().map(|one| (one.span.start, &one.name)).collect();
    let mut encoder = Encoder {
        document,
        tokens: Vec::new(),
        last: Position::default(),
        place: Position::default(),
        offset: 0,
    };
    for (index, word) in document.written.words.iter().enumerate() {
        let text = document.written.spelling(index);
        let colour = match (word.role, names.get(&word.span.start)) {
            (Role::Code | Role::Type, _) => {
                encoder.rust(word.span);
                continue;
            }
            (Role::Symbol | Role::Parameter, Some(name))
                if matches!(name.space, Space::Parameter(_)) =>
            {
                Colour::TYPE_PARAMETER
            }
            (Role::Symbol, Some(name)) if tokens.contains(name) => Colour::ENUM_MEMBER,
            (Role::Symbol | Role::Parameter, _) => Colour::FUNCTION,
            (Role::Comment, _) => Colour::COMMENT,
            (Role::Value, _) if text.starts_with(char::is_numeric) => Colour::NUMBER,
            (Role::Keyword | Role::Value, _) => Colour::KEYWORD,
            (Role::Mark, _) => Colour::OPERATOR,
            (Role::Piece, _) => Colour::MACRO,
            (Role::Mode, _) => Colour::NAMESPACE,
            (Role::Label, _) => Colour::VARIABLE,
            (Role::Variant, _) => Colour::TYPE,
            (Role::Option, _) => Colour::PROPERTY,
            (Role::Literal | Role::Message | Role::Path, _) => Colour::STRING,
            (Role::Pattern, _) => Colour::REGEXP,
        };
        encoder.add(
            word.span,
            &colour,
            u32::from(word.is_definition && word.role != Role::Literal),
        );
    }
    encoder.tokens
}

struct Encoder<'a> {
    document: &'a Document,
    tokens: Vec<SemanticToken>,
    /// Where the last token starts.
    last: Position,
    /// How far it has counted, so that a long line is counted once.
    offset: usize,
    place: Position,
}

impl Encoder<'_> {
    fn rust(&mut self, span: Span) {
        let mut start = span.start;
        for Lexeme { kind, text } in lexemes(&self.document.text()[span.range()]) {
            let (span, after) =
                (Span::new(start, start + text.len()), &self.document.text()[start + text.len()..]);
            start = span.end;
            let colour = match kind {
                rust::Kind::Mark => continue,
                rust::Kind::Comment => Colour::COMMENT,
                rust::Kind::Quoted => Colour::STRING,
                rust::Kind::Word if text.starts_with(char::is_numeric) => Colour::NUMBER,
                rust::Kind::Word if is_keyword(text) => Colour::KEYWORD,
                rust::Kind::Word if is_primitive(text) || text.starts_with(char::is_uppercase) => {
                    Colour::TYPE
                }
                rust::Kind::Word if after.starts_with("::") => Colour::NAMESPACE,
                rust::Kind::Word if after.starts_with('!') && !after.starts_with("!=") => {
                    Colour::MACRO
                }
                rust::Kind::Word if after.starts_with('(') => Colour::FUNCTION,
                rust::Kind::Word => Colour::VARIABLE,
            };
            self.add(span, &colour, 0);
        }
    }

    /// A token for each of its lines.
    fn add(&mut self, span: Span, colour: &Colour, modifiers: u32) {
        let token_type =
            (0..).zip(&COLOURS).find(|(_, known)| *known == colour).map_or(0, |(index, _)| index);
        let mut start = span.start;
        for line in self.document.text()[span.range()].split('\n') {
            let place = self.count_to(start);
            start += line.len() + 1;
            if !line.is_empty() {
                let delta_line = place.line - self.last.line;
                let delta_start =
                    place.character - if delta_line == 0 { self.last.character } else { 0 };
                let length = self.document.length(line);
                self.tokens.push(SemanticToken {
                    delta_line,
                    delta_start,
                    length,
                    token_type,
                    token_modifiers_bitset: modifiers,
                });
                self.last = place;
            }
        }
    }

    fn count_to(&mut self, offset: usize) -> Position {
        let passed = &self.document.text()[std::mem::replace(&mut self.offset, offset)..offset];
        if passed.contains('\n') {
            self.place = self.document.position(offset);
        } else {
            self.place.character += self.document.length(passed);
        }
        self.place
    }
}
