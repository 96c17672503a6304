//! Which tokens open and close something, for messages and for recovery.

use ll1_grammar::check::{Grammar, TokenId, TokenSet};
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::collections::{CollectVec, Map, push_unique};
use ll1_grammar::read::syntax::{Role, Shift};
use ll1_grammar::right_side::all_alternatives;
use ll1_grammar::tree::Tree;
use ll1_grammar::words::text::BRACKETS;

use crate::ids::StepId;
use crate::steps::{Function, Step};

pub struct Brackets {
    /// Each opening bracket, and its closing one.
    pub pairs: Vec<(TokenId, TokenId)>,
    /// Keywords such as `end`: they finish an alternative that a literal starts, and start none.
    pub closing_words: TokenSet,
}

/// The token that a read closes, which an error there names.
#[derive(Clone, Copy)]
pub struct Opener {
    pub token: TokenId,
    /// The step after the one that read it.
    pub next: StepId,
    /// How many values lie above it on the stack.
    pub under: usize,
}

/// For each value on the stack, the step that read it, if that is always the same.
type Stack = Vec<Option<StepId>>;

fn stacks(function: &Function, tree: &Tree) -> Vec<Option<Stack>> {
    let mut stacks: Vec<Option<Stack>> = vec![None; function.steps.len()];
    let mut rest = vec![(StepId::START, Stack::new())];
    while let Some((step, mut stack)) = rest.pop() {
        if let Some(known) = &stacks[step.0] {
            stack = known
                .iter()
                .zip(stack)
                .map(|(&one, other)| one.filter(|_| one == other))
                .collect_vec();
        }
        if stacks[step.0].replace(stack.clone()).as_ref() == Some(&stack) {
            continue;
        }
        match function[step] {
            Step::Read { .. } => stack.push(Some(step)),
            Step::Call { .. } => stack.push(None),
            Step::Do { deed, .. } => {
                let top = stack.len() - deed.under;
                stack.splice(top - deed.op.arity(tree)..top, deed.op.has_value().then_some(None));
            }
            _ => {}
        }
        rest.extend(function[step].successors().into_iter().map(|next| (next, stack.clone())));
    }
    stacks
}

impl Brackets {
    pub fn new(grammar: &Grammar) -> Self {
        let token = |text: &str| {
            let tokens = grammar
                .token_ids()
                .filter(|&token| grammar[token].literal.as_deref() == Some(text));
            tokens.min_by_key(|&token| !grammar.modes[0].tokens.contains(token))
        };
        let mut pairs = BRACKETS
            .iter()
            .filter_map(|(open, close)| Some((token(open)?, token(close)?)))
            .collect_vec();
        pairs.extend(
            grammar
                .layout
                .iter()
                .filter_map(|layout| layout.blocks)
                .map(|pair| (pair.opener, pair.closer)),
        );
        for &(opener, shift) in grammar.modes.iter().flat_map(|mode| &mode.shifts) {
            let (Shift::Push(mode), Role::Token) = (shift, &grammar[opener].role) else { continue };
            grammar[mode]
                .closers()
                .without(opener)
                .iter()
                .for_each(|closer| _ = push_unique(&mut pairs, (opener, closer)));
        }
        let (mut first, mut last) = (TokenSet::default(), TokenSet::default());
        for alternative in
            grammar.rules.iter().flat_map(|rule| all_alternatives(&rule.alternatives))
        {
            let literals = alternative.items.iter().map(|item| item.literal()).collect_vec();
            literals.first().copied().flatten().map(|token| first.insert(token));
            if let [Some(_), .., None, Some(closer)] | [Some(_), None, .., Some(closer)] =
                literals[..]
                && grammar.is_keyword(closer)
            {
                last.insert(closer);
            }
        }
        Self { pairs, closing_words: last.minus(&first) }
    }

    /// For each read that closes a token, that token, if more than tokens lie between them.
    pub fn openers(
        &self,
        grammar: &Grammar,
        tree: &Tree,
        function: &Function,
    ) -> Map<StepId, Opener> {
        let read = |step: StepId| match function[step] {
            Step::Read { token, next } => Some((token, next)),
            _ => None,
        };
        let opener = |(step, stack): (usize, &Option<Stack>)| {
            let ((closer, _), stack) = (read(StepId(step))?, stack.as_ref()?);
            let tokens = stack.iter().map(|&step| Some(read(step?)?.0)).collect_vec();
            let at = self
                .opener(grammar, closer, &tokens)
                .filter(|&at| tokens[at + 1..].contains(&None))?;
            let (token, next) = read(stack[at]?)?;
            Some((StepId(step), Opener { token, next, under: stack.len() - 1 - at }))
        };
        let stacks = stacks(function, tree);
        let all: Map<_, _> = stacks.iter().enumerate().filter_map(opener).collect();
        // Factoring can put a word that closes one alternative in the middle of another.
        let is_closed_again = |closer: StepId, opener: &Opener| {
            let holds_opener = |step: StepId| {
                let mut reads = stacks[step.0].iter().flatten().flatten();
                reads.any(|&one| read(one) == Some((opener.token, opener.next)))
            };
            let (mut rest, mut seen) = (function[closer].successors(), BitSet::default());
            while let Some(step) = rest.pop() {
                if holds_opener(step) && seen.insert(step) {
                    rest.extend(function[step].successors());
                }
            }
            let closes_it =
                |other: &Opener| (other.token, other.next) == (opener.token, opener.next);
            seen.iter().any(|step| all.get(&step).is_some_and(closes_it))
        };
        let last = all.iter().filter(|&(&closer, opener)| !is_closed_again(closer, opener));
        last.map(|(&closer, &opener)| (closer, opener)).collect()
    }

    /// The position of what `closer` closes, among the symbols read so far in its function.
    fn opener(
        &self,
        grammar: &Grammar,
        closer: TokenId,
        read: &[Option<TokenId>],
    ) -> Option<usize> {
        if self.closing_words.contains(closer) {
            let first = |test: &dyn Fn(TokenId) -> bool| {
                read.iter().position(|token| token.is_some_and(test))
            };
            return first(&|token| grammar.is_keyword(token))
                .or_else(|| first(&|token| grammar[token].literal.is_some()));
        }
        let opens = |token: Option<TokenId>| {
            token.is_some_and(|token| self.pairs.contains(&(token, closer)))
        };
        let mut depth = 0;
        read.iter().rposition(|&token| {
            depth += i32::from(opens(token)) - i32::from(token == Some(closer));
            depth > 0
        })
    }
}
