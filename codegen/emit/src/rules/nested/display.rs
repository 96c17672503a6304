//! Nested code as text, for debugging.

use super::code::{Body, End, Method, Statement};
use crate::rules::values::Expr;
use ll1_grammar::collections::CollectVec;

impl Method {
    pub fn display(&self) -> String {
        format!(
            "{}({}):\n{}",
            self.name,
            self.values.display(&self.params),
            self.lines(&self.body).join("\n")
        )
    }

    fn lines(&self, body: &Body) -> Vec<String> {
        let mut lines = Vec::new();
        let mut add = |head: String, inner: Option<&Body>| {
            lines.push(head);
            lines.extend(inner.into_iter().flat_map(|inner| self.lines(inner)));
        };
        for statement in &body.statements {
            match statement {
                Statement::Let(value, expr) => add(
                    format!("[{}] = {}", self.values.display(value.as_slice()), self.expr(expr)),
                    None,
                ),
                Statement::Scope { label, outputs, body } => add(
                    format!("[{}] = scope {}", self.values.display(outputs), label.0),
                    Some(body),
                ),
                Statement::Item(body) => add("list item".to_owned(), Some(body)),
            }
        }
        match &body.end {
            End::Branch(branch) => {
                for (index, arm) in branch.arms.iter().enumerate() {
                    add(format!("{:?}, arm {index}", branch.test), Some(&arm.target));
                }
            }
            End::Loop { label, body } => add(format!("loop {}", label.0), Some(body)),
            End::Break(label, args) => {
                add(format!("break {}({})", label.0, self.exprs(args)), None)
            }
            End::Continue(label, _, args) => {
                add(format!("continue {}({})", label.0, self.exprs(args)), None)
            }
            End::Return(value) => add(format!("return {}", self.expr(value)), None),
            End::Fail => add("fail".to_owned(), None),
        }
        lines.into_iter().map(|line| format!("  {line}")).collect_vec()
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr.variable() {
            Some(value) => self.values.display(&[value]),
            None => format!("{:?}({})", expr.op, self.exprs(&expr.args)),
        }
    }

    fn exprs(&self, exprs: &[Expr]) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect_vec().join(", ")
    }
}
