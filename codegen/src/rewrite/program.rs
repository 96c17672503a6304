//! The rewritten grammar: for each function, a graph of steps that work on a stack of values.

use super::{Note, Operators};
use crate::check::{Grammar, RuleId, TokenId, TokenSet};
use crate::tree::{BuildId, Item, Tree};
use crate::util::digraph::Digraph;
use crate::util::index_type;

index_type!(
    /// A rule's function has the rule's own index. Shared loops come after those.
    FunctionId, Program.functions: Function
);
index_type!(StepId, Function.steps: Step);
index_type!(FoldId, Program.folds: Vec<Frame>);
index_type!(
    /// What an option or a list holds. Those that may differ in type must not be made as one.
    ElementId, Program.elements: Option<Item>
);
index_type!(MessageId, Program.messages: String);

impl From<RuleId> for FunctionId {
    fn from(rule: RuleId) -> Self {
        Self(rule.0)
    }
}

impl StepId {
    pub const START: Self = Self(0);
}

#[derive(Default)]
pub struct Program {
    pub functions: Vec<Function>,
    pub folds: Vec<Vec<Frame>>,
    pub messages: Vec<String>,
    /// `None` for the values that tail recursion saves.
    pub elements: Vec<Option<Item>>,
}

pub struct Function {
    /// The rule that it parses, or the first of those that share it.
    pub rule: RuleId,
    pub kind: FunctionKind,
    /// Empty if nothing calls it.
    pub steps: Vec<Step>,
    /// In a shared loop, the step at which it holds each of its rules.
    pub holds: Vec<Case>,
    pub notes: Vec<Note>,
}

#[derive(Clone)]
pub enum FunctionKind {
    Rule,
    /// Takes the level of the loosest operator that it may read.
    Operators(Operators),
    /// The loop of rules that are left-recursive through each other. It reads all that it can, and
    /// returns which of these it then holds.
    Shared(Vec<RuleId>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Pushes the token.
    Read {
        token: TokenId,
        next: StepId,
    },
    /// Pushes the callee's value.
    Call {
        callee: FunctionId,
        level: Level,
        /// The operators that end this call of a rule with a table.
        closers: TokenSet,
        next: StepId,
    },
    Do {
        deed: Deed,
        next: StepId,
    },
    Choose(Choice),
    /// Follows the call of a shared loop, and fails if it holds none of these.
    Held(Vec<Case>),
    /// The stack holds one value.
    Return {
        held: Option<RuleId>,
    },
    Fail,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Case<Next = StepId> {
    pub rule: RuleId,
    pub next: Next,
}

/// The first arm that fits is taken.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub arms: Vec<Arm>,
    /// Whether the last arm is also taken on any other token.
    pub has_default: bool,
    /// Whether the first arm also needs an operator of the function's level or tighter.
    pub is_gate: bool,
}

impl Choice {
    pub fn with_default(arms: Vec<Arm>) -> Self {
        Self { arms, has_default: true, is_gate: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    /// [`TokenId::END`] is among them if the function can end here.
    pub tokens: TokenSet,
    /// A soft keyword fits here as itself or as its name.
    pub second: Option<TokenSet>,
    pub next: StepId,
}

/// Which operators a call may read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Any,
    /// Those that bind tighter than the operator before; `known` if that is always the same level.
    Operand {
        of_prefix: bool,
        known: Option<usize>,
    },
}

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
    /// Forgets a separator above a list.
    Discard,
    /// An error production, about the value on top if `has_subject`. Its own value is `()`.
    Report {
        message: MessageId,
        has_subject: bool,
    },
    /// Moves `count` values into the list beneath them, in place of a tail call.
    Save {
        list: ElementId,
        fold: FoldId,
        frame: usize,
        frames: usize,
        count: usize,
    },
    /// Folds the saved values into the one on top, from the right.
    Unwind(FoldId),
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
            | Self::Unchain
            | Self::EndItem => 0,
            Self::Some(_) | Self::AsName(_) => 1,
            Self::Push(_) | Self::Discard | Self::Unwind(_) => 2,
            Self::Save { count, .. } => count + 1,
        }
    }

    pub fn has_value(self) -> bool {
        !matches!(self, Self::Unchain | Self::EndItem)
    }
}

impl Step {
    pub fn successors(&self) -> Vec<StepId> {
        self.clone().targets().into_iter().map(|target| *target).collect()
    }

    pub fn targets(&mut self) -> Vec<&mut StepId> {
        match self {
            Self::Read { next, .. } | Self::Call { next, .. } | Self::Do { next, .. } => vec![next],
            Self::Choose(choice) => choice.arms.iter_mut().map(|arm| &mut arm.next).collect(),
            Self::Held(cases) => cases.iter_mut().map(|case| &mut case.next).collect(),
            Self::Return { .. } | Self::Fail => Vec::new(),
        }
    }
}

impl Function {
    pub fn graph(&self) -> Digraph {
        Digraph::new(self.steps.len(), |step| {
            self.steps[step].successors().into_iter().map(usize::from)
        })
    }

    /// For each step, the first that all ways from it to a return pass, if there is one.
    pub fn meeting_points(&self) -> Vec<Option<StepId>> {
        let exit = self.steps.len();
        let mut graph = self.graph();
        for (targets, _) in graph
            .successors
            .iter_mut()
            .zip(&self.steps)
            .filter(|(_, step)| matches!(step, Step::Return { .. }))
        {
            targets.push(exit);
        }
        graph.successors.push(Vec::new());
        graph
            .reversed()
            .dominators(exit)
            .into_iter()
            .map(|meet| meet.filter(|&meet| meet != exit).map(StepId))
            .collect()
    }

    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.steps.iter().filter_map(|step| match step {
            Step::Call { callee, .. } => Some(*callee),
            _ => None,
        })
    }

    pub fn operators(&self) -> Option<&Operators> {
        match &self.kind {
            FunctionKind::Operators(operators) => Some(operators),
            _ => None,
        }
    }

    /// The rules whose left recursion it replaces.
    pub fn left_recursive_rules(&self) -> &[RuleId] {
        let rules = self.notes.iter().find_map(|note| {
            if let Note::LeftRecursion(rules) = note { Some(rules) } else { None }
        });
        rules.map_or(&[], Vec::as_slice)
    }

    /// The rules that it can return, if it is a shared loop.
    pub fn members(&self) -> &[RuleId] {
        match &self.kind {
            FunctionKind::Shared(members) => members,
            _ => &[],
        }
    }

    /// Its name in the grammar's terms.
    pub fn name(&self, grammar: &Grammar) -> String {
        match &self.kind {
            FunctionKind::Shared(rules) if !(2..=3).contains(&rules.len()) => {
                format!("{}_group", grammar[self.rule].name)
            }
            FunctionKind::Shared(rules) => rules
                .iter()
                .map(|&rule| grammar[rule].name.as_str())
                .collect::<Vec<_>>()
                .join("_or_"),
            _ => grammar[self.rule].name.clone(),
        }
    }

    /// Whether an error should list the arm's tokens: not if they lead straight to an error
    /// production. A soft keyword stays listed, since that is what keeps it from being read as a name.
    pub fn is_listed(&self, arm: &Arm, grammar: &Grammar) -> bool {
        let Step::Read { token, next } = self[arm.next] else { return true };
        grammar[token].soft.is_some()
            || !matches!(
                self[next],
                Step::Do { deed: Deed { op: Op::Report { .. }, under: 0 }, .. }
            )
    }
}

impl Program {
    /// The functions that are called or are entry points.
    pub fn live(&self) -> impl Iterator<Item = FunctionId> {
        (0..self.functions.len())
            .map(FunctionId)
            .filter(|&function| !self[function].steps.is_empty())
    }

    pub fn calls(&self) -> Digraph {
        Digraph::new(self.functions.len(), |function| {
            self.functions[function].callees().map(usize::from)
        })
    }

    /// `op`, and those that it runs for what was saved.
    pub fn expand(&self, op: Op) -> Vec<Op> {
        match op {
            Op::Unwind(fold) => {
                self[fold].iter().flat_map(|frame| frame.ops.iter().copied()).chain([op]).collect()
            }
            _ => vec![op],
        }
    }

    pub fn all_ops(&self) -> impl Iterator<Item = Op> {
        self.all_steps().flat_map(|step| match step {
            Step::Do { deed, .. } => self.expand(deed.op),
            _ => Vec::new(),
        })
    }

    /// Whether some call of the function has closers.
    pub fn is_called_with_closers(&self, function: FunctionId) -> bool {
        self.all_steps().any(|step| {
            matches!(step, Step::Call { callee, closers, .. } if *callee == function && !closers.is_empty())
        })
    }

    /// Whether a closer or a `none` level can keep a gate from an operator that binds tightly enough.
    pub fn bars_operators(&self) -> bool {
        self.all_steps().any(|step| match step {
            Step::Call { closers, .. } => !closers.is_empty(),
            _ => matches!(step, Step::Do { deed: Deed { op: Op::Unchain, .. }, .. }),
        })
    }

    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        self.functions.iter().flat_map(|function| &function.steps)
    }
}
