/// What a rule function returns. The error stays in the parser, so that a result is no larger than
/// its value, and is cheap to pass on.
pub(super) type Parsed<T> = Result<T, Failed>;

pub(super) struct Failed;

/// What the rule functions work on. It holds one token of lookahead.
pub(super) struct Parser<'src, 'lex, Context> {
    lexer: Lexer<'src, 'lex>,
    #[cfg(feature = "arena")]
    pub(super) arena: Arena<'src>,
    previous_end: usize,
    /// Set when a function has `Failed`.
    error: Option<ParseError>,
    /// Every kind that the current token was tested for.
    expected: TokenSet,
    /// Every kind that the token after it was tested for.
    #[cfg(feature = "second")]
    expected_second: TokenSet,
    /// What the current token was, if a test has taken it for a name.
    #[cfg(feature = "soft")]
    keyword: Option<TokenKind>,
    /// If a contextual token could stand in place of the current one, all that was tested for.
    #[cfg(feature = "contextual")]
    doubt: Option<TokenSet>,
    /// Operators that do not chain with the one just read.
    #[cfg(feature = "unchain")]
    forbidden: TokenSet,
    #[cfg(feature = "nesting")]
    nesting: usize,
    #[cfg(feature = "nesting")]
    stack_base: usize,
    /// Finished nodes that have no parent yet, each deeper than all after it.
    #[cfg(feature = "depths")]
    subtrees: Vec<Subtree>,
    /// How many tokens have been the current one.
    #[cfg(feature = "lookahead")]
    tokens_seen: usize,
    #[cfg(feature = "lookahead")]
    entry: usize,
    #[cfg(feature = "lookahead")]
    shadow: Option<Shadow<'src>>,
    #[cfg(feature = "routes")]
    route: Option<Route>,
    /// All tokens, once they have been read for the route.
    #[cfg(feature = "routes")]
    tokens: Vec<Packed>,
    /// What the guards have said, each with its position.
    #[cfg(feature = "heeds")]
    verdicts: Vec<(usize, bool)>,
    #[cfg(feature = "recovery")]
    pub(super) replay: Option<Replay>,
    #[cfg(feature = "context")]
    pub(super) context: Context,
}

impl<'src, 'lex, Context> Parser<'src, 'lex, Context> {
    pub(super) fn new(
        lexer: Lexer<'src, 'lex>,
        #[cfg(feature = "arena")] arena: &'src ::bumpalo::Bump,
        #[cfg(feature = "context")] context: Context,
    ) -> Self {
        Self {
            lexer,
            #[cfg(feature = "arena")]
            arena: Arena(arena),
            previous_end: 0,
            error: None,
            expected: TokenSet::EMPTY,
            #[cfg(feature = "second")]
            expected_second: TokenSet::EMPTY,
            #[cfg(feature = "soft")]
            keyword: None,
            #[cfg(feature = "contextual")]
            doubt: None,
            #[cfg(feature = "unchain")]
            forbidden: TokenSet::EMPTY,
            #[cfg(feature = "nesting")]
            nesting: 0,
            #[cfg(feature = "nesting")]
            stack_base: stack_position(),
            #[cfg(feature = "depths")]
            subtrees: Vec::new(),
            #[cfg(feature = "lookahead")]
            tokens_seen: 0,
            #[cfg(feature = "lookahead")]
            entry: 0,
            #[cfg(feature = "lookahead")]
            shadow: None,
            #[cfg(feature = "routes")]
            route: None,
            #[cfg(feature = "routes")]
            tokens: Vec::new(),
            #[cfg(feature = "heeds")]
            verdicts: Vec::new(),
            #[cfg(feature = "recovery")]
            replay: None,
            #[cfg(feature = "context")]
            context,
        }
    }

    /// Reads the whole input as `rule`.
    pub(super) fn run<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> ParseResult<T> {
        ParseError::check_size(self.lexer.source)?;
        self.advance();
        match rule(self) {
            Ok(value) if self.at(TokenKind::EndOfInput) => Ok(value),
            #[cfg(not(feature = "lookahead"))]
            _ => {
                let error = self.error.take().unwrap_or_else(|| self.wrong_token());
                Err(error.placed_in(self.lexer.source))
            }
            #[cfg(feature = "lookahead")]
            _ => Err(self.exact_error().placed_in(self.lexer.source)),
        }
    }

    #[cold]
    fn fail(&mut self, error: ParseError) -> Failed {
        self.error = Some(error);
        Failed
    }

    // With a route it is so long that the tests which call it would no longer be inlined.
    #[cfg_attr(feature = "routes", inline(never))]
    #[cfg_attr(not(feature = "routes"), inline)]
    fn advance(&mut self) {
        #[cfg(not(feature = "layout"))]
        {
            self.previous_end = self.lexer.current.end;
        }
        #[cfg(feature = "layout")]
        if self.lexer.current.start < self.lexer.current.end {
            self.previous_end = self.lexer.current.end;
        }
        #[cfg(feature = "contextual")]
        {
            self.doubt = None;
        }
        #[cfg(feature = "lookahead")]
        {
            self.tokens_seen += 1;
        }
        #[cfg(not(feature = "second"))]
        {
            self.expected = TokenSet::EMPTY;
        }
        #[cfg(feature = "second")]
        {
            self.expected = core::mem::replace(&mut self.expected_second, TokenSet::EMPTY);
        }
        #[cfg(feature = "soft")]
        {
            self.keyword = None;
        }
        #[cfg(feature = "unchain")]
        {
            self.forbidden = TokenSet::EMPTY;
        }
        #[cfg(feature = "recovery")]
        if let Some(replay) = &mut self.replay {
            replay.advance(&mut self.lexer.current);
            return;
        }
        #[cfg(feature = "asks")]
        self.find_route();
        #[cfg(feature = "routes")]
        if let Some(token) = self.tokens.get(self.tokens_seen - 1) {
            self.lexer.current = token.lexeme();
            return;
        }
        #[cfg(not(feature = "contextual"))]
        self.lexer.advance();
        #[cfg(feature = "contextual")]
        self.advance_in_context();
    }

    /// The kind of the current token. An error here will list `expected`.
    #[inline]
    pub(super) fn peek(&mut self, expected: impl Into<TokenSet>) -> TokenKind {
        let expected = expected.into();
        self.expected.include(expected);
        #[cfg(feature = "contextual")]
        self.reread(expected);
        #[cfg(feature = "soft")]
        let kind = self.keyword.unwrap_or(self.lexer.current.kind);
        #[cfg(feature = "soft")]
        if let Some(name) = kind.as_name() {
            let is_name_here = expected.contains(name) && !expected.contains(kind);
            self.keyword = Some(kind);
            self.lexer.current.kind = if is_name_here { name } else { kind };
        }
        self.lexer.current.kind
    }

    /// Whether the current token is one of `operators`, and may follow the last one.
    #[inline]
    pub(super) fn at_operator(&mut self, operators: TokenSet) -> bool {
        #[cfg(feature = "unchain")]
        let operators = operators.without(self.forbidden);
        self.at(operators)
    }

    /// Whether the current token is one of `kinds`.
    #[inline]
    pub(super) fn at(&mut self, kinds: impl Into<TokenSet>) -> bool {
        let kinds = kinds.into();
        kinds.contains(self.peek(kinds))
    }

    /// Whether the token after the current one is one of `kinds`.
    #[cfg(feature = "second")]
    pub(super) fn second_is(&mut self, kinds: impl Into<TokenSet>) -> bool {
        let kinds = kinds.into();
        self.expected_second.include(kinds);
        #[cfg(feature = "contextual")]
        if self.has_contextual_second(kinds) {
            return true;
        }
        kinds.fits(self.second().kind())
    }

    /// The token after the current one.
    #[cfg(feature = "second")]
    #[inline]
    pub(super) fn second(&mut self) -> Token<'src> {
        #[cfg(feature = "lists")]
        if let Some(later) = self.listed_tokens() {
            let second = later.first().map_or(Lexeme::boundary(0), |token| token.lexeme());
            return second.token(self.lexer.source);
        }
        self.lexer.second().token(self.lexer.source)
    }

    /// The tokens after the current one, if they do not come from the lexer.
    #[cfg(feature = "lists")]
    #[inline]
    fn listed_tokens(&self) -> Option<&[Packed]> {
        #[cfg(feature = "routes")]
        #[cfg(feature = "recovery")]
        if let Some(replay) = &self.replay {
            return Some(replay.later());
        }
        #[cfg(feature = "routes")]
        {
            self.tokens.get(self.tokens_seen..)
        }
        #[cfg(not(feature = "routes"))]
        {
            self.replay.as_ref().map(Replay::later)
        }
    }

    /// Takes the current token.
    #[inline]
    pub(super) fn bump(&mut self) -> Token<'src> {
        let token = self.lexer.current.token(self.lexer.source);
        self.advance();
        token
    }

    /// Takes the current token if it is one of `kinds`, and tells whether it did.
    #[inline]
    pub(super) fn eat(&mut self, kinds: impl Into<TokenSet>) -> bool {
        let is_there = self.at(kinds);
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Takes the current token if it is a `kind`.
    #[inline]
    pub(super) fn accept(&mut self, kind: TokenKind) -> Option<Token<'src>> {
        self.at(kind).then(|| self.bump())
    }

    /// Passes the current token, which must be a `kind`.
    #[inline]
    pub(super) fn expect(&mut self, kind: TokenKind) -> Parsed<()> {
        if self.lexer.current.kind != kind {
            self.insist(kind)?;
        }
        self.advance();
        Ok(())
    }

    /// Takes the current token, which must be a `kind`.
    #[inline]
    pub(super) fn take(&mut self, kind: TokenKind) -> Parsed<Token<'src>> {
        if self.lexer.current.kind != kind {
            self.insist(kind)?;
        }
        Ok(self.bump())
    }

    /// Like [`Self::expect`], for the token that closes `opener`.
    #[inline]
    pub(super) fn close(&mut self, opener: &Token<'src>, kind: TokenKind) -> Parsed<()> {
        if self.lexer.current.kind != kind {
            self.insist_on_closer(kind, opener.start as usize, opener.kind())?;
        }
        self.advance();
        Ok(())
    }

    /// Like [`Self::close`], and gives the token.
    #[inline]
    pub(super) fn take_closer(
        &mut self,
        opener: &Token<'src>,
        kind: TokenKind,
    ) -> Parsed<Token<'src>> {
        if self.lexer.current.kind != kind {
            self.insist_on_closer(kind, opener.start as usize, opener.kind())?;
        }
        Ok(self.bump())
    }

    /// The slow half of [`Self::expect`].
    #[cold]
    fn insist(&mut self, kind: TokenKind) -> Parsed<()> {
        if self.at(kind) { Ok(()) } else { Err(self.unexpected()) }
    }

    #[cold]
    fn insist_on_closer(&mut self, kind: TokenKind, start: usize, opener: TokenKind) -> Parsed<()> {
        let outcome = self.insist(kind);
        self.error = self.error.take().map(|error| error.with_opener(start, [opener, kind]));
        outcome
    }

    /// Fails on a current token that nothing wants.
    #[cold]
    pub(super) fn unexpected(&mut self) -> Failed {
        let error = self.wrong_token();
        self.fail(error)
    }

    #[cold]
    fn wrong_token(&mut self) -> ParseError {
        #[cfg(feature = "second")]
        if self.expected_second != TokenSet::EMPTY {
            self.advance();
        }
        let expected = core::mem::replace(&mut self.expected, TokenSet::EMPTY);
        let (source, found) = (self.lexer.source, self.lexer.current);
        #[cfg(feature = "unchain")]
        if self.forbidden.contains(found.kind) {
            return ParseError::unexpected(source, found, expected).about_chain();
        }
        ParseError::unexpected(source, found, expected)
    }

    /// Keeps any of `operators` from being read next.
    #[cfg(feature = "unchain")]
    pub(super) fn forbid(&mut self, operators: TokenSet) {
        #[cfg(feature = "recovery")]
        if self.replay.as_ref().is_some_and(|replay| replay.has_error_at(self.start())) {
            return;
        }
        self.forbidden.include(operators);
    }

    /// A list for items that start with `kinds`. If one comes next, it has room at once, which is
    /// quicker than growing.
    #[inline]
    pub(super) fn new_list<T>(&self, kinds: impl Into<TokenSet>) -> Vec<T> {
        if kinds.into().contains(self.lexer.current.kind) {
            Vec::with_capacity(4)
        } else {
            Vec::new()
        }
    }

    /// The kind of the current token, with no effect on errors.
    #[inline]
    pub(super) fn current_kind(&self) -> TokenKind {
        self.lexer.current.kind
    }

    /// The current token, for a guard.
    #[inline]
    pub(super) fn upcoming(&self) -> Token<'src> {
        self.lexer.current.token(self.lexer.source)
    }

    /// Where the current token starts.
    #[inline]
    pub(super) fn start(&self) -> usize {
        self.lexer.current.start
    }

    /// Where the last token ended.
    #[inline]
    pub(super) fn last_end(&self) -> usize {
        self.previous_end
    }

    /// From `start` to the end of the last token.
    #[inline]
    pub(super) fn span_from(&self, start: usize) -> Span {
        Span::between(start, self.previous_end)
    }

    /// Runs an action whose types only Rust knows, so that it cannot be a function.
    #[inline]
    pub(super) fn act<Labels, T>(labels: Labels, action: impl FnOnce(Labels) -> T) -> T {
        action(labels)
    }

    /// Turns the failure of an action into an error at `span`.
    #[inline]
    #[cfg(feature = "fallible_actions")]
    pub(super) fn check<T>(
        &mut self,
        span: Span,
        result: Result<T, impl Into<ActionError>>,
    ) -> Parsed<T> {
        result.map_err(|error| self.fail(ParseError::from_action(span, error.into())))
    }

    /// Reports an error production.
    #[cfg(not(feature = "recovery"))]
    #[cold]
    pub(super) fn report(&mut self, span: Span, message: &str) -> Parsed<()> {
        Err(self.fail(ParseError::new(span, message.into())))
    }

    /// Reports an error production. Recovery goes on after it.
    #[cfg(feature = "recovery")]
    #[cold]
    pub(super) fn report(&mut self, span: Span, message: &str) -> Parsed<()> {
        let error = ParseError::new(span, message.into());
        self.go_on_after(error)
    }
}
