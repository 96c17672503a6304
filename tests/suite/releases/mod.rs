//! The grammars that each release shipped and tested still build, and give the same public items.
//!
//! Git has those grammars, and the release's own program tells what their parsers offered.
//! `.ci/releases` builds the programs, and lists them in `LL1_RELEASES`.

pub mod interface;

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Crate, program, run};
use interface::interface;

/// Each program lies in the folder that holds the files of its commit.
pub fn programs() -> Vec<PathBuf> {
    std::env::var_os("LL1_RELEASES").iter().flat_map(std::env::split_paths).collect()
}

/// With their paths from `folder`.
fn grammars_in(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = Path::new(path.file_name().unwrap());
        if path.is_dir() {
            found.extend(grammars_in(&path).iter().map(|inner| name.join(inner)));
        }
        found.extend((name.extension() == Some("ll1".as_ref())).then(|| name.to_owned()));
    }
    found
}

#[track_caller]
fn generate(mut program: Command, grammar: &Path) -> String {
    let ran = run(program.arg("generate").arg(grammar), b"");
    assert!(ran.status == 0 && ran.err.is_empty(), "{}\n{}", grammar.display(), ran.err);
    ran.out
}

/// Writes today's parser for each grammar of the folder into `user`, and gives the items that they lack.
fn lost_items(release: &Path, folder: &str, user: &Crate) -> Vec<String> {
    let (folder, mut lost) = (release.with_file_name(folder), Vec::new());
    let grammars = grammars_in(&folder);
    assert!(!grammars.is_empty(), "{}", folder.display());
    for grammar in grammars {
        let [old, new] =
            [Command::new(release), program()].map(|one| generate(one, &folder.join(&grammar)));
        user.write(grammar.with_extension("rs").to_str().unwrap(), &new);
        if old != new {
            let (old, new) = (interface(&old), interface(&new));
            assert!(old.iter().any(|item| item.starts_with("fn parse_")), "{}", grammar.display());
            let missing = old.iter().filter(|item| !new.contains(item));
            lost.extend(missing.map(|item| format!("{}: {item}", grammar.display())));
        }
    }
    lost
}

fn check(release: &Path) {
    let mut user = Crate::new().with_crate("serde").with_crate("bumpalo").without_clippy();
    let folders = ["grammars", "tests/grammars", "tests/benchmarks/grammars"];
    let lost = folders.map(|folder| lost_items(release, folder, &user)).concat();
    assert!(lost.is_empty(), "{} had:\n{}", release.display(), lost.join("\n"));

    // The release's own crates stand for the programs that were written against it.
    let arguments = ["--edition=2024", "--crate-type=lib", "--emit=metadata"];
    user.compile_file(&release.with_file_name("tests/src/lib.rs"), &arguments);
    let tree = release.with_file_name("tests/benchmarks/src/json/tree.rs");
    let mut benchmarks = format!("#[allow(dead_code)] #[path = {tree:?}] mod json;");
    for grammar in grammars_in(&release.with_file_name(folders[2])) {
        benchmarks += &format!("mod {};", grammar.with_extension("").display());
    }
    user.compile(&benchmarks, &arguments);
}

#[test]
#[ignore = "needs the programs of the releases"]
fn their_grammars_build_with_no_warning_and_keep_their_public_items() {
    let programs = programs();
    assert!(!programs.is_empty(), "run this through .ci/releases");
    std::thread::scope(|scope| {
        programs.iter().for_each(|release| _ = scope.spawn(|| check(release)))
    });
}
