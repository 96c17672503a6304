//! How a list is made: with its items if it has all at once, and with room if one is about to come.

use ll1_grammar::check::TokenSet;
use ll1_grammar::collections::CollectVec;

use super::code::{Body, End, Statement};
use super::traversal::Event;
use crate::context::Context;
use crate::rules::values::{Expr, ListEnd, Operation, Pattern, Test, Value};

fn pushes_to(expr: &Expr, list: Value) -> bool {
    expr.op == Operation::Push(ListEnd::Back) && expr.args[0].variable() == Some(list)
}

fn changes(event: &Event, list: Value) -> bool {
    match event {
        Event::Expr(expr) => {
            matches!(expr.op, Operation::Push(_)) && expr.args[0].variable() == Some(list)
        }
        Event::End(End::Branch(branch)) => branch.subject == Some(list),
        _ => false,
    }
}

pub fn prepare(context: &Context, body: &mut Body) {
    for index in (0..body.statements.len()).rev() {
        let Statement::Let(Some(list), Expr { op: Operation::NewList(element), .. }) =
            body.statements[index]
        else {
            continue;
        };
        if context.program.separators.contains_key(&element) {
            continue;
        }
        let later = &body.statements[index + 1..];
        let items = later.iter().map_while(|statement| match statement {
            Statement::Let(None, push) if pushes_to(push, list) => Some(push.args[1].clone()),
            _ => None,
        });
        let args = items.collect_vec();
        let mut grows = false;
        later[args.len()..]
            .iter()
            .for_each(|statement| statement.walk(&mut |event| grows |= changes(&event, list)));
        body.end.walk(&mut |event| grows |= changes(&event, list));
        let made = if args.len() > 2 || !grows {
            body.statements.drain(index + 1..=index + args.len());
            Expr { op: Operation::NewList(element), args }
        } else {
            match first_item(later, &body.end, list).filter(|_| context.program[element].is_some())
            {
                Some(tokens) => Expr::leaf(Operation::ReadyList(tokens)),
                None => continue,
            }
        };
        body.statements[index] = Statement::Let(Some(list), made);
    }
}

/// Whether this code starts with an item of `list`: always, or on certain tokens.
fn first_item(statements: &[Statement], end: &End, list: Value) -> Option<Option<TokenSet>> {
    if statements
        .iter()
        .any(|statement| matches!(statement, Statement::Let(_, expr) if pushes_to(expr, list)))
    {
        return Some(None);
    }
    match (statements.first(), end) {
        (Some(Statement::Scope { body, .. }), _) => first_item(&body.statements, &body.end, list),
        (None, End::Loop { body, .. }) => first_item(&body.statements, &body.end, list),
        (None, End::Branch(branch)) if branch.test == Test::Peek && branch.arms.len() == 2 => {
            let Pattern::Tokens { tokens, .. } = &branch.arms[0].pattern else { return None };
            let taken = &branch.arms[0].target;
            first_item(&taken.statements, &taken.end, list).map(|_| Some(tokens.clone()))
        }
        _ => None,
    }
}
