//! Modes that are never entered or never left, and tokens that a rule wants where no mode reads them.
//!
//! Each set here may hold too many modes and never too few, so what is reported is so.

use super::grammar::{Grammar, Item, ModeId, Symbol, TokenId};
use crate::collections::bitset::BitSet;
use crate::collections::{CollectVec, Map, Order};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::syntax::{Role, Shift};
use crate::right_side::Term;
use crate::source::Span;
use crate::words::text;

type Modes = BitSet<ModeId>;

struct Flow<'a> {
    grammar: &'a Grammar,
    entered: Modes,
    /// For each mode, those that a `pop` in it can lead to.
    beneath: Vec<Modes>,
    pushed: Modes,
    /// For each rule, the modes at its start and at its end.
    starts: Vec<Modes>,
    ends: Vec<Modes>,
    /// For each token of a rule, the modes before it.
    uses: Map<Span, (TokenId, Modes)>,
    has_grown: bool,
}

pub fn check(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    if !grammar.has_modes() {
        return;
    }
    let flow = Flow::new(grammar);
    for mode in grammar.mode_ids() {
        let name = &grammar[mode].name;
        if !flow.entered.contains(mode) {
            let warning =
                Diagnostic::warning(grammar[mode].span, format!("mode `{name}` is never entered"));
            diagnostics.push(warning.help(format!("add `push {name}` to the token that opens it")));
        } else if flow.pushed.contains(mode) && !flow.can_leave(mode) {
            let pushers = grammar.modes.iter().flat_map(|one| &one.shifts);
            let opener = pushers
                .filter(|(_, shift)| *shift == Shift::Push(mode))
                .map(|(token, _)| grammar[*token].span)
                .next();
            let span = opener.filter(|_| mode == ModeId::DEFAULT).unwrap_or(grammar[mode].span);
            diagnostics.push(
                Diagnostic::warning(span, format!("mode `{name}` cannot be left"))
                    .note("input that ends in a pushed mode is an error")
                    .help("add `pop` to the token that closes it, or enter it with `switch`"),
            );
        }
    }
    let mut uses = flow.uses.iter().filter(|_| !grammar.options.external_lexer).collect_vec();
    uses.order_by(|(span, _)| **span);
    for (&span, (token, modes)) in uses {
        if !modes.is_empty() && flow.after(*token, modes).is_empty() {
            let names = modes.iter().map(|mode| text::code(&grammar[mode].name));
            let (spelling, mode) = (
                &grammar[*token].spelling,
                &grammar[modes.first().unwrap_or(ModeId::DEFAULT)].name,
            );
            let help = match grammar.modes[0].tokens.contains(*token) {
                true => format!("add `also {spelling};` to the mode `{mode}`"),
                false => {
                    format!("declare it in the mode `{mode}` too, or `push` its own mode before it")
                }
            };
            diagnostics.push(
                Diagnostic::warning(span, format!("no mode reads `{spelling}` here"))
                    .label(format!("the lexer is in the mode {}", text::list(names, "or")))
                    .help(help),
            );
        }
    }
}

impl<'a> Flow<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let none = |count| vec![Modes::default(); count];
        let mut flow = Self {
            grammar,
            entered: Modes::of(ModeId::DEFAULT),
            beneath: none(grammar.modes.len()),
            pushed: Modes::default(),
            starts: none(grammar.rules.len()),
            ends: none(grammar.rules.len()),
            uses: Map::new(),
            has_grown: true,
        };
        flow.stack_modes();
        let start = flow.past_skips(Modes::of(ModeId::DEFAULT));
        grammar.entries().for_each(|entry| flow.starts[entry.0] = start.clone());
        flow.has_grown = true;
        while std::mem::take(&mut flow.has_grown) {
            for rule in grammar.rule_ids() {
                for alternative in &grammar[rule].alternatives {
                    let end = flow.items(&alternative.items, flow.starts[rule.0].clone());
                    flow.has_grown |= flow.ends[rule.0].add(&end);
                }
            }
        }
        flow
    }

    fn stack_modes(&mut self) {
        let mut lowest = self.entered.clone();
        while std::mem::take(&mut self.has_grown) {
            for mode in self.entered.clone().iter() {
                for (_, shift) in &self.grammar[mode].shifts {
                    let (next, beneath) = match *shift {
                        Shift::Push(next) => (next, Modes::of(mode)),
                        Shift::Switch(next) => (next, self.beneath[mode.0].clone()),
                        Shift::Pop => continue,
                    };
                    let is_push = matches!(shift, Shift::Push(_));
                    self.has_grown |= self.entered.insert(next)
                        | self.beneath[next.0].add(&beneath)
                        | (!is_push && lowest.contains(mode) && lowest.insert(next));
                    self.pushed.add(&is_push.then_some(next).into_iter().collect());
                }
            }
        }
        // With nothing pushed, `pop` stays.
        lowest.iter().for_each(|mode| _ = self.beneath[mode.0].insert(mode));
    }

    fn can_leave(&self, mode: ModeId) -> bool {
        let (mut seen, mut rest) = (Modes::of(mode), vec![mode]);
        while let Some(mode) = rest.pop() {
            for (_, shift) in &self.grammar[mode].shifts {
                match *shift {
                    Shift::Pop => return true,
                    Shift::Switch(next) if seen.insert(next) => rest.push(next),
                    _ => {}
                }
            }
        }
        false
    }

    fn shifted(&self, mode: ModeId, token: TokenId) -> Modes {
        match self.grammar[mode].shift(token) {
            None => Modes::of(mode),
            Some(Shift::Push(next) | Shift::Switch(next)) => Modes::of(next),
            Some(Shift::Pop) => self.beneath[mode.0].clone(),
        }
    }

    fn past_skips(&self, mut modes: Modes) -> Modes {
        let mut rest = modes.iter().collect_vec();
        while let Some(mode) = rest.pop() {
            for &(token, _) in self.grammar[mode]
                .shifts
                .iter()
                .filter(|(token, _)| self.grammar[*token].role == Role::Skip)
            {
                rest.extend(self.shifted(mode, token).iter().filter(|&next| modes.insert(next)));
            }
        }
        modes
    }

    fn after(&self, token: TokenId, modes: &Modes) -> Modes {
        let is_layout =
            self.grammar.layout.as_ref().is_some_and(|layout| layout.tokens().contains(token));
        let reading = modes.iter().filter(|&mode| {
            let tokens = &self.grammar[mode].tokens;
            is_layout
                || tokens.contains(token)
                || self.grammar.soft_keywords(&BitSet::of(token)).overlaps(tokens)
        });
        self.past_skips(Modes::union_of(
            &reading.map(|mode| self.shifted(mode, token)).collect_vec(),
        ))
    }

    fn items(&mut self, items: &[Item], modes: Modes) -> Modes {
        items.iter().fold(modes, |modes, item| self.item(item, modes))
    }

    fn item(&mut self, item: &Item, mut modes: Modes) -> Modes {
        match &item.term {
            _ if modes.is_empty() => modes,
            Term::Symbol(Symbol::Rule(rule)) => {
                self.has_grown |= self.starts[rule.0].add(&modes);
                self.ends[rule.0].clone()
            }
            &Term::Symbol(Symbol::Token(token) | Symbol::Literal(token)) => {
                self.uses.entry(item.span).or_insert((token, Modes::default())).1.add(&modes);
                self.after(token, &modes)
            }
            Term::Group(group) => Modes::union_of(
                &group.iter().map(|one| self.items(&one.items, modes.clone())).collect_vec(),
            ),
            Term::Optional(inner) => Modes::union_of(&[self.item(inner, modes.clone()), modes]),
            Term::List(list) => {
                let mut ends = if list.may_be_empty { modes.clone() } else { Modes::default() };
                loop {
                    let mut next = self.item(&list.item, modes.clone());
                    ends.add(&next);
                    if let Some(separator) = &list.separator {
                        next = self.item(separator, next);
                        ends.add(&next);
                    }
                    if !modes.add(&next) {
                        return ends;
                    }
                }
            }
            Term::Report(_) | Term::Guard(_) => modes,
        }
    }
}
