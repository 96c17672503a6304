/// A repair may start this many tokens before the one that was refused, and end so many after it.
const MAX_LOOK_BACK: usize = 4;
const MAX_LOOK_ON: usize = 6;

/// The most tokens in a run of junk, and the most lines of it before the error.
const MAX_JUNK: usize = 200;
const MAX_JUNK_LINES: usize = 2;

/// The most literals that a repair inserts on the shortest way to the end.
const MAX_COMPLETION: usize = 6;

/// How many of the lists around an error may lose their item.
const MAX_OPEN_LISTS: usize = 16;

/// The costs of a token that is lost from the tree, of one that is inserted, and of inserting what is
/// most often just forgotten.
const LOSS: usize = 2;
const INSERTION: usize = 3;
const FORGOTTEN: usize = 1;

/// What it costs more to make up an operator or a string, which changes what sound text means.
const INVENTION: usize = 40;

/// What it costs more if a repair joins the pieces of two constructs.
const SPLICE: usize = 8;

#[derive(Clone)]
struct Candidate {
    repair: Repair,
    cost: usize,
    /// Whether it drops the rest of a line, or whole lines.
    is_junk: bool,
    /// The opener whose closer it puts where the indentation wants it.
    lacking: Option<Opening>,
}

impl Candidate {
    fn new(repair: Repair, cost: usize) -> Self {
        Self { repair, cost, is_junk: false, lacking: None }
    }
}

fn bracket_depth(kind: TokenKind) -> i32 {
    i32::from(OPENING_BRACKETS.contains(kind)) - i32::from(CLOSING_BRACKETS.contains(kind))
}

impl Mender<'_> {
    /// What it costs to insert these literals before the token at `position`.
    fn cost_of(&mut self, position: usize, insert: &[TokenKind]) -> usize {
        let cost = |&kind| if PUNCTUATION.contains(kind) { FORGOTTEN } else { INSERTION };
        insert.iter().map(cost).sum::<usize>()
            + INVENTION * usize::from(self.invents(position, insert))
    }

    /// Whether they hold an operator or start a string. A token is no operator where it leaves no more
    /// to read than before, as the `:` that ends Python's `if`.
    fn invents(&mut self, position: usize, insert: &[TokenKind]) -> bool {
        let is_doubtful = |&kind: &TokenKind| OPERATORS.contains(kind) || QUOTES.contains(kind);
        let Some(last) = insert.iter().rposition(is_doubtful) else { return false };
        let mut state = self.state_at(position);
        insert[..=last].iter().any(|&kind| {
            let Ok(next) = self.after(state, kind) else { return true };
            let before = core::mem::replace(&mut state, next);
            // A quote that is awaited ends a string.
            OPERATORS.contains(kind) && self.distance(next) > self.distance(before)
                || QUOTES.contains(kind) && self.recognizer.awaited.is_none()
        })
    }

    /// The insertions, deletions and swaps of one token, the nearest to the error first.
    fn one_token_repairs(&mut self) -> Vec<Candidate> {
        let error = self.accepted.len();
        let near = (error.saturating_sub(MAX_LOOK_BACK)..=error).rev();
        near.flat_map(|at| self.one_token_repairs_at(at)).collect()
    }

    fn one_token_repairs_at(&mut self, at: usize) -> Vec<Candidate> {
        let early = if at < self.accepted.len() { 2 * LOSS } else { 0 };
        let literals = TokenKind::ALL.iter().filter(|&&kind| !UNUSABLE.contains(kind));
        let literals = literals.filter(|&&kind| !MADE_UP.contains(kind));
        let mut candidates = Vec::new();
        for insert in core::iter::once(Vec::new()).chain(literals.map(|&kind| Vec::from([kind]))) {
            let cost = self.cost_of(at, &insert) + early;
            for end in at + usize::from(insert.is_empty())..self.end().min(at + 2) {
                let cost = cost + LOSS * (end - at);
                let repair = Repair { remove: at..end, insert: insert.clone() };
                candidates.push(Candidate::new(repair, cost));
            }
        }
        candidates
    }

    /// A misspelt keyword is read as a name, and may show only much later in its line.
    fn keyword_repairs(&mut self) -> Vec<Candidate> {
        let error = self.accepted.len();
        let mut earlier = error.saturating_sub(MAX_JUNK)..error;
        let first = earlier.rfind(|&at| self.starts_line(at));
        let first =
            first.filter(|&at| at + MAX_LOOK_BACK < error && MADE_UP.contains(self.token(at).kind));
        let mut candidates = first.map_or_else(Vec::new, |at| self.one_token_repairs_at(at));
        candidates.retain(|one| one.repair.remove.len() == one.repair.insert.len());
        candidates
    }

    /// Repairs that end or drop what comes before the token at `line`. They insert only punctuation.
    fn repairs_before(&mut self, line: usize) -> Vec<Candidate> {
        let (mut starts, mut found) = (self.item_starts(), Vec::new());
        starts.retain(|start| {
            (line.saturating_sub(MAX_JUNK)..line.saturating_sub(2)).contains(start)
        });
        for start in (line.saturating_sub(2)..=line).rev().chain(starts) {
            let state = self.state_at(start);
            for (insert, after) in self.fillings(state) {
                if insert.iter().all(|&kind| PUNCTUATION.contains(kind)) {
                    found.push((Repair { remove: start..line, insert }, self.distance(after)));
                }
            }
        }
        // One that leaves more to read than another would splice the two lines.
        let least = found.iter().map(|&(_, distance)| distance).min().unwrap_or(0);
        let candidate = |(repair, distance): (Repair, usize)| {
            // The line is known to be unfinished, so to drop its end is likelier than to add to it.
            let cost = repair.remove.len() + 2 * repair.insert.len();
            Candidate::new(repair, cost + (distance - least).min(2 * SPLICE))
        };
        found.into_iter().map(candidate).collect()
    }

    /// Repairs that drop a stretch around the error, or insert several literals, or both.
    fn wider_repairs(&mut self) -> Vec<Candidate> {
        let error = self.accepted.len();
        let seams = self.item_starts();
        let earliest = error.saturating_sub(MAX_JUNK);
        let mut starts: Vec<_> = (error.saturating_sub(MAX_LOOK_BACK)..=error).collect();
        starts.extend(seams.iter().filter(|&&seam| seam >= earliest));
        starts.extend(
            (earliest..=error).rev().filter(|&at| self.starts_line(at)).take(MAX_JUNK_LINES),
        );
        starts.sort_unstable();
        starts.dedup();
        let ends = (error..self.end().min(error + MAX_JUNK)).filter(|&end| {
            end <= error + MAX_LOOK_ON
                || self.ends_junk(end)
                || self.is_boundary(end)
                || CLOSERS.contains(self.token(end - 1).kind)
        });
        let (ends, mut candidates): (Vec<_>, _) = (ends.collect(), Vec::new());
        for &start in starts.iter().rev() {
            let state = self.state_at(start);
            let starts_item = seams.contains(&start) && self.can_lose_item(start);
            let drops: Vec<_> =
                ends.iter().map(|&end| self.removal(start..end, starts_item)).collect();
            for (insert, after) in self.fillings(state) {
                let (expected, cost) = (self.expected_after(after), self.cost_of(start, &insert));
                for drop in &drops {
                    let remove = drop.repair.remove.clone();
                    let fits = expected.fits(self.token(remove.end).kind);
                    // After a closer, the same text may be read as other tokens.
                    #[cfg(feature = "tape")]
                    let fits = fits
                        || remove.is_empty() && insert.iter().any(|&kind| CLOSERS.contains(kind));
                    if fits && remove.len().max(insert.len()) > 1 {
                        let repair = Repair { remove, insert: insert.clone() };
                        candidates.push(Candidate { repair, cost: drop.cost + cost, ..*drop });
                    }
                }
            }
        }
        candidates
    }

    /// An operand is an item too, but one that its list cannot do without.
    fn can_lose_item(&mut self, start: usize) -> bool {
        let state = self.state_at(start);
        let expected = self.expected_after(state);
        expected.without(PUNCTUATION.with([TokenKind::EndOfInput])) != expected
            || self.is_separator(start.saturating_sub(1))
    }

    /// Where the items around the error start, the innermost first.
    fn item_starts(&self) -> Vec<usize> {
        let lists = self.recognizer.open_lists(self.state(), MAX_OPEN_LISTS);
        lists.iter().map(|seam| seam.position).collect()
    }

    /// Whether a line ends before `position`. An input of one line says nothing by its end.
    fn ends_junk(&self, position: usize) -> bool {
        let is_last = self.token(position).kind == TokenKind::EndOfInput;
        position > 0 && (self.starts_line(position) || is_last && self.line_of(position) > 0)
    }

    fn is_boundary(&self, position: usize) -> bool {
        PUNCTUATION.contains(self.token(position).kind)
            || self.is_separator(position.saturating_sub(1))
    }

    fn is_separator(&self, position: usize) -> bool {
        position < self.end() && PUNCTUATION.without(CLOSERS).contains(self.token(position).kind)
    }

    fn removal(&self, remove: Range<usize>, starts_item: bool) -> Candidate {
        let Range { start, end } = remove;
        let (count, is_junk) = (end - start, start < end && self.ends_junk(end));
        let is_whole = starts_item || self.starts_line(start);
        let depths = (start.max(end.saturating_sub(MAX_JUNK))..end)
            .map(|position| bracket_depth(self.token(position).kind));
        let leaves_open = depths.fold(0, |depth, change| (depth + change).max(0)) > 0;
        let loss = match count {
            0 => 0,
            _ if is_junk && is_whole => count + 2 * LOSS,
            _ if is_junk => count + SPLICE,
            _ if (is_whole || self.is_boundary(end)) && !leaves_open => LOSS * count,
            _ => LOSS * count + SPLICE * count / 2,
        };
        let early = usize::from(start < self.accepted.len());
        Candidate { is_junk, ..Candidate::new(Repair { remove, insert: Vec::new() }, loss + early) }
    }

    /// What to try in a gap after `state`, each with the state after it: the start of the shortest way
    /// to the end, with any one literal in it.
    fn fillings(&mut self, state: State) -> Vec<(Vec<TokenKind>, State)> {
        let mut all = Vec::from([(Vec::new(), state)]);
        self.complete_last(&mut all, MAX_COMPLETION);
        for (index, (before, state)) in all.clone().into_iter().enumerate() {
            for (kind, next) in self.insertions(state) {
                if all.get(index + 1).is_none_or(|(known, _)| known.get(index) != Some(&kind)) {
                    all.push(([before.as_slice(), &[kind]].concat(), next));
                    self.complete_last(&mut all, if index == 0 { 2 } else { 0 });
                }
            }
        }
        all
    }

    fn complete_last(&mut self, all: &mut Vec<(Vec<TokenKind>, State)>, most: usize) {
        for _ in 0..most {
            let (literals, state) = &all[all.len() - 1];
            let Some((kind, next)) = self.next_to_complete(*state) else { return };
            all.push(([literals.as_slice(), &[kind]].concat(), next));
        }
    }

    /// Repairs that give up on the rest of the input, and close what is open.
    fn endings(&mut self) -> Vec<Candidate> {
        let (error, end) = (self.accepted.len(), self.end() - 1);
        let near = (error.saturating_sub(MAX_LOOK_BACK)..=error).rev();
        for start in near.chain(self.item_starts()) {
            let state = self.state_at(start);
            if let Some(insert) = self.completion(state) {
                let cost = LOSS * (end - start) + insert.len().min(SPLICE);
                return Vec::from([Candidate::new(Repair { remove: start..end, insert }, cost)]);
            }
        }
        Vec::new()
    }

    /// Repairs that drop a whole item, however long, up to a line that is indented no deeper or to
    /// punctuation outside brackets. They end in `window`.
    fn long_drops(&mut self, window: Range<usize>) -> Vec<Candidate> {
        let (error, mut candidates) = (self.accepted.len(), Vec::new());
        for start in self.item_starts() {
            let state = self.state_at(start);
            let (expected, width) = (self.expected_after(state), self.indentation(start));
            let (mut depth, mut ends) = (0, Vec::new());
            for end in start..self.end().min(window.end) {
                let kind = self.token(end).kind;
                let is_outside = depth <= 0 && self.is_boundary(end)
                    || self.starts_line(end) && self.indentation(end) <= width;
                if end >= window.start
                    && end > start
                    && expected.fits(kind)
                    && (is_outside || end < error + MAX_JUNK / 4)
                {
                    ends.push(end);
                }
                depth += bracket_depth(kind);
            }
            let starts_item = self.can_lose_item(start);
            let drop = |end| self.removal(start..end, starts_item);
            candidates.extend(ends.into_iter().map(drop));
        }
        candidates
    }
}
