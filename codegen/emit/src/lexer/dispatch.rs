//! `scan`, which picks by the first byte.

use ll1_grammar::check::ModeId;
use ll1_grammar::collections::{CollectVec, Order, group_by};
use ll1_grammar::lexicon::{CharSet, Matcher};
use ll1_grammar::read::syntax::Role;
use ll1_grammar::words::names::{Namespace, ident, snake_case};
use ll1_grammar::words::text;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::candidates::Candidate;
use super::classes::{byte, byte_pattern, starts_character_of};
use super::keywords;
use crate::context::{Context, number};
use crate::docs;

/// Stands for every byte beyond ASCII.
const BEYOND_ASCII: u8 = 0x80;

/// The function that finds a token in one mode.
pub struct Scan<'a> {
    pub name: Ident,
    mode: ModeId,
    candidates: Vec<Candidate<'a>>,
    keywords: Vec<&'a Matcher>,
    keyword_or: Ident,
    /// Set if the keywords are found by a hash.
    pub multiplier: Option<u64>,
}

impl<'a> Scan<'a> {
    pub fn new(
        context: &Context,
        mode: ModeId,
        candidates: Vec<Candidate<'a>>,
        keywords: Vec<&'a Matcher>,
        names: &mut Namespace,
    ) -> Self {
        let word = snake_case(&context.grammar[mode].name);
        let mut name = |wish: String| ident(&names.claim(&[wish]));
        Self {
            name: name(if context.grammar.has_modes() {
                format!("scan_in_{word}")
            } else {
                "scan".to_owned()
            }),
            keyword_or: name(if mode == ModeId::DEFAULT {
                "keyword_or".to_owned()
            } else {
                format!("keyword_in_{word}_or")
            }),
            multiplier: keywords::multiplier(context, &keywords),
            mode,
            candidates,
            keywords,
        }
    }

    /// Whether it takes the set of the contextual tokens that are `allowed`.
    pub fn takes_allowed(&self) -> bool {
        self.candidates
            .iter()
            .map(|one| one.matcher)
            .chain(self.keywords.iter().copied())
            .any(|one| one.is_contextual)
    }

    pub fn function(&self, context: &Context, names: &mut Namespace) -> TokenStream {
        let mut contests = Contests { names, functions: TokenStream::new() };
        let (grammar, name, body) =
            (context.grammar, &self.name, body(context, self, &mut contests));
        let contests = contests.functions;
        let docs = match grammar.has_modes() {
            true => docs::paragraph(&format!(
                "The token at the cursor, in the mode {}.",
                text::code(&grammar[self.mode].name)
            )),
            false => {
                quote!(#[doc = " The kind and the end of the token at the cursor. The longest match wins."])
            }
        };
        let allowed = match self.takes_allowed() {
            true => quote!(, allowed: TokenSet),
            false if !grammar.has_modes() && !grammar.contextual_tokens().is_empty() => {
                quote!(, _: TokenSet)
            }
            false => quote!(),
        };
        quote!(#docs #[inline] fn #name(cursor: Cursor<'_> #allowed) -> (TokenKind, usize) { #body } #contests)
    }

    pub fn keyword_function(&self, context: &Context) -> Option<TokenStream> {
        (self.mode == ModeId::DEFAULT || !self.keywords.is_empty()).then(|| match self.multiplier {
            Some(multiplier) => {
                keywords::table(context, &self.keyword_or, &self.keywords, multiplier)
            }
            None => keywords::by_match(context, &self.keyword_or, &self.keywords),
        })
    }
}

/// A function for each first byte at which a usual token has rivals, so that `scan` stays short.
struct Contests<'a> {
    names: &'a mut Namespace,
    functions: TokenStream,
}

impl Contests<'_> {
    fn call(&mut self, context: &Context, all: &[&Candidate], body: &TokenStream) -> TokenStream {
        let first = snake_case(&context.grammar[all[0].matcher.token].variant);
        let wishes =
            ["longer", "other"].map(|word| format!("{}_or_{word}", first.trim_end_matches('_')));
        let name = ident(&self.names.claim(&wishes));
        let [parameter, argument] = match all.iter().any(|one| one.matcher.is_contextual) {
            true => [quote!(, allowed: TokenSet), quote!(, allowed)],
            false => Default::default(),
        };
        self.functions.extend(quote! {
            #[inline]
            fn #name(cursor: Cursor<'_> #parameter) -> (TokenKind, usize) { #body }
        });
        quote!(#name(cursor #argument))
    }
}

/// The token that `byte` always is by itself, if it is not skipped.
fn sign(context: &Context, candidates: &[Candidate], byte: u8) -> Option<TokenStream> {
    let mut starting = candidates.iter().filter(|candidate| candidate.first.may_start_with(byte));
    let only = starting.next().filter(|only| {
        only.whole.is_none()
            && only.exact_text.is_some_and(|text| text.len() == 1)
            && starting.next().is_none()
    })?;
    (context.grammar[only.matcher.token].role != Role::Skip)
        .then(|| context.kind(only.matcher.token))
}

pub fn signs(context: &Context, candidates: &[Candidate]) -> Option<TokenStream> {
    let signs = (0..BEYOND_ASCII)
        .filter_map(|byte| Some((sign(context, candidates, byte)?, byte)))
        .collect_vec();
    let (kinds, bytes): (Vec<_>, Vec<_>) =
        signs.iter().map(|(kind, value)| (kind, byte(*value))).unzip();
    (!signs.is_empty()).then(|| {
        quote! {
            /// The tokens that one byte makes by itself. Most follow no blank, and need no call of `scan`.
            const SIGNS: [Option<TokenKind>; 256] = {
                let mut signs = [None; 256];
                #(signs[#bytes as usize] = Some(#kinds);)*
                signs
            };
        }
    })
}

fn body(
    context: &Context,
    Scan { candidates, keywords, keyword_or, .. }: &Scan,
    contests: &mut Contests,
) -> TokenStream {
    let allowed = keywords.iter().any(|keyword| keyword.is_contextual).then(|| quote!(, allowed));
    let starting = |byte: u8| {
        (0..candidates.len())
            .filter(|&index| candidates[index].first.may_start_with(byte))
            .collect_vec()
    };
    let keyword_starts = keywords.iter().map(|keyword| keyword.regex.first()).collect_vec();
    // In another case, a keyword can start with a letter that its pattern does not match.
    let mut groups = group_by((0..=BEYOND_ASCII).map(|byte| (starting(byte), byte)).filter(
        |(starting, byte)| !starting.is_empty() || starts_keyword(&keyword_starts, &[*byte]),
    ));
    groups.order_by(|(members, _)| (members.is_empty(), members.clone()));
    let covers_all =
        groups.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() > usize::from(BEYOND_ASCII);
    let mut needs_fallback = !covers_all;
    let mut arms = opener_arms(context, candidates);
    // The arms without a guard come last, joined where they do the same.
    let mut plain_arms: Vec<(Vec<u8>, TokenStream)> = Vec::new();
    for (members, bytes) in &groups {
        let pattern = byte_pattern(ranges(bytes));
        let plain = members
            .iter()
            .map(|&index| &candidates[index])
            .filter(|one| one.whole.is_none())
            .collect_vec();
        if plain.iter().all(|candidate| candidate.exact_text.is_some())
            && !starts_keyword(&keyword_starts, bytes)
        {
            let shortest = literal_arms(context, &pattern, plain, &mut arms);
            needs_fallback |= shortest.is_none();
            plain_arms.extend(shortest.map(|token| (bytes.clone(), token)));
            continue;
        }
        let (kinds, attempts): (Vec<_>, Vec<_>) = plain
            .iter()
            .map(|one| (context.kind(one.matcher.token), one.allowed_attempt(context)))
            .unzip();
        let token = match plain.len() {
            0 => quote!(invalid(cursor)),
            1 => quote!(found(cursor, #(#kinds, #attempts)*)),
            _ => {
                let all =
                    kinds.iter().zip(&attempts).map(|(kind, attempt)| quote!((#kind, #attempt)));
                let all = all.collect_vec();
                let (first, others) = (&all[0], &all[1..]);
                match goes_on_test(&plain, bytes) {
                    Some(test) => contests.call(
                        context,
                        &plain,
                        &quote!(first_or_longest(cursor, #first, #test, || [#(#others),*])),
                    ),
                    None => quote!(longest(cursor, [#(#all),*])),
                }
            }
        };
        plain_arms.push((
            bytes.clone(),
            if starts_keyword(&keyword_starts, bytes) {
                quote!(#keyword_or(cursor, #token #allowed))
            } else {
                token
            },
        ));
    }
    for (_, alike) in group_by(plain_arms.iter().map(|arm| (arm.1.to_string(), arm))) {
        let mut bytes = alike.iter().flat_map(|(bytes, _)| bytes).copied().collect_vec();
        bytes.order();
        let (pattern, token) = (byte_pattern(ranges(&bytes)), &alike[0].1);
        arms.extend(quote!(#pattern => #token,));
    }
    let fallback = needs_fallback.then(|| quote!(_ => invalid(cursor),));
    match arms.is_empty() {
        true => quote!(if cursor.byte().is_some() {
            invalid(cursor)
        } else {
            (TokenKind::EndOfInput, cursor.offset)
        }),
        false => quote! {
            let start = cursor.offset;
            let Some(byte) = cursor.byte() else { return (TokenKind::EndOfInput, start) };
            match byte { #arms #fallback }
        },
    }
}

/// A closure for the bytes with which another of the `candidates` can go on after a match of the first,
/// if that is worth testing. All start with one of `bytes`.
fn goes_on_test(candidates: &[&Candidate], bytes: &[u8]) -> Option<TokenStream> {
    let start = ranges(bytes).into_iter().map(|(low, high)| {
        (char::from(low), if high.is_ascii() { char::from(high) } else { char::MAX })
    });
    let (start, mut class) = (CharSet::from_ranges(start), CharSet::empty());
    for other in &candidates[1..] {
        let first = &candidates[0].matcher.automaton;
        class.add(&first.continuations_in(&other.matcher.automaton, &start)?);
    }
    // Most tokens end before a blank.
    (!class.contains(' ')).then(|| starts_character_of(&class))
}

/// An `until` opener that matches beats every other token, so these arms come first.
fn opener_arms(context: &Context, candidates: &[Candidate]) -> TokenStream {
    let opening = |byte: u8| -> Vec<_> {
        let opens = |&index: &usize| {
            candidates[index].whole.is_some() && candidates[index].first.may_start_with(byte)
        };
        (0..candidates.len()).filter(opens).collect_vec()
    };
    let mut arms = TokenStream::new();
    for (openers, bytes) in group_by((0..=BEYOND_ASCII).map(|byte| (opening(byte), byte))) {
        let pattern = byte_pattern(ranges(&bytes));
        for (position, &index) in openers.iter().enumerate() {
            let opener @ Candidate { matcher, whole, .. } = &candidates[index];
            let (kind, attempt) = (context.kind(matcher.token), opener.allowed_attempt(context));
            let later = openers[position + 1..]
                .iter()
                .map(|&later| candidates[later].allowed_attempt(context));
            let is_there = match matcher.is_contextual {
                true => {
                    let plain = &opener.attempt;
                    quote!(allowed.contains(#kind) && #plain.is_some())
                }
                false => quote!(#attempt.is_some()),
            };
            arms.extend(quote!(#pattern if #is_there #(&& #attempt >= #later)* => closed(cursor, #kind, #whole(cursor)),));
        }
    }
    arms
}

fn starts_keyword(keyword_starts: &[CharSet], bytes: &[u8]) -> bool {
    keyword_starts.iter().any(|first| bytes.iter().any(|&byte| first.may_start_with(byte)))
}

/// Adds an arm for each literal of several bytes, the longest first. Gives the token of one byte.
fn literal_arms(
    context: &Context,
    pattern: &TokenStream,
    mut literals: Vec<&Candidate>,
    arms: &mut TokenStream,
) -> Option<TokenStream> {
    literals.order_by(|literal| std::cmp::Reverse(literal.exact_text.map(str::len)));
    for (text, literal) in
        literals.iter().filter_map(|literal| Some((literal.exact_text?, literal)))
    {
        let (kind, length) = (context.kind(literal.matcher.token), number(text.len()));
        let is_there = (text.len() > 1).then(|| quote!(cursor.sees(#text)));
        let tests = is_there
            .into_iter()
            .chain(literal.matcher.is_contextual.then(|| quote!(allowed.contains(#kind))))
            .collect_vec();
        if tests.is_empty() {
            return Some(quote!((#kind, start + 1)));
        }
        arms.extend(quote!(#pattern if #(#tests)&&* => (#kind, start + #length),));
    }
    None
}

fn ranges(bytes: &[u8]) -> Vec<(u8, u8)> {
    let mut ranges: Vec<(u8, u8)> = Vec::new();
    for &byte in bytes {
        let last = if byte == BEYOND_ASCII { u8::MAX } else { byte };
        match ranges.last_mut() {
            Some((_, high)) if *high + 1 == byte => *high = last,
            _ => ranges.push((byte, last)),
        }
    }
    ranges
}
