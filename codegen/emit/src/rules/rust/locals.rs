//! The functions and closures that a method declares, so that a type with no name stays one type.
//!
//! - Each copy of a closure has a type of its own. So an action that may give one is written once.
//! - A function's `impl Trait` is not the type that its actions give. So a method that has inlined
//!   such a rule calls a closure with the function's body in place of the function.

use std::cell::RefCell;

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::{CollectVec, Map, SortedSet};
use ll1_grammar::tree::BuildId;
use ll1_grammar::words::names::{Namespace, ident};
use ll1_program::FunctionId;
use proc_macro2::{Ident, TokenStream};

use super::variables::Variables;
use crate::context::Context;
use crate::rules::nested::code::{End, Method};
use crate::rules::nested::traversal::Event;
use crate::rules::values::{Branch, Enum, Expr, Operation, Test};
use crate::ty::Ty;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Local {
    Placeholder,
    TypedLike,
    Recursive,
    ImplCheck(RuleId),
    /// For this input of the build.
    Witness(BuildId, usize),
    Action(BuildId),
    Function(FunctionId),
}

#[derive(Default)]
pub struct LocalItems<'a> {
    /// The method, then those that it has as closures.
    methods: Vec<&'a Method>,
    /// The rules with an `impl` type whose values have their actions' own type here.
    concrete: SortedSet<RuleId>,
    copies: Map<BuildId, usize>,
    may_print_actions_twice: bool,
    declared: RefCell<Declared>,
}

#[derive(Default)]
struct Declared {
    namespace: Option<Namespace>,
    names: Map<Local, Ident>,
    functions: TokenStream,
    closures: TokenStream,
    /// Those that are being printed, outermost first.
    open: Vec<Local>,
    calls: Vec<FunctionId>,
}

impl<'a> LocalItems<'a> {
    pub fn new(context: &Context, method: &'a Method, all: &'a [Method]) -> Self {
        let mut locals = Self::default();
        let (own, mut callees, mut held) = (method.function, SortedSet::new(), Vec::new());
        let mut next = Some(method);
        while let Some(method) = next {
            locals.may_print_actions_twice |=
                !locals.methods.is_empty() && method.calls(method.function);
            locals.methods.push(method);
            method.body.walk(&mut |event| match event {
                Event::Expr(&Expr { op: Operation::Build { build, .. }, .. }) => {
                    *locals.copies.entry(build).or_default() += 1;
                    if let Ty::Opaque(rule) = context.build_ty(build) {
                        locals.concrete.insert(rule);
                    }
                }
                Event::End(&End::Branch(Branch {
                    test: Test::Match(Enum::Held(shared)), ..
                })) => {
                    held.extend(context.opaque_rules(shared));
                }
                Event::Expr(&Expr { op: Operation::Call { callee, .. }, .. }) => {
                    callees.insert(callee);
                }
                Event::Expr(&Expr { op: Operation::Ascribe { build, input }, .. }) => {
                    locals.may_print_actions_twice |=
                        !context.item_ty(context.inputs(build)[input]).is_known();
                }
                _ => {}
            });
            // A shared loop has other `impl` types than the functions of its rules.
            locals
                .concrete
                .extend(held.iter().copied().filter(|&rule| callees.contains(&rule.into())));
            locals.concrete.retain(|&rule| own != rule.into());
            let is_due = |callee: &&FunctionId| {
                locals.method_of(**callee).is_none()
                    && context
                        .opaque_rules(**callee)
                        .iter()
                        .any(|rule| locals.concrete.contains(rule))
            };
            let callee = callees.iter().find(is_due);
            next = callee.and_then(|&callee| all.iter().find(|one| one.function == callee));
        }
        locals
    }

    fn method_of(&self, function: FunctionId) -> Option<&'a Method> {
        self.methods.iter().copied().find(|method| method.function == function)
    }

    /// Whether the rule's values come from its function.
    pub fn is_opaque(&self, context: &Context, rule: RuleId) -> bool {
        !self.concrete.contains(&rule) && context.program.live().any(|one| one == rule.into())
    }

    /// Whether the method may need the action more than once.
    pub fn may_repeat(&self, build: BuildId) -> bool {
        self.may_print_actions_twice || self.copies.get(&build) != Some(&1)
    }

    pub fn declarations(&self) -> [TokenStream; 2] {
        let declared = self.declared.borrow();
        [declared.functions.clone(), declared.closures.clone()]
    }

    /// The functions that are called as methods.
    pub fn calls(self) -> Vec<FunctionId> {
        self.declared.into_inner().calls
    }

    /// Notes a call, and gives the callee if it is a closure. One that is still being declared can
    /// only call itself, and only with no more than the parser.
    pub fn record_call(&self, context: &Context, callee: FunctionId) -> Option<&'a Method> {
        let (Declared { open, calls, .. }, local) =
            (&mut *self.declared.borrow_mut(), Local::Function(callee));
        let is_in_reach = !open.contains(&local)
            || open.last() == Some(&local) && context.program[callee].operators().is_none();
        let method =
            self.method_of(callee).filter(|_| is_in_reach && callee != self.methods[0].function);
        calls.extend(method.is_none().then_some(callee));
        method
    }

    pub fn name(&self, local: Local) -> Option<Ident> {
        self.declared.borrow().names.get(&local).cloned()
    }

    /// Starts the declaration of `local`, and gives its name.
    pub fn open(&self, context: &Context, local: Local, wish: &str) -> Ident {
        let in_use = || {
            let all =
                self.methods.iter().map(|method| Variables::new(context, method)).collect_vec();
            let variables = all.iter().flat_map(Variables::all).map(str::to_owned);
            Namespace::reserving(context.hygiene.words().chain(variables))
        };
        let Declared { namespace, names, open, .. } = &mut *self.declared.borrow_mut();
        let name = ident(&namespace.get_or_insert_with(in_use).claim(&[wish.to_owned()]));
        names.insert(local, name.clone());
        open.push(local);
        name
    }

    /// Ends the declaration that was started last.
    pub fn close(&self, declaration: TokenStream) {
        let Declared { functions, closures, open, .. } = &mut *self.declared.borrow_mut();
        match open.pop() {
            Some(Local::Witness(..) | Local::Action(_) | Local::Function(_)) => {
                closures.extend(declaration)
            }
            _ => functions.extend(declaration),
        }
    }
}
