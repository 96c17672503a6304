//! Adds the files that a grammar imports to its source.

use std::path::{Path, PathBuf};

use ll1_grammar::limits;
use ll1_grammar::read;
use ll1_grammar::source::{Import, Source};

use super::decode;
use crate::Error;

struct Loader<'a> {
    source: &'a mut Source,
    read: &'a dyn Fn(&Path) -> Result<Source, Error>,
    /// The real path of each file so far.
    known: Vec<PathBuf>,
    /// The files whose imports are being read.
    open: Vec<usize>,
    wanted: Vec<PathBuf>,
}

/// `source` is the file at `path`. Gives each path that an import names, whether or not it can be read.
pub fn add_imports(source: &mut Source, path: &Path) -> Vec<PathBuf> {
    add_imports_by(source, path, &decode::read_grammar)
}

/// Like [`add_imports`], with the text of each file from `read`.
pub fn add_imports_by(
    source: &mut Source,
    path: &Path,
    read: &dyn Fn(&Path) -> Result<Source, Error>,
) -> Vec<PathBuf> {
    let known = vec![real_path(path)];
    let mut loader = Loader { source, read, known, open: Vec::new(), wanted: Vec::new() };
    loader.load_for(0, path);
    loader.wanted
}

pub fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Loader<'_> {
    fn load_for(&mut self, file: usize, path: &Path) {
        if !self.source.text[self.source.files[file].span.range()].contains("import") {
            return;
        }
        self.open.push(file);
        for import in read::read_alone(self.source, file).imports {
            let path = path.parent().unwrap_or(Path::new("")).join(&import.value);
            let outcome = self.load(&path);
            self.source.imports.push(Import { span: import.span, outcome });
            self.wanted.push(path);
        }
        self.open.pop();
    }

    fn load(&mut self, path: &Path) -> Result<Option<usize>, String> {
        let real = real_path(path);
        if let Some(known) = self.known.iter().position(|known| *known == real) {
            let Some(first) = self.open.iter().position(|&open| open == known) else {
                return Ok(None);
            };
            let cycle = self.open[first..].iter().chain([&known]);
            let names: Vec<_> = cycle.map(|&file| self.source.files[file].name()).collect();
            return Err(format!("the imports form a cycle: {}", names.join(" → ")));
        }
        if self.open.len() == limits::NESTING {
            return Err(format!("imports may nest {} deep", limits::NESTING));
        }
        if path.exists() && !path.is_file() {
            return Err(format!("cannot import {}: it is not a file", path.display()));
        }
        let imported = (self.read)(path).map_err(|error| error.cause())?;
        let file = self.source.append(&imported);
        self.known.push(real);
        self.load_for(file, path);
        Ok(Some(file))
    }
}
