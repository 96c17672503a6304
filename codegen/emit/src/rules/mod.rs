//! The rule functions. The steps of each, less what [`sharing`] takes out, become [`blocks`], those become [`nested`] code, and that
//! is printed as [`rust`].

mod blocks;
pub mod nested;
mod rust;
mod sharing;
mod values;

use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::digraph::Digraph;
use ll1_program::FunctionId;
use proc_macro2::TokenStream;

use crate::context::Context;
use blocks::graph::Graph;
use blocks::loop_heads::Loop;
use blocks::{dead_values, from_steps, loop_heads};
use nested::code::{Method, Part};
use nested::frames::Levels;
use nested::signatures::Signatures;
use nested::{early_boxes, from_blocks, helpers, inference, signatures, simplify};
use rust::printer::{self, Printed};
use sharing::{Outline, Rest, RestMethod};

pub struct Rules {
    /// For each function of the program, its methods.
    pub methods: Vec<(FunctionId, Vec<TokenStream>)>,
    pub signatures: Signatures,
    pub levels: Levels,
}

/// The function or its rest as blocks, and its loops.
fn blocks(
    context: &Context,
    function: FunctionId,
    rest: Option<&Rest>,
    callable: &[RestMethod],
) -> (Graph, Vec<Loop>) {
    let rests = callable.iter().map(|one| one.rest.clone()).collect_vec();
    let outline = match rest {
        Some(rest) => Outline::of_rest(context, rest, &rests),
        None => Outline::of_function(context, function, &rests),
    };
    let mut graph = from_steps::build(context, function, &outline, rest, callable);
    dead_values::prune(context, &mut graph);
    let loops = loop_heads::find(&mut graph);
    (graph, loops)
}

/// All functions as nested code, with their helpers.
fn nested(context: &Context) -> (Vec<Method>, Levels) {
    let can_fail = signatures::reaches_fallible_action(context);
    let method_of = |function, rest: Option<&Rest>, callable: &[RestMethod]| {
        let (mut graph, loops) = blocks(context, function, rest, callable);
        let mut values = std::mem::take(&mut graph.values);
        let mut body = from_blocks::structure(&graph, &mut values, &loops);
        simplify::simplify(context, &mut body, &can_fail);
        let params = graph.given.into_iter().flatten().collect_vec();
        Method { params, ..Method::of(context, function, body, values.into()) }
    };
    let (mut shared, mut callable) = (Vec::new(), Vec::new());
    for rest in sharing::find(context, &can_fail) {
        let mut method = method_of(rest.function, Some(&rest), &callable);
        let wish = format!("{}{}", method.name.trim_end_matches('_'), helpers::REST);
        let (name, used) = (context.names.claim_method(&[wish]), method.body.free_values());
        let takes = [0, 1].map(|param| used.contains(&method.params[param]));
        method.params.retain(|param| used.contains(param));
        shared.push(Method { name: name.clone(), part: Some(Part::Shared), ..method });
        callable.push(RestMethod { rest, name, takes });
    }
    let order = context.program.in_order();
    let mut methods =
        order.iter().map(|&function| method_of(function, None, &callable)).collect_vec();
    for method in shared {
        let own = methods.iter().position(|own| own.function == method.function);
        methods.insert(own.map_or(0, |own| own + 1), method);
    }
    let (levels, mut split) = (Levels::new(context, &methods), Vec::new());
    for method in methods {
        let is_heavy = levels.is_heavy[method.function.0];
        split.extend(helpers::outline(context, Method { is_heavy, ..method }));
    }
    for method in &mut split {
        early_boxes::box_early(context, method);
        inference::ascribe(context, method, None);
    }
    (split, levels)
}

#[cfg(feature = "audit")]
pub fn display(context: &Context) -> [String; 2] {
    let of = |function: FunctionId| {
        format!(
            "{}:\n{}\n",
            context.names.methods[function.0],
            blocks(context, function, None, &[]).0.display()
        )
    };
    let methods = nested(context).0;
    [
        context.program.in_order().into_iter().map(of).collect(),
        methods.iter().map(|one| one.display() + "\n").collect(),
    ]
}

pub fn emit(context: &Context) -> Rules {
    let (methods, levels) = nested(context);
    let signatures = Signatures::new(context, &methods);
    let printed = methods
        .iter()
        .map(|method| printer::method(context, &signatures, method, &methods))
        .collect_vec();
    let is_needed = needed_functions(context, &methods, &printed);
    let mut grouped: Vec<(FunctionId, Vec<TokenStream>)> = Vec::new();
    for (method, printed) in methods.iter().zip(printed) {
        let function = method.function;
        let is_kept = is_needed[function.0] || method.part.is_some();
        let tokens = if is_kept { printed.methods } else { Vec::new() };
        match grouped.last_mut() {
            Some((last, all)) if *last == function => all.extend(tokens),
            _ => grouped.push((function, tokens)),
        }
    }
    grouped
        .iter_mut()
        .for_each(|(function, all)| all.extend(crate::probes::methods(context, *function)));
    Rules { methods: grouped, signatures, levels }
}

/// By function. One with an `impl` type is left out if all its callers have it as a closure.
fn needed_functions(context: &Context, methods: &[Method], printed: &[Printed]) -> Vec<bool> {
    let always =
        context.program.live().filter(|&function| context.opaque_rules(function).is_empty());
    let mut roots = always.chain(context.grammar.entries().map(FunctionId::from)).collect_vec();
    let mut calls = vec![Vec::new(); context.program.functions.len()];
    for (method, printed) in methods.iter().zip(printed) {
        match method.part {
            // A closure calls the helpers of its function too.
            Some(_) => roots.extend(&printed.calls),
            None => calls[method.function.0].extend(printed.calls.iter().map(|callee| callee.0)),
        }
    }
    let calls = Digraph::new(calls.len(), |function| calls[function].clone());
    calls.reachable(roots.into_iter().map(|function| function.0))
}
