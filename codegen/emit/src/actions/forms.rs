//! The form that was chosen for each action.

use std::cell::RefCell;

use ll1_grammar::collections::{SortedMap, SortedSet};
use ll1_grammar::tree::BuildId;
use proc_macro2::{Ident, TokenStream};

use crate::ty::Ty;

#[derive(Default)]
pub struct Actions {
    all: SortedMap<BuildId, Action>,
    /// The actions that some rule runs.
    pub called: RefCell<SortedSet<BuildId>>,
}

pub struct Action {
    pub form: Form,
    /// For each binding, its name in the action and its type.
    pub labels: Vec<Parameter>,
    /// For `=>?`: whether the action shows its error type. Else that is the boxed one.
    pub fixes_error: bool,
    /// Whether its value is plainly `()`, or `Ok(())`.
    pub gives_unit: bool,
    /// Whether its value may have a type that its own text makes, as a closure does.
    pub may_make_type: bool,
}

pub struct Parameter {
    pub pattern: TokenStream,
    pub ty: Ty,
    pub may_drop: bool,
}

pub enum Form {
    InLine {
        statements: Vec<TokenStream>,
        value: Option<TokenStream>,
    },
    Function {
        name: Ident,
        body: TokenStream,
    },
    /// With the statics that were moved out of it.
    Closure {
        body: TokenStream,
        statics: TokenStream,
    },
}

impl Actions {
    pub fn new(all: SortedMap<BuildId, Action>) -> Self {
        Self { all, called: RefCell::default() }
    }

    pub fn of(&self, build: BuildId) -> &Action {
        &self.all[&build]
    }

    pub fn is_function(&self, build: BuildId) -> bool {
        self.all.get(&build).is_some_and(|action| matches!(action.form, Form::Function { .. }))
    }

    /// The items that were moved out of the closures that some rule runs.
    pub fn statics(&self) -> TokenStream {
        let of = |build: &BuildId| match &self.all[build].form {
            Form::Closure { statics, .. } => Some(statics.clone()),
            _ => None,
        };
        self.called.borrow().iter().filter_map(of).collect()
    }

    pub fn note_call(&self, build: BuildId) {
        self.called.borrow_mut().insert(build);
    }
}

/// An action's text with an import for each `static`, and the modules that those name.
pub struct Hoisted {
    pub text: String,
    pub items: TokenStream,
}
