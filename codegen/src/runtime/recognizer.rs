/// One step of the rule functions, without their actions. The numbers index [`STEPS`].
#[derive(Clone, Copy)]
enum Step {
    /// Takes the token, and goes on at the step.
    Read(TokenKind, usize),
    /// The read at the last step closes this token, after which the first step came.
    Closes(TokenKind, usize, usize),
    /// Calls the function that starts at the first step, and goes on at the second.
    Call(usize, usize),
    /// Counts the call at the step against the nesting limit.
    #[cfg(nesting)]
    Nest(usize),
    /// Goes to the first step on one of these tokens, else to the second.
    If(TokenSet, usize, usize),
    /// Like `If`, for tokens that an error does not list.
    IfUnlisted(TokenSet, usize, usize),
    /// Like `If`, for the token after the current one.
    #[cfg(second)]
    IfSecond(TokenSet, usize, usize),
    /// Like `If`, for an operator whose level this call may read.
    #[cfg(levels)]
    IfOperator(TokenSet, fn(TokenKind) -> usize, usize, usize),
    /// Like `If`, for the operators from this call's level on, unless they are barred.
    #[cfg(operator_sets)]
    IfOperator(fn(usize) -> TokenSet, usize, usize),
    /// Sets the level of the call at the step, from the operator before it.
    #[cfg(operators)]
    Operand(fn(TokenKind) -> usize, usize),
    /// Adds operators that end the call at the step.
    #[cfg(closers)]
    Closers(TokenSet, usize),
    /// Keeps the operators that do not chain with the last one from being read next.
    #[cfg(unchain)]
    Unchain(fn(TokenKind) -> TokenSet, usize),
    /// Like `If`, for the rule that a shared loop returned.
    #[cfg(shared_loops)]
    IfHeld(usize, usize, usize),
    /// Sets the rule that a shared loop returns.
    #[cfg(shared_loops)]
    Hold(usize, usize),
    /// Starts the function's list with this number.
    List(usize, usize),
    /// Ends an item of that list.
    Item(usize, usize),
    Return,
    Fail,
}

/// Where the rule functions would be, between two tokens.
#[derive(Clone, Copy, PartialEq)]
struct State {
    step: usize,
    /// Indexes [`Recognizer::callers`].
    caller: Option<usize>,
    #[cfg(nesting)]
    nesting: usize,
    #[cfg(operators)]
    level: usize,
    #[cfg(operators)]
    operator: TokenKind,
    #[cfg(closers)]
    closers: TokenSet,
}

/// A place between two items of a list.
#[derive(Clone, Copy)]
struct Seam {
    position: usize,
    /// The call that reads the list, and the list's number in it.
    list: (Option<usize>, usize),
    ends_item: bool,
}

#[derive(PartialEq)]
enum Halt {
    Accepted,
    Refused,
    TooNested,
}

/// Follows the grammar without building anything. A state is a small value that stays valid, so
/// it can try a repair and go back.
struct Recognizer {
    /// The state to return to, for each call so far.
    callers: Vec<State>,
    seams: Vec<Seam>,
    expected: TokenSet,
    #[cfg(second)]
    expected_second: TokenSet,
    /// The token that the last read was to close, and the state just after it.
    opener: Option<(TokenKind, State)>,
    #[cfg(unchain)]
    forbidden: TokenSet,
    #[cfg(unchain)]
    allows_chains: bool,
}

impl Recognizer {
    const NEW: Self = Self {
        callers: Vec::new(),
        seams: Vec::new(),
        expected: TokenSet::EMPTY,
        #[cfg(second)]
        expected_second: TokenSet::EMPTY,
        opener: None,
        #[cfg(unchain)]
        forbidden: TokenSet::EMPTY,
        #[cfg(unchain)]
        allows_chains: false,
    };

    fn begin(step: usize) -> State {
        State {
            step,
            caller: None,
            #[cfg(nesting)]
            nesting: 0,
            #[cfg(operators)]
            level: 1,
            #[cfg(operators)]
            operator: TokenKind::EndOfInput,
            #[cfg(closers)]
            closers: TokenSet::EMPTY,
        }
    }

    /// The state after `tokens[0]`, which is at `position`. `tokens[1]` is the one after it.
    fn feed(
        &mut self,
        mut state: State,
        tokens: [TokenKind; 2],
        position: usize,
    ) -> Result<State, Halt> {
        let kind = tokens[0];
        let branch = |is_taken, taken, other| if is_taken { taken } else { other };
        #[cfg(shared_loops)]
        let mut held = 0;
        #[cfg(operators)]
        let mut level = 1;
        #[cfg(closers)]
        let mut closers = TokenSet::EMPTY;
        #[cfg(nesting)]
        let mut nests = false;
        self.forget_token();
        loop {
            state.step = match STEPS[state.step] {
                Step::Read(wanted, step) if TokenSet::from(wanted).fits(kind) => {
                    return Ok(State { step, ..state });
                }
                Step::Read(wanted, _) => {
                    self.expected.include(wanted.into());
                    return Err(Halt::Refused);
                }
                Step::Closes(opener, step, next) => {
                    self.opener = Some((opener, State { step, ..state }));
                    next
                }
                Step::Call(start, step) => {
                    self.callers.push(State { step, ..state });
                    state.caller = Some(self.callers.len() - 1);
                    #[cfg(nesting)]
                    state.nesting += usize::from(core::mem::take(&mut nests));
                    #[cfg(operators)]
                    (state.level, state.operator) = (core::mem::replace(&mut level, 1), kind);
                    #[cfg(closers)]
                    state.closers = core::mem::replace(&mut closers, TokenSet::EMPTY);
                    start
                }
                #[cfg(nesting)]
                Step::Nest(_) if state.nesting == MAX_NESTING => return Err(Halt::TooNested),
                #[cfg(nesting)]
                Step::Nest(next) => {
                    nests = true;
                    next
                }
                Step::If(kinds, taken, other) => {
                    self.expected.include(kinds);
                    branch(kinds.contains(kind), taken, other)
                }
                Step::IfUnlisted(kinds, taken, other) => branch(kinds.contains(kind), taken, other),
                #[cfg(second)]
                Step::IfSecond(kinds, taken, other) => {
                    self.expected_second.include(kinds);
                    branch(kinds.fits(tokens[1]), taken, other)
                }
                #[cfg(levels)]
                Step::IfOperator(kinds, level_of, taken, other) => {
                    let is_there = self.at_operator(&mut state, kinds, kind);
                    branch(is_there && level_of(state.operator) >= state.level, taken, other)
                }
                #[cfg(operator_sets)]
                Step::IfOperator(from_level, taken, other) => {
                    let kinds = from_level(state.level);
                    branch(self.at_operator(&mut state, kinds, kind), taken, other)
                }
                #[cfg(operators)]
                Step::Operand(level_after, next) => {
                    level = level_after(state.operator);
                    #[cfg(closers)]
                    closers.include(state.closers);
                    next
                }
                #[cfg(closers)]
                Step::Closers(kinds, next) => {
                    closers.include(kinds);
                    next
                }
                #[cfg(unchain)]
                Step::Unchain(cannot_follow, next) => {
                    if !self.allows_chains {
                        self.forbidden.include(cannot_follow(state.operator));
                    }
                    next
                }
                #[cfg(shared_loops)]
                Step::IfHeld(rule, taken, other) => branch(rule == held, taken, other),
                #[cfg(shared_loops)]
                Step::Hold(rule, next) => {
                    held = rule;
                    next
                }
                step @ (Step::List(number, next) | Step::Item(number, next)) => {
                    let ends_item = matches!(step, Step::Item(..));
                    self.seams.push(Seam { position, list: (state.caller, number), ends_item });
                    next
                }
                Step::Return => {
                    let Some(caller) = state.caller else {
                        self.expected.include(TokenKind::EndOfInput.into());
                        let is_over = kind == TokenKind::EndOfInput;
                        return Err(if is_over { Halt::Accepted } else { Halt::Refused });
                    };
                    state = self.callers[caller];
                    state.step
                }
                Step::Fail => return Err(Halt::Refused),
            };
        }
    }

    fn forget_token(&mut self) {
        self.opener = None;
        #[cfg(unchain)]
        self.forbidden = TokenSet::EMPTY;
        #[cfg(not(second))]
        self.expected = TokenSet::EMPTY;
        #[cfg(second)]
        self.expected = core::mem::replace(&mut self.expected_second, TokenSet::EMPTY);
    }

    /// Whether `kind` is one of `operators`, and not barred.
    #[cfg(operators)]
    fn at_operator(&mut self, state: &mut State, operators: TokenSet, kind: TokenKind) -> bool {
        #[cfg(closers)]
        let operators = operators.without(state.closers);
        #[cfg(unchain)]
        let operators = operators.without(self.forbidden);
        #[cfg(soft)]
        let kind = kind.as_name().filter(|_| !operators.contains(kind)).unwrap_or(kind);
        self.expected.include(operators);
        state.operator = kind;
        operators.contains(kind)
    }

    /// How many of `kinds` can follow `state`; `usize::MAX` if they complete the input.
    fn try_out(&mut self, mut state: State, kinds: impl Iterator<Item = TokenKind>) -> usize {
        let (callers, seams) = (self.callers.len(), self.seams.len());
        let mut kinds = kinds.peekable();
        let mut count = 0;
        while let Some(kind) = kinds.next() {
            match self.feed(state, [kind, kinds.peek().copied().unwrap_or(kind)], 0) {
                Ok(next) => (state, count) = (next, count + 1),
                Err(halt) => {
                    count = if halt == Halt::Accepted { usize::MAX } else { count };
                    break;
                }
            }
        }
        self.callers.truncate(callers);
        self.seams.truncate(seams);
        count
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
