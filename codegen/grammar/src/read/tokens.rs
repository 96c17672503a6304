//! The declarations of the lexer: tokens, modes and layout.

use super::cursor::Result;
use super::reader::Reader;
use super::syntax::{Condition, Form, Layout, Mode, Piece, Role, Shift, Token, Until};
use crate::diagnostic::Diagnostic;
use crate::source::Text;

impl Reader<'_> {
    /// What follows `word`, which is `pattern`, `token`, `skip` or `reject`.
    pub(super) fn lexical(
        &mut self,
        word: &str,
        start: usize,
        docs: Vec<String>,
        mode: Option<&Text>,
    ) -> Result<()> {
        match word {
            "pattern" => self.piece(),
            "token" => self.token(start, docs, Role::Token, mode),
            "skip" => self.token(start, docs, Role::Skip, mode),
            _ => self.token(start, docs, Role::Reject { message: String::new() }, mode),
        }
    }

    fn piece(&mut self) -> Result<()> {
        let name = self.declared_name("the pattern's name")?;
        self.cursor.expect("=")?;
        let pattern = self.cursor.pattern()?;
        self.file.pieces.push(Piece { name, pattern });
        Ok(())
    }

    fn token(
        &mut self,
        start: usize,
        docs: Vec<String>,
        mut role: Role,
        mode: Option<&Text>,
    ) -> Result<()> {
        let is_named =
            role == Role::Token || role == Role::Skip && !self.cursor.peek_name().is_empty();
        let name = is_named.then(|| self.declared_name("the token's name")).transpose()?;
        let display = if is_named { self.display_name()? } else { None };
        let mut forms = Vec::new();
        if !is_named || self.cursor.eat_defines() {
            forms.push(self.form()?);
            while self.cursor.eat("|") {
                forms.push(self.form()?);
            }
        }
        if let Role::Reject { message } = &mut role {
            *message = self.cursor.literal("the error's message")?.value;
        }
        let shift = if matches!(role, Role::Reject { .. }) { None } else { self.shift()? };
        self.file.tokens.push(Token {
            mode: mode.map(|mode| mode.value.clone()),
            shift,
            docs,
            role,
            name,
            display,
            forms,
            span: self.cursor.span_from(start),
        });
        Ok(())
    }

    fn form(&mut self) -> Result<Form> {
        let is_pattern = self.cursor.at("/");
        let text = if is_pattern {
            self.cursor.pattern()?
        } else {
            self.cursor.literal("a pattern or a literal")?
        };
        if is_pattern
            && self.cursor.offset() == text.span.end + 1
            && self.cursor.peek_name().len() == 1
        {
            return Err(self
                .cursor
                .unexpected("`;`")
                .help("flags go inside the pattern, as in `/(?i)…/`")
                .into());
        }
        let (condition, mut until) = (self.condition()?, None);
        if self.cursor.eat_word("until") {
            let closer = self.cursor.literal("the closer, in quotes")?;
            until = Some(Until { closer, is_nested: self.cursor.eat_word("nested") });
        }
        Ok(Form { text, is_pattern, condition, until })
    }

    fn condition(&mut self) -> Result<Option<Condition>> {
        let is_negated = self.cursor.eat_word("not");
        if !self.cursor.eat_word("before") {
            return if is_negated { Err(self.cursor.unexpected("`before`")) } else { Ok(None) };
        }
        if !self.cursor.at("/") {
            return Err(self.cursor.unexpected("a class of characters, such as `/[a-z]/`"));
        }
        Ok(Some(Condition { class: self.cursor.pattern()?, is_negated }))
    }

    fn shift(&mut self) -> Result<Option<Shift<Text>>> {
        let mut ahead = self.cursor.clone();
        // After a forgotten `;`, a rule may have one of these names.
        if ahead.name("").is_err() || ahead.eat_defines() {
            return Ok(None);
        }
        Ok(if self.cursor.eat_word("push") {
            Some(Shift::Push(self.cursor.name("a mode's name")?))
        } else if self.cursor.eat_word("switch") {
            Some(Shift::Switch(self.cursor.name("a mode's name")?))
        } else {
            self.cursor.eat_word("pop").then_some(Shift::Pop)
        })
    }

    pub(super) fn mode(&mut self) -> Result<()> {
        let name = self.cursor.name("the mode's name")?;
        self.cursor.expect("{")?;
        let at = self.file.modes.len();
        self.file.modes.push(Mode { name: name.clone(), shared: Vec::new() });
        while !self.cursor.eat("}") {
            let (start, docs) = (self.cursor.offset(), self.cursor.docs());
            match self.cursor.peek_name() {
                "also" => {
                    self.cursor.name("")?;
                    let tokens = self.token_list()?;
                    self.file.modes[at].shared.extend(tokens);
                }
                word @ ("pattern" | "token" | "skip" | "reject") => {
                    self.cursor.name("")?;
                    self.lexical(word, start, docs, Some(&name))?;
                }
                _ => {
                    return Err(self.cursor.unexpected("`token`, `skip`, `reject`, `also` or `}`"));
                }
            }
            if !self.cursor.at("}") {
                self.semicolon()?;
            }
        }
        self.cursor.eat(";");
        Ok(())
    }

    pub(super) fn layout(&mut self, start: usize) -> Result<()> {
        let mut layout = Layout { span: self.cursor.span_from(start), ..Layout::default() };
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            match self.cursor.peek_name() {
                "newline" => self.layout_token(&mut layout.newline, "a line end")?,
                "indent" => self.layout_token(&mut layout.indent, "an indent")?,
                "dedent" => self.layout_token(&mut layout.dedent, "a dedent")?,
                "join" => {
                    self.cursor.name("")?;
                    layout.joins.extend(self.token_list()?);
                }
                _ => {
                    return Err(self
                        .cursor
                        .unexpected("`newline`, `indent`, `dedent`, `join` or `}`"));
                }
            }
            if !self.cursor.at("}") {
                self.semicolon()?;
            }
        }
        self.cursor.eat(";");
        self.file.layouts.push(layout);
        Ok(())
    }

    fn layout_token(&mut self, place: &mut Option<Token>, usual_display: &str) -> Result<()> {
        let (start, docs, word) = (self.cursor.offset(), self.cursor.docs(), self.cursor.name("")?);
        let name = Some(self.declared_name("the token's name")?);
        let display = Some(self.display_name()?.unwrap_or_else(|| usual_display.to_owned()));
        let (role, span) = (Role::Token, self.cursor.span_from(start));
        let token =
            Token { docs, role, name, display, forms: Vec::new(), mode: None, shift: None, span };
        match place.replace(token) {
            Some(first) => {
                Err(Diagnostic::error(span, format!("a layout has one `{}`", word.value))
                    .also(first.span, "the first")
                    .into())
            }
            None => Ok(()),
        }
    }
}
