//! The parsers of the shipped grammars, under the lints that a strict user would set. They are apart
//! from those of the test grammars so that both are generated and compiled side by side.

#![forbid(unsafe_code)]
#![deny(missing_docs)]
#![warn(clippy::pedantic)]

/// The calculator's actions call these.
#[path = "../../../example-calculator/src/arithmetic.rs"]
mod arithmetic;

#[path = "../../../grammars/c_scopes.rs"]
pub mod c_scopes;

/// The folder of the generated files.
pub const FOLDER: &str = env!("OUT_DIR");

include!("../../parsers.rs");

parsers! {
    json "json"
    lua "lua"
    graphql "graphql"
    graphql_coordinate "graphql-coordinate"
    pascal "pascal"
    c "c"
    java "java"
    protobuf "protobuf"
    python "python"
    toml "toml"

    dangling_else "textbook/dangling-else"
    dangling_else_unfactored "textbook/dangling-else-unfactored"
    ebnf "textbook/ebnf"
    expression "textbook/expression"
    first_follow "textbook/first-follow"
    left_recursive "textbook/left-recursive"
    mesh "textbook/mesh"
    nullable "textbook/nullable"
    parentheses "textbook/parentheses"
    shared_prefix "textbook/shared-prefix"
    statement_sequence "textbook/statement-sequence"
}

mod calculator {
    include!(concat!(env!("OUT_DIR"), "/calculator.rs"));
}

/// Works out an expression with the calculator's parser.
///
/// # Errors
///
/// The parser's error, as it displays.
pub fn calculate(source: &str) -> Result<f64, String> {
    calculator::parse_expr(source, &mut arithmetic::Variables::default())
        .map_err(|error| error.to_string())
}
