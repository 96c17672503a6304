//! Soft keywords. Where one can come as itself and as a name, both readings go on. They rank the
//! ways, and of two that meet again the one that read the keyword first wins.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_program::{Arm, Decision, Note, Op, Step};

use super::keyword_means::{Doubt, Means};
use super::state::{State, Way};
use super::subsets::{Move, Walk};
use crate::network::Node;

/// The states that one keyword may add to a function.
const MOST_STATES: usize = 1000;

impl Walk<'_, '_> {
    pub fn means(&self, keyword: TokenId) -> Means {
        self.shared.means(self.function, keyword)
    }

    /// Records that `keyword` could be a name here.
    pub fn record_doubt(&mut self, keyword: TokenId) {
        self.outcome.doubted.insert(keyword);
        if matches!(self.means(keyword), Means::SecondToken | Means::Keyword) {
            self.note(Note::KeywordWins(keyword));
        }
    }

    /// Records the keywords that [`Self::can_be_both`] has met.
    pub fn record_overlaps(&mut self, doubted: &TokenSet) {
        for keyword in doubted.iter() {
            self.record_doubt(keyword);
            if self.means(keyword).tries_name() {
                self.outcome.named.insert(keyword);
                self.fresh_doubts.insert(keyword);
            }
        }
    }

    /// Records that some input has `keyword` as a name where the keyword could come too.
    pub fn allow_name(&mut self, keyword: TokenId) {
        self.outcome.named.insert(keyword);
        if self.means(keyword) == Means::Factoring {
            self.note(Note::KeywordOrName(keyword));
        }
    }

    pub fn suspect(&mut self, keywords: &TokenSet) {
        let rule = self.network[self.function].rule;
        self.outcome.suspects.extend(keywords.iter().map(|keyword| Doubt { rule, keyword }));
    }

    /// Counts a state for each of its doubts.
    pub fn spend_on(&mut self, doubts: &TokenSet) {
        doubts.iter().for_each(|keyword| *self.states_by_keyword.entry(keyword).or_default() += 1);
    }

    pub fn has_overspent_on(&self, doubts: &TokenSet) -> bool {
        doubts.iter().any(|keyword| self.states_by_keyword.get(&keyword) > Some(&MOST_STATES))
    }

    /// The tokens that `way` can read next, with no keyword as a name.
    pub fn readable(&self, way: &Way) -> TokenSet {
        self.network.predict(way.position.node, &way.position.calls).minus(&way.banned)
    }

    /// For the ways of one fork: in `NAME | "on" !"…"`, the keyword is no name.
    pub fn ban_refused_names(&self, ways: &mut [Way]) {
        let refused = |way: &Way| match self.network[way.position.node] {
            Node::Read { token, next, .. } if self.shared.soft_keywords.contains(token) => {
                way.at(way.position.at(next)).is_reported(self.network).then_some(token)
            }
            _ => None,
        };
        let refused: TokenSet = ways.iter().filter_map(refused).collect();
        for way in ways.iter_mut().filter(|_| !refused.is_empty()) {
            let as_names = refused.minus(&self.readable(way));
            way.banned.add(&as_names);
        }
    }

    /// Adds to what each way can read the keywords in question, if it can read their names. Gives
    /// those that can come as keywords too.
    pub fn add_name_readings(&self, state: &State, predicted: &mut [TokenSet]) -> TokenSet {
        let as_keywords = TokenSet::union_of(predicted.iter()).and(&self.shared.soft_keywords);
        let in_question = state.allowed.as_ref().unwrap_or(&as_keywords);
        let mut doubted = TokenSet::default();
        for keyword in in_question.and(&self.shared.soft_keywords).iter() {
            let name = self.shared.input.grammar[keyword].soft;
            for (way, tokens) in state.ways.iter().zip(predicted.iter_mut()) {
                if !tokens.contains(keyword)
                    && !way.banned.contains(keyword)
                    && name.is_some_and(|name| self.readable(way).contains(name))
                {
                    doubted.insert(keyword);
                    if !as_keywords.contains(keyword) || self.means(keyword).tries_name() {
                        tokens.insert(keyword);
                    }
                }
            }
        }
        doubted.and(&as_keywords)
    }

    /// Some of the ways, knowing that the next token is one of `tokens`.
    pub fn narrow(&mut self, whole: &State, ways: &[usize], tokens: &TokenSet) -> State {
        let mut state =
            whole.with(ways.iter().map(|&way| whole.ways[way].clone()).collect_vec(), None);
        let mut allowed = tokens.clone();
        for keyword in tokens.and(&self.shared.soft_keywords).iter() {
            let takers =
                state.ways.iter().filter(|way| self.readable(way).contains(keyword)).count();
            if takers == 0 {
                allowed = allowed.without(keyword);
                allowed.add(&self.shared.input.grammar[keyword].soft.into_iter().collect());
                self.allow_name(keyword);
            } else if takers < ways.len() {
                state.doubts.insert(keyword);
            }
        }
        State { allowed: Some(allowed), ..state }
    }

    /// Whether the same text can be a token of both sets. Adds to `doubted` the soft keywords on
    /// which that depends.
    pub fn can_be_both(&self, one: &TokenSet, other: &TokenSet, doubted: &mut TokenSet) -> bool {
        let grammar = self.shared.input.grammar;
        if grammar.rivals(one).overlaps(other) || grammar.rivals(other).overlaps(one) {
            return true;
        }
        if one.overlaps(other) || self.shared.soft_keywords.is_empty() {
            return one.overlaps(other);
        }
        let keywords =
            [one.and(&self.shared.keywords_of(other)), other.and(&self.shared.keywords_of(one))];
        let keywords = TokenSet::union_of(&keywords);
        doubted.add(&keywords);
        keywords.iter().any(|keyword| self.means(keyword).tries_name())
    }

    /// Reads a keyword for all ways, if each is at that keyword or at its name.
    pub fn read_keyword_or_name(&mut self, state: &State) -> Option<Move> {
        let token_of = |way: &Way| match self.network[way.position.node] {
            Node::Read { token, .. } => Some(token),
            _ => None,
        };
        let tokens: Vec<_> = state.ways.iter().map(token_of).collect::<Option<_>>()?;
        let grammar = self.shared.input.grammar;
        let keyword = *tokens.iter().find(|&&token| grammar[token].soft.is_some())?;
        let mut next = self.after_symbol(state, None);
        for (way, token) in next.ways.iter_mut().zip(tokens) {
            way.rank = 2 * way.rank + usize::from(token != keyword);
            if token != keyword {
                way.pending.push(Op::AsName(token).now());
                way.named.insert(keyword);
            }
        }
        Some(Move::Step(Step::Read { token: keyword, next: self.id(next) }))
    }

    /// Drops each way that has met one of a better rank.
    pub fn drop_outranked(&mut self, state: &mut State) {
        let is_twin =
            |one: &Way, other: &Way| match [one, other].map(|way| way.returns(self.network)) {
                [Some(held), Some(other)] => held == other,
                _ => one.position == other.position,
            };
        if state.ways.iter().any(|way| way.rank > 0) {
            let all = state.ways.clone();
            state
                .ways
                .retain(|way| !all.iter().any(|one| one.rank < way.rank && is_twin(one, way)));
            self.must_stay_factored.extend(state.origin.filter(|_| state.ways.len() < all.len()));
        }
    }

    /// Where factoring has failed: a name only if the keyword cannot be followed by the next token.
    pub fn settle_by_second_token(&mut self, state: &State) -> Option<Move> {
        let allowed = state.allowed.as_ref()?;
        let all = (0..state.ways.len()).collect_vec();
        let (keyword, (as_keyword, as_name)) = (allowed.and(&state.doubts).iter())
            .filter(|&keyword| self.means(keyword) == Means::SecondToken)
            .map(|keyword| {
                let takes = |&way: &usize| self.readable(&state.ways[way]).contains(keyword);
                (keyword, all.iter().copied().partition::<Vec<_>, _>(takes))
            })
            .find(|(_, (_, as_name))| !as_name.is_empty())?;
        let tokens = TokenSet::of(keyword);
        if *allowed != tokens {
            let arms = [tokens, allowed.without(keyword)]
                .map(|tokens| Arm::on(tokens.clone(), self.narrowed_id(state, &all, &tokens)));
            return Some(Decision::with_default(arms.into()).into());
        }
        let seconds = |ways: &[usize]| {
            let of = |&way: &usize| {
                self.shared.seconds(self.function, &state.ways[way].position, keyword)
            };
            Some(TokenSet::union_of(&ways.iter().map(of).collect::<Option<Vec<_>>>()?))
        };
        let (mut for_keyword, for_name) =
            seconds(&as_keyword).zip(seconds(&as_name)).unwrap_or_default();
        if for_keyword.contains(TokenId::END) {
            for_keyword.add(&self.shared.follow(self.function));
        }
        let only_name = for_name.minus(&for_keyword);
        let only_name = only_name.minus(&self.shared.keywords_of(&for_keyword));
        if only_name.is_empty() {
            let next = self.narrow(state, &as_keyword, &tokens);
            return Some(self.jump(next));
        }
        let mut parts = [(as_name, only_name), (as_keyword, for_keyword)];
        if parts[0].1.contains(TokenId::END) {
            parts.reverse();
        }
        let parts = parts.map(|(ways, tokens)| super::choices::Part { ways, tokens });
        Some(Decision::with_default(self.arms_by_second_token(state, &tokens, &parts)).into())
    }
}
