//! The steps that read no token: they build values, fill lists and unwind tail recursion.

use ll1_grammar::check::TokenSet;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{BuildId, BuildKind};
use ll1_grammar::words::names::snake_case;
use ll1_program::{Deed, ElementId, FoldId, Op};

use super::from_steps::{Builder, Place, Slot, State};
use super::graph::{Exit, Fold, UNIT};
use crate::rules::values::{Arm, BlockId, Branch, Enum, ListEnd, Operation, Pattern, Test, Value};
use crate::ty::Ty;

impl Builder<'_> {
    pub fn deed(&mut self, Deed { op, under }: Deed, state: &mut State) {
        if let Op::Unwind(fold) = op {
            return self.unwind(fold, under, state);
        }
        let top = state.stack.len() - under;
        let bottom = top - op.arity(self.context.tree);
        let operands = state.stack.drain(bottom..top).collect_vec();
        let after = state.stack.get(bottom).map(|slot| slot.place);
        let place = operands.first().map(|slot| slot.place).or(after).unwrap_or(state.here);
        let span = |start: Value| {
            [start].into_iter().chain(after.map(|after| after.last_end)).collect_vec()
        };
        let values = operands.iter().map(|slot| slot.value).collect_vec();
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
            Op::AsName(name) => self.emit(
                block,
                Operation::AsName,
                values,
                &self.context.token_name(name),
                Ty::Token,
            ),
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
                    self.context.list_ty(element),
                )
            }
            Op::Push(_) | Op::Separate => {
                let end = if op == Op::Separate { ListEnd::Separators } else { ListEnd::Back };
                self.emit(block, Operation::Push(end), values.clone(), "", Ty::Unit);
                values[0]
            }
            Op::Prepend { is_item } => {
                list = operands[1].list;
                if is_item {
                    self.emit(
                        block,
                        Operation::Push(ListEnd::Front),
                        vec![values[1], values[0]],
                        "",
                        Ty::Unit,
                    );
                }
                values[1]
            }
            Op::Save { list, frame, frames, .. } => {
                let saved = operands[1..]
                    .iter()
                    .flat_map(|slot| [slot.value, slot.place.start, slot.place.last_end]);
                let op = Operation::Frame { list, frame, is_variant: frames > 1 };
                let frame = self.emit(block, op, saved.collect_vec(), "frame", Ty::Unknown);
                self.emit(
                    block,
                    Operation::Push(ListEnd::Back),
                    vec![values[0], frame],
                    "",
                    Ty::Unit,
                );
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
            Op::EndItem | Op::Guard(_) => UNIT,
            Op::Discard | Op::Unwind(_) => values[0],
        };
        if op.has_value() {
            state.stack.insert(bottom, Slot { value, place, list });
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
            BuildKind::Pick(item) if self.needs_rule_type(id) => (vec![(*item, "")], false),
            BuildKind::Tuple(picked) if self.needs_rule_type(id) => {
                (picked.iter().map(|&item| (item, "")).collect_vec(), false)
            }
            BuildKind::Pick(item) => return items[*item],
            BuildKind::IsPresent => {
                return self.emit(block, Operation::IsSome, items.to_vec(), "is_present", Ty::Bool);
            }
            BuildKind::Tuple(picked) => {
                let args = picked.iter().map(|&item| items[item]).collect_vec();
                let ty = Ty::Tuple(
                    args.iter().map(|&arg| self.graph.values[arg].ty.clone()).collect_vec(),
                );
                return self.emit(block, Operation::Tuple, args, &name, ty);
            }
            BuildKind::Code { bindings, .. } => (
                bindings
                    .iter()
                    .map(|binding| (binding.item, binding.label.name.value.as_str()))
                    .collect_vec(),
                context.takes_span(id),
            ),
            &BuildKind::Node { node, variant } => {
                let (is_counted, variant) =
                    (context.counts_depth(node, variant), &context.tree[node].variants[variant]);
                name = last_words(&snake_case(&context.tree[node].name)).to_owned();
                (
                    variant
                        .fields
                        .iter()
                        .map(|field| (field.item, field.name.as_str()))
                        .collect_vec(),
                    !variant.is_tuple || is_counted,
                )
            }
        };
        let is_tuple = context.variant_of(id).is_some_and(|variant| variant.is_tuple);
        for &(item, label) in labelled.iter().filter(|(_, label)| !is_tuple && !label.is_empty()) {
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
            args.collect_vec(),
            &name,
            context.build_ty(id),
        );
        self.graph.values.all[value.0].is_from_action |=
            value != UNIT && context.variant_of(id).is_none();
        value
    }

    /// Whether Rust must be told the rule's type for this build: the build or one of its inputs has a
    /// type that cannot be spelled, and the method does not return its value.
    fn needs_rule_type(&self, build: BuildId) -> bool {
        let context = self.context;
        let Some(rule) = context.tree[build].rule else { return false };
        let is_result = self.returned == Some(build) && self.graph.function == rule.into();
        let is_vague = !context.rule_ty(rule).is_known()
            || context.inputs(build).iter().any(|item| !context.item_ty(item).is_known());
        is_vague && !is_result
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
                    Slot { value, place: Place { start, last_end }, list: None },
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
            frames: arms.iter().map(|arm| arm.target).collect_vec(),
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

/// The type of a group inside groups has all their names, which are too many for a variable.
fn last_words(name: &str) -> &str {
    const LONGEST: usize = 48;
    let starts_word = |&(at, _): &(usize, &str)| {
        name.len() - at <= LONGEST / 2 && name[at + 1..].starts_with(char::is_alphabetic)
    };
    let cut = name.match_indices('_').filter(|_| name.len() > LONGEST).find(starts_word);
    cut.map_or(name, |(at, _)| &name[at + 1..])
}
