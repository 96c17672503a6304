//! The functions and closures that a method declares, so that a type with no name stays one type.
//!
//! - Each copy of a closure has a type of its own. So an action that may give one is written once.
//! - A function's `impl Trait` is not the type that its actions give. So a method that has inlined
//!   such a rule calls a closure with the function's body in place of the function.

use std::cell::RefCell;

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::{CollectVec, Map, Set, SortedSet};
use ll1_grammar::tree::BuildId;
use ll1_grammar::words::names::{Namespace, ident};
use ll1_program::FunctionId;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::printer::{Printer, Tail};
use super::variables::Variables;
use crate::context::Context;
use crate::rules::nested::code::{End, Method};
use crate::rules::nested::inference;
use crate::rules::nested::traversal::Event;
use crate::rules::values::{Branch, Enum, Expr, Operation, Test};
use crate::support::mentions;
use crate::ty::Ty;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Local {
    Placeholder,
    TypedLike,
    Recursive,
    Bounds(RuleId),
    /// For this input of the build.
    Witness(BuildId, usize),
    Action(BuildId),
    Function(FunctionId),
}

#[derive(Default)]
pub struct Locals<'a> {
    /// The method, then those that it has as closures.
    methods: Vec<&'a Method>,
    /// The rules with an `impl` type whose values have their actions' own type here.
    concrete: SortedSet<RuleId>,
    copies: Map<BuildId, usize>,
    has_witness: bool,
    declared: RefCell<Declared>,
}

#[derive(Default)]
struct Declared {
    namespace: Option<Namespace>,
    names: Map<Local, Ident>,
    functions: TokenStream,
    closures: TokenStream,
    /// The functions whose closures are being printed.
    open: Vec<FunctionId>,
    calls: Vec<FunctionId>,
}

impl<'a> Locals<'a> {
    pub fn new(context: &Context, method: &'a Method, all: &'a [Method]) -> Self {
        let mut locals = Self::default();
        let (own, mut callees, mut held) = (method.function, SortedSet::new(), Vec::new());
        let mut next = Some(method);
        while let Some(method) = next {
            locals.has_witness |= !locals.methods.is_empty() && method.calls(method.function);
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
                    locals.has_witness |= !context.item_ty(context.inputs(build)[input]).is_known();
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
        self.has_witness || self.copies.get(&build) != Some(&1)
    }

    pub fn declarations(&self) -> [TokenStream; 2] {
        let declared = self.declared.borrow();
        [declared.functions.clone(), declared.closures.clone()]
    }

    /// The functions that are called as methods.
    pub fn calls(self) -> Vec<FunctionId> {
        self.declared.into_inner().calls
    }

    fn claim(&self, context: &Context, wish: &str) -> Ident {
        let in_use = || {
            let all =
                self.methods.iter().map(|method| Variables::new(context, method)).collect_vec();
            let variables = all.iter().flat_map(Variables::all).map(str::to_owned);
            Namespace::reserving(context.hygiene.words().chain(variables))
        };
        let namespace = &mut self.declared.borrow_mut().namespace;
        ident(&namespace.get_or_insert_with(in_use).claim(&[wish.to_owned()]))
    }
}

impl Printer<'_> {
    /// The name of `local`. The first time, `print` gives its declaration, which follows those that it uses.
    pub fn declare(
        &mut self,
        local: Local,
        wish: &str,
        print: impl FnOnce(&mut Self, &Ident) -> TokenStream,
    ) -> Ident {
        let locals = self.locals;
        if let Some(name) = locals.declared.borrow().names.get(&local) {
            return name.clone();
        }
        let name = locals.claim(self.context, wish);
        locals.declared.borrow_mut().names.insert(local, name.clone());
        let declaration = print(self, &name);
        let Declared { functions, closures, .. } = &mut *locals.declared.borrow_mut();
        match local {
            Local::Witness(..) | Local::Action(_) | Local::Function(_) => {
                closures.extend(declaration)
            }
            _ => functions.extend(declaration),
        }
        name
    }

    /// That of a closure with this body.
    pub fn parser_parameter(&self, body: &TokenStream) -> TokenStream {
        let (parser, mut words) = (&self.context.hygiene.locals.parser, Set::new());
        mentions(body.clone(), &mut words);
        match words.contains(&parser.to_string()) {
            true => quote!(#parser: &mut Self),
            false => quote!(_: &mut Self),
        }
    }

    /// The closure to call in place of `callee`, if there is one. One that is still being declared
    /// can only call itself, and only with no more than the parser.
    pub fn closure_for(&mut self, callee: FunctionId) -> Option<Ident> {
        let (context, locals) = (self.context, self.locals);
        let is_out_of_reach = {
            let open = &locals.declared.borrow().open;
            open.contains(&callee)
                && (open.last() != Some(&callee) || context.program[callee].operators().is_some())
        };
        let method = locals.method_of(callee).filter(|_| callee != locals.methods[0].function);
        let Some(method) = method.filter(|_| !is_out_of_reach) else {
            locals.declared.borrow_mut().calls.push(callee);
            return None;
        };
        let wish = format!("read_{}", method.name.trim_matches('_'));
        Some(self.declare(Local::Function(callee), &wish, |printer, name| {
            locals.declared.borrow_mut().open.push(callee);
            let closure = printer.as_closure(method, name);
            locals.declared.borrow_mut().open.pop();
            let comment =
                format!(" `{}`, with the type that its inlined actions have.", method.name);
            quote!(#[comment = #comment] let #name = #closure;)
        }))
    }

    fn as_closure(&mut self, method: &Method, name: &Ident) -> TokenStream {
        let (context, signature) = (self.context, self.signatures.of(&method.name));
        let crate::hygiene::Locals { parser, min_level, closers, .. } = &context.hygiene.locals;
        let climber = context.names.climbers.get(&method.function);
        let is_recursive = climber.is_none() && method.calls(method.function);
        let mut method = method.clone();
        let untyped = is_recursive.then_some(method.function);
        inference::ascribe(context, &mut method, untyped);
        let mut printer =
            Printer::new(context, self.signatures, &method, self.locals, quote!(#parser));
        let enums = printer.declare_enums();
        let body = printer.body(&method.body, Tail::Return).inside();
        let parameters = [
            signature.takes_self.then(|| quote!(#parser: &mut Self)),
            is_recursive.then(|| quote!(#name)),
            climber.map(|_| quote!(#min_level: usize)),
            climber.filter(|one| one.takes_closers).map(|_| quote!(#closers: TokenSet)),
        ];
        let parameters = parameters.into_iter().flatten();
        let result = signature.can_fail.then(|| quote!(-> Parsed<_>));
        let closure = quote!(|#(#parameters),*| #result { #enums #body });
        if !is_recursive {
            return closure;
        }
        let recursive = self.declare(Local::Recursive, "recursive", |_, name| {
            quote! {
                /// Lets a closure call itself, as its second parameter.
                fn #name<P, T>(
                    rule: impl Fn(&mut P, &dyn Fn(&mut P) -> Parsed<T>) -> Parsed<T> + Copy,
                ) -> impl Fn(&mut P) -> Parsed<T> + Copy {
                    move |#parser| rule(#parser, &#name(rule))
                }
            }
        });
        quote!(#recursive(#closure))
    }
}
