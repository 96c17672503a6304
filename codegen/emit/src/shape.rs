//! Where a field holds nodes and tokens, as far as its type shows.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::read::rust::RustType;
use ll1_grammar::tree::{Field, NodeId, Type};
use quote::quote;

use crate::context::Context;
use crate::types::type_arguments;

#[derive(Clone, PartialEq)]
pub enum Shape {
    Nothing,
    Token,
    Node(NodeId),
    Option(Box<Shape>),
    List(Box<Shape>),
    Separated(Box<Shape>, Box<Shape>),
    /// A box around more than a node or a token.
    Boxed(Box<Shape>),
    Tuple(Vec<Shape>),
    /// A reference into the arena. Around a list or a separated one, its slices are.
    Stored(Box<Shape>),
}

impl Shape {
    pub fn of(context: &Context, field: &Field) -> Self {
        Self::of_type(context, &field.ty, field.is_boxed)
    }

    fn of_type(context: &Context, ty: &Type, is_boxed: bool) -> Self {
        if let Type::Option(inner) = ty {
            return Self::of_type(context, inner, is_boxed).within(Self::Option);
        }
        let shape = Self::of_value(context, ty);
        let is_stored = (is_boxed || ty.is_on_heap()) && context.tree.arena.takes(ty);
        match (is_stored, is_boxed) {
            (true, _) => shape.within(Self::Stored),
            (false, true) => shape.in_box(),
            (false, false) => shape,
        }
    }

    fn in_box(self) -> Self {
        if matches!(self, Self::Token | Self::Node(_)) { self } else { self.within(Self::Boxed) }
    }

    fn of_value(context: &Context, ty: &Type) -> Self {
        let inner = |ty| Self::of_type(context, ty, false);
        match ty {
            Type::Unit | Type::Bool => Self::Nothing,
            Type::Token => Self::Token,
            Type::Node(node) => Self::Node(*node),
            Type::Option(ty) => inner(ty).within(Self::Option),
            Type::Vec(ty) => inner(ty).within(Self::List),
            Type::Separated(item, separator) => match (inner(item), inner(separator)) {
                (Self::Nothing, Self::Nothing) => Self::Nothing,
                (item, separator) => Self::Separated(Box::new(item), Box::new(separator)),
            },
            Type::Declared(rule) => (context.grammar[*rule].ty.iter())
                .find_map(|ty| syn::parse2(ty.tokens.clone()).ok())
                .map_or(Self::Nothing, |ty| Self::of_declared(context, &ty)),
        }
    }

    /// How many options are around what it holds, and that.
    pub fn within_options(&self) -> (usize, &Self) {
        let Self::Option(inner) = self else { return (0, self) };
        let (depth, held) = inner.within_options();
        (depth + 1, held)
    }

    fn within(self, wrapper: fn(Box<Self>) -> Self) -> Self {
        if self == Self::Nothing { self } else { wrapper(Box::new(self)) }
    }

    fn of_declared(context: &Context, ty: &syn::Type) -> Self {
        let inner = |ty| Self::of_declared(context, ty);
        let path = match ty {
            syn::Type::Paren(paren) => return inner(&paren.elem),
            syn::Type::Tuple(tuple) => {
                let parts = tuple.elems.iter().map(inner).collect_vec();
                let is_empty = parts.iter().all(|part| *part == Self::Nothing);
                return if is_empty { Self::Nothing } else { Self::Tuple(parts) };
            }
            syn::Type::Path(ty) if ty.qself.is_none() => &ty.path,
            _ => return Self::Nothing,
        };
        let names = path.segments.iter().map(|segment| segment.ident.to_string()).collect_vec();
        let names = names.iter().map(String::as_str).collect_vec();
        let names = match names.as_slice() {
            ["std" | "core" | "alloc", _, name] => std::slice::from_ref(name),
            [name] if context.hygiene.is_imported(name) => &[],
            names => names,
        };
        if RustType::of(quote!(#path)).lifetimes().iter().any(|name| name == "static") {
            return Self::Nothing;
        }
        match (names, type_arguments(path).as_slice()) {
            (["Token"], []) => Self::Token,
            (["ast", name], []) => (context.tree.nodes.iter().position(|node| node.name == *name))
                .map_or(Self::Nothing, |node| Self::Node(NodeId(node))),
            (["Option"], [ty]) => inner(ty).within(Self::Option),
            (["Vec"], [ty]) => inner(ty).within(Self::List),
            (["Box"], [ty]) => inner(ty).in_box(),
            _ => Self::Nothing,
        }
    }
}
