//! Rust's text, cut finely enough to know what is a comment or a string.

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Comment,
    /// A string or a character.
    Quoted,
    Word,
    /// Any other single character.
    Mark,
}

#[derive(Clone, Copy)]
pub struct Lexeme<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

/// All of `text`. A string or comment that is never closed runs to its end.
pub fn lexemes(mut text: &str) -> impl Iterator<Item = Lexeme<'_>> {
    std::iter::from_fn(move || {
        let (kind, length) = first(text)?;
        let (own, rest) = text.split_at(length);
        text = rest;
        Some(Lexeme { kind, text: own })
    })
}

fn first(text: &str) -> Option<(Kind, usize)> {
    let through = |from: usize, closer: &str| {
        text[from..].find(closer).map_or(text.len(), |at| from + at + closer.len())
    };
    let word = text.len()
        - text.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_').len();
    let hashes = text[word..].bytes().take_while(|&byte| byte == b'#').count();
    let is_raw =
        matches!(&text[..word], "r" | "br" | "cr") && text[word + hashes..].starts_with('"');
    let mut letters = text.chars();
    Some(match (letters.next()?, letters.next(), letters.next()) {
        _ if is_raw => {
            (Kind::Quoted, through(word + hashes + 1, &format!("\"{}", "#".repeat(hashes))))
        }
        _ if word > 0 => (Kind::Word, word),
        ('/', Some('/'), _) => (Kind::Comment, text.find('\n').unwrap_or(text.len())),
        ('/', Some('*'), _) => (Kind::Comment, block_comment_length(text.as_bytes())),
        ('"', ..) => (Kind::Quoted, string_length(text.as_bytes())),
        ('\'', Some('\\'), Some(escaped)) => (Kind::Quoted, through(2 + escaped.len_utf8(), "'")),
        ('\'', Some(letter), Some('\'')) => (Kind::Quoted, letter.len_utf8() + 2),
        (mark, ..) => (Kind::Mark, mark.len_utf8()),
    })
}

fn string_length(text: &[u8]) -> usize {
    let mut escaped = false;
    let end = text.iter().skip(1).position(|&byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    end.map_or(text.len(), |at| at + 2)
}

fn block_comment_length(text: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < text.len() {
        match text[at..] {
            [b'/', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    at
}

/// `text` with each doc comment made a plain one of the same length, which is no attribute and no doctest.
pub fn without_docs(text: &str) -> String {
    let plain = |Lexeme { kind, text }: Lexeme| match text.as_bytes() {
        [_, b'/', b'/', b'/', ..] | [_, b'*', b'*', b'*' | b'/', ..] => text.to_owned(),
        [_, b'/', b'/' | b'!', ..] | [_, b'*', b'*' | b'!', ..] if kind == Kind::Comment => {
            format!("{} {}", &text[..2], &text[3..])
        }
        _ => text.to_owned(),
    };
    lexemes(text).map(plain).collect()
}
