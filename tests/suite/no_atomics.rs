//! Targets such as thumbv6m-none-eabi, whose `alloc` has no `sync`.

use std::process::Command;

use crate::support::{Crate, generate, run};

const MODES_AND_LAYOUT: &str = "layout { newline NL; indent IN; dedent OUT; }
    token QUOTE = '<' push text; mode text { token END = '>' pop; }
    pub line = QUOTE END NL [IN line OUT];";

const RECOGNISER: &str = "option external_lexer; option lookahead = any; option recovery;
    token N = /[a-z]/; pub s = a '1' | b '2' '1'; a = '!' a a '2' | N; b = '!' b b '2' | N;";

const LIBRARY: &str = r#"#![no_std]
    pub mod lines { include!("lines.rs"); }
    pub mod routes { include!("routes.rs"); }
    const fn is_shareable<T: Send + Sync>() {}
    const fn is_copyable<T: Clone + Send + Sync>() {}
    const _: () = is_copyable::<(lines::Lexer<'_>, routes::Lexer<'_>)>();
    const _: () = is_shareable::<(lines::ParseError, routes::ParseError)>();"#;

/// No such target need be installed: the test stands in for its `alloc` and its `cfg`.
#[test]
fn a_parser_needs_no_arc() {
    let mut user = Crate::new();
    user.write(
        "small_alloc.rs",
        "#![no_std] extern crate alloc;
        pub use alloc::{borrow, boxed, collections, format, rc, string, vec};",
    );
    let arguments = ["--edition=2024", "--crate-type=lib", "--emit=metadata"];
    let mut rustc = Command::new("rustc");
    let built = run(rustc.current_dir(&user.folder).arg("small_alloc.rs").args(arguments), b"");
    assert_eq!(built.status, 0, "{}", built.err);
    for (name, grammar) in [("lines.rs", MODES_AND_LAYOUT), ("routes.rs", RECOGNISER)] {
        let code = generate(grammar).replace(r#"target_has_atomic = "ptr""#, "false");
        user.write(name, code.replace("any(unix, windows)", "false"));
    }
    user.compile(LIBRARY, &[&arguments[..], &["--extern=alloc=libsmall_alloc.rmeta"]].concat());
}
