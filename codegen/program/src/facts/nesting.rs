//! Which calls count against the nesting limit.

use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::collections::{CollectVec, Order, Set};

use crate::ids::{FunctionId, StepId};
use crate::steps::{Function, Program, Step};

/// Every cycle of calls holds a counted one, and none is counted that could go free.
pub struct Nesting {
    counted: Set<(FunctionId, StepId)>,
    cycle_of: Vec<Option<usize>>,
}

impl Nesting {
    pub fn new(program: &Program) -> Self {
        let cycle_of = program.calls().cycle_of();
        let mut calls = Vec::new();
        for caller in program.live().filter(|caller| cycle_of[caller.0].is_some()) {
            let function = &program[caller];
            let (leading, closed) = (leading_steps(function), closed_steps(function));
            for (index, step) in function.steps.iter().enumerate() {
                if let &Step::Call { callee, next, .. } = step
                    && cycle_of[callee.0] == cycle_of[caller.0]
                {
                    // What a person calls nesting lies between brackets, so those calls come last.
                    let order = (!leading[index], closed[next.0], callee.0 <= caller.0);
                    calls.push((order, caller, StepId(index), callee));
                }
            }
        }
        calls.order();
        let mut free = Digraph::new(program.functions.len(), |_| None);
        let mut counted = Set::new();
        for (_, caller, step, callee) in calls {
            if free.successors[caller.0].contains(&callee.0) {
                continue;
            }
            if free.reachable([callee.0])[caller.0] {
                counted.insert((caller, step));
            } else {
                free.successors[caller.0].push(callee.0);
            }
        }
        Self { counted, cycle_of }
    }

    pub fn is_empty(&self) -> bool {
        self.counted.is_empty()
    }

    /// Whether each of the two can lead to the other.
    pub fn is_recursive(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.cycle_of[caller.0].is_some() && self.cycle_of[caller.0] == self.cycle_of[callee.0]
    }

    pub fn counts(&self, function: FunctionId, step: StepId) -> bool {
        self.counted.contains(&(function, step))
    }
}

/// The function's graph without the edges that leave a step that `stops`.
fn graph_up_to(function: &Function, stops: fn(&Step) -> bool) -> Digraph {
    let mut graph = function.graph();
    for (targets, _) in
        graph.successors.iter_mut().zip(&function.steps).filter(|(_, step)| stops(step))
    {
        targets.clear();
    }
    graph
}

/// The steps that the function can reach before it reads anything.
fn leading_steps(function: &Function) -> Vec<bool> {
    graph_up_to(function, |step| matches!(step, Step::Read { .. } | Step::Call { .. }))
        .reachable([StepId::START.0])
}

/// The steps from which the function must read a token before it returns.
fn closed_steps(function: &Function) -> Vec<bool> {
    let returns = (0..function.steps.len())
        .filter(|&step| matches!(function.steps[step], Step::Return { .. }));
    let open = graph_up_to(function, |step| matches!(step, Step::Read { .. }))
        .reversed()
        .reachable(returns);
    open.into_iter().map(|is_open| !is_open).collect_vec()
}
