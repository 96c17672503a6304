//! Rewrites the rules the usual way, and where that leaves conflicts tries the ways that read less well.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::bitset::BitSet;
use ll1_program::{Program, Proviso, Scan};

use crate::findings::{Conflict, ConflictKind, Findings, Obstacle};
use crate::input::{Input, Strategies, Strategy};
use crate::network::Network;
use crate::{factor, network, scans};

struct Attempt<'a> {
    input: Input<'a>,
    strategies: Strategies,
    program: Program,
    findings: Findings,
}

/// Assumes [`ll1_grammar::check::check_progress`]. If the findings hold no conflict, the program takes the
/// grammar's language, less what `prefer` and dangling tails give up, and runs the builds of the
/// grammar as written in their order.
pub fn rewrite(input: &Input) -> (Program, Findings) {
    let mut best = Attempt::new(input.clone(), Strategies::new());
    best.try_recursion(Strategy::Recurse);
    best.try_recursion(Strategy::Loop);
    best.try_aligning();
    best.try_peeking();
    (best.program, best.findings)
}

impl<'a> Attempt<'a> {
    fn new(input: Input<'a>, strategies: Strategies) -> Self {
        let network = network::lower(&input, &strategies);
        Self::of(input, strategies, network)
    }

    fn of(input: Input<'a>, strategies: Strategies, network: Network) -> Self {
        let (program, findings) = factor::factor(&input, network);
        Self { input, strategies, program, findings }
    }

    fn faults(&self) -> [usize; 2] {
        [self.findings.conflicts.len(), self.findings.keyword_setbacks.len()]
    }

    fn keep_if_better(&mut self, mut other: Self) {
        other.findings.effort += self.findings.effort;
        self.findings.effort = other.findings.effort;
        if other.faults() < self.faults() && !other.findings.is_exhausted {
            *self = other;
        }
    }

    fn try_lowering(&mut self, input: Input<'a>, strategies: Strategies) {
        let (network, known) = (network::lower(&input, &strategies), &self.findings.network);
        if network.nodes != known.nodes || network.aligned != known.aligned {
            self.keep_if_better(Self::of(input, strategies, network));
        }
    }

    fn may_go_on(&self) -> bool {
        !self.findings.is_exhausted && self.findings.effort < self.input.effort_limit()
    }

    fn conflicts(&self) -> impl Iterator<Item = &Conflict> {
        self.findings.conflicts.iter().filter(|_| self.may_go_on())
    }

    fn try_recursion(&mut self, strategy: Strategy) {
        let recursive = self.input.grammar.references().cycle_of();
        let involved = self.findings.conflicts.iter().flat_map(|conflict| &conflict.involved);
        let changes = involved
            .chain(&self.findings.keyword_setbacks)
            .filter(|rule| recursive[rule.0].is_some())
            .map(|&rule| (rule, strategy))
            .collect_vec();
        if !changes.is_empty() && self.may_go_on() {
            let mut strategies = self.strategies.clone();
            strategies.extend(changes);
            self.try_lowering(self.input.clone(), strategies);
        }
    }

    fn try_aligning(&mut self) {
        let endless = self
            .conflicts()
            .filter(|one| matches!(one.obstacle, Obstacle::Unbounded | Obstacle::TooLarge));
        let aligned: BitSet<RuleId> =
            endless.flat_map(|one| one.involved.iter().copied()).collect();
        if !aligned.is_empty() {
            let (input, strategies) =
                (Input { aligned, ..self.input.clone() }, self.strategies.clone());
            self.try_lowering(input, strategies);
        }
    }

    fn try_peeking(&mut self) {
        let behind_table = self.conflicts().filter(|one| {
            matches!(one.obstacle, Obstacle::Operators(_)) && one.kind == ConflictKind::Alternatives
        });
        let peeking: BitSet<RuleId> = behind_table.map(|one| one.start).collect();
        if peeking.is_empty() || self.input.always_looks_ahead() {
            return;
        }
        let mut other = Self::new(Input { peeking, ..self.input.clone() }, self.strategies.clone());
        if other.findings.has_errors() {
            return;
        }
        scans::choose_means(self.input.grammar, &mut other.program);
        let is_bounded = other.program.probes().all(|(_, arm)| {
            matches!(&arm.proviso, Some(Proviso::Ahead(probe))
                if probe.is_ordered || probe.scan.as_ref().and_then(Scan::depth).is_some())
        });
        if is_bounded {
            self.keep_if_better(other);
        }
    }
}
