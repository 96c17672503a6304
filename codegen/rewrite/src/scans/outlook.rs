//! What can come next at each step of a program. It may say more than can, and never less.

use ll1_grammar::check::{Grammar, TokenId, TokenSet};
use ll1_grammar::collections::{CollectVec, Set};
use ll1_program::{FunctionId, Program, Step, StepId};

use crate::brackets::balanced_pairs;

/// One side of a decision.
pub struct Start {
    pub function: FunctionId,
    pub steps: Vec<StepId>,
    /// What the next token can be.
    pub tokens: TokenSet,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub function: FunctionId,
    pub step: StepId,
}

pub struct Outlook<'a> {
    pub program: &'a Program,
    pub all: TokenSet,
    /// For each token, the kinds that it can be read from: itself, and the soft keywords.
    readings: Vec<TokenSet>,
    /// By function and step, with [`TokenId::END`] if the function can end there.
    first: Vec<Vec<TokenSet>>,
    /// For each function, with [`TokenId::END`] for the end of the input.
    pub follow: Vec<TokenSet>,
    /// For each function, where its calls return to.
    pub returns: Vec<Vec<Place>>,

    pairs: Vec<(TokenId, TokenId)>,
}

impl<'a> Outlook<'a> {
    pub fn new(grammar: &Grammar, program: &'a Program) -> Self {
        let mut readings = grammar.token_ids().map(TokenSet::of).collect_vec();
        for keyword in grammar.token_ids() {
            grammar[keyword].soft.map(|name| readings[name.0].insert(keyword));
        }
        let count = program.functions.len();
        let mut outlook = Self {
            program,
            all: grammar.token_ids().collect(),
            readings,
            first: program
                .functions
                .iter()
                .map(|one| vec![TokenSet::default(); one.steps.len()])
                .collect_vec(),
            follow: vec![TokenSet::default(); count],
            returns: vec![Vec::new(); count],
            pairs: balanced_pairs(grammar),
        };
        let order = program.calls().postorder(0..count).into_iter().map(FunctionId).collect_vec();
        while outlook.grow_first(&order) {}
        for function in program.live() {
            for step in &program[function].steps {
                if let &Step::Call { callee, next, .. } = step {
                    outlook.returns[callee.0].push(Place { function, step: next });
                }
            }
        }
        grammar.entries().for_each(|entry| _ = outlook.follow[entry.0].insert(TokenId::END));
        while outlook.grow_follow(&order) {}
        outlook
    }

    fn grow_first(&mut self, order: &[FunctionId]) -> bool {
        let mut has_grown = false;
        for &function in order {
            for (index, step) in self.program[function].steps.iter().enumerate().rev() {
                let own = &self.first[function.0];
                let tokens = match step {
                    Step::Read { token, .. } => self.readings[token.0].clone(),
                    Step::Call { callee, next, .. } => then(&self.first[callee.0][0], &own[next.0]),
                    Step::Return { .. } => TokenSet::of(TokenId::END),
                    _ => TokenSet::union_of(step.successors().iter().map(|next| &own[next.0])),
                };
                has_grown |= self.first[function.0][index].add(&tokens);
            }
        }
        has_grown
    }

    fn grow_follow(&mut self, order: &[FunctionId]) -> bool {
        let mut has_grown = false;
        for function in order.iter().rev() {
            for &place in &self.returns[function.0] {
                let tokens = then(self.first(place), &self.follow[place.function.0]);
                has_grown |= self.follow[function.0].add(&tokens);
            }
        }
        has_grown
    }

    pub fn first(&self, place: Place) -> &TokenSet {
        &self.first[place.function.0][place.step.0]
    }

    pub fn first_of(&self, function: FunctionId) -> &TokenSet {
        self.first(Place { function, step: StepId::START })
    }

    /// What can come first on one side, in its function or after it.
    pub fn next(&self, side: &Start) -> TokenSet {
        let first =
            TokenSet::union_of(side.steps.iter().map(|step| &self.first[side.function.0][step.0]));
        then(&first, &self.follow[side.function.0])
    }

    pub fn step(&self, place: Place) -> &'a Step {
        &self.program[place.function][place.step]
    }

    pub fn readings(&self, tokens: &TokenSet) -> TokenSet {
        TokenSet::union_of(tokens.iter().map(|token| &self.readings[token.0]))
    }

    pub fn readings_of(&self, token: TokenId) -> &TokenSet {
        &self.readings[token.0]
    }

    /// The bracket that closes `token`, if in every sentence each of them has its partner.
    pub fn closer_of(&self, token: TokenId) -> Option<TokenId> {
        self.pairs.iter().find(|pair| pair.0 == token).map(|pair| pair.1)
    }

    /// The places after the `closer` that belongs to the `opener` just before `inside`.
    pub fn after_pair(&self, inside: Place, opener: TokenId, closer: TokenId) -> Vec<Place> {
        let (mut seen, mut rest, mut found) =
            (Set::new(), vec![(inside.step, 1_usize)], Vec::new());
        while let Some((step, depth)) = rest.pop() {
            let (place, one) = (Place { step, ..inside }, self.step(Place { step, ..inside }));
            let depth = match *one {
                _ if !seen.insert((step, depth)) => continue,
                _ if depth == 0 => {
                    found.push(place);
                    continue;
                }
                Step::Read { token, .. } => {
                    depth + usize::from(token == opener) - usize::from(token == closer)
                }
                _ => depth,
            };
            rest.extend(one.successors().into_iter().map(|next| (next, depth)));
        }
        found
    }
}

/// What can come first, if `after` can where `first` ends.
pub fn then(first: &TokenSet, after: &TokenSet) -> TokenSet {
    match first.contains(TokenId::END) {
        true => TokenSet::union_of([&first.without(TokenId::END), after]),
        false => first.clone(),
    }
}
