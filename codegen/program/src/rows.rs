//! A program as the table that the runtime's recogniser follows, for recovery and for `ll1 parse`.

use ll1_grammar::check::{Grammar, RuleId, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Order, group_by};
use ll1_grammar::tree::Tree;

use crate::decision::{Arm, Decision, Proviso, Subject};
use crate::facts::brackets::{Brackets, Opener};
use crate::facts::nesting::Nesting;
use crate::ids::{FunctionId, StepId};
use crate::operations::Op;
use crate::operators::{Level, Operators};
use crate::steps::{Program, Step};

/// The runtime's `Step` has a variant of the same name for each, and says what it does.
pub enum Instruction {
    Read(TokenId),
    Closes(TokenId),
    Call,
    Nest,
    If(TokenSet),
    IfUnlisted(TokenSet),
    IfSecond(TokenSet),
    Climb(Climb, TokenSet),
    /// With the number of its probe, or none for a guard.
    Fork(Option<usize>),
    IfHeld(RuleId),
    Hold(RuleId),
    List(usize),
    Item(usize),
    Note(Event),
    Return,
    Fail,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Climb {
    Start,
    IfOperator,
    IfAfter,
    Looser,
    Closers,
    KeepClosers,
    Unchain,
}

/// What the parser has come to.
#[derive(Clone, Copy)]
pub enum Event {
    /// A read, an operation, or a call that the nesting limit allows.
    Step(FunctionId, StepId),
    /// The arm with this position, of a decision or of a test for what a shared loop holds.
    Arm(usize),
}

pub struct Row<Target = usize> {
    pub function: FunctionId,
    pub instruction: Instruction,
    pub targets: Vec<Target>,
}

pub struct Rows {
    pub all: Vec<Row>,
    /// For each function that is called, its first row.
    pub starts: Vec<Option<usize>>,
}

/// Which rows a table has besides those that recognise.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Those that mark lists and openers.
    Recovery,
    /// Those that note each event.
    Observing,
}

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Step(FunctionId, StepId),
    /// So many rows further down.
    Down(usize),
    /// A row of the same step.
    Row(usize),
    /// The arm of the same step, until that step is written whole.
    Arm(usize),
}

const NEXT: Target = Target::Down(1);

impl Rows {
    pub fn new(grammar: &Grammar, tree: &Tree, program: &Program, purpose: Purpose) -> Self {
        let (nesting, brackets) = (Nesting::new(program), Brackets::new(grammar));
        let (mut rows, mut firsts) = (Vec::new(), vec![Vec::new(); program.functions.len()]);
        for function in program.in_order() {
            let openers = brackets.openers(grammar, tree, &program[function]);
            for step in (0..program[function].steps.len()).map(StepId) {
                let mut writer = Writer { grammar, program, purpose, function, rows: Vec::new() };
                writer.step(step, nesting.counts(function, step), openers.get(&step));
                let first = rows.len();
                firsts[function.0].push((!writer.rows.is_empty()).then_some(first));
                rows.extend(writer.rows.into_iter().map(|row| (first, row)));
            }
        }
        let row_of = |function: FunctionId, mut step: StepId| loop {
            match *firsts[function.0].get(step.0)? {
                Some(row) => return Some(row),
                None => step = program[function][step].successors()[0],
            }
        };
        let mut all = Vec::new();
        for (first, Row { function, instruction, targets }) in rows {
            let resolve = |target| match target {
                Target::Step(function, step) => row_of(function, step).unwrap_or(0),
                Target::Down(distance) => all.len() + distance,
                Target::Row(row) | Target::Arm(row) => first + row,
            };
            let targets = targets.into_iter().map(resolve).collect_vec();
            all.push(Row { function, instruction, targets });
        }
        let start = |function| row_of(FunctionId(function), StepId::START);
        Self { all, starts: (0..program.functions.len()).map(start).collect_vec() }
    }
}

/// Writes the rows of one step.
struct Writer<'a> {
    grammar: &'a Grammar,
    program: &'a Program,
    purpose: Purpose,
    function: FunctionId,
    rows: Vec<Row<Target>>,
}

impl Writer<'_> {
    fn add(&mut self, instruction: Instruction, targets: &[Target]) {
        self.rows.push(Row { function: self.function, instruction, targets: targets.to_vec() });
    }

    fn add_for(&mut self, purpose: Purpose, instruction: Instruction, targets: &[Target]) {
        if purpose == self.purpose {
            self.add(instruction, targets);
        }
    }

    fn climb(&mut self, climb: Climb, operators: TokenSet) {
        self.add(Instruction::Climb(climb, operators), &[NEXT, NEXT]);
    }

    fn to(&self, step: StepId) -> Target {
        Target::Step(self.function, step)
    }

    fn step(&mut self, id: StepId, is_nested: bool, opener: Option<&Opener>) {
        let (program, note) = (self.program, Instruction::Note(Event::Step(self.function, id)));
        if id == StepId::START && program[self.function].operators().is_some() {
            self.climb(Climb::Start, TokenSet::default());
        }
        match &program[self.function][id] {
            &Step::Read { token, next } => {
                if let Some(opener) = opener {
                    let targets = [self.to(opener.next), NEXT];
                    self.add_for(Purpose::Recovery, Instruction::Closes(opener.token), &targets);
                }
                self.add_for(Purpose::Observing, note, &[NEXT]);
                self.add(Instruction::Read(token), &[self.to(next)]);
            }
            &Step::Call { callee, level, ref closers, next } => {
                if let Some(operators) = program[callee].operators() {
                    self.bound(operators, level);
                }
                if level != Level::Any && program.is_called_with_closers(callee) {
                    self.climb(Climb::KeepClosers, TokenSet::default());
                }
                if !closers.is_empty() {
                    self.climb(Climb::Closers, closers.clone());
                }
                if is_nested {
                    self.add(Instruction::Nest, &[NEXT]);
                }
                self.add_for(Purpose::Observing, note, &[NEXT]);
                self.add(Instruction::Call, &[Target::Step(callee, StepId::START), self.to(next)]);
            }
            &Step::Do { deed, next } => {
                self.add_for(Purpose::Observing, note, &[NEXT]);
                self.operation(deed.op);
                let next = self.to(next);
                self.rows.last_mut().into_iter().for_each(|last| last.targets.fill(next));
            }
            Step::Decide(decision) => self.decision(decision),
            Step::Held(cases) => {
                for (index, case) in cases.iter().enumerate() {
                    self.add(Instruction::IfHeld(case.rule), &[Target::Arm(index), NEXT]);
                }
                self.add(Instruction::Fail, &[]);
                self.arms(cases.iter().map(|case| case.next).collect_vec());
            }
            Step::Return { held } => {
                held.iter().for_each(|&rule| self.add(Instruction::Hold(rule), &[NEXT]));
                self.add(Instruction::Return, &[]);
            }
            Step::Fail => self.add(Instruction::Fail, &[]),
        }
    }

    /// Keeps from an operand the operators that are looser than the one before it allows.
    fn bound(&mut self, operators: &Operators, level: Level) {
        let Level::Operand { of_prefix, known } = level else { return };
        let all = operators.trailing_tokens();
        let by_operand = operators.side(of_prefix).iter();
        let mut levels = group_by(by_operand.map(|(&token, one)| (one.operand_level(), token)));
        levels.retain(|(level, _)| known.is_none_or(|known| known == *level));
        levels.order_by(|&(level, _)| level);
        let mut barred = TokenSet::default();
        for (index, (level, tokens)) in levels.iter().enumerate() {
            let looser = all.minus(&operators.at_least(*level)).minus(&barred);
            if barred.add(&looser) {
                self.climb(Climb::Looser, looser);
            }
            if index + 1 < levels.len() {
                self.climb(Climb::IfAfter, tokens.iter().copied().collect());
            }
        }
        let end = Target::Row(self.rows.len());
        for row in &mut self.rows {
            if let Instruction::Climb(Climb::IfAfter, _) = row.instruction {
                row.targets[0] = end;
            }
        }
    }

    fn operation(&mut self, op: Op) {
        let mark = match op {
            Op::Unchain => {
                let Some(operators) = self.program[self.function].operators() else { return };
                let levels =
                    operators.trailing.keys().map(|&one| (operators.cannot_follow(one), ()));
                for (level, _) in group_by(levels).into_iter().filter(|(set, _)| !set.is_empty()) {
                    self.climb(Climb::Unchain, level);
                }
                return;
            }
            Op::NewList(list) => Instruction::List(list.0 + 1),
            Op::Push(list) | Op::Save { list, .. } => Instruction::Item(list.0 + 1),
            Op::EndItem => Instruction::Item(0),
            _ => return,
        };
        self.add_for(Purpose::Recovery, mark, &[NEXT]);
    }

    fn decision(&mut self, decision: &Decision) {
        let all = TokenSet::union_of(decision.arms.iter().map(|one| &one.tokens));
        for (index, one) in decision.tested().iter().enumerate() {
            match decision.subject {
                Subject::Operator => self.add(
                    Instruction::Climb(Climb::IfOperator, one.tokens.clone()),
                    &[Target::Arm(index), NEXT],
                ),
                Subject::Token => self.test(one, Target::Arm(index), &all),
                Subject::Proviso => self.proviso(one, Target::Arm(index)),
            }
        }
        let count = self.rows.len();
        match decision
            .fallback()
            .filter(|_| decision.has_default || decision.subject == Subject::Token)
        {
            Some(fallback) if count > 0 => {
                for (index, row) in self.rows.iter_mut().enumerate() {
                    let leaves = |target: &&mut Target| **target == Target::Down(count - index);
                    row.targets
                        .iter_mut()
                        .filter(leaves)
                        .for_each(|end| *end = Target::Arm(fallback));
                }
            }
            Some(fallback) => self.add(Instruction::IfUnlisted(all), &[Target::Arm(fallback); 2]),
            None => self.add(Instruction::Fail, &[]),
        }
        self.arms(decision.arms.iter().map(|one| one.next).collect_vec());
    }

    /// Goes to `taken` if the arm fits, else to the next row. `all` are the tokens of all arms.
    fn test(&mut self, one: &Arm, taken: Target, all: &TokenSet) {
        let is_listed = self.program[self.function].is_listed(one, self.grammar);
        let extra = usize::from(one.proviso.is_some())
            + usize::from(matches!(one.proviso, Some(Proviso::SecondGuard(..))));
        let passed = |distance| if extra > 0 { Target::Down(distance) } else { taken };
        let as_names = self.grammar.soft_keywords(&one.tokens).minus(all);
        if is_listed && !as_names.is_empty() {
            self.add(Instruction::IfUnlisted(as_names), &[passed(2), NEXT]);
        }
        let test = if is_listed { Instruction::If } else { Instruction::IfUnlisted };
        self.add(test(one.tokens.without(TokenId::END)), &[passed(1), Target::Down(1 + extra)]);
        self.proviso(one, taken);
    }

    fn proviso(&mut self, one: &Arm, taken: Target) {
        let test = match &one.proviso {
            Some(Proviso::Second(second)) => Instruction::IfSecond(second.clone()),
            Some(Proviso::Ahead(probe)) => Instruction::Fork(Some(probe.number)),
            Some(Proviso::Guard(_)) => Instruction::Fork(None),
            Some(Proviso::SecondGuard(second, _)) => {
                self.add(Instruction::IfSecond(second.clone()), &[NEXT, Target::Down(2)]);
                Instruction::Fork(None)
            }
            None => return,
        };
        self.add(test, &[taken, NEXT]);
    }

    /// Points each [`Target::Arm`] at its step, by way of a note if there are any.
    fn arms(&mut self, steps: Vec<StepId>) {
        let (first_note, mut rows) = (self.rows.len(), std::mem::take(&mut self.rows));
        for target in rows.iter_mut().flat_map(|row| &mut row.targets) {
            if let Target::Arm(index) = *target {
                *target = match self.purpose {
                    Purpose::Observing => Target::Row(first_note + index),
                    Purpose::Recovery => self.to(steps[index]),
                };
            }
        }
        self.rows = rows;
        for (index, step) in steps.into_iter().enumerate() {
            self.add_for(
                Purpose::Observing,
                Instruction::Note(Event::Arm(index)),
                &[self.to(step)],
            );
        }
    }
}
