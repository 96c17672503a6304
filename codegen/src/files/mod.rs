//! Grammars from disk, and parsers to disk.

mod decode;
mod discover;
mod output;

pub use decode::read_grammar;
pub use discover::{Job, jobs};
pub use output::{remove_orphans, write_if_changed};

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::Error;

/// The outputs of this process and their grammars, since a build script may call ll1 several times.
static CLAIMED: Mutex<Vec<Job>> = Mutex::new(Vec::new());

/// Fails if another grammar that still exists has been written to `output` by this process.
pub fn claim(grammar: &Path, output: PathBuf) -> Result<(), Error> {
    let mut claimed = CLAIMED.lock().unwrap_or_else(PoisonError::into_inner);
    let real = |path: &Path| std::fs::canonicalize(path).ok();
    let is_other = |job: &&Job| {
        job.output == output && real(&job.grammar).is_some_and(|other| Some(other) != real(grammar))
    };
    if let Some(other) = claimed.iter().find(is_other) {
        return Err(Error::same_output(&other.grammar, grammar, &output));
    }
    claimed.push(Job { grammar: grammar.to_owned(), output });
    Ok(())
}
