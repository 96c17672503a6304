/// In bytes. An input that would add more to the atlas is left to the shadow.
const MOST_GROWTH: usize = 64 << 20;

/// What the survey has done, for a route to be found back from its end.
#[derive(Clone, Copy)]
enum Turn {
    /// The move over a token.
    Read(u32),
    /// Into the bracket of this fan.
    Enter(u32),
    /// The move out of it.
    Leave(u32),
    /// The move that drops the ways which read the text as another token.
    #[cfg(feature = "contextual")]
    Narrow(u32),
}

/// A fan, in the brackets that are open.
#[derive(Clone, Copy)]
struct Spot {
    fan: u32,
    /// Indexes [`Survey::outsides`].
    outside: Option<u32>,
    /// In a race, the next of [`Survey::callers`] to return to.
    caller: Option<u32>,
}

/// The token after the current one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Second {
    kind: TokenKind,
    /// All that it can be read as.
    #[cfg(feature = "contextual")]
    readings: TokenSet,
}

/// Follows all ways through an input at once. A token costs one look into the atlas, if that has seen
/// the like before.
struct Survey {
    atlas: Atlas,
    recognizer: Recognizer<'static>,
    most_size: usize,
    outsides: Vec<Spot>,
    trail: Vec<Turn>,
    /// What was expected, if a read has failed for the input's sake and not for a limit's.
    refusal: Option<TokenSet>,
    /// What the last read has expected of the token after it.
    #[cfg(feature = "second")]
    expected_second: TokenSet,
    /// In a race, the calls that were open before it.
    callers: Vec<State>,
    /// At most so many tokens were tried ahead, to choose between readings.
    #[cfg(feature = "contextual")]
    foresight: usize,
    sides: Vec<Sides>,
}

/// The atlases that no parse is using. What one input has drawn serves the next.
#[cfg(feature = "keeps_atlas")]
#[cfg(any(unix, windows))]
static ATLASES: std::sync::Mutex<Vec<Atlas>> = std::sync::Mutex::new(Vec::new());

#[cfg(feature = "keeps_atlas")]
#[cfg(any(unix, windows))]
impl Drop for Survey {
    fn drop(&mut self) {
        if let (Ok(mut spare), true) = (ATLASES.lock(), self.atlas.size() <= MAX_CACHE) {
            spare.push(core::mem::take(&mut self.atlas));
        }
    }
}

impl Survey {
    fn new() -> Self {
        #[cfg(feature = "keeps_atlas")]
        #[cfg(any(unix, windows))]
        if let Some(atlas) = ATLASES.lock().ok().and_then(|mut spare| spare.pop()) {
            return Self::with(atlas);
        }
        Self::with(Atlas::new())
    }

    fn with(atlas: Atlas) -> Self {
        Self {
            most_size: atlas.size() + MOST_GROWTH,
            atlas,
            recognizer: Recognizer::new(
                STEPS,
                #[cfg(feature = "nesting")]
                usize::MAX,
            ),
            outsides: Vec::new(),
            trail: Vec::new(),
            refusal: None,
            #[cfg(feature = "second")]
            expected_second: TokenSet::EMPTY,
            callers: Vec::new(),
            #[cfg(feature = "contextual")]
            foresight: 0,
            sides: Vec::new(),
        }
    }

    fn start(&mut self, entry: usize) -> Spot {
        Spot { fan: self.atlas.start(entry), outside: None, caller: None }
    }

    /// Leaves their trail. `None` unless the tokens are a sentence.
    fn follow_tokens(&mut self, entry: usize, tokens: &[Packed]) -> Option<()> {
        let mut spot = self.start(entry);
        self.trail.reserve(2 * tokens.len());
        let mut rest = tokens;
        while let [token, later @ ..] = rest {
            #[cfg(feature = "second")]
            let second = |_: &mut Recognizer<'_>| Second {
                kind: later.first().unwrap_or(token).kind,
                #[cfg(feature = "contextual")]
                readings: TokenSet::EMPTY,
            };
            spot = self.read(
                spot,
                token.kind,
                #[cfg(feature = "second")]
                second,
            )?;
            rest = later;
        }
        Some(())
    }

    #[inline]
    fn read(
        &mut self,
        spot: Spot,
        kind: TokenKind,
        #[cfg(feature = "second")] second: impl Fn(&mut Recognizer<'_>) -> Second,
    ) -> Option<Spot> {
        let edge = self.atlas.edges[spot.fan as usize * TokenKind::ALL.len() + kind as usize];
        let Edge::Reads(over) = edge else {
            return self.read_slowly(
                spot,
                kind,
                #[cfg(feature = "second")]
                second,
            );
        };
        #[cfg(feature = "second")]
        {
            self.expected_second = TokenSet::EMPTY;
        }
        Some(self.go(spot, over))
    }

    #[inline(never)]
    fn read_slowly(
        &mut self,
        mut spot: Spot,
        kind: TokenKind,
        #[cfg(feature = "second")] second: impl Fn(&mut Recognizer<'_>) -> Second,
    ) -> Option<Spot> {
        #[cfg(feature = "second")]
        let expected_before = core::mem::replace(&mut self.expected_second, TokenSet::EMPTY);
        loop {
            let cell = spot.fan as usize * TokenKind::ALL.len() + kind as usize;
            let edge = self.atlas.edges[cell];
            #[cfg(feature = "second")]
            let edge = if matches!(edge, Edge::BySecond) {
                let second = second(&mut self.recognizer);
                self.edge_by_second(spot.fan, kind, second)
            } else {
                edge
            };
            match edge {
                Edge::Reads(over) => return Some(self.go(spot, over)),
                Edge::Leaves => spot = self.leave(spot)?,
                Edge::Unknown => self.atlas.edges[cell] = self.new_edge(spot.fan, kind)?,
                Edge::Ends(refusal) => {
                    self.refusal = Some(self.atlas.refusals[refusal as usize]);
                    #[cfg(feature = "second")]
                    self.refusal.as_mut()?.include(expected_before);
                    return None;
                }
                #[cfg(feature = "second")]
                Edge::BySecond | Edge::Crowded => return None,
                #[cfg(not(feature = "second"))]
                Edge::Crowded => return None,
            }
        }
    }

    #[inline]
    fn go(&mut self, spot: Spot, over: u32) -> Spot {
        self.trail.push(Turn::Read(over));
        let Move { to, inside, .. } = self.atlas.moves[over as usize];
        let spot = Spot { fan: to, ..spot };
        let Some(inside) = inside else { return spot };
        self.trail.push(Turn::Enter(spot.fan));
        self.outsides.push(spot);
        Spot { fan: inside, outside: Some(number(self.outsides.len() - 1)), ..spot }
    }

    #[inline]
    fn leave(&mut self, spot: Spot) -> Option<Spot> {
        let Some(outside) = spot.outside else { return Some(self.widen(spot)) };
        let outside = self.outsides[outside as usize];
        let exit = self.atlas.exit(outside.fan, spot.fan)?;
        self.trail.push(Turn::Leave(exit));
        Some(Spot { fan: self.atlas.moves[exit as usize].to, ..outside })
    }

    #[cold]
    fn new_edge(&mut self, fan: u32, kind: TokenKind) -> Option<Edge> {
        (self.atlas.size() <= self.most_size).then_some(())?;
        self.recognizer.forget_token();
        let edge = self.atlas.draw(&mut self.recognizer, fan, [kind; 2]);
        #[cfg(feature = "second")]
        if self.recognizer.expected_second != TokenSet::EMPTY {
            return Some(Edge::BySecond);
        }
        Some(edge)
    }

    #[cfg(feature = "second")]
    fn edge_by_second(&mut self, fan: u32, kind: TokenKind, second: Second) -> Edge {
        if let Some(&(edge, expected)) = self.atlas.edges_by_second.get(&(fan, kind, second)) {
            self.expected_second = expected;
            return edge;
        }
        if self.atlas.size() > self.most_size {
            return Edge::Crowded;
        }
        #[cfg(feature = "contextual")]
        {
            self.recognizer.seconds = second.readings;
        }
        self.recognizer.forget_token();
        let edge = self.atlas.draw(&mut self.recognizer, fan, [kind, second.kind]);
        self.expected_second = self.recognizer.expected_second;
        self.atlas.edges_by_second.insert((fan, kind, second), (edge, self.expected_second));
        edge
    }
}

#[cfg(feature = "tape")]
impl Survey {
    /// The spot after a token of this `kind`, which comes before `later`.
    #[inline]
    fn take(&mut self, spot: Spot, kind: TokenKind, later: &impl Tape) -> Option<Spot> {
        #[cfg(feature = "second")]
        let second = |recognizer: &mut Recognizer<'_>| Second {
            kind: recognizer.with_second(kind, later)[1],
            #[cfg(feature = "contextual")]
            readings: recognizer.seconds,
        };
        #[cfg(not(feature = "second"))]
        let _ = later;
        self.read(
            spot,
            kind,
            #[cfg(feature = "second")]
            second,
        )
    }
}
