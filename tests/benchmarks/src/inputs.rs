//! What is parsed: real files, or else made-up ones of the same kinds.

use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;

/// Where Debian's lua-penlight puts its modules.
const PENLIGHT: &str = "/usr/share/lua/5.1/pl";

const PYTHON: &str = "/usr/lib/python3.11";
/// Where `.ci/corpora` unpacks it.
const JAVA_BASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/java.base");
/// Of those two, one file in so many is read.
const SAMPLE: usize = 20;

/// Files that are timed together.
pub struct Input {
    pub name: String,
    pub files: Vec<String>,
}

#[derive(Default)]
pub struct Inputs {
    pub json: Vec<Input>,
    pub lua: Vec<Input>,
    pub graphql: Vec<Input>,
    pub python: Vec<Input>,
    pub java: Vec<Input>,
    pub c: Vec<Input>,
    pub toml: Vec<Input>,
}

impl Input {
    pub fn bytes(&self) -> usize {
        self.files.iter().map(String::len).sum()
    }
}

/// The entries of a folder, sorted.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn files(path: &Path, extension: &str) -> Vec<String> {
    let own = path
        .extension()
        .filter(|own| *own == extension)
        .and_then(|_| std::fs::read_to_string(path).ok());
    own.into_iter().chain(entries(path).iter().flat_map(|entry| files(entry, extension))).collect()
}

fn sample(name: &str, folder: &str, extension: &str) -> Vec<Input> {
    let files: Vec<_> = files(folder.as_ref(), extension).into_iter().step_by(SAMPLE).collect();
    assert!(!files.is_empty(), "there is no {folder}: run .ci/corpora");
    vec![Input { name: name.to_owned(), files }]
}

/// The standard headers that declare most, preprocessed and without GNU's extensions.
fn c_headers() -> Input {
    let mut gcc = Command::new("gcc");
    gcc.args(["-std=c11", "-E", "-P", "-xc", "/dev/null", "-D__attribute__(x)=", "-D__asm__(x)="]);
    gcc.args([
        "-D__extension__=",
        "-D__restrict=",
        "-D_Float128=double",
        "-D__builtin_va_list=int",
    ]);
    for header in "complex inttypes math signal stdio stdlib string threads time wchar".split(' ') {
        gcc.arg("-include").arg(format!("{header}.h"));
    }
    let text = gcc.output().ok().filter(|output| output.status.success()).expect("gcc").stdout;
    Input { name: "headers".to_owned(), files: vec![String::from_utf8_lossy(&text).into()] }
}

impl Inputs {
    /// One input for each entry of `json/speed`, `lua` and `graphql`, and those that `.ci/corpora` installs.
    pub fn read(corpora: &Path) -> Self {
        let read = |folder: &str, extension| {
            let input = |path: &PathBuf| Input {
                name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
                files: files(path, extension),
            };
            let inputs: Vec<_> = entries(&corpora.join(folder))
                .iter()
                .map(input)
                .filter(|input| !input.files.is_empty())
                .collect();
            assert!(
                !inputs.is_empty(),
                "there is no .{extension} file in {}",
                corpora.join(folder).display()
            );
            inputs
        };
        let penlight =
            Input { name: "penlight".to_owned(), files: files(PENLIGHT.as_ref(), "lua") };
        assert!(!penlight.files.is_empty(), "there is no {PENLIGHT}: install lua-penlight");
        Self {
            json: read("json/speed", "json"),
            lua: read("lua", "lua").into_iter().chain([penlight]).collect(),
            graphql: read("graphql", "graphql"),
            python: sample("library", PYTHON, "py"),
            java: sample("java.base", JAVA_BASE, "java"),
            c: vec![c_headers()],
            toml: vec![
                Input {
                    name: "toml-test".to_owned(),
                    files: files(&corpora.join("toml/valid"), "toml"),
                },
                Input {
                    name: "Cargo.lock".to_owned(),
                    files: vec![include_str!("../Cargo.lock").to_owned()],
                },
            ],
        }
    }

    pub fn made_up() -> Self {
        let input =
            |name: &str, [before, joint, after]: [&str; 3], piece: fn(&mut Rng) -> String| {
                let mut rng = Rng::with_seed(0);
                let pieces: Vec<_> = (0..8000).map(|_| piece(&mut rng)).collect();
                Input {
                    name: name.to_owned(),
                    files: vec![format!("{before}{}{after}", pieces.join(joint))],
                }
            };
        let (array, lines) = (["[", ",\n", "]"], ["", "\n", ""]);
        Self {
            json: vec![
                input("numbers", array, |rng| {
                    format!("[{},{}]", rng.f64() * 360.0 - 180.0, rng.f64() * 90.0)
                }),
                input("indented", array, |rng| {
                    format!(
                        "    {{\n        \"{}\": {},\n        \"{}\": [],\n        \"on\": null\n    }}",
                        word(rng),
                        rng.u32(..),
                        word(rng)
                    )
                }),
                input("strings", array, |rng| {
                    format!("{{\"{}\": \"{}\\n{}\"}}", word(rng), prose(rng), prose(rng))
                }),
            ],
            lua: vec![input("functions", lines, |rng| {
                let [name, one, other] = [word(rng), word(rng), word(rng)];
                format!(
                    "-- {}\nfunction M.{name}({one}, {other})\n  if {one} > {} then\n    return {{ {other} = f({one}, \"{name}\") }}\n  end\nend",
                    prose(rng),
                    rng.u8(..)
                )
            })],
            graphql: vec![input("schema", lines, |rng| {
                format!(
                    "\"\"\"\n{}\n\"\"\"\ntype T{} {{\n  {}({}: Int = {}): [String!]!\n}}",
                    prose(rng),
                    word(rng),
                    word(rng),
                    word(rng),
                    rng.u8(..)
                )
            })],
            ..Self::default()
        }
    }
}

/// It starts with a letter that no keyword does.
fn word(rng: &mut Rng) -> String {
    ['x'].into_iter().chain((0..rng.usize(2..10)).map(|_| rng.lowercase())).collect()
}

fn prose(rng: &mut Rng) -> String {
    (0..rng.usize(1..12)).map(|_| word(rng)).collect::<Vec<_>>().join(" ")
}
