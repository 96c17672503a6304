//! What the pipeline knows of each rule.

use ll1_grammar::check::{Grammar, RuleId, TokenId, TokenSet};
use ll1_grammar::collections::push_unique;
use ll1_grammar::source::Source;
use ll1_grammar::tree::{NodeId, Tree, Type};
use ll1_program::Program;
use serde::{Deserialize, Serialize};

use crate::audit::remarks::Remark;
use crate::pipeline::{Checked, Compiled};

#[derive(Serialize, Deserialize)]
pub struct RuleFacts {
    /// As its declaration spells it.
    pub declared: String,
    /// For an instance, with the arguments.
    pub name: String,
    pub is_nullable: bool,
    pub first: Vec<String>,
    pub follow: Vec<String>,
    /// On the guards and error productions that bear on it.
    pub remarks: Vec<String>,
    /// Its derived type, and those of its groups.
    pub types: String,
    pub code: Code,
}

#[derive(Serialize, Deserialize)]
pub enum Code {
    Function(String),
    /// The rules in whose functions it is read.
    Inlined(Vec<String>),
    Unused,
    /// The grammar has an error.
    Unknown,
}

/// The sets alone.
pub fn of_checked(Checked { grammar, sets, .. }: &Checked, source: &Source) -> Vec<RuleFacts> {
    let facts = |rule: RuleId| RuleFacts {
        declared: source.text[grammar[rule].name_span.range()].to_owned(),
        name: grammar[rule].name.clone(),
        is_nullable: sets.nullable[rule.0],
        first: spell(grammar, &sets.first[rule.0]),
        follow: spell(grammar, &sets.follow[rule.0]),
        remarks: Vec::new(),
        types: String::new(),
        code: Code::Unknown,
    };
    grammar.rule_ids().map(facts).collect()
}

pub fn add_remarks(all: &mut [RuleFacts], remarks: &[Remark], source: &Source) {
    for remark in remarks {
        let text = remark.with_place(source);
        for rule in &remark.rules {
            push_unique(&mut all[rule.0].remarks, text.clone());
        }
    }
}

pub fn add_types(all: &mut [RuleFacts], compiled: &Compiled, source: &Source) {
    let Ok(definitions) = ll1_emit::definitions(compiled.emit_input(source)) else { return };
    for (facts, node) in all.iter_mut().zip(&compiled.tree.rule_nodes) {
        let nodes = node.iter().flat_map(|&node| with_groups(&compiled.tree, node));
        facts.types = nodes.map(|node| definitions[node.0].as_str()).collect::<Vec<_>>().join("\n");
    }
}

pub fn add_code(all: &mut [RuleFacts], compiled: &Compiled, source: &Source) {
    let Ok(functions) = ll1_emit::functions(compiled.emit_input(source)) else { return };
    let (grammar, program) = (&compiled.checked.grammar, &compiled.program);
    for (rule, facts) in grammar.rule_ids().zip(all) {
        let own = functions.iter().filter(|(function, _)| {
            program[*function].rule == rule || program[*function].members().contains(&rule)
        });
        let code: Vec<_> = own.map(|(_, code)| code.as_str()).collect();
        facts.code = match (code.is_empty(), grammar[rule].is_used) {
            (false, _) => Code::Function(code.join("\n")),
            (true, true) => Code::Inlined(hosts(grammar, program, rule)),
            (true, false) => Code::Unused,
        };
    }
}

fn hosts(grammar: &Grammar, program: &Program, rule: RuleId) -> Vec<String> {
    let hosts = program
        .in_order()
        .into_iter()
        .filter(|&function| program[function].written_rules().contains(&rule));
    hosts.map(|function| program[function].name(grammar)).collect()
}

fn with_groups(tree: &Tree, node: NodeId) -> Vec<NodeId> {
    let (mut all, mut done) = (vec![node], 0);
    while let Some(&next) = all.get(done) {
        let fields = tree[next].variants.iter().flat_map(|variant| &variant.fields);
        for element in fields.flat_map(|field| field.ty.elements()) {
            if let &Type::Node(held) = element
                && !tree.rule_nodes.contains(&Some(held))
                && !all.contains(&held)
            {
                all.push(held);
            }
        }
        done += 1;
    }
    all
}

fn spell(grammar: &Grammar, tokens: &TokenSet) -> Vec<String> {
    let (others, end) =
        (tokens.without(TokenId::END), tokens.contains(TokenId::END).then_some(TokenId::END));
    others.iter().chain(end).map(|token| grammar[token].spelling.clone()).collect()
}
