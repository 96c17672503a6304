//! The generated code, so that a change to it shows in review. `INSTA_UPDATE=always` renews it.

use crate::support::{ll1, read};

#[test]
fn calculator() {
    assert_eq!(read("example-calculator/grammars/calculator.ll1"), read("grammars/calculator.ll1"));
    insta::assert_snapshot!(ll1(&["generate", "grammars/calculator.ll1"], "").out);
}

#[test]
fn json() {
    insta::assert_snapshot!(ll1(&["generate", "grammars/json.ll1"], "").out);
}
