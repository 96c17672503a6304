//! A pattern as a state machine, for when the next character does not decide what it is part of.

use ll1_grammar::collections::{CollectVec, Order, group_by};
use ll1_grammar::lexicon::{Automaton, CharSet, State};
use proc_macro2::TokenStream;
use quote::quote;

use super::classes::{Classes, char_pattern, complement};
use crate::context::number;

pub fn body(automaton: &Automaton, classes: &mut Classes) -> TokenStream {
    let states = &automaton.states;
    let Arms { code: arms, have_ranges_that_meet } = arms(states, classes);
    let allow = have_ranges_that_meet.then(|| quote!(#[allow(overlapping_range_endpoints)]));
    // A state that loops on all text beyond ASCII reads a string or a comment, which can be long.
    let long_runs = states.iter().enumerate().filter_map(|(index, state)| {
        let edge = state.edges.iter().find(|edge| {
            edge.target == index && edge.class.is_bytewise() && !edge.class.is_ascii()
        })?;
        let (index, run) = (number(index), classes.run(&edge.class));
        Some(quote!(if state == #index { #run; }))
    });
    let accepting = (0..states.len()).filter(|&state| states[state].accepts).collect_vec();
    let pattern = state_pattern(&accepting);
    let accepts = if accepting.len() == 1 {
        quote!(state == #pattern)
    } else {
        quote!(matches!(state, #pattern))
    };
    quote! {
        let (mut state, mut end) = (0, None);
        #allow
        while let Some(next) = cursor.character() {
            state = match (state, next) { #arms };
            cursor.offset += next.len_utf8();
            #(#long_runs)*
            if #accepts { end = Some(cursor.offset); }
        }
        end
    }
}

/// From a state, on a class, to a state or (`None`) out of the loop.
struct Move {
    target: Option<usize>,
    class: CharSet,
    from: usize,
}

struct Arms {
    code: TokenStream,
    /// Whether a range of states for any character ends where another starts, or the reverse, which
    /// rustc takes for a slip.
    have_ranges_that_meet: bool,
}

/// An arm for each target. A state's class that holds most of Unicode is written `_`, so it must
/// come after that state's other classes.
fn arms(states: &[State], classes: &mut Classes) -> Arms {
    let mut moves = Vec::new();
    for (from, state) in states.iter().enumerate() {
        moves.extend(state.edges.iter().map(|edge| Move {
            target: Some(edge.target),
            class: edge.class.clone(),
            from,
        }));
        let class = complement(&CharSet::from_ranges(
            state.edges.iter().flat_map(|edge| edge.class.ranges()),
        ));
        moves.extend((!class.is_empty() && !class.contains(char::MAX)).then_some(Move {
            target: None,
            class,
            from,
        }));
    }
    let is_rest = |one: &Move| one.class.contains(char::MAX);
    let (mut guarded, mut arms) = (TokenStream::new(), TokenStream::new());
    let mut by_target = group_by(moves.iter().map(|one| (one.target, one)));
    by_target.order_by(|(target, moves)| (moves.iter().any(|one| is_rest(one)), *target));
    let last = by_target.len() - 1;
    let uses_rest =
        by_target[last].1.iter().filter(|one| is_rest(one)).map(|one| one.from).collect_vec();
    let (mut ranges, mut for_any) = (Vec::new(), Vec::new());
    for (index, (target, moves)) in by_target.into_iter().enumerate() {
        let target = target.map_or_else(|| quote!(break), number);
        // Only the last arm can use `_` without hiding a later one.
        let moves =
            moves.into_iter().filter(|one| one.target.is_some() || uses_rest.contains(&one.from));
        let keyed =
            moves.map(|one| ((index != last || !is_rest(one)).then_some(&one.class), one.from));
        let mut patterns = Vec::new();
        for (class, from) in group_by(keyed) {
            let own =
                runs(&from).filter(|run| run.len() > 2).map(|run| (run[0], run[run.len() - 1]));
            let own = own.collect_vec();
            if class.is_none_or(|class| char_pattern(class).is_none()) {
                for_any.extend(own.iter().copied());
            }
            ranges.extend(own);
            let from = state_pattern(&from);
            match class.map_or_else(|| Ok(quote!(_)), |class| char_pattern(class).ok_or(class)) {
                Ok(pattern) => patterns.push(quote!((#from, #pattern))),
                Err(class) => {
                    let test = classes.table(class);
                    guarded.extend(quote!((#from, _) if #test(next) => #target,));
                }
            }
        }
        arms.extend((!patterns.is_empty()).then(|| quote!(#(#patterns)|* => #target,)));
    }
    let meets = |&(first, last): &(usize, usize)| {
        ranges.iter().any(|other| other.1 == first || other.0 == last)
    };
    Arms {
        code: quote!(#guarded #arms _ => break),
        have_ranges_that_meet: for_any.iter().any(meets),
    }
}

fn runs(states: &[usize]) -> impl Iterator<Item = &[usize]> {
    states.chunk_by(|one, next| one + 1 == *next)
}

/// `1 | 4..=6`, for states in rising order.
fn state_pattern(states: &[usize]) -> TokenStream {
    let runs =
        runs(states).map(|run| match (run.len(), number(run[0]), number(run[run.len() - 1])) {
            (1, only, _) => quote!(#only),
            (2, first, last) => quote!(#first | #last),
            (_, first, last) => quote!(#first..=#last),
        });
    quote!(#(#runs)|*)
}
