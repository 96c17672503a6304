/// The tokens between two checkpoints, at least.
const CHECKPOINT_DISTANCE: usize = 512;

/// At an error, the states before so many tokens are at hand.
const HISTORY: usize = 200;

/// Recovery stops at this many errors.
const MAX_ERRORS: usize = 100;

/// Not every repair is reported, so they have a limit of their own.
const MAX_REPAIRS: usize = 4 * MAX_ERRORS;

/// Puts `insert` in place of the tokens at the positions `remove`.
#[derive(Clone)]
struct Repair {
    remove: Range<usize>,
    insert: Vec<TokenKind>,
}

/// All that it takes to read on from a position. Between checkpoints nothing is kept but the tokens.
#[derive(Clone)]
struct Checkpoint {
    position: usize,
    state: State,
    /// Only of the calls and lists that are open.
    callers: Vec<State>,
    seams: Vec<Seam>,
    openings: Vec<Opening>,
}

/// Reads the tokens with the recogniser, and repairs them. Positions count through `accepted` and on
/// through `rest`.
struct Mender<'src> {
    lines: &'src Lines<'src>,
    recognizer: Recognizer<'static>,
    accepted: Vec<Packed>,
    /// In reverse order.
    rest: Vec<Packed>,
    checkpoints: Vec<Checkpoint>,
    next_checkpoint: usize,
    /// The state before each token since the last checkpoint, and after the last.
    states: Vec<State>,
    /// Some earlier ones, with their positions, while a repair is looked for.
    recalled: Vec<(usize, State)>,
    pairs: Pairs,
    /// For each step, the fewest literals that end its function.
    distances: core::cell::OnceCell<Vec<usize>>,
    items: Vec<Range<usize>>,
    errors: Vec<ParseError>,
    /// The lines that repairs have touched.
    mended_lines: Vec<Range<usize>>,
    /// The position after the last repair, if that was made at its error.
    last_repair: Option<usize>,
    /// How many repairs in a row have dropped a stretch, with few tokens between them.
    junk_streak: usize,
    /// The lexer before each token from `first_reader` on, and after the last. A repair changes how
    /// it reads on.
    #[cfg(feature = "tape")]
    readers: Vec<Reader<'src>>,
    #[cfg(feature = "tape")]
    first_reader: usize,
    /// The tokens before this position are not read again.
    #[cfg(feature = "tape")]
    repaired: usize,
    /// The offset of the last token that the last trial read.
    #[cfg(feature = "tape")]
    trial_end: usize,
}

impl<'src> Mender<'src> {
    fn new(lines: &'src Lines<'src>, entry: usize, mut rest: Vec<Packed>) -> Self {
        rest.reverse();
        rest.shrink_to_fit();
        let state = State::new(entry);
        let (callers, seams, openings) = Default::default();
        Self {
            lines,
            recognizer: Recognizer::new(
                STEPS,
                #[cfg(feature = "nesting")]
                MAX_NESTING,
            ),
            accepted: Vec::with_capacity(rest.len() + MAX_REPAIRS),
            rest,
            checkpoints: Vec::from([Checkpoint { position: 0, state, callers, seams, openings }]),
            next_checkpoint: CHECKPOINT_DISTANCE,
            states: Vec::from([state]),
            recalled: Vec::new(),
            pairs: Pairs::new(),
            distances: core::cell::OnceCell::new(),
            items: Vec::new(),
            errors: Vec::new(),
            mended_lines: Vec::new(),
            last_repair: None,
            junk_streak: 0,
            #[cfg(feature = "tape")]
            readers: Vec::new(),
            #[cfg(feature = "tape")]
            first_reader: 0,
            #[cfg(feature = "tape")]
            repaired: 0,
            #[cfg(feature = "tape")]
            trial_end: 0,
        }
    }

    fn into_replay(self) -> Replay {
        Replay { tokens: self.accepted, next: 0, items: self.items, errors: self.errors }
    }

    /// Reports and repairs each error. At a limit, it gives up on the rest of the input. Tells whether
    /// the grammar takes the tokens that are left.
    fn mend(&mut self) -> bool {
        let mut has_given_up = false;
        loop {
            let mut halt = self.proceed();
            if halt != Halt::Accepted && self.states.len() < HISTORY && self.checkpoints.len() > 1 {
                let error = self.accepted.len();
                self.rewind(self.base() - 1);
                self.next_checkpoint = error + 1;
                halt = self.proceed();
            }
            #[cfg(feature = "tape")]
            self.guess_rest(FIRST_WINDOW);
            let Some(found) = self.rest.last().map(|found| found.lexeme()) else {
                return halt == Halt::Accepted;
            };
            if self.mended_lines.len() >= 2 * MAX_REPAIRS {
                return false;
            }
            let error = self.error(found);
            has_given_up |=
                self.errors.len() + 1 >= MAX_ERRORS || self.mended_lines.len() >= MAX_REPAIRS;
            #[cfg(feature = "nesting")]
            let error = if halt == Halt::TooNested {
                has_given_up = true;
                ParseError::too_nested(self.lines.source, found)
            } else {
                error
            };
            #[cfg(feature = "pushes")]
            {
                has_given_up |= found.kind == super::lexer::TOO_DEEP;
            }
            let choice = if has_given_up { None } else { self.best_repair() };
            let Some(choice) = choice.or_else(|| self.ending()) else {
                self.errors.push(error);
                return false;
            };
            self.report(&choice, error);
            self.apply(&choice.repair);
        }
    }

    /// Accepts tokens for as long as they fit.
    fn proceed(&mut self) -> Halt {
        #[cfg(feature = "tape")]
        self.read_on();
        while let Some(&token) = self.rest.last() {
            if self.accepted.len() >= self.next_checkpoint {
                self.add_checkpoint();
            }
            let (state, seams) = (self.state(), self.recognizer.seams.len());
            let tokens = [token.kind, self.rest[self.rest.len().saturating_sub(2)].kind];
            let outcome = self.feed(state, tokens);
            #[cfg(feature = "unchain")]
            let outcome = outcome.or_else(|halt| self.pass_chain(halt, state, tokens, seams));
            match outcome {
                Ok(next) => self.states.push(next),
                Err(Halt::Accepted) => self.rest.truncate(1),
                Err(halt) => {
                    self.recognizer.seams.truncate(seams);
                    return halt;
                }
            }
            self.rest.pop();
            self.accepted.push(token);
            self.note_pairs();
            #[cfg(feature = "drops_items")]
            self.note_items(seams);
            #[cfg(feature = "tape")]
            self.read_on();
        }
        Halt::Accepted
    }

    /// Records the items that end at the seams from this index on.
    #[cfg(feature = "drops_items")]
    fn note_items(&mut self, first: usize) {
        let seams = &self.recognizer.seams;
        for (index, seam) in seams.iter().enumerate().skip(first).filter(|(_, one)| one.ends_item) {
            let start = seams[..index].iter().rfind(|earlier| earlier.list == seam.list);
            self.items.extend(start.map(|start| start.position..seam.position));
        }
    }

    /// An operator that does not chain is reported, and then read as if it did.
    #[cfg(feature = "unchain")]
    fn pass_chain(
        &mut self,
        halt: Halt,
        state: State,
        tokens: [TokenKind; 2],
        seams: usize,
    ) -> Result<State, Halt> {
        let is_chain = halt == Halt::Refused && self.recognizer.forbidden.contains(tokens[0]);
        let Some(found) = self.rest.last().filter(|_| is_chain && self.errors.len() < MAX_ERRORS)
        else {
            return Err(halt);
        };
        let error = self.error(found.lexeme());
        if self.errors.iter().all(|known| known.span() != error.span()) {
            self.errors.push(error);
        }
        self.recognizer.seams.truncate(seams);
        self.recognizer.allow_chains(true);
        let outcome = self.feed(state, tokens);
        self.recognizer.allow_chains(false);
        outcome
    }

    /// The error that the rule functions would give at `found`.
    fn error(&self, found: Lexeme) -> ParseError {
        let second = self.rest[self.rest.len().saturating_sub(2)].lexeme();
        let opener = self.awaited_opening().map(|index| self.pairs.open[index].position);
        let opener = opener.map(|position| self.accepted[position].lexeme());
        self.recognizer.error(self.lines.source, [found, second], opener)
    }

    /// The state after the first of the tokens that are not yet accepted.
    #[cfg(not(feature = "tape"))]
    fn feed(&mut self, state: State, tokens: [TokenKind; 2]) -> Result<State, Halt> {
        #[cfg(feature = "forks")]
        let later = self.rest.iter().rev().skip(2).map(|token| token.kind);
        self.recognizer.feed(
            state,
            tokens,
            #[cfg(feature = "forks")]
            |scout, threads| scout.race(threads, &mut tokens.into_iter().chain(later.clone())),
            self.accepted.len(),
        )
    }

    fn state(&self) -> State {
        self.states[self.states.len() - 1]
    }

    /// The position of the last checkpoint.
    fn base(&self) -> usize {
        self.checkpoints[self.checkpoints.len() - 1].position
    }

    fn end(&self) -> usize {
        self.accepted.len() + self.rest.len()
    }

    fn token(&self, position: usize) -> Packed {
        self.accepted.get(position).copied().unwrap_or_else(|| self.rest[self.end() - 1 - position])
    }

    fn starts_line(&self, position: usize) -> bool {
        position == 0 || self.lines.breaks_between(self.token(position - 1), self.token(position))
    }

    fn line_of(&self, position: usize) -> usize {
        self.lines.index(self.token(position).range().start)
    }

    fn add_checkpoint(&mut self) {
        let (position, state) = (self.accepted.len(), self.state());
        let calls = self.recognizer.open_calls(state);
        let renumber = |call: Option<usize>| {
            call.map_or(Ok(None), |call| calls.binary_search(&call).map(Some)).ok()
        };
        let caller = |(index, &call): (usize, &usize)| State {
            caller: index.checked_sub(1),
            ..self.recognizer.callers[call]
        };
        let seam = |seam: Seam| Some(Seam { list: (renumber(seam.list.0)?, seam.list.1), ..seam });
        let opening = |one: &Opening| Some(Opening { call: renumber(one.call)?, ..*one });
        let lists = self.recognizer.open_lists(state, usize::MAX).into_iter().rev();
        let checkpoint = Checkpoint {
            position,
            state: State { caller: calls.len().checked_sub(1), ..state },
            callers: calls.iter().enumerate().map(caller).collect(),
            seams: lists.filter_map(seam).collect(),
            openings: self.pairs.open.iter().filter_map(opening).collect(),
        };
        #[cfg(feature = "tape")]
        self.forget_readers();
        self.checkpoints.push(checkpoint);
        self.resume();
    }

    /// Goes back to the last checkpoint up to `position`.
    fn rewind(&mut self, position: usize) {
        self.checkpoints.truncate(self.checkpoints.partition_point(|one| one.position <= position));
        let base = self.base();
        self.rest.extend(self.accepted.drain(base..).rev());
        self.items.truncate(self.items.partition_point(|item| item.end < base));
        self.pairs.forget_from(base);
        self.recognizer.forget_token();
        self.recalled.clear();
        self.resume();
    }

    /// Drops all history but the last checkpoint, which is at the current position.
    fn resume(&mut self) {
        let last = &self.checkpoints[self.checkpoints.len() - 1];
        self.states.clear();
        self.states.push(last.state);
        self.recognizer.callers.clone_from(&last.callers);
        self.recognizer.seams.clone_from(&last.seams);
        self.pairs.open.clone_from(&last.openings);
        #[cfg(feature = "forks")]
        self.recognizer.looks.clear();
        self.next_checkpoint = last.position + CHECKPOINT_DISTANCE.max(16 * last.callers.len());
    }

    fn apply(&mut self, repair: &Repair) {
        let Range { start, end } = repair.remove;
        let offset = start.checked_sub(1).map_or(0, |before| self.token(before).range().end);
        let from = self.first_affected(start);
        #[cfg(feature = "tape")]
        let kept = self.forget_after(repair);
        self.rest.extend(self.accepted.drain(start..).rev());
        self.rest.truncate(self.rest.len() - (end - start));
        self.rest.extend(repair.insert.iter().rev().map(|&kind| Packed::missing(kind, offset)));
        #[cfg(feature = "tape")]
        self.rest.drain(..self.end() - kept);
        #[cfg(feature = "forks")]
        {
            self.recognizer.dead_end = None;
        }
        self.rewind(from);
    }
}

impl Recognizer<'_> {
    #[cfg(feature = "unchain")]
    fn allow_chains(&mut self, is_allowed: bool) {
        self.allows_chains = is_allowed;
    }

    /// Outermost first.
    fn open_calls(&self, state: State) -> Vec<usize> {
        let calls = core::iter::successors(state.caller, |&call| self.callers[call].caller);
        let mut calls: Vec<_> = calls.collect();
        calls.reverse();
        calls
    }

    /// The last seam of each list that is open in `state`, innermost first.
    fn open_lists(&self, state: State, most: usize) -> Vec<Seam> {
        let (calls, mut found) = (self.open_calls(state), Vec::<Seam>::new());
        for seam in self.seams.iter().rev() {
            let is_open = seam.list.0.is_none_or(|call| calls.binary_search(&call).is_ok());
            // The seams of one call follow each other.
            let mut own = found.iter().rev().take_while(|known| known.list.0 == seam.list.0);
            if is_open && found.len() < most && own.all(|known| known.list != seam.list) {
                found.push(*seam);
            }
        }
        found
    }
}
