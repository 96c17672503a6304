//! Finds the arguments of actions whose types Rust would not know in time.
//!
//! Rust infers in the order of the text. A rewrite can copy an action to a path on which its list
//! stays empty or its option is `None`, or move it before the code that makes its values.

use ll1_grammar::collections::{CollectVec, Set};
use ll1_grammar::tree::BuildId;
use ll1_program::FunctionId;

use super::code::{Body, End, Method, Statement};
use crate::context::Context;
use crate::rules::values::{BlockId, Enum, Expr, Operation, Pattern, Test, Value, Values};
use crate::ty::Ty;

/// Gives each such argument its type, on its `let` or else in an [`Operation::Ascribe`]. `untyped` is a
/// function whose calls tell Rust nothing, as in a closure that calls itself.
pub fn ascribe(context: &Context, method: &mut Method, untyped: Option<FunctionId>) {
    let mut inference = Inference {
        context,
        values: &method.values,
        function: method.function,
        untyped,
        declarable: Set::new(),
        annotated: &mut method.annotated,
        typed: method.params.iter().map(|&param| TypeSlot::Value(param)).collect_vec(),
        is_typed: Set::new(),
    };
    inference.is_typed.extend(inference.typed.iter().copied());
    inference.body(&mut method.body);
}

/// Something that has one type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum TypeSlot {
    Value(Value),
    /// The output of a scope at this position.
    Output(BlockId, usize),
    /// A field of a variant of a generic enum.
    Field(Enum, usize, usize),
}

struct Inference<'a> {
    context: &'a Context<'a>,
    values: &'a Values,
    function: FunctionId,
    untyped: Option<FunctionId>,
    /// The empty lists and options whose `let` could have their type, and those whose `let` must.
    declarable: Set<Value>,
    annotated: &'a mut Set<Value>,
    /// All whose type is known by now, in the order in which it became so.
    typed: Vec<TypeSlot>,
    is_typed: Set<TypeSlot>,
}

impl Inference<'_> {
    fn learn(&mut self, subject: TypeSlot, is_typed: bool) {
        if is_typed && self.is_typed.insert(subject) {
            self.typed.push(subject);
        }
    }

    fn body(&mut self, body: &mut Body) {
        for statement in &mut body.statements {
            match statement {
                Statement::Let(value, expr) => {
                    let is_typed = self.expr(expr);
                    let Some(value) = *value else { continue };
                    let is_empty = matches!(
                        expr.op,
                        Operation::None(_) | Operation::NewList(_) | Operation::ReadyList(_)
                    );
                    if is_empty && !is_typed && self.values[value].ty.is_known() {
                        self.declarable.insert(value);
                    }
                    self.learn(TypeSlot::Value(value), is_typed);
                }
                Statement::Scope { label, outputs, body } => {
                    self.body(body);
                    for (position, &output) in outputs.iter().enumerate() {
                        let is_typed = self.is_typed.contains(&TypeSlot::Output(*label, position));
                        self.learn(TypeSlot::Value(output), is_typed);
                    }
                }
                Statement::Item(body) => self.body(body),
            }
        }
        self.end(&mut body.end);
    }

    fn end(&mut self, end: &mut End) {
        match end {
            End::Branch(branch) => {
                // Either side of an `if` may be printed first.
                let is_if = branch.arms.len() == 2 && !matches!(branch.test, Test::Match(_));
                let (start, mut later) = (self.typed.len(), Vec::new());
                for arm in &mut branch.arms {
                    for (field, bind) in arm.binds.iter().enumerate() {
                        let source = match (branch.test, &arm.pattern) {
                            (Test::Match(Enum::Held(shared)), _)
                                if shared != self.function
                                    || bind.is_some_and(|bind| self.values[bind].ty.is_known()) =>
                            {
                                None
                            }
                            (Test::Match(kind), Pattern::Variants(variants)) => {
                                Some(TypeSlot::Field(kind, variants[0], field))
                            }
                            _ => branch.subject.map(TypeSlot::Value),
                        };
                        let is_typed = source.is_none_or(|source| self.is_typed.contains(&source));
                        bind.inspect(|&bind| self.learn(TypeSlot::Value(bind), is_typed));
                    }
                    self.body(&mut arm.target);
                    for subject in
                        self.typed.split_off(if is_if { start } else { self.typed.len() })
                    {
                        self.is_typed.remove(&subject);
                        later.push(subject);
                    }
                }
                later.into_iter().for_each(|subject| self.learn(subject, true));
            }
            End::Loop { body, .. } => self.body(body),
            End::Break(label, args) => {
                for (position, arg) in args.iter_mut().enumerate() {
                    let is_typed = self.expr(arg);
                    self.learn(TypeSlot::Output(*label, position), is_typed);
                }
            }
            End::Continue(_, variables, args) => {
                for (&variable, arg) in variables.iter().zip(args) {
                    let is_typed = self.expr(arg);
                    self.learn(TypeSlot::Value(variable), is_typed);
                }
            }
            End::Return(value) => _ = self.expr(value),
            End::Fail => {}
        }
    }

    /// Whether its type is known.
    fn expr(&mut self, expr: &mut Expr) -> bool {
        let typed = expr.args.iter_mut().map(|arg| self.expr(arg)).collect_vec();
        let are_all_typed = !typed.contains(&false);
        match expr.op {
            Operation::Variable(value) => self.is_typed.contains(&TypeSlot::Value(value)),
            Operation::Call { callee, .. } => self.untyped != Some(callee),
            Operation::None(_) => false,
            Operation::NewList(_) | Operation::ReadyList(_) => typed.contains(&true),
            Operation::Some(_) | Operation::Tuple => are_all_typed,
            Operation::Push(_) => {
                expr.args[0]
                    .variable()
                    .inspect(|&list| self.learn(TypeSlot::Value(list), typed[1]));
                true
            }
            Operation::Variant(kind, variant) => {
                for (field, &is_typed) in typed.iter().enumerate() {
                    self.learn(TypeSlot::Field(kind, variant, field), is_typed);
                }
                true
            }
            Operation::Build { build, count } if self.needs_types(build) => {
                for (input, arg) in expr.args[..count].iter_mut().enumerate() {
                    let declarable = arg.variable().filter(|value| self.declarable.contains(value));
                    if let Some(value) = declarable.filter(|_| !typed[input]) {
                        self.annotated.insert(value);
                    } else if !typed[input] && self.needs_ascription(build, input, arg) {
                        let op = Operation::Ascribe { build, input };
                        *arg = Expr { op, args: vec![arg.clone()] };
                    }
                }
                true
            }
            _ => true,
        }
    }

    /// A field, a function's parameter and a declared type all tell Rust what they take.
    fn needs_types(&self, build: BuildId) -> bool {
        match self.context.tree[build].code() {
            Some(_) => !self.context.actions.is_function(build),
            None => !self.context.build_ty(build).is_known(),
        }
    }

    /// An action gets a `None` of a known type with that type.
    fn needs_ascription(&self, build: BuildId, input: usize, arg: &Expr) -> bool {
        let is_none = matches!(arg.op, Operation::None(_));
        let ty = self.context.item_ty(self.context.inputs(build)[input]);
        ty != Ty::Unit && !(ty.is_known() && is_none && self.context.tree[build].code().is_some())
    }
}
