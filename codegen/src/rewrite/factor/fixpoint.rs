//! Factors the functions again until none learns more of another's tail.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::keyword_policy::{Doubt, Policy};
use super::operators::Agreed;
use super::walk;
use crate::check::{RuleId, TokenId, TokenSet};
use crate::limits;
use crate::rewrite::net::{Net, Node, Position};
use crate::rewrite::{Case, Conflict, Dangling, FunctionId, Input, Note, Step, Yield};
use crate::util::bitset::BitSet;
use crate::util::digraph::Digraph;
use crate::util::push_unique;

/// Where a function could end, and could also read on.
#[derive(Clone, Default)]
pub struct Tail {
    pub tokens: TokenSet,
    /// Indices into [`Shared::stops`].
    pub stops: BitSet<usize>,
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
}

impl Stop {
    /// The ways that lose if it reads `token`.
    pub fn yields(&self, token: TokenId) -> Vec<Yield> {
        let endings = self.endings.iter().map(|ending| Yield::Ends(ending.clone(), token));
        endings.chain(self.doubts.iter().map(Yield::AsName)).collect()
    }
}

/// What the functions know of each other.
pub struct Shared<'a> {
    pub input: &'a Input<'a>,
    pub net: &'a Net,
    pub policy: &'a Policy,
    pub soft_keywords: TokenSet,
    pub cycle_of: Vec<Option<usize>>,
    /// For each function, whether it or one that it calls runs an action of the user's.
    pub runs_actions: Vec<bool>,
    pub tails: Vec<Tail>,
    pub stops: Vec<Stop>,
    stop_ids: HashMap<StopPlace, usize>,
    /// The stops that read a token only if the second one fits.
    pub guards: HashSet<(usize, TokenId)>,
    overruled: Vec<Overruled>,
    /// Functions to factor again, by their rank.
    stale: BTreeSet<usize>,
    rank: Vec<usize>,
    pub work_left: usize,
}

/// For each token on which a function's `prefer` settled something, the ways that lost.
pub type Overruled = BTreeMap<TokenId, Vec<Yield>>;

/// One function after factoring.
#[derive(Default)]
pub struct Outcome {
    pub steps: Vec<Step>,
    pub holds: Vec<Case>,
    pub notes: Vec<Note>,
    pub tail: Tail,
    /// The functions whose tails it relies on, and those that it holds copies of.
    pub consulted: BitSet<FunctionId>,
    pub inlined: BitSet<FunctionId>,
    pub conflicts: Vec<Conflict>,
    pub dangling: Vec<Dangling>,
    /// The ways that a rule's table may shut.
    pub by_table: Vec<(FunctionId, Yield)>,
    pub agreed: Vec<Agreed>,
    /// The soft keywords that could also be names where they can come, and those that then may be.
    pub doubted: TokenSet,
    pub named: TokenSet,
    /// What may be to blame for its conflicts and dangling tails.
    pub suspects: BTreeSet<Doubt>,
    /// Whether a `prefer` or a dangling tail makes a name win over its keyword.
    pub favours_name: bool,
}

/// All functions after factoring.
pub struct Attempt {
    pub outcomes: Vec<Outcome>,
    pub is_live: Vec<bool>,
    pub overruled: Vec<Overruled>,
    /// The tokens that some stop reads only if the second one fits.
    pub guarded: TokenSet,
    pub is_exhausted: bool,
    /// The rules that kept a soft keyword from being tried as a name.
    pub keyword_setbacks: Vec<RuleId>,
}

impl Attempt {
    /// The functions whose faults count.
    pub fn counted(&self) -> Vec<FunctionId> {
        let all = 0..self.outcomes.len();
        all.filter(|&function| self.is_live[function] || self.is_exhausted)
            .map(FunctionId)
            .collect()
    }
}

pub fn attempt(input: &Input, net: &Net, policy: &Policy) -> Attempt {
    let (grammar, count) = (input.grammar, net.routines.len());
    let calls = Digraph::new(count, |function| {
        net.reach(net.routines[function].start)
            .into_iter()
            .filter_map(|node| Some(net[node].callee()?.0))
    });
    let order = calls.postorder(grammar.entries().map(usize::from));
    let has_action = |&function: &usize| {
        net.reach(net.routines[function].start).into_iter().any(
            |node| matches!(net[node], Node::Do { deed, .. } if net.is_action(deed.op, input.tree)),
        )
    };
    let mut shared = Shared {
        input,
        net,
        policy,
        soft_keywords: grammar.token_ids().filter(|&token| grammar[token].soft.is_some()).collect(),
        cycle_of: calls.cycle_of(),
        runs_actions: calls.reversed().reachable((0..count).filter(has_action)),
        tails: vec![Tail::default(); count],
        stops: Vec::new(),
        stop_ids: HashMap::new(),
        guards: HashSet::new(),
        overruled: vec![Overruled::new(); count],
        stale: (0..order.len()).collect(),
        rank: calls.ranks(&order),
        work_left: limits::REWRITE_WORK + 40 * net.nodes.len(),
    };
    let mut outcomes = shared.sweep(&order);
    shared.find_favoured_names(&mut outcomes);
    let calls = Digraph::new(count, |function| {
        outcomes[function].steps.iter().filter_map(|step| match step {
            Step::Call { callee, .. } => Some(callee.0),
            _ => None,
        })
    });
    Attempt {
        is_live: calls.reachable(grammar.entries().map(usize::from)),
        outcomes,
        overruled: shared.overruled,
        guarded: shared.guards.iter().map(|&(_, token)| token).collect(),
        is_exhausted: shared.work_left == 0,
        keyword_setbacks: Vec::new(),
    }
}

impl Shared<'_> {
    /// Sweeps go from callees to callers, so that one sweep carries a tail all the way up.
    fn sweep(&mut self, order: &[usize]) -> Vec<Outcome> {
        let mut outcomes: Vec<_> = self.tails.iter().map(|_| Outcome::default()).collect();
        let mut from = 0;
        while let Some(&rank) = self.stale.range(from..).next().or(self.stale.first()) {
            self.stale.remove(&rank);
            from = rank + 1;
            let function = FunctionId(order[rank]);
            let outcome = walk::factor_function(self, function);
            let tail = &mut self.tails[function.0];
            let has_grown =
                tail.tokens.add(&outcome.tail.tokens) | tail.stops.add(&outcome.tail.stops);
            outcomes[function.0] = outcome;
            if self.work_left == 0 && !outcomes[function.0].conflicts.is_empty() {
                break;
            }
            if has_grown {
                let users = order
                    .iter()
                    .enumerate()
                    .filter(|&(_, &user)| outcomes[user].consulted.contains(function));
                self.stale.extend(users.map(|(rank, _)| rank));
            }
        }
        outcomes
    }

    fn find_favoured_names(&self, outcomes: &mut [Outcome]) {
        let dangling =
            outcomes.iter().flat_map(|outcome| &outcome.dangling).flat_map(|tail| &tail.yields);
        let shut: Vec<_> = self
            .overruled
            .iter()
            .flat_map(Overruled::values)
            .flatten()
            .chain(dangling)
            .cloned()
            .collect();
        for stop in self.stops.iter().filter(|stop| stop.favours_name) {
            let is_own = |one: &Yield| matches!(one, Yield::Ends(at, token) if stop.tokens.contains(*token) && stop.endings.contains(at));
            if shut.iter().any(is_own) {
                let (function, rule) = (stop.place.function, self.net[stop.place.function].rule);
                outcomes[function.0].favours_name = true;
                outcomes[function.0]
                    .suspects
                    .extend(stop.doubts.iter().map(|keyword| Doubt { rule, keyword }));
            }
        }
    }

    /// What can follow the function anywhere in the grammar.
    pub fn follow(&self, function: FunctionId) -> TokenSet {
        TokenSet::union_of(
            self.net[function].rules.iter().map(|rule| &self.input.sets.follow[rule.0]),
        )
    }

    /// The soft keywords that can be one of `tokens`.
    pub fn keywords_of(&self, tokens: &TokenSet) -> TokenSet {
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
        stops.filter(|&stop| self.stops[stop].tokens.contains(token)).collect()
    }

    /// The ways by which the function could end before `token`, though it reads it.
    pub fn yields_on(&self, function: FunctionId, token: TokenId) -> Vec<Yield> {
        let stops = self.stops_on(function, token).into_iter();
        stops.flat_map(|stop| self.stops[stop].yields(token)).collect()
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
            self.stale.insert(self.rank[self.stops[stop].place.function.0]);
        }
    }

    /// The tokens that can come after `token` from a position in `function`.
    pub fn seconds(
        &self,
        function: FunctionId,
        from: &Position,
        token: TokenId,
    ) -> Option<TokenSet> {
        let mut seconds = self.net.seconds(from, token)?;
        if let Some(name) = self.input.grammar[token].soft
            && (seconds.is_empty() || self.means(function, token).tries_name())
        {
            seconds.add(&self.net.seconds(from, name)?);
        }
        Some(seconds)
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
