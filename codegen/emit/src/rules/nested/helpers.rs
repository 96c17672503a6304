//! Moves parts of a function that is long, or that takes much stack, to functions of their own.

use std::ops::Range;

use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{BuildId, BuildKind, Tree};
use ll1_grammar::words::names::snake_case;
use ll1_program::Meaning;

use super::code::{Body, End, Method, Part, Statement};
use super::length::{length, wrapped_length};
use super::traversal::Event;
use super::{frames, wide_choices};
use crate::context::Context;
use crate::rules::values::{Arm, BlockId, Enum, Expr, Operation, Pattern, Test, Value, Values};
use crate::ty::Ty;

/// In lines, as [`length`] estimates them.
const LONGEST_FUNCTION: usize = 56;
const SHORTEST_HELPER: usize = 5;
/// As [`wrapped_length`] estimates them.
const FAR_TOO_LONG: usize = 105;

/// In bytes, as [`frames::bytes`] estimates them. Less is not worth a function.
const LIGHTEST_HELPER: usize = 256;
const LIGHTEST_REST: usize = 192;

const USUAL_PARAMS: usize = 5;

pub const REST: &str = "_rest";

/// The method, then its helpers.
pub fn outline(context: &Context, mut method: Method) -> Vec<Method> {
    let mut helpers = Vec::new();
    let mut excess = length(context, &method.body).saturating_sub(LONGEST_FUNCTION);
    let mut body = std::mem::replace(&mut method.body, Body::ending(End::Fail));
    let mut outputs = Vec::new();
    body.edit(&mut |body| {
        outputs.extend(body.statements.iter().filter_map(|statement| match statement {
            Statement::Scope { label, outputs, .. } => Some((*label, outputs.clone())),
            _ => None,
        }));
    });
    let mut outliner = Outliner {
        context,
        method: &method,
        outputs,
        helpers: &mut helpers,
        most_params: USUAL_PARAMS,
    };
    if excess > 0 {
        outliner.shorten(&mut body, &mut excess);
    }
    outliner.narrow(&mut body);
    outliner.cut_down(&mut body);
    if method.is_heavy {
        outliner.split_after_call(&mut body);
        outliner.lighten_arms(&mut body);
    }
    method.body = body;
    [method]
        .into_iter()
        .chain(helpers.into_iter().flat_map(|helper| outline(context, helper)))
        .collect_vec()
}

struct Outliner<'a> {
    context: &'a Context<'a>,
    method: &'a Method,
    /// Those of each scope.
    outputs: Vec<(BlockId, Vec<Value>)>,
    helpers: &'a mut Vec<Method>,
    most_params: usize,
}

impl Outliner<'_> {
    /// Takes out the long arms of each `match`, outermost first, until `excess` lines are gone.
    fn shorten(&mut self, body: &mut Body, excess: &mut usize) {
        if let End::Branch(branch) = &mut body.end {
            let lengths =
                branch.arms.iter().map(|arm| length(self.context, &arm.target)).collect_vec();
            let whole = lengths.iter().sum::<usize>();
            for (arm, &lines) in branch.arms.iter_mut().zip(&lengths) {
                let is_worth_it = lines >= SHORTEST_HELPER
                    && !is_one_token(&arm.target)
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

    /// Takes groups of arms out of each `match` that is still too long.
    fn narrow(&mut self, body: &mut Body) {
        body.children().into_iter().for_each(|child| self.narrow(child));
        let End::Branch(branch) = &mut body.end else { return };
        while let Some((mut narrower, groups)) = wide_choices::regroup(self.context, branch) {
            let results = groups.iter().map(|&arm| self.result(&narrower.arms[arm].target));
            let Some(results) = results.collect::<Option<Vec<_>>>() else { return };
            for (arm, result) in groups.into_iter().zip(results) {
                self.extract(&mut narrower.arms[arm], result);
            }
            *branch = narrower;
        }
    }

    /// Takes ever smaller parts out of a function that is still far too long, wherever they stand.
    fn cut_down(&mut self, body: &mut Body) {
        let usual = [32, 16, 8, SHORTEST_HELPER].map(|least| (least, USUAL_PARAMS));
        for (least, most_params) in usual.into_iter().chain([(32, 2 * USUAL_PARAMS)]) {
            let whole = wrapped_length(self.context, body, 0);
            if whole > FAR_TOO_LONG {
                self.most_params = most_params;
                self.take_out(body, &(least..whole * 3 / 4));
            }
        }
        self.most_params = USUAL_PARAMS;
    }

    fn take_out(&mut self, body: &mut Body, lengths: &Range<usize>) {
        let result = |this: &Self, part: &Body| {
            let is_worth_it = length(this.context, part) > 2
                && !is_one_token(part)
                && lengths.contains(&wrapped_length(this.context, part, 0));
            is_worth_it.then(|| this.result(part)).flatten()
        };
        for last in (0..body.statements.len()).rev() {
            let label = BlockId(usize::MAX - self.outputs.len());
            let Some((first, value, part)) = body.stretch(last, label) else { continue };
            self.outputs.push((label, vec![value]));
            if result(self, &part).is_some() {
                let scope = Statement::Scope { label, outputs: vec![value], body: part };
                body.statements.splice(first..=last, [scope]);
            }
        }
        for statement in &mut body.statements {
            if let Statement::Scope { outputs, body, .. } = statement
                && let Some(result) = result(self, body)
            {
                let value = outputs.first().map(|&output| &self.method.values[output]);
                let word =
                    value.map_or("part", |value| value.labels.first().unwrap_or(&value.name));
                let name =
                    format!("{}_{}", self.method.name.trim_end_matches('_'), snake_case(word));
                self.replace(body, &[name], Part::Middle(self.method.name.clone()), result);
            }
        }
        if let End::Branch(branch) = &mut body.end {
            for arm in &mut branch.arms {
                result(self, &arm.target).into_iter().for_each(|result| self.extract(arm, result));
            }
        }
        body.children().into_iter().for_each(|child| self.take_out(child, lengths));
    }

    /// Keeps the other arms out of the frame of the one that is taken.
    fn lighten_arms(&mut self, body: &mut Body) {
        let context = self.context;
        if let End::Branch(branch) = &mut body.end {
            let weights =
                branch.arms.iter().map(|arm| frames::bytes(context, &arm.target)).collect_vec();
            let whole = weights.iter().fold(0_usize, |sum, &one| sum.saturating_add(one));
            for (arm, weight) in branch.arms.iter_mut().zip(weights) {
                let is_worth_it = weight.min(whole - weight) >= LIGHTEST_HELPER
                    && length(context, &arm.target) >= SHORTEST_HELPER;
                if let Some(result) = is_worth_it.then(|| self.result(&arm.target)).flatten() {
                    self.extract(arm, result);
                }
            }
        }
    }

    /// Keeps the choices that follow a leading call out of the frame, for as long as that call runs.
    fn split_after_call(&mut self, body: &mut Body) {
        let context = self.context;
        let is_slight = |statement: &Statement| matches!(statement, Statement::Let(_, expr) if !expr.any(&|op| op.reads() || op.is_action(context)));
        let call = body.statements.iter().take_while(|one| is_slight(one)).count();
        let Some(&Statement::Let(_, Expr { op: Operation::Call { callee, .. }, .. })) =
            body.statements.get(call)
        else {
            return;
        };
        let start = call + 1;
        let rest = Body { statements: body.statements[start..].to_vec(), end: body.end.clone() };
        let chooses = rest.any(|event| matches!(event, Event::End(End::Branch(_))));
        let is_worth_it = !matches!(self.method.part, Some(Part::Rest(_) | Part::Shared))
            && context.nesting.is_recursive(self.method.function, callee)
            && chooses
            && frames::bytes(context, &rest) >= LIGHTEST_REST;
        if let Some(result) = is_worth_it.then(|| self.result(&rest)).flatten() {
            let name = format!("{}{REST}", self.method.name.trim_end_matches('_'));
            let part = Part::Rest(self.method.name.clone());
            body.statements.truncate(start);
            body.end = End::Return(self.add_helper(&[name], part, rest, result));
        }
    }

    /// Gives the call.
    fn add_helper(&mut self, wishes: &[String], part: Part, body: Body, result: Ty) -> Expr {
        let name = self.context.names.claim_method(wishes);
        let params = body.free_values().into_iter().collect_vec();
        let call = Expr {
            op: Operation::Helper(name.clone()),
            args: params.iter().map(|&value| self.method.values.expr(value)).collect_vec(),
        };
        let like = Method::of(self.context, self.method.function, body, self.method.values.clone());
        self.helpers.push(Method {
            name,
            part: Some(part),
            params,
            result,
            is_heavy: self.method.is_heavy,
            ..like
        });
        call
    }

    /// The type that `body` would return as a function, if it can be one.
    fn result(&self, body: &Body) -> Option<Ty> {
        let values = &self.method.values;
        let free = body.free_values();
        let exits = body.exits();
        // Nothing comes after it, so it may change what it is given.
        let returns = exits.iter().all(|exit| matches!(exit, End::Return(_)));
        let is_assigned =
            |value| body.any(|event| matches!(event, Event::Assign(set) if *set == value));
        let needs_its_place = body.any(|event| match event {
            Event::Expr(Expr { op: Operation::Variant(kind, _), .. }) => {
                !matches!(kind, Enum::Held(_))
            }
            Event::Expr(Expr { op: Operation::Push(_), args }) => {
                !returns && args[0].variable().is_some_and(|list| free.contains(&list))
            }
            // An action may only borrow its value, and Clippy would have the parameter be a reference.
            Event::Expr(Expr { op: Operation::Build { build, .. }, args })
                if self.context.tree[*build].code().is_some() =>
            {
                args.iter().filter_map(Expr::variable).any(|arg| {
                    free.contains(&arg)
                        && !self.context.is_copy(&values[arg].ty)
                        && !(returns && is_assigned(arg))
                })
            }
            Event::End(End::Branch(branch)) => match branch.test {
                Test::Gate | Test::Match(Enum::Entry(_) | Enum::Pending(_)) => true,
                Test::Pop => branch.subject.is_some_and(|list| free.contains(&list)),
                _ => false,
            },
            _ => false,
        });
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
        let made = made_outputs(values, body)
            .into_iter()
            .filter_map(|position| given.get(position))
            .collect_vec();
        let result = match (exits[0], made.as_slice()) {
            (End::Return(_), _) => self.method.result.clone(),
            (_, []) => Ty::Unit,
            (_, [only]) => values[**only].ty.clone(),
            _ => return None,
        };
        let assigns_outside = !returns && body.any(|event| matches!(event, Event::Assign(value) if free.contains(value) && !given.contains(value)));
        let is_typed = self.context.can_spell(&result)
            && free.len() <= self.most_params
            && free.iter().all(|&value| self.context.can_spell(&values[value].ty));
        (is_typed && !needs_its_place && !assigns_outside && exits.iter().all(is_alike))
            .then_some(result)
    }

    fn extract(&mut self, arm: &mut Arm<Body>, result: Ty) {
        let context = self.context;
        let (suffix, part) = self.describe(arm);
        // In a shared loop or a helper, the alternative's own rule says more than the method's name.
        let has_other_name = self.method.part.is_some()
            || context.program[self.method.function].left_recursive_rules().len() > 1;
        let own_rule = arm.alternative.and_then(|build| context.tree[build].rule);
        let rule_name = own_rule.filter(|_| has_other_name).map(|rule| &context.grammar[rule].name);
        let suffix = format!("_{}", snake_case(&suffix));
        let name = |stem: &String| match snake_case(stem).trim_end_matches('_') {
            stem if format!("_{stem}").ends_with(&suffix) => format!("{stem}{REST}"),
            stem if suffix.starts_with(&format!("_{stem}_")) => suffix[1..].to_owned(),
            stem => format!("{stem}{suffix}"),
        };
        // A rule may have the first name, as `statement_expression` has.
        let turned = format!("{}_{}", &suffix[1..], self.method.name.trim_end_matches('_'));
        let wishes = rule_name.into_iter().chain([&self.method.name]).map(name);
        let wishes = wishes.chain(self.method.part.is_none().then_some(turned)).collect_vec();
        self.replace(&mut arm.target, &wishes, Part::Arm(part), result);
        arm.alternative = None;
    }

    /// Puts a call of a new helper in the place of `place`.
    fn replace(&mut self, place: &mut Body, wishes: &[String], part: Part, result: Ty) {
        let (mut end, made) =
            (place.exits()[0].clone(), made_outputs(&self.method.values, place).first().copied());
        let mut body = std::mem::replace(place, Body::ending(End::Fail));
        body.edit_ends(&mut |exit| {
            let leaves = match (&*exit, &end) {
                (End::Break(one, _), End::Break(other, _))
                | (End::Continue(one, ..), End::Continue(other, ..)) => one == other,
                _ => false,
            };
            if leaves {
                *exit = End::Return(
                    made.map_or(Expr::leaf(Operation::Unit), |made| exit.args()[made].clone()),
                );
            }
        });
        body.edit(&mut |body| {
            if let (Some(Statement::Let(Some(value), last)), End::Return(result)) =
                (body.statements.last(), &mut body.end)
                && result.variable() == Some(*value)
                && matches!(last.op, Operation::Start | Operation::LastEnd | Operation::CurrentKind)
            {
                *result = last.clone();
                body.statements.pop();
            }
        });
        let call = self.add_helper(wishes, part, body, result);
        *place = match made {
            Some(made) => {
                end.args()[made] = call;
                Body::ending(end)
            }
            None => Body { statements: vec![Statement::Let(None, call)], end },
        };
    }

    /// A word for the helper's name, and what it parses.
    fn describe(&self, arm: &Arm<Body>) -> (String, String) {
        let (grammar, tree) = (self.context.grammar, self.context.tree);
        let tokens = match &arm.pattern {
            Pattern::Tokens { tokens, .. } | Pattern::Otherwise(tokens) => Some(tokens),
            _ => None,
        };
        let first = tokens.and_then(|tokens| tokens.iter().find(|token| token.0 > 0));
        let meaning = tokens
            .filter(|tokens| tokens.len() > 3)
            .and_then(|all| self.context.sets.meanings.of(all));
        let (word, text) = match (meaning, first) {
            (Some(Meaning::Starts(rule)), _) => {
                let name = &grammar[rule].name;
                (format!("at_{name}"), format!("… that starts as {name} does"))
            }
            (_, Some(token)) => {
                (grammar[token].variant.clone(), format!("{} …", grammar[token].spelling))
            }
            _ => ("rest".to_owned(), "…".to_owned()),
        };
        let Some(build) = arm.alternative.or_else(|| only_alternative(tree, &arm.target)) else {
            return (word, text);
        };
        let build = &tree[build];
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

/// The alternative that `body` returns, if it always returns the same.
fn only_alternative(tree: &Tree, body: &Body) -> Option<BuildId> {
    let returned = |exit: &End| match exit {
        End::Return(Expr { op: Operation::Build { build, .. }, .. }) => Some(*build),
        _ => None,
    };
    let mut all = body.exits().into_iter().map(returned);
    let first = all.next()??;
    (tree[first].rule.is_some() && all.all(|other| other == Some(first))).then_some(first)
}

/// Whether it only wraps the token. Long names may spread that over lines, but a call says less.
fn is_one_token(body: &Body) -> bool {
    let is_more = |event: &Event| match event {
        Event::Expr(expr) => {
            !matches!(expr.op, Operation::Bump | Operation::Build { count: 1, .. })
        }
        Event::End(end) => matches!(end, End::Branch(_) | End::Loop { .. }),
        _ => false,
    };
    body.statements.len() <= 1 && !body.any(is_more)
}

/// The positions of the values that `body` gives where it ends, but for those among several that it only passes on.
fn made_outputs(values: &Values, body: &Body) -> Vec<usize> {
    let given = |exit: &End| exit.clone().args().to_vec();
    let (exits, free) = (body.exits().into_iter().map(given).collect_vec(), body.free_values());
    let Some(first) = exits.first() else { return Vec::new() };
    let uses = |value: Value| {
        let mut count = 0;
        body.walk(&mut |event| {
            count += usize::from(matches!(event, Event::Use(used) if used == value))
        });
        count
    };
    let is_passed_on = |&position: &usize| {
        first.len() > 1
            && exits.iter().all(|exit| exit.get(position) == first.get(position))
            && first[position].variable().is_some_and(|value| {
                free.contains(&value)
                    && (values[value].ty == Ty::Offset || uses(value) == exits.len())
            })
    };
    (0..first.len()).filter(|position| !is_passed_on(position)).collect_vec()
}
