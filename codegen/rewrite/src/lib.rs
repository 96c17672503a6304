//! From rules and builds to deterministic functions.
//!
//! | Module | Gives |
//! |---|---|
//! | `network` | graphs with no left recursion, which may still fork on one token |
//! | `factor` | the [`Program`], in which each fork is a decision |
//! | [`scans`] | for each decision that looks ahead, the plainest test that makes it |
//! | [`advice`] | what to tell of a conflict: an example, a fix that was tried, and what that loses |

pub mod advice;
mod brackets;
mod factor;
mod findings;
pub mod input;
mod network;
pub mod scans;

use ll1_grammar::collections::CollectVec;
use ll1_program::Program;

use findings::Findings;
use input::{Input, Strategies, Strategy};

/// Assumes [`ll1_grammar::check::check_progress`]. If the findings hold no conflict, the program takes the
/// grammar's language, less what `prefer` and dangling tails give up, and runs the builds of the
/// grammar as written in their order.
pub fn rewrite(input: &Input) -> (Program, Findings) {
    let attempt =
        |strategies: &Strategies| factor::factor(input, network::lower(input, strategies));
    let mut strategies = Strategies::new();
    let mut best = attempt(&strategies);
    let recursive = input.grammar.references().cycle_of();
    for strategy in [Strategy::Recurse, Strategy::Loop] {
        let involved = best.1.conflicts.iter().flat_map(|conflict| &conflict.involved);
        let changes = involved
            .chain(&best.1.keyword_setbacks)
            .filter(|rule| recursive[rule.0].is_some())
            .map(|&rule| (rule, strategy))
            .collect_vec();
        if changes.is_empty() || best.1.is_exhausted {
            break;
        }
        let mut changed = strategies.clone();
        changed.extend(changes);
        let other = attempt(&changed);
        let faults =
            |findings: &Findings| (findings.conflicts.len(), findings.keyword_setbacks.len());
        if faults(&other.1) < faults(&best.1) && !other.1.is_exhausted {
            (best, strategies) = (other, changed);
        }
    }
    best
}

/// The rules with no rewrite at all, so that the arms of a choice may overlap.
#[cfg(feature = "audit")]
pub fn as_written(input: &Input) -> Program {
    network::lower_as_written(input).into_program(input)
}
