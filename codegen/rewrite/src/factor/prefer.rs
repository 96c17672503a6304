//! `prefer`: where a function could read a token or stop, the way that stops yields. It does not
//! yield to a way behind a guard: that wins by itself if the guard is true.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_program::FunctionId;

use super::state::{State, Way};
use super::subsets::Walk;
use crate::findings::Yield;
use crate::network::NodeId;

impl Walk<'_, '_> {
    /// Records that a `prefer` of this function, or of an inlined one that ends with it, shuts the ways
    /// that `yields` gives. Gives the rest of `tokens`.
    pub fn apply_prefers(
        &mut self,
        tokens: &TokenSet,
        calls: &[NodeId],
        yields: &dyn Fn(&Self, TokenId) -> Vec<Yield>,
    ) -> TokenSet {
        let (network, mut tokens) = (self.network, tokens.clone());
        for function in
            calls.iter().filter_map(|&call| network[call].callee()).chain([self.function])
        {
            let preferred = tokens.and(&network[function].prefers);
            if !preferred.is_empty() {
                let wanted = self.shared.all_readings(&self.shared.follow(function));
                for token in preferred.and(&wanted).iter() {
                    let yields = yields(self, token);
                    self.shared.overrule(function, token, yields);
                }
                tokens = tokens.minus(&preferred);
            }
        }
        tokens
    }

    pub fn innermost(&self, calls: &[NodeId]) -> FunctionId {
        calls.last().and_then(|&call| self.network[call].callee()).unwrap_or(self.function)
    }

    /// For the ways of an option or loop, of which the last skips it.
    pub fn prefer_not_to_skip(&mut self, ways: &mut [Way], state: &State) {
        let Some((skip, takes)) = ways.split_last_mut() else { return };
        let (network, function) = (self.network, self.innermost(&skip.position.calls));
        for take in takes.iter().filter(|_| !network[function].prefers.is_empty()) {
            let preferred =
                network.predict(take.position.node, &[]).and(&network[function].prefers);
            self.ban(function, skip, &preferred.minus(&self.behind_guards(take, state)));
        }
    }

    /// No way leaves an inlined function for a token that the function could read itself.
    pub fn prefer_not_to_return(&mut self, state: &mut State) {
        let network = self.network;
        for index in
            (0..state.ways.len()).filter(|_| !self.shared.input.prefers.is_empty()).collect_vec()
        {
            let calls = state.ways[index].position.calls.clone();
            for depth in 1..=calls.len() {
                let function = self.innermost(&calls[..depth]);
                let inside =
                    |way: &Way| network.predict(way.position.node, &way.position.calls[depth..]);
                if network[function].prefers.is_empty()
                    || !inside(&state.ways[index]).contains(TokenId::END)
                {
                    continue;
                }
                let rivals: Vec<_> = state
                    .ways
                    .iter()
                    .filter(|way| {
                        way.position.calls.starts_with(&calls[..depth])
                            && way.rank <= state.ways[index].rank
                    })
                    .map(|way| inside(way).minus(&self.behind_guards(way, state)))
                    .collect_vec();
                let preferred = TokenSet::union_of(&rivals)
                    .and(&network[function].prefers)
                    .minus(&inside(&state.ways[index]));
                self.ban(function, &mut state.ways[index], &preferred);
            }
        }
    }

    fn ban(&mut self, function: FunctionId, way: &mut Way, preferred: &TokenSet) {
        let wanted = self.network.predict(way.position.node, &way.position.calls);
        for token in preferred.and(&self.shared.all_readings(&wanted)).iter() {
            self.shared.overrule(function, token, vec![Yield::Skips(way.position.node, token)]);
        }
        way.banned.add(preferred);
    }
}
