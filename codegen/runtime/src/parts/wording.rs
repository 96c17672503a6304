/// Splits at `offset`, or at the nearest place before it that a string allows.
fn split_at(text: &str, offset: usize) -> (&str, &str) {
    (0..=offset.min(text.len()))
        .rev()
        .find_map(|offset| text.split_at_checked(offset))
        .unwrap_or_default()
}

/// The line that holds `offset`, before and after that place.
fn split_line(source: &str, offset: usize) -> (&str, &str) {
    let (before, after) = split_at(source, offset);
    let before = before.rsplit('\n').next().unwrap_or_default();
    (before.trim_start_matches('\u{feff}'), after.lines().next().unwrap_or_default())
}

/// The line and the column of `offset`.
pub fn locate(source: &str, offset: usize) -> (usize, usize) {
    let line = split_at(source, offset).0.matches('\n').count() + 1;
    (line, split_line(source, offset).0.chars().count() + 1)
}

/// At most `limit` characters of `text`, with those that cannot be seen as escapes.
pub fn visible(text: &str, limit: usize) -> String {
    let is_plain = |letter: char| letter.is_ascii_graphic() || letter.is_alphanumeric();
    let show = |letter| {
        if is_plain(letter) { String::from(letter) } else { letter.escape_debug().collect() }
    };
    let shown: String = text.chars().take(limit).map(show).collect();
    if text.chars().nth(limit).is_some() { shown + "…" } else { shown }
}

/// `a, b or c`, with each name once. A long list keeps the first by [`rank`].
pub fn one_of(mut names: Vec<String>) -> String {
    const MOST_NAMES: usize = 8;
    for index in (1..names.len()).rev() {
        if names[..index].contains(&names[index]) {
            names.remove(index);
        }
    }
    let count = names.len();
    if count > MOST_NAMES {
        while names.len() >= MOST_NAMES {
            let last = (0..names.len()).max_by_key(|&at| rank(&names[at]));
            names.remove(last.unwrap_or(0));
        }
        names.push(format!("one of {} others", count - names.len()));
    }
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} or {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Words and what ends a construct come before other punctuation, keywords and operators.
fn rank(name: &str) -> u8 {
    match name.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) {
        None | Some("," | ";" | ")" | "]" | "}") => 0,
        Some("=" | ":" | "(" | "{") => 1,
        Some(text) if text.starts_with(char::is_alphabetic) => 2,
        Some(_) => 3,
    }
}

/// The words for what `closer` ends. A bracket that a word closes has long been closed itself.
pub fn what_starts(opener: &str, closer: &str) -> String {
    let is_bracket = ["`(`", "`[`", "`{`"].contains(&opener);
    if is_bracket && closer.starts_with('`') && closer[1..].starts_with(char::is_alphabetic) {
        "what starts".into()
    } else {
        ["what starts with ", opener].concat()
    }
}
