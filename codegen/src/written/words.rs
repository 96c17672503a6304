//! The words and declarations of a file.

use std::ops::Range;

use ll1_grammar::source::Span;

pub struct Written {
    /// Its lines end in `\n`.
    pub text: String,
    /// Only white space lies between them.
    pub words: Vec<Word>,
    pub declarations: Vec<Declaration>,
}

#[derive(Clone, Copy)]
pub struct Word {
    pub span: Span,
    pub role: Role,
    pub is_definition: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Comment,
    Keyword,
    Mark,
    /// A rule, a token or a parameter.
    Symbol,
    /// A rule's parameter, where it is declared.
    Parameter,
    Piece,
    Mode,
    /// Also the context's name.
    Label,
    Variant,
    Option,
    Value,
    /// A token in quotes.
    Literal,
    /// Any other text in quotes, but for a path.
    Message,
    Path,
    Pattern,
    /// An action or a guard, with its braces.
    Code,
    /// Also what a `use` names.
    Type,
}

pub struct Declaration {
    pub kind: Kind,
    /// From its first word to its last, with the comments between them.
    pub words: Range<usize>,
    /// What its block holds.
    pub members: Vec<Declaration>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Rule,
    Use,
    Import,
    Context,
    Option,
    Piece,
    /// Also a skip, and a token of the layout.
    Token,
    Reject,
    Mode,
    Layout,
    Precedence,
    Prefer,
    Ordered,
    Soft,
    /// A keyword and the tokens that it lists.
    Tokens,
}

const IN_FILE: &[(&str, Kind)] = &[
    ("token", Kind::Token),
    ("skip", Kind::Token),
    ("pattern", Kind::Piece),
    ("reject", Kind::Reject),
    ("pub", Kind::Rule),
    ("use", Kind::Use),
    ("import", Kind::Import),
    ("context", Kind::Context),
    ("option", Kind::Option),
    ("mode", Kind::Mode),
    ("layout", Kind::Layout),
    ("contextual", Kind::Tokens),
    ("soft", Kind::Soft),
    ("prefer", Kind::Prefer),
    ("ordered", Kind::Ordered),
    ("precedence", Kind::Precedence),
];

impl Kind {
    /// The words that start a declaration in a block of this kind, or else in the file.
    pub fn keywords(block: Option<Self>) -> &'static [(&'static str, Self)] {
        match block {
            None => IN_FILE,
            Some(Self::Mode) => &[
                ("token", Self::Token),
                ("skip", Self::Token),
                ("pattern", Self::Piece),
                ("reject", Self::Reject),
                ("also", Self::Tokens),
            ],
            Some(Self::Layout) => &[
                ("newline", Self::Token),
                ("indent", Self::Token),
                ("dedent", Self::Token),
                ("join", Self::Tokens),
            ],
            Some(Self::Precedence) => &[
                ("left", Self::Tokens),
                ("right", Self::Tokens),
                ("none", Self::Tokens),
                ("prefix", Self::Tokens),
                ("postfix", Self::Tokens),
            ],
            Some(_) => &[],
        }
    }

    pub fn has_block(self) -> bool {
        !Self::keywords(Some(self)).is_empty()
    }
}

impl Written {
    pub fn spelling(&self, word: usize) -> &str {
        &self.text[self.words[word].span.range()]
    }

    pub fn is_mark(&self, word: usize, marks: &[&str]) -> bool {
        self.words[word].role == Role::Mark && marks.contains(&self.spelling(word))
    }

    /// The sign between a name and its body.
    pub fn is_defines(&self, word: usize) -> bool {
        self.is_mark(word, &["=", "->", "→", "::="])
    }

    /// How many lines end between this word and the one before it.
    pub fn breaks_before(&self, word: usize) -> usize {
        let end = word.checked_sub(1).map_or(0, |before| self.words[before].span.end);
        self.text[end..self.words[word].span.start].matches('\n').count()
    }

    pub fn span(&self, declaration: &Declaration) -> Span {
        self.words[declaration.words.start].span.to(self.words[declaration.words.end - 1].span)
    }

    /// Its words but for comments.
    pub fn parts(&self, declaration: &Declaration) -> Vec<usize> {
        declaration.words.clone().filter(|&word| self.words[word].role != Role::Comment).collect()
    }

    /// The last declarations that start at `word` or before it: in the file, and then in that one's block.
    pub fn around(&self, word: usize) -> Vec<&Declaration> {
        let (mut around, mut all) = (Vec::new(), &self.declarations);
        while let Some(last) = all[..all.partition_point(|one| one.words.start <= word)].last() {
            around.push(last);
            all = &last.members;
        }
        around
    }

    /// The first of the comments that stand on the lines right above `word`, or else that.
    pub fn with_comments(&self, mut word: usize) -> usize {
        while let Some(before) = word.checked_sub(1)
            && self.words[before].role == Role::Comment
            && self.breaks_before(word) < 2
            && (before == 0 || self.breaks_before(before) > 0)
        {
            word = before;
        }
        word
    }
}
