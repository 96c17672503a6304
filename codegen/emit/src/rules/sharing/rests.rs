//! The rest of a rule, and how to know a copy of it.

use ll1_grammar::collections::{CollectVec, Set, index_type};
use ll1_program::{
    Arm, Decision, ElementId, Function, FunctionId, Note, Proviso, Step, StepId, Subject,
};

use super::stacks::Slot;
use crate::context::Context;
use crate::ty::Ty;

index_type!(RestId);

/// A function's steps from one at which it holds a single value, above lists that are still empty.
#[derive(Clone)]
pub struct Rest {
    pub function: FunctionId,
    pub entry: StepId,
    pub lists: Vec<ElementId>,
    pub given: Ty,
    /// In steps.
    pub size: usize,
}

/// How to call a rest.
pub struct RestMethod {
    pub rest: Rest,
    pub name: String,
    /// Whether it needs the start of its value, and the value.
    pub takes: [bool; 2],
}

pub fn inlines(user: &Function, function: FunctionId) -> bool {
    user.notes.iter().any(|note| {
        matches!(note, Note::Opened(rule) | Note::Merged(rule, _) if FunctionId::from(*rule) == function)
    })
}

impl Rest {
    /// What it takes from the stack.
    pub fn operands(&self) -> Vec<Slot> {
        let lists = self.lists.iter().copied().map(Slot::EmptyList);
        lists.chain([Slot::Value(self.given.clone())]).collect_vec()
    }

    /// If `user` does from `start` on just what this does, the step at which it then goes on.
    pub fn end_of_copy(
        &self,
        context: &Context,
        user: FunctionId,
        start: StepId,
    ) -> Option<StepId> {
        let (own, other) = (&context.program[self.function], &context.program[user]);
        let (mut seen, mut pairs, mut end) = (Set::new(), vec![(self.entry, start)], None);
        while let Some((step, copy)) = pairs.pop() {
            if !seen.insert((step, copy)) {
                continue;
            }
            let is_alike = match (&own[step], &other[copy]) {
                (Step::Return { .. }, returns) => {
                    let known = *end.get_or_insert(copy);
                    (known == copy
                        || matches!(returns, Step::Return { .. }) && other[known] == *returns)
                        .then_some(())?;
                    continue;
                }
                (Step::Decide(one), Step::Decide(two)) => decides_alike(context, one, two),
                (one, two) => without_targets(one) == without_targets(two),
            };
            let counts = |function, step| context.nesting.counts(function, step);
            (is_alike && counts(self.function, step) == counts(user, copy)).then_some(())?;
            pairs.extend(own[step].successors().into_iter().zip(other[copy].successors()));
        }
        end.filter(|&end| !relies_on_token(other, end))
    }
}

fn without_targets(step: &Step) -> Step {
    let mut step = step.clone();
    step.targets().into_iter().for_each(|target| *target = StepId::START);
    step
}

/// Where the rule ends on any other token, a copy may list those that its caller goes on with.
fn decides_alike(context: &Context, own: &Decision, copy: &Decision) -> bool {
    let is_same = |(one, other): (&Arm, &Arm)| {
        one.tokens == other.tokens
            && one.proviso == other.proviso
            && !matches!(one.proviso, Some(Proviso::Ahead(_)))
    };
    let ends_alike = |(one, other): (&Arm, &Arm)| {
        other.proviso.is_none()
            && own.tested().iter().all(|arm| {
                let keywords = context.grammar.soft_keywords(&arm.tokens);
                keywords.and(&one.tokens) == keywords.and(&other.tokens)
            })
    };
    let mut pairs = own.arms.iter().zip(&copy.arms);
    [own.subject, copy.subject] == [Subject::Token; 2]
        && own.arms.len() == copy.arms.len()
        && pairs.by_ref().take(own.tested().len()).all(is_same)
        && pairs.next().map_or(!copy.has_default, ends_alike)
}

/// Whether `step` takes for granted that an earlier decision has checked the token.
fn relies_on_token(function: &Function, step: StepId) -> bool {
    match &function[step] {
        Step::Do { next, .. } => relies_on_token(function, *next),
        Step::Decide(decision) => decision.subject == Subject::Proviso,
        _ => false,
    }
}
