//! Finds and spells the types of values.

use ll1_grammar::check::{RuleId, Symbol};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::read::rust::RustType;
use ll1_grammar::right_side::{Term, all_items};
use ll1_grammar::tree::{Alternative, BuildId, BuildKind, Item};
use ll1_grammar::words::names::{generics, ident, is_primitive, lifetime, snake_case};
use ll1_program::{ElementId, FunctionId};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::context::Context;
use crate::ty::Ty;
use crate::verbatim::users;

impl Context<'_> {
    pub fn rule_ty(&self, rule: RuleId) -> Ty {
        match (self.tree.rule_nodes[rule.0], &self.grammar[rule].ty) {
            (Some(node), _) => Ty::Node(node),
            (_, Some(ty)) if ty.is_unit() => Ty::Unit,
            (_, Some(ty)) if ty.has_word("impl") => Ty::Opaque(rule),
            _ => Ty::Declared(rule),
        }
    }

    /// A name for a variable of this type.
    pub fn value_name(&self, ty: &Ty) -> String {
        match ty {
            Ty::Declared(rule) => snake_case(&self.grammar[*rule].name),
            Ty::Node(node) => snake_case(&self.tree[*node].name),
            _ => "first".to_owned(),
        }
    }

    pub fn function_ty(&self, function: FunctionId) -> Ty {
        match self.program[function].members() {
            [] => self.rule_ty(self.program[function].rule),
            _ => Ty::Held(function),
        }
    }

    /// The rules with an `impl` type whose values the function gives.
    pub fn opaque_rules(&self, function: FunctionId) -> Vec<RuleId> {
        let mut rules = match self.program[function].members() {
            [] => vec![self.program[function].rule],
            members => members.to_vec(),
        };
        rules.retain(|&rule| self.rule_ty(rule) == Ty::Opaque(rule));
        rules
    }

    /// Whether a parameter can have this type.
    pub fn can_spell(&self, ty: &Ty) -> bool {
        ty.is_known()
            && !matches!(ty, Ty::Held(function) if !self.opaque_rules(*function).is_empty())
    }

    /// The enum of a shared loop. It has a parameter for each `impl` type, which `argument` gives.
    pub fn held_ty(
        &self,
        function: FunctionId,
        argument: impl Fn(RuleId) -> TokenStream,
    ) -> TokenStream {
        let name = ident(&self.names.held_types[&function]);
        let lifetimes = self.lifetimes(&Ty::Held(function));
        let lifetimes = lifetimes.iter().map(|name| lifetime(name).into_token_stream());
        let all =
            lifetimes.chain(self.opaque_rules(function).into_iter().map(argument)).collect_vec();
        if all.is_empty() { quote!(#name) } else { quote!(#name<#(#all),*>) }
    }

    pub fn build_ty(&self, build: BuildId) -> Ty {
        match (&self.tree[build].kind, self.tree[build].rule) {
            (BuildKind::Node { node, .. }, _) => Ty::Node(*node),
            (_, Some(rule)) => self.rule_ty(rule),
            (BuildKind::Code { code, .. }, _)
                if code.is_unit && !self.tree[build].has_valued_rival =>
            {
                Ty::Unit
            }
            _ => Ty::Unknown,
        }
    }

    pub fn element_ty(&self, element: ElementId) -> Ty {
        self.program[element].as_ref().map_or(Ty::Unknown, |item| self.item_ty(item))
    }

    pub fn list_ty(&self, element: ElementId) -> Ty {
        self.list_of(self.element_ty(element), self.program.separators.get(&element))
    }

    fn list_of(&self, item: Ty, kept_separator: Option<&Item>) -> Ty {
        match kept_separator {
            Some(separator) => Ty::Separated(Box::new(item), Box::new(self.item_ty(separator))),
            None => Ty::Vec(Box::new(item)),
        }
    }

    pub fn item_ty(&self, item: &Item) -> Ty {
        match &item.term {
            Term::Symbol(Symbol::Rule(rule)) => self.rule_ty(*rule),
            Term::Symbol(_) => Ty::Token,
            Term::Report(_) | Term::Guard(_) => Ty::Unit,
            Term::Optional(inner) => Ty::Option(Box::new(self.item_ty(inner))),
            Term::List(list) => self.list_of(
                self.item_ty(&list.item),
                list.separator.as_ref().filter(|_| list.keeps_separators),
            ),
            Term::Group(alternatives) => {
                let mut types = alternatives.iter().map(|one| match &self.tree[one.action].kind {
                    BuildKind::Nothing => Ty::Unit,
                    BuildKind::IsPresent => Ty::Bool,
                    BuildKind::Pick(item) => self.item_ty(&one.items[*item]),
                    BuildKind::Tuple(items) => Ty::Tuple(
                        items.iter().map(|&item| self.item_ty(&one.items[item])).collect_vec(),
                    ),
                    BuildKind::Code { .. } | BuildKind::Node { .. } => self.build_ty(one.action),
                });
                types.find(Ty::is_known).unwrap_or_default()
            }
        }
    }

    /// The type as the rule functions spell it.
    pub fn ty(&self, ty: &Ty) -> TokenStream {
        let wrapped = |wrapper, inner| {
            let (wrapper, inner) = (ident(wrapper), self.ty(inner));
            quote!(#wrapper<#inner>)
        };
        let lifetime = generics(&self.lifetimes(ty));
        match ty {
            Ty::Unknown | Ty::Opaque(_) => quote!(_),
            Ty::Unit => quote!(()),
            Ty::Bool => quote!(bool),
            Ty::Token => quote!(Token<'src>),
            Ty::Kind => quote!(TokenKind),
            Ty::Offset => quote!(usize),
            Ty::Declared(rule) => {
                self.grammar[*rule].ty.iter().map(|ty| users(&ty.tokens)).collect()
            }
            Ty::Node(node) => {
                let name = ident(&self.tree[*node].name);
                quote!(ast::#name #lifetime)
            }
            Ty::Held(function) => self.held_ty(*function, |_| quote!(_)),
            Ty::Option(inner) => wrapped("Option", inner),
            Ty::Vec(inner) => wrapped("Vec", inner),
            Ty::Separated(item, separator) => {
                let (item, separator) = (self.ty(item), self.ty(separator));
                quote!(ast::Separated<#item, #separator>)
            }
            Ty::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.ty(part));
                quote!((#(#parts),*))
            }
        }
    }

    /// The type as an entry point returns it.
    pub fn public_ty(&self, ty: &Ty) -> TokenStream {
        self.ty(&if let Ty::Opaque(rule) = ty { Ty::Declared(*rule) } else { ty.clone() })
    }

    /// The type as a method returns it. In edition 2024 an `impl` holds on to the parser unless it says
    /// what it uses, and then nothing could be read while its value waits.
    pub fn result_ty(&self, ty: &Ty) -> TokenStream {
        let rule = match *ty {
            Ty::Opaque(rule) => rule,
            Ty::Held(function) => {
                return self.held_ty(function, |rule| self.result_ty(&Ty::Opaque(rule)));
            }
            _ => return self.ty(ty),
        };
        let is_alone =
            |one: &Alternative| matches!(one.items.as_slice(), [only] if only.rule() == Some(rule));
        let all = || self.tree.bodies.iter();
        let uses = all().flat_map(|body| all_items(body)).filter(|item| item.rule() == Some(rule));
        let waits = uses.count() > all().flatten().filter(|one| is_alone(one)).count();
        match &self.grammar[rule].ty {
            Some(declared)
                if (waits || self.grammar[rule].is_entry) && !declared.has_word("use") =>
            {
                let used = self.lifetimes(ty).into_iter().map(|name| lifetime(&name));
                users(&after_each_impl(declared.tokens.clone(), &quote!(use<#(#used),*> +)))
            }
            _ => self.public_ty(ty),
        }
    }

    /// Those of the grammar's that the type has, in their order.
    pub fn lifetimes(&self, ty: &Ty) -> Vec<String> {
        let mut all = self.grammar.lifetimes();
        all.retain(|lifetime| self.has_lifetime(ty, lifetime));
        all
    }

    pub fn has_lifetime(&self, ty: &Ty, lifetime: &String) -> bool {
        let inner = |ty| self.has_lifetime(ty, lifetime);
        match ty {
            Ty::Declared(rule) | Ty::Opaque(rule) => {
                self.grammar[*rule].ty.iter().any(|ty| ty.free_lifetimes().contains(lifetime))
            }
            Ty::Node(node) => self.tree[*node].lifetimes.contains(lifetime),
            Ty::Held(function) => {
                let members = self.program[*function].members().iter();
                members
                    .map(|&rule| self.rule_ty(rule))
                    .any(|ty| ty.is_known() && self.has_lifetime(&ty, lifetime))
            }
            Ty::Option(item) | Ty::Vec(item) => inner(item),
            Ty::Separated(item, separator) => inner(item) || inner(separator),
            Ty::Tuple(parts) => parts.iter().any(inner),
            _ => *ty == Ty::Token && lifetime == "src",
        }
    }

    pub fn context_has_lifetime(&self, lifetime: &String) -> bool {
        self.grammar.context.iter().any(|context| context.ty.free_lifetimes().contains(lifetime))
    }

    /// The lifetimes under which a type keeps a part of the input, which must then outlive them.
    fn outlived(&self) -> Vec<String> {
        let types = || self.grammar.rules.iter().filter_map(|rule| rule.ty.as_ref());
        let mut all = self.grammar.lifetimes().split_off(1);
        all.retain(|name| types().any(|ty| has_together(ty.tokens.clone(), ["src", name])));
        all
    }

    pub fn is_in_a_bound(&self, lifetime: &String) -> bool {
        let outlived = self.outlived();
        let stored = self.stored_lifetimes();
        outlived.contains(lifetime)
            || stored.contains(lifetime)
            || lifetime == "src" && !(outlived.is_empty() && stored.is_empty())
    }

    /// The context's lifetimes that values in the arena have, and that so must outlive it.
    fn stored_lifetimes(&self) -> Vec<String> {
        let mut all = self.grammar.lifetimes().split_off(1);
        let nodes = || self.tree.nodes.iter().filter(|_| self.tree.arena.is_used);
        all.retain(|name| nodes().any(|node| node.lifetimes.contains(name)));
        all
    }

    /// `<'src: 'a, 'a>`
    pub fn lifetime_parameters(&self, lifetimes: &[String]) -> TokenStream {
        let outlived = self.outlived().iter().map(|name| lifetime(name)).collect_vec();
        let all = lifetimes.iter().map(|name| match lifetime(name) {
            source if name == "src" && !outlived.is_empty() => quote!(#source: #(#outlived)+*),
            own if self.stored_lifetimes().contains(name) => quote!(#own: 'src),
            plain => quote!(#plain),
        });
        if lifetimes.is_empty() { TokenStream::new() } else { quote!(<#(#all),*>) }
    }

    /// Whether the type is sure to be `Copy`.
    pub fn is_copy(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Declared(rule) => {
                self.grammar[*rule].ty.as_ref().is_some_and(|ty| is_primitive(&ty.key()))
            }
            Ty::Option(inner) => self.is_copy(inner),
            _ => matches!(ty, Ty::Unit | Ty::Bool | Ty::Token | Ty::Kind | Ty::Offset),
        }
    }

    /// Whether the type could be `#[must_use]`, as a closure, an iterator or one of the user's can.
    pub fn may_be_must_use(&self, ty: &Ty) -> bool {
        const PLAIN: [&str; 6] = ["&", "Option", "String", "Token", "Vec", "ast"];
        let (Ty::Declared(rule) | Ty::Opaque(rule)) = ty else { return false };
        let first = self.grammar[*rule].ty.iter().flat_map(|ty| ty.tokens.clone()).next();
        !self.is_copy(ty) && first.is_some_and(|first| !PLAIN.contains(&first.to_string().as_str()))
    }

    pub fn held_variant(&self, rule: RuleId) -> TokenStream {
        users(&ident(&self.grammar[rule].type_name))
    }
}

/// Whether the type has both lifetimes, other than in different fields of a tuple.
fn has_together(ty: TokenStream, names: [&str; 2]) -> bool {
    let is_wrapper = |path: &syn::Path| {
        ["Option", "Vec", "Box"].iter().any(|name| path.segments[0].ident == name)
    };
    match syn::parse2(ty.clone()) {
        Ok(syn::Type::Tuple(tuple)) => {
            tuple.elems.iter().any(|field| has_together(quote!(#field), names))
        }
        Ok(syn::Type::Path(path)) if is_wrapper(&path.path) && !has_own_lifetime(&path.path) => {
            type_arguments(&path.path).into_iter().any(|inner| has_together(quote!(#inner), names))
        }
        _ => {
            let all = RustType::of(ty).lifetimes();
            names.iter().all(|name| all.iter().any(|one| one == name))
        }
    }
}

fn arguments(path: &syn::Path) -> Vec<&syn::GenericArgument> {
    match path.segments.last().map(|last| &last.arguments) {
        Some(syn::PathArguments::AngleBracketed(arguments)) => arguments.args.iter().collect_vec(),
        _ => Vec::new(),
    }
}

fn has_own_lifetime(path: &syn::Path) -> bool {
    arguments(path).iter().any(|argument| matches!(argument, syn::GenericArgument::Lifetime(_)))
}

pub fn type_arguments(path: &syn::Path) -> Vec<&syn::Type> {
    let types = arguments(path).into_iter().filter_map(|argument| match argument {
        syn::GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect_vec()
}

fn after_each_impl(tokens: TokenStream, bound: &TokenStream) -> TokenStream {
    let with_bound = |token: TokenTree| match &token {
        TokenTree::Group(group) => {
            TokenTree::from(Group::new(group.delimiter(), after_each_impl(group.stream(), bound)))
                .into()
        }
        TokenTree::Ident(word) if word == "impl" => quote!(#token #bound),
        _ => token.into(),
    };
    tokens.into_iter().map(with_bound).collect()
}
