//! The small named tests that look ahead.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::words::names::ident;
use ll1_program::{Edge, FunctionId, Scan, ScanState};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use crate::context::{Context, number};
use crate::docs;
use crate::probe_names::NamedProbe;

/// The tests that `function` is the first to use.
pub fn methods(context: &Context, function: FunctionId) -> Vec<TokenStream> {
    let own = context.probes.all.iter().filter(|probe| probe.function == function);
    own.map(|probe| method(context, probe)).collect_vec()
}

fn method(context: &Context, probe: &NamedProbe) -> TokenStream {
    let (name, subject) = (ident(&probe.name), &probe.subject);
    let Some(scan) = &probe.scan else {
        let (fork, docs) = (
            number(probe.number),
            docs::paragraph(&format!("Whether the input can be finished with {subject} here.")),
        );
        let contested =
            probe.contested.iter().map(|tokens| context.set_argument(tokens, probe.function));
        return quote!(#docs fn #name(&mut self) -> bool { #(!self.ahead().at(#contested) ||)* self.foresees(#fork) });
    };
    let means = match scan.depth() {
        Some(1) => "The next token tells.".to_owned(),
        Some(depth) => format!("At most {depth} tokens tell."),
        None => "It scans past what other ways can have too.".to_owned(),
    };
    let docs = docs::paragraph(&format!("Whether {subject} comes next. {means}"));
    let mut writer = Writer { context, function: probe.function, scan, path: Vec::new() };
    let (body, ahead) = (writer.state(0, true), &context.hygiene.locals.ahead);
    let mutable = (!scan.states[0].edges.is_empty()).then(|| quote!(mut));
    quote!(#docs fn #name(&self) -> bool { let #mutable #ahead = self.ahead(); #body })
}

/// A state that the code being written is inside of.
struct Open {
    state: usize,
    is_loop: bool,
    is_named: bool,
}

struct Writer<'a> {
    context: &'a Context<'a>,
    function: FunctionId,
    scan: &'a Scan,
    path: Vec<Open>,
}

impl Writer<'_> {
    fn test(&self, method: &str, tokens: &TokenSet) -> TokenStream {
        let (ahead, method) = (&self.context.hygiene.locals.ahead, ident(method));
        let set = self.context.set_argument(tokens, self.function);
        quote!(#ahead.#method(#set))
    }

    fn pass(&self, edge: &Edge) -> TokenStream {
        let Some(closer) = edge.closer else { return self.test("eat", &edge.tokens) };
        let ahead = &self.context.hygiene.locals.ahead;
        let [opener, closer] = [edge.tokens.first().unwrap_or(TokenId::END), closer]
            .map(|token| self.context.kind(token));
        quote!(#ahead.skip_pair(#opener, #closer))
    }

    /// The answer if no edge fits. It tests for the fewer tokens.
    fn answer(&self, state: &ScanState) -> TokenStream {
        match (state.yes.len(), state.no.len()) {
            (0, _) => quote!(false),
            (_, 0) => quote!(true),
            (yes, no) if yes <= no => self.test("at", &state.yes),
            _ => {
                let no = self.test("at", &state.no);
                quote!(!#no)
            }
        }
    }

    /// Whether an edge from `state` or a later one leads to `head`, without passing one of the path.
    fn returns_to(&self, head: usize, state: usize, seen: &mut Vec<usize>) -> bool {
        self.scan.states[state].edges.iter().any(|edge| {
            let is_new =
                !seen.contains(&edge.to) && self.path.iter().all(|open| open.state != edge.to);
            seen.push(edge.to);
            edge.to == head && state != head
                || edge.to != head && is_new && self.returns_to(head, edge.to, seen)
        })
    }

    /// The state as one expression, if it is a chain with no loop.
    fn chain(&self, index: usize, seen: &[usize]) -> Option<(TokenStream, Option<bool>)> {
        let state = &self.scan.states[index];
        let edge = match &state.edges[..] {
            _ if seen.contains(&index) || self.path.iter().any(|open| open.state == index) => {
                return None;
            }
            [] => return Some((self.answer(state), None)),
            [only] if state.yes.is_empty() || state.no.is_empty() => only,
            _ => return None,
        };
        let (pass, is_conjunction) = (self.pass(edge), state.yes.is_empty());
        let (rest, kind) = self.chain(edge.to, &[seen, &[index]].concat())?;
        let rest =
            if kind.is_some_and(|kind| kind != is_conjunction) { quote!((#rest)) } else { rest };
        let whole = if is_conjunction { quote!(#pass && #rest) } else { quote!(!#pass || #rest) };
        Some((whole, Some(is_conjunction)))
    }

    /// Statements that answer or go round a loop. With `is_last` they end the function.
    fn state(&mut self, index: usize, is_last: bool) -> TokenStream {
        let give =
            |value: TokenStream, is_last| if is_last { value } else { quote!(return #value;) };
        if let Some(depth) = self.path.iter().position(|open| open.state == index) {
            let is_innermost = self.path[depth + 1..].iter().all(|open| !open.is_loop);
            self.path[depth].is_named |= !is_innermost;
            let label = (!is_innermost).then(|| self.label(depth));
            return quote!(continue #label;);
        }
        if let Some((value, _)) = self.chain(index, &[]) {
            return give(value, is_last);
        }
        let state = &self.scan.states[index];
        let is_loop = self.returns_to(index, index, &mut Vec::new());
        self.path.push(Open { state: index, is_loop, is_named: false });
        let (own, mut others): (Vec<_>, Vec<_>) =
            state.edges.iter().partition(|edge| edge.to == index);
        let passes = own.into_iter().map(|edge| self.pass(edge)).collect_vec();
        let mut code = if passes.is_empty() { quote!() } else { quote!(while #(#passes)||* {}) };
        let (answer, last) = (self.answer(state), others.pop());
        for edge in others {
            let (pass, inside) = (self.pass(edge), self.state(edge.to, false));
            code.extend(quote!(if #pass { #inside }));
        }
        let is_last = is_last && !is_loop;
        code.extend(match last {
            None => give(answer, is_last),
            Some(edge) => {
                let (pass, rest) = (self.pass(edge), self.state(edge.to, is_last));
                quote!(if !#pass { return #answer; } #rest)
            }
        });
        let label =
            self.path.last().filter(|open| open.is_named).map(|_| self.label(self.path.len() - 1));
        self.path.pop();
        if !is_loop {
            return code;
        }
        // The end of a loop needs no `continue`.
        let mut code = code.into_iter().collect_vec();
        let is_continue = code.len() >= 2 && code[code.len() - 2].to_string() == "continue";
        code.truncate(code.len() - 2 * usize::from(is_continue));
        let label = label.into_iter();
        quote!(#(#label:)* loop { #(#code)* })
    }

    fn label(&self, depth: usize) -> Lifetime {
        let level = self.path[..depth].iter().filter(|open| open.is_loop).count();
        Lifetime::new(
            &format!(
                "'{}",
                vec!["inner"; level].into_iter().chain(["scan"]).collect_vec().join("_")
            ),
            Span::call_site(),
        )
    }
}
