//! The lints that a method's signature or shape would trip.

use proc_macro2::TokenStream;
use quote::quote;

use crate::context::Context;
use crate::lints::{allow, is_complex, look_alike, nests_options};
use crate::rules::nested::code::{Body, End, Method, Part};
use crate::rules::nested::traversal::Event;
use crate::rules::values::{Arm, Branch, Expr, Operation};
use crate::ty::Ty;

pub fn for_method(
    context: &Context,
    method: &Method,
    parameters: usize,
    variables: &[&str],
) -> TokenStream {
    const MOST_PARAMETERS: usize = 7;
    let has_twin = |name: &&str| variables.iter().any(|other| look_alike(name, other));
    let types = method.params.iter().map(|&param| &method.values[param].ty).chain([&method.result]);
    let is_owned =
        |value| method.params.contains(&value) && !context.is_copy(&method.values[value].ty);
    let may_only_borrow = |event: &Event| matches!(event, Event::Expr(expr) if expr.op.is_action(context) && expr.args.iter().filter_map(Expr::variable).any(is_owned));
    let is_some = |end: &&End| matches!(end, End::Return(Expr { op: Operation::Some(_), .. }));
    let is_always_some =
        method.body.exits().iter().all(is_some) && matches!(method.result, Ty::Option(_));
    allow([
        (
            matches!(method.part, Some(Part::Shared)) && method.body.any(may_only_borrow),
            quote!(needless_pass_by_value),
        ),
        (types.clone().any(|ty| is_complex(context, ty)), quote!(type_complexity)),
        (types.clone().any(|ty| nests_options(&context.ty(ty))), quote!(option_option)),
        (is_always_some, quote!(unnecessary_wraps)),
        (method.body.any(repeats_default), quote!(collapsible_match)),
        (parameters > MOST_PARAMETERS, quote!(too_many_arguments)),
        (variables.iter().any(has_twin), quote!(similar_names)),
    ])
}

/// Whether an arm is only an `if`, whose `else` does what the last arm does. Rules that can be empty
/// in two ways have those.
fn repeats_default(event: &Event) -> bool {
    let Event::End(End::Branch(Branch { arms, .. })) = event else { return false };
    let builds = |arm: &Arm<Body>| {
        let mut found = Vec::new();
        arm.target.walk(&mut |event| {
            if let Event::Expr(Expr { op: Operation::Build { build, .. }, .. }) = event {
                found.push(*build);
            }
        });
        let reads = arm.target.any(|event| matches!(event, Event::Expr(expr) if expr.op.reads()));
        (!reads && !matches!(arm.target.end, End::Fail)).then_some(found)
    };
    let [_, _, .., last] = arms.as_slice() else { return false };
    let repeats = |arm: &Arm<Body>| match &arm.target.end {
        End::Branch(inner) if arm.target.statements.is_empty() && inner.arms.len() == 2 => {
            builds(last).is_some() && builds(&inner.arms[1]) == builds(last)
        }
        _ => false,
    };
    arms.iter().any(repeats)
}
