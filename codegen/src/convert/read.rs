//! Reads one `.g4` file.

use ll1_grammar::diagnostic::Diagnostic;
use ll1_grammar::limits;
use ll1_grammar::read::syntax::Shift;
use ll1_grammar::source::{Span, Spanned};

use super::cursor::{Cursor, Result, range};
use super::syntax::{
    Alternative, Atom, Element, Grammar, Omission, Outcome, Repeat, Rule, is_token_name,
};

struct Reader<'a> {
    cursor: Cursor<'a>,
    file: usize,
    omissions: Vec<Omission>,
    is_lexical: bool,
    depth: usize,
}

struct Setting {
    name: String,
    value: Spanned<String>,
}

/// `file` is its position among the files of the conversion.
pub fn read(text: &str, file: usize) -> Result<Grammar> {
    Reader { cursor: Cursor::new(text), file, omissions: Vec::new(), is_lexical: false, depth: 0 }
        .grammar()
}

impl Reader<'_> {
    fn omit(&mut self, start: usize, what: &str) {
        let span = self.cursor.span_from(start);
        self.omissions.push(Omission {
            file: self.file,
            span,
            what: what.to_owned(),
            is_quoted: true,
        });
    }

    fn grammar(&mut self) -> Result<Grammar> {
        _ = self.cursor.eat_word("lexer") || self.cursor.eat_word("parser");
        if !self.cursor.eat_word("grammar") {
            return self.cursor.expected("`grammar`, as at the start of an ANTLR 4 file");
        }
        let mut grammar = Grammar { name: self.cursor.word()?.value, ..Grammar::default() };
        self.cursor.expect(";")?;
        while self.prequel(&mut grammar)? {}
        (grammar.comments, grammar.omissions) =
            (self.cursor.take_comments(), std::mem::take(&mut self.omissions));
        let mut mode = None;
        while !self.cursor.rest().is_empty() {
            if self.cursor.eat_word("mode") {
                mode = Some(self.cursor.word()?.value).filter(|name| name != "DEFAULT_MODE");
                self.cursor.expect(";")?;
            } else {
                grammar.rules.push(Rule { mode: mode.clone(), ..self.rule(grammar.ignores_case)? });
            }
        }
        grammar.comments.extend(self.cursor.take_last_comments());
        Ok(grammar)
    }

    /// Reads one declaration of those before the rules, and tells whether there was one.
    fn prequel(&mut self, grammar: &mut Grammar) -> Result<bool> {
        if self.cursor.eat_block_word("options") {
            for Setting { name, value } in self.settings()? {
                match name.as_str() {
                    "tokenVocab" => grammar.vocabulary = Some(value),
                    "caseInsensitive" => grammar.ignores_case = value.value == "true",
                    _ => {}
                }
            }
        } else if self.cursor.eat_word("import") {
            while !self.cursor.eat(";") {
                let name = self.cursor.word()?;
                grammar.imports.push(if self.cursor.eat("=") { self.cursor.word()? } else { name });
                self.cursor.eat(",");
            }
        } else if self.cursor.eat_block_word("tokens") {
            grammar.declared.extend(self.names()?);
        } else if self.cursor.eat_block_word("channels") {
            self.names()?;
        } else {
            return self.named_action();
        }
        Ok(true)
    }

    fn names(&mut self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            names.push(self.cursor.word()?.value);
            self.cursor.eat(",");
        }
        Ok(names)
    }

    fn settings(&mut self) -> Result<Vec<Setting>> {
        let mut settings = Vec::new();
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            let name = self.cursor.word()?.value;
            self.cursor.expect("=")?;
            settings.push(Setting { name, value: self.value()? });
            self.cursor.expect(";")?;
        }
        Ok(settings)
    }

    fn value(&mut self) -> Result<Spanned<String>> {
        let (start, mut value) = (self.cursor.at, String::new());
        if self.cursor.sees("'") {
            value.extend(self.cursor.literal()?.into_iter().filter_map(char::from_u32));
        } else if self.cursor.sees("{") {
            self.cursor.block('{', '}')?;
        } else {
            while value.is_empty() || self.cursor.eat(".") {
                value = self.cursor.word()?.value;
            }
        }
        Ok(Spanned { value, span: self.cursor.span_from(start) })
    }

    /// `@header { … }`. Tells whether there was one.
    fn named_action(&mut self) -> Result<bool> {
        let start = self.cursor.at;
        if !self.cursor.eat("@") {
            return Ok(false);
        }
        self.cursor.word()?;
        if self.cursor.eat("::") {
            self.cursor.word()?;
        }
        self.code(start)?;
        Ok(true)
    }

    fn code(&mut self, start: usize) -> Result<()> {
        if !self.cursor.sees("{") {
            return self.cursor.expected("`{`");
        }
        self.cursor.block('{', '}')?;
        let what = if self.cursor.eat("?") {
            "a predicate, which now always holds"
        } else {
            "embedded code"
        };
        self.omit(start, what);
        Ok(())
    }

    fn arguments(&mut self, start: usize) -> Result<()> {
        if self.cursor.sees("[") && !self.is_lexical {
            self.cursor.block('[', ']')?;
            self.omit(start, "the arguments or variables of a rule");
        }
        Ok(())
    }

    fn rule(&mut self, mut ignores_case: bool) -> Result<Rule> {
        let start = self.cursor.at;
        _ = ["public", "private", "protected"].iter().any(|word| self.cursor.eat_word(word));
        let is_fragment = self.cursor.eat_word("fragment");
        let Spanned { value: name, span } = self.cursor.word()?;
        self.is_lexical = is_token_name(&name);
        self.arguments(self.cursor.at)?;
        while !self.cursor.eat(":") {
            let start = self.cursor.at;
            if self.cursor.eat_word("returns") || self.cursor.eat_word("locals") {
                self.arguments(start)?;
            } else if self.cursor.eat_word("throws") || self.cursor.eat(",") {
                self.value()?;
            } else if self.cursor.eat_block_word("options") {
                let own = self.settings()?.into_iter().find(|one| one.name == "caseInsensitive");
                ignores_case = own.map_or(ignores_case, |one| one.value.value == "true");
            } else if !self.named_action()? {
                return self.cursor.expected("`:`");
            }
        }
        let alternatives = self.alternatives()?;
        self.cursor.expect(";")?;
        while let start = self.cursor.at
            && (self.cursor.eat_word("catch") || self.cursor.eat_word("finally"))
        {
            self.cursor.sees("[").then(|| self.cursor.block('[', ']')).transpose()?;
            self.code(start)?;
        }
        Ok(Rule {
            name,
            file: self.file,
            span,
            extent: self.cursor.span_from(start),
            is_fragment,
            mode: None,
            ignores_case,
            alternatives,
            comments: self.cursor.take_comments(),
            omissions: std::mem::take(&mut self.omissions),
        })
    }

    fn alternatives(&mut self) -> Result<Vec<Alternative>> {
        let mut alternatives = vec![self.alternative()?];
        while self.cursor.eat("|") {
            alternatives.push(self.alternative()?);
        }
        Ok(alternatives)
    }

    fn alternative(&mut self) -> Result<Alternative> {
        let mut alternative = Alternative::default();
        while !["|", ";", ")"].iter().any(|end| self.cursor.sees(end)) {
            if self.cursor.sees("<") {
                alternative.is_right |= self.says_right()?;
            } else if self.cursor.sees("{") {
                self.code(self.cursor.at)?;
            } else if self.cursor.eat("#") {
                alternative.label = Some(self.cursor.word()?.value);
            } else if self.cursor.eat("->") || self.cursor.eat(",") {
                self.command(&mut alternative)?;
            } else {
                alternative.elements.push(self.element()?);
            }
        }
        Ok(alternative)
    }

    /// Reads options in `<…>`, and tells whether `assoc=right` is among them.
    fn says_right(&mut self) -> Result<bool> {
        let mut is_right = false;
        while !self.cursor.eat(">")
            && (self.cursor.eat("<") || self.cursor.expect(",").map(|()| true)?)
        {
            let name = self.cursor.word()?.value;
            is_right |= self.cursor.eat("=") && self.value()?.value == "right" && name == "assoc";
        }
        Ok(is_right)
    }

    fn command(&mut self, Alternative { outcome, shift, .. }: &mut Alternative) -> Result<()> {
        let (start, name, mut argument) =
            (self.cursor.at, self.cursor.word()?.value, String::new());
        if self.cursor.eat("(") {
            argument = self.cursor.word()?.value;
            self.cursor.expect(")")?;
        }
        match (name.as_str(), argument.as_str()) {
            ("channel", "0" | "DEFAULT_TOKEN_CHANNEL") => {}
            ("skip" | "channel", _) => *outcome = Outcome::Skip,
            ("type", _) if *outcome == Outcome::Skip => {}
            ("type", _) => *outcome = Outcome::Type(argument),
            ("more", _) => *outcome = Outcome::More,
            (command, mode) => {
                let mode = if mode == "DEFAULT_MODE" { "default" } else { mode }.to_owned();
                match (command, &shift) {
                    ("pushMode", None) => *shift = Some(Shift::Push(mode)),
                    ("popMode", None) => *shift = Some(Shift::Pop),
                    ("mode", None) | ("pushMode", Some(Shift::Pop)) => {
                        *shift = Some(Shift::Switch(mode))
                    }
                    _ => self.omit(start, "a second change of the lexer's mode"),
                }
            }
        }
        Ok(())
    }

    fn element(&mut self) -> Result<Element> {
        let (start, mut atom, mut label) = (self.cursor.at, self.atom()?, None);
        if let Atom::Name(name) = &atom
            && (self.cursor.eat("=") || self.cursor.eat("+="))
        {
            (label, atom) = (Some(name.clone()), self.atom()?);
        }
        let repeats = [Repeat::Optional, Repeat::Any, Repeat::Some];
        let repeat = repeats.into_iter().find(|repeat| self.cursor.eat(repeat.suffix()));
        let is_lazy = repeat.is_some() && self.cursor.eat("?");
        Ok(Element {
            label,
            atom,
            repeat: repeat.unwrap_or(Repeat::Once),
            is_lazy,
            span: self.cursor.span_from(start),
        })
    }

    fn atom(&mut self) -> Result<Atom> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            let span = Span::new(self.cursor.at, self.cursor.at);
            return Err(Diagnostic::error(
                span,
                format!("groups may nest {} deep", limits::NESTING),
            )
            .into());
        }
        let atom = if self.cursor.sees("'") {
            self.literal_or_range()?
        } else if self.cursor.sees("[") && self.is_lexical {
            Atom::Set(self.cursor.set()?)
        } else if self.cursor.eat(".") {
            Atom::Any
        } else if self.cursor.eat("~") {
            Atom::Not(Box::new(self.atom()?))
        } else if self.cursor.eat("(") {
            self.cursor.eat_block_word("options").then(|| self.settings()).transpose()?;
            while self.named_action()? {}
            self.cursor.eat(":");
            let group = self.alternatives()?;
            self.cursor.expect(")")?;
            Atom::Group(group)
        } else if self.cursor.eat_word("EOF") {
            Atom::End
        } else if self.cursor.next_word().is_empty() {
            return self
                .cursor
                .expected("a name, a literal, a group or the `;` that ends the rule");
        } else {
            let name = self.cursor.word()?.value;
            self.arguments(self.cursor.at)?;
            Atom::Name(name)
        };
        self.depth -= 1;
        Ok(atom)
    }

    fn literal_or_range(&mut self) -> Result<Atom> {
        let codes = self.cursor.literal()?;
        if self.cursor.eat("..") {
            let last = if self.cursor.sees("'") { self.cursor.literal()? } else { Vec::new() };
            let ([first], [last]) = (&codes[..], &last[..]) else {
                return self.cursor.expected("one character on each side of the `..` before this");
            };
            return Ok(Atom::Set(range(*first, *last).into_iter().collect()));
        }
        let units = codes.iter().flat_map(|&code| match char::from_u32(code) {
            Some(letter) => letter.encode_utf16(&mut [0; 2]).to_vec(),
            None => vec![u16::try_from(code).unwrap_or(0xd800)],
        });
        let text: std::result::Result<_, _> = char::decode_utf16(units).collect();
        Ok(text.map_or(Atom::Set(Vec::new()), Atom::Literal))
    }
}
