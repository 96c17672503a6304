//! The steps of a function or a rest, with a call in place of each copy of a rest.

use ll1_grammar::check::TokenSet;
use ll1_grammar::collections::{CollectVec, Map};
use ll1_program::{Deed, Function, FunctionId, Level, Op, Step, StepId};

use super::rests::{Rest, RestId, inlines};
use super::stacks::{self, Slot};
use crate::context::Context;

pub struct Outline {
    pub function: Function,
    /// For each step, the one of the program that it stands for.
    pub origins: Vec<Option<StepId>>,
    /// The steps that call a rest.
    pub calls: Map<StepId, RestId>,
}

struct Outliner<'a> {
    context: &'a Context<'a>,
    id: FunctionId,
    rests: Vec<(RestId, &'a Rest)>,
    steps: Vec<Step>,
    origins: Vec<Option<StepId>>,
    calls: Vec<Call>,
}

/// The step that calls a rest in place of the copy that starts at `copy`.
struct Call {
    step: StepId,
    copy: StepId,
    stack: Vec<Slot>,
    rest: RestId,
}

impl Outline {
    pub fn of_function(context: &Context, id: FunctionId, rests: &[Rest]) -> Self {
        let mut outliner = Outliner::new(context, id, rests);
        let start = outliner.target(StepId::START, &[]);
        outliner.finish(start)
    }

    /// It may call those that are `smaller`.
    pub fn of_rest(context: &Context, rest: &Rest, smaller: &[Rest]) -> Self {
        let mut outliner = Outliner::new(context, rest.function, smaller);
        let mut start = outliner.target(rest.entry, &rest.operands());
        // With the first item apart, the loop is a `while`.
        if let step @ Step::Do { deed: Deed { op: Op::Push(_), .. }, .. } = &outliner.steps[start.0]
        {
            start = outliner.add(step.clone(), None);
        }
        outliner.finish(start)
    }
}

impl<'a> Outliner<'a> {
    fn new(context: &'a Context<'a>, id: FunctionId, rests: &'a [Rest]) -> Self {
        let function = &context.program[id];
        let may_hold = |rest: &Rest| {
            function.holds.is_empty() && (rest.function == id || inlines(function, rest.function))
        };
        let rests = (0..).map(RestId).zip(rests).filter(|(_, rest)| may_hold(rest)).collect_vec();
        let mut outliner = Self {
            context,
            id,
            rests,
            steps: function.steps.clone(),
            origins: (0..function.steps.len()).map(|step| Some(StepId(step))).collect_vec(),
            calls: Vec::new(),
        };
        if !outliner.rests.is_empty() {
            for (index, stack) in stacks::after_each(context, function).iter().enumerate() {
                let mut step = function.steps[index].clone();
                for target in step.targets() {
                    *target = outliner.target(*target, stack);
                }
                outliner.steps[index] = step;
            }
        }
        outliner
    }

    fn add(&mut self, step: Step, origin: Option<StepId>) -> StepId {
        self.steps.push(step);
        self.origins.push(origin);
        StepId(self.steps.len() - 1)
    }

    /// Where an edge to `step` should lead, if it comes with this stack.
    fn target(&mut self, step: StepId, stack: &[Slot]) -> StepId {
        if let Some(call) = self.call_of_rest(step, stack) {
            return call;
        }
        let mut first = self.context.program[self.id][step].clone();
        let later = stacks::after(self.context, &first, stack);
        let Step::Call { next, .. } = &mut first else { return step };
        let Some(call) = self.call_of_rest(*next, &later) else { return step };
        *next = call;
        // Other edges may come to this call with a list that is not empty.
        let is_same =
            |&known: &StepId| self.origins[known.0] == Some(step) && self.steps[known.0] == first;
        let known =
            (self.context.program[self.id].steps.len()..self.steps.len()).map(StepId).find(is_same);
        known.unwrap_or_else(|| self.add(first, Some(step)))
    }

    fn call_of_rest(&mut self, copy: StepId, stack: &[Slot]) -> Option<StepId> {
        let (id, rest, end) = self.rests.iter().rev().find_map(|&(id, rest)| {
            stack.ends_with(&rest.operands()).then_some(())?;
            Some((id, rest, rest.end_of_copy(self.context, self.id, copy)?))
        })?;
        let mut later = stack[..stack.len() - rest.lists.len() - 1].to_vec();
        later.push(Slot::Value(self.context.function_ty(rest.function)));
        let is_same = |call: &&Call| call.copy == copy && call.stack == stack;
        if let Some(known) = self.calls.iter().find(is_same) {
            return Some(known.step);
        }
        let step = self.add(Step::Fail, None);
        self.calls.push(Call { step, copy, stack: stack.to_vec(), rest: id });
        let (callee, next) = (rest.function, self.target(end, &later));
        self.steps[step.0] =
            Step::Call { callee, level: Level::Any, closers: TokenSet::default(), next };
        Some(step)
    }

    /// Keeps the steps that `start` reaches, and numbers them from there.
    fn finish(self, start: StepId) -> Outline {
        let own = &self.context.program[self.id];
        let mut function = Function {
            rule: own.rule,
            kind: own.kind.clone(),
            steps: self.steps,
            holds: own.holds.clone(),
            notes: Vec::new(),
        };
        let is_reached = function.graph().reachable([start.0]);
        let others = (0..is_reached.len()).filter(|&step| is_reached[step] && step != start.0);
        let kept = [start].into_iter().chain(others.map(StepId)).collect_vec();
        let numbers: Map<_, _> = kept.iter().copied().zip((0..).map(StepId)).collect();
        function.steps = kept.iter().map(|&step| function[step].clone()).collect_vec();
        let holds = function.holds.iter_mut().map(|hold| &mut hold.next);
        for target in function.steps.iter_mut().flat_map(Step::targets).chain(holds) {
            *target = numbers[target];
        }
        let calls =
            self.calls.iter().filter_map(|call| Some((*numbers.get(&call.step)?, call.rest)));
        Outline {
            function,
            origins: kept.iter().map(|step| self.origins[step.0]).collect_vec(),
            calls: calls.collect(),
        }
    }
}
