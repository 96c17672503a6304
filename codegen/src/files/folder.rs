//! The folder for a build script's parsers. Only what ll1 wrote there for this package is replaced or removed.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::discover::Job;
use super::manifest::{self, Entry, Manifest};
use super::output::{check_replaceable, is_parser, write_if_changed};
use crate::Error;

/// The outputs of this process and their grammars, as real paths. A build script may call ll1 several times.
static WRITTEN: Mutex<Vec<Job>> = Mutex::new(Vec::new());

pub struct Folder {
    pub path: PathBuf,
    /// Whether it is in `OUT_DIR`, which no other package and no person writes to.
    pub is_private: bool,
}

pub struct Parser<'a> {
    pub job: &'a Job,
    pub code: String,
}

fn real(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok()
}

impl Folder {
    /// Writes all of `parsers` or none, and removes the outputs that have lost their grammar.
    pub fn update(&self, parsers: &[Parser]) -> Result<(), Error> {
        let mut written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
        written.retain(|job| job.grammar.exists());
        let mut manifest = Manifest::read(&self.path);
        for Parser { job, .. } in parsers {
            self.check(job, &written, &manifest)?;
        }
        for Parser { job, code } in parsers {
            let path = self.path.join(&job.output);
            write_if_changed(&path, code.as_bytes())?;
            written.extend(
                real(&job.grammar)
                    .zip(real(&path))
                    .map(|(grammar, output)| Job { grammar, output }),
            );
        }
        let owner = manifest::owner(&self.path);
        let entry = |Parser { job, .. }: &Parser| Entry {
            output: job.output.clone(),
            grammar: job.grammar.clone(),
            owner: owner.clone(),
        };
        for old in std::mem::replace(&mut manifest.entries, parsers.iter().map(entry).collect()) {
            if parsers.iter().any(|new| new.job.output == old.output) {
                continue;
            }
            let path = self.path.join(&old.output);
            let has_moved = parsers.iter().any(|new| new.job.grammar == old.grammar);
            let is_live =
                real(&path).is_some_and(|path| written.iter().any(|job| job.output == path));
            let is_own = self.is_private || old.owner.is_some() && old.owner == owner;
            if !is_own || is_live || old.grammar.exists() && !has_moved {
                manifest.entries.extend(path.exists().then_some(old));
            } else if is_parser(&path) {
                fs::remove_file(&path).map_err(|error| Error::io("remove", &path, &error))?;
            }
        }
        manifest.write()
    }

    /// Fails if the job's output would replace something else.
    fn check(&self, job: &Job, written: &[Job], manifest: &Manifest) -> Result<(), Error> {
        let path = self.path.join(&job.output);
        let Some(output) = real(&path) else { return Ok(()) };
        let entries: Vec<_> = manifest
            .entries
            .iter()
            .filter(|entry| real(&self.path.join(&entry.output)).as_ref() == Some(&output))
            .collect();
        let owner = manifest::owner(&self.path);
        let of_others = entries.iter().filter_map(|entry| {
            let other = entry
                .owner
                .as_ref()
                .filter(|&other| !self.is_private && Some(other) != owner.as_ref())?;
            real(&self.path.join(other).join(&entry.grammar))
        });
        let of_this_run = written
            .iter()
            .filter(|other| other.output == output)
            .map(|other| other.grammar.clone());
        if let Some(other) =
            of_this_run.chain(of_others).find(|other| Some(other) != real(&job.grammar).as_ref())
        {
            return Err(Error::same_output(&other, &job.grammar, &path));
        }
        // A build script may rework its parser in place.
        if self.is_private && !entries.is_empty() {
            Ok(())
        } else {
            check_replaceable(&path, is_parser)
        }
    }
}
