//! Builds the network, with each rule's recursion as a loop where it can be one.

use ll1_grammar::collections::CollectVec;
use ll1_program::FunctionId;

use super::graph::{Network, Node};
use super::left_recursion::LeftGroups;
use super::lowerer::Lowerer;
use super::precedence::operands::Inliner;
use super::precedence::plan;
use super::tail_groups::TailGroups;
use crate::input::{Input, Strategies};

/// Lowers the functions that the entry points need.
pub fn lower(input: &Input, strategies: &Strategies) -> Network {
    let mut lowerer = Lowerer::new(input);
    let climbs = plan::plan(input, &mut lowerer.network);
    let mut left = LeftGroups::new(input, &climbs, strategies, &mut lowerer.network.diagnostics);
    let tails = TailGroups::new(input, strategies, |rule| {
        left.members(rule).is_some() || climbs[rule.0].is_some()
    });
    let mut needed: Vec<FunctionId> = input.grammar.entries().map(FunctionId::from).collect_vec();
    let mut seen: ll1_grammar::collections::bitset::BitSet<FunctionId> =
        needed.iter().copied().collect();
    while let Some(function) = needed.pop().filter(|_| lowerer.network.diagnostics.is_empty()) {
        let rule = lowerer.network[function].rule;
        let start = match (lowerer.network[function].start, &climbs[rule.0]) {
            (Some(start), _) => start,
            (_, Some(climb)) => lowerer.climb(climb, Inliner { left: &left, tails: &tails }),
            _ if left.members(rule).is_some() => left.lower(&mut lowerer, rule),
            _ => {
                let exit = lowerer.network.add(Node::Return { held: None });
                lowerer.with_tail_loop(rule, &tails, exit)
            }
        };
        for climb in climbs.iter().flatten() {
            let inliner = Inliner { left: &left, tails: &tails };
            lowerer.bound_inner_operands(climb, function, start, inliner);
        }
        lowerer.routine(function).start = Some(start);
        let callees = lowerer
            .network
            .reach([start])
            .into_iter()
            .filter_map(|node| lowerer.network[node].callee());
        needed.extend(callees.filter(|&callee| seen.insert(callee)));
    }
    for routine in &mut lowerer.network.routines {
        let own = input.prefers.iter().filter(|prefer| routine.rules.contains(&prefer.rule));
        routine.prefers = own.map(|prefer| prefer.token.value).collect();
    }
    lowerer.network
}
