//! Cuts any text into words and declarations. It asks the reader's cursor wherever that has to guess.

use ll1_grammar::limits;
use ll1_grammar::read::Cursor;
use ll1_grammar::read::rust::{self, TypeEnd, lexemes};
use ll1_grammar::source::Span;

use super::words::{Declaration, Kind, Role, Word, Written};

const LONG_MARKS: [&str; 5] = ["=>?", "=>", "::=", "->", "%%"];

/// The lines of `text` must end in `\n`.
pub fn scan(text: String) -> Written {
    let cursor = Cursor::new(&text, Span::new(0, text.len()));
    let mut scanner = Scanner { text: &text, cursor, words: Vec::new(), last: "" };
    scanner.comments(0);
    let mut declarations = Vec::new();
    while !scanner.cursor.is_at_end() {
        declarations.push(scanner.declaration(None));
    }
    Written { words: scanner.words, text, declarations }
}

struct Scanner<'a> {
    text: &'a str,
    cursor: Cursor<'a>,
    words: Vec<Word>,
    /// The last word that is no comment.
    last: &'a str,
}

impl Scanner<'_> {
    fn declaration(&mut self, block: Option<Kind>) -> Declaration {
        let (first, mut members) = (self.words.len(), Vec::new());
        let kind = self.keyword(block).unwrap_or(Kind::Rule);
        if kind == Kind::Rule {
            self.rule();
        } else {
            self.word(Role::Keyword);
            self.after_keyword(kind);
            while !self.at_end(kind, block) {
                self.part(kind);
            }
            if kind.has_block() && self.eat("{") {
                members = self.members(kind);
            }
        }
        self.eat(";");
        let last = self.words.iter().rposition(|word| word.role != Role::Comment);
        Declaration { kind, words: first..last.unwrap_or(first) + 1, members }
    }

    /// Up to the `}`, or if that is missing, to the next rule.
    fn members(&mut self, kind: Kind) -> Vec<Declaration> {
        let mut members = Vec::new();
        while !self.eat("}") {
            match self.keyword(Some(kind)) {
                Some(_) => members.push(self.declaration(Some(kind))),
                None if self.cursor.is_at_end() || self.cursor.at_declaration() => break,
                None => self.word(Role::Value),
            }
        }
        members
    }

    fn keyword(&self, block: Option<Kind>) -> Option<Kind> {
        let word = self.cursor.peek_name();
        let (_, kind) = Kind::keywords(block).iter().find(|(keyword, _)| *keyword == word)?;
        Some(*kind).filter(|_| block.is_some() || !self.cursor.at_rule_head())
    }

    fn at_end(&self, kind: Kind, block: Option<Kind>) -> bool {
        let cursor = &self.cursor;
        cursor.is_at_end()
            || cursor.at(";")
            || kind.has_block() && cursor.at("{")
            || block.is_some() && cursor.at("}")
            || kind != Kind::Soft && cursor.starts_line() && cursor.at_declaration()
    }

    fn after_keyword(&mut self, kind: Kind) {
        let role = match kind {
            Kind::Use => return self.rust(|cursor| Some(rust::use_tree(cursor).ok()?.span)),
            Kind::Context => Role::Label,
            Kind::Option => Role::Option,
            Kind::Piece => Role::Piece,
            Kind::Token => Role::Symbol,
            Kind::Mode => Role::Mode,
            _ => return,
        };
        if self.at_name() {
            self.definition(role);
        }
    }

    /// A later word of what is no rule.
    fn part(&mut self, kind: Kind) {
        let is_lexical = matches!(kind, Kind::Token | Kind::Reject | Kind::Piece);
        let is_form = ["=", "->", "→", "::=", "|", "skip", "reject"].contains(&self.last);
        match kind {
            Kind::Context if self.last == ":" => self.ty(TypeEnd::Semicolon),
            Kind::Option if ["[", ","].contains(&self.last) && !self.cursor.at("]") => {
                self.ty(TypeEnd::ListItem)
            }
            _ if is_lexical && self.cursor.at("/") => self.pattern(),
            Kind::Import if self.cursor.at_literal() => self.word(Role::Path),
            _ if is_lexical && self.cursor.at_literal() && is_form => {
                self.definition(Role::Literal)
            }
            _ if is_lexical && self.cursor.at_literal() => self.word(Role::Message),
            Kind::Token if ["push", "switch"].contains(&self.last) => self.word(Role::Mode),
            _ if is_lexical => self.word(Role::Keyword),
            Kind::Prefer if self.cursor.peek_name() == "in" && self.last != "in" => {
                self.word(Role::Keyword)
            }
            Kind::Precedence | Kind::Prefer | Kind::Ordered | Kind::Soft | Kind::Tokens => {
                self.symbol()
            }
            _ => self.word(Role::Value),
        }
    }

    fn rule(&mut self) {
        if self.keyword(None).is_some() {
            self.word(Role::Keyword);
        }
        if self.at_name() {
            self.head();
        } else if !self.cursor.is_at_end() && !self.cursor.at(";") {
            self.item();
        }
        while !(self.cursor.is_at_end() || self.cursor.at(";") || self.cursor.at_declaration()) {
            self.item();
        }
    }

    fn head(&mut self) {
        self.definition(Role::Symbol);
        if self.cursor.at_angle() && self.eat("<") {
            while self.at_name() {
                self.definition(Role::Parameter);
                if !self.eat(",") {
                    break;
                }
            }
            self.eat(">");
        }
        if self.cursor.at_literal() {
            self.word(Role::Message);
        }
        if !self.cursor.at("::=") && self.eat(":") {
            self.ty(TypeEnd::Defines);
        }
    }

    fn item(&mut self) {
        let (name, mut ahead) = (self.cursor.peek_name(), self.cursor.clone());
        ahead.advance(name.len());
        match self.last {
            "=>" | "=>?" | "&" if self.cursor.at("{") => self.code(),
            "=>" if self.at_name() => self.word(Role::Variant),
            "!" if self.cursor.at_literal() => self.word(Role::Message),
            _ if name.is_empty() => self.symbol(),
            _ if ahead.at(":") => self.definition(Role::Label),
            _ if name == "ε" || name == "ϵ" => self.word(Role::Keyword),
            _ if name == "mut" && ahead.name("").is_ok() && ahead.at(":") => {
                self.word(Role::Keyword)
            }
            _ => self.symbol(),
        }
    }

    fn symbol(&mut self) {
        self.word(if self.cursor.at_literal() { Role::Literal } else { Role::Symbol });
    }

    fn at_name(&self) -> bool {
        !self.cursor.peek_name().is_empty()
    }

    fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.cursor.at(mark);
        if is_there {
            self.take(mark.len(), Role::Mark);
        }
        is_there
    }

    fn definition(&mut self, role: Role) {
        let index = self.words.len();
        self.word(role);
        self.words[index].is_definition = true;
    }

    /// A name or a quoted text in this role, or else a mark.
    fn word(&mut self, role: Role) {
        let rest = self.cursor.rest();
        let Some(first) = rest.chars().next() else { return };
        if self.cursor.at_literal() {
            let mut is_escaped = false;
            let closes = |letter| {
                let closes = letter == first && !is_escaped;
                is_escaped = letter == '\\' && !is_escaped;
                closes
            };
            let line = self.line();
            let length = rest[1..line].find(closes).map_or(line, |at| at + 2);
            self.take(length, role);
        } else if self.at_name() {
            self.take(self.cursor.peek_name().len(), role);
        } else {
            let long = LONG_MARKS.iter().find(|mark| rest.starts_with(**mark));
            self.take(long.map_or(first.len_utf8(), |mark| mark.len()), Role::Mark);
        }
    }

    fn pattern(&mut self) {
        let length = self.cursor.clone().pattern().map(|inside| inside.value.len() + 2);
        self.take(length.unwrap_or_else(|_| self.line()), Role::Pattern);
    }

    /// With no closing brace, it ends with its line.
    fn code(&mut self) {
        let (mut depth, mut length) = (0, 0);
        let mut rust = lexemes(self.cursor.rest()).map(|lexeme| lexeme.text);
        while let Some(text) = rust.next().filter(|_| length <= limits::RUST_BYTES) {
            length += text.len();
            depth += i32::from(text == "{") - i32::from(text == "}");
            if depth == 0 {
                return self.take(length, Role::Code);
            }
        }
        self.take(self.line(), Role::Code);
    }

    fn ty(&mut self, end: TypeEnd) {
        self.rust(|cursor| Some(rust::ty(cursor, end).ok()?.span));
    }

    /// What `read` takes, less a comment at the end of its line. If that fails, all up to a likely end.
    fn rust(&mut self, read: impl Fn(&mut Cursor) -> Option<Span>) {
        let (rest, span) = (self.cursor.rest(), read(&mut self.cursor.clone()));
        let likely = || rest.find(['=', ';', '\n']).unwrap_or(rest.len());
        let (mut length, mut end) = (0, 0);
        for lexeme in lexemes(&rest[..span.map_or_else(likely, |span| span.range().len())]) {
            length += lexeme.text.len();
            if !lexeme.text.starts_with("//") && !lexeme.text.trim().is_empty() {
                end = length;
            }
        }
        if end > 0 {
            self.take(end, Role::Type);
        } else if !self.cursor.at(";") {
            self.word(Role::Type);
        }
    }

    /// The length of the rest of the line.
    fn line(&self) -> usize {
        self.cursor.rest().find('\n').unwrap_or(self.cursor.rest().len())
    }

    fn take(&mut self, length: usize, role: Role) {
        let span = self.cursor.advance(length).span;
        self.words.push(Word { span, role, is_definition: false });
        self.last = &self.text[span.range()];
        self.comments(span.end);
    }

    /// Those between `start` and the cursor.
    fn comments(&mut self, mut start: usize) {
        let end = self.cursor.offset();
        while let Some(blanks) = self.text[start..end].find('/') {
            let rest = &self.text[start + blanks..end];
            let length = match rest.strip_prefix("/*") {
                Some(inside) => inside.find("*/").map(|at| at + 4),
                None => rest.find('\n'),
            };
            let span = Span::new(start + blanks, start + blanks + length.unwrap_or(rest.len()));
            self.words.push(Word { span, role: Role::Comment, is_definition: false });
            start = span.end;
        }
    }
}
