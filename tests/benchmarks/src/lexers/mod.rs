//! The generated lexers beside ones made with logos.

mod lua;
mod python;

use std::hint::black_box;

use crate::inputs::Inputs;
use crate::table::{agreed, contender, table};

/// Looks at the kind and the place of each token, and gives a sum of where those with text end.
macro_rules! ends {
    ($module:ident) => {
        |source: &str| {
            let tokens = crate::$module::Lexer::new(source);
            digest(tokens.map(|token| (token.kind() as u8, token.span().range())))
        }
    };
}

fn digest(tokens: impl Iterator<Item = (u8, std::ops::Range<usize>)>) -> usize {
    let (mut kinds, mut ends) = (0_usize, 0_usize);
    for (kind, place) in tokens {
        kinds += usize::from(kind);
        ends += if place.is_empty() { 1 } else { place.end };
    }
    black_box(kinds);
    ends
}

pub fn report(inputs: &Inputs) {
    let theirs = |source: &str| Some(vec![digest(lua::tokens(source))]);
    let contenders =
        [contender!("ll1", ends!(lua)), contender!("logos", |source| digest(lua::tokens(source)))];
    table("Lua's tokens", &agreed(&inputs.lua, ends!(lua), theirs), 1, &contenders);

    let theirs = |source: &str| Some(vec![digest(python::Tokens::new(source))]);
    let contenders = [
        contender!("ll1", ends!(python_arena)),
        contender!("logos", |source| digest(python::Tokens::new(source))),
    ];
    table("Python's tokens", &agreed(&inputs.python, ends!(python_arena), theirs), 1, &contenders);
}
