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
    /// Of lines that are joined before their first token, the first that is indented counts.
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

    #[inline]
    #[must_use]
    pub fn is_at_line_start(&self) -> bool {
        self.line == Line::Start
    }

    /// The indentation or the line end that `rest` starts with, and its length.
    #[inline]
    pub fn between_lines(&mut self, rest: &[u8]) -> Option<(Mark, usize)> {
        if self.is_at_line_start() {
            self.line = Line::AfterIndentation;
            let spaces = spaces_in_front(rest);
            let others =
                rest[spaces..].iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\x0c'));
            let length = spaces + others.count();
            #[cfg(feature = "blocks")]
            if self.indentation.width == 0 {
                self.indentation = Indentation::of(spaces, &rest[spaces..length]);
            }
            if length > 0 {
                return Some((Mark::Blank, length));
            }
        }
        let length = match rest {
            [b'\r', b'\n', ..] => 2,
            [b'\n' | b'\r', ..] => 1,
            _ => return None,
        };
        if self.open_brackets > 0 {
            return Some((Mark::Blank, length));
        }
        #[cfg(feature = "blocks")]
        {
            self.indentation = Indentation::NONE;
        }
        let ends_statement = core::mem::replace(&mut self.line, Line::Start) == Line::AfterToken;
        Some((if ends_statement { Mark::Newline } else { Mark::Blank }, length))
    }

    /// How much of a skipped text stays skipped. White space stops before a line end. A line join
    /// with no token before it stops before the indentation of the next line.
    pub fn skip(&mut self, text: &str) -> usize {
        if text.trim_start().is_empty() {
            return text.find(['\n', '\r']).unwrap_or(text.len());
        }
        let join = text.trim_end_matches([' ', '\t', '\x0c']);
        if self.line == Line::AfterIndentation && join.ends_with(['\n', '\r']) {
            self.line = Line::Start;
            return join.len();
        }
        text.len()
    }

    /// What comes before the next token, if anything does.
    #[cfg(feature = "blocks")]
    #[inline]
    pub fn before_token(&mut self, max_blocks: usize) -> Option<Mark> {
        if self.line == Line::AfterToken { None } else { self.before_line(max_blocks) }
    }

    #[cfg(feature = "blocks")]
    fn before_line(&mut self, max_blocks: usize) -> Option<Mark> {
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
    #[inline]
    fn of(spaces: usize, more: &[u8]) -> Self {
        let start = Self { width: spaces, length: spaces, ..Self::NONE };
        more.iter().fold(start, |Self { width, length, .. }, blank| match blank {
            b'\x0c' => Self::NONE,
            b'\t' => Self { width: width / 8 * 8 + 8, length: length + 1, ..Self::NONE },
            _ => Self { width: width + 1, length: length + 1, ..Self::NONE },
        })
    }
}

/// It counts eight at a time.
#[inline]
fn spaces_in_front(text: &[u8]) -> usize {
    let mut count = 0;
    while let Some(&bytes) = text[count..].first_chunk() {
        let others = u64::from_le_bytes(bytes) ^ u64::from_le_bytes([b' '; 8]);
        if others != 0 {
            return count + others.trailing_zeros() as usize / 8;
        }
        count += 8;
    }
    count + text[count..].iter().take_while(|&&byte| byte == b' ').count()
}
