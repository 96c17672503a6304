//! Breaks declarations into lines. It keeps the author's breaks between alternatives and between items.

use super::page::{Gap, Page};
use super::spacing::{Joint, Part, parts, width};
use crate::written::{Declaration, Kind, Role, Written};

const STEP: usize = 4;

pub fn typeset(written: &Written, most_columns: usize) -> String {
    let mut typesetter = Typesetter { written, page: Page::new(written), most_columns };
    for declaration in &written.declarations {
        typesetter.declaration(declaration, Gap::Line(0), 0);
    }
    typesetter.page.finish()
}

struct Typesetter<'a> {
    written: &'a Written,
    page: Page<'a>,
    most_columns: usize,
}

impl Typesetter<'_> {
    fn declaration(&mut self, declaration: &Declaration, gap: Gap, indent: usize) {
        let (written, parts) = (self.written, parts(self.written, declaration));
        self.page.put(parts[0].word, gap, indent);
        let rest = &parts[1..];
        let has_body = matches!(declaration.kind, Kind::Rule | Kind::Token | Kind::Piece);
        match rest.iter().position(|part| has_body && written.is_defines(part.word)) {
            Some(body) if !self.is_one_line(declaration, rest) => {
                self.run(&rest[..body], indent + STEP);
                self.alternatives(&rest[body..], indent + STEP);
            }
            _ => self.run(rest, indent + STEP),
        }
        if declaration.kind.has_block() {
            self.block(declaration, parts.len());
        }
    }

    /// `rest` is all but its first word. A sole alternative may still have an action of several lines.
    fn is_one_line(&self, declaration: &Declaration, rest: &[Part]) -> bool {
        let written = self.written;
        let is_bar = |part: &Part| part.depth == 0 && written.is_mark(part.word, &["|"]);
        let is_tall = |word| written.spelling(word).contains('\n');
        let is_comment = |word: usize| written.words[word].role == Role::Comment;
        let breaks_at_comment = |word: usize| {
            written.breaks_before(word) > 0 && (is_comment(word) || is_comment(word - 1))
        };
        let starts_body = |pair: &[Part]| written.is_defines(pair[0].word) && pair[1].starts_line;
        let starts_line =
            |part: &Part| part.keeps_break() || part.starts_line && written.is_defines(part.word);
        let mut words = declaration.words.clone().skip(1);
        let is_broken = rest.iter().any(starts_line)
            || rest.windows(2).any(starts_body)
            || words.clone().any(breaks_at_comment)
            || rest.iter().any(is_bar) && words.any(is_tall);
        self.fits(rest) && !is_broken
    }

    fn fits(&self, parts: &[Part]) -> bool {
        self.page.column() + width(parts) <= self.most_columns
    }

    /// `parts` start with the defining sign. Alternatives share a line if the author's do.
    fn alternatives(&mut self, parts: &[Part], indent: usize) {
        let written = self.written;
        let is_bar = |part: &Part| part.depth == 0 && written.is_mark(part.word, &["|"]);
        let all: Vec<_> = parts.chunk_by(|_, next| !is_bar(next)).collect();
        let is_short = |one: &&[Part]| {
            one.iter().filter(|part| !written.is_mark(part.word, &[";"])).count() <= 2
        };
        let may_share = all[1..].iter().any(|one| one[0].starts_line)
            || parts.iter().take(2).any(|part| part.starts_line)
                && indent + width(parts) - 1 <= self.most_columns
                && !parts.iter().any(Part::keeps_break)
            || all.iter().all(is_short);
        let mut has_room = false;
        for alternative in all {
            let [sign, items @ ..] = alternative else { continue };
            let is_tall =
                |part: &Part| part.keeps_break() || written.spelling(part.word).contains('\n');
            let shares = has_room
                && may_share
                && !sign.starts_line
                && self.fits(alternative)
                && !items.iter().any(is_tall);
            self.page.put(sign.word, if shares { Gap::Space } else { Gap::Line(indent) }, indent);
            let start = self.page.bookmark();
            self.run(items, indent + STEP);
            has_room = !self.page.since(start).contains('\n');
        }
    }

    /// A line ends before what does not fit, outside brackets if it can.
    fn run(&mut self, parts: &[Part], hanging: usize) {
        for (index, part) in parts.iter().enumerate() {
            let is_outer =
                self.written.is_mark(part.word, &["|", ";"]) || part.joint == Joint::Hinge;
            let indent = hanging + STEP * part.depth - if is_outer { STEP } else { 0 };
            // Only a closer goes back to the start of its declaration.
            let indent = if part.joint == Joint::Hinge { indent } else { indent.max(STEP) };
            let is_bound = |next: &&Part| next.joint != Joint::Breakable || next.depth > part.depth;
            let overflows = || {
                let piece =
                    &parts[index..=index + parts[index + 1..].iter().take_while(is_bound).count()];
                !self.fits(piece) && self.page.column() > indent
            };
            let gap = match part.joint {
                Joint::Hinge if part.starts_line => Gap::Line(indent),
                Joint::Touching | Joint::Hinge => Gap::None,
                Joint::Breakable if part.starts_line || overflows() => Gap::Line(indent),
                Joint::Breakable | Joint::Space => Gap::Space,
            };
            self.page.put(part.word, gap, indent);
        }
    }

    /// On one line if it is written so, and fits. `head` words come before it.
    fn block(&mut self, declaration: &Declaration, head: usize) {
        let (written, words) = (self.written, self.written.parts(declaration));
        let [opener, .., last] = words[head..] else { return };
        let closer = if written.is_mark(last, &[";"]) { words[words.len() - 2] } else { last };
        let members = declaration.members.iter().map(|member| 1 + width(&parts(written, member)));
        let around = " { }".len() + usize::from(closer != last);
        let is_one_line = !written.text
            [written.words[opener].span.to(written.words[closer].span).range()]
        .contains('\n')
            && self.page.column() + around + members.sum::<usize>() <= self.most_columns;
        let gap = |indent| if is_one_line { Gap::Space } else { Gap::Line(indent) };
        self.page.put(opener, Gap::Space, 0);
        for member in &declaration.members {
            self.declaration(member, gap(STEP), STEP);
        }
        self.page.comments_before(closer, STEP);
        self.page.put(closer, gap(0), 0);
        if closer != last {
            self.page.put(last, Gap::None, 0);
        }
    }
}
