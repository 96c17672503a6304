/// A place in the input. The `take` and `skip` methods tell whether they moved it.
#[derive(Clone, Copy)]
struct Cursor<'src> {
    text: &'src str,
    offset: usize,
}

impl Cursor<'_> {
    #[inline]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.offset).copied()
    }

    #[inline]
    fn character(&self) -> Option<char> {
        match self.byte()? {
            byte if byte.is_ascii() => Some(char::from(byte)),
            _ => self.text.get(self.offset..)?.chars().next(),
        }
    }

    #[inline]
    fn remaining(&self) -> &[u8] {
        self.text.as_bytes().get(self.offset..).unwrap_or_default()
    }

    #[inline]
    fn bytes_to(&self, end: usize) -> &[u8] {
        self.text.as_bytes().get(self.offset..end).unwrap_or_default()
    }

    fn is_at_start(&self) -> bool {
        self.offset == 0 || (self.offset == 3 && self.text.starts_with('\u{feff}'))
    }

    #[inline]
    fn is_at_line_start(&self) -> bool {
        self.is_at_start() || self.text.as_bytes().get(self.offset - 1) == Some(&b'\n')
    }

    #[inline]
    fn sees(&self, text: &str) -> bool {
        self.remaining().starts_with(text.as_bytes())
    }

    /// The end of `text`, if it comes next.
    #[inline]
    fn end_of(&self, text: &str) -> Option<usize> {
        self.sees(text).then_some(self.offset + text.len())
    }

    /// The end of `text`, which is ASCII, if it comes next in any letter case.
    #[inline]
    fn end_of_any_case(mut self, text: &str) -> Option<usize> {
        let is_there =
            text.bytes().all(|byte| self.take_lower() == Some(byte.to_ascii_lowercase()));
        is_there.then_some(self.offset)
    }

    /// Takes a byte in lower case. The long s and the Kelvin sign are cases of `s` and `k`.
    #[inline]
    fn take_lower(&mut self) -> Option<u8> {
        let (lower, length) = match self.byte()? {
            0xc5 if self.sees("\u{17f}") => (b's', 2),
            0xe2 if self.sees("\u{212a}") => (b'k', 3),
            byte => (byte.to_ascii_lowercase(), 1),
        };
        self.offset += length;
        Some(lower)
    }

    /// The next bytes, with zeros after the end of the input.
    #[inline]
    fn next_bytes<const COUNT: usize>(&self) -> [u8; COUNT] {
        let rest = self.remaining();
        rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; COUNT];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        })
    }

    /// Where `step` ends, if it succeeds.
    #[inline]
    fn end_if(mut self, step: impl FnOnce(&mut Self) -> bool) -> Option<usize> {
        step(&mut self).then_some(self.offset)
    }

    #[inline]
    fn take(&mut self, wanted: u8) -> bool {
        self.take_if(|byte| byte == wanted)
    }

    #[inline]
    fn take_if(&mut self, is_wanted: impl Fn(u8) -> bool) -> bool {
        let is_there = self.byte().is_some_and(is_wanted);
        if is_there {
            self.offset += 1;
        }
        is_there
    }

    #[inline]
    fn take_text(&mut self, text: &str) -> bool {
        self.end_of(text).inspect(|&end| self.offset = end).is_some()
    }

    #[inline]
    fn take_char(&mut self, is_wanted: impl Fn(char) -> bool) -> bool {
        let next = self.character().filter(|&next| is_wanted(next));
        next.inspect(|next| self.offset += next.len_utf8()).is_some()
    }

    #[inline]
    fn skip_bytes(&mut self, is_wanted: impl Fn(u8) -> bool) -> bool {
        let start = self.offset;
        while self.take_if(&is_wanted) {}
        self.offset > start
    }

    /// Skips the bytes that `wanted` marks, eight at a time.
    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(Word) -> u64) -> bool {
        self.skip_until(|word| !wanted(word) & Word::MARKS)
    }

    /// Skips to the first byte that `stops` marks, eight at a time.
    #[inline]
    fn skip_until(&mut self, stops: impl Fn(Word) -> u64) -> bool {
        let start = self.offset;
        while let Some(word) = self.word() {
            let marks = stops(word);
            if marks != 0 {
                self.offset += marks.trailing_zeros() as usize / 8;
                return self.offset > start;
            }
            self.offset += 8;
        }
        while self.take_if(|byte| stops(Word(byte.into())).trailing_zeros() >= 8) {}
        self.offset > start
    }

    /// Most blanks are one space, and the rest are mostly indentation.
    #[inline]
    fn skip_spaces(&mut self) {
        if self.byte() == Some(b' ') {
            self.skip_until(|word| word.0 ^ Word::filled(b' '));
        }
    }

    #[inline]
    fn word(&self) -> Option<Word> {
        let bytes = self.text.as_bytes().get(self.offset..self.offset + 8)?;
        Some(Word(u64::from_le_bytes(bytes.try_into().ok()?)))
    }

    /// The end of the first closer. It is `parts`, one after the other.
    #[cfg(not(feature = "folds"))]
    fn end_of_closer(mut self, parts: &[&str]) -> Option<usize> {
        let first = parts.iter().find_map(|part| part.bytes().next())?;
        loop {
            self.skip_until(|word| word.first_equal(first));
            self.byte()?;
            if let Some(end) = self.end_of_parts(parts) {
                return Some(end);
            }
            self.offset += 1;
        }
    }

    /// The end of the first closer. It is `parts`, one after the other, in any letter case.
    #[cfg(feature = "folds")]
    fn end_of_closer(mut self, parts: &[&str]) -> Option<usize> {
        let first = fold_case(parts.iter().find_map(|part| part.chars().next())?);
        loop {
            self.skip_bytes(|byte| byte.is_ascii() && fold_case(byte.into()) != first);
            if let Some(end) = self.end_of_parts(parts) {
                return Some(end);
            }
            self.offset += self.character()?.len_utf8();
        }
    }

    /// The end of the closer that balances every further opener.
    fn end_of_nested(
        mut self,
        opener: impl Fn(Self) -> Option<usize>,
        parts: &[&str],
    ) -> Option<usize> {
        let mut depth = 1_usize;
        while depth > 0 {
            if let Some(end) = self.end_of_parts(parts) {
                (self.offset, depth) = (end, depth - 1);
            } else if let Some(end) = opener(self) {
                (self.offset, depth) = (end, depth + 1);
            } else {
                self.offset += self.character()?.len_utf8();
            }
        }
        Some(self.offset)
    }

    #[cfg(not(feature = "folds"))]
    fn end_of_parts(&self, parts: &[&str]) -> Option<usize> {
        let rest = parts
            .iter()
            .try_fold(self.remaining(), |rest, part| rest.strip_prefix(part.as_bytes()))?;
        Some(self.text.len() - rest.len())
    }

    #[cfg(feature = "folds")]
    fn end_of_parts(mut self, parts: &[&str]) -> Option<usize> {
        let mut letters = parts.iter().flat_map(|part| part.chars()).map(fold_case);
        let is_there = letters.all(|letter| self.take_char(|next| fold_case(next) == letter));
        is_there.then_some(self.offset)
    }
}

/// Eight bytes of input. A test marks each byte that passes by setting its highest bit.
#[derive(Clone, Copy)]
struct Word(u64);

impl Word {
    const MARKS: u64 = Self::filled(0x80);

    #[inline]
    const fn filled(byte: u8) -> u64 {
        u64::from_le_bytes([byte; 8])
    }

    /// Marks the bytes from `low` to `high`, which are ASCII.
    #[inline]
    fn within(self, low: u8, high: u8) -> u64 {
        let seven_bits = self.0 & !Self::MARKS;
        let from_low = seven_bits + Self::filled(0x80 - low);
        let above_high = seven_bits + Self::filled(0x7f - high);
        from_low & !above_high & !self.0 & Self::MARKS
    }

    #[inline]
    fn equal(self, byte: u8) -> u64 {
        self.within(byte, byte)
    }

    /// Marks the first byte below `limit`, and perhaps some after it.
    #[inline]
    fn first_below(self, limit: u8) -> u64 {
        self.0.wrapping_sub(Self::filled(limit)) & !self.0 & Self::MARKS
    }

    /// Marks the first byte that is `byte`, and perhaps some after it.
    #[inline]
    fn first_equal(self, byte: u8) -> u64 {
        Self(self.0 ^ Self::filled(byte)).first_below(1)
    }

    /// Marks the first byte that is not from `low` to `high`, and perhaps some after it.
    #[inline]
    fn first_outside(self, low: u8, high: u8) -> u64 {
        let below = self.0.wrapping_sub(Self::filled(low));
        let above = self.0.wrapping_add(Self::filled(0x7f - high));
        (below | above | self.0) & Self::MARKS
    }
}

/// Whether `letter` is in one of `ranges`, which holds the first and the last of each.
fn is_in_ranges(letter: char, ranges: &[char]) -> bool {
    let index = ranges.partition_point(|&bound| bound < letter);
    index % 2 == 1 || ranges.get(index) == Some(&letter)
}
