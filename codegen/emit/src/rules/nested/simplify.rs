//! Small rewrites that make the code read as if written by hand. None changes what runs, or when.

use super::code::{Body, End, Statement};
use super::list_capacity;
use super::traversal::Event;
use crate::context::Context;
use crate::rules::values::{Arm, BlockId, Branch, Expr, ListEnd, Operation, Pattern, Test, Value};
use ll1_grammar::collections::Map;
use ll1_grammar::tree::BuildKind;

/// `can_fail` tells for each function whether an action in it or below it can.
pub fn simplify(context: &Context, body: &mut Body, can_fail: &[bool]) {
    body.edit(&mut |body| {
        count_apart(context, body);
        if context.grammar.options.recovery {
            mark_items(context, body, can_fail);
        }
        body.statements.retain(|statement| {
            !matches!(statement, Statement::Let(_, Expr { op: Operation::EndItem, .. }))
        });
    });
    for _ in 0..2 {
        let uses = count_uses(body);
        body.edit(&mut |body| {
            inline_values(context, body, &uses);
            body.statements.iter_mut().for_each(|statement| accept_token(context, statement));
            fuse_with_definitions(body, &uses);
            thread_scope(body);
        });
    }
    let uses = count_uses(body);
    body.edit(&mut |body| {
        inline_values(context, body, &uses);
        sink_positions(body);
        rotate_loop(body);
    });
    body.edit(&mut |body| list_capacity::prepare(context, body));
    let uses = count_uses(body);
    body.edit(&mut |body| inline_values(context, body, &uses));
}

/// Gives the count of a node that has no span a statement of its own.
fn count_apart(context: &Context, body: &mut Body) {
    for index in (0..body.statements.len()).rev() {
        if let Statement::Let(_, Expr { op: Operation::Build { build, count }, args }) =
            &mut body.statements[index]
            && context.variant_of(*build).is_some_and(|variant| variant.is_tuple)
            && args.len() > *count
        {
            let count = Expr { op: Operation::Count, args: args.split_off(*count) };
            body.statements.insert(index, Statement::Let(None, count));
        }
    }
}

fn count_uses(body: &Body) -> Map<Value, usize> {
    let mut uses = Map::new();
    body.walk(&mut |event| {
        if let Event::Use(value) | Event::Assign(value) = event {
            *uses.entry(value).or_default() += 1;
        }
    });
    uses
}

/// `let x = self.x()?; list.push(x);` becomes `list.push(self.x()?);`.
fn inline_values(context: &Context, body: &mut Body, uses: &Map<Value, usize>) {
    for index in (0..body.statements.len()).rev() {
        let (earlier, later) = body.statements.split_at_mut(index + 1);
        let Statement::Let(Some(value), expr) = &earlier[index] else { continue };
        let (users, is_typed) = match later.first_mut() {
            Some(Statement::Let(name, user)) => (std::slice::from_mut(user), name.is_some()),
            Some(_) => continue,
            None => (body.end.args(), true),
        };
        let is_position =
            matches!(expr.op, Operation::Start | Operation::LastEnd | Operation::CurrentKind);
        let is_action = matches!(expr.op, Operation::Build { build, .. } if context.variant_of(build).is_none());
        let others_are_inert = !users
            .iter()
            .any(|user| user.args.iter().any(|arg| arg.any(&|op| !op.is_inert(context))))
            && (users.len() == 1 || users.iter().all(|user| user.op.is_inert(context)));
        if uses.get(value) != Some(&1) || is_position || !others_are_inert {
            continue;
        }
        // An action keeps its `let`, which can name its type, unless the place it goes to can.
        let passed = |user: &Expr| {
            if is_pick(context, &user.op) { user.args[0].variable() } else { user.variable() }
        };
        let goes_whole = is_typed && users.len() == 1 && passed(&users[0]) == Some(*value);
        let is_long = matches!(expr.op, Operation::Build { build, .. } if context.variant_of(build).is_some_and(|variant| !variant.is_tuple));
        if is_long && users.iter().any(|user| matches!(user.op, Operation::Push(_))) {
            continue;
        }

        if let Some(place) = users
            .iter_mut()
            .find_map(|user| place_of(context, user, *value))
            .filter(|_| goes_whole || !is_action)
        {
            *place = expr.clone();
            body.statements.remove(index);
        }
    }
}

/// Whether it only gives a value the type of its rule.
fn is_pick(context: &Context, op: &Operation) -> bool {
    matches!(op, Operation::Build { build, .. } if matches!(context.tree[*build].kind, BuildKind::Pick(_)))
}

/// Where `value` stands in `user`, if an expression reads well there.
fn place_of<'a>(context: &Context, user: &'a mut Expr, value: Value) -> Option<&'a mut Expr> {
    let first = match &user.op {
        Operation::Variable(used) => return (*used == value).then_some(user),
        Operation::Push(_) => 1,
        Operation::Some(_) | Operation::IsSome | Operation::AsName | Operation::Variant(..) => 0,
        Operation::Tuple if user.args.len() == 1 => 0,
        Operation::Build { .. } if user.op.is_inert(context) || is_pick(context, &user.op) => 0,
        _ => return None,
    };
    user.args[first..].iter_mut().find_map(|arg| place_of(context, arg, value))
}

/// Drops a `let` that only renames a value, or that only asks whether a scope gave `Some`.
fn fuse_with_definitions(body: &mut Body, uses: &Map<Value, usize>) {
    let is_single = |value: &Value| uses.get(value) == Some(&1);
    for index in (1..body.statements.len()).rev() {
        let (earlier, later) = body.statements.split_at_mut(index);
        let (
            Some(Statement::Scope { label, outputs, body: inner }),
            Statement::Let(Some(value), expr),
        ) = (earlier.last_mut(), &later[0])
        else {
            continue;
        };
        let operand = if expr.op == Operation::IsSome { &expr.args[0] } else { expr };
        if operand.variable().filter(is_single).is_none_or(|operand| *outputs != [operand]) {
            continue;
        }
        outputs[0] = *value;
        inner.edit_ends(&mut |end| match end {
            End::Break(to, args) if to == label && expr.op == Operation::IsSome => {
                *args = vec![Expr { op: Operation::IsSome, args: std::mem::take(args) }]
            }
            _ => {}
        });
        body.statements.remove(index);
    }
    let End::Branch(branch) = &mut body.end else { return };
    for arm in &mut branch.arms {
        arm.target.statements.retain(|statement| {
            let Statement::Let(Some(value), expr) = statement else { return true };
            let bind = arm
                .binds
                .iter_mut()
                .flatten()
                .find(|bind| expr.variable() == Some(**bind) && is_single(bind));
            bind.map(|bind| *bind = *value).is_none()
        });
    }
}

/// `if self.at(X) { Some(self.bump()) } else { None }` becomes `self.accept(X)`.
fn accept_token(context: &Context, statement: &mut Statement) {
    let Statement::Scope { outputs, body: Body { statements, end: End::Branch(branch) }, label } =
        statement
    else {
        return;
    };
    let value_of = |arm: &'_ Arm<Body>| match &arm.target.end {
        End::Break(to, args)
            if to == label && arm.target.statements.is_empty() && args.len() == 1 =>
        {
            Some(args[0].clone())
        }
        _ => None,
    };
    if let [take, skip] = branch.arms.as_slice()
        && let (
            Pattern::Tokens { tokens, proviso: None, is_listed: true },
            Pattern::Otherwise(others),
        ) = (&take.pattern, &skip.pattern)
        && let Some(token) = tokens
            .first()
            .filter(|_| tokens.len() == 1 && branch.test == Test::Peek && statements.is_empty())
        && !context.grammar.soft_keywords(tokens).overlaps(others)
        && matches!(value_of(take), Some(Expr { op: Operation::Some(_), args }) if args == [Expr::leaf(Operation::Bump)])
        && matches!(value_of(skip), Some(Expr { op: Operation::None(_), .. }))
    {
        *statement = Statement::Let(Some(outputs[0]), Expr::leaf(Operation::Accept(token)));
    }
}

/// `let x = match … { … => a, … => b }; Ok(x)` becomes `match … { … => Ok(a), … => Ok(b) }`, and
/// likewise for a jump.
fn thread_scope(body: &mut Body) {
    let Some(Statement::Scope { label, outputs, body: inner }) = body.statements.last_mut() else {
        return;
    };
    let passes_on = !outputs.is_empty()
        && body.end.args().iter().map(Expr::variable).eq(outputs.iter().copied().map(Some));
    let is_loop = matches!(inner.end, End::Loop { .. });
    let takes_nothing = outputs.is_empty() && body.end.args().iter().all(|arg| arg.args.is_empty());
    let reads_better = match &body.end {
        End::Return(_) => passes_on || takes_nothing && is_loop && leaves_from_match(inner, *label),
        End::Break(_, args) => passes_on || takes_nothing && args.is_empty(),
        End::Continue(_, _, args) => !is_loop && (passes_on || takes_nothing && args.is_empty()),
        _ => false,
    };
    if !reads_better {
        return;
    }
    let (label, end) = (*label, body.end.clone());
    inner.edit_ends(&mut |inner_end| {
        if let End::Break(to, args) = inner_end
            && *to == label
        {
            let mut threaded = end.clone();
            if passes_on {
                threaded.args().swap_with_slice(args);
            }
            *inner_end = threaded;
        }
    });
    if let Some(Statement::Scope { body: inner, .. }) = body.statements.pop() {
        body.statements.extend(inner.statements);
        body.end = inner.end;
    }
}

/// Whether `body` is a loop around a `match` whose last arm leaves it.
fn leaves_from_match(body: &Body, label: BlockId) -> bool {
    let End::Loop { body, .. } = &body.end else { return false };
    matches!(&body.end, End::Branch(Branch { arms, .. })
        if arms.len() > 2 && matches!(arms[arms.len() - 1].target.end, End::Break(to, _) if to == label))
}

/// Moves `let start = self.start();` into the only arm that uses it.
fn sink_positions(body: &mut Body) {
    let End::Branch(branch) = &mut body.end else { return };
    for index in (0..body.statements.len()).rev() {
        let Statement::Let(
            Some(value),
            Expr { op: Operation::Start | Operation::LastEnd | Operation::CurrentKind, .. },
        ) = body.statements[index]
        else {
            return;
        };
        let mut users = branch.arms.iter_mut().filter(|arm| {
            arm.target.any(|event| matches!(event, Event::Use(used) if *used == value))
        });
        if let (Some(only), None) = (users.next(), users.next()) {
            only.target.statements.insert(0, body.statements.remove(index));
        }
    }
}

/// `loop { x; if !self.eat(Comma) { break; } }` becomes `x; while self.eat(Comma) { x; }`.
fn rotate_loop(body: &mut Body) {
    let End::Loop { label, body: turn } = &mut body.end else { return };
    if let ([Statement::Let(None, _)], End::Branch(Branch { arms, test: Test::Peek, .. })) =
        (turn.statements.as_slice(), &mut turn.end)
        && let [again, leave] = arms.as_mut_slice()
        && matches!(&again.target.end, End::Continue(to, variables, _) if to == label && variables.is_empty())
        && again
            .target
            .statements
            .iter()
            .all(|statement| matches!(statement, Statement::Let(None, _)))
        && matches!(&leave.target, Body { statements, end: End::Break(_, args) } if statements.is_empty() && args.is_empty())
    {
        let item = turn.statements.remove(0);
        again.target.statements.push(item.clone());
        body.statements.push(item);
    }
}

/// Wraps each list item in which an action can fail, so that recovery can drop it.
fn mark_items(context: &Context, body: &mut Body, can_fail: &[bool]) {
    let ends_item = |statement: &Statement| {
        matches!(
            statement,
            Statement::Let(
                _,
                Expr {
                    op: Operation::Push(ListEnd::Back | ListEnd::Front) | Operation::EndItem,
                    ..
                }
            )
        )
    };
    let Some(last) = body.statements.iter().position(ends_item) else { return };
    let first = body
        .statements
        .iter()
        .take_while(|statement| {
            matches!(statement, Statement::Let(None, Expr { op: Operation::Bump, .. }))
        })
        .count();
    let item = Body {
        statements: body.statements[first..=last].to_vec(),
        end: End::Return(Expr::leaf(Operation::Unit)),
    };
    let fails = item.any(|event| match event {
        Event::Expr(Expr { op: Operation::Call { callee, .. }, .. }) => can_fail[callee.0],
        Event::Expr(Expr { op: Operation::Build { build, .. }, .. }) => {
            context.tree[*build].code().is_some_and(|code| code.is_fallible)
        }
        _ => false,
    });
    let used_later =
        Body { statements: body.statements[last + 1..].to_vec(), end: body.end.clone() }
            .free_values();
    let is_closed = item.exits().len() == 1
        && !item.any(|event| matches!(event, Event::Define(value) if used_later.contains(value)));
    if fails && is_closed {
        let mut item = item;
        item.statements.retain(|statement| {
            !matches!(statement, Statement::Let(_, Expr { op: Operation::EndItem, .. }))
        });
        body.statements.splice(first..=last, [Statement::Item(item)]);
    }
}
