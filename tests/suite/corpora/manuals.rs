//! Python, Java, C, TOML and Protobuf, against their references. `LL1_FILES` says how many files of
//! the two large corpora are drawn, and `LL1_LARGEST` how many bytes one may have.

use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;

use ll1_shipped::{c, c_scopes::Scopes, java, protobuf, python, toml};

use super::mutation::{File, mutants};
use super::outline::Signs;
use super::{paths, text};
use crate::support::{Crate, root, run, setting};

macro_rules! tokens_of {
    ($module:ident) => {
        |text| $module::Lexer::new(text).map(|token| token.span().range()).collect()
    };
}

fn sample(mut paths: Vec<PathBuf>, count: u64, largest: u64) -> Vec<String> {
    assert!(paths.len() > 1000, "the corpus lacks files: see .ci/corpora");
    paths.retain(|path| path.metadata().unwrap().len() <= largest);
    fastrand::Rng::with_seed(setting("LL1_SEED", 0)).shuffle(&mut paths);
    paths.iter().take(count as usize).map(|path| text(path)).collect()
}

fn mutants_of(texts: Vec<String>, tokens: fn(&str) -> Vec<Range<usize>>) -> Vec<String> {
    let file = |text: String| File { name: String::new(), tokens: tokens(&text), text };
    let mut files: Vec<_> = texts.into_iter().map(file).collect();
    files.retain(|file| file.tokens.len() > 40);
    mutants(&files, setting("LL1_MUTANTS", 1000) as usize)
}

/// Holds the `outline` of each text against what `reference` prints for it. A refusal that has one
/// of the words `beyond_grammar` says nothing.
fn compare(
    texts: &[String],
    extension: &str,
    reference: &mut Command,
    beyond_grammar: &[&str],
    outline: impl Fn(&str) -> Result<String, String>,
) {
    let scratch = Crate::new();
    let path = |(index, text)| scratch.write(&format!("{index}.{extension}"), text);
    let paths: Vec<_> =
        texts.iter().enumerate().map(path).map(|path| path.display().to_string()).collect();
    let answers = run(reference, paths.join("\n").as_bytes());
    assert_eq!(answers.out.lines().count(), texts.len(), "{}", answers.err);
    let (mut skipped, mut faults) = (0, Vec::new());
    for (text, answer) in texts.iter().zip(answers.out.lines()) {
        match outline(text) {
            Err(_) if answer.starts_with("refused") => {}
            Ok(own) if own == answer => {}
            Ok(_) if beyond_grammar.iter().any(|words| answer.contains(words)) => skipped += 1,
            own => faults.push(format!("{text}\nOWN {own:?}\nREFERENCE {answer}\n")),
        }
    }
    assert!(faults.is_empty(), "{}{} disagree", faults.concat(), faults.len());
    assert!(20 * skipped < texts.len(), "{skipped} were not compared");
}

/// A sample of the corpus, and mutants of its small files.
fn inputs(paths: &[PathBuf], tokens: fn(&str) -> Vec<Range<usize>>, small: u64) -> Vec<String> {
    let whole = sample(paths.to_vec(), setting("LL1_FILES", 30), setting("LL1_LARGEST", 20_000));
    [whole, mutants_of(sample(paths.to_vec(), 400, small), tokens)].concat()
}

#[test]
#[ignore = "needs LL1_CORPORA and Python 3.11 with its tests"]
fn python_agrees_with_its_own_parser() {
    let signs = Signs::new(
        [r"FunctionDefRaw \{", r"ClassDefRaw \{", r"Call(WithGenerator)? \{"],
        r"(Or|Xor|And|Left|Right|Add|Subtract|(Matrix)?Multiply|(Floor)?Divide|Modulo|Power) \{ left:|ComplexNumber \{",
    );
    compare(
        &inputs(&paths("/usr/lib/python3.11", "py"), tokens_of!(python), 1000),
        "py",
        Command::new("python3.11").args(["-c", include_str!("python_outlines.py")]),
        &["f-string", "cannot mix bytes", "bytes can only", "unicode error"],
        |text| {
            python::parse_file(text)
                .map(|tree| signs.outline(&tree))
                .map_err(|error| error.to_string())
        },
    );
}

#[test]
#[ignore = "needs LL1_CORPORA, javac 17 and the source of java.base"]
fn java_agrees_with_javac() {
    let functions = r"(Method|Constructor|CompactConstructor|InterfaceMethod)Declaration \{|AnnotationInterfaceElement \{";
    let classes = r"(Class|Enum|Interface|Record)Body \{|AnnotationInterfaceDeclaration \{";
    let calls = r"MethodInvocation\(|explicit_constructor_invocation: Some\(";
    let signs = Signs::new([functions, classes, calls], r"Binary \{ left:");
    let corpus = root().join("target/java.base");
    compare(
        &inputs(&paths(corpus.to_str().unwrap(), "java"), tokens_of!(java), 2200),
        "java",
        Command::new("java").arg(root().join("tests/suite/corpora/JavaOutlines.java")),
        &[
            "repeated.modifier",
            "invalid.meth.decl.ret.type.req",
            "int.number.too.large",
            "restricted.type.not.allowed",
        ],
        |text| {
            let tree = java::parse_compilation_unit(text).map_err(|error| error.to_string())?;
            Ok(signs.outline(&tree))
        },
    );
}

#[test]
#[ignore = "needs LL1_CORPORA, protoc and its .proto files"]
fn protobuf_agrees_with_protoc() {
    const SYNTAX: [&str; 7] = [
        "Expected ",
        "Missing ",
        "Unmatched",
        "end of input",
        "end of stream",
        "Unrecognized syntax",
        "must not have labels",
    ];
    let texts: Vec<_> =
        paths("/usr/include/google", "proto").iter().map(|path| text(path)).collect();
    assert!(texts.len() >= 11 && texts.iter().all(|text| protobuf::parse_proto(text).is_ok()));
    let scratch = Crate::new();
    let small = texts.into_iter().filter(|text| text.len() < 10_000).collect();
    for mutant in mutants_of(small, tokens_of!(protobuf)) {
        scratch.write("a.proto", &mutant);
        let arguments = ["-I.", "-I/usr/include", "-oa.out", "a.proto"];
        let checked = run(Command::new("protoc").current_dir(&scratch.folder).args(arguments), b"");
        let error = protobuf::parse_proto(&mutant).err();
        let is_malformed = SYNTAX.iter().any(|words| checked.err.contains(words));
        assert_eq!(error.is_some(), is_malformed, "{mutant}\n{error:?}\n{}", checked.err);
    }
}

#[test]
#[ignore = "needs gcc"]
fn c_takes_the_standard_headers() {
    const HEADERS: &str = "assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp \
        signal stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string tgmath \
        threads time uchar wchar wctype";
    const WITHOUT_GNU: [&str; 5] = [
        "-D__attribute__(x)=",
        "-D__asm__(x)=",
        "-D__extension__=",
        "-D__restrict=restrict",
        "-D_Float128=double",
    ];
    let includes: Vec<_> =
        HEADERS.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    let mut gcc = Command::new("gcc");
    let text = run(
        gcc.args(["-std=c11", "-E", "-P", "-"]).args(WITHOUT_GNU),
        includes.concat().as_bytes(),
    );
    let mut scopes = Scopes::default().with_type("__builtin_va_list");
    let unit = c::parse_translation_unit(&text.out, &mut scopes).unwrap();
    assert!(unit.declarations.len() > 1000 && scopes.is_type("FILE") && !scopes.is_type("printf"));
}

#[test]
#[ignore = "needs LL1_CORPORA"]
fn toml_conformance() {
    /// In the names of the files whose fault is one of meaning.
    const MEANING: [&str; 12] = [
        "duplicate-key",
        "overwrite",
        "redefine",
        "/extend",
        "/feb-",
        "append-with-dotted-keys",
        "array/tables-",
        "array-implicit",
        "super-twice",
        "inline-table-2-0",
        "inline-table-3-0",
        "table-9-",
    ];
    let is_taken = |path: &PathBuf| {
        std::fs::read_to_string(path).is_ok_and(|text| toml::parse_toml(&text).is_ok())
    };
    let (valid, invalid) = (paths("toml/valid", "toml"), paths("toml/invalid", "toml"));
    assert_eq!((valid.iter().filter(|path| is_taken(path)).count(), invalid.len()), (210, 499));
    for path in invalid.iter().filter(|path| is_taken(path)) {
        let name = path.to_string_lossy();
        assert!(MEANING.iter().any(|words| name.contains(words)), "{name}");
    }
}
