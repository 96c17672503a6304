//! Names for the variants and fields that the grammar does not name.

use crate::check::{Alternative, Grammar, Item, Symbol};
use crate::collections::{CollectVec, Map, Order};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::syntax::Action;
use crate::right_side::Term;
use crate::words::names::{self, MOST_WORDS, Namespace};

fn symbol_name(grammar: &Grammar, symbol: Symbol) -> String {
    match symbol {
        Symbol::Rule(rule) => names::camel_case(&grammar[rule].rust_name),
        Symbol::Token(token) | Symbol::Literal(token) => grammar[token].variant.clone(),
    }
}

fn keyword(grammar: &Grammar, item: &Item) -> Option<String> {
    let token = item.literal().filter(|&token| grammar.is_keyword(token))?;
    grammar[token].literal.as_deref().map(names::literal_name)
}

/// A name for the item, in UpperCamelCase.
pub fn item_name(grammar: &Grammar, item: &Item) -> String {
    if let Some(label) = &item.label {
        return names::camel_case(&label.name.value);
    }
    match &item.term {
        Term::Symbol(symbol) => {
            keyword(grammar, item).unwrap_or_else(|| symbol_name(grammar, *symbol))
        }
        Term::Optional(inner) => item_name(grammar, inner),
        Term::List(list) => item_name(grammar, &list.item),
        Term::Report(_) => "Error".to_owned(),
        Term::Guard(_) => "Guarded".to_owned(),
        Term::Group(alternatives) => group_name(grammar, alternatives),
    }
}

pub fn group_name(grammar: &Grammar, alternatives: &[Alternative]) -> String {
    let is_sign = |one: &Alternative| matches!(one.items.as_slice(), [only] if only.literal().is_some_and(|token| !grammar.is_keyword(token)));
    let best = |one: &Alternative| wishes(grammar, one, "").swap_remove(0);
    match alternatives {
        [only] => {
            let kept = only.parts().filter(|(_, item)| item.literal().is_none()).take(2);
            let kept: String = kept.map(|(_, item)| item_name(grammar, item)).collect();
            let leading = only.items.first().and_then(|first| keyword(grammar, first));
            leading.or((!kept.is_empty()).then_some(kept)).unwrap_or_else(|| best(only))
        }
        _ if alternatives.iter().all(is_sign) => "Operator".to_owned(),
        [one, other] => Some(format!("{}Or{}", best(one), best(other)))
            .filter(|name| fits(grammar, name))
            .unwrap_or_else(|| "Kind".to_owned()),
        _ => "Kind".to_owned(),
    }
}

fn words(name: &str) -> Vec<String> {
    let apart = |letter: char| letter.is_uppercase().then_some(' ').into_iter().chain([letter]);
    let spaced: String = name.chars().flat_map(apart).collect();
    names::snake_case(&spaced).split('_').map(str::to_owned).collect_vec()
}

fn fits(grammar: &Grammar, name: &str) -> bool {
    !grammar.options.complete_tree || words(name).len() <= MOST_WORDS
}

/// The name of a group's type. Where it must be short, the end of the owner's name says most.
pub fn inner_type_name(grammar: &Grammar, owner: &str, own: &str) -> String {
    let whole = format!("{}{own}", owner.trim_end_matches('_'));
    if fits(grammar, &whole) {
        return whole;
    }
    let (mut own, owner) = (words(own), words(owner));
    own.truncate(MOST_WORDS - 1);
    let kept = &owner[owner.len().saturating_sub(MOST_WORDS - own.len())..];
    names::camel_case(&[kept, &own].concat().join("_"))
}

/// Like [`Namespace::claim`]. In a complete tree a name is cut short, unless it is that of a symbol.
pub fn claim(grammar: &Grammar, taken: &mut Namespace, wishes: &[String]) -> String {
    if !grammar.options.complete_tree {
        return taken.claim(wishes);
    }
    let cut = |wish: &String, most: usize| match words(wish) {
        words if words.len() <= most => wish.clone(),
        words if wish.starts_with(char::is_uppercase) => {
            names::camel_case(&words[..most].join("_"))
        }
        words => words[..most].join("_"),
    };
    let is_given = |wish: &String| {
        let rules = grammar.rules.iter().filter(|rule| rule.instance.is_none());
        let tokens = grammar.tokens.iter().filter(|token| token.literal.is_none());
        let mut given = rules.map(|rule| &rule.type_name).chain(tokens.map(|token| &token.variant));
        given.any(|name| words(name) == words(wish))
    };
    let short = |wish: &String| {
        if fits(grammar, wish) || is_given(wish) { wish.clone() } else { cut(wish, MOST_WORDS) }
    };
    // A number counts as a word.
    let free = wishes.iter().map(short).find(|wish| taken.take(wish));
    free.unwrap_or_else(|| taken.claim(&[cut(&wishes[0], MOST_WORDS - 1)]))
}

/// Names for an alternative of the type `owner`, the best first. There is at least one.
fn wishes(grammar: &Grammar, alternative: &Alternative, owner: &str) -> Vec<String> {
    let items = alternative.parts().map(|(_, item)| item).collect_vec();
    let name = |item: &&Item| match item.symbol() {
        Some(&symbol) => keyword(grammar, item).unwrap_or_else(|| symbol_name(grammar, symbol)),
        None => item_name(grammar, item),
    };
    let (literals, others): (Vec<&Item>, Vec<_>) =
        items.iter().partition(|item| item.literal().is_some());
    let text = |item: Option<&&Item>| grammar[item?.literal()?].literal.as_deref();
    let keywords = items.iter().map_while(|item| keyword(grammar, item)).collect_vec();
    let mut wishes = (1..=keywords.len()).map(|count| keywords[..count].concat()).collect_vec();
    if let [only] = others.as_slice() {
        let name = name(only);
        wishes.extend(
            keywords
                .first()
                .map(|keyword| format!("{keyword}{name}"))
                .or((name != owner).then_some(name)),
        );
    }
    if (text(items.first()), text(items.last())) == (Some("("), Some(")")) {
        wishes.push("Parenthesized".to_owned());
    }
    let leading = keywords.first().cloned().unwrap_or_default();
    wishes.extend(
        literals.iter().skip(keywords.len()).map(|item| format!("{leading}{}", name(item))),
    );
    wishes.extend(
        others.iter().map(name).filter(|name| name != owner).map(|name| format!("{leading}{name}")),
    );
    wishes.push(items.iter().take(6).map(name).collect());
    wishes.retain(|wish| !wish.is_empty());
    let mut wishes = wishes.iter().map(|wish| names::not_an_acronym(wish)).collect_vec();
    wishes.extend(wishes.is_empty().then(|| "Empty".to_owned()));
    wishes
}

/// A distinct name for each alternative: the first of its wishes that no other alternative shares.
pub fn variant_names(
    grammar: &Grammar,
    alternatives: &[Alternative],
    owner: &str,
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let mut taken = Namespace::default();
    let mut given = Map::new();
    let mut chosen: Vec<Option<String>> = vec![None; alternatives.len()];
    for (index, alternative) in alternatives.iter().enumerate() {
        let Action::Variant(name) = &alternative.action else { continue };
        let is_usable = names::is_plain_identifier(&name.value)
            && name.value.starts_with(char::is_uppercase)
            && !name.value.contains('_');
        let variant = if is_usable && name.value != "Self" {
            name.value.clone()
        } else {
            names::camel_case(&name.value)
        };
        if let Some(first) = given.insert(variant.clone(), name.span) {
            let error = Diagnostic::error(name.span, format!("two variants are named `{variant}`"));
            diagnostics.push(error.also(first, "the first").help("rename one"));
        }
        taken.take(&variant);
        chosen[index] = Some(variant);
    }
    let wishes = alternatives.iter().map(|one| wishes(grammar, one, owner)).collect_vec();
    let mut order = (0..alternatives.len()).filter(|&index| chosen[index].is_none()).collect_vec();
    order.order_by(|&index| alternatives[index].items.len() > 1);
    let mut first_wishes: Map<&str, usize> = Map::new();
    for &index in &order {
        *first_wishes.entry(&wishes[index][0]).or_default() += 1;
    }
    for index in order {
        let own = &wishes[index];
        let is_distinct = |wish: &&String| {
            let sharers = || wishes.iter().filter(|other| other.contains(wish)).count();
            alternatives[index].items.len() <= 1
                || **wish == own[0] && first_wishes[wish.as_str()] == 1
                || !first_wishes.contains_key(wish.as_str()) && sharers() == 1
        };
        // The last wish, which joins all its symbols, is long, so the plain first one goes before it.
        let (plain, joined) = own.split_at(own.len() - 1);
        let ranked =
            plain.iter().filter(is_distinct).chain(&own[..1]).chain(joined).cloned().collect_vec();
        chosen[index] = Some(claim(grammar, &mut taken, &ranked));
    }
    chosen.into_iter().flatten().collect_vec()
}
