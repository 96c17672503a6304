//! Types and builds for rules that declare no type.

mod groups;

use super::builds::{BuildKind, Tree};
use super::nodes::{Field, Node, NodeId, Type, Variant};
use super::omissions::{self, Omission};
use super::typed::Builder;
use super::{lists, naming};
use crate::check::{Alternative, Grammar, Item, RuleId, Symbol};
use crate::collections::{CollectVec, Map};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::syntax::Action;
use crate::right_side::{self, List, Term, all_alternatives};
use crate::words::names::{self, Namespace};

pub struct Deriver<'a> {
    grammar: &'a Grammar,
    tree: &'a mut Tree,
    type_names: Namespace,
    /// Groups that are spelled alike share a type, so that factoring can share their builds.
    groups: Map<String, NodeId>,
}

/// An item with its builds, and what a field for it would be.
struct Derived {
    item: super::builds::Item,
    ty: Type,
    name: String,
    /// Whether it says nothing that the grammar does not: unlabelled literals, and `()`.
    is_dropped: bool,
}

/// Where an item stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    /// The type that holds it.
    owner: &'a str,
    label: Option<&'a str>,
    is_optional: bool,
}

impl<'a> Deriver<'a> {
    pub fn new(grammar: &'a Grammar, tree: &'a mut Tree) -> Self {
        let mut type_names = Namespace::reserving(grammar.options.names_in_ast());
        for id in grammar.rule_ids() {
            let rule = &grammar[id];
            tree.rule_nodes.push(rule.ty.is_none().then_some(NodeId(tree.nodes.len())));
            if rule.ty.is_none() {
                let name = type_names.claim(std::slice::from_ref(&rule.type_name));
                tree.nodes.push(Node {
                    name,
                    docs: rule.docs.clone(),
                    production: grammar.production(id),
                    ..Node::default()
                });
            }
        }
        Self { grammar, tree, type_names, groups: Map::new() }
    }

    /// The rule's body, if it is a derived rule.
    pub fn rule(
        &mut self,
        rule: RuleId,
        diagnostics: &mut Diagnostics,
    ) -> Option<Vec<super::builds::Alternative>> {
        let node = self.tree.rule_nodes[rule.0]?;
        let written = &self.grammar[rule];
        for alternative in all_alternatives(&written.alternatives) {
            if let Action::Code(code) = &alternative.action {
                let error = Diagnostic::error(code.span, "an action needs a rule with a type");
                diagnostics.push(
                    error.help(format!("declare what it builds: `{}: Type = …`", written.name)),
                );
            }
        }
        let Some((mut list, recursion)) = lists::by_recursion(self.grammar, rule) else {
            return Some(self.fill(node, &written.alternatives, Some(rule), diagnostics));
        };
        // The label keeps a list of literals, and names the field.
        let name = crate::source::Spanned {
            value: naming::item_name(self.grammar, &list),
            span: list.span,
        };
        list.label = Some(right_side::Label { name, is_mut: false });
        self.tree.nodes[node.0].recursion = Some(recursion);
        let alternative =
            Alternative { span: list.span, items: vec![list], action: Action::Default };
        Some(self.fill(node, &[alternative], Some(rule), diagnostics))
    }

    fn fill(
        &mut self,
        node: NodeId,
        alternatives: &[Alternative],
        rule: Option<RuleId>,
        diagnostics: &mut Diagnostics,
    ) -> Vec<super::builds::Alternative> {
        let owner = self.tree[node].name.clone();
        let variant_names = naming::variant_names(self.grammar, alternatives, &owner, diagnostics);
        let (mut variants, mut body) = (Vec::new(), Vec::new());
        for (variant, (alternative, name)) in alternatives.iter().zip(variant_names).enumerate() {
            let parts = self.parts(alternative, &owner, diagnostics);
            let mut read = parts.iter().filter(|part| !part.item.is_mark());
            let is_tuple = alternatives.len() > 1
                && matches!((read.next(), read.next()), (Some(only), None)
                    if only.item.symbol().is_some() && matches!(only.ty, Type::Token | Type::Node(_)));
            let fields = self.fields(&parts, is_tuple, diagnostics);
            variants.push(Variant {
                name,
                text: self.grammar.spell_items(&alternative.items),
                is_tuple,
                fields,
                size: 0,
            });
            body.push(self.finish(alternative, parts, BuildKind::Node { node, variant }, rule));
        }
        self.tree.nodes[node.0].variants = variants;
        body
    }

    fn parts(
        &mut self,
        alternative: &Alternative,
        owner: &str,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Derived> {
        let items = lists::join_separated(self.grammar, &alternative.items);
        let part = |item: &Item| {
            let part =
                self.item(item, Place { owner, label: None, is_optional: false }, diagnostics);
            let omission = Omission::of_item(self.grammar, item).filter(|_| part.is_dropped);
            self.tree.omissions.extend(omission);
            part
        };
        items.iter().map(part).collect_vec()
    }

    fn finish(
        &mut self,
        written: &Alternative,
        parts: Vec<Derived>,
        kind: BuildKind,
        rule: Option<RuleId>,
    ) -> super::builds::Alternative {
        self.tree.alternative(
            self.grammar,
            written,
            parts.into_iter().map(|part| part.item).collect_vec(),
            kind,
            rule,
        )
    }

    fn fields(
        &self,
        parts: &[Derived],
        is_tuple: bool,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Field> {
        let mut labels = Map::new();
        for label in parts.iter().filter_map(|part| Some(&part.item.label.as_ref()?.name)) {
            let field = names::snake_case(&label.value);
            if let Some(first) = labels.insert(field.clone(), label) {
                let title =
                    format!("`{}` and `{}` are both `{field}` in Rust", first.value, label.value);
                diagnostics.push(
                    Diagnostic::error(label.span, title)
                        .also(first.span, "the other")
                        .help("rename one"),
                );
            }
        }
        let mut taken = Namespace::reserving(labels.keys().cloned().chain(["span".to_owned()]));
        let kept = parts
            .iter()
            .enumerate()
            .filter(|(_, part)| !part.is_dropped || is_tuple && !part.item.is_mark());
        let field = |(item, part): (usize, &Derived)| {
            let name = names::snake_case(&part.name);
            let name = match name.as_str() {
                "span" => taken.claim(&["span_".to_owned()]),
                _ if part.item.label.is_some() => name,
                _ => naming::claim(self.grammar, &mut taken, &[name]),
            };
            let text = match &part.item.term {
                // The group around a `bool` is ours, not the user's.
                Term::Group(group) if part.ty == Type::Bool => {
                    self.grammar.spell_items(&group[0].items)
                }
                _ => self.grammar.spell_item(&part.item),
            };
            Field { name, item, text, ty: part.ty.clone(), is_boxed: false }
        };
        kept.map(field).collect_vec()
    }

    fn item(&mut self, item: &Item, place: Place, diagnostics: &mut Diagnostics) -> Derived {
        let label = item.label.as_ref().map(|label| label.name.value.as_str());
        let place = Place { label: label.or(place.label), ..place };
        let leaf = |term, ty: Type| Derived {
            item: super::builds::Item::new(term, item.span),
            is_dropped: ty == Type::Unit || item.literal().is_some(),
            name: naming::item_name(self.grammar, item),
            ty,
        };
        let mut derived = match &item.term {
            Term::Symbol(symbol) => leaf(Term::Symbol(*symbol), self.symbol_type(*symbol)),
            Term::Report(message) => leaf(Term::Report(message.clone()), Type::Unit),
            Term::Guard(code) => leaf(Term::Guard(code.clone()), Type::Unit),
            Term::Group(alternatives) => self.group(item, alternatives, place, diagnostics),
            Term::Optional(inner) => self.optional(item, inner, place, diagnostics),
            Term::List(list) => self.list(item, list, place, diagnostics),
        };
        if let Some(label) = label {
            (derived.name, derived.is_dropped) = (label.to_owned(), false);
            derived.item.label = item.label.clone();
        }
        derived
    }

    fn list(
        &mut self,
        item: &Item,
        list: &List<Symbol, Action>,
        place: Place,
        diagnostics: &mut Diagnostics,
    ) -> Derived {
        let place = Place { is_optional: false, ..place };
        let inner = self.item(&list.item, place, diagnostics);
        let varies =
            |separator: &&Item| list.allows_trailing || omissions::varies(self.grammar, separator);
        let varying = list.separator.as_ref().filter(varies);
        let (separator, ty) = match varying.filter(|_| self.is_complete()) {
            Some(separator) => {
                let kept = self.item(separator, Place { label: None, ..place }, diagnostics);
                (Some(kept.item), Type::Separated(Box::new(inner.ty), Box::new(kept.ty)))
            }
            None => {
                let omission =
                    |separator: &Item| Omission::of_separator(self.grammar, item, separator);
                self.tree.omissions.extend(varying.map(omission));
                let mut builder = Builder::unbuilt(self.grammar, self.tree);
                (
                    list.separator.as_ref().map(|one| one.map(&mut builder)),
                    Type::Vec(Box::new(inner.ty)),
                )
            }
        };
        let term = Term::List(Box::new(List {
            item: inner.item,
            may_be_empty: list.may_be_empty,
            separator,
            allows_trailing: list.allows_trailing,
            keeps_separators: matches!(ty, Type::Separated(..)),
        }));
        let is_dropped = inner.is_dropped && !self.is_complete();
        Derived { item: super::builds::Item::new(term, item.span), ty, is_dropped, ..inner }
    }

    fn is_complete(&self) -> bool {
        self.grammar.options.complete_tree
    }

    fn symbol_type(&self, symbol: Symbol) -> Type {
        let Symbol::Rule(rule) = symbol else { return Type::Token };
        match (self.tree.rule_nodes[rule.0], &self.grammar[rule].ty) {
            (Some(node), _) => Type::Node(node),
            (_, Some(ty)) if ty.is_unit() => Type::Unit,
            _ => Type::Declared(rule),
        }
    }

    fn optional(
        &mut self,
        item: &Item,
        inner: &Item,
        place: Place,
        diagnostics: &mut Diagnostics,
    ) -> Derived {
        let derived = self.item(inner, Place { is_optional: true, ..place }, diagnostics);
        let option = super::builds::Item::new(Term::Optional(Box::new(derived.item)), item.span);
        let labels_a_literal = matches!(&inner.term, Term::Group(group)
            if matches!(group.as_slice(), [only] if only.items.len() == 1 && only.items[0].literal().is_some()));
        if !(labels_a_literal || derived.is_dropped && (item.label.is_some() || self.is_complete()))
        {
            return Derived { item: option, ty: Type::Option(Box::new(derived.ty)), ..derived };
        }
        let written =
            Alternative { items: vec![item.clone()], action: Action::Default, span: item.span };
        let group = Term::Group(vec![self.tree.alternative(
            self.grammar,
            &written,
            vec![option],
            BuildKind::IsPresent,
            None,
        )]);
        Derived {
            item: super::builds::Item::new(group, item.span),
            ty: Type::Bool,
            is_dropped: false,
            ..derived
        }
    }

    /// Whether [`Self::item`] will drop `item`.
    fn is_dropped(&self, item: &Item) -> bool {
        item.label.is_none()
            && match &item.term {
                Term::Symbol(symbol) => {
                    item.literal().is_some() || self.symbol_type(*symbol) == Type::Unit
                }
                Term::Report(_) | Term::Guard(_) => true,
                Term::Optional(_) | Term::List(_) if self.is_complete() => false,
                Term::Optional(inner) => self.is_dropped(inner),
                Term::List(list) => self.is_dropped(&list.item),
                Term::Group(group) => matches!(group.as_slice(),
                    [Alternative { action: Action::Default, items, .. }] if items.iter().all(|item| self.is_dropped(item))),
            }
    }
}
