//! How a parser looks at its input. This makes each decision as the generated code does, and lists
//! the same tokens for an error.

use ll1_grammar::check::{Grammar, TokenId, TokenSet};
use ll1_program::{Climbing, Decision, Function, Proviso, Subject};

/// What is known at one token. `None` stands for text that is no token.
#[derive(Default)]
pub struct Peek {
    pub current: Option<TokenId>,
    pub second: Option<TokenId>,
    /// Every token that the current one was tested for, and the one after it.
    pub expected: TokenSet,
    pub expected_second: TokenSet,
    /// Operators that no gate takes here.
    pub forbidden: TokenSet,
}

impl Peek {
    /// The current token, as a name if it is a soft keyword and only that is `wanted`.
    fn peek(&mut self, grammar: &Grammar, wanted: &TokenSet) -> Option<TokenId> {
        self.expected.add(wanted);
        let token = self.current?;
        let name = grammar[token].soft.filter(|&name| wanted.contains(name));
        name.filter(|_| !wanted.contains(token)).or(self.current)
    }

    pub fn is_at(&mut self, grammar: &Grammar, token: TokenId) -> bool {
        self.peek(grammar, &TokenSet::of(token)) == Some(token)
    }

    fn second_is(&mut self, grammar: &Grammar, wanted: &TokenSet) -> bool {
        self.expected_second.add(wanted);
        let readings = [self.second, self.second.and_then(|token| grammar[token].soft)];
        readings.into_iter().flatten().any(|token| wanted.contains(token))
    }

    /// The position of the arm that is taken. `holds` answers for a look ahead and for a guard.
    pub fn choose(
        &mut self,
        grammar: &Grammar,
        function: &Function,
        choice: &Decision,
        climbing: &mut Climbing,
        holds: &mut dyn FnMut(&Proviso) -> bool,
    ) -> Option<usize> {
        if choice.subject == Subject::Proviso {
            return if choice.arms[0].proviso.as_ref().is_some_and(holds) {
                Some(0)
            } else {
                choice.has_default.then_some(1)
            };
        }
        let (tested, default) =
            choice.arms.split_at(choice.arms.len() - usize::from(choice.has_default));
        let listed = tested.iter().filter(|arm| function.is_listed(arm, grammar));
        let mut wanted = TokenSet::union_of(listed.map(|arm| &arm.tokens)).without(TokenId::END);
        for token in default.iter().flat_map(|arm| arm.tokens.iter()) {
            if grammar[token].soft.is_some_and(|name| wanted.contains(name)) {
                wanted.insert(token);
            }
        }
        let gate = function.operators().filter(|_| choice.is_gate());
        if let Some(operators) = gate {
            wanted = wanted.and(&climbing.admitted(operators)).minus(&self.forbidden);
        }
        let token = self
            .peek(grammar, &wanted)
            .filter(|&token| token != TokenId::END && (gate.is_none() || wanted.contains(token)));
        let taken = tested.iter().position(|arm| {
            token.is_some_and(|token| arm.tokens.contains(token))
                && arm.proviso.as_ref().is_none_or(|proviso| match proviso {
                    Proviso::Second(second) => self.second_is(grammar, second),
                    _ => holds(proviso),
                })
        });
        if gate.is_some() {
            climbing.operator = token;
        }
        taken.or(choice.fallback())
    }

    /// Keeps the operator just read from chaining.
    pub fn unchain(&mut self, function: &Function, climbing: &Climbing) {
        if let Some((operators, last)) = function.operators().zip(climbing.operator) {
            self.forbidden.add(&operators.cannot_follow(last));
        }
    }
}
