//! Whether an action surely takes a value, so that nothing of it is left to drop afterwards.

use syn::{BinOp, Expr, Stmt};

use crate::ty::Ty;

/// Methods that take an `Option` by value. `into_iter` also takes a `Vec`.
const TAKE_AN_OPTION: &str = "and_then expect into_iter map map_or map_or_else ok_or ok_or_else or or_else unwrap \
    unwrap_or unwrap_or_default unwrap_or_else";

/// Whether every run of `statements` moves the variable `name`, which is a `ty`.
pub fn surely(statements: &[Stmt], name: &str, ty: &Ty) -> bool {
    statements.iter().any(|statement| matches!(statement, Stmt::Expr(expr, _) if Variable { name, ty }.is_taken_by(expr)))
}

struct Variable<'a> {
    name: &'a str,
    ty: &'a Ty,
}

impl Variable<'_> {
    fn is(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Path(path) if path.path.get_ident().is_some_and(|name| name.to_string().trim_start_matches("r#") == self.name))
    }

    /// `expr` is used for its value.
    fn is_taken_by(&self, expr: &Expr) -> bool {
        self.is(expr) || self.is_taken_inside(expr)
    }

    /// `expr` may only be borrowed.
    fn is_taken_inside(&self, expr: &Expr) -> bool {
        let taken = |expr: &Expr| self.is_taken_by(expr);
        match expr {
            Expr::Call(call) => call.args.iter().any(taken),
            Expr::MethodCall(call) => {
                let takes_self = match self.ty {
                    Ty::Option(_) => TAKE_AN_OPTION.split(' ').any(|method| call.method == method),
                    Ty::Vec(_) => call.method == "into_iter",
                    _ => false,
                };
                takes_self && self.is(&call.receiver)
                    || self.is_taken_inside(&call.receiver)
                    || call.args.iter().any(taken)
            }
            Expr::Struct(value) => value.fields.iter().any(|field| taken(&field.expr)),
            Expr::Tuple(tuple) => tuple.elems.iter().any(taken),
            Expr::Array(array) => array.elems.iter().any(taken),
            Expr::Macro(call) if call.mac.path.is_ident("vec") => {
                let items = &call.mac.tokens;
                syn::parse2(quote::quote!([#items])).is_ok_and(|array| self.is_taken_inside(&array))
            }
            Expr::Binary(binary) if takes_operands(&binary.op) => {
                taken(&binary.left) || taken(&binary.right)
            }
            Expr::Unary(unary) if !matches!(unary.op, syn::UnOp::Deref(_)) => taken(&unary.expr),
            Expr::Paren(inner) => self.is_taken_inside(&inner.expr),
            Expr::Field(field) => self.is_taken_inside(&field.base),
            Expr::Reference(reference) => self.is_taken_inside(&reference.expr),
            _ => false,
        }
    }
}

fn takes_operands(operator: &BinOp) -> bool {
    use BinOp::{Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Shl, Shr, Sub};
    matches!(
        operator,
        Add(_)
            | Sub(_)
            | Mul(_)
            | Div(_)
            | Rem(_)
            | BitAnd(_)
            | BitOr(_)
            | BitXor(_)
            | Shl(_)
            | Shr(_)
    )
}
