//! Finds for each decision that looks ahead the plainest means that is sure to be right on every sentence.
//!
//! | Means | Module |
//! |---|---|
//! | none, where reading on loses nothing | `cover` |
//! | a fixed number of tokens | `automaton` |
//! | a scan that skips balanced brackets, or one that reads them | `automaton` |
//! | a scan for the first token that only one side has | `marker` |
//! | the general recogniser | none is found |

mod automaton;
mod contextual;
mod cover;
mod marker;
mod outlook;

use ll1_grammar::check::{Grammar, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, push_unique};
use ll1_grammar::limits;
use ll1_program::{
    Decision, Function, FunctionId, Note, Program, Proviso, Scan, Step, StepId, Subject,
};

use outlook::{Outlook, Place, Start};

/// In statements.
const LONGEST_SCAN: usize = 32;

/// What one probe comes to.
struct Means {
    place: Place,
    arm: usize,
    /// Those of its tokens that a later arm can take too.
    contested: TokenSet,
    /// Whether the later arms can meet it in an outer call.
    has_twin: bool,
    scan: Option<Scan>,
    /// Whether it has tokens that are not contested.
    has_others: bool,
}

/// Numbers the probes, and gives each a scan if it can have one. Finds the contextual tokens that need the recogniser.
pub fn choose_means(grammar: &Grammar, program: &mut Program) {
    if program.probes().next().is_none() && grammar.contextual_tokens().is_empty() {
        return;
    }
    let (outlook, mut all) = (Outlook::new(grammar, program), Vec::new());
    let mut work_left = limits::SCAN_WORK * 500 / (500 + grammar.tokens.len());
    for function in program.in_order() {
        for (step, one) in program[function].steps.iter().enumerate() {
            let Step::Decide(decision) = one else { continue };
            let place = Place { function, step: StepId(step) };
            for (index, arm) in decision.arms.iter().enumerate() {
                if let Some(Proviso::Ahead(_)) = arm.proviso {
                    let sides = sides(&outlook, function, decision, index);
                    all.push(means(grammar, &outlook, place, index, &sides, &mut work_left));
                }
            }
        }
    }
    program.asked = contextual::asked(grammar, &outlook);
    let mut count = 0;
    for means in all {
        apply(&mut program.functions[means.place.function.0], means, &mut count);
    }
}

fn means(
    grammar: &Grammar,
    outlook: &Outlook,
    place: Place,
    arm: usize,
    sides: &[Start; 2],
    work_left: &mut usize,
) -> Means {
    let wanted = outlook.next(&sides[1]).and(&sides[0].tokens);
    let rivalry = (!wanted.contains(TokenId::END))
        .then(|| cover::rivalry(outlook, place, arm, &sides[1], work_left))
        .flatten();
    let (contested, has_twin) =
        rivalry.map_or((wanted, false), |one| (one.contested, one.has_twin));
    let scan = (!has_twin).then(|| plainest(outlook, sides, work_left)).flatten();
    let scan = scan.and_then(|scan| contextual::on_plain_tokens(grammar, scan));
    Means { place, arm, has_others: contested != sides[0].tokens, contested, has_twin, scan }
}

/// `count` is that of the probes so far.
fn apply(function: &mut Function, means: Means, count: &mut usize) {
    let Step::Decide(decision) = &mut function.steps[means.place.step.0] else { return };
    let (own, mut later) =
        (&decision.arms[means.arm], decision.tested().iter().skip(means.arm + 1));
    let is_alone = decision.subject == Subject::Token
        && later.all(|other| !other.tokens.overlaps(&own.tokens));
    let arm = &mut decision.arms[means.arm];
    let Some(Proviso::Ahead(probe)) = &mut arm.proviso else { return };
    let tokens = [&means.contested, &arm.tokens].map(|all| all.without(TokenId::END).first());
    let token = tokens[0].or(tokens[1]).unwrap_or(TokenId::END);
    let doubt = if probe.is_ordered { Note::Ordered } else { Note::Unproven(token) };
    if means.has_twin && means.contested.is_empty() && is_alone {
        push_unique(&mut function.notes, doubt);
        arm.proviso = None;
        return;
    }
    let notes = match means.scan.as_ref().map(Scan::depth) {
        Some(Some(_)) => vec![Note::TokensAhead(token)],
        Some(None) => vec![Note::Scans(token)],
        None => vec![Note::Recognizes(token), doubt],
    };
    notes.into_iter().for_each(|note| _ = push_unique(&mut function.notes, note));
    (probe.number, probe.scan) = (*count, means.scan);
    probe.contested = Some(means.contested).filter(|all| means.has_others && !all.is_empty());
    *count += 1;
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
