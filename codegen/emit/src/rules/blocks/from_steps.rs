//! From a function's steps to blocks. The stack is followed at generation time, so that each of
//! its values becomes a variable. Where paths meet, every variable is a parameter at first.

use ll1_grammar::check::{RuleId, TokenSet};
use ll1_grammar::collections::{CollectVec, Map};
use ll1_grammar::tree::BuildId;
use ll1_grammar::words::names::snake_case;
use ll1_program::{
    Decision, Deed, ElementId, Function, FunctionId, Level, Op, Opener, Step, StepId,
};

use super::graph::{Block, Exit, Graph, Hold, Instruction, UNIT};
use super::known_tokens::Lookahead;
use super::{joins, known_tokens};
use crate::context::Context;
use crate::rules::sharing::{Outline, Rest, RestId, RestMethod};
use crate::rules::values::{Arm, BlockId, Branch, Enum, Operation, Pattern, Test, Value, Values};
use crate::ty::Ty;

#[derive(Clone, Copy)]
pub struct Slot {
    pub value: Value,
    pub place: Place,
    pub list: Option<ElementId>,
}

/// A place between tokens: where the next starts, and where the last ended.
#[derive(Clone, Copy)]
pub struct Place {
    pub start: Value,
    pub last_end: Value,
}

#[derive(Clone)]
pub struct State {
    pub block: BlockId,
    pub stack: Vec<Slot>,
    pub here: Place,
    /// The kind of the operator being read.
    pub operator: Value,
}

impl State {
    fn variables(&mut self) -> Vec<&mut Value> {
        let slots = self
            .stack
            .iter_mut()
            .flat_map(|slot| [&mut slot.value, &mut slot.place.start, &mut slot.place.last_end]);
        slots.chain([&mut self.operator]).collect_vec()
    }
}

pub struct Builder<'a> {
    pub context: &'a Context<'a>,
    function: &'a Function,
    outline: &'a Outline,
    rests: &'a [RestMethod],
    lookahead: Lookahead,
    openers: Map<StepId, Opener>,
    pub graph: Graph,
    is_join: Vec<bool>,
    joins: Map<StepId, BlockId>,
    pub nones: Map<ElementId, Value>,
    /// The build of the current step, if the function returns next.
    pub returned: Option<BuildId>,
    rest: Vec<(StepId, State)>,
}

/// The graph of a function, or of its `rest`. It may call `rests`.
pub fn build(
    context: &Context,
    id: FunctionId,
    outline: &Outline,
    rest: Option<&Rest>,
    rests: &[RestMethod],
) -> Graph {
    let function = &outline.function;
    let is_join = joins::find(context, function);
    let mut values = Values::default();
    values.add("unit", Ty::Unit);
    values.all[UNIT.0].constant = Some(Operation::Unit);
    let graph = Graph {
        function: id,
        given: None,
        blocks: vec![Block::default()],
        values,
        folds: Vec::new(),
        holds: Vec::new(),
        variant_count: function.members().len(),
    };
    let (lookahead, joins, nones) =
        (known_tokens::analyze(context, function), Map::new(), Map::new());
    let mut builder = Builder {
        context,
        function,
        outline,
        rests,
        lookahead,
        openers: context.brackets.openers(context.grammar, context.tree, &context.program[id]),
        graph,
        is_join,
        joins,
        nones,
        returned: None,
        rest: Vec::new(),
    };
    let here = builder.place(BlockId(0));
    let operator =
        builder.emit(BlockId(0), Operation::CurrentKind, Vec::new(), "operator", Ty::Kind);
    let mut state = State { block: BlockId(0), stack: Vec::new(), here, operator };
    rest.inspect(|rest| builder.receive(rest, &mut state));
    builder.go(StepId::START, state);
    while let Some((step, state)) = builder.rest.pop() {
        builder.step(step, state);
    }
    builder.graph
}

impl Builder<'_> {
    pub fn emit(
        &mut self,
        block: BlockId,
        op: Operation,
        args: Vec<Value>,
        name: &str,
        ty: Ty,
    ) -> Value {
        let result = (ty != Ty::Unit).then(|| self.graph.values.add(name, ty));
        self.graph.blocks[block.0].instructions.push(Instruction { result, op, args });
        result.unwrap_or(UNIT)
    }

    /// Puts on the stack what the function would hold at the start of its rest.
    fn receive(&mut self, rest: &Rest, state: &mut State) {
        let start = self.graph.values.add("start", Ty::Offset);
        let value = match &rest.given {
            Ty::Unit => UNIT,
            ty => self.graph.values.add(&self.context.value_name(ty), ty.clone()),
        };
        state.stack.push(Slot { value, place: Place { start, ..state.here }, list: None });
        for &list in &rest.lists {
            self.deed(Deed { op: Op::NewList(list), under: 1 }, state);
        }
        self.graph.given = Some([start, value]);
    }

    /// The rest makes its own lists, so the empty ones here go unused.
    fn call_rest(&mut self, rest: RestId, state: &mut State) {
        let RestMethod { name, rest, takes } = &self.rests[rest.0];
        let operands = state.stack.split_off(state.stack.len() - rest.lists.len() - 1);
        let Slot { value, place, .. } = operands[rest.lists.len()];
        let args = [place.start, value].into_iter().zip(takes);
        let args = args.filter_map(|(arg, is_taken)| is_taken.then_some(arg)).collect_vec();
        let rule = self.context.program[rest.function].rule;
        let (word, ty) = (snake_case(&self.context.grammar[rule].name), self.context.rule_ty(rule));
        let value = self.emit(state.block, Operation::Helper(name.clone()), args, &word, ty);
        state.stack.push(Slot { value, place, list: None });
        state.here = self.place(state.block);
    }

    fn place(&mut self, block: BlockId) -> Place {
        Place {
            start: self.emit(block, Operation::Start, Vec::new(), "start", Ty::Offset),
            last_end: self.emit(block, Operation::LastEnd, Vec::new(), "end", Ty::Offset),
        }
    }

    pub fn exit(&mut self, block: BlockId, exit: Exit) {
        self.graph.blocks[block.0].exit = exit;
    }

    pub fn jump(&mut self, mut state: State, target: BlockId) {
        let args = state.variables().into_iter().map(|value| *value).collect_vec();
        self.exit(state.block, Exit::Jump(target, args));
    }

    /// Jumps to a new block that has a parameter for each variable.
    pub fn join(&mut self, state: &State) -> State {
        let mut joined = State { block: self.graph.add(Block::default()), ..state.clone() };
        self.jump(state.clone(), joined.block);
        let block = joined.block;
        for variable in joined.variables() {
            let like = self.graph.values[*variable].clone();
            *variable = self.graph.values.add(&like.name, like.ty);
            self.graph.blocks[block.0].params.push(*variable);
        }
        joined.here = self.place(block);
        joined
    }

    fn go(&mut self, step: StepId, state: State) {
        if !self.is_join[step.0] {
            return self.rest.push((step, state));
        }
        if let Some(&block) = self.joins.get(&step) {
            return self.jump(state, block);
        }
        let joined = self.join(&state);
        self.joins.insert(step, joined.block);
        if let Some(hold) = self.function.holds.iter().find(|hold| hold.next == step) {
            let value = joined
                .stack
                .last()
                .map(|slot| slot.value)
                .filter(|_| self.context.rule_ty(hold.rule) != Ty::Unit);
            self.graph.holds.push(Hold {
                block: joined.block,
                variant: self.variant(self.graph.function, hold.rule),
                value,
            });
        }
        self.rest.push((step, joined));
    }

    /// A new block for an arm of a branch.
    pub fn fork(&mut self, state: &State) -> State {
        State { block: self.graph.add(Block::default()), ..state.clone() }
    }

    fn variant(&self, function: FunctionId, rule: RuleId) -> usize {
        self.context.program[function]
            .members()
            .iter()
            .position(|&member| member == rule)
            .unwrap_or(0)
    }

    fn step(&mut self, id: StepId, mut state: State) {
        let context = self.context;
        match &self.function.steps[id.0] {
            &Step::Read { token, next } => {
                let (op, args) = match self.lookahead.is_among(id, &TokenSet::of(token)) {
                    true => (Operation::Bump, Vec::new()),
                    false => (
                        Operation::Expect(token),
                        self.opener(id, &state.stack).into_iter().collect_vec(),
                    ),
                };
                let value = self.emit(state.block, op, args, &context.token_name(token), Ty::Token);
                self.push_read(&mut state, value);
                self.go(next, state);
            }
            &Step::Call { next, .. } if self.outline.calls.contains_key(&id) => {
                self.call_rest(self.outline.calls[&id], &mut state);
                self.go(next, state);
            }
            &Step::Call { callee, level, ref closers, next } => {
                let op = Operation::Call {
                    callee,
                    level,
                    closers: closers.clone(),
                    is_nested: self.outline.origins[id.0]
                        .is_some_and(|step| context.nesting.counts(self.graph.function, step)),
                };
                let args = match level {
                    Level::Operand { of_prefix, known: None } => vec![self.emit(
                        state.block,
                        Operation::Level { of_prefix },
                        vec![state.operator],
                        "level",
                        Ty::Offset,
                    )],
                    _ => Vec::new(),
                };
                let rule = context.program[callee].rule;
                let value = match self.context.program[callee].members() {
                    [] => self.emit(
                        state.block,
                        op,
                        args,
                        &snake_case(&context.grammar[rule].name),
                        context.rule_ty(rule),
                    ),
                    _ => self.emit(state.block, op, args, "held", Ty::Held(callee)),
                };
                self.push_read(&mut state, value);
                self.go(next, state);
            }
            &Step::Do { deed, next } => {
                let returns = matches!(self.function[next], Step::Return { .. });
                self.returned = match deed.op {
                    Op::Build(build) if returns => Some(build),
                    _ => None,
                };
                self.deed(deed, &mut state);
                self.go(next, state);
            }
            Step::Decide(choice) => self.choice(id, choice, &state),
            Step::Held(cases) => self.held(cases, &state),
            &Step::Return { held } => {
                let mut value = state.stack.last().map_or(UNIT, |slot| slot.value);
                let function = self.graph.function;
                let is_unit = context.rule_ty(held.unwrap_or(self.function.rule)) == Ty::Unit;
                if let Some(rule) = held {
                    let op = Operation::Variant(Enum::Held(function), self.variant(function, rule));
                    value = self.emit(
                        state.block,
                        op,
                        if is_unit { Vec::new() } else { vec![value] },
                        "held",
                        Ty::Held(function),
                    );
                }
                self.exit(
                    state.block,
                    Exit::Return(if is_unit && held.is_none() { UNIT } else { value }),
                );
            }
            Step::Fail => {}
        }
    }

    fn push_read(&mut self, state: &mut State, value: Value) {
        state.stack.push(Slot { value, place: state.here, list: None });
        state.here = self.place(state.block);
    }

    /// The token that the read at `step` closes.
    fn opener(&mut self, step: StepId, stack: &[Slot]) -> Option<Value> {
        let value =
            stack.iter().nth_back(self.openers.get(&self.outline.origins[step.0]?)?.under)?.value;
        self.graph.values.all[value.0].name = "open".to_owned();
        Some(value)
    }

    fn choice(&mut self, id: StepId, choice: &Decision, state: &State) {
        let mut arms = Vec::new();
        for (index, arm) in choice.arms.iter().enumerate() {
            let pattern = match choice.has_default && index + 1 == choice.arms.len() {
                true => Pattern::Otherwise(arm.tokens.clone()),
                false => {
                    let is_listed = self.function.is_listed(arm, self.context.grammar);
                    Pattern::Tokens {
                        tokens: arm.tokens.clone(),
                        proviso: arm.proviso.clone(),
                        is_listed,
                    }
                }
            };
            let mut inside = self.fork(state);
            if choice.is_gate() {
                inside.operator = self.emit(
                    inside.block,
                    Operation::CurrentKind,
                    Vec::new(),
                    "operator",
                    Ty::Kind,
                );
            }
            arms.push(Arm {
                alternative: self.lookahead.alternative(arm.next),
                ..Arm::new(pattern, inside.block)
            });
            self.go(arm.next, inside);
        }
        if !choice.has_default {
            arms.push(Arm::new(
                Pattern::Otherwise(TokenSet::default()),
                self.graph.add(Block::default()),
            ));
        }
        let test = match choice.arms.as_slice() {
            _ if choice.is_gate() => Test::Gate,
            _ if choice.subject == ll1_program::Subject::Proviso => Test::Proviso,
            [first, _]
                if choice.has_default
                    && first.proviso.is_some()
                    && self.lookahead.is_among(id, &first.tokens) =>
            {
                Test::Proviso
            }
            _ => Test::Peek,
        };
        self.exit(state.block, Exit::Branch(Branch { test, subject: None, arms }));
    }

    fn held(&mut self, cases: &[ll1_program::Case], state: &State) {
        let Some(top) = state.stack.last() else { return };
        let Ty::Held(callee) = self.graph.values[top.value].ty else { return };
        let mut arms = Vec::new();
        for case in cases {
            let mut inside = self.fork(state);
            let ty = self.context.rule_ty(case.rule);
            let value = (ty != Ty::Unit).then(|| {
                self.graph.values.add(&snake_case(&self.context.grammar[case.rule].name), ty)
            });
            inside.stack[state.stack.len() - 1].value = value.unwrap_or(UNIT);
            let arm =
                Arm::new(Pattern::Variants(vec![self.variant(callee, case.rule)]), inside.block);
            arms.push(Arm {
                binds: value.map(Some).into_iter().collect_vec(),
                alternative: self.lookahead.alternative(case.next),
                ..arm
            });
            self.go(case.next, inside);
        }
        let members = self.context.program[callee].members();
        let others = (0..members.len())
            .filter(|&index| cases.iter().all(|case| case.rule != members[index]))
            .collect_vec();
        if !others.is_empty() {
            arms.push(Arm::new(Pattern::Variants(others), self.graph.add(Block::default())));
        }
        self.exit(
            state.block,
            Exit::Branch(Branch {
                test: Test::Match(Enum::Held(callee)),
                subject: Some(top.value),
                arms,
            }),
        );
    }
}
