//! The derived types.

use crate::check::RuleId;
use crate::collections::{CollectVec, Order, index_type};

/// A struct, which has one variant, or an enum.
#[derive(Default)]
pub struct Node {
    pub name: String,
    pub docs: Vec<String>,
    pub production: Vec<String>,
    pub variants: Vec<Variant>,
    /// Set if the rule spells a list by recursion, and the node is only that list.
    pub recursion: Option<Recursion>,
    /// Those of [`crate::check::Grammar::lifetimes`] that it needs.
    pub lifetimes: Vec<String>,
    /// Whether it holds a recursive type, so that input decides its depth.
    pub is_deep: bool,
}

/// By how many bytes the largest of an enum's variants passes all others.
pub fn lead_of_largest(sizes: impl Iterator<Item = usize>) -> usize {
    let mut sizes = sizes.collect_vec();
    sizes.order();
    if let [.., second, largest] = sizes[..] { largest - second } else { 0 }
}

impl Node {
    pub fn size(&self) -> usize {
        let sizes = || self.variants.iter().map(|variant| variant.size);
        let largest = sizes().max().unwrap_or(0);
        // The tag fits into the largest variant, unless another is as large.
        largest.saturating_add(if sizes().filter(|&size| size == largest).count() > 1 {
            8
        } else {
            0
        })
    }

    /// Whether one variant is so much the largest that its fields should be boxed.
    pub fn is_lopsided(&self) -> bool {
        lead_of_largest(self.variants.iter().map(|variant| variant.size)) > 190
    }

    pub fn is_enum(&self) -> bool {
        self.variants.len() > 1
    }
}

/// The side on which a rule uses itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Recursion {
    Left,
    Right,
}

pub struct Variant {
    pub name: String,
    /// The alternative, as the grammar spells it.
    pub text: String,
    /// A tuple variant has one field, and no span of its own.
    pub is_tuple: bool,
    pub fields: Vec<Field>,
    /// An estimate in bytes, for a 64-bit machine.
    pub size: usize,
}

pub struct Field {
    pub name: String,
    /// The item that fills it: its position, and how the grammar spells it.
    pub item: usize,
    pub text: String,
    pub ty: Type,
    /// For an option, the box goes inside.
    pub is_boxed: bool,
}

#[derive(Clone, PartialEq)]
pub enum Type {
    Unit,
    Bool,
    Token,
    Node(NodeId),
    /// The type that this rule declares.
    Declared(RuleId),
    Option(Box<Type>),
    Vec(Box<Type>),
    /// A list of the first that keeps its separators.
    Separated(Box<Type>, Box<Type>),
}

impl Type {
    /// The types inside all options and lists, separators included.
    pub fn elements(&self) -> Vec<&Self> {
        match self.element() {
            Self::Separated(item, separator) => [item.elements(), separator.elements()].concat(),
            element => vec![element],
        }
    }

    /// The type inside all options and plain lists.
    pub fn element(&self) -> &Self {
        match self {
            Self::Option(inner) | Self::Vec(inner) => inner.element(),
            _ => self,
        }
    }

    pub fn is_on_heap(&self) -> bool {
        match self {
            Self::Option(inner) => inner.is_on_heap(),
            _ => matches!(self, Self::Vec(_) | Self::Separated(..)),
        }
    }
}

index_type!(NodeId);
