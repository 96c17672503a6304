//! Where paths should meet, and where a few steps read better written out on each path.

use ll1_grammar::collections::CollectVec;
use ll1_program::{Function, Op, Step, StepId};

use crate::context::Context;

/// In lines, roughly.
const LONGEST_COPY: usize = 7;

/// For each step, whether all paths to it share one copy of it.
pub fn find(context: &Context, function: &Function) -> Vec<bool> {
    let graph = function.graph();
    let predecessors = graph.reversed().successors;
    let mut is_join = predecessors
        .iter()
        .enumerate()
        .map(|(step, from)| from.len() > usize::from(step > 0))
        .collect_vec();
    let (dominators, meets) = (graph.dominators(0), function.meeting_points());
    let order = graph.postorder([0]);
    let rank = graph.ranks(&order);
    for step in order {
        // Where all arms of a choice meet, the code simply goes on after it. Anywhere else, sharing
        // would take a labelled block.
        let is_after_choice =
            dominators[step].is_some_and(|choice| meets[choice] == Some(StepId(step)));
        let is_loop_head = predecessors[step].iter().any(|&from| rank[from] <= rank[step]);
        if is_join[step] && !is_after_choice && !is_loop_head {
            is_join[step] = copy_length(context, function, StepId(step), &is_join).is_none();
        }
    }
    for hold in &function.holds {
        is_join[hold.next.0] = true;
    }
    is_join
}

/// The lines from `step` to the next join or the return, if they are few and hold no choice or action.
fn copy_length(
    context: &Context,
    function: &Function,
    mut step: StepId,
    is_join: &[bool],
) -> Option<usize> {
    let mut length = 0;
    loop {
        let (lines, next) = match function[step] {
            Step::Read { next, .. } | Step::Call { next, .. } => (1, next),
            Step::Do { deed, next } => match deed.op {
                Op::Build(build) if context.tree[build].code().is_some() => return None,
                Op::Build(build) => (
                    context
                        .variant_of(build)
                        .map_or(0, |variant| if variant.is_tuple { 1 } else { 3 }),
                    next,
                ),
                Op::Unwind(_) => return None,
                _ => (1, next),
            },
            Step::Return { .. } | Step::Fail => return Some(length),
            Step::Decide(_) | Step::Held(_) => return None,
        };
        length += lines;
        if length > LONGEST_COPY || is_join[next.0] {
            return (length <= LONGEST_COPY).then_some(length);
        }
        step = next;
    }
}
