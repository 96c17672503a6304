//! Running the program, and compiling what it writes.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn run(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The child may stop before it has read everything.
        scope.spawn(move || _ = stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run {
        status: output.status.code().unwrap_or(-1),
        out: text(&output.stdout),
        err: text(&output.stderr),
    }
}

pub fn program() -> Command {
    Command::new(env!("CARGO_BIN_EXE_ll1-under-test"))
}

/// Runs `ll1` at the root of the repository.
pub fn ll1(arguments: &[&str], input: &str) -> Run {
    run(program().current_dir(root()).args(arguments), input.as_bytes())
}

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

pub fn read(path: impl AsRef<Path>) -> String {
    let path = root().join(path);
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The parser for a grammar that must build without a warning.
#[track_caller]
pub fn generate(grammar: &str) -> String {
    let run = ll1(&["generate", "-"], grammar);
    assert!(run.status == 0 && run.err.is_empty(), "{grammar}\n{}", run.err);
    run.out
}

/// The parser of `grammars/<name>.ll1`, as the build has written it.
pub fn shipped_parser(name: &str) -> String {
    read(Path::new(ll1_shipped::FOLDER).join(name).with_extension("rs"))
}

/// The diagnostics of a grammar that must be refused.
#[track_caller]
pub fn refusal(grammar: &str) -> String {
    let run = ll1(&["check", "-"], grammar);
    assert!(run.status == 1 && !run.err.contains("bug in ll1"), "{grammar}\n{}", run.err);
    run.err
}

/// Each input gives its tree, or with `None` is refused.
#[track_caller]
pub fn check_trees<E: std::fmt::Debug>(
    parse: fn(&str) -> Result<String, E>,
    cases: &[(&str, Option<&str>)],
) {
    for &(input, tree) in cases {
        assert_eq!(parse(input).ok().as_deref(), tree, "{input}");
    }
}

/// Clippy compiles as rustc does, and lints as well. Its frames are not a user's anyway, so it leaves
/// out the code that unwinds, which is a third of the work.
pub fn compiler(is_linted: bool) -> Command {
    static HAS_CLIPPY: LazyLock<bool> = LazyLock::new(|| {
        let version = Command::new("clippy-driver").arg("--version").output();
        version.is_ok_and(|output| output.status.success())
    });
    let mut command =
        Command::new(if is_linted && *HAS_CLIPPY { "clippy-driver" } else { "rustc" });
    command.args(["-Dwarnings", "-Dclippy::pedantic", "-Cdebuginfo=0", "-Ccodegen-units=1"]);
    command.args(is_linted.then_some("-Cpanic=abort"));
    command
}

/// A crate of one file, in a folder of its own.
pub struct Crate {
    pub folder: tempfile::TempDir,
    is_linted: bool,
    /// For the compiler.
    dependencies: Vec<String>,
}

impl Crate {
    pub fn new() -> Self {
        Self { is_linted: true, dependencies: Vec::new(), folder: tempfile::tempdir().unwrap() }
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    /// Compiles `main` with all warnings denied. A failure keeps the folder, to look at.
    #[track_caller]
    pub fn compile(&mut self, main: &str, arguments: &[&str]) {
        self.write("main.rs", main);
        self.compile_file(Path::new("main.rs"), arguments);
    }

    /// Likewise for a file from anywhere. The folder is its `OUT_DIR`.
    #[track_caller]
    pub fn compile_file(&mut self, file: &Path, arguments: &[&str]) {
        let compiled = run(
            compiler(self.is_linted)
                .current_dir(&self.folder)
                .env("OUT_DIR", self.folder.path())
                .arg(file)
                .args(["-o", "main"])
                .args(&self.dependencies)
                .args(arguments),
            b"",
        );
        self.folder.disable_cleanup(compiled.status != 0);
        assert!(compiled.status == 0, "in {}:\n{}", self.folder.path().display(), compiled.err);
    }

    /// It gets the copy that these tests were built with.
    pub fn with_crate(mut self, library: &str) -> Self {
        let beside = std::env::current_exe().unwrap().parent().unwrap().read_dir().unwrap();
        let libraries = beside.flatten().filter(|file| {
            let name = file.file_name();
            name.to_string_lossy().starts_with(&format!("lib{library}-"))
                && file.path().extension() == Some("rlib".as_ref())
        });
        let newest = libraries.max_by_key(|file| file.metadata().unwrap().modified().unwrap());
        let path = newest.unwrap().path();
        self.dependencies.push(format!("--extern={library}={}", path.display()));
        self.dependencies.push(format!("-Ldependency={}", path.parent().unwrap().display()));
        self
    }

    /// Leaves clippy out, whose code has larger frames than rustc's.
    pub fn without_clippy(self) -> Self {
        Self { is_linted: false, ..self }
    }

    /// Compiles and runs `main`, and gives what it prints.
    #[track_caller]
    pub fn run(&mut self, main: &str, input: &str) -> String {
        self.compile(main, &["--edition=2024"]);
        self.run_again(input)
    }

    /// Runs what was compiled last.
    #[track_caller]
    pub fn run_again(&self, input: &str) -> String {
        let ran = run(&mut Command::new(self.folder.path().join("main")), input.as_bytes());
        assert!(ran.status == 0, "{}", ran.err);
        ran.out
    }
}

/// Runs `work` with the stack that a test thread has by default.
pub fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

/// A size for a test that the environment can raise.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}
