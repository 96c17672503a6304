/// A repair counts only if this many tokens after it fit.
const CONFIRMATION: usize = 3;

/// A repair after which no more tokens fit is likely to be wrong.
const SHAKY: usize = 4;

/// Repairs that are alike so many tokens after the error go the same way from there.
const HORIZON: usize = 48;

/// A long drop ends within so many tokens after its error, or else within twice as many, and so on.
const FIRST_WINDOW: usize = 5000;

/// After so many drops in a row, or a very long one, the text is junk until [`LONG_CONFIRMATION`] tokens fit.
const JUNK_STREAK: usize = 2;
const LONG_CONFIRMATION: usize = 4 * SHAKY;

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
    /// The position of the token at which it stops. That is `reach`, unless the text was read again.
    obstacle: usize,
    /// How many tokens must fit after a repair.
    confirmation: usize,
    /// The reach of each repair that passed the horizon, by its digest.
    followed: Vec<(usize, usize)>,
}

impl Mender<'_> {
    /// The cheapest repair, unless one that is not much dearer gets farther.
    fn best_repair(&mut self) -> Option<Candidate> {
        let mut contest = Contest { confirmation: CONFIRMATION, ..Contest::default() };
        let mut candidates = self.one_token_repairs();
        self.compete(&mut contest, candidates.clone());
        if contest.reach < usize::MAX
            || contest.best.as_ref().is_some_and(|best| best.cost >= INVENTION)
        {
            candidates.extend(self.keyword_repairs());
            candidates.extend(self.wider_repairs());
            if self.rest.len() <= MAX_LOOK_ON {
                candidates.extend(self.endings());
            }
            contest.best = None;
            self.compete(&mut contest, candidates);
        }
        let stays_in_junk = |best: &Candidate| {
            let remove = &best.repair.remove;
            contest.reach < remove.end + LONG_CONFIRMATION
                && (remove.len() > MAX_JUNK / 2 || self.junk_streak_with(best) > JUNK_STREAK)
        };
        if contest.best.as_ref().is_some_and(stays_in_junk) {
            contest = Contest { confirmation: LONG_CONFIRMATION, ..Contest::default() };
        }
        self.drop_far(&mut contest);
        self.spare_sound_line(&mut contest);
        let is_plain = |best: &Candidate| {
            best.repair.remove.len() <= 1
                && !best.repair.insert.iter().any(|&kind| CLOSERS.contains(kind))
        };
        if !contest.best.as_ref().is_some_and(is_plain) {
            let reach = contest.best.as_ref().map_or(0, |_| contest.reach);
            contest.best = self.closer_in_its_place(reach).or(contest.best);
        }
        contest.best
    }

    /// A half-typed line shows as an error only in the next. If the winner would change that one, takes
    /// a repair before it instead, provided that it gets as far and is not much dearer.
    fn spare_sound_line(&mut self, contest: &mut Contest) {
        let error = self.accepted.len();
        let line = (error.saturating_sub(MAX_JUNK)..=error).rfind(|&at| self.starts_line(at));
        let (Some(best), Some(line)) = (&contest.best, line) else { return };
        if best.repair.remove.end <= line || best.repair.remove.is_empty() && best.cost < INVENTION
        {
            return;
        }
        let mut candidates = self.repairs_before(line);
        candidates.retain(|one| one.cost <= best.cost + SECOND_ERROR);
        let mut rival = Contest { confirmation: contest.confirmation, ..Contest::default() };
        self.compete(&mut rival, candidates);
        if rival.best.is_some() && rival.reach >= contest.reach {
            *contest = rival;
        }
    }

    /// Looks ever farther for a place to go on, if `contest` has no winner.
    fn drop_far(&mut self, contest: &mut Contest) {
        let (error, mut window) = (self.accepted.len(), 0..FIRST_WINDOW);
        while contest.best.is_none() && window.start < self.rest.len() {
            #[cfg(feature = "tape")]
            self.guess_rest(window.end + 1);
            let drops = self.long_drops(error + window.start..error + window.end);
            self.compete(contest, drops);
            window = window.end..2 * window.end;
        }
    }

    fn ending(&mut self) -> Option<Candidate> {
        #[cfg(feature = "tape")]
        self.guess_rest(usize::MAX);
        self.endings().pop()
    }

    /// How many repairs in a row have dropped a stretch, if `next` is made.
    fn junk_streak_with(&self, next: &Candidate) -> usize {
        let remove = &next.repair.remove;
        let gap = SHAKY + remove.len().min(LONG_CONFIRMATION) / 2;
        let is_near = self.last_repair.is_some_and(|last| remove.start <= last + gap);
        if remove.len() > 1 { 1 + usize::from(is_near) * self.junk_streak } else { 0 }
    }

    /// A closer where the indentation wants it, if that gets as far as `reach`. At the end of the input,
    /// several can be missing.
    fn closer_in_its_place(&mut self, reach: usize) -> Option<Candidate> {
        let (error, mut partial) = (self.accepted.len(), None);
        let missing = if self.rest.len() == 1 { self.completion(self.state()) } else { None };
        let lacks_several =
            missing.iter().flatten().filter(|&&kind| CLOSERS.contains(kind)).count() > 1;
        let takes_partial = self.rest.len() == 1 && self.mended_lines.len() < MAX_PARTIAL;
        for candidate in self.closers_by_indentation() {
            let place = candidate.repair.remove.start;
            let can_be_partial = takes_partial
                && partial.is_none()
                && candidate.lacking.is_some_and(|lacking| self.has_surely_ended(lacking, place));
            if lacks_several && !can_be_partial {
                continue;
            }
            let own = self.reach(&candidate.repair);
            if own >= reach.max(error + 1) {
                return Some(candidate);
            }
            if own == error && can_be_partial {
                partial = Some(candidate);
            }
        }
        partial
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
                let is_firm = self.ends_two_lines(&best.repair, contest.reach)
                    || self.drops_last_closer(&best.repair);
                let is_shaky = sound <= SHAKY
                    && !is_firm
                    && !(contest.reach - sound..contest.reach).any(|at| self.is_separator(at));
                let margin = if is_shaky { 3 * SECOND_ERROR } else { SECOND_ERROR };
                if candidate.cost > best.cost + margin {
                    return;
                }
                // A stray opener may have pushed a mode, in which sound text looks like one token.
                #[cfg(feature = "modes")]
                if end > error + 1
                    && !candidate.is_junk
                    && MODE_OPENERS.contains(self.token(error).kind)
                {
                    continue;
                }
                // An error that stands clear of the first is one of its own, and must not be dropped with it.
                if end + SHAKY > contest.obstacle
                    && !is_shaky
                    && (is_firm || !self.is_prose(&candidate, contest.reach))
                {
                    continue;
                }
            }
            let reach = self.reach_in(contest, &candidate.repair);
            if reach >= end + contest.confirmation
                && (contest.best.is_none() || reach > contest.reach)
            {
                #[cfg(not(feature = "tape"))]
                let obstacle = reach;
                #[cfg(feature = "tape")]
                let obstacle = self.obstacle(&candidate.repair, reach);
                (contest.best, contest.reach, contest.obstacle) =
                    (Some(candidate), reach, obstacle);
            }
        }
    }

    /// Whether `repair` adds a separator at the end of a line, and whole lines fit from there up to `next`.
    fn ends_two_lines(&self, repair: &Repair, next: usize) -> bool {
        matches!(repair.insert[..], [kind] if PUNCTUATION.without(CLOSERS).contains(kind))
            && repair.remove.is_empty()
            && self.starts_line(repair.remove.start)
            && next < self.end()
            && self.starts_line(next)
    }

    /// Whether `repair` only drops a closing bracket at the end of a line.
    fn drops_last_closer(&self, repair: &Repair) -> bool {
        let Range { start, end } = repair.remove;
        repair.insert.is_empty()
            && end == start + 1
            && CLOSING_BRACKETS.contains(self.token(start).kind)
            && self.starts_line(end)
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
        self.junk_streak = self.junk_streak_with(choice);
        let is_echo = self.junk_streak > 1 || self.last_repair == Some(self.accepted.len());
        self.last_repair = choice.lacking.is_none().then_some(start + choice.repair.insert.len());
        if !is_suspect && !is_echo {
            self.errors
                .push(choice.lacking.map_or(error, |opening| self.missing_closer(opening, start)));
        }
        self.mended_lines.push(lines);
    }
}
