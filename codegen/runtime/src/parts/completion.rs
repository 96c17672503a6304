/// What a name or a number costs, which no repair makes up.
const UNREACHABLE: usize = 1 << 16;

/// For each step, the fewest literals that lead to the end of its function.
fn distances() -> Vec<usize> {
    let (mut all, mut has_changed) = (alloc::vec![UNREACHABLE; STEPS.len()], true);
    while core::mem::take(&mut has_changed) {
        for (index, &step) in STEPS.iter().enumerate().rev() {
            let distance = match step {
                Step::Read(kind, _) if MADE_UP.contains(kind) => UNREACHABLE,
                Step::Read(_, next) => all[next] + 1,
                Step::Call(start, next) => all[start] + all[next],
                Step::Return => 0,
                _ => step.branches().map_or(UNREACHABLE, |[one, other]| all[one].min(all[other])),
            };
            has_changed |= distance < all[index];
            all[index] = all[index].min(distance);
        }
    }
    all
}

impl Step {
    /// Where it can go on, if it reads and calls nothing.
    fn branches(self) -> Option<[usize; 2]> {
        #[cfg(feature = "nesting")]
        if let Self::Nest(next) = self {
            return Some([next; 2]);
        }
        #[cfg(feature = "second")]
        if let Self::IfSecond(_, one, other) = self {
            return Some([one, other]);
        }
        #[cfg(feature = "operators")]
        if let Self::Climb(_, _, one, other) = self {
            return Some([one, other]);
        }
        #[cfg(feature = "forks")]
        if let Self::Fork(_, one, other) = self {
            return Some([one, other]);
        }
        match self {
            Self::If(_, one, other) | Self::IfUnlisted(_, one, other) => Some([one, other]),
            Self::Closes(_, _, next) | Self::List(_, next) | Self::Item(_, next) => Some([next; 2]),
            #[cfg(feature = "shared_loops")]
            Self::IfHeld(_, held, next) => Some([next, held]),
            #[cfg(feature = "shared_loops")]
            Self::Hold(_, step) => Some([step, step]),
            _ => None,
        }
    }
}

impl Mender<'_> {
    /// The literals that a repair may insert after `state`, each with the state after it.
    fn insertions(&mut self, state: State) -> Vec<(TokenKind, State)> {
        let literals = self.expected_after(state).without(UNUSABLE).without(MADE_UP);
        literals.kinds().filter_map(|kind| Some((kind, self.after(state, kind).ok()?))).collect()
    }

    /// The fewest literals that end the input.
    fn distance(&self, state: State) -> usize {
        let (callers, distances) =
            (&self.recognizer.callers, self.distances.get_or_init(distances));
        let open = core::iter::successors(Some(state), |state| Some(callers[state.caller?]));
        open.map(|state| distances[state.step]).fold(0, usize::saturating_add)
    }

    /// The first of the fewest literals that would end the input after `state`.
    fn next_to_complete(&mut self, state: State) -> Option<(TokenKind, State)> {
        let (now, insertions) = (self.distance(state), self.insertions(state));
        let nearest = insertions.into_iter().min_by_key(|&(_, next)| self.distance(next));
        nearest.filter(|&(_, next)| self.distance(next) < now)
    }

    /// Those literals, if there are any that do.
    fn completion(&mut self, mut state: State) -> Option<Vec<TokenKind>> {
        let mut literals = Vec::new();
        while self.after(state, TokenKind::EndOfInput) != Err(Halt::Accepted) {
            let (kind, next) = self.next_to_complete(state)?;
            literals.push(kind);
            state = next;
        }
        Some(literals)
    }
}
