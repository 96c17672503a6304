//! Contextual tokens in decisions.
//!
//! A rule function first gets the text as if they did not exist, and reads it again when it tests for
//! one. A scan does not. Where either could go wrong, the recogniser is asked.

use ll1_grammar::check::{Grammar, TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::read::syntax::Role;
use ll1_program::{Decision, FunctionId, Scan, ScanState, Step, Subject};

use super::outlook::{Outlook, Start};

/// The tokens that a test could miss, by taking a rival where a later test would have taken them.
pub fn asked(grammar: &Grammar, outlook: &Outlook) -> TokenSet {
    let (all, program) = (grammar.contextual_tokens(), outlook.program);
    let rivals = |token| grammar.rivals(&TokenSet::of(token));
    let has_until =
        |token| grammar.spellings.iter().any(|one| one.token == token && one.form.until.is_some());
    let mut asked: TokenSet = all
        .iter()
        .filter(|&token| {
            has_until(token) || rivals(token).iter().any(|rival| grammar[rival].role == Role::Skip)
        })
        .collect();
    for function in program.live().filter(|_| !all.is_empty()) {
        for step in &program[function].steps {
            if let Step::Decide(decision) = step {
                asked.add(&missed(grammar, outlook, function, decision, &all.minus(&asked)));
            }
        }
    }
    while asked.add(&all.iter().filter(|&token| rivals(token).overlaps(&asked)).collect()) {}
    asked
}

fn missed(
    grammar: &Grammar,
    outlook: &Outlook,
    function: FunctionId,
    decision: &Decision,
    candidates: &TokenSet,
) -> TokenSet {
    let next = |arms: &[ll1_program::Arm]| {
        let steps = arms.iter().map(|arm| arm.next).collect_vec();
        outlook.next(&Start { function, steps, tokens: TokenSet::default() }).and(candidates)
    };
    if decision.subject == Subject::Proviso {
        return next(&decision.arms);
    }
    let tested =
        outlook.readings(&TokenSet::union_of(decision.tested().iter().map(|arm| &arm.tokens)));
    let rivals = |token| grammar.rivals(&TokenSet::of(token)).and(&tested);
    let mut later = decision
        .fallback()
        .map(|arm| next(&decision.arms[arm..=arm]).minus(&tested))
        .unwrap_or_default();
    if let Some(operators) = outlook.program[function].operators().filter(|_| decision.is_gate()) {
        let levels = grammar[outlook.program[function].rule]
            .precedence
            .iter()
            .flat_map(|table| &table.levels)
            .count();
        let closes = |token| {
            outlook
                .program
                .all_steps()
                .any(|step| matches!(step, Step::Call { closers, .. } if closers.contains(token)))
        };
        // A call may be free to read the rival, and have to leave the token to its caller.
        let is_barred = |&token: &TokenId| {
            let mut admitted = (0..=levels.max(operators.trailing.len()) + 1)
                .map(|level| operators.at_least(level));
            closes(token)
                || !operators.cannot_follow(token).is_empty()
                || admitted.any(|all| !all.contains(token) && all.overlaps(&rivals(token)))
        };
        later.add(&candidates.and(&tested).iter().filter(is_barred).collect());
    }
    later.iter().filter(|&token| !rivals(token).is_empty()).collect()
}

/// The scan for a lexer that reads no contextual token after the first, if there is one.
pub fn on_plain_tokens(grammar: &Grammar, mut scan: Scan) -> Option<Scan> {
    let contextual = grammar.contextual_tokens();
    let pieces = |token: TokenId| grammar[token].contextual.as_ref()?.pieces.as_deref();
    let is_inert = |token: TokenId| {
        let joins = grammar
            .layout
            .iter()
            .flat_map(|layout| &layout.joins)
            .any(|pair| pair.opener == token || pair.closer == token);
        !joins
            && grammar[token].role == Role::Token
            && grammar.modes.iter().all(|mode| mode.shift(token).is_none())
    };
    let edges = scan.states.iter().flat_map(|state| state.edges.clone()).collect_vec();
    for edge in edges.iter().filter(|edge| edge.closer.is_some()) {
        let is_plain = |token: TokenId| {
            is_inert(token) && !edge.tokens.contains(token) && edge.closer != Some(token)
        };
        contextual
            .iter()
            .all(|token| {
                is_plain(token)
                    && pieces(token).is_some_and(|all| all.iter().copied().all(is_plain))
            })
            .then_some(())?;
    }
    let later = scan
        .states
        .iter_mut()
        .enumerate()
        .filter(|(index, _)| edges.iter().any(|edge| edge.to == *index));
    for (index, ScanState { yes, no, edges }) in later {
        let passed = TokenSet::union_of(edges.iter().map(|edge| &edge.tokens));
        for edge in edges.iter() {
            for token in edge.tokens.and(&contextual).iter() {
                let all = pieces(token)
                    .filter(|all| is_inert(token) && (all.len() == 1 || edge.to == index))?;
                all.iter()
                    .all(|&piece| is_inert(piece) && edge.tokens.contains(piece))
                    .then_some(())?;
            }
        }
        let firsts = |tokens: &TokenSet| -> Option<TokenSet> {
            tokens
                .and(&contextual)
                .iter()
                .map(|token| {
                    pieces(token)
                        .map(|all| all[0])
                        .filter(|&first| grammar[first].role != Role::Skip)
                })
                .collect()
        };
        let [more_yes, more_no] = [firsts(yes)?, firsts(no)?];
        yes.add(&more_yes);
        no.add(&more_no);
        (!yes.overlaps(no) && !more_yes.overlaps(&passed) && !more_no.overlaps(&passed))
            .then_some(())?;
    }
    Some(scan)
}
