//! Builds for rules that declare a type.

use super::builds::{Binding, BuildId, BuildKind, Tree};
use super::drops;
use crate::check::{Alternative, Grammar, Item, RuleId, Symbol};
use crate::collections::CollectVec;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::rust::Code;
use crate::read::rust::{RustType, flatten, is_mark};
use crate::read::syntax::Action;
use crate::right_side::{Mapper, Term, all_alternatives, all_items};
use crate::source::Span;
use crate::words::names;

const TOKEN: &str = "Token<'src>";

pub fn rule(
    grammar: &Grammar,
    rule: RuleId,
    tree: &mut Tree,
    diagnostics: &mut Diagnostics,
) -> Vec<super::builds::Alternative> {
    let alternatives = &grammar[rule].alternatives;
    let mut checker = Checker { grammar, diagnostics };
    for alternative in all_alternatives(alternatives) {
        checker.action(alternative, alternatives);
    }
    let declared = grammar[rule].ty.as_ref().filter(|ty| !ty.is_unit());
    for alternative in alternatives {
        declared.inspect(|ty| checker.default_fits(alternative, ty));
    }
    let body = Builder { grammar, tree, kind: build_kind }.rule(rule);
    for alternative in body.iter().filter(|_| declared.is_none()) {
        let build = &mut tree.builds[alternative.action.0];
        if build.code().is_none() {
            build.kind = BuildKind::Nothing;
        }
    }
    mark_valued_rivals(&body, tree);
    body
}

/// In the groups whose value an action takes.
fn mark_valued_rivals(body: &[super::builds::Alternative], tree: &mut Tree) {
    let mut taken = Vec::new();
    for alternative in all_alternatives(body) {
        if let BuildKind::Code { bindings, .. } = &tree[alternative.action].kind {
            taken.extend(bindings.iter().map(|binding| &alternative.items[binding.item]));
        }
    }
    while let Some(item) = taken.pop() {
        let Term::Group(group) = &item.term else {
            taken.extend(item.children());
            continue;
        };
        let has_value = |one: &super::builds::Alternative| match &tree[one.action].kind {
            BuildKind::Code { code, .. } => !code.is_unit,
            kind => !matches!(kind, BuildKind::Nothing),
        };
        if group.iter().any(has_value) {
            group.iter().for_each(|one| tree.builds[one.action.0].has_valued_rival = true);
        }
    }
}

/// Gives alternatives their builds, and leaves their items as they are.
pub struct Builder<'a> {
    grammar: &'a Grammar,
    tree: &'a mut Tree,
    kind: fn(&Grammar, &Alternative) -> BuildKind,
}

impl<'a> Builder<'a> {
    /// With builds that make nothing.
    pub fn unbuilt(grammar: &'a Grammar, tree: &'a mut Tree) -> Self {
        Self { grammar, tree, kind: |_, _| BuildKind::Nothing }
    }

    pub fn rule(&mut self, rule: RuleId) -> Vec<super::builds::Alternative> {
        self.grammar[rule]
            .alternatives
            .iter()
            .map(|alternative| self.build(alternative, Some(rule)))
            .collect_vec()
    }

    fn build(&mut self, written: &Alternative, rule: Option<RuleId>) -> super::builds::Alternative {
        let items = written.items.iter().map(|item| item.map(self)).collect_vec();
        self.tree.alternative(
            self.grammar,
            written,
            items,
            (self.kind)(self.grammar, written),
            rule,
        )
    }
}

impl Mapper<Symbol, Action, Symbol, BuildId> for Builder<'_> {
    fn symbol(&mut self, symbol: &Symbol, _: Span) -> Symbol {
        *symbol
    }

    fn alternative(&mut self, alternative: &Alternative) -> super::builds::Alternative {
        self.build(alternative, None)
    }
}

fn build_kind(grammar: &Grammar, alternative: &Alternative) -> BuildKind {
    if let Action::Code(code) = &alternative.action {
        return BuildKind::Code {
            code: code.clone(),
            bindings: bindings(grammar, alternative, code),
        };
    }
    match alternative.default_items() {
        items if items.is_empty() => BuildKind::Nothing,
        items if items.len() == 1 => BuildKind::Pick(items[0]),
        items => BuildKind::Tuple(items),
    }
}

fn bindings(grammar: &Grammar, alternative: &Alternative, code: &Code) -> Vec<Binding> {
    let labels = alternative
        .items
        .iter()
        .enumerate()
        .filter_map(|(item, one)| Some((item, one.label.clone()?)));
    let bindings = labels.filter_map(|(item, mut label)| {
        let name = label.name.value.replace('-', "_");
        let name = names::is_identifier(&name).then(|| names::ident(&name))?.to_string();
        label.name.value = name.trim_start_matches("r#").to_owned();
        let (value, name) = (&alternative.items[item], &label.name.value);
        let may_drop = drops::may_drop(grammar, value);
        let is_kept = may_drop && (name.starts_with('_') || drops::has_one_type(value));
        (is_kept || code.mentions.contains(name)).then_some(Binding { may_drop, item, label })
    });
    bindings.collect_vec()
}

struct Checker<'a> {
    grammar: &'a Grammar,
    diagnostics: &'a mut Diagnostics,
}

impl Checker<'_> {
    fn action(&mut self, alternative: &Alternative, rule: &[Alternative]) {
        match &alternative.action {
            Action::Default => {}
            Action::Variant(name) => {
                let error =
                    Diagnostic::error(name.span, "a rule with a type has no variants to name");
                self.diagnostics.push(
                    error.help(format!("Rust code goes in braces: `=> {{ {} }}`", name.value)),
                );
            }
            Action::Code(code) => {
                for binding in bindings(self.grammar, alternative, code) {
                    self.type_of(&alternative.items[binding.item]);
                }
                self.labels_in_reach(alternative, code, rule);
            }
        }
    }

    /// Finds an action that uses a label of another alternative, or of a group inside its own.
    fn labels_in_reach(&mut self, alternative: &Alternative, code: &Code, rule: &[Alternative]) {
        let tokens = flatten(code.block.clone());
        let may_bind = ["let", "for", "match", "fn", "matches"]
            .iter()
            .any(|word| code.mentions.contains(*word))
            || tokens.iter().any(|token| is_mark(token, '|') || is_mark(token, '!'));
        let is_own = |name: &str| {
            let context = self.grammar.context.iter().map(|context| &context.name);
            let labels =
                alternative.items.iter().filter_map(|item| Some(&item.label.as_ref()?.name));
            name == "span" || labels.chain(context).any(|known| known.value == name)
        };
        let text = code.block.to_string();
        for label in
            all_items(rule).into_iter().filter_map(|item| item.label.as_ref()).filter(|_| !may_bind)
        {
            let name = &label.name.value;
            let is_variable = name.starts_with(char::is_lowercase)
                && tokens.iter().any(|token| token.to_string() == *name);
            if is_variable
                && code.mentions.contains(name)
                && !is_own(name)
                && !text.contains(&format!("{name} ("))
            {
                let error = Diagnostic::error(
                    code.span,
                    format!("this action cannot see the label `{name}`"),
                )
                .also(label.name.span, "it belongs to another alternative or group");
                self.diagnostics.push(error.help(format!(
                    "an action sees its own alternative: label the group, as in `{name}:( … )?`"
                )));
                return;
            }
        }
    }

    fn default_fits(&mut self, alternative: &Alternative, declared: &RustType) {
        if !matches!(alternative.action, Action::Default) {
            return;
        }
        let Some(found) = self.default_type(alternative) else { return };
        let title = match found.as_str() {
            "()" => "this alternative has no value".to_owned(),
            _ if surely_differ(&found, &declared.key()) => {
                format!("this alternative's value is a `{found}`")
            }
            _ => return,
        };
        let error = Diagnostic::error(alternative.span, title)
            .also(declared.span, "the rule must give this");
        self.diagnostics.push(error.help("add an action that builds it: `=> { … }`"));
    }

    /// The type without blanks, if the grammar shows it.
    fn default_type(&mut self, alternative: &Alternative) -> Option<String> {
        let types = alternative
            .default_items()
            .into_iter()
            .map(|index| self.type_of(&alternative.items[index]));
        let types: Vec<_> = types.collect::<Option<_>>()?;
        Some(if let [only] = types.as_slice() {
            only.clone()
        } else {
            format!("({})", types.join(","))
        })
    }

    fn type_of(&mut self, item: &Item) -> Option<String> {
        match &item.term {
            Term::Symbol(Symbol::Rule(rule)) => {
                let derived = || format!("ast::{}", self.grammar[*rule].type_name);
                Some(self.grammar[*rule].ty.as_ref().map_or_else(derived, RustType::key))
            }
            Term::Symbol(_) => Some(TOKEN.to_owned()),
            Term::Report(_) | Term::Guard(_) => Some("()".to_owned()),
            Term::Optional(inner) => Some(format!("Option<{}>", self.type_of(inner)?)),
            Term::List(list) => Some(format!("Vec<{}>", self.type_of(&list.item)?)),
            Term::Group(alternatives) => {
                let plain = alternatives.iter().filter(|one| matches!(one.action, Action::Default));
                let types =
                    plain.filter_map(|one| Some((one.span, self.default_type(one)?))).collect_vec();
                let (first_span, first) = types.first()?;
                if let Some((span, other)) = types
                    .iter()
                    .find(|(_, other)| surely_differ(first, other) || surely_differ(other, first))
                {
                    let error = Diagnostic::error(
                        *span,
                        "the alternatives of this group give different types",
                    )
                    .label(format!("a `{other}`"))
                    .also(*first_span, format!("a `{first}`"));
                    self.diagnostics
                        .push(error.help("give each an action: `( a => { … } | b => { … } )`"));
                    return None;
                }
                Some(first.clone())
            }
        }
    }
}

/// Any name of the user's could be an alias, so only these cases are certain.
fn surely_differ(found: &str, wanted: &str) -> bool {
    const PLAIN: [&str; 8] = ["", "src", "srcstr", "String", "Option", "Vec", "Token", "Span"];
    let is_plain = |ty: &str| {
        ty.split(|mark: char| !mark.is_alphanumeric())
            .all(|word| names::is_primitive(word) || PLAIN.contains(&word))
    };
    let is_derived = |ty: &str| ty.starts_with("ast::");
    let is_other_node = is_derived(found)
        && (is_plain(wanted)
            || is_derived(wanted) && found.split('<').next() != wanted.split('<').next());
    is_other_node
        || found != wanted
            && is_plain(found)
            && (is_plain(wanted) || found.contains(TOKEN) && !wanted.contains("'src"))
}
