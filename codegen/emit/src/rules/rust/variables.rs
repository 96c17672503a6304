//! A name for each variable: its label where it has one, and never one that hides something in use.

use ll1_grammar::collections::{CollectVec, Map, Set};
use ll1_grammar::tree::BuildKind;
use ll1_grammar::words::names::is_keyword;
use ll1_grammar::words::names::{first_free, ident};
use proc_macro2::Ident;

use crate::context::Context;
use crate::rules::nested::code::{Body, End, Method};
use crate::rules::nested::traversal::Event;
use crate::rules::values::{Expr, Operation, Test, Value};

/// Whether two names differ in just one letter, a number at their ends aside. Clippy finds that
/// confusing, unless the letter is a word by itself.
fn is_confusable(one: &str, other: &str) -> bool {
    let (one, other) = (one.as_bytes(), other.as_bytes());
    let differs = |&index: &usize| {
        one[index] != other[index]
            && !(index + 1 == one.len()
                && one[index].is_ascii_digit()
                && other[index].is_ascii_digit())
    };
    let stands_alone = |index: usize| {
        index == 0 && one[1] == b'_' || index + 1 == one.len() && one[index - 1] == b'_'
    };
    one.len() == other.len()
        && one.len() > 3
        && matches!((0..one.len()).filter(differs).collect_vec()[..], [index] if !stands_alone(index))
}

/// Clippy takes these for placeholders, and more one-letter names than this for a muddle.
const PLACEHOLDERS: [&str; 3] = ["foo", "baz", "quux"];
const MOST_LETTERS: usize = 4;

pub struct Variables {
    names: Map<Value, String>,
    mutable: Set<Value>,
    /// The lists whose first use does not show their type.
    pub untyped_lists: Set<Value>,
    /// The first thing pushed to each list.
    pub first_push: Map<Value, Expr>,
}

/// The stretch of text from a definition to its last use.
struct Life {
    value: Value,
    from: usize,
    to: usize,
}

#[derive(Default)]
struct Survey {
    lives: Vec<Life>,
    /// Each word that an action takes from outside the grammar, and the last place where one does.
    outside: Map<String, usize>,
}

impl Variables {
    pub fn new(context: &Context, method: &Method) -> Self {
        let mut variables = Self {
            names: Map::new(),
            mutable: Set::new(),
            untyped_lists: Set::new(),
            first_push: Map::new(),
        };
        let survey = variables.survey(context, method);
        let mut by_name: Map<String, Vec<&Life>> = Map::new();
        let labels: Set<_> =
            survey.lives.iter().flat_map(|life| &method.values[life.value].labels).collect();
        let context_name =
            context.grammar.context.as_ref().map(|context| context.name.value.as_str());
        for life in &survey.lives {
            let info = &method.values[life.value];
            let hides = |one: &Life, other: &Life| {
                other.from < one.from && one.from < other.to || one.from == other.from
            };
            let clashes = |other: &&Life| hides(life, other) || hides(other, life);
            let letters = by_name.keys().filter(|name| name.len() == 1).count();
            let is_free = |name: &str| {
                let is_label = info.labels.iter().any(|label| label == name);
                !(name == "span"
                    || context.hygiene.locals.has(name)
                    || context.hygiene.is_imported(name) && !is_label
                    || PLACEHOLDERS.contains(&name)
                    || is_keyword(name)
                    || Some(name) == context_name)
                    && name.starts_with(|first: char| !first.is_uppercase() && first != '_')
                    && (name.len() > 1 || letters < MOST_LETTERS || by_name.contains_key(name))
                    && (is_label
                        || !by_name
                            .keys()
                            .chain(labels.iter().copied())
                            .any(|other| is_confusable(name, other)))
                    && survey.outside.get(name).is_none_or(|&place| place < life.from)
                    && !by_name.get(name).is_some_and(|others| others.iter().any(clashes))
            };
            let own = info.labels.first().unwrap_or(&info.name);
            let mut wishes = info.labels.iter().chain([&info.name]).cloned().collect_vec();
            wishes.retain(|wish| {
                wish.starts_with(|first: char| !first.is_uppercase() && first != '_')
            });
            let stem = ll1_grammar::words::names::snake_case(own);
            wishes.push(if is_keyword(&stem) || stem.len() == 1 {
                format!("{stem}_value")
            } else {
                format!("next_{stem}")
            });
            wishes.push(format!("parsed_{stem}"));
            let name = first_free(&wishes, is_free);
            by_name.entry(name.clone()).or_default().push(life);
            variables.names.insert(life.value, name);
        }
        variables
    }

    fn survey(&mut self, context: &Context, method: &Method) -> Survey {
        let mut survey = Survey::default();
        let mut current: Map<Value, usize> = Map::new();
        // For each loop that is open, where it starts and the lives that must last through it.
        let mut loops: Vec<(usize, Vec<usize>)> = Vec::new();
        let (mut place, mut was_defining) = (1, false);
        let mut visit = |event: Event| {
            // Names that one pattern binds together get one place, so that they differ.
            let is_defining = matches!(event, Event::Define(_));
            place += usize::from(!(is_defining && was_defining));
            was_defining = is_defining;
            match event {
                Event::Define(value) => {
                    current.insert(value, survey.lives.len());
                    survey.lives.push(Life { value, from: place, to: place });
                }
                Event::Use(value) | Event::Assign(value) => {
                    let index = current[&value];
                    survey.lives[index].to = place;
                    if let Some((_, outer)) =
                        loops.iter_mut().find(|(start, _)| *start > survey.lives[index].from)
                    {
                        outer.push(index);
                    }
                    self.mutable.extend(matches!(event, Event::Assign(_)).then_some(value));
                }
                Event::End(End::Loop { .. }) => loops.push((place, Vec::new())),
                Event::LeaveLoop => loops
                    .pop()
                    .into_iter()
                    .flat_map(|(_, outer)| outer)
                    .for_each(|index| survey.lives[index].to = place),
                Event::End(End::Branch(branch)) if branch.test == Test::Pop => {
                    self.mutable.extend(branch.subject);
                    self.untyped_lists
                        .extend(branch.subject.filter(|list| !self.first_push.contains_key(list)));
                }
                Event::Expr(expr) => self.survey_expr(context, expr, place, &mut survey),
                // No other way out may fill the list either.
                Event::End(End::Break(_, args)) => self.mark_unfilled(args),
                Event::End(_) => {}
            }
        };
        method.params.iter().for_each(|&param| visit(Event::Define(param)));
        method.body.walk(&mut visit);
        survey
    }

    fn survey_expr(&mut self, context: &Context, expr: &Expr, place: usize, survey: &mut Survey) {
        match expr.op {
            Operation::Push(_) => {
                self.mutable.extend(expr.args[0].variable());
                expr.args[0].variable().map(|list| {
                    self.first_push.entry(list).or_insert_with(|| expr.args[1].clone())
                });
            }
            Operation::Build { build, .. } => {
                let BuildKind::Code { code, bindings } = &context.tree[build].kind else { return };
                let is_label = |word: &&String| {
                    bindings.iter().any(|binding| binding.label.name.value == **word)
                };
                survey.outside.extend(
                    code.mentions
                        .iter()
                        .filter(|word| !is_label(word) && !context.actions.is_function(build))
                        .map(|word| (word.clone(), place)),
                );
                self.mark_unfilled(&expr.args);
            }
            Operation::Tuple => self.mark_unfilled(&expr.args),
            _ => {}
        }
    }

    fn mark_unfilled(&mut self, args: &[Expr]) {
        let lists = args.iter().filter_map(Expr::variable);
        self.untyped_lists.extend(lists.filter(|list| !self.first_push.contains_key(list)));
    }

    /// Numbers the values that `body` defines, and gives their names.
    pub fn number(&mut self, body: &Body) -> Map<Value, String> {
        let mut named = Map::new();
        body.walk(&mut |event| {
            if let Event::Define(value) = event {
                named.extend(
                    self.names
                        .insert(value, format!("__{}", named.len()))
                        .map(|name| (value, name)),
                );
            }
        });
        named
    }

    pub fn restore(&mut self, named: Map<Value, String>) {
        self.names.extend(named);
    }

    pub fn name(&self, value: Value) -> &str {
        &self.names[&value]
    }

    pub fn all(&self) -> Vec<&str> {
        self.names.values().map(String::as_str).collect_vec()
    }

    pub fn ident(&self, value: Value) -> Ident {
        ident(self.name(value))
    }

    /// Whether `let new = old;` would change nothing.
    pub fn can_stand_for(&self, old: Value, new: Value) -> bool {
        self.name(old) == self.name(new) && self.is_mutable(old) == self.is_mutable(new)
    }

    pub fn is_mutable(&self, value: Value) -> bool {
        self.mutable.contains(&value)
    }
}
