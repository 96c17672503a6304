//! Whether an action's value may have a type that its own text makes, as a closure does. Two
//! copies of the action would then have two types.

use ll1_grammar::read::rust::{Code, is_mark};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::{Expr, Stmt};

const TYPE_DEFINING_KEYWORDS: [&str; 4] = ["async", "enum", "fn", "struct"];

/// Methods whose result holds nothing of a closure before them.
const CONSUMERS: &str = "all any count is_empty is_none is_some join len product sum to_string";

pub fn may_yield_anonymous_type(code: &Code, statements: &[Stmt]) -> bool {
    let is_plain = match statements.last() {
        Some(Stmt::Expr(Expr::MethodCall(call), None)) => {
            CONSUMERS.split(' ').any(|one| call.method == one)
        }
        Some(Stmt::Expr(Expr::Macro(call), None)) => call.mac.path.is_ident("format"),
        Some(Stmt::Expr(Expr::Binary(_) | Expr::Cast(_) | Expr::Lit(_), None)) => true,
        _ => code.is_unit,
    };
    !is_plain
        && (has_closure(code.block.clone())
            || TYPE_DEFINING_KEYWORDS.iter().any(|word| code.mentions.contains(*word)))
}

/// Whether a `|` stands where an expression starts.
fn has_closure(tokens: TokenStream) -> bool {
    let mut is_at_start = true;
    tokens.into_iter().any(|token| {
        let was_at_start = is_at_start;
        is_at_start = match &token {
            TokenTree::Punct(mark) => !matches!(mark.as_char(), '|' | '?'),
            TokenTree::Ident(word) => ["break", "move", "return"].iter().any(|one| word == one),
            // A block may end a statement.
            TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
            TokenTree::Literal(_) => false,
        };
        match &token {
            TokenTree::Group(group) => has_closure(group.stream()),
            _ => was_at_start && is_mark(&token, '|'),
        }
    })
}
