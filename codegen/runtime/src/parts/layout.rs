/// What the layout makes of line ends and indentation.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Blank,
    Newline,
    #[cfg(feature = "blocks")]
    Indent,
    #[cfg(feature = "blocks")]
    Dedent,
    #[cfg(feature = "blocks")]
    StrayDedent,
    #[cfg(feature = "blocks")]
    MixedTabs,
    #[cfg(feature = "blocks")]
    TooDeep,
}

/// How far the lexer is in its line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Line {
    Start,
    AfterIndentation,
    AfterToken,
}

/// Makes tokens of line ends and indentation, by Python's rules.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Layout {
    line: Line,
    /// Inside brackets, a line end does not count.
    pub open_brackets: usize,
    #[cfg(feature = "blocks")]
    indentation: Indentation,
    /// That of each open block.
    #[cfg(feature = "blocks")]
    blocks: Stack<Indentation>,
    /// Set by recovery, to make the next line a block of its own.
    #[cfg(feature = "blocks")]
    #[cfg(feature = "mends")]
    pub lacks_indent: bool,
}

impl Layout {
    pub const START: Self = Self {
        line: Line::Start,
        open_brackets: 0,
        #[cfg(feature = "blocks")]
        indentation: Indentation::NONE,
        #[cfg(feature = "blocks")]
        blocks: Stack::EMPTY,
        #[cfg(feature = "blocks")]
        #[cfg(feature = "mends")]
        lacks_indent: false,
    };

    /// The indentation or the line end that `rest` starts with, and its length.
    pub fn between_lines(&mut self, rest: &str) -> Option<(Mark, usize)> {
        if self.line == Line::Start {
            self.line = Line::AfterIndentation;
            let length = rest.len() - rest.trim_start_matches([' ', '\t', '\x0c']).len();
            #[cfg(feature = "blocks")]
            {
                self.indentation = Indentation::of(&rest[..length]);
            }
            if length > 0 {
                return Some((Mark::Blank, length));
            }
        }
        let length = match rest.as_bytes() {
            [b'\r', b'\n', ..] => 2,
            [b'\n' | b'\r', ..] => 1,
            _ => return None,
        };
        let ends_statement = self.open_brackets == 0
            && core::mem::replace(&mut self.line, Line::Start) == Line::AfterToken;
        Some((if ends_statement { Mark::Newline } else { Mark::Blank }, length))
    }

    /// How much of a skipped text stays skipped: white space stops before a line end.
    #[must_use]
    pub fn skipped_length(text: &str) -> usize {
        text.find(['\n', '\r']).filter(|_| text.trim_start().is_empty()).unwrap_or(text.len())
    }

    /// What comes before the next token, if anything does.
    #[cfg(feature = "blocks")]
    pub fn before_token(&mut self, max_blocks: usize) -> Option<Mark> {
        if self.line == Line::AfterToken {
            return None;
        }
        #[cfg(feature = "mends")]
        if core::mem::take(&mut self.lacks_indent) {
            self.blocks.push(Indentation { width: self.indentation.width + 1, ..self.indentation });
            self.line = Line::AfterToken;
            return None;
        }
        let mark = self.change_of_block(max_blocks);
        if mark != Some(Mark::Dedent) {
            self.line = Line::AfterToken;
        }
        mark
    }

    #[cfg(not(feature = "blocks"))]
    pub fn note_token(&mut self) {
        self.line = Line::AfterToken;
    }

    /// What comes before the end of the input, if anything does.
    pub fn before_end(&mut self) -> Option<Mark> {
        if self.open_brackets > 0 {
            return None;
        }
        if core::mem::replace(&mut self.line, Line::Start) == Line::AfterToken {
            return Some(Mark::Newline);
        }
        #[cfg(feature = "blocks")]
        while let Some(block) = self.blocks.pop() {
            if block.has_token {
                return Some(Mark::Dedent);
            }
        }
        None
    }

    #[cfg(feature = "blocks")]
    fn change_of_block(&mut self, max_blocks: usize) -> Option<Mark> {
        let line = self.indentation;
        loop {
            let block = self.blocks.top().unwrap_or(Indentation::NONE);
            return match line.width.cmp(&block.width) {
                Ordering::Equal => (line.length != block.length).then_some(Mark::MixedTabs),
                Ordering::Greater if line.length <= block.length => Some(Mark::MixedTabs),
                Ordering::Greater if self.blocks.depth() >= max_blocks => Some(Mark::TooDeep),
                Ordering::Greater => {
                    self.blocks.push(line);
                    Some(Mark::Indent)
                }
                Ordering::Less => {
                    self.blocks.pop();
                    if self.blocks.top().map_or(0, |outer| outer.width) < line.width {
                        self.blocks.push(block);
                        Some(Mark::StrayDedent)
                    } else if block.has_token {
                        Some(Mark::Dedent)
                    } else {
                        continue;
                    }
                }
            };
        }
    }

    /// Recovery has dropped all since `earlier`. If that leaves the line empty, its end is no token.
    #[cfg(feature = "joins")]
    #[cfg(feature = "mends")]
    pub fn undo_brackets(&mut self, earlier: &Self, is_line_empty: bool) {
        if is_line_empty && self.open_brackets > earlier.open_brackets {
            self.line = Line::AfterIndentation;
        }
        self.open_brackets = earlier.open_brackets;
    }

    /// Recovery has dropped the token that began the innermost block, or has ended that early.
    #[cfg(feature = "blocks")]
    #[cfg(feature = "mends")]
    pub fn hide_block(&mut self) {
        if let Some(block) = self.blocks.pop() {
            self.blocks.push(Indentation { has_token: false, ..block });
        }
    }

    #[cfg(feature = "blocks")]
    #[cfg(feature = "mends")]
    #[must_use]
    pub fn depth(&self) -> usize {
        self.blocks.depth()
    }
}

/// Two lines must compare alike by width and by length, so that the width of a tab does not matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Indentation {
    width: usize,
    length: usize,
    /// Whether the parser knows of its block.
    has_token: bool,
}

impl Indentation {
    const NONE: Self = Self { width: 0, length: 0, has_token: true };

    /// A form feed starts the count again.
    fn of(blanks: &str) -> Self {
        let blanks = blanks.rsplit('\x0c').next().unwrap_or_default();
        let width = blanks
            .bytes()
            .fold(0, |width, blank| if blank == b'\t' { width / 8 * 8 + 8 } else { width + 1 });
        Self { width, length: blanks.len(), ..Self::NONE }
    }
}
