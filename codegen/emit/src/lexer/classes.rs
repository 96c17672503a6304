//! Tests for classes of characters: on one byte, on a character, and on eight bytes at once.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::lexicon::CharSet;
use ll1_grammar::words::names::{Namespace, ident};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

/// A class with more ranges than this gets a table.
const MOST_RANGES_INLINE: usize = 12;
/// With more ranges than this, testing eight bytes at once is no gain.
const MOST_RANGES_PER_WORD: usize = 5;

#[derive(Default)]
pub struct Classes {
    /// The token whose pattern is being written, to name tables after.
    pub owner: String,
    pub tables: TokenStream,
    known: Vec<(CharSet, Ident)>,
    word_tests: Vec<(CharSet, Ident)>,
    names: Namespace,
}

pub fn byte(value: u8) -> Literal {
    Literal::byte_character(value)
}

fn ascii(class: &CharSet) -> CharSet {
    class.minus(&class.beyond_ascii())
}

fn byte_ranges(class: &CharSet) -> Vec<(u8, u8)> {
    ascii(class).ranges().map(|(low, high)| (low as u8, high as u8)).collect_vec()
}

/// `a | b..=d`, for ranges of bytes or characters.
fn pattern<T: Copy + Into<u32>>(
    ranges: impl IntoIterator<Item = (T, T)>,
    literal: impl Fn(T) -> Literal,
) -> TokenStream {
    let ranges = ranges.into_iter().map(|(low, high)| {
        match (high.into() - low.into(), literal(low), literal(high)) {
            (0, low, _) => quote!(#low),
            (1, low, high) => quote!(#low | #high),
            (_, low, high) => quote!(#low..=#high),
        }
    });
    quote!(#(#ranges)|*)
}

pub fn byte_pattern(ranges: impl IntoIterator<Item = (u8, u8)>) -> TokenStream {
    pattern(ranges, |value| {
        if value.is_ascii() {
            byte(value)
        } else {
            format!("{value:#x}").parse().unwrap_or_else(|_| byte(value))
        }
    })
}

pub fn character(letter: char) -> Literal {
    let escaped = if letter.is_ascii() {
        None
    } else {
        format!("'{}'", letter.escape_unicode()).parse().ok()
    };
    escaped.unwrap_or_else(|| Literal::character(letter))
}

/// The class as a pattern for a `char`, if it is short enough for one.
pub fn char_pattern(class: &CharSet) -> Option<TokenStream> {
    (class.ranges().count() <= MOST_RANGES_INLINE).then(|| pattern(class.ranges(), character))
}

/// A test of `name`, which is a byte or a character, for a class of ASCII.
fn ascii_test(name: &TokenStream, class: &CharSet, pattern: &TokenStream) -> TokenStream {
    match byte_ranges(class).as_slice() {
        [(b'0', b'9')] => quote!(#name.is_ascii_digit()),
        [(b'a', b'z')] => quote!(#name.is_ascii_lowercase()),
        [(b'A', b'Z')] => quote!(#name.is_ascii_uppercase()),
        [(b'A', b'Z'), (b'a', b'z')] => quote!(#name.is_ascii_alphabetic()),
        [(b'0', b'9'), (b'A', b'F'), (b'a', b'f')] => quote!(#name.is_ascii_hexdigit()),
        [(b'0', b'9'), (b'A', b'Z'), (b'a', b'z')] => quote!(#name.is_ascii_alphanumeric()),
        [(low, high)] if low == high => quote!(#name == #pattern),
        _ => quote!(matches!(#name, #pattern)),
    }
}

pub fn complement(class: &CharSet) -> CharSet {
    CharSet::from_ranges([('\0', '\u{d7ff}'), ('\u{e000}', char::MAX)]).minus(class)
}

/// A test of `byte`, for a class that one byte can tell.
fn byte_test(class: &CharSet) -> TokenStream {
    let listed = if class.is_ascii() { class.clone() } else { complement(class) };
    let pattern = byte_pattern(byte_ranges(&listed));
    match listed.single() {
        _ if class.is_ascii() => ascii_test(&quote!(byte), class, &pattern),
        Some(_) => quote!(byte != #pattern),
        None => {
            let test = ascii_test(&quote!(byte), &listed, &pattern);
            quote!(!#test)
        }
    }
}

/// A closure for whether a byte may be the first of a character of the class.
pub fn starts_character_of(class: &CharSet) -> TokenStream {
    let mut class = class.clone();
    if !class.is_ascii() {
        class.add(&complement(&CharSet::empty()).beyond_ascii());
    }
    if class.is_empty() {
        return quote!(|_| false);
    }
    let test = byte_test(&class);
    quote!(|byte| #test)
}

impl Classes {
    /// A closure or function that tests a `char`.
    fn char_test(&mut self, class: &CharSet) -> TokenStream {
        let others = complement(class);
        let is_negated = others.ranges().count() <= class.ranges().count()
            && !class.is_ascii()
            && class.contains(char::MAX);
        let listed = if is_negated { &others } else { class };
        let test = match (char_pattern(listed), listed.single()) {
            _ if listed.is_empty() => {
                return if is_negated { quote!(|_| true) } else { quote!(|_| false) };
            }
            (Some(pattern), Some(_)) => {
                return if is_negated {
                    quote!(|next| next != #pattern)
                } else {
                    quote!(|next| next == #pattern)
                };
            }
            (Some(pattern), _) if listed.is_ascii() => ascii_test(&quote!(next), listed, &pattern),
            (Some(pattern), _) => quote!(matches!(next, #pattern)),
            (None, _) => {
                let table = self.table(class);
                return quote!(#table);
            }
        };
        if is_negated { quote!(|next| !#test) } else { quote!(|next| #test) }
    }

    /// A function that tests a `char`: ASCII directly, the rest by a search.
    pub fn table(&mut self, class: &CharSet) -> Ident {
        if let Some((_, name)) = self.known.iter().find(|(known, _)| known == class) {
            return name.clone();
        }
        let name = ident(&self.names.claim(&[format!("is_{}_character", self.owner)]));
        let table = ident(&format!("{}S", name.to_string().replacen("is_", "", 1).to_uppercase()));
        let bounds = class
            .beyond_ascii()
            .ranges()
            .flat_map(|(low, high)| [character(low), character(high)])
            .collect_vec();
        let (ascii, letter) = (ascii(class), quote!(letter));
        let direct = (!ascii.is_empty())
            .then(|| ascii_test(&letter, &ascii, &pattern(ascii.ranges(), character)));
        let search = quote!(!letter.is_ascii() && is_in_ranges(letter, #table));
        let either = direct.as_ref().map_or(search.clone(), |direct| quote!(#direct || (#search)));
        self.tables.extend(match bounds.is_empty() {
            true => quote!(#[inline] fn #name(letter: char) -> bool { #direct }),
            false => quote! {
                #[inline]
                fn #name(letter: char) -> bool { #either }

                const #table: &[char] = &[#(#bounds),*];
            },
        });
        self.known.push((class.clone(), name.clone()));
        name
    }

    /// Whether the next character is in the class.
    pub fn sees(&mut self, class: &CharSet) -> TokenStream {
        if let Some(only) = class.single().filter(char::is_ascii) {
            let only = only.to_string();
            return quote!(cursor.sees(#only));
        }
        if class.is_ascii() && !class.is_empty() {
            let test = byte_test(class);
            return quote!(cursor.byte().is_some_and(|byte| #test));
        }
        let test = self.char_test(class);
        quote!(cursor.character().is_some_and(#test))
    }

    /// Takes one character of the class, and tells whether it did.
    pub fn take(&mut self, class: &CharSet) -> TokenStream {
        if let Some(only) = class.single().filter(char::is_ascii) {
            let only = byte(only as u8);
            return quote!(cursor.take(#only));
        }
        if class.is_ascii() && !class.is_empty() {
            let test = byte_test(class);
            return quote!(cursor.take_if(|byte| #test));
        }
        let test = self.char_test(class);
        quote!(cursor.take_char(#test))
    }

    /// Takes all characters of a class that one byte can tell, and tells whether there were any.
    pub fn run(&mut self, class: &CharSet) -> TokenStream {
        let ranges = byte_ranges(&if class.is_ascii() { class.clone() } else { complement(class) });
        if ranges.len() > MOST_RANGES_PER_WORD {
            let test = byte_test(class);
            return quote!(cursor.skip_bytes(|byte| #test));
        }
        if ranges.is_empty() {
            return if class.is_ascii() {
                quote!(false)
            } else {
                quote!(cursor.skip_bytes(|_| true))
            };
        }
        if let ([(low, high)], true) = (ranges.as_slice(), class.is_ascii()) {
            let (low, high) = (byte(*low), byte(*high));
            return quote!(cursor.skip_until(|word| word.first_outside(#low, #high)));
        }
        let is_long = ranges.len() > 1;
        let tests = ranges.into_iter().map(|(low, high)| {
            match (byte(low), byte(high), byte(high.wrapping_add(1))) {
                (only, ..) if low == high && !class.is_ascii() => quote!(word.first_equal(#only)),
                (only, ..) if low == high => quote!(word.equal(#only)),
                (.., limit) if low == 0 && high < 0x7f && !class.is_ascii() => {
                    quote!(word.first_below(#limit))
                }
                (low, high, _) => quote!(word.within(#low, #high)),
            }
        });
        let test = quote!(#(#tests)|*);
        let test = if is_long { self.word_test(class, &test) } else { quote!(|word| #test) };
        if class.is_ascii() {
            quote!(cursor.skip_while(#test))
        } else {
            quote!(cursor.skip_until(#test))
        }
    }

    fn word_test(&mut self, class: &CharSet, test: &TokenStream) -> TokenStream {
        let known =
            self.word_tests.iter().find(|(known, _)| known == class).map(|(_, name)| name.clone());
        let name = known.unwrap_or_else(|| {
            let name = ident(&self.names.claim(&[format!(
                "{}_{}",
                self.owner,
                if class.is_ascii() { "bytes" } else { "stops" }
            )]));
            self.tables.extend(quote!(#[inline] fn #name(word: Word) -> u64 { #test }));
            self.word_tests.push((class.clone(), name.clone()));
            name
        });
        quote!(#name)
    }

    /// Statements that take all characters of any class.
    pub fn skip(&mut self, class: &CharSet) -> TokenStream {
        if class.is_empty() {
            return TokenStream::new();
        }
        if class.is_bytewise() {
            let run = self.run(class);
            return quote!(#run;);
        }
        let (fast, take) = (self.skip(&ascii(class)), self.take(&class.beyond_ascii()));
        quote!(#fast while #take { #fast })
    }
}
