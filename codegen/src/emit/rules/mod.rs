//! The rule functions. Each goes through these steps:
//!
//! | Module | Gives |
//! |---|---|
//! | `blocks` | a control-flow graph in which each value of the stack has a variable |
//! | `prune` | that graph without the values that nothing uses |
//! | `loops` | a single way into each loop |
//! | `structure` | nested blocks, loops and branches: the `code` |
//! | `tidy` | that code as a person would write it |
//! | `outline` | functions of their own for parts of one that is long, or whose `frames` are large |
//! | `boxes` | calls that box their value at once |
//! | `variables` | a name for each value |
//! | `print` | Rust |

mod actions;
mod blocks;
mod boxes;
mod branches;
mod code;
mod declarations;
mod expressions;
mod frames;
mod graph;
mod joins;
mod lines;
mod lists;
mod loops;
mod outline;
mod print;
mod prune;
mod results;
mod signature;
mod structure;
mod tidy;
mod variables;
mod walk;

use proc_macro2::TokenStream;

use super::Context;
use crate::rewrite::FunctionId;
use code::Method;
pub use signature::Signatures;

pub struct Rules {
    /// For each function of the program, its methods.
    pub methods: Vec<(FunctionId, Vec<TokenStream>)>,
    pub signatures: Signatures,
}

pub fn emit(context: &Context) -> Rules {
    let mut methods = Vec::new();
    let can_fail = signature::reaches_fallible_action(context);
    for function in context.functions_in_order() {
        let mut graph = blocks::build(context, function);
        prune::prune(context, &mut graph);
        let loops = loops::find(&mut graph);
        let mut values = std::mem::take(&mut graph.values);
        let mut body = structure::structure(&graph, &mut values, &loops);
        tidy::tidy(context, &mut body, &can_fail);
        methods.push(Method::of(context, function, body, values.into()));
    }
    let is_heavy = frames::heavy_functions(context, &methods);
    let split = |method: Method| {
        outline::outline(context, Method { is_heavy: is_heavy[method.function.0], ..method })
    };
    let mut methods: Vec<_> = methods.into_iter().flat_map(split).collect();
    methods.iter_mut().for_each(|method| boxes::box_early(context, method));
    let signatures = Signatures::new(context, &methods);
    let printed =
        methods.iter().map(|method| (method.function, print::method(context, &signatures, method)));
    let mut grouped: Vec<(FunctionId, Vec<TokenStream>)> = Vec::new();
    for (function, tokens) in printed {
        match grouped.last_mut() {
            Some((last, all)) if *last == function => all.extend(tokens),
            _ => grouped.push((function, tokens)),
        }
    }
    Rules { methods: grouped, signatures }
}
