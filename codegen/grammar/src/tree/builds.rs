//! The rules with a build for each alternative.

use std::rc::Rc;

use super::arena::Arena;
use super::nodes::{Field, Node, NodeId};
use super::omissions::Omission;
use crate::check::{Grammar, RuleId, Symbol};
use crate::collections::{CollectVec, Map, index_type, indexed_by};
use crate::read::rust::Code;
use crate::right_side::Label;
use crate::{check, right_side};

index_type!(BuildId, Tree.builds: Build);
indexed_by!(NodeId, Tree.nodes: Node);

pub type Alternative = right_side::Alternative<Symbol, BuildId>;
pub type Item = right_side::Item<Symbol, BuildId>;

#[derive(Default)]
pub struct Tree {
    /// For each rule, its alternatives.
    pub bodies: Vec<Vec<Alternative>>,
    pub builds: Vec<Build>,
    pub nodes: Vec<Node>,
    /// For each rule, its derived type.
    pub rule_nodes: Vec<Option<NodeId>>,
    pub omissions: Vec<Omission>,
    pub arena: Arena,
    /// Builds of groups that do the same are one build, so that factoring can share them.
    shared: Map<String, BuildId>,
}

/// Makes one value from those of an alternative's items.
pub struct Build {
    pub arity: usize,
    pub kind: BuildKind,
    /// The rule whose value this is; `None` in a group.
    pub rule: Option<RuleId>,
    /// Whether it stands beside an alternative that has a value, so that with none it may never return.
    pub has_valued_rival: bool,
    /// The alternative, as the grammar spells it.
    pub text: String,
}

pub enum BuildKind {
    Nothing,
    /// The value of one item.
    Pick(usize),
    Tuple(Vec<usize>),
    /// Whether the only item, an option, is there.
    IsPresent,
    Code {
        code: Rc<Code>,
        bindings: Vec<Binding>,
    },
    Node {
        node: NodeId,
        variant: usize,
    },
}

/// A label that an action uses, or whose value lives until the action ends.
pub struct Binding {
    /// Whether dropping its value could run code of the user's.
    pub may_drop: bool,
    pub item: usize,
    pub label: Label,
}

/// Equal for items that read and build alike, and whose values therefore have one type.
pub fn signature(grammar: &Grammar, items: &[Item]) -> String {
    let (mut builds, mut rest) = (Vec::new(), Vec::from_iter(items));
    while let Some(item) = rest.pop() {
        if let right_side::Term::Group(alternatives) = &item.term {
            builds.extend(alternatives.iter().map(|one| one.action.0));
        }
        if matches!(&item.term, right_side::Term::List(list) if list.keeps_separators) {
            builds.push(usize::MAX);
        }
        rest.extend(item.children());
    }
    format!("{} {builds:?}", grammar.spell_items(items))
}

impl Tree {
    /// Whether the field is or holds a reference into the arena.
    pub fn refers_to_arena(&self, field: &Field) -> bool {
        (field.is_boxed || field.ty.is_on_heap()) && self.arena.takes(&field.ty)
    }

    /// The alternative with these items and a build of this kind. `written` is how the grammar has it.
    pub fn alternative(
        &mut self,
        grammar: &Grammar,
        written: &check::Alternative,
        items: Vec<Item>,
        kind: BuildKind,
        rule: Option<RuleId>,
    ) -> Alternative {
        let build = Build {
            arity: items.len(),
            kind,
            rule,
            has_valued_rival: false,
            text: grammar.spell_items(&written.items),
        };
        let next = BuildId(self.builds.len());
        let action = match rule {
            Some(_) => next,
            None => *self.shared.entry(signature(grammar, &items) + &build.key()).or_insert(next),
        };
        if action == next {
            self.builds.push(build);
        }
        Alternative { items, action, span: written.span }
    }
}

impl Build {
    fn key(&self) -> String {
        match &self.kind {
            BuildKind::Nothing => String::new(),
            BuildKind::IsPresent => "?".to_owned(),
            BuildKind::Pick(item) => item.to_string(),
            BuildKind::Tuple(items) => format!("{items:?}"),
            BuildKind::Node { node, variant } => format!("{node:?} {variant}"),
            BuildKind::Code { code, bindings } => {
                let labels = bindings
                    .iter()
                    .map(|one| (one.item, &one.label.name.value, one.label.is_mut))
                    .collect_vec();
                // Each `static` that is written is one of its own.
                let place = code.has_static().then_some(code.span);
                format!("{} {labels:?} {place:?} {}", code.is_fallible, code.block)
            }
        }
    }

    /// Whether it is an action that takes `name` from outside its alternative.
    pub fn sees(&self, name: &str) -> bool {
        matches!(&self.kind, BuildKind::Code { code, bindings }
            if code.mentions.contains(name) && bindings.iter().all(|binding| binding.label.name.value != name))
    }

    pub fn code(&self) -> Option<&Code> {
        match &self.kind {
            BuildKind::Code { code, .. } => Some(code),
            _ => None,
        }
    }
}
