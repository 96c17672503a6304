//! The text so far. It puts each comment back before the word that it stood before.

use crate::written::Written;

/// What stands before a word.
#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    None,
    Space,
    /// A new line with this indentation.
    Line(usize),
}

pub struct Page<'a> {
    written: &'a Written,
    text: String,
    /// The first word that is not yet on the page.
    next: usize,
}

/// A place on the page.
#[derive(Clone, Copy)]
pub struct Bookmark {
    length: usize,
}

impl<'a> Page<'a> {
    pub fn new(written: &'a Written) -> Self {
        Self { written, text: String::new(), next: 0 }
    }

    /// If a comment ends its line where `gap` does not, the next is indented by `hanging`.
    pub fn put(&mut self, word: usize, gap: Gap, hanging: usize) {
        let indent = if let Gap::Line(indent) = gap { indent } else { hanging };
        let follows_comment = self.comments_before(word, indent);
        let gap = match gap {
            Gap::None | Gap::Space if follows_comment => self.gap_as_written(word, indent),
            gap => gap,
        };
        self.append(word, gap);
    }

    /// Tells whether there are any.
    pub fn comments_before(&mut self, word: usize, indent: usize) -> bool {
        let comments = self.next..word;
        for comment in comments.clone() {
            self.append(comment, self.gap_as_written(comment, indent));
        }
        !comments.is_empty()
    }

    fn gap_as_written(&self, word: usize, indent: usize) -> Gap {
        if self.written.breaks_before(word) > 0 { Gap::Line(indent) } else { Gap::Space }
    }

    fn append(&mut self, word: usize, gap: Gap) {
        let written = self.written;
        match gap {
            _ if word == 0 => {}
            Gap::None => {}
            Gap::Space => self.text.push(' '),
            Gap::Line(indent) => {
                let is_at_edge = written.is_mark(word - 1, &["(", "[", "{"])
                    || written.is_mark(word, &[")", "]", "}", ";"])
                    || written.is_defines(word);
                self.text +=
                    if written.breaks_before(word) > 1 && !is_at_edge { "\n\n" } else { "\n" };
                self.text += &" ".repeat(indent);
            }
        }
        self.text += written.spelling(word);
        self.next = word + 1;
    }

    pub fn column(&self) -> usize {
        self.text.chars().rev().take_while(|&letter| letter != '\n').count()
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark { length: self.text.len() }
    }

    pub fn since(&self, bookmark: Bookmark) -> &str {
        &self.text[bookmark.length..]
    }

    pub fn finish(mut self) -> String {
        self.comments_before(self.written.words.len(), 0);
        if self.text.is_empty() { self.text } else { self.text + "\n" }
    }
}
