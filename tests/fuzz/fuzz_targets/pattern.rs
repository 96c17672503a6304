//! Each line of any text as a token's pattern.

#![no_main]

use std::fmt::Write;

libfuzzer_sys::fuzz_target!(|patterns: &str| {
    let (mut tokens, mut rule) = (String::new(), String::from("start = 'let' | '1.'"));
    for (number, pattern) in patterns.lines().take(3).enumerate() {
        _ = writeln!(tokens, "token T{number} = /{pattern}/;");
        _ = write!(rule, " | T{number}");
    }
    ll1_fuzz::build(format!("{tokens}{rule};").as_bytes());
});
