//! What a function does to its stack of values.

use ll1_grammar::check::TokenId;
use ll1_grammar::tree::{BuildId, Tree};

use crate::ids::{ElementId, FoldId, GuardId, MessageId};

/// An operation, put off until `under` more values were read: it works beneath those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Deed {
    pub op: Op,
    pub under: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Build(BuildId),
    Some(ElementId),
    None(ElementId),
    NewList(ElementId),
    /// Moves a value into the list beneath it.
    Push(ElementId),
    /// Moves a value to the front of the list above it, or forgets a separator there.
    Prepend {
        is_item: bool,
    },
    /// Moves a separator into the list beneath it, which keeps them.
    Separate,
    /// Forgets a separator above a list.
    Discard,
    /// An error production, about the value on top if `has_subject`. Its own value is `()`.
    Report {
        message: MessageId,
        has_subject: bool,
    },
    /// Moves `count` values into the list beneath them, in place of a tail call. It names no rule, so
    /// that lists which start alike can be read by one loop.
    Save {
        list: ElementId,
        frame: usize,
        frames: usize,
        count: usize,
    },
    /// Folds the saved values into the one on top, from the right.
    Unwind(FoldId),
    /// Stands for a guard that was true. Its value is `()`.
    Guard(GuardId),
    /// Makes the soft keyword on top this name.
    AsName(TokenId),
    /// Keeps every gate from taking an operator of the `none` level just read, if that comes next.
    Unchain,
    /// Ends an item of a list that left recursion spells. Only recovery looks at it.
    EndItem,
}

/// What a tail call would have done after it returned.
pub struct Frame {
    pub count: usize,
    pub ops: Vec<Op>,
}

impl Op {
    pub fn now(self) -> Deed {
        Deed { op: self, under: 0 }
    }

    /// How many values it takes from the stack. It gives one back, if it [`Self::has_value`].
    pub fn arity(self, tree: &Tree) -> usize {
        match self {
            Self::Build(build) => tree[build].arity,
            Self::None(_)
            | Self::NewList(_)
            | Self::Report { .. }
            | Self::Guard(_)
            | Self::Unchain
            | Self::EndItem => 0,
            Self::Some(_) | Self::AsName(_) => 1,
            Self::Push(_)
            | Self::Prepend { .. }
            | Self::Separate
            | Self::Discard
            | Self::Unwind(_) => 2,
            Self::Save { count, .. } => count + 1,
        }
    }

    pub fn has_value(self) -> bool {
        !matches!(self, Self::Unchain | Self::EndItem)
    }
}
