//! Finds the rests of rules that other functions hold copies of.

use ll1_grammar::collections::{CollectVec, Order};
use ll1_program::{Function, FunctionId, FunctionKind, Step, StepId};

use super::outline::Outline;
use super::rests::{Rest, inlines};
use super::stacks::{self, Slot};
use crate::context::Context;
use crate::ty::Ty;

/// Fewer steps read better where they stand.
const FEWEST_STEPS: usize = 6;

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
        // The rest would have an `impl` type of its own.
        let is_opaque = !context.opaque_rules(function).is_empty();
        if users.is_empty()
            || drops_items
            || is_opaque
            || !matches!(program[function].kind, FunctionKind::Rule)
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
        if size >= FEWEST_STEPS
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
