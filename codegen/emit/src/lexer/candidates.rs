//! A function for each pattern, and how `scan` tries it.

use ll1_grammar::check::TokenId;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::lexicon::{Anchor, CharSet, Condition, Matcher, Regex};
use ll1_grammar::read::rust::is_mark;
use ll1_grammar::words::names::{Namespace, ident, snake_case};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::classes::Classes;
use super::{machine, straight};
use crate::context::Context;
use crate::docs;

/// A matcher, or one alternative of it, as the `match` on the first byte uses it.
#[derive(Clone)]
pub struct Candidate<'a> {
    pub matcher: &'a Matcher,
    pub first: CharSet,
    /// Gives the end of the match, or of the opener, as an `Option`.
    pub attempt: TokenStream,
    /// For `until`: the function that reads the whole token.
    pub whole: Option<Ident>,
    /// Set if `attempt` only compares this text.
    pub exact_text: Option<&'a str>,
}

impl Candidate<'_> {
    /// For a contextual token, it fails unless that is `allowed`.
    pub fn allowed_attempt(&self, context: &Context) -> TokenStream {
        let (attempt, kind) = (&self.attempt, context.kind(self.matcher.token));
        match self.matcher.is_contextual {
            true => quote!(allowed.attempt(#kind, || #attempt)),
            false => attempt.clone(),
        }
    }
}

pub struct Emitter<'a> {
    pub context: &'a Context<'a>,
    pub names: Namespace,
    pub classes: Classes,
    pub functions: TokenStream,
    /// The parts of patterns that have a function.
    pub parts: Vec<(Regex, Ident)>,
}

impl<'a> Emitter<'a> {
    pub fn name(&mut self, token: TokenId, suffix: &str) -> Ident {
        ident(
            &self.names.claim(&[format!(
                "scan_{}{suffix}",
                snake_case(&self.context.grammar[token].variant)
            )]),
        )
    }

    pub fn candidates(&mut self, matcher: &'a Matcher) -> Vec<Candidate<'a>> {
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
        if let Some(condition) = &matcher.condition {
            candidates[0].attempt = self.conditional(matcher, condition, &candidates[0].attempt);
            candidates[0].exact_text = None;
        }
        if let Some(closer) = &matcher.closer {
            candidates[0].whole = Some(self.until(matcher, closer, &candidates[0].attempt));
        }
        candidates
    }

    /// The call of a function that checks the character after the `attempt`.
    fn conditional(
        &mut self,
        matcher: &Matcher,
        condition: &Condition,
        attempt: &TokenStream,
    ) -> TokenStream {
        self.classes.owner = snake_case(&self.context.grammar[matcher.token].variant);
        let (name, sees) = (self.name(matcher.token, ""), self.classes.sees(&condition.class));
        let test = if condition.is_negated { quote!((!#sees)) } else { sees };
        let docs = docs::grammar_block(&matcher.text.lines().map(str::to_owned).collect_vec());
        self.functions.extend(quote! {
            #docs
            #[inline]
            fn #name(mut cursor: Cursor<'_>) -> Option<usize> {
                cursor.offset = #attempt?;
                #test.then_some(cursor.offset)
            }
        });
        quote!(#name(cursor))
    }

    /// Plain loops if they can read the pattern, or each of its alternatives; else functions for its parts, or a state machine.
    fn patterns(&mut self, matcher: &'a Matcher) -> Vec<Candidate<'a>> {
        let parts = match &matcher.regex {
            whole if straight::fits(whole) => vec![whole],
            Regex::Choice(parts)
                if matcher.closer.is_none()
                    && matcher.condition.is_none()
                    && parts.len() <= 4
                    && parts.iter().all(straight::fits) =>
            {
                parts.iter().collect_vec()
            }
            whole => vec![whole],
        };
        let is_split = parts.len() > 1;
        let function = |(index, regex): (usize, &Regex)| {
            let suffix = if matcher.condition.is_some() {
                "_text"
            } else if matcher.closer.is_some() {
                "_opener"
            } else {
                ""
            };
            let name = self.name(matcher.token, suffix);
            self.classes.owner = snake_case(&self.context.grammar[matcher.token].variant);
            let body = if straight::fits(regex) {
                straight::body(regex, &mut self.classes)
            } else {
                self.by_parts(matcher)
                    .unwrap_or_else(|| machine::body(&matcher.automaton, &mut self.classes))
            };
            let anchor = match matcher.anchor {
                Anchor::None => quote!(),
                Anchor::Line => quote!(if !cursor.is_at_line_start() {
                    return None;
                }),
                Anchor::Input => quote!(if !cursor.is_at_start() {
                    return None;
                }),
            };
            let part = is_split.then(|| docs::paragraph(&format!("Alternative {} of", index + 1)));
            let docs = docs::grammar_block(&matcher.text.lines().map(str::to_owned).collect_vec());
            self.functions.extend(function_of(&quote!(#part #docs), &name, &quote!(#anchor #body)));
            Candidate {
                matcher,
                first: regex.first(),
                attempt: quote!(#name(cursor)),
                whole: None,
                exact_text: None,
            }
        };
        parts.into_iter().enumerate().map(function).collect_vec()
    }

    /// Code that skips the ASCII characters of a plain run of blanks, with no trip through `scan`.
    pub fn blanks(&mut self, candidate: &Candidate) -> TokenStream {
        let (kind, attempt) = (self.context.kind(candidate.matcher.token), &candidate.attempt);
        let blanks = quick_blanks(self.context, &candidate.first);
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

/// Those of a class of blanks that need no trip through `scan`. A layout must see each line end.
pub fn quick_blanks(context: &Context, class: &CharSet) -> CharSet {
    let line_ends = ['\n', '\r'].into_iter().filter(|_| context.grammar.layout.is_some());
    class.minus(&class.beyond_ascii()).minus(&CharSet::from_ranges(line_ends.map(|end| (end, end))))
}

/// A function that gives the end of a match.
pub fn function_of(docs: &TokenStream, name: &Ident, body: &TokenStream) -> TokenStream {
    let is_expression = !body.clone().into_iter().any(|token| is_mark(&token, ';'))
        && syn::parse2::<syn::Expr>(body.clone()).is_ok();
    let mutable = (!is_expression).then(|| quote!(mut));
    quote!(#docs #[inline] fn #name(#mutable cursor: Cursor<'_>) -> Option<usize> { #body })
}
