//! Branches as `if` and `match`.

use ll1_grammar::check::TokenSet;
use ll1_grammar::collections::{CollectVec, Map};
use ll1_grammar::words::names::ident;
use ll1_grammar::words::text;
use ll1_program::Proviso;
use proc_macro2::TokenStream;
use quote::quote;

use super::conditions::Condition;
use super::control_flow::falls_through;
use super::printer::{Printer, Tail};
use super::statements::Lines;
use crate::rules::nested::code::{Body, End};
use crate::rules::values::{Arm, Branch, Enum, Pattern, Test};
use crate::ty::Ty;
use crate::verbatim::has_users;

/// An arm with more kinds than this tests a named set.
const MOST_KINDS_IN_PATTERN: usize = 3;

impl Printer<'_> {
    pub fn branch(&mut self, branch: &Branch<Body>, tail: Tail) -> Lines {
        match (branch.test, branch.arms.as_slice()) {
            (Test::Match(kind), [only, other])
                if matches!(other.target, Body { end: End::Fail, .. })
                    && other.target.statements.is_empty() =>
            {
                let (pattern, subject) = (self.let_pattern(kind, only), self.subject(branch));
                let this = &self.this;
                let guard =
                    quote!(let #pattern = #subject else { return Err(#this.unexpected()); };);
                self.body(&only.target, tail).after(vec![guard])
            }
            (Test::Match(kind), [only]) => {
                let (pattern, subject) = (self.let_pattern(kind, only), self.subject(branch));
                self.body(&only.target, tail).after(vec![quote!(let #pattern = #subject;)])
            }
            (Test::Peek | Test::Proviso | Test::Gate | Test::Pop, [taken, other]) => {
                self.two_way(branch, &taken.target, &other.target, tail)
            }
            _ => self.many_way(branch, tail),
        }
    }

    fn two_way(&mut self, branch: &Branch<Body>, taken: &Body, other: &Body, tail: Tail) -> Lines {
        let (Condition { holds, fails }, skip) = self.test(branch);
        let (taken_stays, other_stays) = (falls_through(taken, tail), falls_through(other, tail));
        // A side that always leaves is a guard, and the other side follows it unindented.
        let guard_tail = if tail == Tail::Return {
            Tail::Break(crate::rules::values::BlockId(usize::MAX))
        } else {
            tail
        };
        if !other_stays
            && !fails.is_empty()
            && (taken_stays || other.statements.len() <= taken.statements.len() - skip)
        {
            let guard = only_if(fails, self.body(other, guard_tail));
            return guard.before(self.statements_from(taken, skip, tail));
        }
        if !taken_stays {
            let guard = only_if(holds, self.statements_from(taken, skip, guard_tail));
            return guard.before(self.body(other, tail));
        }
        let (then, otherwise) = (self.statements_from(taken, skip, tail), self.body(other, tail));
        let is_same = then.statements.len() == otherwise.statements.len()
            && then.inside().to_string() == otherwise.inside().to_string();
        if is_same && branch.test == Test::Peek {
            return then.after(vec![if skip == 1 { quote!(#holds;) } else { quote!(_ = #holds;) }]);
        }
        if otherwise.is_empty() {
            return only_if(holds, then);
        }
        if then.is_empty() && !fails.is_empty() {
            return only_if(fails, otherwise);
        }
        let is_chain =
            otherwise.statements.is_empty() && otherwise.last.as_ref().is_some_and(starts_with_if);
        let (then, otherwise) = (then.inside(), otherwise.inside());
        let next = (is_chain && !has_users(&otherwise))
            .then(|| syn::parse2::<syn::ExprIf>(otherwise.clone()).ok());
        if let Some(syn::ExprIf { cond, then_branch, else_branch, .. }) = next.flatten()
            && quote!(#then_branch).to_string() == quote!({ #then }).to_string()
        {
            let last = else_branch.map(|(word, last)| quote!(#word #last));
            return Lines::value(quote!(if #holds || #cond #then_branch #last));
        }
        let otherwise = if is_chain { otherwise } else { quote!({ #otherwise }) };
        Lines::value(quote!(if #holds { #then } else #otherwise))
    }

    /// Moves an arm up to an earlier one with the same guard and body, past arms for other tokens.
    fn merge_guarded(&self, arms: &mut Vec<(Arm<Body>, TokenStream)>) {
        for later in (1..arms.len()).rev() {
            let (Pattern::Tokens { tokens, proviso: Some(guard), is_listed }, body) =
                (arms[later].0.pattern.clone(), arms[later].1.to_string())
            else {
                continue;
            };
            let (grammar, guard) = (self.context.grammar, self.proviso(&guard).to_string());
            let is_apart = |other: &TokenSet| {
                !other.overlaps(&tokens)
                    && !other.overlaps(&grammar.soft_keywords(&tokens))
                    && !tokens.overlaps(&grammar.soft_keywords(other))
            };
            for earlier in (0..later).rev() {
                let (arm, its_body) = &mut arms[earlier];
                let Pattern::Tokens { tokens: its_tokens, proviso, is_listed: lists } =
                    &mut arm.pattern
                else {
                    break;
                };
                let is_same = |other: &Proviso| self.proviso(other).to_string() == guard;
                if proviso.as_ref().is_some_and(is_same)
                    && *lists == is_listed
                    && its_body.to_string() == body
                {
                    its_tokens.add(&tokens);
                    arm.alternative = None;
                    arms.remove(later);
                    break;
                } else if !is_apart(its_tokens) {
                    break;
                }
            }
        }
    }

    fn many_way(&mut self, branch: &Branch<Body>, tail: Tail) -> Lines {
        let subject = match branch.test {
            Test::Match(_) => self.subject(branch),
            _ => {
                let (this, set) = (&self.this, self.set(&self.peeked(branch)));
                quote!(#this.peek(#set))
            }
        };
        // Arms that do the same are one arm.
        let has_guards = branch
            .arms
            .iter()
            .any(|arm| matches!(arm.pattern, Pattern::Tokens { proviso: Some(_), .. }));
        let mut merged: Vec<(Arm<Body>, TokenStream)> = Vec::new();
        let (mut index_of, mut keys) = (Map::new(), Vec::<Option<String>>::new());
        let bodies = branch.arms.iter().map(|arm| self.arm_body(&arm.target, tail)).collect_vec();
        let outlines = bodies.iter().map(outline).collect_vec();
        for ((arm, body), shape) in branch.arms.iter().zip(bodies).zip(&outlines) {
            let may_have_twin = outlines.iter().filter(|other| *other == shape).count() > 1;
            let key = if may_have_twin && !self.is_anonymous {
                self.anonymous(&arm.target, tail)
            } else {
                body.to_string()
            };
            let has_binds = arm.binds.iter().any(Option::is_some);
            let mut arm = arm.clone();
            if has_guards
                && !has_binds
                && !matches!(arm.pattern, Pattern::Tokens { proviso: Some(_), .. })
            {
                // An arm with no guard can always move down.
                let twin = keys.iter().position(|known| known.as_ref() == Some(&key));
                if let Some(twin) = twin {
                    keys.remove(twin);
                    if let (Pattern::Tokens { tokens: more, .. }, Pattern::Tokens { tokens, .. }) =
                        (merged.remove(twin).0.pattern, &mut arm.pattern)
                    {
                        tokens.add(&more);
                    }
                    arm.alternative = None;
                }
                keys.push(Some(key.clone()));
            } else {
                keys.push(None);
            }
            let index = if has_guards || has_binds {
                merged.len()
            } else {
                *index_of.entry(key).or_insert(merged.len())
            };
            match (merged.get_mut(index), &arm.pattern) {
                (
                    Some((Arm { pattern: Pattern::Tokens { tokens, .. }, alternative, .. }, _)),
                    Pattern::Tokens { tokens: more, .. },
                ) => {
                    tokens.add(more);
                    *alternative = None;
                }
                (
                    Some((Arm { pattern: Pattern::Variants(variants), alternative, .. }, _)),
                    Pattern::Variants(more),
                ) => {
                    variants.extend(more);
                    *alternative = None;
                }
                (twin, pattern) => {
                    if twin.is_some() {
                        merged.remove(index);
                    }
                    merged.push((
                        Arm {
                            pattern: pattern.clone(),
                            binds: arm.binds.clone(),
                            alternative: arm.alternative,
                            target: arm.target.clone(),
                        },
                        body,
                    ));
                }
            }
        }
        self.merge_guarded(&mut merged);
        if merged.len() < branch.arms.len() && merged.len() <= 2 {
            return self.fewer_ways(
                branch,
                merged.into_iter().map(|(arm, _)| arm).collect_vec(),
                tail,
            );
        }
        let arms = merged
            .iter()
            .map(|(arm, _)| (self.arm_comment(arm), self.arm_pattern(branch.test, arm)))
            .collect_vec();
        let arms = arms.iter().enumerate().map(|(index, (comment, pattern))| {
            // Parsing would lose the marks on the user's Rust.
            let is_last_deed = index + 1 < merged.len()
                && !has_users(&merged[index].1)
                && merged[index + 1..].iter().all(|(_, later)| later.to_string() == "{ }");
            match is_last_deed.then(|| syn::parse2(merged[index].1.clone()).ok()).flatten() {
                // Clippy would have the test be the arm's guard.
                Some(syn::ExprIf { cond, then_branch, else_branch: None, .. }) => {
                    let has_guard =
                        pattern.clone().into_iter().any(|token| token.to_string() == "if");
                    let joint = if has_guard { quote!(&&) } else { quote!(if) };
                    let is_or = matches!(
                        *cond,
                        syn::Expr::Binary(syn::ExprBinary { op: syn::BinOp::Or(_), .. })
                    );
                    let cond = if has_guard && is_or { quote!((#cond)) } else { quote!(#cond) };
                    quote!(#comment #pattern #joint #cond => #then_branch)
                }
                _ => {
                    let body = &merged[index].1;
                    quote!(#comment #pattern => #body,)
                }
            }
        });
        Lines::value(quote!(match #subject { #(#arms)* }))
    }

    /// A branch whose arms came down to one or two.
    fn fewer_ways(&mut self, branch: &Branch<Body>, mut arms: Vec<Arm<Body>>, tail: Tail) -> Lines {
        let peeked = self.peeked(branch);
        if branch.test == Test::Peek && arms.len() == 1 {
            let (this, set) = (self.this.clone(), self.set(&peeked));
            return self.body(&arms[0].target, tail).after(vec![quote!(#this.peek(#set);)]);
        }
        if let Some(Arm { pattern: pattern @ Pattern::Otherwise(_), .. }) = arms.last_mut() {
            *pattern = Pattern::Rest(peeked);
        }
        self.branch(&Branch { test: branch.test, subject: branch.subject, arms }, tail)
    }

    /// The code with its own variables numbered, so that it equals code that only names them otherwise.
    fn anonymous(&mut self, body: &Body, tail: Tail) -> String {
        let named = self.variables.number(body);
        self.is_anonymous = true;
        let code = self.arm_body(body, tail).to_string();
        self.is_anonymous = false;
        self.variables.restore(named);
        code
    }

    fn arm_body(&mut self, body: &Body, tail: Tail) -> TokenStream {
        let lines = self.body(body, tail);
        let is_bare_jump = body.statements.is_empty()
            && lines.last.is_none()
            && lines.statements.len() == 1
            && !falls_through(body, tail);
        if !is_bare_jump || matches!(body.end, End::Branch(_)) {
            return lines.expression();
        }
        let mut jump = lines.inside().into_iter().collect_vec();
        jump.pop();
        jump.into_iter().collect()
    }

    fn arm_comment(&self, arm: &Arm<Body>) -> TokenStream {
        let context = self.context;
        let second =
            matches!(arm.pattern, Pattern::Tokens { proviso: Some(Proviso::Second(_)), .. })
                .then(|| " A second token decides.".to_owned());
        let alternative =
            arm.alternative.map(|build| &context.tree[build]).map(|build| match build.rule {
                Some(rule) if ll1_program::FunctionId::from(rule) != self.method.function => {
                    format!("{} = {}", context.grammar[rule].name, build.text)
                }
                _ => build.text.clone(),
            });
        let lines = alternative
            .iter()
            .flat_map(|text| text::wrap(text, 72))
            .map(|line| format!(" {line}"))
            .chain(second);
        quote!(#(#[comment = #lines])*)
    }

    fn arm_pattern(&self, test: Test, arm: &Arm<Body>) -> TokenStream {
        match (&arm.pattern, test) {
            (Pattern::Variants(_), Test::Match(kind)) => self.variant_pattern(kind, arm),
            (Pattern::Tokens { tokens, proviso, .. }, _) => {
                let second = proviso.iter().map(|proviso| self.proviso(proviso));
                if tokens.len() <= MOST_KINDS_IN_PATTERN {
                    let kinds = tokens.iter().map(|token| self.context.kind(token));
                    return quote!(#(#kinds)|* #(if #second)*);
                }
                let set = self.context.set_constant(tokens, self.method.function);
                let next = &self.context.hygiene.locals.next;
                quote!(#next if #set.contains(#next) #(&& #second)*)
            }
            _ => quote!(_),
        }
    }

    pub fn binds(&self, arm: &Arm<Body>) -> Vec<TokenStream> {
        arm.binds
            .iter()
            .map(|bind| bind.map_or_else(|| quote!(_), |value| self.pattern(value)))
            .collect_vec()
    }

    fn let_pattern(&self, kind: Enum, arm: &Arm<Body>) -> TokenStream {
        let pattern = self.variant_pattern(kind, arm);
        let has_several = matches!(&arm.pattern, Pattern::Variants(variants) if variants.len() > 1);
        if has_several { quote!((#pattern)) } else { pattern }
    }

    fn variant_pattern(&self, kind: Enum, arm: &Arm<Body>) -> TokenStream {
        let Pattern::Variants(variants) = &arm.pattern else { return quote!(_) };
        let binds = self.binds(arm);
        let patterns = variants.iter().map(|&variant| match self.variant(kind, variant) {
            (path, 0) => path,
            (path, _) if arm.binds.iter().any(Option::is_some) => quote!(#path(#(#binds),*)),
            (path, 1) => quote!(#path(_)),
            (path, _) => quote!(#path(..)),
        });
        quote!(#(#patterns)|*)
    }

    /// The variant's path, and how many fields it has.
    pub fn variant(&self, kind: Enum, variant: usize) -> (TokenStream, usize) {
        if let Enum::Held(function) = kind {
            let (context, rule) = (self.context, self.context.program[function].members()[variant]);
            let (name, variant) =
                (ident(&context.names.held_types[&function]), context.held_variant(rule));
            return (quote!(#name::#variant), usize::from(context.rule_ty(rule) != Ty::Unit));
        }
        let local = &self.enums[&kind];
        let (name, (variant, fields)) = (&local.name, &local.variants[&variant]);
        (quote!(#name::#variant), *fields)
    }
}

/// `if condition { lines }`, as one `if` where `lines` is another.
fn only_if(condition: TokenStream, lines: Lines) -> Lines {
    let (condition, inside) = match lines.as_if {
        Some((inner, inside)) if lines.statements.is_empty() => {
            (quote!(#condition && #inner), inside)
        }
        _ => (condition, lines.inside()),
    };
    Lines {
        last: Some(quote!(if #condition { #inside })),
        as_if: Some((condition, inside)),
        statements: Vec::new(),
    }
}

/// The code without the words that could be variables.
fn outline(code: &TokenStream) -> String {
    let text = code.to_string();
    let is_called = |pair: &[&str]| {
        pair[1].starts_with('(') || !pair[0].trim_start_matches('(').starts_with(char::is_lowercase)
    };
    text.split(' ')
        .collect_vec()
        .windows(2)
        .filter(|pair| is_called(pair))
        .map(|pair| pair[0])
        .collect()
}

fn starts_with_if(expression: &TokenStream) -> bool {
    expression.clone().into_iter().next().is_some_and(|first| first.to_string() == "if")
}
