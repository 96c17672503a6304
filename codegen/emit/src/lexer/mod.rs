//! The scanning code: a `match` on the first byte, a function for each pattern, and keywords by
//! their text.

mod candidates;
mod classes;
mod dispatch;
mod keywords;
mod machine;
mod modes;
mod parts;
mod straight;
mod until;

use ll1_grammar::check::ModeId;
use ll1_grammar::collections::{CollectVec, group_by};
use ll1_grammar::lexicon::{Matcher, Regex};
use ll1_grammar::read::syntax::Role;
use ll1_grammar::words::names::Namespace;
use ll1_grammar::words::text;
use proc_macro2::TokenStream;
use quote::quote;

use crate::context::Context;
use crate::docs;
use candidates::{Candidate, Emitter, quick_blanks};
use classes::Classes;

#[derive(Default)]
pub struct Lexer {
    /// Empty if an external lexer gives all tokens.
    pub code: TokenStream,
    /// Whether it knows more than its place in the input.
    pub is_stateful: bool,
    /// The runtime's flags that hold for this lexer.
    pub flags: Vec<&'static str>,
}

pub fn emit(context: &Context) -> Lexer {
    let (grammar, lexicon) = (context.grammar, context.lexicon);
    if grammar.options.external_lexer && lexicon.matchers.is_empty() && grammar.layout.is_none() {
        return Lexer::default();
    }
    let is_stateful =
        grammar.has_modes() || grammar.layout.is_some() || !grammar.contextual_tokens().is_empty();
    let mut emitter = Emitter {
        context,
        names: Namespace::default(),
        classes: Classes::default(),
        functions: TokenStream::new(),
        parts: Vec::new(),
    };
    let is_tried =
        |matcher: &&Matcher| matcher.modes.iter().any(|mode| !is_keyword(context, matcher, mode));
    let mut candidates = lexicon
        .matchers
        .iter()
        .filter(is_tried)
        .flat_map(|matcher| emitter.candidates(matcher))
        .collect_vec();
    let blanks = candidates
        .iter_mut()
        .find(|candidate| is_plain_blanks(context, candidate.matcher))
        .map(|candidate| {
            let code = emitter.blanks(candidate);
            // With a state, `scan` still reads them for `Lexer::with_skipped`.
            if !is_stateful {
                candidate.first = candidate.first.beyond_ascii();
            }
            code
        });
    candidates.retain(|candidate| !candidate.first.is_empty());
    let scans = grammar.mode_ids().map(|mode| {
        let own = candidates.iter().filter(|one| {
            one.matcher.modes.contains(mode) && !is_keyword(context, one.matcher, mode)
        });
        let keywords = lexicon.in_mode(mode).filter(|matcher| is_keyword(context, matcher, mode));
        dispatch::Scan::new(
            context,
            mode,
            own.cloned().collect_vec(),
            keywords.collect_vec(),
            &mut emitter.names,
        )
    });
    let scans = scans.collect_vec();
    let signs = dispatch::signs(context, &candidates).filter(|_| !is_stateful);
    let state = is_stateful.then(|| modes::emit(context, &scans));
    let functions =
        scans.iter().map(|scan| scan.function(context, &mut emitter.names)).collect_vec();
    let keywords = scans.iter().map(|scan| scan.keyword_function(context));
    let folding = until::folding(context);
    let has_comments =
        candidates.iter().any(|candidate| grammar[candidate.matcher.token].role == Role::Skip);
    let (opened, quoted) = (opened_at(context, &candidates), quoted_by(context));
    let flags = [
        ("skips", has_comments || blanks.is_some() || grammar.layout.is_some()),
        ("comments", has_comments),
        ("signs", signs.is_some()),
        ("keyword_table", scans.iter().any(|scan| scan.multiplier.is_some())),
        ("blanks", blanks.is_some()),
        ("untils", opened.is_some()),
        ("folds", folding.is_some()),
        ("quotes", quoted.is_some()),
    ];
    let flags = flags.into_iter().chain(modes::flags(context)).filter(|(_, holds)| *holds);
    let (patterns, tables) = (emitter.functions, emitter.classes.tables);
    Lexer {
        code: quote!(#state #(#functions)* #signs #(#keywords)* #blanks #patterns #folding #tables #opened #quoted),
        is_stateful,
        flags: flags.map(|(flag, _)| flag).collect_vec(),
    }
}

/// Whether the lexer tells the literal by its text from a pattern that matches it too.
fn is_keyword(context: &Context, matcher: &Matcher, mode: ModeId) -> bool {
    // The runtime has one table for keywords in any case.
    let has_table =
        !context.grammar.options.ignore_case || mode == ModeId::DEFAULT && !matcher.is_contextual;
    has_table && context.lexicon.host_of(matcher, mode).is_some()
}

/// Whether the matcher skips any run of some characters, with which no other token of the first mode starts.
fn is_plain_blanks(context: &Context, matcher: &Matcher) -> bool {
    let is_run = match &matcher.regex {
        Regex::Repeat { body, min: 1, max: None } => matches!(**body, Regex::Class(_)),
        regex => matches!(regex, Regex::Class(_)),
    };
    let (class, mode) = (matcher.regex.first(), ModeId::DEFAULT);
    let mut others = context.lexicon.in_mode(mode).filter(|other| !std::ptr::eq(*other, matcher));
    context.grammar[matcher.token].role == Role::Skip
        && matcher.modes.contains(mode)
        && context.grammar[mode].shift(matcher.token).is_none()
        && is_run
        && matcher.is_unconditional()
        && matcher.closer.is_none()
        && !quick_blanks(context, &class).is_empty()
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
