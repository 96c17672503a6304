//! A name of the grammar as a noun in a message.

use crate::collections::CollectVec;
use heck::ToSnakeCase;

/// The groups of consonants that an English word can start with.
const CLUSTERS: &str = "bl br ch chr cl cr dr dw fl fr gh gl gn gr kn mn ph phr pl pr ps rh sc sch \
    scr sh shr sk sl sm sn sp sph spl spr sq st str sw th thr tr tw wh wr";

/// "an expression" for `expr`, "a string" for `STRING`, "an HTML tag" for `HTML_TAG`. A name that
/// is one letter, or that does not start as English does, gets no article.
pub fn with_article(name: &str) -> String {
    if name.chars().count() == 1 {
        return name.to_owned();
    }
    let spell = |word: &str| match word {
        "exp" | "expr" => "expression".to_owned(),
        "stat" | "stmt" => "statement".to_owned(),
        "decl" => "declaration".to_owned(),
        "def" => "definition".to_owned(),
        "id" | "ident" => "identifier".to_owned(),
        "num" => "number".to_owned(),
        "int" => "integer".to_owned(),
        _ if is_initials(word) && name.contains(&word.to_uppercase()) => word.to_uppercase(),
        _ => word.to_owned(),
    };
    let words = name.replace('\'', " prime ").to_snake_case().split('_').map(spell).collect_vec();
    if !words[0].starts_with(|first: char| first.is_ascii_alphabetic()) {
        return name.to_owned();
    }
    let article = if starts_with_vowel_sound(&words[0].to_lowercase()) { "an" } else { "a" };
    format!("{article} {}", words.join(" "))
}

fn is_vowel(letter: char) -> bool {
    "aeiouy".contains(letter) || !letter.is_ascii()
}

/// Whether the word cannot be said as one, as `sql`, `html` and `url` cannot.
fn is_initials(word: &str) -> bool {
    let rest = word.strip_prefix('u').unwrap_or(word);
    !rest.contains(is_vowel) && !["up", "us", "urn", "str"].contains(&word)
}

fn starts_with_vowel_sound(word: &str) -> bool {
    let starts = |starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
    let consonants = word.split(is_vowel).next().unwrap_or(word);
    let can_be_said = consonants.len() < 2 || CLUSTERS.split(' ').any(|one| one == consonants);
    // Then the first letter is said by its name, as in `lparen`.
    if is_initials(word) || !can_be_said || word.starts_with('x') {
        return word.starts_with(['f', 'h', 'l', 'm', 'n', 'r', 's', 'x']);
    }
    if let Some(rest) = word.strip_prefix('u') {
        let is_negation = starts(&["unid", "unim", "unin"])
            || starts(&["un"]) && !starts(&["uni", "unar", "unan"]);
        // Before a vowel or a single consonant, it sounds like "you".
        return is_negation || !rest.chars().take(2).any(is_vowel);
    }
    let sounds_like_consonant = starts(&["eu", "ewe", "one", "once"]);
    starts(&["a", "e", "i", "o", "hour", "hono", "honest", "heir"]) && !sounds_like_consonant
}
