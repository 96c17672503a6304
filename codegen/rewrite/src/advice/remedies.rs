//! Finds the declarations that mend a grammar's conflicts, by trying them out.

use ll1_grammar::check::{Precedence, Prefer, RuleId, TokenId};
use ll1_grammar::collections::{CollectVec, push_unique};
use ll1_grammar::limits;
use ll1_grammar::source::Spanned;
use ll1_program::Note;

use super::rewritten::Rewritten;
use crate::findings::{Conflict, ConflictKind};
use crate::input::Input;

/// A declaration can uncover a conflict that takes another.
const MOST_ROUNDS: usize = 8;

/// More rules than this are ordered by the option.
const MOST_ORDERED: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Declaration {
    Table(RuleId),
    SecondToken,
    Prefer(RuleId, TokenId),
    AnyLookahead,
    Ordered(RuleId),
    AllOrdered,
}

impl Declaration {
    pub fn is_order(self) -> bool {
        matches!(self, Self::Ordered(_) | Self::AllOrdered)
    }

    pub fn looks_ahead(self) -> bool {
        self.is_order() || self == Self::AnyLookahead
    }
}

pub fn has_prefer(declarations: &[Declaration]) -> bool {
    declarations.iter().any(|one| matches!(one, Declaration::Prefer(..)))
}

/// What was found for one conflict.
#[derive(Clone, Default)]
pub struct Remedy {
    pub declarations: Vec<Declaration>,
    pub is_mended: bool,
    /// The rule of a conflict that they uncover, and that nothing mends.
    pub uncovered: Option<RuleId>,
}

impl Remedy {
    /// The rule that it gives a table.
    pub fn table(&self) -> Option<RuleId> {
        self.declarations
            .iter()
            .find_map(|one| if let Declaration::Table(rule) = one { Some(*rule) } else { None })
    }

    pub fn can_be_pasted(&self) -> bool {
        self.is_mended && self.uncovered.is_none()
    }
}

pub struct Remedies<'a> {
    /// The grammar with all of them, if there are any.
    pub mended: Option<Rewritten<'a>>,
    /// For each conflict.
    pub all: Vec<Remedy>,
}

impl Input<'_> {
    pub fn declare(&mut self, declaration: Declaration, table: Option<Precedence>) {
        match declaration {
            Declaration::Table(rule) => self.tables[rule.0] = table,
            Declaration::SecondToken => self.second_token = true,
            Declaration::AnyLookahead => self.looks_anywhere = true,
            Declaration::Ordered(rule) => _ = self.ordered.insert(rule),
            Declaration::AllOrdered => self.ordered = self.grammar.rule_ids().collect(),
            Declaration::Prefer(rule, value) => {
                let span = self.grammar[rule].name_span;
                self.prefers.push(Prefer { rule, token: Spanned { value, span } });
            }
        }
    }

    pub fn prefer_position(&self, rule: RuleId, token: TokenId) -> Option<usize> {
        self.prefers.iter().position(|one| one.rule == rule && one.token.value == token)
    }
}

impl Conflict {
    /// The rules whose operators may be its cause.
    pub fn operator_rules(&self) -> impl Iterator<Item = RuleId> {
        let called = self.prefix.last().and_then(|symbol| symbol.rule());
        let rules = called.into_iter().chain([self.rule, self.start]);
        rules.filter(|_| self.kind == ConflictKind::ConsumeOrStop)
    }

    fn is_among(&self, others: &[Self]) -> bool {
        others.iter().any(|other| {
            other.is_same_cause(self) || other.start == self.start && other.token == self.token
        })
    }

    /// The position of the one of `others` that has most to do with it.
    fn nearest(&self, others: &[Self]) -> Option<usize> {
        let tests: [fn(&Self, &Self) -> bool; 4] = [
            Self::is_same_cause,
            |one, other| one.start == other.start && one.token == other.token,
            |one, other| one.rule == other.rule || one.start == other.start,
            |one, other| one.involved.contains(&other.rule) || other.involved.contains(&one.rule),
        ];
        tests.iter().find_map(|test| others.iter().position(|other| test(self, other)))
    }
}

struct Trial<'r, 'a> {
    original: &'r Rewritten<'a>,
    latest: Option<Rewritten<'a>>,
    /// Each declaration so far, with the conflicts that it is for.
    added: Vec<(Declaration, Vec<usize>)>,
    tables: Vec<Option<Precedence>>,
    /// Those that would leave an alternative dead.
    ruled_out: Vec<Declaration>,
    effort: usize,
}

pub fn find<'a>(original: &Rewritten<'a>) -> Remedies<'a> {
    let tables = original.input.tables.clone();
    let mut trial = Trial {
        original,
        latest: None,
        added: Vec::new(),
        tables,
        ruled_out: Vec::new(),
        effort: 2 * original.findings.effort,
    };
    for _ in 0..MOST_ROUNDS {
        if trial.current().findings.is_exhausted
            || trial.effort > limits::REWRITE_EFFORT
            || !(trial.add_tables()
                || trial.add_second_token()
                || trial.add_prefers()
                || trial.drop_deadly_prefer())
        {
            break;
        }
    }
    while trial.drop_deadly_prefer() {}
    trial.drop_idle();
    trial.look_ahead();
    if trial.declarations().any(Declaration::looks_ahead)
        && trial.current().dead_alternative().is_some()
    {
        trial.added.retain(|(one, _)| matches!(one, Declaration::Table(_)));
        trial.latest = Some(trial.rewrite(trial.declarations()));
        trial.look_ahead();
    }
    trial.finish()
}

impl<'a> Trial<'_, 'a> {
    fn current(&self) -> &Rewritten<'a> {
        self.latest.as_ref().unwrap_or(self.original)
    }

    fn rewrite(&self, declarations: impl Iterator<Item = Declaration>) -> Rewritten<'a> {
        let mut input = self.original.input.clone();
        for declaration in declarations {
            let table = if let Declaration::Table(rule) = declaration {
                self.tables[rule.0].clone()
            } else {
                None
            };
            input.declare(declaration, table);
        }
        Rewritten::new(input)
    }

    fn declarations(&self) -> impl Iterator<Item = Declaration> {
        self.added.iter().map(|(declaration, _)| *declaration)
    }

    fn cause_of(&self, conflict: &Conflict) -> usize {
        let last = self.added.last().and_then(|(_, causes)| causes.first().copied());
        conflict.nearest(&self.original.findings.conflicts).or(last).unwrap_or(0)
    }

    /// Tries the declarations, each for a conflict, and keeps them if they mend one or `must_mend` is not set.
    fn add(&mut self, mut wishes: Vec<(Declaration, usize)>, must_mend: bool) -> bool {
        wishes.retain(|(wish, _)| {
            !self.ruled_out.contains(wish) && self.declarations().all(|known| known != *wish)
        });
        let mut added = ll1_grammar::collections::group_by(wishes);
        if added.is_empty() {
            return false;
        }
        let next = self.rewrite(self.declarations().chain(added.iter().map(|(wish, _)| *wish)));
        self.effort += next.findings.effort;
        let conflicts = self.current().findings.conflicts.iter();
        let gone = conflicts
            .filter(|one| !one.is_among(&next.findings.conflicts))
            .map(|one| self.cause_of(one))
            .collect_vec();
        if !next.findings.network.diagnostics.is_empty()
            || next.findings.is_exhausted
            || must_mend && gone.is_empty()
        {
            return false;
        }
        for cause in gone {
            if added.iter().all(|(_, causes)| !causes.contains(&cause)) {
                added.iter_mut().for_each(|(_, causes)| causes.push(cause));
            }
        }
        if must_mend {
            added.iter_mut().for_each(|(_, causes)| _ = causes.remove(0));
        }
        self.added.extend(added);
        self.latest = Some(next);
        true
    }

    fn add_tables(&mut self) -> bool {
        let mut wishes = Vec::new();
        for conflict in self.current().findings.conflicts.clone() {
            let input = &self.current().input;
            let suggest = |rule| {
                Some((rule, input.suggest_table(rule, conflict.token, rule == conflict.start)?))
            };
            if let Some((rule, table)) = conflict.operator_rules().find_map(suggest) {
                self.tables[rule.0] = Some(table);
                wishes.push((Declaration::Table(rule), self.cause_of(&conflict)));
            }
        }
        self.add(wishes, false)
    }

    fn add_second_token(&mut self) -> bool {
        let Rewritten { input, findings, .. } = self.current();
        !input.second_token
            && !findings.conflicts.is_empty()
            && self.add(vec![(Declaration::SecondToken, usize::MAX)], true)
    }

    fn add_prefers(&mut self) -> bool {
        let Rewritten { input, findings, .. } = self.current();
        let mut wishes = Vec::new();
        for conflict in
            findings.conflicts.iter().filter(|one| one.kind == ConflictKind::ConsumeOrStop)
        {
            let tokens = conflict
                .tokens
                .iter()
                .filter(|&token| input.prefer_position(conflict.rule, token).is_none());
            wishes.extend(
                tokens.map(|token| {
                    (Declaration::Prefer(conflict.rule, token), self.cause_of(conflict))
                }),
            );
        }
        // What is pasted should leave no new warning either.
        let known = &self.original.findings.dangling;
        for tail in findings
            .dangling
            .iter()
            .filter(|tail| !tail.by_table && !known.iter().any(|one| one.is_same_tail(tail)))
        {
            let cause = self.added.last().and_then(|(_, causes)| causes.first().copied());
            wishes.push((
                Declaration::Prefer(tail.rule, tail.second.unwrap_or(tail.token)),
                cause.unwrap_or(0),
            ));
        }
        self.add(wishes, false)
    }

    /// Settles what is left by looking ahead, with an order where an input has two parses.
    fn look_ahead(&mut self) {
        let left =
            self.current().findings.conflicts.iter().map(|one| self.cause_of(one)).collect_vec();
        let failed = |(one, causes): &(Declaration, Vec<usize>)| {
            matches!(one, Declaration::Prefer(..))
                && causes.iter().any(|cause| left.contains(cause))
        };
        if self.added.iter().any(failed) {
            self.added.retain(|added| !failed(added));
            self.latest = Some(self.rewrite(self.declarations()));
        }
        for _ in 0..MOST_ROUNDS {
            let wishes = self
                .current()
                .findings
                .conflicts
                .iter()
                .map(|one| (self.wish_for(one), self.cause_of(one)));
            let mut wishes = wishes.collect_vec();
            // With the option, a trial is cheap.
            let is_costly = self.current().findings.is_exhausted
                || !wishes.is_empty()
                    && self.current().findings.effort > limits::REWRITE_EFFORT / 2;
            wishes.extend(is_costly.then_some((Declaration::AnyLookahead, 0)));
            let mut orders = Vec::new();
            for one in self
                .declarations()
                .chain(wishes.iter().map(|wish| wish.0))
                .filter(|one| one.is_order())
            {
                push_unique(&mut orders, one);
            }
            let is_spent = self.effort > limits::REWRITE_EFFORT
                && self.declarations().any(Declaration::looks_ahead);
            if is_spent || orders.len() > MOST_ORDERED || !self.add(wishes, false) {
                break;
            }
        }
        if !self.current().findings.conflicts.is_empty() {
            let (added, latest) = (self.added.clone(), self.latest.take());
            self.added.retain(|(one, _)| matches!(one, Declaration::Table(_)));
            let all = 0..self.original.findings.conflicts.len();
            let wishes = all.map(|cause| (Declaration::AllOrdered, cause)).collect_vec();
            if self.original.input.ordered.len() == self.tables.len() || !self.add(wishes, false) {
                (self.added, self.latest) = (added, latest);
            }
        }
    }

    fn wish_for(&self, conflict: &Conflict) -> Declaration {
        let (input, cause) =
            (&self.current().input, &self.original.findings.conflicts[self.cause_of(conflict)]);
        let is_ambiguous =
            conflict.example.is_some() || cause.example.is_some() && cause.is_same_cause(conflict);
        match input.ordered.contains(conflict.rule) {
            _ if !is_ambiguous && !input.looks_anywhere => Declaration::AnyLookahead,
            false => Declaration::Ordered(conflict.rule),
            true => Declaration::Ordered(conflict.start),
        }
    }

    fn drop_deadly_prefer(&mut self) -> bool {
        let Some(dead) = self.current().dead_alternative() else { return false };
        let prefer = &self.current().input.prefers[dead.prefer];
        let blamed = Declaration::Prefer(prefer.rule, prefer.token.value);
        let last =
            || self.declarations().filter(|one| matches!(one, Declaration::Prefer(..))).last();
        let Some(deadly) = self.declarations().find(|&one| one == blamed).or_else(last) else {
            return false;
        };
        self.ruled_out.push(deadly);
        self.added.retain(|(one, _)| *one != deadly);
        self.latest = Some(self.rewrite(self.declarations()));
        true
    }

    fn drop_idle(&mut self) {
        let Rewritten { input, program, findings } = self.current();
        let mut notes = program.functions.iter().flat_map(|function| &function.notes);
        let looks_ahead = notes.any(|note| matches!(note, Note::SecondToken(_)));
        let is_needed = |declaration: &Declaration| match *declaration {
            Declaration::SecondToken => looks_ahead,
            Declaration::Prefer(rule, token) => input
                .prefer_position(rule, token)
                .is_some_and(|at| !findings.overruled[at].is_empty()),
            _ => true,
        };
        let needed = self.declarations().filter(is_needed).collect_vec();
        if needed.len() < self.added.len() {
            let plainer = self.rewrite(needed.iter().copied());
            if plainer.parses_like(self.current()) {
                self.added.retain(|(one, _)| needed.contains(one));
                self.latest = Some(plainer);
            }
        }
    }

    fn finish(self) -> Remedies<'a> {
        let (conflicts, remaining) =
            (&self.original.findings.conflicts, &self.current().findings.conflicts);
        let mut all = vec![Remedy::default(); conflicts.len()];
        for (declaration, causes) in &self.added {
            causes
                .iter()
                .for_each(|&cause| _ = push_unique(&mut all[cause].declarations, *declaration));
        }
        // For a conflict that went as others were mended.
        let mut shared = self.declarations().filter(|one| one.looks_ahead()).collect_vec();
        if shared.is_empty() && remaining.is_empty() {
            shared = self.declarations().collect_vec();
        }
        for (remedy, conflict) in all.iter_mut().zip(conflicts) {
            if remedy.declarations.is_empty() {
                remedy.declarations.clone_from(&shared);
            }
            remedy.is_mended = !remedy.declarations.is_empty() && !conflict.is_among(remaining);
        }
        let looks_whole = all.iter().all(|remedy| remedy.is_mended);
        for left in remaining.iter().filter(|left| looks_whole || !left.is_among(conflicts)) {
            if let Some(cause) = left.nearest(conflicts).or(looks_whole.then_some(0)) {
                all[cause].uncovered = Some(left.rule);
            }
        }
        // The conflicts among one rule's operators are reported as one.
        for (index, remedy) in all.clone().into_iter().enumerate() {
            let first = all[..index]
                .iter_mut()
                .find(|first| first.table().is_some() && first.table() == remedy.table());
            if let Some(first) = first {
                remedy
                    .declarations
                    .into_iter()
                    .for_each(|one| _ = push_unique(&mut first.declarations, one));
                first.is_mended &= remedy.is_mended;
                first.uncovered = first.uncovered.or(remedy.uncovered);
                all[index].is_mended = false;
            }
        }
        for (declaration, _) in &self.added {
            give_once(*declaration, &mut all);
        }
        Remedies { mended: self.latest, all }
    }
}

/// An option or a table may be given only once, so lines of help that differ must not both have it.
fn give_once(declaration: Declaration, all: &mut [Remedy]) {
    let has_it =
        |remedy: &&Remedy| remedy.can_be_pasted() && remedy.declarations.contains(&declaration);
    let is_about_it = |remedy: &Remedy| remedy.table().map(Declaration::Table) == Some(declaration);
    let owner = all
        .iter()
        .filter(has_it)
        .min_by_key(|remedy| (!is_about_it(remedy), remedy.declarations.len()));
    let can_repeat = matches!(declaration, Declaration::Prefer(..)) || declaration.looks_ahead();
    let Some(owner) = owner.filter(|_| !can_repeat).map(|remedy| remedy.declarations.clone())
    else {
        return;
    };
    for remedy in
        all.iter_mut().filter(|remedy| remedy.can_be_pasted() && remedy.declarations != owner)
    {
        remedy.declarations.retain(|&one| one != declaration);
    }
}
