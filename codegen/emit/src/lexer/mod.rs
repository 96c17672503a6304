//! The scanning code: a `match` on the first byte, a function for each pattern, and keywords by
//! their text.

mod candidates;
mod classes;
mod dispatch;
mod keywords;
mod machine;
mod straight;
mod until;

use ll1_grammar::collections::{CollectVec, group_by};
use ll1_grammar::lexicon::{Matcher, Regex};
use ll1_grammar::read::syntax::Role;
use ll1_grammar::words::names::Namespace;
use ll1_grammar::words::text;
use proc_macro2::TokenStream;
use quote::quote;

use crate::context::Context;
use crate::docs;
use candidates::{Candidate, Emitter};
use classes::Classes;
use dispatch::Dispatch;

#[derive(Default)]
pub struct Lexer {
    pub code: TokenStream,
    /// The runtime's flags that hold for this lexer.
    pub flags: Vec<&'static str>,
}

pub fn emit(context: &Context) -> Lexer {
    if context.grammar.options.external_lexer {
        return Lexer::default();
    }
    let lexicon = context.lexicon;
    let (keywords, others): (Vec<_>, Vec<_>) =
        lexicon.matchers.iter().partition(|matcher| lexicon.host_of(matcher).is_some());
    let mut emitter = Emitter {
        context,
        names: Namespace::default(),
        classes: Classes::default(),
        functions: TokenStream::new(),
    };
    let mut candidates =
        others.into_iter().flat_map(|matcher| emitter.candidates(matcher)).collect_vec();
    let blanks = candidates
        .iter_mut()
        .find(|candidate| is_plain_blanks(context, candidate.matcher))
        .map(|candidate| {
            let code = emitter.blanks(candidate);
            candidate.first = candidate.first.beyond_ascii();
            code
        });
    candidates.retain(|candidate| !candidate.first.is_empty());
    let Dispatch { code: scan, has_signs } = dispatch::scan(context, &candidates, &keywords);
    let keywords = keywords::emit(context, &keywords);
    let folding = until::folding(context);
    let has_comments = candidates
        .iter()
        .any(|candidate| context.grammar[candidate.matcher.token].role == Role::Skip);
    let (opened, quoted) = (opened_at(context, &candidates), quoted_by(context));
    let flags = [
        ("skips", has_comments || blanks.is_some()),
        ("comments", has_comments),
        ("signs", has_signs),
        ("blanks", blanks.is_some()),
        ("untils", opened.is_some()),
        ("folds", folding.is_some()),
        ("quotes", quoted.is_some()),
    ];
    let (functions, tables) = (emitter.functions, emitter.classes.tables);
    Lexer {
        code: quote!(#scan #keywords #blanks #functions #folding #tables #opened #quoted),
        flags: flags.into_iter().filter(|(_, holds)| *holds).map(|(flag, _)| flag).collect_vec(),
    }
}

/// Whether the matcher skips any run of some characters, of which no other token starts with one.
fn is_plain_blanks(context: &Context, matcher: &Matcher) -> bool {
    let is_run = match &matcher.regex {
        Regex::Repeat { body, min: 1, max: None } => matches!(**body, Regex::Class(_)),
        regex => matches!(regex, Regex::Class(_)),
    };
    let class = matcher.regex.first();
    let mut others = context.lexicon.matchers.iter().filter(|other| !std::ptr::eq(*other, matcher));
    context.grammar[matcher.token].role == Role::Skip
        && is_run
        && !matcher.only_at_start
        && matcher.closer.is_none()
        && class != class.beyond_ascii()
        && others.all(|other| !other.regex.first().overlaps(&class))
}

fn opened_at(context: &Context, candidates: &[Candidate]) -> Option<TokenStream> {
    let openers = candidates.iter().filter(|candidate| candidate.whole.is_some()).collect_vec();
    let (names, attempts): (Vec<_>, Vec<_>) = openers
        .iter()
        .map(|opener| (context.grammar[opener.matcher.token].noun(), &opener.attempt))
        .unzip();
    (!openers.is_empty()).then(|| {
        quote! {
            /// The token whose `until` opener is at `offset`, and the opener's end.
            pub(super) fn opened_at(text: &str, offset: usize) -> Option<(&'static str, usize)> {
                let cursor = Cursor { text, offset };
                let openers = [#((#names, #attempts)),*];
                openers.into_iter().filter_map(|(name, end)| Some((name, end?))).max_by_key(|&(_, end)| end)
            }
        }
    })
}

fn quoted_by(context: &Context) -> Option<TokenStream> {
    let quotes = context.lexicon.quotes().into_iter();
    let quotes = quotes.map(|quote| (context.grammar[quote.token].noun(), quote.mark));
    let arms = group_by(quotes)
        .into_iter()
        .map(|(name, quotes)| quote!(#(#quotes)|* => Some(#name),))
        .collect_vec();
    let docs =
        docs::paragraph(&format!("The token that {} opens and closes.", text::code("quote")));
    (!arms.is_empty()).then(|| quote!(#docs pub(super) fn quoted_by(quote: char) -> Option<&'static str> { match quote { #(#arms)* _ => None } }))
}
