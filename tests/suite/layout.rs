//! No modules of the generator import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::support::root;

type Module = Vec<String>;

/// Each module of a crate, with the paths that it imports or spells.
#[derive(Default)]
struct Imports {
    used: BTreeMap<Module, Vec<Module>>,
    exported: BTreeMap<Module, Vec<Module>>,
}

static INNERMOST: LazyLock<Regex> = LazyLock::new(|| ascii(r"([\w:]*)\{([\w:,*]*)\}"));
static IMPORT: LazyLock<Regex> = LazyLock::new(|| ascii(r"(?m)^(pub )?use ([\w\s:,*{}]*);"));
static SPELLED: LazyLock<Regex> =
    LazyLock::new(|| ascii(r"(?u:[^:a-zA-Z0-9_])([a-z_]+(?:::\w+)+)"));

fn ascii(pattern: &str) -> Regex {
    Regex::new(&format!("(?-u){pattern}")).unwrap()
}

/// `a::{b, c::{self, d}}` as its paths.
fn expand(tree: &str) -> Vec<Module> {
    let mut flat = tree.replace(char::is_whitespace, "");
    while let Some(group) = INNERMOST.captures(&flat) {
        let paths: Vec<_> =
            group[2].split_terminator(',').map(|one| format!("{}{one}", &group[1])).collect();
        flat = flat.replacen(&group[0], &paths.join(","), 1);
    }
    flat.split_terminator(',').map(|path| path.split("::").map(str::to_owned).collect()).collect()
}

impl Imports {
    fn add(&mut self, module: &[String], text: &str) {
        let lines = text.lines().map(|line| line.split("//").next().unwrap_or_default());
        let code = lines.collect::<Vec<_>>().join("\n");
        let (mut used, mut exported) = (Vec::new(), Vec::new());
        for found in IMPORT.captures_iter(&code) {
            if found.get(1).is_some() { &mut exported } else { &mut used }
                .extend(expand(&found[2]));
        }
        // Outside an import, `super::` is in the code that is emitted.
        let rest = IMPORT.replace_all(&code, "");
        let paths = SPELLED.captures_iter(&rest).flat_map(|found| expand(&found[1]));
        used.extend(paths.filter(|path| path[0] != "super" && path[0] != "self"));
        self.used.insert(module.to_vec(), used);
        self.exported.insert(module.to_vec(), exported);
    }

    fn read(&mut self, folder: &Path, parent: &[String]) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            let own = if name == "mod" || name == "lib" {
                parent.to_vec()
            } else {
                [parent, &[name]].concat()
            };
            if path.is_dir() {
                self.read(&path, &own);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.add(&own, &std::fs::read_to_string(path).unwrap());
            }
        }
    }

    /// The module that defines what `path` names in `from`. That is `from` for another crate's.
    fn resolve(&self, from: &Module, path: &[String]) -> Module {
        let mut module = from.clone();
        for (index, name) in path.iter().enumerate() {
            let child = [module.as_slice(), std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => module.clear(),
                "super" => _ = module.pop(),
                "self" => {}
                _ if self.used.contains_key(&child) => module = child,
                _ => {
                    let export = self.exported[&module]
                        .iter()
                        .find(|one| index > 0 && one.last() == Some(name));
                    return export.map_or(module.clone(), |export| self.resolve(&module, export));
                }
            }
        }
        module
    }

    /// The modules that are in a circle, or import one.
    fn entangled(&self) -> Vec<String> {
        let targets = |(module, paths): (&Module, &Vec<Module>)| {
            let all = paths.iter().map(|path| self.resolve(module, path));
            (module.clone(), all.filter(|target| target != module).collect::<BTreeSet<_>>())
        };
        let mut rest: BTreeMap<_, _> = self.used.iter().map(targets).collect();
        while let Some((leaf, _)) =
            rest.iter().find(|(_, all)| all.iter().all(|one| !rest.contains_key(one)))
        {
            rest.remove(&leaf.clone());
        }
        rest.keys().map(|module| module.join("::")).collect()
    }
}

#[test]
fn a_circle_is_found_through_an_export() {
    let mut imports = Imports::default();
    imports.add(&[], "pub use a::A;");
    imports.add(&["a".to_owned()], "use super::{b::{self, B}};");
    imports.add(&["b".to_owned()], "fn f() -> crate::A {}");
    imports.add(&["c".to_owned()], "use std::fmt;");
    assert_eq!(imports.entangled(), ["a", "b"]);
}

#[test]
fn no_modules_import_each_other() {
    for name in [".", "emit", "grammar", "program", "rewrite"] {
        let mut imports = Imports::default();
        imports.read(&root().join("codegen").join(name).join("src"), &[]);
        assert!(imports.used.len() > 5);
        assert_eq!(imports.entangled(), [""; 0], "in {name}");
    }
}
