//! How much stack unoptimised code takes. There each temporary has a place of its own, so a frame
//! holds the values of all arms, and of all that follows a call.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::digraph::Digraph;
use ll1_program::{FunctionId, Step, StepId};

use super::code::{Body, End, Method};
use super::early_boxes;
use super::traversal::Event;
use crate::context::Context;
use crate::rules::values::{Branch, Enum, Expr, Operation, Test};
use crate::ty::Ty;

/// With more than this many bytes for a level of nesting, the stack limit could come before the
/// nesting limit.
const HEAVY_LEVEL: usize = 3000;

/// A guess at a type of the user's.
const DECLARED: usize = 32;
const TOKEN: usize = 24;

/// `let x = f()?;` and the move out of `x`.
const COPIES_OF_RESULT: usize = 5;

pub fn size(context: &Context, ty: &Ty) -> usize {
    size_with(context, ty, DECLARED)
}

fn size_with(context: &Context, ty: &Ty, declared: usize) -> usize {
    match ty {
        Ty::Unit => 0,
        _ if context.is_copy(ty) => 8,
        Ty::Node(node) => context.tree[*node].size(),
        Ty::Held(function) => {
            let members = context.program[*function].members().iter();
            members
                .map(|&rule| size_with(context, &context.rule_ty(rule), declared))
                .max()
                .unwrap_or(0)
        }
        _ => declared,
    }
}

/// Roughly the bytes that `body` adds to a frame.
pub fn bytes(context: &Context, body: &Body) -> usize {
    bytes_with(context, body, DECLARED)
}

fn bytes_with(context: &Context, body: &Body, declared: usize) -> usize {
    let size = |context, ty: &Ty| size_with(context, ty, declared);
    let (mut total, boxed) = (0_usize, early_boxes::only_boxed(context, body));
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

/// What a level of nesting can take of the stack.
pub struct Levels {
    /// For each function, whether it is part of a level that takes much.
    pub is_heavy: Vec<bool>,
    /// The most that one takes: so many bytes, and so many values of the user's types.
    pub bytes: usize,
    pub values: usize,
}

impl Levels {
    pub fn new(context: &Context, methods: &[Method]) -> Self {
        const LARGE: usize = 1 << 16;
        let [usual, large] =
            [DECLARED, LARGE].map(|declared| level_bytes(context, methods, declared));
        let most = |all: &[usize]| all.iter().copied().max().unwrap_or(0);
        Self {
            is_heavy: usual.iter().map(|&bytes| bytes > HEAVY_LEVEL).collect_vec(),
            bytes: most(&usual),
            values: (most(&large) - most(&usual)) / LARGE,
        }
    }
}

/// For each function, the bytes of the heaviest level that it is part of.
fn level_bytes(context: &Context, methods: &[Method], declared: usize) -> Vec<usize> {
    let (program, nesting) = (context.program, &context.nesting);
    let mut own = vec![0; program.functions.len()];
    for method in
        methods.iter().filter(|method| nesting.is_recursive(method.function, method.function))
    {
        own[method.function.0] += bytes_with(context, &method.body, declared);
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
        callees.collect_vec()
    });
    let (below, above) =
        (heaviest_paths(&within_level, &own), heaviest_paths(&within_level.reversed(), &own));
    (0..own.len())
        .map(|function| above[function].saturating_add(below[function] - own[function]))
        .collect_vec()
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
