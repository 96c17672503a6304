//! The values, operations and branches that both blocks and nested code are made of.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::index_type;
use ll1_grammar::tree::BuildId;
use ll1_program::{ElementId, FunctionId, Level, MessageId, Proviso};

use crate::context::Context;
use crate::ty::Ty;

index_type!(Value, Values.all: ValueInfo);
index_type!(
    /// A block of the graph, and in the code the scope that ends at it or the loop that starts there.
    BlockId
);

#[derive(Default)]
pub struct Values {
    pub all: Vec<ValueInfo>,
}

#[derive(Clone, Default)]
pub struct ValueInfo {
    /// The labels and fields that it fills.
    pub labels: Vec<String>,
    /// Its name if it has no label.
    pub name: String,
    pub ty: Ty,
    /// Set for `()` and `None`, which need no variable.
    pub constant: Option<Operation>,
    /// Whether an action or a rule with none gives it, so that Rust may need to be told its type.
    pub is_from_action: bool,
}

impl Values {
    pub fn add(&mut self, name: &str, ty: Ty) -> Value {
        self.all.push(ValueInfo { name: name.to_owned(), ty, ..ValueInfo::default() });
        Value(self.all.len() - 1)
    }

    /// A new value with the same name and type.
    pub fn like(&mut self, value: Value) -> Value {
        self.all.push(self[value].clone());
        Value(self.all.len() - 1)
    }

    /// For debugging.
    #[cfg(feature = "audit")]
    pub fn display(&self, values: &[Value]) -> String {
        let names = values.iter().map(|&value| format!("{}{}", self[value].name, value.0));
        names.collect::<Vec<_>>().join(", ")
    }

    pub fn expr(&self, value: Value) -> Expr {
        Expr::leaf(self[value].constant.clone().unwrap_or(Operation::Variable(value)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    Variable(Value),
    Unit,
    None(ElementId),
    Some(ElementId),
    IsSome,
    Tuple,
    /// Takes the first items.
    NewList(ElementId),
    /// A list that is about to get an item if one of these tokens is next; with none, in any case.
    ReadyList(Option<TokenSet>),
    /// Takes the list and the item.
    Push(ListEnd),
    /// Where a list that nothing keeps would have taken an item.
    EndItem,
    /// Reads a token that a choice has seen.
    Bump,
    /// Takes the token's opener, if it has one.
    Expect(TokenId),
    Accept(TokenId),
    /// Takes a soft keyword.
    AsName,
    /// Takes an operator, and gives the level of its operand.
    Level {
        of_prefix: bool,
    },
    /// Takes the level, unless that is fixed.
    Call {
        callee: FunctionId,
        level: Level,
        closers: TokenSet,
        is_nested: bool,
    },
    Helper(String),
    /// Takes a call.
    Boxed,
    /// Takes the start of a node that has no span, and counts it against the depth limit.
    Count,
    Start,
    LastEnd,
    CurrentKind,
    /// Takes the values of `count` items, then the start and the end of the span as far as needed.
    Build {
        build: BuildId,
        count: usize,
    },
    /// Takes a span, as `Build` does.
    Report(MessageId),
    /// Takes the operator.
    Unchain,
    /// Takes what a tail call saves. It becomes a `Tuple` or a `Variant`.
    Frame {
        list: ElementId,
        frame: usize,
        is_variant: bool,
    },
    Variant(Enum, usize),
    /// Takes a value, and tells Rust that it is this input of the build.
    Ascribe {
        build: BuildId,
        input: usize,
    },
    /// In code that never runs, a value of this type.
    Placeholder(Ty),
    /// In code that never runs, takes values that have one type.
    OneOf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ListEnd {
    Front,
    Back,
    /// The end of its separators.
    Separators,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Enum {
    /// What a shared loop holds.
    Held(FunctionId),
    /// The kinds of tail call in one loop.
    Pending(ElementId),
    /// The ways into one loop.
    Entry(BlockId),
}

impl Operation {
    /// Whether it is an action that the user wrote.
    pub fn is_action(&self, context: &Context) -> bool {
        matches!(self, Self::Build { build, .. } if context.tree[*build].code().is_some())
    }

    pub fn reads(&self) -> bool {
        matches!(
            self,
            Self::Bump | Self::Expect(_) | Self::Accept(_) | Self::Call { .. } | Self::Helper(_)
        )
    }

    /// Whether it must run even if nothing uses its value.
    pub fn has_effect(&self, context: &Context) -> bool {
        match self {
            Self::Build { .. } => self.is_action(context),
            _ if self.reads() => true,
            _ => matches!(self, Self::Report(_) | Self::Unchain | Self::Count),
        }
    }

    /// Whether it neither runs the user's code nor touches the parser.
    pub fn is_inert(&self, context: &Context) -> bool {
        match self {
            Self::Build { build, .. } => context.variant_of(*build).is_some_and(|one| one.is_tuple),
            Self::Start | Self::LastEnd | Self::CurrentKind | Self::ReadyList(Some(_)) => false,
            _ => !self.has_effect(context),
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Expr {
    pub op: Operation,
    pub args: Vec<Expr>,
}

impl Expr {
    pub fn leaf(op: Operation) -> Self {
        Self { op, args: Vec::new() }
    }

    pub fn variable(&self) -> Option<Value> {
        match self.op {
            Operation::Variable(value) => Some(value),
            _ => None,
        }
    }

    /// Operands first.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        for arg in &self.args {
            arg.visit(visit);
        }
        visit(self);
    }

    pub fn any(&self, test: &impl Fn(&Operation) -> bool) -> bool {
        test(&self.op) || self.args.iter().any(|arg| arg.any(test))
    }
}

#[derive(Clone)]
pub struct Branch<Target> {
    pub test: Test,
    /// What `Match` and `Pop` look at.
    pub subject: Option<Value>,
    pub arms: Vec<Arm<Target>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    Peek,
    /// Like `Peek`, for an operator of the function's level.
    Gate,
    /// Like `Peek`, where only the proviso is in question.
    Proviso,
    Match(Enum),
    Pop,
}

#[derive(Clone)]
pub struct Arm<Target> {
    pub pattern: Pattern,
    /// `None` for a part that nothing uses.
    pub binds: Vec<Option<Value>>,
    /// The alternative that it parses, if it is just one.
    pub alternative: Option<BuildId>,
    pub target: Target,
}

#[derive(Clone, PartialEq)]
pub enum Pattern {
    /// An error does not list the tokens if they only lead to an error production.
    Tokens {
        tokens: TokenSet,
        proviso: Option<Proviso>,
        is_listed: bool,
    },
    Variants(Vec<usize>),
    /// What `Pop` gives.
    Item,
    /// Anything else, though only these tokens are right.
    Otherwise(TokenSet),
    /// Anything else, in a branch that lists these tokens in all.
    Rest(TokenSet),
}

impl<Target> Arm<Target> {
    pub fn new(pattern: Pattern, target: Target) -> Self {
        Self { pattern, binds: Vec::new(), alternative: None, target }
    }
}
