/// A token of this kind, if its pattern matched.
#[inline]
fn found(cursor: Cursor<'_>, kind: TokenKind, end: Option<usize>) -> (TokenKind, usize) {
    match end {
        Some(end) => (kind, end),
        None => invalid(cursor),
    }
}

/// The longest of the matches, and of those the first.
#[inline]
fn longest<const COUNT: usize>(
    cursor: Cursor<'_>,
    matches: [(TokenKind, Option<usize>); COUNT],
) -> (TokenKind, usize) {
    let mut best = (TokenKind::Invalid, None);
    for candidate in matches {
        if candidate.1 > best.1 {
            best = candidate;
        }
    }
    found(cursor, best.0, best.1)
}

/// The longest match. It tries the `others` only if one of them `goes_on` with the byte after the `first`.
#[inline]
fn first_or_longest<const COUNT: usize>(
    cursor: Cursor<'_>,
    first: (TokenKind, Option<usize>),
    goes_on: impl Fn(u8) -> bool,
    others: impl FnOnce() -> [(TokenKind, Option<usize>); COUNT],
) -> (TokenKind, usize) {
    if let Some(end) = first.1.filter(|&offset| !Cursor { offset, ..cursor }.take_if(goes_on)) {
        return (first.0, end);
    }
    let best =
        others().into_iter().fold(first, |best, other| if other.1 > best.1 { other } else { best });
    found(cursor, best.0, best.1)
}

/// A keyword if the whole match spells one in any letter case, else the match as it is.
#[cfg(feature = "ignore_case")]
#[inline]
fn keyword_or(cursor: Cursor<'_>, (kind, end): (TokenKind, usize)) -> (TokenKind, usize) {
    let mut text: [u8; KEYWORD_BYTES] = cursor.next_bytes();
    // Before the test, this is a few vector instructions. After it, LLVM goes byte by byte.
    text.make_ascii_lowercase();
    if !text.is_ascii() {
        return keyword_beyond_ascii_or(cursor, (kind, end));
    }
    (text.get(..end - cursor.offset).and_then(keyword_of).unwrap_or(kind), end)
}

/// The longest keyword, unless the match is longer. A keyword can go on past the match, with a
/// long s or a Kelvin sign.
#[cfg(feature = "ignore_case")]
#[cold]
fn keyword_beyond_ascii_or(
    mut cursor: Cursor<'_>,
    mut best: (TokenKind, usize),
) -> (TokenKind, usize) {
    let mut text = [0; KEYWORD_BYTES];
    for last in 0..KEYWORD_BYTES {
        let Some(lower) = cursor.take_lower() else { break };
        text[last] = lower;
        if cursor.offset >= best.1 || best.0 == TokenKind::Invalid {
            best = keyword_of(&text[..=last]).map_or(best, |kind| (kind, cursor.offset));
        }
    }
    best
}

/// One character. If it opens a string, all up to the closing quote or the end of the line.
#[cold]
fn invalid(mut cursor: Cursor<'_>) -> (TokenKind, usize) {
    #[cfg(feature = "quotes")]
    if let Some(quote) = cursor.character().filter(|&first| quoted_by(first).is_some()) {
        cursor.take_char(|_| true);
        while !cursor.take_char(|next| next == quote) {
            cursor.take(b'\\');
            if !cursor.take_char(|next| next != '\n' && next != '\r') {
                break;
            }
        }
        return (TokenKind::Invalid, cursor.offset);
    }
    cursor.take_char(|_| true);
    (TokenKind::Invalid, cursor.offset)
}

/// A token that runs to its closer. Without one, the rest of the input is invalid.
fn closed(cursor: Cursor<'_>, kind: TokenKind, end: Option<usize>) -> (TokenKind, usize) {
    end.map_or((TokenKind::Invalid, cursor.text.len()), |end| (kind, end))
}
