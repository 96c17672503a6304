/// One step of the rule functions, without their actions. The numbers index the steps.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Takes the token, and goes on at the step.
    Read(TokenKind, usize),
    /// The read at the last step closes this token, after which the first step came.
    Closes(TokenKind, usize, usize),
    /// Calls the function that starts at the first step, and goes on at the second.
    Call(usize, usize),
    /// Counts the call at the step against the nesting limit.
    #[cfg(feature = "nesting")]
    Nest(usize),
    /// Goes to the first step on one of these tokens, else to the second.
    If(TokenSet, usize, usize),
    /// Like `If`, for tokens that an error does not list.
    IfUnlisted(TokenSet, usize, usize),
    /// Like `If`, for the token after the current one.
    #[cfg(feature = "second")]
    IfSecond(TokenSet, usize, usize),
    /// Something about these operators. What tests nothing goes to the first step.
    #[cfg(feature = "operators")]
    Climb(Climb, TokenSet, usize, usize),
    /// Goes to the first step if that can finish the input. It has the number of its test, or is a guard.
    #[cfg(feature = "forks")]
    Fork(Option<usize>, usize, usize),
    /// Like `If`, for the rule that a shared loop returned.
    #[cfg(feature = "shared_loops")]
    IfHeld(usize, usize, usize),
    /// Sets the rule that a shared loop returns.
    #[cfg(feature = "shared_loops")]
    Hold(usize, usize),
    /// Starts the function's list with this number.
    List(usize, usize),
    /// Ends an item of that list.
    Item(usize, usize),
    /// Adds the number to the notes.
    #[cfg(feature = "interpreter")]
    Note(usize, usize),
    Return,
    Fail,
}

#[derive(Clone, Copy)]
pub(super) enum Climb {
    /// Takes the token for the operator that is being read, in case it is a prefix one.
    Start,
    /// Tests the token for those that this call may read.
    IfOperator,
    /// Tests the operator that is being read.
    IfAfter,
    /// Keeps them from the next call.
    Looser,
    /// Keeps them from the next call, and from its operands.
    #[cfg(feature = "closers")]
    Closers,
    /// Passes the closers of this call on to the next.
    #[cfg(feature = "closers")]
    KeepClosers,
    /// If the last operator was one of them, keeps them from being read next.
    #[cfg(feature = "unchain")]
    Unchain,
}

/// Where the rule functions would be, between two tokens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct State {
    step: usize,
    /// Indexes [`Recognizer::callers`].
    caller: Option<usize>,
    #[cfg(feature = "nesting")]
    nesting: usize,
    #[cfg(feature = "operators")]
    looser: TokenSet,
    #[cfg(feature = "operators")]
    operator: TokenKind,
    #[cfg(feature = "closers")]
    closers: TokenSet,
}

impl State {
    pub(super) fn new(step: usize) -> Self {
        Self {
            step,
            caller: None,
            #[cfg(feature = "nesting")]
            nesting: 0,
            #[cfg(feature = "operators")]
            looser: TokenSet::EMPTY,
            #[cfg(feature = "operators")]
            operator: TokenKind::EndOfInput,
            #[cfg(feature = "closers")]
            closers: TokenSet::EMPTY,
        }
    }
}

/// Where they would be on the way to a token.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Thread {
    state: State,
    /// What is known of the next call.
    callee: State,
    #[cfg(feature = "shared_loops")]
    held: usize,
    #[cfg(feature = "unchain")]
    forbidden: TokenSet,
}

impl Thread {
    fn new(state: State) -> Self {
        Self {
            state,
            callee: State::new(0),
            #[cfg(feature = "shared_loops")]
            held: 0,
            #[cfg(feature = "unchain")]
            forbidden: TokenSet::EMPTY,
        }
    }

    /// Goes into the callee, which is to return to the caller with this number.
    fn enter(&mut self, caller: usize) {
        #[cfg(feature = "nesting")]
        {
            self.callee.nesting += self.state.nesting;
        }
        self.state = State { caller: Some(caller), ..self.callee };
        self.callee = State::new(0);
    }

    /// Those of `operators` that it may read here.
    #[cfg(feature = "operators")]
    fn admitted(&self, operators: TokenSet) -> TokenSet {
        #[cfg(feature = "closers")]
        let operators = operators.without(self.state.closers);
        #[cfg(feature = "unchain")]
        let operators = operators.without(self.forbidden);
        operators.without(self.state.looser)
    }
}

/// A step that needs more than the thread. The thread is already at the step after it.
enum Pause {
    Read,
    Call,
    Return,
    /// With the number of its test, and its other step.
    #[cfg(feature = "forks")]
    Fork(Option<usize>, usize),
    Halt(Halt),
}

/// A place between two items of a list.
#[derive(Clone, Copy)]
struct Seam {
    position: usize,
    /// The call that reads the list, and the list's number in it.
    list: (Option<usize>, usize),
    ends_item: bool,
}

/// The pair that the last read was to close.
#[derive(Clone, Copy)]
struct Awaited {
    opener: TokenKind,
    closer: TokenKind,
    /// The state just after the opener.
    after: State,
}

#[derive(PartialEq)]
pub(super) enum Halt {
    Accepted,
    Refused,
    TooNested,
}

/// Follows the grammar without building anything. A state is a small value that stays valid, so
/// it can try a repair and go back.
pub(super) struct Recognizer<'steps> {
    steps: &'steps [Step],
    #[cfg(feature = "nesting")]
    max_nesting: usize,
    #[cfg(feature = "interpreter")]
    pub(super) notes: Vec<usize>,
    /// The state to return to, for each call so far.
    callers: Vec<State>,
    seams: Vec<Seam>,
    pub(super) expected: TokenSet,
    #[cfg(feature = "second")]
    pub(super) expected_second: TokenSet,
    /// All that the token after the current one can be read as.
    #[cfg(feature = "tape")]
    seconds: TokenSet,
    awaited: Option<Awaited>,
    /// A later call is forgotten when it returns, since no state before that will be used again.
    #[cfg(feature = "recovery")]
    lasting_calls: usize,
    /// For each fork so far, the positions from its own to the one that decided it.
    #[cfg(feature = "forks")]
    looks: Vec<Range<usize>>,
    #[cfg(feature = "forks")]
    dead_end: Option<DeadEnd>,
    #[cfg(feature = "routes")]
    survey: Option<Box<Survey>>,
    #[cfg(feature = "unchain")]
    pub(super) forbidden: TokenSet,
    #[cfg(feature = "unchain")]
    allows_chains: bool,
}

impl<'steps> Recognizer<'steps> {
    pub(super) fn new(
        steps: &'steps [Step],
        #[cfg(feature = "nesting")] max_nesting: usize,
    ) -> Self {
        Self {
            steps,
            #[cfg(feature = "nesting")]
            max_nesting,
            #[cfg(feature = "interpreter")]
            notes: Vec::new(),
            callers: Vec::new(),
            seams: Vec::new(),
            expected: TokenSet::EMPTY,
            #[cfg(feature = "second")]
            expected_second: TokenSet::EMPTY,
            #[cfg(feature = "tape")]
            seconds: TokenSet::EMPTY,
            awaited: None,
            #[cfg(feature = "recovery")]
            lasting_calls: usize::MAX,
            #[cfg(feature = "forks")]
            looks: Vec::new(),
            #[cfg(feature = "forks")]
            dead_end: None,
            #[cfg(feature = "routes")]
            survey: None,
            #[cfg(feature = "unchain")]
            forbidden: TokenSet::EMPTY,
            #[cfg(feature = "unchain")]
            allows_chains: false,
        }
    }

    /// Another that has the same calls open. They must be taken back from it.
    fn scout(&mut self) -> Self {
        Self {
            callers: core::mem::take(&mut self.callers),
            ..Self::new(
                self.steps,
                #[cfg(feature = "nesting")]
                self.max_nesting,
            )
        }
    }

    /// Forgets what only a state before this one needs.
    pub(super) fn commit(&mut self, state: &State) {
        self.callers.truncate(state.caller.map_or(0, |caller| caller + 1));
        self.seams.clear();
        #[cfg(feature = "forks")]
        self.looks.clear();
    }

    /// The state after `tokens[0]`, which is at `position`. `tokens[1]` is the one after it.
    fn feed(
        &mut self,
        state: State,
        tokens: [TokenKind; 2],
        #[cfg(feature = "forks")] race: impl Fn(&mut Recognizer<'_>, [Thread; 2]) -> (bool, usize),
        position: usize,
    ) -> Result<State, Halt> {
        let mut thread = Thread::new(state);
        self.forget_token();
        let pause = self.advance(&mut thread, tokens, position);
        #[cfg(feature = "forks")]
        let mut pause = pause;
        #[cfg(feature = "forks")]
        while let Pause::Fork(_, other) = pause {
            self.decide(&mut thread, other, position, &race);
            pause = self.advance(&mut thread, tokens, position);
        }
        #[cfg(feature = "forks")]
        self.expect_more(position);
        if let Pause::Halt(halt) = pause { Err(halt) } else { Ok(thread.state) }
    }

    /// Goes through calls and returns to the next other pause.
    fn advance(&mut self, thread: &mut Thread, tokens: [TokenKind; 2], position: usize) -> Pause {
        loop {
            match (self.run(thread, tokens, position), thread.state.caller) {
                (Pause::Call, _) => {
                    self.callers.push(thread.state);
                    thread.enter(self.callers.len() - 1);
                }
                (Pause::Return, Some(caller)) => {
                    thread.state = self.callers[caller];
                    #[cfg(feature = "recovery")]
                    self.callers.truncate(caller.max(self.lasting_calls));
                }
                (Pause::Return, None) => return Pause::Halt(self.end(tokens[0])),
                (pause, _) => return pause,
            }
        }
    }

    fn end(&mut self, kind: TokenKind) -> Halt {
        self.expected.include(TokenKind::EndOfInput.into());
        if kind == TokenKind::EndOfInput { Halt::Accepted } else { Halt::Refused }
    }

    fn run(&mut self, thread: &mut Thread, tokens: [TokenKind; 2], position: usize) -> Pause {
        let (kind, steps) = (tokens[0], self.steps);
        let branch = |is_taken, taken, other| if is_taken { taken } else { other };
        loop {
            thread.state.step = match steps[thread.state.step] {
                Step::Read(wanted, next) if TokenSet::from(wanted).fits(kind) => {
                    thread.state.step = next;
                    return Pause::Read;
                }
                Step::Read(wanted, _) => {
                    self.expected.include(wanted.into());
                    return Pause::Halt(Halt::Refused);
                }
                Step::Closes(opener, step, next) => {
                    if let Step::Read(closer, _) = steps[next] {
                        self.awaited =
                            Some(Awaited { opener, closer, after: State { step, ..thread.state } });
                    }
                    next
                }
                Step::Call(start, next) => {
                    (thread.callee.step, thread.state.step) = (start, next);
                    return Pause::Call;
                }
                #[cfg(feature = "nesting")]
                Step::Nest(_) if thread.state.nesting == self.max_nesting => {
                    return Pause::Halt(Halt::TooNested);
                }
                #[cfg(feature = "nesting")]
                Step::Nest(next) => {
                    thread.callee.nesting = 1;
                    next
                }
                Step::If(kinds, taken, other) => {
                    self.expected.include(kinds);
                    branch(kinds.contains(kind), taken, other)
                }
                Step::IfUnlisted(kinds, taken, other) => branch(kinds.contains(kind), taken, other),
                #[cfg(feature = "second")]
                Step::IfSecond(kinds, taken, other) => {
                    self.expected_second.include(kinds);
                    let fits = kinds.fits(tokens[1]);
                    #[cfg(feature = "tape")]
                    let fits = fits || kinds.without(self.seconds) != kinds;
                    branch(fits, taken, other)
                }
                #[cfg(feature = "operators")]
                Step::Climb(climb, kinds, taken, other) => {
                    branch(self.climb(thread, climb, kinds, kind), taken, other)
                }
                #[cfg(feature = "forks")]
                Step::Fork(number, first, other) => {
                    thread.state.step = first;
                    return Pause::Fork(number, other);
                }
                #[cfg(feature = "shared_loops")]
                Step::IfHeld(rule, taken, other) => branch(rule == thread.held, taken, other),
                #[cfg(feature = "shared_loops")]
                Step::Hold(rule, next) => {
                    thread.held = rule;
                    next
                }
                step @ (Step::List(number, next) | Step::Item(number, next)) => {
                    let (list, ends_item) =
                        ((thread.state.caller, number), matches!(step, Step::Item(..)));
                    self.seams.push(Seam { position, list, ends_item });
                    next
                }
                #[cfg(feature = "interpreter")]
                Step::Note(number, next) => {
                    self.notes.push(number);
                    next
                }
                Step::Return => return Pause::Return,
                Step::Fail => return Pause::Halt(Halt::Refused),
            };
        }
    }

    /// Tells whether to go to the first of the two steps.
    #[cfg(feature = "operators")]
    fn climb(
        &mut self,
        thread: &mut Thread,
        climb: Climb,
        kinds: TokenSet,
        kind: TokenKind,
    ) -> bool {
        match climb {
            Climb::Start => thread.state.operator = kind,
            Climb::IfOperator => {
                let operators = thread.admitted(kinds);
                #[cfg(feature = "soft")]
                let kind = kind.as_name().filter(|_| !operators.contains(kind)).unwrap_or(kind);
                self.expected.include(operators);
                thread.state.operator = kind;
                return operators.contains(kind);
            }
            Climb::IfAfter => return kinds.contains(thread.state.operator),
            Climb::Looser => thread.callee.looser.include(kinds),
            #[cfg(feature = "closers")]
            Climb::Closers => thread.callee.closers.include(kinds),
            #[cfg(feature = "closers")]
            Climb::KeepClosers => thread.callee.closers.include(thread.state.closers),
            #[cfg(feature = "unchain")]
            Climb::Unchain if self.allows_chains || !kinds.contains(thread.state.operator) => {}
            #[cfg(feature = "unchain")]
            Climb::Unchain => {
                thread.forbidden.include(kinds);
                self.forbidden.include(kinds);
            }
        }
        true
    }

    fn forget_token(&mut self) {
        self.awaited = None;
        #[cfg(feature = "unchain")]
        {
            self.forbidden = TokenSet::EMPTY;
        }
        #[cfg(not(feature = "second"))]
        {
            self.expected = TokenSet::EMPTY;
        }
        #[cfg(feature = "second")]
        {
            self.expected = core::mem::replace(&mut self.expected_second, TokenSet::EMPTY);
        }
    }
}
