//! The context of c.ll1: which names are types, by the scopes of section 6.2.1 of the standard.

use std::collections::HashMap;

use crate::c::ast::{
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
    /// The last meaning of a name hides those before it.
    meanings: HashMap<&'src str, Vec<Meaning>>,
    /// The names of each open block. Those of the file are never forgotten.
    blocks: Vec<Vec<&'src str>>,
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
        self.meanings.get(name).and_then(|all| all.last()) == Some(&Meaning::Type)
    }

    pub(crate) fn begin_declaration(&mut self, all: &DeclarationSpecifiers<'src>) {
        let is_typedef = |one: &OtherSpecifier<'_>| {
            matches!(one, OtherSpecifier::StorageClassSpecifier(StorageClassSpecifier::Typedef(_)))
        };
        let declares_types = match all {
            DeclarationSpecifiers::Named { before, after, .. } => {
                before.iter().chain(after).any(is_typedef)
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
        self.parameters = prototype.into_iter().flat_map(parameter_names).collect();
        self.bind(name, self.declaring);
    }

    pub(crate) fn declare_value(&mut self, name: &'src str) {
        self.bind(name, Meaning::Value);
    }

    /// It is in scope up to [`Self::forget_parameters`].
    pub(crate) fn declare_parameter(&mut self, parameter: &ParameterDeclaration<'src>) {
        if let Some(name) = parameter_name(parameter) {
            self.meanings.entry(name).or_default().push(Meaning::Value);
        }
    }

    pub(crate) fn forget_parameters(&mut self, list: &ParameterTypeList<'src>) {
        parameter_names(list).for_each(|name| self.forget(name));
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
            self.forget(name);
        }
    }

    fn bind(&mut self, name: &'src str, meaning: Meaning) {
        self.meanings.entry(name).or_default().push(meaning);
        if let Some(block) = self.blocks.last_mut() {
            block.push(name);
        }
    }

    fn forget(&mut self, name: &str) {
        if let Some(meanings) = self.meanings.get_mut(name) {
            meanings.pop();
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

fn parameter_names<'src>(list: &ParameterTypeList<'src>) -> impl Iterator<Item = &'src str> {
    list.parameters.iter().filter_map(parameter_name)
}
