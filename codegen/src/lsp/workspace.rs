//! The grammars in the editor and near it on disk, and which import which.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use lsp_types::Uri;

use super::document::{Document, Unit};
use super::names::{Name, Occurrence, Space};
use super::uri;
use crate::files;
use crate::written::Kind;

/// An editor may be opened on a home folder.
const MOST_FOLDERS: usize = 2000;

pub struct Workspace {
    pub folders: Vec<PathBuf>,
    pub unit: Unit,
    open: Vec<Rc<Document>>,
    /// The grammars that the last search found.
    nearby: BTreeSet<PathBuf>,
    /// By their real paths.
    files: BTreeMap<PathBuf, File>,
}

struct File {
    document: Rc<Document>,
    /// When it was written, and its size, if it is from disk.
    stamp: Option<(SystemTime, u64)>,
    imports: Vec<PathBuf>,
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>, unit: Unit) -> Self {
        Self { folders, unit, open: Vec::new(), nearby: BTreeSet::new(), files: BTreeMap::new() }
    }

    pub fn put(&mut self, document: Document) {
        self.close(&document.uri);
        self.open.insert(0, Rc::new(document));
    }

    pub fn close(&mut self, uri: &Uri) {
        self.open.retain(|known| known.uri != *uri);
    }

    /// An open one, or else one that is known from disk.
    pub fn named(&self, uri: &Uri) -> Option<&Rc<Document>> {
        let open = self.open.iter().find(|document| document.uri == *uri);
        open.or_else(|| self.get(&files::real_path(&uri::to_path(uri))))
    }

    pub fn get(&self, key: &Path) -> Option<&Rc<Document>> {
        self.files.get(key).map(|file| &file.document)
    }

    /// Looks for the grammars that may import an open one: in the editor's folders, and beside and above each.
    pub fn search(&mut self) {
        let beside = self.open.iter().filter_map(|document| document.path.parent());
        let beside: Vec<_> = beside.filter(|folder| folder.is_absolute()).collect();
        let above = beside.iter().filter_map(|folder| folder.parent());
        self.nearby = above.flat_map(entries).filter(|path| is_grammar(path)).collect();
        let mut rest: VecDeque<_> =
            beside.into_iter().map(Path::to_owned).chain(self.folders.clone()).collect();
        let mut seen = BTreeSet::new();
        while let Some(folder) = rest.pop_front().filter(|_| seen.len() < MOST_FOLDERS) {
            if !seen.insert(files::real_path(&folder)) {
                continue;
            }
            for path in entries(&folder) {
                if is_grammar(&path) {
                    self.nearby.insert(path);
                } else if path.is_dir()
                    && !path.ends_with("target")
                    && !path.ends_with("node_modules")
                {
                    rest.push_back(path);
                }
            }
        }
    }

    /// Reads what has changed on disk.
    pub fn refresh(&mut self) {
        let old = std::mem::take(&mut self.files);
        let mut rest: Vec<_> = self.nearby.iter().cloned().collect();
        for document in self.open.clone() {
            self.add(document, None, &mut rest);
        }
        while let Some(path) = rest.pop() {
            let key = files::real_path(&path);
            let metadata =
                key.metadata().ok().filter(|one| one.is_file() && !self.files.contains_key(&key));
            let Some(metadata) = metadata else { continue };
            let stamp = metadata.modified().ok().map(|time| (time, metadata.len()));
            let known = old.get(&key).filter(|file| stamp.is_some() && file.stamp == stamp);
            let read = || {
                let path = if path.components().any(|part| part.as_os_str() == "..") {
                    &key
                } else {
                    &path
                };
                let (uri, source) = (uri::from_path(path)?, files::read_grammar(path).ok()?);
                let mut document = Document::new(uri, &source.text, self.unit);
                document.line_end =
                    files::line_end(&std::fs::read_to_string(path).unwrap_or_default());
                Some(Rc::new(document))
            };
            if let Some(document) = known.map(|file| Rc::clone(&file.document)).or_else(read) {
                self.add(document, stamp, &mut rest);
            }
        }
    }

    fn add(
        &mut self,
        document: Rc<Document>,
        stamp: Option<(SystemTime, u64)>,
        wanted: &mut Vec<PathBuf>,
    ) {
        let paths: Vec<_> = document.imports().map(|(_, path)| path).collect();
        let imports = paths.iter().map(|path| files::real_path(path)).collect();
        wanted.extend(paths);
        self.files.entry(document.key.clone()).or_insert(File { document, stamp, imports });
    }

    /// The file and all that it imports, however indirectly.
    pub fn closure(&self, key: &Path) -> Vec<&Rc<Document>> {
        let (mut all, mut rest) = (Vec::<&Rc<Document>>::new(), vec![key]);
        while let Some(key) = rest.pop() {
            if let Some(file) =
                self.files.get(key).filter(|_| all.iter().all(|known| known.key != key))
            {
                all.push(&file.document);
                rest.extend(file.imports.iter().rev().map(PathBuf::as_path));
            }
        }
        all
    }

    /// The grammars that a build would read this file as a part of, or as the whole of.
    pub fn roots(&self, key: &Path) -> Vec<&Rc<Document>> {
        let holds =
            |outer: &Path, inner: &Path| self.closure(outer).iter().any(|one| one.key == inner);
        let importers =
            self.files.iter().filter(|(own, file)| *own == key || !file.imports.is_empty());
        let holders: Vec<_> =
            importers.filter(|(own, _)| holds(own, key)).map(|(_, file)| &file.document).collect();
        let is_root = |one: &&Rc<Document>| {
            let is_part_of =
                |other: &&Rc<Document>| holds(&other.key, &one.key) && !holds(&one.key, &other.key);
            has_entry(one) || !holders.iter().any(is_part_of)
        };
        holders.iter().copied().filter(is_root).collect()
    }

    /// Those of the open files, of the last one to be edited first.
    pub fn open_roots(&self) -> Vec<&Rc<Document>> {
        distinct(self.open.iter().flat_map(|document| self.roots(&document.key)))
    }

    /// The files whose names this one can use, itself first.
    pub fn family<'a>(&'a self, document: &'a Rc<Document>) -> Vec<&'a Rc<Document>> {
        let others = self.roots(&document.key).into_iter().flat_map(|root| self.closure(&root.key));
        distinct([document].into_iter().chain(others))
    }

    /// Where `name` means what it does in `document`. A file that two grammars import ties their names together.
    pub fn occurrences<'a>(
        &'a self,
        document: &'a Rc<Document>,
        name: &Name,
    ) -> Vec<(&'a Rc<Document>, &'a Occurrence)> {
        let (mut files, mut done) = (vec![document], 0);
        while let Some(&next) =
            files.get(done).filter(|_| !matches!(name.space, Space::Parameter(_)))
        {
            let users = self
                .family(next)
                .into_iter()
                .filter(|one| one.names.iter().any(|one| one.name == *name));
            (files, done) = (distinct(files.into_iter().chain(users)), done + 1);
        }
        let all = files.into_iter().flat_map(|file| file.names.iter().map(move |one| (file, one)));
        all.filter(|(_, one)| one.name == *name).collect()
    }

    pub fn definitions<'a>(
        &'a self,
        document: &'a Rc<Document>,
        name: &Name,
    ) -> Vec<(&'a Rc<Document>, &'a Occurrence)> {
        let within = |files: Vec<&'a Rc<Document>>| -> Vec<_> {
            let all =
                files.into_iter().flat_map(|file| file.names.iter().map(move |one| (file, one)));
            all.filter(|(_, one)| one.defined_by.is_some() && one.name == *name).collect()
        };
        let own = within(self.closure(&document.key));
        if own.is_empty() { within(self.family(document)) } else { own }
    }
}

fn has_entry(document: &Document) -> bool {
    let written = &document.written;
    let mut rules = written.declarations.iter().filter(|one| one.kind == Kind::Rule);
    rules.any(|rule| {
        written.spelling(rule.words.start) == "pub"
            && !written.words[rule.words.start].is_definition
    })
}

fn distinct<'a>(documents: impl Iterator<Item = &'a Rc<Document>>) -> Vec<&'a Rc<Document>> {
    let mut seen = BTreeSet::new();
    documents.filter(|document| seen.insert(&document.key)).collect()
}

/// But for the hidden ones.
pub fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let all = folder.read_dir().into_iter().flatten().flatten();
    all.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        .map(|entry| entry.path())
}

pub fn is_grammar(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ll1"))
        && path.is_file()
}
