/// A look at the tokens to come, which leaves the parser where it is.
pub(super) struct Ahead<Kinds> {
    kind: TokenKind,
    later: Kinds,
}

impl<Kinds: Iterator<Item = TokenKind>> Ahead<Kinds> {
    #[inline]
    pub(super) fn at(&self, kinds: impl Into<TokenSet>) -> bool {
        kinds.into().contains(self.kind)
    }

    /// Passes the token if it is one of `kinds`, and tells whether it did.
    #[inline]
    pub(super) fn eat(&mut self, kinds: impl Into<TokenSet>) -> bool {
        let is_there = self.at(kinds);
        if is_there {
            self.pass();
        }
        is_there
    }

    /// Passes `opener` and all up to its `closer`, and tells whether they were there.
    pub(super) fn skip_pair(&mut self, opener: TokenKind, closer: TokenKind) -> bool {
        let mut depth = usize::from(self.eat(opener));
        let is_there = depth > 0;
        while depth > 0 && self.kind != TokenKind::EndOfInput {
            depth = depth + usize::from(self.kind == opener) - usize::from(self.kind == closer);
            self.pass();
        }
        is_there && depth == 0
    }

    #[inline]
    fn pass(&mut self) {
        self.kind = self.later.next().unwrap_or(TokenKind::EndOfInput);
    }
}

impl<'src, Context> Parser<'src, '_, Context> {
    #[inline]
    pub(super) fn ahead(&self) -> Ahead<impl Iterator<Item = TokenKind> + '_> {
        let kind = self.lexer.current.kind;
        #[cfg(feature = "soft")]
        let kind = self.keyword.unwrap_or(kind);
        #[cfg(not(feature = "lists"))]
        let later = self.lexer.later_kinds();
        #[cfg(feature = "lists")]
        let later = {
            let (mut listed, mut read) = (self.listed_tokens().map(<[Packed]>::iter), None);
            core::iter::from_fn(move || match &mut listed {
                Some(tokens) => tokens.next().map(|token| token.kind),
                None => read.get_or_insert_with(|| self.lexer.later_kinds()).next(),
            })
        };
        Ahead { kind, later }
    }

    /// `entry` is the step at which the recogniser starts.
    pub(super) fn starting_at(mut self, entry: usize) -> Self {
        self.start_at(entry);
        self
    }

    pub(super) fn start_at(&mut self, entry: usize) {
        self.entry = entry;
    }

    /// Whether the input can be finished by the first side of the fork with this number.
    #[cfg(feature = "routes")]
    #[inline]
    pub(super) fn foresees(&mut self, fork: usize) -> bool {
        self.find_route();
        let position = self.tokens_seen - 1;
        let known = self.route.as_mut().and_then(|route| {
            route.verdict(
                fork,
                position,
                #[cfg(feature = "heeds")]
                &self.verdicts,
            )
        });
        known.unwrap_or_else(|| self.ask_shadow(fork, position))
    }

    #[cfg(feature = "routes")]
    #[inline]
    fn find_route(&mut self) {
        if self.route.is_none() {
            self.survey();
        }
    }

    #[cfg(feature = "routes")]
    #[cold]
    fn survey(&mut self) {
        #[cfg(feature = "recovery")]
        if let Some(replay) = &self.replay {
            self.route = Some(Route::through(self.entry, replay.all()));
            return;
        }
        #[cfg(not(feature = "contextual"))]
        {
            self.tokens = self.lexer.all();
            self.route = Some(Route::through(self.entry, &self.tokens));
        }
        #[cfg(feature = "contextual")]
        {
            let (route, tokens) = Route::through_text(self.entry, self.lexer.restarted());
            (self.route, self.tokens) = (Some(route), tokens);
        }
    }

    #[cfg(feature = "routes")]
    #[cold]
    fn ask_shadow(&mut self, fork: usize, position: usize) -> bool {
        self.shadow().follow(Some((fork, position))).unwrap_or(true)
    }

    /// Asks a guard, and keeps its verdict for the recogniser.
    #[cfg(feature = "heeds")]
    pub(super) fn heed(&mut self, guard: impl FnOnce(&mut Self) -> bool) -> bool {
        let verdict = guard(self);
        self.verdicts.push((self.tokens_seen - 1, verdict));
        verdict
    }

    /// Recovery drops the item that starts at this position. The recogniser must get through it all the same.
    #[cfg(feature = "heeds")]
    fn forget_guards(&mut self, start: usize) {
        self.verdicts.retain(|&(position, _)| position < start);
        self.shadow = None;
        #[cfg(feature = "routes")]
        {
            self.route = None;
        }
    }

    /// In input that is wrong, a look ahead can choose a way that fails sooner than another would.
    #[cold]
    fn exact_error(&mut self) -> ParseError {
        let error = self.error.take().unwrap_or_else(|| self.wrong_token());
        if error.expected().is_empty() {
            return error;
        }
        self.shadow().error().unwrap_or(error)
    }

    fn shadow(&mut self) -> &mut Shadow<'src> {
        let start = || {
            #[cfg(feature = "recovery")]
            if let Some(replay) = &self.replay {
                return Shadow::replaying(self.entry, &self.lexer, replay);
            }
            #[cfg(not(feature = "tape"))]
            let lexemes = self.lexer.all().into_iter().map(Packed::lexeme).collect();
            #[cfg(feature = "tape")]
            let lexemes = Vec::new();
            Shadow::new(self.entry, &self.lexer, lexemes)
        };
        #[cfg(not(feature = "heeds"))]
        {
            self.shadow.get_or_insert_with(start)
        }
        #[cfg(feature = "heeds")]
        {
            let shadow = self.shadow.get_or_insert_with(start);
            shadow.hear(&self.verdicts);
            shadow
        }
    }
}
