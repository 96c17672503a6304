//! Prints the tables of docs/performance.md.
//!
//! `cargo run --release -- [CORPORA] [PART…]`, where a part is one of [`PARTS`].
//! With no folder of corpora it makes its own input for JSON, Lua and GraphQL, and leaves out the rest.

mod builds;
mod c_arena;
mod growth;
mod inputs;
mod json;
mod lexers;
mod manuals;
mod measure;
mod speed;
mod table;

#[allow(dead_code)]
#[path = "../../../grammars/c_scopes.rs"]
mod c_scopes;

macro_rules! parsers {
    ($($name:ident)*) => {$(
        mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
    )*};
}

parsers!(c graphql graphql_arena java java_arena json_arena json_check lua lua_arena python_arena toml toml_arena);
#[cfg(has_first_release)]
parsers!(lua_first_release);

const PARTS: [&str; 5] = ["lexers", "speed", "manuals", "growth", "builds"];

fn main() {
    let is_part = |argument: &String| PARTS.contains(&argument.as_str());
    let (parts, folders): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(is_part);
    let wants = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    let inputs = folders
        .first()
        .map_or_else(inputs::Inputs::made_up, |folder| inputs::Inputs::read(folder.as_ref()));
    if wants("lexers") {
        lexers::report(&inputs);
    }
    if wants("speed") {
        speed::report(&inputs);
    }
    if wants("manuals") {
        manuals::report(&inputs);
    }
    if wants("growth") {
        growth::report(&inputs);
    }
    if wants("builds") {
        builds::report();
    }
}
