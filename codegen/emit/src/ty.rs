//! The type of a value, as far as the grammar shows it.

use ll1_grammar::check::RuleId;
use ll1_grammar::tree::NodeId;
use ll1_program::FunctionId;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Ty {
    /// The value of a group's action.
    #[default]
    Unknown,
    Unit,
    Bool,
    Token,
    Kind,
    Offset,
    Declared(RuleId),
    /// A declared type with `impl` in it, which can only be a result.
    Opaque(RuleId),
    Node(NodeId),
    Held(FunctionId),
    Option(Box<Ty>),
    Vec(Box<Ty>),
    /// A list of the first that keeps its separators.
    Separated(Box<Ty>, Box<Ty>),
    Tuple(Vec<Ty>),
}

impl Ty {
    pub fn is_known(&self) -> bool {
        match self {
            Self::Option(inner) | Self::Vec(inner) => inner.is_known(),
            Self::Tuple(parts) => parts.iter().all(Self::is_known),
            _ => !matches!(self, Self::Unknown | Self::Opaque(_)),
        }
    }
}
