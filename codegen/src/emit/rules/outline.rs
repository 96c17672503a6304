//! Moves arms of a long function to functions of their own.

use super::code::{Arm, Body, End, Enum, Expr, Method, Operation, Pattern, Statement, Test, Value};
use super::walk::Event;
use crate::emit::Context;
use crate::emit::types::Ty;
use crate::rewrite::Level;
use crate::tree::BuildKind;
use crate::util::names::snake_case;

/// In lines, as [`length`] estimates them.
const LONGEST_FUNCTION: usize = 56;
const SHORTEST_HELPER: usize = 5;

/// The method, then its helpers.
pub fn outline(context: &Context, mut method: Method) -> Vec<Method> {
    let mut helpers = Vec::new();
    let mut excess = length(context, &method.body).saturating_sub(LONGEST_FUNCTION);
    if excess > 0 {
        let mut body = std::mem::replace(&mut method.body, Body::ending(End::Fail));
        let mut outliner =
            Outliner { context, method: &method, outputs: Vec::new(), helpers: &mut helpers };
        outliner.shorten(&mut body, &mut excess);
        method.body = body;
    }
    [method]
        .into_iter()
        .chain(helpers.into_iter().flat_map(|helper| outline(context, helper)))
        .collect()
}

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

fn length(context: &Context, body: &Body) -> usize {
    let statements = body.statements.iter().map(|statement| match statement {
        Statement::Let(_, expr) => expr_length(context, expr),
        Statement::Scope { body, .. } => length(context, body),
        Statement::Item(body) => 2 + length(context, body),
    });
    let arm_length = |arm: &Arm<Body>| match length(context, &arm.target) {
        lines @ (0 | 1) => lines,
        lines => lines + 2 + usize::from(arm.alternative.is_some()),
    };
    statements.sum::<usize>()
        + match &body.end {
            End::Branch(branch) if branch.arms.len() == 2 => {
                2 + branch.arms.iter().map(|arm| length(context, &arm.target)).sum::<usize>()
            }
            End::Branch(branch) => 2 + branch.arms.iter().map(arm_length).sum::<usize>(),
            End::Loop { body, .. } => 1 + length(context, body),
            End::Break(_, args) | End::Continue(_, _, args) => {
                args.iter().map(|arg| expr_length(context, arg)).sum()
            }
            End::Return(value) => expr_length(context, value),
            End::Fail => 1,
        }
}

struct Outliner<'a> {
    context: &'a Context<'a>,
    method: &'a Method,
    /// The outputs of the scopes seen so far.
    outputs: Vec<(super::code::BlockId, Vec<Value>)>,
    helpers: &'a mut Vec<Method>,
}

impl Outliner<'_> {
    /// Takes out the long arms of each `match`, outermost first, until `excess` lines are gone.
    fn shorten(&mut self, body: &mut Body, excess: &mut usize) {
        for statement in &body.statements {
            if let Statement::Scope { label, outputs, .. } = statement {
                self.outputs.push((*label, outputs.clone()));
            }
        }
        if let End::Branch(branch) = &mut body.end {
            let lengths: Vec<_> =
                branch.arms.iter().map(|arm| length(self.context, &arm.target)).collect();
            let whole = lengths.iter().sum::<usize>();
            for (arm, &lines) in branch.arms.iter_mut().zip(&lengths) {
                let is_worth_it = lines >= SHORTEST_HELPER
                    && (lengths.len() > 2 || whole - lines > SHORTEST_HELPER);
                if let Some(result) = is_worth_it.then(|| self.result(&arm.target)).flatten() {
                    *excess = excess.saturating_sub(lines + 1);
                    self.extract(arm, result);
                }
            }
        }
        for child in body.children() {
            if *excess > 0 {
                self.shorten(child, excess);
            }
        }
    }

    /// The type that `body` would return as a function, if it can be one.
    fn result(&self, body: &Body) -> Option<Ty> {
        let values = &self.method.values;
        let free = body.free_values();
        let needs_its_place = body.any(|event| match event {
            Event::Expr(Expr { op: Operation::Variant(kind, _), .. }) => {
                !matches!(kind, Enum::Held(_))
            }
            Event::Expr(Expr {
                op: Operation::Call { callee, level: Level::Operand { .. }, .. },
                ..
            }) => self.context.names.climbers[callee].takes_closers,
            Event::Expr(Expr { op: Operation::Push, args }) => {
                args[0].variable().is_some_and(|list| free.contains(&list))
            }
            // An action may only borrow its value, and Clippy would have the parameter be a reference.
            Event::Expr(Expr { op: Operation::Build { build, .. }, args })
                if self.context.tree[*build].code().is_some() =>
            {
                args.iter()
                    .filter_map(Expr::variable)
                    .any(|arg| free.contains(&arg) && !self.context.is_copy(&values[arg].ty))
            }
            Event::End(End::Branch(branch)) => match branch.test {
                Test::Gate | Test::Match(Enum::Entry(_) | Enum::Pending(_)) => true,
                Test::Pop => branch.subject.is_some_and(|list| free.contains(&list)),
                _ => false,
            },
            _ => false,
        });
        let exits = body.exits();
        let is_alike = |exit: &&End| match (exits[0], exit) {
            (End::Break(one, _), End::Break(other, _)) => one == other,
            (End::Continue(one, set, _), End::Continue(other, also_set, _)) => {
                one == other && set == also_set
            }
            (first, other) => matches!((first, other), (End::Return(_), End::Return(_))),
        };
        let given = match exits.first()? {
            End::Break(label, _) => &self.outputs.iter().find(|(scope, _)| scope == label)?.1,
            End::Continue(_, variables, _) => variables,
            _ => &Vec::new(),
        };
        let result = match (exits[0], given.as_slice()) {
            (End::Return(_), _) => self.method.result.clone(),
            (_, []) => Ty::Unit,
            (_, [only]) => values[*only].ty.clone(),
            _ => return None,
        };
        let assigns_outside = body.any(|event| matches!(event, Event::Assign(value) if free.contains(value) && !given.contains(value)));
        let is_typed = result.is_known()
            && free.len() < 6
            && free.iter().all(|&value| values[value].ty.is_known());
        (is_typed && !needs_its_place && !assigns_outside && exits.iter().all(is_alike))
            .then_some(result)
    }

    fn extract(&mut self, arm: &mut Arm<Body>, result: Ty) {
        let context = self.context;
        let mut end = arm.target.exits()[0].clone();
        let mut body = std::mem::replace(&mut arm.target, Body::ending(End::Fail));
        body.edit_ends(&mut |exit| {
            let leaves = match (&*exit, &end) {
                (End::Break(one, _), End::Break(other, _))
                | (End::Continue(one, ..), End::Continue(other, ..)) => one == other,
                _ => false,
            };
            if leaves {
                *exit = End::Return(
                    exit.args().first().cloned().unwrap_or(Expr::leaf(Operation::Unit)),
                );
            }
        });
        let (suffix, part) = self.describe(arm);
        // In a loop for several rules, the alternative's own rule says more than the loop's name.
        let own_rule = arm
            .alternative
            .and_then(|build| context.tree[build].rule)
            .filter(|_| context.program[self.method.function].left_recursive_rules().len() > 1);
        let stem = own_rule.map_or_else(
            || self.method.name.clone(),
            |rule| snake_case(&context.grammar[rule].name),
        );
        let suffix = Some(snake_case(&suffix))
            .filter(|suffix| *suffix != stem)
            .unwrap_or_else(|| "rest".to_owned());
        let name = context.names.claim_method(&format!("{}_{suffix}", stem.trim_end_matches('_')));
        let params: Vec<_> = body.free_values().into_iter().collect();
        let call = Expr {
            op: Operation::Helper(name.clone()),
            args: params.iter().map(|&value| self.method.values.expr(value)).collect(),
        };
        arm.target = match end.args() {
            [value] => {
                *value = call;
                Body::ending(end)
            }
            _ => Body { statements: vec![Statement::Let(None, call)], end },
        };
        arm.alternative = None;
        let (function, values) = (self.method.function, self.method.values.clone());
        self.helpers.push(Method {
            function,
            name,
            part: Some(part),
            params,
            result,
            body,
            values,
        });
    }

    /// A word for the helper's name, and what it parses.
    fn describe(&self, arm: &Arm<Body>) -> (String, String) {
        let (grammar, tree) = (self.context.grammar, self.context.tree);
        let first = match &arm.pattern {
            Pattern::Tokens { tokens, .. } | Pattern::Otherwise(tokens) => {
                tokens.iter().find(|token| token.0 > 0)
            }
            _ => None,
        };
        let word = first.map_or_else(|| "rest".to_owned(), |token| grammar[token].variant.clone());
        let Some(build) = arm.alternative.map(|build| &tree[build]) else {
            return (
                word,
                first.map_or_else(
                    || "…".to_owned(),
                    |token| format!("{} …", grammar[token].spelling),
                ),
            );
        };
        match build.kind {
            BuildKind::Node { node, .. } if !tree[node].is_enum() => {
                (tree[node].name.clone(), build.text.clone())
            }
            BuildKind::Node { node, variant } => {
                (tree[node].variants[variant].name.clone(), build.text.clone())
            }
            _ => (word, build.text.clone()),
        }
    }
}
