//! Which calls at the end of a rule may become jumps.

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::right_side::{Term, all_items};
use ll1_grammar::tree::{Alternative, Item};
use ll1_grammar::words::text::BRACKETS;
use ll1_program::Frame;

use super::graph::NodeId;
use crate::input::{Input, Strategies, Strategy};

/// Each member holds a copy of the others, so the groups must stay small.
const LARGEST_GROUP: usize = 6;
const MANY_ENDINGS: usize = 5;
/// In symbols, for a group and for one rule. Where decisions look ahead, anything larger is no list.
const LARGEST_LIST: usize = 12;
const LARGEST_OWN_LOOP: usize = 24;

pub struct TailGroups {
    pub group_of: Vec<Option<usize>>,
    /// For each alternative of each rule, whether a call at its end may become a jump.
    pub may_loop: Vec<Vec<bool>>,
}

/// The loop that is being lowered.
pub struct TailLoop<'a> {
    pub groups: &'a TailGroups,
    pub end: NodeId,
    /// The loop's own rule, then those being inlined.
    pub open: Vec<RuleId>,
    pub saves: Vec<NodeId>,
    pub frames: Vec<Frame>,
}

fn tail_calls(item: Option<&Item>) -> Vec<RuleId> {
    match item.map(|item| (&item.term, item.rule())) {
        Some((Term::Group(group), _)) => {
            group.iter().flat_map(|one| tail_calls(one.items.last())).collect_vec()
        }
        Some((Term::Optional(inner), _)) => tail_calls(Some(inner)),
        Some((_, rule)) => rule.into_iter().collect_vec(),
        None => Vec::new(),
    }
}

impl TailGroups {
    pub fn new(
        input: &Input,
        strategies: &Strategies,
        has_own_loop: impl Fn(RuleId) -> bool,
    ) -> Self {
        let bodies = &input.tree.bodies;
        let ends = |rule: usize, index: usize| {
            tail_calls(bodies[rule][index].items.last()).into_iter().map(usize::from)
        };
        let tail_cycle = Digraph::new(bodies.len(), |rule| {
            (0..bodies[rule].len()).flat_map(move |index| ends(rule, index))
        })
        .cycle_of();
        let cycle = input.grammar.references().cycle_of();
        // Whether the recursion also runs through the middle of some alternative.
        let mut nests = vec![false; bodies.len()];
        for (rule, body) in
            bodies.iter().enumerate().filter(|&(rule, _)| tail_cycle[rule].is_some())
        {
            let uses = all_items(body)
                .into_iter()
                .filter_map(Item::rule)
                .filter(|used| cycle[used.0] == cycle[rule])
                .count();
            let at_end = (0..body.len())
                .flat_map(|index| ends(rule, index))
                .filter(|&used| tail_cycle[used] == tail_cycle[rule]);
            nests[tail_cycle[rule].unwrap_or(0)] |= uses > at_end.count();
        }
        let size = |rule: usize| {
            all_items(&bodies[rule]).iter().filter(|item| item.symbol().is_some()).count()
        };
        let is_large = |size: usize, most: usize| input.always_looks_ahead() && size > most;
        let may_loop = input.grammar.rule_ids().map(|rule| {
            let nests = tail_cycle[rule.0].is_some_and(|group| nests[group]);
            let may_loop = |alternative| match strategies.get(&rule).copied().unwrap_or_default() {
                _ if has_own_loop(rule) || tail_cycle[rule.0].is_none() => false,
                Strategy::Usual => {
                    !is_large(size(rule.0), LARGEST_OWN_LOOP)
                        && !is_prefix_form(input, rule, alternative, nests)
                }
                strategy => strategy == Strategy::Loop,
            };
            bodies[rule.0].iter().map(may_loop).collect_vec()
        });
        let may_loop: Vec<Vec<bool>> = may_loop.collect_vec();
        let looping = Digraph::new(bodies.len(), |rule| {
            let may_loop = &may_loop[rule];
            (0..may_loop.len())
                .filter(move |&index| may_loop[index])
                .flat_map(move |index| ends(rule, index))
        });
        // Rules that end in each other around a prefix form are a tower of operators or statements.
        let has_prefix_form = |rule: usize| {
            (0..bodies[rule].len()).any(|index| {
                !may_loop[rule][index]
                    && ends(rule, index).any(|used| tail_cycle[used] == tail_cycle[rule])
            })
        };
        let mut group_of = vec![None; bodies.len()];
        for members in looping.cycles() {
            let is_list = members.len() <= LARGEST_GROUP
                && !is_large(members.iter().copied().map(size).sum(), LARGEST_LIST)
                && (!nests[tail_cycle[members[0]].unwrap_or(0)]
                    || members.iter().any(|&rule| may_stop(input, RuleId(rule))))
                && !members.iter().copied().any(has_prefix_form);
            for &member in &members {
                // In any other group, a rule still loops on its calls to itself.
                group_of[member] = Some(if is_list { members[0] } else { member });
            }
        }
        Self { group_of, may_loop }
    }
}

/// Whether the rule can end where it could also go on to a tail call, as a list does.
fn may_stop(input: &Input, rule: RuleId) -> bool {
    let body = &input.tree.bodies[rule.0];
    let spell = |item: &Item| input.grammar.spell_item(item);
    let is_start_of = |one: &Alternative, other: &Alternative| {
        one.items.len() < other.items.len()
            && one.items.iter().zip(&other.items).all(|(one, other)| spell(one) == spell(other))
    };
    body.iter().any(|one| {
        one.items.last().is_none_or(|last| input.sets.is_nullable(last))
            || body.iter().any(|other| is_start_of(one, other))
    })
}

/// Whether the alternative puts a word or sign before one more of its kind, as `"-" unary` and
/// `"while" test "do" statement` do. That is nesting rather than a list, and reads best as a call.
fn is_prefix_form(input: &Input, rule: RuleId, alternative: &Alternative, nests: bool) -> bool {
    let is_word = |item: &Item| {
        item.symbol()
            .and_then(|one| one.token())
            .is_some_and(|token| input.grammar[token].literal.is_some())
    };
    let is_one_literal = |all: &[Alternative]| {
        all.iter().all(|one| matches!(one.items.as_slice(), [only] if is_word(only)))
    };
    let is_literal = |item: &Item| match (&item.term, item.rule()) {
        (Term::Group(group), _) => is_one_literal(group),
        (_, Some(rule)) => is_one_literal(&input.tree.bodies[rule.0]),
        _ => is_word(item),
    };
    let [head @ .., last] = alternative.items.as_slice() else { return false };
    let Some(first) = head.iter().find(|item| !input.sets.is_nullable(item)) else { return false };
    let starts = input.sets.first_of(&alternative.items);
    let is_sign =
        alternative.items.len() == 2 && starts.iter().any(|token| !input.grammar.is_keyword(token));
    let sharers = input.tree.bodies[rule.0]
        .iter()
        .filter(|other| input.sets.first_of(&other.items).overlaps(&starts));
    let may_end = input.sets.nullable[rule.0]
        || !nests && (sharers.count() > 1 || input.sets.is_nullable(last));
    // A rule with many ways to end is no list, and nor is one of several that has parts in brackets.
    let endings = input.tree.bodies[rule.0]
        .iter()
        .filter(|one| !tail_calls(one.items.last()).contains(&rule));
    let has_many_endings = endings.count() >= MANY_ENDINGS && !input.sets.nullable[rule.0];
    let text = |item: &Item| input.grammar[item.symbol()?.token()?].literal.as_deref();
    let is_construct = !tail_calls(Some(last)).contains(&rule)
        && starts.iter().all(|token| input.grammar.is_keyword(token))
        && head.iter().filter_map(text).any(|text| BRACKETS.iter().any(|pair| pair.0 == text));
    is_literal(first) && !may_end && (nests || is_sign || is_construct)
        || has_many_endings && (nests || is_literal(first))
}
