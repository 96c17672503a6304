//! Finds the tokens on which reading on can lose no sentence.
//!
//! In Java's `(T) x -> a + b`, the `+` could also be left to an outer `additive_expression`. But what
//! that would read, the inner one can read too, and then end as it would have. So if only outer calls
//! of the same decision want a token, the first way always wins, and needs no look ahead.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::Set;
use ll1_program::{Decision, FunctionKind, Note, Step, Subject};

use super::outlook::{Outlook, Place, Start};

pub struct Rivalry {
    /// The tokens that the later arms lead to in some other way.
    pub contested: TokenSet,
    /// Whether they lead to an outer call of the decision, so that the grammar may be ambiguous.
    pub has_twin: bool,
}

/// For the arm with this `index` of the decision at `own`, whose `rivals` are the arms after it.
pub fn rivalry(
    outlook: &Outlook,
    own: Place,
    index: usize,
    rivals: &Start,
    work_left: &mut usize,
) -> Option<Rivalry> {
    let Step::Decide(decision @ Decision { subject: Subject::Token, .. }) = outlook.step(own)
    else {
        return None;
    };
    matches!(outlook.program[own.function].kind, FunctionKind::Rule).then_some(())?;
    let mut found = Rivalry { contested: TokenSet::default(), has_twin: false };
    let (mut seen, mut rest) = (Set::new(), Vec::new());
    rest.extend(rivals.steps.iter().map(|&step| Place { step, ..own }));
    while let Some(place) = rest.pop() {
        let (first, at) = (outlook.first(place), |step| Place { step, ..place });
        if !first.contains(TokenId::END) && !first.overlaps(&rivals.tokens) || !seen.insert(place) {
            continue;
        }
        *work_left = work_left.checked_sub(1)?;
        match outlook.step(place) {
            Step::Read { .. } => _ = found.contested.add(first),
            &Step::Call { callee, next, .. } => {
                let inside = outlook.first_of(callee);
                found.contested.add(inside);
                rest.extend(inside.contains(TokenId::END).then(|| at(next)));
            }
            Step::Return { .. } if outlook.follow[place.function.0].overlaps(&rivals.tokens) => {
                reads_freely(outlook, place).then_some(())?;
                rest.extend(&outlook.returns[place.function.0]);
            }
            _ if place == own => {
                found.has_twin = true;
                rest.extend(decision.arms[index + 1..].iter().map(|arm| at(arm.next)));
            }
            step => rest.extend(step.successors().into_iter().map(at)),
        }
    }
    found.contested = found.contested.and(&rivals.tokens).without(TokenId::END);
    Some(found)
}

/// Whether the function gives up no sentence of its own, whichever token it is entered again with.
fn reads_freely(outlook: &Outlook, place: Place) -> bool {
    let function = &outlook.program[place.function];
    let is_greedy = |note: &Note| matches!(note, Note::Preferred(_) | Note::Dangling(_));
    function.operators().is_none()
        && !function.notes.iter().any(is_greedy)
        && function.steps.iter().flat_map(Step::arms).all(|arm| arm.guard().is_none())
}
