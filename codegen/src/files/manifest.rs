//! The record of what ll1 wrote in an output folder, and for whom.
//!
//! Each line has the owner, the output and its grammar, with tabs between them. The owner is the folder
//! in which the build ran, as a path from the output folder, so that the record can move with both.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::output::write_if_changed;
use crate::Error;

const FILE_NAME: &str = ".ll1-outputs";

pub struct Manifest {
    path: PathBuf,
    pub entries: Vec<Entry>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// Relative to the output folder.
    pub output: PathBuf,
    /// As the owner names it.
    pub grammar: PathBuf,
    /// `None` in a line of only two fields, which earlier releases wrote.
    pub owner: Option<PathBuf>,
}

impl Manifest {
    pub fn read(folder: &Path) -> Self {
        let path = folder.join(FILE_NAME);
        let text = fs::read(&path).unwrap_or_default();
        Self {
            entries: String::from_utf8_lossy(&text).lines().filter_map(Entry::parse).collect(),
            path,
        }
    }

    pub fn write(mut self) -> Result<(), Error> {
        self.entries.sort();
        let text: String = self.entries.iter().filter_map(Entry::line).collect();
        if text.is_empty() && !self.path.exists() {
            Ok(())
        } else {
            write_if_changed(&self.path, text.as_bytes())
        }
    }
}

impl Entry {
    fn parse(line: &str) -> Option<Self> {
        let (owner, output, grammar) = match line.split('\t').collect::<Vec<_>>()[..] {
            [output, grammar] => (None, output, grammar),
            [owner, output, grammar] if owner.starts_with('.') => {
                (Some(owner.into()), output, grammar)
            }
            _ => return None,
        };
        let is_inside =
            Path::new(output).components().all(|part| matches!(part, Component::Normal(_)));
        is_inside.then(|| Self { output: output.into(), grammar: grammar.into(), owner })
    }

    /// `None` if a path cannot be spelled in a line. An output that is not recorded is never removed.
    fn line(&self) -> Option<String> {
        let paths = self.owner.iter().chain([&self.output, &self.grammar]);
        let fields =
            paths.map(|path| path.to_str().filter(|text| !text.contains(['\t', '\n', '\r'])));
        Some(fields.collect::<Option<Vec<_>>>()?.join("\t") + "\n")
    }
}

/// The current folder, as a path from `folder`, which exists. It starts with `.`, as no output does.
pub fn owner(folder: &Path) -> Option<PathBuf> {
    let (from, to) = (fs::canonicalize(folder).ok()?, fs::canonicalize(".").ok()?);
    let shared =
        from.components().zip(to.components()).take_while(|(one, other)| one == other).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    Some([Component::CurDir].into_iter().chain(up).chain(to.components().skip(shared)).collect())
}
