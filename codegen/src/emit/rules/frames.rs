//! How much stack unoptimised code takes. There each temporary has a place of its own, so a frame
//! holds the values of all arms, and of all that follows a call.

use super::boxes;
use super::code::{Body, Branch, End, Enum, Expr, Method, Operation, Test};
use super::walk::Event;
use crate::emit::Context;
use crate::emit::types::Ty;
use crate::rewrite::{FunctionId, Step, StepId};
use crate::util::digraph::Digraph;

/// With more than this many bytes for a level of nesting, the stack limit could come before the
/// nesting limit.
const HEAVY_LEVEL: usize = 3000;

/// A guess at a type of the user's.
const DECLARED: usize = 32;
const TOKEN: usize = 24;

/// `let x = f()?;` and the move out of `x`.
const COPIES_OF_RESULT: usize = 5;

pub fn size(context: &Context, ty: &Ty) -> usize {
    match ty {
        Ty::Unit => 0,
        _ if context.is_copy(ty) => 8,
        Ty::Node(node) => context.tree[*node].size(),
        Ty::Held(function) => {
            let members = context.program[*function].members().iter();
            members.map(|&rule| size(context, &context.rule_ty(rule))).max().unwrap_or(0)
        }
        _ => DECLARED,
    }
}

/// Roughly the bytes that `body` adds to a frame.
pub fn bytes(context: &Context, body: &Body) -> usize {
    let (mut total, boxed) = (0_usize, boxes::only_boxed(context, body));
    let mut last_result = 0;
    body.walk(&mut |event| {
        if matches!(event, Event::Define(value) if boxed.contains(&value)) {
            total -= std::mem::take(&mut last_result) / 2;
        }
        if let Event::End(End::Branch(Branch { test: Test::Match(Enum::Held(function)), .. })) =
            event
        {
            total = total.saturating_add(size(context, &Ty::Held(*function)).saturating_mul(2));
        }
        let Event::Expr(Expr { op, .. }) = event else { return };
        last_result = match *op {
            Operation::Call { callee, .. } => {
                size(context, &context.function_ty(callee)).saturating_mul(COPIES_OF_RESULT)
            }
            Operation::Build { build, .. } => {
                size(context, &context.build_ty(build)).saturating_add(2 * TOKEN)
            }
            Operation::Bump | Operation::Expect(_) | Operation::Accept(_) => TOKEN,
            _ => 0,
        };
        total = total.saturating_add(last_result);
    });
    total
}

/// For each function, whether it is part of a level of nesting that takes much stack.
pub fn heavy_functions(context: &Context, methods: &[Method]) -> Vec<bool> {
    let (program, nesting) = (context.program, &context.nesting);
    let mut own = vec![0; program.functions.len()];
    for method in
        methods.iter().filter(|method| nesting.is_recursive(method.function, method.function))
    {
        own[method.function.0] = bytes(context, &method.body);
    }
    // Every cycle has a counted call, so the others make paths that end.
    let within_level = Digraph::new(own.len(), |caller| {
        let steps = program.functions[caller].steps.iter().enumerate();
        let callees = steps.filter_map(|(index, step)| match step {
            Step::Call { callee, .. }
                if own[caller] > 0
                    && nesting.is_recursive(FunctionId(caller), *callee)
                    && !nesting.counts(FunctionId(caller), StepId(index)) =>
            {
                Some(callee.0)
            }
            _ => None,
        });
        callees.collect::<Vec<_>>()
    });
    let (below, above) =
        (heaviest_paths(&within_level, &own), heaviest_paths(&within_level.reversed(), &own));
    (0..own.len())
        .map(|function| {
            above[function].saturating_add(below[function] - own[function]) > HEAVY_LEVEL
        })
        .collect()
}

/// For each vertex, the most weight on a path that starts there.
fn heaviest_paths(graph: &Digraph, weights: &[usize]) -> Vec<usize> {
    let mut heaviest = vec![0_usize; graph.size()];
    for vertex in graph.postorder(0..graph.size()) {
        let rest = graph.successors[vertex].iter().map(|&next| heaviest[next]).max();
        heaviest[vertex] = rest.unwrap_or(0).saturating_add(weights[vertex]);
    }
    heaviest
}
