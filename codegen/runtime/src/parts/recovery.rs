impl<'src, Context> Parser<'src, '_, Context> {
    /// Mends the tokens until the grammar takes them, and only then runs `rule` on them. So each
    /// action runs once, and sees nothing made up but a missing literal. `first_error` is from a
    /// plain parse.
    pub(super) fn recover<T>(
        &mut self,
        source: &'src str,
        entry: usize,
        first_error: Option<ParseError>,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> (Option<T>, Vec<ParseError>) {
        if let Err(error) = ParseError::check_size(source) {
            return (None, Vec::from([error]));
        }
        let lines = Lines::new(source);
        #[cfg(not(feature = "tape"))]
        let mut mender = Mender::new(&lines, entry, self.packed_tokens());
        #[cfg(feature = "tape")]
        let mut mender = Mender::new(&lines, entry, Vec::new());
        #[cfg(feature = "tape")]
        mender.readers.push(self.reader());
        let is_whole = mender.mend();
        let mut replay = mender.into_replay();
        let mut value = None;
        if is_whole {
            #[cfg(feature = "lookahead")]
            {
                self.start_at(entry);
            }
            self.replay = Some(replay);
            let result = self.run(rule);
            replay = self.replay.take().unwrap_or_default();
            match result {
                Ok(built) => value = Some(built),
                Err(error) if replay.has_error_at(error.span().range().start) => {}
                Err(error) if !error.expected().is_empty() && replay.is_at_insertion(&error) => {}
                Err(error) => replay.errors.push(error),
            }
        }
        // An error production can be lost to a repair of what follows it.
        let is_lost = |error: &ParseError| {
            error.expected().is_empty() && !replay.has_error_at(error.span().range().start)
        };
        let lost = first_error.filter(is_lost);
        let mut errors = replay.errors;
        errors.extend(lost);
        errors.sort_by_key(|error| error.span().range().start);
        errors.truncate(MAX_ERRORS);
        let placed = errors.into_iter().map(|error| error.placed(source, |at| lines.locate(at)));
        (value, placed.collect())
    }
}

/// The mended tokens, which the parser reads in place of the lexer's.
#[derive(Default)]
pub(super) struct Replay {
    tokens: Vec<Packed>,
    next: usize,
    /// The positions of the items of all lists, in the order in which they end.
    items: Vec<Range<usize>>,
    errors: Vec<ParseError>,
}

impl Replay {
    #[cold]
    pub(super) fn advance(&mut self, current: &mut Lexeme) {
        if let Some(next) = self.tokens.get(self.next) {
            (*current, self.next) = (next.lexeme(), self.next + 1);
        }
    }

    pub(super) fn later(&self) -> &[Packed] {
        &self.tokens[self.next..]
    }

    pub(super) fn all(&self) -> &[Packed] {
        &self.tokens
    }

    pub(super) fn all_lexemes(&self) -> Vec<Lexeme> {
        self.tokens.iter().map(|token| token.lexeme()).collect()
    }

    /// The index of the current token.
    pub(super) fn position(&self) -> usize {
        self.next.saturating_sub(1)
    }

    pub(super) fn has_error_at(&self, offset: usize) -> bool {
        self.errors.iter().any(|error| error.span().range().start == offset)
    }

    /// Leaves out an error at a literal that a repair inserted, which has its own.
    pub(super) fn record(&mut self, error: ParseError) {
        let is_known =
            !error.expected().is_empty() && self.has_error_at(error.span().range().start);
        if !is_known && !self.is_at_insertion(&error) && self.errors.len() < 2 * MAX_ERRORS {
            self.errors.push(error);
        }
    }

    fn is_at_insertion(&self, error: &ParseError) -> bool {
        let is_real =
            |token: &&Packed| !token.range().is_empty() || token.kind == TokenKind::EndOfInput;
        let real = self.tokens[self.position()..].iter().find(is_real);
        error.span().range().is_empty()
            && real.is_some_and(|token| self.has_error_at(token.range().start))
    }

    /// The tokens from the current one to the end of the item that was entered at `start`.
    pub(super) fn left_of_item(&self, start: usize) -> usize {
        let least = self.position().max(start + 1);
        let later = &self.items[self.items.partition_point(|item| item.end < least)..];
        later.iter().find(|item| item.start <= start).map_or(0, |item| item.end - self.position())
    }
}
