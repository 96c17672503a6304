//! A `match` with too many arms for one function, as a `match` over groups of them.

use ll1_grammar::check::TokenSet;
use ll1_grammar::collections::CollectVec;

use super::code::{Body, End};
use super::length::wrapped_arm_length;
use crate::context::Context;
use crate::rules::values::{Arm, Branch, Pattern, Test};

/// In lines, with those that long patterns take.
const LONGEST_MATCH: usize = 100;
const LONGEST_GROUP: usize = 80;
const MIN_ARMS: usize = 3;

fn tokens_of(arms: &[Arm<Body>]) -> TokenSet {
    TokenSet::union_of(arms.iter().filter_map(|arm| match &arm.pattern {
        Pattern::Tokens { tokens, .. } => Some(tokens),
        _ => None,
    }))
}

fn choice(arms: Vec<Arm<Body>>) -> Body {
    Body::ending(End::Branch(Branch { test: Test::Peek, subject: None, arms }))
}

/// A shorter branch, and the positions of its arms that are groups. `None` if it is short enough.
pub fn regroup(context: &Context, branch: &Branch<Body>) -> Option<(Branch<Body>, Vec<usize>)> {
    let lengths = branch.arms.iter().map(|arm| wrapped_arm_length(context, arm, 1)).collect_vec();
    let is_listed =
        |arm: &Arm<Body>| matches!(arm.pattern, Pattern::Tokens { is_listed: true, .. });
    let (default, tested) = branch.arms.split_last()?;
    (branch.test == Test::Peek
        && lengths.iter().sum::<usize>() > LONGEST_MATCH
        && tested.iter().all(is_listed))
    .then_some(())?;
    let (mut arms, mut groups, mut start, mut length) = (Vec::new(), Vec::new(), 0, 0);
    for end in 1..=tested.len() {
        length += lengths[end - 1];
        let (group, rest) = (&tested[start..end], &tested[end..]);
        let is_full = rest.is_empty() || length + lengths[end] > LONGEST_GROUP;
        // No token may fall through a group's guards to a later arm.
        if is_full && !tokens_of(group).overlaps(&tokens_of(rest)) {
            let is_sure =
                |arm: &&Arm<Body>| matches!(arm.pattern, Pattern::Tokens { proviso: None, .. });
            let is_closed = matches!(default.target.end, End::Fail)
                || group.iter().filter(is_sure).count() == group.len();
            if is_closed && (MIN_ARMS..tested.len()).contains(&group.len()) {
                let other =
                    Arm::new(Pattern::Otherwise(TokenSet::default()), Body::ending(End::Fail));
                let pattern =
                    Pattern::Tokens { tokens: tokens_of(group), proviso: None, is_listed: true };
                groups.push(arms.len());
                arms.push(Arm::new(pattern, choice([group, &[other]].concat())));
            } else {
                arms.extend_from_slice(group);
            }
            (start, length) = (end, 0);
        }
    }
    arms.push(default.clone());
    // What cannot be grouped is cut in two, and the second half is tried if the first has no arm that fits.
    if groups.is_empty()
        && tested.len() > 2 * MIN_ARMS
        && !context.has_soft_keywords
        && context.grammar.contextual_tokens().is_empty()
    {
        let later = arms.split_off(arms.len() / 2);
        groups.push(arms.len());
        arms.push(Arm::new(Pattern::Otherwise(tokens_of(&later)), choice(later)));
    }
    (!groups.is_empty()).then_some((Branch { test: Test::Peek, subject: None, arms }, groups))
}
