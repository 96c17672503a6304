//! Brings lists into step, so that ways can fill one together.
//!
//! In `x x* a | x* b` the second list has an item by the time that the first is made. That item is
//! set apart, and goes to the front of the list if the second way wins.

use ll1_grammar::collections::CollectVec;
use ll1_program::{ElementId, Op};

use super::state::{State, Way};
use crate::network::Network;

impl State {
    /// With one more item set apart, where all ways wait to make a list and some would do so earlier.
    pub fn aligned(&self, network: &Network) -> Option<Self> {
        let lists = self.ways.first()?.pending.iter().filter_map(|deed| match deed.op {
            Op::NewList(element) if network.aligned.contains(element) => Some(element),
            _ => None,
        });
        lists.into_iter().find_map(|element| {
            let made =
                self.ways.iter().map(|way| way.making(element)).collect::<Option<Vec<_>>>()?;
            let depths =
                self.ways.iter().zip(&made).map(|(way, &at)| way.pending[at].under).collect_vec();
            let (latest, mut next) = (*depths.iter().min()?, self.clone());
            let early = (0..made.len()).find(|&way| depths[way] > latest)?;
            next.ways[early].set_apart(made[early], element).then_some(next)
        })
    }
}

impl Way {
    /// Where it waits to make the list.
    fn making(&self, element: ElementId) -> Option<usize> {
        self.pending.iter().rposition(|deed| deed.op == Op::NewList(element))
    }

    /// Makes the list after the first item or separator that it would get. Tells whether there is one.
    fn set_apart(&mut self, at: usize, element: ElementId) -> bool {
        let under = self.pending[at].under - 1;
        let later = &mut self.pending[at..];
        let is_next = |&index: &usize| !matches!(later[index].op, Op::Prepend { .. });
        let fits = |&index: &usize| {
            later[index].under == under
                && [Op::Push(element), Op::Discard].contains(&later[index].op)
        };
        let Some(first) = (1..later.len()).find(is_next).filter(fits) else { return false };
        later[first].op = Op::Prepend { is_item: later[first].op != Op::Discard };
        later[1..=first].rotate_right(1);
        later[..=first].iter_mut().for_each(|deed| deed.under = under);
        true
    }
}
