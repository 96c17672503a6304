//! The words and marks of a grammar file, read on demand, since Rust and patterns lie among them.

use super::landmarks::{Landmark, Landmarks};
use crate::collections::CollectVec;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::{Span, Text};
use crate::words::text::visible;

/// Always rests on the start of a word or mark: it skips blanks and comments after each.
#[derive(Clone)]
pub struct Cursor<'a> {
    text: &'a str,
    at: usize,
    /// The end of the last word or mark.
    end: usize,
    docs: Vec<&'a str>,
    pub unclosed_comment: Option<Span>,
}

impl<'a> Cursor<'a> {
    /// For the part of `text` in `span`.
    pub fn new(text: &'a str, Span { start, end }: Span) -> Self {
        let mut cursor = Self {
            text: &text[..end],
            at: start,
            end: start,
            docs: Vec::new(),
            unclosed_comment: None,
        };
        cursor.advance(0);
        cursor
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn is_at_end(&self) -> bool {
        self.at == self.text.len()
    }

    /// From `start` to the end of what was last read.
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start.min(self.end), self.end)
    }

    /// The doc comments just before the cursor.
    pub fn docs(&self) -> Vec<String> {
        self.docs.iter().map(|&line| line.to_owned()).collect_vec()
    }

    /// Takes `length` bytes, and the blanks and comments after them.
    pub fn advance(&mut self, length: usize) -> Text {
        let span = Span::new(self.at, self.at + length);
        (self.at, self.end) = (span.end, span.end);
        self.docs.clear();
        loop {
            let rest = self
                .rest()
                .trim_start_matches(|blank: char| blank.is_whitespace() || blank == '\u{feff}');
            self.at = self.text.len() - rest.len();
            if rest.starts_with("//") {
                let line = rest.split('\n').next().unwrap_or(rest);
                self.docs.extend(line.strip_prefix("///").filter(|doc| !doc.starts_with('/')));
                self.at += line.len();
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let length = comment.find("*/").map(|inner| inner + 4);
                if length.is_none() {
                    self.unclosed_comment = Some(Span::new(self.at, self.at + 2));
                }
                self.at += length.unwrap_or(rest.len());
            } else {
                return Text { value: self.text[span.range()].to_owned(), span };
            }
        }
    }

    pub fn at(&self, mark: &str) -> bool {
        self.rest().starts_with(mark)
    }

    pub fn eat(&mut self, mark: &str) -> bool {
        let found = self.at(mark);
        if found {
            self.advance(mark.len());
        }
        found
    }

    pub fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    /// The sign between a rule's name and its body.
    pub fn eat_defines(&mut self) -> bool {
        !self.at("=>") && ["=", "->", "→", "::="].iter().any(|mark| self.eat(mark))
    }

    /// The name at the cursor, or nothing.
    pub fn peek_name(&self) -> &'a str {
        let rest = self.rest();
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        let mut end = 0;
        for (at, letter) in rest.char_indices() {
            if !(is_letter(letter)
                || letter == '-' && at > 0 && rest[at + 1..].starts_with(is_letter))
            {
                break;
            }
            end = at + letter.len_utf8();
        }
        let primes =
            if end > 0 { rest[end..].bytes().take_while(|&byte| byte == b'\'').count() } else { 0 };
        &rest[..end + primes]
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek_name() == word && self.eat(word)
    }

    pub fn name(&mut self, what: &str) -> Result<Text> {
        match self.peek_name().len() {
            0 => Err(self.unexpected(what)),
            length => Ok(self.advance(length)),
        }
    }

    pub fn at_literal(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    /// A quoted string, with its escapes undone.
    pub fn literal(&mut self, what: &str) -> Result<Text> {
        let Some(quote) = self.rest().chars().next().filter(|_| self.at_literal()) else {
            return Err(self.unexpected(what));
        };
        let mut value = String::new();
        let mut rest = &self.rest()[1..];
        loop {
            let at = self.text.len() - rest.len();
            let (letter, length) = match rest.chars().next() {
                None | Some('\n') => return Err(self.unclosed("literal", quote)),
                Some(letter) if letter == quote => break,
                Some('\\') => unescape(rest).ok_or_else(|| {
                    Diagnostic::error(Span::new(at, at + 1), "unknown escape in a literal")
                        .help(r#"the escapes are \\ \" \' \n \r \t \0 \x41 and \u{41}"#)
                })?,
                Some(letter) => (letter, letter.len_utf8()),
            };
            value.push(letter);
            rest = &rest[length..];
        }
        let span = self.advance(self.rest().len() - rest.len() + 1).span;
        if value.is_empty() {
            let error = Diagnostic::error(span, "this literal is empty");
            return Err(error.help("an empty alternative is written as nothing, or as `ε`").into());
        }
        if value.len() > limits::PATTERN_BYTES {
            return Err(Diagnostic::error(
                span,
                format!("a literal may have {} bytes", limits::PATTERN_BYTES),
            )
            .into());
        }
        Ok(Text { value, span })
    }

    /// A pattern. The text and the span are those between the slashes.
    pub fn pattern(&mut self) -> Result<Text> {
        let Some(body) = self.rest().strip_prefix('/') else {
            return Err(self.unexpected("a pattern between slashes"));
        };
        let (mut end, mut first_slash) = (None, None);
        for (at, landmark) in Landmarks::new(body) {
            match landmark {
                Landmark::Slash => end = Some(at),
                Landmark::SlashInComment if self.closes_in_comment(body, at) => end = Some(at),
                Landmark::SlashInComment | Landmark::SlashInClass => {
                    first_slash = first_slash.or(Some(at));
                    continue;
                }
                Landmark::Piece(_) => continue,
                Landmark::LineEnd => {}
            }
            break;
        }
        // An unclosed class gets a better message from the pattern's own parser.
        let length = end.or(first_slash).ok_or_else(|| self.unclosed("pattern", '/'))?;
        let span = self.advance(length + 2).span;
        Ok(Text { value: body[..length].to_owned(), span: Span::new(span.start + 1, span.end - 1) })
    }

    /// A pattern may end in a `(?x)` comment, and a comment may hold a slash. The slash at `at` is
    /// the end if it stands in no brackets, and the rest of a declaration follows it.
    fn closes_in_comment(&self, body: &str, at: usize) -> bool {
        if at > limits::PATTERN_BYTES {
            return true;
        }
        let before = body[..at].rmatches(['[', ']', '\n']).next();
        if before == Some("[") && body[at..].matches([']', '\n']).next() == Some("]") {
            return false;
        }
        let mut ahead = self.clone();
        ahead.advance(at + 2);
        loop {
            if ahead.eat_word("until") {
                if ahead.literal("").is_err() {
                    return false;
                }
                ahead.eat_word("nested");
            }
            if !ahead.eat("|") {
                return ahead.at(";") || ahead.literal("").is_ok() && ahead.at(";");
            }
            if ahead.literal("").is_err() {
                return ahead.at("/");
            }
        }
    }

    fn unclosed(&self, what: &str, mark: char) -> Box<Diagnostic> {
        let error = Diagnostic::error(
            Span::new(self.at, self.at + 1),
            format!("this {what} is never closed"),
        );
        error
            .help(format!(
                "end it with `{mark}` on the same line; a backslash in it is written `\\\\`"
            ))
            .into()
    }

    pub fn unexpected(&self, expected: &str) -> Box<Diagnostic> {
        let Some(first) = self.rest().chars().next() else {
            let span = self.span_from(self.end);
            return Diagnostic::error(
                span,
                format!("expected {expected}, found the end of the file"),
            )
            .into();
        };
        let length = self.peek_name().len().max(first.len_utf8());
        let span = Span::new(self.at, self.at + length);
        let found = visible(&self.text[span.range()]);
        let error = Diagnostic::error(span, format!("expected {expected}, found `{found}`"));
        let help = match first {
            '“' | '”' | '„' | '‘' | '’' | '′' | '«' | '»' => {
                "this is a typographic quote: write a straight `\"` or `'`".to_owned()
            }
            '<' | '⟨' => {
                "a rule's name has no angle brackets, and a literal has quotes. Arguments touch their rule's name: `list<x>`".to_owned()
            }
            '#' => "a comment starts with `//`".to_owned(),
            '/' => "a pattern belongs in a declaration: `token NAME = /…/;`".to_owned(),
            ',' | '.' | '-' | '+' | '*' | '^' | '&' | '@' | '$' | '~' | '>' => {
                format!("if this is a token, put it in quotes: `\"{first}\"`")
            }
            _ => return error.into(),
        };
        error.help(help).into()
    }

    /// Whether `<` touches the name that was just read.
    pub fn at_angle(&self) -> bool {
        self.end == self.at && self.at("<")
    }

    /// Passes the parameters of a rule, if it has any that are sound.
    pub fn skip_parameters(&mut self) {
        let mut ahead = self.clone();
        if ahead.at_angle() && ahead.eat("<") {
            while ahead.name("").is_ok() && ahead.eat(",") {}
            if ahead.eat(">") {
                *self = ahead;
            }
        }
    }

    pub fn starts_line(&self) -> bool {
        self.text[self.end..self.at].contains('\n')
    }

    /// No word is reserved, so what follows it tells a rule from a declaration.
    pub fn at_rule_head(&self) -> bool {
        let mut ahead = self.clone();
        let Ok(name) = ahead.name("") else { return false };
        ahead.skip_parameters();
        let has_display = name.value != "soft" && ahead.at_literal();
        (!has_display || ahead.literal("").is_ok())
            && (ahead.eat_defines() || ahead.at(":") && !ahead.at("::"))
    }

    /// Whether a name and a defining sign come next, as no item of a rule is spelled.
    pub fn at_rule(&self) -> bool {
        let mut ahead = self.clone();
        if ahead.name("").is_err() {
            return false;
        }
        ahead.skip_parameters();
        if ahead.eat_defines() {
            return true;
        }
        let is_in_type = |letter: char| !"=\"{/|\n".contains(letter);
        let after_type = ahead.rest().trim_start_matches(is_in_type);
        let ty = &ahead.rest()[..ahead.rest().len() - after_type.len()];
        let after_type = after_type.trim_start();
        self.starts_line()
            && ty.starts_with(':')
            && !ty.ends_with('\'')
            && !ty.trim_end().ends_with(';')
            && after_type.starts_with('=')
            && !after_type.starts_with("=>")
    }

    /// Whether what comes next can only be a rule's body, and no type: a literal, `|`, `{` or `;`
    /// follows nothing but names, parentheses and suffixes.
    pub fn at_rule_body(mut self) -> bool {
        let marks = ["(", ")", "?", "*", "+"];
        while self.name("").is_ok() || marks.iter().any(|mark| self.eat(mark)) {}
        self.rest().starts_with(['|', ';', '{']) || self.literal("").is_ok()
    }

    /// Whether the next declaration seems to start here, so that a `;` is missing.
    pub fn at_declaration(&self) -> bool {
        let mut ahead = self.clone();
        let is_keyword =
            ["pub", "token", "skip", "reject", "pattern"].iter().any(|word| ahead.eat_word(word));
        ahead.end = self.end;
        self.at_rule()
            || is_keyword
                && self.starts_line()
                && (ahead.at("/") || ahead.at_rule() || ahead.at_described())
    }

    /// Whether `NAME "display name" =` comes next.
    fn at_described(mut self) -> bool {
        self.name("").is_ok() && self.literal("").is_ok() && self.eat_defines()
    }

    /// After an error, moves to the first later line that follows a `;` and is indented no
    /// deeper than the declaration at `start`.
    pub fn skip_to_declaration(&mut self, start: usize) {
        let indent =
            self.text[..start].bytes().rev().take_while(|byte| b" \t".contains(byte)).count();
        let mut from = self.end.max(start + 1).min(self.text.len());
        while !self.text.is_char_boundary(from) {
            from += 1;
        }
        for (newline, _) in self.text[from..].match_indices('\n') {
            let (before, line) = self.text.split_at(from + newline + 1);
            let depth = line.bytes().take_while(|byte| b" \t".contains(byte)).count();
            if depth > indent || !line[depth..].starts_with(char::is_alphabetic) {
                continue;
            }
            let mut ahead = Self { at: before.len(), ..self.clone() };
            ahead.advance(0);
            ahead.end = before.len() - 1;
            if before.trim_end().ends_with([';', '}']) || ahead.at_declaration() {
                *self = ahead;
                return;
            }
        }
        self.at = self.text.len();
    }
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn unescape(text: &str) -> Option<(char, usize)> {
    let from_hex = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    match text[1..].chars().next()? {
        'n' => Some(('\n', 2)),
        'r' => Some(('\r', 2)),
        't' => Some(('\t', 2)),
        '0' => Some(('\0', 2)),
        plain @ ('\\' | '"' | '\'') => Some((plain, 2)),
        'x' => Some((from_hex(text.get(2..4)?)?, 4)),
        'u' => {
            let (digits, _) = text.strip_prefix("\\u{")?.split_once('}')?;
            Some((from_hex(digits)?, digits.len() + 4))
        }
        _ => None,
    }
}

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;
