/// Stacks of calls, for ways that are followed side by side. A number stands for a set of states to
/// return to, and equal sets have one number. So ways that meet are seen to, and no input makes
/// their number grow exponentially.
struct Stacks {
    /// The numbers below this are those of the calls that are really open.
    first: usize,
    sets: Vec<Vec<State>>,
    numbers: BTreeMap<Vec<State>, usize>,
}

impl Stacks {
    fn number(&mut self, returns: Vec<State>) -> usize {
        *self.numbers.entry(returns).or_insert_with_key(|returns| {
            self.sets.push(returns.clone());
            self.first + self.sets.len() - 1
        })
    }

    fn returns(&mut self, number: usize, open: &[State]) -> Vec<State> {
        let Some(&state) = open.get(number) else { return self.sets[number - self.first].clone() };
        self.numbers.entry(Vec::from([state])).or_insert(number);
        Vec::from([state])
    }
}

/// All the ways that one side of a fork leads to.
#[derive(Default)]
struct Side {
    threads: Vec<Thread>,
    /// The states after the token, without their callers, and what each can return to.
    arrivals: BTreeMap<State, BTreeSet<State>>,
    is_accepted: bool,
    /// Whether a way was given up at the nesting limit.
    is_cut: bool,
    /// Whether a way has had several calls to return to.
    #[cfg(feature = "tape")]
    has_split: bool,
}

impl Side {
    /// Drops what `better` has too. The states that return nowhere were compared as they came.
    fn yield_to(&mut self, better: &Self) {
        self.arrivals.retain(|state, returns| {
            let shared = better.arrivals.get(state).filter(|_| state.caller.is_some());
            shared.is_none_or(|shared| {
                returns.retain(|one| !shared.contains(one));
                !returns.is_empty()
            })
        });
    }

    fn go_on(&mut self, stacks: &mut Stacks) {
        for (state, returns) in core::mem::take(&mut self.arrivals) {
            let caller = state.caller.map(|_| stacks.number(returns.into_iter().collect()));
            self.threads.push(Thread::new(State { caller, ..state }));
        }
    }
}

/// Where both sides of a fork came to an end.
#[derive(Clone, Copy)]
struct DeadEnd {
    position: usize,
    expected: TokenSet,
    #[cfg(feature = "second")]
    expected_second: TokenSet,
}

impl Recognizer<'_> {
    /// Sends `thread` to the step `other`, unless it is at the first that can finish the input, or else
    /// gets as far in it, as a `race` from `position` shows. Tells whether it stays.
    fn decide(
        &mut self,
        thread: &mut Thread,
        other: usize,
        position: usize,
        race: impl FnOnce(&mut Recognizer<'_>, [Thread; 2]) -> (bool, usize),
    ) -> bool {
        let mut scout = self.scout();
        let rival = Thread { state: State { step: other, ..thread.state }, ..*thread };
        #[cfg(feature = "routes")]
        {
            scout.survey = self.survey.take();
        }
        let (stays, distance) = race(&mut scout, [*thread, rival]);
        #[cfg(feature = "routes")]
        {
            self.survey = scout.survey;
        }
        self.callers = scout.callers;
        self.looks.push(position..position + distance);
        if let Some(end) = scout.dead_end {
            self.learn_of(DeadEnd { position: position + distance, ..end });
        }
        if !stays {
            *thread = rival;
        }
        stays
    }

    /// Tells whether the first wins, and at which of `tokens` that shows.
    #[cfg(not(feature = "tape"))]
    fn race(
        &mut self,
        threads: [Thread; 2],
        tokens: &mut (impl Iterator<Item = TokenKind> + Clone),
    ) -> (bool, usize) {
        #[cfg(feature = "routes")]
        if let Some(outcome) = self.quick_race_on(threads, tokens.clone()) {
            return outcome;
        }
        let mut stacks =
            Stacks { first: self.callers.len(), sets: Vec::new(), numbers: BTreeMap::new() };
        let [mut first, mut other] =
            threads.map(|thread| Side { threads: Vec::from([thread]), ..Side::default() });
        let mut next = || tokens.next().unwrap_or(TokenKind::EndOfInput);
        let (mut kinds, mut distance) = ([next(), next()], 0);
        loop {
            let mut seen = BTreeSet::new();
            self.spread(&mut first, kinds, &mut stacks, &mut seen);
            self.spread(&mut other, kinds, &mut stacks, &mut seen);
            other.yield_to(&first);
            let has_rival = !other.arrivals.is_empty() || other.is_accepted || other.is_cut;
            if first.arrivals.is_empty() && !first.is_accepted && !first.is_cut {
                return (self.give_up_first(has_rival), distance);
            }
            if first.arrivals.is_empty() || !has_rival {
                return (true, distance);
            }
            first.go_on(&mut stacks);
            other.go_on(&mut stacks);
            self.forget_token();
            self.seams.clear();
            (kinds, distance) = ([kinds[1], next()], distance + 1);
        }
    }

    /// Tells whether the first side stays, which it does if its rival has come to an end too.
    fn give_up_first(&mut self, has_rival: bool) -> bool {
        self.dead_end = (!has_rival).then_some(DeadEnd {
            position: 0,
            expected: self.expected,
            #[cfg(feature = "second")]
            expected_second: self.expected_second,
        });
        !has_rival
    }

    /// Takes all threads of `side` over `kinds[0]`, but for those that come to a place that is `seen`.
    fn spread(
        &mut self,
        side: &mut Side,
        kinds: [TokenKind; 2],
        stacks: &mut Stacks,
        seen: &mut BTreeSet<Thread>,
    ) {
        while let Some(mut thread) = side.threads.pop() {
            let pause = self.run(&mut thread, kinds, 0);
            let (state, mut is_new) = (thread.state, |thread| seen.insert(thread));
            match (pause, state.caller) {
                (Pause::Read, None) if is_new(Thread { callee: state, ..thread }) => {
                    side.arrivals.entry(state).or_default();
                }
                (Pause::Read, Some(caller)) => {
                    let returns =
                        side.arrivals.entry(State { caller: Some(0), ..state }).or_default();
                    returns.extend(stacks.returns(caller, &self.callers));
                }
                (Pause::Call, _) => {
                    thread.enter(stacks.number(Vec::from([state])));
                    side.threads.push(thread);
                }
                (Pause::Return, Some(caller)) => {
                    let returns = stacks.returns(caller, &self.callers).into_iter();
                    #[cfg(feature = "tape")]
                    {
                        side.has_split |= returns.len() > 1;
                    }
                    let resumed = returns.map(|state| Thread { state, ..thread });
                    side.threads.extend(resumed.filter(|&thread| is_new(thread)));
                }
                (Pause::Return, None) => side.is_accepted |= self.end(kinds[0]) == Halt::Accepted,
                (Pause::Fork(_, step), _) => {
                    let both = [Thread { state: State { step, ..state }, ..thread }, thread];
                    side.threads.extend(both.into_iter().filter(|&thread| is_new(thread)));
                }
                (Pause::Halt(Halt::TooNested), _) => side.is_cut = true,
                (Pause::Read | Pause::Halt(_), _) => {}
            }
        }
    }

    fn learn_of(&mut self, mut end: DeadEnd) {
        if let Some(known) = self.dead_end.filter(|known| known.position == end.position) {
            end.expected.include(known.expected);
            #[cfg(feature = "second")]
            end.expected_second.include(known.expected_second);
        }
        self.dead_end = Some(end);
    }

    /// Adds what the sides that were not taken expect at `position`.
    fn expect_more(&mut self, position: usize) {
        if let Some(end) = self.dead_end.filter(|end| end.position == position) {
            self.expected.include(end.expected);
            #[cfg(feature = "second")]
            self.expected_second.include(end.expected_second);
        }
    }
}
