//! Finds the rests of rules that other functions hold copies of.

use ll1_grammar::collections::{CollectVec, Order, Set, index_type};
use ll1_program::{
    Arm, Decision, ElementId, Function, FunctionId, FunctionKind, Note, Proviso, Step, StepId,
    Subject,
};

use super::outline::Outline;
use super::stacks::{self, Slot};
use crate::context::Context;
use crate::ty::Ty;

index_type!(RestId);

/// Fewer steps read better where they stand.
const FEWEST_STEPS: usize = 6;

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

/// Those that are worth a function, smallest first. `can_fail` tells for each function whether an
/// action in it or below it can.
pub fn find(context: &Context, can_fail: &[bool]) -> Vec<Rest> {
    let program = context.program;
    // A copy reads a contextual token only where its own caller could take it.
    if !context.grammar.contextual_tokens().is_empty() {
        return Vec::new();
    }
    let mut found = Vec::new();
    for function in program.live() {
        // Recovery could no longer drop the first item of its list.
        let drops_items = context.grammar.options.recovery && can_fail[function.0];
        let users = program.live().filter(|&user| inlines(&program[user], function)).collect_vec();
        if users.is_empty() || drops_items || !matches!(program[function].kind, FunctionKind::Rule)
        {
            continue;
        }
        let is_shared = |rest: &Rest| {
            let outline = |of| Outline::of_function(context, of, std::slice::from_ref(rest));
            users.iter().any(|&user| !outline(user).calls.is_empty())
                && !keeps_a_decision(&program[function], &outline(function), rest)
        };
        found.extend(candidates(context, function).into_iter().find(is_shared));
    }
    found.order_by(|rest| rest.size);
    found
}

pub fn inlines(user: &Function, function: FunctionId) -> bool {
    user.notes.iter().any(|note| {
        matches!(note, Note::Opened(rule) | Note::Merged(rule, _) if FunctionId::from(*rule) == function)
    })
}

/// Whether the rule's own function would still have a part of its rest.
fn keeps_a_decision(function: &Function, outline: &Outline, rest: &Rest) -> bool {
    let is_inside = function.graph().reachable([rest.entry.0]);
    let mut kept = outline.origins.iter().flatten();
    kept.any(|&step| is_inside[step.0] && matches!(function[step], Step::Decide(_)))
}

/// The largest first.
fn candidates(context: &Context, id: FunctionId) -> Vec<Rest> {
    let (function, mut found) = (&context.program[id], Vec::<Rest>::new());
    let (graph, after) = (function.graph(), stacks::after_each(context, function));
    let edges = function.steps.iter().zip(after).flat_map(|(step, stack)| {
        step.successors().into_iter().map(move |next| (next, stack.clone()))
    });
    for (step, stack) in [(StepId::START, Vec::new())].into_iter().chain(edges) {
        // A loop may come back to the first call, with a list that is no longer empty.
        let (entry, stack) = match function[step] {
            Step::Call { next, .. } => (next, stacks::after(context, &function[step], &stack)),
            _ => (step, stack),
        };
        let Some((Slot::Value(given), below)) = stack.split_last() else { continue };
        let list = |slot: &Slot| if let Slot::EmptyList(list) = slot { Some(*list) } else { None };
        let Some(lists) = below.iter().map(list).collect::<Option<Vec<_>>>() else { continue };
        let is_inside = graph.reachable([entry.0]);
        let steps = function.steps.iter().zip(is_inside).filter(|(_, is_inside)| *is_inside);
        let size = steps.clone().count();
        if size > FEWEST_STEPS
            && steps.clone().any(|(step, _)| matches!(step, Step::Decide(_)))
            && given.is_known()
            && !matches!(given, Ty::Token | Ty::Held(_))
            && found.iter().all(|known| known.entry != entry)
        {
            found.push(Rest { function: id, entry, lists, given: given.clone(), size });
        }
    }
    found.order_by(|rest| std::cmp::Reverse(rest.size));
    found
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
