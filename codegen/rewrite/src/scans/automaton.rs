//! Follows both sides of a decision over the tokens that they have in common. It gives up where
//! their ways meet, or go on into ever deeper calls.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Order, Set, group_by, push_unique};
use ll1_program::{Edge, Scan, ScanState, Step, StepId, Subject};

use super::outlook::{Outlook, Place, Start, then};

const MOST_STATES: usize = 40;
/// In steps, for one automaton.
const MOST_WORK: usize = 4000;

#[derive(Clone, Copy, PartialEq)]
pub enum Brackets {
    Read,
    Skip,
}

/// A place, and the calls that were entered since the decision. Those before it could be any.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Way {
    place: Place,
    calls: Vec<Place>,
}

type Sides = [Vec<Way>; 2];

struct Builder<'a> {
    outlook: &'a Outlook<'a>,
    brackets: Brackets,
    work_left: usize,
}

pub fn build(
    outlook: &Outlook,
    starts: &[Start; 2],
    brackets: Brackets,
    work_left: &mut usize,
) -> Option<Scan> {
    let budget = MOST_WORK.min(*work_left);
    let mut builder = Builder { outlook, brackets, work_left: budget };
    let scan = builder.scan(starts);
    *work_left -= budget - builder.work_left;
    scan.map(minimized)
}

impl Builder<'_> {
    fn scan(&mut self, starts: &[Start; 2]) -> Option<Scan> {
        let ways = |start: &Start| {
            let way = |&step: &StepId| Way {
                place: Place { function: start.function, step },
                calls: Vec::new(),
            };
            start.steps.iter().map(way).collect_vec()
        };
        // No later state is the first, since that knows more about the token.
        let (mut later, mut states) = (Vec::<Sides>::new(), Vec::new());
        let (mut sides, mut allowed) = (starts.each_ref().map(ways), &starts[0].tokens);
        loop {
            states.push(self.state(&sides, allowed, &mut later)?);
            let Some(next) = later.get(states.len() - 1) else { return Some(Scan { states }) };
            (sides, allowed) = (next.clone(), &self.outlook.all);
            (later.len() < MOST_STATES).then_some(())?;
        }
    }

    fn state(
        &mut self,
        sides: &Sides,
        allowed: &TokenSet,
        later: &mut Vec<Sides>,
    ) -> Option<ScanState> {
        (!sides[0].iter().any(|way| sides[1].contains(way))).then_some(())?;
        let [yes, no] = sides.each_ref().map(|ways| {
            TokenSet::union_of(&ways.iter().map(|way| self.next(way)).collect_vec()).and(allowed)
        });
        let common = yes.and(&no);
        (!common.contains(TokenId::END)).then_some(())?;
        let mut state =
            ScanState { yes: yes.minus(&common), no: no.minus(&common), edges: Vec::new() };
        let reads = [self.reads(&sides[0], &common)?, self.reads(&sides[1], &common)?];
        self.work_left =
            self.work_left.checked_sub(common.len() * (reads[0].len() + reads[1].len()) / 64)?;
        let mut edges = Vec::new();
        for token in common.iter() {
            let closer = self.outlook.closer_of(token).filter(|_| self.brackets == Brackets::Skip);
            let targets = reads.each_ref().map(|reads| self.after(reads, token, closer));
            match targets.each_ref().map(Vec::is_empty) {
                [false, false] => edges.push(((closer, 1 + push_unique(later, targets)), token)),
                [false, true] => _ = state.yes.insert(token),
                [true, _] => _ = state.no.insert(token),
            }
        }
        state.edges = grouped(edges);
        Some(state)
    }

    fn next(&self, way: &Way) -> TokenSet {
        let mut next = self.outlook.first(way.place).clone();
        for &back in way.calls.iter().rev() {
            if !next.contains(TokenId::END) {
                return next;
            }
            next = then(&next, self.outlook.first(back));
        }
        let outermost = way.calls.first().unwrap_or(&way.place).function;
        then(&next, &self.outlook.follow[outermost.0])
    }

    /// The ways just after each read that can take one of `tokens`, with those that it can take.
    fn reads(&mut self, ways: &[Way], tokens: &TokenSet) -> Option<Vec<(TokenSet, Way)>> {
        let outlook = self.outlook;
        let mut rest = ways.iter().map(|way| (tokens.clone(), way.clone())).collect_vec();
        let (mut seen, mut found) = (Set::new(), Vec::new());
        while let Some((tokens, mut way)) = rest.pop() {
            let first = outlook.first(way.place);
            let is_possible = first.overlaps(&tokens)
                || first.contains(TokenId::END) && self.next(&way).overlaps(&tokens);
            if !is_possible || !seen.insert((tokens.clone(), way.clone())) {
                continue;
            }
            self.work_left = self.work_left.checked_sub(1)?;
            let at = |step| Way { place: Place { step, ..way.place }, calls: way.calls.clone() };
            match outlook.step(way.place) {
                &Step::Read { token, next } => {
                    found.push((tokens.and(outlook.readings_of(token)), at(next)))
                }
                &Step::Call { callee, next, .. } => {
                    let back = Place { step: next, ..way.place };
                    (!way.calls.contains(&back)).then_some(())?;
                    way.calls.push(back);
                    way.place = Place { function: callee, step: StepId::START };
                    rest.push((tokens, way));
                }
                Step::Return { .. } => match way.calls.pop() {
                    Some(place) => rest.push((tokens, Way { place, ..way })),
                    None => {
                        let returns = outlook.returns[way.place.function.0].iter();
                        rest.extend(
                            returns
                                .map(|&place| (tokens.clone(), Way { place, calls: Vec::new() })),
                        );
                    }
                },
                Step::Decide(decision) if decision.subject == Subject::Token => {
                    let mut open = tokens.clone();
                    for arm in decision.tested() {
                        rest.push((open.and(&outlook.readings(&arm.tokens)), at(arm.next)));
                        open = if arm.proviso.is_none() { open.minus(&arm.tokens) } else { open };
                    }
                    rest.extend(decision.fallback().map(|arm| (open, at(decision.arms[arm].next))));
                }
                step => rest
                    .extend(step.successors().into_iter().map(|next| (tokens.clone(), at(next)))),
            }
        }
        Some(found)
    }

    /// The ways after `token`, or after its `closer`.
    fn after(
        &self,
        reads: &[(TokenSet, Way)],
        token: TokenId,
        closer: Option<TokenId>,
    ) -> Vec<Way> {
        let mut ways = Vec::new();
        for (_, way) in reads.iter().filter(|(tokens, _)| tokens.contains(token)) {
            let skipped = closer.map(|closer| self.outlook.after_pair(way.place, token, closer));
            for place in skipped.unwrap_or_else(|| vec![way.place]) {
                ways.push(self.at_rest(Way { place, calls: way.calls.clone() }));
            }
        }
        ways.order();
        ways.dedup();
        ways
    }

    /// Goes on as far as no token matters, so that more ways are one.
    fn at_rest(&self, mut way: Way) -> Way {
        loop {
            match (self.outlook.step(way.place), way.calls.last()) {
                (&Step::Do { next, .. }, _) => way.place.step = next,
                (Step::Return { .. }, Some(&back)) => (way.place, _) = (back, way.calls.pop()),
                _ => return way,
            }
        }
    }
}

fn grouped(edges: Vec<((Option<TokenId>, usize), TokenId)>) -> Vec<Edge> {
    let edge = |((closer, to), tokens): (_, Vec<_>)| Edge {
        tokens: tokens.into_iter().collect(),
        closer,
        to,
    };
    group_by(edges).into_iter().map(edge).collect_vec()
}

/// Makes one state of those that cannot be told apart, and drops those that have only one answer.
fn minimized(mut scan: Scan) -> Scan {
    loop {
        let states = &scan.states;
        let mut classes = vec![0; states.len()];
        loop {
            let mut known = Vec::new();
            let refined =
                states.iter().map(|state| push_unique(&mut known, renumbered(state, &classes)));
            let refined = refined.collect_vec();
            if std::mem::replace(&mut classes, refined) == classes {
                scan.states = known;
                break;
            }
        }
        if !decide_early(&mut scan) {
            return scan;
        }
    }
}

fn renumbered(state: &ScanState, classes: &[usize]) -> ScanState {
    let mut edges = Vec::new();
    for edge in &state.edges {
        edges.extend(edge.tokens.iter().map(|token| ((edge.closer, classes[edge.to]), token)));
    }
    edges.order_by(|edge| edge.1);
    ScanState { edges: grouped(edges), ..state.clone() }
}

/// Answers at once in place of an edge to a state with one answer. Tells whether there was one.
fn decide_early(scan: &mut Scan) -> bool {
    let answer = |state: &ScanState| {
        (state.edges.is_empty() && (state.yes.is_empty() || state.no.is_empty()))
            .then(|| state.no.is_empty())
    };
    let (answers, mut has_changed) = (scan.states.iter().map(answer).collect_vec(), false);
    for state in &mut scan.states {
        while let Some(index) = state.edges.iter().position(|edge| answers[edge.to].is_some()) {
            let edge = state.edges.remove(index);
            if answers[edge.to] == Some(true) { &mut state.yes } else { &mut state.no }
                .add(&edge.tokens);
            has_changed = true;
        }
    }
    has_changed
}
