//! The parser rules as declarations.

use std::collections::HashSet;

use ll1_grammar::collections::digraph::Digraph;
use ll1_grammar::collections::push_unique;
use ll1_grammar::words::names::{camel_case, first_free, snake_case};
use ll1_grammar::words::text;

use super::declaration::{Declaration, Refusals, Subject, production};
use super::gather::Gathered;
use super::syntax::{Alternative, Atom, Element, Omission, Repeat, Rule};
use super::tokens::Tokens;

struct Writer<'a> {
    grammar: &'a Gathered,
    tokens: &'a Tokens,
    /// For each `.` and `~`, the tokens that it leaves out.
    wildcards: Vec<Vec<String>>,
}

/// The rule being written.
struct Scope<'a> {
    rule: &'a Rule,
    keeps_labels: bool,
    omissions: Vec<Omission>,
}

/// The main entry point comes first.
pub fn convert(grammar: &Gathered, tokens: &Tokens, refusals: &Refusals) -> Vec<Declaration> {
    let rules: Vec<_> = grammar.rules.iter().filter(|rule| !rule.is_lexical()).collect();
    let position = |name: &str| rules.iter().position(|rule| rule.name == name);
    let uses = Digraph::new(rules.len(), |rule| {
        rules[rule].atoms().into_iter().filter_map(|atom| position(atom.name()?))
    });
    let entries = entries(&rules, &uses);
    let ends_input = ends_input(&rules);
    let (mut writer, mut declarations) =
        (Writer { grammar, tokens, wildcards: Vec::new() }, Vec::new());
    for index in
        entries[..1].iter().copied().chain((0..rules.len()).filter(|&index| index != entries[0]))
    {
        let (rule, subject) = (rules[index], Subject::Rule(rules[index].name.clone()));
        let mut scope =
            Scope { rule, keeps_labels: !refusals.contains_key(&subject), omissions: Vec::new() };
        let alternatives = writer.alternatives(
            &rule.alternatives,
            ends_input.contains(rule.name.as_str()),
            &mut scope,
        );
        let start = format!("{}{}", if entries.contains(&index) { "pub " } else { "" }, rule.name);
        let mut declaration = Declaration::of(subject, rule, production(&start, &alternatives));
        declaration.omissions.extend(scope.omissions);
        declarations.push(declaration);
    }
    for excepted in &writer.wildcards {
        let (name, kept) = (
            writer.wildcard_name(excepted),
            tokens.all.iter().filter(|token| !excepted.contains(token)),
        );
        let text = production(&name, &kept.map(|token| vec![token.clone()]).collect::<Vec<_>>());
        declarations.push(Declaration {
            subject: Subject::Rule(name),
            mode: None,
            comments: Vec::new(),
            omissions: Vec::new(),
            text,
        });
    }
    declarations
}

/// The rules that no other uses or that end in `EOF`, and what it takes to reach the rest. The first
/// is the likeliest start.
fn entries(rules: &[&Rule], uses: &Digraph) -> Vec<usize> {
    let users = uses.reversed();
    let is_top = |&rule: &usize| users.successors[rule].iter().all(|&user| user == rule);
    let has_end = |rule: usize| rules[rule].atoms().iter().any(|atom| matches!(atom, Atom::End));
    let mut entries: Vec<_> = (0..rules.len()).filter(is_top).collect();
    while let Some(missed) =
        uses.reachable(entries.iter().copied()).iter().position(|&is_reached| !is_reached)
    {
        entries.push(missed);
    }
    entries.sort_by_cached_key(|&rule| (!has_end(rule), usize::MAX - uses.postorder([rule]).len()));
    entries
}

/// The rules after which nothing can come, so that an `EOF` at their end says nothing new.
fn ends_input<'a>(rules: &[&'a Rule]) -> HashSet<&'a str> {
    fn add_followed<'a>(
        alternatives: &'a [Alternative],
        is_last: bool,
        followed: &mut HashSet<&'a str>,
    ) {
        for elements in alternatives.iter().map(|one| &one.elements) {
            for (index, element) in elements.iter().enumerate() {
                let is_last = is_last && ends(elements, index);
                match &element.atom {
                    Atom::Name(name) if !is_last => _ = followed.insert(name),
                    Atom::Group(group) => add_followed(group, is_last, followed),
                    _ => {}
                }
            }
        }
    }
    let (mut followed, mut known) = (HashSet::new(), usize::MAX);
    while std::mem::replace(&mut known, followed.len()) != followed.len() {
        for rule in rules {
            add_followed(&rule.alternatives, !followed.contains(rule.name.as_str()), &mut followed);
        }
    }
    rules.iter().map(|rule| rule.name.as_str()).filter(|name| !followed.contains(name)).collect()
}

/// Whether nothing but `EOF` comes after the element at `index`.
fn ends(elements: &[Element], index: usize) -> bool {
    !elements[index].repeat.loops()
        && elements[index + 1..].iter().all(|later| matches!(later.atom, Atom::End))
}

/// The positions of the alternatives that are written. One that needs the input to end elsewhere than
/// at its end is left out, if there are others.
fn kept(alternatives: &[Alternative], is_last: bool) -> Vec<usize> {
    let needs_end = |one: &Alternative| {
        one.elements.iter().any(|one| matches!(one.atom, Atom::End) && !one.repeat.may_skip())
    };
    let drops = !is_last && !alternatives.iter().all(needs_end);
    (0..alternatives.len()).filter(|&index| !(drops && needs_end(&alternatives[index]))).collect()
}

impl Writer<'_> {
    /// Each as its words.
    fn alternatives(
        &mut self,
        alternatives: &[Alternative],
        is_last: bool,
        scope: &mut Scope,
    ) -> Vec<Vec<String>> {
        let (kept, mut variants, mut all) =
            (kept(alternatives, is_last), HashSet::new(), Vec::new());
        for (index, one) in alternatives.iter().enumerate() {
            for end in one
                .elements
                .iter()
                .filter(|one| !is_last && matches!(one.atom, Atom::End) && !one.repeat.may_skip())
            {
                let what = if kept.contains(&index) {
                    "the end of the input inside a rule"
                } else {
                    "an alternative that needs the input to end"
                };
                scope.omissions.push(scope.rule.omission(end.span, what));
            }
            if kept.contains(&index) {
                let mut words = self.sequence(&one.elements, is_last, scope);
                let variant = one
                    .label
                    .as_deref()
                    .filter(|_| scope.keeps_labels && kept.len() > 1)
                    .map(camel_case);
                words.extend(
                    variant
                        .filter(|name| variants.insert(name.clone()))
                        .map(|name| format!("=> {name}")),
                );
                all.push(if words.is_empty() { vec!["ε".to_owned()] } else { words });
            }
        }
        all
    }

    fn sequence(&mut self, elements: &[Element], is_last: bool, scope: &mut Scope) -> Vec<String> {
        let (mut all, mut labels) = (Vec::new(), Vec::new());
        for (index, element) in elements.iter().enumerate() {
            let mut words = self.atom(element, is_last && ends(elements, index), scope);
            if element.is_lazy {
                scope.omissions.push(
                    scope
                        .rule
                        .omission(element.span, "a lazy loop, which now goes on where it can"),
                );
            }
            let label = element.label.as_deref().filter(|_| scope.keeps_labels).map(snake_case);
            if let Some((label, first)) =
                label.filter(|label| !labels.contains(label)).zip(words.first_mut())
            {
                first.insert_str(0, &format!("{label}:"));
                labels.push(label);
            }
            words.last_mut().into_iter().for_each(|last| *last += element.repeat.suffix());
            all.extend(words);
        }
        all
    }

    fn atom(&mut self, element: &Element, is_last: bool, scope: &mut Scope) -> Vec<String> {
        match &element.atom {
            Atom::End => Vec::new(),
            Atom::Group(group) => {
                let alternatives = self.alternatives(group, is_last, scope);
                let is_bare = alternatives.len() == 1
                    && (element.repeat == Repeat::Once && element.label.is_none()
                        || matches!(&alternatives[0][..], [word] if word.ends_with(|last: char| !"?*+".contains(last)) && !word.contains(':')));
                let mut words = alternatives.join(&"|".to_owned());
                words.retain(|word| word != "ε" || alternatives.len() > 1);
                if let (false, [first, ..]) = (is_bare, &mut words[..]) {
                    first.insert(0, '(');
                    words.last_mut().into_iter().for_each(|last| last.push(')'));
                }
                words
            }
            Atom::Any | Atom::Not(_) => {
                let excepted = self.tokens_of(&element.atom);
                push_unique(&mut self.wildcards, excepted.clone());
                vec![self.wildcard_name(&excepted)]
            }
            atom => self.tokens_of(atom),
        }
    }

    /// The names and literals in it.
    fn tokens_of(&self, atom: &Atom) -> Vec<String> {
        match atom {
            Atom::Name(name) => vec![name.clone()],
            Atom::Literal(text) => vec![
                self.tokens.by_literal.get(text).cloned().unwrap_or_else(|| text::quoted(text)),
            ],
            Atom::Not(inner) => self
                .tokens_of(inner)
                .into_iter()
                .map(|token| self.tokens.names.get(&token).cloned().unwrap_or(token))
                .collect(),
            Atom::Group(group) => group
                .iter()
                .flat_map(|one| &one.elements)
                .flat_map(|one| self.tokens_of(&one.atom))
                .collect(),
            Atom::Set(_) | Atom::Any | Atom::End => Vec::new(),
        }
    }

    fn wildcard_name(&self, excepted: &[String]) -> String {
        let word = |token: &String| {
            snake_case(&ll1_grammar::words::names::literal_name(token.trim_matches('"')))
        };
        let name = match excepted {
            [] => "any_token".to_owned(),
            _ => format!("not_{}", excepted.iter().take(3).map(word).collect::<Vec<_>>().join("_")),
        };
        let twins = self
            .wildcards
            .iter()
            .take_while(|known| *known != excepted)
            .filter(|known| known.iter().take(3).eq(excepted.iter().take(3)));
        let name =
            if let count @ 1.. = twins.count() { format!("{name}_{}", count + 1) } else { name };
        first_free(&[name], |name| self.grammar.rule(name).is_none())
    }
}
