//! Follows the program a token at a time, and builds nothing.

use ll1_grammar::check::{Grammar, RuleId, TokenId};
use ll1_program::{Climbing, FunctionId, Op, Program, Proviso, Step, StepId};

use super::agenda::Interner;
use super::peek::Peek;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    function: FunctionId,
    step: StepId,
    climbing: Climbing,
    caller: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum State {
    At(usize),
    /// It has to see the token after this one.
    Waiting(usize, TokenId),
    Accepted,
    Refused,
    /// It has come to a conflict, past which there is no parser, or to a decision that looks ahead.
    Unknown,
}

pub struct Recognizer<'a> {
    grammar: &'a Grammar,
    program: &'a Program,
    has_conflicts: bool,
    places: Interner<Place>,
    /// Set while it tries each way through the decisions that look ahead.
    script: Option<Script>,
}

/// The answers of one run, in the order in which they are asked for.
#[derive(Default)]
struct Script {
    answers: Vec<Answer>,
    used: usize,
}

#[derive(Clone, Copy, PartialEq)]
struct Answer {
    holds: bool,
    /// Whether the grammar says which way wins.
    is_ordered: bool,
}

impl Script {
    fn answer(&mut self, proviso: &Proviso) -> bool {
        let is_ordered = !matches!(proviso, Proviso::Ahead(probe) if !probe.is_ordered);
        self.answers
            .resize(self.answers.len().max(self.used + 1), Answer { holds: true, is_ordered });
        self.used += 1;
        self.answers[self.used - 1].holds
    }

    /// Makes it that of the next run, if there is one.
    fn turn(&mut self) -> bool {
        let last =
            self.answers[..std::mem::take(&mut self.used)].iter().rposition(|answer| answer.holds);
        self.answers.truncate(last.map_or(0, |last| last + 1));
        self.answers.last_mut().map(|answer| answer.holds = false).is_some()
    }
}

impl<'a> Recognizer<'a> {
    pub fn new(grammar: &'a Grammar, program: &'a Program, has_conflicts: bool) -> Self {
        Self { grammar, program, has_conflicts, places: Interner::new(), script: None }
    }

    pub fn start(&mut self, entry: RuleId) -> State {
        let (function, climbing) = (entry.into(), Climbing::default());
        State::At(self.places.index(Place {
            function,
            step: StepId::START,
            climbing,
            caller: None,
        }))
    }

    pub fn verdict(&mut self, entry: RuleId, tokens: &[TokenId]) -> State {
        let start = self.start(entry);
        tokens.iter().chain([&TokenId::END]).fold(start, |state, &token| self.feed(state, token))
    }

    /// Whether the input comes to a conflict, or can be finished both ways from a decision with no order.
    pub fn is_unsettled(&mut self, entry: RuleId, tokens: &[TokenId]) -> bool {
        const MOST_RUNS: usize = 200;
        let (mut script, mut winner) = (Script::default(), None::<Vec<Answer>>);
        for _ in 0..MOST_RUNS {
            let mut state = self.start(entry);
            self.script = Some(script);
            for (index, &token) in tokens.iter().chain([&TokenId::END]).enumerate() {
                let State::At(place) = state else { break };
                state = self.run(
                    place,
                    token,
                    Some(tokens.get(index + 1).copied().unwrap_or(TokenId::END)),
                );
            }
            script = self.script.take().unwrap_or_default();
            if state == State::Accepted {
                let first = winner.get_or_insert_with(|| script.answers.clone());
                if first
                    .iter()
                    .zip(&script.answers)
                    .find(|(one, other)| one != other)
                    .is_some_and(|(one, _)| !one.is_ordered)
                {
                    return true;
                }
            }
            if state == State::Unknown || !script.turn() {
                return state == State::Unknown;
            }
        }
        false
    }

    /// The state after `token`, which is [`TokenId::END`] at the end of the input.
    pub fn feed(&mut self, state: State, token: TokenId) -> State {
        match state {
            State::At(place) => self.run(place, token, None),
            State::Waiting(place, first) => {
                let state = self.run(place, first, Some(token));
                self.feed(state, token)
            }
            done => done,
        }
    }

    /// Goes on as far as no token matters, so that more states are one.
    fn rest_at(&mut self, mut place: Place) -> State {
        loop {
            match (&self.program[place.function][place.step], place.caller) {
                (&Step::Do { deed, next }, _)
                    if !matches!(deed.op, Op::Unchain | Op::Report { .. }) =>
                {
                    place.step = next
                }
                (Step::Return { held: None }, Some(caller)) => {
                    place = self.places.values[caller].clone()
                }
                (Step::Decide(choice), _) if choice.is_gate() => {
                    place.climbing.operator = None;
                    return State::At(self.places.index(place));
                }
                _ => return State::At(self.places.index(place)),
            }
        }
    }

    fn run(&mut self, from: usize, token: TokenId, second: Option<TokenId>) -> State {
        let (grammar, mut place) = (self.grammar, self.places.values[from].clone());
        let mut peek = Peek { current: Some(token), second, ..Peek::default() };
        let mut last_held = None;
        loop {
            let function = &self.program[place.function];
            if place.step == StepId::START && function.operators().is_some() {
                place.climbing.operator = Some(token);
            }
            let next = match function.steps.get(place.step.0).unwrap_or(&Step::Fail) {
                &Step::Read { token, next } if peek.is_at(grammar, token) => {
                    return self.rest_at(Place { step: next, ..place });
                }
                Step::Read { .. } => None,
                Step::Call { callee, level, closers, next } => {
                    let operators = self.program[*callee].operators();
                    let climbing =
                        operators.map(|operators| place.climbing.enter(operators, *level, closers));
                    let caller = Some(self.places.index(Place { step: *next, ..place }));
                    place = Place {
                        function: *callee,
                        step: StepId::START,
                        climbing: climbing.unwrap_or_default(),
                        caller,
                    };
                    continue;
                }
                Step::Do { deed, next } => {
                    if deed.op == Op::Unchain {
                        peek.unchain(function, &place.climbing);
                    }
                    (!matches!(deed.op, Op::Report { .. })).then_some(*next)
                }
                Step::Decide(choice) => {
                    let (script, mut is_unknown) = (&mut self.script, false);
                    let mut holds = |proviso: &Proviso| {
                        is_unknown = script.is_none();
                        script.as_mut().is_none_or(|script| script.answer(proviso))
                    };
                    let arm =
                        peek.choose(grammar, function, choice, &mut place.climbing, &mut holds);
                    if is_unknown {
                        return State::Unknown;
                    }
                    if second.is_none() && !peek.expected_second.is_empty() {
                        return State::Waiting(from, token);
                    }
                    arm.map(|arm| choice.arms[arm].next)
                }
                Step::Held(cases) => {
                    cases.iter().find(|case| Some(case.rule) == last_held).map(|case| case.next)
                }
                &Step::Return { held } => match place.caller {
                    Some(caller) => {
                        (place, last_held) = (self.places.values[caller].clone(), held);
                        continue;
                    }
                    None if token == TokenId::END => return State::Accepted,
                    None => None,
                },
                Step::Fail if self.has_conflicts => return State::Unknown,
                Step::Fail => None,
            };
            let Some(next) = next else { return State::Refused };
            place.step = next;
        }
    }
}
