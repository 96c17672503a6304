/// Where ways cut the text into different tokens, all but one must end within so many steps.
const MOST_TRIED: usize = 400;

/// The contextual tokens that can come after the ways of a fan.
#[derive(Clone, Copy)]
struct Takes {
    by_any: TokenSet,
    by_all: TokenSet,
}

/// A token, the spot before it, and the input after it.
#[derive(Clone)]
struct Reading<T> {
    kind: TokenKind,
    spot: Spot,
    later: T,
}

impl<T: Tape> Reading<T> {
    /// The end of the input has the offset of the last token's end, but comes after it.
    fn place(&self) -> (usize, bool) {
        (self.later.offset(), self.kind == TokenKind::EndOfInput)
    }
}

impl Survey {
    /// Reads each token as the ways that are open can take it. `None` unless the text is a sentence.
    fn follow_text(&mut self, entry: usize, reader: Reader<'_>) -> Option<Vec<Packed>> {
        let mut input = Input { settled: core::iter::empty(), reader: Some(reader) };
        let (mut spot, mut tokens) = (self.start(entry), Vec::<Packed>::new());
        while tokens.last().is_none_or(|last| last.kind != TokenKind::EndOfInput) {
            let kind = self.next_token(&mut spot, &mut input)?;
            tokens.push(input.reader.as_ref()?.current.packed());
            spot = self.take(spot, kind, &input)?;
        }
        Some(tokens)
    }

    /// Where ways differ in what the token is, it keeps those that last.
    #[inline]
    fn next_token<T: Tape>(&mut self, spot: &mut Spot, input: &mut T) -> Option<TokenKind> {
        let before = input.clone();
        let (kind, is_contested) = self.best_token(spot, input)?;
        if !is_contested {
            return Some(kind);
        }
        let best = Reading { kind, spot: *spot, later: input.clone() };
        let lasting = self.lasting_reading(best, &before)?;
        (*spot, *input) = (lasting.spot, lasting.later);
        Some(lasting.kind)
    }

    /// Also tells whether some ways would read a lesser one.
    #[inline]
    fn best_token(&mut self, spot: &mut Spot, input: &mut impl Tape) -> Option<(TokenKind, bool)> {
        let mut takes = Some(Takes { by_any: TokenSet::EMPTY, by_all: TokenSet::EMPTY });
        let kind = input.read(&mut || {
            takes = self.takes(spot);
            takes.map_or(TokenSet::EMPTY, |takes| takes.by_any)
        });
        takes.map(|takes| (kind, takes.by_any.without(takes.by_all).contains(kind)))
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

    /// Drops the ways that take the token, and reads the text after `before` for the others. Tells
    /// whether they differ again.
    fn read_again<T: Tape>(&mut self, at: &mut Reading<T>, before: &T) -> Option<bool> {
        let key = (at.spot.fan, at.kind);
        if !self.atlas.narrowings.contains_key(&key) {
            let mut arrivals = Arrivals::default();
            for (from, &way) in self.atlas.fans[key.0 as usize].ways.clone().iter().enumerate() {
                if !self.allowed(way)?.contains(at.kind) {
                    arrivals.add(way, from, 0);
                }
            }
            let narrowing = self.atlas.add_move(arrivals)?;
            self.atlas.narrowings.insert(key, narrowing);
        }
        let narrowing = self.atlas.narrowings[&key];
        self.trail.push(Turn::Narrow(narrowing));
        (at.spot.fan, at.later) = (self.atlas.moves[narrowing as usize].to, before.clone());
        let (kind, is_contested) = self.best_token(&mut at.spot, &mut at.later)?;
        at.kind = kind;
        Some(is_contested)
    }

    /// Of `best` and the lesser readings of the text after `before`, the only one that gets past
    /// where the others end.
    #[cold]
    fn lasting_reading<T: Tape>(&mut self, mut best: Reading<T>, before: &T) -> Option<Reading<T>> {
        #[cfg(feature = "second")]
        let expected_second = self.expected_second;
        let (turns, first) = (self.trail.len(), self.all_readings(best.clone(), before)?);
        let (mut tried, mut dead_end) =
            (first.into_iter().enumerate().collect::<Vec<_>>(), (0, false));
        for count in 1..MOST_TRIED {
            let nearest = (0..tried.len()).min_by_key(|&index| tried[index].1.place())?;
            let (rank, mut at) = tried.swap_remove(nearest);
            let Some(spot) = self.take(at.spot, at.kind, &at.later) else {
                self.refusal.take()?;
                dead_end = at.place();
                continue;
            };
            if at.place() >= dead_end && tried.iter().all(|other| other.0 == rank) {
                self.trail.truncate(turns);
                #[cfg(feature = "second")]
                {
                    self.expected_second = expected_second;
                }
                self.foresight = self.foresight.max(count);
                return (0..rank)
                    .all(|_| self.read_again(&mut best, before).is_some())
                    .then_some(best);
            }
            let before = at.later.clone();
            at.spot = spot;
            // Another reading may make a sentence too, and only the order of their ways can tell.
            (at.kind != TokenKind::EndOfInput).then_some(())?;
            let (kind, is_contested) = self.best_token(&mut at.spot, &mut at.later)?;
            at.kind = kind;
            let readings = if is_contested { self.all_readings(at, &before)? } else { [at].into() };
            tried.extend(readings.into_iter().map(|reading| (rank, reading)));
        }
        None
    }

    /// `best`, and each lesser reading that some way makes.
    fn all_readings<T: Tape>(
        &mut self,
        mut best: Reading<T>,
        before: &T,
    ) -> Option<Vec<Reading<T>>> {
        let (mut readings, mut has_more) = (Vec::from([best.clone()]), true);
        while has_more {
            has_more = self.read_again(&mut best, before)?;
            readings.push(best.clone());
        }
        Some(readings)
    }
}
