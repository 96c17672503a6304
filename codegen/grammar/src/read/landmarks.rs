//! What ll1 adds to the syntax of the regex crate: the closing slash, and `{PIECE}`.
//!
//! Neither counts in a class, an escape or a `(?x)` comment, so this follows that syntax just far
//! enough to know those. Faults are left to the pattern's own parser.

#[derive(Clone, Copy, PartialEq)]
pub enum Landmark<'a> {
    Slash,
    SlashInClass,
    SlashInComment,
    /// A line ends, and no `(?x)` came before.
    LineEnd,
    /// `{NAME}`
    Piece(&'a str),
}

/// The landmarks of a pattern with their offsets. The text may go on after the pattern.
pub struct Landmarks<'a> {
    text: &'a str,
    rest: &'a str,
    place: Place,
    is_verbose: bool,
    was_verbose: bool,
    in_comment: bool,
    /// For each open group, whether `(?x)` holds around it.
    groups: Vec<bool>,
    class_depth: usize,
    /// The characters that an escape such as `\x41` still lacks.
    owed: usize,
}

/// What was read last, blanks and comments aside.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    GroupStart,
    ClassStart,
    /// `[^`
    Negation,
    /// `[-`
    LeadingDash,
    /// `[a`
    RangeStart,
    /// `[a-`
    RangeDash,
    Other,
}

impl<'a> Landmarks<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            rest: text,
            place: Place::Other,
            is_verbose: false,
            was_verbose: false,
            in_comment: false,
            groups: Vec::new(),
            class_depth: 0,
            owed: 0,
        }
    }

    fn take(&mut self) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.rest = &self.rest[letter.len_utf8()..];
        Some(letter)
    }

    fn eat(&mut self, letter: char) -> bool {
        self.rest.strip_prefix(letter).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.len() - self.rest.trim_start_matches(is_wanted).len());
        self.rest = rest;
        taken
    }

    fn read(&mut self, letter: char) -> Option<Landmark<'a>> {
        match letter {
            '\n' if !self.was_verbose => return Some(Landmark::LineEnd),
            '\n' if self.in_comment => self.in_comment = false,
            '/' if self.in_comment => return Some(Landmark::SlashInComment),
            '\\' if self.in_comment => _ = self.eat('/') || self.eat('\\'),
            _ if self.in_comment || self.is_verbose && letter.is_whitespace() => {}
            '#' if self.is_verbose => self.in_comment = true,
            '/' if self.class_depth == 0 => return Some(Landmark::Slash),
            '{' if self.owed > 0 => self.owed = usize::MAX,
            '}' if self.owed > 0 => self.owed = 0,
            _ if self.owed > 0 && letter != '/' => self.owed -= 1,
            _ if self.class_depth > 0 => {
                self.place = self.in_class(letter);
                return (letter == '/').then_some(Landmark::SlashInClass);
            }
            _ => return self.outside_class(letter),
        }
        None
    }

    fn escape(&mut self) {
        self.owed = match self.take() {
            Some('b') => usize::from(self.rest.starts_with('{')),
            Some('p' | 'P') => 1,
            Some('x') => 2,
            Some('u') => 4,
            Some('U') => 8,
            _ => 0,
        };
    }

    fn outside_class(&mut self, letter: char) -> Option<Landmark<'a>> {
        let before = std::mem::replace(&mut self.place, Place::Other);
        match letter {
            '\\' => self.escape(),
            '[' => (self.class_depth, self.place) = (1, Place::ClassStart),
            '(' => {
                self.groups.push(self.is_verbose);
                self.place = Place::GroupStart;
            }
            '?' if before == Place::GroupStart => self.group_head(),
            ')' => self.is_verbose = self.groups.pop().unwrap_or(self.is_verbose),
            '{' if self.rest.starts_with(|first: char| first.is_alphabetic() || first == '_') => {
                let name = self.take_while(|next| next.is_alphanumeric() || "_-'".contains(next));
                return self.eat('}').then_some(Landmark::Piece(name));
            }
            _ => {}
        }
        None
    }

    /// The name or the flags after `(?`.
    fn group_head(&mut self) {
        let flags = self.take_while(|flag| flag.is_ascii_alphabetic() || flag == '-');
        if let Some((before, _)) = flags.split_once('x') {
            self.is_verbose = !before.contains('-');
            self.was_verbose = true;
        }
        if self.eat('<') {
            self.take_while(|next| next.is_alphanumeric() || "_.[]".contains(next));
        } else if self.eat(')') {
            // Flags that stand alone last to the end of the group around them.
            self.groups.pop();
        }
    }

    fn in_class(&mut self, letter: char) -> Place {
        let next = if self.is_verbose { self.rest.trim_start() } else { self.rest };
        if letter == '\\' {
            self.escape();
        }
        match (self.place, letter) {
            (Place::ClassStart, '^') => Place::Negation,
            (Place::ClassStart | Place::Negation | Place::LeadingDash, '-') => Place::LeadingDash,
            (Place::ClassStart | Place::Negation, ']') | (Place::RangeDash, _) => Place::Other,
            (Place::RangeStart, '-') if !next.starts_with([']', '-']) => Place::RangeDash,
            (_, '[') => {
                self.class_depth += 1;
                Place::ClassStart
            }
            (_, ']') => {
                self.class_depth -= 1;
                Place::Other
            }
            (_, '&' | '-' | '~') if self.eat(letter) => Place::Other,
            _ => Place::RangeStart,
        }
    }
}

impl<'a> Iterator for Landmarks<'a> {
    type Item = (usize, Landmark<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (at, letter) = (self.text.len() - self.rest.len(), self.take()?);
            if let Some(landmark) = self.read(letter) {
                return Some((at, landmark));
            }
        }
    }
}
