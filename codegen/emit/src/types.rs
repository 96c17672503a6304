//! Finds and spells the types of values.

use ll1_grammar::check::{RuleId, Symbol};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::right_side::{Term, all_items};
use ll1_grammar::tree::{Alternative, BuildId, BuildKind, Item};
use ll1_grammar::words::names::snake_case;
use ll1_grammar::words::names::{ident, is_primitive};
use ll1_program::{ElementId, FunctionId};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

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

    pub fn item_ty(&self, item: &Item) -> Ty {
        match &item.term {
            Term::Symbol(Symbol::Rule(rule)) => self.rule_ty(*rule),
            Term::Symbol(_) => Ty::Token,
            Term::Report(_) | Term::Guard(_) => Ty::Unit,
            Term::Optional(inner) => Ty::Option(Box::new(self.item_ty(inner))),
            Term::List(list) => Ty::Vec(Box::new(self.item_ty(&list.item))),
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
        let lifetime = self.borrows(ty).then(|| quote!(<'src>));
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
            Ty::Held(function) => {
                let name = ident(&self.names.held_types[function]);
                quote!(#name #lifetime)
            }
            Ty::Option(inner) => wrapped("Option", inner),
            Ty::Vec(inner) => wrapped("Vec", inner),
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
        let &Ty::Opaque(rule) = ty else { return self.ty(ty) };
        let is_alone =
            |one: &Alternative| matches!(one.items.as_slice(), [only] if only.rule() == Some(rule));
        let all = || self.tree.bodies.iter();
        let uses = all().flat_map(|body| all_items(body)).filter(|item| item.rule() == Some(rule));
        let waits = uses.count() > all().flatten().filter(|one| is_alone(one)).count();
        match &self.grammar[rule].ty {
            Some(declared) if waits && !declared.has_word("use") => {
                let source = declared.borrows_source().then(|| quote!('src));
                users(&after_each_impl(declared.tokens.clone(), &quote!(use<#source> +)))
            }
            _ => self.public_ty(ty),
        }
    }

    pub fn borrows(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Declared(rule) | Ty::Opaque(rule) => {
                self.grammar[*rule].ty.as_ref().is_some_and(|ty| ty.borrows_source())
            }
            Ty::Node(node) => self.tree[*node].borrows,
            Ty::Held(function) => self.program[*function]
                .members()
                .iter()
                .any(|&rule| self.borrows(&self.rule_ty(rule))),
            Ty::Option(inner) | Ty::Vec(inner) => self.borrows(inner),
            Ty::Tuple(parts) => parts.iter().any(|part| self.borrows(part)),
            _ => *ty == Ty::Token,
        }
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

    pub fn held_variant(&self, rule: RuleId) -> TokenStream {
        users(&ident(&self.grammar[rule].type_name))
    }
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
