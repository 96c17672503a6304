//! `lookahead` and `ordered` only add: a grammar that builds without them builds with them, and its
//! inputs keep their trees.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::bitset::BitSet;
use ll1_program::Note;

use super::rewritten::Rewritten;
use crate::input::Input;

/// Each costs a rewrite of a grammar that most likely has a true conflict.
const MOST_ORDERS_DROPPED: usize = 8;

impl<'a> Rewritten<'a> {
    /// The rewrite that the parser is made from. It does without some of the options where looking
    /// ahead would do worse than factoring.
    pub fn best(input: Input<'a>) -> Self {
        let (whole, with_fewer) = (Self::new(input.clone()), input.with_fewer_options());
        let plainer = match with_fewer.is_empty() || whole.builds() {
            true => whole.factored_for_soft_keywords(&input),
            false => {
                let mut building = with_fewer.into_iter().map(Self::new).filter(Self::builds);
                building.next().map(|first| match first.keyword_wins() {
                    true => building.find(|later| !later.keyword_wins()).unwrap_or(first),
                    false => first,
                })
            }
        };
        plainer.unwrap_or(whole)
    }

    fn builds(&self) -> bool {
        !self.findings.has_errors() && self.dead_alternative().is_none()
    }

    /// Whether a soft keyword can take sentences from its name.
    fn keyword_wins(&self) -> bool {
        let mut notes = self.program.functions.iter().flat_map(|function| &function.notes);
        notes.any(|note| matches!(note, Note::KeywordWins(_)))
    }

    /// Factoring lets a soft keyword win over its name, where a look ahead takes the earlier way. So
    /// this gives the rewrite without one, if that has all the same sentences.
    fn factored_for_soft_keywords(&self, input: &Input<'a>) -> Option<Self> {
        let has_soft = input.grammar.tokens.iter().any(|token| token.soft.is_some());
        // An order lets operands pass the bounds of their table.
        let relaxes_table = input.ordered.iter().any(|rule| self.input.tables[rule.0].is_some());
        (has_soft && !relaxes_table && self.program.probes().next().is_some()).then_some(())?;
        let mut plain = Self::new(Input {
            looks_anywhere: false,
            ordered: BitSet::default(),
            gives_up_early: true,
            ..input.clone()
        });
        plain.input.gives_up_early = false;
        // An order has its own say about a dangling tail.
        let tails_agree = plain.dangles_safely()
            && (input.ordered.is_empty()
                || plain.findings.dangling.iter().all(|tail| tail.by_table));
        (tails_agree && !plain.keyword_wins() && plain.builds()).then_some(plain)
    }
}

impl Input<'_> {
    /// The inputs to fall back on, those that give up least first: with `lookahead = 2` for `any` or
    /// with neither, and with fewer orders.
    fn with_fewer_options(&self) -> Vec<Self> {
        let mut all = vec![self.clone()];
        if self.looks_anywhere {
            all.push(Self { looks_anywhere: false, second_token: true, ..self.clone() });
        }
        if self.looks_anywhere || self.second_token {
            all.push(Self { looks_anywhere: false, second_token: false, ..self.clone() });
        }
        let lookaheads = all.len();
        all.extend(self.fewer_orders().into_iter().map(|ordered| Self { ordered, ..self.clone() }));
        if !self.ordered.is_empty() {
            let unordered = |one: &Self| Self { ordered: BitSet::default(), ..one.clone() };
            all.extend(all[..lookaheads].iter().map(unordered).collect_vec());
        }
        all.split_off(1)
    }

    /// Some of the ordered rules: those that `ordered` names, and those less one.
    fn fewer_orders(&self) -> Vec<BitSet<RuleId>> {
        let is_named = |&rule: &RuleId| self.grammar[rule].ordered != self.grammar.options.ordered;
        let named: BitSet<RuleId> = self.ordered.iter().filter(is_named).collect();
        let less_one = named.iter().take(MOST_ORDERS_DROPPED).map(|rule| named.without(rule));
        let all = std::iter::once(named.clone()).chain(less_one);
        all.filter(|rules| !rules.is_empty() && *rules != self.ordered).collect_vec()
    }
}
