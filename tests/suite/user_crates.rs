//! Generated code in crates that are not kind to it, from files that are not tidy.

use std::process::Command;

use crate::support::{Crate, generate, ll1, program, read, run, shipped_parser};

const AWKWARD_NAMES: &str = r#"
    option recovery;
    skip / +/;
    token Self = /S/; token String = /"[a-z]*"/; token Invalid = /I/; token NAME = /[0-9]+/;
    pub type = self crate gen:gen box option? result* vec token span expect peek super:Self self:String span:Invalid 'name' NAME;
    self = 'a' | 'self' | 'b' self; crate = type:'c' | 'd' type; gen = 'e'; box = 'f' box | 'g'; option = 'h';
    result = 'i' | 'ok' | 'err' | 'none' | 'some'; vec = items:'j'+; token = NAME; span = 'k'; expect = 'l'; peek = 'm' from-clause;
    from-clause = 'n' parser new run start; parser = 'o'; new = 'p'; run = 'q'; start: String = 'r' => { String };
    pub use: u8 = type:match gen:match self:match span:match result:match parser:match start:match
        => { r#type + r#gen + self_ + span + result + parser + start };
    match: u8 = 'x' => { number() };
    pub number: u8 = match =>? { Ok(number()) };
"#;

#[test]
fn awkward_names_compile_in_a_crate_with_its_own_prelude() {
    let mut user = Crate::new();
    user.write("names.rs", generate(&format!("use crate::{{Error, Result, String, number}};\n{AWKWARD_NAMES}\npub own: Result = 'y' => {{ Result(Error) }};")));
    for name in ["json", "lua"] {
        user.write(&format!("{name}.rs"), shipped_parser(name));
    }
    let library = r#"
        //! A crate.
        #![no_std]
        #![forbid(unsafe_code)]
        #![deny(missing_docs)]
        /// Its own.
        pub struct Error;
        /// Its own.
        pub struct Result(pub Error);
        /// Its own.
        #[derive(Debug, Clone, PartialEq)]
        pub struct String;
        fn number() -> u8 { 1 }
        /// Exported.
        pub mod names { include!("names.rs"); }
        mod private { include!("lua.rs"); }
        include!("json.rs");
    "#;
    for edition in ["--edition=2021", "--edition=2024"] {
        user.compile(library, &[edition, "--crate-type=lib", "--emit=metadata"]);
    }
}

#[test]
fn the_shipped_parsers_allow_only_unused_items_and_have_no_unsafe() {
    for name in ["calculator", "json", "lua", "graphql", "pascal"] {
        let code = shipped_parser(name);
        assert_eq!(
            code.matches("allow(").count(),
            code.matches("allow(dead_code, unreachable_pub)").count()
                + code.matches("allow(unreachable_pub)").count(),
            "{name}"
        );
        assert!(
            code.contains("fn parse_") && !code.contains("unsafe") && !code.contains("macro_rules"),
            "{name}"
        );
    }
}

#[test]
fn a_lexer_with_no_literal_or_a_caseless_opener_passes_clippy() {
    let mut user = Crate::new();
    user.write("bare.rs", generate("option recovery; token N = /[a-z]+/; s = N;"));
    let caseless =
        "option ignore_case; token N = /[a-z]+/; token B = 'begin' until 'end'; s = B N;";
    user.write("caseless.rs", generate(caseless));
    let main = r#"mod bare { include!("bare.rs"); } mod caseless { include!("caseless.rs"); }
        fn main() { print!("{} {}", bare::recover_s("a").1.len(), caseless::parse_s("Begin ENDx").is_ok()); }"#;
    assert_eq!(user.run(main, ""), "0 true");
}

const AWKWARD_TEXT: &str = r#"
    /// A "quote", a \ and */ and </script> and a block:
    /// ```
    /// compile_error!("doctest");
    /// ```
    ///
    ///     compile_error!("indented");
    ///
    /// ```rust
    /// compile_error!("never closed");
    pub s = '"' '\\' '*/' '```' '\n' '</script>' '\u{202e}' '{x}' ('a' | 'b' !"``` \" {x} */\n");
"#;

#[test]
fn text_from_the_grammar_stays_text() {
    let mut user = Crate::new();
    user.write("text.rs", generate(AWKWARD_TEXT));
    let main = r#"pub mod text { include!("text.rs"); }
        fn main() { print!("{}", text::parse_s("\"\\*/```\n</script>\u{202e}{x}b").unwrap_err().message()); }"#;
    assert_eq!(user.run(main, ""), "``` \" {x} */\n");
    let doctests = run(
        Command::new("rustdoc").current_dir(&user.folder).args([
            "--test",
            "--edition=2024",
            "main.rs",
        ]),
        b"",
    );
    assert!(
        doctests.status == 0 && doctests.out.contains("running 0 tests"),
        "{}{}",
        doctests.out,
        doctests.err
    );
    let page = ll1(&["report", "-"], AWKWARD_TEXT).out;
    assert!(page.contains("&lt;/script&gt;") && !page.contains("</script"));
}

#[test]
fn a_grammar_gives_the_same_bytes_however_it_was_saved() {
    let grammar = read("grammars/calculator.ll1").replace("A calculator", "Ein größerer");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let variants = [
        format!("\u{feff}{grammar}").into_bytes(),
        grammar.replace('\n', "\r\n").into_bytes(),
        grammar.replace("    ", "\t").into_bytes(),
        grammar.trim_end().as_bytes().to_vec(),
        utf16(&format!("\u{feff}{grammar}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{grammar}"), u16::to_be_bytes),
        utf16(&grammar, u16::to_le_bytes),
    ];
    let expected = ll1(&["generate", "grammars/calculator.ll1"], "").out;
    for (index, bytes) in variants.iter().enumerate() {
        let elsewhere = Crate::new();
        let path = elsewhere.write("some folder/calculator.ll1", bytes);
        assert!(run(program().arg("generate").arg(path), b"").out == expected, "variant {index}");
    }
    let latin1 = run(program().args(["check", "-"]), b"s = 'a';\n// gr\xf6\xdfer");
    assert!(
        latin1.status == 1 && latin1.err.contains("not UTF-8") && latin1.err.contains(":2:6"),
        "{}",
        latin1.err
    );
}
