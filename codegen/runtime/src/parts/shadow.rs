/// The recogniser, following the rule functions. It catches up only when it is asked, and then knows
/// which calls are open.
pub(super) struct Shadow {
    recognizer: Recognizer<'static>,
    lexemes: Vec<Lexeme>,
    /// The state before each token that it has read, and after the last.
    states: Vec<State>,
    thread: Thread,
    halt: Option<Halt>,
    /// What the guards said, each with its position.
    #[cfg(feature = "heeds")]
    pub(super) verdicts: VecDeque<(usize, bool)>,
}

impl Shadow {
    pub(super) fn new(entry: usize, lexemes: Vec<Lexeme>) -> Self {
        Self {
            recognizer: Recognizer::new(
                STEPS,
                #[cfg(feature = "nesting")]
                MAX_NESTING,
            ),
            lexemes,
            states: Vec::from([State::new(entry)]),
            thread: Thread::new(State::new(entry)),
            halt: None,
            #[cfg(feature = "heeds")]
            verdicts: VecDeque::new(),
        }
    }

    /// Goes on to the fork with this number and position, and tells whether its first side is taken.
    /// Only wrong input keeps it from getting there.
    pub(super) fn follow(&mut self, goal: Option<(usize, usize)>) -> Option<bool> {
        while self.halt.is_none() {
            let position = self.states.len() - 1;
            if goal.is_some_and(|(_, last)| position > last) {
                break;
            }
            let mut kinds = self.lexemes[position..].iter().map(|lexeme| lexeme.kind);
            let next = kinds.clone().next().unwrap_or(TokenKind::EndOfInput);
            let second = kinds.clone().nth(1).unwrap_or(next);
            match self.recognizer.advance(&mut self.thread, [next, second], position) {
                Pause::Fork(fork, other) => {
                    #[cfg(feature = "heeds")]
                    if let (None, Some(verdict)) =
                        (fork, verdict_at(&mut self.verdicts, fork, position))
                    {
                        self.thread.state.step =
                            if verdict { self.thread.state.step } else { other };
                        continue;
                    }
                    let stays =
                        self.recognizer.decide(&mut self.thread, other, &mut kinds, position);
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

    /// The first token that no sentence has there, if there is one.
    pub(super) fn error(&mut self, source: &str) -> Option<ParseError> {
        self.follow(None);
        let (read, rest) = self.lexemes.split_at(self.states.len() - 1);
        let found = [*rest.first()?, *rest.get(1).or(rest.first())?];
        (self.halt == Some(Halt::Refused))
            .then(|| self.recognizer.error(source, read, &self.states, found))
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
