//! A name from the grammar for each test that looks ahead, and for each guard.

use ll1_grammar::check::{Grammar, TokenSet};
use ll1_grammar::collections::CollectVec;
use ll1_grammar::tree::{BuildKind, Tree};
use ll1_grammar::words::names::snake_case;
use ll1_grammar::words::text;
use ll1_program::{Arm, Deed, FunctionId, Op, Program, Proviso, Scan, Step};

use crate::names::Names;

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
    /// For the probe with each number, its position among those. Equal scans are one.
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
            let Sought { word, subject } = sought(grammar, tree, program, function, arm);
            let is_same = |known: &NamedProbe| {
                known.scan.is_some() && known.scan == probe.scan && known.subject == subject
            };
            let position = probes.all.iter().position(is_same).unwrap_or(probes.all.len());
            if position == probes.all.len() {
                let [word, own] = [&word, &program[function].name(grammar)]
                    .map(|word| snake_case(word).trim_matches('_').to_owned());
                let name =
                    names.claim_method(&[format!("sees_{word}"), format!("sees_{word}_in_{own}")]);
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
}

struct Sought {
    word: String,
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
    let mut alternative = None;
    for _ in 0..steps.steps.len() {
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
            _ => break,
        }
        step = steps[step].successors()[0];
    }
    let spelled = symbols.iter().map(|symbol| symbol.1.as_str()).collect_vec().join(" ");
    let variant = alternative.and_then(|build| match build.kind {
        BuildKind::Node { node, variant } if tree[node].is_enum() => {
            Some(&tree[node].variants[variant].name)
        }
        _ => None,
    });
    let variant = variant.filter(|name| symbols.len() > 1 && !name.ends_with(char::is_numeric));
    match (variant, symbols.first()) {
        (_, None) => Sought {
            word: format!("{own}_choice"),
            subject: format!("the earlier way through {}", text::code(&own)),
        },
        (Some(name), _) => Sought { word: name.clone(), subject: text::code(&spelled) },
        (None, Some(_)) => {
            let words = symbols.iter().take(2).map(|symbol| snake_case(&symbol.0)).collect_vec();
            Sought { word: words.join("_"), subject: text::code(&spelled) }
        }
    }
}
