//! What the readers of declarations and rules work on.

use super::cursor::Cursor;
use super::syntax;
use crate::diagnostic::Diagnostics;

pub struct Reader<'a> {
    pub cursor: Cursor<'a>,
    pub file: syntax::File,
    pub diagnostics: &'a mut Diagnostics,
    /// The name of the declaration that is being read, once it is known.
    pub declaring: Option<String>,
}
