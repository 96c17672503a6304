//! What the stack of a function holds, on every path.

use ll1_grammar::collections::CollectVec;
use ll1_program::{ElementId, Function, Op, Step};

use crate::context::Context;
use crate::ty::Ty;

#[derive(Clone, PartialEq)]
pub enum Slot {
    EmptyList(ElementId),
    Value(Ty),
}

const UNKNOWN: Slot = Slot::Value(Ty::Unknown);

/// The stack once `step` has run.
pub fn after(context: &Context, step: &Step, stack: &[Slot]) -> Vec<Slot> {
    let mut stack = stack.to_vec();
    match step {
        Step::Read { .. } => stack.push(Slot::Value(Ty::Token)),
        Step::Call { callee, .. } => stack.push(Slot::Value(context.function_ty(*callee))),
        Step::Held(_) => stack.last_mut().into_iter().for_each(|top| *top = UNKNOWN),
        Step::Do { deed, .. } => {
            let top = stack.len() - deed.under;
            let value = match deed.op {
                Op::NewList(element) => Slot::EmptyList(element),
                Op::Build(build) => Slot::Value(context.build_ty(build)),
                _ => UNKNOWN,
            };
            let value = deed.op.has_value().then_some(value);
            stack.splice(top - deed.op.arity(context.tree)..top, value);
        }
        Step::Decide(_) | Step::Return { .. } | Step::Fail => {}
    }
    stack
}

/// For each step, the stack after it.
pub fn after_each(context: &Context, function: &Function) -> Vec<Vec<Slot>> {
    let mut before: Vec<Option<Vec<Slot>>> = vec![None; function.steps.len()];
    let mut rest = vec![(0, Vec::new())];
    while let Some((step, mut stack)) = rest.pop() {
        if let Some(known) = &before[step] {
            let differing = stack.iter_mut().zip(known).filter(|(one, other)| **one != **other);
            differing.for_each(|(slot, _)| *slot = UNKNOWN);
            if *known == stack {
                continue;
            }
        }
        let later = after(context, &function.steps[step], &stack);
        let successors = function.steps[step].successors().into_iter();
        rest.extend(successors.map(|next| (next.0, later.clone())));
        before[step] = Some(stack);
    }
    let stacks = function.steps.iter().zip(before);
    stacks
        .map(|(step, stack)| stack.map_or(Vec::new(), |stack| after(context, step, &stack)))
        .collect_vec()
}
