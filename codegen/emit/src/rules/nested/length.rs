//! Estimates of the lines that code takes.

use ll1_grammar::tree::BuildKind;

use super::code::{Body, End, Statement};
use crate::context::Context;
use crate::rules::values::{Arm, Expr, Operation};

fn expr_length(context: &Context, expr: &Expr) -> usize {
    let mut lines = 1;
    expr.visit(&mut |expr| {
        if let Operation::Build { build, count } = expr.op {
            lines += match &context.tree[build].kind {
                // A long name breaks the lines that hold it.
                BuildKind::Node { node, variant }
                    if context.tree[*node].variants[*variant].is_tuple =>
                {
                    context.tree[*node].name.len().saturating_sub(10) / 3
                }
                BuildKind::Code { .. } if context.actions.is_function(build) => {
                    expr.args.len() - count
                }
                BuildKind::Code { code, .. } => {
                    context.source.text[code.span.range()].lines().count() - 1 + expr.args.len()
                        - count
                }
                _ => count + 2,
            };
        }
    });
    lines
}

pub fn length(context: &Context, body: &Body) -> usize {
    let statements = body.statements.iter().map(|statement| match statement {
        Statement::Let(_, expr) => expr_length(context, expr),
        Statement::Scope { body, .. } => length(context, body),
        Statement::Item(body) => 2 + length(context, body),
    });
    statements.sum::<usize>()
        + match &body.end {
            End::Branch(branch) if branch.arms.len() == 2 => {
                2 + branch.arms.iter().map(|arm| length(context, &arm.target)).sum::<usize>()
            }
            End::Branch(branch) => {
                2 + branch.arms.iter().map(|arm| arm_length(context, arm)).sum::<usize>()
            }
            End::Loop { body, .. } => 1 + length(context, body),
            End::Break(_, args) | End::Continue(_, _, args) => {
                args.iter().map(|arg| expr_length(context, arg)).sum()
            }
            End::Return(value) => expr_length(context, value),
            End::Fail => 1,
        }
}

pub fn arm_length(context: &Context, arm: &Arm<Body>) -> usize {
    match length(context, &arm.target) {
        lines @ (0 | 1) => lines,
        lines => lines + 2 + usize::from(arm.alternative.is_some()),
    }
}
