/// The ways of both sides that have come to one place of the input.
struct Front<T> {
    later: T,
    sides: [Side; 2],
    /// In tokens, as the first side cuts them if it has come here.
    distance: usize,
}

impl Recognizer<'_> {
    /// Tells whether the first wins, and at which token from `kind` on that shows. Each way cuts the
    /// input into the tokens that it can take.
    fn race<T: Tape>(&mut self, threads: [Thread; 2], kind: TokenKind, later: &T) -> (bool, usize) {
        #[cfg(feature = "routes")]
        if let Some(outcome) = self.quick_race_on(threads, kind, later) {
            return outcome;
        }
        let mut stacks =
            Stacks { first: self.callers.len(), sets: Vec::new(), numbers: BTreeMap::new() };
        let mut threads = threads.map(|thread| Vec::from([thread]));
        let (mut readings, mut distance) = (Vec::from([(kind, later.clone())]), 0);
        let (mut fronts, mut has_finished) = (Vec::<Front<T>>::new(), [false; 2]);
        loop {
            let last = readings.len() - 1;
            for (index, (kind, later)) in readings.into_iter().enumerate() {
                let (kinds, mut seen) = (self.with_second(kind, &later), BTreeSet::new());
                let at = fronts
                    .iter()
                    .position(|front| front.later.is_at(&later))
                    .unwrap_or(fronts.len());
                if at == fronts.len() {
                    fronts.push(Front { later, sides: Default::default(), distance: distance + 1 });
                }
                if fronts[at].sides[0].arrivals.is_empty() {
                    fronts[at].distance = distance + 1;
                }
                let [first, other] = &mut fronts[at].sides;
                for ((side, threads), has_finished) in
                    [&mut *first, other].into_iter().zip(&mut threads).zip(&mut has_finished)
                {
                    side.threads.clone_from(threads);
                    self.spread(side, kinds, &mut stacks, &mut seen);
                    *has_finished |= side.is_accepted || side.is_cut;
                    threads.retain(|&thread| {
                        index < last && !self.surely_reads(thread, kinds, &mut stacks)
                    });
                }
                other.yield_to(first);
            }
            let goes_on =
                |side: usize| fronts.iter().any(|front| !front.sides[side].arrivals.is_empty());
            let has_rival = goes_on(1) || has_finished[1];
            if !goes_on(0) && !has_finished[0] {
                return (self.give_up_first(has_rival), distance);
            }
            if !goes_on(0) || !has_rival {
                return (true, distance);
            }
            fronts.retain(|front| front.sides.iter().any(|side| !side.arrivals.is_empty()));
            let nearest = (0..fronts.len()).min_by_key(|&at| fronts[at].later.offset());
            let front = fronts.swap_remove(nearest.unwrap_or(0));
            threads = front.sides.map(|mut side| {
                side.go_on(&mut stacks);
                side.threads
            });
            self.forget_token();
            self.seams.clear();
            (readings, distance) = (front.later.readings(), front.distance);
        }
    }

    /// Whether it takes `kinds[0]`, whichever of its stacks it has.
    fn surely_reads(&mut self, thread: Thread, kinds: [TokenKind; 2], stacks: &mut Stacks) -> bool {
        let mut side = Side { threads: Vec::from([thread]), ..Side::default() };
        self.spread(&mut side, kinds, stacks, &mut BTreeSet::new());
        !side.arrivals.is_empty() && !side.has_split
    }
}
