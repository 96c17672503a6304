//! A group in a derived rule: a type of its own, one token, or only what it holds.

use super::{Derived, Deriver, Place};
use crate::check::{Alternative, Item};
use crate::collections::CollectVec;
use crate::diagnostic::Diagnostics;
use crate::read::syntax::Action;
use crate::right_side::{Term, all_alternatives, all_items};
use crate::tree::builds::BuildKind;
use crate::tree::nodes::{Node, NodeId, Type};
use crate::tree::{lists, naming};
use crate::words::names::{self};

impl Deriver<'_> {
    pub(super) fn group(
        &mut self,
        item: &Item,
        alternatives: &[Alternative],
        place: Place,
        diagnostics: &mut Diagnostics,
    ) -> Derived {
        let plain = self.choice_of_literals(item, alternatives, place, diagnostics);
        if let Some(derived) =
            plain.or_else(|| self.transparent_group(item, alternatives, place, diagnostics))
        {
            return derived;
        }
        let name = naming::group_name(self.grammar, alternatives);
        let next = NodeId(self.tree.nodes.len());
        let node = *self.groups.entry(self.group_key(item, alternatives)).or_insert(next);
        if node == next {
            let own_name = match alternatives {
                [Alternative { action: Action::Variant(given), .. }] => {
                    names::camel_case(&given.value)
                }
                _ => naming::inner_type_name(
                    self.grammar,
                    place.owner,
                    &place.label.map_or(name.clone(), names::camel_case),
                ),
            };
            let name = naming::claim(
                self.grammar,
                &mut self.type_names,
                &[names::not_an_acronym(&own_name)],
            );
            let production = vec![self.grammar.spell_item(item)];
            self.tree.nodes.push(Node { name, production, ..Node::default() });
        }
        let body = self.fill(node, alternatives, None, diagnostics);
        Derived {
            item: crate::tree::builds::Item::new(Term::Group(body), item.span),
            ty: Type::Node(node),
            name,
            is_dropped: false,
        }
    }

    /// In a complete tree, that is the token.
    fn choice_of_literals(
        &mut self,
        item: &Item,
        alternatives: &[Alternative],
        place: Place,
        diagnostics: &mut Diagnostics,
    ) -> Option<Derived> {
        let literal = |one: &Alternative| match (one.parts().collect_vec().as_slice(), &one.action)
        {
            ([(index, only)], Action::Default)
                if only.literal().is_some() && only.label.is_none() =>
            {
                Some(*index)
            }
            _ => None,
        };
        let literals: Vec<_> = alternatives.iter().map(literal).collect::<Option<_>>()?;
        (self.is_complete() && literals.len() > 1).then_some(())?;
        let body = alternatives.iter().zip(literals).map(|(alternative, literal)| {
            let parts = self.parts(alternative, place.owner, diagnostics);
            self.finish(alternative, parts, BuildKind::Pick(literal), None)
        });
        Some(Derived {
            item: crate::tree::builds::Item::new(Term::Group(body.collect_vec()), item.span),
            ty: Type::Token,
            name: naming::group_name(self.grammar, alternatives),
            is_dropped: false,
        })
    }

    /// A group with at most one value needs no type of its own. Nor does one token beside error
    /// productions that are each a token too.
    fn transparent_group(
        &mut self,
        item: &Item,
        alternatives: &[Alternative],
        place: Place,
        diagnostics: &mut Diagnostics,
    ) -> Option<Derived> {
        let is_token = |one: &Alternative| {
            one.parts().count() == 1
                && one
                    .parts()
                    .all(|(_, item)| item.symbol().is_some_and(|symbol| symbol.token().is_some()))
        };
        let sound = alternatives
            .iter()
            .filter(|one| alternatives.len() == 1 || !one.is_error_production())
            .collect_vec();
        let [sound @ Alternative { action: Action::Default, .. }] = sound[..] else { return None };
        let joined = lists::join_separated(self.grammar, &sound.items);
        let kept = joined.iter().filter(|item| !self.is_dropped(item)).collect_vec();
        let nests_options =
            place.is_optional && kept.iter().any(|item| matches!(item.term, Term::Optional(_)));
        if kept.len() > 1
            || nests_options
            || alternatives.len() > 1 && !alternatives.iter().all(is_token)
        {
            return None;
        }
        let (mut body, mut value) =
            (Vec::new(), (Type::Unit, naming::group_name(self.grammar, alternatives), true));
        for alternative in alternatives {
            let parts = self.parts(alternative, place.owner, diagnostics);
            let only = alternative
                .parts()
                .next()
                .filter(|_| alternative.parts().count() == 1)
                .map(|(index, _)| index);
            let picked = parts.iter().position(|part| !part.is_dropped).or(only);
            if let Some(part) =
                picked.map(|index| &parts[index]).filter(|_| std::ptr::eq(alternative, sound))
            {
                value = (part.ty.clone(), part.name.clone(), part.is_dropped);
            }
            body.push(self.finish(
                alternative,
                parts,
                picked.map_or(BuildKind::Nothing, BuildKind::Pick),
                None,
            ));
        }
        let (ty, name, is_dropped) = value;
        Some(Derived {
            item: crate::tree::builds::Item::new(Term::Group(body), item.span),
            ty,
            name,
            is_dropped,
        })
    }

    fn group_key(&self, item: &Item, alternatives: &[Alternative]) -> String {
        let labels = all_items(alternatives)
            .into_iter()
            .map(|item| item.label.as_ref().map(|label| &label.name.value));
        let variants = all_alternatives(alternatives).into_iter().map(|one| match &one.action {
            Action::Variant(name) => Some(&name.value),
            _ => None,
        });
        format!("{} {:?}", self.grammar.spell_item(item), labels.chain(variants).collect_vec())
    }
}
