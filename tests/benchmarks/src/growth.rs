//! What ten times the input costs.

use std::cell::RefCell;
use std::hint::black_box;

use bumpalo::Bump;

use crate::inputs::Inputs;
use crate::measure::{medians, memory, time};
use crate::table::in_arena;
use crate::{graphql, graphql_arena, json, lua, lua_arena};

const MEGABYTE: usize = 1_000_000;

mod ahead {
    include!(concat!(env!("OUT_DIR"), "/ahead.rs"));
}

mod lexing {
    include!(concat!(env!("OUT_DIR"), "/lexing.rs"));
}

macro_rules! row {
    ($name:literal, $parse:expr, $input:expr) => {{
        let (small, large): (String, String) = ($input(1), $input(10));
        let seconds = medians(&[&|| time(|| $parse(&small)), &|| time(|| $parse(&large))]);
        let (less, more) = (memory(|| $parse(&small)), memory(|| $parse(&large)));
        let (time, peak) = (seconds[1] / seconds[0], more.peak as f64 / less.peak as f64);
        let peak = if less.peak == 0 { "–".to_owned() } else { format!("{peak:.1}×") };
        println!(
            "| {} | {} | {time:.1}× | {peak} | {} |",
            $name,
            large.len() / 1000,
            more.peak - more.kept
        );
    }};
}

pub fn report(inputs: &Inputs) {
    let largest = |inputs: &[crate::inputs::Input]| {
        inputs
            .iter()
            .flat_map(|input| &input.files)
            .filter(|file| !file.starts_with('#'))
            .max_by_key(|file| file.len())
            .cloned()
            .unwrap_or_default()
    };
    let (json_file, lua_file, graphql_file) = (
        largest(&inputs.json[inputs.json.len() - 1..]),
        largest(&inputs.lua),
        largest(&inputs.graphql),
    );
    let lua_blocks = |times: usize| format!("do {lua_file}\nend\n").repeat(times);
    println!(
        "| Ten times the input | kB | time | peak memory | bytes held besides the result |\n|---|--:|--:|--:|--:|"
    );
    row!("JSON", json::ll1::parse, |times| format!(
        "[{}]",
        vec![json_file.as_str(); times].join(",")
    ));
    let lua_megabytes = |times| lua_blocks(times * MEGABYTE.div_ceil(lua_file.len()));
    let graphql_megabytes =
        |times| graphql_file.repeat(times * MEGABYTE.div_ceil(graphql_file.len()));
    row!("Lua", lua::parse_chunk, lua_megabytes);
    row!("Lua, `arena`", in_arena!(lua_arena::parse_chunk), lua_megabytes);
    let kept = RefCell::new(Bump::new());
    let in_kept = |source: &str| {
        kept.borrow_mut().reset();
        black_box(lua_arena::parse_chunk(source, &kept.borrow())).is_ok()
    };
    row!("Lua, in an arena that is used again", in_kept, lua_megabytes);
    row!("GraphQL", graphql::parse_document, graphql_megabytes);
    row!("GraphQL, `arena`", in_arena!(graphql_arena::parse_document), graphql_megabytes);
    let broken_block = format!("x = = 1\n{}", lua_blocks(1));
    row!("Lua, recovering from a mistake in each part", lua::recover_chunk, |times| broken_block
        .repeat(times));
    row!("Lua, recovering from unclosed `do`s", lua::recover_chunk, |times| format!(
        "do {lua_file}\nend do "
    )
    .repeat(times));
    row!("Lua, recovering from unclosed `[[`s", lua::recover_chunk, |times: usize| "x = [[ a\n"
        .repeat(times * 10_000));
    row!("Lua, recovering from a run of `)`", lua::recover_chunk, |times: usize| ") "
        .repeat(times * 10_000));
    let brackets = |depth| format!("{}a{}; ", "[".repeat(depth), "]".repeat(depth));
    let ifs = |depth| format!("{}a{}; ", "if ".repeat(depth), " else a".repeat(depth));
    row!("A scan", ahead::parse_scanned, |times: usize| brackets(10).repeat(times * 2000));
    row!("A scan, ten times as deep", ahead::parse_scanned, |times: usize| brackets(20 * times)
        .repeat(100));
    row!("The recogniser", ahead::parse_recognised, |times: usize| ifs(5).repeat(times * 200));
    row!("The recogniser, ten times as deep", ahead::parse_recognised, |times: usize| ifs(
        10 * times
    )
    .repeat(5));
    let block = "a<b<c>> >> d\n  \"e {f >> \"g {h}\"}\"\n  (i\n>> j)\n";
    assert_eq!(lexing::parse_lines(block), Ok(()));
    row!("Modes, a layout and a contextual token", lexing::parse_lines, |times: usize| block
        .repeat(times * 10_000));
    println!();
}
