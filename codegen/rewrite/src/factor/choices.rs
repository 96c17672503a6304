//! Telling ways apart by the next token.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, SortedMap, group_by};
use ll1_program::{Arm, Decision, Note, Probe, Proviso, Step, Subject};

use super::shared::{Stop, StopKind, StopPlace};
use super::state::{Knot, State};
use super::subsets::{Move, Result, Walk};
use crate::network::{ForkKind, NodeId};

/// Some of a state's ways, by index, and the tokens on which just those go on.
#[derive(Clone, PartialEq)]
pub struct Part {
    pub ways: Vec<usize>,
    pub tokens: TokenSet,
}

#[derive(Clone, Copy)]
struct Choice<'c> {
    state: &'c State,
    /// With the default last.
    parts: &'c [Part],
    is_gate: bool,
}

impl Walk<'_, '_> {
    /// A decision, if the next token or a guard tells any ways apart. Else drops the ways that cannot go on.
    pub fn choose(&mut self, state: &mut State, kind: ForkKind) -> Result<Option<Move>> {
        self.prefer_not_to_return(state);
        self.drop_refuted(state);
        let mut doubted = TokenSet::default();
        let mut parts = self.split_by_guards(state, self.partition(state, &mut doubted));
        doubted.iter().for_each(|keyword| self.record_doubt(keyword));
        self.check_readings(state, &parts)?;
        let is_gate = kind == ForkKind::Gate;
        if parts.len() <= 1 {
            let Some(only) = parts.first() else { return Ok(Some(Move::Step(Step::Fail))) };
            if let [knot] = &self.knots(state, &parts)[..]
                && knot.ways.len() > 2
                && !only.tokens.contains(TokenId::END)
                && let Some(arms) = self.untie(state, knot, &parts)
            {
                return Ok(Some(
                    Decision { arms, has_default: false, subject: Subject::Token }.into(),
                ));
            }
            if !is_gate || only.tokens.contains(TokenId::END) {
                *state = self.narrow(state, &only.ways, &only.tokens);
                return self.ask_first_guard(state, &only.tokens);
            }
        }
        let ends = parts.iter().position(|part| part.tokens.contains(TokenId::END));
        let skips = parts
            .iter()
            .position(|part| kind != ForkKind::Alternatives && part.ways == [state.ways.len() - 1]);
        if let Some(default) = ends.or(skips) {
            parts[default..].rotate_left(1);
        }
        let ending = (0..state.ways.len())
            .filter(|&way| {
                self.can_end(&state.ways[way], state) && !state.ways[way].is_reported(self.network)
            })
            .min_by_key(|&way| state.ways[way].rank);
        let (has_default, mut arms) = (ends.or(skips).is_some(), Vec::new());
        let choice = Choice { state, parts: &parts, is_gate };
        let (knots, mut untied) = (self.knots(state, &parts), BitSet::default());
        let default = parts.last().filter(|_| has_default).map_or(&[][..], |part| &part.ways);
        for (index, part) in parts.iter().enumerate() {
            let knot = knots.iter().find(|knot| knot.ways.contains(part.ways[0]));
            if untied.contains(part.ways[0]) {
                continue;
            }
            if let Some(knot) = knot.filter(|knot| self.may_untie(&choice, knot, default, ending))
                && let Some(more) = self.untie(state, knot, &parts)
            {
                arms.extend(self.arms_around_ending(&choice, knot, more, ending));
                untied.add(&knot.ways);
                continue;
            }
            let mut taken = self.narrow(state, &part.ways, &part.tokens);
            taken.origin = taken.origin.or(knot.map(|knot| knot.origin));
            let is_default = has_default && index + 1 == parts.len();
            if !is_default {
                while let Some(arm) = self.ask_guard(&mut taken, &part.tokens, ending.is_some())? {
                    arms.push(arm);
                }
            }
            match ending.filter(|_| !part.tokens.contains(TokenId::END)) {
                _ if taken.ways.is_empty() => {}
                Some(ending) => arms.extend(self.arms_before_ending(&choice, part, taken, ending)),
                None => arms.push(Arm::on(part.tokens.clone(), self.id(taken))),
            }
        }
        let subject = if is_gate { Subject::Operator } else { Subject::Token };
        if is_gate && (arms.len() > 2 || arms.iter().any(|arm| arm.proviso.is_some())) {
            // A gate has one test, so the operators that need more get a decision behind it.
            let exit = arms[arms.len() - 1].clone();
            let operators =
                TokenSet::union_of(parts[..parts.len() - 1].iter().map(|part| &part.tokens));
            let next = self.add_step(Step::Decide(Decision::with_default(arms)));
            arms = vec![Arm::on(operators, next), exit];
        }
        Ok(Some(Decision { arms, has_default, subject }.into()))
    }

    /// Whether one arm for each way of the knot leaves the `default` ways last, and the ending its place.
    fn may_untie(
        &self,
        &Choice { state, is_gate, .. }: &Choice,
        knot: &Knot,
        default: &[usize],
        ending: Option<usize>,
    ) -> bool {
        let is_whole = knot.ways.len() == state.ways.len();
        let has_default = default.iter().any(|&way| knot.ways.contains(way));
        let can_place = |ending: usize| {
            self.network[self.function].prefers.is_empty()
                && !self.shared.leaves_keywords_to_callers(self.function)
                && match has_default {
                    true => ending + 1 == state.ways.len(),
                    false => self.shared.input.always_looks_ahead(),
                }
        };
        !is_gate && (is_whole || !has_default) && ending.is_none_or(can_place)
    }

    /// The `arms` of an untied knot, which look ahead where a caller wants their token too.
    fn arms_around_ending(
        &mut self,
        choice: &Choice,
        knot: &Knot,
        mut arms: Vec<Arm>,
        ending: Option<usize>,
    ) -> Vec<Arm> {
        let (Choice { state, parts, .. }, Some(ending)) = (*choice, ending) else { return arms };
        let (mut contested, mut before_later) = (TokenSet::default(), None);
        for (way, arm) in knot.ways.iter().zip(&mut arms).filter(|(way, _)| *way != ending) {
            let part = Part { ways: vec![way], tokens: arm.tokens.clone() };
            let taken = self.narrow(state, &part.ways, &part.tokens);
            let stop = self.stop(choice, &part, &taken, ending);
            let wanted = self.record_stop(stop, &state.ways[way].position.calls);
            let Some((proviso, _)) = wanted.into_iter().next() else { continue };
            if way < ending || self.shared.input.ordered.is_empty() {
                arm.proviso.get_or_insert(proviso);
            } else {
                contested.add(&arm.tokens);
                before_later = Some(proviso);
            }
        }
        if let Some(last) = parts.last().filter(|_| before_later.is_some()) {
            let next = self.narrowed_id(state, &[ending], &last.tokens);
            let place = knot.ways.iter().filter(|&way| way < ending).count();
            arms.insert(place, Arm { tokens: contested, proviso: before_later, next });
        }
        arms
    }

    /// A decision by a guard alone, if one is due.
    fn ask_first_guard(&mut self, state: &mut State, tokens: &TokenSet) -> Result<Option<Move>> {
        let Some(arm) = self.ask_guard(state, tokens, false)? else { return Ok(None) };
        let rest =
            (!state.ways.is_empty()).then(|| Arm::on(tokens.clone(), self.id(state.clone())));
        let (has_default, arms) = (rest.is_some(), [arm].into_iter().chain(rest).collect_vec());
        let subject = if tokens.contains(TokenId::END) { Subject::Proviso } else { Subject::Token };
        Ok(Some(Decision { arms, has_default, subject }.into()))
    }

    /// The place where a part reads on, though the way at `ending` would end the function.
    fn stop(&self, choice: &Choice, part: &Part, taken: &State, ending: usize) -> Stop {
        let Choice { state, parts, is_gate } = *choice;
        let (end, tested) =
            (&state.ways[ending], TokenSet::union_of(parts.iter().map(|part| &part.tokens)));
        let is_ordered = self.is_ordered(&[state.ways[part.ways[0]].clone(), end.clone()]);
        Stop {
            place: StopPlace {
                function: self.function,
                ways: taken.ways.iter().map(|way| way.position.clone()).collect_vec(),
                kind: if is_gate { StopKind::Gate } else { StopKind::Choice },
            },
            tokens: part.tokens.clone(),
            swallowed: self.shared.keywords_of(&part.tokens).minus(&tested),
            endings: vec![end.position.clone()],
            doubts: state.doubts.clone(),
            favours_name: part.ways.iter().all(|&way| state.ways[way].rank > end.rank),
            is_ordered,
            reads_first: part
                .ways
                .iter()
                .all(|&way| way <= ending || self.is_operator_tail(&state.ways[way])),
        }
    }

    /// The arms for a part that reads on, where the way at `ending` would end the function.
    fn arms_before_ending(
        &mut self,
        choice: &Choice,
        part: &Part,
        taken: State,
        ending: usize,
    ) -> Vec<Arm> {
        let (Choice { state, parts, is_gate }, stop) =
            (*choice, self.stop(choice, part, &taken, ending));
        let (end, next) = (&state.ways[ending], self.id(taken.clone()));
        let (mut tokens, mut arms) = (part.tokens.clone(), Vec::new());
        let keywords = self.shared.keywords_for_callers(&stop.place);
        if !keywords.is_empty() {
            // A keyword goes before a name, so the caller is tried first.
            let (proviso, last) = (Proviso::Ahead(Probe::new(true)), &parts[parts.len() - 1]);
            let next = self.narrowed_id(state, &[ending], &last.tokens);
            arms.push(Arm { tokens: keywords.clone(), proviso: Some(proviso), next });
            tokens.add(&keywords);
        }
        for (proviso, guarded) in self.record_stop(stop, &end.position.calls) {
            // One arm reads better than two with one target, and its test is quick on the other tokens.
            let takes_all = !is_gate
                && matches!(proviso, Proviso::Ahead(_))
                && self.shared.input.always_looks_ahead()
                && self.network[self.function].prefers.is_empty();
            let guarded: TokenSet =
                if takes_all { tokens.clone() } else { guarded.into_iter().collect() };
            if guarded.is_empty() {
                continue;
            }
            tokens = tokens.minus(&guarded);
            let arm = |next| Arm { tokens: guarded.clone(), proviso: Some(proviso.clone()), next };
            let reads_keyword = |&way: &usize| self.readable(&state.ways[way]).overlaps(&guarded);
            let is_earlier = |&way: &usize| {
                (way < ending || self.is_operator_tail(&state.ways[way]))
                    && (reads_keyword(&way) || !part.ways.iter().any(reads_keyword))
            };
            let (earlier, later): (Vec<_>, Vec<_>) =
                part.ways.iter().copied().filter(|&way| way != ending).partition(is_earlier);
            if earlier == part.ways
                || self.shared.input.ordered.is_empty()
                || matches!(proviso, Proviso::Second(_))
                || taken.ways.len() < part.ways.len()
            {
                arms.push(arm(next));
                continue;
            }
            // The way that ends has its place in the order too. If it can also read on, its own
            // choices say which comes first.
            let mut own = parts[parts.len() - 1].tokens.clone();
            if part.ways.contains(&ending) {
                own.add(&guarded);
            }
            for (ways, tokens) in [(earlier, &guarded), (vec![ending], &own), (later, &guarded)] {
                arms.extend(
                    (!ways.is_empty()).then(|| arm(self.narrowed_id(state, &ways, tokens))),
                );
            }
            // No arm is left for the last to give way to.
            arms.last_mut().into_iter().for_each(|last| last.proviso = None);
        }
        arms.extend((!tokens.is_empty()).then_some(Arm::on(tokens, next)));
        arms
    }

    /// Sorts the tokens by the ways that they allow. An error production gives way to a sound one.
    fn partition(&self, state: &State, doubted: &mut TokenSet) -> Vec<Part> {
        if let [only] = state.ways.as_slice() {
            let tokens = state.predict(only, self.network);
            return if tokens.is_empty() {
                Vec::new()
            } else {
                vec![Part { ways: vec![0], tokens }]
            };
        }
        let is_reported = state.ways.iter().map(|way| way.is_reported(self.network)).collect_vec();
        let mut predicted =
            state.ways.iter().map(|way| state.predict(way, self.network)).collect_vec();
        *doubted = self.add_name_readings(state, &mut predicted);
        for (way, reported) in state.ways.iter().enumerate().filter(|&(way, _)| is_reported[way]) {
            for (other, sound) in state.ways.iter().enumerate() {
                // An error production on a soft keyword is there to refuse it as a name.
                if !is_reported[other] && sound.rank <= reported.rank {
                    predicted[way] = predicted[way].minus(&predicted[other]);
                }
            }
        }
        self.keep_in_step(state, &mut predicted);
        let (mut seen, mut contested) = (TokenSet::default(), TokenSet::default());
        for tokens in &predicted {
            contested.add(&tokens.and(&seen));
            seen.add(tokens);
        }
        let mut parts: SortedMap<Vec<usize>, TokenSet> = SortedMap::new();
        let mut takers: SortedMap<TokenId, Vec<usize>> = SortedMap::new();
        for (way, tokens) in predicted.iter().enumerate() {
            parts.insert(vec![way], tokens.minus(&contested));
            for token in tokens.and(&contested).iter() {
                takers.entry(token).or_default().push(way);
            }
        }
        for (token, ways) in takers {
            parts.entry(ways).or_default().insert(token);
        }
        parts
            .into_iter()
            .filter(|(_, tokens)| !tokens.is_empty())
            .map(|(ways, tokens)| Part { ways, tokens })
            .collect_vec()
    }

    /// Ways at one place of an inlined rule stay together to its end, even on a token that only one
    /// caller wants. The copy then has the steps of the rule itself, and can share its code.
    fn keep_in_step(&self, state: &State, predicted: &mut [TokenSet]) {
        if state.origin.is_some() || !self.network.guards.is_empty() {
            return;
        }
        let inside =
            state.ways.iter().enumerate().filter(|(_, way)| !way.position.calls.is_empty());
        let places = inside.map(|(index, way)| {
            ((way.position.node, way.is_reported(self.network), &way.banned, way.rank), index)
        });
        for (_, ways) in group_by(places).into_iter().filter(|(_, ways)| ways.len() > 1) {
            let all = TokenSet::union_of(ways.iter().map(|&way| &predicted[way]));
            let all = all.minus(&self.shared.soft_keywords);
            ways.into_iter().for_each(|way| _ = predicted[way].add(&all));
        }
    }

    /// Adds to the function's tail. `calls` are the inlined ones that would end too. Gives the tokens
    /// that callers want too, by what must hold for them to be read.
    pub fn record_stop(&mut self, stop: Stop, calls: &[NodeId]) -> Vec<(Proviso, Vec<TokenId>)> {
        let tokens = self.apply_prefers(&stop.tokens, calls, &|_, token| stop.yields(token));
        if tokens.is_empty() && !stop.favours_name {
            return Vec::new();
        }
        // A stop that favours a name keeps its preferred tokens, so that it can be blamed for them.
        let kept = if stop.favours_name { stop.tokens.clone() } else { tokens.clone() };
        let id = self.shared.add_stop(Stop { tokens: kept, ..stop });
        self.outcome.tail.tokens.add(&tokens);
        self.outcome.tail.stops.insert(id);
        let mut guarded = Vec::new();
        let has_any = !self.shared.guards.is_empty() || !self.shared.probes.is_empty();
        for token in tokens.iter().filter(|_| has_any) {
            if let Some(&is_settled) = self.shared.probes.get(&(id, token)) {
                guarded.push((
                    Proviso::Ahead(Probe::new(is_settled || self.shared.stops[id].is_ordered)),
                    token,
                ));
            } else if self.shared.guards.contains(&(id, token)) {
                guarded.push((
                    Proviso::Second(self.shared.seconds_at(&[id], token).unwrap_or_default()),
                    token,
                ));
                self.note(Note::SecondToken(token));
            }
        }
        group_by(guarded)
    }
}
