//! Finds for each decision that looks ahead the plainest means that is sure to be right on every sentence.
//!
//! | Means | Module |
//! |---|---|
//! | a fixed number of tokens | `automaton` |
//! | a scan that skips balanced brackets, or one that reads them | `automaton` |
//! | a scan for the first token that only one side has | `marker` |
//! | the general recogniser | none is found |

mod automaton;
mod contextual;
mod marker;
mod outlook;

use ll1_grammar::check::{Grammar, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, push_unique};
use ll1_grammar::limits;
use ll1_program::{Decision, FunctionId, Note, Program, Proviso, Scan, Step, StepId, Subject};

use outlook::{Outlook, Start};

/// In statements.
const LONGEST_SCAN: usize = 32;

/// Numbers the probes, and gives each a scan if it can have one. Finds the contextual tokens that need the recogniser.
pub fn choose_means(grammar: &Grammar, program: &mut Program) {
    if program.probes().next().is_none() && grammar.contextual_tokens().is_empty() {
        return;
    }
    let (outlook, mut scans) = (Outlook::new(grammar, program), Vec::new());
    let mut work_left = limits::SCAN_WORK * 500 / (500 + grammar.tokens.len());
    for function in program.in_order() {
        for (step, one) in program[function].steps.iter().enumerate() {
            let Step::Decide(decision) = one else { continue };
            for (index, arm) in decision.arms.iter().enumerate() {
                if let Some(Proviso::Ahead(_)) = arm.proviso {
                    let sides = sides(&outlook, function, decision, index);
                    let contested = outlook.next(&sides[1]).and(&sides[0].tokens);
                    let contested = (contested != sides[0].tokens).then_some(contested);
                    scans.push((
                        function,
                        StepId(step),
                        index,
                        plainest(&outlook, &sides, &mut work_left)
                            .and_then(|scan| contextual::on_plain_tokens(grammar, scan)),
                        contested,
                    ));
                }
            }
        }
    }
    program.asked = contextual::asked(grammar, &outlook);
    for (number, (function, step, index, scan, contested)) in scans.into_iter().enumerate() {
        let function = &mut program.functions[function.0];
        let Step::Decide(decision) = &mut function.steps[step.0] else { continue };
        let arm = &mut decision.arms[index];
        let Some(Proviso::Ahead(probe)) = &mut arm.proviso else { continue };
        let token = contested
            .as_ref()
            .unwrap_or(&arm.tokens)
            .without(TokenId::END)
            .first()
            .unwrap_or(TokenId::END);
        push_unique(
            &mut function.notes,
            match scan.as_ref().map(Scan::depth) {
                Some(Some(_)) => Note::TokensAhead(token),
                Some(None) => Note::Scans(token),
                None => Note::Recognizes(token),
            },
        );
        if scan.is_none() {
            push_unique(
                &mut function.notes,
                if probe.is_ordered { Note::Ordered } else { Note::Unproven(token) },
            );
        }
        (probe.number, probe.scan, probe.contested) = (number, scan, contested);
    }
}

/// Where the arm with this position leads, and where the arms after it do.
fn sides(outlook: &Outlook, function: FunctionId, decision: &Decision, index: usize) -> [Start; 2] {
    let arm = &decision.arms[index];
    let is_open = decision.subject == Subject::Proviso && arm.tokens.contains(TokenId::END);
    let tokens = if is_open { outlook.all.clone() } else { outlook.readings(&arm.tokens) };
    let mut rivals = Vec::new();
    let mut rest: TokenSet = arm.tokens.clone();
    for (position, later) in decision.arms.iter().enumerate().skip(index + 1) {
        if later.tokens.overlaps(&rest) || !rest.is_empty() && decision.fallback() == Some(position)
        {
            rivals.push(later.next);
            rest = if later.proviso.is_none() { rest.minus(&later.tokens) } else { rest };
        }
    }
    [vec![arm.next], rivals].map(|steps| Start { function, steps, tokens: tokens.clone() })
}

fn plainest(outlook: &Outlook, sides: &[Start; 2], work_left: &mut usize) -> Option<Scan> {
    let is_short = |scan: &Scan| scan.length(LONGEST_SCAN) <= LONGEST_SCAN;
    let reading =
        automaton::build(outlook, sides, automaton::Brackets::Read, work_left).filter(is_short);
    if reading.as_ref().is_some_and(|scan| scan.depth().is_some()) {
        return reading;
    }
    let skipping =
        automaton::build(outlook, sides, automaton::Brackets::Skip, work_left).filter(is_short);
    let found = [skipping, reading].into_iter().flatten().collect_vec();
    found
        .into_iter()
        .min_by_key(|scan| scan.length(LONGEST_SCAN))
        .or_else(|| marker::build(outlook, sides, work_left))
}
