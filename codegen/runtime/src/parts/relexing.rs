impl<'src> Mender<'src> {
    /// Reads the next token as the parser would, if none is waiting.
    fn read_on(&mut self) {
        let has_ended = self.accepted.last().is_some_and(|last| last.kind == TokenKind::EndOfInput);
        if self.rest.is_empty() && !has_ended {
            let mut reader = self.readers[self.accepted.len()].clone();
            self.rest.push(self.recognizer.read(&mut reader, self.states[self.accepted.len()]));
            self.readers.push(reader);
        }
    }

    /// Reads all that is left with no help from the parser, to have places at which to go on.
    fn guess_rest(&mut self) {
        let mut reader = self.readers[self.end()].clone();
        self.rest.reverse();
        while self.rest.last().is_some_and(|last| last.kind != TokenKind::EndOfInput) {
            reader.advance();
            self.rest.push(reader.current);
            self.readers.push(reader.clone());
        }
        self.rest.reverse();
    }

    /// The state after the first of the tokens that are not yet accepted.
    fn feed(&mut self, state: State, tokens: [TokenKind; 2]) -> Result<State, Halt> {
        let settled = self.rest.iter().rev().skip(1).map(|lexeme| lexeme.kind);
        let later = Input { settled, reader: self.readers.last().cloned() };
        self.recognizer.feed_before(state, tokens[0], &later, self.accepted.len())
    }

    /// The position from which the text is read again after `repair`, and the lexer for that.
    fn reader_after(&self, repair: &Repair) -> (usize, Reader<'src>) {
        let position = repair.remove.end.max(self.repaired);
        #[cfg(not(feature = "mends"))]
        let reader = self.readers[position].clone();
        #[cfg(feature = "mends")]
        let mut reader = self.readers[position].clone();
        #[cfg(feature = "mends")]
        if position == repair.remove.end {
            reader.replace_since(&self.readers[repair.remove.start], &repair.insert);
        }
        (position, reader)
    }

    /// Once the tokens have been changed, drops those that are to be read again.
    fn forget_after(&mut self, repair: &Repair) {
        let ((position, reader), Range { start, end }) =
            (self.reader_after(repair), repair.remove.clone());
        let earlier = self.readers[start].clone();
        self.readers.truncate(position);
        self.readers.splice(start..end, repair.insert.iter().map(|_| earlier.clone()));
        self.repaired = self.readers.len();
        self.readers.push(reader);
        self.rest.drain(..self.end() - self.repaired);
    }
}

impl Recognizer<'_> {
    /// How many tokens of `input` can follow `state`; `usize::MAX` if they complete it. Those that end
    /// by `offset` count only if they are among the first `settled`.
    fn follow(
        &mut self,
        mut state: State,
        mut input: impl Tape,
        settled: usize,
        offset: usize,
    ) -> usize {
        let mut count = 0;
        loop {
            let kind = input.read(&mut || self.allowed(state));
            match self.feed_before(state, kind, &input, 0) {
                Ok(next) => state = next,
                Err(Halt::Accepted) => return usize::MAX,
                Err(_) => return count,
            }
            count += usize::from(count < settled || input.offset() > offset);
        }
    }

    /// The state after a token of this kind, with no regard to what follows it.
    fn feed_alone(
        &mut self,
        state: State,
        kind: TokenKind,
        position: usize,
    ) -> Result<State, Halt> {
        self.feed_before(
            state,
            kind,
            &Input { settled: core::iter::once(kind), reader: None },
            position,
        )
    }
}
