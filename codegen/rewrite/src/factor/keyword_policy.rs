//! Both readings of a soft keyword are factored at first. Where that ends in a conflict, a weaker
//! means is tried, so that `soft` never keeps a grammar from building.

use ll1_grammar::collections::{CollectVec, SortedSet, push_unique};
use ll1_program::FunctionId;

use super::fixpoint::attempt;
use super::keyword_means::{Doubt, Means, Policy};
use super::outcome::Attempt;
use crate::input::Input;
use crate::network::Network;

/// In so many rounds only the suspects are weakened. Then all doubts of a faulty function are.
const PRECISE_ROUNDS: usize = 4;
const MOST_ROUNDS: usize = 7;

pub fn best_attempt(input: &Input, network: &Network) -> Attempt {
    let mut policy = Policy::default();
    let mut best = attempt(input, network, &policy);
    // All functions count here, since a call that ends in a conflict does not make its callee live.
    if best.outcomes.iter().all(|outcome| outcome.doubted.is_empty()) {
        return best;
    }
    let mut setbacks = Vec::new();
    if !faulty(&best, None).is_empty() {
        let plain = attempt(input, network, &Policy { usual: Means::Keyword, ..Policy::default() });
        let has_conflict =
            |&function: &FunctionId| !plain.outcomes[function.0].conflicts.is_empty();
        if plain.counted().iter().any(has_conflict) {
            return plain;
        }
        for round in 0..=MOST_ROUNDS {
            let faulty = faulty(&best, Some(&plain));
            if faulty.is_empty() {
                break;
            }
            let outcomes = faulty.iter().map(|function| &best.outcomes[function.0]);
            for rule in
                outcomes.clone().flat_map(|one| &one.conflicts).flat_map(|one| &one.involved)
            {
                push_unique(&mut setbacks, *rule);
            }
            let mut suspects: SortedSet<_> =
                outcomes.flat_map(|one| one.suspects.clone()).collect();
            suspects.retain(|&doubt| policy.of(doubt).tries_name());
            if suspects.is_empty() || round >= PRECISE_ROUNDS || best.is_exhausted {
                suspects.extend(doubts(&best, network, &faulty));
            }
            if round == MOST_ROUNDS || suspects.is_empty() {
                return Attempt { keyword_setbacks: setbacks, ..plain };
            }
            suspects.into_iter().for_each(|doubt| policy.weaken(doubt));
            best = attempt(input, network, &policy);
        }
    }
    Attempt { keyword_setbacks: setbacks, ..without_moot_doubts(input, network, policy, best) }
}

/// A name that never wins would only cost copied code.
fn without_moot_doubts(
    input: &Input,
    network: &Network,
    mut policy: Policy,
    best: Attempt,
) -> Attempt {
    let mut moot = doubts(&best, network, &best.counted());
    for function in best.counted() {
        let (rule, named) = (network[function].rule, &best.outcomes[function.0].named);
        named.iter().for_each(|keyword| moot.remove(&Doubt { rule, keyword }));
    }
    moot.retain(|&doubt| policy.of(doubt) == Means::Factoring);
    if moot.is_empty() {
        return best;
    }
    policy.exceptions.extend(moot.into_iter().map(|doubt| (doubt, Means::Moot)));
    let plainer = attempt(input, network, &policy);
    // With a look ahead less, a keyword and a name may meet that `best` kept apart.
    let mut pairs = plainer.outcomes.iter().zip(&best.outcomes);
    let keeps_apart = pairs.all(|(new, old)| new.count_probes() >= old.count_probes());
    if keeps_apart && faulty(&plainer, Some(&best)).is_empty() { plainer } else { best }
}

fn doubts(attempt: &Attempt, network: &Network, functions: &[FunctionId]) -> SortedSet<Doubt> {
    let of = |&function: &FunctionId| {
        let rule = network[function].rule;
        attempt.outcomes[function.0].doubted.iter().map(move |keyword| Doubt { rule, keyword })
    };
    functions.iter().flat_map(of).collect()
}

/// The functions with a conflict, a name that beats its keyword, or a dangling tail that `other` lacks.
fn faulty(attempt: &Attempt, other: Option<&Attempt>) -> Vec<FunctionId> {
    let known = (other.iter())
        .flat_map(|other| other.counted().into_iter().map(|function| &other.outcomes[function.0]))
        .flat_map(|outcome| &outcome.dangling)
        .collect_vec();
    let mut functions = attempt.counted();
    functions.retain(|function| {
        let outcome = &attempt.outcomes[function.0];
        let is_new = |dangling| !known.iter().any(|known| known.is_same_tail(dangling));
        !outcome.conflicts.is_empty() || outcome.favours_name || outcome.dangling.iter().any(is_new)
    });
    functions
}
