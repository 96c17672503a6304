//! A program in the textbook's form: plain productions, their sets, and the predictive table.
//!
//! Each choice becomes a row, which reaches as far as the step at which its arms meet again. So a
//! loop becomes a tail rule such as `E'`.

use std::collections::HashSet;

use ll1_grammar::check::{Grammar, RuleId, TokenId, TokenSet, production_lines};
use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::collections::index_type;
use ll1_grammar::words::names::Namespace;
use ll1_grammar::words::text;
use ll1_program::{Deed, FunctionId, Op, Program, Proviso, Step, StepId};

index_type!(RowId, Table.rows: Row);

pub struct Table {
    pub rows: Vec<Row>,
    /// For each function that is called, its first row.
    pub roots: Vec<Option<RowId>>,
}

#[derive(Clone)]
pub struct Row {
    pub name: String,
    pub function: FunctionId,
    /// Whether it only wraps another row in builds. That row has its name, and it is not shown.
    pub is_hidden: bool,
    pub is_gate: bool,
    /// The step that chooses among its productions, if there is one.
    pub choice: Option<StepId>,
    pub productions: Vec<Production>,
    pub is_nullable: bool,
    pub first: TokenSet,
    pub follow: TokenSet,
}

#[derive(Clone, Default)]
pub struct Production {
    pub parts: Vec<Part>,
    /// The tokens that choose it within its function; `None` if no token does.
    pub arm: Option<TokenSet>,
    pub proviso: Option<Proviso>,
    /// What a shared loop must hold.
    pub held: Option<RuleId>,
    /// The tokens in whose cells it stands.
    pub cells: TokenSet,
}

#[derive(Clone, Copy)]
pub enum Part {
    Token(TokenId),
    Call(RowId),
    Tail(RowId),
    Do(Deed),
    /// Sets what a shared loop returns.
    Hold(RuleId),
    Fail,
}

impl Part {
    pub fn row(self) -> Option<RowId> {
        match self {
            Self::Call(row) | Self::Tail(row) => Some(row),
            _ => None,
        }
    }

    fn is_symbol(self) -> bool {
        matches!(self, Self::Token(_) | Self::Fail) || self.row().is_some()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// The arms of a choice may overlap.
    AsWritten,
    Rewritten,
}

impl Table {
    pub fn new(grammar: &Grammar, program: &Program, form: Form) -> Self {
        let functions = program.in_order();

        let mut table = Self { rows: Vec::new(), roots: vec![None; program.functions.len()] };
        let mut next = 0;
        for &function in &functions {
            table.roots[function.0] = Some(RowId(next));
            next += 1 + row_starts(&program[function].steps).len();
        }
        let mut names = Namespace::reserving(grammar.rules.iter().map(|rule| rule.name.clone()));

        for function in functions {
            let choices = row_starts(&program[function].steps);
            let walker = Walker {
                program,

                roots: &table.roots,
                function,
                meets: program[function].meeting_points(),
                choices: &choices,
            };
            table.rows.extend(walker.rows(&program[function].name(grammar), &mut names));
        }
        table.compute_sets(grammar);
        table.fill_cells(form);
        table
    }

    pub fn shown(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| !row.is_hidden)
    }

    /// FIRST of `parts`, and whether they can all be empty.
    fn first_of(&self, parts: &[Part]) -> (TokenSet, bool) {
        let mut first = TokenSet::default();
        let is_nullable = parts.iter().all(|&part| match (part, part.row()) {
            (Part::Token(token), _) => {
                first.insert(token);
                false
            }
            (_, Some(row)) => {
                first.add(&self[row].first);
                self[row].is_nullable
            }
            _ => !part.is_symbol(),
        });
        (first, is_nullable)
    }

    fn compute_sets(&mut self, grammar: &Grammar) {
        let uses = Digraph::new(self.rows.len(), |row| {
            self.rows[row]
                .productions
                .iter()
                .flat_map(|production| &production.parts)
                .filter_map(|part| Some(part.row()?.0))
        });
        let order = uses.postorder(0..self.rows.len());
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &index in &order {
                let found: Vec<_> = self.rows[index]
                    .productions
                    .iter()
                    .map(|production| self.first_of(&production.parts))
                    .collect();
                let row = &mut self.rows[index];
                for (first, is_nullable) in found {
                    changed |= row.first.add(&first)
                        | (is_nullable && !std::mem::replace(&mut row.is_nullable, true));
                }
            }
        }
        for root in grammar.entries().filter_map(|entry| self.roots[entry.0]) {
            self.rows[root.0].follow.insert(TokenId::END);
        }
        changed = true;
        while std::mem::take(&mut changed) {
            for &index in order.iter().rev() {
                for parts in self.rows[index]
                    .productions
                    .iter()
                    .map(|production| production.parts.clone())
                    .collect::<Vec<_>>()
                {
                    for (position, used) in parts
                        .iter()
                        .enumerate()
                        .filter_map(|(position, part)| Some((position, part.row()?)))
                    {
                        let follow = self.predict(&parts[position + 1..], &self.rows[index]);
                        changed |= self.rows[used.0].follow.add(&follow);
                    }
                }
            }
        }
    }

    fn predict(&self, parts: &[Part], row: &Row) -> TokenSet {
        let (mut tokens, is_nullable) = self.first_of(parts);
        if is_nullable {
            tokens.add(&row.follow);
        }
        tokens
    }

    fn fill_cells(&mut self, form: Form) {
        for index in 0..self.rows.len() {
            let row = self.rows[index].clone();
            let beyond = self.roots[row.function.0]
                .map(|root| self[root].follow.clone())
                .unwrap_or_default();
            let mut taken = TokenSet::default();
            for (position, production) in row.productions.iter().enumerate() {
                let mut cells = self.predict(&production.parts, &row);
                if let Some(arm) = production.arm.as_ref().filter(|_| form == Form::Rewritten) {
                    cells = arm.without(TokenId::END);
                    if arm.contains(TokenId::END) {
                        cells.add(&beyond.minus(&taken));
                    }
                    if production.proviso.is_none() && !row.is_gate {
                        taken.add(&cells);
                    }
                }
                self.rows[index].productions[position].cells = cells;
            }
        }
    }

    /// The production's symbols, as the grammar would spell them.
    pub fn spell(&self, grammar: &Grammar, program: &Program, production: &Production) -> String {
        let words = production.parts.iter().filter_map(|&part| match part {
            Part::Token(token) => Some(grammar[token].spelling.clone()),
            Part::Do(Deed { op: Op::Report { message, .. }, .. }) => {
                Some(format!("!{}", text::quoted(&program[message])))
            }
            Part::Fail => Some("!".to_owned()),
            _ => Some(self[part.row()?].name.clone()),
        });
        let words = words.collect::<Vec<_>>().join(" ");
        let held = production
            .parts
            .iter()
            .find_map(|part| if let Part::Hold(rule) = part { Some(rule) } else { None });
        let conditions = [
            production.held.map(|rule| format!(" (if it holds {})", grammar[rule].name)),
            production.proviso.as_ref().map(|proviso| match proviso {
                Proviso::Second(second) => {
                    format!(" (if the second token is {})", grammar.spell_tokens(second))
                }
                Proviso::Ahead(_) => " (if a look ahead finds it)".to_owned(),
                Proviso::SecondGuard(second, _) => format!(
                    " (if {} comes second, and its guard holds)",
                    grammar.spell_tokens(second)
                ),
                Proviso::Guard(_) => " (if its guard holds)".to_owned(),
            }),
            held.map(|&rule| format!(" (now holds {})", grammar[rule].name)),
        ];
        [if words.is_empty() { "ε".to_owned() } else { words }]
            .into_iter()
            .chain(conditions.into_iter().flatten())
            .collect()
    }

    /// The productions of a function's rows.
    pub fn rules_of(
        &self,
        grammar: &Grammar,
        program: &Program,
        function: FunctionId,
    ) -> Vec<String> {
        let lines = |row: &Row| {
            let mut alternatives: Vec<_> = row
                .productions
                .iter()
                .map(|production| self.spell(grammar, program, production))
                .collect();
            if let Some(first) = alternatives.first_mut().filter(|_| row.is_gate) {
                first.push_str(" (if the operator's level allows)");
            }
            production_lines(&row.name, &alternatives)
        };
        self.shown().filter(|row| row.function == function).flat_map(lines).collect()
    }
}

impl Row {
    /// Each token that has a cell, and the productions in it.
    pub fn cells(&self) -> Vec<(TokenId, Vec<&Production>)> {
        let tokens =
            TokenSet::union_of(self.productions.iter().map(|production| &production.cells));
        let in_order = tokens
            .iter()
            .filter(|&token| token != TokenId::END)
            .chain(tokens.contains(TokenId::END).then_some(TokenId::END));
        in_order
            .map(|token| {
                (
                    token,
                    self.productions
                        .iter()
                        .filter(|production| production.cells.contains(token))
                        .collect(),
                )
            })
            .collect()
    }
}

/// The choices, and a step of each loop that a `prefer` has left with no way out.
fn row_starts(steps: &[Step]) -> Vec<StepId> {
    let is_choice = |step: usize| matches!(steps[step], Step::Decide(_) | Step::Held(_));
    let plain = Digraph::new(steps.len(), |step| {
        steps[step].successors().into_iter().filter(move |_| !is_choice(step)).map(usize::from)
    });
    let (cycle_of, mut seen) = (plain.cycle_of(), HashSet::new());
    let starts = (0..steps.len())
        .filter(|&step| is_choice(step) || cycle_of[step].is_some_and(|cycle| seen.insert(cycle)));
    starts.map(StepId).collect()
}

struct Walker<'a> {
    program: &'a Program,

    roots: &'a [Option<RowId>],
    function: FunctionId,
    meets: Vec<Option<StepId>>,
    choices: &'a [StepId],
}

impl Walker<'_> {
    fn root(&self, function: FunctionId) -> RowId {
        self.roots[function.0].unwrap_or(RowId(0))
    }

    /// What a step adds to a production, and where that goes on. A choice adds nothing itself.
    fn part(&self, step: StepId) -> (Option<Part>, Option<StepId>) {
        match self.program[self.function][step] {
            Step::Read { token, next } => (Some(Part::Token(token)), Some(next)),
            Step::Call { callee, next, .. } => (Some(Part::Call(self.root(callee))), Some(next)),
            Step::Do { deed, next } => (Some(Part::Do(deed)), Some(next)),
            Step::Decide(_) | Step::Held(_) => (None, self.meets[step.0]),
            Step::Return { held } => (held.map(Part::Hold), None),
            Step::Fail => (Some(Part::Fail), None),
        }
    }

    fn parts(&self, mut at: Option<StepId>, stop: Option<StepId>) -> Vec<Part> {
        let mut parts = Vec::new();
        while let Some(step) = at.filter(|_| at != stop) {
            let (mut part, mut next) = self.part(step);
            if let Ok(index) = self.choices.binary_search(&step) {
                next = next.filter(|_| part.is_none());
                part = Some(Part::Tail(RowId(self.root(self.function).0 + 1 + index)));
            }
            parts.extend(part);
            at = next;
        }
        parts
    }

    fn rows(&self, name: &str, names: &mut Namespace) -> Vec<Row> {
        let parts = self.parts(Some(StepId::START), None);
        let is_hidden = matches!(
            parts.iter().filter(|part| part.is_symbol()).collect::<Vec<_>>()[..],
            [Part::Tail(_)]
        );
        let (first, follow) = Default::default();
        let productions = vec![Production { parts, ..Production::default() }];
        let root = Row {
            name: name.to_owned(),
            function: self.function,
            is_hidden,
            is_gate: false,
            choice: None,
            productions,
            is_nullable: false,
            first,
            follow,
        };
        let mut tail_names = (1..).map(|count| {
            if count <= 3 {
                format!("{name}{}", "'".repeat(count))
            } else {
                format!("{name}'{count}")
            }
        });
        let mut rows = vec![root.clone()];
        for &choice in self.choices {
            let production = |next| Production {
                parts: self.parts(Some(next), self.meets[choice.0]),
                ..Production::default()
            };
            let (productions, is_gate) = match &self.program[self.function][choice] {
                Step::Decide(choice) => {
                    let arms = choice.arms.iter().map(|arm| Production {
                        arm: Some(arm.tokens.clone()),
                        proviso: arm.proviso.clone(),
                        ..production(arm.next)
                    });
                    (arms.collect(), choice.is_gate())
                }
                Step::Held(cases) => (
                    cases
                        .iter()
                        .map(|case| Production { held: Some(case.rule), ..production(case.next) })
                        .collect(),
                    false,
                ),
                _ => {
                    let (first, next) = self.part(choice);
                    let parts = first.into_iter().chain(self.parts(next, None)).collect();
                    (vec![Production { parts, ..Production::default() }], false)
                }
            };
            let name = if is_hidden && rows.len() == 1 {
                Some(name.to_owned())
            } else {
                tail_names.find(|name| names.take(name))
            };
            rows.push(Row {
                name: name.unwrap_or_default(),
                is_hidden: false,
                is_gate,
                choice: self.part(choice).0.is_none().then_some(choice),
                productions,
                ..root.clone()
            });
        }
        rows
    }
}
