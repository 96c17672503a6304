//! Follows the program a token at a time, and builds nothing.

use ll1_grammar::check::{Grammar, RuleId, TokenId};
use ll1_program::{Climbing, FunctionId, Op, Program, Proviso, Step, StepId};

use super::agenda::Interner;
use super::peek::Peek;
use super::script::Script;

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
}

impl<'a> Recognizer<'a> {
    pub fn new(grammar: &'a Grammar, program: &'a Program, has_conflicts: bool) -> Self {
        Self { grammar, program, has_conflicts, places: Interner::new() }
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

    /// Like [`Self::verdict`], with `script` to answer for looks ahead and guards.
    pub fn verdict_by(&mut self, script: &mut Script, entry: RuleId, tokens: &[TokenId]) -> State {
        let mut state = self.start(entry);
        for position in 0..=tokens.len() {
            let State::At(place) = state else { break };
            let token = |at: usize| tokens.get(at).copied().unwrap_or(TokenId::END);
            script.position = position;
            state = self.run(place, token(position), Some(token(position + 1)), Some(script));
        }
        state
    }

    /// The state after `token`, which is [`TokenId::END`] at the end of the input.
    pub fn feed(&mut self, state: State, token: TokenId) -> State {
        match state {
            State::At(place) => self.run(place, token, None, None),
            State::Waiting(place, first) => {
                let state = self.run(place, first, Some(token), None);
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

    fn run(
        &mut self,
        from: usize,
        token: TokenId,
        second: Option<TokenId>,
        mut script: Option<&mut Script>,
    ) -> State {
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
                    let mut is_unknown = false;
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
