//! The context of c.ll1: which names are types, by the scopes of section 6.2.1 of the standard.

use std::collections::HashSet;

use super::c::ast::{
    DeclarationSpecifier, DeclarationSpecifiers, Declarator, DirectDeclarator, OtherSpecifier,
    ParameterDeclaration, ParameterTypeList, StorageClassSpecifier,
};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Meaning {
    Type,
    #[default]
    Value,
}

/// The ordinary identifiers that are in scope.
#[derive(Debug, Default)]
pub struct Scopes<'src> {
    /// Any other name is a value.
    types: HashSet<&'src str>,
    /// The names whose meaning each open block has changed. Those of the file stay changed.
    blocks: Vec<Vec<&'src str>>,
    /// For each parameter of the open prototypes, whether it hides a type.
    hiding: Vec<bool>,
    /// What the current declaration declares.
    declaring: Meaning,
    /// Those of the last declarator, in case a function's body follows.
    parameters: Vec<&'src str>,
}

impl<'src> Scopes<'src> {
    /// Makes `name` a type from the start, as a compiler does for `__builtin_va_list`.
    #[must_use]
    pub fn with_type(mut self, name: &'src str) -> Self {
        self.bind(name, Meaning::Type);
        self
    }

    /// Whether `name` is a typedef name here.
    #[must_use]
    pub fn is_type(&self, name: &str) -> bool {
        self.types.contains(name)
    }

    pub(crate) fn begin_declaration(&mut self, all: &DeclarationSpecifiers<'src>) {
        let is_typedef = |one: &OtherSpecifier<'_>| {
            matches!(one, OtherSpecifier::StorageClassSpecifier(StorageClassSpecifier::Typedef(_)))
        };
        let declares_types = match all {
            DeclarationSpecifiers::Named { before, after, .. } => {
                before.iter().chain(after.iter()).any(is_typedef)
            }
            DeclarationSpecifiers::Spelled { before, after, .. } => {
                let others = after.iter().filter_map(|one| match one {
                    DeclarationSpecifier::OtherSpecifier(other) => Some(other),
                    DeclarationSpecifier::TypeSpecifier(_) => None,
                });
                before.iter().chain(others).any(is_typedef)
            }
        };
        self.declaring = if declares_types { Meaning::Type } else { Meaning::Value };
    }

    pub(crate) fn declare(&mut self, declarator: &Declarator<'src>) {
        let Declared { name, prototype } = Declared::by(declarator);
        self.parameters.clear();
        self.parameters.extend(prototype.into_iter().flat_map(parameter_names));
        self.bind(name, self.declaring);
    }

    pub(crate) fn declare_value(&mut self, name: &'src str) {
        self.bind(name, Meaning::Value);
    }

    /// It is in scope up to [`Self::forget_parameters`].
    pub(crate) fn declare_parameter(&mut self, parameter: &ParameterDeclaration<'src>) {
        if let Some(name) = parameter_name(parameter) {
            self.hiding.push(self.types.remove(name));
        }
    }

    pub(crate) fn forget_parameters(&mut self, list: &ParameterTypeList<'src>) {
        for name in parameter_names(list).rev() {
            if self.hiding.pop() == Some(true) {
                self.types.insert(name);
            }
        }
    }

    pub(crate) fn enter(&mut self) {
        self.blocks.push(Vec::new());
    }

    pub(crate) fn enter_function(&mut self) {
        self.enter();
        for name in std::mem::take(&mut self.parameters) {
            self.bind(name, Meaning::Value);
        }
    }

    pub(crate) fn leave(&mut self) {
        for name in self.blocks.pop().unwrap_or_default() {
            if !self.types.remove(name) {
                self.types.insert(name);
            }
        }
    }

    fn bind(&mut self, name: &'src str, meaning: Meaning) {
        let has_changed = match meaning {
            Meaning::Type => self.types.insert(name),
            Meaning::Value => self.types.remove(name),
        };
        if let Some(block) = self.blocks.last_mut().filter(|_| has_changed) {
            block.push(name);
        }
    }
}

struct Declared<'tree, 'src> {
    name: &'src str,
    /// The nearest to the name. The others belong to what the function returns.
    prototype: Option<&'tree ParameterTypeList<'src>>,
}

impl<'tree, 'src> Declared<'tree, 'src> {
    fn by(declarator: &'tree Declarator<'src>) -> Self {
        let (mut part, mut prototype) = (&*declarator.direct_declarator, None);
        loop {
            part = match part {
                DirectDeclarator::Identifier(name) => return Self { name: name.text(), prototype },
                DirectDeclarator::Declarator { declarator, .. } => &declarator.direct_declarator,
                DirectDeclarator::Array { direct_declarator, .. } => direct_declarator,
                DirectDeclarator::Function { direct_declarator, parameters, .. } => {
                    prototype = Some(parameters);
                    direct_declarator
                }
                DirectDeclarator::OldFunction { direct_declarator, .. } => {
                    prototype = None;
                    direct_declarator
                }
            };
        }
    }
}

fn parameter_name<'src>(parameter: &ParameterDeclaration<'src>) -> Option<&'src str> {
    match parameter {
        ParameterDeclaration::Named { declarator, .. } => Some(Declared::by(declarator).name),
        ParameterDeclaration::Abstract { .. } => None,
    }
}

fn parameter_names<'src>(
    list: &ParameterTypeList<'src>,
) -> impl DoubleEndedIterator<Item = &'src str> {
    list.parameters.iter().filter_map(parameter_name)
}
