//! The mistakes that people make in real files, which are more than one token.

use std::ops::Range;

use fastrand::Rng;

use super::mutation::{Edit, File};

#[derive(Clone, Copy, Debug)]
pub enum Slip {
    LostLine,
    LostTokens,
    HalfTypedLine,
    CutShort,
    MisspeltKeyword,
    ForeignHabit,
    LostCommentSign,
}

/// What a slip needs to know of a language.
pub struct Customs {
    pub comment_sign: &'static str,
    /// A token, and what someone from another language writes for it.
    pub habits: &'static [(&'static str, &'static str)],
    pub keywords: fn(&str) -> Vec<Range<usize>>,
    pub comments: fn(&str) -> Vec<Range<usize>>,
}

impl Slip {
    pub const ALL: [Self; 7] = [
        Self::LostLine,
        Self::LostTokens,
        Self::HalfTypedLine,
        Self::CutShort,
        Self::MisspeltKeyword,
        Self::ForeignHabit,
        Self::LostCommentSign,
    ];

    /// `None` if the file has no place for it.
    pub fn edit(self, file: &File, customs: &Customs, rng: &mut Rng) -> Option<Edit> {
        let (text, index) = (&file.text, rng.choice(0..file.tokens.len())?);
        let token = file.tokens[index].clone();
        let line_start = text[..token.start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[token.start..].find('\n').map_or(text.len(), |at| token.start + at);
        let lose = |range| Edit { range, text: String::new() };
        Some(match self {
            Self::LostLine => lose(line_start..line_end),
            Self::LostTokens => {
                let last = file.tokens.get(index + rng.usize(1..5))?;
                Edit { range: token.start..last.end, text: " ".to_owned() }
            }
            Self::HalfTypedLine => lose(Some(token.end..line_end).filter(|rest| !rest.is_empty())?),
            Self::CutShort => lose(token.end..text.len()),
            Self::MisspeltKeyword => {
                let keyword = rng.choice((customs.keywords)(text))?;
                let at = rng.usize(keyword.clone());
                Edit { range: at..at + 1, text: text[at..=at].repeat(2 * rng.usize(..2)) }
            }
            Self::ForeignHabit => {
                let &(own, foreign) = rng.choice(customs.habits)?;
                let places = file.tokens.iter().filter(|&token| text[token.clone()] == *own);
                Edit {
                    range: rng.choice(places.collect::<Vec<_>>())?.clone(),
                    text: foreign.to_owned(),
                }
            }
            Self::LostCommentSign => {
                let comment = rng.choice((customs.comments)(text))?;
                let words = text[comment.clone()].strip_prefix(customs.comment_sign)?;
                let is_prose = words.starts_with(' ') && words.split_whitespace().count() >= 4;
                lose(
                    is_prose
                        .then_some(comment.start..comment.start + customs.comment_sign.len())?,
                )
            }
        })
    }
}
