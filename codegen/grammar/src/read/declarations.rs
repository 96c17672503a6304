//! Everything in a file but the bodies of rules.

use super::cursor::{Cursor, Result};
use super::reader::Reader;
use super::rust::{self, RustType, TypeEnd};
use super::syntax::{
    Context, Fixity, Level, Precedence, Prefer, Rule, Setting, SettingValue, Soft, Symbol,
};
use crate::diagnostic::{Diagnostic, Fix};
use crate::source::{Spanned, Text};
use crate::words::text;

const KEYWORDS: [&str; 15] = [
    "token",
    "skip",
    "pattern",
    "reject",
    "pub",
    "import",
    "context",
    "option",
    "mode",
    "layout",
    "contextual",
    "soft",
    "prefer",
    "ordered",
    "precedence",
];

impl Reader<'_> {
    pub(super) fn declaration(&mut self) -> Result<()> {
        self.declaring = None;
        let start = self.cursor.offset();
        let docs = self.cursor.docs();
        if self.cursor.at_rule_head() {
            return self.rule(start, docs);
        }
        let at_keyword = self.cursor.clone();
        match self.cursor.name("a rule or a declaration")?.value.as_str() {
            "use" => self.file.uses.push(rust::use_tree(&mut self.cursor)?),
            "import" if self.cursor.at_literal() => self.import()?,
            "context" => self.context()?,
            "option" => self.option(start)?,
            word @ ("pattern" | "token" | "skip" | "reject") => {
                self.lexical(word, start, docs, None)?
            }
            "mode" if !self.cursor.peek_name().is_empty() => return self.mode(),
            "layout" if self.cursor.at("{") => return self.layout(start),
            "contextual" => {
                let tokens = self.token_list()?;
                self.file.contextual.extend(tokens);
            }
            "soft" => self.soft()?,
            "prefer" => self.prefer()?,
            "ordered" => self.ordered()?,
            "precedence" => return self.precedence(),
            _ => {
                self.cursor = at_keyword;
                return self.rule(start, docs);
            }
        }
        self.semicolon()
    }

    fn rule(&mut self, start: usize, docs: Vec<String>) -> Result<()> {
        let is_pub = !self.cursor.at_rule_head() && self.cursor.eat_word("pub");
        let name = self.declared_name("the rule's name")?;
        let parameters = self.parameters()?;
        let display = self.display_name()?;
        let has_type = !self.cursor.at("::=") && self.cursor.at(":");
        let ty = has_type.then(|| self.rule_type(&name)).transpose()?;
        if !self.cursor.eat_defines() {
            let error = self.cursor.unexpected("`=`");
            let keyword = text::closest(&name.value, KEYWORDS)
                .filter(|&word| word != name.value && ty.is_none());
            return Err(keyword
                .into_iter()
                .fold(*error, |error, word| error.respell(name.span, word))
                .into());
        }
        let alternatives = self.alternatives(0)?;
        self.semicolon()?;
        let span = self.cursor.span_from(start);
        self.file.rules.push(Rule {
            docs,
            is_pub,
            stem: name.value.clone(),
            name,
            parameters,
            arguments: Vec::new(),
            display,
            ty,
            alternatives,
            span,
        });
        Ok(())
    }

    /// `<X, Sep>`
    fn parameters(&mut self) -> Result<Vec<Text>> {
        let mut parameters = Vec::new();
        if self.cursor.at_angle() && self.cursor.eat("<") {
            parameters.push(self.cursor.name("a parameter's name")?);
            while self.cursor.eat(",") && !self.cursor.at(">") {
                parameters.push(self.cursor.name("a parameter's name")?);
            }
            self.cursor.expect(">")?;
        }
        Ok(parameters)
    }

    fn import(&mut self) -> Result<()> {
        let path = self.cursor.literal("")?;
        let imports = self.source.imports.iter().filter(|_| self.follows_imports);
        match imports.clone().find(|import| import.span == path.span).map(|one| &one.outcome) {
            Some(&Ok(Some(file))) => {
                let inner = Cursor::new(&self.source.text, self.source.files[file].span);
                let outer = std::mem::replace(&mut self.cursor, inner);
                self.declarations();
                self.cursor = outer;
            }
            Some(Err(cause)) => {
                self.diagnostics.push(Diagnostic::error(path.span, cause));
                self.file.lacks_import = true;
            }
            Some(Ok(None)) | None => {}
        }
        self.file.imports.push(path);
        Ok(())
    }

    /// A rule's name. With arguments it is that of one instance.
    fn rule_name(&mut self) -> Result<Text> {
        let start = self.cursor.offset();
        let name = self.cursor.name("a rule's name")?;
        if !self.cursor.at_angle() {
            return Ok(name);
        }
        let value = self.application(name, 0)?.to_string();
        Ok(Text { value, span: self.cursor.span_from(start) })
    }

    /// The `:` and the type after a rule's name.
    fn rule_type(&mut self, name: &Text) -> Result<RustType> {
        let colon = self.cursor.advance(1).span;
        let after_colon = self.cursor.clone();
        rust::ty(&mut self.cursor, TypeEnd::Defines).map_err(|error| {
            if !after_colon.at_rule_body() {
                return error;
            }
            let name = &name.value;
            Diagnostic::error(colon, "expected `=`, found `:`")
                .note(format!("a `:` gives the rule a Rust type: `{name}: Type = …;`"))
                .help(format!("write `=` in its place: `{name} = …;`"))
                .into()
        })
    }

    pub(super) fn declared_name(&mut self, what: &str) -> Result<Text> {
        let name = self.cursor.name(what)?;
        self.declaring = Some(name.value.clone());
        Ok(name)
    }

    pub(super) fn display_name(&mut self) -> Result<Option<String>> {
        self.cursor.at_literal().then(|| Ok(self.cursor.literal("")?.value)).transpose()
    }

    /// A `;` that is plainly only forgotten is reported, and the declaration kept.
    pub(super) fn semicolon(&mut self) -> Result<()> {
        if self.cursor.eat(";") {
            return Ok(());
        }
        let at_word = !self.cursor.peek_name().is_empty();
        if !(self.cursor.is_at_end()
            || at_word && self.cursor.starts_line()
            || self.cursor.at_declaration())
        {
            return Err(self.cursor.unexpected("`;`"));
        }
        let place = self.cursor.span_from(self.cursor.offset());
        self.diagnostics.push(
            Diagnostic::error(place, "missing `;`")
                .label("the declaration ends here: add `;`")
                .fix(Fix::Replace(place, ";".to_owned())),
        );
        Ok(())
    }

    fn context(&mut self) -> Result<()> {
        let name = self.cursor.name("a name for the context")?;
        self.cursor.expect(":")?;
        let ty = rust::ty(&mut self.cursor, TypeEnd::Semicolon)?;
        self.file.contexts.push(Context { name, ty });
        Ok(())
    }

    fn option(&mut self, start: usize) -> Result<()> {
        let name = self.cursor.name("the option's name")?;
        let value = if !self.cursor.eat("=") {
            SettingValue::None
        } else if self.cursor.eat("[") {
            let mut paths = Vec::new();
            while !self.cursor.eat("]") {
                paths.push(rust::ty(&mut self.cursor, TypeEnd::ListItem)?);
                if !self.cursor.at("]") {
                    self.cursor.expect(",")?;
                }
            }
            SettingValue::Paths(paths)
        } else {
            SettingValue::Word(self.cursor.name("the option's value")?.value)
        };
        self.file.options.push(Setting { name, value, span: self.cursor.span_from(start) });
        Ok(())
    }

    /// One or more tokens, up to a mark or the word `in`.
    pub(super) fn token_list(&mut self) -> Result<Vec<Spanned<Symbol>>> {
        let mut tokens = vec![self.symbol("a token")?];
        while self.cursor.at_literal() || !matches!(self.cursor.peek_name(), "" | "in") {
            tokens.push(self.symbol("a token")?);
        }
        Ok(tokens)
    }

    fn soft(&mut self) -> Result<()> {
        let keywords = self.token_list()?;
        self.cursor.expect("=")?;
        let token = self.cursor.name("a token's name")?;
        self.file.softs.push(Soft { keywords, token });
        Ok(())
    }

    fn ordered(&mut self) -> Result<()> {
        loop {
            let rule = self.rule_name()?;
            self.file.ordered.push(rule);
            if !self.cursor.eat(",") {
                return Ok(());
            }
        }
    }

    fn prefer(&mut self) -> Result<()> {
        let tokens = self.token_list()?;
        self.cursor.expect("in")?;
        let rule = self.rule_name()?;
        self.file.prefers.push(Prefer { tokens, rule });
        Ok(())
    }

    fn precedence(&mut self) -> Result<()> {
        let rule = self.rule_name()?;
        self.cursor.expect("{")?;
        let mut levels = Vec::new();
        while !self.cursor.eat("}") {
            let fixity = match self.cursor.peek_name() {
                "left" => Fixity::Left,
                "right" => Fixity::Right,
                "none" => Fixity::None,
                "prefix" => Fixity::Prefix,
                "postfix" => Fixity::Postfix,
                _ => {
                    return Err(self
                        .cursor
                        .unexpected("`left`, `right`, `none`, `prefix`, `postfix` or `}`"));
                }
            };
            self.cursor.name("")?;
            levels.push(Level { fixity, operators: self.token_list()? });
            if !self.cursor.at("}") {
                self.semicolon()?;
            }
        }
        self.cursor.eat(";");
        self.file.precedences.push(Precedence { rule, levels });
        Ok(())
    }
}
