/// Where ways cut the text into different tokens, all but one must end within so many steps.
const MOST_TRIED: usize = 400;

/// The contextual tokens that can come after the ways of a fan.
#[derive(Clone, Copy)]
struct Takes {
    by_any: TokenSet,
    by_all: TokenSet,
}

/// A spot, and the lexer after the last token that led to it.
#[derive(Clone)]
struct Reading<'src> {
    spot: Spot,
    reader: Reader<'src>,
}

impl Survey {
    /// Reads each token as the ways that are open can take it. `None` unless the text is a sentence.
    fn follow_text(&mut self, entry: usize, reader: Reader<'_>) -> Option<Vec<Packed>> {
        let mut at = Reading { spot: Spot { fan: self.atlas.start(entry), outside: None }, reader };
        let mut tokens = Vec::<Packed>::new();
        while tokens.last().is_none_or(|last| last.kind != TokenKind::EndOfInput) {
            let before = at.reader.clone();
            if self.next_token(&mut at)? {
                at = self.lasting_reading(at, &before)?;
            }
            tokens.push(at.reader.current.packed());
            at.spot = self.take(&at)?;
        }
        Some(tokens)
    }

    /// Moves the lexer on, and tells whether some ways would read a lesser token.
    #[inline]
    fn next_token(&mut self, at: &mut Reading<'_>) -> Option<bool> {
        let read = |allowed: &mut dyn FnMut() -> TokenSet| {
            at.reader.advance_asking(&mut |_| allowed());
            at.reader.current.kind
        };
        self.best_token(&mut at.spot, read).map(|(_, is_contested)| is_contested)
    }

    /// The next token, unless some ways would read a lesser one.
    fn agreed_token(&mut self, mut spot: Spot, later: &mut impl Tape) -> Option<(TokenKind, Spot)> {
        let (kind, is_contested) = self.best_token(&mut spot, |allowed| later.read(allowed))?;
        (!is_contested).then_some((kind, spot))
    }

    #[inline]
    fn best_token(
        &mut self,
        spot: &mut Spot,
        read: impl FnOnce(&mut dyn FnMut() -> TokenSet) -> TokenKind,
    ) -> Option<(TokenKind, bool)> {
        let mut takes = Some(Takes { by_any: TokenSet::EMPTY, by_all: TokenSet::EMPTY });
        let kind = read(&mut || {
            takes = self.takes(spot);
            takes.map_or(TokenSet::EMPTY, |takes| takes.by_any)
        });
        takes.map(|takes| (kind, takes.by_any.without(takes.by_all).contains(kind)))
    }

    /// The spot after the lexer's current token.
    #[inline]
    fn take(&mut self, at: &Reading<'_>) -> Option<Spot> {
        let kind = at.reader.current.kind;
        #[cfg(feature = "second")]
        let second = |recognizer: &mut Recognizer<'_>| {
            let later = Input { settled: core::iter::empty(), reader: Some(at.reader.clone()) };
            recognizer.second_after(kind, &later)
        };
        self.read(
            at.spot,
            kind,
            #[cfg(feature = "second")]
            second,
        )
    }

    /// Leaves as many brackets as it takes to know.
    fn takes(&mut self, spot: &mut Spot) -> Option<Takes> {
        while self.atlas.fans[spot.fan as usize].takes.is_none() {
            let ways = self.atlas.fans[spot.fan as usize].ways.clone();
            let Some(all) = ways.iter().map(|&way| self.allowed(way)).collect::<Option<Vec<_>>>()
            else {
                *spot = self.leave(*spot)?;
                continue;
            };
            let mut takes = Takes { by_any: TokenSet::EMPTY, by_all: CONTEXTUAL };
            for allowed in all {
                takes.by_any.include(allowed);
                takes.by_all = takes.by_all.without(CONTEXTUAL.without(allowed));
            }
            self.atlas.fans[spot.fan as usize].takes = Some(takes);
        }
        self.atlas.fans[spot.fan as usize].takes
    }

    /// The contextual tokens that can come after `way`, unless it can leave its bracket first.
    fn allowed(&mut self, way: Way) -> Option<TokenSet> {
        self.recognizer.expected = TokenSet::EMPTY;
        self.atlas.paths(&mut self.recognizer, way, [TokenKind::Invalid; 2])?;
        Some(CONTEXTUAL.without(CONTEXTUAL.without(self.recognizer.expected)))
    }

    /// Drops the ways that take the lexer's token, and reads the text after `before` for the others.
    fn read_again<'src>(&mut self, at: &mut Reading<'src>, before: &Reader<'src>) -> Option<bool> {
        let key @ (fan, kind) = (at.spot.fan, at.reader.current.kind);
        if !self.atlas.narrowings.contains_key(&key) {
            let mut arrivals = Arrivals::default();
            for (from, &way) in self.atlas.fans[fan as usize].ways.clone().iter().enumerate() {
                if !self.allowed(way)?.contains(kind) {
                    arrivals.add(way, from, 0);
                }
            }
            let narrowing = self.atlas.add_move(arrivals)?;
            self.atlas.narrowings.insert(key, narrowing);
        }
        let narrowing = self.atlas.narrowings[&key];
        self.trail.push(Turn::Narrow(narrowing));
        (at.spot.fan, at.reader) = (self.atlas.moves[narrowing as usize].to, before.clone());
        self.next_token(at)
    }

    /// Of `best` and the lesser readings of the text after `before`, the only one that leads on.
    #[cold]
    fn lasting_reading<'src>(
        &mut self,
        mut best: Reading<'src>,
        before: &Reader<'src>,
    ) -> Option<Reading<'src>> {
        let (turns, first) = (self.trail.len(), self.all_readings(best.clone(), before)?);
        let mut tried: VecDeque<_> = first.into_iter().enumerate().collect();
        for _ in 0..MOST_TRIED {
            let (rank, mut at) = tried.pop_front()?;
            if tried.iter().all(|other| other.0 == rank) {
                self.trail.truncate(turns);
                for _ in 0..rank {
                    self.read_again(&mut best, before)?;
                }
                return Some(best);
            }
            let Some(spot) = self.take(&at) else {
                core::mem::take(&mut self.is_refused).then_some(())?;
                continue;
            };
            let before = at.reader.clone();
            at.spot = spot;
            let readings =
                if before.current.kind != TokenKind::EndOfInput && self.next_token(&mut at)? {
                    self.all_readings(at, &before)?
                } else {
                    Vec::from([at])
                };
            tried.extend(readings.into_iter().map(|reading| (rank, reading)));
        }
        None
    }

    /// `best`, and each lesser reading that some way makes.
    fn all_readings<'src>(
        &mut self,
        mut best: Reading<'src>,
        before: &Reader<'src>,
    ) -> Option<Vec<Reading<'src>>> {
        let (mut readings, mut has_more) = (Vec::from([best.clone()]), true);
        while has_more {
            has_more = self.read_again(&mut best, before)?;
            readings.push(best.clone());
        }
        Some(readings)
    }
}
