//! A pattern as a state machine, for when the next character does not decide what it is part of.

use proc_macro2::TokenStream;
use quote::quote;

use super::classes::{Classes, char_pattern};
use crate::emit::number;
use crate::lexicon::Automaton;
use crate::util::group_by;

pub fn body(automaton: &Automaton, classes: &mut Classes) -> TokenStream {
    let states = &automaton.states;
    let edges = states.iter().enumerate().flat_map(|(from, state)| {
        state.edges.iter().map(move |edge| (edge.target, (&edge.class, number(from))))
    });
    let mut by_target = group_by(edges);
    by_target.sort_by_key(|(target, _)| *target);
    let mut arms = TokenStream::new();
    for (target, sources) in by_target {
        let (target, mut patterns) = (number(target), Vec::new());
        for (class, from) in group_by(sources) {
            match char_pattern(class) {
                Some(pattern) => patterns.push(quote!((#(#from)|*, #pattern))),
                None => {
                    let test = classes.table(class);
                    arms.extend(quote!((#(#from)|*, _) if #test(next) => #target,));
                }
            }
        }
        arms.extend((!patterns.is_empty()).then(|| quote!(#(#patterns)|* => #target,)));
    }
    // A state that loops on all text beyond ASCII reads a string or a comment, which can be long.
    let long_runs = states.iter().enumerate().filter_map(|(index, state)| {
        let edge = state.edges.iter().find(|edge| {
            edge.target == index && edge.class.is_bytewise() && !edge.class.is_ascii()
        })?;
        let (index, run) = (number(index), classes.run(&edge.class));
        Some(quote!(if state == #index { #run; }))
    });
    let accepting = (0..states.len()).filter(|&state| states[state].accepts).map(number);
    quote! {
        let (mut state, mut end) = (0, None);
        while let Some(next) = cursor.character() {
            state = match (state, next) { #arms _ => break };
            cursor.offset += next.len_utf8();
            #(#long_runs)*
            if [#(#accepting),*].contains(&state) { end = Some(cursor.offset); }
        }
        end
    }
}
