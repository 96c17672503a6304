//! What is known while names are resolved.

use super::grammar::Symbol;
use super::tokens::TokenTable;
use crate::collections::{Map, Set};
use crate::diagnostic::Diagnostics;
use crate::read::syntax::File;
use crate::source::Spanned;

pub struct Resolver<'a> {
    pub file: &'a File,
    pub names: Map<&'a str, Spanned<Symbol>>,
    pub table: TokenTable,
    pub diagnostics: &'a mut Diagnostics,
    pub suggestions_left: usize,
    /// The names that were reported already if they are not defined.
    pub undefined: Set<String>,
}
