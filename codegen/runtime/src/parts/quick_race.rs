/// Which sides of a fork a way comes from. In a bracket, one way can stand for both.
type Sides = u8;
const FIRST_SIDE: Sides = 1;
const OTHER_SIDE: Sides = 2;

impl Recognizer<'_> {
    /// Like [`Self::race`], by the atlas, unless that cannot tell. `take` reads the next token.
    fn quick_race(
        &mut self,
        threads: [Thread; 2],
        take: impl FnMut(&mut Survey, Spot) -> Option<Spot>,
    ) -> Option<(bool, usize)> {
        #[cfg(feature = "unchain")]
        (threads[0].forbidden == TokenSet::EMPTY).then_some(())?;
        let survey = self.survey.get_or_insert_with(|| Box::new(Survey::new()));
        core::mem::swap(&mut survey.callers, &mut self.callers);
        let (winner, distance) = survey.race(threads.map(|thread| thread.state), take);
        core::mem::swap(&mut survey.callers, &mut self.callers);
        if winner.is_none() {
            self.expected = survey.refusal.take()?;
            #[cfg(feature = "second")]
            {
                self.expected_second = survey.expected_second;
            }
            return Some((self.give_up_first(false), distance));
        }
        #[cfg(feature = "contextual")]
        let distance = distance + survey.foresight;
        Some((winner == Some(FIRST_SIDE), distance))
    }

    #[cfg(not(feature = "tape"))]
    fn quick_race_on(
        &mut self,
        threads: [Thread; 2],
        mut tokens: impl Iterator<Item = TokenKind> + Clone,
    ) -> Option<(bool, usize)> {
        self.quick_race(threads, |survey, spot| {
            let kind = tokens.next().unwrap_or(TokenKind::EndOfInput);
            survey.read(
                spot,
                kind,
                #[cfg(feature = "second")]
                |_| Second { kind: tokens.clone().next().unwrap_or(TokenKind::EndOfInput) },
            )
        })
    }

    #[cfg(feature = "tape")]
    fn quick_race_on(
        &mut self,
        threads: [Thread; 2],
        kind: TokenKind,
        later: &impl Tape,
    ) -> Option<(bool, usize)> {
        let (mut first, mut later) = (Some(kind), later.clone());
        self.quick_race(threads, |survey, spot| {
            #[cfg(not(feature = "contextual"))]
            let kind = first.take().unwrap_or_else(|| later.read(&mut || TokenSet::EMPTY));
            #[cfg(feature = "contextual")]
            let mut spot = spot;
            #[cfg(feature = "contextual")]
            let kind = first.take().or_else(|| survey.next_token(&mut spot, &mut later))?;
            survey.take(spot, kind, &later)
        })
    }
}

impl Survey {
    /// The side that alone leads on from these states, and after how many tokens that shows.
    fn race(
        &mut self,
        states: [State; 2],
        mut take: impl FnMut(&mut Self, Spot) -> Option<Spot>,
    ) -> (Option<Sides>, usize) {
        self.refusal = None;
        #[cfg(feature = "second")]
        {
            self.expected_second = TokenSet::EMPTY;
        }
        #[cfg(feature = "contextual")]
        {
            self.foresight = 0;
        }
        self.outsides.clear();
        // Those of the ways outside each open bracket, and then of those inside.
        let mut sides = core::mem::take(&mut self.sides);
        sides.clear();
        sides.extend([FIRST_SIDE, OTHER_SIDE]);
        let caller = states[0].caller.map(number);
        let (mut spot, mut distance) =
            (Spot { fan: self.atlas.fork(states), outside: None, caller }, 0);
        let winner = loop {
            self.trail.clear();
            let Some(next) = take(self, spot) else { break None };
            let mut count = self.atlas.fans[spot.fan as usize].ways.len();
            for &turn in &self.trail {
                count = self.atlas.pass_on(&mut sides, count, turn);
            }
            let left = sides[sides.len() - count..].iter().fold(0, |all, one| all | one);
            if left != FIRST_SIDE | OTHER_SIDE {
                break Some(left);
            }
            (spot, distance) = (next, distance + 1);
        };
        self.sides = sides;
        (winner, distance)
    }

    /// The spot with one more of the calls that were open before the race.
    fn widen(&mut self, spot: Spot) -> Spot {
        let call = spot.caller.map(|caller| self.callers[caller as usize]);
        let caller = call.and_then(|call| call.caller).map(number);
        Spot { fan: self.atlas.widened(spot.fan, call.map(State::alone)), caller, ..spot }
    }
}

impl State {
    /// Without what depends on its callers.
    fn alone(self) -> Self {
        Self {
            caller: None,
            #[cfg(feature = "nesting")]
            nesting: 0,
            ..self
        }
    }
}

impl Atlas {
    /// The fan of the two sides of a fork. To them, the calls that are open are like a bracket.
    fn fork(&mut self, states: [State; 2]) -> u32 {
        let key = (states[0].alone(), states[1].step);
        if let Some(&known) = self.forks.get(&key) {
            return known;
        }
        let ways = states.map(|state| Way { place: self.place(state.alone()), origin: 0 });
        let fan = self.fan(ways.into());
        self.forks.insert(key, fan);
        fan
    }

    /// The same ways, which now return to `call`, or are outermost.
    fn widened(&mut self, fan: u32, call: Option<State>) -> u32 {
        let known = self.fans[fan as usize].widened.iter().find(|known| known.0 == call);
        if let Some(&(_, wider)) = known {
            return wider;
        }
        let caller = call.map(|call| self.place(call) as usize);
        let origin = if call.is_some() { 0 } else { OUTERMOST };
        let ways = self.fans[fan as usize].ways.clone();
        let ways =
            ways.iter().map(|way| Way { place: self.called_from(way.place, caller), origin });
        let ways = ways.collect();
        let wider = self.fan(ways);
        self.fans[fan as usize].widened.push((call, wider));
        wider
    }

    /// Takes the last `count` of `sides` over a turn, and gives how many they are then.
    fn pass_on(&self, sides: &mut Vec<Sides>, count: usize, turn: Turn) -> usize {
        let (start, end) = (sides.len() - count, sides.len());
        let (over, start) = match turn {
            Turn::Enter(fan) => {
                let origins = self.fans[fan as usize].bracket.iter().flat_map(|one| &one.origins);
                for (way, &origin) in origins.enumerate() {
                    sides.resize(sides.len().max(end + origin as usize + 1), 0);
                    sides[end + origin as usize] |= sides[start + way];
                }
                return sides.len() - end;
            }
            Turn::Leave(exit) => (exit, start - self.moves[exit as usize].outside as usize),
            #[cfg(feature = "contextual")]
            Turn::Read(over) | Turn::Narrow(over) => (over, start),
            #[cfg(not(feature = "contextual"))]
            Turn::Read(over) => (over, start),
        };
        for link in self.links_of(over) {
            let way = if let Turn::Leave(_) = turn { link.via } else { link.from };
            #[cfg(feature = "heeds")]
            if end + (link.to as usize) < sides.len() {
                continue;
            }
            sides.push(sides[start + way as usize]);
        }
        sides.drain(start..end);
        sides.len() - start
    }
}
