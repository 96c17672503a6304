//! Real input, from the folder that `LL1_CORPORA` names and from Debian's lua-penlight. The
//! references are `luac5.4` and, for the Python that `LL1_PYTHON` names, graphql-core.

mod manuals;
mod mutation;
mod outline;
mod recovery;
mod slips;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use ll1_shipped::{graphql, json, lua, pascal};

use crate::support::{Crate, program, root, run, setting};
use mutation::{File, mutants};

const PENLIGHT: &str = "/usr/share/lua/5.1/pl";

/// The files below `folder`, which is absolute or else one of the corpora.
fn paths(folder: &str, extension: &str) -> Vec<PathBuf> {
    let corpora = std::env::var("LL1_CORPORA").expect("LL1_CORPORA names the folder of corpora");
    let (mut rest, mut found) = (vec![root().join(corpora).join(folder)], Vec::new());
    while let Some(path) = rest.pop() {
        match path.read_dir() {
            Ok(entries) => rest.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => {
                found.extend(path.extension().is_some_and(|own| own == extension).then_some(path))
            }
        }
    }
    found.sort();
    found
}

/// UTF-8, or else Latin-1.
fn text(path: &Path) -> String {
    String::from_utf8(std::fs::read(path).unwrap())
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect())
}

struct Language {
    name: &'static str,
    extension: &'static str,
    /// Each with the least number of files in it. A package may gain some.
    folders: &'static [(&'static str, usize)],
    tokens: fn(&str) -> Vec<Range<usize>>,
    /// The error's line and column.
    parse: fn(&str) -> Result<(), (usize, usize)>,
    /// Where each error starts.
    recover: fn(&str) -> Vec<usize>,
}

macro_rules! language {
    ($module:ident, $extension:literal, $folders:expr, $parse:ident, $recover:ident) => {
        Language {
            name: stringify!($module),
            extension: $extension,
            folders: &$folders,
            tokens: |text| $module::Lexer::new(text).map(|token| token.span().range()).collect(),
            parse: |text| {
                $module::$parse(text).map(drop).map_err(|error| (error.line(), error.column()))
            },
            recover: |text| {
                $module::$recover(text).1.iter().map(|error| error.span().range().start).collect()
            },
        }
    };
}

const LUA: Language =
    language!(lua, "lua", [("lua", 33), (PENLIGHT, 39)], parse_chunk, recover_chunk);
const GRAPHQL: Language =
    language!(graphql, "graphql", [("graphql", 64)], parse_document, recover_document);
const PASCAL: Language = language!(pascal, "pas", [("pascal", 6)], parse_program, recover_program);

impl Language {
    fn files(&self) -> Vec<File> {
        let file = |path: &PathBuf| File {
            name: path.display().to_string(),
            text: text(path),
            tokens: (self.tokens)(&text(path)),
        };
        let mut files = Vec::new();
        for &(folder, count) in self.folders {
            let paths = paths(folder, self.extension);
            assert!(paths.len() >= count, "{folder} lacks files: see .ci/corpora");
            files.extend(paths.iter().map(file));
        }
        files
    }
}

#[test]
#[ignore = "needs LL1_CORPORA"]
fn json_conformance() {
    let mut counts = [0, 0];
    for path in paths("json/conformance", "json") {
        let is_taken = String::from_utf8(std::fs::read(&path).unwrap())
            .is_ok_and(|text| json::parse_value(&text).is_ok());
        let name = path.file_name().unwrap().to_string_lossy();
        if !name.starts_with("i_") {
            assert_eq!(is_taken, name.starts_with("y_"), "{name}");
            counts[usize::from(is_taken)] += 1;
        }
    }
    assert_eq!(counts, [188, 95]);
    assert_eq!(
        paths("json/speed", "json")
            .iter()
            .filter(|path| json::parse_value(&text(path)).is_ok())
            .count(),
        3
    );
}

#[test]
#[ignore = "needs LL1_CORPORA"]
fn every_file_parses() {
    for language in [LUA, GRAPHQL, PASCAL] {
        for file in language.files() {
            assert_eq!((language.parse)(&file.text), Ok(()), "{}", file.name);
        }
    }
}

/// `None` for an error that no grammar expresses.
fn luac_verdict(source: &str) -> Option<bool> {
    const BEYOND_GRAMMAR: [&str; 8] = [
        "break outside",
        "no visible label",
        "already defined",
        "jumps into the scope",
        "attribute",
        "const variable",
        "outside a vararg",
        "to-be-closed",
    ];
    let checked = run(Command::new("luac5.4").args(["-p", "-"]), source.as_bytes());
    (!BEYOND_GRAMMAR.iter().any(|words| checked.err.contains(words))).then_some(checked.status == 0)
}

#[test]
#[ignore = "needs LL1_CORPORA and luac5.4"]
fn lua_verdicts_equal_those_of_luac() {
    let mut compared = 0;
    for mutant in mutants(&LUA.files(), 1500) {
        let Some(verdict) = luac_verdict(&mutant) else { continue };
        assert_eq!(
            (LUA.parse)(&mutant).is_ok(),
            verdict,
            "{:?}\n{mutant}",
            lua::parse_chunk(&mutant).err()
        );
        compared += 1;
    }
    assert!(compared >= 1000);
}

#[test]
#[ignore = "needs luac5.4"]
fn lua_numerals_are_malformed_where_luac_says_so() {
    let mut rng = fastrand::Rng::with_seed(setting("LL1_SEED", 0));
    let starts = ["1", "0", ".5", "1.", "0x", "0X1", "0x.a", "1e+1", "0x1p-1", ".0x"];
    let parts = ["1", "0", ".", "..", "e", "E-", "e+", "p", "P+", "f", "x", "_", "+", "-", " "];
    for _ in 0..setting("LL1_NUMERALS", 2000) {
        let mut source = format!("x={}", rng.choice(starts).unwrap());
        source.extend((0..rng.usize(..5)).map(|_| rng.choice(parts).unwrap()));
        source += rng.choice(["", "=2"]).unwrap();
        let luac = run(Command::new("luac5.4").args(["-p", "-"]), source.as_bytes());
        let error = lua::parse_chunk(&source).err();
        assert_eq!(
            error.map(|error| error.message() == "malformed number"),
            (luac.status != 0).then(|| luac.err.contains("malformed number")),
            "{source}\n{}",
            luac.err
        );
    }
}

#[test]
#[ignore = "needs LL1_CORPORA and graphql-core"]
fn graphql_verdicts_equal_those_of_graphql_core() {
    // The corpus is older than descriptions on operations.
    let text = crate::languages::DESCRIBED.to_owned();
    let described = File { name: String::new(), tokens: (GRAPHQL.tokens)(&text), text };
    let mutants = [mutants(&GRAPHQL.files(), 1500), mutants(&[described], 500)].concat();
    let lines: String =
        mutants.iter().map(|mutant| serde_json::to_string(mutant).unwrap() + "\n").collect();
    let python = std::env::var("LL1_PYTHON").unwrap_or_else(|_| "python3".to_owned());
    let reference = run(
        Command::new(python).args(["-c", include_str!("graphql_verdicts.py")]),
        lines.as_bytes(),
    );
    assert_eq!(reference.out.lines().count(), mutants.len(), "{}", reference.err);
    for (mutant, verdict) in mutants.iter().zip(reference.out.lines()) {
        assert_eq!(
            (GRAPHQL.parse)(mutant).is_ok(),
            verdict == "1",
            "{:?}\n{mutant}",
            graphql::parse_document(mutant).err()
        );
    }
}

#[test]
#[ignore = "needs LL1_CORPORA"]
fn the_table_and_the_generated_code_agree() {
    for language in [LUA, GRAPHQL, PASCAL] {
        let mut files = language.files();
        let originals: Vec<_> = files.iter().map(|file| file.text.clone()).collect();
        files.retain(|file| file.text.len() < 10_000);
        let (scratch, mut command, mut expected) = (Crate::new(), program(), Vec::new());
        command
            .current_dir(&scratch.folder)
            .arg("parse")
            .arg(root().join(format!("grammars/{}.ll1", language.name)));
        for (index, input) in originals.iter().chain(&mutants(&files, 50)).enumerate() {
            scratch.write(&index.to_string(), input);
            command.arg(index.to_string());
            let place = |offset: usize| {
                let lines = || input[..offset].split('\n');
                format!(
                    "{index}:{}:{}",
                    lines().count(),
                    lines().next_back().unwrap().chars().count() + 1
                )
            };
            expected.extend((language.recover)(input).into_iter().map(place));
        }
        let parsed = run(&mut command, b"");
        let reported = crate::parse_errors::reported(&parsed.err);
        let places: Vec<_> =
            reported.iter().map(|error| error.split(": ").next().unwrap()).collect();
        assert_eq!(places, expected);
        for (original, tree) in originals.iter().zip(parsed.out.split("<==\n").skip(1)) {
            assert_eq!(
                rule_nodes(tree, language.name),
                generated_nodes(original, language.name),
                "{original}"
            );
        }
    }
}

/// Rules that are structs, so that `Debug` shows them by name.
fn witnesses(language: &str) -> &[(&str, &str)] {
    match language {
        "lua" => &[
            ("block", "Block"),
            ("explist", "Explist"),
            ("funcbody", "Funcbody"),
            ("tableconstructor", "Tableconstructor"),
        ],
        "graphql" => &[
            ("field", "Field"),
            ("selection_set", "SelectionSet"),
            ("named_type", "NamedType"),
            ("field_definition", "FieldDefinition"),
        ],
        _ => &[
            ("statement", "Statement"),
            ("term", "Term"),
            ("simple-expression", "SimpleExpression"),
            ("else-part", "ElsePart"),
        ],
    }
}

/// The witnesses in a tree of `ll1 parse`, in order, each with how many others enclose it.
fn rule_nodes(tree: &str, language: &str) -> Vec<(usize, usize)> {
    let (mut open, mut nodes) = (Vec::new(), Vec::new());
    for line in tree.lines() {
        let numbered = line.trim_start().strip_prefix('[').and_then(|rest| rest.split_once("] "));
        let (depth, name) = numbered.map_or(
            (line.len() / 2 - line.trim_start().len() / 2, line.trim_start()),
            |(depth, name)| (depth.parse().unwrap(), name),
        );
        open.retain(|&outer| outer < depth);
        if let Some(witness) =
            witnesses(language).iter().position(|(rule, _)| *rule == name.trim_end_matches(" ε"))
        {
            nodes.push((witness, open.len()));
            open.push(depth);
        }
    }
    nodes
}

/// The same for the derived tree, read from its `Debug` form.
fn generated_nodes(source: &str, language: &str) -> Vec<(usize, usize)> {
    let printed = match language {
        "lua" => format!("{:?}", lua::parse_chunk(source)),
        "graphql" => format!("{:?}", graphql::parse_document(source)),
        _ => format!("{:?}", pascal::parse_program(source)),
    };
    let (mut open, mut nodes) = (Vec::new(), Vec::new());
    for piece in regex::Regex::new(r#""(?:[^"\\]|\\.)*"|\w+ \{|\}"#)
        .unwrap()
        .find_iter(&printed)
        .map(|piece| piece.as_str())
    {
        if piece == "}" {
            open.pop();
        } else if let Some(name) = piece.strip_suffix(" {") {
            let witness = witnesses(language).iter().position(|(_, ty)| *ty == name);
            nodes.extend(
                witness.map(|witness| {
                    (witness, open.iter().filter(|&&is_witness| is_witness).count())
                }),
            );
            open.push(witness.is_some());
        }
    }
    nodes
}
