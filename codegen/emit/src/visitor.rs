//! `ast::Visitor`, `ast::VisitorMut` and their `walk_` functions.

use ll1_grammar::collections::{CollectVec, group_by};
use ll1_grammar::tree::{Node, NodeId, Variant};
use ll1_grammar::words::names::{Namespace, generics, ident, snake_case};
use ll1_grammar::words::text;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::context::Context;
use crate::shape::Shape;
use crate::{docs, lints};

/// The variables for what is copied out of the arena.
const COPIES: [&str; 3] = ["copy", "item_copies", "separator_copies"];

struct Emitter<'a> {
    context: &'a Context<'a>,
    /// For each node, what its functions are named for.
    stems: &'a [String],
    is_mut: bool,
}

/// Where a value is: a field of `node`, or behind a reference.
enum Access {
    Field(TokenStream),
    Reference(TokenStream),
}

/// `token` is how the module spells that type.
pub fn emit(context: &Context, token: &TokenStream) -> TokenStream {
    let (tree, mut taken) = (context.tree, Namespace::reserving(["token"]));
    let stem = |(index, node): (usize, &Node)| {
        let rule = tree.rule_nodes.iter().position(|&own| own == Some(NodeId(index)));
        let wish =
            snake_case(rule.map_or(&node.name, |rule| &context.grammar.rules[rule].rust_name));
        loop {
            let stem = taken.claim(std::slice::from_ref(&wish));
            if taken.take(&format!("{stem}_mut")) {
                return stem;
            }
        }
    };
    let stems = tree.nodes.iter().enumerate().map(stem).collect_vec();
    let of = |is_mut| Emitter { context, stems: &stems, is_mut }.visitor(token);
    // What is in the arena is shared, so it can only be changed as a copy.
    let can_change = !tree.arena.is_used || context.grammar.options.derived("Clone").is_some();
    [false].into_iter().chain(can_change.then_some(true)).map(of).collect()
}

impl Emitter<'_> {
    fn name(&self) -> Ident {
        ident(if self.is_mut { "VisitorMut" } else { "Visitor" })
    }

    fn reference(&self) -> TokenStream {
        if self.is_mut { quote!(&mut) } else { quote!(&) }
    }

    fn has_rule(&self, node: NodeId) -> bool {
        self.context.tree.rule_nodes.contains(&Some(node))
    }

    fn walk_name(&self, node: NodeId) -> Ident {
        format_ident!("walk_{}{}", self.stems[node.0], if self.is_mut { "_mut" } else { "" })
    }

    fn node_ty(&self, node: NodeId) -> TokenStream {
        let (node, reference) = (&self.context.tree[node], self.reference());
        let lifetimes = node.lifetimes.iter().map(|name| if name == "src" { "src" } else { "_" });
        let (name, generics) = (ident(&node.name), generics(&lifetimes.collect_vec()));
        quote!(#reference #name #generics)
    }

    fn visitor(&self, token: &TokenStream) -> TokenStream {
        let nodes = (0..self.context.tree.nodes.len()).map(NodeId);
        let methods = nodes.clone().filter(|&node| self.has_rule(node)).map(|node| {
            let (name, walk) =
                (format_ident!("visit_{}", self.stems[node.0]), self.walk_name(node));
            let docs = docs::paragraph(&format!("By default, calls [`{walk}`]."));
            let ty = self.node_ty(node);
            quote!(#docs fn #name(&mut self, node: #ty) { #walk(self, node); })
        });
        let (name, reference) = (self.name(), self.reference());
        let docs = docs::paragraph(match self.is_mut {
            true => "Like [`Visitor`], for changing the tree.",
            false => {
                "Goes through a tree in source order. A method that you override goes on into its node only if it calls that node's `walk_` function."
            }
        });
        let arena = (self.is_mut && self.context.tree.arena.is_used).then(|| {
            quote! {
                /// Where the `walk_` functions put the changed copies of what a node refers to.
                fn arena(&self) -> &'src ::bumpalo::Bump;
            }
        });
        let walks = nodes.map(|node| self.walk(node));
        quote! {
            #docs
            pub trait #name<'src> {
                #arena
                #(#methods)*
                /// Gets each token that the tree keeps.
                fn visit_token(&mut self, _token: #reference #token<'src>) {}
            }
            #(#walks)*
        }
    }

    fn walk(&self, id: NodeId) -> TokenStream {
        let (node, name, ty, of) =
            (&self.context.tree[id], self.walk_name(id), self.node_ty(id), self.name());
        let body =
            if node.is_enum() { self.by_variant(node) } else { self.by_field(&node.variants[0]) };
        let [visitor, node_name] = ["visitor", "node"]
            .map(|name| format_ident!("{}{name}", if body.is_empty() { "_" } else { "" }));
        let docs = docs::paragraph(&format!(
            "Visits what {} holds, in source order.",
            text::code(&node.name)
        ));
        let is_shadowed = self.context.tree.nodes.iter().any(|node| node.name == "Sized");
        let sized = if is_shadowed { quote!(core::marker::Sized) } else { quote!(Sized) };
        let (visibility, allow) = (self.has_rule(id).then(|| quote!(pub)), lints::for_walk(node));
        quote! {
            #docs #allow
            #visibility fn #name<'src>(#visitor: &mut (impl #of<'src> + ?#sized), #node_name: #ty) { #body }
        }
    }

    fn by_field(&self, variant: &Variant) -> TokenStream {
        let fields = variant.fields.iter().map(|field| {
            let name = ident(&field.name);
            self.visit(&Shape::of(self.context, field), &Access::Field(quote!(node.#name)))
        });
        fields.collect()
    }

    fn by_variant(&self, node: &Node) -> TokenStream {
        let owner = ident(&node.name);
        let copies = if self.context.tree.arena.is_used { &COPIES[..] } else { &[] };
        let arms = node.variants.iter().map(|variant| {
            let copies = copies.iter().copied();
            let (name, mut taken) = (
                ident(&variant.name),
                Namespace::reserving(["visitor", "rest"].into_iter().chain(copies)),
            );
            let (mut bindings, mut body, mut key) = (Vec::new(), TokenStream::new(), Vec::new());
            for field in &variant.fields {
                let (shape, field_name) = (Shape::of(self.context, field), ident(&field.name));
                if shape == Shape::Nothing {
                    continue;
                }
                let wish = match variant.is_tuple {
                    true if shape == Shape::Token => "token".to_owned(),
                    true => "node".to_owned(),
                    // A variable must not hide a function.
                    false => field.name.replace("walk_", "walked_"),
                };
                let variable = ident(&taken.claim(&[wish]));
                body.extend(self.visit(&shape, &Access::Reference(quote!(#variable))));
                key.push((&field.ty, field.is_boxed));
                let is_short = variant.is_tuple || variable == field_name;
                bindings.push(if is_short {
                    quote!(#variable)
                } else {
                    quote!(#field_name: #variable)
                });
            }
            let pattern = match variant.is_tuple {
                true => quote!(#owner::#name(#(#bindings),*)),
                false => quote!(#owner::#name { #(#bindings,)* .. }),
            };
            ((body.to_string(), key), (pattern, body))
        });
        let arms = group_by(arms);
        if arms.iter().all(|((body, _), _)| body.is_empty()) {
            return TokenStream::new();
        }
        let arms = arms.iter().map(|(_, alike)| {
            let (patterns, body) = (alike.iter().map(|(pattern, _)| pattern), &alike[0].1);
            quote!(#(#patterns)|* => { #body })
        });
        quote!(match node { #(#arms)* })
    }

    fn visit(&self, shape: &Shape, access: &Access) -> TokenStream {
        let (place, borrowed, iter) = (access.place(), self.borrowed(access), self.iter());
        let within = |shape: &Shape, name: &str| {
            let name = ident(name);
            (name.clone(), self.visit(shape, &Access::Reference(quote!(#name))))
        };
        match shape {
            Shape::Nothing => TokenStream::new(),
            Shape::Token => quote!(visitor.visit_token(#borrowed);),
            &Shape::Node(node) if self.has_rule(node) => {
                let method = format_ident!("visit_{}", self.stems[node.0]);
                quote!(visitor.#method(#borrowed);)
            }
            &Shape::Node(node) => {
                let walk = self.walk_name(node);
                quote!(#walk(visitor, #borrowed);)
            }
            Shape::Option(_) => {
                let (depth, inner) = shape.within_options();
                let (name, body) = within(inner, "inner");
                let pattern = (0..depth).fold(quote!(#name), |inner, _| quote!(Some(#inner)));
                quote!(if let #pattern = #borrowed { #body })
            }
            Shape::List(inner) => {
                let (depth, inner) = inner.within_options();
                let ((name, body), flatten) =
                    (within(inner, "item"), vec![quote!(.flatten()); depth]);
                let items = if depth == 0 { borrowed } else { quote!(#place.#iter() #(#flatten)*) };
                quote!(for #name in #items { #body })
            }
            Shape::Boxed(inner) => {
                let (name, body) = within(inner, "inner");
                let method = if self.is_mut { quote!(as_mut) } else { quote!(as_ref) };
                quote!({ let #name = #place.#method(); #body })
            }
            Shape::Tuple(parts) => {
                let part = |(index, part): (usize, &Shape)| {
                    let index = proc_macro2::Literal::usize_unsuffixed(index);
                    self.visit(part, &Access::Field(quote!(#place.#index)))
                };
                parts.iter().enumerate().map(part).collect()
            }
            Shape::Separated(item, separator) => {
                let list = |name: &str| {
                    let name = ident(name);
                    Access::Field(quote!(#place.#name))
                };
                self.visit_separated([item, separator], [list("items"), list("separators")])
            }
            Shape::Stored(inner) if self.is_mut => self.visit_copy(inner, access),
            Shape::Stored(inner) => match (&**inner, access) {
                (Shape::Separated(item, separator), _) => {
                    let lists = [quote!(#place.items), quote!(#place.separators)];
                    self.visit_separated([item, separator], lists.map(Access::Reference))
                }
                (Shape::Token | Shape::Node(_), _) | (_, Access::Field(_)) => {
                    self.visit(inner, &Access::Reference(place))
                }
                (Shape::List(item), _) if matches!(**item, Shape::Option(_)) => {
                    self.visit(inner, access)
                }
                (Shape::Tuple(_), _) => self.visit(inner, access),
                _ => self.visit(inner, &Access::Reference(quote!(*#place))),
            },
        }
    }

    fn visit_separated(&self, [item, separator]: [&Shape; 2], lists: [Access; 2]) -> TokenStream {
        let as_list =
            |shape: &Shape, access| self.visit(&Shape::List(shape.clone().into()), access);
        match (item, separator) {
            (_, Shape::Nothing) => return as_list(item, &lists[0]),
            (Shape::Nothing, _) => return as_list(separator, &lists[1]),
            _ => {}
        }
        let (depth, separator) = separator.within_options();
        let item_body = self.visit(item, &Access::Reference(quote!(item)));
        let separator_body = self.visit(separator, &Access::Reference(quote!(separator)));
        let separator = (0..depth).fold(quote!(separator), |inner, _| quote!(Some(#inner)));
        let (items, separators, iter) = (self.borrowed(&lists[0]), lists[1].place(), self.iter());
        quote!(
            let mut rest = #separators.#iter();
            for item in #items {
                #item_body
                if let Some(#separator) = rest.next() { #separator_body }
            }
        )
    }

    /// Visits a copy of what `access` refers to, and makes it refer to that.
    fn visit_copy(&self, shape: &Shape, access: &Access) -> TokenStream {
        let ([copy, items, separators], place) = (COPIES.map(ident), access.place());
        let target =
            if let Access::Reference(name) = access { quote!(*#name) } else { place.clone() };
        let own = |name: &Ident| Access::Field(quote!(#name));
        // Called directly, bumpalo would be inlined into each frame of a debug build.
        let arena = quote!(super::support::Arena(visitor.arena()));
        let (taken, store) = match shape {
            Shape::Separated(item, separator) => {
                let body = self.visit_separated([item, separator], [own(&items), own(&separators)]);
                let lists =
                    [(item, items, quote!(items)), (separator, separators, quote!(separators))];
                let lists = lists.into_iter().filter(|(shape, ..)| ***shape != Shape::Nothing);
                let (copies, names): (Vec<_>, Vec<_>) =
                    lists.map(|(_, copy, name)| (copy, name)).unzip();
                return quote!(
                    #(let mut #copies = #place.#names.to_vec();)*
                    #body
                    #(#place.#names = #arena.slice(#copies);)*
                );
            }
            Shape::List(_) => (quote!(#place.to_vec()), quote!(slice)),
            _ => (quote!(core::clone::Clone::clone(#target)), quote!(put)),
        };
        let body = self.visit(shape, &own(&copy));
        quote!(let mut #copy = #taken; #body #target = #arena.#store(#copy);)
    }

    fn borrowed(&self, access: &Access) -> TokenStream {
        let reference = matches!(access, Access::Field(_)).then(|| self.reference());
        let place = access.place();
        quote!(#reference #place)
    }

    fn iter(&self) -> TokenStream {
        if self.is_mut { quote!(iter_mut) } else { quote!(iter) }
    }
}

impl Access {
    fn place(&self) -> TokenStream {
        let (Self::Field(place) | Self::Reference(place)) = self;
        place.clone()
    }
}
