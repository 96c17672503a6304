/// A repair counts only if this many tokens after it fit.
const CONFIRMATION: usize = 3;

/// A repair after which no more tokens fit is likely to be wrong.
const SHAKY: usize = 4;

/// Repairs that are alike so many tokens after the error go the same way from there.
const HORIZON: usize = 48;

/// No repair skips more tokens after an error, but to the end of the input.
const FARTHEST_SKIP: usize = 5000;

/// How many repairs of one error are followed to their end.
const MAX_LONG_TRIALS: usize = 24;

/// Each closer that is put in its place has the input read again from there. After so many repairs,
/// that is done only if it is the last one missing.
const MAX_PARTIAL: usize = 8;

/// What a repair may cost more than another that leaves an error.
const SECOND_ERROR: usize = 40;

/// The best repair so far.
#[derive(Default)]
struct Contest {
    best: Option<Candidate>,
    reach: usize,
    /// The reach of each repair that passed the horizon, by its digest.
    followed: Vec<(usize, usize)>,
}

impl Mender<'_> {
    /// The cheapest repair, unless one that is not much dearer gets farther.
    fn best_repair(&mut self) -> Option<Candidate> {
        let mut contest = Contest::default();
        let mut candidates = self.one_token_repairs();
        self.compete(&mut contest, candidates.clone());
        if contest.reach < usize::MAX {
            candidates.extend(self.wider_repairs());
            if self.rest.len() <= MAX_LOOK_ON {
                candidates.extend(self.endings());
            }
            contest.best = None;
            self.compete(&mut contest, candidates);
        }
        if contest.best.is_none() {
            let drops = self.long_drops();
            self.compete(&mut contest, drops);
        }
        let is_plain = |best: &Candidate| {
            best.repair.remove.len() <= 1
                && !best.repair.insert.iter().any(|&kind| CLOSERS.contains(kind))
        };
        if !contest.best.as_ref().is_some_and(is_plain) {
            let reach = contest.best.as_ref().map_or(0, |_| contest.reach);
            contest.best = self.closer_in_its_place(reach).or(contest.best);
        }
        contest.best.or_else(|| {
            #[cfg(feature = "tape")]
            self.guess_rest(usize::MAX);
            self.endings().pop()
        })
    }

    /// A closer where the indentation wants it, if that gets as far as `reach`. At the end of the input,
    /// several can be missing.
    fn closer_in_its_place(&mut self, reach: usize) -> Option<Candidate> {
        let (error, mut partial) = (self.accepted.len(), None);
        for candidate in self.closers_by_indentation() {
            let own = self.reach(&candidate.repair);
            if own >= reach.max(error + 1) {
                return Some(candidate);
            }
            let place = candidate.repair.remove.start;
            if own == error
                && candidate.lacking.is_some_and(|lacking| self.has_surely_ended(lacking, place))
            {
                partial = partial.or(Some(candidate));
            }
        }
        partial.filter(|_| self.rest.len() == 1 && self.mended_lines.len() < MAX_PARTIAL)
    }

    fn compete(&mut self, contest: &mut Contest, mut candidates: Vec<Candidate>) {
        let error = self.accepted.len();
        candidates.sort_by_key(|candidate| candidate.cost);
        for candidate in candidates {
            let end = candidate.repair.remove.end.max(error);
            if let Some(best) = &contest.best {
                if contest.reach == usize::MAX {
                    return;
                }
                let sound = contest.reach - best.repair.remove.end.max(error);
                let is_shaky = sound <= SHAKY
                    && !(contest.reach - sound..contest.reach).any(|at| self.is_separator(at));
                let margin = if is_shaky { 3 * SECOND_ERROR } else { SECOND_ERROR };
                if candidate.cost > best.cost + margin {
                    return;
                }
                // A stray opener may have pushed a mode, in which sound text looks like one token.
                #[cfg(feature = "modes")]
                if end > error + 1 && !candidate.is_junk && OPENERS.contains(self.token(error).kind)
                {
                    continue;
                }
                // An error that stands clear of the first is one of its own, and must not be dropped with it.
                if end + SHAKY > contest.reach
                    && !is_shaky
                    && !self.is_prose(&candidate, contest.reach)
                {
                    continue;
                }
            }
            let reach = self.reach_in(contest, &candidate.repair);
            if reach >= end + CONFIRMATION && (contest.best.is_none() || reach > contest.reach) {
                (contest.best, contest.reach) = (Some(candidate), reach);
            }
        }
    }

    /// Whether the candidate drops one line that goes wrong at once or very often, the second time at `next`.
    fn is_prose(&self, candidate: &Candidate, next: usize) -> bool {
        let (error, Range { start, end }) = (self.accepted.len(), candidate.repair.remove.clone());
        candidate.is_junk
            && self.line_of(end - 1) == self.line_of(error)
            && (next <= error + 2 * SHAKY || self.starts_line(start) && error <= start + 1)
    }

    /// Like [`Self::reach`], without following two repairs the same long way.
    fn reach_in(&mut self, contest: &mut Contest, repair: &Repair) -> usize {
        let error = self.accepted.len();
        let horizon = error
            + (repair.remove.end.saturating_sub(error) + HORIZON / 2).next_multiple_of(HORIZON);
        let digest = match self.probe(repair, horizon) {
            Ok(digest) => digest ^ horizon,
            Err(reach) => return reach,
        };
        match contest.followed.iter().find(|(known, _)| *known == digest) {
            Some(&(_, reach)) => reach,
            None if contest.followed.len() >= MAX_LONG_TRIALS => horizon,
            None => {
                let reach = self.reach(repair);
                contest.followed.push((digest, reach));
                reach
            }
        }
    }

    /// Records `error`, which `choice` mends, unless it only follows from an earlier repair.
    fn report(&mut self, choice: &Candidate, error: ParseError) {
        let Range { start, end } = choice.repair.remove;
        let lines = self.line_of(start.saturating_sub(1))..self.line_of(end) + 1;
        let closes = |opening: &Opening| {
            start == end && choice.repair.insert.first() == Some(&opening.closer)
        };
        let open = self.open_pairs().into_iter().next().filter(closes);
        // A repair may have left it open.
        let is_suspect = choice.lacking.or(open).is_some_and(|opening| {
            let line = self.line_of(opening.position);
            line < self.line_of(start)
                && self.mended_lines.iter().any(|mended| mended.contains(&line))
        });
        if !is_suspect {
            self.errors
                .push(choice.lacking.map_or(error, |opening| self.missing_closer(opening, start)));
        }
        self.mended_lines.push(lines);
    }
}
