//! `prefer`: where a function could read a token or stop, the way that stops yields.

use super::state::Way;
use super::walk::Walk;
use crate::check::{TokenId, TokenSet};
use crate::rewrite::net::NodeId;
use crate::rewrite::{FunctionId, Yield};

impl Walk<'_, '_> {
    /// Those of `tokens` on which this function, and each inlined one that ends with it, may stop.
    /// `yields` gives the ways that would.
    pub fn unpreferred(
        &mut self,
        tokens: &TokenSet,
        calls: &[NodeId],
        yields: &dyn Fn(&Self, TokenId) -> Vec<Yield>,
    ) -> TokenSet {
        let (net, mut tokens) = (self.net, tokens.clone());
        for function in calls.iter().filter_map(|&call| net[call].callee()).chain([self.function]) {
            let preferred = tokens.and(&net[function].prefers);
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
        calls.last().and_then(|&call| self.net[call].callee()).unwrap_or(self.function)
    }

    /// For the ways of an option or loop, of which the last skips it.
    pub fn prefer_not_to_skip(&mut self, ways: &mut [Way]) {
        let Some((skip, takes)) = ways.split_last_mut() else { return };
        let (net, function) = (self.net, self.innermost(&skip.position.calls));
        for take in takes.iter().filter(|_| !net[function].prefers.is_empty()) {
            let preferred = net.predict(take.position.node, &[]).and(&net[function].prefers);
            self.ban(function, skip, &preferred);
        }
    }

    /// No way leaves an inlined function for a token that the function could read itself.
    pub fn prefer_not_to_return(&mut self, ways: &mut [Way]) {
        let net = self.net;
        for index in
            (0..ways.len()).filter(|_| !self.shared.input.prefers.is_empty()).collect::<Vec<_>>()
        {
            let calls = ways[index].position.calls.clone();
            for depth in 1..=calls.len() {
                let function = self.innermost(&calls[..depth]);
                let inside =
                    |way: &Way| net.predict(way.position.node, &way.position.calls[depth..]);
                if net[function].prefers.is_empty() || !inside(&ways[index]).contains(TokenId::END)
                {
                    continue;
                }
                let rivals: Vec<_> = ways
                    .iter()
                    .filter(|way| {
                        way.position.calls.starts_with(&calls[..depth])
                            && way.rank <= ways[index].rank
                    })
                    .map(inside)
                    .collect();
                let preferred = TokenSet::union_of(&rivals)
                    .and(&net[function].prefers)
                    .minus(&inside(&ways[index]));
                self.ban(function, &mut ways[index], &preferred);
            }
        }
    }

    fn ban(&mut self, function: FunctionId, way: &mut Way, preferred: &TokenSet) {
        let wanted = self.net.predict(way.position.node, &way.position.calls);
        for token in preferred.and(&self.shared.all_readings(&wanted)).iter() {
            self.shared.overrule(function, token, vec![Yield::Skips(way.position.node, token)]);
        }
        way.banned.add(preferred);
    }
}
