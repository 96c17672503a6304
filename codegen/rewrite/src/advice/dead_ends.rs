//! Alternatives that a `prefer` leaves in no sentence.
//!
//! Each step gets two sets: the tokens that can be current there, and those with which a parse can
//! still succeed from there. Both err on the side of too many, so what is found dead is.

use ll1_grammar::check::{RuleId, TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::bitset::BitSet;
use ll1_grammar::right_side::{Term, all_items};
use ll1_grammar::source::Span;
use ll1_grammar::tree::{Alternative, BuildId};
use ll1_program::{Arm, Decision, FunctionId, Level, Op, Proviso, Step, StepId};

use super::rewritten::Rewritten;

pub struct DeadAlternative {
    pub rule: RuleId,
    pub span: Span,
    /// The position of the `prefer` to blame.
    pub prefer: usize,
}

type Place = (FunctionId, StepId);

struct Flow<'a> {
    rewritten: &'a Rewritten<'a>,
    all: TokenSet,
    /// Each name, with its soft keywords.
    keywords: Vec<(TokenId, TokenSet)>,
    /// By function and step.
    possible: Vec<Vec<TokenSet>>,
    viable: Vec<Vec<TokenSet>>,
    /// By function: the tokens before which it can return, and those that a caller can go on with.
    left: Vec<TokenSet>,
    wanted: Vec<TokenSet>,
}

impl Rewritten<'_> {
    /// The one nearest to the cause, since what only it leads to is dead too. An option that is never
    /// taken is no alternative, and nor does what lies behind it count.
    pub fn dead_alternative(&self) -> Option<DeadAlternative> {
        if self.findings.has_errors() || self.findings.overruled.iter().all(Vec::is_empty) {
            return None;
        }
        let (flow, grammar) = (Flow::new(self), self.input.grammar);
        let reached = flow.builds(|possible, _| !possible.is_empty());
        // An alternative that loses to an order may be dead for that reason, so no `prefer` is blamed.
        let alive =
            BitSet::union_of([&flow.builds(TokenSet::overlaps), &self.findings.beaten_by_order]);
        let starved = flow.starved();
        let never_ends = |rule: RuleId| {
            self.input.tree.bodies[rule.0].iter().all(|one| !reached.contains(one.action))
        };
        let mut dead = Vec::new();
        for rule in grammar.rule_ids().filter(|&rule| grammar[rule].is_used) {
            let body = &self.input.tree.bodies[rule.0];
            let is_entered = flow.possible[rule.0].first().is_some_and(|tokens| !tokens.is_empty());
            let groups = all_items(body).into_iter().filter_map(|item| match &item.term {
                Term::Group(group) => Some((group, false)),
                _ => None,
            });
            let choices = groups.chain([(body, is_entered)]).filter(|(all, is_entered)| {
                *is_entered || all.len() > 1 && all.iter().any(|one| reached.contains(one.action))
            });
            for one in choices.flat_map(|(all, _)| all) {
                if !alive.contains(one.action) && !one.is_error_production() {
                    let leans = one.items.iter().filter_map(|item| item.rule()).any(never_ends);
                    let order = (reached.contains(one.action), leans, one.span.range().len());
                    dead.extend(
                        self.culprit(rule, one, &starved).map(|prefer| {
                            (order, DeadAlternative { rule, span: one.span, prefer })
                        }),
                    );
                }
            }
        }
        dead.into_iter().min_by_key(|(order, _)| *order).map(|(_, dead)| dead)
    }

    /// A `prefer` that takes a token which the alternative has, which can follow it, or which some step
    /// waits for in vain.
    fn culprit(
        &self,
        rule: RuleId,
        alternative: &Alternative,
        starved: &TokenSet,
    ) -> Option<usize> {
        let sets = self.input.sets;
        let mut own = TokenSet::default();
        for item in all_items(std::slice::from_ref(alternative)) {
            own.add(&sets.first_of(std::slice::from_ref(item)));
        }
        let blame = |tokens: &TokenSet| {
            let mut prefers = self.input.prefers.iter().zip(&self.findings.overruled);
            prefers.rposition(|(prefer, yields)| {
                !yields.is_empty() && tokens.contains(prefer.token.value)
            })
        };
        [&own, &sets.follow[rule.0], starved].into_iter().find_map(blame)
    }
}

impl<'a> Flow<'a> {
    fn new(rewritten: &'a Rewritten<'a>) -> Self {
        let (grammar, program) = (rewritten.input.grammar, &rewritten.program);
        let none = |count| vec![TokenSet::default(); count];
        let by_step = program.functions.iter().map(|one| none(one.steps.len())).collect_vec();
        let names: TokenSet = grammar.tokens.iter().filter_map(|token| token.soft).collect();
        let mut flow = Self {
            rewritten,
            all: grammar.token_ids().collect(),
            keywords: names
                .iter()
                .map(|name| (name, grammar.soft_keywords(&TokenSet::of(name))))
                .collect_vec(),
            possible: by_step.clone(),
            viable: by_step,
            left: none(program.functions.len()),
            wanted: none(program.functions.len()),
        };
        let mut rest = grammar.entries().map(|entry| (entry.into(), StepId::START)).collect_vec();
        for entry in grammar.entries() {
            flow.possible[entry.0][0] = flow.all.clone();
            flow.wanted[entry.0].insert(TokenId::END);
        }
        let mut callers = vec![Vec::new(); program.functions.len()];
        for function in program.live() {
            for (index, step) in program[function].steps.iter().enumerate() {
                if let Step::Call { callee, .. } = step {
                    callers[callee.0].push((function, StepId(index)));
                }
            }
        }
        while let Some((function, step)) = rest.pop() {
            flow.forward(function, step, &callers[function.0], &mut rest);
        }
        let order = program.calls().postorder(grammar.entries().map(usize::from));
        while order.iter().rev().filter(|&&function| flow.backward(FunctionId(function))).count()
            > 0
        {}
        flow
    }

    fn builds(&self, counts: fn(&TokenSet, &TokenSet) -> bool) -> BitSet<BuildId> {
        let (program, mut builds) = (&self.rewritten.program, BitSet::default());
        for function in program.live() {
            let sets = self.possible[function.0].iter().zip(&self.viable[function.0]);
            let counted = program[function].steps.iter().zip(sets).filter_map(|step| match step {
                (Step::Do { deed, .. }, (possible, viable)) if counts(possible, viable) => {
                    Some(deed.op)
                }
                _ => None,
            });
            let ops = counted.collect_vec();
            for op in ops.iter().chain(self.unwound(&ops)) {
                if let &Op::Build(build) = op {
                    builds.insert(build);
                }
            }
        }
        builds
    }

    /// What the `Unwind`s among `ops` do for the tail calls that the `Save`s among them stand for.
    fn unwound(&self, ops: &[Op]) -> Vec<&'a Op> {
        let (Rewritten { program, findings, .. }, mut unwound) = (self.rewritten, Vec::new());
        for &op in ops {
            let Op::Unwind(fold) = op else { continue };
            for &other in ops {
                if let Op::Save { list, frame, .. } = other
                    && list == findings.network.saved_in[fold.0]
                {
                    unwound.extend(&program[fold][frame].ops);
                }
            }
        }
        unwound
    }

    /// The tokens of arms that are never taken, though their choice is reached.
    fn starved(&self) -> TokenSet {
        let (program, mut starved) = (&self.rewritten.program, TokenSet::default());
        for function in program.live() {
            for (step, here) in program[function].steps.iter().zip(&self.possible[function.0]) {
                if let (Step::Decide(choice), false) = (step, here.is_empty()) {
                    starved.add(
                        &TokenSet::union_of(choice.arms.iter().map(|arm| &arm.tokens)).minus(here),
                    );
                }
            }
        }
        starved
    }

    /// `tokens`, and the soft keywords that can be one of them.
    fn with_keywords(&self, tokens: &TokenSet) -> TokenSet {
        let names = self.keywords.iter().filter(|(name, _)| tokens.contains(*name));
        TokenSet::union_of(names.map(|(_, keywords)| keywords).chain([tokens]))
    }

    /// The tokens on which the arm may be taken.
    fn taken_on(&self, function: FunctionId, choice: &Decision, index: usize) -> TokenSet {
        let (grammar, function) = (self.rewritten.input.grammar, &self.rewritten.program[function]);
        if choice.subject == ll1_program::Subject::Proviso {
            return self.all.clone();
        }
        let named = TokenSet::union_of(choice.arms.iter().map(|arm| &arm.tokens));
        let own = |arm: &Arm| match function.is_listed(arm, grammar) {
            true => {
                TokenSet::union_of([&arm.tokens, &self.with_keywords(&arm.tokens).minus(&named)])
            }
            false => arm.tokens.clone(),
        };
        if !choice.has_default || index + 1 < choice.arms.len() {
            return own(&choice.arms[index]);
        }
        let sure =
            choice.arms[..index].iter().filter(|arm| arm.proviso.is_none() && !choice.is_gate());
        sure.fold(self.all.clone(), |rest, arm| rest.minus(&own(arm)))
    }

    /// The tokens before which this call can return.
    fn left_by(&self, callee: FunctionId, level: Level, closers: &TokenSet) -> TokenSet {
        let function = &self.rewritten.program[callee];
        // A look ahead can leave any operator to the caller.
        let mut arms = function.steps.iter().flat_map(Step::arms);
        let is_greedy = !arms.any(|arm| matches!(arm.proviso, Some(Proviso::Ahead(_))));
        let operators = function.operators().filter(|_| level == Level::Any && is_greedy);
        let Some(operators) = operators else { return self.left[callee.0].clone() };
        let all = operators.trailing_tokens();
        let taken: TokenSet =
            all.iter().filter(|&token| operators.cannot_follow(token).is_empty()).collect();
        let as_names = self.with_keywords(&taken).minus(&all);
        self.left[callee.0]
            .minus(&TokenSet::union_of([&taken, &as_names]).minus(&self.with_keywords(closers)))
    }

    /// Passes on what is possible at a step, and adds to `stale` the steps that learn of it.
    fn forward(
        &mut self,
        function: FunctionId,
        at: StepId,
        callers: &[Place],
        stale: &mut Vec<Place>,
    ) {
        let (step, here) =
            (&self.rewritten.program[function][at], self.possible[function.0][at.0].clone());
        match step {
            _ if here.is_empty() => return,
            Step::Return { .. } if self.left[function.0].add(&here) => stale.extend(callers),
            Step::Call { callee, .. } if self.possible[callee.0][0].add(&here) => {
                stale.push((*callee, StepId::START))
            }
            _ => {}
        }
        for (arm, next) in step.successors().into_iter().enumerate() {
            let tokens = match step {
                &Step::Read { token, .. } if self.can_be(&here, &TokenSet::of(token)) => {
                    self.all.clone()
                }
                Step::Read { .. } => continue,
                Step::Call { callee, level, closers, .. } => {
                    let (left, routine) = (
                        self.left_by(*callee, *level, closers),
                        &self.rewritten.findings.network[*callee],
                    );
                    match self.can_be(&here, &routine.first) {
                        true => left,
                        false if routine.is_nullable => left.and(&here),
                        false => continue,
                    }
                }
                Step::Decide(choice) => here.and(&self.taken_on(function, choice, arm)),
                _ => here.clone(),
            };
            stale
                .extend(self.possible[function.0][next.0].add(&tokens).then_some((function, next)));
        }
    }

    fn can_be(&self, tokens: &TokenSet, wanted: &TokenSet) -> bool {
        tokens.overlaps(wanted) || tokens.overlaps(&self.with_keywords(wanted))
    }

    /// Tells whether a set grew.
    fn backward(&mut self, function: FunctionId) -> bool {
        let mut has_grown = false;
        for (index, step) in self.rewritten.program[function].steps.iter().enumerate().rev() {
            let mut tokens = TokenSet::default();
            for (arm, next) in step.successors().into_iter().enumerate() {
                let then = self.viable[function.0][next.0].and(&self.possible[function.0][next.0]);
                tokens.add(&match step {
                    _ if then.is_empty() => continue,
                    &Step::Read { token, .. } => self.with_keywords(&TokenSet::of(token)),
                    Step::Call { callee, level, closers, .. } => {
                        let then = then.and(&self.left_by(*callee, *level, closers));
                        has_grown |= self.wanted[callee.0].add(&then);
                        let routine = &self.rewritten.findings.network[*callee];
                        let skipped = if routine.is_nullable { then } else { TokenSet::default() };
                        TokenSet::union_of([&self.with_keywords(&routine.first), &skipped])
                    }
                    Step::Decide(choice) => then.and(&self.taken_on(function, choice, arm)),
                    _ => then,
                });
            }
            if let Step::Return { .. } = step {
                tokens.add(&self.wanted[function.0]);
            }
            has_grown |= self.viable[function.0][index].add(&tokens);
        }
        has_grown
    }
}
