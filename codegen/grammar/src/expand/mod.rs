//! From the grammar as written to plain rules.
//!
//! | Module | Before | After |
//! |---|---|---|
//! | `instances` | `list<X> = X+;` and `list<expr>` | a rule `list<expr> = expr+;` |
//! | `declarations` | `ordered list;` | `ordered list<expr>;`, for each instance |
//! | `imports` | all that imported files declare | what the grammar uses of it, once |

mod declarations;
mod imports;
mod instances;

use crate::diagnostic::Diagnostics;
use crate::read::syntax::File;

/// Afterwards no rule has parameters, and no symbol has arguments.
pub fn expand(mut file: File, diagnostics: &mut Diagnostics) -> File {
    let left_out = instances::expand(&mut file, diagnostics);
    declarations::for_instances(&mut file, &left_out);
    imports::drop_repeats(&mut file);
    file
}
