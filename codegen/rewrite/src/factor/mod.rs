//! Makes each function deterministic, by following all the ways through it at once.
//!
//! A [`state::State`] is the set of ways that are still possible. Where the next token tells them
//! apart, the function gets a choice. Where it does not, they read their shared symbol together,
//! calls are inlined until there is one, and their builds wait until one way is left. A state that
//! comes round again closes a loop.
//!
//! Every function reads as far as it can. That is right as long as no caller wants a token at which
//! the callee could both stop and go on. Those tokens are the callee's *tail*; each call is checked
//! against it, and inlined if they meet. Tails grow as functions are factored, up to a [`fixpoint`].

mod alignment;
mod blame;
mod calls;
mod choices;
mod contests;
mod decide;
mod fixpoint;
mod guards;
mod keyword_means;
mod keyword_policy;
mod keywords;
mod lookahead;
mod operators;
mod outcome;
mod patience;
mod prefer;
mod second_guard;
mod second_token;
mod shared;
mod state;
mod subsets;

use ll1_grammar::collections::{CollectVec, push_unique};
use ll1_program::{Function, FunctionId, Note, Program};

use crate::findings::{Dangling, Findings};
use crate::input::Input;
use crate::network::Network;
use outcome::{Attempt, Outcome};

pub fn factor(input: &Input, mut network: Network) -> (Program, Findings) {
    if !network.diagnostics.is_empty() {
        return (Program::default(), Findings { network, ..Findings::default() });
    }
    let mut attempt = keyword_policy::best_attempt(input, &network);
    let mut findings = findings(input, &network, &mut attempt);
    let mut shut_out = Vec::new();
    for function in attempt.counted() {
        attempt.outcomes[function.0].agreed.iter().for_each(|agreed| agreed.apply(&mut network));
        shut_out.append(&mut attempt.outcomes[function.0].shut_out);
    }
    let functions = network.routines.iter().enumerate().map(|(index, routine)| {
        let outcome = match attempt.is_live[index] {
            true => std::mem::take(&mut attempt.outcomes[index]),
            false => Outcome::default(),
        };
        let preferred = attempt.overruled[index].keys().copied().map(Note::Preferred);
        Function {
            rule: routine.rule,
            kind: routine.kind.clone(),
            steps: outcome.steps,
            holds: outcome.holds,
            notes: routine
                .notes
                .iter()
                .cloned()
                .chain(outcome.notes)
                .chain(preferred)
                .collect_vec(),
        }
    });
    let program = Program {
        functions: functions.collect_vec(),
        folds: std::mem::take(&mut network.folds),
        messages: std::mem::take(&mut network.messages),
        guards: network.guards.clone(),
        shut_out,
        asked: Default::default(),
        elements: std::mem::take(&mut network.elements),
        separators: std::mem::take(&mut network.separators),
    };
    findings.network = network;
    (program, findings)
}

fn findings(input: &Input, network: &Network, attempt: &mut Attempt) -> Findings {
    let mut findings = Findings {
        is_exhausted: attempt.is_exhausted,
        effort: network.effort.get(),
        by_table: vec![Vec::new(); network.routines.len()],
        keyword_setbacks: std::mem::take(&mut attempt.keyword_setbacks),
        ..Findings::default()
    };
    for function in attempt.counted() {
        for conflict in &attempt.outcomes[culprit(&attempt.outcomes, function).0].conflicts {
            if !findings.conflicts.iter().any(|known| known.is_same_cause(conflict)) {
                findings.conflicts.push(conflict.clone());
            }
        }
        findings.beaten_by_order.add(&attempt.outcomes[function.0].beaten_by_order);
        findings.unproven.append(&mut attempt.outcomes[function.0].unproven);
        for (owner, one) in &attempt.outcomes[function.0].by_table {
            push_unique(&mut findings.by_table[owner.0], one.clone());
        }
        findings.by_table[function.0].extend(operators::refused_chains(network, function));
        for dangling in &attempt.outcomes[function.0].dangling {
            let second = dangling.second.filter(|_| attempt.guarded.contains(dangling.token));
            Dangling { second, ..dangling.clone() }.merge_into(&mut findings.dangling);
        }
    }
    for prefer in &input.prefers {
        let users = network.routines.iter().zip(&attempt.overruled);
        let users = users.filter(|(routine, _)| routine.rules.contains(&prefer.rule));
        let mut yields = Vec::new();
        for found in users.filter_map(|(_, all)| all.get(&prefer.token.value)).flatten() {
            push_unique(&mut yields, found.clone());
        }
        findings.overruled.push(yields);
    }
    findings
}

/// The function to blame for the conflicts of `function`: one that it inlined, if that fails alone too.
fn culprit(outcomes: &[Outcome], function: FunctionId) -> FunctionId {
    let own = &outcomes[function.0];
    let fails_alone = |inlined: &FunctionId| {
        let other = &outcomes[inlined.0];
        !own.conflicts.is_empty()
            && !other.conflicts.is_empty()
            && !other.inlined.contains(function)
    };
    let candidates = own.inlined.iter().filter(fails_alone);
    candidates.min_by_key(|inlined| outcomes[inlined.0].inlined.len()).unwrap_or(function)
}
