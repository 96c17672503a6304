/// How many of the openers around an error may be the one that lacks its closer, and how many lines
/// may be its place.
const MAX_SUSPECTS: usize = 3;

/// A token that waits for its closer.
#[derive(Clone, Copy)]
struct Opening {
    position: usize,
    closer: TokenKind,
    /// The step after it, and the call that it is read in.
    step: usize,
    call: Option<usize>,
}

/// Which token closes which.
struct Pairs {
    /// Each step that follows an opener, with that and its closer. They are in order.
    after_opener: Vec<(usize, TokenKind, TokenKind)>,
    open: Vec<Opening>,
    /// The openers whose closer starts a line that is indented less than theirs, with its position.
    crooked: Vec<(Opening, usize)>,
}

impl Pairs {
    fn new() -> Self {
        let pair = |step: &Step| {
            let Step::Closes(opener, after, read) = *step else { return None };
            if let Step::Read(closer, _) = STEPS[read] {
                Some((after, opener, closer))
            } else {
                None
            }
        };
        let mut after_opener: Vec<_> = STEPS.iter().filter_map(pair).collect();
        after_opener.sort_unstable();
        after_opener.dedup();
        Self { after_opener, open: Vec::new(), crooked: Vec::new() }
    }

    fn forget_from(&mut self, position: usize) {
        self.crooked.truncate(self.crooked.partition_point(|&(_, closer)| closer < position));
    }
}

impl Mender<'_> {
    /// The index of the opening that the last read was to close.
    fn awaited_opening(&self) -> Option<usize> {
        let Awaited { closer, after, .. } = self.recognizer.awaited?;
        let is_it =
            |one: &Opening| (one.step, one.call, one.closer) == (after.step, after.caller, closer);
        self.pairs.open.iter().rposition(is_it)
    }

    /// Notes what the token that was just accepted opens or closes.
    fn note_pairs(&mut self) {
        let (position, State { step, caller: call, .. }) = (self.accepted.len() - 1, self.state());
        if let Some(index) = self.awaited_opening() {
            let opening = self.pairs.open.remove(index);
            if self.starts_line(position)
                && self.indentation(position) < self.indentation(opening.position)
            {
                self.pairs.crooked.push((opening, position));
            }
        }
        let (kind, Pairs { after_opener, open, .. }) =
            (self.accepted[position].kind, &mut self.pairs);
        if OPENERS.contains(kind) {
            let all = after_opener[after_opener.partition_point(|pair| pair.0 < step)..].iter();
            let own = all.take_while(|pair| pair.0 == step).filter(|pair| pair.1 == kind);
            open.extend(own.map(|&(_, _, closer)| Opening { position, closer, step, call }));
        }
    }

    fn indentation(&self, position: usize) -> usize {
        self.lines.indentation(self.token(position).range().start)
    }

    /// Whether its body is indented, and the token at `place` is no part of its own, as an `else` is.
    fn has_surely_ended(&mut self, opening: Opening, place: usize) -> bool {
        let [own, later] = [opening.position, place].map(|position| {
            let state = self.state_at(position + 1);
            self.recognizer.open_calls(state).len()
        });
        let body = (opening.position + 1..place).find(|&position| self.starts_line(position));
        later > own
            && body.is_some_and(|body| self.indentation(body) > self.indentation(opening.position))
    }

    /// The innermost first.
    fn open_pairs(&self) -> Vec<Opening> {
        let calls = self.recognizer.open_calls(self.state());
        let is_open =
            |one: &Opening| one.call.is_none_or(|call| calls.binary_search(&call).is_ok());
        self.pairs.open.iter().rev().copied().filter(is_open).collect()
    }

    /// Insertions of a closer where the indentation says that its opener has ended.
    fn closers_by_indentation(&self) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        let suspects = if self.lines.has_indentation { MAX_SUSPECTS } else { 0 };
        for open in self.open_pairs().into_iter().take(suspects) {
            let (lacking, end) = self.robber_of(open);
            let width = self.indentation(lacking.position);
            let lines = (lacking.position + 1..=end).filter(|&position| self.starts_line(position));
            let places = lines.filter(|&position| self.indentation(position) <= width);
            for place in places.take(MAX_SUSPECTS).filter(|&place| place < self.accepted.len()) {
                // Where `;` separates statements, the closer may need one after it, or have one before it.
                let separators = PUNCTUATION
                    .without(CLOSERS)
                    .kinds()
                    .map(|kind| Vec::from([lacking.closer, kind]));
                for insert in core::iter::once(Vec::from([lacking.closer])).chain(separators) {
                    let repair = Repair { remove: place..place, insert };
                    candidates
                        .push(Candidate { lacking: Some(lacking), ..Candidate::new(repair, 0) });
                }
            }
        }
        candidates
    }

    /// An opener that lacks its closer takes that of the one around it, and so on outwards. Gives the
    /// first of those inside `opening`, and the position of the closer that it took.
    fn robber_of(&self, mut opening: Opening) -> (Opening, usize) {
        let mut end = self.accepted.len();
        for &(inner, closer) in self.pairs.crooked.iter().rev() {
            if closer < opening.position {
                break;
            }
            let fits = inner.closer == opening.closer && inner.position > opening.position;
            if fits
                && closer < end
                && self.indentation(closer) == self.indentation(opening.position)
            {
                (opening, end) = (inner, closer);
            }
        }
        (opening, end)
    }

    /// The error for a closer that belongs before the token at `position`.
    fn missing_closer(&self, opening: Opening, position: usize) -> ParseError {
        let (found, opener) = (self.token(position).lexeme(), self.token(opening.position));
        ParseError::unexpected(self.lines.source, found, opening.closer.into())
            .with_opener(opener.range().start, [opener.kind, opening.closer])
            .about_indentation(found.kind)
    }
}
