//! The rule functions. The steps of each become [`blocks`], those become [`nested`] code, and that
//! is printed as [`rust`].

mod blocks;
pub mod nested;
mod rust;
mod values;

use ll1_program::FunctionId;
use proc_macro2::TokenStream;

use crate::context::Context;
use blocks::graph::Graph;
use blocks::loop_heads::Loop;
use blocks::{dead_values, from_steps, loop_heads};
use nested::code::Method;
use nested::frames::Levels;
use nested::signatures::Signatures;
use nested::{early_boxes, from_blocks, helpers, signatures, simplify};
use rust::printer;

pub struct Rules {
    /// For each function of the program, its methods.
    pub methods: Vec<(FunctionId, Vec<TokenStream>)>,
    pub signatures: Signatures,
    pub levels: Levels,
}

/// The function as blocks, and its loops.
fn blocks(context: &Context, function: FunctionId) -> (Graph, Vec<Loop>) {
    let mut graph = from_steps::build(context, function);
    dead_values::prune(context, &mut graph);
    let loops = loop_heads::find(&mut graph);
    (graph, loops)
}

/// All functions as nested code, with their helpers.
fn nested(context: &Context) -> (Vec<Method>, Levels) {
    let mut methods = Vec::new();
    let can_fail = signatures::reaches_fallible_action(context);
    for function in context.program.in_order() {
        let (mut graph, loops) = blocks(context, function);
        let mut values = std::mem::take(&mut graph.values);
        let mut body = from_blocks::structure(&graph, &mut values, &loops);
        simplify::simplify(context, &mut body, &can_fail);
        methods.push(Method::of(context, function, body, values.into()));
    }
    let (levels, mut split) = (Levels::new(context, &methods), Vec::new());
    for method in methods {
        let is_heavy = levels.is_heavy[method.function.0];
        split.extend(helpers::outline(context, Method { is_heavy, ..method }));
    }
    split.iter_mut().for_each(|method| early_boxes::box_early(context, method));
    (split, levels)
}

#[cfg(feature = "audit")]
pub fn display(context: &Context) -> [String; 2] {
    let of = |function: FunctionId| {
        format!(
            "{}:\n{}\n",
            context.names.methods[function.0],
            blocks(context, function).0.display()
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
        .map(|method| (method.function, printer::method(context, &signatures, method)));
    let mut grouped: Vec<(FunctionId, Vec<TokenStream>)> = Vec::new();
    for (function, tokens) in printed {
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
