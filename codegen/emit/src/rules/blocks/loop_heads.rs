//! Finds the loops. One that can be entered at several blocks gets a head that matches on an enum.

use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, Order};

use super::graph::{Block, Exit, Graph, Instruction};
use crate::rules::values::{Arm, BlockId, Branch, Enum, Operation, Pattern, Test};
use crate::ty::Ty;

pub struct Loop {
    pub head: BlockId,
    pub blocks: BitSet<BlockId>,
}

/// An outer loop comes before those inside it.
pub fn find(graph: &mut Graph) -> Vec<Loop> {
    merge_holds(graph);
    'restart: loop {
        let whole = graph.digraph();
        let is_reached = whole.reachable([0]);
        let predecessors = whole.reversed().successors;
        let mut rest = whole;
        let mut loops = Vec::new();
        loop {
            let cycles =
                rest.cycles().into_iter().filter(|cycle| is_reached[cycle[0]]).collect_vec();
            if cycles.is_empty() {
                return loops;
            }
            for cycle in cycles {
                let blocks: BitSet<BlockId> = cycle.into_iter().map(BlockId).collect();
                let is_entry = |block: &BlockId| {
                    predecessors[block.0]
                        .iter()
                        .any(|&from| is_reached[from] && !blocks.contains(BlockId(from)))
                };
                let entries = blocks.iter().filter(is_entry).collect_vec();
                let [head] = entries[..] else {
                    let entries = entries.into_iter().enumerate().collect_vec();
                    dispatch(
                        graph,
                        Enum::Entry(BlockId(graph.blocks.len())),
                        &entries,
                        "state",
                        Ty::Unknown,
                    );
                    continue 'restart;
                };
                for &from in &predecessors[head.0] {
                    rest.successors[from].retain(|&to| to != head.0);
                }
                loops.push(Loop { head, blocks });
            }
        }
    }
}

/// Sends every jump to one of `entries`, each a variant and its block, through one new block.
fn dispatch(
    graph: &mut Graph,
    kind: Enum,
    entries: &[(usize, BlockId)],
    name: &str,
    ty: Ty,
) -> BlockId {
    let head = BlockId(graph.blocks.len());
    for block in &mut graph.blocks {
        if let Exit::Jump(target, args) = &mut block.exit
            && let Some(&(variant, _)) = entries.iter().find(|(_, entry)| entry == target)
        {
            let state = graph.values.add(name, ty.clone());
            let args = std::mem::replace(args, vec![state]);
            block.instructions.push(Instruction {
                result: Some(state),
                op: Operation::Variant(kind, variant),
                args,
            });
            *target = head;
        }
    }
    let arms = entries.iter().map(|&(variant, entry)| Arm {
        binds: std::mem::take(&mut graph.blocks[entry.0].params)
            .into_iter()
            .map(Some)
            .collect_vec(),
        ..Arm::new(Pattern::Variants(vec![variant]), entry)
    });
    let state = graph.values.add(name, ty);
    let exit = Exit::Branch(Branch {
        test: Test::Match(kind),
        subject: Some(state),
        arms: arms.collect_vec(),
    });
    graph.add(Block { params: vec![state], instructions: Vec::new(), exit })
}

/// Gives a shared loop one variable for what it holds. If all its rules read on at the same tokens,
/// it tests for them once, before it looks at which rule it holds.
fn merge_holds(graph: &mut Graph) {
    let has_only_its_value = |hold: &super::graph::Hold| {
        graph.blocks[hold.block.0].params.iter().copied().eq(hold.value)
    };
    if graph.holds.len() < graph.variant_count.max(2) || !graph.holds.iter().all(has_only_its_value)
    {
        return;
    }
    let mut entries = graph.holds.iter().map(|hold| (hold.variant, hold.block)).collect_vec();
    entries.order();
    let head =
        dispatch(graph, Enum::Held(graph.function), &entries, "held", Ty::Held(graph.function));
    let test_at = |&(_, block): &(usize, BlockId)| match &graph.blocks[block.0] {
        Block { instructions, exit: Exit::Branch(Branch { arms, .. }), .. }
            if instructions.is_empty() =>
        {
            match arms.as_slice() {
                [more, stop] => Some((more.pattern.clone(), stop.pattern.clone(), more.target)),
                _ => None,
            }
        }
        _ => None,
    };
    let Some(tests) = entries.iter().map(test_at).collect::<Option<Vec<_>>>() else { return };
    if tests.iter().any(|test| test.0 != tests[0].0) {
        return;
    }
    for ((_, block), (.., more)) in entries.iter().zip(&tests) {
        graph.blocks[block.0].exit = Exit::Jump(*more, Vec::new());
    }
    let state = graph.blocks[head.0].params[0];
    let exit = std::mem::take(&mut graph.blocks[head.0].exit);
    let (more, stop) = (
        graph.add(Block { exit, ..Block::default() }),
        graph.add(Block { exit: Exit::Return(state), ..Block::default() }),
    );
    let arms = vec![Arm::new(tests[0].0.clone(), more), Arm::new(tests[0].1.clone(), stop)];
    graph.blocks[head.0].exit = Exit::Branch(Branch { test: Test::Peek, subject: None, arms });
}
