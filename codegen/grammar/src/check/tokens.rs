//! The table of tokens: the declared ones, and the literals that rules use.

use super::grammar::{Fault, Mode, ModeId, Options, Spelling, Token, TokenId};
use crate::collections::bitset::BitSet;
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
    pub modes: Vec<Mode>,
    /// For each literal, its token in each mode that declares it.
    literals: Map<String, Vec<(ModeId, TokenId)>>,
    /// The unnamed tokens that change the mode, and so are like no other.
    shifting: Vec<TokenId>,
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
            contextual: None,
            fault: None,
            span: Span::default(),
        };
        Self {
            tokens: vec![end],
            spellings: Vec::new(),
            modes: vec![Mode {
                name: "default".to_owned(),
                span: Span::default(),
                tokens: BitSet::default(),
                shifts: Vec::new(),
            }],
            literals: Map::new(),
            shifting: Vec::new(),
            unnamed: Vec::new(),
            ignore_case: options.ignore_case,
            external_lexer: options.external_lexer,
        }
    }

    pub fn mode_named(&self, name: &str) -> Option<ModeId> {
        self.modes.iter().position(|mode| mode.name == name).map(ModeId)
    }

    pub fn declare(&mut self, declared: &syntax::Token) -> TokenId {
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
            self.tokens[id.0].role == declared.role
                && self.tokens[id.0].spelling == name
                && !self.shifting.contains(&id)
        };
        let twin = self
            .unnamed
            .iter()
            .copied()
            .find(is_twin)
            .filter(|_| declared.name.is_none() && declared.shift.is_none());
        let id = twin.unwrap_or(TokenId(self.tokens.len()));
        if twin.is_none() {
            self.unnamed.extend(declared.name.is_none().then_some(id));
            self.shifting.extend(declared.shift.is_some().then_some(id));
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
                contextual: None,
                fault: None,
                span: declared.name.as_ref().map_or(declared.span, |name| name.span),
            });
        }
        id
    }

    /// Gives `token` the forms of its declaration in `mode`. With a condition, a literal stands for
    /// the token in the rules only if they do not mention it by name.
    pub fn spell(
        &mut self,
        declared: &syntax::Token,
        token: TokenId,
        mode: ModeId,
        is_mentioned: bool,
        diagnostics: &mut Diagnostics,
    ) {
        if !self.external_lexer && declared.forms.is_empty() {
            let error = Diagnostic::error(declared.span, "this token has no pattern");
            diagnostics.push(
                error.help("add `= /…/`, or bring your own tokens with `option external_lexer;`"),
            );
        }
        self.modes[mode.0].tokens.insert(token);
        for form in &declared.forms {
            let stands_for_it =
                form.condition.is_none() || !is_mentioned && declared.role == Role::Token;
            if is_literal(form) && stands_for_it {
                let owners = self.literals.entry(self.key(&form.text.value)).or_default();
                match owners.iter().find(|owner| owner.0 == mode) {
                    // A token may list cases of one word, such as both ways to end it with a sigma.
                    Some(&(_, owner)) if self.ignore_case && owner == token => continue,
                    Some(&(_, owner)) => {
                        let title = format!("{} is declared twice", text::quoted(&form.text.value));
                        diagnostics.push(
                            Diagnostic::error(form.text.span, title)
                                .also(self.tokens[owner.0].span, "first here"),
                        );
                        continue;
                    }
                    None => owners.push((mode, token)),
                }
            }
            self.spellings.push(Spelling { token, form: form.clone(), modes: BitSet::of(mode) });
        }
    }

    fn declare_unnamed(&mut self, name: &str, role: Role, span: Span) -> TokenId {
        self.unnamed.push(TokenId(self.tokens.len()));
        self.tokens.push(Token {
            spelling: name.to_owned(),
            variant: names::camel_case(name),
            display: name.replace('_', " "),
            docs: Vec::new(),
            literal: None,
            role,
            soft: None,
            contextual: None,
            fault: None,
            span,
        });
        TokenId(self.tokens.len() - 1)
    }

    pub fn declare_fault(&mut self, fault: Fault, name: &str, message: &str) {
        let id = self.declare_unnamed(
            name,
            Role::Reject { message: message.to_owned() },
            Span::default(),
        );
        (self.tokens[id.0].fault, self.tokens[id.0].docs) =
            (Some(fault), vec![format!(" An error: {message}.")]);
    }

    /// The unnamed skip for it, which is declared if need be.
    pub fn white_space(&mut self, span: Span) -> TokenId {
        let is_blank = |id: &TokenId| {
            self.tokens[id.0].spelling == "whitespace" && !self.shifting.contains(id)
        };
        let known = self.unnamed.iter().copied().find(is_blank);
        known.unwrap_or_else(|| self.declare_unnamed("whitespace", Role::Skip, span))
    }

    fn key(&self, literal: &str) -> String {
        if self.ignore_case {
            literal.chars().map(case::folded).collect()
        } else {
            literal.to_owned()
        }
    }

    pub fn find_literal(&self, literal: &str) -> Option<TokenId> {
        Some(self.literals.get(&self.key(literal))?.iter().min()?.1)
    }

    /// The token of a literal, which its first use declares.
    pub fn literal(&mut self, literal: &str, span: Span, diagnostics: &mut Diagnostics) -> TokenId {
        if let Some(owners) = self.literals.get(&self.key(literal))
            && owners.iter().all(|owner| owner.0 != ModeId::DEFAULT)
            && owners.iter().any(|owner| owner.1 != owners[0].1)
        {
            let names = owners.iter().map(|owner| text::code(&self.tokens[owner.1.0].spelling));
            let error = Diagnostic::error(
                span,
                format!("several modes have a token for {}", text::quoted(literal)),
            );
            diagnostics.push(
                error.help(format!("name the one that is meant: {}", text::list(names, "or"))),
            );
        }
        self.find_literal(literal).unwrap_or_else(|| {
            let id = TokenId(self.tokens.len());
            self.literals.insert(self.key(literal), vec![(ModeId::DEFAULT, id)]);
            self.modes[0].tokens.insert(id);
            self.unnamed.push(id);
            self.tokens.push(Token {
                spelling: text::quoted(literal),
                variant: names::literal_name(literal),
                display: show_literal(literal),
                docs: Vec::new(),
                literal: Some(literal.to_owned()),
                role: Role::Token,
                soft: None,
                contextual: None,
                fault: None,
                span,
            });
            let text = Text { value: literal.to_owned(), span };
            let form = Form { text, is_pattern: false, condition: None, until: None };
            self.spellings.push(Spelling { token: id, form, modes: BitSet::of(ModeId::DEFAULT) });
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

fn is_literal(form: &Form) -> bool {
    !form.is_pattern && form.until.is_none()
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
