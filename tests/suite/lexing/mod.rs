//! Modes, layout and contextual tokens.

mod contextual;
mod layout;
mod modes;
mod patterns;

use std::fmt::Display;

use crate::support::ll1;

/// Checks each input's value or error, and that `ll1 parse` agrees.
#[track_caller]
fn check<E: Display>(
    grammar: &str,
    parse: impl Fn(&str) -> Result<String, E>,
    cases: &[(&str, &str)],
) {
    for &(input, expected) in cases {
        let (result, table) =
            (parse(input), ll1(&["parse", &format!("tests/grammars/{grammar}.ll1")], input));
        assert_eq!(table.status == 0, result.is_ok(), "{input}\n{}", table.err);
        if let Err(error) = &result {
            let error = error.to_string();
            let (place, message) = error.split_once(": ").unwrap();
            assert!(
                table.err.contains(message) && table.err.contains(&format!(":{place}\n")),
                "{error}\n{}",
                table.err
            );
        }
        assert_eq!(result.unwrap_or_else(|error| error.to_string()), expected, "{input}");
    }
}

/// All that `ll1 check` says.
fn diagnostics(grammar: &str) -> String {
    ll1(&["check", "-"], grammar).err
}
