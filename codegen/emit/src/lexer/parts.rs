//! A pattern with escapes as a loop, and a function for each of its pieces. Every function gives the
//! longest match of its part, and [`greed`] proves that this gives the longest match of the whole.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::lexicon::{Automaton, CharSet, Matcher, Outline, Regex, Shape, greed};
use ll1_grammar::words::names::{ident, literal_name, snake_case};
use ll1_grammar::words::text;
use proc_macro2::TokenStream;
use quote::quote;

use super::candidates::{Emitter, function_of};
use super::straight;
use crate::context::number;
use crate::docs;

/// With more parts than this, a state machine is shorter.
const MOST_PARTS: usize = 120;

/// How a part is joined to what follows it.
#[derive(PartialEq)]
enum Joint {
    /// It goes as far as it can.
    Commits,
    /// The rest is tried after each turn of its loop.
    TriesEach,
}

fn sequence_of(parts: &[Outline]) -> Regex {
    Regex::Sequence(parts.iter().map(|part| part.regex.clone()).collect_vec())
}

fn repeated(body: &Outline, min: usize, max: Option<usize>) -> Regex {
    Regex::Repeat { body: Box::new(body.regex.clone()), min, max }
}

/// Whether it is a class, a text, or a run of one class.
fn is_simple(part: &Outline) -> bool {
    match &part.shape {
        Shape::Repeat { body, .. } => {
            matches!(body.regex, Regex::Class(_)) && straight::fits(&part.regex)
        }
        shape => matches!(shape, Shape::Leaf) || matches!(part.regex, Regex::Class(_)),
    }
}

fn children(part: &Outline) -> &[Outline] {
    match &part.shape {
        Shape::Leaf => &[],
        Shape::Sequence(parts) | Shape::Choice(parts) => parts,
        Shape::Repeat { body, .. } => std::slice::from_ref(body),
    }
}

fn count(part: &Outline) -> usize {
    1 + children(part).iter().map(count).sum::<usize>()
}

fn has_escapes(part: &Outline) -> bool {
    matches!(&part.shape, Shape::Repeat { body, max: None, .. } if matches!(body.regex, Regex::Choice(_)))
        || children(part).iter().any(has_escapes)
}

fn joint(part: &Outline, rest: &[Outline]) -> Option<Joint> {
    if rest.is_empty() || greed::may_commit(&part.regex, &sequence_of(rest)) {
        return Some(Joint::Commits);
    }
    let Shape::Repeat { body, min: 0 | 1, max: None } = &part.shape else { return None };
    let (turns, rest) = (repeated(body, 0, None), sequence_of(rest));
    (greed::part_soon(&turns, &rest)
        && greed::may_commit(&body.regex, &Regex::Sequence(vec![turns, rest])))
    .then_some(Joint::TriesEach)
}

fn is_sound(part: &Outline) -> bool {
    let holds = match &part.shape {
        _ if is_simple(part) => return straight::fits(&part.regex),
        Shape::Sequence(parts) => {
            (0..parts.len()).all(|at| joint(&parts[at], &parts[at + 1..]).is_some())
        }
        &Shape::Repeat { ref body, min, max } => {
            let commits = |done: usize| {
                greed::may_commit(
                    &body.regex,
                    &repeated(body, min.saturating_sub(done), max.map(|max| max - done)),
                )
            };
            !body.regex.is_nullable()
                && (max.is_some() || greed::stops_soon(&body.regex))
                && (1..=max.unwrap_or(min + 1).min(16)).all(commits)
                && max.unwrap_or(min) < 16
        }
        _ => true,
    };
    holds && children(part).iter().all(is_sound)
}

impl Emitter<'_> {
    /// The body of the pattern's function, if it has a loop over alternatives and its parts allow it.
    pub(super) fn by_parts(&mut self, matcher: &Matcher) -> Option<TokenStream> {
        let whole = Outline::of(self.context.grammar, matcher)?;
        let owner = self.classes.owner.clone();
        (has_escapes(&whole) && count(&whole) <= MOST_PARTS && is_sound(&whole))
            .then(|| self.part_body(&whole, &owner))
    }

    fn part_body(&mut self, part: &Outline, owner: &str) -> TokenStream {
        match &part.shape {
            Shape::Sequence(parts) => self.sequence_body(parts, owner),
            Shape::Choice(parts) => self.longest(&parts.iter().collect_vec(), owner),
            _ => {
                let statements = self.statements(part, owner);
                quote!(#statements Some(cursor.offset))
            }
        }
    }

    fn sequence_body(&mut self, parts: &[Outline], owner: &str) -> TokenStream {
        let Some((part, rest)) = parts.split_first() else { return quote!(Some(cursor.offset)) };
        match &part.shape {
            Shape::Choice(_) | Shape::Sequence(_) if rest.is_empty() && !is_simple(part) => {
                self.end_of(part, owner)
            }
            Shape::Repeat { body, min, .. } if joint(part, rest) == Some(Joint::TriesEach) => {
                let (turn, last) = (self.end_of(body, owner), self.end_of_rest(rest, owner));
                let first = if *min == 0 { last.clone() } else { quote!(None) };
                quote! {
                    let mut longest = #first;
                    while let Some(end) = #turn {
                        cursor.offset = end;
                        longest = longest.max(#last);
                    }
                    longest
                }
            }
            _ => {
                let (first, rest) = (self.statements(part, owner), self.sequence_body(rest, owner));
                quote!(#first #rest)
            }
        }
    }

    /// They pass the part, or return `None`.
    fn statements(&mut self, part: &Outline, owner: &str) -> TokenStream {
        let (body, min, max) = match &part.shape {
            _ if is_simple(part) => return straight::required(&part.regex, &mut self.classes),
            &Shape::Repeat { ref body, min, max } => (body, min, max),
            _ => {
                let end = self.end_of(part, owner);
                return quote!(cursor.offset = #end?;);
            }
        };
        let required =
            (min > 0).then(|| self.end_of(body, owner)).map(|turn| match (min, number(min)) {
                (1, _) => quote!(cursor.offset = #turn?;),
                (_, count) => quote!(for _ in 0..#count { cursor.offset = #turn?; }),
            });
        let optional = match max.map(|max| (max - min, number(max - min))) {
            Some((0, _)) => quote!(),
            Some((turns, count)) => {
                let turn = self.end_of(body, owner);
                let step = quote!(cursor.offset = #turn.unwrap_or(cursor.offset););
                if turns == 1 { step } else { quote!(for _ in 0..#count { #step }) }
            }
            None => self.any_number(body, owner),
        };
        quote!(#required #optional)
    }

    /// Runs of the characters that no other alternative starts with are passed in one go.
    fn any_number(&mut self, body: &Outline, owner: &str) -> TokenStream {
        let all = if let Shape::Choice(parts) = &body.shape {
            parts.as_slice()
        } else {
            std::slice::from_ref(body)
        };
        let (classes, others): (Vec<_>, Vec<_>) =
            all.iter().partition(|one| matches!(one.regex, Regex::Class(_)));
        let mut plain = CharSet::empty();
        classes.iter().for_each(|class| plain.add(&class.regex.first()));
        let is_apart = !classes.is_empty()
            && !others.is_empty()
            && others.iter().all(|other| !other.regex.first().overlaps(&plain));
        let (run, turn) = match is_apart {
            true => (self.classes.skip(&plain), self.longest(&others, owner)),
            false => {
                let lone = Automaton::new(&body.regex).map(|turn| turn.lone_characters());
                (self.classes.skip(&lone.unwrap_or_else(CharSet::empty)), self.end_of(body, owner))
            }
        };
        quote!(#run while let Some(end) = #turn { cursor.offset = end; #run })
    }

    fn longest(&mut self, alternatives: &[&Outline], owner: &str) -> TokenStream {
        let mut ends = alternatives.iter().map(|one| self.end_of(one, owner));
        let first = ends.next();
        quote!(#first #(.max(#ends))*)
    }

    /// An expression for the end of the part's longest match.
    fn end_of(&mut self, part: &Outline, owner: &str) -> TokenStream {
        match (&part.regex, &part.shape, &part.name) {
            (Regex::Class(class), ..) => {
                let take = self.classes.take(class);
                quote!(cursor.end_if(|cursor| #take))
            }
            (_, Shape::Choice(parts), None) => self.longest(&parts.iter().collect_vec(), owner),
            (_, _, Some(name)) => {
                let (docs, name) =
                    (docs::paragraph(&text::code(&format!("{{{name}}}"))), snake_case(name));
                self.call(&part.regex, &name, &docs, |this| this.function_body(part, &name))
            }
            _ => {
                self.call(&part.regex, &format!("{owner}_{}", word_for(part)), &quote!(), |this| {
                    this.function_body(part, owner)
                })
            }
        }
    }

    fn end_of_rest(&mut self, rest: &[Outline], owner: &str) -> TokenStream {
        match rest {
            [only] => self.end_of(only, owner),
            _ => self.call(&sequence_of(rest), &format!("{owner}_rest"), &quote!(), |this| {
                this.sequence_body(rest, owner)
            }),
        }
    }

    fn function_body(&mut self, part: &Outline, owner: &str) -> TokenStream {
        match straight::fits(&part.regex) && !part.regex.is_nullable() {
            true => straight::body(&part.regex, &mut self.classes),
            false => self.part_body(part, owner),
        }
    }

    /// The call of the function for `regex`, which is written if it is the first.
    fn call(
        &mut self,
        regex: &Regex,
        wish: &str,
        docs: &TokenStream,
        body: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let known =
            self.parts.iter().find(|(known, _)| known == regex).map(|(_, name)| name.clone());
        let name = known.unwrap_or_else(|| {
            let (name, body) = (ident(&self.names.claim(&[format!("end_of_{wish}")])), body(self));
            let allow = regex
                .is_nullable()
                .then(|| quote!(#[allow(unused_mut, clippy::unnecessary_wraps)]));
            self.functions.extend(function_of(&quote!(#docs #allow), &name, &body));
            self.parts.push((regex.clone(), name.clone()));
            name
        });
        quote!(#name(cursor))
    }
}

/// What a part with no name starts with.
fn word_for(part: &Outline) -> String {
    let first = std::iter::successors(Some(part), |part| children(part).first())
        .find_map(|part| part.name.clone());
    let letter = || part.regex.first().single().map(|letter| literal_name(&letter.to_string()));
    snake_case(&first.or_else(letter).unwrap_or_else(|| "part".to_owned()))
}
