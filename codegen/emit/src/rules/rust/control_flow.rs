//! Loops, labelled blocks and the jumps out of them.

use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::words::names::{first_free, is_keyword, is_plain_identifier};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

use super::printer::{Enclosing, Printer, Tail, tuple};
use super::statements::Lines;
use crate::rules::nested::code::{Body, End};
use crate::rules::nested::traversal::Event;
use crate::rules::values::{BlockId, Expr, Value};

impl Printer<'_> {
    pub fn scope(&mut self, label: BlockId, outputs: &[Value], body: &Body) -> Vec<TokenStream> {
        let is_labelled = breaks_early(body, label);
        let lines = if is_labelled {
            let name = self.new_label(
                outputs.iter().map(|&output| self.variables.ident(output).to_string()),
                "choice",
            );
            self.open.push(Enclosing {
                head: None,
                ends: Some(label),
                is_named: true,
                label: name,
            });
            let (name, inside) =
                (self.label(self.open.len() - 1), self.body(body, Tail::Break(label)).inside());
            self.open.pop();
            Lines::value(quote!(#name: { #inside }))
        } else {
            self.match_of_calls(body, Tail::Break(label))
        };
        if outputs.is_empty() {
            return lines.statements.into_iter().chain(lines.last).collect_vec();
        }
        let pattern = tuple(&outputs.iter().map(|&output| self.pattern(output)).collect_vec());
        let ty = outputs
            .first()
            .filter(|_| outputs.len() == 1)
            .and_then(|&only| self.annotation(only, None));
        // The variables of an action must not outlive it.
        let has_action =
            body.any(|event| matches!(event, Event::Expr(expr) if expr.op.is_action(self.context)));
        let (mut statements, init) = match lines.last {
            Some(last) if !has_action => (lines.statements, last),
            _ => (Vec::new(), lines.expression()),
        };
        if pattern.to_string() != init.to_string() {
            statements.push(quote!(let #pattern #ty = #init;));
        }
        statements
    }

    fn label(&self, depth: usize) -> Lifetime {
        self.open[depth].label.clone()
    }

    /// One of `names` if that is free, else one made from `word`.
    fn new_label(&self, names: impl Iterator<Item = String>, word: &str) -> Lifetime {
        let names = names.take_while(|_| !self.is_anonymous).filter(|name| {
            is_plain_identifier(name) && !is_keyword(name) && !name.starts_with('_')
        });
        let wishes = names.chain([word.to_owned(), format!("inner_{word}")]).collect_vec();
        let name =
            first_free(&wishes, |name| self.open.iter().all(|outer| outer.label.ident != name));
        Lifetime::new(&format!("'{name}"), Span::call_site())
    }

    /// The label that a jump to the enclosing construct needs, if any.
    fn jump_label(&mut self, is_target: impl Fn(&Enclosing) -> bool) -> Option<Lifetime> {
        let depth = self.open.iter().rposition(is_target)?;
        let is_innermost_loop = depth + 1 == self.open.len() && self.open[depth].head.is_some();
        self.open[depth].is_named |= !is_innermost_loop;
        (!is_innermost_loop).then(|| self.label(depth))
    }

    pub fn end(&mut self, body: &Body, tail: Tail) -> Lines {
        match &body.end {
            End::Branch(branch) => self.branch(branch, tail),
            End::Loop { label, body: turn } => self.repeat(body, *label, turn, tail),
            End::Break(label, args) if tail == Tail::Break(*label) => self.values(args),
            End::Break(label, args) => {
                let (label, value) =
                    (self.jump_label(|open| open.ends == Some(*label)), self.values(args));
                let is_block =
                    |last: &TokenStream| label.is_some() && last.to_string().starts_with('{');
                let last =
                    value.last.map(|last| if is_block(&last) { quote!((#last)) } else { last });
                Lines::statement(quote!(break #label #last;)).after(value.statements)
            }
            End::Continue(label, _, args) if tail == Tail::Assign(*label) => self.values(args),
            End::Continue(label, variables, args) => {
                let mut lines = Lines::default();
                if !variables.is_empty() {
                    let (variables, values) =
                        (self.variable_tuple(variables), self.values(args).expression());
                    lines.statements.extend(assign(&variables, &values));
                }
                if tail != Tail::Continue(*label) {
                    let label = self.jump_label(|open| open.head == Some(*label));
                    lines.statements.push(quote!(continue #label;));
                }
                lines
            }
            End::Return(value) if tail == Tail::Return => self.result(value),
            End::Return(value) => {
                let Lines { statements, last, .. } = self.result(value);
                Lines::statement(quote!(return #last;)).after(statements)
            }
            End::Fail => {
                let this = &self.this;
                let error = quote!(Err(#this.unexpected()));
                if tail == Tail::Return {
                    Lines::value(error)
                } else {
                    Lines::statement(quote!(return #error;))
                }
            }
        }
    }

    fn variable_tuple(&self, variables: &[Value]) -> TokenStream {
        tuple(
            &variables
                .iter()
                .map(|&variable| self.variables.ident(variable))
                .map(|name| quote!(#name))
                .collect_vec(),
        )
    }

    fn values(&mut self, args: &[Expr]) -> Lines {
        match args {
            [] => Lines::default(),
            [only] => self.value(only),
            _ => Lines::value(tuple(&args.iter().map(|arg| self.operand(arg)).collect_vec())),
        }
    }

    fn repeat(&mut self, whole: &Body, head: BlockId, turn: &Body, tail: Tail) -> Lines {
        let ends = if let Tail::Break(label) = tail { Some(label) } else { None };
        let label = self.new_label(std::iter::empty(), "turn");
        self.open.push(Enclosing { head: Some(head), ends, is_named: false, label });
        let code = match &turn.end {
            End::Branch(branch) if ends.is_some_and(|label| whole.is_while(label)) => {
                let (condition, skip) = self.condition(branch);
                let inside = self.turn(&branch.arms[0].target, skip, head);
                quote!(while #condition { #inside })
            }
            _ => {
                let inside = self.turn(turn, 0, head);
                quote!(loop { #inside })
            }
        };
        let label = self.open[self.open.len() - 1]
            .is_named
            .then(|| self.label(self.open.len() - 1))
            .into_iter();
        self.open.pop();
        Lines::value(quote!(#(#label:)* #code))
    }

    /// One turn of a loop. If all arms of a `match` set the same variables, the `match` sets them.
    fn turn(&mut self, body: &Body, skip: usize, head: BlockId) -> TokenStream {
        let rest = Body::ending(body.end.clone());
        let sets: Vec<_> = rest
            .exits()
            .into_iter()
            .filter_map(|exit| match exit {
                End::Continue(label, variables, _) if *label == head => Some(variables),
                _ => None,
            })
            .collect_vec();
        let is_uniform =
            sets.len() > 1 && !sets[0].is_empty() && sets.iter().all(|set| *set == sets[0]);
        if !is_uniform
            || !matches!(body.end, End::Branch(_))
            || !falls_through(&rest, Tail::Assign(head))
        {
            return self.statements_from(body, skip, Tail::Continue(head)).inside();
        }
        let statements = body.statements[skip..]
            .iter()
            .flat_map(|statement| self.statement(statement))
            .collect_vec();
        let (variables, value) = (
            self.variable_tuple(sets[0]),
            self.match_of_calls(&rest, Tail::Assign(head)).expression(),
        );
        quote!(#(#statements)* #variables = #value;)
    }
}

/// Clippy would have `left = left + right` be `left += right`, which the type may not offer. rustc
/// warns of `left = left`.
fn assign(variables: &TokenStream, value: &TokenStream) -> Vec<TokenStream> {
    let is_variable = |side: &syn::Expr| {
        matches!(side, syn::Expr::Path(_)) && quote!(#side).to_string() == variables.to_string()
    };
    // The user's Rust is in a group of its own.
    let inside = |expr| if let syn::Expr::Group(group) = expr { *group.expr } else { expr };
    match syn::parse2(value.clone()).map(inside) {
        Ok(same) if is_variable(&same) => {
            vec![quote!(#variables = core::convert::identity(#value);)]
        }
        Ok(syn::Expr::Binary(sum)) if is_variable(&sum.left) || is_variable(&sum.right) => {
            let result = format_ident!("next_{}", variables.to_string().trim_start_matches("r#"));
            vec![quote!(let #result = #value;), quote!(#variables = #result;)]
        }
        _ => vec![quote!(#variables = #value;)],
    }
}

/// Whether some path runs off the end of `body`, and does not jump or fail.
pub fn falls_through(body: &Body, tail: Tail) -> bool {
    match &body.end {
        End::Branch(branch) => branch.arms.iter().any(|arm| falls_through(&arm.target, tail)),
        End::Loop { body: turn, .. } => {
            tail == Tail::Return
                || turn
                    .exits()
                    .iter()
                    .any(|exit| matches!(exit, End::Break(label, _) if tail == Tail::Break(*label)))
        }
        End::Break(label, _) => tail == Tail::Break(*label),
        End::Continue(label, ..) => tail == Tail::Continue(*label) || tail == Tail::Assign(*label),
        End::Return(_) => tail == Tail::Return,
        End::Fail => false,
    }
}

/// Whether a `Break` to `label` lies neither at the end of `body` nor in a loop that does.
fn breaks_early(body: &Body, label: BlockId) -> bool {
    let mut early = Set::new();
    for statement in &body.statements {
        statement.walk(&mut |event| {
            if let Event::End(End::Break(to, _)) = event {
                early.insert(*to);
            }
        });
    }
    early.contains(&label)
        || matches!(&body.end, End::Branch(branch) if branch.arms.iter().any(|arm| breaks_early(&arm.target, label)))
}
