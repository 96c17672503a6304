//! A function as nested blocks: close to Rust, but with values in place of names.

use std::rc::Rc;

use ll1_grammar::collections::Set;
use ll1_program::FunctionId;

use crate::context::Context;
use crate::rules::values::{BlockId, Branch, Expr, Value, Values};
use crate::ty::Ty;

#[derive(Clone)]
pub struct Body {
    pub statements: Vec<Statement>,
    pub end: End,
}

impl Body {
    pub fn ending(end: End) -> Self {
        Self { statements: Vec::new(), end }
    }
}

#[derive(Clone)]
pub enum Statement {
    Let(Option<Value>, Expr),
    /// Runs `body` up to a `Break` with this label, which gives the outputs.
    Scope {
        label: BlockId,
        outputs: Vec<Value>,
        body: Body,
    },
    /// An item of a list, which recovery can drop. It ends in `Return`.
    Item(Body),
}

#[derive(Clone)]
pub enum End {
    Branch(Branch<Body>),
    Loop {
        label: BlockId,
        body: Box<Body>,
    },
    Break(BlockId, Vec<Expr>),
    /// Sets these variables of the loop.
    Continue(BlockId, Vec<Value>, Vec<Expr>),
    Return(Expr),
    Fail,
}

/// A method of the parser: a function of the program, or a part of one.
#[derive(Clone)]
pub struct Method {
    pub function: FunctionId,
    pub name: String,
    pub part: Option<Part>,
    pub params: Vec<Value>,
    pub result: Ty,
    pub body: Body,
    pub values: Rc<Values>,
    /// Whether it is part of a level of nesting that takes much stack.
    pub is_heavy: bool,
    /// The variables that already are in the box that their field needs.
    pub boxed: Set<Value>,
    /// The variables that an action would use before Rust knows their type.
    pub annotated: Set<Value>,
}

/// Which part of its function a helper is.
#[derive(Clone)]
pub enum Part {
    /// An arm, with what it parses.
    Arm(String),
    /// What follows the leading call in the method with this name.
    Rest(String),
    /// What follows the first value of its rule, for all functions that have read that.
    Shared,
    /// A stretch of the method with this name.
    Middle(String),
}

impl Method {
    pub fn of(context: &Context, function: FunctionId, body: Body, values: Rc<Values>) -> Self {
        let result = context.function_ty(function);
        let name = context.names.methods[function.0].clone();
        Self {
            function,
            name,
            part: None,
            params: Vec::new(),
            result,
            body,
            values,
            is_heavy: false,
            boxed: Set::new(),
            annotated: Set::new(),
        }
    }
}
