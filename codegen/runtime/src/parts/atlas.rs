/// With more ways open at once, the input is left to the shadow, which shares their stacks.
#[cfg(not(feature = "heeds"))]
const MOST_WAYS: usize = 2000;
#[cfg(feature = "heeds")]
const MOST_WAYS: usize = 128;

/// The origin of a way that is in no bracket.
const OUTERMOST: u32 = u32::MAX;

/// One way through the grammar, between two tokens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    /// Indexes [`Atlas::places`]. It has only the calls that were made in the innermost bracket.
    place: u32,
    /// Which of the ways that entered that bracket it comes from.
    origin: u32,
}

/// All the ways that are open at once, the preferred first.
struct Fan {
    ways: Box<[Way]>,
    /// Set if a way has just opened a bracket.
    bracket: Option<Bracket>,
    /// In a race, the same ways with one more of the calls that were open before it.
    widened: Vec<(Option<State>, u32)>,
    #[cfg(feature = "contextual")]
    takes: Option<Takes>,
}

/// What is read in a bracket does not depend on the calls around it. So it has fans of its own,
/// which serve wherever that bracket is opened.
struct Bracket {
    inside: u32,
    /// For each way outside, the way inside that stands for it.
    origins: Vec<u32>,
    /// For each fan in which it has ended, the move to the fan outside.
    exits: Vec<(u32, u32)>,
}

/// A step from one fan to another.
struct Move {
    to: u32,
    /// The fan in the bracket that `to` opens, if it does.
    inside: Option<u32>,
    /// Indexes [`Atlas::links`]. Without guards, there is one for each way of `to`, in order.
    links: Range<u32>,
    /// Out of a bracket, how many ways opened it.
    outside: u32,
}

/// Where a way comes from.
#[derive(Clone, Copy)]
struct Link {
    from: u32,
    #[cfg(feature = "heeds")]
    to: u32,
    /// Over a token, where its [`Atlas::choices`] start. Out of a bracket, the way outside.
    via: u32,
}

/// Which side of a fork a way takes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Verdict {
    /// `None` for a guard.
    fork: Option<usize>,
    is_first: bool,
}

/// What a token does to a fan.
#[derive(Clone, Copy)]
enum Edge {
    Unknown,
    Reads(u32),
    /// A way returns from the call that opened the bracket.
    Leaves,
    /// The token after it counts too.
    #[cfg(feature = "second")]
    BySecond,
    /// No way takes it. Indexes [`Atlas::refusals`].
    Ends(u32),
    /// Too many do.
    Crowded,
}

/// The grammar as an automaton that follows all ways at once. It is drawn as input needs it.
#[derive(Default)]
struct Atlas {
    /// Here the caller of a state indexes these.
    places: Vec<State>,
    place_numbers: BTreeMap<State, u32>,
    fans: Vec<Fan>,
    fan_numbers: BTreeMap<Box<[Way]>, u32>,
    /// A row for each fan, and a column for each kind of token.
    edges: Vec<Edge>,
    /// Each with what was expected of that token.
    #[cfg(feature = "second")]
    edges_by_second: BTreeMap<(u32, TokenKind, Second), (Edge, TokenSet)>,
    #[cfg(feature = "contextual")]
    narrowings: BTreeMap<(u32, TokenKind), u32>,
    /// The fans at which races start, by the state of one side and the step of the other.
    forks: BTreeMap<(State, usize), u32>,
    /// What was expected in place of a token that ends all ways.
    refusals: Vec<TokenSet>,
    moves: Vec<Move>,
    links: Vec<Link>,
    /// Runs of verdicts, each ended by `None`.
    choices: Vec<Option<Verdict>>,
    choice_numbers: BTreeMap<Vec<Verdict>, u32>,
    /// The steps just after a token that their function closes.
    after_openers: BTreeSet<usize>,
}

/// The ways of a fan that is being made.
#[derive(Default)]
struct Arrivals {
    ways: Vec<Way>,
    numbers: BTreeMap<Way, u32>,
    links: Vec<Link>,
}

impl Arrivals {
    /// Of two ways that meet, the earlier wins, unless a guard turns out to be against it.
    fn add(&mut self, way: Way, from: usize, via: u32) {
        let (count, from) = (number(self.ways.len()), number(from));
        let to = *self.numbers.entry(way).or_insert(count);
        if to == count {
            self.ways.push(way);
            #[cfg(not(feature = "heeds"))]
            self.links.push(Link { from, via });
        }
        #[cfg(feature = "heeds")]
        self.links.push(Link { from, to, via });
    }
}

/// An atlas is given up long before its numbers could be too large.
fn number(index: usize) -> u32 {
    u32::try_from(index).unwrap_or(u32::MAX)
}

impl Atlas {
    fn new() -> Self {
        let after_opener = |step: &Step| match *step {
            Step::Closes(_, after, _) => Some(after),
            _ => None,
        };
        Self { after_openers: STEPS.iter().filter_map(after_opener).collect(), ..Self::default() }
    }

    /// Roughly, in bytes.
    fn size(&self) -> usize {
        core::mem::size_of_val(self.edges.as_slice())
            + 4 * core::mem::size_of_val(self.places.as_slice())
            + 2 * core::mem::size_of_val(self.links.as_slice())
            + 2 * core::mem::size_of_val(self.choices.as_slice())
            + core::mem::size_of_val(self.refusals.as_slice())
    }

    fn start(&mut self, entry: usize) -> u32 {
        let place = self.place(State::new(entry));
        self.fan(Vec::from([Way { place, origin: OUTERMOST }]))
    }

    fn place(&mut self, state: State) -> u32 {
        *self.place_numbers.entry(state).or_insert_with(|| {
            self.places.push(state);
            number(self.places.len() - 1)
        })
    }

    fn fan(&mut self, ways: Vec<Way>) -> u32 {
        if let Some(&known) = self.fan_numbers.get(ways.as_slice()) {
            return known;
        }
        let (bracket, ways) = (self.bracket(&ways), ways.into_boxed_slice());
        let fan = number(self.fans.len());
        self.fan_numbers.insert(ways.clone(), fan);
        self.fans.push(Fan {
            ways,
            bracket,
            widened: Vec::new(),
            #[cfg(feature = "contextual")]
            takes: None,
        });
        self.edges.extend(TokenKind::ALL.iter().map(|_| Edge::Unknown));
        fan
    }

    fn bracket(&mut self, ways: &[Way]) -> Option<Bracket> {
        let states: Vec<_> = ways.iter().map(|way| self.places[way.place as usize]).collect();
        states.iter().find(|state| self.after_openers.contains(&state.step))?;
        states.iter().find(|state| state.caller.is_some())?;
        let (mut inside, mut origins) = (Vec::<Way>::new(), Vec::new());
        for state in states {
            let place = self.place(State { caller: None, ..state });
            let known = inside.iter().position(|way| way.place == place);
            let origin = number(known.unwrap_or(inside.len()));
            inside.extend(known.is_none().then_some(Way { place, origin }));
            origins.push(origin);
        }
        Some(Bracket { inside: self.fan(inside), origins, exits: Vec::new() })
    }

    fn add_move(&mut self, arrivals: Arrivals) -> Option<u32> {
        (1..=MOST_WAYS).contains(&arrivals.ways.len()).then_some(())?;
        let (to, first) = (self.fan(arrivals.ways), number(self.links.len()));
        self.links.extend(arrivals.links);
        let inside = self.fans[to as usize].bracket.as_ref().map(|bracket| bracket.inside);
        self.moves.push(Move { to, inside, links: first..number(self.links.len()), outside: 0 });
        Some(number(self.moves.len() - 1))
    }

    fn links_of(&self, over: u32) -> impl Iterator<Item = &Link> {
        let Range { start, end } = self.moves[over as usize].links;
        self.links[start as usize..end as usize].iter()
    }

    /// The move from `inner` out of the bracket that `outer` opened.
    #[inline]
    fn exit(&mut self, outer: u32, inner: u32) -> Option<u32> {
        let exits = &self.fans[outer as usize].bracket.as_ref()?.exits;
        let known = exits.iter().find(|exit| exit.0 == inner).map(|exit| exit.1);
        known.or_else(|| self.draw_exit(outer, inner))
    }

    #[cold]
    fn draw_exit(&mut self, outer: u32, inner: u32) -> Option<u32> {
        let [outside, inside] = [outer, inner].map(|fan| self.fans[fan as usize].ways.clone());
        let origins = self.fans[outer as usize].bracket.as_ref()?.origins.clone();
        let mut arrivals = Arrivals::default();
        for (via, (around, origin)) in outside.iter().zip(origins).enumerate() {
            for (from, way) in inside.iter().enumerate().filter(|(_, way)| way.origin == origin) {
                let place = self.called_from(way.place, self.places[around.place as usize].caller);
                arrivals.add(Way { place, origin: around.origin }, from, number(via));
            }
            (arrivals.ways.len() <= MOST_WAYS).then_some(())?;
        }
        let exit = self.add_move(arrivals)?;
        self.moves[exit as usize].outside = number(outside.len());
        self.fans[outer as usize].bracket.as_mut()?.exits.push((inner, exit));
        Some(exit)
    }

    /// The same place, with its outermost call returning to `caller`.
    fn called_from(&mut self, place: u32, mut caller: Option<usize>) -> u32 {
        let outwards = |state: &State| Some(self.places[state.caller?]);
        let states = core::iter::successors(Some(self.places[place as usize]), outwards);
        let mut moved = place;
        for state in states.collect::<Vec<_>>().into_iter().rev() {
            moved = self.place(State { caller, ..state });
            caller = Some(moved as usize);
        }
        moved
    }

    /// Takes all ways of `fan` over `tokens[0]`.
    #[cold]
    fn draw(&mut self, recognizer: &mut Recognizer<'_>, fan: u32, tokens: [TokenKind; 2]) -> Edge {
        recognizer.expected = TokenSet::EMPTY;
        let mut arrivals = Arrivals::default();
        for (from, way) in self.fans[fan as usize].ways.clone().iter().enumerate() {
            let Some(paths) = self.paths(recognizer, *way, tokens) else { return Edge::Leaves };
            for (place, verdicts) in paths {
                arrivals.add(Way { place, ..*way }, from, self.choice(verdicts));
            }
        }
        if arrivals.ways.is_empty() {
            self.refusals.push(recognizer.expected);
            return Edge::Ends(number(self.refusals.len() - 1));
        }
        self.add_move(arrivals).map_or(Edge::Crowded, Edge::Reads)
    }

    fn choice(&mut self, verdicts: Vec<Verdict>) -> u32 {
        *self.choice_numbers.entry(verdicts).or_insert_with_key(|verdicts| {
            let start = number(self.choices.len());
            self.choices.extend(verdicts.iter().copied().map(Some).chain([None]));
            start
        })
    }

    /// Where `way` can be after `tokens[0]`, the preferred first, and by which verdicts. `None` if it
    /// can leave its bracket first.
    fn paths(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        way: Way,
        tokens: [TokenKind; 2],
    ) -> Option<Vec<(u32, Vec<Verdict>)>> {
        let mut rest = Vec::from([(Thread::new(self.places[way.place as usize]), Vec::new())]);
        let (mut paths, mut seen) = (Vec::new(), BTreeSet::new());
        while let Some((mut thread, mut verdicts)) = rest.pop() {
            match self.pause(recognizer, &mut thread, tokens) {
                Pause::Read => paths.push((self.place(thread.state), verdicts)),
                Pause::Return if way.origin != OUTERMOST => return None,
                Pause::Return if recognizer.end(tokens[0]) == Halt::Accepted => {
                    // All ways meet at the end of the input.
                    paths.push((self.place(State::new(0)), verdicts));
                }
                Pause::Fork(fork, step) => {
                    let guards = verdicts.iter().filter(|one: &&Verdict| one.fork.is_none());
                    let guards: Vec<_> = guards.copied().collect();
                    if seen.insert((thread, step, guards)) {
                        let rival = Thread { state: State { step, ..thread.state }, ..thread };
                        let refusal = Verdict { fork, is_first: false };
                        rest.push((rival, [&verdicts[..], &[refusal]].concat()));
                        verdicts.push(Verdict { fork, is_first: true });
                        rest.push((thread, verdicts));
                    }
                }
                _ => {}
            }
        }
        Some(paths)
    }

    /// Goes through calls and returns to the next other pause. The rule functions count the nesting.
    fn pause(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        thread: &mut Thread,
        tokens: [TokenKind; 2],
    ) -> Pause {
        recognizer.seams.clear();
        loop {
            match (recognizer.run(thread, tokens, 0), thread.state.caller) {
                (Pause::Call, _) => {
                    #[cfg(feature = "nesting")]
                    {
                        thread.callee.nesting = 0;
                    }
                    thread.enter(self.place(thread.state) as usize);
                }
                (Pause::Return, Some(caller)) => thread.state = self.places[caller],
                (pause, _) => return pause,
            }
        }
    }
}
