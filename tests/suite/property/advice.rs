//! Reads what ll1 says about conflicts: examples, losses, and declarations to paste.

use super::grammar::{Declaration, Fixity, Level, Preference, Table};
use super::program::Diagnostic;
use super::token::{Token, TokenSet};

/// What a line says that a declaration costs.
pub enum Claim {
    ResolvesNothing,
    LosesNone { up_to: usize },
    Loses { sentence: Vec<Token>, is_shortest: bool },
}

impl Claim {
    pub const WORDS: [&str; 4] =
        ["a shortest is: ", "such as: ", "loses no sentence", "resolves nothing"];

    /// `None` if the line makes no claim, or a garbled one.
    pub fn read(line: &str) -> Option<Self> {
        let [shortest, some, none, idle] = Self::WORDS.map(|words| Some(line.split_once(words)?.1));
        if let Some(words) = shortest.or(some) {
            return Some(Self::Loses {
                sentence: sentence(words)?,
                is_shortest: shortest.is_some(),
            });
        }
        match none.map(|rest| rest.strip_prefix(" of up to ")) {
            Some(Some(bound)) => {
                Some(Self::LosesNone { up_to: bound.split_once(' ')?.0.parse().ok()? })
            }
            Some(None) => Some(Self::LosesNone { up_to: usize::MAX }),
            None => idle.map(|_| Self::ResolvesNothing),
        }
    }

    /// From the line that `ll1 explain` has for the preference. One that is declared twice has two.
    pub fn explained(explanation: &str, Preference { token, rule }: Preference) -> Option<Self> {
        let start = format!("prefer {token} in r{rule}");
        let mut rests =
            explanation.lines().filter_map(|line| line.trim_start().strip_prefix(&start));
        Self::read(rests.find(|rest| !rest.starts_with(char::is_numeric))?)
    }
}

fn sentence(words: &str) -> Option<Vec<Token>> {
    match words.trim() {
        "the empty input" => Some(Vec::new()),
        words => words.split(' ').map(Token::find).collect(),
    }
}

/// The input that is said to have two parses.
pub fn ambiguous_input(diagnostic: &Diagnostic) -> Option<Vec<Token>> {
    sentence(diagnostic.text.split_once("both ways match ")?.1.lines().next()?)
}

/// The text to paste, if the line of help ends in some.
pub fn suggestion(help: &str) -> Option<&str> {
    help.rsplit_once("add `")?.1.strip_suffix('`').filter(|text| !text.contains('`'))
}

pub fn declarations(text: &str) -> Option<Vec<Declaration>> {
    // Each `;` becomes a word, but for the token `";"`.
    let text = text.replace(';', " ; ").replace("\" ; \"", "\";\"");
    let words: Vec<_> = text.split_whitespace().collect();
    let (mut rest, mut all) = (&words[..], Vec::new());
    while !rest.is_empty() {
        let last = if rest[0] == "precedence" { "}" } else { ";" };
        let end = rest.iter().position(|&word| word == last)?;
        all.push(declaration(&rest[..end])?);
        rest = &rest[end + 1..];
    }
    Some(all)
}

fn declaration(words: &[&str]) -> Option<Declaration> {
    let rule = |name: &str| name.strip_prefix('r')?.parse().ok();
    Some(match words {
        ["option", "lookahead", "=", "2"] => Declaration::SecondToken,
        ["option", "lookahead", "=", "any"] => Declaration::AnyLookahead,
        ["option", "ordered"] => Declaration::AllOrdered,
        ["ordered", name] => Declaration::Ordered(rule(name)?),
        ["prefer", listed @ .., "in", name] => {
            Declaration::Prefer { tokens: tokens(listed)?, rule: rule(name)? }
        }
        ["precedence", name, "{", levels @ .., ";"] => {
            let levels = levels.split(|&word| word == ";").map(level).collect::<Option<_>>()?;
            Declaration::Precedence(Table { rule: rule(name)?, levels })
        }
        _ => return None,
    })
}

fn level(words: &[&str]) -> Option<Level> {
    let (&word, listed) = words.split_first()?;
    let fixity = Fixity::ALL.into_iter().find(|fixity| fixity.word() == word)?;
    Some(Level { fixity, tokens: tokens(listed)? })
}

fn tokens(words: &[&str]) -> Option<TokenSet> {
    let token = |&word: &&str| {
        Token::find(word.trim_matches('"')).filter(|token| token.to_string() == word)
    };
    words.iter().map(token).collect()
}
