//! The table of tokens: the declared ones, and the literals that rules use.

use super::grammar::{Options, Spelling, Token, TokenId};
use crate::collections::{Map, Order};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::syntax::{self, Form, Role};
use crate::source::{Span, Text};
use crate::words::articles::with_article;
use crate::words::names::Namespace;
use crate::words::{case, names, text};

pub struct TokenTable {
    pub tokens: Vec<Token>,
    pub spellings: Vec<Spelling>,
    literals: Map<String, TokenId>,
    /// The tokens whose variant the user did not choose, so that it may give way.
    unnamed: Vec<TokenId>,
    ignore_case: bool,
    external_lexer: bool,
}

impl TokenTable {
    pub fn new(options: &Options) -> Self {
        let end = Token {
            spelling: "$".to_owned(),
            variant: "EndOfInput".to_owned(),
            display: "end of input".to_owned(),
            docs: vec![" The end of the input.".to_owned()],
            literal: None,
            role: Role::Token,
            soft: None,
            span: Span::default(),
        };
        Self {
            tokens: vec![end],
            spellings: Vec::new(),
            literals: Map::new(),
            unnamed: Vec::new(),
            ignore_case: options.ignore_case,
            external_lexer: options.external_lexer,
        }
    }

    pub fn declare(&mut self, declared: &syntax::Token, diagnostics: &mut Diagnostics) -> TokenId {
        self.check_forms(declared, diagnostics);
        let is_literal = |form: &Form| !form.is_pattern && form.until.is_none();
        let literal = declared.forms.first().filter(|_| declared.forms.iter().all(is_literal));
        let literal = literal.map(|form| form.text.value.clone());
        let name = match (&declared.name, &declared.role) {
            (Some(name), _) => name.value.as_str(),
            (None, Role::Skip) if declared.forms.iter().all(looks_blank) => "whitespace",
            (None, Role::Skip) => "comment",
            (None, _) => "rejected",
        };
        // All unnamed comments are one kind, and so is all unnamed white space.
        let is_twin = |&id: &TokenId| {
            self.tokens[id.0].role == declared.role && self.tokens[id.0].spelling == name
        };
        let twin = self.unnamed.iter().copied().find(is_twin).filter(|_| declared.name.is_none());
        let id = twin.unwrap_or(TokenId(self.tokens.len()));
        if twin.is_none() {
            self.unnamed.extend(declared.name.is_none().then_some(id));
            let fallback = || match &literal {
                _ if name == "whitespace" => "white space".to_owned(),
                Some(literal) => show_literal(literal),
                None => with_article(name),
            };
            self.tokens.push(Token {
                spelling: name.to_owned(),
                variant: names::camel_case(name),
                display: declared.display.clone().unwrap_or_else(fallback),
                docs: declared.docs.clone(),
                literal,
                role: declared.role.clone(),
                soft: None,
                span: declared.name.as_ref().map_or(declared.span, |name| name.span),
            });
        }
        for form in &declared.forms {
            if is_literal(form)
                && let Some(owner) = self.literals.insert(self.key(&form.text.value), id)
            {
                // A token may list cases of one word, such as both ways to end it with a sigma.
                if self.ignore_case && owner == id {
                    continue;
                }
                let title = format!("{} is declared twice", text::quoted(&form.text.value));
                diagnostics.push(
                    Diagnostic::error(form.text.span, title)
                        .also(self.tokens[owner.0].span, "first here"),
                );
            } else {
                self.spellings.push(Spelling { token: id, form: form.clone() });
            }
        }
        id
    }

    fn check_forms(&self, declared: &syntax::Token, diagnostics: &mut Diagnostics) {
        let is_scanned = |form: &Form| form.is_pattern || form.until.is_some();
        if self.external_lexer
            && (declared.role != Role::Token || declared.forms.iter().any(is_scanned))
        {
            let warning =
                Diagnostic::warning(declared.span, "an external lexer has no use for this");
            diagnostics
                .push(warning.help("with `option external_lexer;` a token is just `token NAME;`"));
        } else if !self.external_lexer && declared.forms.is_empty() {
            let error = Diagnostic::error(declared.span, "this token has no pattern");
            diagnostics.push(
                error.help("add `= /…/`, or bring your own tokens with `option external_lexer;`"),
            );
        }
    }

    fn key(&self, literal: &str) -> String {
        if self.ignore_case {
            literal.chars().map(case::folded).collect()
        } else {
            literal.to_owned()
        }
    }

    pub fn find_literal(&self, literal: &str) -> Option<TokenId> {
        self.literals.get(&self.key(literal)).copied()
    }

    /// The token of a literal, which its first use declares.
    pub fn literal(&mut self, literal: &str, span: Span) -> TokenId {
        self.find_literal(literal).unwrap_or_else(|| {
            let id = TokenId(self.tokens.len());
            self.literals.insert(self.key(literal), id);
            self.unnamed.push(id);
            self.tokens.push(Token {
                spelling: text::quoted(literal),
                variant: names::literal_name(literal),
                display: show_literal(literal),
                docs: Vec::new(),
                literal: Some(literal.to_owned()),
                role: Role::Token,
                soft: None,
                span,
            });
            let text = Text { value: literal.to_owned(), span };
            self.spellings
                .push(Spelling { token: id, form: Form { text, is_pattern: false, until: None } });
            id
        })
    }

    /// Makes the variants distinct. A declared name wins over a literal's, as `NAME` over `"name"`.
    pub fn settle_variants(&mut self) {
        let mut variants = Namespace::reserving(["EndOfInput", "Invalid"]);
        let mut latecomers = Vec::new();
        for (index, token) in self.tokens.iter_mut().enumerate().skip(1) {
            if self.unnamed.contains(&TokenId(index)) {
                continue;
            }
            if matches!(token.variant.as_str(), "EndOfInput" | "Invalid") {
                token.variant.push_str("Token");
            }
            if !variants.take(&token.variant) {
                latecomers.push(&mut token.variant);
            }
        }
        for variant in latecomers {
            *variant = variants.claim(std::slice::from_ref(variant));
        }
        self.unnamed.order_by(|id| self.tokens[id.0].role != Role::Token);
        for id in &self.unnamed {
            let token = &mut self.tokens[id.0];
            let other = match &token.literal {
                _ if token.role == Role::Skip => format!("Skipped{}", token.variant),
                Some(literal) if literal.starts_with(char::is_alphabetic) => {
                    format!("{}Keyword", token.variant.trim_end_matches('_'))
                }
                Some(_) => format!("{}Sign", token.variant),
                None => token.variant.clone(),
            };
            token.variant = variants.claim(&[token.variant.clone(), other]);
        }
    }
}

fn show_literal(literal: &str) -> String {
    format!("`{}`", text::visible(literal))
}

/// Whether a `skip` spells white space and separators only. This picks its name and nothing else.
fn looks_blank(form: &Form) -> bool {
    let text = form.text.value.trim_start_matches("(?:").trim_start_matches('(');
    let starts_blank = text.starts_with(char::is_whitespace)
        || ["\\s", "\\t", "\\n", "\\r"].iter().any(|blank| text.starts_with(blank));
    form.until.is_none()
        && (starts_blank || form.is_pattern && text.starts_with('[') && !text.contains("[^"))
}
