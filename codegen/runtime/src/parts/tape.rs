/// The input from some place on. How it is cut into tokens can depend on what the parser takes.
pub(super) trait Tape: Clone {
    /// Passes a token. Where a contextual one would win, `allowed` says which can come.
    fn read(&mut self, allowed: &mut dyn FnMut() -> TokenSet) -> TokenKind;

    /// Each way to read the next token, the best first, with the input after it.
    fn readings(&self) -> Vec<(TokenKind, Self)> {
        let (mut allowed, mut readings) = (self.contextual(), Vec::new());
        loop {
            let mut later = self.clone();
            let kind = later.read(&mut || allowed);
            readings.push((kind, later));
            if !allowed.contains(kind) {
                return readings;
            }
            allowed = allowed.without(TokenSet::from(kind));
        }
    }

    fn contextual(&self) -> TokenSet;

    fn offset(&self) -> usize;

    /// Whether both will give the same tokens.
    fn is_at(&self, other: &Self) -> bool;
}

impl Recognizer<'_> {
    /// The tokens that can come after `state`.
    pub(super) fn allowed(&mut self, state: State) -> TokenSet {
        let (count, mut scout) = (self.callers.len(), self.scout());
        #[cfg(not(feature = "forks"))]
        scout.advance(&mut Thread::new(state), [TokenKind::Invalid; 2], 0);
        #[cfg(feature = "forks")]
        {
            let (mut rest, mut seen) = (Vec::from([Thread::new(state)]), BTreeSet::new());
            while let Some(mut thread) = rest.pop() {
                if let Pause::Fork(_, step) = scout.advance(&mut thread, [TokenKind::Invalid; 2], 0)
                {
                    let both = [thread, Thread { state: State { step, ..thread.state }, ..thread }];
                    rest.extend(both.into_iter().filter(|&thread| seen.insert(thread)));
                }
            }
        }
        self.callers = scout.callers;
        self.callers.truncate(count);
        scout.expected
    }

    /// The state after a token of this `kind`, which is at `position` and before `later`.
    pub(super) fn feed_before(
        &mut self,
        state: State,
        kind: TokenKind,
        later: &impl Tape,
        position: usize,
    ) -> Result<State, Halt> {
        let tokens = self.with_second(kind, later);
        self.feed(
            state,
            tokens,
            #[cfg(feature = "forks")]
            |scout, threads| scout.race(threads, kind, later),
            position,
        )
    }

    /// `kind` and the token after it. Notes what else that can be.
    fn with_second(&mut self, kind: TokenKind, later: &impl Tape) -> [TokenKind; 2] {
        let mut second = kind;
        self.seconds = TokenSet::EMPTY;
        for (reading, _) in if HAS_SECOND { later.readings() } else { Vec::new() } {
            self.seconds.include(reading.into());
            second = reading;
        }
        [kind, second]
    }
}

/// Whether any step looks at the token after the current one.
#[cfg(feature = "second")]
const HAS_SECOND: bool = true;
#[cfg(not(feature = "second"))]
const HAS_SECOND: bool = false;
