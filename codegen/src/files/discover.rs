//! Finds the grammars under a path, and where each one's parser goes.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use ll1_grammar::read;
use ll1_grammar::source::Source;

use super::decode::read_grammar;
use super::imports::{add_imports, real_path};
use crate::Error;

pub struct Job {
    pub grammar: PathBuf,
    /// Relative to the output folder.
    pub output: PathBuf,
}

/// In the order of their paths.
pub fn jobs(path: &Path) -> Result<Vec<Job>, Error> {
    let metadata = fs::metadata(path).map_err(|error| Error::io("find", path, &error))?;
    let mut jobs = Vec::new();
    if metadata.is_dir() {
        search(path, Path::new(""), &mut Vec::new(), &mut jobs)?;
        drop_libraries(&mut jobs);
    } else {
        jobs.push(Job {
            grammar: path.to_owned(),
            output: Path::new(path.file_name().unwrap_or_default()).with_extension("rs"),
        });
    }
    // Some file systems ignore case, and a build should work on all of them.
    let mut owners = HashMap::new();
    for job in &jobs {
        if let Some(other) =
            owners.insert(job.output.to_string_lossy().to_lowercase(), &job.grammar)
        {
            return Err(Error::same_output(other, &job.grammar, &job.output));
        }
    }
    Ok(jobs)
}

/// All under `folder`, also those that are only imported.
#[cfg(feature = "cli")]
pub fn grammars(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut jobs = Vec::new();
    search(folder, Path::new(""), &mut Vec::new(), &mut jobs)?;
    Ok(jobs.into_iter().map(|job| job.grammar).collect())
}

/// Leaves out each file that has no `pub` rule and is a part of one that stays, or can only be a part.
fn drop_libraries(jobs: &mut Vec<Job>) {
    struct Links {
        own: PathBuf,
        imported: Vec<PathBuf>,
        source: Option<Source>,
    }
    let links = |job: &Job| {
        let mut source = read_grammar(&job.grammar).ok();
        let imported = source.iter_mut().flat_map(|source| add_imports(source, &job.grammar));
        let imported = imported.map(|path| real_path(&path)).collect();
        Links { own: real_path(&job.grammar), imported, source }
    };
    let all: Vec<_> = jobs.iter().map(links).collect();
    // The files of a cycle stay, so that it is reported.
    let is_library = |one: &Links| {
        let may_be = one.source.as_ref().is_some_and(|source| source.text.contains('<'));
        if !may_be && all.iter().all(|other| other.imported.is_empty()) {
            return false;
        }
        let Some(rules) = one.source.as_ref().map(|source| read::read_alone(source, 0).rules)
        else {
            return all.iter().any(|other| other.imported.contains(&one.own));
        };
        let is_imported =
            |other: &Links| other.imported.contains(&one.own) && !one.imported.contains(&other.own);
        let has_only_templates =
            !rules.is_empty() && rules.iter().all(|rule| !rule.parameters.is_empty());
        (all.iter().any(is_imported) || has_only_templates) && !rules.iter().any(|rule| rule.is_pub)
    };
    let mut verdicts = all.iter().map(is_library);
    jobs.retain(|_| verdicts.next() == Some(false));
}

/// `open` holds the folders being searched, so that a link back to one is not followed.
fn search(
    folder: &Path,
    relative: &Path,
    open: &mut Vec<PathBuf>,
    jobs: &mut Vec<Job>,
) -> Result<(), Error> {
    let unreadable = |error| Error::io("read", folder, &error);
    let real = fs::canonicalize(folder).map_err(unreadable)?;
    if open.contains(&real) {
        return Ok(());
    }
    open.push(real);
    let entries =
        fs::read_dir(folder).map_err(unreadable)?.map(|entry| entry.map(|entry| entry.file_name()));
    let mut names: Vec<_> = entries.collect::<Result<_, _>>().map_err(unreadable)?;
    names.sort();
    // Editors and archivers leave hidden files with a grammar's ending.
    for name in names.iter().filter(|name| !name.to_string_lossy().starts_with('.')) {
        let (path, relative) = (folder.join(name), relative.join(name));
        if path.is_dir() {
            search(&path, &relative, open, jobs)?;
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ll1")) {
            jobs.push(Job { grammar: path, output: relative.with_extension("rs") });
        }
    }
    open.pop();
    Ok(())
}
