//! The support code that is copied into each parser.
//!
//! Each file in `parts` is a run of items for one module of a parser. The emitter keeps what
//! `#[cfg(feature = "…")]` allows for the grammar, and of that what the parser uses. A block under
//! such an attribute loses its braces, and only doc comments survive the copy.
//!
//! A build script needs only their text. With the feature `sample` they are also compiled and
//! linted here, around a small grammar, and with `interpreter` the recogniser runs any grammar.

#[cfg(feature = "interpreter")]
pub mod interpreter;
#[cfg(feature = "sample")]
mod sample;

pub const TOKEN: &str = include_str!("parts/token.rs");
pub const LEXER: &str = include_str!("parts/lexer.rs");
pub const EXTERNAL_LEXER: &str = include_str!("parts/external_lexer.rs");
pub const STATEFUL_LEXER: &str = include_str!("parts/stateful_lexer.rs");
pub const LATER_TOKENS: &str = include_str!("parts/later_tokens.rs");
pub const MATCHING: &str = include_str!("parts/matching.rs");
pub const KEYWORDS: &str = include_str!("parts/keywords.rs");
pub const STACK: &str = include_str!("parts/stack.rs");
pub const LAYOUT: &str = include_str!("parts/layout.rs");
pub const TAPE: &str = include_str!("parts/tape.rs");
pub const TAPE_RACE: &str = include_str!("parts/tape_race.rs");
pub const INPUT: &str = include_str!("parts/input.rs");
pub const RELEXING: &str = include_str!("parts/relexing.rs");
pub const CURSOR: &str = include_str!("parts/cursor.rs");
pub const PARSER: &str = concat!(
    include_str!("parts/parser.rs"),
    include_str!("parts/parser_in_context.rs"),
    include_str!("parts/parser_recovering.rs"),
    include_str!("parts/parser_limits.rs"),
);
pub const ARENA: &str = include_str!("parts/arena.rs");
pub const ERROR: &str = include_str!("parts/error.rs");
pub const SOURCE_MAP: &str = include_str!("parts/source_map.rs");
pub const WORDING: &str = include_str!("parts/wording.rs");
pub const RECOGNIZER: &str = include_str!("parts/recognizer.rs");
pub const BUFFERED_LEXER: &str = include_str!("parts/buffered_lexer.rs");
pub const AHEAD: &str = include_str!("parts/ahead.rs");
pub const FORKS: &str = include_str!("parts/forks.rs");
pub const REFUSAL: &str = include_str!("parts/refusal.rs");
pub const SHADOW: &str = include_str!("parts/shadow.rs");
/// How the looks ahead of a sentence are answered all at once.
pub const ROUTING: &str = concat!(
    include_str!("parts/route.rs"),
    include_str!("parts/survey.rs"),
    include_str!("parts/quick_race.rs"),
    include_str!("parts/atlas.rs"),
);
pub const SURVEY_IN_CONTEXT: &str = include_str!("parts/survey_in_context.rs");
pub const ITINERARY: &str = include_str!("parts/itinerary.rs");
pub const GUARDED_ITINERARY: &str = include_str!("parts/guarded_itinerary.rs");
pub const RECOVERY: &str = include_str!("parts/recovery.rs");
/// How recovery finds its repairs.
pub const MENDING: &str = concat!(
    include_str!("parts/mender.rs"),
    include_str!("parts/choice.rs"),
    include_str!("parts/candidates.rs"),
    include_str!("parts/closers.rs"),
    include_str!("parts/completion.rs"),
    include_str!("parts/trials.rs"),
    include_str!("parts/lines.rs"),
);

/// The words of messages, for `ll1 parse`.
#[cfg(feature = "interpreter")]
pub mod wording {
    include!("parts/wording.rs");
}

/// The layout of a lexer, for `ll1 parse`.
#[cfg(feature = "interpreter")]
#[allow(dead_code, reason = "some of it only makes a parser faster")]
mod layout {
    extern crate alloc;

    use std::cmp::Ordering;

    include!("parts/stack.rs");
    include!("parts/layout.rs");
}

// rustfmt does not follow `include!`.
#[cfg(any())]
#[path = "parts"]
mod formatted {
    mod ahead;
    mod arena;
    mod atlas;
    mod buffered_lexer;
    mod candidates;
    mod choice;
    mod closers;
    mod completion;
    mod cursor;
    mod error;
    mod external_lexer;
    mod forks;
    mod guarded_itinerary;
    mod input;
    mod itinerary;
    mod keywords;
    mod later_tokens;
    mod layout;
    mod lexer;
    mod lines;
    mod matching;
    mod mender;
    mod parser;
    mod parser_in_context;
    mod parser_limits;
    mod parser_recovering;
    mod quick_race;
    mod recognizer;
    mod recovery;
    mod refusal;
    mod relexing;
    mod route;
    mod shadow;
    mod source_map;
    mod stack;
    mod stateful_lexer;
    mod survey;
    mod survey_in_context;
    mod tape;
    mod tape_race;
    mod token;
    mod trials;
    mod wording;
}
