//! Which methods can fail, and which need the parser at all.

use ll1_grammar::collections::Map;
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::tree::BuildKind;
use ll1_program::{Level, Op, Step};

use super::code::{End, Method};
use super::traversal::Event;
use crate::context::Context;
use crate::rules::values::{Expr, Operation, Test};

pub struct Signatures {
    by_name: Map<String, Signature>,
}

#[derive(Clone, Copy)]
pub struct Signature {
    pub can_fail: bool,
    pub takes_self: bool,
    /// Whether rustc may warn of a call whose value is dropped in silence.
    pub must_use: bool,
    /// Whether it is a helper that passes on the closers of its function.
    pub takes_closers: bool,
}

impl Signatures {
    pub fn new(context: &Context, methods: &[Method]) -> Self {
        let by_name: Map<_, _> = methods
            .iter()
            .enumerate()
            .map(|(index, method)| (method.name.as_str(), index))
            .collect();
        let callers = Digraph::new(methods.len(), |method| {
            let mut callees = Vec::new();
            methods[method].body.walk(&mut |event| match event {
                Event::Expr(Expr { op: Operation::Call { callee, .. }, .. }) => {
                    callees.push(by_name[context.names.methods[callee.0].as_str()])
                }
                Event::Expr(Expr { op: Operation::Helper(name), .. }) => {
                    callees.push(by_name[name.as_str()])
                }
                _ => {}
            });
            callees
        })
        .reversed();
        let spread = |test: fn(&Context, &Event) -> bool| {
            callers.reachable(
                (0..methods.len())
                    .filter(|&method| methods[method].body.any(|event| test(context, event))),
            )
        };
        let (can_fail, takes_self) = (spread(fails), spread(uses_parser));
        let signature = |(index, method): (usize, &Method)| {
            (
                method.name.clone(),
                Signature {
                    can_fail: can_fail[index],
                    takes_self: takes_self[index],
                    must_use: context.may_be_must_use(&method.result),
                    takes_closers: method.part.is_some()
                        && passes_closers(context, method, methods, &by_name),
                },
            )
        };
        Self { by_name: methods.iter().enumerate().map(signature).collect() }
    }

    pub fn of(&self, method: &str) -> Signature {
        self.by_name[method]
    }
}

fn passes_closers(
    context: &Context,
    method: &Method,
    methods: &[Method],
    by_name: &Map<&str, usize>,
) -> bool {
    method.body.any(|event| match event {
        Event::Expr(Expr {
            op: Operation::Call { callee, level: Level::Operand { .. }, .. },
            ..
        }) => context.names.climbers[callee].takes_closers,
        Event::Expr(Expr { op: Operation::Helper(name), .. }) => {
            passes_closers(context, &methods[by_name[name.as_str()]], methods, by_name)
        }
        _ => false,
    })
}

fn fails(context: &Context, event: &Event) -> bool {
    match event {
        Event::End(end) => matches!(end, End::Fail),
        Event::Expr(expr) => match expr.op {
            Operation::Call { is_nested, .. } => is_nested,
            Operation::Build { build, .. } => match &context.tree[build].kind {
                BuildKind::Node { node, variant } => {
                    context.counts_depth(*node, *variant) && !expr.op.is_inert(context)
                }
                _ => context.tree[build].code().is_some_and(|code| code.is_fallible),
            },
            _ => {
                matches!(expr.op, Operation::Expect(_) | Operation::Report(_) | Operation::Count)
            }
        },
        _ => false,
    }
}

fn uses_parser(context: &Context, event: &Event) -> bool {
    fails(context, event)
        || match event {
            Event::End(End::Branch(branch)) => {
                matches!(branch.test, Test::Peek | Test::Proviso | Test::Gate)
            }
            Event::Expr(Expr { op: Operation::Build { build, count }, args }) => {
                let reads_end = args.len() == count + 1;
                let mut fields = context.variant_of(*build).into_iter().flat_map(|one| &one.fields);
                reads_end
                    || context.context_of(*build).is_some()
                    || fields.any(|field| context.tree.refers_to_arena(field))
            }
            Event::Expr(Expr { op: Operation::Call { .. } | Operation::Helper(_), .. }) => false,
            Event::Expr(expr) => !expr.op.is_inert(context),
            _ => false,
        }
}

/// For each function, whether an action or a guard in it or in one that it calls can fail.
pub fn reaches_fallible_action(context: &Context) -> Vec<bool> {
    let program = context.program;
    let is_fallible = |op: Op| matches!(op, Op::Build(build) if context.tree[build].code().is_some_and(|code| code.is_fallible));
    let has_one = |function: &usize| {
        program.functions[*function].steps.iter().any(|step| match step {
            Step::Do { deed, .. } => program.expand(deed.op).into_iter().any(is_fallible),
            Step::Decide(decision) => decision.arms.iter().any(|arm| arm.guard().is_some()),
            _ => false,
        })
    };
    program.calls().reversed().reachable((0..program.functions.len()).filter(has_one))
}
