/// The ways of both sides that have come to one place of the input.
struct Front<T> {
    later: T,
    sides: [Side; 2],
    /// In tokens, as the first side cuts them if it has come here.
    distance: usize,
}

/// The ways of both sides before a token, and how that can be read.
struct Start<T> {
    threads: [Vec<Thread>; 2],
    readings: Vec<(TokenKind, T)>,
    distance: usize,
}

impl<T: Tape> Front<T> {
    fn into_start(self, stacks: &mut Stacks) -> Start<T> {
        let threads = self.sides.map(|mut side| {
            side.go_on(stacks);
            side.threads
        });
        Start { threads, readings: self.later.readings(), distance: self.distance }
    }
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
        let threads = threads.map(|thread| Vec::from([thread]));
        let readings = Vec::from([(kind, later.clone())]);
        let mut starts = Vec::from([Start { threads, readings, distance: 0 }]);
        let (mut fronts, mut has_finished) = (Vec::<Front<T>>::new(), [false; 2]);
        loop {
            let of_first = starts.iter().find(|start| !start.threads[0].is_empty());
            let distance = of_first.or(starts.first()).map_or(0, |start| start.distance);
            for start in starts {
                self.pass_token(start, &mut fronts, &mut stacks, &mut has_finished);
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
            // Those at one offset go on together, so that an error there lists what each expects.
            let nearest = fronts.iter().map(|front| front.later.offset()).min();
            let due = fronts.extract_if(.., |front| Some(front.later.offset()) == nearest);
            starts = due.map(|front| front.into_start(&mut stacks)).collect();
            self.forget_token();
            self.seams.clear();
        }
    }

    /// Takes each way over the best reading that it can take, to one of the `fronts`.
    fn pass_token<T: Tape>(
        &mut self,
        Start { mut threads, readings, distance }: Start<T>,
        fronts: &mut Vec<Front<T>>,
        stacks: &mut Stacks,
        has_finished: &mut [bool; 2],
    ) {
        let last = readings.len() - 1;
        for (index, (kind, later)) in readings.into_iter().enumerate() {
            let (kinds, mut seen) = (self.with_second(kind, &later), BTreeSet::new());
            let at =
                fronts.iter().position(|front| front.later.is_at(&later)).unwrap_or(fronts.len());
            if at == fronts.len() {
                fronts.push(Front { later, sides: Default::default(), distance: 0 });
            }
            if fronts[at].sides[0].arrivals.is_empty() {
                fronts[at].distance = distance + 1;
            }
            let [first, other] = &mut fronts[at].sides;
            for ((side, threads), has_finished) in
                [&mut *first, other].into_iter().zip(&mut threads).zip(&mut *has_finished)
            {
                side.threads.clone_from(threads);
                self.spread(side, kinds, stacks, &mut seen);
                *has_finished |= side.is_accepted || side.is_cut;
                threads.retain(|&thread| index < last && !self.surely_reads(thread, kinds, stacks));
            }
            other.yield_to(first);
        }
    }

    /// Whether it takes `kinds[0]`, whichever of its stacks it has.
    fn surely_reads(&mut self, thread: Thread, kinds: [TokenKind; 2], stacks: &mut Stacks) -> bool {
        let mut side = Side { threads: Vec::from([thread]), ..Side::default() };
        self.spread(&mut side, kinds, stacks, &mut BTreeSet::new());
        !side.arrivals.is_empty() && !side.has_split
    }
}
