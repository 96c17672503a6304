/// The side of each fork that the best way through a sentence takes.
struct Itinerary {
    /// For each token, where its [`Atlas::choices`] start. The parser moves that on as it asks.
    choices: Vec<u32>,
}

impl Itinerary {
    /// Goes back from the end of the `trail`, where the first way is the best.
    fn new(atlas: &Atlas, trail: Vec<Turn>) -> Self {
        let link = |over: u32, way: u32| {
            atlas.links[(atlas.moves[over as usize].links.start + way) as usize]
        };
        let (mut choices, mut way, mut outside) = (Vec::with_capacity(trail.len()), 0, Vec::new());
        for turn in trail.into_iter().rev() {
            way = match turn {
                Turn::Read(over) => {
                    let Link { from, via } = link(over, way);
                    choices.push(via);
                    from
                }
                Turn::Leave(exit) => {
                    let Link { from, via } = link(exit, way);
                    outside.push(via);
                    from
                }
                Turn::Enter(_) => outside.pop().unwrap_or(0),
                #[cfg(feature = "contextual")]
                Turn::Narrow(narrowing) => link(narrowing, way).from,
            };
        }
        choices.reverse();
        Self { choices }
    }

    /// Whether the first side is taken at the next fork with this number, before the token at `position`.
    #[inline]
    fn verdict(&mut self, atlas: &Atlas, fork: usize, position: usize) -> Option<bool> {
        let next = self.choices.get_mut(position)?;
        loop {
            let verdict = atlas.choices[*next as usize]?;
            *next += 1;
            if verdict.fork == Some(fork) {
                return Some(verdict.is_first);
            }
        }
    }
}
