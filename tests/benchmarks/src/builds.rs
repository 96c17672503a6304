//! The cost at build time: the generator alone, and a user's whole crate.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::measure::{median, time};

const HERE: &str = env!("CARGO_MANIFEST_DIR");

/// A crate with one of the JSON parsers of this benchmark.
struct User {
    module: &'static str,
    /// The rest of its Cargo.toml.
    dependencies: String,
    build_script: &'static str,
}

fn run(command: &mut Command) {
    assert!(
        command.stdout(Stdio::null()).status().is_ok_and(|status| status.success()),
        "{command:?} failed"
    );
}

fn cargo(folder: &Path, arguments: &[&str]) {
    run(Command::new("cargo")
        .current_dir(folder)
        .env_remove("CARGO_TARGET_DIR")
        // As for a crate from a registry. ll1 is the only one here that has a path.
        .env("CARGO_INCREMENTAL", "0")
        .arg("--quiet")
        .args(arguments));
}

fn copy(from: &Path, to: &Path) -> std::io::Result<()> {
    if from.is_file() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir_all(to)?;
    from.read_dir()?
        .flatten()
        .try_for_each(|entry| copy(&entry.path(), &to.join(entry.file_name())))
}

impl User {
    fn write(&self, folder: &Path) -> std::io::Result<()> {
        let Self { module, dependencies, build_script } = self;
        copy(&Path::new(HERE).join("src/json"), &folder.join("src/json"))?;
        copy(&Path::new(HERE).join("grammars"), &folder.join("grammars"))?;
        fs::write(
            folder.join("Cargo.toml"),
            format!(
                "[package]\nname = 'user'\nedition = '2024'\n[profile.release]\nstrip = true\n{dependencies}"
            ),
        )?;
        fs::write(folder.join("build.rs"), format!("fn main() {{ {build_script} }}"))?;
        fs::write(
            folder.join("src/json/mod.rs"),
            format!("pub mod {module}; mod tree; pub use tree::Json;"),
        )?;
        let main = format!(
            "mod json; fn main() {{ println!(\"{{:?}}\", json::{module}::parse(&std::env::args().collect::<String>())); }}"
        );
        fs::write(folder.join("src/main.rs"), main)
    }
}

pub fn report() {
    generator();
    largest_parser();
    let user = |module, dependencies: &str, build_script| User {
        module,
        dependencies: dependencies.to_owned(),
        build_script,
    };
    let users = [
        user(
            "ll1",
            &format!("[build-dependencies]\nll1.path = '{HERE}/../../codegen'"),
            "ll1::build(\"grammars/json_tree.ll1\").unwrap();",
        ),
        user(
            "lelwel",
            "[dependencies]\nlogos = '0.16'\n[build-dependencies]\nlelwel = '0.10'",
            "lelwel::build(\"src/json/lelwel/json.llw\");",
        ),
    ];
    println!(
        "| A JSON user's crate | clean debug build, s | stripped release binary, kB |\n|---|--:|--:|"
    );
    for user in users {
        let scratch = tempfile::tempdir().expect("a scratch folder");
        let folder = scratch.path();
        user.write(folder).expect("a scratch crate");
        cargo(folder, &["fetch"]);
        let clean_build = |_| {
            _ = fs::remove_dir_all(folder.join("target"));
            time(|| cargo(folder, &["build", "--offline"]))
        };
        let seconds = median((0..3).map(clean_build).collect());
        cargo(folder, &["build", "--offline", "--release"]);
        let size = fs::metadata(folder.join("target/release/user")).expect("a binary").len();
        println!("| {} | {seconds:.1} | {} |", user.module, size / 1000);
    }
    println!();
}

/// The unoptimised program runs the same code as a build script.
fn generator() {
    let (root, scratch) =
        (Path::new(HERE).join("../.."), tempfile::tempdir().expect("a scratch folder"));
    cargo(&root, &["build", "-p", "ll1", "--features", "cli"]);
    let shipped = ["json", "toml", "lua", "protobuf", "graphql", "pascal", "c", "python", "java"]
        .map(|name| (name.to_owned(), root.join(format!("grammars/{name}.ll1"))));
    let made_up = [100, 1000].map(|count| {
        let rule = |index| format!("r{index} = r{index} \",\" NAME => More | \"k{index}\" \"(\" r0* \")\" | \"k{index}\" NAME | \"in\" r{};\n", index + 1);
        let path = scratch.path().join(format!("{count}.ll1"));
        let rules: String = (0..count).map(rule).collect::<String>().replace(";\n", " \";\";\n");
        fs::write(&path, format!("token NAME = /[a-z0-9]+/;\n{rules}r{count} = NAME;")).expect("a scratch file");
        (format!("{count} left-recursive rules"), path)
    });
    println!("| Generator, unoptimised | s | lines written |\n|---|--:|--:|");
    for (name, grammar) in shipped.into_iter().chain(made_up) {
        let output = scratch.path().join("parser.rs");
        let generate = |_| {
            time(|| {
                run(Command::new(root.join("target/debug/ll1"))
                    .arg("generate")
                    .arg(&grammar)
                    .arg("-o")
                    .arg(&output))
            })
        };
        let seconds = median((0..5).map(generate).collect());
        println!(
            "| {name} | {seconds:.2} | {} |",
            fs::read_to_string(&output).expect("a parser").lines().count()
        );
    }
    println!();
}

/// What rustc takes for Java's parser, in a crate that calls both of its entry points.
fn largest_parser() {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let main = format!(
        "mod java {{ include!({:?}); }} fn main() {{ let text = std::env::args().collect::<String>();
            println!(\"{{}}\", java::recover_compilation_unit(&text).1.len()); }}",
        concat!(env!("OUT_DIR"), "/java.rs")
    );
    fs::write(scratch.path().join("main.rs"), main).expect("a scratch file");
    println!("| Compiling Java's parser | s |\n|---|--:|");
    for (name, flag) in [("debug", "-Cdebuginfo=2"), ("release", "-Copt-level=3")] {
        let mut rustc = Command::new("rustc");
        rustc.current_dir(scratch.path()).args(["--edition=2024", flag, "main.rs"]);
        println!("| {name} | {:.1} |", time(|| run(&mut rustc)));
    }
    println!();
}
