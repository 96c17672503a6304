/// The ways through a sentence that can finish it if the guards agree. It follows the best of them
/// that they have left.
struct Itinerary {
    trail: Vec<Turn>,
    /// For a turn into or out of a bracket, the index of the other.
    partners: Vec<u32>,
    /// For each turn, a bit for each way after it that can finish. Those in a bracket are found on
    /// entering it, since they depend on the way outside.
    live: Vec<u128>,
    /// The next turn, the way before it, and the ways outside its brackets.
    turn: usize,
    way: u32,
    outside: Vec<u32>,
    position: usize,
    /// The best link over the token at `position`, and how many of its verdicts are settled.
    link: Option<Link>,
    settled: usize,
    /// How many verdicts of guards it has passed.
    heard: usize,
}

impl Atlas {
    fn live_links(&self, over: u32, live: u128) -> impl Iterator<Item = &Link> {
        self.links_of(over).filter(move |link| live >> link.to & 1 == 1)
    }

    fn sources(&self, over: u32, live: u128) -> u128 {
        bits(self.live_links(over, live).map(|link| link.from))
    }
}

fn bits(ways: impl Iterator<Item = u32>) -> u128 {
    ways.fold(0, |bits, way| bits | 1 << way)
}

impl Itinerary {
    fn new(atlas: &Atlas, trail: Vec<Turn>) -> Self {
        let (mut partners, mut open) = (Vec::with_capacity(trail.len()), Vec::new());
        for (index, turn) in trail.iter().enumerate() {
            partners.push(0);
            if let Turn::Enter(_) = turn {
                open.push(index);
            } else if let Some(entry) = open.pop_if(|_| matches!(turn, Turn::Leave(_))) {
                (partners[entry], partners[index]) = (number(index), number(entry));
            }
        }
        let (live, (turn, way, position, settled, heard)) =
            (trail.iter().map(|_| 0).collect(), Default::default());
        let (outside, link) = (Vec::new(), None);
        let mut itinerary =
            Self { trail, partners, live, turn, way, outside, position, link, settled, heard };
        itinerary.mark(atlas, 0..itinerary.trail.len(), u128::MAX);
        itinerary
    }

    /// Goes back over `turns` from the ways that are `live` after them.
    fn mark(&mut self, atlas: &Atlas, mut turns: Range<usize>, mut live: u128) {
        while let Some(index) = turns.next_back() {
            self.live[index] = live;
            match self.trail[index] {
                Turn::Leave(exit) => {
                    live = bits(atlas.live_links(exit, live).map(|link| link.via));
                    turns.end = self.partners[index] as usize;
                }
                #[cfg(feature = "contextual")]
                Turn::Read(over) | Turn::Narrow(over) => live = atlas.sources(over, live),
                #[cfg(not(feature = "contextual"))]
                Turn::Read(over) => live = atlas.sources(over, live),
                Turn::Enter(_) => {}
            }
        }
    }

    /// Whether the first side is taken at the next fork with this number, before the token at `position`.
    /// `guards` is all that they have said, each with its position. `None` if they have left no way.
    fn verdict(
        &mut self,
        atlas: &Atlas,
        fork: usize,
        position: usize,
        guards: &[(usize, bool)],
    ) -> Option<bool> {
        while self.position <= position {
            let Some(link) = self.link else {
                self.take_turn(atlas)?;
                continue;
            };
            let Some(verdict) = atlas.choices[link.via as usize + self.settled] else {
                (self.way, self.link, self.settled) = (link.to, None, 0);
                (self.turn, self.position) = (self.turn + 1, self.position + 1);
                continue;
            };
            self.settled += 1;
            if verdict.fork == Some(fork) && self.position == position {
                return Some(verdict.is_first);
            }
            if verdict.fork.is_none() && self.next_said(guards) == Some(!verdict.is_first) {
                self.link = Some(self.other_side(atlas, link)?);
            }
        }
        None
    }

    /// Passes a turn that reads nothing, or finds the best link of one that does.
    fn take_turn(&mut self, atlas: &Atlas) -> Option<()> {
        let (way, live) = (self.way, *self.live.get(self.turn)?);
        let links = |over| atlas.live_links(over, live).filter(move |link| link.from == way);
        self.way = match self.trail[self.turn] {
            Turn::Read(over) => {
                self.link = Some(*links(over).next()?);
                return Some(());
            }
            Turn::Enter(fan) => {
                let end = self.partners[self.turn] as usize;
                let Turn::Leave(exit) = self.trail[end] else { return None };
                let exits = atlas.live_links(exit, self.live[end]).filter(|link| link.via == way);
                self.mark(atlas, self.turn + 1..end, bits(exits.map(|link| link.from)));
                self.outside.push(way);
                atlas.fans[fan as usize].bracket.as_ref()?.origins[way as usize]
            }
            Turn::Leave(exit) => {
                let outside = self.outside.pop()?;
                links(exit).find(|link| link.via == outside)?.to
            }
            #[cfg(feature = "contextual")]
            Turn::Narrow(narrowing) => links(narrowing).next()?.to,
        };
        self.turn += 1;
        Some(())
    }

    /// What the next guard said, if it ran at this position.
    fn next_said(&mut self, guards: &[(usize, bool)]) -> Option<bool> {
        while guards.get(self.heard)?.0 < self.position {
            self.heard += 1;
        }
        let (position, verdict) = guards[self.heard];
        self.heard += usize::from(position == self.position);
        (position == self.position).then_some(verdict)
    }

    /// The best link that is like `link` up to its last settled verdict, and differs in that.
    fn other_side(&self, atlas: &Atlas, link: Link) -> Option<Link> {
        let Turn::Read(over) = self.trail[self.turn] else { return None };
        let verdicts = |link: &Link| atlas.choices[link.via as usize..].iter();
        let parts_here = |other: &&Link| {
            let mut pairs = verdicts(&link).zip(verdicts(other)).take(self.settled);
            other.from == link.from
                && pairs.position(|(one, other)| one != other) == Some(self.settled - 1)
        };
        atlas.live_links(over, self.live[self.turn]).find(parts_here).copied()
    }
}
