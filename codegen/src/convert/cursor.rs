//! The words, literals, sets and blocks of a `.g4` file.

use ll1_grammar::diagnostic::Diagnostic;
use ll1_grammar::source::{Span, Spanned};

use super::syntax::Member;

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// It always stands after white space and comments.
pub struct Cursor<'a> {
    text: &'a str,
    pub at: usize,
    pub last_end: usize,
    /// Those passed so far, each with where it starts.
    comments: Vec<Spanned<&'a str>>,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut cursor = Self { text, at: 0, last_end: 0, comments: Vec::new() };
        cursor.pass(0);
        cursor
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.last_end.max(start))
    }

    fn pass(&mut self, length: usize) {
        self.last_end = self.at + length;
        self.at = self.last_end;
        loop {
            let rest = self
                .rest()
                .trim_start_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
            self.at = self.text.len() - rest.len();
            let Some(length) = comment_length(rest) else { return };
            self.comments.push(Spanned {
                value: &rest[..length],
                span: Span::new(self.at, self.at + length),
            });
            self.at += length;
        }
    }

    /// The lines of the comments that were passed, up to the end of the last word's line.
    pub fn take_comments(&mut self) -> Vec<String> {
        let line_end =
            self.text[self.last_end..].find('\n').map_or(usize::MAX, |end| self.last_end + end);
        let count = self.comments.partition_point(|comment| comment.span.start < line_end);
        self.comments.drain(..count).flat_map(|comment| comment_lines(comment.value)).collect()
    }

    pub fn take_last_comments(&mut self) -> Vec<String> {
        self.last_end = self.text.len();
        self.take_comments()
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        let end = self.at + self.rest().chars().next().map_or(0, char::len_utf8);
        Err(Diagnostic::error(Span::new(self.at, end), format!("expected {what}")).into())
    }

    pub fn sees(&self, sign: &str) -> bool {
        self.rest().starts_with(sign)
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        let is_there = self.sees(sign);
        if is_there {
            self.pass(sign.len());
        }
        is_there
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign) { Ok(()) } else { self.expected(&format!("`{sign}`")) }
    }

    pub fn next_word(&self) -> &'a str {
        let end = self.rest().find(|letter: char| !letter.is_alphanumeric() && letter != '_');
        &self.rest()[..end.unwrap_or(self.rest().len())]
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.next_word() == word && self.eat(word)
    }

    /// Passes the word only if `{` follows it, since it is a name elsewhere.
    pub fn eat_block_word(&mut self, word: &str) -> bool {
        self.next_word() == word
            && Cursor::new(&self.rest()[word.len()..]).sees("{")
            && self.eat(word)
    }

    pub fn word(&mut self) -> Result<Spanned<String>> {
        let (start, word) = (self.at, self.next_word());
        if word.is_empty() {
            return self.expected("a name");
        }
        self.pass(word.len());
        Ok(Spanned { value: word.to_owned(), span: self.span_from(start) })
    }

    /// The text between the next character and `closer`, with its escapes as they are.
    fn enclosed(&mut self, closer: char) -> Result<&'a str> {
        let Some(length) = enclosed_length(self.rest(), closer) else {
            return self.expected(&format!("a `{closer}` on this line to close this"));
        };
        let inside = &self.rest()[1..length - 1];
        self.pass(length);
        Ok(inside)
    }

    /// `'…'`, as the numbers of its characters.
    pub fn literal(&mut self) -> Result<Vec<u32>> {
        let (mut rest, mut codes) = (self.enclosed('\'')?, Vec::new());
        while let Some(code) = take_code(&mut rest) {
            codes.push(code);
        }
        Ok(codes)
    }

    /// `[…]` in a lexer rule.
    pub fn set(&mut self) -> Result<Vec<Member>> {
        let (mut rest, mut members) = (self.enclosed(']')?, Vec::new());
        loop {
            if let Some(end) =
                rest.find('}').filter(|_| rest.starts_with("\\p{") || rest.starts_with("\\P{"))
            {
                members.push(Member::Property(rest[..=end].to_owned()));
                rest = &rest[end + 1..];
                continue;
            }
            let Some(first) = take_code(&mut rest) else { return Ok(members) };
            let mut last = first;
            if let Some(after) = rest.strip_prefix('-').filter(|after| !after.is_empty()) {
                rest = after;
                last = take_code(&mut rest).unwrap_or(first);
            }
            members.extend(range(first, last));
        }
    }

    /// Passes code in some language, from `opener` to its `closer`.
    pub fn block(&mut self, opener: char, closer: char) -> Result<()> {
        let (mut rest, mut depth) = (self.rest(), 0_usize);
        while let Some(letter) = rest.chars().next() {
            let quoted =
                matches!(letter, '"' | '\'').then(|| enclosed_length(rest, letter)).flatten();
            // In Python `//` divides, so after code it is no comment if it would hide the end.
            let comment = comment_length(rest).filter(|&length| {
                let before =
                    self.rest()[..self.rest().len() - rest.len()].trim_end_matches([' ', '\t']);
                rest.starts_with("/*")
                    || before.ends_with(['\n', ';'])
                    || !rest[..length].contains(closer)
            });
            rest = &rest[quoted.or(comment).unwrap_or(letter.len_utf8())..];
            depth = depth + usize::from(letter == opener) - usize::from(letter == closer);
            if depth == 0 {
                self.pass(self.rest().len() - rest.len());
                return Ok(());
            }
        }
        self.expected(&format!("a `{closer}` to close this"))
    }
}

fn comment_length(text: &str) -> Option<usize> {
    match text.get(..2)? {
        "//" => Some(text.find('\n').unwrap_or(text.len())),
        "/*" => text[2..].find("*/").map(|end| end + 4),
        _ => None,
    }
}

fn comment_lines(comment: &str) -> Vec<String> {
    let Some(inside) = comment.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/")) else {
        let line = comment.trim_start_matches('/').trim();
        return (!line.starts_with("$antlr-format")).then(|| line.to_owned()).into_iter().collect();
    };
    let lines = inside.trim_matches('*').trim().lines();
    lines.map(|line| line.trim_start().trim_start_matches('*').trim().to_owned()).collect()
}

fn enclosed_length(text: &str, closer: char) -> Option<usize> {
    let mut letters = text.char_indices().skip(1).take_while(|&(_, letter)| letter != '\n');
    while let Some((at, letter)) = letters.next() {
        match letter {
            '\\' => _ = letters.next(),
            _ if letter == closer => return Some(at + 1),
            _ => {}
        }
    }
    None
}

fn take_code(text: &mut &str) -> Option<u32> {
    let braced = text.strip_prefix("\\u{").and_then(|rest| rest.split_once('}'));
    let numbered = braced.or_else(|| text.strip_prefix("\\u")?.split_at_checked(4));
    if let Some((Ok(code), rest)) =
        numbered.map(|(digits, rest)| (u32::from_str_radix(digits, 16), rest))
    {
        *text = rest;
        return Some(code);
    }
    let mut letters = text.chars();
    let letter = match letters.next()? {
        '\\' => match letters.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'b' => '\u{8}',
            'f' => '\u{c}',
            other => other,
        },
        other => other,
    };
    *text = letters.as_str();
    Some(letter.into())
}

/// Without the halves of UTF-16 pairs, which no text in Rust has.
pub fn range(first: u32, last: u32) -> Option<Member> {
    let last = last.min(char::MAX.into());
    let (first, last) =
        (char::from_u32(first).unwrap_or('\u{e000}'), char::from_u32(last).unwrap_or('\u{d7ff}'));
    (first <= last).then_some(Member::Range(first, last))
}
