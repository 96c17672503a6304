//! Boxes a rule's value as it arrives, if it only goes into a boxed field. Unoptimised code would
//! keep five copies of it in the frame.

use ll1_grammar::collections::{Map, Set};
use ll1_grammar::tree::Type;

use super::code::{Body, End, Method, Statement};
use super::traversal::Event;
use crate::context::Context;
use crate::rules::values::{BlockId, Expr, Operation, Value};

pub fn box_early(context: &Context, method: &mut Method) {
    let wanted = only_boxed(context, &method.body);
    let mut boxed = Set::new();
    method.body.edit(&mut |body| {
        for statement in &mut body.statements {
            match statement {
                Statement::Let(Some(value), call) if wanted.contains(value) && is_call(call) => {
                    put_in_box(call);
                    boxed.insert(*value);
                }
                Statement::Scope { label, outputs, body }
                    if matches!(outputs[..], [only] if wanted.contains(&only))
                        && gives_optional_call(body, *label) =>
                {
                    body.edit_ends(&mut |end| match end {
                        End::Break(to, args) if to == label => {
                            args[0].args.iter_mut().for_each(put_in_box)
                        }
                        _ => {}
                    });
                    boxed.insert(outputs[0]);
                }
                _ => {}
            }
        }
    });
    method.boxed = boxed;
}

fn is_call(expr: &Expr) -> bool {
    matches!(expr.op, Operation::Call { .. })
}

fn put_in_box(call: &mut Expr) {
    *call = Expr { op: Operation::Boxed, args: vec![call.clone()] };
}

/// Whether each way out of the scope gives `None`, or `Some` of a call.
fn gives_optional_call(body: &Body, label: BlockId) -> bool {
    body.exits().into_iter().all(|exit| match exit {
        End::Break(to, args) if *to == label => match args[0].op {
            Operation::Some(_) => is_call(&args[0].args[0]),
            _ => matches!(args[0].op, Operation::None(_)),
        },
        _ => true,
    })
}

/// The variables that are set once, and used for nothing but boxed fields.
pub fn only_boxed(context: &Context, body: &Body) -> Set<Value> {
    let mut other_uses: Map<Value, isize> = Map::new();
    body.walk(&mut |event| match event {
        Event::Use(value) | Event::Assign(value) => *other_uses.entry(value).or_default() += 1,
        Event::Expr(Expr { op: Operation::Build { build, .. }, args }) => {
            let fields = context.variant_of(*build).into_iter().flat_map(|one| &one.fields);
            for (field, arg) in fields.zip(args) {
                let is_plain =
                    !matches!(&field.ty, Type::Option(inner) if matches!(**inner, Type::Option(_)));
                if let Some(value) = arg.variable().filter(|_| field.is_boxed && is_plain) {
                    *other_uses.entry(value).or_default() -= 1;
                }
            }
        }
        _ => {}
    });
    other_uses.into_iter().filter(|&(_, uses)| uses == 0).map(|(value, _)| value).collect()
}
