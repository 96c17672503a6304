//! Prints the tables of docs/performance.md.
//!
//! `cargo run --release -- [CORPORA] [PART…]`, where a part is one of `speed`, `growth` and `builds`.
//! With no folder of corpora it makes its own input.

mod builds;
mod growth;
mod inputs;
mod json;
mod measure;
mod speed;

macro_rules! parsers {
    ($($name:ident)*) => {$(
        mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
        }
    )*};
}

parsers!(json_check lua lua_without_recovery graphql);

fn main() {
    let is_part = |argument: &String| ["speed", "growth", "builds"].contains(&argument.as_str());
    let (parts, folders): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(is_part);
    let wants = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    let inputs = folders
        .first()
        .map_or_else(inputs::Inputs::made_up, |folder| inputs::Inputs::read(folder.as_ref()));
    if wants("speed") {
        speed::report(&inputs);
    }
    if wants("growth") {
        growth::report(&inputs);
    }
    if wants("builds") {
        builds::report();
    }
}
