//! A name from the grammar for each test that looks ahead, and for each guard.

use ll1_grammar::check::{Grammar, TokenId, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{BuildKind, Tree};
use ll1_grammar::words::names::snake_case;
use ll1_grammar::words::text;
use ll1_program::{Arm, Deed, FunctionId, Op, Probe, Program, Proviso, Scan, Step};

use crate::names::Names;

/// The symbols of a way that a comment shows.
const MOST_SPELLED: usize = 8;

pub struct NamedProbe {
    pub name: String,
    /// The first that uses it.
    pub function: FunctionId,
    /// What it looks for, in words.
    pub subject: String,
    pub number: usize,
    pub scan: Option<Scan>,
    pub contested: Option<TokenSet>,
}

pub struct Probes {
    pub all: Vec<NamedProbe>,
    /// For the probe with each number, its position among those. Those that ask the same are one.
    positions: Vec<usize>,
    /// For each guard, the name of its function.
    pub guards: Vec<String>,
}

impl Probes {
    pub fn new(grammar: &Grammar, tree: &Tree, program: &Program, names: &Names) -> Self {
        let guard = |guard: &ll1_program::Guard| {
            names.claim_method(&[format!(
                "{}_guard",
                snake_case(&grammar[guard.rule].name).trim_end_matches('_')
            )])
        };
        let mut probes = Self {
            all: Vec::new(),
            positions: Vec::new(),
            guards: program.guards.iter().map(guard).collect_vec(),
        };
        for (function, arm) in program.probes() {
            let Some(Proviso::Ahead(probe)) = &arm.proviso else { continue };
            let Sought { words, subject } = sought(grammar, tree, program, function, arm);
            let is_same = |known: &NamedProbe| {
                known.scan == probe.scan
                    && known.subject == subject
                    && (known.scan.is_some() || known.contested == probe.contested)
            };
            let position = probes.all.iter().position(is_same).unwrap_or(probes.all.len());
            if position == probes.all.len() {
                let plain = |word: &String| snake_case(word).trim_matches('_').to_owned();
                let own = plain(&program[function].name(grammar));
                let wishes = words.iter().map(|word| format!("sees_{}", plain(word)));
                let last = format!("sees_{}_in_{own}", plain(&words[0]));
                let name = names.claim_method(&wishes.chain([last]).collect_vec());
                probes.all.push(NamedProbe {
                    name,
                    function,
                    subject,
                    number: probe.number,
                    scan: probe.scan.clone(),
                    contested: probe.contested.clone(),
                });
            }
            probes.positions.push(position);
        }
        probes
    }

    pub fn name(&self, number: usize) -> &str {
        &self.all[self.positions[number]].name
    }

    /// What its test asks the recogniser for. Forks with one number are told apart by their order.
    pub fn fork(&self, number: usize) -> usize {
        self.all[self.positions[number]].number
    }
}

struct Sought {
    /// For its name, the best first.
    words: Vec<String>,
    subject: String,
}

/// The rule that the arm calls if that is all it does, else its alternative, else its first symbol.
fn sought(
    grammar: &Grammar,
    tree: &Tree,
    program: &Program,
    function: FunctionId,
    arm: &Arm,
) -> Sought {
    let (steps, own) = (&program[function], program[function].name(grammar));
    let (mut step, mut symbols) = (arm.next, Vec::new());
    let (mut alternative, meetings) = (None, steps.meeting_points());
    for _ in 0..steps.steps.len().min(4 * MOST_SPELLED) {
        match steps[step] {
            Step::Read { token, .. } => {
                symbols.push((grammar[token].variant.clone(), grammar[token].spelling.clone()))
            }
            Step::Call { callee, .. } => {
                symbols.push((program[callee].name(grammar), program[callee].name(grammar)))
            }
            Step::Do { deed: Deed { op: Op::Build(build), .. }, .. }
                if tree[build].rule.is_some() && !symbols.is_empty() =>
            {
                alternative = Some(&tree[build]);
                break;
            }
            Step::Do { deed: Deed { op: Op::Push(_) | Op::Some(_), under: 0 }, .. }
                if !symbols.is_empty() =>
            {
                break;
            }
            Step::Do { .. } => {}
            Step::Decide(_) => {
                let Some(meeting) = meetings[step.0].filter(|_| symbols.len() < MOST_SPELLED)
                else {
                    break;
                };
                symbols.extend(
                    symbols
                        .last()
                        .is_none_or(|last| !last.0.is_empty())
                        .then(|| (String::new(), "…".to_owned())),
                );
                step = meeting;
                continue;
            }
            _ => break,
        }
        step = steps[step].successors()[0];
    }
    let spelled = symbols.iter().map(|symbol| symbol.1.as_str()).collect_vec().join(" ");
    let variant = alternative.and_then(|build| match build.kind {
        BuildKind::Node { node, variant } if tree[node].is_enum() => {
            Some((&tree[node].name, &tree[node].variants[variant].name))
        }
        _ => None,
    });
    let words =
        symbols.iter().filter(|symbol| !symbol.0.is_empty()).map(|symbol| snake_case(&symbol.0));
    let mut words = words.take(2).collect_vec();
    if words.is_empty() {
        let goes_on = !steps.left_recursive_rules().is_empty();
        let (word, way) = match goes_on {
            true => (format!("more_of_{own}"), "another turn of"),
            false => (format!("{own}_choice"), "the earlier way through"),
        };
        return Sought { words: vec![word], subject: format!("{way} {}", text::code(&own)) };
    }
    // A variant with no name of its own is called after its first symbol, which tells less than the marker.
    let variant = variant.filter(|(_, name)| {
        symbols.len() > 1 && !name.ends_with(char::is_numeric) && snake_case(name) != words[0]
    });
    if let Some(marker) = marker(arm)
        .map(|token| snake_case(&grammar[token].variant))
        .filter(|marker| *marker != words[0])
    {
        words = vec![words.remove(0), marker];
    }
    // Alone, a variant such as `Fixed` or `OfName` says little.
    let named = variant.map(|(rule, name)| {
        let [rule, name] = [rule, name].map(|name| snake_case(name));
        if name.contains(&rule) { name } else { format!("{rule}_{name}") }
    });
    let words = named.into_iter().chain([words.join("_")]).collect_vec();
    Sought { words, subject: text::code(&spelled) }
}

/// The token that says yes to the arm's scan, if just one does.
fn marker(arm: &Arm) -> Option<TokenId> {
    let Some(Proviso::Ahead(Probe { scan: Some(scan), .. })) = &arm.proviso else { return None };
    let tokens = TokenSet::union_of(scan.states.iter().map(|state| &state.yes));
    tokens.first().filter(|&token| tokens.len() == 1 && token != TokenId::END)
}
