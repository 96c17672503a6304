//! The module `ast`.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::{CollectVec, Order, group_by, push_unique};
use ll1_grammar::read::rust::{RustType, is_mark};
use ll1_grammar::tree::{Field, Node, Type, Variant};
use ll1_grammar::words::names::{generics, ident, is_keyword, is_primitive};
use ll1_grammar::words::text;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

use crate::context::Context;
use crate::{docs, lints, visitor};

const BUILT_IN_DERIVES: &str = "Debug Clone Copy PartialEq Eq PartialOrd Ord Hash Default";

struct Emitter<'a> {
    pub context: &'a Context<'a>,
    imports: Vec<&'static str>,
    /// The rules whose declared type only the parent module can spell.
    aliased: Vec<RuleId>,
    has_separated: bool,
    has_separated_slice: bool,
}

pub fn emit(context: &Context) -> TokenStream {
    if context.tree.nodes.is_empty() && !context.grammar.options.visitor {
        return TokenStream::new();
    }
    let mut emitter = Emitter::new(context);
    let nodes: TokenStream = context.tree.nodes.iter().map(|node| emitter.node(node)).collect();
    let separated = emitter.has_separated.then(|| emitter.separated());
    let separated_slice = emitter.has_separated_slice.then(|| emitter.separated_slice());
    let visitors =
        context.grammar.options.visitor.then(|| visitor::emit(context, &emitter.outer("Token")));
    emitter.imports.order();
    let import = |from: TokenStream, names: &[&str]| {
        let names = emitter
            .imports
            .iter()
            .filter(|name| names.contains(name))
            .map(|name| ident(name))
            .collect_vec();
        (!names.is_empty()).then(|| quote!(use #from::{#(#names),*};))
    };
    let imports = [
        import(quote!(super::prelude), &["Box", "Vec"]),
        import(quote!(super), &["Span", "Token"]),
    ];
    let aliases = emitter.aliased.iter().map(|&rule| {
        let (name, ty) = (emitter.alias(rule), context.ty(&context.rule_ty(rule)));
        quote!(type #name = #ty;)
    });
    quote! {
        /// The syntax tree.
        #[allow(dead_code, unreachable_pub)]
        pub mod ast { #(#imports)* #nodes #separated #separated_slice #visitors }
        #(#aliases)*
    }
}

/// A path of `option derive`, as a module inside the generated file spells it.
pub fn derive_path(context: &Context, path: &TokenStream) -> TokenStream {
    let words = path.clone().into_iter().map(|token| token.to_string()).collect_vec();
    let is_single = words.len() == 1 && !BUILT_IN_DERIVES.split(' ').any(|name| name == words[0]);
    if is_single || words[0] == "super" || context.hygiene.is_imported(&words[0]) {
        quote!(super::#path)
    } else {
        path.clone()
    }
}

/// The struct or enum alone, with no attribute.
#[cfg(feature = "audit")]
pub fn definition(context: &Context, node: &Node) -> syn::Result<syn::File> {
    let tokens = Emitter::new(context).node(node);
    let mut file: syn::File = syn::parse2(context.verbatim.hide(tokens))?;
    let strip = |fields: &mut syn::Fields| fields.iter_mut().for_each(|field| field.attrs.clear());
    file.items.truncate(1);
    match file.items.first_mut() {
        Some(syn::Item::Struct(item)) => {
            item.attrs.clear();
            strip(&mut item.fields);
        }
        Some(syn::Item::Enum(item)) => {
            item.attrs.clear();
            for variant in &mut item.variants {
                variant.attrs.clear();
                strip(&mut variant.fields);
            }
        }
        _ => {}
    }
    Ok(file)
}

impl<'a> Emitter<'a> {
    fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            imports: Vec::new(),
            aliased: Vec::new(),
            has_separated: false,
            has_separated_slice: false,
        }
    }

    fn is_node(&self, name: &str) -> bool {
        self.context.tree.nodes.iter().any(|node| node.name == name)
    }

    /// A name from outside the module, by its path if a node has that name.
    fn outer(&mut self, name: &'static str) -> TokenStream {
        let short = ident(name);
        match name {
            "Option" if self.is_node(name) => quote!(core::option::Option),
            "Box" | "Vec" if self.is_node(name) => quote!(super::prelude::#short),
            _ if self.is_node(name) => quote!(super::#short),
            _ => {
                push_unique(&mut self.imports, name);
                quote!(#short)
            }
        }
    }

    fn node(&mut self, node: &Node) -> TokenStream {
        let fields = node.variants.iter().flat_map(|variant| &variant.fields);
        let types = fields.map(|field| self.ty(&field.ty, field.is_boxed)).collect_vec();
        let allowed = lints::for_node(node, &types);
        let (name, span) = (ident(&node.name), self.outer("Span"));
        let (lifetime, elided) =
            (generics(&node.lifetimes), generics(&vec!["_"; node.lifetimes.len()]));
        let docs = if node.docs.is_empty() {
            docs::grammar_block(&node.production)
        } else {
            docs::carried(&node.docs)
        };
        let derives = self.derives(|_| true);
        let (definition, own_span) = if node.is_enum() {
            let variants = node.variants.iter().map(|variant| self.variant(variant)).collect_vec();
            (quote!(pub enum #name #lifetime { #(#variants),* }), enum_span(node))
        } else {
            let fields = self.fields(&node.variants[0], &quote!(pub));
            (quote!(pub struct #name #lifetime { #fields }), quote!(self.span))
        };
        let as_list = node.recursion.map(|_| self.as_list(node));
        quote! {
            #docs #derives #allowed #definition

            impl #name #elided {
                /// From its first token to its last.
                #[must_use]
                pub fn span(&self) -> #span { #own_span }
            }

            #as_list
        }
    }

    fn derives(&self, is_wanted: impl Fn(&RustType) -> bool) -> Option<TokenStream> {
        let paths = self.context.grammar.options.derive.iter().filter(|path| is_wanted(path));
        let paths = paths.map(|path| derive_path(self.context, &path.tokens)).collect_vec();
        (!paths.is_empty()).then(|| quote!(#[derive(#(#paths),*)]))
    }

    /// A trait of Rust's prelude, by its path if a node has that name.
    fn of_core(&self, module: &str, name: &str) -> TokenStream {
        let (module, short) = (ident(module), ident(name));
        if self.is_node(name) { quote!(core::#module::#short) } else { quote!(#short) }
    }

    fn separated_slice(&self) -> TokenStream {
        let derives = self.derives(|path| !path.has_word("Default"));
        let default = self.of_core("default", "Default");
        let into_iterator = self.of_core("iter", "IntoIterator");
        quote! {
            /// A list with its separators, in the arena. It can be used as the slice of its items.
            #derives
            pub struct SeparatedSlice<'src, Item, Separator> {
                /// In source order.
                pub items: &'src [Item],
                /// The one after each item. The last item may have none.
                pub separators: &'src [Separator],
            }

            impl<Item, Separator> #default for SeparatedSlice<'_, Item, Separator> {
                fn default() -> Self { Self { items: &[], separators: &[] } }
            }

            impl<Item, Separator> core::ops::Deref for SeparatedSlice<'_, Item, Separator> {
                type Target = [Item];
                fn deref(&self) -> &Self::Target { self.items }
            }

            #[allow(clippy::into_iter_without_iter)]
            impl<'src, Item, Separator> #into_iterator for &SeparatedSlice<'src, Item, Separator> {
                type Item = &'src Item;
                type IntoIter = core::slice::Iter<'src, Item>;
                fn into_iter(self) -> Self::IntoIter { self.items.iter() }
            }
        }
    }

    fn separated(&mut self) -> TokenStream {
        let (derives, vec) = (
            self.derives(|path| !path.has_word("Default") && !path.has_word("Copy")),
            self.outer("Vec"),
        );
        let default = self.of_core("default", "Default");
        let into_iterator = self.of_core("iter", "IntoIterator");
        quote! {
            /// A list with its separators. It can be used as the `Vec` of its items.
            #derives
            pub struct Separated<Item, Separator> {
                /// In source order.
                pub items: #vec<Item>,
                /// The one after each item. The last item may have none.
                pub separators: #vec<Separator>,
            }

            impl<Item, Separator> #default for Separated<Item, Separator> {
                fn default() -> Self { Self { items: #vec::new(), separators: #vec::new() } }
            }

            impl<Item, Separator> core::ops::Deref for Separated<Item, Separator> {
                type Target = #vec<Item>;
                fn deref(&self) -> &Self::Target { &self.items }
            }

            impl<Item, Separator> core::ops::DerefMut for Separated<Item, Separator> {
                fn deref_mut(&mut self) -> &mut Self::Target { &mut self.items }
            }

            #[allow(clippy::into_iter_without_iter)]
            impl<'list, Item, Separator> #into_iterator for &'list Separated<Item, Separator> {
                type Item = &'list Item;
                type IntoIter = core::slice::Iter<'list, Item>;
                fn into_iter(self) -> Self::IntoIter { self.items.iter() }
            }
        }
    }

    /// A node that is only a list can be used as one.
    fn as_list(&mut self, node: &Node) -> TokenStream {
        let field = &node.variants[0].fields[0];
        let (name, list, ty) = (ident(&node.name), ident(&field.name), self.ty(&field.ty, false));
        let lifetime = generics(&node.lifetimes);
        quote! {
            impl #lifetime core::ops::Deref for #name #lifetime {
                type Target = #ty;
                fn deref(&self) -> &Self::Target { &self.#list }
            }
        }
    }

    fn variant(&mut self, variant: &Variant) -> TokenStream {
        let (name, docs) = (ident(&variant.name), docs::paragraph(&text::code(&variant.text)));
        if variant.is_tuple {
            let ty = self.ty(&variant.fields[0].ty, variant.fields[0].is_boxed);
            return quote!(#docs #name(#ty));
        }
        let fields = self.fields(variant, &quote!());
        quote!(#docs #name { #fields })
    }

    fn fields(&mut self, variant: &Variant, visibility: &TokenStream) -> TokenStream {
        let span = self.outer("Span");
        let fields = variant.fields.iter().map(|Field { name, text, ty, is_boxed, .. }| {
            let (name, docs, ty) =
                (ident(name), docs::paragraph(&text::code(text)), self.ty(ty, *is_boxed));
            quote!(#docs #visibility #name: #ty,)
        });
        quote! {
            #(#fields)*
            /// Where it is.
            #visibility span: #span,
        }
    }

    fn ty(&mut self, ty: &Type, is_boxed: bool) -> TokenStream {
        let is_in_arena = self.context.tree.arena.takes(ty);
        let (wrapper, inner) = match ty {
            Type::Option(inner) => ("Option", self.ty(inner, is_boxed)),
            _ if is_boxed && is_in_arena => {
                let inner = self.ty(ty, false);
                return quote!(&'src #inner);
            }
            Type::Vec(inner) if is_in_arena => {
                let inner = self.ty(inner, false);
                return quote!(&'src [#inner]);
            }
            _ if is_boxed => ("Box", self.ty(ty, false)),
            Type::Vec(inner) => ("Vec", self.ty(inner, false)),
            Type::Separated(item, separator) => {
                let (item, separator) = (self.ty(item, false), self.ty(separator, false));
                self.has_separated = true;
                if is_in_arena {
                    self.has_separated_slice = true;
                    return quote!(SeparatedSlice<'src, #item, #separator>);
                }
                return quote!(Separated<#item, #separator>);
            }
            Type::Token => ("Token", quote!('src)),
            Type::Unit => return quote!(()),
            Type::Bool => return quote!(bool),
            Type::Node(node) => {
                let node = &self.context.tree[*node];
                let (name, lifetime) = (ident(&node.name), generics(&node.lifetimes));
                return quote!(#name #lifetime);
            }
            Type::Declared(rule) => return self.declared(*rule),
        };
        let wrapper = self.outer(wrapper);
        quote!(#wrapper<#inner>)
    }

    fn declared(&mut self, rule: RuleId) -> TokenStream {
        let imports = self.imports.clone();
        self.respell(self.context.ty(&self.context.rule_ty(rule))).unwrap_or_else(|| {
            self.imports = imports;
            push_unique(&mut self.aliased, rule);
            let alias = self.alias(rule);
            quote!(super::#alias)
        })
    }

    fn alias(&self, rule: RuleId) -> TokenStream {
        let name = ident(&format!("TypeOf{}", self.context.grammar[rule].type_name));
        let lifetime = generics(&self.context.lifetimes(&self.context.rule_ty(rule)));
        quote!(#name #lifetime)
    }

    /// A type of the parent module as this one spells it, if it is known where each name is from.
    fn respell(&mut self, ty: TokenStream) -> Option<TokenStream> {
        let mut spelled: Vec<TokenTree> = Vec::new();
        for token in ty {
            let starts_path =
                !spelled.last().is_some_and(|last| is_mark(last, ':') || is_mark(last, '\''));
            match token {
                TokenTree::Group(group) => spelled
                    .push(Group::new(group.delimiter(), self.respell(group.stream())?).into()),
                TokenTree::Ident(word) if starts_path => {
                    spelled.extend(match word.to_string().as_str() {
                        name if name == "ast"
                            || name == "super"
                            || self.context.hygiene.is_imported(name) =>
                        {
                            quote!(super::#word)
                        }
                        name if is_primitive(name)
                            || name == "core"
                            || name == "std"
                            || is_keyword(name) && name != "self" =>
                        {
                            quote!(#word)
                        }
                        name => self.outer(
                            ["Option", "Vec", "Box", "Token", "Span"]
                                .into_iter()
                                .find(|known| *known == name)?,
                        ),
                    })
                }
                token => spelled.push(token),
            }
        }
        Some(spelled.into_iter().collect())
    }
}

fn enum_span(node: &Node) -> TokenStream {
    let patterns = node.variants.iter().map(|variant| {
        let name = ident(&variant.name);
        match variant.fields.first().filter(|_| variant.is_tuple) {
            Some(field) if field.ty == Type::Token => {
                (Some((&field.ty, false)), quote!(Self::#name(token)))
            }
            Some(field) => (Some((&field.ty, field.is_boxed)), quote!(Self::#name(node))),
            None => (None, quote!(Self::#name { span, .. })),
        }
    });
    let arms = group_by(patterns).into_iter().map(|(held, patterns)| match held {
        Some((Type::Token, _)) => quote!(#(#patterns)|* => token.span()),
        Some(_) => quote!(#(#patterns)|* => node.span()),
        None => quote!(#(#patterns)|* => *span),
    });
    quote!(match self { #(#arms),* })
}
