/// What the rule functions work on. It holds one token of lookahead.
pub(super) struct Parser<'src, 'lex, Context> {
    lexer: Lexer<'src, 'lex>,
    previous_end: usize,
    /// Every kind that the current token was tested for.
    expected: TokenSet,
    /// Every kind that the token after it was tested for.
    #[cfg(second)]
    expected_second: TokenSet,
    /// Operators that cannot come next, although a loop will test for them.
    #[cfg(unchain)]
    forbidden: TokenSet,
    #[cfg(nesting)]
    nesting: usize,
    #[cfg(nesting)]
    stack_base: usize,
    /// Finished nodes that have no parent yet, each deeper than all after it.
    #[cfg(depths)]
    subtrees: Vec<Subtree>,
    #[cfg(recovery)]
    pub(super) replay: Option<Replay>,
    #[cfg(context)]
    pub(super) context: Context,
}

impl<'src, 'lex, Context> Parser<'src, 'lex, Context> {
    pub(super) fn new(lexer: Lexer<'src, 'lex>, #[cfg(context)] context: Context) -> Self {
        Self {
            lexer,
            previous_end: 0,
            expected: TokenSet::EMPTY,
            #[cfg(second)]
            expected_second: TokenSet::EMPTY,
            #[cfg(unchain)]
            forbidden: TokenSet::EMPTY,
            #[cfg(nesting)]
            nesting: 0,
            #[cfg(nesting)]
            stack_base: stack_position(),
            #[cfg(depths)]
            subtrees: Vec::new(),
            #[cfg(recovery)]
            replay: None,
            #[cfg(context)]
            context,
        }
    }

    /// Reads the whole input as `rule`.
    pub(super) fn run<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> ParseResult<T>,
    ) -> ParseResult<T> {
        ParseError::check_size(self.lexer.source)?;
        self.advance();
        let value = rule(self)?;
        if self.at(TokenKind::EndOfInput) { Ok(value) } else { Err(self.unexpected()) }
    }

    #[inline]
    fn advance(&mut self) {
        self.previous_end = self.lexer.current.end;
        #[cfg(not(second))]
        self.expected = TokenSet::EMPTY;
        #[cfg(second)]
        self.expected = core::mem::replace(&mut self.expected_second, TokenSet::EMPTY);
        #[cfg(unchain)]
        self.forbidden = TokenSet::EMPTY;
        #[cfg(recovery)]
        if let Some(replay) = &mut self.replay {
            replay.advance(&mut self.lexer.current);
            return;
        }
        self.lexer.advance();
    }

    /// The kind of the current token. An error here will list `expected`.
    #[inline]
    pub(super) fn peek(&mut self, expected: impl Into<TokenSet>) -> TokenKind {
        let expected = expected.into();
        self.expected.include(expected);
        #[cfg(soft)]
        if let Some(name) = self.lexer.current.kind.as_name() {
            let is_name_here =
                expected.contains(name) && !expected.contains(self.lexer.current.kind);
            self.lexer.current.kind = if is_name_here { name } else { self.lexer.current.kind };
        }
        self.lexer.current.kind
    }

    /// Whether the current token is one of `kinds`.
    #[inline]
    pub(super) fn at(&mut self, kinds: impl Into<TokenSet>) -> bool {
        let kinds = kinds.into();
        kinds.contains(self.peek(kinds))
    }

    /// Whether the token after the current one is one of `kinds`.
    #[cfg(second)]
    pub(super) fn second_is(&mut self, kinds: impl Into<TokenSet>) -> bool {
        let kinds = kinds.into();
        self.expected_second.include(kinds);
        #[cfg(recovery)]
        if let Some(replay) = &self.replay {
            return kinds.contains(replay.upcoming());
        }
        kinds.contains(self.lexer.second_kind())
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

    /// Takes the current token, which must be a `kind`.
    #[inline]
    pub(super) fn expect(&mut self, kind: TokenKind) -> ParseResult<Token<'src>> {
        if self.lexer.current.kind == kind || self.at(kind) {
            Ok(self.bump())
        } else {
            Err(self.unexpected())
        }
    }

    /// Like [`Self::expect`], for the token that closes `opener`.
    #[inline]
    pub(super) fn close(
        &mut self,
        opener: Token<'src>,
        kind: TokenKind,
    ) -> ParseResult<Token<'src>> {
        self.expect(kind).map_err(|error| error.with_opener(self.lexer.source, opener.span()))
    }

    /// The error for a current token that nothing wants.
    #[cold]
    pub(super) fn unexpected(&mut self) -> ParseError {
        #[cfg(second)]
        if self.expected_second != TokenSet::EMPTY {
            self.advance();
        }
        #[cfg(unchain)]
        self.expected.exclude(self.forbidden);
        let expected = core::mem::replace(&mut self.expected, TokenSet::EMPTY);
        ParseError::unexpected(self.lexer.source, self.lexer.current, expected)
    }

    /// Fails if one of `operators` comes next.
    #[cfg(unchain)]
    pub(super) fn forbid(&mut self, operators: TokenSet) -> ParseResult<()> {
        self.forbidden.include(operators);
        if operators.contains(self.lexer.current.kind) {
            return Err(self
                .unexpected()
                .with_note("these operators do not chain: add parentheses"));
        }
        Ok(())
    }

    /// The kind of the current token, with no effect on errors.
    #[inline]
    pub(super) fn current_kind(&self) -> TokenKind {
        self.lexer.current.kind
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

    /// Calls a rule that can lead back here, unless the input nests too deeply.
    #[inline]
    #[cfg(nesting)]
    pub(super) fn nested<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> ParseResult<T>,
    ) -> ParseResult<T> {
        if self.nesting == MAX_NESTING || self.is_stack_low() {
            return Err(ParseError::too_nested(self.lexer.source, self.lexer.current));
        }
        self.nesting += 1;
        let value = rule(self);
        self.nesting -= 1;
        value
    }

    /// Unoptimised code can have frames so large that the stack would end before the limit.
    #[inline]
    #[cfg(nesting)]
    fn is_stack_low(&self) -> bool {
        const BYTES_PER_LEVEL: usize = 6800;
        let allowed = MAX_NESTING.max(256).saturating_mul(BYTES_PER_LEVEL);
        !cfg!(miri) && self.nesting > 16 && self.stack_base.abs_diff(stack_position()) > allowed
    }

    /// Counts a node from `start` to the end of the last token, and gives its span.
    #[inline]
    #[cfg(depths)]
    pub(super) fn node(&mut self, start: usize) -> ParseResult<Span> {
        self.node_between(start, self.previous_end)
    }

    /// Counts a node that has no span of its own.
    #[inline]
    #[cfg(depths)]
    pub(super) fn wrap<T>(&mut self, start: usize, node: T) -> ParseResult<T> {
        self.node(start)?;
        Ok(node)
    }

    /// A loop can build a tree too deep to drop, so each node's depth is found as it is made: one
    /// more than that of the deepest node made since `start`, and at least that of a leaf's parent.
    #[inline]
    #[cfg(depths)]
    pub(super) fn node_between(&mut self, start: usize, end: usize) -> ParseResult<Span> {
        let mut depth = 2;
        while let Some(last) = self.subtrees.last() {
            if last.start >= start {
                depth = last.depth + 1;
            } else if last.depth > depth {
                break;
            }
            self.subtrees.pop();
        }
        if depth > MAX_TREE_DEPTH {
            return Err(ParseError::too_deep(self.lexer.source, self.lexer.current));
        }
        self.subtrees.push(Subtree { start, depth });
        Ok(Span::between(start, end))
    }

    /// Turns the failure of an action into an error at `span`.
    #[inline]
    #[cfg(fallible_actions)]
    pub(super) fn check<T>(
        &self,
        span: Span,
        result: Result<T, impl Into<ActionError>>,
    ) -> ParseResult<T> {
        result.map_err(|error| ParseError::from_action(self.lexer.source, span, error.into()))
    }

    /// Reports an error production.
    #[cfg(not(recovery))]
    #[cold]
    pub(super) fn report(&self, span: Span, message: &str) -> ParseResult<()> {
        Err(ParseError::new(self.lexer.source, span, message.into()))
    }

    /// Reports an error production. Recovery goes on after it.
    #[cfg(recovery)]
    #[cold]
    pub(super) fn report(&mut self, span: Span, message: &str) -> ParseResult<()> {
        let error = ParseError::new(self.lexer.source, span, message.into());
        match &mut self.replay {
            Some(replay) => replay.record(error),
            None => Err(error),
        }
    }

    /// Reads an item of a list. If an action in it fails, recovery drops it and goes on.
    #[cfg(recovery)]
    pub(super) fn list_item(
        &mut self,
        item: impl FnOnce(&mut Self) -> ParseResult<()>,
    ) -> ParseResult<()> {
        let start = self.replay.as_ref().map(Replay::position);
        let Err(error) = item(self) else { return Ok(()) };
        let (Some(replay), Some(start), Some(_)) =
            (&mut self.replay, start, core::error::Error::source(&error))
        else {
            return Err(error);
        };
        replay.record(error)?;
        for _ in 0..replay.left_of_item(start) {
            self.advance();
        }
        Ok(())
    }

    /// Reads all tokens, for recovery to work on.
    #[cfg(recovery)]
    pub(super) fn lexemes(&mut self) -> Vec<Lexeme> {
        let mut lexemes = Vec::new();
        loop {
            self.lexer.advance();
            lexemes.push(self.lexer.current);
            if self.lexer.current.kind == TokenKind::EndOfInput {
                self.lexer.current = Lexeme::boundary(0);
                return lexemes;
            }
        }
    }
}

struct Subtree {
    start: usize,
    depth: usize,
}

fn stack_position() -> usize {
    let local = 0_u8;
    core::ptr::from_ref(&local) as usize
}
