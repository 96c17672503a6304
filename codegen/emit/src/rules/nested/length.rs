//! Estimates of the lines that code takes.

use ll1_grammar::tree::BuildKind;
use ll1_program::Level;

use super::code::{Body, End, Statement};
use crate::context::Context;
use crate::rules::values::{Arm, Expr, Operation, Pattern};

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

fn arm_length(context: &Context, arm: &Arm<Body>) -> usize {
    match length(context, &arm.target) {
        lines @ (0 | 1) => lines,
        lines => lines + 2 + usize::from(arm.alternative.is_some()),
    }
}

/// With the lines that break since they are long, at this depth of blocks.
pub fn wrapped_length(context: &Context, body: &Body, depth: usize) -> usize {
    let expr = |expr: &Expr| {
        let (mut width, mut parts) = (4 * depth + 36, 0);
        expr.visit(&mut |expr| {
            (width, parts) = match &expr.op {
                Operation::Helper(name) => {
                    (width + name.len() + 8 * expr.args.len(), expr.args.len() + 3)
                }
                Operation::Call { callee, is_nested, level, .. } => {
                    let closure = if *level == Level::Any { 14 } else { 40 };
                    (
                        width
                            + context.names.methods[callee.0].len()
                            + 14
                            + closure * usize::from(*is_nested),
                        parts + 2,
                    )
                }
                Operation::Push(_) => (width + 16, parts + 3),
                Operation::Build { .. } if expr.args.len() < 3 => (width + 30, parts + 2),
                _ => (width + 4, parts),
            }
        });
        expr_length(context, expr) + if width > 88 { parts } else { 0 }
    };
    let tuple = |count: usize| if 4 * depth + 14 * count > 60 { count + 1 } else { 0 };
    let inner = |body| wrapped_length(context, body, depth + 1);
    let statements = body.statements.iter().map(|statement| match statement {
        Statement::Let(_, value) => expr(value),
        Statement::Scope { body, outputs, .. } => 1 + tuple(outputs.len()) + inner(body),
        Statement::Item(body) => 2 + inner(body),
    });
    statements.sum::<usize>()
        + match &body.end {
            End::Branch(branch) => {
                2 + branch
                    .arms
                    .iter()
                    .map(|arm| wrapped_arm_length(context, arm, depth + 1))
                    .sum::<usize>()
            }
            End::Loop { body, .. } => 2 + inner(body),
            End::Break(_, args) | End::Continue(_, _, args) => {
                1 + tuple(args.len()) + args.iter().map(|arg| expr(arg) - 1).sum::<usize>()
            }
            End::Return(value) => expr(value),
            End::Fail => 1,
        }
}

pub fn wrapped_arm_length(context: &Context, arm: &Arm<Body>, depth: usize) -> usize {
    let has_guard = matches!(&arm.pattern, Pattern::Tokens { tokens, proviso, .. } if proviso.is_some() || tokens.len() > 1);
    let lines = wrapped_length(context, &arm.target, depth + 1);
    lines + usize::from(has_guard) + if lines > 1 || has_guard { 2 } else { 0 }
}
