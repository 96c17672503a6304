/// The recogniser, following the rule functions. It catches up only when it is asked, and then knows
/// which calls are open.
pub(super) struct Shadow<'src> {
    source: &'src str,
    /// It reads the tokens after `lexemes`.
    #[cfg(feature = "tape")]
    reader: Reader<'src>,
    recognizer: Recognizer<'static>,
    lexemes: Vec<Lexeme>,
    /// The state before each token that it has read, and after the last.
    states: Vec<State>,
    thread: Thread,
    halt: Option<Halt>,
    /// Where recovery has reported an error, so that an operator there is read as if it chained.
    #[cfg(feature = "recovery")]
    #[cfg(feature = "unchain")]
    reported: Vec<usize>,
    /// What the guards said, each with its position.
    #[cfg(feature = "heeds")]
    verdicts: VecDeque<(usize, bool)>,
    /// How many it has been told in all.
    #[cfg(feature = "heeds")]
    heard: usize,
}

impl<'src> Shadow<'src> {
    pub(super) fn new(entry: usize, lexer: &Lexer<'src, '_>, lexemes: Vec<Lexeme>) -> Self {
        Self {
            source: lexer.source,
            #[cfg(feature = "tape")]
            reader: lexer.restarted(),
            recognizer: Recognizer::new(
                STEPS,
                #[cfg(feature = "nesting")]
                MAX_NESTING,
            ),
            lexemes,
            states: Vec::from([State::new(entry)]),
            thread: Thread::new(State::new(entry)),
            halt: None,
            #[cfg(feature = "recovery")]
            #[cfg(feature = "unchain")]
            reported: Vec::new(),
            #[cfg(feature = "heeds")]
            verdicts: VecDeque::new(),
            #[cfg(feature = "heeds")]
            heard: 0,
        }
    }

    /// `all` that the guards have said so far.
    #[cfg(feature = "heeds")]
    pub(super) fn hear(&mut self, all: &[(usize, bool)]) {
        self.verdicts.extend(&all[self.heard..]);
        self.heard = all.len();
    }

    #[cfg(feature = "recovery")]
    pub(super) fn replaying(entry: usize, lexer: &Lexer<'src, '_>, replay: &Replay) -> Self {
        Self {
            lexemes: replay.all_lexemes(),
            #[cfg(feature = "unchain")]
            reported: replay.errors.iter().map(|error| error.span().range().start).collect(),
            ..Self::new(entry, lexer, Vec::new())
        }
    }

    #[cfg(feature = "recovery")]
    #[cfg(feature = "unchain")]
    fn is_reported(&self, position: usize) -> bool {
        self.lexemes.get(position).is_some_and(|lexeme| self.reported.contains(&lexeme.start))
    }

    /// Goes on to the fork with this number and position, and tells whether its first side is taken.
    /// Only wrong input keeps it from getting there.
    pub(super) fn follow(&mut self, goal: Option<(usize, usize)>) -> Option<bool> {
        while self.halt.is_none() {
            let position = self.states.len() - 1;
            if goal.is_some_and(|(_, last)| position > last) {
                break;
            }
            #[cfg(feature = "tape")]
            if position == self.lexemes.len() {
                self.lexemes.push(self.recognizer.read(&mut self.reader, self.thread.state));
            }
            let kinds = self.lexemes[position..].iter().map(|lexeme| lexeme.kind);
            let next = kinds.clone().next().unwrap_or(TokenKind::EndOfInput);
            #[cfg(not(feature = "tape"))]
            let tokens = [next, kinds.clone().nth(1).unwrap_or(next)];
            #[cfg(feature = "tape")]
            let later = Input { settled: kinds.skip(1), reader: Some(self.reader.clone()) };
            #[cfg(feature = "tape")]
            let tokens = self.recognizer.with_second(next, &later);
            #[cfg(feature = "recovery")]
            #[cfg(feature = "unchain")]
            self.recognizer.allow_chains(self.is_reported(position));
            match self.recognizer.advance(&mut self.thread, tokens, position) {
                Pause::Fork(fork, other) => {
                    #[cfg(feature = "heeds")]
                    if let (None, Some(verdict)) =
                        (fork, verdict_at(&mut self.verdicts, fork, position))
                    {
                        self.thread.state.step =
                            if verdict { self.thread.state.step } else { other };
                        continue;
                    }
                    #[cfg(not(feature = "tape"))]
                    let race = |scout: &mut Recognizer<'_>, threads| {
                        scout.race(threads, &mut kinds.clone())
                    };
                    #[cfg(feature = "tape")]
                    let race =
                        |scout: &mut Recognizer<'_>, threads| scout.race(threads, next, &later);
                    let stays = self.recognizer.decide(&mut self.thread, other, position, race);
                    if goal.is_some() && goal == fork.map(|fork| (fork, position)) {
                        return Some(stays);
                    }
                }
                Pause::Halt(halt) => {
                    self.recognizer.expect_more(position);
                    self.halt = Some(halt);
                }
                _ => {
                    self.states.push(self.thread.state);
                    self.thread = Thread::new(self.thread.state);
                    self.recognizer.commit(&self.thread.state);
                    self.recognizer.forget_token();
                }
            }
        }
        None
    }

    /// The tokens that can come at `position`.
    #[cfg(feature = "asks")]
    pub(super) fn allowed_at(&mut self, position: usize) -> TokenSet {
        if let Some(before) = position.checked_sub(1) {
            self.follow(Some((usize::MAX, before)));
        }
        if self.halt.is_some() {
            TokenSet::EMPTY
        } else {
            self.recognizer.allowed(self.thread.state)
        }
    }

    /// The first token that no sentence has there, if there is one.
    pub(super) fn error(&mut self) -> Option<ParseError> {
        self.follow(None);
        #[cfg(feature = "tape")]
        {
            self.reader.advance();
            self.lexemes.push(self.reader.current);
        }
        let (read, rest) = self.lexemes.split_at(self.states.len() - 1);
        let found = [*rest.first()?, *rest.get(1).or(rest.first())?];
        let opener = self.recognizer.awaited.and_then(|Awaited { opener, after, .. }| {
            let is_after = |state: &State| (state.step, state.caller) == (after.step, after.caller);
            let mut read = read.iter().zip(&self.states[1..]);
            Some(*read.rfind(|(lexeme, state)| lexeme.kind == opener && is_after(state))?.0)
        });
        (self.halt == Some(Halt::Refused))
            .then(|| self.recognizer.error(self.source, found, opener))
    }
}

/// What the next guard said, if the fork is a guard's and that ran at `position`.
#[cfg(feature = "heeds")]
fn verdict_at(
    verdicts: &mut VecDeque<(usize, bool)>,
    fork: Option<usize>,
    position: usize,
) -> Option<bool> {
    while verdicts.front().is_some_and(|&(at, _)| at < position) {
        verdicts.pop_front();
    }
    let verdict = verdicts.front().filter(|&&(at, _)| at == position && fork.is_none())?.1;
    verdicts.pop_front();
    Some(verdict)
}
