//! For each function, a graph of steps that work on a stack of values.

use std::rc::Rc;

use ll1_grammar::check::{Grammar, RuleId, TokenId, TokenSet};
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::collections::{CollectVec, Map, Order, indexed_by};
use ll1_grammar::read::rust::Code;
use ll1_grammar::source::Span;
use ll1_grammar::tree::Item;

use crate::decision::{Arm, Decision, Proviso};
use crate::ids::{ElementId, FoldId, FunctionId, GuardId, MessageId, StepId};
use crate::note::Note;
use crate::operations::{Deed, Frame, Op};
use crate::operators::{Level, Operators};

indexed_by!(FunctionId, Program.functions: Function);
indexed_by!(StepId, Function.steps: Step);
indexed_by!(FoldId, Program.folds: Vec<Frame>);
indexed_by!(ElementId, Program.elements: Option<Item>);
indexed_by!(MessageId, Program.messages: String);

#[derive(Default)]
pub struct Program {
    pub functions: Vec<Function>,
    pub folds: Vec<Vec<Frame>>,
    pub messages: Vec<String>,
    pub guards: Vec<Guard>,
    pub shut_out: Vec<ShutOut>,
    /// The contextual tokens for which only the open calls tell whether they can come.
    pub asked: TokenSet,
    /// `None` for the values that tail recursion saves.
    pub elements: Vec<Option<Item>>,
    /// Those of the lists that keep them.
    pub separators: Map<ElementId, Item>,
}

#[derive(Clone)]
pub struct Guard {
    pub rule: RuleId,
    pub code: Rc<Code>,
}

/// A way that is not tried where a guard is true, though it could read the guard's token too.
#[derive(Clone, PartialEq)]
pub struct ShutOut {
    pub guard: GuardId,
    pub tokens: TokenSet,
    /// The rule in which it parts from the guard's way.
    pub rule: RuleId,
    /// Its alternative. `None` if it leaves an option, a loop or the rule.
    pub alternative: Option<Span>,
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
    Decide(Decision),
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

impl Step {
    pub fn arms(&self) -> &[Arm] {
        if let Self::Decide(decision) = self { &decision.arms } else { &[] }
    }

    pub fn successors(&self) -> Vec<StepId> {
        match self {
            Self::Read { next, .. } | Self::Call { next, .. } | Self::Do { next, .. } => {
                vec![*next]
            }
            Self::Decide(decision) => decision.arms.iter().map(|arm| arm.next).collect_vec(),
            Self::Held(cases) => cases.iter().map(|case| case.next).collect_vec(),
            Self::Return { .. } | Self::Fail => Vec::new(),
        }
    }

    pub fn targets(&mut self) -> Vec<&mut StepId> {
        match self {
            Self::Read { next, .. } | Self::Call { next, .. } | Self::Do { next, .. } => vec![next],
            Self::Decide(choice) => choice.arms.iter_mut().map(|arm| &mut arm.next).collect_vec(),
            Self::Held(cases) => cases.iter_mut().map(|case| &mut case.next).collect_vec(),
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
            .collect_vec()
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

    /// The rules that it was made from.
    #[cfg(feature = "audit")]
    pub fn written_rules(&self) -> Vec<RuleId> {
        let mut rules = vec![self.rule];
        for note in &self.notes {
            let more = match note {
                Note::LeftRecursion(members) => members.as_slice(),
                Note::Opened(rule) | Note::Merged(rule, _) | Note::HoldsOperand(rule) => {
                    std::slice::from_ref(rule)
                }
                _ => &[],
            };
            more.iter()
                .for_each(|&rule| _ = ll1_grammar::collections::push_unique(&mut rules, rule));
        }
        rules
    }

    /// Its name in the grammar's terms.
    pub fn name(&self, grammar: &Grammar) -> String {
        match &self.kind {
            FunctionKind::Shared(rules) if !(2..=3).contains(&rules.len()) => {
                format!("{}_group", grammar[self.rule].name)
            }
            FunctionKind::Shared(rules) => {
                rules.iter().map(|&rule| grammar[rule].name.as_str()).collect_vec().join("_or_")
            }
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

    /// The live functions in the grammar's order, a shared loop after the first of its rules.
    pub fn in_order(&self) -> Vec<FunctionId> {
        let mut functions = self.live().collect_vec();
        functions.order_by(|&function| self[function].rule);
        functions
    }

    pub fn calls(&self) -> Digraph {
        Digraph::new(self.functions.len(), |function| {
            self.functions[function].callees().map(usize::from)
        })
    }

    /// `op`, and those that it runs for what was saved.
    pub fn expand(&self, op: Op) -> Vec<Op> {
        match op {
            Op::Unwind(fold) => self[fold]
                .iter()
                .flat_map(|frame| frame.ops.iter().copied())
                .chain([op])
                .collect_vec(),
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

    /// The arms that look ahead, in the order of their numbers.
    pub fn probes(&self) -> impl Iterator<Item = (FunctionId, &Arm)> {
        let mut found = Vec::new();
        for function in self.in_order() {
            let arms = self[function].steps.iter().flat_map(Step::arms);
            let probing = arms.filter(|arm| matches!(arm.proviso, Some(Proviso::Ahead(_))));
            found.extend(probing.map(|arm| (function, arm)));
        }
        found.into_iter()
    }

    pub fn all_arms(&self) -> impl Iterator<Item = &Arm> {
        self.all_steps().flat_map(Step::arms)
    }

    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        self.functions.iter().flat_map(|function| &function.steps)
    }
}
