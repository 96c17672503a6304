//! From a function's steps to blocks. The stack is followed at generation time, so that each of
//! its values becomes a variable. Where paths meet, every variable is a parameter at first.

use std::collections::HashMap;

use super::code::{Arm, BlockId, Branch, Enum, Operation, Pattern, Test, Value, Values};
use super::joins;
use crate::check::{RuleId, TokenId, TokenSet};
use crate::emit::Context;
use crate::emit::lookahead::{self, Lookahead};
use crate::emit::types::Ty;
use crate::rewrite::{
    Choice, Deed, ElementId, FoldId, Function, FunctionId, Level, Op, Step, StepId,
};
use crate::tree::{BuildId, BuildKind};
use crate::util::digraph::Digraph;
use crate::util::names::snake_case;

pub const UNIT: Value = Value(0);

pub struct Graph {
    pub function: FunctionId,
    /// The first is the entry.
    pub blocks: Vec<Block>,
    pub values: Values,
    pub folds: Vec<Fold>,
    /// In a shared loop, the block at which it holds each of its rules.
    pub holds: Vec<Hold>,
    pub variant_count: usize,
}

#[derive(Default)]
pub struct Block {
    pub params: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
}

pub struct Instruction {
    pub result: Option<Value>,
    pub op: Operation,
    pub args: Vec<Value>,
}

#[derive(Default)]
pub enum Exit {
    Jump(BlockId, Vec<Value>),
    /// Its targets have no other predecessor.
    Branch(Branch<BlockId>),
    Return(Value),
    #[default]
    Fail,
}

/// The loop that builds what tail recursion saved.
pub struct Fold {
    pub list: ElementId,
    pub head: BlockId,
    /// For each kind of tail call, the block that takes its values.
    pub frames: Vec<BlockId>,
    pub done: BlockId,
}

pub struct Hold {
    pub block: BlockId,
    pub variant: usize,
    pub value: Option<Value>,
}

impl Graph {
    pub fn digraph(&self) -> Digraph {
        Digraph::new(self.blocks.len(), |block| match &self.blocks[block].exit {
            Exit::Jump(target, _) => vec![target.0],
            Exit::Branch(branch) => branch.arms.iter().map(|arm| arm.target.0).collect(),
            Exit::Return(_) | Exit::Fail => Vec::new(),
        })
    }

    /// The blocks that the entry reaches, each before its successors unless a loop forbids it.
    pub fn order(&self) -> Vec<BlockId> {
        self.digraph().postorder([0]).into_iter().rev().map(BlockId).collect()
    }

    pub fn add(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() - 1)
    }
}

#[derive(Clone, Copy)]
struct Slot {
    value: Value,
    place: Place,
    token: Option<TokenId>,
    list: Option<ElementId>,
}

/// A place between tokens: where the next starts, and where the last ended.
#[derive(Clone, Copy)]
struct Place {
    start: Value,
    last_end: Value,
}

#[derive(Clone)]
struct State {
    block: BlockId,
    stack: Vec<Slot>,
    here: Place,
    /// The kind of the operator being read.
    operator: Value,
}

impl State {
    fn variables(&mut self) -> Vec<&mut Value> {
        let slots = self
            .stack
            .iter_mut()
            .flat_map(|slot| [&mut slot.value, &mut slot.place.start, &mut slot.place.last_end]);
        slots.chain([&mut self.operator]).collect()
    }
}

struct Builder<'a> {
    context: &'a Context<'a>,
    function: &'a Function,
    lookahead: Lookahead,
    graph: Graph,
    is_join: Vec<bool>,
    joins: HashMap<StepId, BlockId>,
    nones: HashMap<ElementId, Value>,
    rest: Vec<(StepId, State)>,
}

pub fn build(context: &Context, id: FunctionId) -> Graph {
    let function = &context.program[id];
    let is_join = joins::find(context, function);
    let mut values = Values::default();
    values.add("unit", Ty::Unit);
    values.all[UNIT.0].constant = Some(Operation::Unit);
    let graph = Graph {
        function: id,
        blocks: vec![Block::default()],
        values,
        folds: Vec::new(),
        holds: Vec::new(),
        variant_count: function.members().len(),
    };
    let (lookahead, joins, nones) =
        (lookahead::analyze(context, function), HashMap::new(), HashMap::new());
    let mut builder =
        Builder { context, function, lookahead, graph, is_join, joins, nones, rest: Vec::new() };
    let here = builder.place(BlockId(0));
    let operator =
        builder.emit(BlockId(0), Operation::CurrentKind, Vec::new(), "operator", Ty::Kind);
    builder.go(StepId::START, State { block: BlockId(0), stack: Vec::new(), here, operator });
    while let Some((step, state)) = builder.rest.pop() {
        builder.step(step, state);
    }
    builder.graph
}

impl Builder<'_> {
    fn emit(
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

    fn place(&mut self, block: BlockId) -> Place {
        Place {
            start: self.emit(block, Operation::Start, Vec::new(), "start", Ty::Offset),
            last_end: self.emit(block, Operation::LastEnd, Vec::new(), "end", Ty::Offset),
        }
    }

    fn exit(&mut self, block: BlockId, exit: Exit) {
        self.graph.blocks[block.0].exit = exit;
    }

    fn jump(&mut self, mut state: State, target: BlockId) {
        let args = state.variables().into_iter().map(|value| *value).collect();
        self.exit(state.block, Exit::Jump(target, args));
    }

    /// Jumps to a new block that has a parameter for each variable.
    fn join(&mut self, state: &State) -> State {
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
    fn fork(&mut self, state: &State) -> State {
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
                        self.opener(token, &state.stack).into_iter().collect(),
                    ),
                };
                let value = self.emit(state.block, op, args, &context.token_name(token), Ty::Token);
                self.push_read(&mut state, value, Some(token));
                self.go(next, state);
            }
            &Step::Call { callee, level, next } => {
                let op = Operation::Call {
                    callee,
                    level,
                    is_nested: context.nesting.counts(self.graph.function, id),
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
                self.push_read(&mut state, value, None);
                self.go(next, state);
            }
            &Step::Do { deed, next } => {
                self.deed(deed, &mut state);
                self.go(next, state);
            }
            Step::Choose(choice) => self.choice(id, choice, &state),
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

    fn push_read(&mut self, state: &mut State, value: Value, token: Option<TokenId>) {
        state.stack.push(Slot { value, place: state.here, token, list: None });
        state.here = self.place(state.block);
    }

    /// The token that `closer` would close, if more than a token lies between them.
    fn opener(&mut self, closer: TokenId, stack: &[Slot]) -> Option<Value> {
        let tokens: Vec<_> = stack.iter().map(|slot| slot.token).collect();
        let opener = self.context.brackets.opener(self.context.grammar, closer, &tokens)?;
        let encloses_more = tokens[opener + 1..].contains(&None);
        self.graph.values.all[stack[opener].value.0].name = "open".to_owned();
        encloses_more.then_some(stack[opener].value)
    }

    fn choice(&mut self, id: StepId, choice: &Choice, state: &State) {
        let mut arms = Vec::new();
        for (index, arm) in choice.arms.iter().enumerate() {
            let pattern = match choice.has_default && index + 1 == choice.arms.len() {
                true => Pattern::Otherwise(arm.tokens.clone()),
                false => {
                    let is_listed = lookahead::is_listed(self.context, self.function, arm);
                    Pattern::Tokens {
                        tokens: arm.tokens.clone(),
                        second: arm.second.clone(),
                        is_listed,
                    }
                }
            };
            let mut inside = self.fork(state);
            if choice.is_gate {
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
            _ if choice.is_gate => Test::Gate,
            [first, _]
                if choice.has_default
                    && first.second.is_some()
                    && self.lookahead.is_among(id, &first.tokens) =>
            {
                Test::Second
            }
            _ => Test::Peek,
        };
        self.exit(state.block, Exit::Branch(Branch { test, subject: None, arms }));
    }

    fn held(&mut self, cases: &[crate::rewrite::Case], state: &State) {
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
                binds: value.map(Some).into_iter().collect(),
                alternative: self.lookahead.alternative(case.next),
                ..arm
            });
            self.go(case.next, inside);
        }
        let members = self.context.program[callee].members();
        let others: Vec<_> = (0..members.len())
            .filter(|&index| cases.iter().all(|case| case.rule != members[index]))
            .collect();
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

    fn deed(&mut self, Deed { op, under }: Deed, state: &mut State) {
        if let Op::Unwind(fold) = op {
            return self.unwind(fold, under, state);
        }
        let top = state.stack.len() - under;
        let bottom = top - op.arity(self.context.tree);
        let operands: Vec<_> = state.stack.drain(bottom..top).collect();
        let after = state.stack.get(bottom).map(|slot| slot.place);
        let place = operands.first().map(|slot| slot.place).or(after).unwrap_or(state.here);
        let span = |start: Value| {
            [start].into_iter().chain(after.map(|after| after.last_end)).collect::<Vec<_>>()
        };
        let values: Vec<_> = operands.iter().map(|slot| slot.value).collect();
        let (block, mut list) = (state.block, operands.first().and_then(|slot| slot.list));
        let value = match op {
            Op::Build(build) => self.build(block, build, &values, span(place.start)),
            Op::Some(element) => {
                let inner = self.graph.values[values[0]].clone();
                self.emit(
                    block,
                    Operation::Some(element),
                    values,
                    &inner.name,
                    Ty::Option(Box::new(inner.ty)),
                )
            }
            Op::None(element) => self.none(element),
            Op::NewList(element) => {
                list = Some(element);
                let name =
                    if self.context.program[element].is_some() { "items" } else { "pending" };
                self.emit(
                    block,
                    Operation::NewList(element),
                    Vec::new(),
                    name,
                    Ty::Vec(Box::new(self.context.element_ty(element))),
                )
            }
            Op::Push(_) => {
                self.emit(block, Operation::Push, values.clone(), "", Ty::Unit);
                values[0]
            }
            Op::Save { list, frame, frames, .. } => {
                let saved = operands[1..]
                    .iter()
                    .flat_map(|slot| [slot.value, slot.place.start, slot.place.last_end]);
                let op = Operation::Frame { list, frame, is_variant: frames > 1 };
                let frame = self.emit(block, op, saved.collect(), "frame", Ty::Unknown);
                self.emit(block, Operation::Push, vec![values[0], frame], "", Ty::Unit);
                values[0]
            }
            Op::Report { message, has_subject } => {
                let subject = state.stack[..bottom]
                    .last()
                    .filter(|_| has_subject)
                    .map_or(place, |slot| slot.place);
                self.emit(block, Operation::Report(message), span(subject.start), "", Ty::Unit)
            }
            Op::Unchain => self.emit(block, Operation::Unchain, vec![state.operator], "", Ty::Unit),
            Op::EndItem => UNIT,
            Op::Discard | Op::Unwind(_) => values[0],
        };
        if op.has_value() {
            state.stack.insert(bottom, Slot { value, place, token: None, list });
        }
    }

    fn none(&mut self, element: ElementId) -> Value {
        *self.nones.entry(element).or_insert_with(|| {
            let value = self
                .graph
                .values
                .add("option", Ty::Option(Box::new(self.context.element_ty(element))));
            self.graph.values.all[value.0].constant = Some(Operation::None(element));
            value
        })
    }

    fn build(&mut self, block: BlockId, id: BuildId, items: &[Value], span: Vec<Value>) -> Value {
        let context = self.context;
        let build = &context.tree[id];
        let mut name = build
            .rule
            .map_or_else(|| "item".to_owned(), |rule| snake_case(&context.grammar[rule].name));
        let (labelled, needs_span): (Vec<(usize, &str)>, _) = match &build.kind {
            BuildKind::Nothing => return UNIT,
            BuildKind::Pick(item) => return items[*item],
            BuildKind::IsPresent => {
                return self.emit(block, Operation::IsSome, items.to_vec(), "is_present", Ty::Bool);
            }
            BuildKind::Tuple(picked) => {
                let args: Vec<_> = picked.iter().map(|&item| items[item]).collect();
                let ty =
                    Ty::Tuple(args.iter().map(|&arg| self.graph.values[arg].ty.clone()).collect());
                return self.emit(block, Operation::Tuple, args, &name, ty);
            }
            BuildKind::Code { code, bindings } => (
                bindings
                    .iter()
                    .map(|binding| (binding.item, binding.label.name.value.as_str()))
                    .collect(),
                build.sees("span") || code.is_fallible,
            ),
            &BuildKind::Node { node, variant } => {
                let (is_counted, variant) =
                    (context.counts_depth(node, variant), &context.tree[node].variants[variant]);
                name = snake_case(&context.tree[node].name);
                (
                    variant.fields.iter().map(|field| (field.item, field.name.as_str())).collect(),
                    !variant.is_tuple || is_counted,
                )
            }
        };
        let is_tuple = context.variant_of(id).is_some_and(|variant| variant.is_tuple);
        for &(item, label) in labelled.iter().filter(|_| !is_tuple) {
            self.graph.values.all[items[item].0].labels.push(label.to_owned());
        }
        let span_parts = if is_tuple { 1 } else { 2 };
        let args = labelled
            .iter()
            .map(|&(item, _)| items[item])
            .chain(span.into_iter().take(span_parts).filter(|_| needs_span));
        let value = self.emit(
            block,
            Operation::Build { build: id, count: labelled.len() },
            args.collect(),
            &name,
            context.build_ty(id),
        );
        self.graph.values.all[value.0].is_from_action |= value != UNIT && build.code().is_some();
        value
    }

    /// `while let Some(frame) = pending.pop() { … }`
    fn unwind(&mut self, fold: FoldId, under: usize, state: &mut State) {
        let at = state.stack.len() - under - 2;
        let head = self.join(state);
        let list = head.stack[at];
        let (turn, mut done) = (self.fork(&head), self.fork(&head));
        let frames = &self.context.program[fold];
        let mut arms = Vec::new();
        for (index, frame) in frames.iter().enumerate() {
            let mut inside = if frames.len() > 1 { self.fork(&turn) } else { turn.clone() };
            let mut binds = Vec::new();
            for offset in 0..frame.count {
                let [value, start, last_end] =
                    [("item", Ty::Unknown), ("start", Ty::Offset), ("end", Ty::Offset)]
                        .map(|(name, ty)| self.graph.values.add(name, ty));
                inside.stack.insert(
                    at + 1 + offset,
                    Slot { value, place: Place { start, last_end }, token: None, list: None },
                );
                binds.extend([value, start, last_end].map(Some));
            }
            arms.push(Arm { binds, ..Arm::new(Pattern::Variants(vec![index]), inside.block) });
            for &op in &frame.ops {
                self.deed(Deed { op, under }, &mut inside);
            }
            self.jump(inside, head.block);
        }
        let element = list.list.unwrap_or(ElementId(0));
        self.graph.folds.push(Fold {
            list: element,
            head: head.block,
            frames: arms.iter().map(|arm| arm.target).collect(),
            done: done.block,
        });
        let binds = if frames.len() > 1 {
            let frame = self.graph.values.add("frame", Ty::Unknown);
            self.exit(
                turn.block,
                Exit::Branch(Branch {
                    test: Test::Match(Enum::Pending(element)),
                    subject: Some(frame),
                    arms,
                }),
            );
            vec![Some(frame)]
        } else {
            arms.remove(0).binds
        };
        let arms = vec![
            Arm { binds, ..Arm::new(Pattern::Item, turn.block) },
            Arm::new(Pattern::Otherwise(TokenSet::default()), done.block),
        ];
        self.exit(
            head.block,
            Exit::Branch(Branch { test: Test::Pop, subject: Some(list.value), arms }),
        );
        done.stack.remove(at);
        (done.stack[at].place, done.here) = (list.place, state.here);
        *state = done;
    }
}
