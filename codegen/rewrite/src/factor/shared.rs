//! What the functions know of each other while they are factored.

use std::cell::RefCell;

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, Map, Set, SortedMap, push_unique};
use ll1_grammar::limits;
use ll1_program::FunctionId;

use super::keyword_means::{Doubt, Means, Policy};
use super::state::{Origin, Patience, State, Way};
use crate::findings::Yield;
use crate::input::Input;
use crate::network::{Network, NodeId, Position};

/// Where a function could end, and could also read on.
#[derive(Clone, Default)]
pub struct Tail {
    pub tokens: TokenSet,
    /// Indices into [`Shared::stops`].
    pub stops: BitSet<usize>,
    /// What else may come after one of its sentences in a longer one, if a look ahead tells them apart.
    pub open: TokenSet,
}

/// One such place: the ways that would read on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct StopPlace {
    pub function: FunctionId,
    pub ways: Vec<Position>,
    pub kind: StopKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum StopKind {
    /// A choice, to which a look at the second token could be added.
    Choice,
    Gate,
    /// The tokens are second ones already.
    Second,
}

pub struct Stop {
    pub place: StopPlace,
    pub tokens: TokenSet,
    /// The soft keywords that it takes for a name among those, with no thought of the keyword.
    pub swallowed: TokenSet,
    /// The ways that would end.
    pub endings: Vec<Position>,
    /// The soft keywords that were tried as names on the way there.
    pub doubts: TokenSet,
    /// Whether only ways that took such a keyword for a name read on, where the keyword's own ends.
    pub favours_name: bool,
    /// Whether it is in an `ordered` rule, and whether the ways that read on come before the one that ends.
    pub is_ordered: bool,
    pub reads_first: bool,
}

impl Stop {
    /// The ways that lose if it reads `token`.
    pub fn yields(&self, token: TokenId) -> Vec<Yield> {
        let endings = self.endings.iter().map(|ending| Yield::Ends(ending.clone(), token));
        endings.chain(self.doubts.iter().map(Yield::AsName)).collect_vec()
    }
}

/// What the functions know of each other.
pub struct Shared<'a> {
    pub input: &'a Input<'a>,
    pub network: &'a Network,
    pub policy: &'a Policy,
    pub soft_keywords: TokenSet,
    pub cycle_of: Vec<Option<usize>>,
    /// For each function, whether it or one that it calls runs an action of the user's.
    pub runs_actions: Vec<bool>,
    /// Likewise, whether it asks a guard.
    pub has_guards: Vec<bool>,
    /// For each rule, if any is `ordered`: the tokens that it has outside brackets.
    pub outer_tokens: Vec<TokenSet>,
    pub tails: Vec<Tail>,
    pub stops: Vec<Stop>,
    pub stop_ids: Map<StopPlace, usize>,
    /// The stops that read a token only if the second one fits.
    pub guards: Set<(usize, TokenId)>,
    /// Those that look ahead before they read it, and whether reading may win without an order.
    pub probes: Map<(usize, TokenId), bool>,
    pub patience: Map<Origin, Patience>,
    /// The forks that may look ahead since an `ordered` rule behind them would else decide for them.
    pub before_order: BitSet<NodeId>,
    pub overruled: Vec<Overruled>,
    /// By their rank, whether to factor each function again.
    pub is_stale: Vec<bool>,
    pub rank: Vec<usize>,
    pub work_left: usize,
    /// The network's effort before this attempt.
    pub earlier_effort: usize,
    pub has_conflict: bool,
    pub known_seconds: RefCell<Map<(FunctionId, TokenId), Option<TokenSet>>>,
}

/// For each token on which a function's `prefer` settled something, the ways that lost.
pub type Overruled = SortedMap<TokenId, Vec<Yield>>;

impl Shared<'_> {
    pub fn means(&self, function: FunctionId, keyword: TokenId) -> Means {
        self.policy.of(Doubt { rule: self.network[function].rule, keyword })
    }

    /// What can follow the function anywhere in the grammar.
    pub fn follow(&self, function: FunctionId) -> TokenSet {
        TokenSet::union_of(
            self.network[function].rules.iter().map(|rule| &self.input.sets.follow[rule.0]),
        )
    }

    /// The soft keywords that can be one of `tokens`.
    pub fn keywords_of(&self, tokens: &TokenSet) -> TokenSet {
        if self.soft_keywords.is_empty() {
            return TokenSet::default();
        }
        let is_among = |&keyword: &TokenId| {
            self.input.grammar[keyword].soft.is_some_and(|name| tokens.contains(name))
        };
        self.soft_keywords.iter().filter(is_among).collect()
    }

    /// `tokens`, and those that could be the same text.
    pub fn all_readings(&self, tokens: &TokenSet) -> TokenSet {
        match self.soft_keywords.is_empty() {
            true => tokens.clone(),
            false => TokenSet::union_of([tokens, &self.input.grammar.other_readings(tokens)]),
        }
    }

    pub fn add_stop(&mut self, stop: Stop) -> usize {
        let id = *self.stop_ids.entry(stop.place.clone()).or_insert(self.stops.len());
        let Some(known) = self.stops.get_mut(id) else {
            self.stops.push(stop);
            return id;
        };
        known.tokens.add(&stop.tokens);
        known.doubts.add(&stop.doubts);
        known.favours_name |= stop.favours_name;
        known.swallowed.add(&stop.swallowed);
        for ending in stop.endings {
            push_unique(&mut known.endings, ending);
        }
        id
    }

    /// The stops of the function's tail that would read `token`.
    pub fn stops_on(&self, function: FunctionId, token: TokenId) -> Vec<usize> {
        let stops = self.tails[function.0].stops.iter();
        stops.filter(|&stop| self.stops[stop].tokens.contains(token)).collect_vec()
    }

    /// The ways by which the function could end before `token`, though it reads it.
    pub fn yields_on(&self, function: FunctionId, token: TokenId) -> Vec<Yield> {
        let stops = self.stops_on(function, token).into_iter();
        stops.flat_map(|stop| self.stops[stop].yields(token)).collect_vec()
    }

    pub fn overrule(&mut self, function: FunctionId, preferred: TokenId, yields: Vec<Yield>) {
        let known = self.overruled[function.0].entry(preferred).or_default();
        for one in yields {
            push_unique(known, one);
        }
    }

    /// Has the stop read `token` only if the second one fits.
    pub fn add_guard(&mut self, stop: usize, token: TokenId) {
        if self.guards.insert((stop, token)) {
            self.is_stale[self.rank[self.stops[stop].place.function.0]] = true;
        }
    }

    /// Has the stop look ahead before it reads `token`.
    pub fn add_probe(&mut self, stop: usize, token: TokenId, is_settled: bool) {
        let known = self.probes.get(&(stop, token)).copied();
        let is_settled = is_settled && known != Some(false);
        if self.probes.insert((stop, token), is_settled) != Some(is_settled) {
            self.is_stale[self.rank[self.stops[stop].place.function.0]] = true;
        }
    }

    /// The soft keywords that the stop takes for a name only if no caller can go on with them.
    pub fn keywords_for_callers(&self, place: &StopPlace) -> TokenSet {
        let Some(&stop) = self.stop_ids.get(place) else { return TokenSet::default() };
        let swallowed = self.stops[stop].swallowed.iter();
        swallowed.filter(|&keyword| self.probes.contains_key(&(stop, keyword))).collect()
    }

    /// Whether some stop of the function has such keywords.
    pub fn leaves_keywords_to_callers(&self, function: FunctionId) -> bool {
        let places = self.tails[function.0].stops.iter().map(|stop| &self.stops[stop].place);
        let mut own = places.filter(|place| place.function == function);
        !self.soft_keywords.is_empty()
            && own.any(|place| !self.keywords_for_callers(place).is_empty())
    }

    /// The tokens that can come after `token` from a position in `function`.
    pub fn seconds(
        &self,
        function: FunctionId,
        from: &Position,
        token: TokenId,
    ) -> Option<TokenSet> {
        let mut seconds = self.tokens_after(from, token)?;
        if let Some(name) = self.input.grammar[token].soft
            && (seconds.is_empty() || self.means(function, token).tries_name())
        {
            seconds.add(&self.tokens_after(from, name)?);
        }
        Some(seconds)
    }

    pub fn pay_for(&mut self, state: &State) {
        let size = |way: &Way| 8 + way.pending.len() + way.position.calls.len();
        self.network.spend(state.ways.iter().map(size).sum());
        self.work_left = self.work_left.saturating_sub(state.ways.len());
        if self.is_spent() {
            self.work_left = 0;
        }
    }

    /// It gives up sooner where that cannot cost the grammar its parser.
    pub fn is_spent(&self) -> bool {
        let is_cheap = self.has_conflict || self.input.always_looks_ahead();
        let most = if is_cheap { self.input.effort_limit() } else { 4 * limits::REWRITE_EFFORT };
        self.network.effort.get() - self.earlier_effort > most
    }

    /// The tokens that can come after `token`, if that comes next. `None` if there are too many ways.
    pub fn tokens_after(&self, from: &Position, token: TokenId) -> Option<TokenSet> {
        (!self.is_spent()).then_some(())?;
        let (network, mut seconds) = (self.network, TokenSet::default());
        // After a shared loop, what comes next depends on where it ended.
        let enters = |callee: FunctionId| !network[callee].holds.is_empty();
        for reader in network.readers_through(from, token, enters)? {
            let inside = match network[reader.node].callee() {
                Some(callee) => self.tokens_after_start(callee, token)?,
                None => TokenSet::of(TokenId::END),
            };
            seconds.add(&inside.without(TokenId::END));
            if inside.contains(TokenId::END) {
                seconds.add(&network.predict(network[reader.node].successors()[0], &reader.calls));
            }
        }
        Some(seconds)
    }

    fn tokens_after_start(&self, function: FunctionId, token: TokenId) -> Option<TokenSet> {
        if let Some(known) = self.known_seconds.borrow().get(&(function, token)) {
            return known.clone();
        }
        let start = Position { node: self.network[function].start?, calls: Vec::new() };
        let seconds = self.tokens_after(&start, token);
        self.known_seconds.borrow_mut().insert((function, token), seconds.clone());
        seconds
    }

    /// The tokens that can come after `token` if these stops read it.
    pub fn seconds_at(&self, stops: &[usize], token: TokenId) -> Option<TokenSet> {
        let mut seconds = TokenSet::default();
        for StopPlace { function, ways, .. } in stops.iter().map(|&stop| &self.stops[stop].place) {
            for way in ways {
                seconds.add(&self.seconds(*function, way, token)?);
            }
        }
        Some(seconds)
    }
}
