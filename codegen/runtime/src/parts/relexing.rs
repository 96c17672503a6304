/// How a trial counts the tokens that it reads anew.
struct Counting {
    /// So many come first, and are not read anew.
    settled: usize,
    /// So many stand for all that it reads before the offset `error`.
    skipped: usize,
    error: usize,
    most: usize,
}

impl<'src> Mender<'src> {
    fn last_reader(&self) -> Reader<'src> {
        self.readers[self.readers.len() - 1].clone()
    }

    /// Reads the next token as the parser would, if none is waiting.
    fn read_on(&mut self) {
        let has_ended = self.accepted.last().is_some_and(|last| last.kind == TokenKind::EndOfInput);
        if self.rest.is_empty() && !has_ended {
            let (mut reader, state) = (self.last_reader(), self.state());
            self.rest.push(self.recognizer.read(&mut reader, state).packed());
            self.readers.push(reader);
        }
    }

    /// Reads on with no help from the parser, to have so many places at which to go on.
    fn guess_rest(&mut self, count: usize) {
        let mut reader = self.last_reader();
        self.rest.reverse();
        while self.rest.len() < count
            && self.rest.last().is_some_and(|last| last.kind != TokenKind::EndOfInput)
        {
            reader.advance();
            self.rest.push(reader.current.packed());
            self.readers.push(reader.clone());
        }
        self.rest.reverse();
    }

    /// Keeps those from the last checkpoint on.
    fn forget_readers(&mut self) {
        let count = self.base().saturating_sub(self.first_reader);
        self.readers.drain(..count);
        self.first_reader += count;
    }

    /// The state after the first of the tokens that are not yet accepted.
    fn feed(&mut self, state: State, tokens: [TokenKind; 2]) -> Result<State, Halt> {
        let settled = self.rest.iter().rev().skip(1).map(|token| token.kind);
        let later = Input { settled, reader: self.readers.last().cloned() };
        self.recognizer.feed_before(state, tokens[0], &later, self.accepted.len())
    }

    /// The position from which the text is read again after `repair`, and the lexer for that. Far
    /// before the error, a repair leaves the tokens as they are.
    fn reader_after(&self, repair: &Repair) -> (usize, Reader<'src>) {
        let Range { start, end } = repair.remove;
        let least = if start < self.first_reader { self.accepted.len() } else { 0 };
        let position = end.max(self.repaired).max(least);
        #[cfg(not(feature = "mends"))]
        let reader = self.readers[position - self.first_reader].clone();
        #[cfg(feature = "mends")]
        let mut reader = self.readers[position - self.first_reader].clone();
        #[cfg(feature = "mends")]
        if position == end && start >= self.first_reader {
            reader.replace_since(&self.readers[start - self.first_reader], &repair.insert);
        }
        (position, reader)
    }

    /// Where `repair` stops among the tokens as they are now. Its `reach` counts them as it reads them.
    fn obstacle(&mut self, repair: &Repair, reach: usize) -> usize {
        let error = self.accepted.len();
        if reach > error + 2 * MAX_JUNK {
            return reach;
        }
        self.reach(repair);
        let is_there = |&position: &usize| self.token(position).range().start >= self.trial_end;
        (error..reach.min(self.end())).find(is_there).unwrap_or(reach)
    }

    /// Drops the lexers of the tokens that are to be read again. Gives how many tokens stay, once
    /// `repair` is made.
    fn forget_after(&mut self, repair: &Repair) -> usize {
        let ((position, reader), Range { start, end }) =
            (self.reader_after(repair), repair.remove.clone());
        self.repaired = position + repair.insert.len() - (end - start);
        if let Some(first) = start.checked_sub(self.first_reader) {
            let earlier = self.readers[first].clone();
            self.readers.truncate(position - self.first_reader);
            self.readers
                .splice(first..first + end - start, repair.insert.iter().map(|_| earlier.clone()));
        } else {
            (self.readers, self.first_reader) = (Vec::new(), self.repaired);
        }
        self.readers.push(reader);
        self.repaired
    }
}

impl Recognizer<'_> {
    /// How many tokens of `input` can follow `state`; `usize::MAX` if they complete it.
    fn follow(&mut self, state: &mut State, input: &mut impl Tape, counting: &Counting) -> usize {
        let mut count = 0;
        while count < counting.most {
            let kind = input.read(&mut || self.allowed(*state));
            match self.feed_before(*state, kind, input, 0) {
                Ok(next) => *state = next,
                Err(Halt::Accepted) => return usize::MAX,
                // It has passed all that comes before the error.
                Err(_) if kind == TokenKind::EndOfInput && count >= counting.settled => {
                    return count.max(counting.settled + counting.skipped);
                }
                Err(_) => break,
            }
            self.drop_notes();
            if count < counting.settled {
                count += 1;
            } else if input.offset() > counting.error {
                count = count.max(counting.settled + counting.skipped) + 1;
            }
        }
        count
    }

    fn feed_alone(&mut self, state: State, kind: TokenKind) -> Result<State, Halt> {
        self.feed_before(state, kind, &Input { settled: core::iter::once(kind), reader: None }, 0)
    }
}
