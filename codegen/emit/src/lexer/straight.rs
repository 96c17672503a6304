//! A pattern as plain `if`s and loops. That works when the next character always decides, and then
//! gives the longest match: an optional part that fails halfway returns where it began.

use ll1_grammar::collections::{CollectVec, Order};
use ll1_grammar::lexicon::{CharSet, Regex};
use proc_macro2::TokenStream;
use quote::quote;

use super::classes::Classes;
use crate::context::number;

/// `x+` is written as `x x*`, so nested ones double.
const LARGEST: usize = 120;

pub fn fits(regex: &Regex) -> bool {
    size(regex) <= LARGEST && is_decided(regex, &CharSet::empty())
}

fn size(regex: &Regex) -> usize {
    match regex {
        Regex::Class(_) => 1,
        Regex::Sequence(parts) | Regex::Choice(parts) => {
            parts.iter().map(size).fold(0, usize::saturating_add)
        }
        Regex::Repeat { body, min, max } => {
            size(body).saturating_mul((*min).min(2) + usize::from(*max != Some(*min)))
        }
    }
}

/// The class that a loop's body can take whole runs of, and the body's other alternatives.
fn runs_of(body: &Regex) -> (CharSet, Vec<&Regex>) {
    let alternatives =
        if let Regex::Choice(parts) = body { parts.as_slice() } else { std::slice::from_ref(body) };
    let (mut run, mut others) = (CharSet::empty(), Vec::new());
    for alternative in alternatives {
        match alternative {
            Regex::Class(class) => run.add(class),
            Regex::Repeat { body, min: 1, max: None } if matches!(**body, Regex::Class(_)) => {
                run.add(&body.first())
            }
            other => others.push(other),
        }
    }
    (run, others)
}

fn with_first(regex: &Regex, follow: &CharSet) -> CharSet {
    let mut next = regex.first();
    if regex.is_nullable() {
        next.add(follow);
    }
    next
}

fn are_disjoint(firsts: impl IntoIterator<Item = CharSet>) -> bool {
    let mut seen = CharSet::empty();
    firsts.into_iter().all(|first| {
        let is_new = !first.overlaps(&seen);
        seen.add(&first);
        is_new
    })
}

fn is_decided(regex: &Regex, follow: &CharSet) -> bool {
    match regex {
        Regex::Class(class) => !class.is_empty(),
        Regex::Sequence(parts) => {
            let mut follow = follow.clone();
            parts.iter().rev().all(|part| {
                let is_decided = is_decided(part, &follow);
                follow = with_first(part, &follow);
                is_decided
            })
        }
        Regex::Choice(parts) => {
            parts.iter().filter(|part| part.is_nullable()).count() <= 1
                && are_disjoint(parts.iter().map(|part| with_first(part, follow)))
                && parts.iter().all(|part| is_decided(part, follow))
        }
        Regex::Repeat { body, min, max } => {
            let mut after = follow.clone();
            if *max != Some(1) {
                after.add(&body.first());
            }
            let (run, others) = runs_of(body);
            let is_body_decided = match (min, max) {
                (0, None) => {
                    are_disjoint(others.iter().map(|other| other.first()).chain([run]))
                        && others.iter().all(|other| is_decided(other, &after))
                }
                _ => is_decided(body, &after),
            };
            !body.is_nullable()
                && (*max == Some(*min) || !body.first().overlaps(follow))
                && is_body_decided
        }
    }
}

/// Whether something can be missing after the first character.
fn can_fail_late(regex: &Regex) -> bool {
    match regex {
        Regex::Class(_) => false,
        Regex::Sequence(parts) => {
            parts.iter().skip(1).any(|part| !part.is_nullable())
                || parts.first().is_some_and(|first| !first.is_nullable() && can_fail_late(first))
        }
        Regex::Choice(parts) => parts.iter().any(can_fail_late),
        Regex::Repeat { body, min, .. } => *min > 1 || *min == 1 && can_fail_late(body),
    }
}

pub fn body(regex: &Regex, classes: &mut Classes) -> TokenStream {
    let statements = Writer { classes }
        .sequence(parts_of(regex), Spot { can_end_after: true, has_fallback: false });
    quote!(#statements Some(cursor.offset))
}

/// Statements that take a class, a text or a run, and return `None` if it is not there.
pub fn required(regex: &Regex, classes: &mut Classes) -> TokenStream {
    Writer { classes }.sequence(parts_of(regex), Spot { can_end_after: false, has_fallback: false })
}

fn parts_of(regex: &Regex) -> &[Regex] {
    if let Regex::Sequence(parts) = regex { parts } else { std::slice::from_ref(regex) }
}

#[derive(Clone, Copy)]
struct Spot {
    /// Whether all that follows is optional.
    can_end_after: bool,
    /// Whether `end` holds a shorter match.
    has_fallback: bool,
}

impl Spot {
    fn require(self, test: &TokenStream) -> TokenStream {
        let result = if self.has_fallback { quote!(Some(end)) } else { quote!(None) };
        quote!(if !#test { return #result; })
    }
}

/// An optional way: the test that enters it, and what follows that test.
struct Way {
    test: TokenStream,
    rest: TokenStream,
}

struct Writer<'a> {
    classes: &'a mut Classes,
}

impl Writer<'_> {
    fn sequence(&mut self, parts: &[Regex], spot: Spot) -> TokenStream {
        let mut statements = TokenStream::new();
        let mut rest = parts;
        while let [part, later @ ..] = rest {
            let text: String = rest
                .iter()
                .map_while(
                    |part| if let Regex::Class(class) = part { class.single() } else { None },
                )
                .collect();
            if text.chars().count() > 1 {
                statements.extend(spot.require(&quote!(cursor.take_text(#text))));
                rest = &rest[text.chars().count()..];
            } else {
                statements.extend(self.part(
                    part,
                    Spot {
                        can_end_after: spot.can_end_after && later.iter().all(Regex::is_nullable),
                        ..spot
                    },
                ));
                rest = later;
            }
        }
        statements
    }

    fn part(&mut self, regex: &Regex, spot: Spot) -> TokenStream {
        match regex {
            Regex::Class(class) => spot.require(&self.classes.take(class)),
            Regex::Sequence(parts) => self.sequence(parts, spot),
            Regex::Choice(parts) => self.choice(parts, spot),
            Regex::Repeat { body, min, max } => self.repeat(body, *min, *max, spot),
        }
    }

    /// The ways into `alternatives`, which need not be taken, and the statement that must precede them.
    fn ways(
        &mut self,
        alternatives: &[&Regex],
        is_optional: bool,
        spot: Spot,
    ) -> (Option<TokenStream>, Vec<Way>) {
        let marks = is_optional
            && spot.can_end_after
            && alternatives.iter().any(|alternative| can_fail_late(alternative));
        let spot = Spot { has_fallback: spot.has_fallback || marks, ..spot };
        let mut ways: Vec<Way> = Vec::new();
        for alternative in alternatives {
            let way = match parts_of(alternative) {
                [Regex::Class(class), rest @ ..] => {
                    Way { test: self.classes.take(class), rest: self.sequence(rest, spot) }
                }
                parts => Way {
                    test: self.classes.sees(&alternative.first()),
                    rest: self.sequence(parts, spot),
                },
            };
            match ways.iter_mut().find(|known| known.rest.to_string() == way.rest.to_string()) {
                Some(known) => known.test.extend([quote!(||), way.test]),
                None => ways.push(way),
            }
        }
        (marks.then(|| quote!(let end = cursor.offset;)), ways)
    }

    fn choice(&mut self, parts: &[Regex], spot: Spot) -> TokenStream {
        // The last needs no test of its own: the one that may be empty, else the plain class.
        let mut parts = parts.iter().collect_vec();
        parts.order_by(|part| (part.is_nullable(), matches!(part, Regex::Class(_))));
        let Some((last, others)) = parts.split_last() else { return TokenStream::new() };
        let (mark, ways) = self.ways(others, last.is_nullable(), spot);
        let chain =
            chain(ways, Some(self.part(last, spot)).filter(|otherwise| !otherwise.is_empty()));
        quote!(#mark #chain)
    }

    fn repeat(&mut self, body: &Regex, min: usize, max: Option<usize>, spot: Spot) -> TokenStream {
        if let (Regex::Class(class), 1, None) = (body, min, max)
            && class.is_bytewise()
        {
            return spot.require(&self.classes.run(class));
        }
        // Only after the last required turn can the pattern end.
        let (early, last) =
            (self.part(body, Spot { can_end_after: false, ..spot }), self.part(body, spot));
        let is_alike = early.to_string() == last.to_string();
        let count = number(min - usize::from(min > 0 && !is_alike));
        let required = match min {
            0 => quote!(),
            1 => last,
            _ if is_alike => quote!(for _ in 0..#count { #early }),
            _ => quote!(for _ in 0..#count { #early } #last),
        };
        let optional = match max {
            Some(max) if max == min => quote!(),
            Some(max) => self.up_to(body, max - min, spot),
            None => self.any_number(body, spot),
        };
        quote!(#required #optional)
    }

    fn up_to(&mut self, body: &Regex, count: usize, spot: Spot) -> TokenStream {
        let alternatives: Vec<_> =
            if let Regex::Choice(parts) = body { parts.iter().collect_vec() } else { vec![body] };
        let (mark, ways) = self.ways(&alternatives, true, spot);
        let (chain, count_literal) = (chain(ways, None), number(count));
        // A turn that finds nothing leaves the cursor, so the later ones find nothing either.
        if count == 1 {
            quote!(#mark #chain)
        } else {
            quote!(for _ in 0..#count_literal { #mark #chain })
        }
    }

    fn any_number(&mut self, body: &Regex, spot: Spot) -> TokenStream {
        let (class, others) = runs_of(body);
        let run = self.classes.skip(&class);
        match self.ways(&others, true, spot) {
            (_, ways) if ways.is_empty() => run,
            (None, ways) if ways.len() == 1 => {
                let Way { test, rest } = &ways[0];
                quote!(#run while #test { #rest #run })
            }
            (mark, mut ways) => {
                let Some(Way { test, rest }) = ways.pop() else { return run };
                let stop = negated(&test);
                let chain = match ways.is_empty() || rest.is_empty() {
                    true => chain(ways, Some(quote!(if #stop { break; } #rest))),
                    false => chain(ways, Some(quote!(if #test { #rest } else { break; }))),
                };
                quote!(loop { #run #mark #chain })
            }
        }
    }
}

fn is_compound(test: &TokenStream) -> bool {
    test.clone().into_iter().any(|token| ll1_grammar::read::rust::is_mark(&token, '|'))
}

fn negated(test: &TokenStream) -> TokenStream {
    if is_compound(test) { quote!(!(#test)) } else { quote!(!#test) }
}

/// `if … { … } else if … { … } else { otherwise }`
fn chain(mut ways: Vec<Way>, otherwise: Option<TokenStream>) -> TokenStream {
    ways.order_by(|way| way.rest.is_empty());
    let mut tail = otherwise;
    for Way { test, rest } in ways.into_iter().rev() {
        let is_compound = is_compound(&test);
        let is_one_if = |code: &TokenStream| {
            matches!(syn::parse2::<syn::Expr>(code.clone()), Ok(syn::Expr::If(_)))
        };
        tail = Some(match tail {
            None if rest.is_empty() && is_compound => quote!(_ = #test;),
            None if rest.is_empty() => quote!(#test;),
            None => both(&test, is_compound, &rest),
            Some(otherwise) if rest.is_empty() => both(&negated(&test), false, &otherwise),
            Some(otherwise) if is_one_if(&otherwise) => quote!(if #test { #rest } else #otherwise),
            Some(otherwise) => quote!(if #test { #rest } else { #otherwise }),
        });
    }
    tail.unwrap_or_default()
}

/// `if test { inside }`, as one `if` where `inside` is another.
fn both(test: &TokenStream, is_compound: bool, inside: &TokenStream) -> TokenStream {
    match syn::parse2::<syn::ExprIf>(inside.clone()) {
        Ok(syn::ExprIf { cond, then_branch, else_branch: None, .. }) => {
            let test = if is_compound { quote!((#test)) } else { test.clone() };
            let is_or =
                matches!(*cond, syn::Expr::Binary(syn::ExprBinary { op: syn::BinOp::Or(_), .. }));
            if is_or {
                quote!(if #test && (#cond) #then_branch)
            } else {
                quote!(if #test && #cond #then_branch)
            }
        }
        _ => quote!(if #test { #inside }),
    }
}
