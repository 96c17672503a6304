//! The scanning code: a `match` on the first byte, a function for each pattern, and keywords by
//! their text.

mod classes;
mod dispatch;
mod keywords;
mod machine;
mod straight;
mod until;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Context, docs};
use crate::check::TokenId;
use crate::lexicon::{CharSet, Matcher, Regex};
use crate::read::syntax::Role;
use crate::util::names::{Namespace, ident, snake_case};
use crate::util::{group_by, text};
use classes::Classes;
use dispatch::Dispatch;

#[derive(Default)]
pub struct Lexer {
    pub code: TokenStream,
    /// The runtime's flags that hold for this lexer.
    pub flags: Vec<&'static str>,
}

/// A matcher, or one alternative of it, as the `match` on the first byte uses it.
struct Candidate<'a> {
    matcher: &'a Matcher,
    first: CharSet,
    /// Gives the end of the match, or of the opener, as an `Option`.
    attempt: TokenStream,
    /// For `until`: the function that reads the whole token.
    whole: Option<Ident>,
    /// Set if `attempt` only compares this text.
    exact_text: Option<&'a str>,
}

struct Emitter<'a> {
    context: &'a Context<'a>,
    names: Namespace,
    classes: Classes,
    functions: TokenStream,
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
    let mut candidates: Vec<_> =
        others.into_iter().flat_map(|matcher| emitter.candidates(matcher)).collect();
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
        flags: flags.into_iter().filter(|(_, holds)| *holds).map(|(flag, _)| flag).collect(),
    }
}

impl<'a> Emitter<'a> {
    fn name(&mut self, token: TokenId, suffix: &str) -> Ident {
        ident(
            &self.names.claim(&[format!(
                "scan_{}{suffix}",
                snake_case(&self.context.grammar[token].variant)
            )]),
        )
    }

    fn candidates(&mut self, matcher: &'a Matcher) -> Vec<Candidate<'a>> {
        let any_case = matches!(&matcher.regex, Regex::Sequence(letters) if letters.iter().any(|letter| letter.first().single().is_none()));
        let first = matcher.regex.first();
        let mut candidates = match matcher.literal.as_deref() {
            Some(text) if !any_case => vec![Candidate {
                matcher,
                first,
                attempt: quote!(cursor.end_of(#text)),
                whole: None,
                exact_text: Some(text),
            }],
            Some(text) if text.is_ascii() => vec![Candidate {
                matcher,
                first,
                attempt: quote!(cursor.end_of_any_case(#text)),
                whole: None,
                exact_text: None,
            }],
            _ => self.patterns(matcher),
        };
        if let Some(closer) = &matcher.closer {
            candidates[0].whole = Some(self.until(matcher, closer, &candidates[0].attempt));
        }
        candidates
    }

    /// Plain loops if they can read the pattern, or each of its alternatives; else a state machine.
    fn patterns(&mut self, matcher: &'a Matcher) -> Vec<Candidate<'a>> {
        let parts = match &matcher.regex {
            whole if straight::fits(whole) => vec![whole],
            Regex::Choice(parts)
                if matcher.closer.is_none()
                    && parts.len() <= 4
                    && parts.iter().all(straight::fits) =>
            {
                parts.iter().collect()
            }
            whole => vec![whole],
        };
        let is_split = parts.len() > 1;
        let function = |(index, regex): (usize, &Regex)| {
            let name =
                self.name(matcher.token, if matcher.closer.is_some() { "_opener" } else { "" });
            self.classes.owner = snake_case(&self.context.grammar[matcher.token].variant);
            let body = if straight::fits(regex) {
                straight::body(regex, &mut self.classes)
            } else {
                machine::body(&matcher.automaton, &mut self.classes)
            };
            let anchor = matcher.only_at_start.then(|| {
                quote!(if !cursor.is_at_start() {
                    return None;
                })
            });
            let part = is_split.then(|| docs::paragraph(&format!("Alternative {} of", index + 1)));
            let docs =
                docs::grammar_block(&matcher.text.lines().map(str::to_owned).collect::<Vec<_>>());
            self.functions.extend(quote!(#part #docs #[inline] fn #name(mut cursor: Cursor<'_>) -> Option<usize> { #anchor #body }));
            Candidate {
                matcher,
                first: regex.first(),
                attempt: quote!(#name(cursor)),
                whole: None,
                exact_text: None,
            }
        };
        parts.into_iter().enumerate().map(function).collect()
    }

    /// Code that skips the ASCII characters of a plain run of blanks, with no trip through `scan`.
    fn blanks(&mut self, candidate: &Candidate) -> TokenStream {
        let (kind, attempt) = (self.context.kind(candidate.matcher.token), &candidate.attempt);
        let blanks = candidate.first.minus(&candidate.first.beyond_ascii());
        let take = self.classes.take(&blanks);
        let indentation = blanks.contains(' ').then(|| quote!(cursor.skip_spaces();));
        quote! {
            #[inline]
            fn skip_blanks(mut cursor: Cursor<'_>) -> Cursor<'_> {
                while #take { #indentation }
                cursor
            }

            /// The blanks that `skip_blanks` passes over, as a token.
            fn blanks_at(cursor: Cursor<'_>) -> Option<(TokenKind, usize)> {
                Some((#kind, #attempt?))
            }
        }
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
    let openers: Vec<_> = candidates.iter().filter(|candidate| candidate.whole.is_some()).collect();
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
    let arms: Vec<_> = group_by(quotes)
        .into_iter()
        .map(|(name, quotes)| quote!(#(#quotes)|* => Some(#name),))
        .collect();
    let docs =
        docs::paragraph(&format!("The token that {} opens and closes.", text::code("quote")));
    (!arms.is_empty()).then(|| quote!(#docs pub(super) fn quoted_by(quote: char) -> Option<&'static str> { match quote { #(#arms)* _ => None } }))
}
