//! A scan that passes the tokens which both sides have, with their brackets, and stops at the first
//! that only one has. So it tells `a[i].b = …` from an expression by the `=`.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Map, Set};
use ll1_program::{Edge, FunctionId, Scan, ScanState, Step, StepId};

use super::outlook::{Outlook, Place, Start};

/// In steps, for one scan.
const MOST_WORK: usize = 8000;

pub fn build(outlook: &Outlook, starts: &[Start; 2], work_left: &mut usize) -> Option<Scan> {
    let budget = MOST_WORK.min(*work_left);
    let mut left = budget;
    let scan = search(outlook, starts, &mut left);
    *work_left -= budget - left;
    scan
}

fn search(outlook: &Outlook, starts: &[Start; 2], work_left: &mut usize) -> Option<Scan> {
    let mut common = TokenSet::default();
    loop {
        let yes = Side::explore(outlook, &starts[0], &common, work_left)?;
        let no = Side::explore(outlook, &starts[1], &common, work_left)?;
        // With both outside the function, nothing would bound the scan.
        (!(yes.has_left && no.has_left)).then_some(())?;
        if common.add(&yes.tokens.and(&no.tokens)) {
            (!common.contains(TokenId::END)).then_some(())?;
            continue;
        }
        let pair = |token| {
            Some(Edge {
                tokens: TokenSet::of(token),
                closer: Some(outlook.closer_of(token)?),
                to: 0,
            })
        };
        let mut edges = common.iter().filter_map(pair).collect_vec();
        let tokens: TokenSet =
            common.iter().filter(|&token| outlook.closer_of(token).is_none()).collect();
        edges.extend((!tokens.is_empty()).then_some(Edge { tokens, closer: None, to: 0 }));
        let state =
            ScanState { edges, yes: yes.tokens.minus(&common), no: no.tokens.minus(&common) };
        return Some(Scan { states: vec![state] });
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Visit {
    place: Place,
    /// Whether its function was called since the decision.
    is_inner: bool,
}

/// What one side can come to over the common tokens. A call may return to any that was seen.
#[derive(Default)]
struct Side {
    tokens: TokenSet,
    /// Whether it can read a common token after the decision's function has ended.
    has_left: bool,
    rest: Vec<Visit>,
    waiting: Map<FunctionId, Vec<Visit>>,
    returned: Set<FunctionId>,
}

impl Side {
    fn explore(
        outlook: &Outlook,
        start: &Start,
        common: &TokenSet,
        work_left: &mut usize,
    ) -> Option<Self> {
        let (mut side, mut seen) = (Self::default(), Set::new());
        let visit =
            |&step| Visit { place: Place { function: start.function, step }, is_inner: false };
        side.rest = start.steps.iter().map(visit).collect_vec();
        while let Some(visit) = side.rest.pop() {
            if seen.insert(visit) {
                *work_left = work_left.checked_sub(1)?;
                side.visit(outlook, visit, common);
            }
        }
        if common.is_empty() {
            side.tokens = side.tokens.and(&start.tokens);
        }
        Some(side)
    }

    fn visit(&mut self, outlook: &Outlook, visit: Visit, common: &TokenSet) {
        let (Visit { place, is_inner }, first) = (visit, outlook.first(visit.place));
        let at = |step| Visit { place: Place { step, ..place }, is_inner };
        if !first.overlaps(common) && !first.contains(TokenId::END) {
            self.tokens.add(first);
            return;
        }
        match *outlook.step(place) {
            Step::Read { token, next } => {
                self.tokens.add(first);
                let skipped = outlook
                    .closer_of(token)
                    .map(|closer| outlook.after_pair(at(next).place, token, closer));
                let places = skipped.unwrap_or_else(|| vec![at(next).place]);
                self.rest.extend(places.into_iter().map(|place| Visit { place, is_inner }));
            }
            Step::Call { callee, next, .. } => {
                self.waiting.entry(callee).or_default().push(at(next));
                self.rest.extend(self.returned.contains(&callee).then_some(at(next)));
                self.rest.push(Visit {
                    place: Place { function: callee, step: StepId::START },
                    is_inner: true,
                });
            }
            Step::Return { .. } if is_inner => {
                if self.returned.insert(place.function) {
                    self.rest.extend(&self.waiting[&place.function]);
                }
            }
            Step::Return { .. } => {
                let follow = &outlook.follow[place.function.0];
                self.tokens.add(follow);
                if follow.overlaps(common) {
                    self.has_left = true;
                    let returns = outlook.returns[place.function.0].iter();
                    self.rest.extend(returns.map(|&place| Visit { place, is_inner: false }));
                }
            }
            ref step => self.rest.extend(step.successors().into_iter().map(at)),
        }
    }
}
