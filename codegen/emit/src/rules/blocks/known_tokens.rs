//! What is known at each step of a function before it runs.

use ll1_grammar::check::TokenSet;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::BuildId;
use ll1_program::{Deed, Function, Op, Step, StepId};

use crate::context::Context;

pub struct Lookahead {
    /// The tokens that can be current, where a choice has narrowed them.
    known: Vec<Option<TokenSet>>,
    /// The builds of whole alternatives among the steps that each step dominates, up to two.
    alternatives: Vec<Vec<BuildId>>,
}

impl Lookahead {
    /// Whether the current token is sure to be one of `tokens`.
    pub fn is_among(&self, step: StepId, tokens: &TokenSet) -> bool {
        self.known[step.0].as_ref().is_some_and(|known| known.is_subset(tokens))
    }

    /// The one alternative that is parsed from this step on.
    pub fn alternative(&self, step: StepId) -> Option<BuildId> {
        match self.alternatives[step.0][..] {
            [only] => Some(only),
            _ => None,
        }
    }
}

pub fn analyze(context: &Context, function: &Function) -> Lookahead {
    let mut known = vec![Some(TokenSet::default()); function.steps.len()];
    known[0] = None;
    let mut rest = (0..function.steps.len()).rev().collect_vec();
    while let Some(step) = rest.pop() {
        let outgoing: Vec<_> = match &function.steps[step] {
            Step::Do { next, .. } => vec![(*next, known[step].clone())],
            Step::Decide(choice) if choice.subject == ll1_program::Subject::Proviso => {
                choice.arms.iter().map(|arm| (arm.next, known[step].clone())).collect_vec()
            }
            Step::Decide(choice) => {
                let is_default = |index| choice.has_default && index + 1 == choice.arms.len();
                choice
                    .arms
                    .iter()
                    .enumerate()
                    .map(|(index, arm)| {
                        (arm.next, (!is_default(index)).then(|| arm.tokens.clone()))
                    })
                    .collect_vec()
            }
            other => other.successors().into_iter().map(|next| (next, None)).collect_vec(),
        };
        for (next, tokens) in outgoing {
            let has_changed = match (&mut known[next.0], tokens) {
                (Some(known), Some(tokens)) => known.add(&tokens),
                (known, _) => known.take().is_some(),
            };
            rest.extend(has_changed.then_some(next.0));
        }
    }
    let graph = function.graph();
    let dominators = graph.dominators(0);
    let mut alternatives = vec![Vec::new(); function.steps.len()];
    for step in graph.postorder([0]) {
        // The last build on a path is the alternative, unless it only wraps an earlier one.
        let is_whole = |build: &BuildId| context.tree[*build].arity > 1;
        if let Step::Do { deed: Deed { op: Op::Build(build), .. }, .. } = function.steps[step]
            && context.tree[build].rule.is_some()
            && (alternatives[step].is_empty()
                || is_whole(&build)
                    && alternatives[step].len() == 1
                    && !is_whole(&alternatives[step][0]))
        {
            alternatives[step] = vec![build];
        }
        alternatives[step].truncate(2);
        for build in alternatives[step].clone() {
            ll1_grammar::collections::push_unique(
                &mut alternatives[dominators[step].unwrap_or(0)],
                build,
            );
        }
    }
    for builds in alternatives.iter_mut().filter(|builds| builds.len() == 1) {
        builds.retain(|&build| context.tree[build].arity > 1);
    }
    Lookahead { known, alternatives }
}
