/// Recovery stops at this many errors.
const MAX_ERRORS: usize = 100;

/// A repair counts only if this many tokens after it fit.
const CONFIRMATION: usize = 3;

/// A repair may change a token this far before the one that was refused.
const MAX_LOOK_BACK: usize = 4;

/// A repair may change the choice at a fork this far before it.
const MAX_FORK_DISTANCE: usize = 100;

/// How many of the lists around an error may lose their item.
const MAX_OPEN_LISTS: usize = 16;

impl<'src, Context> Parser<'src, '_, Context> {
    /// Mends the tokens until the grammar takes them, and only then runs `rule` on them. So each
    /// action runs once, and sees nothing made up but a missing literal. `first_error` is from a
    /// plain parse, which also knows more about what was left open.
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
        #[cfg(not(feature = "tape"))]
        let mut mender = Mender::new(source, entry, self.lexemes());
        #[cfg(feature = "tape")]
        let mut mender = Mender {
            readers: Vec::from([self.reader()]),
            ..Mender::new(source, entry, Vec::new())
        };
        let is_whole = mender.mend() && mender.drop_made_up();
        let Mender { accepted, mut errors, recognizer, .. } = mender;
        let mut value = None;
        if is_whole {
            #[cfg(feature = "lookahead")]
            {
                self.start_at(entry);
            }
            let seams = recognizer.seams;
            self.replay = Some(Replay { lexemes: accepted, next: 0, seams, errors });
            let result = self.run(rule);
            errors = self.replay.take().map(|replay| replay.errors).unwrap_or_default();
            // Mended tokens can still be refused, when dropping an item joins its neighbours.
            #[cfg(not(feature = "guards"))]
            let is_news = |error: &ParseError| errors.is_empty() || error.expected().is_empty();
            #[cfg(feature = "guards")]
            let is_news = |error: &ParseError| errors.iter().all(|one| one.span() != error.span());
            let (built, error) = result.map_or_else(
                |error| (None, Some(error).filter(is_news)),
                |built| (Some(built), None),
            );
            value = built;
            errors.extend(error);
        }
        // An error production can be lost to a repair of what follows it.
        if let Some(first) = first_error {
            errors.retain(|error| error.span() != first.span());
            errors.insert(0, first);
        }
        errors.sort_by_key(|error| error.span().range().start);
        errors.truncate(MAX_ERRORS);
        (value, errors)
    }
}

/// The mended tokens, which the parser reads in place of the lexer's.
pub(super) struct Replay {
    pub(super) lexemes: Vec<Lexeme>,
    next: usize,
    seams: Vec<Seam>,
    errors: Vec<ParseError>,
}

impl Replay {
    #[cold]
    pub(super) fn advance(&mut self, current: &mut Lexeme) {
        if let Some(&next) = self.lexemes.get(self.next) {
            (*current, self.next) = (next, self.next + 1);
        }
    }

    pub(super) fn second(&self) -> Lexeme {
        self.lexemes.get(self.next).copied().unwrap_or(Lexeme::boundary(0))
    }

    pub(super) fn later_kinds(&self) -> impl Iterator<Item = TokenKind> + '_ {
        self.lexemes[self.next..].iter().map(|lexeme| lexeme.kind)
    }

    /// The index of the current token.
    pub(super) fn position(&self) -> usize {
        self.next.saturating_sub(1)
    }

    pub(super) fn has_error_at(&self, offset: usize) -> bool {
        self.errors.iter().any(|error| error.span().range().start == offset)
    }

    /// Fails at the limit on errors.
    pub(super) fn record(&mut self, error: ParseError) -> ParseResult<()> {
        if self.errors.len() + 1 >= MAX_ERRORS {
            return Err(error);
        }
        self.errors.push(error);
        Ok(())
    }

    /// The tokens from the current one to the end of the item that was entered at `start`.
    pub(super) fn left_of_item(&self, start: usize) -> usize {
        let later = self.seams.partition_point(|seam| seam.position <= start);
        let is_end = |&(index, seam): &(usize, &Seam)| {
            let previous = || self.seams[..index].iter().rfind(|earlier| earlier.list == seam.list);
            seam.ends_item
                && seam.position >= self.position()
                && previous().is_some_and(|previous| previous.position <= start)
        };
        self.seams
            .iter()
            .enumerate()
            .skip(later)
            .find(is_end)
            .map_or(0, |(_, seam)| seam.position - self.position())
    }
}

/// Puts `insert` in place of the tokens at the positions `remove`.
#[derive(Clone)]
struct Repair {
    remove: Range<usize>,
    insert: Vec<TokenKind>,
}

/// Positions count through `accepted` and on through `rest`.
struct Mender<'src> {
    source: &'src str,
    recognizer: Recognizer<'static>,
    accepted: Vec<Lexeme>,
    /// The state before each accepted token, and after the last.
    states: Vec<State>,
    /// In reverse order.
    rest: Vec<Lexeme>,
    errors: Vec<ParseError>,
    /// The lexer before each token, and after the last. A repair changes how it reads on.
    #[cfg(feature = "tape")]
    readers: Vec<Reader<'src>>,
    /// The tokens before this position are not read again.
    #[cfg(feature = "tape")]
    repaired: usize,
}

impl<'src> Mender<'src> {
    fn new(source: &'src str, entry: usize, mut rest: Vec<Lexeme>) -> Self {
        rest.reverse();
        let recognizer = Recognizer::new(
            STEPS,
            #[cfg(feature = "nesting")]
            MAX_NESTING,
        );
        let start = State::new(entry);
        Self {
            source,
            recognizer,
            accepted: Vec::new(),
            states: Vec::from([start]),
            rest,
            errors: Vec::new(),
            #[cfg(feature = "tape")]
            readers: Vec::new(),
            #[cfg(feature = "tape")]
            repaired: 0,
        }
    }

    /// Reports and repairs each error. Tells whether it reached the end.
    fn mend(&mut self) -> bool {
        loop {
            let halt = self.proceed();
            #[cfg(feature = "tape")]
            self.guess_rest();
            let Some(&found) = self.rest.last() else { return halt == Halt::Accepted };
            #[cfg(feature = "nesting")]
            if halt == Halt::TooNested {
                self.errors.push(ParseError::too_nested(self.source, found));
                return false;
            }
            self.errors.push(self.error(found));
            #[cfg(feature = "pushes")]
            if found.kind == super::lexer::TOO_DEEP {
                return false;
            }
            let repair = self.change_one_token().or_else(|| self.close_at_end());
            let repair = repair.or_else(|| self.drop_item(true)).or_else(|| self.drop_item(false));
            match repair.or_else(|| self.close_all()) {
                Some(repair) if self.errors.len() < MAX_ERRORS => self.apply(&repair),
                _ => return false,
            }
        }
    }

    /// Accepts tokens for as long as they fit.
    fn proceed(&mut self) -> Halt {
        #[cfg(feature = "tape")]
        self.read_on();
        while let (Some(&lexeme), Some(&state)) = (self.rest.last(), self.states.last()) {
            let second = self.rest[self.rest.len().saturating_sub(2)].kind;
            let seams = self.recognizer.seams.len();
            let outcome = self.feed(state, [lexeme.kind, second]);
            #[cfg(feature = "unchain")]
            let outcome =
                outcome.or_else(|halt| self.pass_chain(halt, state, [lexeme.kind, second], seams));
            match outcome {
                Ok(next) => self.states.push(next),
                Err(Halt::Accepted) => self.rest.truncate(1),
                Err(halt) => {
                    self.recognizer.seams.truncate(seams);
                    return halt;
                }
            }
            self.rest.pop();
            self.accepted.push(lexeme);
            #[cfg(feature = "tape")]
            self.read_on();
        }
        Halt::Accepted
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
        let Some(&found) = self.rest.last().filter(|_| is_chain && self.errors.len() < MAX_ERRORS)
        else {
            return Err(halt);
        };
        let error = self.error(found);
        if self.errors.iter().all(|known| known.span() != error.span()) {
            self.errors.push(error);
        }
        self.recognizer.seams.truncate(seams);
        let allowed = core::mem::replace(&mut self.recognizer.allows_chains, true);
        let outcome = self.feed(state, tokens);
        self.recognizer.allows_chains = allowed;
        outcome
    }

    /// The error that the rule functions would give at `found`.
    fn error(&self, found: Lexeme) -> ParseError {
        let second = self.rest[self.rest.len().saturating_sub(2)];
        self.recognizer.error(self.source, &self.accepted, &self.states, [found, second])
    }

    /// The state after the first of the tokens that are not yet accepted.
    #[cfg(not(feature = "tape"))]
    fn feed(&mut self, state: State, tokens: [TokenKind; 2]) -> Result<State, Halt> {
        #[cfg(feature = "forks")]
        let later = self.rest.iter().rev().skip(2).map(|lexeme| lexeme.kind);
        self.recognizer.feed(
            state,
            tokens,
            #[cfg(feature = "forks")]
            |scout, threads| scout.race(threads, &mut tokens.into_iter().chain(later.clone())),
            self.accepted.len(),
        )
    }

    /// Where to go back to for a change at `position`, so that all that looked at it is done again.
    #[cfg(feature = "forks")]
    fn before_forks(&self, position: usize) -> usize {
        let recent = self
            .recognizer
            .looks
            .iter()
            .rev()
            .take_while(|look| look.start + MAX_FORK_DISTANCE >= position);
        recent.filter(|look| look.end >= position).map(|look| look.start).fold(position, usize::min)
    }

    fn end(&self) -> usize {
        self.accepted.len() + self.rest.len()
    }

    /// The position of the first token that does not fit after `repair`; `usize::MAX` if all do.
    fn reach(&mut self, repair: &Repair) -> usize {
        let Range { start, end } = repair.remove;
        let from = start.saturating_sub(1);
        #[cfg(feature = "forks")]
        let from = self.before_forks(from);
        let (before, later) =
            (&self.accepted[from..start], self.accepted.get(end..).unwrap_or_default());
        let rest = self.rest.iter().rev().skip(end.saturating_sub(self.accepted.len()));
        let kind = |lexeme: &Lexeme| lexeme.kind;
        let kinds = before
            .iter()
            .map(kind)
            .chain(repair.insert.iter().copied())
            .chain(later.iter().chain(rest).map(kind));
        let state = self.states[from];
        #[cfg(not(feature = "tape"))]
        let count = self.recognizer.try_out(|recognizer| recognizer.follow(state, kinds));
        // A repair gains nothing by cutting the text before the error finer.
        #[cfg(feature = "tape")]
        let count = {
            let (position, reader) = self.reader_after(repair);
            let settled = before.len() + repair.insert.len() + position - end;
            let input = Input { settled: kinds.take(settled), reader: Some(reader) };
            let error = self.rest.last().map_or(0, |found| found.start);
            let count = self.recognizer.try_out(|one| one.follow(state, input, settled, error));
            let skipped =
                if count > settled { self.accepted.len().saturating_sub(position) } else { 0 };
            count.saturating_add(skipped)
        };
        match count {
            usize::MAX => usize::MAX,
            count => {
                count.checked_sub(before.len() + repair.insert.len()).map_or(0, |count| end + count)
            }
        }
    }

    /// The insertion, deletion or swap after which the most tokens fit. Of equals, the mildest.
    fn change_one_token(&mut self) -> Option<Repair> {
        let error = self.accepted.len();
        let mut repairs = Vec::new();
        for at in (error.saturating_sub(MAX_LOOK_BACK)..=error).rev() {
            let lengths = if at + 1 < self.end() { 0..2 } else { 0..1 };
            for length in lengths {
                repairs.extend(
                    (length == 1).then(|| (1, Repair { remove: at..at + 1, insert: Vec::new() })),
                );
                for &kind in TokenKind::ALL.iter().filter(|&&kind| !UNUSABLE.contains(kind)) {
                    let cost = match length {
                        _ if MADE_UP.contains(kind) => 6 + length,
                        0 if PUNCTUATION.contains(kind) => 0,
                        _ => 2 + length,
                    };
                    repairs.push((
                        cost,
                        Repair { remove: at..at + length, insert: Vec::from([kind]) },
                    ));
                }
            }
        }
        repairs
            .sort_by_key(|(cost, repair)| cost + if repair.remove.start == error { 0 } else { 8 });
        let mut best = None;
        let mut farthest = 0;
        for (_, repair) in repairs {
            let reach = self.reach(&repair);
            if reach > farthest && reach >= repair.remove.end.max(error) + CONFIRMATION {
                (best, farthest) = (Some(repair), reach);
            }
            if farthest == usize::MAX {
                break;
            }
        }
        best
    }

    /// Skips from the start of a broken list item to a token from which its list, or what encloses
    /// that, can go on.
    fn drop_item(&mut self, minds_brackets: bool) -> Option<Repair> {
        const PATIENCE: usize = 40;
        let error = self.accepted.len();
        let seams = self.recognizer.open_lists(self.states[error], error);
        let (mut best, mut farthest, mut last) = (None, 0, self.end() - 1);
        let mut depth = 0;
        for resume in error..self.end() {
            if resume > last || (best.is_some() && resume + CONFIRMATION > farthest) {
                break;
            }
            // Away from punctuation, going on in an inner list would splice two statements.
            let kind_at = |position: usize| {
                self.rest.get(self.end() - 1 - position).map(|lexeme| lexeme.kind)
            };
            let is_separator = |kind| PUNCTUATION.contains(kind) && !CLOSERS.contains(kind);
            let is_boundary = kind_at(resume).is_some_and(|kind| PUNCTUATION.contains(kind))
                || kind_at(resume.saturating_sub(1)).is_some_and(is_separator);
            let mut ordered =
                if depth == 0 || !minds_brackets { seams.clone() } else { Vec::new() };
            if !is_boundary {
                ordered.reverse();
            }
            for seam in ordered {
                let repair = Repair { remove: seam.position..resume, insert: Vec::new() };
                let reach = self.reach(&repair);
                if reach > farthest && reach >= resume + CONFIRMATION {
                    (best, farthest, last) = (Some(repair), reach, last.min(resume + PATIENCE));
                }
            }
            depth = (depth + bracket_depth(self.rest[self.end() - 1 - resume].kind)).max(0);
            if farthest == usize::MAX {
                break;
            }
        }
        best
    }

    fn close_at_end(&mut self) -> Option<Repair> {
        if self.rest.len() == 1 { self.close_all() } else { None }
    }

    /// Gives up on the rest of the input, and closes what is open.
    fn close_all(&mut self) -> Option<Repair> {
        let error = self.accepted.len();
        let seams = self.recognizer.open_lists(self.states[error], error);
        for start in core::iter::once(error).chain(seams.iter().map(|seam| seam.position)) {
            let mut repair = Repair { remove: start..self.end() - 1, insert: Vec::new() };
            let mut state = self.states[start];
            let seams = self.recognizer.seams.len();
            for _ in 0..=start {
                let end =
                    self.recognizer.try_out(|one| one.feed_alone(state, TokenKind::EndOfInput, 0));
                if end == Err(Halt::Accepted) {
                    self.recognizer.seams.truncate(seams);
                    #[cfg(feature = "tape")]
                    {
                        self.repaired = self.end();
                    }
                    return Some(repair);
                }
                let mut closers = CLOSERS.kinds().chain(PUNCTUATION.kinds());
                let next = closers.find_map(|kind| {
                    Some((kind, self.recognizer.feed_alone(state, kind, start).ok()?))
                });
                let Some((kind, next)) = next.filter(|_| repair.insert.len() < 1000) else { break };
                repair.insert.push(kind);
                state = next;
            }
            self.recognizer.seams.truncate(seams);
        }
        None
    }

    fn apply(&mut self, repair: &Repair) {
        let Range { start, end } = repair.remove;
        let from = start.saturating_sub(1);
        #[cfg(feature = "forks")]
        let from = self.before_forks(from);
        let offset = self.accepted[from..start].last().map_or(0, |before| before.end);
        self.rest.extend(self.accepted.drain(start..).rev());
        self.rest.truncate(self.rest.len() - (end - start));
        self.rest.extend(repair.insert.iter().rev().map(|&kind| Lexeme {
            kind,
            is_inserted: true,
            ..Lexeme::boundary(offset)
        }));
        self.rest.extend(self.accepted.drain(from..).rev());
        self.states.truncate(from + 1);
        #[cfg(feature = "tape")]
        self.forget_after(repair);
        #[cfg(feature = "forks")]
        {
            self.recognizer.looks.retain(|look| look.start < from);
            self.recognizer.dead_end = None;
        }
        let seams = &mut self.recognizer.seams;
        seams.truncate(seams.partition_point(|seam| seam.position < from));
    }

    /// A repair may have made up a name or a number, to see what follows. Drops the list item
    /// around each. Tells whether that was possible.
    fn drop_made_up(&mut self) -> bool {
        #[cfg(feature = "unchain")]
        {
            self.recognizer.allows_chains = true;
        }
        #[cfg(feature = "tape")]
        {
            self.repaired = self.end();
        }
        let is_made_up = |lexeme: &Lexeme| lexeme.is_inserted && MADE_UP.contains(lexeme.kind);
        while let Some(at) = self.accepted.iter().position(is_made_up) {
            let item = |seam: Seam| {
                let next = self
                    .recognizer
                    .seams
                    .iter()
                    .find(|next| next.list == seam.list && next.position > at)?;
                Some([seam.position..next.position, seam.position..next.position + 1])
            };
            let items: Vec<_> = self
                .recognizer
                .open_lists(self.states[at + 1], at)
                .into_iter()
                .filter_map(item)
                .collect();
            let mut repairs =
                items.into_iter().flatten().map(|remove| Repair { remove, insert: Vec::new() });
            let Some(repair) = repairs.find(|repair| self.reach(repair) == usize::MAX) else {
                return false;
            };
            self.apply(&repair);
            self.proceed();
        }
        true
    }
}

fn bracket_depth(kind: TokenKind) -> i32 {
    i32::from(OPENING_BRACKETS.contains(kind)) - i32::from(CLOSING_BRACKETS.contains(kind))
}

impl Recognizer<'_> {
    /// Undoes what `trial` does to it.
    fn try_out<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        #[cfg(feature = "forks")]
        let (looks, dead_end) = (self.looks.len(), self.dead_end);
        let (callers, seams) = (self.callers.len(), self.seams.len());
        let result = trial(self);
        self.callers.truncate(callers);
        self.seams.truncate(seams);
        #[cfg(feature = "forks")]
        {
            self.looks.truncate(looks);
            self.dead_end = dead_end;
        }
        result
    }

    /// How many of `kinds` can follow `state`; `usize::MAX` if they complete the input.
    #[cfg(not(feature = "tape"))]
    fn follow(
        &mut self,
        mut state: State,
        kinds: impl Iterator<Item = TokenKind> + Clone,
    ) -> usize {
        let (mut kinds, mut count) = (kinds.peekable(), 0);
        while let Some(kind) = kinds.next() {
            let tokens = [kind, kinds.peek().copied().unwrap_or(kind)];
            match self.feed(
                state,
                tokens,
                #[cfg(feature = "forks")]
                |scout, threads| {
                    scout.race(threads, &mut core::iter::once(kind).chain(kinds.clone()))
                },
                0,
            ) {
                Ok(next) => (state, count) = (next, count + 1),
                Err(Halt::Accepted) => return usize::MAX,
                Err(_) => break,
            }
        }
        count
    }

    /// The state after a token of this kind, with no regard to what follows it.
    #[cfg(not(feature = "tape"))]
    fn feed_alone(
        &mut self,
        state: State,
        kind: TokenKind,
        position: usize,
    ) -> Result<State, Halt> {
        self.feed(
            state,
            [kind; 2],
            #[cfg(feature = "forks")]
            |scout, threads| scout.race(threads, &mut [kind; 2].into_iter()),
            position,
        )
    }

    /// The last seam up to `position` of each list that is open in `state`, innermost first.
    fn open_lists(&self, state: State, position: usize) -> Vec<Seam> {
        let calls: Vec<_> =
            core::iter::successors(state.caller, |&call| self.callers[call].caller).collect();
        let is_open = |call: usize| calls.binary_search_by(|open| call.cmp(open)).is_ok();
        let mut found: Vec<Seam> = Vec::new();
        for seam in self.seams.iter().rev().filter(|seam| seam.position <= position) {
            if seam.list.0.is_none_or(is_open) && !found.iter().any(|known| known.list == seam.list)
            {
                found.push(*seam);
            }
            if found.len() == MAX_OPEN_LISTS {
                break;
            }
        }
        found
    }
}
