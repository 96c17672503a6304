//! Where the words of a declaration touch, and where a line may end between them.

use crate::written::{Declaration, Kind, Role, Written};

pub struct Part {
    pub word: usize,
    pub joint: Joint,
    /// The brackets around it.
    pub depth: usize,
    /// Whether the author starts a line here.
    pub starts_line: bool,
    /// In characters, up to the end of its first line, with the comments before it there.
    pub width: usize,
}

/// How a word follows the one before.
#[derive(Clone, Copy, PartialEq)]
pub enum Joint {
    Touching,
    /// Inside a bracket: touching, unless the author ends a line here.
    Hinge,
    Space,
    /// A space, or the end of a line.
    Breakable,
}

/// Up to the declaration's block, if it has one.
pub fn parts(written: &Written, declaration: &Declaration) -> Vec<Part> {
    let mut words = written.parts(declaration);
    if declaration.kind.has_block() {
        words.truncate(
            words.iter().position(|&word| written.is_mark(word, &["{"])).unwrap_or(words.len()),
        );
    }
    let body = match declaration.kind {
        Kind::Rule | Kind::Token | Kind::Piece => {
            words.iter().position(|&word| written.is_defines(word))
        }
        _ => None,
    };
    let (mut parts, mut depth) = (Vec::<Part>::new(), 0_usize);
    for (index, &word) in words.iter().enumerate() {
        depth = depth.saturating_sub(usize::from(written.is_mark(word, &[")", "]", "}", ">"])));
        let before = index.checked_sub(1).map(|before| words[before]);
        let is_in_head = index < body.unwrap_or(0) || declaration.kind == Kind::Context;
        let joint =
            before.map_or(Joint::Touching, |before| joint(written, [before, word], is_in_head));
        let mut starts_line = index > 0 && written.breaks_before(word) > 0;
        // A bar at the end of a line goes to the start of the next.
        if let Some(bar) = parts
            .last_mut()
            .filter(|last| written.is_mark(last.word, &["|"]) && last.word + 1 == word)
        {
            bar.starts_line |= starts_line;
            starts_line &= written.is_mark(word, &["|", ")", "]", "}"]);
        }
        let width =
            |word| written.spelling(word).lines().next().map_or(0, |line| line.chars().count());
        let comments = (before.map_or(word, |before| before + 1)..word).rev();
        let on_line = comments.take_while(|&comment| written.breaks_before(comment + 1) == 0);
        let width = on_line.map(|comment| width(comment) + 1).sum::<usize>() + width(word);
        parts.push(Part { word, joint, depth, starts_line, width });
        depth += usize::from(written.is_mark(word, &["(", "[", "{", "<"]));
    }
    parts
}

fn joint(written: &Written, [before, word]: [usize; 2], is_in_head: bool) -> Joint {
    let (follows, is) =
        (|marks| written.is_mark(before, marks), |marks| written.is_mark(word, marks));
    let follows_sign = written.is_defines(before) || follows(&["|"]);
    if follows(&["(", "[", "{"]) || is(&[")", "]", "}"]) {
        Joint::Hinge
    } else if follows(&["<", "!", "&"])
        || follows(&[":"]) && !is_in_head
        || is(&["<", ">", "?", "*", "+", ",", ":"])
        || is(&[";"]) && !follows_sign
    {
        Joint::Touching
    } else if is(&["|"]) {
        Joint::Breakable
    } else if is_in_head
        || follows_sign
        || written.is_defines(word)
        || follows(&["=>", "=>?", "%", "%%"])
        || is(&["%", "%%", ";"])
        || written.words[before].role == Role::Keyword
    {
        Joint::Space
    } else {
        Joint::Breakable
    }
}

/// On one line, up to where the author starts the next.
pub fn width(parts: &[Part]) -> usize {
    let is_on_line = |(index, part): &(usize, &Part)| *index == 0 || !part.keeps_break();
    let on_line = parts.iter().enumerate().take_while(is_on_line);
    on_line
        .map(|(_, part)| {
            part.width + usize::from(matches!(part.joint, Joint::Space | Joint::Breakable))
        })
        .sum()
}

impl Part {
    pub fn keeps_break(&self) -> bool {
        self.starts_line && matches!(self.joint, Joint::Breakable | Joint::Hinge)
    }
}
