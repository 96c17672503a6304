//! Passes results on whole. Each `?` costs unoptimised code three copies of the value.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{BuildId, BuildKind};
use proc_macro2::TokenStream;
use quote::quote;

use super::expressions::constructor;
use super::printer::{Printer, Tail};
use super::statements::Lines;
use crate::rules::nested::code::{Body, End, Statement};
use crate::rules::nested::frames;
use crate::rules::values::{Expr, ListEnd, Operation};

/// In bytes.
const LARGE_ITEM: usize = 48;
const LARGE_NODE: usize = 96;

impl Printer<'_> {
    /// `self.label().map(ast::Stat::Label)`, if the function ends by putting a call in a variant.
    pub fn wrapped_call(
        &mut self,
        statements: &[Statement],
        end: &End,
        tail: Tail,
    ) -> Option<Lines> {
        let (Tail::Return, End::Return(Expr { op: Operation::Build { build, .. }, args })) =
            (tail, end)
        else {
            return None;
        };
        let BuildKind::Node { node, variant } = self.context.tree[*build].kind else { return None };
        let (node, variant) =
            (&self.context.tree[node], &self.context.tree[node].variants[variant]);
        let (before, call, count) = match (statements, args.as_slice()) {
            (
                [before @ .., Statement::Let(Some(value), call), Statement::Let(None, count)],
                [field],
            ) if count.op == Operation::Count && field.variable() == Some(*value) => {
                (before, call, Some(&count.args[0]))
            }
            (_, [call]) => (statements, call, None),
            _ => return None,
        };
        let is_boxed = call.op == Operation::Boxed;
        let needs_box = variant
            .fields
            .iter()
            .any(|field| field.is_boxed || self.context.tree.refers_to_arena(field))
            && !is_boxed;
        if !variant.is_tuple || needs_box || !self.is_fallible_call(call) {
            return None;
        }
        let before = before.iter().flat_map(|statement| self.statement(statement)).collect_vec();
        let (call, path) = (self.compute(call).value, constructor(node, variant));
        let wrapped = quote!(#call.map(#path));
        let lines = match count.map(|start| self.operand(start)) {
            Some(start) => {
                let (this, result) = (&self.this, &self.context.hygiene.locals.result);
                Lines::value(quote!(#this.counted(#start, #result)))
                    .after(vec![quote!(let #result = #wrapped;)])
            }
            None => Lines::value(wrapped),
        };
        Some(lines.after(before))
    }

    /// `self.term().and_then(|term| self.sum_rest(term))`, if the function ends like that. Likewise
    /// for a large node after a shallow call, which would weigh on the deep calls before it.
    pub fn continued_call(
        &mut self,
        statements: &[Statement],
        end: &End,
        tail: Tail,
    ) -> Option<Lines> {
        let ([before @ .., Statement::Let(Some(value), call)], End::Return(rest)) =
            (statements, end)
        else {
            return None;
        };
        let is_continued = match (&call.op, &rest.op) {
            (_, Operation::Helper(_)) => self.is_fallible_call(rest),
            (&Operation::Call { callee, .. }, &Operation::Build { build, .. }) => {
                self.method.is_heavy
                    && !self.context.nesting.is_recursive(self.method.function, callee)
                    && self.is_large_node(build)
            }
            _ => false,
        };
        (tail == Tail::Return && is_continued && self.is_fallible_call(call)).then_some(())?;
        let before = before.iter().flat_map(|statement| self.statement(statement)).collect_vec();
        let (call, name, rest) =
            (self.compute(call).value, self.pattern(*value), self.result(rest).expression());

        Some(Lines::value(quote!(#call.and_then(|#name| #rest))).after(before))
    }

    /// The body, with one `?` after its `match` if each arm is a call that can fail.
    pub fn match_of_calls(&mut self, body: &Body, tail: Tail) -> Lines {
        let End::Branch(branch) = &body.end else { return self.body(body, tail) };
        let mut returning = branch.clone();
        for arm in &mut returning.arms {
            let leaves = match arm.target.end {
                End::Break(label, _) => tail == Tail::Break(label),
                End::Continue(label, ..) => tail == Tail::Assign(label),
                End::Fail if arm.target.statements.is_empty() => continue,
                _ => false,
            };
            match arm.target.end.args() {
                [call] if leaves && self.is_fallible_call(call) => {
                    arm.target.end = End::Return(call.clone())
                }
                _ => return self.body(body, tail),
            }
            if !arm.target.statements.is_empty() {
                return self.body(body, tail);
            }
        }
        let Lines { statements, last, .. } = self.branch(&returning, Tail::Return);
        let is_match = last.iter().any(|last| last.to_string().starts_with("match "));
        if !is_match || !statements.is_empty() {
            return self.body(body, tail);
        }
        let before = body.statements.iter().flat_map(|one| self.statement(one)).collect_vec();
        Lines::value(quote!(#last?)).after(before)
    }

    /// `self.stat().map(|stat| stats.push(stat))?;`, if that spares a deep frame a large item.
    pub fn pushed_call(&mut self, push: &Expr) -> Option<TokenStream> {
        let (context, call) = (self.context, push.args.get(1)?);
        let (Operation::Push(ListEnd::Back), &Operation::Call { callee, .. }) =
            (&push.op, &call.op)
        else {
            return None;
        };
        let is_large = frames::size(context, &context.function_ty(callee)) >= LARGE_ITEM;
        (self.method.is_heavy && is_large && self.is_fallible_call(call)).then_some(())?;
        let (list, call) = (self.operand(&push.args[0]), self.compute(call).value);
        let item =
            context.hygiene.free(if list.to_string() == "item" { "next_item" } else { "item" });
        Some(quote!(#call.map(|#item| #list.push(#item))?;))
    }

    fn is_large_node(&self, build: BuildId) -> bool {
        let BuildKind::Node { node, variant } = self.context.tree[build].kind else { return false };
        self.context.tree[node].size() >= LARGE_NODE
            && self.context.counts_depth(node, variant)
            && !self.context.tree[node].variants[variant].is_tuple
    }

    fn is_fallible_call(&self, expr: &Expr) -> bool {
        match &expr.op {
            Operation::Boxed => self.is_fallible_call(&expr.args[0]),
            Operation::Helper(name) => self.signatures.of(name).can_fail,
            Operation::Call { callee, .. } => {
                self.signatures.of(&self.context.names.methods[callee.0]).can_fail
            }
            _ => false,
        }
    }
}
