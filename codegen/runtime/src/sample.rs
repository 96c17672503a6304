//! The parts in the modules that a parser has them in, with stand-ins for what the emitter writes.

#![allow(dead_code, unused_imports, unreachable_pub)]
#![warn(clippy::pedantic)]

use lexer::{Span, Token, TokenKind};
use support::ParseError;

type ParseResult<T> = Result<T, ParseError>;

struct Lexer;

impl Lexer {
    fn with_skipped(source: &str) -> impl Iterator<Item = Token<'_>> {
        core::iter::once(lexer::Lexeme::boundary(0).token(source))
    }

    fn unclosed(source: &str, _: lexer::Lexeme, _: lexer::TokenSet) -> Option<Span> {
        source.is_empty().then(Span::default)
    }
}

mod lexer {
    use core::ops::Range;
    use std::rc::Rc;

    use self::stateful::Lexer;

    pub(super) type Reader<'src> = Supplied<'src, 'static>;
    pub(super) const CONTEXTUAL: TokenSet = TokenSet::EMPTY;
    pub(super) const ASKED: TokenSet = TokenSet::EMPTY;
    pub(super) const TOO_DEEP: TokenKind = TokenKind::Rejected;
    pub(super) const UNCLOSED: TokenKind = TokenKind::Rejected;

    #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub enum TokenKind {
        Name,
        Keyword,
        Blank,
        Rejected,
        EndOfInput,
        Invalid,
    }

    impl TokenKind {
        pub(super) const ALL: &[Self] = &[
            Self::Name,
            Self::Keyword,
            Self::Blank,
            Self::Rejected,
            Self::EndOfInput,
            Self::Invalid,
        ];

        pub fn is_skipped(self) -> bool {
            self == Self::Blank
        }

        pub(super) fn as_name(self) -> Option<Self> {
            (self == Self::Keyword).then_some(Self::Name)
        }

        pub(super) fn rejection(self) -> Option<&'static str> {
            (self == Self::Rejected).then_some("rejected")
        }

        fn literal(self) -> &'static str {
            if self == Self::Keyword { "keyword" } else { "" }
        }
    }

    impl core::fmt::Display for TokenKind {
        fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
            formatter.write_str(self.literal())
        }
    }

    pub(super) fn opened_at(text: &str, offset: usize) -> Option<(&'static str, usize)> {
        text[offset..].starts_with("/*").then_some(("comment", offset + 2))
    }

    pub(super) fn quoted_by(quote: char) -> Option<&'static str> {
        (quote == '"').then_some("string")
    }

    // The parser is written for the lexer with more lifetimes. The emitter takes out the spare one.
    #[cfg(not(feature = "lookahead"))]
    include!("parts/external_lexer.rs");
    #[cfg(feature = "lookahead")]
    include!("parts/buffered_lexer.rs");
    include!("parts/token.rs");

    mod plain {
        use super::{Lexeme, Packed, Token, TokenKind, quoted_by};

        const SIGNS: [Option<TokenKind>; 256] = [None; 256];
        const KEYWORD_BYTES: usize = 8;

        fn scan(cursor: Cursor<'_>) -> (TokenKind, usize) {
            found(cursor, TokenKind::Keyword, cursor.end_of("keyword"))
        }

        fn keyword_of(text: &[u8]) -> Option<TokenKind> {
            (text == b"keyword").then_some(TokenKind::Keyword)
        }

        fn skip_blanks(mut cursor: Cursor<'_>) -> Cursor<'_> {
            cursor.skip_spaces();
            cursor
        }

        fn blanks_at(cursor: Cursor<'_>) -> Option<(TokenKind, usize)> {
            Some((TokenKind::Blank, cursor.end_of(" ")?))
        }

        fn fold_case(letter: char) -> char {
            letter.to_ascii_lowercase()
        }

        include!("parts/lexer.rs");
        include!("parts/later_tokens.rs");
        include!("parts/matching.rs");
        include!("parts/keywords.rs");
        include!("parts/cursor.rs");
    }

    #[cfg(feature = "mends")]
    impl Supplied<'_, '_> {
        pub(super) fn replace_since(&mut self, earlier: &Self, inserted: &[TokenKind]) {
            self.next = earlier.next + inserted.len();
        }
    }

    #[allow(
        unused_variables,
        clippy::unused_self,
        reason = "a grammar has at least one of the features"
    )]
    pub(super) mod stateful {
        extern crate alloc;

        use core::cmp::Ordering;
        use core::ops::Range;

        use super::super::support::MAX_NESTING;
        use super::{CONTEXTUAL, Lexeme, Span, TOO_DEEP, Token, TokenKind, TokenSet, UNCLOSED};

        const JOIN_OPENERS: TokenSet = TokenSet::EMPTY;
        const JOIN_CLOSERS: TokenSet = TokenSet::EMPTY;

        struct Cursor<'src> {
            text: &'src str,
            offset: usize,
        }

        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        enum Mode {
            Default,
        }

        impl Mode {
            fn shift(self, kind: TokenKind) -> Option<Shift> {
                (kind == TokenKind::Keyword).then_some(Shift::Push(self))
            }

            fn has_layout(self) -> bool {
                self == Self::Default
            }
        }

        impl Mark {
            fn kind(self) -> TokenKind {
                if self == Self::Blank { TokenKind::Blank } else { TokenKind::Keyword }
            }
        }

        fn skip_blanks(cursor: Cursor<'_>) -> Cursor<'_> {
            cursor
        }

        fn scan(
            #[cfg(feature = "modes")] _: Mode,
            Cursor { offset, .. }: Cursor<'_>,
            #[cfg(feature = "contextual")] _: TokenSet,
        ) -> (TokenKind, usize) {
            (TokenKind::Invalid, offset)
        }

        include!("parts/stateful_lexer.rs");
        include!("parts/stack.rs");
        include!("parts/layout.rs");
    }
}

mod support {
    use core::fmt;

    use super::lexer::{
        ASKED, CONTEXTUAL, Lexeme, Packed, Supplied as Lexer, TokenSet, opened_at, quoted_by,
    };
    #[cfg(feature = "recovery")]
    use super::recovery::Replay;
    #[cfg(feature = "routes")]
    use super::recovery::Route;
    #[cfg(feature = "lookahead")]
    use super::recovery::Shadow;
    use super::{ParseResult, Span, Token, TokenKind};

    pub(super) const MAX_NESTING: usize = 256;
    const MAX_STACK: usize = 990_000;
    const LEVEL: (usize, usize) = (1000, 10);
    const MAX_TREE_DEPTH: usize = 2000;
    const SUMMARIES: &[(TokenSet, &str, TokenSet)] = &[];

    include!("parts/parser.rs");
    include!("parts/parser_in_context.rs");
    include!("parts/parser_recovering.rs");
    include!("parts/parser_limits.rs");
    #[cfg(feature = "lookahead")]
    include!("parts/ahead.rs");
    #[cfg(feature = "arena")]
    include!("parts/arena.rs");
    include!("parts/error.rs");
    include!("parts/source_map.rs");
    include!("parts/wording.rs");
}

mod recovery {
    extern crate alloc;

    use core::ops::Range;
    use std::collections::{BTreeMap, BTreeSet, VecDeque};

    use super::lexer::{CONTEXTUAL, Lexeme, Packed, Reader, Supplied as Lexer, TokenSet};
    use super::support::{MAX_NESTING, Parsed, Parser, locate};
    use super::{ParseError, ParseResult, TokenKind};

    const UNUSABLE: TokenSet = TokenSet::EMPTY;
    const MADE_UP: TokenSet = TokenSet::EMPTY;
    const OPERATORS: TokenSet = TokenSet::EMPTY;
    const QUOTES: TokenSet = TokenSet::EMPTY;
    const PUNCTUATION: TokenSet = TokenSet::EMPTY;
    const OPENERS: TokenSet = TokenSet::EMPTY;
    const MODE_OPENERS: TokenSet = TokenSet::EMPTY;
    const CLOSERS: TokenSet = TokenSet::EMPTY;
    const OPENING_BRACKETS: TokenSet = TokenSet::EMPTY;
    const CLOSING_BRACKETS: TokenSet = TokenSet::EMPTY;
    const MAX_CACHE: usize = 1 << 20;
    const STEPS: &[Step] = &[Step::Return];

    #[cfg(feature = "recovery")]
    include!("parts/recovery.rs");
    #[cfg(feature = "recovery")]
    include!("parts/candidates.rs");
    #[cfg(feature = "recovery")]
    include!("parts/choice.rs");
    #[cfg(feature = "recovery")]
    include!("parts/closers.rs");
    #[cfg(feature = "recovery")]
    include!("parts/completion.rs");
    #[cfg(feature = "recovery")]
    include!("parts/lines.rs");
    #[cfg(feature = "recovery")]
    include!("parts/mender.rs");
    #[cfg(feature = "recovery")]
    include!("parts/trials.rs");
    #[cfg(feature = "lookahead")]
    include!("parts/shadow.rs");
    #[cfg(feature = "routes")]
    include!("parts/route.rs");
    #[cfg(feature = "routes")]
    include!("parts/survey.rs");
    #[cfg(feature = "routes")]
    include!("parts/atlas.rs");
    #[cfg(feature = "routes")]
    include!("parts/quick_race.rs");
    #[cfg(all(feature = "routes", feature = "contextual"))]
    include!("parts/survey_in_context.rs");
    #[cfg(all(feature = "routes", not(feature = "heeds")))]
    include!("parts/itinerary.rs");
    #[cfg(all(feature = "routes", feature = "heeds"))]
    include!("parts/guarded_itinerary.rs");
    #[cfg(feature = "forks")]
    include!("parts/forks.rs");
    #[cfg(feature = "tape")]
    include!("parts/tape.rs");
    #[cfg(feature = "tape")]
    include!("parts/input.rs");
    #[cfg(all(feature = "tape", feature = "forks"))]
    include!("parts/tape_race.rs");
    #[cfg(all(feature = "tape", feature = "recovery"))]
    include!("parts/relexing.rs");
    include!("parts/refusal.rs");
    include!("parts/recognizer.rs");
}
