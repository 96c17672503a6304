/// A repair may change the choice at a fork this far before it.
const MAX_FORK_DISTANCE: usize = 100;

/// A repair is taken to be right if so many tokens after it fit. So no error costs a look at all the input.
const PROOF: usize = 3000;

/// How a trial ended.
#[derive(Clone, Copy)]
enum Reach {
    /// At the position of the first token that does not fit, or at `usize::MAX` if all do.
    Ended(usize),
    /// At its limit, in this state.
    Paused(State),
}

impl Mender<'_> {
    /// Where to go back to for a change at `position`, so that all that looked at it is done again.
    #[cfg(feature = "forks")]
    fn first_affected(&self, position: usize) -> usize {
        let position = position.saturating_sub(1);
        let looks = self.recognizer.looks.iter().rev();
        let recent = looks.take_while(|look| look.start + MAX_FORK_DISTANCE >= position);
        recent.filter(|look| look.end >= position).map(|look| look.start).fold(position, usize::min)
    }

    /// Where to go back to for a change at `position`. The token before it may have looked at it.
    #[cfg(not(feature = "forks"))]
    fn first_affected(&self, position: usize) -> usize {
        position.min(self.accepted.len()).saturating_sub(1)
    }

    /// The state before an accepted token, or after the last.
    fn state_at(&mut self, position: usize) -> State {
        if let Some(recent) = position.checked_sub(self.base()) {
            return self.states[recent];
        }
        if let Some(&(_, state)) = self.recalled.iter().find(|(known, _)| *known == position) {
            return state;
        }
        let later = self.checkpoints.partition_point(|one| one.position <= position);
        let (checkpoint, first) = (&self.checkpoints[later - 1], self.recognizer.callers.len());
        let moved =
            |state: &State| State { caller: state.caller.map(|call| first + call), ..*state };
        self.recognizer.callers.extend(checkpoint.callers.iter().map(moved));
        let (from, mut state) = (checkpoint.position, moved(&checkpoint.state));
        let nothing = Repair { remove: position..position, insert: Vec::new() };
        if let Reach::Paused(reached) = self.follow(from, state, &nothing, position) {
            state = reached;
        }
        self.recalled.push((position, state));
        state
    }

    /// Tries `repair` up to the position `limit`. If it gets there, gives a digest of the open calls.
    fn probe(&mut self, repair: &Repair, limit: usize) -> Result<usize, usize> {
        let from = self.first_affected(repair.remove.start);
        let state = self.state_at(from);
        let callers = self.recognizer.callers.len();
        let outcome = match self.follow(from, state, repair, limit) {
            Reach::Ended(position) => Err(position),
            Reach::Paused(state) => {
                let calls = self.recognizer.open_calls(state).into_iter();
                let steps = calls.map(|call| self.recognizer.callers[call].step);
                Ok(steps.fold(state.step, |digest, step| digest.wrapping_mul(1_000_003) ^ step))
            }
        };
        self.recognizer.callers.truncate(callers);
        outcome
    }

    /// The position of the first token that does not fit after `repair`; `usize::MAX` if enough do.
    fn reach(&mut self, repair: &Repair) -> usize {
        self.probe(repair, repair.remove.end.max(self.accepted.len()) + PROOF)
            .err()
            .unwrap_or(usize::MAX)
    }

    /// Reads from `state`, which is at the position `from`, as if `repair` were made.
    fn follow(&mut self, from: usize, mut state: State, repair: &Repair, limit: usize) -> Reach {
        let Range { start, end } = repair.remove;
        let (before, later) =
            (&self.accepted[from..start], self.accepted.get(end..).unwrap_or_default());
        let rest = &self.rest[..self.rest.len() - end.saturating_sub(self.accepted.len())];
        let kind = |token: &Packed| token.kind;
        let kinds = before
            .iter()
            .map(kind)
            .chain(repair.insert.iter().copied())
            .chain(later.iter().chain(rest.iter().rev()).map(kind));
        let changed = before.len() + repair.insert.len();
        let most = changed.saturating_add(limit.saturating_sub(end));
        #[cfg(not(feature = "tape"))]
        let count = self.recognizer.try_out(|one| one.follow(&mut state, kinds, most));
        // A repair gains nothing by cutting the text before the error finer.
        #[cfg(feature = "tape")]
        let count = {
            let (position, reader) = self.reader_after(repair);
            let (settled, skipped) =
                (changed + position - end, self.accepted.len().saturating_sub(position));
            let mut input = Input { settled: kinds.take(settled), reader: Some(reader) };
            let error = self.rest.last().map_or(0, |found| found.range().start);
            let counting = Counting { settled, skipped, error, most };
            let count =
                self.recognizer.try_out(|one| one.follow(&mut state, &mut input, &counting));
            self.trial_end = input.reader.map_or(0, |reader| reader.current.start);
            count
        };
        match count {
            usize::MAX => Reach::Ended(usize::MAX),
            count if count >= most => Reach::Paused(state),
            count => Reach::Ended(count.checked_sub(changed).map_or(0, |count| end + count)),
        }
    }

    /// The state after a token of this kind, with no regard to what follows it.
    fn after(&mut self, state: State, kind: TokenKind) -> Result<State, Halt> {
        self.recognizer.try_out(|one| one.feed_alone(state, kind))
    }

    /// The tokens that can come after `state`.
    fn expected_after(&mut self, state: State) -> TokenSet {
        self.recognizer.forget_token();
        let callers = self.recognizer.callers.len();
        _ = self.after(state, TokenKind::Invalid);
        self.recognizer.callers.truncate(callers);
        self.recognizer.expected
    }
}

impl Recognizer<'_> {
    /// Undoes what `trial` does to it, but for the calls that it leaves open.
    fn try_out<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        #[cfg(feature = "forks")]
        let (looks, dead_end) = (core::mem::take(&mut self.looks), self.dead_end.take());
        let seams = core::mem::take(&mut self.seams);
        self.lasting_calls = self.callers.len();
        let result = trial(self);
        (self.seams, self.lasting_calls) = (seams, usize::MAX);
        #[cfg(feature = "forks")]
        {
            (self.looks, self.dead_end) = (looks, dead_end);
        }
        result
    }

    /// Forgets what a trial has noted on its way.
    fn drop_notes(&mut self) {
        self.seams.clear();
        #[cfg(feature = "forks")]
        self.looks.clear();
    }

    /// How many of `kinds` can follow `state`, up to `most`; `usize::MAX` if they complete the input.
    #[cfg(not(feature = "tape"))]
    fn follow(
        &mut self,
        state: &mut State,
        kinds: impl Iterator<Item = TokenKind> + Clone,
        most: usize,
    ) -> usize {
        let (mut kinds, mut count) = (kinds.peekable(), 0);
        while let Some(kind) = kinds.next().filter(|_| count < most) {
            let tokens = [kind, kinds.peek().copied().unwrap_or(kind)];
            match self.feed(
                *state,
                tokens,
                #[cfg(feature = "forks")]
                |scout, threads| {
                    scout.race(threads, &mut core::iter::once(kind).chain(kinds.clone()))
                },
                0,
            ) {
                Ok(next) => (*state, count) = (next, count + 1),
                Err(Halt::Accepted) => return usize::MAX,
                Err(_) => break,
            }
            self.drop_notes();
        }
        count
    }

    #[cfg(not(feature = "tape"))]
    fn feed_alone(&mut self, state: State, kind: TokenKind) -> Result<State, Halt> {
        self.feed(
            state,
            [kind; 2],
            #[cfg(feature = "forks")]
            |scout, threads| scout.race(threads, &mut [kind; 2].into_iter()),
            0,
        )
    }
}
