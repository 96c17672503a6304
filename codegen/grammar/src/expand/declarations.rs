//! A declaration about a rule with parameters holds for each of its instances.

use crate::collections::{CollectVec, Set};
use crate::read::syntax::{File, Item, Level, Precedence, Prefer, Rule, Symbol};
use crate::right_side::Term;
use crate::source::{Spanned, Text};

/// `gone` names the rules with parameters, and the imported ones that nothing uses.
pub fn for_instances(file: &mut File, gone: &Set<String>) {
    let rules = &file.rules;
    let named = |name: &Text| -> Vec<(Text, Option<&Rule>)> {
        if !gone.contains(&name.value) {
            return vec![(name.clone(), None)];
        }
        let is_instance = |rule: &&Rule| {
            rule.name.value.strip_prefix(&name.value).is_some_and(|rest| rest.starts_with('<'))
        };
        let own = |rule: &Rule| Text { value: rule.name.value.clone(), span: name.span };
        rules.iter().filter(is_instance).map(|rule| (own(rule), Some(rule))).collect_vec()
    };
    file.ordered = file.ordered.iter().flat_map(named).map(|(name, _)| name).collect_vec();
    let prefers = file.prefers.iter().flat_map(|prefer| {
        let each = named(&prefer.rule).into_iter();
        each.map(|(rule, instance)| Prefer {
            tokens: with_arguments(&prefer.tokens, instance),
            rule,
        })
    });
    file.prefers = prefers.collect_vec();
    let tables = file.precedences.iter().flat_map(|table| {
        named(&table.rule).into_iter().map(|(rule, instance)| {
            let level = |level: &Level| Level {
                operators: with_arguments(&level.operators, instance),
                ..*level
            };
            Precedence { rule, levels: table.levels.iter().map(level).collect_vec() }
        })
    });
    file.precedences = tables.collect_vec();
}

/// With the symbols of its argument in place of each parameter.
fn with_arguments(tokens: &[Spanned<Symbol>], instance: Option<&Rule>) -> Vec<Spanned<Symbol>> {
    let mut all = Vec::new();
    for token in tokens {
        let mut arguments = instance.iter().flat_map(|rule| &rule.arguments);
        match arguments
            .find(|one| matches!(&token.value, Symbol::Name(name) if *name == one.parameter))
        {
            Some(argument) => all.extend(
                leading(&argument.item)
                    .into_iter()
                    .map(|value| Spanned { value, span: token.span }),
            ),
            None => all.push(token.clone()),
        }
    }
    all
}

/// The first symbol of each alternative.
fn leading(item: &Item) -> Vec<Symbol> {
    match &item.term {
        Term::Symbol(symbol) => vec![symbol.clone()],
        Term::Group(group) => {
            group.iter().filter_map(|one| one.items.first()).flat_map(leading).collect_vec()
        }
        _ => item.children().into_iter().take(1).flat_map(leading).collect_vec(),
    }
}
