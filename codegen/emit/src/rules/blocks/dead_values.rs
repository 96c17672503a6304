//! Removes the parameters that always get one value, and all that nothing uses.

use ll1_grammar::collections::{CollectVec, Set, SortedMap};
use ll1_program::ElementId;

use super::graph::{Exit, Graph, Instruction};
use crate::context::Context;
use crate::rules::values::{BlockId, Enum, Operation, Pattern, Test, Value};
use crate::ty::Ty;

/// For each kind of tail call that is saved, which of its values some fold uses.
type Frames = SortedMap<(ElementId, usize), Vec<bool>>;

pub fn prune(context: &Context, graph: &mut Graph) {
    let mut frames = drop_unsaved_frames(graph);
    substitute(graph, &resolve_params(graph));
    let mut liveness = Liveness { live: vec![false; graph.values.all.len()], has_changed: true };
    let order = graph.order();
    let mut live_folds = Set::new();
    while std::mem::take(&mut liveness.has_changed) {
        for &block in order.iter().rev() {
            liveness.block(context, graph, block, &frames);
        }
        liveness.folds(context, graph, &mut frames, &mut live_folds);
    }
    for fold in graph.folds.iter().filter(|fold| !live_folds.contains(&fold.head)) {
        graph.blocks[fold.head.0].exit = Exit::Jump(fold.done, Vec::new());
    }
    sweep(context, graph, &liveness, &frames);
}

/// The arm that binds the values of the frame that starts at `block`.
fn frame_binds(graph: &Graph, head: BlockId, block: BlockId) -> &[Option<Value>] {
    let arms_of = |block: BlockId| match &graph.blocks[block.0].exit {
        Exit::Branch(branch) => branch.arms.as_slice(),
        _ => &[],
    };
    let turn = arms_of(head).first().map_or(head, |arm| arm.target);
    arms_of(head)
        .iter()
        .chain(arms_of(turn))
        .find(|arm| arm.target == block)
        .map_or(&[], |arm| &arm.binds)
}

/// An inlined copy may reach a fold but not every tail call of its rule.
fn drop_unsaved_frames(graph: &mut Graph) -> Frames {
    let mut frames = Frames::new();
    for instruction in graph.blocks.iter().flat_map(|block| &block.instructions) {
        if let Operation::Frame { list, frame, .. } = instruction.op {
            frames.insert((list, frame), vec![false; instruction.args.len()]);
        }
    }
    for block in &mut graph.blocks {
        if let Exit::Branch(branch) = &mut block.exit
            && let Test::Match(Enum::Pending(list)) = branch.test
        {
            branch.arms.retain(|arm| matches!(&arm.pattern, Pattern::Variants(frame) if frames.contains_key(&(list, frame[0]))));
        }
    }
    // Rust could not infer the type of a list that stays empty.
    let filled = filled_lists(graph);
    for fold in &graph.folds {
        let exit = &mut graph.blocks[fold.head.0].exit;
        if matches!(exit, Exit::Branch(branch) if branch.subject.is_some_and(|list| !filled.contains(&list)))
        {
            *exit = Exit::Jump(fold.done, Vec::new());
        }
    }
    frames
}

/// The lists that something is pushed to, and the parameters that they flow to.
fn filled_lists(graph: &Graph) -> Set<Value> {
    let instructions = graph.blocks.iter().flat_map(|block| &block.instructions);
    let mut filled: Set<_> = instructions
        .filter(|one| matches!(one.op, Operation::Push(_)))
        .map(|push| push.args[0])
        .collect();
    let (order, mut has_grown) = (graph.order(), !graph.folds.is_empty());
    while std::mem::take(&mut has_grown) {
        for block in &order {
            let Exit::Jump(target, args) = &graph.blocks[block.0].exit else { continue };
            for (&param, arg) in graph.blocks[target.0].params.iter().zip(args) {
                has_grown |= filled.contains(arg) && filled.insert(param);
            }
        }
    }
    filled
}

/// For each value, the one that it always is. A parameter is taken to have a single source until
/// two are seen, which also sees through loops that only pass it round.
fn resolve_params(graph: &Graph) -> Vec<Value> {
    let order = graph.order();
    let mut incoming: Vec<Vec<&[Value]>> = vec![Vec::new(); graph.blocks.len()];
    for block in &order {
        if let Exit::Jump(target, args) = &graph.blocks[block.0].exit {
            incoming[target.0].push(args);
        }
    }
    let params = || {
        order.iter().flat_map(|block| {
            graph.blocks[block.0]
                .params
                .iter()
                .enumerate()
                .map(move |(index, &param)| (block, index, param))
        })
    };
    let mut is_real: Set<Value> = graph.holds.iter().filter_map(|hold| hold.value).collect();
    loop {
        let mut same = (0..graph.values.all.len()).map(Value).collect_vec();
        for (block, index, param) in params().filter(|(.., param)| !is_real.contains(param)) {
            // In this order, the first way in comes from a block that is already resolved.
            same[param.0] = incoming[block.0].first().map_or(param, |args| same[args[index].0]);
        }
        let has_two_sources = |&(block, index, param): &(&BlockId, usize, Value)| {
            !is_real.contains(&param)
                && incoming[block.0].iter().any(|args| same[args[index].0] != same[param.0])
        };
        let found = params().filter(has_two_sources).map(|(.., param)| param).collect_vec();
        if found.is_empty() {
            return same;
        }
        is_real.extend(found);
    }
}

fn substitute(graph: &mut Graph, same: &[Value]) {
    for block in &mut graph.blocks {
        let operands: Vec<&mut Value> = match &mut block.exit {
            Exit::Jump(_, args) => args.iter_mut().collect_vec(),
            Exit::Branch(branch) => branch.subject.iter_mut().collect_vec(),
            Exit::Return(value) => vec![value],
            Exit::Fail => Vec::new(),
        };
        for value in block
            .instructions
            .iter_mut()
            .flat_map(|instruction| &mut instruction.args)
            .chain(operands)
        {
            *value = same[value.0];
        }
    }
    for (value, same) in same.iter().enumerate().filter(|(value, same)| same.0 != *value) {
        let alias = graph.values.all[value].clone();
        let original = &mut graph.values.all[same.0];
        original.labels.extend(alias.labels);
        if alias.name == "open" {
            original.name = alias.name;
        }
    }
}

struct Liveness {
    live: Vec<bool>,
    has_changed: bool,
}

impl Liveness {
    fn mark(&mut self, value: Value) {
        self.has_changed |= !std::mem::replace(&mut self.live[value.0], true);
    }

    fn keeps(&self, context: &Context, instruction: &Instruction) -> bool {
        match instruction.op {
            Operation::Push(_) => self.live[instruction.args[0].0],
            _ => {
                instruction.op.has_effect(context)
                    || instruction.result.is_some_and(|value| self.live[value.0])
            }
        }
    }

    fn block(&mut self, context: &Context, graph: &Graph, block: BlockId, frames: &Frames) {
        let block = &graph.blocks[block.0];
        match &block.exit {
            Exit::Jump(target, args) => {
                for (param, &arg) in graph.blocks[target.0].params.iter().zip(args) {
                    if self.live[param.0] {
                        self.mark(arg);
                    }
                }
            }
            Exit::Branch(branch) if branch.test != Test::Pop => {
                branch.subject.into_iter().for_each(|value| self.mark(value))
            }
            Exit::Return(value) => self.mark(*value),
            _ => {}
        }
        for instruction in block.instructions.iter().rev() {
            if self.keeps(context, instruction) {
                used_args(instruction, frames).into_iter().for_each(|arg| self.mark(arg));
            }
        }
    }

    /// A fold is needed if it changes the value or runs an action. Only then is its list.
    fn folds(
        &mut self,
        context: &Context,
        graph: &Graph,
        frames: &mut Frames,
        live_folds: &mut Set<BlockId>,
    ) {
        for fold in &graph.folds {
            let head = &graph.blocks[fold.head.0];
            let Exit::Branch(branch) = &head.exit else { continue };
            let mut instructions =
                fold.frames.iter().flat_map(|block| &graph.blocks[block.0].instructions);
            if !head.params.iter().any(|param| self.live[param.0])
                && !instructions.any(|one| self.keeps(context, one))
            {
                continue;
            }
            live_folds.insert(fold.head);
            branch.subject.into_iter().for_each(|list| self.mark(list));
            for (frame, &block) in fold.frames.iter().enumerate() {
                let used = frames.get_mut(&(fold.list, frame)).into_iter().flatten();
                for (is_used, _) in used
                    .zip(frame_binds(graph, fold.head, block))
                    .filter(|(_, bind)| bind.is_some_and(|bind| self.live[bind.0]))
                {
                    self.has_changed |= !std::mem::replace(is_used, true);
                }
            }
        }
    }
}

fn retain_where<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}

fn used_args(instruction: &Instruction, frames: &Frames) -> Vec<Value> {
    let mut args = instruction.args.clone();
    if let Operation::Frame { list, frame, .. } = instruction.op {
        retain_where(&mut args, &frames[&(list, frame)]);
    }
    args
}

fn sweep(context: &Context, graph: &mut Graph, liveness: &Liveness, frames: &Frames) {
    let is_live = |value: &Value| liveness.live[value.0];
    let live_params: Vec<Vec<bool>> = graph
        .blocks
        .iter()
        .map(|block| block.params.iter().map(is_live).collect_vec())
        .collect_vec();
    let frame_at: SortedMap<BlockId, &Vec<bool>> = (graph.folds.iter())
        .flat_map(|fold| {
            fold.frames
                .iter()
                .enumerate()
                .filter_map(|(frame, &block)| Some((block, frames.get(&(fold.list, frame))?)))
        })
        .collect();
    for block in &mut graph.blocks {
        block.params.retain(is_live);
        block.instructions.retain_mut(|instruction| {
            let is_kept = liveness.keeps(context, instruction);
            instruction.result = instruction.result.filter(is_live);
            instruction.args = if is_kept { used_args(instruction, frames) } else { Vec::new() };
            match instruction.op {
                Operation::Frame { list, frame, is_variant: true } => {
                    instruction.op = Operation::Variant(Enum::Pending(list), frame)
                }
                Operation::Frame { .. } => instruction.op = Operation::Tuple,
                Operation::Push(_) if !is_kept => instruction.op = Operation::EndItem,
                _ => {}
            }
            is_kept || instruction.op == Operation::EndItem
        });
        match &mut block.exit {
            Exit::Jump(target, args) => retain_where(args, &live_params[target.0]),
            Exit::Branch(branch) => {
                for arm in &mut branch.arms {
                    frame_at.get(&arm.target).inspect(|used| retain_where(&mut arm.binds, used));
                    arm.binds.iter_mut().for_each(|bind| *bind = bind.filter(is_live));
                }
            }
            _ => {}
        }
    }
    inherit_from_sources(graph);
}

/// A parameter has the type of whichever source knows it. One that may be `None` takes its name
/// from the other.
fn inherit_from_sources(graph: &mut Graph) {
    for block in graph.order() {
        let Exit::Jump(target, args) = &graph.blocks[block.0].exit else { continue };
        for (param, arg) in graph.blocks[target.0].params.iter().zip(args) {
            let source = graph.values[*arg].clone();
            let param = &mut graph.values.all[param.0];
            param.is_from_action |= source.is_from_action;
            if (!param.ty.is_known() || param.ty == Ty::Unit) && source.ty.is_known()
                || source.is_from_action && source.ty.is_known()
            {
                param.ty = source.ty;
            }
            if matches!(param.name.as_str(), "option" | "unit") {
                param.name = source.name;
            }
        }
    }
}
