//! Walking, querying and editing code.

use super::code::{Body, End, Method, Statement};
use crate::rules::values::{Arm, BlockId, Branch, Expr, Operation, Test, Value};
use ll1_grammar::collections::{CollectVec, SortedSet};
use ll1_program::FunctionId;

/// What a walk over code meets, in the order of the text.
pub enum Event<'a> {
    Define(Value),
    Use(Value),
    Assign(Value),
    Expr(&'a Expr),
    /// Comes before what the end holds.
    End(&'a End),
    LeaveLoop,
}

impl Method {
    pub fn calls(&self, function: FunctionId) -> bool {
        self.body.any(|event| {
            matches!(event, Event::Expr(Expr { op: Operation::Call { callee, .. }, .. }) if *callee == function)
        })
    }
}

impl Body {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(Event<'a>)) {
        for statement in &self.statements {
            statement.walk(visit);
        }
        self.end.walk(visit);
    }

    /// The values that it uses and does not define.
    pub fn free_values(&self) -> SortedSet<Value> {
        let (mut used, mut defined) = (SortedSet::new(), SortedSet::new());
        self.walk(&mut |event| match event {
            Event::Use(value) if !defined.contains(&value) => _ = used.insert(value),
            Event::Define(value) => _ = defined.insert(value),
            _ => {}
        });
        used
    }

    pub fn any(&self, test: impl Fn(&Event) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |event| found = found || test(&event));
        found
    }

    /// The bodies directly inside it.
    pub fn children(&mut self) -> Vec<&mut Self> {
        let nested = self.statements.iter_mut().filter_map(|statement| match statement {
            Statement::Scope { body, .. } | Statement::Item(body) => Some(body),
            Statement::Let(..) => None,
        });
        let last: Vec<&mut Self> = match &mut self.end {
            End::Branch(branch) => branch.arms.iter_mut().map(|arm| &mut arm.target).collect_vec(),
            End::Loop { body, .. } => vec![body],
            _ => Vec::new(),
        };
        nested.chain(last).collect_vec()
    }

    /// Uses `new` wherever it used `old`.
    pub fn substitute(&mut self, old: Value, new: Value) {
        let mut rest = self.end.args().iter_mut().collect_vec();
        rest.extend(self.statements.iter_mut().filter_map(|statement| {
            if let Statement::Let(_, expr) = statement { Some(expr) } else { None }
        }));
        while let Some(expr) = rest.pop() {
            if expr.op == Operation::Variable(old) {
                expr.op = Operation::Variable(new);
            }
            rest.extend(&mut expr.args);
        }
        if let End::Branch(Branch { subject: subject @ Some(_), .. }) = &mut self.end {
            *subject = subject.map(|subject| if subject == old { new } else { subject });
        }
        for child in self.children() {
            child.substitute(old, new);
        }
    }

    /// Calls `edit` with every body at any depth, innermost first.
    pub fn edit(&mut self, edit: &mut dyn FnMut(&mut Self)) {
        for child in self.children() {
            child.edit(edit);
        }
        edit(self);
    }

    /// Calls `edit` with every end at any depth, innermost first.
    pub fn edit_ends(&mut self, edit: &mut impl FnMut(&mut End)) {
        self.edit(&mut |body| edit(&mut body.end));
    }

    /// The jumps and returns that leave it.
    pub fn exits(&self) -> Vec<&End> {
        let mut exits = Vec::new();
        for statement in &self.statements {
            if let Statement::Scope { label, body, .. } = statement {
                exits.extend(
                    body.exits()
                        .into_iter()
                        .filter(|exit| !matches!(exit, End::Break(to, _) if to == label)),
                );
            }
        }
        match &self.end {
            End::Branch(branch) => {
                exits.extend(branch.arms.iter().flat_map(|arm| arm.target.exits()))
            }
            End::Loop { label, body } => exits.extend(
                body.exits()
                    .into_iter()
                    .filter(|exit| !matches!(exit, End::Continue(to, ..) if to == label)),
            ),
            End::Fail => {}
            exit => exits.push(exit),
        }
        exits
    }

    /// If the statement at `last` builds a value, the longest run up to it that serves nothing else:
    /// its start, the value, and the run as a body that gives that to `label`.
    pub fn stretch(&self, last: usize, label: BlockId) -> Option<(usize, Value, Self)> {
        let Statement::Let(Some(value), built @ Expr { op: Operation::Build { .. }, .. }) =
            self.statements.get(last)?
        else {
            return None;
        };
        let later =
            Self { statements: self.statements[last + 1..].to_vec(), end: self.end.clone() };
        let needed = later.free_values();
        let is_needed = |statement: &Statement| match statement {
            Statement::Let(value, _) => value.is_some_and(|value| needed.contains(&value)),
            Statement::Scope { outputs, .. } => outputs.iter().any(|value| needed.contains(value)),
            Statement::Item(_) => true,
        };
        let first = self.statements[..last].iter().rposition(is_needed).map_or(0, |at| at + 1);
        let end = End::Break(label, vec![built.clone()]);
        Some((first, *value, Self { statements: self.statements[first..last].to_vec(), end }))
    }

    /// Whether it is a loop that tests before each turn, as `while` does.
    pub fn is_while(&self, label: BlockId) -> bool {
        let End::Loop { body, .. } = &self.end else { return false };
        let End::Branch(Branch { test, arms, .. }) = &body.end else { return false };
        let leaves = |arm: &Arm<Self>| {
            arm.target.statements.is_empty()
                && matches!(&arm.target.end, End::Break(to, args) if *to == label && args.is_empty())
        };
        body.statements.is_empty()
            && !matches!(test, Test::Match(_))
            && matches!(arms.as_slice(), [_, last] if leaves(last))
    }
}

fn walk_expr<'a>(expr: &'a Expr, visit: &mut impl FnMut(Event<'a>)) {
    expr.visit(&mut |expr| visit(expr.variable().map_or(Event::Expr(expr), Event::Use)));
}

impl Statement {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(Event<'a>)) {
        match self {
            Self::Let(value, expr) => {
                walk_expr(expr, visit);
                value.iter().for_each(|&value| visit(Event::Define(value)));
            }
            Self::Scope { outputs, body, .. } => {
                body.walk(visit);
                outputs.iter().for_each(|&value| visit(Event::Define(value)));
            }
            Self::Item(body) => body.walk(visit),
        }
    }
}

impl End {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(Event<'a>)) {
        visit(Event::End(self));
        match self {
            Self::Branch(branch) => {
                branch.subject.iter().for_each(|&value| visit(Event::Use(value)));
                for arm in &branch.arms {
                    arm.binds.iter().flatten().for_each(|&value| visit(Event::Define(value)));
                    arm.target.walk(visit);
                }
            }
            Self::Loop { body, .. } => {
                body.walk(visit);
                visit(Event::LeaveLoop);
            }
            Self::Break(_, args) => args.iter().for_each(|arg| walk_expr(arg, visit)),
            Self::Continue(_, variables, args) => {
                args.iter().for_each(|arg| walk_expr(arg, visit));
                variables.iter().for_each(|&value| visit(Event::Assign(value)));
            }
            Self::Return(value) => walk_expr(value, visit),
            Self::Fail => {}
        }
    }

    /// The operands of a jump or a return.
    pub fn args(&mut self) -> &mut [Expr] {
        match self {
            Self::Break(_, args) | Self::Continue(_, _, args) => args,
            Self::Return(value) => std::slice::from_mut(value),
            _ => &mut [],
        }
    }
}
